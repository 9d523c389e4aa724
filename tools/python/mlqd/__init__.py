"""Evolve game levels, learn them with a small Transformer, and sample more.

Levels are NumPy arrays of uint8, shaped (count, height, width).
"""

from ._domain import Domain, Levels, Verdicts, read
from ._errors import BadInput, BadOption, Diverged, Error, SystemFailure, TooInfeasible
from ._learning import evaluate, evolve, position, run, train
from ._library import ANY_TILE, __version__
from ._model import Model

__all__ = [
    "ANY_TILE",
    "BadInput",
    "BadOption",
    "Diverged",
    "Domain",
    "Error",
    "Levels",
    "Model",
    "SystemFailure",
    "TooInfeasible",
    "Verdicts",
    "__version__",
    "evaluate",
    "evolve",
    "position",
    "read",
    "run",
    "train",
]
