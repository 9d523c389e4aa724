// These functions show entries, which are the library's saved levels, as cards in a gallery.
import { get, PICTURES } from "../api.js";
import { button, h, row, stack } from "../dom.js";
import { link } from "../links.js";
import { counted, ORIGINS, percent } from "../words.js";
import { CARD_PIXELS, gallery, picture } from "./pictures.js";

/**
 * @typedef {import("../types.js").Entry} Entry
 * @typedef {import("../types.js").Visit} Visit
 */

/** @param {Visit} visit @param {Entry} entry */
function domainOf({ overview, domain }, entry) {
  return overview.domains.find(({ id }) => id === entry.domain) ?? domain;
}

/** @param {Entry} entry */
export function byline(entry) {
  return h("span", "byline", "by ", link("author", { name: entry.author }, entry.author));
}

/** @param {Entry} entry */
export function badges(entry) {
  return h(
    "ul",
    "chips",
    entry.is_elite &&
      h("li", { className: "elite", title: "The best rated in its cell" }, "★ Elite"),
    h("li", {}, ORIGINS[entry.origin]),
    entry.votes > 0 &&
      h("li", { title: counted(entry.votes, "rating") }, `Rated ${percent(entry.score)}`),
  );
}

/** @param {Visit} visit @param {Entry} entry */
function entryCard(visit, entry) {
  return h(
    "article",
    "card",
    link(
      "level",
      { id: entry.id, domain: entry.domain },
      picture(domainOf(visit, entry), entry, "", CARD_PIXELS),
      h("h3", {}, entry.name),
    ),
    byline(entry),
    badges(entry),
  );
}

/**
 * Fetches the first page of entries that match `filters`. Returns the server's answer, and an
 * `element` that shows them with a button for more.
 * @param {Visit} visit
 * @param {import("../links.js").Params} filters
 */
export async function entryList(visit, filters, signal = visit.signal) {
  const cards = "domain" in filters ? gallery(visit.domain) : h("div", "gallery roomy");
  const more = button("Show more", () => addPage());
  /** @returns {Promise<{total: number, cells: number, levels: Entry[]}>} */
  async function addPage() {
    const offset = cards.childElementCount;
    const page = await get("levels", { ...filters, ...PICTURES, offset }, signal);
    if (offset === cards.childElementCount) {
      cards.append(...page.levels.map((/** @type {Entry} */ entry) => entryCard(visit, entry)));
    }
    more.hidden = cards.childElementCount >= page.total;
    return page;
  }
  return { ...(await addPage()), element: stack(cards, row(more)) };
}
