// The "Start from" panel replaces the working copy with a blank, basic or random Baba level, or
// with an elite of the library or an example.
import { anySeed, get, post } from "../../api.js";
import { button, field, h, hint, openDialog, panel, row, wholeNumber } from "../../dom.js";
import { CARD_PIXELS, picture } from "../../parts/pictures.js";
import { title } from "../../words.js";
import { solutionOf } from "./game.js";
import { wishesFor } from "./mechanics.js";

/**
 * @typedef {import("../../types.js").Entry & {cell: import("./types.js").MechanicsCell}} Entry
 * @typedef {import("../../parts/working_copy.js").WorkingCopy} WorkingCopy
 */

const MOST_ELITES = 12;

/** @param {Entry} entry @param {string[]} wishes */
function countMet({ cell }, wishes) {
  const had = [...(cell.start ?? []), ...(cell.end ?? []), ...wishesFor(cell)];
  return wishes.filter((wish) => had.includes(wish)).length;
}

/** @param {WorkingCopy} copy @param {string[]} wishes */
async function offerElites(copy, wishes) {
  const { domain } = copy;
  const [library, examples] = await Promise.all([
    get("levels", { domain: domain.id, order: "top", elites: "true", count: 100 }),
    get("baba/examples"),
  ]);
  /** @type {Entry[]} */
  const elites = library.levels;
  elites.sort((a, b) => countMet(b, wishes) - countMet(a, wishes));
  /** @param {Entry} entry */
  function choice(entry) {
    const onclick = () => {
      copy.replace({ rows: entry.level, origin: entry.origin ?? "mixed", ...solutionOf(entry) });
      dialog.close();
    };
    const image = picture(domain, entry, "", CARD_PIXELS);
    return h("button", { className: "card", onclick }, image, entry.name);
  }
  const dialog = openDialog(
    "Start from an elite",
    hint(
      elites.length
        ? "The library's elites, with the most wanted rules first."
        : "The library has no elites yet.",
    ),
    elites.length > 0 && h("div", "gallery", ...elites.slice(0, MOST_ELITES).map(choice)),
    h("h3", {}, "Examples"),
    h("div", "gallery", ...examples.levels.map(choice)),
  );
}

/**
 * Replaces the working copy with a new level from the server. A blank or basic level counts as made
 * by hand, and a random one as generated.
 * @param {WorkingCopy} copy
 * @param {string} from
 * @param {{width?: number, height?: number}} size
 */
export async function startFrom(copy, from, size = {}) {
  const { level } = await post("baba/start", {
    domain: copy.domain.id,
    from,
    ...size,
    seed: anySeed(),
  });
  copy.replace({ rows: level, origin: from === "random" ? "generated" : "hand" });
}

/** @param {WorkingCopy} copy @param {() => string[]} wishes */
export function startingPoints(copy, wishes) {
  const [width, height] = [copy.rows[0].length, copy.rows.length].map((side) =>
    wholeNumber(side, 5, 20),
  );
  /** @param {string} from */
  const start = (from) =>
    width.reportValidity() &&
    height.reportValidity() &&
    startFrom(copy, from, { width: width.valueAsNumber, height: height.valueAsNumber });
  return panel(
    "Start from",
    row(
      ...["blank", "basic", "random"].map((from) => button(title(from), () => start(from))),
      button("Elite", () => offerElites(copy, wishes()), { className: "once" }),
    ),
    row(field("Width", width), field("Height", height)),
  );
}
