// An Editor lets the user change a WorkingCopy with the pointer or the keys. It makes a board, a
// toolbar and a palette, which the page lays out.
import { button, group, h, hint, row, setVariables } from "../dom.js";
import { title } from "../words.js";
import { ARROWS, Board } from "./board.js";
import { Brushwork } from "./brushwork.js";
import { paintTile, tileOf } from "./tile_pictures.js";
import { ANY_TILE } from "./working_copy.js";

/** @typedef {import("./board.js").Place} Place */

const MOST_NAMED_TILES = 12;

/**
 * @param {string} name
 * @param {string} label
 * @param {boolean} checked
 * @param {() => unknown} onchange
 * @param {...import("../dom.js").Child} children
 */
function choice(name, label, checked, onchange, ...children) {
  const input = h("input", { type: "radio", name, checked, onchange, "aria-label": label });
  return h("label", { className: "choice", title: label }, input, ...children);
}

export class Editor {
  /** @param {import("./working_copy.js").WorkingCopy} copy @param {string} label @param {AbortSignal} signal */
  constructor(copy, label, signal) {
    this.copy = copy;
    this.work = new Brushwork(copy);
    this.board = new Board(copy.domain, label);
    const { tiles, ops } = copy.domain;
    this.brush = tiles.slice(1).find(({ glyph }) => glyph !== ops.border)?.glyph ?? copy.ground;
    this.isSelecting = false;
    this.cursor = this.work.inside({ x: 0, y: 0 });
    this.anchor = this.cursor;
    this.frame = h("div", "selection");
    this.undo = button("Undo", () => copy.travel(-1), { title: "Ctrl+Z" });
    this.redo = button("Redo", () => copy.travel(1), { title: "Ctrl+Shift+Z" });
    this.clear = button("Clear", () => copy.replace({ rows: copy.cleared(), origin: "hand" }));
    this.tools = ["Paint", "Select"].map((name, index) =>
      choice("tool", name, index === 0, () => this.useTool(index === 1), name),
    );
    this.board.element.classList.add("editable");
    this.board.element.onpointerdown = (event) => this.beginDrag(event);
    this.board.element.oncontextmenu = (event) => event.preventDefault();
    this.board.element.onkeydown = (event) => this.onBoardKey(event);
    addEventListener("keydown", (event) => this.onPageKey(event), { signal });
    copy.follow(signal);
    copy.listeners.push((source) => {
      if (source !== this.work) {
        this.work.deselect();
      }
      this.draw();
    });
    this.draw();
  }

  toolbar() {
    const tools = group("radiogroup", "Tool", "joined", this.tools);
    return row(tools, this.undo, this.redo, this.clear);
  }

  /** @param {{name: string, glyph: string}} tile @param {boolean} isNamed */
  swatch({ name, glyph }, isNamed) {
    const choose = () => {
      this.brush = glyph;
      this.useTool(false);
    };
    const face = [paintTile(h("span", "tile"), this.copy.domain, glyph), isNamed && title(name)];
    const swatch = choice("brush", title(name), glyph === this.brush, choose, ...face);
    swatch.classList.toggle("named", isNamed);
    return swatch;
  }

  palette() {
    const { domain, ground } = this.copy;
    const free = ground === ANY_TILE ? [{ name: "free", glyph: ground }] : [];
    const tiles = [...free, ...domain.tiles];
    const swatches = tiles.map((tile) => this.swatch(tile, tiles.length <= MOST_NAMED_TILES));
    const palette = group("radiogroup", "Tile", "palette", swatches);
    return setVariables(palette, { ground: domain.tiles[0].colour });
  }

  static keys() {
    return h(
      "details",
      {},
      h("summary", {}, "Keys"),
      hint(
        "On the level, the arrows move and Space paints. A tile's own character paints that tile, and " +
          "Delete or the right button erases. Shift with the arrows selects; the arrows then move the " +
          "selection, and Escape drops it. Ctrl+Z undoes, and Ctrl+Shift+Z redoes.",
      ),
    );
  }

  /** @param {boolean} isSelecting */
  useTool(isSelecting) {
    this.isSelecting = isSelecting;
    /** @type {HTMLInputElement} */ (this.tools[Number(isSelecting)].control).checked = true;
    this.work.deselect();
    this.draw();
  }

  draw() {
    const { selection } = this.work;
    this.cursor = this.work.inside(this.cursor);
    this.board.show(this.copy.rows);
    this.board.showCursor(this.cursor);
    this.board.element.append(setVariables(this.frame, selection ?? {}));
    this.frame.hidden = !selection;
    this.undo.setAttribute("aria-disabled", String(!this.copy.canTravel(-1)));
    this.redo.setAttribute("aria-disabled", String(!this.copy.canTravel(1)));
  }

  /** @param {Place} start @param {boolean} erases @returns {(place: Place) => void} */
  dragFrom(start, erases) {
    const { work } = this;
    const box = work.selection;
    if (box && work.isSelected(start) && !erases) {
      return ({ x, y }) => work.moveSelectionTo({ x: box.x + x - start.x, y: box.y + y - start.y });
    }
    work.deselect();
    if (this.isSelecting && !erases) {
      return (place) => work.select(start, place);
    }
    let last = start;
    return (place) => {
      work.paintLine(last, place, erases ? this.copy.ground : this.brush);
      last = place;
    };
  }

  /** @param {PointerEvent} press */
  beginDrag(press) {
    const { element } = this.board;
    const dragTo = this.dragFrom(this.board.placeOf(press), press.button === 2);
    /** @param {PointerEvent} event */
    const follow = (event) => {
      this.cursor = this.anchor = this.work.inside(this.board.placeOf(event));
      dragTo(this.board.placeOf(event));
      this.draw();
    };
    element.setPointerCapture(press.pointerId);
    element.onpointermove = follow;
    element.onpointerup = element.onpointercancel = () => {
      element.onpointermove = null;
    };
    follow(press);
  }

  /** @param {Place} step @param {boolean} selects */
  onArrow(step, selects) {
    const { work, cursor } = this;
    const box = work.selection;
    this.anchor = box && !work.lifted ? this.anchor : cursor;
    this.cursor = work.inside({ x: cursor.x + step.x, y: cursor.y + step.y });
    if (selects) {
      work.select(this.anchor, this.cursor);
    } else if (box) {
      work.moveSelectionTo({ x: box.x + step.x, y: box.y + step.y });
    }
  }

  /** @param {KeyboardEvent} event */
  onBoardKey(event) {
    const { key } = event;
    const { domain, ground } = this.copy;
    /** @type {Record<string, string>} */
    const keyed = { " ": this.brush, Enter: this.brush, Delete: ground, Backspace: ground };
    const glyph =
      keyed[key] ??
      [key, key.toUpperCase()].find((typed) => typed === ground || tileOf(domain, typed));
    if (event.ctrlKey || event.metaKey) {
      return;
    }
    if (key in ARROWS) {
      this.onArrow(ARROWS[key], event.shiftKey);
    } else if (key === "Escape" || (key === "Enter" && this.work.selection)) {
      this.work.deselect();
    } else if (glyph) {
      this.work.fill(this.cursor, glyph);
    } else {
      return;
    }
    event.preventDefault();
    this.draw();
  }

  /** @param {KeyboardEvent} event */
  onPageKey(event) {
    const key = event.key.toLowerCase();
    const isInView = this.board.element.offsetParent && !document.querySelector("dialog[open]");
    if ((event.ctrlKey || event.metaKey) && (key === "z" || key === "y") && isInView) {
      event.preventDefault();
      this.copy.travel(key === "y" || event.shiftKey ? 1 : -1);
    }
  }
}
