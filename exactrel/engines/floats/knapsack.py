"""`weighted`, from the law of the marked weight."""

from collections.abc import Sequence

import numpy as np

from exactrel.engines.floats.extended import LONG, MOST_DITHERED_STEPS, Array, flushed
from exactrel.support.progress import track

_UNIT_BITS = 400
"""The law adds up to about 2 to this power, so that what underflows is far below any result."""
_LEAST_DIVISOR = 1e-3
_STEPS_BETWEEN_SCALINGS = 32


def by_knapsack(
    needed: int, weights: Sequence[int], unmarked: Array, marked: Array, is_reached: bool
) -> Array:
    """That the marked weight is `needed` or more, or that it is less. The chances are by component
    and point. A step by the odds spares a pass over the law."""
    kind = float if len(weights) <= MOST_DITHERED_STEPS else LONG
    has_odds = unmarked.min(axis=1, keepdims=True) > _LEAST_DIVISOR
    moving, staying = (
        (x / np.where(has_odds, unmarked, 1)).astype(kind) for x in (marked, unmarked)
    )
    law, passed = np.zeros((needed, marked.shape[1]), kind), np.zeros_like(moving)
    law[0] = whole = LONG(2) ** _UNIT_BITS
    found, reached, is_spared = LONG(0), 1, has_odds.ravel().tolist()
    firsts = range(0, len(weights), _STEPS_BETWEEN_SCALINGS)
    for first in track(firsts, "weights", len(firsts)):
        block = slice(first, first + _STEPS_BETWEEN_SCALINGS)
        for place, weight in enumerate(weights[block], first):
            short = min(max(needed - weight, 0), reached)
            if is_reached:
                passed[place] = law[short:reached].sum(axis=0)
            moved = law[:short] * moving[place]
            if not is_spared[place]:
                law[:reached] *= staying[place]
            law[weight : weight + short] += moved
            reached = min(reached + weight, needed)
        wholes = whole * (staying[block].astype(LONG) + moving[block]).cumprod(axis=0)
        found = found + (passed[block] / wholes * moving[block]).sum(axis=0)
        scale = np.ldexp(1.0, _UNIT_BITS - np.frexp(wholes[-1])[1])
        law, whole = flushed(law * scale), wholes[-1] * scale
    return found if is_reached else law.sum(axis=0, dtype=LONG) / whole


def with_memory(
    needed: int, weights: Sequence[int], steps: Array, marked: Sequence[int]
) -> tuple[Array, Array]:
    """Both chances, for a source whose `steps` are by component, point, state before and state."""
    law, found = np.zeros((steps.shape[1], steps.shape[2], needed), LONG), LONG(0)
    law[:, 0, 0] = 1
    for weight, step in track(zip(weights, steps, strict=True), "weights", len(weights)):
        law, short = step.swapaxes(1, 2) @ law, max(needed - weight, 0)
        for state in marked:
            found = found + law[:, state, short:].sum(axis=1)
            law[:, state] = np.roll(law[:, state], needed - short, axis=1)
            law[:, state, :weight] = 0
        law = law if steps.shape[2] > 1 else law.sum(axis=1, keepdims=True)
    return law.sum(axis=(1, 2)), found
