// These functions make pictures of levels, and the galleries that hold them.
import { h, setVariables } from "../dom.js";
import { drawTiles, source } from "./tile_pictures.js";

/** @typedef {import("../types.js").Domain} Domain */

export const CARD_PIXELS = 240;
const CLOSE_UP_PIXELS = 800;

/**
 * Makes a picture of a level. Tiles are drawn here, so only a domain that has none needs the
 * server's `card.picture`.
 * @param {Domain} domain
 * @param {import("../types.js").Pictured} card
 * @param {string} label
 */
export function picture(domain, card, label, pixels = CLOSE_UP_PIXELS) {
  const element =
    domain.tiles.length > 0
      ? drawTiles(domain, card.level, pixels, card.path)
      : h("img", { src: source(card.picture) });
  const { width, height } = element instanceof HTMLCanvasElement ? element : domain;
  element.className = "picture";
  element.setAttribute("role", label ? "img" : "presentation");
  element.setAttribute("aria-label", label);
  return setVariables(element, { shape: width / height });
}

/**
 * Makes a small picture that can be clicked.
 * @param {Domain} domain
 * @param {import("../types.js").Pictured} card
 * @param {string} label
 * @param {() => unknown} onclick
 */
export function pictureButton(domain, card, label, onclick) {
  const pixels = isWide(domain) ? CLOSE_UP_PIXELS : CARD_PIXELS;
  return h("button", { className: "plain", onclick }, picture(domain, card, label, pixels));
}

/** @param {Domain} domain */
export function isWide(domain) {
  return domain.width > 3 * domain.height;
}

/** @param {Domain} domain @param {...import("../dom.js").Child} cards */
export function gallery(domain, ...cards) {
  const size = isWide(domain) ? "wide" : domain.ops.hasSmallCards ? "" : "roomy";
  return h("div", `gallery ${size}`, ...cards);
}
