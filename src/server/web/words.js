// Names and numbers as people read them.

/** @typedef {import("./types.js").Domain} Domain */

/** @type {Record<import("./types.js").Origin, string>} */
export const ORIGINS = { hand: "Made by hand", generated: "Generated", mixed: "Mixed" };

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

const SHARE = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const DECIMALS = [0, 1, 2, 3, 4].map(
  (maximumFractionDigits) => new Intl.NumberFormat("en", { maximumFractionDigits }),
);

/** @param {string} name */
export function title(name) {
  const [, when, mechanic] = name.match(/^(start|end)_(.*)/) ?? [];
  if (mechanic in MECHANICS) {
    return `${MECHANICS[mechanic]} at the ${when}`;
  }
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
}

/**
 * For a menu.
 * @param {string[]} names
 */
export function titled(names) {
  return names.map((name) => [name, title(name)]);
}

/**
 * For a menu.
 * @param {{id: string}[]} things
 */
export function named(things) {
  return things.map(({ id }) => [id, id]);
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${DECIMALS[0].format(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * Whether a feature is about a Baba level's rules.
 * @param {Domain} domain
 * @param {string} name
 */
export function isMechanic(domain, name) {
  return domain.kind === "baba" && /^(start|end)_/.test(name);
}

/** @param {number} share */
export function percent(share) {
  return `${Math.round(100 * share)}%`;
}

/**
 * A feature in its own unit, or any other figure as it is.
 * @param {Domain} domain
 * @param {string} name
 * @param {number} value
 */
export function figure(domain, name, value, withUnit = true) {
  const feature = domain.features.find((each) => each.name === name);
  const scaled = value * (feature?.scale ?? 1);
  const isShare = feature?.scale === 1 && !isMechanic(domain, name);
  const most = Math.abs(scaled) >= 100 ? 0 : feature ? 1 : 4;
  const number = (isShare ? SHARE : DECIMALS[most]).format(scaled);
  return withUnit && feature?.unit
    ? `${number} ${number === "1" ? feature.unit.replace(/s$/, "") : feature.unit}`
    : number;
}

/** @param {Domain} domain @param {import("./types.js").Cell} cell */
export function cellLines(domain, { ranges, start = [], end = [] }) {
  /** @param {string[]} names */
  const rules = (names) => names.map((name) => MECHANICS[name]).join(", ") || "only you and win";
  return ranges
    ? Object.entries(ranges).map(
        ([name, [low, high]]) =>
          `${title(name)}: ${figure(domain, name, low, false)} to ${figure(domain, name, high)}`,
      )
    : [`At the start: ${rules(start)}`, `At the end: ${rules(end)}`];
}
