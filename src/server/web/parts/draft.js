// A grid being edited, with its history. It is stored at every change.
import { lasting } from "../storage.js";

/**
 * @typedef {import("../types.js").Origin} Origin
 * @typedef {{rows: string[], origin: Origin}} Version
 */

export const ANY_TILE = "?";
const MOST_UNDONE = 100;
const MOST_TILES = 4096;

/** @param {import("../types.js").Domain} domain */
export function isEditable({ tiles, width, height }) {
  return tiles.length > 0 && width * height <= MOST_TILES;
}

export class Draft {
  /**
   * @param {import("../types.js").Domain} domain
   * @param {"draft" | "locks"} purpose The latter's tiles may be left to the model.
   */
  constructor(domain, purpose) {
    this.domain = domain;
    this.ground = purpose === "locks" ? ANY_TILE : domain.tiles[0].glyph;
    // A definition may change under the same name.
    const glyphs = domain.tiles.map((tile) => tile.glyph).join("");
    this.key = `${purpose}.${domain.id}.${domain.width}x${domain.height}.${glyphs}`;
    /** @type {{versions: Version[], at: number}} */
    this.history = lasting.get(this.key, {
      versions: [{ rows: this.blank(domain), origin: "hand" }],
      at: 0,
    });
    /** @type {(() => unknown)[]} */
    this.listeners = [];
  }

  /** The tiles this near the edge are fixed. */
  get margin() {
    return this.domain.kind === "baba" ? 1 : 0;
  }

  get rows() {
    return this.history.versions[this.history.at].rows;
  }

  get origin() {
    return this.history.versions[this.history.at].origin;
  }

  get isNew() {
    return this.history.versions.length === 1;
  }

  get isBare() {
    return this.rows.join() === this.cleared().join();
  }

  cleared() {
    return this.blank({ width: this.rows[0].length, height: this.rows.length });
  }

  /** @param {{width: number, height: number}} size */
  blank({ width, height }) {
    const [edge, inner] = ["_".repeat(this.margin), this.ground.repeat(width - 2 * this.margin)];
    return Array.from({ length: height }, (_, y) =>
      y < this.margin || y >= height - this.margin ? "_".repeat(width) : edge + inner + edge,
    );
  }

  /**
   * @param {string[]} rows
   * @param {Origin} origin
   * @param {boolean} amends Whether it belongs to the last change, and is undone along with it.
   * @returns {boolean} Whether anything changed.
   */
  replace(rows, origin, amends = false) {
    if (rows.join("\n") === this.rows.join("\n")) {
      return false;
    }
    const kept = this.history.versions.slice(0, this.history.at + (amends ? 0 : 1));
    const versions = [...kept.slice(-MOST_UNDONE), { rows, origin }];
    this.history = { versions, at: versions.length - 1 };
    this.announce();
    return true;
  }

  /**
   * A change by one hand to the other's work makes it mixed.
   * @param {string[]} rows
   * @param {Origin} maker
   */
  change(rows, maker, amends = false) {
    return this.replace(rows, this.isBare || this.origin === maker ? maker : "mixed", amends);
  }

  /** @param {number} steps */
  canTravel(steps) {
    return this.history.at + steps in this.history.versions;
  }

  /** @param {number} steps -1 undoes, and 1 redoes. */
  travel(steps) {
    if (this.canTravel(steps)) {
      this.history.at += steps;
      this.announce();
    }
  }

  announce() {
    lasting.set(this.key, this.history);
    for (const listener of this.listeners) {
      listener();
    }
  }
}
