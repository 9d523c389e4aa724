// A Board shows rows of glyphs as a grid of tiles, with an element for each. It takes no input
// itself.
import { fill, h, labelled, setVariables } from "../dom.js";
import { paintTile, tileLabel } from "./tile_pictures.js";

/** @typedef {{x: number, y: number}} Place */

/** @type {Record<string, Place>} */
export const ARROWS = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

let boardsMade = 0;

export class Board {
  /** @param {import("../types.js").Domain} domain @param {string} label */
  constructor(domain, label) {
    this.domain = domain;
    this.element = h("div", { className: "board", role: "grid", tabIndex: 0, "aria-label": label });
    setVariables(this.element, { ground: domain.tiles[0].colour });
    this.prefix = `board${boardsMade++}`;
    /** @type {HTMLElement[]} */
    this.cells = [];
    /** @type {string[]} */
    this.rows = [];
  }

  get width() {
    return this.rows[0].length;
  }

  /** @param {string[]} rows */
  show(rows) {
    const width = rows[0].length;
    const isResized = rows.length !== this.rows.length || width !== this.width;
    if (isResized) {
      this.cells = Array.from({ length: width * rows.length }, (_, index) =>
        h("div", { className: "tile", role: "gridcell", id: `${this.prefix}-${index}` }),
      );
      const lines = rows.map((_, y) => this.cells.slice(y * width, (y + 1) * width));
      fill(this.element, ...lines.map((cells) => h("div", { role: "row" }, ...cells)));
      setVariables(this.element, { columns: width, rows: rows.length });
    }
    this.cells.forEach((cell, index) => {
      const [x, y] = [index % width, Math.floor(index / width)];
      if (isResized || rows[y][x] !== this.rows[y][x]) {
        labelled(
          tileLabel(this.domain, rows[y][x], x, y),
          paintTile(cell, this.domain, rows[y][x]),
        );
      }
    });
    this.rows = rows;
  }

  /**
   * Labels each tile with the numbers of the problems that it causes. `blame` lists the indices of
   * the tiles for each problem.
   * @param {number[][]} blame
   */
  showBlame(blame) {
    const sets = blame.map((tiles) => new Set(tiles));
    this.cells.forEach((cell, index) => {
      const numbers = sets.flatMap((tiles, line) => (tiles.has(index) ? [line + 1] : []));
      cell.classList.toggle("blamed", numbers.length > 0);
      cell.dataset.problems = numbers.join(",");
    });
  }

  /** @param {Place} place */
  showCursor({ x, y }) {
    const cell = this.cells[y * this.width + x];
    this.element.querySelector(".cursor")?.classList.remove("cursor");
    cell.classList.add("cursor");
    this.element.setAttribute("aria-activedescendant", cell.id);
  }

  /**
   * Returns the column and row under the pointer, which may lie outside the board.
   * @param {MouseEvent} event
   * @returns {Place}
   */
  placeOf(event) {
    const box = this.element.getBoundingClientRect();
    return {
      x: Math.floor(((event.clientX - box.left) / box.width) * this.width),
      y: Math.floor(((event.clientY - box.top) / box.height) * this.rows.length),
    };
  }
}
