"""Makes and mutates the 8x8 sketches of docs/sketch.md in NumPy, as uint8 [maps, 64]."""

import numpy as np

from workload import Integers

SIDE = 8
TILES = SIDE * SIDE
FLOOR, WALL, RESOURCE, BASE = range(4)
BASES, FEWEST_RESOURCES, MOST_RESOURCES = 2, 4, 10
FEWEST_CHANGES, MOST_CHANGES = 4, 12
BITS = np.uint64(1) << np.arange(TILES, dtype=np.uint64)


def neighbours_of(tile: int) -> list[int]:
    row, column = divmod(tile, SIDE)
    around = (row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)
    return [r * SIDE + c for r, c in around if 0 <= r < SIDE and 0 <= c < SIDE]


# For each tile, twelve steps to a neighbour: two, three or four of them all repeat evenly.
STEPS = np.array(
    [np.resize(neighbours_of(tile), 12) - tile for tile in range(TILES)], np.int8
).T.copy()


def random_maps(count: int, random: np.random.Generator) -> Integers:
    resources = random.integers(FEWEST_RESOURCES, MOST_RESOURCES + 1, (count, 1))
    maps = np.where(np.arange(TILES) < BASES + resources, RESOURCE, FLOOR).astype(np.uint8)
    maps[:, :BASES] = BASE
    return random.permuted(maps, axis=1)


def mutate(maps: Integers, random: np.random.Generator) -> None:
    """Earlier maps get more changes, so that each pass is over a prefix. Give them unordered."""
    changes = random.integers(FEWEST_CHANGES, MOST_CHANGES + 1, len(maps))
    flat, starts = maps.reshape(-1), np.arange(len(maps)) * TILES
    picked = np.zeros(len(maps), np.uint64)
    for change in range(MOST_CHANGES):
        count = np.count_nonzero(changes > change)
        tile = random.integers(TILES, size=count)
        repeats = np.flatnonzero(picked[:count] & BITS.take(tile) != 0)
        while len(repeats):
            tile[repeats] = redrawn = random.integers(TILES, size=len(repeats))
            repeats = repeats[picked[repeats] & BITS.take(redrawn) != 0]
        picked[:count] |= BITS.take(tile)

        # A flip is a swap of the tile with its own opposite.
        here = starts[:count] + tile
        kind = flat.take(here)
        choice = random.integers(2 * len(STEPS), size=count, dtype=np.uint16)
        flips = (choice & 1 == 1) & (kind <= WALL)
        there = here + STEPS.take((choice >> 1) * TILES + tile) * ~flips
        flat[here] = flat.take(there)
        flat[there] = kind ^ flips
