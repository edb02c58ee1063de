"""Exact weights from whole transfer matrices, where carrying one vector would cost more.

A vector's weights grow at every step, so stepping takes quadratic time. A segment is a power,
products of matrices can be taken in a balanced tree, and their trace closes a ring.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import mul
from typing import Any

from flint import fmpz_mat

from exactrel.engines import characteristic
from exactrel.engines.cost import Costs
from exactrel.engines.integers.row import IntegerRow, Weights
from exactrel.engines.machine import DROPPED, Moves
from exactrel.engines.products import balanced_product
from exactrel.support.progress import track

_MOST_STATES = 600
_MOST_SEGMENTS = 8


def powers_seconds(states: int, lengths: Sequence[int], costs: Costs) -> float:
    if states > _MOST_STATES or len(lengths) > _MOST_SEGMENTS + sum(lengths) / 50:
        return math.inf
    seconds, behind = states**2 * 5e-8, 0
    for place, length in enumerate(lengths, 1):
        seconds += min(_crossing(states, length, behind, costs, place == len(lengths)))
        behind += length
    return seconds


def by_powers(moves: Moves, wanted: Sequence[bool], row: IntegerRow) -> Any:
    """The weight of the rows that end at a wanted state."""
    matrix_of, states, behind = matrices_of(moves), len(wanted), 0
    vector, ends = fmpz_mat(1, states), fmpz_mat(states, 1, list(map(int, wanted)))
    vector[0, 0] = 1
    for place, (length, weights) in enumerate(zip(row.lengths, row.weights, strict=True), 1):
        matrix, is_last = matrix_of(weights), place == len(row.lengths)
        by_steps, by_power = _crossing(states, length, behind, row.costs, is_last)
        if by_power < by_steps and is_last:
            return characteristic.between(vector, matrix, length, ends)
        if by_power < by_steps:
            vector = characteristic.times_power(vector, matrix, length)
        else:
            for _ in track(range(length), "components", length):
                vector *= matrix
        behind += length
    return (vector * ends)[0, 0]


def _crossing(
    states: int, length: int, behind: int, costs: Costs, is_last: bool
) -> tuple[float, float]:
    """By steps, and by a power."""
    step = 1e-6 + 3e-9 * states**2 + 2 * states * costs.product(behind + length // 2, 1, 3e-8)
    return length * step, characteristic.seconds_for(states, length, behind, costs, is_last)


def tree_seconds(states: int, segments: int, size: int, costs: Costs) -> float:
    levels = range(1, max(segments, size // 4).bit_length() + 1)
    spans = ((min(1 << level - 1, segments), size >> level) for level in levels)
    joining = sum(count * _product_seconds(states, span, costs) for count, span in spans)
    return segments * 1e-6 + joining / 2


def _product_seconds(states: int, span: int, costs: Costs) -> float:
    """Past a few states FLINT works modulo primes, where each costs the cube but little."""
    words = costs.bits(span) / 64
    plain = states**3 * costs.product(span, span, 2e-9 if words < 1 else 2e-8)
    modular = states**2 * (4 * costs.product(span, span, 3e-7) + states * words * 2e-9)
    return min(plain, modular if states > 15 else math.inf)


def by_tree(moves: Moves, wanted: Sequence[bool], row: IntegerRow) -> Any:
    """As `by_powers`, for many segments."""
    left, right = _halves(moves, row)
    start = fmpz_mat([[left[0, state] for state in range(len(wanted))]])
    return (start * (right * fmpz_mat(len(wanted), 1, list(map(int, wanted)))))[0, 0]


def ring_seconds(states: int, lengths: Sequence[int], costs: Costs) -> float:
    if _is_traced(states, lengths):
        return characteristic.seconds_for(states, lengths[0], 0, costs, True)
    return tree_seconds(states, len(lengths), sum(lengths), costs)


def ring_weight(moves: Moves, row: IntegerRow) -> Any:
    """The weight of the rings without a pattern, from the line's moves without it.

    The ring must be at least as long as the pattern's reach. Each such ring then returns exactly
    one of the line's states to itself, and any other returns none.
    """
    if _is_traced(len(moves[0]), row.lengths):
        return characteristic.trace_of_power(matrices_of(moves)(row.weights[0]), row.size)
    left, right = _halves(moves, row)
    return sum(map(mul, left.entries(), right.transpose().entries()))


def _is_traced(states: int, lengths: Sequence[int]) -> bool:
    return len(lengths) == 1 and lengths[0] > states / 3


def _halves(moves: Moves, row: IntegerRow) -> tuple[Any, Any]:
    """The matrices of the row's two halves, whose product is never needed whole."""
    matrix_of = matrices_of(moves)

    @lru_cache(maxsize=4096)
    def power(length: int, weights: Weights) -> Any:
        return matrix_of(weights) if length == 1 else matrix_of(weights) ** length

    place, left = 0, row.size // 2
    while left > row.lengths[place]:
        place, left = place + 1, left - row.lengths[place]
    halves = (
        map(power, [*row.lengths[:place], left], row.weights),
        map(power, [row.lengths[place] - left, *row.lengths[place + 1 :]], row.weights[place:]),
    )
    first, second = (balanced_product(list(half)) for half in halves)
    return first, second


def matrices_of(moves: Moves) -> Callable[[Weights], Any]:
    def of_letter(letter: int) -> Any:
        matrix = fmpz_mat(len(moves[0]), len(moves[0]))
        for state, target in enumerate(moves[letter]):
            if target != DROPPED:
                matrix[state, target] = 1
        return matrix

    first, *others = map(of_letter, range(len(moves)))
    return lambda weights: sum(map(mul, others, weights[1:]), first * weights[0])
