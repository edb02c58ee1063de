"""Chooses among the quick methods for a count, when its chances are numbers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb

from exactrel.arithmetic.enclosure import precision
from exactrel.arithmetic.kinds import calculate_pointwise
from exactrel.arithmetic.rational import to_fmpq, to_fraction
from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.counting import Counting, reaching
from exactrel.engines.counts import exact
from exactrel.engines.counts.moments import moments
from exactrel.engines.counts.tallies import CountedRow, counted_row, in_balls
from exactrel.engines.memory import refuse_if_large
from exactrel.measures.reliability import chance
from exactrel.measures.row import from_sources
from exactrel.measures.spread import root_of_ball
from exactrel.systems.chances import Chances
from exactrel.systems.counts import Longest, Marked, Occurrences, Runs, Zero
from exactrel.systems.sources import Source
from exactrel.systems.system import Counted

_BITS = 192
_SMALL_TALLY = 7
_BRIEF_SECONDS = 0.05
_FEW_SEGMENTS = 30
_LONGEST_SCANNED = 10_000_000
_LONGEST_SUMMED = 100_000
_LONGEST_EXPANDED = 150
_LONGEST_UNMIXED = 60


def as_list(chances: Any) -> list[float]:
    """Those that underflow at either end share one 0.0, which spares most of the time."""
    is_seen = chances > 0
    first, rest = int(is_seen.argmax()), int(is_seen[::-1].argmax())
    if not is_seen[first]:
        return [0.0] * len(chances)
    found: list[float] = chances[first : len(chances) - rest].tolist()
    if first:
        found[:0] = [0.0] * first
    found += [0.0] * rest
    return found


def _general(row: CountedRow) -> tuple[Any, Any]:
    return Counting(row.counted, row.lengths, row.sources).moments()


class CountedNumbers:
    """Each method gives None to leave the work to the general one."""

    def __init__(self, counted: Counted, lengths: tuple[int, ...], chances: Chances) -> None:
        self._counted, self._lengths, self._chances = counted, lengths, chances
        self._size, self._kind = sum(lengths), chances.kind
        self._is_longest = isinstance(counted.count, Longest)
        self._cap = self._askings = 0
        self._kept: Any = None

    @property
    def can_list(self) -> bool:
        if self._kind == "array":
            return self._chances.is_steady
        if self._kind not in ("exact", "float"):
            return False
        row = self._row
        match row.counted.count:
            case Zero():
                return True
            case Marked() if not row.remembers:
                return True
            case Runs() | Longest() if row.is_uniform:
                return True
        # Quadrature costs a second or so, which the general method needs only for a longer row.
        is_narrow = row.span <= _SMALL_TALLY and not (self._is_longest or row.counted.circular)
        longest = _LONGEST_EXPANDED if is_narrow else _LONGEST_UNMIXED
        return row.mixtures <= (self._kind == "float" and self._size > longest)

    def moments(self) -> list[Any] | None:
        """The mean, the variance, and `root_of_ball` of it."""

        def find(sources: Sequence[Source]) -> list[Any]:
            mean, variance = moments(counted_row(self._counted, self._lengths, sources), _general)
            return [mean, variance, root_of_ball(variance)]

        if not self._is_longest:
            if self._kind == "float" and (found := self._float_moments()):
                return [*found, math.sqrt(found[1])]
            return from_sources(find, self._chances, self._size)
        if not self.can_list:
            return None
        if self._kind == "array":
            return self._at_each_point(CountedNumbers.moments, 3)
        if self._kind == "exact":
            return [*map(to_fraction, self._law(self._size + 1).moments()), 0]
        with precision(_BITS):
            mean, variance = self._longest.moments()
        return [mean, variance, math.sqrt(variance)]

    def pmf(self, x: int) -> Any:
        if not 0 <= x <= self._size:
            return self._certain(False)
        if not self.can_list:
            return None
        if self._kind == "array":
            return self._at_each_point(lambda at: [at.pmf(x)], 1)[0]
        row, is_exact = self._row, self._kind == "exact"
        with precision(_BITS):
            if x < self._cap:
                return self._one(self._law(x + 1).pmfs(x, x + 1))
            if isinstance(row.counted.count, Marked) and row.is_uniform:
                urn = row.urn()
                return exact.marks_at(urn, x) if is_exact else float(urn.marks_at(x))
            if self._is_longest and is_exact:
                return to_fraction(to_fmpq(self.tail(x - 1) if x else 1) - to_fmpq(self.tail(x)))
            if self._is_longest:
                return float(self._longest.pmf(x))
            return self._one(self._law_at(x).pmfs(x, x + 1))

    def tail(self, x: int) -> Any:
        if not 0 <= x < self._size:
            return self._certain(x < 0)
        is_reliability = self._is_longest or isinstance(self._counted.count, Marked)
        if is_reliability and x >= self._cap and not self._chances.sources:
            return self._reliability(x + 1, True)
        if not self.can_list:
            return None
        if self._kind == "array":
            return self._at_each_point(lambda at: [at.tail(x)], 1)[0]
        with precision(_BITS):
            if not self._is_longest or x < self._cap:
                return self._one(self._law_at(x).tails(x, x + 1))
            if self._kind == "float":
                return float(self._longest.split(x + 1)[1])
        law = exact.exact_law(self._row.reaching_run(x + 1), 1)
        return law and law.tails(0, 1)[0]

    def short_of(self, x: int) -> float:
        """P(X < x) in floats, for x from 1."""
        if x > self._size:
            return 1.0
        with precision(_BITS):
            if self._is_longest:
                return float(self._longest.split(x)[0])
            return min(float(self._fresh_law(x, x - 1).around(x - 1)[:2].sum()), 1.0)

    def generating(self, s: float) -> float | None:
        """E[s^X] in floats, for s from 0 to 1."""
        if self._kind != "float" or not self.can_list:
            return None
        row = self._row
        if s == 1 or row.counted.count == Zero():
            return 1.0
        if s == 0:
            return float(self.pmf(0))
        is_mixed = row.mixtures == 1 and self._size > _LONGEST_EXPANDED
        nodes = row.span ** (1 + row.counted.circular)
        seconds = sum(min(3e-8 * nodes**3 * n.bit_length(), 6e-7 * nodes * n) for n in row.lengths)
        if seconds < _BRIEF_SECONDS and not (is_mixed or self._is_longest):
            return None
        import numpy as np

        from exactrel.engines.counts import floats, mixing

        with precision(_BITS):
            by_law = 0 if self._is_longest else floats.plan_for(row, self._size + 1).seconds
        # The estimate for a law errs low.
        is_powered = seconds * mixing.USUAL_POINTS**is_mixed < 10 * by_law
        if is_powered and not is_mixed:
            return None

        def laws(rows: list[tuple[Source, ...]]) -> Any:
            each = (Counting(row.counted, row.lengths, in_balls(sources)) for sources in rows)
            return [(float(x), abs(float(1 - x))) for x in (c.generating(arb(s)) for c in each)]

        with precision(_BITS):
            if is_powered:
                refuse_if_slow(seconds * mixing.USUAL_POINTS, "this count", floats.ADVICE)
                return float(mixing.mixed(laws, row.sources, slice(1))[0])
            chances = self._law(self._size + 1).pmfs(0, self._size + 1)
        return min(float((chances * s ** np.arange(len(chances))).sum()), 1.0)

    def listed(self, last: int, are_tails: bool) -> list[Any] | None:
        """From 0."""
        if not self.can_list:
            return None
        refuse_if_large(50 * last, "this list", "Use a lower horizon.")
        if self._kind == "array":
            return self._at_each_point(lambda at: at.listed(last, are_tails), last + 1)
        law = self._law(last + 1)
        found = law.tails(0, last + 1) if are_tails else law.pmfs(0, last + 1)
        return found if isinstance(found, list) else as_list(found)

    @cached_property
    def _row(self) -> CountedRow:
        sources = self._chances.as_rationals()
        return counted_row(self._counted, self._lengths, sources, self._kind == "float")

    @cached_property
    def _longest(self) -> Any:
        from exactrel.engines.counts.longest import LongestRun  # needs NumPy, slow to import

        return LongestRun(self._row, self._reliability)

    def _float_moments(self) -> tuple[float, float] | None:
        """For the rows on which balls would be slow."""
        if len(self._lengths) > _FEW_SEGMENTS and (found := self._scanned_moments()):
            return found
        row = self._row
        match row.counted.count:
            case Runs(k, convention):
                span, is_local = 0 if row.is_uniform else k, convention != "nonoverlapping"
            case Occurrences(word):
                span, is_local = len(word), True
            case count:
                span, is_local = 0, count == Zero() or not row.remembers
        is_long = self._size > (_LONGEST_SUMMED if row.is_uniform else _LONGEST_EXPANDED)
        is_mixed = row.mixtures == 1 and is_long and (row.remembers or not is_local)
        if not (is_mixed or (span > _SMALL_TALLY and not (row.mixtures or row.counted.circular))):
            return None
        from exactrel.engines.counts import float_moments  # needs NumPy, slow to import

        if is_mixed:
            with precision(2 * _BITS):
                return float_moments.of_mixture(
                    row, lambda rows: (moments(each.in_balls(), _general) for each in rows)
                )
        # Powers take time of the order of k³, and scans of n.
        found = self._scanned_moments() if span**3 * len(row.lengths) > 40 * self._size else None
        return found or float_moments.by_powers(row)

    def _scanned_moments(self) -> tuple[float, float] | None:
        count, chances = self._counted.count, self._chances
        is_scanned = isinstance(count, Runs) and count.k <= self._size <= _LONGEST_SCANNED
        is_summed = isinstance(count, Marked) and not chances.sources
        if not (is_summed or (is_scanned and not self._counted.circular)):
            return None
        if chances.states > 2 or not chances.is_steady:
            return None
        from exactrel.engines.counts import float_moments

        good = self._counted.good
        lengths, sides = (
            float_moments.sides_of_sources(self._row.lengths, self._row.sources, good)
            if chances.sources
            else (self._lengths, float_moments.plain_sides(chances, good))
        )
        if isinstance(count, Runs):
            return float_moments.by_scans(count, lengths, sides)
        return float_moments.of_marks(lengths, *sides[:2])

    def _reliability(self, least: int, is_reached: bool) -> Any:
        system = reaching(self._counted, least)
        return chance(system, self._lengths, self._chances, works=system.good == is_reached)

    def _law(self, cap: int) -> Any:
        """Known at least below `cap`."""
        if cap > self._cap:
            self._kept, self._cap = self._fresh_law(cap, None), cap
        return self._kept

    def _law_at(self, x: int) -> Any:
        """A caller may go on asking. So lone values give way to the law once they have cost as
        much as it does."""
        cap = x + 1 if x < self._cap else max(x + 1, self._cap * 3 // 2)
        if x >= self._cap and self._kind == "float":
            from exactrel.engines.counts.floats import plan_for

            self._askings += 1
            if self._askings == 1 or (
                (self._askings - 1) * plan_for(self._row, x + 1, x).seconds
                < plan_for(self._row, cap).seconds
            ):
                return self._fresh_law(x + 1, x)
        return self._law(cap)

    def _fresh_law(self, cap: int, only: int | None) -> Any:
        if self._kind == "exact":
            return exact.exact_law(self._row, cap)
        from exactrel.engines.counts.floats import float_law

        with precision(_BITS):
            return self._longest.law(cap) if self._is_longest else float_law(self._row, cap, only)

    def _certain(self, holds: bool) -> Any:
        """Spares the general method a tally, which may be large."""
        return {"exact": Fraction(holds), "float": float(holds)}.get(self._kind)

    def _one(self, values: Sequence[Any]) -> Any:
        return values[0] if self._kind == "exact" else float(values[0])

    def _at_each_point(self, find: Callable[["CountedNumbers"], Any], count: int) -> list[Any]:
        def at(pairs: list[tuple[Fraction, Fraction]]) -> Any:
            given = tuple(pair[self._chances.are_failures] for pair in pairs)
            chances = replace(self._chances, kind="float", given=given)
            return find(CountedNumbers(self._counted, self._lengths, chances))

        return calculate_pointwise(at, self._chances, count)
