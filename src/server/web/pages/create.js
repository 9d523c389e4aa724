// The Create page makes a new game. The user paints or opens a few examples, chooses tiles and rules,
// and trains a model, which the other pages can then use.
import { latestOnly, post, Refusal, refusalIn, saveAs } from "../api.js";
import {
  button,
  field,
  fill,
  h,
  hint,
  labelled,
  menu,
  PRIMARY,
  panel,
  row,
  spread,
  stack,
  withSide,
} from "../dom.js";
import { go, link, redraw } from "../links.js";
import { fetchOverview, withOps } from "../overview.js";
import { Editor } from "../parts/editor.js";
import { blankGame, Game } from "../parts/game.js";
import { levelPanel, rulePanel, tilePanel } from "../parts/game_panels.js";
import { runJob } from "../parts/jobs.js";
import { notify } from "../parts/notices.js";
import { openButton } from "../parts/opening.js";
import { verdictOn } from "../parts/verdict.js";
import { isEditable, WorkingCopy } from "../parts/working_copy.js";
import { thisTab } from "../storage.js";

/** @typedef {import("../types.js").Visit} Visit */

const PAUSE_IN_PAINTING_MILLISECONDS = 150;
const EFFORTS = [
  ["1000", "A trial: under a minute"],
  ["", "In full: five to ten minutes"],
];

/**
 * Trains a model, and goes on if the user turns to another page meanwhile.
 * @param {Visit} visit
 * @param {Game} game
 * @param {string} levels
 */
async function train({ overview }, game, levels) {
  const before = (await fetchOverview()).models.length;
  const body = { definition: game.request, levels: Number(levels) || undefined };
  const { signal } = new AbortController();
  await runJob(`Making ${game.definition.name}`, "models", body, { signal, isLong: true });
  const model = Object.assign(overview, await fetchOverview()).models[before];
  if (!model) {
    throw new Refusal("The training ended without a model.");
  }
  thisTab.set(`model.${model.domain}`, model.id);
  if (location.hash.startsWith("#/create")) {
    go("generate", { domain: model.domain });
  } else {
    notify("news", link("generate", { domain: model.domain }, model.domain), " is trained.");
  }
}

class Workshop {
  /** @param {Visit} visit */
  constructor(visit) {
    this.visit = visit;
    this.game = new Game();
    this.shown = Math.min(thisTab.get("example", 0), this.game.definition.examples.length - 1);
    this.verdict = h("div", { className: "stack", role: "status" });
    this.obstacle = h("p", { className: "verdict bad", role: "status" });
    this.nextSignal = latestOnly(visit.signal);
    /** @type {Editor | null} */
    this.editor = null;
  }

  /** @param {() => unknown} edit */
  change(edit) {
    edit();
    this.game.store();
    redraw();
  }

  /** @param {() => unknown} edit */
  adjust(edit) {
    edit();
    this.game.store();
    this.check();
  }

  /** Shows what stands in the way of training, and which rules the example on the board breaks. */
  async check() {
    const { game, editor } = this;
    if (!game.request.examples && game.definition.constraints.some((rule) => rule.style)) {
      fill(this.obstacle, "A style needs an example.");
      return;
    }
    const body = { definition: game.request, level: editor?.copy.rows };
    try {
      const { contradiction, card } = await post("check", body, this.nextSignal());
      fill(
        this.obstacle,
        contradiction && `${contradiction[0].toUpperCase()}${contradiction.slice(1)}.`,
      );
      editor?.board.showBlame(card.blame);
      fill(this.verdict, ...(card ? verdictOn(card) : []));
    } catch (error) {
      fill(this.obstacle, refusalIn(error));
    }
  }

  /** @param {File[]} files */
  async open(files) {
    const paths = await this.game.open(files).finally(() => this.change(() => {}));
    if (paths.length > 0) {
      notify("news", `Now open its examples: ${paths.join(", ")}`);
    }
  }

  toolbar() {
    const { game } = this;
    const others = this.visit.overview.domains.filter(({ kind }) => kind === "tiles");
    const starts = [
      ["", "Start from…"],
      ["*blank", "A blank game"],
      ...others.map(({ id }) => [id, id]),
      ["*before", "The game before this"],
    ];
    /** @param {string} id */
    const start = (id) => {
      if (id === "*before") {
        game.restore();
        return;
      }
      const definition = others.find((each) => each.id === id)?.definition ?? blankGame();
      game.replace(definition.examples ? { ...definition, features: undefined } : definition);
      if (id === "*blank") {
        game.addExample();
      }
    };
    const save = () =>
      saveAs(
        new Blob([`${JSON.stringify(game.request, null, 2)}\n`]),
        `${game.definition.name}.json`,
      );
    return row(
      labelled(
        "Start from",
        menu(starts, "", (id) => this.change(() => start(id))),
      ),
      openButton("Open files", (files) => this.open(files), true),
      button("Download definition", save),
    );
  }

  exampleChooser() {
    const { game, shown } = this;
    const { examples } = game.definition;
    const names = examples.map((_, index) => [
      String(index),
      `Example ${index + 1} of ${examples.length}`,
    ]);
    const add = () => {
      game.addExample();
      thisTab.set("example", examples.length - 1);
    };
    const remove = () => {
      game.replace(game.definition);
      game.definition.examples.splice(shown, 1);
    };
    return row(
      shown >= 0 &&
        labelled(
          "Example",
          menu(names, String(shown), (index) =>
            this.change(() => thisTab.set("example", Number(index))),
          ),
        ),
      button("Add example", () => this.change(add)),
      shown >= 0 && button("Remove example", () => this.change(remove), { className: "once" }),
    );
  }

  /** @param {import("../types.js").Domain | null} drawn The game's tiles, if they are valid. */
  easel(drawn) {
    const { examples } = this.game.definition;
    const rows = examples[this.shown];
    const domain = drawn && rows && { ...drawn, width: rows[0].length, height: rows.length };
    if (!domain || !isEditable(domain)) {
      return [
        hint(
          rows
            ? "This example cannot be painted here."
            : "Add an example, or open files of levels.",
        ),
      ];
    }
    const copy = new WorkingCopy(domain, "example");
    copy.history = { versions: [{ rows, origin: "hand" }], at: 0 };
    let timer = 0;
    copy.listeners.push(() => {
      examples[this.shown] = copy.rows;
      this.game.store();
      clearTimeout(timer);
      timer = setTimeout(() => this.check(), PAUSE_IN_PAINTING_MILLISECONDS);
    });
    this.editor = new Editor(copy, "The example", this.visit.signal);
    return [
      spread(this.editor.toolbar(), this.editor.palette()),
      this.editor.board.element,
      this.verdict,
    ];
  }

  trainingPanel() {
    const effort = menu(EFFORTS, thisTab.get("effort", "1000"), (value) =>
      thisTab.set("effort", value),
    );
    const start = () => train(this.visit, this.game, effort.value);
    return panel(
      "Train",
      this.obstacle,
      row(
        field("How long", effort),
        button("Train", start, { className: `${PRIMARY.className} once` }),
      ),
      hint("A model lasts until the server stops, so download it from Generate to keep it."),
    );
  }
}

/** @param {Visit} visit */
export async function createPage(visit) {
  const workshop = new Workshop(visit);
  const { game } = workshop;
  const drawn = await post(
    "check",
    { definition: { tiles: game.definition.tiles } },
    visit.signal,
  ).then(
    ({ domain }) => withOps(domain),
    (error) => (refusalIn(error), null),
  );
  const change = workshop.change.bind(workshop);
  const page = withSide(
    [
      stack(
        hint(
          "Paint one to three example levels, choose the rules, and train a generator of more like them.",
        ),
        spread(workshop.toolbar(), workshop.exampleChooser()),
      ),
      ...workshop.easel(drawn),
      workshop.trainingPanel(),
    ],
    [
      levelPanel(game, change, workshop.adjust.bind(workshop)),
      tilePanel(game, drawn?.tiles ?? [], change),
      rulePanel(game, change),
    ],
    "broad",
  );
  workshop.check();
  return page;
}
