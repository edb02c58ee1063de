"""The trial at which a pattern first occurs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from flint import arb, fmpq_mpoly

from exactrel.arithmetic.calculus import generators_in
from exactrel.arithmetic.probabilities import read_lengths
from exactrel.arithmetic.reading import read_floor, read_integer, read_whole
from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.engines import listing
from exactrel.engines.machine import check_states
from exactrel.engines.rows import remembers, table_of, total
from exactrel.engines.startup.events import Summary, stages_per_segment
from exactrel.engines.stopping import Course, Standing, last_stage, race_moves
from exactrel.measures.declaring import NoSecondMethodError, Order, declare, members_of, remade
from exactrel.measures.row import SECOND_METHOD_ROWS, from_sources, in_floats, read_p
from exactrel.measures.setting import ENUMERATION, setting
from exactrel.measures.spread import deviation, root_of_ball
from exactrel.measures.waited_numbers import WaitedNumbers
from exactrel.support.errors import InputError, LimitError, counted
from exactrel.systems.chances import Chances
from exactrel.systems.pattern import Pattern
from exactrel.systems.race import Race
from exactrel.systems.sources import BetaMixture, Source
from exactrel.systems.system import read_system

MAX_HORIZON = 1_000_000

CHAIN = "Markov chain"

_SYMPY_DIGITS = 100
_FEW_STAGES = 32
"""These are left to the general method, which gives a float's last bit."""


@dataclass(frozen=True, repr=False)
class WaitingTime:
    """N is the number of trials. Values are worked out on first use, and follow the kind of p."""

    _race: Race
    _lengths: tuple[int, ...]
    _chances: Chances

    @property
    def never_stops(self) -> Any:
        """The chance that it goes on for ever. If positive, the moments are math.inf."""
        return self._outline.never_stops

    @property
    def mean(self) -> Any:
        return self._where_finite(self._outline.mean, 0)

    @property
    def variance(self) -> Any:
        return self._where_finite(self._summary.variance, 1)

    @property
    def sd(self) -> Any:
        """For exact input an Enclosure, unless the variance is a perfect square."""
        return deviation(self.variance, self._values[-1], self._chances)

    def pmf(self, n: int) -> Any:
        """P(N = n)."""
        return self._at([read_integer(n, "the stage")], stopping=True)[0]

    def tail(self, n: int) -> Any:
        """P(N > n)."""
        return self._at([read_integer(read_floor(n, "the stage"), "the stage")], stopping=False)[0]

    def pmfs(self, horizon: int) -> list[Any]:
        """P(N = n) for n = 1 to `horizon`, in one pass."""
        return self._at(_up_to(horizon), stopping=True)

    def tails(self, horizon: int) -> list[Any]:
        """P(N > n) for n = 1 to `horizon`, in one pass."""
        return self._at(_up_to(horizon), stopping=False)

    def pgf(self, s: object) -> Any:
        """E[s^N], over the courses that stop. In symbols, where that series converges."""
        self._check_convergence(self._chances.with_number(s, "s"))
        return self._generating(s)

    def __repr__(self) -> str:
        return f"<WaitingTime for {self._race.accept}>"

    @property
    def _summary(self) -> Summary:
        return Summary(*self._values[:-1])

    @cached_property
    def _outline(self) -> Summary:
        """All but the variance, which in a large chain takes most of the work."""
        is_large = self._quick and self._quick.is_large()
        if "_values" in vars(self) or not is_large:
            return self._summary
        return Summary(*self._found(lambda course: [*course.summary(False)], sum(self._lengths)))

    @cached_property
    def _quick(self) -> WaitedNumbers | None:
        has_numbers = self._chances.kind in ("exact", "float", "array", "ball", "mpmath")
        if setting().is_formula or not has_numbers:
            return None
        return WaitedNumbers(self._race, self._lengths, self._chances)

    def _in_floats(self) -> Self:
        return replace(self, _chances=in_floats(self._chances))

    def _generating(self, s: object) -> Any:
        steps = sum(self._lengths)
        return self._found(lambda course, at: [course.generating(at)], steps, (s, "s"))[0]

    def _check_convergence(self, with_s: Chances) -> None:
        """The engine checks numbers. A quotient of symbols has a value past its series' radius."""
        if with_s.kind not in ("ring", "sympy") or self._is_bounded:
            return
        (s,) = setting().as_numbers([with_s.given[-1]])
        is_free = isinstance(s, fmpq_mpoly) and s in s.context().gens()
        if is_free or getattr(s, "free_symbols", None):
            return
        if (isinstance(s, int | float | Fraction | arb) or with_s.kind == "sympy") and abs(s) <= 1:
            return
        *numbers, s = [*setting().as_numbers(list(with_s.given[:-1])), s]
        if with_s.kind == "sympy":
            if any(getattr(each, "free_symbols", None) for each in numbers):
                raise InputError(
                    "past 1, the generating function converges only for some values of the "
                    "symbols. Give numbers for p, or a symbol for s."
                )
            *numbers, s = (
                x if isinstance(x, Fraction) else Fraction(str(x.evalf(_SYMPY_DIGITS)))
                for x in (*numbers, s)
            )
        if generators_in([*numbers, s]):
            setting().provided("its generating function converges")
        elif with_s.kind == "sympy" or [*numbers, s] != list(with_s.given):
            at_numbers = replace(self._chances, kind="ring", given=tuple(numbers))
            replace(self, _chances=at_numbers)._generating(s)

    def _where_finite(self, value: Any, moment: int) -> Any:
        """The same for the mean (0) or the variance (1), with symbols in a last beta_mixture."""
        chances = self._chances
        is_mixed = any(isinstance(source, BetaMixture) for source in chances.sources[-1:])
        if not is_mixed or chances.kind not in ("ring", "sympy") or isinstance(value, float):
            return value
        poles = map(int, self._poles[2 * moment : 2 * moment + 2])
        bounds = [(x, least) for x, least in zip(chances.given[-2:], poles, strict=True) if least]
        if chances.kind == "sympy":
            import sympy

            is_finite = sympy.And(*(shape > least for shape, least in bounds))
            return sympy.Piecewise((sympy.factor(value), is_finite), (sympy.oo, True))
        for given, least in bounds:
            (shape,) = setting().as_numbers([given])
            if generators_in(shape):
                setting().provided(f"{shape} > {least}")
            elif isinstance(shape, int | Fraction | arb) and not shape > least:
                return math.inf
        return value

    @cached_property
    def _poles(self) -> list[Any]:
        def find(sources: Sequence[Source]) -> list[int]:
            return Course(self._race, self._lengths, sources).poles()

        return from_sources(find, self._chances, sum(self._lengths))

    @property
    def _is_bounded(self) -> bool:
        moves, _ = race_moves(self._race, self._chances.states)
        return last_stage(table_of(moves, False)) is not None

    @cached_property
    def _values(self) -> list[Any]:
        return self._summarised()

    def _summarised(self) -> list[Any]:
        """The summary, and then `root_of_ball` of its variance."""
        if self._quick and (found := self._quick.summary()):
            return found

        def find(course: Course) -> list[Any]:
            summary = course.summary()
            return [*summary, root_of_ball(summary.variance)]

        return self._found(find, sum(self._lengths))

    def _at(self, wanted: Sequence[int], stopping: bool) -> list[Any]:
        if (quick := self._quick) and wanted[-1] > _FEW_STAGES:
            if wanted[1:]:
                found = quick.listed(wanted[-1], not stopping)
            else:
                found = [(quick.pmf if stopping else quick.tail)(wanted[0])]
            if found and found[0] is not None:
                return found

        def find(course: Course) -> list[Any]:
            standings = course.up_to(wanted[-1])[1:] if wanted[1:] else [course.at(wanted[0])]
            return [s["accept"] + s["reject"] if stopping else s["running"] for s in standings]

        return self._found(find, wanted[-1])

    def _found(
        self, find: Callable[..., list[Any]], steps: int, *further: tuple[object, str]
    ) -> list[Any]:
        def in_ring(sources: Sequence[Source], *more: Any) -> list[Any]:
            return find(self._engine(sources, steps), *more)

        return from_sources(in_ring, self._chances, steps, *further)

    def _engine(self, sources: Sequence[Source], steps: int) -> Any:
        course = Course(self._race, self._lengths, sources)
        setting().uses(CHAIN)
        setting().charge(len(course.table) * (10 + steps / 8))
        return course

    def _order(self) -> Order | None:
        """Of `pmf` and `tail`, as their stage grows."""
        if not self._chances.is_steady:
            return None
        moves, _ = race_moves(self._race, self._chances.states)
        size = len(table_of(moves, remembers(self._chances.sources)))
        return Order(size, sum(self._lengths) + 1, self._race)


def wait(
    pattern: Pattern | str,
    p: object = None,
    n: object = (),
    *,
    q: object = None,
    good: bool = False,
    digits: int = DEFAULT_DIGITS,
) -> WaitingTime:
    """The first trial after which the pattern occurs among the failures; if `good`, the successes.

    The last segment never ends, so `n` has one entry fewer than `p`.
    """
    race = Race(read_system(pattern, good))
    return WaitingTime(race, *read_trials(race, n, read_p(p, q, digits)))


def read_trials(race: Race, n: object, chances: Chances) -> tuple[tuple[int, ...], Chances]:
    lengths = read_lengths(() if n is None else n)
    for side in (race.accept, race.reject):
        check_states(side.pattern, side.pattern.named_states(), chances.states)
    if chances.segments != len(lengths) + 1:
        raise InputError(
            f"n has {counted(len(lengths), 'length')} but p has "
            f"{counted(chances.segments, 'value')}. The last segment never ends, so n needs "
            "one entry fewer than p."
        )
    chances.check_memory(lengths)
    return lengths, chances


def _up_to(horizon: int) -> range:
    horizon = read_integer(horizon, "the horizon", least=1)
    if horizon > MAX_HORIZON:
        raise LimitError(f"the horizon is past the limit of {MAX_HORIZON:,} stages.")
    return range(1, horizon + 1)


class ListedCourse:
    """What `Course` gives, from every row of trials. Its moments need a last stage."""

    def __init__(self, race: Race, lengths: Sequence[int], sources: Sequence[Source]) -> None:
        self._race, self._lengths, self._sources = race, lengths, sources

    def at(self, stage: int) -> Standing:
        shares = stages_per_segment(self._lengths, stage)
        found = listing.chances_by_outcome(self._race, shares, self._sources, SECOND_METHOD_ROWS)
        setting().uses(ENUMERATION)
        nothing: Standing = {"running": 0, "accept": 0, "reject": 0}
        return nothing | found

    def up_to(self, horizon: int) -> list[Standing]:
        return list(map(self.at, range(horizon + 1)))

    def summary(self) -> Summary:
        standings = self._to_the_end()
        accept, reject = (total(each[side] for each in standings) for side in ("accept", "reject"))
        mean, square = (
            total(n**power * (s["accept"] + s["reject"]) for n, s in enumerate(standings))
            for power in (1, 2)
        )
        return Summary(accept, reject, 0, mean, square - mean * mean)

    def generating(self, s: Any) -> Any:
        return total(s**n * (x["accept"] + x["reject"]) for n, x in enumerate(self._to_the_end()))

    def _to_the_end(self) -> list[Standing]:
        states = max(source.size for source in self._sources)
        last = listing.last_stage(self._race, states, SECOND_METHOD_ROWS)
        if last is None:
            raise NoSecondMethodError("there is no last stage within reach of enumeration.")
        return self.up_to(last)


class _Enumerated(WaitingTime):
    _quick = None

    def _engine(self, sources: Sequence[Source], steps: int) -> ListedCourse:
        return ListedCourse(self._race, self._lengths, sources)


def _pmf(result: WaitingTime, n: object) -> Any:
    """A recursion may reach back past the first stage."""
    return 0 if (stage := read_whole(n, "the stage")) < 0 else result.pmf(stage)


def _tail(result: WaitingTime, n: object) -> Any:
    return 1 if (stage := read_floor(n, "the stage")) < 0 else result.tail(stage)


MEMBERS = {"pmf": _pmf, "tail": _tail} | members_of(WaitingTime, "mean", "variance", "sd", "pgf")

declare(wait, second=remade(wait, _Enumerated), members=MEMBERS, order_in_stages=WaitingTime._order)
