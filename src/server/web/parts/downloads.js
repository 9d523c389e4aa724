// These functions make the buttons that download levels or an archive in a chosen format.
import { download } from "../api.js";
import { button, h, labelled, menu } from "../dom.js";
import { lasting } from "../storage.js";

const FORMATS = [
  ["json", "JSON"],
  ["jsonl", "JSON Lines"],
  ["h5", "HDF5"],
  ["png", "PNG"],
  ["svg", "SVG"],
];
const ARCHIVE_FORMATS = [
  ["h5", "HDF5"],
  ["csv", "CSV"],
];
const TILE_FORMATS = [
  ["txt", "Text"],
  ["csv", "CSV"],
  ["tmx", "Tiled TMX"],
  ["tmj", "Tiled TMJ"],
];

/**
 * Joins a button to a menu of formats.
 * @param {string} label
 * @param {HTMLSelectElement} chooser
 * @param {(format: string) => unknown} onClick
 */
function formatButton(label, chooser, onClick) {
  const start = button(label, () => onClick(chooser.value));
  return h("div", "joined", start, chooser);
}

/**
 * Makes a button that downloads levels. A single level that has a name keeps it. A Tiled map comes
 * with its tileset, as a second file.
 * @param {import("../types.js").Domain} domain
 * @param {() => import("../types.js").HasLevel[]} cards
 */
export function downloader(domain, cards, label = "Download") {
  const formats = domain.tiles.length ? [...FORMATS, ...TILE_FORMATS] : FORMATS;
  const chooser = menu(formats, lasting.get("format", ""), (format) =>
    lasting.set("format", format),
  );
  return formatButton(label, labelled("Format", chooser), async (format) => {
    const levels = cards().map((card) => domain.ops.exported?.(card) ?? card.level);
    const name = levels.length === 1 && cards()[0].name;
    const file = name ? `${name}.${format}` : undefined;
    await download("export", { domain: domain.id, levels, format }, file);
    if (format.startsWith("tm")) {
      await download("export", { domain: domain.id, levels, format: "tileset" });
    }
  });
}

/** @param {() => string} id */
export function archiveDownloader(id) {
  const chooser = labelled("Archive format", menu(ARCHIVE_FORMATS, "h5"));
  return formatButton("Download archive", chooser, (format) =>
    download(`archives/${id()}/file?format=${format}`),
  );
}
