"""FI-CPA on pyribs, as docs/sketch.md describes it.

The rows of one grid serve as its 17 archives, and the loop uses that grid without an emitter or a
scheduler, because pyribs spends its time per call rather than per map.
"""

import json
from pathlib import Path

import numpy as np
from ribs.archives import GridArchive

from numpy_features import FEATURES, feasibility_score, measure
from numpy_sketch import SIDE, TILES, mutate, random_maps
from workload import SEARCH_COUNT, BenchmarkError, Floats, Integers, Runner, Variant, Workload

BINS = 65
INFEASIBLE = len(FEATURES)  # The archive after the features' own.
ARCHIVES = INFEASIBLE + 1
KNOWN_MAPS = Path(__file__).parents[2] / "tests/data/sketch-features.json"


def check_known_maps() -> None:
    def check(name: str, values: Floats, expected: list[float]) -> None:
        if not np.allclose(values, expected, rtol=0, atol=1e-8):
            raise BenchmarkError(f"the NumPy {name} disagrees with {KNOWN_MAPS}")

    cases = [case for case in json.loads(KNOWN_MAPS.read_text()) if len(case["rows"]) == SIDE]
    maps = np.array([[".#RB".index(c) for c in "".join(case["rows"])] for case in cases], np.uint8)
    check("feasibility", feasibility_score(maps), [case["feasibility_score"] for case in cases])
    feasible = maps[[case["feasible"] for case in cases]]
    features = np.arange(len(FEATURES)).repeat(len(feasible))
    measured = measure(np.tile(feasible, (len(FEATURES), 1)), features)
    for name, values in zip(FEATURES, np.split(measured, len(FEATURES)), strict=True):
        check(name, values, [c["features"][name] for c in cases if c["feasible"]])


def choose_parents(grid: GridArchive, count: int, random: np.random.Generator) -> Integers:
    cells, maps = grid.data(["index", "solution"], "tuple")
    by_cell = np.argsort(cells)
    sizes = np.bincount(cells // BINS, minlength=ARCHIVES)
    archives = random.choice(np.flatnonzero(sizes[:INFEASIBLE]), count)
    if sizes[INFEASIBLE]:
        archives[1::2] = INFEASIBLE
    ranks = (sizes.cumsum() - sizes)[archives] + (random.random(count) * sizes[archives]).astype(
        int
    )
    return maps.take(by_cell[ranks], axis=0)


def insert(
    grid: GridArchive, maps: Integers, generation: int, random: np.random.Generator
) -> Integers:
    """Measures each map on one feature and files it. Returns the feasible ones."""
    values = feasibility_score(maps)
    # Dealing shuffled maps to sorted features gives each a random one.
    feasible = random.permutation(np.flatnonzero(values == 1))
    features = np.sort(random.integers(len(FEATURES), size=len(feasible)))
    feasible_maps = maps.take(feasible, axis=0)
    values[feasible] = measure(feasible_maps, features)
    archives = np.full(len(maps), INFEASIBLE)
    archives[feasible] = features
    # A newer map replaces an older one, and chance decides within a generation.
    recency = generation + random.random(len(maps))
    # Column-major, as pyribs then broadcasts along the batch rather than along pairs.
    grid.add(maps, recency, np.stack([archives, values]).T)
    return feasible_maps


def search(count: int, batch: int, random: np.random.Generator) -> tuple[int, int]:
    """Returns how many maps were feasible and how many were generated."""
    grid = GridArchive(
        solution_dim=TILES,
        dims=(ARCHIVES, BINS),
        ranges=[(0, ARCHIVES), (0, 1)],
        solution_dtype=np.uint8,
    )
    recorded = [insert(grid, random_maps(ARCHIVES * BINS, random), 0, random)]
    feasible, generated = len(recorded[0]), ARCHIVES * BINS
    while feasible < count:
        offspring = choose_parents(grid, batch, random)
        mutate(offspring, random)
        recorded.append(insert(grid, offspring, len(recorded), random))
        feasible += len(recorded[-1])
        generated += batch
    return feasible, generated


def prepare(variant: Variant, _workload: Workload) -> Runner:
    check_known_maps()
    random = np.random.default_rng()
    facts: dict[str, float] = {}

    def run(count: int = SEARCH_COUNT) -> int:
        feasible, generated = search(count, variant.batch, random)
        facts["feasibility_ratio"] = feasible / generated
        return feasible

    run(variant.batch)  # pyribs compiles some of itself on first use.
    return Runner(run, facts)
