// A HeatMap draws an archive as coloured squares, cropped to the part that has elites. It can also
// show Steer's window and marks, or let the user pick a square.
import { fill, h, penFor, setVariables } from "../dom.js";
import { clamp } from "../numbers.js";
import { figure, figureTitle } from "../words.js";
import { ARROWS } from "./board.js";

/**
 * @typedef {import("../types.js").Square} Square
 * @typedef {import("../types.js").Axis} Axis
 * @typedef {{first: number, count: number}} Span A span is the bins of one axis that are in view.
 */

// These colours grow steadily lighter, so the map can be read without telling hues apart.
const RAMP = [
  [52, 42, 110],
  [50, 98, 150],
  [36, 150, 140],
  [110, 198, 96],
  [248, 226, 70],
];
const FEWEST_BINS = 12;
const MARK_SHARE = 0.05;

/** @param {number} share */
function colourAt(share) {
  const place = clamp(share, 0, 1) * (RAMP.length - 1);
  const index = Math.min(RAMP.length - 2, Math.floor(place));
  return `rgb(${RAMP[index].map((low, i) => Math.round(low + (RAMP[index + 1][i] - low) * (place - index)))})`;
}

/** @param {Axis} axis @param {number} value */
function binOf(axis, value) {
  return ((value - axis.low) / (axis.high - axis.low)) * axis.bins;
}

/** @param {Axis} axis @param {number} bin */
function valueAt(axis, bin) {
  return axis.low + ((axis.high - axis.low) * bin) / axis.bins;
}

/**
 * @param {Axis} axis
 * @param {number[]} bins The span includes all of these.
 * @returns {Span}
 */
function spanOf(axis, bins) {
  const [low, high] = bins.length ? [Math.min(...bins), Math.max(...bins)] : [0, axis.bins];
  const padding = Math.max(1, Math.ceil((FEWEST_BINS - (high - low)) / 2));
  const first = Math.max(0, Math.floor(low) - padding);
  return { first, count: Math.min(axis.bins, Math.ceil(high) + 1 + padding) - first };
}

export class HeatMap {
  /** @param {import("../types.js").Domain} domain @param {(square: Square) => unknown} [onPick] */
  constructor(domain, onPick = undefined) {
    this.domain = domain;
    this.onPick = onPick;
    this.canvas = h("canvas");
    this.frame = h("div", { className: "window", hidden: true });
    this.marks = h("div");
    this.plot = h("div", { className: "plot", role: "img" }, this.canvas, this.frame, this.marks);
    this.xAxis = h("div", "axis x");
    this.yAxis = h("div", "axis y");
    this.legend = h("div", "legend");
    this.element = h("div", "heat-map", this.yAxis, this.plot, this.xAxis, this.legend);
    const noAxis = { figure: "", bins: 1, low: 0, high: 1 };
    /** @type {import("../types.js").HeatMap} */
    this.map = { x: noAxis, y: noAxis, colour: "", squares: [] };
    this.spans = { x: spanOf(noAxis, []), y: spanOf(noAxis, []) };
    /** @type {Square | undefined} */
    this.picked = undefined;
    if (onPick) {
      Object.assign(this.plot, { tabIndex: 0 }).setAttribute("role", "application");
      this.plot.onclick = (event) => this.onClick(event);
      this.plot.onkeydown = (event) => this.onKey(event);
    }
  }

  /**
   * @param {import("../types.js").HeatMap} map
   * @param {number[][] | null} window It gives the low and high ends of Steer's window on each
   *   axis.
   */
  show(map, window = null) {
    const { squares, x, y } = map;
    const [windowX, windowY] = [x, y].map(
      (axis, i) => window?.[i]?.map((end) => binOf(axis, end)) ?? (window ? [0, axis.bins] : []),
    );
    this.map = map;
    this.spans = {
      x: spanOf(x, [...squares.map((square) => square.x), ...windowX]),
      y: spanOf(y, [...squares.map((square) => square.y), ...windowY]),
    };
    this.paint();
    this.label(this.xAxis, x, this.spans.x);
    this.label(this.yAxis, y, this.spans.y);
    const titles = [x, y].map((axis) => figureTitle(this.domain, axis.figure));
    this.plot.setAttribute("aria-label", `Heat map of ${titles.join(" and ")}`);
    this.plot.classList.toggle("strip", y.bins === 1);
    this.frame.hidden = !window;
    if (window) {
      this.place(this.frame, windowX, windowY);
    }
    fill(this.marks);
  }

  // Draws the squares and the legend. The lowest 2% of values share one colour, so that a few poor
  // elites do not squeeze the rest into one end of RAMP.
  paint() {
    const { squares, colour } = this.map;
    const values = squares.map((square) => square.value).sort((a, b) => a - b);
    const [low, high] = [values[Math.floor(values.length / 50)], values[values.length - 1]];
    const { x, y } = this.spans;
    const pen = penFor(Object.assign(this.canvas, { width: x.count, height: y.count }));
    for (const square of squares) {
      pen.fillStyle = colourAt(high > low ? (square.value - low) / (high - low) : 0.5);
      pen.fillRect(square.x - x.first, y.first + y.count - 1 - square.y, 1, 1);
    }
    const ramp = h("span", "ramp");
    ramp.style.background = `linear-gradient(90deg, ${RAMP.map((rgb) => `rgb(${rgb})`)})`;
    const name = h("b", {}, figureTitle(this.domain, colour));
    const ends = [figure(this.domain, colour, low, false), figure(this.domain, colour, high)];
    fill(this.legend, ...(high > low ? [name, ends[0], ramp, ends[1]] : []));
  }

  /** @param {HTMLElement} element @param {Axis} axis @param {Span} span */
  label(element, axis, { first, count }) {
    const [low, high] = [first, first + count].map((bin) =>
      h("span", {}, figure(this.domain, axis.figure, valueAt(axis, bin))),
    );
    const name = h("b", {}, figureTitle(this.domain, axis.figure));
    fill(element, ...(axis.bins > 1 ? [low, name, high] : []));
  }

  /**
   * Positions an element on the plot. `across` and `up` each give its two ends, in bins.
   * @param {HTMLElement} element
   * @param {number[]} across
   * @param {number[]} up
   */
  place(element, [left, right], [bottom, top]) {
    const { x, y } = this.spans;
    return setVariables(element, {
      left: (left - x.first) / x.count,
      bottom: (bottom - y.first) / y.count,
      width: (right - left) / x.count,
      height: (top - bottom) / y.count,
    });
  }

  /** @param {string} text @param {Record<string, number>} figures @param {string} style */
  mark(text, figures, style) {
    const [across, up] = [this.map.x, this.map.y].map((axis) =>
      Array(2).fill(clamp(binOf(axis, figures[axis.figure]), 0, axis.bins)),
    );
    const mark = this.place(h("span", `mark ${style}`, text), across, up);
    // A mark is raised above the letters that are near it, which it would otherwise hide.
    const near = [...this.marks.querySelectorAll(".mark:not(.past)")].filter((other) =>
      ["--left", "--bottom"].every(
        (side) =>
          Math.abs(
            Number(/** @type {HTMLElement} */ (other).style.getPropertyValue(side)) -
              Number(mark.style.getPropertyValue(side)),
          ) < MARK_SHARE,
      ),
    );
    this.marks.append(setVariables(mark, { stacked: near.length }));
  }

  /**
   * Picks the square of least cost. A cost of Infinity rules a square out.
   * @param {(square: Square) => number} cost
   */
  pickCheapest(cost) {
    const allowed = this.map.squares.filter((square) => cost(square) < Infinity);
    const [square] = allowed.sort((a, b) => cost(a) - cost(b));
    if (square) {
      const { x, y } = square;
      this.picked = square;
      fill(this.marks, this.place(h("span", "picked"), [x, x + 1], [y, y + 1]));
      this.onPick?.(square);
    }
  }

  /** @param {MouseEvent} event */
  onClick(event) {
    const box = this.plot.getBoundingClientRect();
    const x = this.spans.x.first + ((event.clientX - box.left) / box.width) * this.spans.x.count;
    const y = this.spans.y.first + ((box.bottom - event.clientY) / box.height) * this.spans.y.count;
    this.pickCheapest((square) => Math.hypot(square.x + 0.5 - x, square.y + 0.5 - y));
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const [step, from] = [ARROWS[event.key], this.picked];
    if (step && from) {
      event.preventDefault();
      this.pickCheapest((square) => {
        const [across, down] = [square.x - from.x, from.y - square.y];
        const ahead = across * step.x + down * step.y;
        return ahead > 0 ? ahead + 3 * Math.abs(across * step.y + down * step.x) : Infinity;
      });
    }
  }
}
