// The Baba page lets the user edit, play and evolve a puzzle. The puzzle can be saved once the
// server has replayed moves that win it.
import { latestOnly, post } from "../../api.js";
import { button, fill, group, h, hint, panel, PRIMARY, row, stack, withSide } from "../../dom.js";
import { noteAddress } from "../../links.js";
import { downloader } from "../../parts/downloads.js";
import { Editor } from "../../parts/editor.js";
import { offerToSave } from "../../parts/saving.js";
import { WorkingCopy } from "../../parts/working_copy.js";
import { counted } from "../../words.js";
import { Evolver } from "./evolver.js";
import { Game } from "./game.js";
import { startFrom, startingPoints } from "./starting_points.js";

/** @typedef {import("../../types.js").Visit} Visit */

class Workshop {
  /** @param {Visit} visit @param {WorkingCopy} copy */
  constructor({ domain, params, signal }, copy) {
    const editor = new Editor(copy, "The level", signal);
    this.copy = copy;
    this.nextGame = latestOnly(signal);
    this.nextCheck = latestOnly(signal);
    this.isProven = false;
    this.editing = stack(editor.toolbar(), editor.board.element, editor.palette(), Editor.keys());
    this.stage = h("div");
    this.modes = [
      button("Edit", () => this.setPlaying(false)),
      button("Play", () => this.setPlaying(true)),
    ];
    this.proof = h("p", { role: "status" });
    this.save = button("Save to library", () => this.offerToSave(), PRIMARY);
    this.evolver = new Evolver(copy, params.get("want")?.split(",") ?? [], signal, {
      onRun: () => this.setPlaying(false),
      onStep: () => this.check(),
      onWish: (wishes) => noteAddress("baba", { domain: domain.id, want: wishes.join() }),
    });
    copy.listeners.push((source) => {
      this.setPlaying(false);
      return source === this.evolver || this.check();
    });
    this.setPlaying(false);
    const modes = group("group", "Mode", "joined modes", this.modes);
    this.element = withSide(
      [row(modes, hint("Three words in a line make a rule, and words can be pushed.")), this.stage],
      [
        startingPoints(copy, () => this.evolver.wishes),
        this.evolver.element,
        panel(
          "Keep it",
          this.proof,
          row(
            this.save,
            downloader(domain, () => [this.card]),
          ),
        ),
      ],
    );
  }

  get card() {
    return { level: this.copy.rows, solution: this.isProven ? this.copy.version.solution : null };
  }

  offerToSave() {
    this.evolver.pause();
    offerToSave(this.copy.domain, this.card, this.copy.version.origin);
  }

  /** @param {string} moves */
  adopt(moves) {
    this.copy.setExtras({ solution: moves });
    return this.check();
  }

  async check() {
    const { rows, solution } = this.copy.version;
    const body = { domain: this.copy.domain.id, level: rows, moves: solution ?? "" };
    /** @type {import("./types.js").GameState} */
    const { won, moves, start, end } = await post("baba/play", body, this.nextCheck());
    this.isProven = won;
    this.save.disabled = !won;
    this.evolver.showMechanics(start, won ? end : null);
    this.proof.className = won ? "verdict good" : "hint";
    this.proof.textContent = won
      ? `✓ It can be won in ${counted(moves.length, "move")}.`
      : "To save it, first win it in Play, or have the solver do so.";
  }

  /** @param {boolean} isPlaying */
  setPlaying(isPlaying) {
    const signal = this.nextGame();
    this.modes.forEach((mode, index) =>
      mode.setAttribute("aria-pressed", String(index === Number(isPlaying))),
    );
    if (isPlaying) {
      this.evolver.pause();
      const game = new Game(this.copy.domain, this.card, signal, (moves) => this.adopt(moves));
      fill(this.stage, game.element);
      game.board.element.focus({ preventScroll: true });
    } else if (this.stage.firstChild !== this.editing) {
      fill(this.stage, this.editing);
    }
  }
}

/** @param {Visit} visit */
export async function babaPage(visit) {
  const copy = new WorkingCopy(visit.domain, "level");
  if (copy.isNew) {
    await startFrom(copy, "basic");
  }
  const workshop = new Workshop(visit, copy);
  await workshop.check();
  return workshop.element;
}
