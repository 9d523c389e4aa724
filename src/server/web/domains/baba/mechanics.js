// A mechanic is a kind of rule, such as X-is-push. This file names the mechanics, and describes the
// library's cells, each of which is the mechanics at the start and at the end of a solution.

/** @typedef {import("./types.js").MechanicsCell} MechanicsCell */

/** @type {Record<string, string>} */
export const MECHANICS = {
  self: "X is X",
  change: "X is Y",
  push: "Push",
  move: "Move",
  stop: "Stop",
  kill: "Kill",
  sink: "Sink",
  melt: "Hot and melt",
  two_you: "Two are you",
};

/** @param {MechanicsCell} cell */
export function mechanicsLines({ start = [], end = [] }) {
  /** @param {string[]} names */
  const rules = (names) => names.map((name) => MECHANICS[name]).join(", ") || "only you and win";
  return [`At the start: ${rules(start)}`, `At the end: ${rules(end)}`];
}

/**
 * Returns the wishes, such as "start_push", that ask the evolver for a level in the cell.
 * @param {MechanicsCell} cell
 */
export function wishesFor({ start = [], end = [] }) {
  return [...start.map((name) => `start_${name}`), ...end.map((name) => `end_${name}`)];
}
