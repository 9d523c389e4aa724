// These functions make the panels in which the user chooses a game's size, tiles and rules.
import { Refusal } from "../api.js";
import {
  button,
  field,
  fill,
  form,
  h,
  hint,
  labelled,
  menu,
  panel,
  row,
  spread,
  wholeNumber,
} from "../dom.js";

/**
 * @typedef {import("./game.js").Game} Game
 * @typedef {import("../types.js").Rule} Rule
 * @typedef {import("../types.js").DefinedTile} DefinedTile
 * @typedef {(edit: () => unknown) => void} Change It makes an edit, and draws the page again.
 */

const GLYPHS = "@+>*%&$!=~^:;0123456789";
const EDGES = ["@left", "@right", "@top", "@bottom"];
const RULE_KINDS = [
  ["count", "How many"],
  ["connected", "All within reach"],
  ["distance", "A path"],
  ["locked", "Behind a lock"],
  ["style", "Style"],
];

/** @param {string} value @param {Record<string, unknown>} more */
function nameInput(value, more = {}) {
  const pattern = "[A-Za-z][A-Za-z0-9_\\-]{0,30}";
  return h("input", {
    type: "text",
    required: true,
    value,
    pattern,
    title: "A letter, and then letters, digits, _ and -",
    ...more,
  });
}

/**
 * Calls `onValue` whenever the user leaves a valid value in the input.
 * @param {HTMLInputElement} input
 * @param {(value: string) => unknown} onValue
 */
function watched(input, onValue) {
  input.onchange = () => input.reportValidity() && onValue(input.value);
  return input;
}

/** @param {string} label @param {() => unknown} onClick */
function removeButton(label, onClick) {
  return button("✕", onClick, { className: "plain once", "aria-label": `Remove ${label}` });
}

/**
 * @param {Game} game
 * @param {Change} change
 * @param {Change} adjust It makes an edit that leaves the panels as they are.
 */
export function levelPanel({ definition }, change, adjust) {
  const { name, border, jumps, tiles } = definition;
  /** @param {string} label @param {Record<string, any>} holder @param {string} key @param {number} most */
  const number = (label, holder, key, most) =>
    field(
      label,
      watched(wholeNumber(holder[key], 1, most), (value) =>
        adjust(() => Object.assign(holder, { [key]: Number(value) })),
      ),
    );
  /** @param {object} keys */
  const set = (keys) => change(() => Object.assign(definition, keys));
  const views = [
    ["", "From above"],
    ["side", "From the side"],
  ];
  const borders = [["", "None"], ...tiles.map((tile) => [tile.name, tile.name])];
  return panel(
    "Levels",
    row(
      field(
        "Name",
        watched(nameInput(name, { size: 10 }), (value) =>
          adjust(() => Object.assign(definition, { name: value })),
        ),
      ),
      number("Width", definition, "width", 256),
      number("Height", definition, "height", 256),
    ),
    row(
      field(
        "Seen",
        menu(views, jumps ? "side" : "", (view) =>
          set({ jumps: view ? { height: 4, length: 7 } : undefined }),
        ),
      ),
      field(
        "Border",
        menu(borders, border, (value) => set({ border: value || undefined })),
      ),
    ),
    jumps?.height &&
      row(number("Jump height", jumps, "height", 15), number("Jump length", jumps, "length", 32)),
  );
}

/** @param {DefinedTile} tile */
function roleOf({ opened_by, marker, passable }) {
  return opened_by
    ? `lock ${opened_by}`
    : marker
      ? "marker"
      : passable === false
        ? "solid"
        : "open";
}

/** @param {string} role */
function keysOfRole(role) {
  const [kind, opened_by] = role.split(" ");
  return {
    passable: kind === "solid" ? false : undefined,
    marker: kind === "marker" || kind === "lock" || undefined,
    opened_by,
  };
}

/** @param {Game} game @param {string} name */
function checkIsNew({ definition }, name) {
  if (name === "passable" || definition.tiles.some((tile) => tile.name === name)) {
    throw new Refusal(`The name ${name} is taken.`);
  }
}

/** @param {Game} game @param {DefinedTile} tile @param {string} colour @param {Change} change */
function tileRow(game, tile, colour, change) {
  const { tiles } = game.definition;
  const roles = [
    ["open", "Open"],
    ["solid", "Solid"],
    ["marker", "Marker"],
    ...tiles
      .filter((key) => key !== tile && key.passable !== false)
      .map(({ name }) => [`lock ${name}`, `Opened by ${name}`]),
  ];
  const rename = async (/** @type {string} */ name) => {
    checkIsNew(game, name);
    change(() => game.renameTile(tile, name));
  };
  const paint = (/** @type {string} */ value) =>
    change(() => Object.assign(tile, { colour: value }));
  return h(
    "div",
    "tile-row",
    labelled(
      `Colour of ${tile.name}`,
      watched(h("input", { type: "color", value: colour }), paint),
    ),
    h("code", {}, tile.glyph),
    labelled(`Name of ${tile.name}`, watched(nameInput(tile.name), rename)),
    labelled(
      `Role of ${tile.name}`,
      menu(roles, roleOf(tile), (role) => change(() => Object.assign(tile, keysOfRole(role)))),
    ),
    tiles.length > 1 && removeButton(tile.name, () => change(() => game.removeTile(tile))),
  );
}

/** @param {Game} game @param {import("../types.js").Tile[]} drawn @param {Change} change */
export function tilePanel(game, drawn, change) {
  const { tiles } = game.definition;
  const name = labelled("New tile", nameInput("", { placeholder: "player, key, lava…" }));
  const add = () => {
    checkIsNew(game, name.value);
    const glyph = [...name.value, ...name.value.toUpperCase(), ...GLYPHS].find((each) =>
      tiles.every((tile) => tile.glyph !== each),
    );
    change(() => tiles.push({ name: name.value, glyph: glyph ?? "", marker: true }));
  };
  return panel(
    "Tiles",
    hint("A marker, such as a player or a key, stands on the ground and is no part of the style."),
    ...tiles.map((tile, index) => tileRow(game, tile, drawn[index]?.colour ?? "#888888", change)),
    form(add, row(name, h("button", { type: "submit" }, "Add tile"))),
  );
}

/** @param {Rule} rule */
function boundsOf({ min, max }) {
  if (min === undefined || max === undefined) {
    return min !== undefined ? `at least ${min}` : max !== undefined ? `at most ${max}` : "";
  }
  return min === max ? `exactly ${min}` : `${min} to ${max}`;
}

/** @param {Rule} rule */
function inWords(rule) {
  const bounds = boundsOf(rule);
  if (rule.style && !bounds) {
    return `Every ${rule.style}x${rule.style} square is from the examples`;
  }
  if (rule.connected) {
    return `Every ${[rule.connected].flat().join(" and ")} tile is within reach`;
  }
  if (rule.locked) {
    return `A lock stands between ${rule.locked[0]} and ${rule.locked[1]}`;
  }
  if (rule.distance) {
    return `A path from ${[rule.distance].flat().join(" to ")}${bounds && `, of ${bounds} steps`}`;
  }
  const [key, subject] =
    Object.entries(rule).find(([each]) => !/^(min|max|name)$/.test(each)) ?? [];
  return `The ${key} of ${[subject].flat().join(" and ")} is ${bounds}`;
}

/** @param {string[]} names */
function choices(names) {
  return names.map((name) => [name, name]);
}

/**
 * Returns the fields for a new rule of one kind, and a function that reads them.
 * @param {string} kind
 * @param {string[]} names
 * @returns {{fields: HTMLElement[], read: () => Rule}}
 */
function ruleFields(kind, names) {
  const isRoute = kind === "distance" || kind === "locked";
  const subjects =
    kind === "style" ? ["3", "2", "4"] : isRoute ? [...names, ...EDGES] : [...names, "passable"];
  const [first, second] = [0, 1].map(() =>
    menu(choices(subjects), kind === "connected" ? "passable" : ""),
  );
  const [min, max] = [0, 1].map(() => h("input", { type: "number", min: 0, max: 99999 }));
  const hasBounds = kind === "count" || kind === "distance";
  const fields = [
    field(isRoute ? "From" : kind === "style" ? "Side of a square" : "Tile", first),
    ...(isRoute ? [field("To", second)] : []),
    ...(hasBounds ? [field("At least", min), field("At most", max)] : []),
  ];
  const read = () => ({
    [kind]: isRoute
      ? [first.value, second.value]
      : kind === "style"
        ? Number(first.value)
        : first.value,
    ...(min.value && { min: min.valueAsNumber }),
    ...(max.value && { max: max.valueAsNumber }),
  });
  return { fields, read };
}

/** @param {Game} game @param {Change} change */
export function rulePanel({ definition }, change) {
  const { constraints, tiles } = definition;
  const names = tiles.map(({ name }) => name);
  let current = ruleFields("count", names);
  const fields = row(...current.fields);
  const kinds = menu(RULE_KINDS, "count", (kind) => {
    current = ruleFields(kind, names);
    fill(fields, ...current.fields);
  });
  const add = () =>
    change(() => {
      const rule = current.read();
      definition.constraints = [...constraints.filter((each) => !(rule.style && each.style)), rule];
    });
  const listed = constraints.map((rule, index) =>
    spread(
      h("span", {}, inWords(rule)),
      removeButton(`the rule: ${inWords(rule)}`, () => change(() => constraints.splice(index, 1))),
    ),
  );
  return panel(
    "Rules",
    h("div", "rules", ...listed),
    form(add, field("New rule", kinds), fields, row(h("button", { type: "submit" }, "Add rule"))),
  );
}
