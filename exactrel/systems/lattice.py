"""`block`, a pattern in a lattice whose components are numbered row by row."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from exactrel.arithmetic.reading import read_integer
from exactrel.formats.models.gates import Circuit, Gate
from exactrel.support.errors import InputError, LimitError, counted
from exactrel.systems.automata import FOUND, Automaton, ring_of_stretches
from exactrel.systems.pattern import MAX_EVENTS, Pattern, register
from exactrel.systems.states import Marks, States, all_of, any_of, at_least

MAX_INPUTS = 2_000_000

_FEW_REMEMBERED = 10
_LONG = 100


@register("block")
@dataclass(frozen=True, repr=False)
class Block(Pattern):
    """Some `r` rows by `s` columns are all marked, or `least` of them are.

    In a ring the last row is joined to the first.
    """

    r: int
    s: int
    columns: int
    least: int | None = None
    is_monotone = True
    thresholds = ("least",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.least is not None:
            object.__setattr__(self, "least", read_integer(self.least, "least", least=1))

    def occurs_in(self, marks: Marks) -> States:
        rows = [marks[start : start + self.columns] for start in range(0, len(marks), self.columns)]
        blocks = (
            [mark for row in rows[top : top + self.r] for mark in row[left : left + self.s]]
            for top in range(len(rows) - self.r + 1)
            for left in range(len(rows[top + self.r - 1]) - self.s + 1)
        )
        return any_of(at_least(self.least, b) if self.least else all_of(b) for b in blocks)

    def occurs_in_ring(self, marks: Marks) -> States:
        cuts = range(0, len(marks), self.columns)
        return any_of(self.occurs_in([*marks[cut:], *marks[:cut]]) for cut in cuts)

    def automaton(self) -> Automaton:
        span = (self.r - 1) * self.columns + self.s
        if span > MAX_EVENTS:
            raise LimitError(f"a block may span at most {MAX_EVENTS:,} components.")
        if self.r > 1 and self.is_whole:
            return self._of_strips()
        block = sum(((1 << self.s) - 1) << row * self.columns for row in range(self.r))

        def step(state: tuple[int, int, int], marked: bool) -> Hashable:
            row, column, recent = state[0], state[1] + 1, state[2] << 1 | marked
            is_whole = row == self.r and column >= self.s
            if is_whole and (recent & block).bit_count() >= self._needed:
                return FOUND
            row = min(row + (column == self.columns), self.r)
            return row, column % self.columns, recent % (1 << span - 1)

        return Automaton((1, 0, 0), step)

    def _of_strips(self) -> Automaton:
        """A whole block is r marked strips of s, one below another. It holds how many of those end
        at each place, as digits in base r with the next one lowest."""
        r, s, columns = self.r, self.s, self.columns
        top = r ** max(columns - s, 0)

        def step(state: tuple[int, int, int], marked: bool) -> Hashable:
            column, run, heights = state
            run, is_strip = (0, False) if not marked else (run + (run < s - 1), run == s - 1)
            if column >= s - 1:
                height = heights % r + 1 if is_strip else 0
                if height == r:
                    return FOUND
                heights = heights // r + height * top
            return (0, 0, heights) if column == columns - 1 else (column + 1, run, heights)

        return Automaton((0, 0, 0), step)

    def is_narrow(self, size: int, circular: bool) -> bool:
        if circular or size < max(self.columns**2, _LONG) or self.r * self.columns > 1000:
            return False
        if self.is_whole:
            # Strips that overlap are seldom of different heights, unless s is 1.
            choices = self.r * (0.9 if self.s > 1 else 1)
            states = choices ** min(self.columns - self.s + 1, 60) * self.columns * self.s
        else:
            states = self.r * self.columns << (self.r - 1) * self.columns + self.s - 1
        # Listing a state costs a fraction of what weighing a diagram's level does.
        return states < min(100_000, 5 * size)

    def ring_automaton(self) -> Automaton:
        return ring_of_stretches(self.automaton(), (self.r - 1) * self.columns + 1)

    def check_length(self, size: int) -> None:
        if size % self.columns:
            raise InputError(
                f"{self} has {self.columns} columns, but n gives {counted(size, 'component')}. "
                "n is the number of rows times the number of columns."
            )

    def needs_diagram(self, size: int, circular: bool) -> bool:
        remembered = (self.r - 1) * self.columns * (1 + circular) + self.s
        return remembered > _FEW_REMEMBERED and size <= MAX_EVENTS

    def circuit(self, size: int, circular: bool) -> Circuit:
        rows = size // self.columns
        tops = range(rows if circular and rows > self.r else rows - self.r + 1)
        lefts = range(self.columns - self.s + 1 if tops else 0)
        if len(tops) * len(lefts) * self.r * self.s > MAX_INPUTS:
            raise LimitError(f"the blocks of a lattice may hold {MAX_INPUTS:,} components in all.")

        def cells(top: int, left: int) -> Iterator[int]:
            for down, across in product(range(self.r), range(self.s)):
                yield (top + down) % rows * self.columns + left + across

        blocks = [Gate("atleast", tuple(cells(*at)), self._needed) for at in product(tops, lefts)]
        return Circuit(size, (*blocks, Gate("or", tuple(range(size, size + len(blocks))))))

    def orders(self, size: int) -> list[list[int]]:
        by_rows, by_columns = list(range(size)), sorted(range(size), key=lambda i: i % self.columns)
        return [by_columns, by_rows] if self.is_wide(size) else [by_rows, by_columns]

    def is_wide(self, size: int) -> bool:
        """Whether less must be remembered if it is read by columns."""
        return (self.r - 1) * self.columns > (self.s - 1) * (size // self.columns)

    def arguments(self) -> Iterator[Any]:
        yield from (self.r, self.s, self.columns)
        if self.least:
            yield self.least

    @property
    def is_whole(self) -> bool:
        return self._needed == self.r * self.s

    @property
    def _needed(self) -> int:
        return self.least or self.r * self.s


def length_unit(pattern: Pattern) -> int:
    """A row must be a multiple of this, to fill each lattice in the pattern."""
    return math.lcm(*(part.columns for part in pattern.walk() if isinstance(part, Block)))


block = Block
