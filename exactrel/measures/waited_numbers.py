"""Chooses among the quick methods for a wait, when its chances are numbers."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb

from exactrel.arithmetic.enclosure import precision
from exactrel.arithmetic.rational import to_fmpq, to_fraction
from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.counts.run_sums import RunSums
from exactrel.engines.counts.tallies import counted_row, in_balls
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.rows import in_integers, numbers_in, remembers, stretches_of, total
from exactrel.engines.startup.events import stages_per_segment
from exactrel.engines.stopping import Course
from exactrel.engines.waits import exact
from exactrel.measures.counted_numbers import CountedNumbers, as_list
from exactrel.measures.reliability import chance
from exactrel.measures.row import from_sources
from exactrel.measures.spread import root_of_ball
from exactrel.systems.chances import Chances
from exactrel.systems.counts import Count, Longest, Marked, Runs
from exactrel.systems.pattern import Both, Either
from exactrel.systems.patterns import Consecutive, MConsecutive, Never, Total, TwoRuns, Window
from exactrel.systems.race import Race
from exactrel.systems.reducing import threshold_in
from exactrel.systems.sources import BetaMixture, Independent, Source
from exactrel.systems.system import Counted

_BITS = 192
_LASTING = (Consecutive, Total, MConsecutive, TwoRuns, Window, Either, Both)
"""Once one has occurred, it has in every longer row. So not to have stopped is a reliability."""
_MOST_IN_BALLS = 100
_FEW_SEGMENTS = 30
_LONG_RUN = 64
_SECONDS_TO_SUM = 2
_FLOAT_BITS = 50
_LONGEST_LISTED = 10_000_000
_EXACT_ADVICE = "Use fewer stages, or floats (--float)."


class WaitedNumbers:
    """Each method gives None to leave the work to the general one."""

    def __init__(self, race: Race, lengths: tuple[int, ...], chances: Chances) -> None:
        self._race, self._lengths, self._chances = race, lengths, chances
        self._kind = chances.kind
        is_alone = isinstance(race.reject.pattern, Never)
        self._pattern = race.accept.pattern if is_alone else Never()
        self._is_lasting = all(isinstance(part, _LASTING) for part in self._pattern.walk())
        self._kept: dict[bool, Any] = {}
        self._mixtures = sum(isinstance(source, BetaMixture) for source in chances.sources)

    def summary(self) -> list[Any] | None:
        """The fields of `Summary`, and then `root_of_ball` of its variance."""
        if isinstance(self._pattern, Total | Consecutive) and self._is_independent:
            return from_sources(self._closed_summary, self._chances, self._pattern.k)
        if self._kind != "float" or not self._chances.is_steady:
            return None
        is_small = len(self._course.table) <= _MOST_IN_BALLS
        if (is_small and len(self._lengths) <= _FEW_SEGMENTS) or sum(
            self._lengths
        ) > _LONGEST_LISTED:
            return None
        head, (*earlier, last) = self._course.head, self._stepping
        with precision(_BITS):
            is_tangled = not is_small and self._floats.is_tangled()
            if is_tangled and (found := self._floats.summary(head, last)):
                return [*found[:2], 0.0, *found[2:], math.sqrt(found[-1])]
            # Underflow in the head could hide a chance of never stopping, if there were one.
            if not (
                sum(self._lengths) > 10
                and self._pattern != Never()
                and self._floats.must_stop(last)
            ):
                return None
            after = self._floats.after(head)
        # A chain that seldom stops cancels as many digits as its mean has.
        for bits in (_BITS, 6 * _BITS, 36 * _BITS):
            with precision(bits):
                course = Course(self._race, self._lengths, [*earlier, *in_balls([last])])
                summary = course.summary(head=after)
                if all(arb(each).rel_accuracy_bits() > 60 for each in summary[3:]):
                    return [1.0, *map(float, (*summary[1:], root_of_ball(summary.variance)))]
        return None

    def is_large(self) -> bool:
        """Whether its moments are those of a large chain, solved exactly."""
        if self._kind != "exact" or isinstance(self._pattern, Total | Consecutive):
            return False
        return len(self._course.table) > 20

    def tail(self, stage: int) -> Any:
        if self._kind == "float" and self._chances.is_steady and remembers(self._chances.sources):
            # A count's methods need no state for each mark.
            match self._pattern:
                case Total(k) if k >= _MOST_IN_BALLS:
                    return self._counted(Marked(), stage).short_of(k)
                case Consecutive(k) if k >= _MOST_IN_BALLS:
                    return self._counted(Longest(), stage).short_of(k)
        if self._is_lasting:
            system, shares = self._race.accept, stages_per_segment(self._lengths, stage)
            return chance(system, list(shares), self._chances, works=not system.good)
        return self._alone(stage, True)

    def pmf(self, stage: int) -> Any:
        if self._is_lasting and self._kind == "exact":
            return to_fraction(to_fmpq(self.tail(stage - 1)) - to_fmpq(self.tail(stage)))
        if self._kind == "float" and (found := self._last_of_many(stage)) is not None:
            return found
        if self._kind == "float" and (found := self._last_of_mixed_runs(stage)) is not None:
            return found
        if self._kind != "float" or self._chances.sources:
            return self._alone(stage, False)
        match self._pattern:
            case Total(k) | Consecutive(k) if k > stage:
                return 0.0
            case Total(k):
                marks = self._counted(Marked(), stage - 1).pmf(k - 1)
                return self._times(marks, (stage - 1, stage, True))
            case Consecutive(k):
                free = self.tail(stage - k - 1) if stage > k + 1 else 1.0
                return self._times(
                    free, (max(stage - k - 1, 0), stage - k, False), (stage - k, stage, True)
                )
        return self._alone(stage, False)

    def listed(self, horizon: int, are_tails: bool) -> list[Any] | None:
        """From stage 1."""
        if self._kind == "exact" and self._chances.is_steady:
            return self._listed_exactly(horizon, are_tails)
        if self._kind != "float" or self._mixtures > 1 or self._is_briefly_mixed(horizon):
            return None
        if len(self._kept.get(are_tails, ())) < horizon:
            with precision(_BITS):
                self._kept |= self._listed_in_floats(horizon, are_tails)
        return as_list(self._kept[are_tails][:horizon])

    @property
    def _is_independent(self) -> bool:
        is_plain = self._chances.is_steady and not any(s.remembers for s in self._chances.sources)
        return is_plain and not self._lengths

    @cached_property
    def _sources(self) -> list[Source]:
        return self._chances.as_rationals()

    @cached_property
    def _stepping(self) -> list[Source]:
        """For steps in floats, where many rationals would cost more than the steps do."""
        chances = self._chances
        if self._kind != "float" or chances.sources or len(self._lengths) <= _FEW_SEGMENTS:
            return self._sources
        from exactrel.engines.floats.extended import extended_pairs

        p, q = (side.astype(float).ravel().tolist() for side in extended_pairs(chances))
        last = replace(chances, given=(chances.given[-1],)).as_rationals()
        return [*map(Independent, zip(p[:-1], q[:-1], strict=True)), *last]

    @cached_property
    def _course(self) -> Course:
        return Course(self._race, self._lengths, self._stepping)

    @cached_property
    def _floats(self) -> Any:
        from exactrel.engines.waits.floats import FloatCourse  # needs NumPy, slow to import

        return FloatCourse(self._course.table, self._course.outcomes)

    def _counted(self, count: Count, stage: int) -> CountedNumbers:
        shares = stages_per_segment(self._lengths, stage)
        return CountedNumbers(Counted(count, self._race.accept.good), shares, self._chances)

    def _sides(self, source: Source) -> tuple[Any, Any]:
        """The chances of no mark and of a mark."""
        assert isinstance(source, Independent)
        first, rest = source.chances[0], total(source.chances[1:])
        return (rest, first) if self._race.accept.good else (first, rest)

    def _closed_summary(self, sources: Sequence[Source]) -> list[Any]:
        assert isinstance(self._pattern, Total | Consecutive)
        (p, q), k = self._sides(sources[0]), self._pattern.k
        if q == 0:
            return [0, 0, 1, math.inf, math.inf, 0]
        if isinstance(self._pattern, Total) or p == 0 or k == 1:
            mean, variance = k / q, k * p / (q * q)
        else:
            if not isinstance(q, arb):
                _check_exact(4 * k * q.height_bits(), 50)
            run = q**k
            mean = (1 - run) / (p * run)
            variance = (1 - (2 * k + 1) * p * run - q * run * run) / (p * run) ** 2
        return [1, 0, 0, mean, variance, root_of_ball(variance)]

    def _last_of_many(self, stage: int) -> float | None:
        """For a threshold whose machine would be large."""
        threshold = threshold_in(self._pattern) if self._is_lasting else None
        if not threshold or threshold.states < _MOST_IN_BALLS or not self._chances.is_steady:
            return None
        if threshold.counted != Marked() or isinstance(self._pattern, Both):
            return None
        if not (threshold.other or self._chances.sources):
            return None
        from exactrel.engines.waits.laws import last_of_total

        other = replace(self._race.accept, pattern=threshold.other or Never())
        course = Course(Race(other), self._lengths, self._sources)
        stretches = stretches_of(stages_per_segment(self._lengths, stage), self._sources)
        marked = other.view(self._chances.states).marked
        return last_of_total(course, threshold.least, marked, stretches)

    def _last_of_mixed_runs(self, stage: int) -> float | None:
        """A count of runs under a mixture needs no quadrature, if few runs fit."""
        if not (self._mixtures and self._runs):
            return None
        least, counted = self._runs
        rows = [counted_row(counted, [n], self._sources, True) for n in (stage - 1, stage)]
        if rows[0].counted.count == Marked():
            # The marks are as likely to lie anywhere.
            return float(self._counted(Marked(), stage).pmf(least) * least / stage)
        if rows[0].counted != counted:
            return None
        with precision(_BITS):
            sums = list(map(RunSums, rows))
            if sums[1].seconds_for_head(least) > _SECONDS_TO_SUM:
                return None
            before, after = (each.close_head(least) for each in sums)
            sides = after[-1] - before[-1], total(before[:-1]) - total(after[:-1])
            return next(
                (float(x) for x in sides if x > 0 and x.rel_accuracy_bits() > _FLOAT_BITS), None
            )

    def _is_briefly_mixed(self, stage: int) -> bool:
        """Whether stepping with a variable for p beats the powers of a matrix at many p."""
        if not self._mixtures or (isinstance(self._pattern, Total) and not self._lengths):
            return False
        from exactrel.engines.waits.floats import MOST_SAMPLED_STATES

        return (
            stage <= MOST_SAMPLED_STATES and stage <= len(self._course.table) <= MOST_SAMPLED_STATES
        )

    def _times(self, value: float, *parts: tuple[int, int, bool]) -> float:
        """Times the chance that the trials after one stage, up to another, are marked or not."""
        with precision(_BITS):
            found = arb(value)
            for first, last, is_marked in parts:
                shares = (stages_per_segment(self._lengths, each) for each in (first, last))
                for before, after, source in zip(*shares, self._sources, strict=True):
                    found *= arb(self._sides(source)[is_marked]) ** (after - before)
            return float(found)

    def _alone(self, stage: int, is_tail: bool) -> float | None:
        if self._kind != "float" or self._mixtures > 1 or self._is_briefly_mixed(stage):
            return None
        is_renewed, is_steady = self._runs is not None, self._chances.is_steady
        # Balls give the last bit, and are quick for a small chain.
        if (
            is_steady
            and not is_renewed
            and len(self._lengths) <= _FEW_SEGMENTS
            and len(self._course.table) <= 20
        ):
            return None
        import numpy as np

        from exactrel.engines.counts.renewal import UnsureError, renewal_of
        from exactrel.engines.waits import floats, mixed

        shares = stages_per_segment(self._lengths, stage)

        def sampled(rows: list[tuple[Source, ...]], stages: Any) -> Any:
            if self._runs:
                least, counted = self._runs
                each = [renewal_of(counted_row(counted, shares, sources, True)) for sources in rows]
                with suppress(UnsureError):
                    if all(each):
                        return np.array([[own.stage(least)] for own in each if own])
            self._check(shares)
            if is_steady:
                return self._floats.last_stage(stretches_of(shares, rows[0]))[None, None]
            return self._floats.sampled([stretches_of(shares, each) for each in rows], stages)

        outcomes, stages = floats.RUNNING if is_tail else floats.STOPPING, np.array([stage])
        with precision(_BITS):
            if is_steady:
                return float(sampled([tuple(self._stepping)], stages)[0, 0] @ outcomes[:, 0])
            return float(mixed.at_stages(sampled, self._sources, outcomes, stages)[0])

    @cached_property
    def _runs(self) -> tuple[int, Counted] | None:
        """So many of that count, if it waits for runs in one segment and has a large machine."""
        match self._pattern if not self._lengths else None:
            case Consecutive(k):
                least = 1
            case MConsecutive(least, k):
                pass
            case Total(least):
                k = 1
            case _:
                return None
        counted = Counted(Runs(k, "nonoverlapping"), self._race.accept.good)
        return (least, counted) if least * k > _MOST_IN_BALLS else None

    def _check(self, shares: Sequence[int]) -> None:
        from exactrel.engines.counts.mixing import USUAL_POINTS
        from exactrel.engines.waits.floats import ADVICE

        seconds = self._floats.seconds(stretches_of(shares, self._stepping))
        refuse_if_slow(seconds * USUAL_POINTS**self._mixtures, "this request", ADVICE)

    def _listed_in_floats(self, horizon: int, are_tails: bool) -> dict[bool, Any]:
        """The tails or the chances, and the other if it comes free."""
        from exactrel.engines.counts.urn import Urn
        from exactrel.engines.waits import floats, laws, mixed

        shares, found = stages_per_segment(self._lengths, horizon), None
        match self._pattern if not (self._lengths or remembers(self._chances.sources)) else None:
            case Total(k):
                marked = self._race.accept.view(self._chances.states).marked
                urn = Urn(self._sources[0], marked, horizon, False)
                beyond = self._counted(Marked(), horizon).short_of(k) if are_tails else None
                return {are_tails: laws.of_total(k, urn, horizon, beyond)[:, 2 * are_tails]}
            case Consecutive(k) if k >= _LONG_RUN and not self._mixtures:
                found = laws.of_run(k, *self._sides(self._sources[0]), horizon)
                return {False: found[:, 0], True: found[:, 2]}
        self._check(shares)
        outcomes, states = floats.RUNNING if are_tails else floats.STOPPING, len(self._course.table)
        if self._mixtures:
            if states > floats.MOST_SAMPLED_STATES:
                refuse_if_slow(1e-4 * horizon, "this request", floats.ADVICE)

            def sampled(rows: list[tuple[Source, ...]], stages: Any) -> Any:
                return self._floats.sampled([stretches_of(shares, each) for each in rows], stages)

            return {are_tails: mixed.listed(sampled, self._sources, outcomes, shares, states)}
        stretches = stretches_of(shares, self._stepping)
        if states <= _MOST_IN_BALLS:
            return {are_tails: self._floats.stages(stretches, outcomes)[:, 0]}
        found = self._floats.stages(stretches)
        return {False: (found[:, 0] + found[:, 1]).clip(max=1), True: found[:, 2]}

    def _listed_exactly(self, horizon: int, are_tails: bool) -> list[Fraction]:
        base = int(in_integers(numbers_in(self._sources))[1])
        bits = horizon * max(in_integers(numbers_in([s]))[1].bit_length() for s in self._sources)
        _check_exact(bits / 2, horizon)
        if isinstance(self._pattern, Total | Consecutive) and self._is_independent:
            law = exact.of_total if isinstance(self._pattern, Total) else exact.of_run
            stops = law(self._pattern.k, *map(int, in_integers(self._sides(self._sources[0]))[0]))
            return exact.listed(stops, horizon, base, are_tails)
        table, outcomes = self._course.table, self._course.outcomes
        seconds = horizon * len(table) * (5e-7 + bits * 4e-11)
        refuse_if_slow(seconds, "this request", _EXACT_ADVICE)
        stopped = {node for node, outcome in enumerate(outcomes) if outcome != "running"}
        stretches = stretches_of(stages_per_segment(self._lengths, horizon), self._sources)
        found = exact.listed(exact.by_chain(table, stopped, stretches), horizon, base, are_tails)
        return [Fraction(0)] * horizon if 0 in stopped else found


def _check_exact(bits: float, numbers: int) -> None:
    refuse_if_slow(numbers * bits * 1e-8, "this request", _EXACT_ADVICE)
    refuse_if_large(numbers * bits / 2, "this request", _EXACT_ADVICE)
