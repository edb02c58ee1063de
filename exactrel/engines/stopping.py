"""When a race stops, and how, for any sources in any ring. The last segment never ends."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any

from flint import arb, fmpq_mpoly_ctx

from exactrel.arithmetic.exponential import NotExactError, divide
from exactrel.arithmetic.rings import (
    RATIONALS,
    is_zero,
    polynomials_over,
    without_constant_polynomial,
)
from exactrel.engines import beta
from exactrel.engines.counts.series import SeriesWalk
from exactrel.engines.linear import solve, strong_components
from exactrel.engines.machine import DROPPED, Moves, machine_for, without
from exactrel.engines.rows import (
    Stretch,
    Table,
    carry,
    check_steps,
    each_step,
    letters_of,
    numbers_in,
    remembers,
    stretches_of,
    table_of,
    total,
)
from exactrel.engines.startup.events import Event, Summary, stages_per_segment
from exactrel.engines.transfer import Vector, one_step_rows
from exactrel.support.errors import InputError
from exactrel.systems.exploring import explore
from exactrel.systems.minimising import minimised
from exactrel.systems.patterns import Never
from exactrel.systems.plan import Outcome
from exactrel.systems.race import Race
from exactrel.systems.sources import BetaMixture, Independent, Markov, Source

_SHORT_HEAD = 100

Head = tuple[Vector, Any, Any, Any, Any]
"""After the segments that end: the vector, the chances to have accepted and to have rejected, and
E[M] and E[M²], where M is the number of their stages that are run."""

Standing = dict[Outcome | None, Any]
"""The chance that it is still running after a stage, or stops there in each way."""


@lru_cache(maxsize=64)
def race_moves(race: Race, states: int) -> tuple[Moves, tuple[Outcome | None, ...]]:
    if race.reject.pattern == Never() and race.accept.pattern.is_minimal:
        # Such a pattern's own machine needs only to halt where it has occurred.
        machine = machine_for(race.accept, None, states)
        found = machine.ending(race.accept.good)
        return (
            tuple(
                tuple([DROPPED if s in found else to for s, to in enumerate(m)])
                for m in machine.moves
            ),
            tuple("accept" if state in found else "running" for state in range(len(machine))),
        )
    automaton, outcome_in = race.reader(states)
    graph = explore(automaton, range(states))
    moves, outcomes = minimised(graph.moves, list(map(outcome_in, graph.states)))
    return without(moves, outcomes.index(None) if None in outcomes else None), outcomes


def last_stage(table: Table) -> int | None:
    """The stage by which a race has surely stopped, if there is one."""
    rows = one_step_rows(table.moves, [1] * len(table.moves), [0])
    depths: dict[int, int] = {}
    for node, *others in strong_components(rows):
        if others or node in rows[node]:
            return None
        depths[node] = max((depths[target] + 1 for target in rows[node]), default=0)
    return depths[0]


class Course:
    """`lengths` has one entry fewer than `sources`."""

    def __init__(self, race: Race, lengths: Sequence[int], sources: Sequence[Source]) -> None:
        self._lengths, self._sources = lengths, sources
        self._moves, self._verdicts = race_moves(race, max(source.size for source in sources))
        self.table = table_of(self._moves, remembers(sources))
        self.outcomes = [self._verdicts[state] for state, _ in self.table.nodes]
        # A chain's first component is unlike the rest, so the steady part begins after it.
        self.head = self._first(max(sum(lengths), isinstance(sources[-1], Markov)))
        self._steady_from = sum(n for n, _ in self.head)

    def at(self, stage: int) -> Standing:
        return self._standing(carry(self.table, self._first(stage)))

    def up_to(self, horizon: int) -> list[Standing]:
        """From stage 0."""
        check_steps(self.table, self._first(horizon))
        return list(map(self._standing, each_step(self.table, self._first(horizon))))

    def events(self, stage: int) -> dict[Event, Any]:
        successes = tuple((int(s == 0),) * len(self._verdicts) for s in range(len(self._moves)))
        table, make = (
            table_of(self._moves, True, successes),
            polynomials_over(numbers_in(self._sources)),
        )
        vector = carry(table, self._first(stage), lambda chance, gain: make([0] * gain + [chance]))
        events: dict[Event, Any] = {}
        for node, weight in vector.items():
            state, last = table.nodes[node]
            outcome = self._verdicts[state]
            assert outcome
            for count, chance in enumerate(weight.coeffs()):
                event = Event(outcome, count, int(stage > 0 and last == 0), False)
                events[event] = events.get(event, 0) + chance
        return events

    def summary(self, has_variance: bool = True, head: Head | None = None) -> Summary:
        """Unless it `has_variance`, that field means nothing."""
        vector, accept, reject, mean, square = head or self._after_the_head()
        accepts, rejects, never, left, triangle = self._onward(
            vector, lambda chain: chain.summary(has_variance), 5
        )
        accept, reject = accept + accepts, reject + rejects
        if left == math.inf:
            return Summary(accept, reject, never, math.inf, math.inf)
        mean += left
        if triangle == math.inf:
            return Summary(accept, reject, never, mean, math.inf)
        square += 2 * triangle + (2 * self._steady_from - 1) * left
        return Summary(accept, reject, never, mean, square - mean * mean)

    def generating(self, s: Any) -> Any:
        """The sum of P(N = n)·s^n."""
        value, power = 0, 1
        is_mixed = isinstance(self._sources[-1], BetaMixture)
        if not is_mixed and self._has_long_head(s):
            table, outcomes = self.staying()
            ends = carry(table, self.head, lambda chance, gain: chance * s if gain else chance)
            numbers = {node: number for number, node in enumerate(self.table.nodes)}
            going = {
                numbers[table.nodes[n]]: w for n, w in ends.items() if outcomes[n] == "running"
            }
            value = total(w for node, w in ends.items() if outcomes[node] != "running")
            return value + self._onward(going, lambda chain: [chain.generating(s)], 1)[0]
        steps = self._steps_of_the_head()
        if is_mixed and (last := last_stage(self.table)) is not None:
            steps = islice(each_step(self.table, self._first(last)), last + 1)
        for stage, vector in enumerate(steps):
            standing, power = self._standing(vector), power * s if stage else 1
            value += power * (standing["accept"] + standing["reject"])
        if is_mixed and self._running(vector):
            s = without_constant_polynomial(s)
            s = s.fmpq() if isinstance(s, arb) and s.is_exact() else s
            if not isinstance(s, RATIONALS):
                raise NotExactError
            if not -1 <= s <= 1:
                raise InputError("with beta_mixture, pgf needs an s between -1 and 1.")
        return value + power * self._onward(vector, lambda chain: [chain.generating(s)], 1)[0]

    def poles(self) -> list[int]:
        """What a and b of a last beta_mixture must exceed: for a mean, and then for a variance."""
        *_, vector = self._steps_of_the_head()
        running = self._running(vector)
        return [
            max((beta.pole_orders(by_node[node])[end] for node in running), default=0)
            if by_node
            else 0
            for by_node in self._chain(running).summary()[-2:]
            for end in (0, 1)
        ]

    def staying(self, counted: Collection[int] | None = None) -> tuple[Table, list[Outcome | None]]:
        """A tally that stays where the race has stopped, and its nodes' outcomes. It gains at each
        stage that is run, or only at those in the `counted` states."""
        are_running = tuple(int(verdict == "running") for verdict in self._verdicts)
        moves = tuple(
            tuple(to if are_running[at] else at for at, to in enumerate(move))
            for move in self._moves
        )
        gains = tuple(
            are_running if counted is None or state in counted else (0,) * len(are_running)
            for state in range(len(moves))
        )
        table = table_of(moves, remembers(self._sources), gains)
        return table, [self._verdicts[state] for state, _ in table.nodes]

    def _has_long_head(self, *further: Any) -> bool:
        """Of steady sources with numbers, which powers can cross."""
        if self._steady_from <= _SHORT_HEAD or any(
            isinstance(s, BetaMixture) for _, s in self.head
        ):
            return False
        return all(isinstance(x, (*RATIONALS, arb)) for x in (*numbers_in(self._sources), *further))

    def _after_the_head(self) -> Head:
        if self._has_long_head():
            return self._across_the_head()
        accept = reject = mean = square = 0
        for stage, vector in enumerate(self._steps_of_the_head()):
            standing = self._standing(vector)
            accept, reject = accept + standing["accept"], reject + standing["reject"]
            if stage < self._steady_from:
                mean += standing["running"]
                square += (2 * stage + 1) * standing["running"]
        return vector, accept, reject, mean, square

    def _across_the_head(self) -> Head:
        """M is a count, of the stages that are run."""
        table, _ = self.staying()
        (ends,), unit = SeriesWalk(table, self.head, [0], 3, about_one=True).run()
        numbers = {node: number for number, node in enumerate(self.table.nodes)}
        vector: Vector = {}
        sums: dict[Any, Any] = dict.fromkeys(("accept", "reject", "mean", "pairs"), 0)
        for node, series in ends.items():
            chance, mean, pairs = (divide(series[power], unit) for power in range(3))
            sums["mean"], sums["pairs"] = sums["mean"] + mean, sums["pairs"] + pairs
            if (verdict := self._verdicts[table.nodes[node][0]]) != "running":
                sums[verdict] += chance
            elif not is_zero(chance):
                vector[numbers[table.nodes[node]]] = chance
        accept, reject, mean, pairs = sums.values()
        return vector, accept, reject, mean, 2 * pairs + mean

    def _first(self, stages: int) -> list[Stretch]:
        return stretches_of(stages_per_segment(self._lengths, stages), self._sources)

    def _steps_of_the_head(self) -> Iterator[Vector]:
        check_steps(self.table, self.head)
        return each_step(self.table, self.head)

    def _standing(self, vector: Vector) -> Standing:
        standing: Standing = {"running": 0, "accept": 0, "reject": 0}
        for node, weight in vector.items():
            standing[self.outcomes[node]] += weight
        return standing

    def _running(self, vector: Vector) -> Vector:
        return {node: w for node, w in vector.items() if self.outcomes[node] == "running"}

    def _onward(
        self, vector: Vector, find: Callable[["_Chain"], list[Vector | None]], count: int
    ) -> list[Any]:
        """The means of what `find` gives for each node of the endless segment. None is infinite."""
        running, source = self._running(vector), self._sources[-1]
        if not running:
            return [0] * count
        means = []
        for by_node in find(self._chain(running)):
            values = [math.inf if by_node is None else by_node[node] for node in running]
            if by_node is not None and isinstance(source, BetaMixture):
                values = [beta.expectation(value, source.a, source.b) for value in values]
            means.append(_weighted_sum(list(running.values()), values))
        return means

    def _chain(self, running: Vector) -> "_Chain":
        if isinstance(stepping := self._sources[-1], BetaMixture):
            (p,) = fmpq_mpoly_ctx.get(("p",), "lex").gens()
            stepping = Independent((p, 1 - p))
        rows = one_step_rows(*letters_of(self.table, stepping), running)
        return _Chain(rows, self.outcomes, list(running))


def _weighted_sum(weights: Sequence[Any], values: Sequence[Any]) -> Any:
    if any(isinstance(value, float) and value == math.inf for value in values):
        return math.inf
    is_ball = any(isinstance(value, arb) for value in values)
    if is_ball and not all(isinstance(weight, (*RATIONALS, arb)) for weight in weights):
        raise NotExactError
    return total(w * value for w, value in zip(weights, values, strict=True) if not is_zero(value))


class _Chain:
    """The endless segment, among the nodes that `starts` can reach."""

    def __init__(
        self, rows: dict[int, Vector], outcomes: Sequence[Outcome | None], starts: list[int]
    ) -> None:
        self._rows, self._outcomes = rows, outcomes
        onward: dict[int, Vector] = {}
        waiting = list(starts)
        while waiting:
            if (node := waiting.pop()) not in onward:
                onward[node] = {t: w for t, w in rows[node].items() if outcomes[t] == "running"}
                waiting += onward[node]
        self._stuck: set[int] = set()
        self._groups = []
        for group in strong_components(onward):
            if {target for node in group for target in rows[node]} - self._stuck <= set(group):
                self._stuck |= set(group)
            else:
                self._groups.append(group)
        self._moves = {
            node: {t: w for t, w in onward[node].items() if t not in self._stuck}
            for group in self._groups
            for node in group
        }

    def summary(self, has_variance: bool = True) -> list[Vector | None]:
        """The chances to accept, reject and never stop; E[L] and E[L(L+1)/2] for L stages left."""
        rejects = self._into(self._nodes_that("reject"))
        chances: list[Vector | None] = [
            self._solved(self._into(self._nodes_that("accept")))
            if self._stuck or not all(map(is_zero, rejects.values()))
            else dict.fromkeys(self._moves, 1),
            self._solved(rejects),
            self._solved(self._into(self._stuck), if_stuck=1),
        ]
        if self._stuck:
            return [*chances, None, None]
        left = self._solved(dict.fromkeys(self._moves, 1))
        return [*chances, left, self._solved(left) if has_variance else None]

    def generating(self, s: Any) -> Vector:
        def scaled(factor: Any) -> dict[int, Vector]:
            return {n: {t: w * factor for t, w in row.items()} for n, row in self._moves.items()}

        if isinstance(s, (*RATIONALS, float, arb)) and (s > 1 or s < -1):
            # The series converges just if the same one for the stages left has a positive sum.
            try:
                sums = solve(scaled(abs(s)), dict.fromkeys(self._moves, 1), self._groups)
            except ZeroDivisionError:
                sums = {0: 0}
            if any(isinstance(x, (*RATIONALS, float, arb)) and not x > 0 for x in sums.values()):
                raise InputError("the generating function diverges at that s.")
        stopping = self._into(self._nodes_that("accept") | self._nodes_that("reject"))
        found = solve(scaled(s), {node: s * w for node, w in stopping.items()}, self._groups)
        return found | dict.fromkeys(self._stuck, 0)

    def _nodes_that(self, outcome: Outcome) -> set[int]:
        return {node for node, own in enumerate(self._outcomes) if own == outcome}

    def _into(self, wanted: set[int]) -> Vector:
        if not wanted:
            return dict.fromkeys(self._moves, 0)
        return {n: total(w for t, w in self._rows[n].items() if t in wanted) for n in self._moves}

    def _solved(self, constants: Vector, if_stuck: int = 0) -> Vector:
        is_trivial = all(map(is_zero, constants.values()))
        found = constants if is_trivial else solve(self._moves, constants, self._groups)
        return found | dict.fromkeys(self._stuck, if_stuck)
