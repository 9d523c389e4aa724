"""Top-p sampling and scoring over any runtime's cached decoding step."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from workload import (
    FIRST_TILE_TOKEN,
    START_TOKEN,
    TOP_P,
    Floats,
    Integers,
    Runner,
    Workload,
)

# From tokens [batch] and their position to the next ones' logits [batch, vocabulary].
Step: TypeAlias = Callable[[Integers, int], Floats]


def draw_tokens(logits: Floats, uniform: Floats) -> Integers:
    # With so few tiles, comparing all pairs along the batch is faster than sorting each row.
    tile_logits = np.ascontiguousarray(logits[:, FIRST_TILE_TOKEN:].T)  # [tiles, batch]
    odds = np.exp(tile_logits - tile_logits.max(0))
    likelier_odds = ((odds > odds[:, None]) * odds).sum(1)
    cumulative = (odds * (likelier_odds < TOP_P * odds.sum(0))).cumsum(0)
    return (cumulative[:-1] <= uniform * cumulative[-1]).sum(0) + FIRST_TILE_TOKEN


def sample(step: Step, batch: int, length: int, random: np.random.Generator) -> Integers:
    tokens = np.full((1 + length, batch), START_TOKEN)
    for position, uniform in enumerate(random.random((length, batch), np.float32)):
        tokens[position + 1] = draw_tokens(step(tokens[position], position), uniform)
    return tokens.T


def mean_loss(step: Step, batch: int, sequences: Integers) -> float:
    """Scores through the very step that is timed, so that its cache is checked too."""
    repeated = np.tile(sequences, (max(1, batch // len(sequences)), 1))
    losses = []
    for chunk in np.split(repeated, len(repeated) // batch):
        tokens = np.ascontiguousarray(chunk.T)
        for position, targets in enumerate(tokens[1:]):
            logits = step(tokens[position], position).astype(np.float64)
            losses.append(np.logaddexp.reduce(logits, 1) - logits[np.arange(batch), targets])
    return float(np.mean(losses))


def sampling_runner(step: Step, batch: int, workload: Workload) -> Runner:
    sequences = workload.checked_sequences()
    length = sequences.shape[1] - 1
    random = np.random.default_rng()
    return Runner(
        run=lambda: len(sample(step, batch, length, random)),
        facts={"loss": mean_loss(step, batch, sequences)},
    )
