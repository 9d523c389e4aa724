import { h } from "./dom.js";

/** @typedef {Record<string, string | number>} Params */

/** @param {Params} params */
export function queryOf(params) {
  return new URLSearchParams(Object.entries(params).map(([key, value]) => [key, String(value)]));
}

export function redraw() {
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** @param {string} page @param {Params} params */
export function address(page, params) {
  return `#/${page}?${queryOf(params)}`;
}

/** @param {string} page @param {Params} params @param {...import("./dom.js").Child} children */
export function link(page, params, ...children) {
  return h("a", { href: address(page, params) }, ...children);
}

/**
 * Shows the page afresh even if it is the present one.
 * @param {string} page
 * @param {Params} params
 */
export function go(page, params) {
  if (location.hash === address(page, params)) {
    redraw();
  } else {
    location.hash = address(page, params);
  }
}

/**
 * Notes a page's state in the address, for a reload or a link.
 * @param {string} page
 * @param {Params} params
 */
export function noteAddress(page, params) {
  history.replaceState(null, "", address(page, params));
}

/**
 * For a page to return in place of its content.
 * @param {string} page
 * @param {Params} params
 */
export function redirect(page, params) {
  location.replace(address(page, params));
  return h("div");
}
