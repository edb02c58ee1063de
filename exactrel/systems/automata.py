"""Automata that read a row of marks, and the ways to build one from others."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

FOUND = "found"
"""The state of an automaton whose pattern has occurred, whatever follows."""


@dataclass(frozen=True)
class Automaton:
    """Reads marks from the left. `step` is never called on FOUND."""

    start: Hashable
    step: Callable[[Any, bool], Hashable]
    found_at_end: Callable[[Any], bool] = lambda state: False

    def next(self, state: Hashable, marked: bool) -> Hashable:
        return FOUND if state is FOUND else self.step(state, marked)

    def accepts(self, state: Hashable) -> bool:
        return state is FOUND or self.found_at_end(state)


def either(left: Automaton, right: Automaton) -> Automaton:
    def step(state: tuple[Hashable, Hashable], marked: bool) -> Hashable:
        pair = left.next(state[0], marked), right.next(state[1], marked)
        return FOUND if FOUND in pair else pair

    return Automaton(
        (left.start, right.start),
        step,
        lambda pair: left.accepts(pair[0]) or right.accepts(pair[1]),
    )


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


def ring_of_rotations(line: Automaton, states: tuple[Hashable, ...]) -> Automaton:
    """Closes any pattern, at a cost in states: the row uv is accepted if `line` accepts vu.

    It follows where u takes each of the line's `states`, and for every split so far, where v
    takes the start together with the states from which u then leads to acceptance.
    """
    Splits = frozenset[tuple[Hashable, frozenset[Hashable]]]

    def accepting_origins(images: tuple[Hashable, ...]) -> frozenset[Hashable]:
        return frozenset(s for s, image in zip(states, images, strict=True) if line.accepts(image))

    def step(state: tuple[tuple[Hashable, ...], Splits], marked: bool) -> Hashable:
        images, splits = state
        splits |= {(line.start, accepting_origins(images))}
        splits = frozenset((line.next(reached, marked), wanted) for reached, wanted in splits)
        if any(reached is FOUND for reached, _ in splits):
            return FOUND
        return tuple(line.next(image, marked) for image in images), splits

    return Automaton(
        (states, frozenset({(line.start, accepting_origins(states))})),
        step,
        lambda state: any(reached in wanted for reached, wanted in state[1]),
    )
