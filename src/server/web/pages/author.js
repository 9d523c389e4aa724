// The author page lists one author's saved levels from every domain, the best rated first.
import { h, hint, stack } from "../dom.js";
import { link } from "../links.js";
import { entryList } from "../parts/entries.js";
import { counted } from "../words.js";

/** @param {import("../types.js").Visit} visit */
export async function authorPage(visit) {
  const author = visit.params.get("name") ?? "";
  const { total, cells, levels, element } = await entryList(visit, { author, order: "top" });
  const summary = hint(`${counted(total, "level")} in ${counted(cells, "cell")}.`);
  if (levels[0]?.votes) {
    const [{ id, domain, name }] = levels;
    summary.append(" The best rated is ", link("level", { id, domain }, name), ".");
  }
  return stack(h("div", {}, h("h1", {}, author), summary), element);
}
