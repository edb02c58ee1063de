"""A start-up demonstration test: whether it accepts, and how long it takes."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, partial, reduce
from operator import or_
from typing import Any, Literal

from flint import arb

from exactrel.arithmetic.enclosure import precision
from exactrel.arithmetic.kinds import Pair, calculate_closely, calculate_pointwise
from exactrel.arithmetic.rational import to_fraction
from exactrel.arithmetic.reading import read_whole
from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.rows import total
from exactrel.engines.startup import chain, enumeration, stages
from exactrel.engines.startup.choice import (
    engine_for,
    exact_chances,
    exact_summary,
    summary_seconds,
)
from exactrel.engines.startup.events import Event, Summary
from exactrel.measures import wait
from exactrel.measures.declaring import NoSecondMethodError, Order, declare, members_of, remade
from exactrel.measures.row import are_rational, has_symbols, read_p
from exactrel.measures.setting import ENUMERATION, setting
from exactrel.measures.spread import root_of_ball
from exactrel.measures.wait import CHAIN, ListedCourse, WaitingTime, read_trials
from exactrel.support.errors import InputError, LimitError
from exactrel.systems.exploring import MAX_STATES
from exactrel.systems.pattern import Pattern
from exactrel.systems.patterns import Always, Consecutive, Never, Total
from exactrel.systems.plan import Outcome, Plan
from exactrel.systems.race import Race
from exactrel.systems.sources import Source
from exactrel.systems.system import System, read_flag, read_system

MAX_UNITS = 1000
MAX_SYMBOLIC_MOVES = 20_000
_STEPS_A_MOVE = 20
_SECONDS_A_STATE = 3e-5
_BRIEF_SECONDS = 0.005
_LONGEST_WALKED = 10_000_000
MAX_EVENT_STAGES = 500

_WALK = "stage walk"
_ONE_UNIT = "needs one unit a stage, since patterns and sources describe a single row of trials."

Events = dict[Event, Any]


@dataclass(frozen=True, repr=False)
class StartupTest(WaitingTime):
    """N is the number of stages. Values are worked out on first use, and follow the kind of p."""

    _plan: Plan | None
    """Set if it has only the four counting rules and plain chances, which have quicker engines."""
    _rules: Plan | None = None
    """Set if it has only those rules, whatever its sources."""

    @property
    def accept(self) -> Any:
        return self._outline.accept

    @property
    def reject(self) -> Any:
        return self._outline.reject

    def pgf(self, s: object) -> Any:
        """E[s^N], over the courses that stop."""
        if self._plan and self._plan.units > 1:
            raise InputError(f"pgf {_ONE_UNIT}")
        return super().pgf(s)

    def __repr__(self) -> str:
        sides = f"accept={self._race.accept.pattern}, reject={self._race.reject.pattern}"
        return f"<StartupTest {self._plan or sides}>"

    @cached_property
    def _outline(self) -> Summary:
        return self._summary if self._plan or self._walk(None) else super()._outline

    def _summarised(self) -> list[Any]:
        if walk := self._walk(None):
            accept, reject, mean, variance = walk.summary()
            return [accept, reject, 0.0, mean, variance, math.sqrt(variance)]
        if not (plan := self._plan) or self._is_quicker_as_a_race(plan, sum(self._lengths)):
            return super()._summarised()
        setting().charge(chain.count_moves(plan) + sum(self._lengths))
        if not are_rational(self._chances):
            setting().charge(_STEPS_A_MOVE * chain.count_moves(plan))
            if has_symbols(self._chances):
                _check_symbolic(chain.count_moves(plan) + sum(self._lengths) ** 2)
            return self._by_chain(plan)

        def exact(pairs: stages.Pairs) -> list[Fraction | float]:
            setting().uses(engine_for(plan, pairs))
            summarise = _remembered_summary if setting().is_formula else exact_summary
            values = summarise(plan, self._lengths, tuple(pairs))
            with precision(128):
                sd = math.inf if values.never_stops else float(arb(values.variance).sqrt())
            # Only a float's variance can overflow.
            root = sd if self._chances.kind in ("float", "array") else Fraction(0)
            return [*(v if isinstance(v, float) else to_fraction(v) for v in values), root]

        return calculate_pointwise(exact, self._chances, len(Summary._fields) + 1)

    def _by_chain(self, plan: Plan) -> list[Any]:
        def find(pairs: list[Pair], one: Any) -> list[Any]:
            summary = chain.summary(plan, self._lengths, pairs, one)
            return [*summary, root_of_ball(summary.variance)]

        setting().uses(CHAIN)
        return calculate_closely(find, self._chances, sum(self._lengths))

    def _at(self, wanted: Sequence[int], stopping: bool) -> list[Any]:
        if walk := self._walk(wanted[-1] or 1):
            if not wanted[-1]:
                return [float(not stopping)]
            if len(found := self._kept.get("stages", ())) < wanted[-1]:
                found = self._kept["stages"] = walk.stages()
            found = found[wanted[0] - 1 : wanted[-1]]
            chances = (found[:, 0] + found[:, 1]).clip(max=1) if stopping else found[:, 2]
            return list(chances.tolist())
        if not (plan := self._plan) or self._is_quicker_as_a_race(plan, wanted[-1]):
            return super()._at(wanted, stopping)
        if not are_rational(self._chances):
            if self._chances.kind == "sympy":
                _check_symbolic(wanted[-1] ** 2)
            return self._sums(wanted, lambda event: (event.outcome != "running") == stopping)

        def exact(pairs: stages.Pairs) -> list[Fraction]:
            return list(
                map(to_fraction, exact_chances(plan, self._lengths, pairs, wanted, stopping))
            )

        setting().uses(_WALK)
        setting().charge(wanted[-1] * (plan.kf or plan.ks or 1))
        return calculate_pointwise(exact, self._chances, len(wanted))

    def _is_quicker_as_a_race(self, plan: Plan, stage: int) -> bool:
        """The stage walk is exact, so its numbers grow with the stage. A race's floats do not."""
        if self._chances.kind != "float" or not self._quick:
            return False
        return _race_seconds(plan) + _BRIEF_SECONDS < self._exact_seconds(plan, stage)

    def _exact_seconds(self, plan: Plan, stage: int | None) -> float:
        pairs = self._chances.pairs()
        if stage is None:
            return summary_seconds(plan, self._lengths, pairs)
        walked = min(stage, stages.last_stage(plan) or stage)
        return stages.estimate_seconds(plan, pairs, walked) + 1e-7 * walked**2

    def _walk(self, stage: int | None) -> Any:
        """The walk in floats, if it is the quickest way to that stage, or else to a summary."""
        plan, chances = self._rules, self._chances
        if not (plan and self._quick and chances.kind == "float"):
            return None
        if self._lengths and not chances.is_steady:
            return None
        if chances.states > 2 or (stage or 0) > _LONGEST_WALKED:
            return None
        # A brief exact method gives the last bit.
        rivals = [_race_seconds(plan), self._exact_seconds(plan, stage) if self._plan else math.inf]
        if rivals[bool(self._plan)] < _BRIEF_SECONDS:
            return None
        if not chances.is_steady:
            rivals[0] = math.inf
        from exactrel.engines.startup.floats import FloatWalk  # needs NumPy, slow to import

        walk = FloatWalk(plan, self._lengths, chances.as_rationals(), stage)
        seconds = walk.seconds()
        is_raced = stage or not self._plan or self._is_quicker_as_a_race(plan, sum(self._lengths))
        if seconds >= min(rivals if is_raced else rivals[1:]):
            return None
        refuse_if_slow(seconds, "this start-up test", stages.ADVICE)
        return walk

    def _sums(self, wanted: Sequence[int], is_wanted: Callable[[Event], bool]) -> list[Any]:
        """At each of those stages, the chance of the wanted events."""
        if wanted[-1] > MAX_EVENT_STAGES:
            raise LimitError(
                f"the events of a start-up test are limited to stage {MAX_EVENT_STAGES}."
            )

        def summed(events_at: Callable[[int], Events]) -> list[Any]:
            return [total(w for e, w in events_at(n).items() if is_wanted(e)) for n in wanted]

        if not (plan := self._plan):
            return self._found(lambda course: summed(course.events), wanted[-1] ** 2)
        return calculate_closely(
            lambda pairs, one: summed(self._events(plan, pairs, one)), self._chances, wanted[-1]
        )

    def _events(self, plan: Plan, pairs: list[Pair], one: Any) -> Callable[[int], Events]:
        fresh: tuple[list[Events], Iterator[Events]] = (
            [],
            chain.events(plan, self._lengths, pairs, one),
        )
        # Other kinds come with other pairs at each call.
        is_kept = self._chances.kind in ("exact", "ring")
        seen, upcoming = self._kept.setdefault("chain", fresh) if is_kept else fresh
        setting().uses(CHAIN)

        def at(stage: int) -> Events:
            while len(seen) <= stage:
                # Each event stands for at most this many runs of the chain.
                setting().charge(len(seen[-1]) * ((plan.kcs or 1) + (plan.kcf or 1)) if seen else 0)
                seen.append(next(upcoming))
            return seen[stage]

        return at

    @cached_property
    def _kept(self) -> dict[object, Any]:
        return {}

    def _order(self) -> Order | None:
        if not (plan := self._plan):
            return super()._order()
        if (last := stages.last_stage(plan)) is not None:
            return Order(1, last, "stopped")
        states = (plan.ks or 1) * (plan.kf or 1) * ((plan.kcs or 1) + (plan.kcf or 1) - 1)
        return Order(states, sum(self._lengths), plan)


def startup(
    *,
    ks: int | None = None,
    kcs: int | None = None,
    kf: int | None = None,
    kcf: int | None = None,
    units: int = 1,
    p: object = None,
    q: object = None,
    n: object = (),
    tie: Literal["accept", "reject"] = "reject",
    accept: Pattern | str | None = None,
    reject: Pattern | str | None = None,
    digits: int = DEFAULT_DIGITS,
) -> StartupTest:
    """Accepts on `ks` successes in all or `kcs` in a row; rejects likewise on `kf` or `kcf`.

    It also accepts when the pattern `accept` occurs among the successes, and rejects when `reject`
    does among the failures. An omitted rule is off. A stage tests `units` units: totals count
    units, and runs count all-success or all-failure stages. `tie` wins if both sides trigger at
    one stage. The last segment never ends, so `n` has one entry fewer than `p`.
    """
    is_formula, given = setting().is_formula, (ks, kcs, kf, kcf)
    # A table's threshold of 0 is met before the first stage.
    are_met = [is_formula and type(k) is int and k == 0 for k in given]
    a, b, c, d = (None if is_met else k for k, is_met in zip(given, are_met, strict=True))
    plan, chances = Plan(a, b, c, d, units, tie), read_p(p, q, digits)
    accept, reject = (
        Always() if any(are_met[:2]) else accept,
        Always() if any(are_met[2:]) else reject,
    )
    has_patterns = accept is not None or reject is not None
    # A formula may use a test with no rule to count successes.
    if not (plan.ks or plan.kcs or plan.kf or plan.kcf or has_patterns or is_formula):
        raise InputError(
            "with every rule off the test never stops. Give ks, kcs, kf, kcf, accept or reject."
        )
    if plan.units > MAX_UNITS:
        raise LimitError(f"units is past the limit of {MAX_UNITS:,}.")
    is_plain = not (has_patterns or chances.sources)
    if plan.units > 1 and not (is_plain or any(are_met)):
        raise InputError(f"a test with a pattern or a source {_ONE_UNIT}")
    race = Race(
        _side(plan.ks, plan.kcs, accept, True), _side(plan.kf, plan.kcf, reject, False), tie
    )
    plans = plan if is_plain else None, None if has_patterns else plan
    return StartupTest(race, *read_trials(race, n, chances), *plans)


def _race_seconds(plan: Plan) -> float:
    states = (plan.ks or 1) * (plan.kf or 1) * ((plan.kcs or 1) + (plan.kcf or 1))
    return _SECONDS_A_STATE * states if plan.units == 1 and states < MAX_STATES else math.inf


def _side(in_all: int | None, in_a_row: int | None, pattern: object, good: bool) -> System:
    rules = [rule(k) for rule, k in ((Total, in_all), (Consecutive, in_a_row)) if k]
    patterns = [*rules, *([] if pattern is None else [read_system(pattern).pattern])]
    return System(reduce(or_, patterns) if patterns else Never(), good)


def _check_symbolic(size: int) -> None:
    if size > MAX_SYMBOLIC_MOVES:
        raise LimitError(
            f"this test is too large for symbols: the limit is {MAX_SYMBOLIC_MOVES:,} "
            f"transitions, or {math.isqrt(MAX_SYMBOLIC_MOVES)} stages. Give numbers for p."
        )


_remembered_summary = lru_cache(maxsize=256)(exact_summary)


class _Checked(StartupTest):
    """By every course of the test; or by the chain, where the first method was another."""

    _quick = None

    def _engine(self, sources: Sequence[Source], steps: int) -> ListedCourse:
        return ListedCourse(self._race, self._lengths, sources)

    def _summarised(self) -> list[Any]:
        if not (plan := self._plan):
            return super()._summarised()
        if self._chances.kind == "exact":
            if engine_for(plan, self._chances.pairs()) == CHAIN:
                raise NoSecondMethodError("only the chain solves this test.")
            return self._by_chain(plan)
        if (last := stages.last_stage(plan)) is None:
            raise NoSecondMethodError("the test has no last stage.")
        accept, reject, tails = (
            self._sums(range(last + 1), partial(_has_outcome, outcome))
            for outcome in ("accept", "reject", "running")
        )
        mean, square = total(tails), total((2 * n + 1) * tail for n, tail in enumerate(tails))
        return [total(accept), total(reject), 0, mean, square - mean * mean, 0]

    def _at(self, wanted: Sequence[int], stopping: bool) -> list[Any]:
        if not (plan := self._plan):
            return super()._at(wanted, stopping)
        is_long = (plan.units + 1) ** min(wanted[-1], 64) > enumeration.MAX_COURSES
        stepped = self._stepped if is_long and self._chances.kind == "exact" else self
        return stepped._sums(wanted, lambda event: (event.outcome != "running") == stopping)

    @cached_property
    def _stepped(self) -> StartupTest:
        return StartupTest(self._race, self._lengths, self._chances, self._plan)

    def _sums(self, wanted: Sequence[int], is_wanted: Callable[[Event], bool]) -> list[Any]:
        if not self._plan:
            raise NoSecondMethodError("these events have one method.")
        return super()._sums(wanted, is_wanted)

    def _events(self, plan: Plan, pairs: list[Pair], one: Any) -> Callable[[int], Events]:
        def at(stage: int) -> Events:
            if stage not in self._kept:
                self._kept[stage] = enumeration.events(plan, self._lengths, pairs, one, stage)
            setting().uses(ENUMERATION)
            return self._kept[stage]  # type: ignore[no-any-return]

        return at


def _has_outcome(outcome: str, event: Event) -> bool:
    return event.outcome == outcome


def _joint(
    outcome: Outcome,
    test: StartupTest,
    n: object,
    successes: object = None,
    last: object = None,
    by_run: object = None,
) -> Any:
    """P(that outcome at stage n, with that many successes in all and `last` of them there).

    `by_run` is whether that stage completed a run of kcs or kcf.
    """
    in_all = None if successes is None else read_whole(successes, "successes")
    latest = None if last is None else read_whole(last, "last")
    run = None if by_run is None else read_flag(by_run, "by_run")
    if run is not None and not test._plan:
        raise LimitError("by_run needs plain chances, and no rules but ks, kcs, kf and kcf.")

    def is_wanted(event: Event) -> bool:
        return (
            in_all in (None, event.successes)
            and event.outcome == outcome
            and latest in (None, event.last)
            and run in (None, event.by_run)
        )

    return 0 if (stage := read_whole(n, "the stage")) < 0 else test._sums([stage], is_wanted)[0]


def _running(test: StartupTest, n: object, successes: object = None, last: object = None) -> Any:
    return _joint("running", test, n, successes, last)


declare(
    startup,
    second=remade(startup, _Checked),
    members=wait.MEMBERS
    | members_of(StartupTest, "accept", "reject")
    | {
        "running": _running,
        "accepts": partial(_joint, "accept"),
        "rejects": partial(_joint, "reject"),
    },
    order_in_stages=StartupTest._order,
)
