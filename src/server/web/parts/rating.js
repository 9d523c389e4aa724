// The library's Rate tab shows two saved levels, and asks which is more challenging and which is
// better designed.
import { get, PICTURES, post } from "../api.js";
import { button, emptyState, fill, form, h, hint, row, spread, submitButton } from "../dom.js";
import { openDetails, viewer } from "./details.js";
import { notify } from "./notices.js";
import { isWide, picture } from "./pictures.js";

const VERDICTS = ["A, clearly", "A, a little", "About the same", "B, a little", "B, clearly"];

/** @param {string} question */
function scale(question) {
  const input = h("input", { type: "range", min: -2, max: 2, value: 0, "aria-label": question });
  const verdict = h("output");
  const update = () => {
    verdict.textContent = VERDICTS[input.valueAsNumber + 2];
    input.setAttribute("aria-valuetext", verdict.textContent);
  };
  input.oninput = update;
  update();
  const element = h(
    "div",
    "scale",
    spread(h("b", {}, question), verdict),
    row(h("span", "mark", "A"), input, h("span", "mark", "B")),
  );
  return { input, element };
}

/**
 * Shows one of the two levels. Its author is left out, so that the name does not sway the rating.
 * @param {import("../types.js").Visit} visit
 * @param {import("../types.js").Entry} entry
 * @param {string} letter
 */
function rival(visit, entry, letter) {
  const verb = visit.domain.ops.viewer?.verb;
  return h(
    "article",
    "card",
    picture(visit.domain, entry, `Level ${letter}`),
    row(
      h("span", "mark", letter),
      h("h3", {}, entry.name),
      verb && button(verb, () => openDetails(visit, entry.name, (inner) => viewer(inner, entry))),
    ),
  );
}

/** @param {import("../types.js").Visit} visit */
export async function ratingBooth(visit) {
  const challenge = scale("Which is more challenging?");
  const design = scale("Which is better designed?");
  const rivals = h("div", isWide(visit.domain) ? "stack" : "pair");
  /** @type {import("../types.js").Entry[]} */
  let pair = [];

  async function deal() {
    pair = (await get("pair", { domain: visit.domain.id, ...PICTURES }, visit.signal)).levels;
    fill(rivals, ...pair.map((entry, index) => rival(visit, entry, "AB"[index])));
    for (const { input } of [challenge, design]) {
      input.value = "0";
      input.dispatchEvent(new Event("input"));
    }
  }

  async function rate() {
    const [a, b] = pair.splice(0).map(({ id }) => id);
    if (a) {
      const rating = {
        a,
        b,
        challenge: challenge.input.valueAsNumber,
        design: design.input.valueAsNumber,
      };
      await post("ratings", rating).finally(deal);
      notify("news", "Your rating is saved.");
    }
  }

  await deal();
  if (pair.length < 2) {
    const advice = hint(`Save at least two ${visit.domain.id} levels first.`);
    return emptyState("Rating takes two levels", advice);
  }
  const buttons = row(
    submitButton("Rate"),
    button("Skip", deal),
    hint("The best rated level in each cell is its elite."),
  );
  return h("div", "stack booth", rivals, form(rate, challenge.element, design.element, buttons));
}
