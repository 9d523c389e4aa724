// A Game lets the user play a Baba level. It knows no rules: at each turn, the server replays all
// the moves so far and answers with the state.
import { latestOnly, post } from "../../api.js";
import { button, fill, h, hint, row, setVariables } from "../../dom.js";
import { Board } from "../../parts/board.js";
import { runJob } from "../../parts/jobs.js";
import { paintTile, tileLabel, tileOf } from "../../parts/tile_pictures.js";
import { counted } from "../../words.js";

/** @typedef {import("./types.js").GameState} State */

const MOST_MOVES = 4095;
const SOLVING_SECONDS = 30;
const MILLISECONDS_A_MOVE = 130;

const MOVES = [
  { letter: "l", sign: "←", name: "Left", keys: ["arrowleft", "a"] },
  { letter: "u", sign: "↑", name: "Up", keys: ["arrowup", "w"] },
  { letter: "d", sign: "↓", name: "Down", keys: ["arrowdown", "s"] },
  { letter: "r", sign: "→", name: "Right", keys: ["arrowright", "d"] },
  { letter: "s", sign: "Wait", name: "Wait", keys: [" "] },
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
   * @param {(moves: string) => unknown} onWin
   */
  constructor(domain, { level, solution }, signal, onWin = () => {}) {
    this.domain = domain;
    this.puzzle = { domain: domain.id, level };
    this.onWin = onWin;
    this.nextSignal = latestOnly(signal);
    this.moves = "";
    this.isWon = false;
    this.board = new Board(domain, "The game");
    this.board.show(level.map((line) => line.replace(/[^_]/g, ".")));
    /** @type {Map<number, HTMLElement>} */
    this.sprites = new Map();
    this.status = h("p", { className: "verdict", role: "status" });
    this.rules = h("ul", { className: "chips", "aria-label": "Rules in force" });
    const pad = MOVES.map(({ letter, sign, name }) =>
      button(sign, () => this.move(letter), { "aria-label": name }),
    );
    this.element = h(
      "div",
      "stack game",
      this.board.element,
      this.status,
      this.rules,
      row(
        h("div", "joined", ...pad),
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
    const move = MOVES.find(({ keys }) => keys.includes(key));
    if (move && (key !== " " || event.target === this.board.element)) {
      this.move(move.letter);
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
    if (state.won) {
      this.onWin(state.moves);
    }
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
      sprite.title = tileLabel(this.domain, glyph, x, y);
      this.sprites.set(id, sprite);
      const layer = isPlayer ? 3 : name.endsWith("_word") ? 2 : 1;
      setVariables(paintTile(sprite, this.domain, glyph), { x, y, layer });
    }
    const count = counted(moves.length, "move");
    const standing = hasPlayer ? count : `${count}, and nothing is you`;
    this.say(won ? "good" : "", won ? `✓ Won in ${count}` : standing);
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
      const advice = from ? " from here. Take back some moves" : "";
      this.say("bad", `It cannot be won${advice}.`);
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
