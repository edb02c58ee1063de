"""Chances about each component, from a sweep along the row and one back."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain

import numpy as np

from exactrel.arithmetic.probabilities import Probabilities
from exactrel.engines.conditional import Passes, critical_passes, failure_passes
from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.floats import recursion
from exactrel.engines.floats.extended import (
    LONG,
    MOST_DITHERED_STEPS,
    SAFE,
    SAFE_IF_PLAIN,
    Array,
    by_component,
    counts_of,
    dither,
    extended_pairs,
)
from exactrel.engines.floats.powers import ADVICE
from exactrel.engines.floats.sweeping import EDGE_SECONDS, sweep
from exactrel.engines.machine import Machine, machine_for
from exactrel.engines.memory import refuse_if_large
from exactrel.support.errors import LimitError
from exactrel.systems.patterns import Consecutive
from exactrel.systems.system import System

MOST_CANCELLED = 3e5
MOST_PLAINLY_CANCELLED = 150, 1500
"""The second is for a machine that forgets the row, and so its roundings."""
_FEW_STATES = 100
_MOST_PAIR_CELLS = 2_000_000_000


class _LostDigitsError(Exception):
    """Plain floats have underflowed, or cancelled."""


class Sweeps:
    """For a system in its plainest form, at one point. p and q are by component, and extended.
    If it `is_plain`, plain floats are tried first."""

    def __init__(self, system: System, p: Array, q: Array, is_plain: bool) -> None:
        self._system, self._p, self.q, self._is_plain = system, p, q, is_plain

    def measure(self, name: str, cuts: Passes | None = None) -> Array | None:
        """In plain floats; None where only balls keep the digits."""
        try:
            return self._measure(name, cuts)
        except _LostDigitsError:
            return self._extended.measure(name, cuts)

    @cached_property
    def _extended(self) -> "Sweeps":
        return Sweeps(self._system, self._p, self.q, is_plain=False)

    def _measure(self, name: str, cuts: Passes | None) -> Array | None:
        if name == "birnbaum":
            return None if self.critical is None else self.critical.astype(float)
        if self.whole < SAFE:
            return None
        with np.errstate(divide="ignore", over="ignore"):
            if name == "risk_achievement_worth":
                return (self.given[1] / self.whole).astype(float)
            if name == "risk_reduction_worth":
                return (self.whole / self.given[0]).astype(float)
        top = self.first_chance(cuts) if cuts else self.critical
        return None if top is None else (top * self.q / self.whole).astype(float)

    @cached_property
    def given(self) -> Sequence[Array]:
        """The chance that the system fails if each component works, and if it fails."""
        if self._by_recursion and not self._system.good:
            _, up, critical = self._by_recursion
            return up, up + critical
        moves = np.array(self._machine.moves)
        return self._joined(
            failure_passes(self._machine), lambda onward: [onward.take(m, 1) for m in moves]
        )

    @cached_property
    def whole(self) -> Array:
        """The chance that it fails."""
        if self._by_recursion:
            return self._by_recursion[0][not self._system.good]
        failed = self._arrivals[-1, ~np.array(self._machine.works)].sum()
        return self._checked(failed / self._factors.prod())

    @cached_property
    def critical(self) -> Array | None:
        """Birnbaum's measure. None if it would take too many pairs of states."""
        if self._by_recursion:
            return self._by_recursion[2]
        machine = self._machine
        # A wide machine that forgets has many pairs of states.
        if len(machine) < _FEW_STATES or not self._system.pattern.reach():
            with suppress(LimitError):
                return self.first_chance(critical_passes(machine, 2 * len(machine)))
        most = MOST_CANCELLED
        if self._is_plain:
            most = MOST_PLAINLY_CANCELLED[bool(self._system.pattern.reach())]
            # A difference is about its chances over the mean number of the rarer state.
            if np.minimum(self._p, self.q).sum() > most / 3:
                raise _LostDigitsError
        moves = np.array(machine.moves)
        alike = np.flatnonzero(moves[0] == moves[1])

        def parts(onward: Array) -> list[Array]:
            up, down = onward.take(moves[0], 1), onward.take(moves[1], 1)
            np.subtract(down, up, out=up)
            down[:, alike] = 0
            return [up, down]

        # Most of the two chances' error is shared, and cancels with them.
        difference, whole = self._joined(failure_passes(machine, bool(self.whole > 0.5)), parts)
        if np.all(abs(difference) * most >= whole):
            return abs(difference)
        if self._is_plain:
            raise _LostDigitsError
        with suppress(LimitError):
            return self.first_chance(critical_passes(machine, _MOST_PAIR_CELLS // len(self.q)))
        return None

    def first_chance(self, passes: Passes) -> Array:
        """As `Passes.backwards` by its first crossing, in the order of the row."""
        crossing = np.array(passes.crossings[0])
        return self._joined(passes, lambda onward: [onward.take(crossing, 1)])[0]

    @cached_property
    def _by_recursion(self) -> tuple[Array, Array, Array] | None:
        """The chances of no run and of one; of one if each is not marked; Birnbaum's measure."""
        pattern = self._system.pattern
        if not isinstance(pattern, Consecutive):
            return None
        unmarked, marked = (self._p, self.q)[:: -1 if self._system.good else 1]
        if self._system.circular:
            return recursion.round_even_ring(pattern.k, unmarked, marked)
        back = forth = recursion.by_length(pattern.k, unmarked, marked)
        if forth and not all(np.array_equal(each, each[::-1]) for each in (unmarked, marked)):
            back = recursion.by_length(pattern.k, unmarked[::-1], marked[::-1])
        if not (forth and back):
            return None
        before, (after, later) = forth[0][:-1], (each[-2::-1] for each in back)
        critical = recursion.critical(pattern.k, unmarked, marked, before, after)
        ends = forth[0][-1], forth[1][-1]
        return None if critical is None else (ends, forth[1][:-1] + before * later, critical)

    @cached_property
    def _weights(self) -> Array:
        weights = np.stack([self._p, self.q], axis=1)
        return (weights * self._factors[:, None]).astype(float) if self._is_plain else weights

    @cached_property
    def _factors(self) -> Array:
        return (dither(len(self.q))[:, 0] if self._is_plain else np.ones(1)).astype(LONG)

    def _checked(self, values: Array) -> Array:
        if self._is_plain and np.min(abs(values)) < SAFE_IF_PLAIN:
            raise _LostDigitsError
        return values

    @cached_property
    def _machine(self) -> Machine:
        return machine_for(self._system, len(self.q))

    @cached_property
    def _arrivals(self) -> Array:
        return self._forwards(self._machine)

    def _forwards(self, head: Machine) -> Array:
        size = len(head)
        refuse_if_large(16 * size * len(self.q), "this request", ADVICE)
        edges = np.tile(np.arange(size), 2), np.ravel(head.moves), np.repeat([0, 1], size)
        arrivals = np.zeros((len(self.q) + 1, size), self._weights.dtype)
        arrivals[0, 0], done = 1, 1
        for block in sweep(*edges, self._weights, arrivals[0]):
            arrivals[done : done + len(block)] = block
            done += len(block)
        return arrivals

    def _joined(self, passes: Passes, parts: Callable[[Array], list[Array]]) -> list[Array]:
        """`parts` takes the chances onward from the tail's states to some by the head's."""
        arrivals = self._arrivals if passes.head is self._machine else self._forwards(passes.head)
        size, last = len(passes.wanted), np.array(passes.wanted, self._weights.dtype)
        edges = np.ravel(passes.tail), np.tile(np.arange(size), 2), np.repeat([0, 1], size)
        refuse_if_slow(size * len(self.q) * 2 * EDGE_SECONDS, "this request", ADVICE)
        found, end = [], len(self.q)
        for onward in chain([last[None]], sweep(*edges, self._weights[:0:-1], last)):
            here = arrivals[end - len(onward) : end][::-1]
            found.append([np.einsum("ij,ij->i", here, part) for part in parts(onward)])
            end -= len(onward)
        scales = self._factors / self._factors.prod()
        joined = (np.concatenate(each)[::-1] for each in zip(*found, strict=True))
        return [self._checked(each) * scales for each in joined]


def sweeps_at(system: System, lengths: Sequence[int], chances: Probabilities) -> Iterator[Sweeps]:
    """For each point."""
    counts, is_plain = counts_of(lengths), sum(lengths) <= MOST_DITHERED_STEPS
    for p, q in zip(*(each.T for each in extended_pairs(chances)), strict=True):
        yield Sweeps(system, by_component(p, counts), by_component(q, counts), is_plain)
