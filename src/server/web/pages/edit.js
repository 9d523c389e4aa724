// The Edit page lets the user paint a level, and has the server judge it after every change.
import { latestOnly, post, Refusal } from "../api.js";
import { button, emptyState, fill, h, hint, panel, row, spread, withSide } from "../dom.js";
import { link } from "../links.js";
import { moreLikeThis } from "../parts/details.js";
import { downloader } from "../parts/downloads.js";
import { Editor } from "../parts/editor.js";
import { figureList } from "../parts/figures.js";
import { openButton, readLevels, stemOf } from "../parts/opening.js";
import { offerToSave } from "../parts/saving.js";
import { verdictOn } from "../parts/verdict.js";
import { isEditable, WorkingCopy } from "../parts/working_copy.js";

/** @typedef {import("../types.js").Visit} Visit */

/** @param {Visit} visit */
function noTiles({ overview, domain }) {
  const others = overview.domains.filter(isEditable);
  return emptyState(
    `A ${domain.id} level is ${domain.tiles.length ? "too large to paint" : "not painted in tiles"}`,
    hint(
      "You can ",
      link("steer", { domain: domain.id }, "steer a search"),
      " toward one instead, or edit one of these:",
    ),
    row(...others.map(({ id }) => link("edit", { domain: id }, id))),
  );
}

/** @param {Visit} visit */
export function editPage(visit) {
  const { domain, signal } = visit;
  if (!isEditable(domain)) {
    return noTiles(visit);
  }
  const copy = new WorkingCopy(domain, "level");
  const editor = new Editor(copy, "The level", signal);
  const verdict = h("div", { className: "stack", role: "status" });
  const [features, actions] = [h("div"), row()];
  const nextSignal = latestOnly(signal);

  async function judge() {
    /** @type {import("../types.js").Card & {blame: number[][]}} */
    const card = await post("judge", { domain: domain.id, level: copy.rows }, nextSignal());
    editor.board.showBlame(card.blame);
    fill(verdict, ...verdictOn(card));
    fill(
      features,
      figureList(domain, card.features),
      !card.feasible && hint("Only a feasible level has features."),
    );
    fill(
      actions,
      button("Save to library", () => offerToSave(domain, card, copy.version.origin), {
        className: "primary",
        disabled: !card.feasible,
      }),
      card.feasible && moreLikeThis(visit, card),
      domain.ops.page && link(domain.kind, { domain: domain.id }, "Play it"),
    );
  }

  /** @param {File[]} files */
  async function open([file]) {
    const [rows] = (await readLevels(file, { domain: domain.id })).examples;
    if (rows.length !== domain.height || rows[0].length !== domain.width) {
      throw new Refusal(
        `${file.name} is ${rows[0].length}x${rows.length}, but a ${domain.id} level is ${domain.width}x${domain.height}.`,
      );
    }
    copy.replace({ rows, origin: "hand", name: stemOf(file) });
  }

  copy.listeners.push(judge);
  judge();
  return withSide(
    [spread(editor.toolbar(), editor.palette()), editor.board.element, verdict, Editor.keys()],
    [
      panel(
        "Features",
        visit.params.has("aim") && hint(`The unmade cell is at ${visit.params.get("aim")}.`),
        features,
      ),
      panel(
        "Keep it",
        actions,
        row(
          downloader(domain, () => [{ level: copy.rows, name: copy.version.name }]),
          openButton("Open a level", open),
        ),
        hint("Your edits stay in this browser."),
      ),
    ],
  );
}
