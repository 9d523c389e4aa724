"""The feasibility and features of a batch of sketches in NumPy.

Paths are followed on bitboards: uint64 [maps], with a bit for each tile.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from numpy_sketch import BASE, BASES, BITS, FLOOR, RESOURCE, SIDE, TILES, WALL
from workload import Floats, Integers

SAFE_PERCENT = 35
NOT_FIRST_COLUMN, NOT_LAST_COLUMN = np.uint64(0xFEFEFEFEFEFEFEFE), np.uint64(0x7F7F7F7F7F7F7F7F)


def pack(chosen: Integers) -> Integers:
    return np.packbits(chosen, bitorder="little").view(np.uint64)


def unpack(boards: Integers) -> Integers:
    return np.unpackbits(boards.view(np.uint8), bitorder="little").reshape(-1, TILES)


def count(chosen: Integers) -> Integers:
    return np.bitwise_count(pack(chosen))


def lowest_bit(boards: Integers) -> Integers:
    return boards & -boards


def grow(region: Integers, within: Integers) -> Integers:
    grown = (region << 1) & NOT_FIRST_COLUMN
    grown |= (region >> 1) & NOT_LAST_COLUMN
    grown |= region << SIDE
    grown |= region >> SIDE
    grown |= region
    grown &= within
    return grown


def flood(region: Integers, within: Integers) -> Integers:
    for _ in range(SIDE):
        region = grow(region, within)
    grown = grow(region, within)
    growing = np.flatnonzero(grown != region)
    if len(growing):
        grown[growing] = flood(grown[growing], within[growing])
    return grown


def feasibility_score(maps: Integers) -> Floats:
    """Equation 1, which is all it takes, as variation keeps the counts right."""
    passable, bases, resources = pack(maps != WALL), pack(maps == BASE), pack(maps == RESOURCE)
    first = flood(lowest_bit(bases), passable)
    stranded = bases & ~first
    apart = np.flatnonzero(stranded)
    second = first.copy()
    second[apart] = flood(stranded[apart], passable[apart])
    paths = np.bitwise_count(first & resources) + np.bitwise_count(second & resources)
    return 0.5 * (stranded == 0) + 0.5 * paths / (BASES * np.bitwise_count(resources))


def ratio(kind: int, maps: Integers) -> Floats:
    return count(maps == kind) / TILES


def symmetry(image: Integers, maps: Integers) -> Floats:
    return count(maps == maps.take(image.ravel(), axis=1)) / TILES


def wall_islands(maps: Integers) -> Floats:
    walls = pack(maps == WALL)
    island, islands = lowest_bit(walls), np.zeros(len(maps), np.uint8)
    while walls.any():
        grown = grow(island, walls)
        whole = (grown == island) & (walls != 0)
        islands += whole
        walls ^= island * whole
        island = np.where(whole, lowest_bit(walls), grown)
    return 2 * islands / TILES


def diameter(maps: Integers) -> Floats:
    passable = maps != WALL
    owners, tiles = np.divmod(np.flatnonzero(passable), TILES)
    region, within = BITS[tiles], pack(passable)[owners]
    longest, steps = np.zeros(len(maps), np.uint8), np.zeros(len(owners), np.uint8)
    while len(owners):
        for _ in range(SIDE):  # Dropping finished floods costs more than a step does.
            previous, region = region, grow(region, within)
            growing = region != previous
            steps += growing
        np.maximum.at(longest, owners, steps)
        kept = np.flatnonzero(growing)
        owners, region, within, steps = owners[kept], region[kept], within[kept], steps[kept]
    return longest / (TILES - 1)


def base_distances(maps: Integers) -> Integers:
    """Path lengths [bases, maps, 64]. Where there is no path, both are the same and the largest."""
    bases, passable = pack(maps == BASE), pack(maps != WALL)
    region = np.stack([lowest_bit(bases), bases ^ lowest_bit(bases)])
    distances = unpack(~region)
    while ((grown := grow(region, passable)) != region).any():
        region = grown
        distances += unpack(~region)
    return distances.reshape(BASES, len(maps), TILES)


def distance_apart(maps: Integers, distances: Integers) -> Integers:
    return distances[0][maps == BASE].reshape(-1, BASES).max(1)


def base_distance(maps: Integers, distances: Integers) -> Floats:
    return distance_apart(maps, distances) / (TILES - 1)


def resource_safety(maps: Integers, distances: Integers) -> Floats:
    places = np.flatnonzero(maps == RESOURCE)
    first, second = (each.take(places).astype(float) for each in distances)
    owners = places // TILES
    return np.bincount(owners, abs(first - second) / (first + second)) / np.bincount(owners)


def safe_tiles(distances: Integers) -> Integers:
    near = distances.astype(np.int16)
    safe = (100 - SAFE_PERCENT) * near[::-1] > (100 + SAFE_PERCENT) * near
    return count(safe).reshape(BASES, -1)


def explored_tiles(maps: Integers, distances: Integers) -> Integers:
    return count(distances <= distance_apart(maps, distances)[:, None]).reshape(BASES, -1)


def balance(counts: Integers) -> Floats:
    return counts.min(0) / counts.max(0)


GRID = np.arange(TILES).reshape(SIDE, SIDE)
MAP_FEATURES: dict[str, Callable[[Integers], Floats]] = {
    "floor_ratio": partial(ratio, FLOOR),
    "wall_ratio": partial(ratio, WALL),
    "resource_ratio": partial(ratio, RESOURCE),
    "horizontal_symmetry": partial(symmetry, GRID[:, ::-1]),
    "vertical_symmetry": partial(symmetry, GRID[::-1]),
    "diagonal_symmetry": partial(symmetry, GRID.T),
    "antidiagonal_symmetry": partial(symmetry, GRID[::-1, ::-1].T),
    "wall_islands": wall_islands,
    "diameter": diameter,
}
DISTANCE_FEATURES: dict[str, Callable[[Integers, Integers], Floats]] = {
    "base_distance": base_distance,
    "resource_safety": resource_safety,
    "resource_safety_balance": lambda maps, paths: 1 - resource_safety(maps, paths),
    "base_safety": lambda maps, paths: safe_tiles(paths).sum(0) / count(maps != WALL),
    "base_safety_balance": lambda _, paths: balance(safe_tiles(paths)),
    "exploration": lambda maps, paths: explored_tiles(maps, paths).mean(0) / count(maps != WALL),
    "exploration_balance": lambda maps, paths: balance(explored_tiles(maps, paths)),
}
FEATURES = [*MAP_FEATURES, *DISTANCE_FEATURES]


def measure(maps: Integers, features: Integers) -> Floats:
    """One feature of each feasible map, given by its number. The numbers must be in order."""
    bounds = np.searchsorted(features, range(len(FEATURES) + 1))
    shared = bounds[len(MAP_FEATURES)]
    distances = base_distances(maps[shared:])
    values = np.empty(len(maps))
    for name, (start, end) in zip(FEATURES, pairwise(bounds), strict=True):
        if name in MAP_FEATURES:
            values[start:end] = MAP_FEATURES[name](maps[start:end])
        else:
            paths = distances[:, start - shared : end - shared]
            values[start:end] = DISTANCE_FEATURES[name](maps[start:end], paths)
    return values
