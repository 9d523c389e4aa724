// A gallery from a model, to order.
import { latestOnly, refusalIn } from "../api.js";
import { button, emptyState, field, fill, h, hint, menu, PRIMARY, row } from "../dom.js";
import { go, link } from "../links.js";
import { details, moreLikeThis, openDetails } from "../parts/details.js";
import { downloader } from "../parts/downloads.js";
import { Draft, isEditable } from "../parts/draft.js";
import { Editor } from "../parts/editor.js";
import { caption } from "../parts/figures.js";
import { runJob } from "../parts/jobs.js";
import { CARD_PIXELS, gallery, picture } from "../parts/pictures.js";
import { sliders } from "../parts/sliders.js";
import { thisTab } from "../storage.js";
import { counted, named } from "../words.js";

/**
 * @typedef {import("../types.js").Visit} Visit
 * @typedef {import("../types.js").Card} Card
 */

const GALLERY_SIZE = 12;
const PAUSE_IN_PAINTING_MILLISECONDS = 200;

/** @param {import("../types.js").Domain} domain @param {string} setting @param {unknown} value */
function reopenWith({ id }, setting, value) {
  thisTab.set(`${setting}.${id}`, value);
  go("generate", { domain: id });
}

/** @param {import("../types.js").Domain} domain */
function noModel({ id, tiles }) {
  const commands =
    tiles.length > 0
      ? ["run --domain DEFINITION.json", "serve mlqd-run"]
      : [
          `illuminate --domain ${id} -o archive.h5 --history levels.h5`,
          "train levels.h5 -o model.h5 --dim 64 --ffn 64",
          "serve model.h5",
        ];
  return emptyState(
    `There is no ${id} model here`,
    hint(
      "A search needs none, so you can ",
      link("explore", { domain: id }, "explore"),
      " or ",
      link("steer", { domain: id }, "steer"),
      " one now. To train a model and serve it:",
    ),
    h("pre", {}, commands.map((command) => `mlqd ${command}`).join("\n")),
  );
}

/**
 * On a narrow screen it starts closed, so that the gallery shows.
 * @param {string} title
 * @param {...import("../dom.js").Child} children
 */
function drawer(title, ...children) {
  const open = matchMedia("(width >= 58rem)").matches;
  return h(
    "details",
    { className: "panel drawer", open },
    h("summary", {}, title),
    h("div", "stack", ...children),
  );
}

/** @param {Visit} visit @param {Card} card @param {number} number @param {string[]} captioned */
function galleryCard(visit, card, number, captioned) {
  const name = `Level ${number}`;
  const open = () => openDetails(visit, name, (inner) => details(inner, card));
  return h(
    "article",
    "card",
    h(
      "button",
      { className: "plain", onclick: open },
      picture(visit.domain, card, name, CARD_PIXELS),
    ),
    caption(visit.domain, card.features, captioned),
    moreLikeThis(visit, card),
  );
}

/** @param {Draft} locks @param {AbortSignal} signal @param {() => unknown} onChange */
function lockPanel(locks, signal, onChange) {
  const editor = new Editor(locks, "Locked tiles", signal);
  let timer = 0;
  locks.listeners.push(() => {
    clearTimeout(timer);
    timer = setTimeout(onChange, PAUSE_IN_PAINTING_MILLISECONDS);
  });
  return drawer(
    "Lock tiles",
    hint("What you paint stays. The model fills the rest."),
    editor.board.element,
    editor.palette(),
    row(editor.undo, editor.redo, editor.clear),
  );
}

/**
 * @param {Visit} visit
 * @param {import("../types.js").Pictured} like
 * @param {HTMLInputElement} change
 */
function likePanel({ domain }, like, change) {
  return h(
    "section",
    "panel like",
    picture(domain, like, "The level being varied"),
    h("div", "stack", h("h2", {}, "Variations of this level"), field("How much to change", change)),
    button("Stop varying", () => reopenWith(domain, "like", null)),
  );
}

/** A gallery that shows the answer to the latest order. */
class Results {
  /** @param {Visit} visit */
  constructor(visit) {
    this.visit = visit;
    this.cards = gallery(visit.domain);
    this.status = h("p", { role: "status" });
    this.nextSignal = latestOnly(visit.signal);
    /** @type {Card[]} */
    this.levels = [];
  }

  /** @param {{targets: Record<string, number>} & Record<string, unknown>} order */
  async request(order) {
    const { visit, cards, status } = this;
    const aimedAt = Object.keys(order.targets).slice(0, 3);
    const usual = visit.domain.kind === "baba" ? ["solution_length"] : visit.domain.axes;
    const body = {
      ...order,
      count: GALLERY_SIZE,
      unique: true,
      pictures: visit.domain.tiles.length === 0,
    };
    const began = performance.now();
    try {
      const answer = await runJob("Generating", "sample", body, { signal: this.nextSignal() });
      const time = Math.round(performance.now() - began);
      const misses = answer.off_target ? `; ${answer.off_target} could not reach the targets` : "";
      this.levels = answer.levels;
      fill(
        cards,
        ...this.levels.map((card, index) =>
          galleryCard(visit, card, index + 1, aimedAt.length ? aimedAt : usual),
        ),
      );
      fill(status, `${counted(this.levels.length, "level")} in ${time} ms${misses}`).className =
        "hint";
      cards.classList.remove("stale");
    } catch (error) {
      fill(status, refusalIn(error)).className = "verdict bad";
      cards.classList.add("stale");
    }
  }
}

/** @param {Visit} visit */
export function generatePage(visit) {
  const { overview, domain } = visit;
  const models = overview.models
    .filter((each) => each.domain === domain.id)
    .sort((a, b) => Number(a.shipped) - Number(b.shipped));
  if (models.length === 0) {
    return noModel(domain);
  }
  const model = models.find(({ id }) => id === thisTab.get(`model.${domain.id}`, "")) ?? models[0];
  /** @type {Record<string, number>} */
  const targets = thisTab.get(`targets.${domain.id}`, {});
  /** @type {import("../types.js").Pictured | null} */
  const like = thisTab.get(`like.${domain.id}`, null);
  const change = h("input", {
    type: "range",
    min: 0.05,
    max: 1,
    step: 0.05,
    value: thisTab.get("change", 0.25),
    onchange: generate,
  });
  const locks = isEditable(domain) ? new Draft(domain, "locks") : null;
  const results = new Results(visit);

  function generate() {
    thisTab.set(`targets.${domain.id}`, targets);
    thisTab.set("change", change.valueAsNumber);
    const template = locks && !locks.isBare ? locks.rows : undefined;
    results.request({
      model: model.id,
      targets,
      template,
      like: like?.level,
      change: change.valueAsNumber,
    });
  }

  const chooser = menu(named(models), model.id, (id) => reopenWith(domain, "model", id));
  generate();
  return h(
    "div",
    "with-side",
    h(
      "div",
      "stack",
      h(
        "div",
        "row apart",
        row(button("Generate", generate, PRIMARY), results.status),
        downloader(domain, () => results.levels, "Download all"),
      ),
      like && likePanel(visit, like, change),
      results.cards,
    ),
    h(
      "aside",
      "stack controls",
      locks && lockPanel(locks, visit.signal, generate),
      drawer(
        "Features",
        models.length > 1 && field("Model", chooser),
        !model.ranges && hint("This model cannot aim, so targets are met by trying more levels."),
        sliders(domain, model, targets, generate),
        row(button("Reset features", () => reopenWith(domain, "targets", {}))),
      ),
    ),
  );
}
