// The choices that start a search, for exploring or for steering.
import { anySeed, Refusal } from "../api.js";
import { field, menu, wholeNumber } from "../dom.js";
import { titled } from "../words.js";

/** @typedef {import("../types.js").Domain} Domain */

/**
 * Evaluations that take a few seconds on two cores.
 * @type {Record<string, number>}
 */
const EFFORT = { swing: 300, baba: 5000, site: 5000 };

/** @param {Domain} domain */
export function effortInput(domain, times = 1) {
  return wholeNumber(times * (EFFORT[domain.kind] ?? 10000), 1, 1000000);
}

/** @param {Domain} domain */
export function axisChoices(domain) {
  const names = titled(domain.features.map(({ name }) => name));
  const hasChoice = names.length > 1;
  const [x, y] = [menu(names, domain.axes[0]), menu(names, domain.axes[1])];
  return {
    fields: hasChoice ? [field("Across", x), field("Up", y)] : [],
    /** The start of a request for a new archive. */
    request() {
      if (hasChoice && x.value === y.value) {
        throw new Refusal("Choose two different features.");
      }
      return { domain: domain.id, x: x.value, y: hasChoice ? y.value : null, seed: anySeed() };
    },
  };
}
