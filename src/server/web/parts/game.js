// A Game is the definition that the user is writing on the Create page. It is stored in the browser
// at every change.
import { post, Refusal, refusalIn } from "../api.js";
import { lasting } from "../storage.js";
import { readLevels, stemOf, textOf } from "./opening.js";

/**
 * @typedef {import("../types.js").Definition} Definition
 * @typedef {import("../types.js").DefinedTile} DefinedTile
 */

// These keys of a rule or a feature name tiles.
const NAMING_KEYS = [
  "count",
  "ratio",
  "regions",
  "connected",
  "diameter",
  "distance",
  "locked",
  "avoid",
  "by",
];

/** @returns {Definition} */
export function blankGame() {
  return {
    name: "my-game",
    width: 24,
    height: 16,
    tiles: [
      { name: "floor", glyph: "." },
      { name: "wall", glyph: "#", passable: false },
    ],
    border: "wall",
    constraints: [{ style: 3 }, { connected: "passable" }],
    examples: [],
  };
}

/** @param {import("../types.js").Rule} rule @param {string} name */
function mentions(rule, name) {
  return NAMING_KEYS.some((key) => [rule[key]].flat().includes(name));
}

/**
 * Returns the definition or legend in a file, or null if it holds levels.
 * @param {File} file
 */
async function definitionIn(file) {
  if (!/\.json$/i.test(file.name)) {
    return null;
  }
  const text = await textOf(file);
  try {
    const value = JSON.parse(text);
    const isLegend = Array.isArray(Object.values(value.tiles ?? {})[0]);
    return value.extends || value.tiles?.[0]?.glyph || (isLegend && !Array.isArray(value.tiles))
      ? value
      : null;
  } catch {
    return null;
  }
}

export class Game {
  constructor() {
    /** @type {Definition} */
    this.definition = lasting.get("game", blankGame());
    if (!lasting.get("game", null)) {
      this.addExample();
    }
  }

  store() {
    lasting.set("game", this.definition);
  }

  /**
   * The definition as the server takes it, which has no empty list of examples.
   * @returns {Partial<Definition>}
   */
  get request() {
    const { examples, ...rest } = this.definition;
    return examples.length > 0 ? this.definition : rest;
  }

  /**
   * Starts from another definition, and keeps the present one for `restore`.
   * @param {Definition} definition
   */
  replace(definition) {
    lasting.set("game.before", this.definition);
    this.definition = structuredClone(Object.assign({ constraints: [], examples: [] }, definition));
  }

  restore() {
    this.replace(lasting.get("game.before", this.definition));
  }

  addExample() {
    const { width, height, tiles, border, examples } = this.definition;
    const ground = (tiles.find((tile) => tile.passable !== false) ?? tiles[0]).glyph;
    const edge = tiles.find(({ name }) => name === border)?.glyph ?? ground;
    const inner = edge + ground.repeat(Math.max(0, width - 2)) + edge;
    examples.push(
      Array.from({ length: height }, (_, y) => (y % (height - 1) ? inner : edge.repeat(width))),
    );
  }

  /** @param {DefinedTile} tile @param {string} name */
  renameTile(tile, name) {
    const { tiles, constraints, features = [] } = this.definition;
    const old = tile.name;
    /** @param {Record<string, any>} holder @param {string} key */
    const follow = (holder, key) => {
      if ([holder[key]].flat().includes(old)) {
        holder[key] =
          holder[key].map?.((/** @type {string} */ each) => (each === old ? name : each)) ?? name;
      }
    };
    [...constraints, ...features].forEach((rule) =>
      NAMING_KEYS.forEach((key) => follow(rule, key)),
    );
    tiles.forEach((each) => follow(each, "opened_by"));
    follow(this.definition, "border");
    tile.name = name;
  }

  /**
   * Removes a tile, with the rules about it. In the examples it becomes the first tile.
   * @param {DefinedTile} tile
   */
  removeTile(tile) {
    const { definition } = this;
    this.replace(definition);
    const tiles = definition.tiles.filter((each) => each !== tile);
    const features = definition.features?.filter(
      (/** @type {object} */ each) => !mentions(each, tile.name),
    );
    this.definition = {
      ...definition,
      tiles: tiles.map((each) =>
        each.opened_by === tile.name ? { ...each, opened_by: undefined } : each,
      ),
      border: definition.border === tile.name ? undefined : definition.border,
      constraints: definition.constraints.filter((rule) => !mentions(rule, tile.name)),
      features: features?.length ? features : undefined,
      examples: definition.examples.map((rows) =>
        rows.map((line) => line.split(tile.glyph).join(tiles[0].glyph)),
      ),
    };
  }

  /**
   * Starts from a file's definition. The browser cannot follow its paths, so it returns those.
   * @param {File} file
   * @param {Definition} given
   */
  async openDefinition(file, { extends: base, ...given }) {
    /** @param {object} definition @returns {Promise<Definition>} */
    const completed = (definition) =>
      post("check", { definition }).then(
        ({ domain }) => domain.definition,
        (error) => {
          throw new Refusal(`${file.name}: ${refusalIn(error)}`);
        },
      );
    const merged = { ...(base && (await completed({ extends: base }))), ...given };
    const { name, width, height, tiles } = await completed({ tiles: merged.tiles });
    const listed = [merged.examples ?? []].flat();
    const isRow = [...String(listed[0])].every((glyph) =>
      tiles.some((tile) => tile.glyph === glyph),
    );
    const entries = typeof listed[0] === "string" && isRow ? [listed] : listed;
    const constraints = [merged.constraints ?? []].flat().filter((rule) => rule instanceof Object);
    const examples = entries.filter((rows) => Array.isArray(rows) && typeof rows[0] === "string");
    this.replace({ name, width, height, ...merged, tiles, constraints, examples });
    return entries.filter((entry) => typeof entry === "string");
  }

  /**
   * Adds a file's levels to the examples. If the game has no tiles for them, and nothing has been
   * painted yet, it becomes a game of the file's own tiles.
   * @param {File} file
   */
  async openExamples(file) {
    const { tiles, examples } = this.definition;
    const isUnpainted = examples.every(
      (rows) =>
        new Set(
          rows
            .slice(1, -1)
            .map((line) => line.slice(1, -1))
            .join(""),
        ).size <= 1,
    );
    try {
      const read = await readLevels(file, { definition: { tiles } });
      this.definition.examples = [...(isUnpainted ? [] : examples), ...read.examples];
    } catch (error) {
      if (!(examples.length > 0 && isUnpainted)) {
        throw error;
      }
      const read = await readLevels(file, {});
      const [first] = read.examples;
      const name = stemOf(file)
        .replace(/^(?![a-z])/i, "game-")
        .replace(/[^\w-]/g, "-")
        .slice(0, 31);
      const size = { width: Math.min(48, first[0].length), height: Math.min(48, first.length) };
      this.replace(Object.assign({ ...size, constraints: [{ style: 3 }] }, read, { name }));
    }
  }

  /**
   * Opens a definition, files of examples, or both. Returns the paths that a definition names.
   * @param {File[]} files
   */
  async open(files) {
    const definitions = await Promise.all(files.map(definitionIn));
    const index = definitions.findIndex(Boolean);
    const paths = index < 0 ? [] : await this.openDefinition(files[index], definitions[index]);
    for (const file of files.filter((_, each) => !definitions[each])) {
      await this.openExamples(file);
    }
    return this.definition.examples.length > 0 ? [] : paths;
  }
}
