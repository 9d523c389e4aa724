// These functions make and follow the addresses of pages, which look like #/page?key=value.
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
 * Goes to a page, and draws it again if it is already showing.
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
 * Records a page's state in the address without drawing it again, so that a reload or a link
 * restores that state.
 * @param {string} page
 * @param {Params} params
 */
export function noteAddress(page, params) {
  history.replaceState(null, "", address(page, params));
}

/**
 * Goes to another page without adding to the history. Returns an empty element, which the calling
 * page returns as its content.
 * @param {string} page
 * @param {Params} params
 */
export function redirect(page, params) {
  location.replace(address(page, params));
  return h("div");
}
