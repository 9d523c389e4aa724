// These functions show one level up close, with its figures and the buttons that save, edit, vary
// and download it.
import { anySeed } from "../api.js";
import { button, h, openDialog, PRIMARY, row, stack } from "../dom.js";
import { go } from "../links.js";
import { downloader } from "./downloads.js";
import { figureList } from "./figures.js";
import { isWide, picture } from "./pictures.js";
import { offerToSave } from "./saving.js";
import { isEditable, WorkingCopy } from "./working_copy.js";

/**
 * @typedef {import("../types.js").Visit} Visit
 * @typedef {import("../types.js").Pictured} Pictured
 * @typedef {import("../types.js").Origin} Origin
 */

/**
 * Shows a level in its domain's own viewer, or as a picture if the domain has none.
 * @param {Visit} visit
 * @param {Pictured} card
 */
export function viewer({ domain, signal }, card) {
  return domain.ops.viewer?.show(domain, card, signal) ?? picture(domain, card, "The level");
}

/** @param {Visit} visit @param {Pictured} card */
export function moreLikeThis({ overview, domain }, { level }) {
  const fits =
    isEditable(domain) && level.length === domain.height && level[0].length === domain.width;
  return (
    fits &&
    overview.models.some((model) => model.domain === domain.id) &&
    button(
      "More like this",
      () => go("generate", { domain: domain.id, seed: anySeed(), like: level.join("\n") }),
      { className: "once" },
    )
  );
}

/** @param {Visit} visit @param {Pictured} card @param {Origin} origin */
export function actions(visit, card, origin, isSaved = false) {
  const { domain } = visit;
  const edit = () => {
    new WorkingCopy(domain, "level").replace({
      rows: card.level,
      origin,
      name: card.name,
      ...domain.ops.extras?.(card),
    });
    go(domain.ops.page ? domain.kind : "edit", { domain: domain.id });
  };
  return row(
    !isSaved && button("Save to library", () => offerToSave(domain, card, origin), PRIMARY),
    isEditable(domain) && button("Edit", edit),
    moreLikeThis(visit, card),
    downloader(domain, () => [card]),
  );
}

/** @param {Visit} visit @param {import("../types.js").Card | import("../types.js").Elite} card */
export function details(visit, card, others = /** @type {string[]} */ ([])) {
  const values = "figures" in card ? card.figures : card.features;
  const parts = [viewer(visit, card), figureList(visit.domain, values, others)];
  const layout = isWide(visit.domain) ? "stack" : "beside";
  return stack(h("div", layout, ...parts), actions(visit, card, "generated"));
}

/**
 * Opens a dialog. `content` gets a Visit whose signal aborts when the dialog closes.
 * @param {Visit} visit
 * @param {string} title
 * @param {(inner: Visit) => Node} content
 */
export function openDetails(visit, title, content) {
  const closing = new AbortController();
  const dialog = openDialog(title, content({ ...visit, signal: closing.signal }));
  dialog.addEventListener("close", () => closing.abort());
  /** @type {HTMLElement | null} */ (dialog.querySelector(".board"))?.focus();
}
