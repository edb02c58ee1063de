"""Weights of the other components, given one that works or fails. The last component comes first.

The system is in its plainest form, and the row's weights are (p, q).
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

from flint import fmpz_mat

from exactrel.arithmetic.kinds import Pair
from exactrel.engines.conditional import failure_passes, last_first
from exactrel.engines.integers.matrices import matrices_of
from exactrel.engines.integers.row import IntegerRow, Weights
from exactrel.engines.integers.runs import without_run_given
from exactrel.engines.integers.totals import fewer_given
from exactrel.engines.machine import Machine, machine_for
from exactrel.engines.transfer import Vector, step
from exactrel.systems.patterns import Consecutive, Total
from exactrel.systems.system import System

_MOST_DENSE = 80

_Across = Callable[[int], Any]
"""The weight of failure, if the component is in that state."""


def failure_given(system: System, row: IntegerRow) -> Iterable[Pair]:
    """That the system fails if it works, and if it fails."""
    if (avoided := _avoided_given(system, row)) is not None:
        if system.good:
            return ((marked, unmarked) for unmarked, marked in avoided)
        every = row.denominator()[0]
        others = (every // (p + q) for p, q in reversed(row.each()))
        return ((w - up, w - down) for w, (up, down) in zip(others, avoided, strict=True))
    return _by_machine(machine_for(system, row.size), row)


def critical(system: System, row: IntegerRow) -> Iterable[Any]:
    """The differences of those."""
    if (avoided := _avoided_given(system, row)) is not None:
        return (unmarked - marked for unmarked, marked in avoided)
    return (down - up for up, down in failure_given(system, row))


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


def _by_machine(machine: Machine, row: IntegerRow) -> Iterator[Pair]:
    """The whole row's weight gives the first from the second, which has the fewer products."""
    weights, whole = row.each(), None
    given = (_by_lists if len(machine) > _MOST_DENSE else _by_matrices)(machine, weights, row.one)
    for (p, q), across in zip(reversed(weights), given, strict=True):
        down = across(1)
        up = across(0) if whole is None or not p else (whole - q * down) // p
        whole = whole or p * up + q * down
        yield up, down


def _by_lists(machine: Machine, weights: list[Weights], one: Any) -> Iterator[_Across]:
    def across(arrival: Vector, onward: list[Any], letter: int) -> Any:
        crossed = step((machine.moves[letter],), arrival, [1])
        return sum([weight * onward[state] for state, weight in crossed.items()])

    return (partial(across, *each) for each in failure_passes(machine).meetings(weights, one))


def _by_matrices(machine: Machine, weights: list[Weights], one: Any) -> Iterator[_Across]:
    states, matrix_of = len(machine), lru_cache(maxsize=64)(matrices_of(machine.moves))
    letters = matrix_of((1, 0)), matrix_of((0, 1))

    def across(arrival: Any, onward: Any, letter: int) -> Any:
        return (arrival * letters[letter] * onward)[0, 0]

    start = fmpz_mat(1, states, [one] + [0] * (states - 1))
    onward = fmpz_mat(states, 1, [int(not works) for works in machine.works])
    arrivals = last_first(lambda vector, own: vector * matrix_of(own), start, weights, states)
    for own, arrival in zip(reversed(weights), arrivals, strict=True):
        yield partial(across, arrival, onward)
        onward = matrix_of(own) * onward
