// This file says in words what the server made of a painted level.
import { h } from "../dom.js";
import { title } from "../words.js";

/**
 * Says whether the level is feasible. Its problems are numbered as Board.showBlame numbers tiles.
 * @param {import("../types.js").Verdict} verdict
 */
export function verdictOn({ feasible, problems }) {
  return feasible
    ? [h("p", "verdict good", "✓ Feasible")]
    : [
        h("p", "verdict bad", "✗ Not feasible yet"),
        h("ol", "problems", ...problems.map((problem) => h("li", {}, title(problem)))),
      ];
}
