// One author's levels, in every domain.
import { h, hint } from "../dom.js";
import { link } from "../links.js";
import { entryList } from "../parts/entries.js";
import { counted } from "../words.js";

/** @param {import("../types.js").Visit} visit */
export async function authorPage(visit) {
  const author = visit.params.get("name") ?? "";
  const {
    total,
    cells,
    levels: [best],
    element,
  } = await entryList(visit, { author, order: "top" });
  return h(
    "div",
    "stack",
    h(
      "div",
      {},
      h("h1", {}, author),
      hint(
        `${counted(total, "level")} in ${counted(cells, "cell")}.`,
        ...(best?.votes
          ? [
              " The best rated is ",
              link("level", { id: best.id, domain: best.domain }, best.name),
              ".",
            ]
          : []),
      ),
    ),
    element,
  );
}
