// The Generate page shows a gallery of levels from a model. The user shapes them with targets for
// features, with a template, or by asking for variations of one level.
import { anySeed, download } from "../api.js";
import {
  button,
  emptyState,
  field,
  fill,
  h,
  hint,
  menu,
  PRIMARY,
  row,
  spread,
  stack,
  withSide,
} from "../dom.js";
import { go, link, noteAddress, queryOf, redraw } from "../links.js";
import { Editor } from "../parts/editor.js";
import { CARD_PIXELS, picture } from "../parts/pictures.js";
import { Results } from "../parts/results.js";
import { sliders } from "../parts/sliders.js";
import { ANY_TILE, isEditable, WorkingCopy } from "../parts/working_copy.js";
import { thisTab } from "../storage.js";
import { named } from "../words.js";

/** @typedef {import("../types.js").Visit} Visit */

const PAUSE_IN_PAINTING_MILLISECONDS = 200;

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
      " one now. ",
      tiles.length > 0 && link("create", {}, "Create"),
      tiles.length > 0 && " trains a model for a game of tiles. ",
      "To train a model from the command line and serve it:",
    ),
    h("pre", {}, commands.map((command) => `mlqd ${command}`).join("\n")),
  );
}

/**
 * Makes a panel that folds away. On a narrow screen it starts closed, so that the gallery shows.
 * @param {string} title
 * @param {HTMLElement} count
 * @param {...import("../dom.js").Child} children
 */
function drawer(title, count, ...children) {
  const open = matchMedia("(width >= 58rem)").matches;
  return h(
    "details",
    { className: "panel drawer", open },
    h("summary", {}, title, " ", count),
    stack(...children),
  );
}

/**
 * A Generator holds the page's settings. It keeps the seed and the level being varied in the
 * address, so that Back and a reload find a gallery again.
 */
class Generator {
  /** @param {Visit} visit @param {import("../types.js").Model[]} models */
  constructor(visit, models) {
    const { domain, params } = visit;
    const place = params.has("seed")
      ? params
      : new URLSearchParams(thisTab.get(`gallery.${domain.id}`, ""));
    this.visit = visit;
    this.seed = Number(place.get("seed") ?? anySeed());
    this.like = place.get("like")?.split("\n");
    this.models = models;
    this.model = models.find(({ id }) => id === thisTab.get(`model.${domain.id}`, "")) ?? models[0];
    /** @type {Record<string, number>} */
    this.targets = thisTab.get(`targets.${domain.id}`, {});
    this.change = h("input", {
      type: "range",
      min: 0.05,
      max: 1,
      step: 0.05,
      value: thisTab.get("change", 0.25),
      onchange: () => this.generate(),
    });
    const takesTemplate =
      isEditable(domain) && domain.tiles.every(({ glyph }) => glyph !== ANY_TILE);
    this.template = takesTemplate ? new WorkingCopy(domain, "template") : null;
    this.counts = [h("span", "hint"), h("span", "hint")];
    this.results = new Results(visit);
    const again = () => {
      this.seed = anySeed();
      history.pushState(null, "");
      this.generate();
    };
    this.element = withSide(
      [
        spread(
          row(button("Generate", again, PRIMARY), this.results.status),
          row(
            this.model.has_file &&
              button("Download model", () => download(`models/${this.model.id}/file`)),
            this.results.downloader,
          ),
        ),
        this.like && this.likePanel(this.like),
        this.results.cards,
      ],
      [this.template && this.templatePanel(this.template), this.featurePanel()],
      "controls",
    );
  }

  generate() {
    const { domain } = this.visit;
    const { seed, like, targets, template } = this;
    const place = { domain: domain.id, seed, ...(like && { like: like.join("\n") }) };
    noteAddress("generate", place);
    thisTab.set(`gallery.${domain.id}`, String(queryOf(place)));
    thisTab.set(`targets.${domain.id}`, targets);
    thisTab.set("change", this.change.valueAsNumber);
    const given = template?.paintedCount;
    [given, Object.keys(targets).length].forEach((count, index) =>
      fill(this.counts[index], count ? `(${count} set)` : ""),
    );
    this.results.request({
      model: this.model.id,
      seed,
      targets,
      template: given ? template?.rows : undefined,
      like,
      change: this.change.valueAsNumber,
    });
  }

  /** @param {string[]} level */
  likePanel(level) {
    const { domain } = this.visit;
    return h(
      "section",
      "panel like",
      picture(domain, { level, picture: "" }, "The level being varied", CARD_PIXELS),
      stack(h("h2", {}, "Variations of this level"), field("How much to change", this.change)),
      button("Stop varying", () => go("generate", { domain: domain.id, seed: anySeed() })),
    );
  }

  /** @param {WorkingCopy} template */
  templatePanel(template) {
    const { signal } = this.visit;
    const editor = new Editor(template, "The template", signal);
    let timer = 0;
    template.listeners.push(() => {
      clearTimeout(timer);
      timer = setTimeout(() => signal.aborted || this.generate(), PAUSE_IN_PAINTING_MILLISECONDS);
    });
    return drawer(
      "Paint a template",
      this.counts[0],
      hint("What you paint stays. The model chooses the rest."),
      editor.board.element,
      editor.palette(),
      row(editor.undo, editor.redo, editor.clear),
    );
  }

  featurePanel() {
    const { domain } = this.visit;
    const { model, models } = this;
    /** @param {string} setting @param {unknown} value */
    const reopenWith = (setting, value) => {
      thisTab.set(`${setting}.${domain.id}`, value);
      redraw();
    };
    return drawer(
      "Features",
      this.counts[1],
      models.length > 1 &&
        field(
          "Model",
          menu(named(models), model.id, (id) => reopenWith("model", id)),
        ),
      !model.ranges && hint("This model cannot aim, so targets are met by trying more levels."),
      sliders(domain, model, this.targets, () => this.generate()),
      row(button("Reset features", () => reopenWith("targets", {}))),
    );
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
  const generator = new Generator(visit, models);
  generator.generate();
  return generator.element;
}
