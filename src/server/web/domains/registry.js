// This file lists the kinds of domain that the pages treat specially. A kind that is not listed
// gets the general pages. DomainOps in types.js describes the entries.
import { baba } from "./baba/baba.js";
import { site } from "./site.js";
import { sketch } from "./sketch.js";
import { swing } from "./swing.js";

/** @type {Record<string, import("../types.js").DomainOps>} */
export const DOMAIN_OPS = {
  baba,
  site,
  sketch,
  swing,
};
