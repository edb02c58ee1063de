"""Many plans at once, in floats, for searching.

The totals only say where to stop reading the table of visits to (successes, failures). So one
table for a pair of run rules answers every ks and kf by partial sums. Every term is
non-negative, which gives the relative error bound of `margin`.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exactrel.arithmetic.rational import to_float, to_fraction
from exactrel.engines.startup import renewal
from exactrel.support.errors import LimitError
from exactrel.systems.plan import Plan

MAX_CELLS = 4_000_000
MAX_THRESHOLD = 20_000
UNDERFLOW = 1e-280
"""The absolute error that terms lost below the smallest float can add up to."""

_CACHED_CELLS = 10_000_000

Rules = tuple[int | None, int | None, int | None, int | None]
"""ks, kcs, kf, kcf."""


class Approximate(NamedTuple):
    accept: float
    reject: float
    mean: float


def margin(rules: Rules, units: int) -> float:
    """Bounds the relative error: a term crosses ks + kf stages, each with a sum over its runs."""
    ks, kcs, kf, kcf = (rule or 0 for rule in rules)
    return 16 * 2.0**-53 * (ks + kf + 2) * (units * (kcs + kcf + 2) + 64)


class Landscape:
    """Plans at one p, with rejection winning ties. Each side needs a rule."""

    def __init__(self, p: Fraction, units: int) -> None:
        self._p, self._units = p, units
        self._tables: dict[tuple[Any, ...], _Table] = {}
        self._cells = 0

    def at(self, rules: Rules) -> Approximate:
        ks, kcs, kf, kcf = rules
        if max(rule or 0 for rule in rules) > MAX_THRESHOLD or (ks or 1) * (kf or 1) > MAX_CELLS:
            raise LimitError(
                f"it needs thresholds past the limit of {MAX_THRESHOLD:,}, "
                f"or ks·kf past {MAX_CELLS:,}"
            )
        if kf:
            return self._table(self._p, kcs, kcf, ks, kf).at(ks, kf)
        if ks:
            reject, accept, mean = self._table(1 - self._p, kcf, kcs, None, ks).at(None, ks)
            return Approximate(accept, reject, mean)
        exact = renewal.summary(Plan(*rules, self._units), self._p, 1 - self._p)
        return Approximate(
            *(to_float(to_fraction(v)) for v in (exact.accept, exact.reject, exact.mean))
        )

    def _table(
        self, p: Fraction, kcs: int | None, kcf: int | None, ks: int | None, kf: int
    ) -> "_Table":
        key = p is self._p, kcs, kcf, ks is None
        table = self._tables.get(key)
        if table is None or table.height < kf or (table.width or 0) < (ks or 0):
            if self._cells > _CACHED_CELLS:
                self._tables, self._cells = {}, 0
            width = ks and max(ks * 3 // 2 + 16, table.width or 0 if table else 0)
            height = max(kf * 3 // 2 + 8, table.height if table else 0)
            table = self._tables[key] = _Table(p, self._units, kcs, kcf, width, height)
            self._cells += (width or 1) * height
        return table


class _Table:
    """Indexed [failures, successes]. With no width, successes are not told apart."""

    def __init__(
        self,
        p: Fraction,
        units: int,
        kcs: int | None,
        kcf: int | None,
        width: int | None,
        height: int,
    ) -> None:
        self.units, self.width, self.height = units, width, height
        self.chances = [
            float(math.comb(units, j) * p**j * (1 - p) ** (units - j)) for j in range(units + 1)
        ]
        self._not_all_succeed = float(1 - p**units)
        fail, succeed = self.chances[0], self.chances[-1]
        visits, outside_successes, outside_failures = np.zeros((3, height, width or 1))
        failure_runs = fail ** np.arange(1, min(kcf or 1, height + 1))
        for f in range(height):
            mixed = np.zeros(width or 1)
            mixed[0] = f == 0
            for j in range(max(1, units - f), units):
                mixed += self.chances[j] * self._shifted(visits[f - units + j], j)
            failing: Any = 0.0
            if f >= units:
                earlier = outside_failures[f - units :: -units][: len(failure_runs)]
                failing = (
                    failure_runs[: len(earlier)] @ earlier if kcf else fail * visits[f - units]
                )
            outside_successes[f] = mixed + failing
            succeeding = self._success_runs(outside_successes[f], kcs)
            outside_failures[f] = mixed + succeeding
            visits[f] = outside_successes[f] + succeeding
        self._run_accepts = kcs and (
            succeed**kcs,
            units * kcs,
            outside_successes.cumsum(0).cumsum(1),
        )
        self._run_rejects = kcf and (fail**kcf, units * kcf, outside_failures.cumsum(0).cumsum(1))
        self._by_successes, self._by_failures = visits.cumsum(0), visits.cumsum(1)
        self._visits = self._by_successes.cumsum(1)

    def at(self, ks: int | None, kf: int) -> Approximate:
        units, last = self.units, (ks or 1) - 1
        accept = reject = 0.0
        for j, chance in enumerate(self.chances):
            # A stage with j successes rejects from the last units - j failure totals,
            # and accepts from the last j success totals unless it rejects too.
            safe = max(kf - units + j, 0)
            reject += chance * sum(self._by_failures[safe:kf, last].tolist())
            if ks and safe:
                accept += chance * sum(self._by_successes[safe - 1, max(ks - j, 0) : ks].tolist())
        # A run that would also cross a total has been counted above.
        if self._run_accepts and (not ks or ks > self._run_accepts[1]):
            weight, length, starts = self._run_accepts
            accept += weight * starts.item(kf - 1, last - length if ks else 0)
        if self._run_rejects and kf > self._run_rejects[1]:
            weight, length, starts = self._run_rejects
            reject += weight * starts.item(kf - 1 - length, last)
        return Approximate(accept, reject, self._visits.item(kf - 1, last))

    def _shifted(self, row: Any, successes: int) -> Any:
        if self.width is None:
            return row
        return np.concatenate(
            [np.zeros(min(successes, self.width)), row[: max(self.width - successes, 0)]]
        )

    def _success_runs(self, starts: Any, kcs: int | None) -> Any:
        """The visits inside all-success runs that begin at `starts` and are shorter than kcs."""
        units, succeed = self.units, self.chances[-1]
        if self.width is None:
            return starts * (
                (succeed ** np.arange(1, kcs)).sum() if kcs else succeed / self._not_all_succeed
            )
        if kcs and units * kcs < self.width:
            kernel = np.zeros(units * (kcs - 1) + 1)
            kernel[units::units] = succeed ** np.arange(1, kcs)
            return np.convolve(starts, kernel)[: self.width]
        runs, length = succeed * self._shifted(starts, units), 1
        while units * length < self.width:
            runs = runs + succeed**length * self._shifted(runs, units * length)
            length *= 2
        return runs
