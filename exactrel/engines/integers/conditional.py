"""Weights of the other components, given one that works or fails. The last component comes first.

The system is in its plainest form, and the row's weights are (p, q).
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from flint import fmpz_mat

from exactrel.arithmetic.kinds import Pair
from exactrel.engines.conditional import failure_passes, last_first
from exactrel.engines.integers.matrices import matrices_of
from exactrel.engines.integers.row import IntegerRow
from exactrel.engines.integers.runs import without_run_given
from exactrel.engines.integers.totals import fewer_given
from exactrel.engines.machine import Machine, machine_for
from exactrel.systems.patterns import Consecutive, Total
from exactrel.systems.system import System

_MOST_DENSE = 120


def failure_given(system: System, row: IntegerRow) -> Iterable[Pair]:
    """That the system fails if it works, and if it fails."""
    if (avoided := _avoided_given(system, row)) is not None:
        if system.good:
            return ((marked, unmarked) for unmarked, marked in avoided)
        every = row.denominator()[0]
        others = (every // (p + q) for p, q in reversed(row.each()))
        return ((w - up, w - down) for w, (up, down) in zip(others, avoided, strict=True))
    if len(machine := machine_for(system, row.size)) > _MOST_DENSE:
        return failure_passes(machine).backwards(row.each(), row.one)
    return _by_matrices(machine, row, (1, 0), (0, 1))


def critical(system: System, row: IntegerRow) -> Iterable[Any]:
    """The differences of those, in half the products."""
    if (avoided := _avoided_given(system, row)) is not None:
        return (unmarked - marked for unmarked, marked in avoided)
    if len(machine := machine_for(system, row.size)) > _MOST_DENSE:
        return failure_passes(machine).differences(row.each(), row.one)
    return (difference for (difference,) in _by_matrices(machine, row, (-1, 1)))


def _avoided_given(system: System, row: IntegerRow) -> Iterable[Pair] | None:
    """That the pattern does not occur if it is unmarked, and if marked. These need no machine."""
    pattern, marks = (
        system.pattern,
        [each[::-1] for each in row.each()] if system.good else row.each(),
    )
    if isinstance(pattern, Total):
        return fewer_given(pattern.k, marks)
    if isinstance(pattern, Consecutive) and not system.circular and all(m for _, m in marks):
        return without_run_given(pattern.k, marks, row.one)
    return None


def _by_matrices(machine: Machine, row: IntegerRow, *crossings: Pair) -> Iterator[Any]:
    """The weight of failure, with each of those pairs in place of the component's own."""
    states, weights = len(machine), row.each()
    matrix_of = lru_cache(maxsize=64)(matrices_of(machine.moves))
    across = list(map(matrix_of, crossings))
    start = fmpz_mat(1, states, [1] + [0] * (states - 1))
    onward = fmpz_mat(states, 1, [int(not works) for works in machine.works])
    arrivals = last_first(lambda vector, own: vector * matrix_of(own), start, weights, states)
    for own, arrival in zip(reversed(weights), arrivals, strict=True):
        yield [(arrival * (each * onward))[0, 0] for each in across]
        onward = matrix_of(own) * onward
