// Brushwork paints, selects and moves the tiles of a WorkingCopy. The Editor calls it for both the
// pointer and the keys.
import { clamp } from "../numbers.js";

/**
 * @typedef {import("./board.js").Place} Place
 * @typedef {{x: number, y: number, width: number, height: number}} Box
 */

/** @param {string[]} rows @param {Place} at @param {string[]} patch */
function stamped(rows, at, patch) {
  return rows.map((line, y) => {
    const part = patch[y - at.y];
    return part ? line.slice(0, at.x) + part + line.slice(at.x + part.length) : line;
  });
}

/** @param {Box} box @param {string} glyph @returns {string[]} */
function solid(box, glyph) {
  return Array(box.height).fill(glyph.repeat(box.width));
}

export class Brushwork {
  /** @param {import("./working_copy.js").WorkingCopy} copy */
  constructor(copy) {
    this.copy = copy;
    /** @type {Box | null} */
    this.selection = null;
    /**
     * While a selection moves, `patch` holds its tiles and `rest` the level without them, so that
     * the tiles it passes over are not lost.
     * @type {{patch: string[], rest: string[]} | null}
     */
    this.lifted = null;
    this.isMidStep = false;
  }

  /**
   * Returns the nearest place at which a box of the given size fits inside the margin.
   * @param {Place} place
   */
  inside({ x, y }, { width, height } = { width: 1, height: 1 }) {
    const { rows, margin } = this.copy;
    return {
      x: clamp(x, margin, rows[0].length - margin - width),
      y: clamp(y, margin, rows.length - margin - height),
    };
  }

  /** Ends the present step of undo, so that the next change starts another. */
  endStep() {
    this.isMidStep = false;
    this.lifted = null;
  }

  deselect() {
    this.selection = null;
    this.endStep();
  }

  /** @param {string[]} rows */
  write(rows) {
    const amends = this.isMidStep;
    this.isMidStep = this.copy.change({ rows, origin: "hand" }, { source: this, amends }) || amends;
  }

  /** @param {Place} from @param {Place} to @param {string} glyph */
  paintLine(from, to, glyph) {
    const steps = Math.max(Math.abs(to.x - from.x), Math.abs(to.y - from.y), 1);
    let { rows } = this.copy;
    for (let step = 0; step <= steps; step++) {
      const x = Math.round(from.x + ((to.x - from.x) * step) / steps);
      const y = Math.round(from.y + ((to.y - from.y) * step) / steps);
      const fitted = this.inside({ x, y });
      rows = fitted.x === x && fitted.y === y ? stamped(rows, fitted, [glyph]) : rows;
    }
    this.write(rows);
  }

  /**
   * Paints the whole selection, or the tile at `place` if nothing is selected.
   * @param {Place} place
   * @param {string} glyph
   */
  fill(place, glyph) {
    const box = this.selection ?? { ...place, width: 1, height: 1 };
    this.endStep();
    this.write(stamped(this.copy.rows, box, solid(box, glyph)));
    this.endStep();
  }

  /** @param {Place} corner @param {Place} opposite */
  select(corner, opposite) {
    const [a, b] = [this.inside(corner), this.inside(opposite)];
    this.endStep();
    this.selection = {
      x: Math.min(a.x, b.x),
      y: Math.min(a.y, b.y),
      width: Math.abs(a.x - b.x) + 1,
      height: Math.abs(a.y - b.y) + 1,
    };
  }

  /** @param {Place} place */
  isSelected({ x, y }) {
    const box = this.selection;
    return !!box && x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height;
  }

  /** @param {Place} corner */
  moveSelectionTo(corner) {
    const box = this.selection;
    if (box) {
      const { rows, ground } = this.copy;
      this.lifted ??= {
        patch: rows
          .slice(box.y, box.y + box.height)
          .map((line) => line.slice(box.x, box.x + box.width)),
        rest: stamped(rows, box, solid(box, ground)),
      };
      this.selection = { ...box, ...this.inside(corner, box) };
      this.write(stamped(this.lifted.rest, this.selection, this.lifted.patch));
    }
  }
}
