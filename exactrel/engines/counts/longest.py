"""The longest run in floats, from the chances to fall short of each length and to reach it."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from exactrel.engines.cost import Plan, cheapest, refuse_if_slow
from exactrel.engines.counts import chains, first_runs, nearest_pole
from exactrel.engines.counts.chains import ONE
from exactrel.engines.counts.exact import ExactLaw, exact_law
from exactrel.engines.counts.float_moments import of_mixture
from exactrel.engines.counts.floats import ADVICE, FloatLaw, plan_for
from exactrel.engines.counts.plain_runs import PlainRuns
from exactrel.engines.counts.renewal import renewal_of
from exactrel.engines.counts.run_sums import RunSums
from exactrel.engines.counts.smooth import TERMS_AN_OCTAVE, octaves, smooth_list, smooth_sums
from exactrel.engines.counts.tallies import CountedRow
from exactrel.engines.rows import stretches_of
from exactrel.support.progress import track
from exactrel.systems.sources import BetaMixture

Split = tuple[Any, Any]
"""P(X < k) and P(X >= k), as floats or balls."""

_NEGLIGIBLE = 1e-14
_BRIEF_SECONDS = 4e-4
_HARD_RENEWAL_SECONDS = 0.02
_FEW_SEGMENTS = 20
_FEW_RUNS = 200
_SHARED = 0.999
_EXACT_SECONDS = 10
_MOST_STEPPED = 3000
_LONGEST_SUMMED = 4000
_LEAST_CHANCE = 1e-100
_LEAST_SPREAD = 1e-3
_HELD = 2e7
_SURE_COMPLEMENT = 0.7
"""A chance up to this leaves its complement all its digits."""


class LongestRun:
    """`reliability(k, reached)` gives one side of a split."""

    def __init__(self, row: CountedRow, reliability: Callable[[int, bool], float]) -> None:
        self._row, self._reliability, self._size = row, reliability, row.size
        self._urn = row.urn() if row.is_uniform else None
        self._pole = nearest_pole.NearestPole(row)
        self._known: dict[int, Split] = {0: (0.0, 1.0), self._size + 1: (1.0, 0.0)}

    def split(self, k: int) -> Split:
        if k not in self._known:
            plan = self._plan(k)
            refuse_if_slow(plan.seconds, "this count", ADVICE)
            self._known[k] = plan.run()
        return self._known[k]

    def pmf(self, x: int) -> Any:
        (below, reached), (up_to, above) = self.split(x), self.split(x + 1)
        larger, smaller = (up_to, below) if up_to < 0.5 else (reached, above)
        has_floats = isinstance(larger, float) or isinstance(smaller, float)
        if has_floats and smaller > _SHARED * larger and self._exact:
            return float(self._exact.pmfs(x, x + 1)[0])
        return max(larger - smaller, 0.0)

    def law(self, cap: int) -> FloatLaw:
        last = min(cap, self._size + 1)
        self._find_many(last, is_listed=True)
        if not self.split(last)[0] > 0:
            return FloatLaw(last, np.array([ONE]))
        low = self._first(lambda k: self.split(k)[0] > 0, last) - 1
        if self._plain:
            high = max(min(self._plain.reach(760), last), low + 1)
            weights = self._plain.pmfs(low, high)
        else:
            high = self._first(lambda k: not self.split(k)[1] > 0, last)
            weights = np.full(high - low, np.nan)

        def chances(xs: Any) -> list[float]:
            return [float(self.pmf(x)) for x in track(xs.tolist(), "thresholds", len(xs))]

        # The law has a kink wherever one more run fits.
        kinks = [self._size // j + i for j in (1, 2, 3, 4) for i in (0, 1)]
        edges = np.flatnonzero(np.diff(np.isnan(weights), prepend=False, append=False))
        for start, stop in (low + edges).reshape(-1, 2).tolist():
            self._check(start, stop)
            cuts = sorted({*octaves(start, stop), *(k for k in kinks if start < k < stop)})
            weights[start - low : stop - low] = smooth_list(chances, cuts)
        return FloatLaw(low, np.append(weights, float(self.split(high)[1])) * ONE)

    def moments(self) -> tuple[float, float]:
        """Summed outwards from the median, so that the variance needs no large subtraction."""
        size, urn = self._size, self._urn
        # A ring that is almost surely all marked has too small a variance for plain sums.
        if urn and (urn.plain * size * 1000 > urn.marked or not self._row.counted.circular):
            if self._plain:
                return self._plain.moments()
            if urn.growth and size > _LONGEST_SUMMED:
                return of_mixture(self._row, partial(map, _plain_moments))
        row = self._row
        if (
            row.mixtures
            and not (urn or row.remembers or row.counted.circular)
            and size <= _MOST_STEPPED
        ):
            mean, variance = of_mixture(row, _stepped_moments)
            # These chances have a complement's error.
            if variance > _LEAST_SPREAD * min(mean, 1) * mean:
                return mean, variance
        self._find_many(size, is_listed=False)
        centre = self._first(lambda k: self.split(k)[1] < 0.5, size + 1) - 1
        floor = _NEGLIGIBLE * float(self.split(centre)[0] + self.split(centre + 1)[1])
        low = self._first(lambda k: self.split(k)[0] * centre**2 > floor, centre + 1)
        high = size + 1
        # Under a thick tail even the longest run of all matters.
        mixed = (i for i, source in enumerate(self._row.sources) if isinstance(source, BetaMixture))
        if not any(urn.alone(0, urn.draws) * size**2 > floor for urn in map(self._row.urn, mixed)):
            high = self._first(lambda k: not self.split(k)[1] * self._reach(k) > floor, high)
        self._check(low, high)
        # Each k stands for the step from k - 1 to k.
        short, beyond = (
            smooth_sums(partial(self._sides, side), ends, centre + 0.5, floor)
            for side, ends in enumerate(((low, centre + 1), (centre + 1, high)))
        )
        shift = beyond[0] - short[0]
        return centre + shift, 2 * (beyond[1] - short[1]) - shift**2

    def _sides(self, side: int, ks: Any) -> list[float]:
        return [float(self.split(k)[side]) for k in track(ks.tolist(), "thresholds", None)]

    @cached_property
    def _plain(self) -> PlainRuns | None:
        urn = self._urn
        is_plain = urn and not urn.growth and float(min(urn.plain, urn.marked)) > _LEAST_CHANCE
        return PlainRuns(self._row) if is_plain else None

    @cached_property
    def _exact(self) -> ExactLaw | None:
        """For where a difference would lose its digits, if the row is short enough."""
        row = replace(self._row, is_rounded=False)
        is_quick = not row.mixtures and first_runs.seconds_for(row, self._size) < _EXACT_SECONDS
        return exact_law(row, self._size + 1) if is_quick else None

    @cached_property
    def _first_pole(self) -> int:
        """A k from which thresholds are quick, so that those below may never be needed; or 0."""
        ks = (int(2 * 1.1**step) for step in range(int(10 * math.log(self._size + 1))))
        return next((k for k in ks if self._pole.bits_for(k)), 0)

    def _first(self, holds: Callable[[int], Any], last: int) -> int:
        """The least k from which it holds, or else `last`. A large k may be dear, so it goes up."""
        low = self._first_pole if self._first_pole < last and not holds(self._first_pole) else 0
        high = low + 1 + low // 3
        while high < last and not holds(high):
            low, high = high, high + 1 + high // 3
        return bisect_left(range(last), True, low, min(high, last), key=lambda k: bool(holds(k)))

    def _check(self, low: int, high: int) -> None:
        seconds = 0.0
        for start, stop in pairwise(octaves(low, high)):
            if start < stop and (k := (start + stop) // 2) not in self._known:
                seconds += self._plan(k).seconds * min(stop - start, 2 * TERMS_AN_OCTAVE)
        refuse_if_slow(seconds, "this count", ADVICE)

    def _plan(self, k: int) -> Plan:
        if bits := self._pole.bits_for(k):
            return Plan(self._pole.seconds, partial(self._pole.split, k, bits))
        plans = []
        if not (self._row.counted.circular or self._row.mixtures):
            size = k * (self._row.states - 1 if self._row.remembers else 1) + 2
            seconds = sum(chains.seconds_to_advance(size, n) for n in self._row.lengths)
            plans.append(Plan(seconds, partial(self._by_chain, k)))
            if seconds < _BRIEF_SECONDS:
                return plans[0]
        row = self._row.reaching_run(k)
        if self._urn:
            sums = RunSums(row, self._urn)
            plans.append(Plan(sums.seconds_for_head(1), lambda: tuple(sums.close_head(1))))

        def by_bands() -> Split:
            return tuple(plan.run().around(0)[1:].tolist())

        def by_reliability() -> Split:
            above = self._reliability(k, True)
            return 1 - above if above < _SURE_COMPLEMENT else self._reliability(k, False), above

        if row.remembers and (row.counted.circular or row.mixtures or renewal_of(row)):
            plan = plan_for(row, 1, 0)
            # Renewals need many more points where a run is almost sure.
            return cheapest([*plans, Plan(max(plan.seconds, _HARD_RENEWAL_SECONDS), by_bands)])
        each = 5e-3 + len(row.lengths) * (1e-6 + min(k, self._size / len(row.lengths)) * 2e-5)
        each += 1e-9 * k**3 * row.remembers
        if row.mixtures:
            each = 5 * each + 2e-6 * min(k * k, 25 * self._size) * len(row.lengths)
        return cheapest([*plans, Plan(each, by_reliability)])

    @cached_property
    def _steps(self) -> list[tuple[int, Any, Any]]:
        stretches = stretches_of(self._row.lengths, self._row.sources)
        return [(n, *first_runs.step_of(self._row, source)[:2]) for n, source in stretches]

    def _by_chain(self, k: int) -> Split:
        """The states are of no run, then of each length of run, and last of having reached k."""
        memory = len(self._steps[0][1])
        marks = sorted({state % memory for state in self._row.marked})
        lasts = np.array([*range(memory), *marks * (k - 1)])
        runs = np.repeat(range(k), [memory] + [len(marks)] * (k - 1))
        size, nodes = len(lasts) + 1, np.arange(len(lasts))
        vector = np.eye(1, size) * ONE
        for length, plain, marked in self._steps:
            matrix = np.zeros((size, size))
            matrix[:-1, :memory], matrix[-1, -1] = plain[lasts], 1
            for place, state in enumerate(marks):
                targets = np.minimum(memory + runs * len(marks) + place, size - 1)
                matrix[nodes, targets] += marked[lasts, state]
            vector = chains.advanced(vector, matrix, length)
        return float(vector[0, :-1].sum() / vector.sum()), float(vector[0, -1] / vector.sum())

    def _reach(self, k: int) -> float:
        """How many times P(X >= k) the later terms of the second moment may come to."""
        if self._row.mixtures:
            return float(self._size) ** 2
        return float(min(self._size**2, 2 * k / max(self._ending, 1e-30) ** 2))

    @cached_property
    def _ending(self) -> float:
        """The least chance that a component is unmarked."""
        return float(min((plain.sum(1).min() for _, plain, _ in self._steps), default=0))

    def _find_many(self, last: int, is_listed: bool) -> None:
        """Those that can be had all at once, where they keep their digits."""
        row, last = self._row, min(last, self._size)
        if row.mixtures or self._plain or last < 8:
            return
        is_short = self._size <= max(_MOST_STEPPED, 10 * len(row.lengths))
        # One by one, a chain's long runs are dear unless many of them fit.
        is_sticky = (
            row.remembers and not row.counted.circular and self._ending * self._size < _FEW_RUNS
        )
        if is_short and (is_listed or is_sticky or len(row.lengths) > _FEW_SEGMENTS):
            fall = -math.log1p(-min(self._ending, 0.999)) or 1e-9
            last = min(last, int((760 if is_listed else 60) / fall) + 2)
            if first_runs.seconds_for(row, last) > 20:
                return
            for k, above in enumerate(first_runs.reached(row, last)[0], 1):
                if above < _SURE_COMPLEMENT:
                    self._known.setdefault(k, (1 - above, above))


def _plain_moments(row: CountedRow) -> tuple[float, float]:
    urn = row.urn()
    if float(min(urn.plain, urn.marked)) > _LEAST_CHANCE:
        return PlainRuns(row).moments()
    return row.size * float(urn.marked), 0.0


def _stepped_moments(rows: list[CountedRow]) -> Iterator[tuple[float, float]]:
    """For lines of independent components, with the same lengths."""
    segments = range(len(rows[0].lengths))
    sides = np.array([list(map(row.sides, segments)) for row in rows], float)[..., :2]
    plain, marked = sides.T.repeat(rows[0].lengths, 1)
    size, falls = len(plain), -np.log(np.clip(marked.max(0), 1e-9, 1 - 1e-9))
    last = int(min(size, 2 + 60 / falls.min()))
    together = max(int(_HELD / size / last), 1)
    for first in range(0, len(rows), together):
        some = slice(first, first + together)
        for tails in first_runs.reached_in_lines(plain[:, some], marked[:, some], last).T:
            centre = np.count_nonzero(tails > 0.5)
            tails[:centre] -= 1
            shift = tails.sum()
            yield centre + shift, 2 * tails @ (np.arange(last) + 0.5 - centre) - shift**2
