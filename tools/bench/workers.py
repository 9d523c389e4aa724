"""Runs a peer in processes of its own.

That keeps the runtimes' thread pools apart, and lets a peer sample on each core independently,
which is often faster than sharing each small operation among threads.
"""

import importlib
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from workload import Runner, Variant, Workload

Result = TypeVar("Result")


@dataclass(frozen=True)
class Measurement:
    maps_per_second: float
    facts: dict[str, float]


@cache
def runner_for(module: str, variant: Variant, workload: Workload) -> Runner:
    runner: Runner = importlib.import_module(module).prepare(variant, workload)
    return runner


def facts_of(module: str, variant: Variant, workload: Workload) -> dict[str, float]:
    return runner_for(module, variant, workload).facts


def run_for(module: str, variant: Variant, workload: Workload, seconds: float) -> Measurement:
    runner = runner_for(module, variant, workload)
    maps, elapsed, start = 0, 0.0, time.perf_counter()
    while elapsed < seconds:
        maps += runner.run()
        elapsed = time.perf_counter() - start
    return Measurement(maps / elapsed, runner.facts)


class Workers:
    def __init__(self, module: str, workload: Workload) -> None:
        self.module = module
        self.workload = workload
        self.processes: dict[tuple[int, int], ProcessPoolExecutor] = {}

    def processes_for(self, variant: Variant) -> list[ProcessPoolExecutor]:
        # A process only ever sees one thread count, as PyTorch's is global.
        keys = [(variant.threads, index) for index in range(variant.processes)]
        for key in keys - self.processes.keys():
            self.processes[key] = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        return [self.processes[key] for key in keys]

    def in_each(self, variant: Variant, task: Callable[..., Result], *more: object) -> list[Result]:
        arguments = self.module, variant, self.workload, *more
        running = [process.submit(task, *arguments) for process in self.processes_for(variant)]
        return [pending.result() for pending in running]

    def prepare(self, variant: Variant) -> dict[str, float]:
        """Loads, compiles and warms up a variant, unless that is done. Returns its facts."""
        return self.in_each(variant, facts_of)[0]

    def measure(self, variant: Variant, seconds: float) -> Measurement:
        self.prepare(variant)
        parts = self.in_each(variant, run_for, seconds)
        return Measurement(sum(part.maps_per_second for part in parts), parts[0].facts)

    def close(self) -> None:
        for process in self.processes.values():
            process.shutdown()
