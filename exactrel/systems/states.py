"""The words in which definitions are written: all, any, at least.

Each acts on a set of system states at once, held as the bits of an integer. So the same plain
definition judges one state, or a million in one call.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_, or_

States = int
Marks = Sequence[States]
"""For each component in the row, the states in which it is marked."""

ALWAYS: States = -1
NEVER: States = 0


def all_of(conditions: Iterable[States]) -> States:
    remaining = iter(conditions)
    return reduce(and_, remaining, next(remaining, ALWAYS))


def any_of(conditions: Iterable[States]) -> States:
    return reduce(or_, conditions, NEVER)


def at_least(count: int, marks: Marks) -> States:
    if count > len(marks):
        return NEVER
    reached = [ALWAYS] + [NEVER] * count
    for mark in marks:
        for number in range(count, 0, -1):
            reached[number] |= reached[number - 1] & mark
    return reached[count]


def stretches(length: int, marks: Marks) -> list[Marks]:
    """Every `length` components in a row, from the left."""
    return [marks[start : start + length] for start in range(len(marks) - length + 1)]


def runs_in_order(lengths: Iterable[int], marks: Marks) -> States:
    """Whether marked runs of these lengths can be laid from left to right without overlap."""
    laid_within = [ALWAYS] * (len(marks) + 1)
    for length in lengths:
        before, laid_within = laid_within, [NEVER] * (len(marks) + 1)
        for start, stretch in enumerate(stretches(length, marks)):
            end = start + length
            laid_within[end] = laid_within[end - 1] | (before[start] & all_of(stretch))
    return laid_within[-1]
