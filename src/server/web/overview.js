// This file asks the server what it offers, and readies each domain for the pages.
import { get } from "./api.js";
import { DOMAIN_OPS } from "./domains/registry.js";

// With examples or locks, each level takes milliseconds to make.
const GUIDED_EVALUATIONS = 1000;

/** @param {import("./types.js").Domain} domain */
export function withOps(domain) {
  const { border, definition, kind } = domain;
  const isGuided =
    kind === "tiles" && (definition.examples || definition.tiles.some((tile) => tile.opened_by));
  const evaluations = isGuided ? GUIDED_EVALUATIONS : undefined;
  return { ...domain, ops: { border, evaluations, ...DOMAIN_OPS[kind] } };
}

/** @returns {Promise<import("./types.js").Overview>} */
export async function fetchOverview() {
  const overview = await get("overview");
  return { ...overview, domains: overview.domains.map(withOps) };
}
