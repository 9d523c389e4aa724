// This file starts the workbench. It draws the header, and shows the page that the address asks
// for.
import { isAbort, latestOnly, Refusal, refusalIn } from "./api.js";
import { emptyState, field, fill, h, menu } from "./dom.js";
import { DOMAIN_OPS } from "./domains/registry.js";
import { go, link } from "./links.js";
import { authorPage } from "./pages/author.js";
import { createPage } from "./pages/create.js";
import { editPage } from "./pages/edit.js";
import { explorePage } from "./pages/explore.js";
import { generatePage } from "./pages/generate.js";
import { levelPage } from "./pages/level.js";
import { libraryPage } from "./pages/library.js";
import { steerPage } from "./pages/steer.js";
import { fetchOverview } from "./overview.js";
import { notify } from "./parts/notices.js";
import { thisTab } from "./storage.js";
import { named, title } from "./words.js";

const DOMAIN_PAGES = Object.fromEntries(
  Object.entries(DOMAIN_OPS).flatMap(([kind, { page }]) => (page ? [[kind, page]] : [])),
);
/** @type {Record<string, import("./types.js").Page>} */
const TABS = {
  generate: generatePage,
  edit: editPage,
  explore: explorePage,
  steer: steerPage,
  ...DOMAIN_PAGES,
  library: libraryPage,
  create: createPage,
};
const PAGES = new Map(Object.entries({ ...TABS, level: levelPage, author: authorPage }));

const [header, main] = ["header", "main"].map(
  (tag) => /** @type {HTMLElement} */ (document.querySelector(tag)),
);
const nextSignal = latestOnly(new AbortController().signal);

/**
 * Returns the domains that a page can show. A domain's own page shows only those of its kind.
 * @param {string} page
 * @param {import("./types.js").Overview} overview
 */
function domainsFor(page, { domains }) {
  return domains.filter(({ kind }) => kind === page || !(page in DOMAIN_PAGES));
}

/**
 * Chooses the domain that the address asks for, or else the last one used. A domain's own page
 * falls back on the shipped domain of its name, and does not change the other pages' choice.
 * @param {string} page
 * @param {import("./types.js").Overview} overview
 * @param {string | null} asked
 */
function chooseDomain(page, overview, asked) {
  const ids = [asked, thisTab.get("domain", ""), overview.first_domain, page];
  const [domain] = ids.flatMap((id) => domainsFor(page, overview).filter((each) => each.id === id));
  if (!(page in DOMAIN_PAGES)) {
    thisTab.set("domain", domain.id);
  }
  return domain;
}

/** @param {string} page @param {import("./types.js").Visit} visit */
function drawHeader(page, { overview, domain }) {
  const current = page in TABS ? page : "library";
  const tabs = Object.keys(TABS).map((name) => {
    const tab = link(name, { domain: thisTab.get("domain", overview.first_domain) }, title(name));
    tab.setAttribute("aria-current", name === current ? "page" : "false");
    return tab;
  });
  const choices = domainsFor(page, overview);
  const chooser = menu(named(choices), domain.id, (id) => go(current, { domain: id }));
  fill(
    header,
    h("span", "brand", h("img", { src: "icon.svg", alt: "" }), "mlqd"),
    h("nav", { className: "tabs", "aria-label": "Pages" }, ...tabs),
    choices.length > 1 && page in TABS && page !== "create" && field("Domain", chooser),
  );
}

/** @param {Element | null} control */
function nameOf(control) {
  return (
    control?.matches("a, button, input, select") &&
    (control.getAttribute("aria-label") ?? control.textContent)
  );
}

/**
 * Focuses the control that has this name, or else `main`, so that a keyboard user keeps their place
 * when a page is drawn again.
 * @param {ReturnType<typeof nameOf>} name
 */
function restoreFocus(name) {
  const controls = /** @type {HTMLElement[]} */ ([
    ...document.querySelectorAll("header select, main :is(a, button, input, select)"),
  ]);
  (controls.find((control) => name && nameOf(control) === name) ?? main).focus({
    preventScroll: true,
  });
}

/**
 * Shows the page that the address asks for. When the workbench has just loaded (`isArrival`), the
 * focus stays at the top, before the tabs.
 * @param {import("./types.js").Overview} overview
 */
async function show(overview, isArrival = false) {
  const focused = nameOf(document.activeElement);
  const signal = nextSignal();
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  const page = PAGES.has(path) ? path : "generate";
  const params = new URLSearchParams(query);
  const domain = chooseDomain(page, overview, params.get("domain"));
  const visit = { overview, domain, params, signal };
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.close();
  }
  document.title = `${title(page)} · mlqd`;
  drawHeader(page, visit);
  fill(main);
  if (!isArrival) {
    restoreFocus(focused);
  }
  try {
    const content = await PAGES.get(page)?.(visit);
    if (!signal.aborted) {
      const isUnmoved = document.activeElement === main;
      fill(main, content);
      if (isUnmoved) {
        restoreFocus(focused);
      }
    }
  } catch (error) {
    fill(main, emptyState(refusalIn(error)));
  }
}

// This listener shows any Refusal and ignores any abort, so an event handler can await a request
// without catching either.
addEventListener("unhandledrejection", (event) => {
  if (event.reason instanceof Refusal) {
    notify("error", event.reason.message);
  }
  if (event.reason instanceof Refusal || isAbort(event.reason)) {
    event.preventDefault();
  }
});

/**
 * A click on one of these controls puts something new under the pointer. This drops the second
 * click of a double click, which would act on the new thing.
 * @param {MouseEvent} event
 */
function dropSecondClick(event) {
  const target = /** @type {Element} */ (event.target);
  if (event.detail > 1 && target.closest(".once, .choosable, [type=submit], dialog .card")) {
    event.preventDefault();
    event.stopPropagation();
  }
}

addEventListener("click", dropSecondClick, { capture: true });

fetchOverview().then((overview) => {
  addEventListener("hashchange", () => show(overview));
  return show(overview, true);
});
