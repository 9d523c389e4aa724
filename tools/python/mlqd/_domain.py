"""Kinds of level, and levels as arrays and as files."""

import contextlib
import itertools
import json
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._call import Call, Trap
from ._errors import BadInput
from ._library import FilePath, c_text, ffi, lib, options_for, report_lib, text_of

Levels = NDArray[np.uint8]
Measure = Callable[[Levels], float]
Variation = Callable[[Levels, np.random.Generator], ArrayLike | None]


@dataclass(frozen=True)
class Verdicts:
    """What `Domain.judge` found, with an entry for each level."""

    feasible: NDArray[np.bool_]
    feasibility_score: NDArray[np.float64]
    problems: list[list[str]]
    features: dict[str, NDArray[np.float64]]
    """NaN where a level is infeasible."""


class Domain:
    """A kind of level: a name such as "dungeon", a .json file, or a definition as a dict.

    Levels must be in the style of those in the file or folder `examples`, which also gives the
    tiles if there is no definition. `size` is a width and a height. The default is "sketch".
    """

    def __init__(
        self,
        definition: FilePath | Mapping[str, Any] | None = None,
        *,
        examples: FilePath | None = None,
        size: tuple[int, int] | None = None,
    ) -> None:
        if isinstance(definition, Mapping):
            definition = json.dumps(dict(definition))
        with Call() as call:
            if definition is None or isinstance(definition, str):
                text = definition
            else:
                # The library takes text for a path only if it holds a slash or a dot.
                text = os.fsdecode(definition)
                text = text if "/" in text else f"./{text}"
            given = [ffi.NULL if each is None else c_text(each) for each in (text, examples)]
            made = lib.mlqd_domain_from_examples(call.context, *given, *(size or (0, 0)))
            self._adopt(call.check(made))

    def _adopt(self, handle: Any) -> None:
        self._handle = ffi.gc(handle, lib.mlqd_domain_destroy)
        self._trap = Trap()
        self._callbacks: list[Any] = []
        self.definition: dict[str, Any] = json.loads(text_of(lib.mlqd_domain_definition(handle)))
        self.shape: tuple[int, ...] = (lib.mlqd_level_height(handle), lib.mlqd_level_width(handle))
        self.tiles = _names(lib.mlqd_tile_name, handle)
        self.features = _names(lib.mlqd_feature_name, handle)

    def __repr__(self) -> str:
        return f"<mlqd.Domain {self.definition['name']} {self.shape}>"

    def customize(
        self,
        *,
        feasibility: Measure | None = None,
        features: Mapping[str, Measure] | None = None,
        randomize: Variation | None = None,
        mutate: Variation | None = None,
    ) -> "Domain":
        """This domain with rules written in Python. What is left out stays as it is.

        `feasibility` sees levels that meet this domain's constraints, and gives 1 or True for a
        feasible one, or else a number from 0 up that says how near it is. Features run from 0 to 1.
        `randomize` and `mutate` change a level in place, or return another.
        """
        trap = Trap()
        callbacks = ffi.new("mlqd_callbacks *")
        kept: list[Any] = []
        size = lib.mlqd_level_size(self._handle)

        def copy_of(level: Any) -> Levels:
            return np.frombuffer(ffi.buffer(level, size), np.uint8).reshape(self.shape).copy()

        def install(name: str, function: Callable[..., Any], failure: Any = None) -> None:
            kept.append(trap.wrap(ffi.typeof(getattr(callbacks, name)), function, failure))
            setattr(callbacks, name, kept[-1])

        def varying(vary: Variation) -> Callable[[Any, Any, int], None]:
            def callback(_: Any, level: Any, seed: int) -> None:
                tiles = copy_of(level)
                result = vary(tiles, np.random.default_rng(seed))
                tiles = tiles if result is None else self._as_levels(result)[0]
                if tiles.max() >= len(self.tiles):
                    raise BadInput(f"a variation made tile {tiles.max()}, which is no kind of tile")
                ffi.memmove(level, tiles, size)

            return callback

        if feasibility:
            install("feasibility", lambda _, level: float(feasibility(copy_of(level))), 0.0)
        if features is not None:
            measures = list(features.items())

            def measure(_: Any, level: Any, values: Any) -> None:
                for i, (name, each) in enumerate(measures):
                    values[i] = float(each(copy_of(level)))
                    if not 0 <= values[i] <= 1:
                        raise BadInput(f"the feature {name} must be from 0 to 1, not {values[i]}")

            install("features", measure)
            kept.append([c_text(name) for name in features])
            kept.append(ffi.new("char *[]", kept[-1]))
            callbacks.feature_names, callbacks.feature_count = kept[-1], len(measures)
        for name, vary in (("randomize", randomize), ("mutate", mutate)):
            if vary:
                install(name, varying(vary))

        custom = Domain.__new__(Domain)
        with Call() as call:
            custom._adopt(
                call.check(lib.mlqd_domain_customize(call.context, self._handle, callbacks))
            )
        custom._trap, custom._callbacks = trap, kept
        return custom

    def judge(self, levels: ArrayLike) -> Verdicts:
        """Checks levels against the constraints and computes their features."""
        array = self._as_levels(levels)
        scores = np.zeros(len(array))
        values = np.full((len(self.features), len(array)), np.nan)
        problems = []
        verdict = ffi.new("mlqd_verdict *")
        with Call(self) as call:
            for i, level in enumerate(array):
                if call.trap.caught:
                    break
                lib.mlqd_judge(self._handle, ffi.from_buffer("uint8_t[]", level), verdict)
                scores[i] = verdict.feasibility_score
                problems.append(text_of(verdict.problems).splitlines())
                if verdict.feasible:
                    values[:, i] = list(verdict.features[0 : len(self.features)])
        return Verdicts(
            scores == 1, scores, problems, dict(zip(self.features, values, strict=True))
        )

    def text(self, levels: ArrayLike) -> str:
        """Levels as glyphs, with a blank line between them."""
        texts = []
        for level in self._as_levels(levels):
            tiles = ffi.from_buffer("uint8_t[]", level)
            text = ffi.new("char[]", lib.mlqd_level_text(self._handle, tiles, ffi.NULL, 0) + 1)
            lib.mlqd_level_text(self._handle, tiles, text, len(text))
            texts.append(text_of(text))
        return "\n".join(texts)

    def write(self, levels: ArrayLike, path: FilePath) -> None:
        """Saves levels in the format of the path's extension."""
        array = self._as_levels(levels)
        with Call() as call:
            tiles = ffi.from_buffer("uint8_t[]", array)
            call.check(
                lib.mlqd_write_levels(call.context, c_text(path), self._handle, tiles, len(array))
            )

    def render(
        self,
        levels: ArrayLike | FilePath,
        path: FilePath,
        *,
        count: int | None = None,
        columns: int | None = None,
        level_size: int | None = None,
        first: bool = False,
    ) -> None:
        """Draws `count` levels on a .png or .svg sheet: those that differ most, or the first."""
        pictures = report_lib()
        options = options_for(
            "render",
            pictures,
            count=count,
            columns=columns,
            level_size=level_size or 0,
            first=first,
        )
        with as_file(levels, self) as source, Call(self) as call:
            call.check(pictures.mlqd_render(call.context, source, c_text(path), options))

    def _as_levels(self, levels: ArrayLike) -> Levels:
        array = np.asarray(levels)
        array = array[np.newaxis] if array.shape == self.shape else array
        if array.shape[1:] != self.shape:
            raise BadInput(f"levels must be shaped {self.shape}, but the array is {array.shape}")
        tiles = np.ascontiguousarray(array, np.uint8) if array.dtype.kind in "biu" else None
        if tiles is None or (tiles is not array and not np.array_equal(tiles, array)):
            raise BadInput("levels must hold integers from 0 to 255")
        return tiles


def _names(name_of: Any, handle: Any) -> tuple[str, ...]:
    pointers = (name_of(handle, i) for i in itertools.count())
    return tuple(map(text_of, itertools.takewhile(bool, pointers)))


class Collector:
    """An mlqd_levels_fn that gathers levels of one domain into an array."""

    def __init__(self, call: Call) -> None:
        self.callback = call.trap.wrap("mlqd_levels_fn", self._take, False)
        self.definition = ""
        self._bytes = bytearray()

    def _take(self, _: Any, domain: Any, levels: Any, count: int) -> bool:
        definition = text_of(lib.mlqd_domain_definition(domain))
        if self.definition and definition != self.definition:
            raise BadInput("the levels differ in size or in kind, so they fit no one array")
        self.definition = definition
        self._bytes += ffi.buffer(levels, count * lib.mlqd_level_size(domain))
        return True

    def levels(self, domain: Domain) -> Levels:
        return np.frombuffer(self._bytes, np.uint8).reshape(-1, *domain.shape)


@contextlib.contextmanager
def as_file(levels: ArrayLike | FilePath, domain: Domain | None) -> Iterator[Any]:
    """The C path of levels, which are put in a temporary file if they are an array."""
    if isinstance(levels, str | os.PathLike):
        yield c_text(levels)
        return
    if domain is None:
        raise BadInput("levels in an array need their domain")
    with tempfile.TemporaryDirectory(prefix="mlqd-") as folder:
        path = os.path.join(folder, "levels.h5")
        domain.write(levels, path)
        yield c_text(path)


def read(path: FilePath, domain: Domain | None = None) -> tuple[Levels, Domain]:
    """The levels of a file or folder in any format, and their domain."""
    # Converting first finds the legend of levels that have none.
    with tempfile.TemporaryDirectory(prefix="mlqd-") as folder, Call(domain) as call:
        copy = c_text(os.path.join(folder, "levels.h5"))
        call.check(lib.mlqd_convert(call.context, c_text(path), copy, options_for("convert")))
        found = Collector(call)
        call.check(lib.mlqd_read_levels(call.context, copy, ffi.NULL, found.callback, ffi.NULL))
    if not domain or json.loads(found.definition) != domain.definition:
        domain = Domain(found.definition)
    return found.levels(domain), domain
