// These functions turn names and numbers into text for people to read. A figure is any number that
// describes a level: a feature, an objective or its fitness.

/** @typedef {import("./types.js").Domain} Domain */

/** @type {Record<import("./types.js").Origin, string>} */
export const ORIGINS = { hand: "Made by hand", generated: "Generated", mixed: "Mixed" };

const SHARE = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const DECIMALS = [0, 1, 2, 3, 4].map(
  (maximumFractionDigits) => new Intl.NumberFormat("en", { maximumFractionDigits }),
);

/** @param {string} name */
export function title(name) {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
}

/** @param {Domain} domain @param {string} name */
export function figureTitle(domain, name) {
  return domain.ops.yesOrNoFeatures?.[name] ?? title(name);
}

/**
 * Returns the options for a menu of figures.
 * @param {Domain} domain
 * @param {string[]} names
 */
export function titled(domain, names) {
  return names.map((name) => [name, figureTitle(domain, name)]);
}

/**
 * Returns the options for a menu of things that go by their ids.
 * @param {{id: string}[]} things
 */
export function named(things) {
  return things.map(({ id }) => [id, id]);
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${DECIMALS[0].format(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {Domain} domain @param {string} name */
export function isYesOrNo(domain, name) {
  return Boolean(domain.ops.yesOrNoFeatures?.[name]);
}

/** @param {number} share */
export function percent(share) {
  return `${Math.round(100 * share)}%`;
}

/**
 * Formats a figure. A feature is scaled to its own unit, and any other figure is left as it is.
 * @param {Domain} domain
 * @param {string} name
 * @param {number} value
 */
export function figure(domain, name, value, withUnit = true) {
  const feature = domain.features.find((each) => each.name === name);
  const scaled = value * (feature?.scale ?? 1);
  const isShare = feature?.scale === 1 && !isYesOrNo(domain, name);
  const most = Math.abs(scaled) >= 100 ? 0 : feature ? 1 : 4;
  const number = (isShare ? SHARE : DECIMALS[most]).format(scaled);
  return withUnit && feature?.unit
    ? `${number} ${number === "1" ? feature.unit.replace(/s$/, "") : feature.unit}`
    : number;
}

/** @param {Domain} domain @param {import("./types.js").Cell} cell */
export function cellLines(domain, cell) {
  return (
    domain.ops.cells?.lines(cell) ??
    Object.entries(cell.ranges ?? {}).map(
      ([name, [low, high]]) =>
        `${title(name)}: ${figure(domain, name, low, false)} to ${figure(domain, name, high)}`,
    )
  );
}
