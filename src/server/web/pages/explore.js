// The Explore page shows an archive as a heat map, with the chosen elite beside it. It also starts
// and continues searches.
import { get, latestOnly, PICTURES, refusalIn } from "../api.js";
import {
  button,
  emptyState,
  field,
  fill,
  form,
  h,
  hint,
  menu,
  openDialog,
  panel,
  row,
  spread,
  stack,
  submitButton,
} from "../dom.js";
import { go, noteAddress, redirect } from "../links.js";
import { details } from "../parts/details.js";
import { archiveDownloader } from "../parts/downloads.js";
import { HeatMap } from "../parts/heat_map.js";
import { runJob } from "../parts/jobs.js";
import { notify } from "../parts/notices.js";
import { isWide } from "../parts/pictures.js";
import { axisChoices, effortInput } from "../parts/search_form.js";
import { counted, named, percent, titled } from "../words.js";

/**
 * @typedef {import("../types.js").Visit} Visit
 * @typedef {import("../types.js").Archive} Archive
 */

/**
 * @param {Visit} visit
 * @param {string} path
 * @param {object} body
 * @param {import("../links.js").Params} view
 */
async function search({ domain, signal }, path, body, view = {}) {
  document.querySelector("dialog")?.close();
  const { id } = await runJob("Searching", path, body, { signal, keepsWork: true });
  go("explore", { ...view, domain: domain.id, archive: id });
}

/** @param {Visit} visit */
function newSearchForm(visit) {
  const [axes, effort] = [axisChoices(visit.domain), effortInput(visit.domain, 4)];
  const start = async () =>
    search(visit, "archives", { ...axes.request(), evaluations: effort.valueAsNumber });
  return form(
    start,
    row(...axes.fields, field("Levels to try", effort)),
    row(submitButton("Search")),
  );
}

/** @param {Visit} visit @param {Archive} archive */
function mapAndElite(visit, archive) {
  const { domain, params, signal } = visit;
  const figures = archive.figures.filter(
    (name) => name !== "fitness" || archive.has_objectives || domain.features.length === 1,
  );
  const [x, y] = [...archive.axes, ...figures.filter((name) => !archive.axes.includes(name))];
  const colour = figures.find((name) => name !== x && name !== y) ?? x;
  const [across, up, shade] = Object.entries({ x, y, colour }).map(([key, usual]) =>
    menu(titled(domain, figures), params.get(key) ?? usual, draw),
  );
  const view = () => ({ x: across.value, y: up.value, colour: shade.value });
  const elite = panel("Elite");
  const [nextMap, nextElite] = [latestOnly(signal), latestOnly(signal)];
  let cell = Number(params.get("cell") ?? -1);

  const map = new HeatMap(domain, async (square) => {
    const inner = { ...visit, signal: nextElite() };
    cell = square.cell;
    noteAddress("explore", { domain: domain.id, archive: archive.id, ...view(), cell });
    const card = await get(`archives/${archive.id}/elite`, { cell, ...PICTURES }, inner.signal);
    const heading =
      square.elites > 1 ? `The best of ${square.elites} elites here` : "The elite here";
    fill(elite, h("h2", {}, heading), details(inner, card, figures));
  });

  async function draw() {
    map.show(await get(`archives/${archive.id}/map`, view(), nextMap()));
    map.pickCheapest((square) => (square.cell === cell ? -Number.MAX_VALUE : -square.value));
  }

  draw();
  const element = h(
    "div",
    isWide(domain) ? "halves lopsided" : "halves",
    stack(
      row(field("Across", across), field("Up", up), field("Colour", shade)),
      map.element,
      hint("Click a square, or move over the map with the arrow keys."),
    ),
    elite,
  );
  return { element, view };
}

/** @param {Visit} visit */
export async function explorePage(visit) {
  const { domain, params, signal } = visit;
  const asked = params.get("archive");
  /** @type {Archive[]} */
  const listed = (await get("archives", {}, signal)).archives;
  // The server stops listing an archive once a newer one has grown from it, but may still hold it.
  if (asked && !listed.some(({ id }) => id === asked)) {
    await get(`archives/${encodeURIComponent(asked)}`, {}, signal).then(
      (one) => listed.push(one),
      (error) => notify("error", refusalIn(error)),
    );
  }
  const archives = listed.filter((each) => each.domain === domain.id);
  const archive = listed.find(({ id }) => id === asked) ?? archives[0];
  if (archive && archive.domain !== domain.id) {
    return redirect("explore", { domain: archive.domain, archive: archive.id });
  }
  if (!archive) {
    return emptyState(
      `Map out the ${domain.id} levels`,
      hint(
        "A search lays a grid over two features, and keeps the best level it finds for each cell.",
      ),
      newSearchForm(visit),
    );
  }
  const shown = archive.elites > 0 ? mapAndElite(visit, archive) : null;
  const effort = { evaluations: effortInput(domain, 4).valueAsNumber };
  const grow = () => search(visit, `archives/${archive.id}/grow`, effort, shown?.view());
  const chooser = menu(named(archives), archive.id, (id) =>
    go("explore", { domain: domain.id, archive: id }),
  );
  return stack(
    spread(
      row(
        field("Archive", chooser),
        hint(
          `${counted(archive.elites, "elite")} from ${counted(archive.evaluations, "level")} fill ${percent(archive.elites / archive.cells)} of its grid.`,
        ),
      ),
      row(
        button("Search more", grow),
        button("New search", () => openDialog("New search", newSearchForm(visit))),
        archiveDownloader(() => archive.id),
      ),
    ),
    shown?.element ?? emptyState("No feasible level yet", hint("Search more to find some.")),
  );
}
