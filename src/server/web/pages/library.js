// The Library page lists the saved levels of one domain. Its other tabs show the cells that have no
// level yet, and ask for ratings.
import { anySeed, get, latestOnly } from "../api.js";
import { button, emptyState, fill, h, hint, row, spread, stack } from "../dom.js";
import { address, go, link, noteAddress } from "../links.js";
import { entryList } from "../parts/entries.js";
import { ratingBooth } from "../parts/rating.js";
import { isEditable } from "../parts/working_copy.js";
import { thisTab } from "../storage.js";
import { cellLines, counted, title } from "../words.js";

/** @typedef {import("../types.js").Visit} Visit */

const TABS = ["new", "top", "unmade", "rate"];

/**
 * Returns the name of the page that best suits making a level of the domain.
 * @param {Visit} visit
 */
function makingPage({ overview, domain }) {
  return domain.ops.page
    ? domain.kind
    : overview.models.some((model) => model.domain === domain.id)
      ? "generate"
      : isEditable(domain)
        ? "edit"
        : "steer";
}

/** @param {Visit} visit @param {import("../types.js").Cell} cell */
function makeFor(visit, cell) {
  const { ranges = {} } = cell;
  const [domain, page] = [visit.domain.id, makingPage(visit)];
  if (visit.domain.ops.cells) {
    go(page, { domain, ...visit.domain.ops.cells.pageParams(cell) });
  } else if (page === "generate") {
    const middles = Object.entries(ranges).map(([name, [low, high]]) => [name, (low + high) / 2]);
    thisTab.set(`targets.${domain}`, Object.fromEntries(middles));
    go(page, { domain, seed: anySeed() });
  } else {
    go(page, { domain, aim: cellLines(visit.domain, cell).join("; "), anew: 1 });
  }
}

/**
 * Links to the levels that were saved under other definitions of the same name. A changed
 * definition is another domain, so those levels would otherwise seem lost.
 * @param {Visit} visit
 */
async function otherDefinitions({ overview, domain, signal }) {
  const namesakes = overview.domains.filter(
    (other) => other !== domain && other.definition.name === domain.definition.name,
  );
  return Promise.all(
    namesakes.map(async ({ id }) => {
      const { total } = await get("levels", { domain: id, count: 0 }, signal);
      return (
        total > 0 &&
        hint(
          `Another definition of ${domain.definition.name} has `,
          link("library", { domain: id }, counted(total, "saved level")),
          ".",
        )
      );
    }),
  );
}

/** @param {Visit} visit @param {import("../types.js").Cell} cell */
function unmadeCard(visit, cell) {
  return h(
    "article",
    "card",
    ...cellLines(visit.domain, cell).map((line) => h("p", {}, line)),
    cell.ranges && !cell.reached && hint("A brief search did not get here."),
    row(button("Make one", () => makeFor(visit, cell))),
  );
}

/** @param {Visit} visit */
async function unmade(visit) {
  const { domain, signal } = visit;
  /** @type {{cells: number, made: number, unmade: import("../types.js").Cell[]}} */
  const { cells, made, unmade: list } = await get("unmade", { domain: domain.id }, signal);
  const order = domain.ops.cells?.order ?? "likeliest";
  return stack(
    hint(
      `The library fills ${made.toLocaleString("en")} of ${counted(cells, "cell")}. These are the ${order} that nobody has made.`,
    ),
    h("div", "gallery roomy notes", ...list.map((cell) => unmadeCard(visit, cell))),
  );
}

/** @param {string} domain @param {string} tab @param {string} search */
function tabParams(domain, tab, search) {
  return { domain, tab, ...(search && { search }) };
}

/** @param {Visit} visit @param {string} order @param {HTMLInputElement} search */
async function listing(visit, order, search) {
  const domain = visit.domain.id;
  const results = stack();
  const nextSignal = latestOnly(visit.signal);

  async function update() {
    const text = search.value.trim();
    noteAddress("library", tabParams(domain, order, text));
    const filters = { domain, order, search: text };
    const { total, cells, element } = await entryList(visit, filters, nextSignal());
    if (total > 0) {
      fill(results, hint(`${counted(total, "level")} in ${counted(cells, "cell")}`), element);
    } else if (text) {
      fill(results, emptyState(`No name or author has “${text}” in it`));
    } else {
      const advice = hint(
        link(makingPage(visit), { domain }, "Make one"),
        ", and choose Save to library.",
      );
      fill(results, emptyState(`No ${domain} levels are saved yet`, advice));
    }
  }

  search.oninput = update;
  await update();
  return results;
}

/** @param {Visit} visit */
export async function libraryPage(visit) {
  const { domain, params } = visit;
  const tab = TABS.find((name) => name === params.get("tab")) ?? "new";
  const label = "Search names and authors";
  const search = h("input", {
    type: "search",
    maxLength: 80,
    value: params.get("search") ?? "",
    placeholder: label,
    "aria-label": label,
  });
  const tabs = TABS.map((name) => {
    const each = link("library", { domain: domain.id, tab: name }, title(name));
    each.onclick = () => {
      each.href = address("library", tabParams(domain.id, name, search.value));
    };
    each.setAttribute("aria-current", String(name === tab));
    return each;
  });
  const isListing = tab === "new" || tab === "top";
  return stack(
    spread(
      h("nav", { className: "tabs pills", "aria-label": "Library" }, ...tabs),
      isListing && search,
    ),
    ...(await otherDefinitions(visit)),
    await (isListing
      ? listing(visit, tab, search)
      : tab === "rate"
        ? ratingBooth(visit)
        : unmade(visit)),
  );
}
