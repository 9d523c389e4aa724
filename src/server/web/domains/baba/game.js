// A Game lets the user play a Baba level. It knows no rules: at each turn, the server replays all
// the moves so far and answers with the state.
import { latestOnly, post } from "../../api.js";
import { button, fill, h, hint, row, setVariables } from "../../dom.js";
import { Board } from "../../parts/board.js";
import { runJob } from "../../parts/jobs.js";
import { paintTile, tileOf } from "../../parts/tile_pictures.js";
import { counted } from "../../words.js";

/** @typedef {import("./types.js").GameState} State */

const MOST_MOVES = 4095;
const SOLVING_SECONDS = 30;
const MILLISECONDS_A_MOVE = 130;

/** @type {Record<string, string>} */
const MOVE_KEYS = {
  arrowleft: "l",
  arrowup: "u",
  arrowdown: "d",
  arrowright: "r",
  a: "l",
  w: "u",
  s: "d",
  d: "r",
  " ": "s",
};
const PAD = [
  ["←", "l", "Left"],
  ["↑", "u", "Up"],
  ["↓", "d", "Down"],
  ["→", "r", "Right"],
  ["Wait", "s", "Wait"],
];

/**
 * Returns an object to spread, which holds the puzzle's solution if it has one. A solution stays
 * with a level through later edits, because it may still win.
 * @param {import("./types.js").Puzzle} puzzle
 */
export function solutionOf({ solution }) {
  return solution ? { solution } : {};
}

export class Game {
  /**
   * @param {import("../../types.js").Domain} domain
   * @param {import("./types.js").Puzzle} card
   * @param {AbortSignal} signal
   * @param {(state: State) => unknown} onTurn
   */
  constructor(domain, { level, solution }, signal, onTurn = () => {}) {
    this.domain = domain;
    this.puzzle = { domain: domain.id, level };
    this.onTurn = onTurn;
    this.nextSignal = latestOnly(signal);
    this.moves = "";
    this.isWon = false;
    this.board = new Board(domain, "The game");
    this.board.show(level.map((line) => line.replace(/[^_]/g, ".")));
    /** @type {Map<number, HTMLElement>} */
    this.sprites = new Map();
    this.status = h("p", { className: "verdict", role: "status" });
    this.rules = h("ul", { className: "chips", "aria-label": "Rules in force" });
    this.element = h(
      "div",
      "stack game",
      this.board.element,
      this.status,
      this.rules,
      row(
        h(
          "div",
          "joined",
          ...PAD.map(([sign, move, name]) =>
            button(sign, () => this.move(move), { "aria-label": name }),
          ),
        ),
        button("Take back", () => this.play(this.moves.slice(0, -1))),
        button("Restart", () => this.play("")),
        button("Solve from here", () => this.solve()),
        solution &&
          button("Watch the solution", () => this.animate("", solution, this.nextSignal())),
      ),
      hint("Arrows or WASD move, Space waits, Z takes back and R restarts."),
    );
    this.element.onkeydown = (event) => this.onKey(event);
    this.play("");
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const key = event.ctrlKey || event.metaKey || event.altKey ? "" : event.key.toLowerCase();
    if (key in MOVE_KEYS && (key !== " " || event.target === this.board.element)) {
      this.move(MOVE_KEYS[key]);
    } else if (key === "z" || key === "r") {
      this.play(key === "z" ? this.moves.slice(0, -1) : "");
    } else {
      return;
    }
    event.preventDefault();
  }

  /** @param {string} letter */
  move(letter) {
    if (!this.isWon && this.moves.length < MOST_MOVES) {
      this.play(this.moves + letter);
    }
  }

  /** @param {string} moves */
  async play(moves, signal = this.nextSignal()) {
    this.moves = moves;
    this.isWon = false;
    /** @type {State} */
    const state = await post("baba/play", { ...this.puzzle, moves }, signal);
    this.moves = state.moves;
    this.isWon = state.won;
    this.draw(state);
    this.onTurn(state);
  }

  /** @param {State} state */
  draw({ won, moves, pieces, end_rules }) {
    for (const sprite of this.sprites.values()) {
      sprite.hidden = !pieces.some(({ id }) => this.sprites.get(id) === sprite);
    }
    let hasPlayer = false;
    for (const { id, glyph, x, y } of pieces) {
      const sprite = this.sprites.get(id) ?? this.board.element.appendChild(h("div", "tile piece"));
      const name = tileOf(this.domain, glyph)?.name ?? "";
      const isPlayer = end_rules.includes(`${name}-is-you`);
      hasPlayer ||= isPlayer;
      sprite.title = `${name.replace("_", " ")}, row ${y + 1}, column ${x + 1}`;
      this.sprites.set(id, sprite);
      setVariables(paintTile(sprite, this.domain, glyph), {
        x,
        y,
        layer: isPlayer ? 3 : name.endsWith("_word") ? 2 : 1,
      });
    }
    const count = counted(moves.length, "move");
    this.say(
      won ? "good" : "",
      won ? `✓ Won in ${count}` : hasPlayer ? count : `${count}, and nothing is you`,
    );
    fill(this.rules, ...end_rules.map((rule) => h("li", {}, rule.replaceAll("-", " "))));
  }

  /** @param {string} tone @param {string} text */
  say(tone, text) {
    this.status.className = `verdict ${tone}`;
    this.status.textContent = text;
  }

  async solve() {
    const [signal, from] = [this.nextSignal(), this.moves];
    const body = { ...this.puzzle, moves: from, seconds: SOLVING_SECONDS };
    /** @type {State} */
    const { won, outcome, moves } = await runJob("Solving", "baba/solve", body, { signal });
    if (won) {
      await this.animate(from, moves, signal);
    } else if (outcome === "unsolvable") {
      this.say(
        "bad",
        from ? "It cannot be won from here. Take back some moves." : "It cannot be won.",
      );
    } else {
      this.say("bad", `The solver ran ${outcome}. Play some of it yourself, and ask again.`);
    }
  }

  /**
   * Plays on from the moves `from` to the moves `to`, one at a time. A move by the user aborts
   * `signal`, which ends this.
   * @param {string} from
   * @param {string} to
   * @param {AbortSignal} signal
   */
  async animate(from, to, signal) {
    for (let length = from.length; length <= to.length; length++) {
      await this.play(to.slice(0, length), signal);
      await new Promise((resolve) => setTimeout(resolve, MILLISECONDS_A_MOVE));
      if (signal.aborted) {
        return;
      }
    }
  }
}
