// The server's pictures. As images, they can run nothing.
import { h, setVariables } from "../dom.js";

/** @typedef {import("../types.js").Domain} Domain */

/** @param {string} svg */
function source(svg) {
  return `data:image/svg+xml,${encodeURIComponent(svg)}`;
}

/** @param {Domain} domain @param {import("../types.js").Pictured} card @param {string} alt */
export function picture(domain, { level, picture: svg }, alt) {
  const shape = Array.isArray(level)
    ? level[0].length / level.length
    : domain.width / domain.height;
  return setVariables(h("img", { className: "picture", src: source(svg), alt }), { shape });
}

/** @param {HTMLElement} element @param {Domain} domain @param {string} glyph */
export function paintTile(element, domain, glyph) {
  const tile = domain.tiles.find((each) => each.glyph === glyph);
  element.classList.toggle("free", !tile);
  element.style.backgroundImage = tile ? `url("${source(tile.picture)}")` : "";
  return element;
}

/** @param {Domain} domain */
export function isWide(domain) {
  return domain.width > 3 * domain.height;
}

/** @param {Domain} domain @param {...import("../dom.js").Child} cards */
export function gallery(domain, ...cards) {
  return h(
    "div",
    isWide(domain) ? "gallery wide" : domain.kind === "sketch" ? "gallery" : "gallery roomy",
    ...cards,
  );
}
