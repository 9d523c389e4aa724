// The level page shows one saved level with its ratings, at an address that can be shared.
import { get, PICTURES, post, send } from "../api.js";
import { button, h, hint, openDialog, panel, row, withSide } from "../dom.js";
import { go, redirect } from "../links.js";
import { actions, viewer } from "../parts/details.js";
import { badges, byline } from "../parts/entries.js";
import { figureList, figureRow } from "../parts/figures.js";
import { notify } from "../parts/notices.js";
import { cellLines, counted, percent } from "../words.js";

/** @param {import("../types.js").Entry} entry */
function offerToDelete(entry) {
  const remove = async () => {
    await send(`levels/${entry.id}`, { method: "DELETE" });
    go("library", { domain: entry.domain });
  };
  openDialog(
    `Delete “${entry.name}”?`,
    hint("Its ratings go with it, and this cannot be undone."),
    row(button("Delete for good", remove, { className: "danger" })),
  ).classList.add("narrow");
}

async function copyLink() {
  const isCopied = await navigator.clipboard.writeText(location.href).then(
    () => true,
    () => false,
  );
  notify("news", isCopied ? "The link is copied." : `The link is ${location.href}`);
}

/** @param {import("../types.js").Entry} entry */
function ratings({ votes, challenge, design }) {
  const rows = [
    figureRow("Challenge", percent(challenge), challenge),
    figureRow("Design", percent(design), design),
  ];
  return h("div", {}, h("dl", "figures", ...rows), hint(`From ${counted(votes, "rating")}.`));
}

/** @param {import("../types.js").Visit} visit */
export async function levelPage(visit) {
  const { domain, params, signal } = visit;
  /** @type {import("../types.js").Entry} */
  const entry = await get(`levels/${Number(params.get("id"))}`, PICTURES, signal);
  if (entry.domain !== domain.id) {
    return redirect("level", { id: entry.id, domain: entry.domain });
  }
  // Where the cells are not ranges of features, a saved level may have no features to show.
  const verdict =
    !domain.ops.cells && (await post("judge", { domain: domain.id, level: entry.level }, signal));
  const date = new Date(entry.created).toLocaleDateString("en", { dateStyle: "long" });
  document.title = `${entry.name} · mlqd`;
  return withSide(
    [
      h("div", {}, h("h1", {}, entry.name), hint(byline(entry), `, ${date}`)),
      badges(entry),
      viewer(visit, entry),
      actions(visit, entry, entry.origin, true),
    ],
    [
      panel("Ratings", entry.votes > 0 ? ratings(entry) : hint("None yet.")),
      panel("Its cell", ...cellLines(domain, entry.cell).map((line) => h("p", {}, line))),
      verdict && panel("Features", figureList(domain, verdict.features)),
      row(
        button("Copy link", copyLink),
        button("Delete", () => offerToDelete(entry)),
      ),
    ],
  );
}
