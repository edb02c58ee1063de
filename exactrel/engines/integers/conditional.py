"""Weights of the other components, given one that works or fails. The last component comes first.

The system is in its plainest form, and the row's weights are (p, q).
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

from flint import fmpz_mat

from exactrel.arithmetic.kinds import Pair
from exactrel.engines.conditional import last_first
from exactrel.engines.integers.matrices import matrices_of
from exactrel.engines.integers.row import IntegerRow, Weights
from exactrel.engines.integers.runs import without_run_given
from exactrel.engines.integers.totals import fewer_given
from exactrel.engines.machine import DROPPED, Moves, machine_for
from exactrel.engines.transfer import Vector, step, step_back
from exactrel.systems.patterns import Consecutive, Total
from exactrel.systems.system import System

_MOST_DENSE = 80

_Across = Callable[[int], Any]
"""The others' weight without the pattern, if the component has that letter."""


def failure_given(system: System, row: IntegerRow) -> Iterable[Pair]:
    """That the system fails if it works, and if it fails."""
    avoided = _avoided_given(system, row)
    if system.good:
        return ((marked, unmarked) for unmarked, marked in avoided)
    every = row.denominator()[0]
    others = (every // (p + q) for p, q in reversed(row.each()))
    return ((w - up, w - down) for w, (up, down) in zip(others, avoided, strict=True))


def critical(system: System, row: IntegerRow) -> Iterable[Any]:
    """The differences of those."""
    return (unmarked - marked for unmarked, marked in _avoided_given(system, row))


def _avoided_given(system: System, row: IntegerRow) -> Iterable[Pair]:
    """That the pattern does not occur if it is unmarked, and if it is marked."""
    pattern, way = system.pattern, -1 if system.good else 1
    marks = [each[::way] for each in row.each()]
    if isinstance(pattern, Total):
        return fewer_given(pattern.k, marks)
    if isinstance(pattern, Consecutive) and not system.circular and all(m for _, m in marks):
        return without_run_given(pattern.k, marks, row.one)
    machine = machine_for(system, row.size)
    wanted = [works != system.good for works in machine.works]
    passes = _by_lists if len(machine) > _MOST_DENSE else _by_matrices
    moves = machine.towards(not system.good)[::way]
    return _from_marked(marks, passes(moves, wanted, marks, row.one))


def _from_marked(row: list[Weights], given: Iterable[_Across]) -> Iterator[Pair]:
    """The whole row's weight gives the first from the second, which has the fewer products."""
    whole = None
    for (u, m), across in zip(reversed(row), given, strict=True):
        marked = across(1)
        unmarked = across(0) if whole is None or not u else (whole - m * marked) // u
        whole = whole or u * unmarked + m * marked
        yield unmarked, marked


def _by_lists(moves: Moves, wanted: list[bool], row: list[Weights], one: Any) -> Iterator[_Across]:
    edges = [[edge for edge in enumerate(move) if edge[1] != DROPPED] for move in moves]

    def across(arrival: Vector, onward: list[Any], letter: int) -> Any:
        return sum([arrival[s] * onward[t] for s, t in edges[letter] if s in arrival])

    back, onward = step_back(moves), [one * each for each in wanted]
    arrivals = last_first(partial(step, moves), {0: one}, row, len(wanted))
    for own, arrival in zip(reversed(row), arrivals, strict=True):
        yield partial(across, arrival, onward)
        onward = back(onward, own)


def _by_matrices(
    moves: Moves, wanted: list[bool], row: list[Weights], one: Any
) -> Iterator[_Across]:
    states, matrix_of = len(wanted), lru_cache(maxsize=64)(matrices_of(moves))
    letters = matrix_of((1, 0)), matrix_of((0, 1))

    def across(arrival: Any, onward: Any, letter: int) -> Any:
        return (arrival * letters[letter] * onward)[0, 0]

    start = fmpz_mat(1, states, [one] + [0] * (states - 1))
    onward = fmpz_mat(states, 1, list(map(int, wanted)))
    arrivals = last_first(lambda vector, own: vector * matrix_of(own), start, row, states)
    for own, arrival in zip(reversed(row), arrivals, strict=True):
        yield partial(across, arrival, onward)
        onward = matrix_of(own) * onward
