// This file gives Cave Swing's entries in the table of domains. Its viewer replays all the agent's
// plays of a level at once, and follows one of them.
import { post } from "../api.js";
import { button, h, labelled, menu, penFor, row, setVariables, stack } from "../dom.js";
import { clamp } from "../numbers.js";
import { picture } from "../parts/pictures.js";

/**
 * @typedef {{won: boolean, score: number, ticks: [number, number, number | null][]}} Play
 * @typedef {{width: number, height: number, anchor_y: number, anchors: number[], plays: Play[]}}
 *   Cave
 */

const TICKS_A_SECOND = 30;
const PAUSE_TICKS = 30;
const COLOURS = {
  air: "#f7f3ea",
  ink: "#4a4540",
  other: "#b4c9e0",
  rope: "#c98a2c",
  won: "#1f6fc4",
  lost: "#c62828",
};

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number} width
 * @param {string} colour
 * @param {...(number | null)[]} points
 */
function line(pen, width, colour, ...points) {
  Object.assign(pen, { lineWidth: width, strokeStyle: colour, lineJoin: "round" });
  pen.beginPath();
  for (const [x, y] of points) {
    pen.lineTo(Number(x), Number(y));
  }
  pen.stroke();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 * @param {string} colour
 */
function disc(pen, x, y, radius, colour) {
  pen.fillStyle = colour;
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Cave} cave
 * @param {Play} followed
 * @param {number} tick
 * @param {number} left
 */
function drawCave(pen, cave, followed, tick, left) {
  /** @param {Play} play */
  const now = (play) => play.ticks[Math.min(tick, play.ticks.length - 1)];
  const { width, height } = cave;
  pen.setTransform(2, 0, 0, 2, -2 * left, 0);
  pen.fillStyle = COLOURS.air;
  pen.fillRect(0, 0, width, height);
  line(pen, 6, COLOURS.ink, [0, 0], [width, 0], [width, height], [0, height]);
  for (const play of cave.plays) {
    disc(pen, now(play)[0], now(play)[1], 5, COLOURS.other);
  }
  const [x, y, anchor] = now(followed);
  const colour = followed.won ? COLOURS.won : COLOURS.lost;
  line(pen, 2.5, colour, ...followed.ticks.slice(0, tick + 1));
  if (anchor !== null) {
    line(pen, 2.5, COLOURS.rope, [x, y], [anchor, cave.anchor_y]);
  }
  for (const each of cave.anchors) {
    disc(pen, each, cave.anchor_y, 6, COLOURS.ink);
  }
  disc(pen, x, y, 10, colour);
}

/** @param {Cave} cave @param {AbortSignal} signal */
function replay(cave, signal) {
  const plays = [...cave.plays].sort((a, b) => b.score - a.score);
  const labels = plays.map(({ won, score }, index) => [
    String(index),
    `${won ? "Won" : "Lost"}, score ${Math.round(score).toLocaleString("en")}`,
  ]);
  const chooser = menu(labels, String(plays.length / 2), () => seek(0));
  const view = cave.width / 2.5;
  const canvas = h("canvas", {
    className: "picture",
    width: 2 * view,
    height: 2 * cave.height,
    role: "img",
    "aria-label": "The agent at play",
  });
  const time = h("input", { type: "range", "aria-label": "Tick" });
  time.oninput = () => {
    setRunning(false);
    seek(time.valueAsNumber);
  };
  const toggle = button("", () => setRunning(!isRunning));
  let [isRunning, tick] = [false, 0];

  /** @param {boolean} runs */
  function setRunning(runs) {
    isRunning = runs;
    toggle.textContent = runs ? "Pause" : "Play";
  }

  /** @param {number} wanted */
  function seek(wanted) {
    const followed = plays[Number(chooser.value)];
    const last = followed.ticks.length - 1;
    tick = wanted > last + PAUSE_TICKS ? 0 : wanted;
    Object.assign(time, { max: last, value: tick });
    const left = clamp(followed.ticks[Math.min(tick, last)][0] - view / 2, 0, cave.width - view);
    drawCave(penFor(canvas), cave, followed, tick, left);
  }

  setRunning(!matchMedia("(prefers-reduced-motion)").matches);
  seek(0);
  const timer = setInterval(() => isRunning && seek(tick + 1), 1000 / TICKS_A_SECOND);
  signal.addEventListener("abort", () => clearInterval(timer));
  return [
    setVariables(canvas, { shape: view / cave.height }),
    row(toggle, time, labelled("Play to follow", chooser)),
  ];
}

/**
 * @param {import("../types.js").Domain} domain
 * @param {import("../types.js").Pictured} card
 * @param {AbortSignal} signal
 */
function swingPlayer(domain, card, signal) {
  const element = stack(picture(domain, card, "The paths of all the plays"));
  post("swing/plays", { domain: domain.id, level: card.level }, signal).then((cave) =>
    element.prepend(...replay(cave, signal)),
  );
  return element;
}

/** @type {import("../types.js").DomainOps} */
export const swing = { viewer: { verb: "Watch", show: swingPlayer }, evaluations: 300 };
