// These functions list a level's figures by title, with each feature in its own unit.
import { h, setVariables } from "../dom.js";
import { figure, figureTitle, isYesOrNo } from "../words.js";

/** @typedef {import("../types.js").Domain} Domain */

/**
 * @param {string} name
 * @param {string} text
 * @param {number} [share] If it is given, the row gets a bar of this length, from 0 to 1.
 */
export function figureRow(name, text, share = undefined) {
  const line = h("div", {}, h("dt", {}, name), h("dd", {}, text));
  line.classList.toggle("measured", share !== undefined);
  return setVariables(line, { share: share ?? 0 });
}

/**
 * @param {Domain} domain
 * @param {Record<string, number> | null} values
 * @param {string} name
 * @param {number} [share]
 */
function namedRow(domain, values, name, share = undefined) {
  const text = values ? figure(domain, name, values[name]) : "–";
  return figureRow(figureTitle(domain, name), text, share);
}

/**
 * Lists a level's features, each with a bar, and then the other figures.
 * @param {Domain} domain
 * @param {Record<string, number> | null} values
 * @param {string[]} others These name further figures. Any feature among them is listed only once.
 */
export function figureList(domain, values, others = []) {
  const features = domain.features
    .map(({ name }) => name)
    .filter((name) => !isYesOrNo(domain, name) && !domain.ops.axisOnlyFeatures?.includes(name));
  const rest = others.filter((name) => !domain.features.some((feature) => feature.name === name));
  return h(
    "dl",
    "figures",
    ...features.map((name) => namedRow(domain, values, name, values?.[name] ?? 0)),
    ...rest.map((name) => namedRow(domain, values, name)),
  );
}

/** @param {Domain} domain @param {Record<string, number> | null} values @param {string[]} names */
export function caption(domain, values, names) {
  return h("dl", "figures brief", ...names.map((name) => namedRow(domain, values, name)));
}
