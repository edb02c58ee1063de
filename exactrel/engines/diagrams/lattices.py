"""Builds the diagram of a `block`, a layer of states at a time.

A state is an integer, and a step takes an array of them. In a ring a state's high bits are the
opening rows, which are read again at the end.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from exactrel.engines.diagrams.graphs import Diagram, Layered
from exactrel.engines.diagrams.numbering import numbered
from exactrel.engines.diagrams.store import rooms
from exactrel.support.progress import track
from exactrel.systems.lattice import Block

_Step = Callable[[int, Any, Any], tuple[Any, Any]]
"""From a column, states and their marks: the next states, and which have found the block."""

_MOST_BITS = 39
_MOST_STATES = 1 << 21
_MOST_RAW_STATES = 1 << 17
"""For states that hold the marks themselves, of which far more prove to be alike."""


def lattice_diagram(block: Block, size: int, circular: bool) -> Diagram | None:
    """None if it is too large, or so few blocks fit that it is better built from its gates."""
    r, s, rows, columns = block.r, block.s, size // block.columns, block.columns
    order = np.arange(size).reshape(rows, columns)
    if block.is_wide(size) and not circular:
        r, s, rows, columns, order = s, r, columns, rows, order.T
    if rows < 2 * r or columns < s:
        return None
    if block.is_whole:
        step, bits = _by_strips(r, s, columns), (s * r ** (columns - s + 1)).bit_length()
    else:
        step, bits = _by_marks(r, s, columns, block.least or 0), (r - 1) * columns + s - 1
    opening = (r - 1) * columns * circular
    most = _MOST_STATES if block.is_whole and not circular else _MOST_RAW_STATES
    if bits + opening > _MOST_BITS:
        return None

    @cache
    def crossed(column: int, kept: int, level: bytes) -> tuple[Any, bytes]:
        """The bit `kept`, if any, takes a copy of the mark."""
        first, states = np.divmod(np.frombuffer(level, np.int64), 1 << bits)
        states, is_found = step(column, states, np.array([[0], [1]]))
        after = np.where(is_found, -1, states + (first + np.array([[0], [kept]]) << bits)).ravel()
        numbers, chosen = numbered(after)
        found = int(after[chosen[0]] < 0)
        return (numbers + (2 - found)).reshape(2, -1), after[chosen[found:]].tobytes()

    # A node takes a quarter of the memory that one in a store does.
    layers, level, room = [], bytes(8), 4 * rooms()[-1]
    for index in track(range(size), "components", size):
        if (room := room - len(level) // 8) < 0 or len(level) // 8 > most:
            return None
        layer, level = crossed(index % columns, 1 << index if index < opening else 0, level)
        layers.append(layer)
    first, states = np.divmod(np.frombuffer(level, np.int64), 1 << bits)
    ends = np.zeros(len(states), bool)
    for index in range(opening):
        states, is_found = step(index % columns, states, first >> index & 1)
        ends |= is_found
    layers[-1] = np.append([0, 1], ends).astype(np.int32).take(layers[-1])
    return Diagram(size, (Layered(order.ravel().tolist(), layers),))


def _by_strips(r: int, s: int, columns: int) -> _Step:
    """A whole block is r marked strips of s, one below another. A state holds how many of those end
    at each place, as digits in base r with the next one lowest, and below them the run so far."""

    def step(column: int, states: Any, marks: Any) -> tuple[Any, Any]:
        heights, run = np.divmod(states, s)
        is_strip = marks * (run == s - 1)
        # A run that the row's end will cut short is forgotten.
        run = np.minimum(run + 1, s - 1) * (run + columns - column >= s) * (column < columns - 1)
        if column < s - 1:
            return heights * s + run * marks, False
        rest, height = np.divmod(heights, r)
        height = is_strip * (height + 1)
        return (rest + height * r ** (columns - s)) * s + run * marks, height == r

    return step


def _by_marks(r: int, s: int, columns: int, least: int) -> _Step:
    """A state is the latest marks. A block that overhangs the top lies within one that does not."""

    def step(column: int, states: Any, marks: Any) -> tuple[Any, Any]:
        recent = states << 1 | marks
        places = (down * columns + across for down in range(r) for across in range(s))
        is_found = column >= s - 1 and sum(recent >> place & 1 for place in places) >= least
        return recent & (1 << (r - 1) * columns + s - 1) - 1, is_found

    return step
