// Sites are slow to evaluate, and their own grid is no larger than Steer's window, so their
// searches are shorter and Steer uses a finer grid.

/** @type {import("../types.js").DomainOps} */
export const site = { evaluations: 5000, steeringBins: 32 };
