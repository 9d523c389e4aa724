"""Times a conditional model of Cave Swing against searching, for settings that hit a request.

    pip install . && python tools/bench/swing_targets.py swing-model.h5

Requests are the duration and height of random settings that no method is shown. Every proposal is
judged by simulation, one at a time on one thread, until one hits or the tries are used up.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

import mlqd

STEPS = np.array([15, 240, 240, 240, 240])
Point = NDArray[np.float64]
Method = Callable[[Point], Iterator[float]]


def methods(model: mlqd.Model, random: np.random.Generator) -> dict[str, Method]:
    """Each yields how far its proposals are from the request."""

    def miss(settings: NDArray[np.int64], request: Point) -> float:
        return float(np.abs(simulate(model.domain, settings) - request).max())

    def ask_model(request: Point) -> Iterator[float]:
        # Sampling simulates each proposal itself, and warns of a miss.
        targets = dict(zip(model.domain.features, request, strict=True))
        while True:
            with warnings.catch_warnings(record=True) as missed:
                warnings.simplefilter("always")
                seed = int(random.integers(2**32))
                model.sample(seed=seed, targets=targets, keep_infeasible=True, threads=1)
            yield float(len(missed))

    def guess(request: Point) -> Iterator[float]:
        while True:
            yield miss(random.integers(STEPS + 1), request)

    def climb(request: Point) -> Iterator[float]:
        best = proposal = random.integers(STEPS + 1)
        least = np.inf
        while True:
            distance = miss(proposal, request)
            yield distance
            best, least = (proposal, distance) if distance <= least else (best, least)
            step = random.normal(0, min(0.3, 1.5 * least), len(STEPS)) * STEPS
            proposal = np.clip(np.rint(best + step), 0, STEPS).astype(np.int64)

    return {"model": ask_model, "hill climbing": climb, "random settings": guess}


def simulate(swing: mlqd.Domain, settings: NDArray[np.int64]) -> Point:
    return np.concatenate(list(swing.judge(settings[np.newaxis]).features.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("--requests", type=int, default=40)
    parser.add_argument("--tries", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    tolerance = 0.02  # That of Model.sample.
    model = mlqd.Model(arguments.model)
    random = np.random.default_rng(arguments.seed)
    requests = [
        simulate(model.domain, random.integers(STEPS + 1)) for _ in range(arguments.requests)
    ]
    for name, method in methods(model, random).items():
        start = time.perf_counter()
        tries = []
        for request in requests:
            misses = zip(range(1, arguments.tries + 1), method(request), strict=False)
            tries.append(next((count for count, miss in misses if miss <= tolerance), 0))
        met = np.count_nonzero(tries)
        made = sum(count or arguments.tries for count in tries)
        print(
            f"{name}: met {met} of {len(requests)} requests, {tries.count(1)} at the first try; "
            f"{met / made:.1%} of {made} proposals hit; "
            f"{(time.perf_counter() - start) / max(met, 1):.2f} s for each request met"
        )


if __name__ == "__main__":
    main()
