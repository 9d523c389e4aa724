import { h, setVariables } from "../dom.js";
import { figure, isMechanic, title } from "../words.js";

/** @typedef {import("../types.js").Domain} Domain */

/** @param {string} name @param {string} text @param {number} [share] The length of its bar. */
export function figureRow(name, text, share = undefined) {
  const line = h(
    "div",
    share === undefined ? "" : "measured",
    h("dt", {}, name),
    h("dd", {}, text),
  );
  return setVariables(line, { share: share ?? 0 });
}

/**
 * A Baba level's features are mostly its rules, which the game shows better.
 * @param {Domain} domain
 * @param {Record<string, number> | null} values
 * @param {string[]} others Figures beyond the features.
 */
export function figureList(domain, values, others = []) {
  const features = domain.features
    .map(({ name }) => name)
    .filter((name) => !isMechanic(domain, name));
  const rest = others.filter((name) => !domain.features.some((feature) => feature.name === name));
  return h(
    "dl",
    "figures",
    ...[...features, ...rest].map((name) =>
      figureRow(
        title(name),
        values ? figure(domain, name, values[name]) : "–",
        features.includes(name) ? (values?.[name] ?? 0) : undefined,
      ),
    ),
  );
}

/** @param {Domain} domain @param {Record<string, number> | null} values @param {string[]} names */
export function caption(domain, values, names) {
  return h(
    "dl",
    "figures brief",
    ...names.map((name) =>
      figureRow(title(name), values ? figure(domain, name, values[name]) : "–"),
    ),
  );
}
