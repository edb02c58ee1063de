"""The chance of a run of k among like components, for many k at once.

If under 20 such runs fit, the sums of `RunSums` have few terms and cancel little. If more do, the
nearest pole of the generating function leaves the others under 1e-17.
"""

import math
from typing import Any

import numpy as np

from exactrel.engines.counts.bands import in_extended
from exactrel.engines.counts.smooth import smooth_sums
from exactrel.engines.counts.tallies import CountedRow
from exactrel.engines.floats.extended import LONG

_FEW_RUNS = 20
_MANY_RUNS = 250
_RARE = 2
"""Minus the logarithm of a run's weight, from which the pole is near 1 and far from 1/q."""
_SURE_COMPLEMENT = 0.7


class PlainRuns:
    """For one segment of independent components, whose chance of a mark is neither 0 nor 1."""

    def __init__(self, row: CountedRow) -> None:
        sides: Any = row.sides(0)
        self._n, self._is_ring = row.size, row.counted.circular
        self._p, self._q = p, q = in_extended(sides[0]), in_extended(sides[1])
        self._log = np.log1p(-p) if p < 0.5 else np.log(q)

    def reach(self, depth: float) -> int:
        """From here on the chances are under e^-depth times the first."""
        return 2 + int(min(self._n - 1, (depth + np.log1p(self._n * self._p)) / -self._log))

    def pmfs(self, low: int, high: int) -> Any:
        """From `low` up to `high`, and not a number where one might lack digits."""
        ks = np.arange(max(low, 1), high + 1)
        below, above = self._splits(np.minimum(ks, self._n))
        below[ks > self._n], above[ks > self._n] = 1, 0
        # A small chance to fall short needs more than an error of 1e-17.
        is_far = (self._n >= _MANY_RUNS * ks) & (abs((ks + 1) * self._p - 1) > 0.05)
        is_polar = (ks <= self._n // _FEW_RUNS) & (is_far | (ks * -self._log >= _RARE))
        below[~is_polar & (above > _SURE_COMPLEMENT)] = np.nan
        if not low:
            below, above = np.append(0, below), np.append(1, above)
        found = np.where(above[:-1] < _SURE_COMPLEMENT, -np.diff(above), np.diff(below))
        # Neighbours share about log(1/p) digits.
        return found.astype(float) * (1 if self._p > 1.5e15 * np.finfo(LONG).eps else np.nan)

    def moments(self) -> tuple[float, float]:
        """Summed outwards from near the median, so that the variance needs no large subtraction."""
        n, p = self._n, self._p
        centre = int(min(np.log1p(n * p / math.log(2)) / -self._log, n))
        stop = self.reach(45)
        # The sums gain a term wherever one more run fits.
        kinks = [n // j + 1 for j in range(_FEW_RUNS, 1, -1)] if stop > 200 else []
        spread = min(n * p, 1) ** (1 + self._is_ring) * min(n, 1 / p) ** 2
        floor = float(1e-15 * spread * min(n * self._q, 1))
        short, beyond = (
            smooth_sums(
                lambda ks, side=side: self._splits(ks)[side],  # type: ignore[misc]
                [low, *(k for k in kinks if low < k < high), high],
                centre + 0.5,
                floor,
            )
            for side, (low, high) in enumerate(((1, centre + 1), (centre + 1, stop)))
        )
        shift = beyond[0] - short[0]
        return centre + shift, 2 * (beyond[1] - short[1]) - shift**2

    def _splits(self, ks: Any) -> Any:
        """P(X < k) and P(X >= k)."""
        found, is_summed = np.empty((2, len(ks)), LONG), ks > self._n // _FEW_RUNS
        for chosen, method in ((is_summed, self._by_sums), (~is_summed, self._by_pole)):
            if chosen.any():
                found[:, chosen] = method(ks[chosen].astype(LONG))
        return found.clip(0, 1)

    def _by_sums(self, ks: Any) -> tuple[Any, Any]:
        n, p, is_ring = self._n, self._p, self._is_ring
        run, rest = np.exp(ks * self._log), np.zeros(len(ks), LONG)
        if (twice := np.flatnonzero((n * p * run > 1e-20) & (2 * ks <= n))).size:
            j = np.arange(2, min(n // int(ks.min()), _FEW_RUNS) + 1)[:, None]
            free, step = n - j * ks[twice], -p * run[twice]
            ends = n * p / j if is_ring else 1 + p * (free - j + 1) / j
            terms = ends * (free >= j - (not is_ring)) * run[twice]
            for i in range(1, len(j) + 1):
                terms[i - 1 :] *= (free[i - 1 :] - (i - 1 + is_ring)) * (step / i)
            rest[twice] = terms.sum(0)
        if is_ring:
            rest, first = rest + n * p * run * (ks < n), n * self._log
        else:
            first = ks * self._log + np.log1p((n - ks) * p)
        return -np.expm1(first) - rest, np.exp(first) + rest

    def _by_pole(self, ks: Any) -> tuple[Any, Any]:
        """At t = e^u, the rows from one unmarked component to the next weigh 1 in all. The
        logarithm of their weight is convex in u, so Newton's method is safe."""
        p, q, u = self._p, self._q, np.zeros(len(ks), LONG)
        is_rare, step = ks * -self._log >= _RARE, 1 + u
        with np.errstate(all="ignore"):
            while (abs(step) > np.where(is_rare, 1e-14 * u + 1e-320, 1e-13 / ks)).any():
                log_y = np.where(u == -self._log, 1e-30, u + self._log)
                grown, ending, lasting = np.expm1(u), -np.expm1(log_y), np.exp(ks * log_y)
                shorter = -np.expm1(ks * log_y)
                # Their mean length, times p, less 1.
                excess = q * grown / ending - p * ks * lasting / shorter
                mean = np.where(
                    abs(ks * log_y) < 1e-5, (ks + 1) / 2, 1 / ending - ks * lasting / shorter
                )
                log_weight = np.where(
                    is_rare,
                    np.log1p((grown - p * (1 + grown) * lasting) / ending),
                    np.log(p * shorter / ending) + u,
                )
                step = log_weight / mean
                u = u - step
            logs = -self._n * u
            if not self._is_ring:
                logs -= u + np.where(is_rare, np.log1p(excess), np.log(p * mean))
        return np.exp(logs), -np.expm1(logs)
