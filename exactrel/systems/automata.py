"""Automata that read a row of marks, and the ways to build one from others."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

FOUND = "found"
"""The state of an automaton whose pattern has occurred, whatever follows."""


@dataclass(frozen=True)
class Automaton:
    """Reads marks, or components' states, from the left. `step` is never called on FOUND."""

    start: Hashable
    step: Callable[[Any, Any], Hashable]
    found_at_end: Callable[[Any], bool] = lambda state: False

    def next(self, state: Hashable, marked: int) -> Hashable:
        return FOUND if state is FOUND else self.step(state, marked)

    def accepts(self, state: Hashable) -> bool:
        return state is FOUND or self.found_at_end(state)


def relabelled(inner: Automaton, label: Callable[[Any], Any]) -> Automaton:
    return Automaton(inner.start, lambda at, read: inner.step(at, label(read)), inner.found_at_end)


def either(left: Automaton, right: Automaton) -> Automaton:
    def step(state: tuple[Hashable, Hashable], marked: bool) -> Hashable:
        first = left.step(state[0], marked)
        second = FOUND if first is FOUND else right.step(state[1], marked)
        return FOUND if second is FOUND else (first, second)

    start = FOUND if FOUND in (left.start, right.start) else (left.start, right.start)
    return Automaton(start, step, lambda at: left.found_at_end(at[0]) or right.found_at_end(at[1]))


def both(left: Automaton, right: Automaton) -> Automaton:
    def step(state: tuple[Hashable, Hashable], marked: bool) -> Hashable:
        pair = left.next(state[0], marked), right.next(state[1], marked)
        return FOUND if pair == (FOUND, FOUND) else pair

    return Automaton(
        (left.start, right.start),
        step,
        lambda pair: left.accepts(pair[0]) and right.accepts(pair[1]),
    )


def ring_of_runs(line: Automaton, enough: int) -> Automaton:
    """Closes a pattern of runs into a ring: the opening run is held back and read last.

    A run of `enough` marks must contain the pattern.
    """

    def step(state: tuple[int, Hashable], marked: bool) -> Hashable:
        opening, rest = state
        if rest is None and marked:
            return FOUND if opening + 1 == enough else (opening + 1, None)
        rest = line.next(line.start if rest is None else rest, marked)
        return FOUND if rest is FOUND else (opening, rest)

    def found_at_end(state: tuple[int, Hashable]) -> bool:
        opening, rest = state
        rest = line.start if rest is None else rest
        for _ in range(opening):
            rest = line.next(rest, True)
        return line.accepts(rest)

    return Automaton((0, None), step, found_at_end)


def ring_of_stretches(line: Automaton, width: int) -> Automaton:
    """Closes a pattern that fits in `width` components: the first few are read again at the end.

    A ring of at most `width` components is a single stretch, and is read once.
    """

    def step(state: tuple[tuple[bool, ...], bool, Hashable], marked: bool) -> Hashable:
        opening, _, inner = state
        inner = line.next(inner, marked)
        if inner is FOUND:
            return FOUND
        if len(opening) < width - 1:
            return (*opening, marked), False, inner
        return opening, True, inner

    def found_at_end(state: tuple[tuple[bool, ...], bool, Hashable]) -> bool:
        opening, wraps, inner = state
        for marked in opening if wraps else ():
            inner = line.next(inner, marked)
        return line.accepts(inner)

    return Automaton(((), False, line.start), step, found_at_end)


def ring_of_rotations(moves: Sequence[Sequence[int]], accepting: Sequence[bool]) -> Automaton:
    """Closes any pattern, at a cost in states: the row uv is accepted if the line accepts vu.

    The line's states are numbered from its start. This follows where u takes each of them, and
    for every split so far, where v takes the start together with the states from which u then
    leads to acceptance.
    """
    Splits = frozenset[tuple[int, int]]
    states = range(len(accepting))
    found = {s for s in states if accepting[s] and all(move[s] == s for move in moves)}

    def accepting_origins(images: Sequence[int]) -> int:
        return sum(1 << origin for origin, image in enumerate(images) if accepting[image])

    def step(state: tuple[tuple[int, ...], Splits], letter: int) -> Hashable:
        (images, splits), move = state, moves[letter]
        # Splits that have reached the same state share their future.
        merged: dict[int, int] = {}
        for reached, wanted in (*splits, (0, accepting_origins(images))):
            merged[move[reached]] = merged.get(move[reached], 0) | wanted
        if not found.isdisjoint(merged):
            return FOUND
        return tuple(move[image] for image in images), frozenset(merged.items())

    return Automaton(
        (tuple(states), frozenset({(0, accepting_origins(states))})),
        step,
        lambda state: any(wanted >> reached & 1 for reached, wanted in state[1]),
    )
