// A WorkingCopy is the level or template that the user is painting, with its undo history. It is
// stored in the browser at every change. Each domain has one for a level and one for a template.
import { lasting } from "../storage.js";

/**
 * @typedef {import("../types.js").Origin} Origin
 * @typedef {{rows: string[], origin: Origin, [extra: string]: any}} Version Any other keys are the
 *   domain's extras, which DomainOps describes.
 */

export const ANY_TILE = "?";
const MOST_UNDONE = 100;
const MOST_TILES = 4096;
// Users' browsers already hold work under keys that start with these words, so they cannot change.
const STORED_AS = { level: "draft", template: "locks", example: "example" };

/** @param {import("../types.js").Domain} domain */
export function isEditable({ tiles, width, height }) {
  return tiles.length > 0 && width * height <= MOST_TILES;
}

export class WorkingCopy {
  /**
   * @param {import("../types.js").Domain} domain
   * @param {"level" | "template" | "example"} purpose A template starts as all ANY_TILE, which
   *   leaves a tile to the model.
   */
  constructor(domain, purpose) {
    this.domain = domain;
    this.ground = purpose === "template" ? ANY_TILE : domain.tiles[0].glyph;
    // A definition may change and keep its name, so the key also holds its size and glyphs.
    const glyphs = domain.tiles.map((tile) => tile.glyph).join("");
    this.key = `${STORED_AS[purpose]}.${domain.id}.${domain.width}x${domain.height}.${glyphs}`;
    /** @type {{versions: Version[], at: number}} */
    this.history = lasting.get(this.key, {
      versions: [{ rows: this.blank(domain), origin: "hand" }],
      at: 0,
    });
    /** @type {((source: unknown) => unknown)[]} */
    this.listeners = [];
  }

  /**
   * Takes up the changes that other tabs make to the same working copy, until `signal` aborts.
   * @param {AbortSignal} signal
   */
  follow(signal) {
    const refresh = () => {
      this.history = lasting.get(this.key, this.history);
      this.listeners.forEach((listener) => listener(null));
    };
    lasting.watch(this.key, refresh, signal);
  }

  /** The margin is the width of the domain's border, which cannot be painted over. */
  get margin() {
    return this.domain.ops.border ? 1 : 0;
  }

  get version() {
    return this.history.versions[this.history.at];
  }

  get rows() {
    return this.version.rows;
  }

  /**
   * Adds to the present version, without a step to undo and without telling the listeners.
   * @param {object} extras
   */
  setExtras(extras) {
    Object.assign(this.version, extras);
    lasting.set(this.key, this.history);
  }

  get isNew() {
    return this.history.versions.length === 1;
  }

  get paintedCount() {
    const bare = this.cleared().join("");
    return [...this.rows.join("")].filter((glyph, tile) => glyph !== bare[tile]).length;
  }

  cleared() {
    return this.blank({ width: this.rows[0].length, height: this.rows.length });
  }

  /** @param {{width: number, height: number}} size */
  blank({ width, height }) {
    const edge = this.domain.ops.border ?? "";
    const inner = this.ground.repeat(width - 2 * this.margin);
    return Array.from({ length: height }, (_, y) =>
      y < this.margin || y >= height - this.margin ? edge.repeat(width) : edge + inner + edge,
    );
  }

  /**
   * Makes a version the present one, and returns whether any tile changed. If none did, only its
   * extras are taken.
   * @param {Version} version
   * @param {{source?: unknown, amends?: boolean}} how The listeners are given `source`. With
   *   `amends`, this change and the last are undone as one.
   */
  replace({ rows, origin, ...extras }, { source = null, amends = false } = {}) {
    if (rows.join("\n") === this.rows.join("\n")) {
      this.setExtras(extras);
      return false;
    }
    const kept = this.history.versions.slice(0, this.history.at + (amends ? 0 : 1));
    const versions = [...kept.slice(-MOST_UNDONE), { rows, origin, ...extras }];
    this.history = { versions, at: versions.length - 1 };
    this.announce(source);
    return true;
  }

  /**
   * Acts as `replace` for a version that builds on the present one, whose extras it keeps. The
   * origin becomes "mixed" when a person changes generated work, or the reverse.
   * @param {Version} version
   * @param {{source: unknown, amends: boolean}} how
   */
  change(version, how) {
    const isPure = this.paintedCount === 0 || this.version.origin === version.origin;
    const origin = isPure ? version.origin : "mixed";
    return this.replace({ ...this.version, ...version, origin }, how);
  }

  /** @param {number} steps */
  canTravel(steps) {
    return this.history.at + steps in this.history.versions;
  }

  /** @param {number} steps A value of -1 undoes, and 1 redoes. */
  travel(steps) {
    if (this.canTravel(steps)) {
      this.history.at += steps;
      this.announce(null);
    }
  }

  /** @param {unknown} source */
  announce(source) {
    lasting.set(this.key, this.history);
    this.listeners.forEach((listener) => listener(source));
  }
}
