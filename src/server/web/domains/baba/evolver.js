// The Evolver panel shows which mechanics a level has, and evolves the working copy toward those
// that the user wants. A wish names one: "start_push", "end_push", or "push" for either time.
import { anySeed, latestOnly, post } from "../../api.js";
import { button, h, hint, labelled, menu, panel, row } from "../../dom.js";
import { counted } from "../../words.js";
import { solutionOf } from "./game.js";
import { MECHANICS } from "./mechanics.js";

// Each request is kept short, so that the user sees the level change and a pause takes effect soon.
const GENERATIONS_A_CALL = 40;
const SHORTEST_CALL_MILLISECONDS = 120;

/**
 * Makes the menu that says when a mechanic is wanted. Its value is wishes joined by commas.
 * @param {string} name
 * @param {string[]} wishes
 * @param {() => unknown} onChange
 */
function wishMenu(name, wishes, onChange) {
  const both = [`start_${name}`, `end_${name}`];
  const options = [
    ["", "–"],
    [both[0], "At the start"],
    [both[1], "At the end"],
    [name, "At either"],
    [both.join(), "At both"],
  ];
  const timed = both.filter((wish) => wishes.includes(wish)).join();
  return menu(options, timed || wishes.find((wish) => wish === name), onChange);
}

export class Evolver {
  /**
   * @param {import("../../parts/working_copy.js").WorkingCopy} copy
   * @param {string[]} wishes The menus start with these chosen.
   * @param {AbortSignal} signal
   * @param {{onWish: (wishes: string[]) => unknown, onRun: () => unknown, onStep: () => unknown}}
   *   hooks
   */
  constructor(copy, wishes, signal, hooks) {
    this.copy = copy;
    this.hooks = hooks;
    this.nextSignal = latestOnly(signal);
    this.isRunning = false;
    this.toggle = button("Run the evolver", () => (this.isRunning ? this.pause() : this.run()));
    this.status = hint("It reshapes the level toward the rules that you want.");
    this.lines = Object.entries(MECHANICS).map(([name, label]) => {
      const chooser = wishMenu(name, wishes, () => hooks.onWish(this.wishes));
      const [start, end] = [h("td"), h("td")];
      const cells = [start, end, h("td", {}, labelled(`Want ${label}`, chooser))];
      const element = h("tr", {}, h("th", { scope: "row" }, label), ...cells);
      return { name, chooser, start, end, element };
    });
    const heads = ["Rule", "Start", "End", "Wanted"].map((text) => h("th", { scope: "col" }, text));
    this.element = panel(
      "Rules and evolver",
      h("table", "mechanics", h("tr", {}, ...heads), ...this.lines.map(({ element }) => element)),
      row(this.toggle),
      this.status,
    );
    // Any other change pauses the evolver, which would otherwise overwrite the user's edit.
    copy.listeners.push((source) => source === this || this.pause());
  }

  get wishes() {
    return this.lines.flatMap(({ chooser }) => chooser.value.split(",").filter(Boolean));
  }

  /**
   * Ticks the mechanics that the level has. `end` is null until a solution is known.
   * @param {string[]} start
   * @param {string[] | null} end
   */
  showMechanics(start, end) {
    for (const line of this.lines) {
      line.start.textContent = start.includes(line.name) ? "✓" : "";
      line.end.textContent = end ? (end.includes(line.name) ? "✓" : "") : "?";
      line.end.className = end ? "" : "unknown";
    }
  }

  pause() {
    this.isRunning = false;
    this.toggle.textContent = "Run the evolver";
    this.nextSignal();
  }

  /** Evolves the working copy until it is paused. The whole run is one step of undo. */
  async run() {
    const { copy } = this;
    this.hooks.onRun();
    const signal = this.nextSignal();
    this.isRunning = true;
    this.toggle.textContent = "Pause the evolver";
    let amends = false;
    for (let generations = GENERATIONS_A_CALL; !signal.aborted; generations += GENERATIONS_A_CALL) {
      const body = {
        domain: copy.domain.id,
        level: copy.rows,
        want: this.wishes,
        generations: GENERATIONS_A_CALL,
        seed: anySeed(),
      };
      const rest = new Promise((resolve) => setTimeout(resolve, SHORTEST_CALL_MILLISECONDS));
      const best = await post("baba/evolve", body, signal).catch((error) => {
        if (!signal.aborted) {
          this.pause();
        }
        throw error;
      });
      amends =
        copy.change(
          { rows: best.level, origin: "generated", ...solutionOf(best) },
          { source: this, amends },
        ) || amends;
      this.hooks.onStep();
      const lack = best.missing
        ? `${counted(best.missing, "wanted rule")} missing`
        : "no wanted rule missing";
      this.status.textContent = `${counted(generations, "generation")}: ${lack}; fitness ${best.fitness.toFixed(2)}, where lower is better.`;
      await rest;
    }
  }
}
