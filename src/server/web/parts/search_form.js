// These functions make the controls that Explore and Steer share: the axes of a search, and how
// many levels it tries.
import { anySeed, Refusal } from "../api.js";
import { field, menu, wholeNumber } from "../dom.js";
import { titled } from "../words.js";

/** @typedef {import("../types.js").Domain} Domain */

const USUAL_EVALUATIONS = 10000;

/** @param {Domain} domain */
export function effortInput(domain, times = 1) {
  return wholeNumber(times * (domain.ops.evaluations ?? USUAL_EVALUATIONS), 1, 1000000);
}

/** @param {Domain} domain */
export function axisChoices(domain) {
  const names = domain.features.map(({ name }) => name);
  const hasChoice = names.length > 1;
  const [x, y] = [0, 1].map((axis) => menu(titled(domain, names), domain.axes[axis]));
  return {
    fields: hasChoice ? [field("Across", x), field("Up", y)] : [],
    /** Returns the domain, axes and seed for a request that makes an archive. */
    request() {
      if (hasChoice && x.value === y.value) {
        throw new Refusal("Choose two different features.");
      }
      return { domain: domain.id, x: x.value, y: hasChoice ? y.value : null, seed: anySeed() };
    },
  };
}
