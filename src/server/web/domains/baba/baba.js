// This file gives Baba's entries in the table of domains, and loads its stylesheet. The general
// pages know Baba only through these entries.
import { h } from "../../dom.js";
import { Game, solutionOf } from "./game.js";
import { MECHANICS, mechanicsLines, wishesFor } from "./mechanics.js";
import { babaPage } from "./page.js";

document.head.append(h("link", { rel: "stylesheet", href: "domains/baba/baba.css" }));

/**
 * Returns a level in the form of the Keke AI Competition, so that a download keeps its solution.
 * @param {import("./types.js").Puzzle} card
 */
function asKekeEntry(card) {
  const { level, name = "", author = "" } = card;
  return { name, author, ascii: level.join("\n"), ...solutionOf(card) };
}

/** @type {import("../../types.js").DomainOps} */
export const baba = {
  page: babaPage,
  viewer: { verb: "Play", show: (domain, card, signal) => new Game(domain, card, signal).element },
  cells: {
    lines: mechanicsLines,
    pageParams: (cell) => ({ want: wishesFor(cell).join() }),
    order: "simplest",
  },
  extras: solutionOf,
  exported: asKekeEntry,
  border: "_",
  yesOrNoFeatures: Object.fromEntries(
    Object.entries(MECHANICS).flatMap(([name, label]) =>
      ["start", "end"].map((when) => [`${when}_${name}`, `${label} at the ${when}`]),
    ),
  ),
  axisOnlyFeatures: ["start_mechanics", "end_mechanics"],
  captionFeatures: ["solution_length"],
  evaluations: 5000,
  // Baba's own grid of 512x512 cells is too large for a search to open a window on.
  steeringBins: 32,
};
