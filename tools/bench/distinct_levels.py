"""distinct_levels.py FILE: counts the distinct mazes or dungeons in a .json file of levels.

The measure follows the PCG Benchmark (Khalifa and others, 2025): while any two levels are alike,
drop the one that is like the most others. docs/game.md says when two levels are alike.
"""

import json
import sys
from collections import deque
from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from itertools import combinations
from pathlib import Path
from typing import TypeVar

Level = list[str]
Cell = tuple[int, int]
Item = TypeVar("Item")

LEAST_MAZE_DIFFERENCE = 0.4
LEAST_SOLUTION_DIFFERENCE = 0.3


def count_distinct(items: Sequence[Item], are_alike: Callable[[Item, Item], bool]) -> int:
    twins: dict[int, set[int]] = {index: set() for index in range(len(items))}
    for first, second in combinations(twins, 2):
        if are_alike(items[first], items[second]):
            twins[first].add(second)
            twins[second].add(first)
    while any(twins.values()):
        worst = max(twins, key=lambda index: len(twins[index]))
        for other in twins.pop(worst):
            twins[other].remove(worst)
    return len(twins)


def shortest_path(level: Level, start: str, goal: str, walls: str) -> list[Cell]:
    glyphs = {(x, y): glyph for y, row in enumerate(level) for x, glyph in enumerate(row)}
    paths = deque([cell] for cell, glyph in glyphs.items() if glyph == start)
    while glyphs[paths[0][-1]] != goal:
        path = paths.popleft()
        x, y = path[-1]
        for step in (x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1):
            if step in glyphs and glyphs[step] not in walls + start:
                paths.append([*path, step])
                glyphs[step] = goal if glyphs[step] == goal else start
    return paths[0]


def solution(level: Level) -> list[Cell]:
    """The way to the key and on to the door, mirrored to start at the top left."""
    cells = shortest_path(level, "P", "K", "#D") + shortest_path(level, "K", "D", "#")
    width, height = len(level[0]), len(level)
    flips_x, flips_y = cells[0][0] > width / 2, cells[0][1] > height / 2
    return [(width - 1 - x if flips_x else x, height - 1 - y if flips_y else y) for x, y in cells]


def tiles_are_alike(first: str, second: str) -> bool:
    differing = sum(a != b for a, b in zip(first, second, strict=True))
    return differing < LEAST_MAZE_DIFFERENCE * len(first)


def cells_are_alike(first: set[Cell], second: set[Cell]) -> bool:
    return 2 * len(first & second) > (1 - LEAST_SOLUTION_DIFFERENCE) * (len(first) + len(second))


def texts_are_alike(first: str, second: str) -> bool:
    return SequenceMatcher(None, first, second).ratio() > 1 - LEAST_SOLUTION_DIFFERENCE


def main() -> None:
    content = json.loads(Path(sys.argv[1]).read_text())
    levels: list[Level] = content["levels"]
    if content["domain"]["name"] == "dungeon":
        solutions = [solution(level) for level in levels]
        by_cells = count_distinct([set(cells) for cells in solutions], cells_are_alike)
        texts = ["".join(f"{x},{y}|" for x, y in cells) for cells in solutions]
        by_text = count_distinct(texts, texts_are_alike)
        print(f"Of {len(levels)} dungeons, {by_cells} differ in cells and {by_text} as text.")
    else:
        distinct = count_distinct(["".join(level) for level in levels], tiles_are_alike)
        print(f"Of {len(levels)} levels, {distinct} differ in tiles.")


if __name__ == "__main__":
    main()
