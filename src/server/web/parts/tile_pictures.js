// These functions draw tiles. A browser takes about 12 ms to draw an SVG image, so each kind of
// tile is drawn once, as a sprite, and a level's picture is copied together from those.
import { h, penFor } from "../dom.js";

/** @typedef {import("../types.js").Domain} Domain */

// On a tile with fewer pixels a side, a glyph would be only a speck.
const LEGIBLE_SIDE = 10;

/** @type {Map<string, Promise<Map<string, HTMLCanvasElement>>>} */
const drawn = new Map();

/**
 * Returns a URL for SVG text. A browser runs no script in an SVG that it loads as an image.
 * @param {string} svg
 */
export function source(svg) {
  return `data:image/svg+xml,${encodeURIComponent(svg)}`;
}

/** @param {Domain} domain @param {string} glyph */
export function tileOf(domain, glyph) {
  return domain.tiles.find((tile) => tile.glyph === glyph);
}

/**
 * Says in words what a tile is and where it stands.
 * @param {Domain} domain
 * @param {string} glyph
 * @param {number} x
 * @param {number} y
 */
export function tileLabel(domain, glyph, x, y) {
  const name = tileOf(domain, glyph)?.name ?? "free";
  return `${name.replaceAll("_", " ")}, row ${y + 1}, column ${x + 1}`;
}

/** @param {HTMLElement} element @param {Domain} domain @param {string} glyph */
export function paintTile(element, domain, glyph) {
  const tile = tileOf(domain, glyph);
  element.classList.toggle("free", !tile);
  element.style.backgroundImage = tile ? `url("${source(tile.picture)}")` : "";
  return element;
}

/** @param {import("../types.js").Tile} tile @param {number} side */
async function drawSprite(tile, side) {
  const art = side < LEGIBLE_SIDE ? tile.picture.replace(/<text.*?<\/text>/s, "") : tile.picture;
  const sized = art.replace("<svg ", `<svg width='${side}' height='${side}' `);
  const image = h("img", { src: source(sized) });
  const canvas = h("canvas", { width: side, height: side });
  await image.decode();
  penFor(canvas).drawImage(image, 0, 0);
  return /** @type {[string, HTMLCanvasElement]} */ ([tile.glyph, canvas]);
}

/** @param {Domain} domain @param {number} side */
function spritesOf(domain, side) {
  const key = `${domain.id} ${side}`;
  const sprites =
    drawn.get(key) ??
    Promise.all(domain.tiles.slice(1).map((tile) => drawSprite(tile, side))).then(
      (pairs) => new Map(pairs),
    );
  drawn.set(key, sprites);
  return sprites;
}

/** @param {CanvasRenderingContext2D} pen @param {number[][]} path @param {number} side */
function drawPath(pen, path, side) {
  Object.assign(pen, { strokeStyle: "#d1495bb0", lineWidth: side / 7, lineJoin: "round" });
  pen.beginPath();
  path.forEach(([x, y]) => pen.lineTo((x + 0.5) * side, Math.max(0, y + 0.5) * side));
  pen.stroke();
}

/**
 * Returns a canvas of about `pixels` along its longer side. The tiles appear on it once their
 * sprites are ready.
 * @param {Domain} domain
 * @param {string[]} rows
 * @param {number} pixels
 * @param {number[][]} path The column and row of each step of the level's solution.
 */
export function drawTiles(domain, rows, pixels, path = []) {
  const side = Math.ceil((pixels * devicePixelRatio) / Math.max(rows[0].length, rows.length));
  const canvas = h("canvas", { width: side * rows[0].length, height: side * rows.length });
  canvas.style.background = domain.tiles[0].colour;
  spritesOf(domain, side).then((sprites) => {
    const pen = penFor(canvas);
    rows.forEach((line, y) =>
      [...line].forEach((glyph, x) => {
        const sprite = sprites.get(glyph);
        if (sprite) {
          pen.drawImage(sprite, x * side, y * side);
        }
      }),
    );
    drawPath(pen, path, side);
  });
  return canvas;
}
