"""The pipeline: evolve, train, sample, evaluate. An option that is None has the C default."""

import contextlib
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from numpy.typing import ArrayLike

from ._call import Call, Progress
from ._domain import Collector, Domain, Levels, as_file
from ._errors import BadInput
from ._library import (
    FilePath,
    c_text,
    enum_value,
    ffi,
    figures_of,
    lib,
    options_for,
    set_options,
    text_of,
)

Device = Literal["auto", "cpu", "cuda"]
Precision = Literal["auto", "fp32", "bf16", "int8"]


def evolve(
    domain: Domain,
    count: int,
    *,
    algorithm: str | None = None,
    islands: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Levels:
    """Searches until `count` feasible levels are recorded."""
    # Threads would only queue for the interpreter.
    threads = threads or (1 if domain._callbacks else None)
    with Call(domain, threads, progress=progress) as call:
        found, name = Collector(call), c_text(algorithm) if algorithm else ffi.NULL
        options = options_for(
            "evolve",
            algorithm=name,
            count=count,
            islands=islands,
            seed=seed,
            on_levels=found.callback,
        )
        call.check(lib.mlqd_evolve(call.context, domain._handle, options, ffi.new("mlqd_yield *")))
    return found.levels(domain)


def train(
    levels: ArrayLike | FilePath,
    model_path: FilePath,
    domain: Domain | None = None,
    *,
    dim: int | None = None,
    ffn: int | None = None,
    layers: int | None = None,
    heads: int | None = None,
    epochs: int | None = None,
    max_maps: int | None = None,
    batch: int | None = None,
    learning_rate: float | None = None,
    conditional: bool | None = None,
    window: tuple[int, int] | None = None,
    resume: bool = False,
    seed: int | None = None,
    precision: Precision = "auto",
    device: Device = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
) -> dict[str, float]:
    """Trains a model into a file, and returns its losses. `window` is (height, width).

    Ctrl-C leaves a checkpoint, from which `resume` carries on with the options of that run.
    """
    with as_file(levels, domain) as source, Call(domain, threads, device, progress) as call:
        target = c_text(model_path)
        recalled = options_for("train")
        if resume:
            call.check(lib.mlqd_recall_train_options(call.context, target, recalled))
        options = set_options(
            recalled,
            dim=dim,
            ffn=ffn,
            layers=layers,
            heads=heads,
            epochs=epochs,
            max_maps=max_maps,
            batch=batch,
            learning_rate=learning_rate,
            conditional=conditional,
            window_height=window and window[0],
            window_width=window and window[1],
            resume=resume,
            seed=seed,
            precision=enum_value("precision", precision),
        )
        result = ffi.new("mlqd_train_result *")
        call.check(lib.mlqd_train(call.context, source, target, options, result))
    return figures_of(result)


def evaluate(
    levels: ArrayLike | FilePath,
    domain: Domain | None = None,
    *,
    train: ArrayLike | FilePath | None = None,
    reruns: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> dict[str, float]:
    """How feasible, new and diverse levels are, against the training split of `train`."""
    data = contextlib.nullcontext(ffi.NULL) if train is None else as_file(train, domain)
    options = options_for("eval", reruns=reruns, seed=seed)
    metrics = ffi.new("mlqd_metrics *")
    with (
        as_file(levels, domain) as source,
        data as data_path,
        Call(domain, threads, progress=progress) as call,
    ):
        call.check(lib.mlqd_eval(call.context, source, data_path, options, metrics))
    return figures_of(metrics)


class Model:
    """A generator, from a file or shipped: "paper", "narrow" or "conditional".

    A model that was trained on a customized domain needs that domain. Threads may share a model.
    """

    def __init__(self, path: FilePath = "paper", domain: Domain | None = None) -> None:
        with Call(domain) as call:
            handle = call.check(lib.mlqd_model_load(call.context, c_text(path)))
            self._handle = ffi.gc(handle, lib.mlqd_model_destroy)
        own = Domain(text_of(lib.mlqd_domain_definition(lib.mlqd_model_domain(handle))))
        self.domain: Domain = domain if domain and domain.definition == own.definition else own

    def sample(
        self,
        count: int = 1,
        *,
        seed: int = 0,
        top_p: float | None = None,
        temperature: float | None = None,
        targets: Mapping[str, float | tuple[float, float]] | None = None,
        tolerance: float = 0.02,
        polish_steps: int | None = None,
        template: ArrayLike | None = None,
        like: ArrayLike | None = None,
        change: float | None = None,
        unique: bool = False,
        unconstrained: bool = False,
        keep_infeasible: bool = False,
        precision: Precision = "auto",
        device: Device = "auto",
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Levels:
        """Draws feasible levels, with a warning if any miss the targets.

        A target is a value or a (low, high) range. A template has ANY_TILE where the model chooses.
        """
        names = [c_text(name) for name in targets or {}]
        bands = [
            [name, *wanted, 0]
            if isinstance(wanted, Iterable)
            else [name, wanted, wanted, tolerance]
            for name, wanted in zip(names, (targets or {}).values(), strict=True)
        ]
        aims = ffi.new("mlqd_target[]", bands)
        fixed, original = self._one_level(template), self._one_level(like)
        tally = ffi.new("mlqd_yield *")
        with Call(self.domain, threads, device, progress) as call:
            found = Collector(call)
            options = options_for(
                "sample",
                count=count,
                seed=seed,
                top_p=top_p,
                temperature=temperature,
                targets=aims,
                target_count=len(bands),
                polish_steps=polish_steps,
                fixed=fixed,
                like=original,
                change=change,
                unique=unique,
                unconstrained=unconstrained,
                keep_infeasible=keep_infeasible,
                precision=enum_value("precision", precision),
                on_levels=found.callback,
            )
            call.check(lib.mlqd_sample(call.context, self._handle, options, tally))
        if tally.off_target:
            miss = f"{tally.off_target} levels miss the targets, by up to {tally.worst_miss:.2g}"
            warnings.warn(miss, stacklevel=2)
        return found.levels(self.domain)

    def score(
        self, levels: ArrayLike | FilePath, *, device: Device = "auto", threads: int | None = None
    ) -> float:
        """The mean cross-entropy on some levels, in nats a token."""
        loss = ffi.new("double *")
        with as_file(levels, self.domain) as source, Call(self.domain, threads, device) as call:
            call.check(lib.mlqd_score(call.context, self._handle, source, loss))
        return float(loss[0])

    def _one_level(self, level: ArrayLike | None) -> Any:
        if level is None:
            return None
        array = self.domain._as_levels(level)
        if len(array) != 1:
            raise BadInput(f"one level is needed, but the array holds {len(array)}")
        return ffi.from_buffer("uint8_t[]", array)
