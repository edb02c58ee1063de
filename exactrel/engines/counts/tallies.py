"""A count in a given row, as paths through its tally.

A ring's own tally has the square of the line's states. But the line's tally forgets where it began,
so each row is just one closed path of it. Only a ring that is all marked needs a correction.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from flint import arb

from exactrel.arithmetic.rings import RATIONALS
from exactrel.engines.counts.urn import Urn
from exactrel.engines.machine import DROPPED, Moves
from exactrel.engines.rows import Table, carry, numbers_in, remembers, stretches_of, table_of, total
from exactrel.systems.automata import Automaton
from exactrel.systems.counts import Marked, Occurrences, Runs, Zero
from exactrel.systems.exploring import explore
from exactrel.systems.sources import BetaMixture, Independent, Markov, Source
from exactrel.systems.system import Counted


@lru_cache(maxsize=64)
def numbered_tally(counted: Counted, states: int) -> tuple[Moves, Moves, tuple[int, ...]] | None:
    """Its moves, the gain of each, and each state's closing gain."""
    if (tally := counted.count.tally(counted.view(states))) is None:
        return None

    def step(state: Hashable, digit: int) -> Hashable:
        return tally.step(state, digit)[0]

    graph = explore(Automaton(tally.start, step), range(states))
    gains = tuple(tuple(tally.step(s, digit)[1] for s in graph.states) for digit in range(states))
    return tuple(map(tuple, graph.moves)), gains, tuple(map(tally.closing, graph.states))


@dataclass(frozen=True)
class Paths:
    table: Table
    ends: dict[int, dict[int, int]]
    """For each node that they start at: the nodes that they may end at, with the closing gain."""
    corrections: tuple[tuple[int, int], ...] = ()
    """Values, and how many times the chance that all are marked must be added to each."""
    long_run: int | None = None
    """A start from which only the ring that is all marked gains nothing, though it should."""


@dataclass(frozen=True)
class CountedRow:
    counted: Counted
    lengths: tuple[int, ...]
    sources: tuple[Source, ...]
    states: int
    is_rounded: bool = False
    """Whether its numbers are rationals from which floats are wanted."""

    @cached_property
    def size(self) -> int:
        return sum(self.lengths)

    @cached_property
    def marked(self) -> frozenset[int]:
        return self.counted.view(self.states).marked

    @cached_property
    def is_exact(self) -> bool:
        return not self.is_rounded and all(
            isinstance(x, RATIONALS) for x in numbers_in(self.sources)
        )

    @cached_property
    def mixtures(self) -> int:
        return list(map(type, self.sources)).count(BetaMixture)

    @cached_property
    def remembers(self) -> bool:
        return remembers(self.sources)

    @property
    def is_uniform(self) -> bool:
        """Whether the order of its components makes no difference to their chance."""
        return len(self.sources) == 1 and not self.remembers

    @property
    def spacing(self) -> int:
        """The least number of components for each unit of the count, about."""
        count = self.counted.count
        return count.k if isinstance(count, Runs) and count.convention != "overlapping" else 1

    @property
    def span(self) -> int:
        """About the states of its tally, which may be too many to list."""
        count = self.counted.count
        return len(count.word) if isinstance(count, Occurrences) else getattr(count, "k", 1)

    def urn(self, segment: int = 0) -> Urn:
        return Urn(self.sources[segment], self.marked, self.lengths[segment], self.is_exact)

    def sides(self, segment: int) -> list[Any] | None:
        """The chances of no mark and of a mark: first, after no mark, and after a mark. None for a
        mixture, or a chain of more than two states."""
        rows: Any
        if isinstance(source := self.sources[segment], Independent):
            rows = [source.chances] * 3
        elif isinstance(source, Markov) and self.states == 2:
            rows = source.start, *source.rows[:: -1 if self.counted.good else 1]
        else:
            return None
        marks = (total(x for state, x in enumerate(r) if state in self.marked) for r in rows)
        return [x for marked in marks for x in (1 - marked, marked)]

    def reaching_run(self, k: int) -> "CountedRow":
        """A count that is 0 just if the longest run is under k."""
        counted = replace(self.counted, count=Runs(k, "at_least"))
        return replace(self, counted=_plainest(counted, self.size))

    def in_balls(self) -> "CountedRow":
        return replace(self, sources=tuple(in_balls(self.sources)), is_rounded=False)

    def all_marked(self) -> Any:
        moves = tuple((0 if digit in self.marked else DROPPED,) for digit in range(self.states))
        table = table_of(moves, self.remembers)
        sources = in_balls(self.sources) if self.is_rounded else self.sources
        return total(carry(table, stretches_of(self.lengths, sources)).values())

    def paths(self) -> Paths:
        tally = numbered_tally(replace(self.counted, circular=False), self.states)
        assert tally
        moves, gains, closings = tally
        table = table_of(moves, self.remembers, gains)
        if not self.counted.circular:
            return Paths(table, {0: {i: closings[at] for i, (at, _) in enumerate(table.nodes)}})
        nodes: dict[int, list[int]] = {}
        for node, (at, _) in enumerate(table.nodes):
            nodes.setdefault(at, []).append(node)
        paths = Paths(table, {alike[0]: dict.fromkeys(alike, 0) for alike in nodes.values()})
        match self.counted.count:
            case Runs(k, "nonoverlapping"):
                return replace(paths, corrections=((self.size // k, 1 - k * (self.size % k == 0)),))
            case Runs(k, "at_least"):
                at, on_mark = 0, moves[min(self.marked)]
                for _ in range(k):
                    at = on_mark[at]
                return replace(paths, corrections=((0, -1), (1, 1)), long_run=nodes[at][0])
        return paths


def in_balls(sources: Sequence[Source]) -> list[Source]:
    return [s.with_numbers((arb(value), None) for value in numbers_in([s])) for s in sources]


def counted_row(
    counted: Counted, lengths: Sequence[int], sources: Sequence[Source], is_rounded: bool = False
) -> CountedRow:
    """Without empty segments, and with like neighbours joined."""
    kept: list[tuple[int, Source]] = []
    for length, source in zip(lengths, sources, strict=True):
        if kept and source == kept[-1][1] and not isinstance(source, BetaMixture):
            kept[-1] = kept[-1][0] + length, source
        elif length:
            kept.append((length, source))
    kept = kept or [(0, Independent((1, 0)))]
    return CountedRow(
        _plainest(counted, sum(lengths)),
        tuple(length for length, _ in kept),
        tuple(source for _, source in kept),
        max(source.size for source in sources),
        is_rounded,
    )


def _plainest(counted: Counted, size: int) -> Counted:
    """The same count, for rows of that size. Only runs and words keep a ring's shape."""
    match counted.count:
        case Runs(k) if k > size:
            return Counted(Zero())
        case Occurrences(word) if len(word) > size:
            return Counted(Zero())
        case Runs(k, "exact") if k == size:
            return replace(counted, count=Runs(k, "at_least"))
        case Runs(1, "overlapping" | "nonoverlapping") | Marked():
            return Counted(Marked(), counted.good)
        case Zero():
            return Counted(Zero())
    return counted
