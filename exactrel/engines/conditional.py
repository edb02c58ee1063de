"""Chances about one component at a time, for all components in two passes over the row."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import accumulate
from typing import Any, TypeVar

from exactrel.arithmetic.kinds import Pair
from exactrel.engines.machine import Machine
from exactrel.engines.transfer import step, step_back
from exactrel.support.errors import LimitError
from exactrel.support.progress import track

MAX_SUBSET_WORK = 3_000_000
_ALL_KEPT = 100_000_000
"""In weights times the components that each spans."""

State = TypeVar("State", bound=Hashable)
Moves = tuple[Sequence[int], Sequence[int]]


@dataclass(frozen=True)
class Passes:
    """Runs `head` up to each component, crosses it either way, and runs `tail` to the end."""

    head: Machine
    crossings: Moves
    tail: Moves
    wanted: Sequence[bool]

    @property
    def states(self) -> int:
        return max(len(self.head), len(self.wanted))

    def backwards(self, pairs: Sequence[Pair], one: Any) -> Iterator[Pair]:
        """From the last component to the first, the chance of a wanted end by each crossing."""
        zero, back = one - one, step_back(self.tail)
        onward = [one if each else zero for each in self.wanted]
        arrivals = last_first(partial(step, self.head.moves), {0: one}, pairs, len(self.head))
        for pair, arrival in zip(reversed(pairs), arrivals, strict=True):
            first, second = (
                sum([weight * onward[crossing[state]] for state, weight in arrival.items()], zero)
                for crossing in self.crossings
            )
            yield first, second
            onward = back(onward, pair)


def last_first(
    advance: Callable[[Any, Pair], Any], start: Any, pairs: Sequence[Pair], states: int
) -> Iterator[Any]:
    """The vector before each component. A long row keeps one in √n, and redoes the rest."""
    is_short = len(pairs) * max(len(pairs), 1000) * states < _ALL_KEPT
    stride = (len(pairs) if is_short else math.isqrt(len(pairs))) + 1
    blocks = [pairs[first : first + stride] for first in range(0, len(pairs), stride)]
    kept = list(accumulate(blocks[:-1], lambda at, b: reduce(advance, b, at), initial=start))
    for block in track(reversed(blocks), "components", len(blocks)):
        yield from reversed(list(accumulate(block[:-1], advance, initial=kept.pop())))


def failure_passes(machine: Machine, works: bool = False) -> Passes:
    moves = machine.on_work, machine.on_fail
    return Passes(machine, moves, moves, [verdict == works for verdict in machine.works])


def critical_passes(machine: Machine, most: int) -> Passes:
    """For the chance that a component is critical, with nothing subtracted. The tail follows a pair
    of states, one with it working and one with it failed. It refuses more pairs than `most`."""
    up, down = machine.on_work, machine.on_fail
    pairs, numbers, most = [(0, 0)], {(0, 0): 0}, min(most, MAX_SUBSET_WORK)

    def number(first: int, second: int) -> int:
        pair = (first, second) if first != second else (0, 0)
        if numbers.setdefault(pair, len(pairs)) == len(pairs):
            pairs.append(pair)
        if len(pairs) > most:
            raise LimitError("this system has too many pairs of states.")
        return numbers[pair]

    entering = list(map(number, up, down))
    tail = [(number(up[a], up[b]), number(down[a], down[b])) for a, b in pairs]
    wanted = [machine.works[a] and not machine.works[b] for a, b in pairs]
    return Passes(
        machine, (entering, entering), ([a for a, _ in tail], [b for _, b in tail]), wanted
    )


def minimal_cut_passes(machine: Machine) -> Passes:
    """For the chance that a failed component is in a minimal cut set that has wholly failed.

    That is so exactly when repairing some other failed components leaves it critical. So the
    walk follows every repair at once: a set of states up to the component, and after it a set
    of pairs, one state with the component working and one with it failed.
    """
    up, down = machine.on_work, machine.on_fail
    dead, safe = machine.lost(True), machine.lost(False)

    def undecided(split: Iterable[tuple[int, int]]) -> frozenset[tuple[int, int]]:
        return frozenset((a, b) for a, b in split if a != b and a != dead and b != safe)

    def before(states: frozenset[int], failed: bool) -> frozenset[int]:
        return frozenset(move[s] for move in (up, down)[: 1 + failed] for s in states)

    def after(split: frozenset[tuple[int, int]], failed: bool) -> frozenset[tuple[int, int]]:
        return undecided((move[a], move[b]) for move in (up, down)[: 1 + failed] for a, b in split)

    heads, head_moves = _closure([frozenset({0})], before)
    entries = [undecided((up[s], down[s]) for s in states) for states in heads]
    tails, tail_moves = _closure(entries, after)
    critical = [any(machine.works[a] and not machine.works[b] for a, b in t) for t in tails]
    entering = [tails[entry] for entry in entries]
    head_machine = Machine(tuple(map(tuple, head_moves)), (True,) * len(heads))
    return Passes(head_machine, (entering, entering), tail_moves, critical)


def _closure(
    starts: Sequence[frozenset[State]], move: Callable[[frozenset[State], bool], frozenset[State]]
) -> tuple[dict[frozenset[State], int], tuple[list[int], list[int]]]:
    """Every set reachable from `starts`, numbered, and its successors on working and failing."""
    sets = list(dict.fromkeys(starts))
    numbers = {each: number for number, each in enumerate(sets)}
    moves: tuple[list[int], list[int]] = [], []
    work = 0
    for each in sets:
        for failed in (False, True):
            target = move(each, failed)
            if numbers.setdefault(target, len(sets)) == len(sets):
                sets.append(target)
            moves[failed].append(numbers[target])
        work += len(each) + 20
        if work > MAX_SUBSET_WORK:
            raise LimitError("this system's minimal cut sets are too many for Fussell-Vesely.")
    return numbers, moves
