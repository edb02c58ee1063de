"""Chances about one component at a time, for all components in two passes over the row."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

from exactrel.arithmetic.kinds import Pair
from exactrel.engines.machine import Machine
from exactrel.engines.transfer import Vector, step
from exactrel.support.errors import LimitError

MAX_SUBSET_WORK = 3_000_000

State = TypeVar("State", bound=Hashable)
Moves = tuple[Sequence[int], Sequence[int]]


def failure_given(machine: Machine, pairs: Sequence[Pair], one: Any) -> list[Pair]:
    """For each component, P(the system fails | it works) and P(the system fails | it fails)."""
    failed = [not works for works in machine.works]
    moves = machine.on_work, machine.on_fail
    return _two_passes(machine, moves, moves, failed, pairs, one)


def in_failed_minimal_cut(machine: Machine, pairs: Sequence[Pair], one: Any) -> list[Any]:
    """For each component, the chance that some minimal cut set containing it has wholly failed.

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
    head_machine = Machine(tuple(head_moves[0]), tuple(head_moves[1]), (True,) * len(heads))
    chances = _two_passes(head_machine, (entering, entering), tail_moves, critical, pairs, one)
    return [chance * q for (chance, _), (_, q) in zip(chances, pairs, strict=True)]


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


def _two_passes(
    head: Machine,
    crossings: Moves,
    tail: Moves,
    wanted: Sequence[bool],
    pairs: Sequence[Pair],
    one: Any,
) -> list[Pair]:
    """Runs `head` up to each component, crosses it either way, and runs `tail` to the end."""
    zero = one - one
    arrivals: list[Vector] = [{0: one}]
    for p, q in pairs[:-1]:
        arrivals.append(step(head, arrivals[-1], p, q))
    onward = [one if each else zero for each in wanted]
    results = []
    for p, q in reversed(pairs):
        arrival = arrivals.pop()
        first, second = (
            sum((weight * onward[crossing[state]] for state, weight in arrival.items()), zero)
            for crossing in crossings
        )
        results.append((first, second))
        onward = [p * onward[up] + q * onward[down] for up, down in zip(*tail, strict=True)]
    return results[::-1]
