// A grid being edited, with its history. It is stored at every change.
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
const STORED_AS = { level: "draft", template: "locks" };

/** @param {import("../types.js").Domain} domain */
export function isEditable({ tiles, width, height }) {
  return tiles.length > 0 && width * height <= MOST_TILES;
}

export class WorkingCopy {
  /**
   * @param {import("../types.js").Domain} domain
   * @param {"level" | "template"} purpose The latter's tiles may be left to the model.
   */
  constructor(domain, purpose) {
    this.domain = domain;
    this.ground = purpose === "template" ? ANY_TILE : domain.tiles[0].glyph;
    // A definition may change under the same name.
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
   * Keeps up with the same copy in other tabs.
   * @param {AbortSignal} signal
   */
  follow(signal) {
    const refresh = () => {
      this.history = lasting.get(this.key, this.history);
      this.listeners.forEach((listener) => listener(null));
    };
    lasting.watch(this.key, refresh, signal);
  }

  /** The tiles this near the edge are fixed. */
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
    const [edge, inner] = [
      this.domain.ops.border ?? "",
      this.ground.repeat(width - 2 * this.margin),
    ];
    return Array.from({ length: height }, (_, y) =>
      y < this.margin || y >= height - this.margin ? edge.repeat(width) : edge + inner + edge,
    );
  }

  /**
   * @param {Version} version
   * @param {{source?: unknown, amends?: boolean}} how Listeners are told the source. What amends
   *   the last change is undone along with it.
   * @returns {boolean} Whether any tile changed.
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
   * A change by one hand to the other's work makes it mixed.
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

  /** @param {number} steps -1 undoes, and 1 redoes. */
  travel(steps) {
    if (this.canTravel(steps)) {
      this.history.at += steps;
      this.announce(null);
    }
  }

  /** @param {unknown} source */
  announce(source) {
    lasting.set(this.key, this.history);
    for (const listener of this.listeners) {
      listener(source);
    }
  }
}
