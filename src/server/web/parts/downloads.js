import { download } from "../api.js";
import { button, h, menu } from "../dom.js";
import { lasting } from "../storage.js";

const FORMATS = [
  ["json", "JSON"],
  ["jsonl", "JSON Lines"],
  ["h5", "HDF5"],
  ["png", "PNG"],
  ["svg", "SVG"],
];
const TILE_FORMATS = [
  ["txt", "Text"],
  ["csv", "CSV"],
  ["tmx", "Tiled TMX"],
  ["tmj", "Tiled TMJ"],
];

/**
 * @param {import("../types.js").Domain} domain
 * @param {() => import("../types.js").HasLevel[]} cards
 */
export function downloader(domain, cards, label = "Download") {
  const formats = domain.tiles.length ? [...FORMATS, ...TILE_FORMATS] : FORMATS;
  const chooser = menu(formats, lasting.get("format", ""), (format) =>
    lasting.set("format", format),
  );
  chooser.setAttribute("aria-label", "Format");
  return h(
    "div",
    "joined",
    button(label, async () => {
      const levels = cards().map((card) => domain.ops.exported?.(card) ?? card.level);
      await download("export", { domain: domain.id, levels, format: chooser.value });
      if (chooser.value.startsWith("tm")) {
        await download("export", { domain: domain.id, levels, format: "tileset" });
      }
    }),
    chooser,
  );
}

/** @param {() => string} id */
export function archiveDownloader(id) {
  const chooser = menu(
    [
      ["h5", "HDF5"],
      ["csv", "CSV"],
    ],
    "h5",
  );
  chooser.setAttribute("aria-label", "Archive format");
  return h(
    "div",
    "joined",
    button("Download archive", () => download(`archives/${id()}/file?format=${chooser.value}`)),
    chooser,
  );
}
