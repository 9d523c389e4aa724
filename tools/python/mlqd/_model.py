"""A trained generator, which samples and scores levels. None means the C default."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from ._call import Call, Progress
from ._domain import Collector, Domain, Levels, as_file
from ._errors import BadInput
from ._library import (
    Device,
    FilePath,
    Precision,
    c_text,
    enum_value,
    ffi,
    lib,
    options_for,
    take_text,
    text_of,
)


def _target(feature: Any, wanted: float | tuple[float, float], tolerance: float | None) -> Any:
    if isinstance(wanted, Iterable):
        return [feature, *wanted, 0]
    target = lib.mlqd_target_at(feature, wanted)
    return target if tolerance is None else [feature, wanted, wanted, tolerance]


class Model:
    """A generator, from a file or by the name of a shipped one, such as "narrow" or "dungeon".

    With no path, each request goes to the shipped model that suits it and the domain, as on the
    command line. A model that was trained on a customized domain needs that domain. Threads may
    share a model.
    """

    def __init__(self, path: FilePath | None = None, domain: Domain | None = None) -> None:
        self._path = path
        self._loaded: dict[FilePath, Any] = {}
        with Call(domain) as call:
            self._handle = handle = self._model_for(call, options_for("sample"))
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
        tolerance: float | None = None,
        polish_steps: int | None = None,
        template: ArrayLike | None = None,
        like: ArrayLike | None = None,
        change: float | None = None,
        unique: bool = False,
        spread: bool = False,
        unconstrained: bool = False,
        keep_infeasible: bool = False,
        precision: Precision = "auto",
        device: Device = "auto",
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Levels:
        """Draws feasible levels, with a warning if any miss the targets.

        A target is a value or a (low, high) range. A template has ANY_TILE where the model chooses.
        `top_p` and `temperature` default to the model's own. `spread` draws a larger pool, and
        gives the levels of it that differ most.
        """
        names = [c_text(name) for name in targets or {}]
        bands = [
            _target(name, wanted, tolerance)
            for name, wanted in zip(names, (targets or {}).values(), strict=True)
        ]
        aims = ffi.new("mlqd_target[]", bands)
        template_tiles, original = self._one_level(template), self._one_level(like)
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
                fixed=template_tiles,
                like=original,
                change=change,
                unique=unique,
                spread=spread,
                unconstrained=unconstrained,
                keep_infeasible=keep_infeasible,
                precision=enum_value("precision", precision),
                on_levels=found.callback,
            )
            model = self._model_for(call, options)
            call.check(lib.mlqd_sample(call.context, model, options, tally))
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

    def _model_for(self, call: Call, options: Any) -> Any:
        path = self._path
        if path is None:
            path = take_text(call.check(lib.mlqd_find_model(call.context, options)))
        if path not in self._loaded:
            handle = call.check(lib.mlqd_model_load(call.context, c_text(path)))
            self._loaded.setdefault(path, ffi.gc(handle, lib.mlqd_model_destroy))
        return self._loaded[path]

    def _one_level(self, level: ArrayLike | None) -> Any:
        if level is None:
            return None
        array = self.domain._as_levels(level)
        if len(array) != 1:
            raise BadInput(f"one level is needed, but the array holds {len(array)}")
        return ffi.from_buffer("uint8_t[]", array)
