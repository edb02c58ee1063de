"""A count of runs in a line of a two-state chain, at a cost that k and n do not enter.

Runs recur: if F(t) generates the wait for the first and B(t) the gap to the next, the x-th comes at
trial n with the chance [t^n] F·B^(x - 1). Both have closed forms. The coefficient is a mean over
the circle through the saddle point, where nothing large cancels. Only the arc near the real axis
matters, unless the gaps keep to a lattice.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, Literal

import numpy as np

from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.counts.bands import in_extended
from exactrel.engines.counts.smooth import octaves, smooth_list
from exactrel.engines.counts.tallies import CountedRow
from exactrel.engines.floats.extended import LONG
from exactrel.support.progress import track
from exactrel.systems.counts import Marked, Runs

SECONDS = 3e-3

_SECONDS_A_POINT = 1e-6
_BELOW_FLOATS = -760
_NEGLIGIBLE = 56
"""Minus the logarithm of a share that does not matter."""
_ROUNDING = 2e-13 / float(np.finfo(LONG).eps)
_SETTLED = 2e-14
_MOST_POINTS = 1 << 21
_POINTS_A_MARK = 1 << 14
_LEAST_CHANCE = 1e-200
_TILTS = np.geomspace(1e-20, 30, 24).astype(LONG)
_STEPS = np.linspace(0, 1, 25).astype(LONG)
_SHARES = np.geomspace(1e-7, 0.9, 24).astype(LONG)
_BULGES = np.array([0, 150, 600], LONG)
_TURN = 8 * np.arctan(LONG(1))

Event = Literal["reached", "equal", "just reached"]
Logs = Callable[[Any], tuple[Any, Any, Any]]


class UnsureError(Exception):
    """The digits would be lost, so another method must be used."""


def renewal_of(row: CountedRow) -> "Renewal | None":
    count = Runs(1, "overlapping") if row.counted.count == Marked() else row.counted.count
    if len(row.lengths) > 1 or row.counted.circular or not isinstance(count, Runs):
        return None
    if not (sides := row.sides(0)) or float(min(sides[3:])) < _LEAST_CHANCE:
        return None
    return Renewal(count, row.size, list(map(in_extended, sides)))


class Renewal:
    """`sides` are as `CountedRow.sides` gives them."""

    def __init__(self, count: Runs, size: int, sides: list[Any]) -> None:
        self._k, self._convention, self._size = count.k, count.convention, size
        (ends, lasts), self._points = sides[4:], 0
        self._sides = np.array([*sides, np.log1p(-ends) if ends < 0.5 else np.log(lasts)])

    def around(self, x: int) -> list[float]:
        """The chances of less than x, of x, and of more."""
        if not x:
            return [0.0, *self.split(1)]
        less, rest = self.split(x)
        at = self.chance(x, "equal") if rest else 0.0
        return [less, at, rest - at if at <= 0.9 * rest else self.split(x + 1)[1]]

    def law(self, cap: int) -> tuple[int, Any]:
        """The least value that has a chance, and the chances from there. That of the cap takes in
        all higher values."""
        low = bisect_left(range(cap), True, key=lambda x: self.split(x + 1)[0] > 0)
        high = bisect_left(range(cap), True, low, key=lambda x: not self.split(x + 1)[1])

        def chances(xs: Any) -> list[float]:
            found, before = [], self._points
            for x in track(xs.tolist(), "values", len(xs)):
                found.append(self.chance(x, "equal") if x else self.split(1)[0])
                each = (self._points - before) / max(len(found), 10) * _SECONDS_A_POINT
                refuse_if_slow(each * len(xs), "this count", "Use a lower horizon.")
            return found

        listed = smooth_list(chances, octaves(low, high, low))
        if self._convention == "overlapping":
            # The rows with no run shorter than k make spikes, which a polynomial passes by.
            spikes = np.arange(low + (self._size + 1 - low) % self._k, high, self._k)
            some = spikes[:: 1 + len(spikes) // 50]
            if not np.allclose(listed[some - low], chances(some), 3e-13, 1e-308):
                listed[spikes - low] = chances(spikes)
        return low, np.append(listed, self.split(high)[1] if high else 1)

    def stage(self, x: int) -> list[float]:
        """As `FloatCourse.last_stage`, of the wait for the x-th."""
        running, stopped = self.split(x)
        return [self.chance(x, "just reached") if stopped else 0.0, 0.0, running]

    def split(self, x: int) -> tuple[float, float]:
        """P(X < x) and P(X >= x). A circle outside the pole at 1 gives minus the first."""
        found = self.chance(x, "reached")
        small = abs(found)
        if small > 0.95:
            raise UnsureError
        return (small, 1 - small) if math.copysign(1, found) < 0 else (1 - small, small)

    def chance(self, x: int, event: Event) -> float:
        logs = partial(self._logs, x, event)

        def bounds(tilts: Any) -> Any:
            """The logarithms of Chernoff's."""
            found = logs(tilts)[0]
            return np.where(np.isfinite(found), found, np.inf)

        with np.errstate(all="ignore"):
            tilt, least = _saddle(bounds, event == "reached")
            sign = -1 if event == "reached" and tilt > 0 else 1
            if least < _BELOW_FLOATS:
                return sign * 0.0
            # The mean over so many points also takes in the trials that far from n.
            away = np.outer([-1, 1], np.append(_SHARES * abs(tilt), _TILTS))
            rises = bounds(tilt + away) - least
            rises[(tilt * (tilt + away) <= 0) & (event == "reached")] = np.inf
            reach = ((rises + _NEGLIGIBLE) / abs(away)).min(1).max()
            if not 0 < reach < 1e18:
                raise UnsureError
            circle = LONG(float(tilt)), least, int(reach) // 2 + 8, max(self._k, 3), self._size
            found = _mean(logs, complex, *circle) or _mean(logs, np.clongdouble, *circle)
        if not found:
            raise UnsureError
        return float(found * np.exp(least))

    def _logs(self, x: int, event: Event, u: Any) -> tuple[Any, Any, Any]:
        """Of the integrand at t = e^u, with its error in roundings, and a nearness to poles that
        is 1 or more at one. A real u gives the size, and no number where the series diverges."""
        plain, first, a, b, c, e, log_e = self._sides.astype(u.real.dtype)
        k, convention, less_one = self._k, self._convention, np.expm1(u)
        self._points += u.size
        t, log_y = np.exp(u), u + log_e
        ending = c - e * less_one
        fading = less_one * ((a - c) * less_one - b - c)
        # The weight of k - 1 further marks may underflow, so its logarithm is kept apart.
        lasting, opening = (k - 1) * log_y, b - a * less_one
        gap, head = b * c * t * t, t * ending * (plain * b * t + first * opening)
        if convention == "exact":
            gap, head = gap * ending, head * ending
        run = gap * np.exp(lasting)
        bottom = fading + run
        # B and 1 - B, times the bottom. Each keeps its digits where it is the smaller.
        rest, apart = fading, lasting
        if convention == "overlapping":
            gap, rest, apart = e * t * bottom + run * ending, fading * ending, 0
        elif convention == "nonoverlapping":
            gap, rest = ending * (e * t * opening + gap), -fading * np.expm1(k * log_y)
        rest, head = rest / bottom, head / bottom
        if event != "just reached":
            head = head * (rest if event == "equal" else 1) / -less_one
        if np.isrealobj(u):
            # The rest of a run that has been counted may be of any length.
            has_gap = x > 1 or event == "equal"
            is_open = convention == "exact" or (convention == "at_least" and has_gap)
            converges = (bottom * ending > 0) & ((ending > 0) | (not is_open))
            head = np.where(converges, abs(head), np.nan)
        logs = np.log(head) + lasting - self._size * u
        if x > 1:
            is_near = abs(rest) < 0.5
            log_gap = _log1p(-rest) if is_near.any() else 0
            if not is_near.all():
                log_gap = np.where(is_near, log_gap, np.log(gap / bottom) + apart)
            logs += (x - 1) * log_gap
        nearness = abs(run / bottom)
        cancelled = nearness * (1 + abs(lasting))
        errors = cancelled * (1 + x * np.minimum(abs(rest), 1)) + 2 * abs(self._size * u) + 10
        # A chain that alternates has a pole of its own, near -1.
        return logs, errors, nearness + ((c - a) * abs(t) > 0.99)


def _log1p(z: Any) -> Any:
    """NumPy's loses the digits of a small complex number."""
    if np.isrealobj(z):
        return np.log1p(z)
    return np.log1p(z.real * (2 + z.real) + z.imag**2) / 2 + 1j * np.arctan2(z.imag, 1 + z.real)


def _saddle(bounds: Callable[[Any], Any], has_pole: bool) -> tuple[Any, Any]:
    """Where the bound is nearly least, and that bound. It is convex on each side of a pole at 0."""
    tilts = np.array([-_TILTS, _TILTS] if has_pole else [np.append(-_TILTS[::-1], _TILTS)])
    rows, last = np.arange(len(tilts))[:, None], tilts.shape[1] - 1
    for _ in range(20):
        logs = bounds(tilts)
        near = np.clip(logs.argmin(1)[:, None] + [-1, 0, 1], 0, last)
        tilts, logs = tilts[rows, near], logs[rows, near]
        best = logs[:, 1].argmin()
        is_settled = (logs.max(1) < logs[:, 1] + 1) | (logs[:, 1] == np.inf)
        if logs[best, 1] < _BELOW_FLOATS or is_settled.all():
            break
        tilts, last = tilts[:, :1] + (tilts[:, 2:] - tilts[:, :1]) * _STEPS, len(_STEPS) - 1
    else:
        return tilts[best, last // 2], logs[best, 1]
    return tilts[best, 1], logs[best, 1]


def _mean(logs: Logs, kind: Any, tilt: Any, least: Any, half: int, period: int, size: int) -> Any:
    """Over 2·`half` points of the circle, in the unit e^least. An arc is faded out smoothly, and
    grows until that makes no difference. The gaps may keep to multiples of 2 or of the `period`.

    The points past the peak are numbers of that `kind`. It is None if they lose too many digits.
    """

    def angles(places: Any) -> Any:
        return 1j * (places + LONG(0.5)) * (_TURN / 2 / half)

    def at(places: Any) -> tuple[Any, Any]:
        u = (tilt + angles(places)).astype(kind if places[0] else np.clongdouble)
        found, errors, _ = logs(u)
        errors = (errors + abs(found.real)) * (np.finfo(u.dtype).eps / np.finfo(LONG).eps)
        values = np.exp(found - least.astype(u.real.dtype))
        return values.real / half, abs(values) * errors.astype(u.real.dtype) / half

    def is_quiet(centre: int) -> bool:
        # With no pole in the way, this part of the circle may bulge outwards.
        sizes, _, nearness = logs(tilt + _BULGES / size + angles(centre))
        is_clear = (nearness < 1 / 3) | (_BULGES == 0)
        if (is_clear & (sizes.real < least - 2 * _NEGLIGIBLE)).any():
            return True
        fade = _fading(count // 2)
        side = at(np.arange(centre - len(fade), centre + len(fade)))[0]
        return centre > count and abs(side @ np.append(fade[::-1], fade)) < _SETTLED * abs(found)

    values, errors, count = np.zeros(0, LONG), np.zeros(0, LONG), 128
    while count <= min(_MOST_POINTS, _POINTS_A_MARK * period):
        more = at(np.arange(len(values), min(count, half)))
        values, errors = np.append(values, more[0]), np.append(errors, more[1])
        # Roundings partly cancel, though neighbours may share theirs.
        found, error = values.sum(), max(np.sqrt(errors @ errors) * 10, errors[:128].sum())
        if error > _ROUNDING * abs(values).sum():
            return None
        is_settled = count >= half or abs(values[-count // 8 :]).sum() < 1e-19 * abs(found)
        if not is_settled:
            found, before = (values[:arc] @ _fading(arc) for arc in (count, count // 2))
            is_settled = abs(found - before) < _SETTLED * abs(found)
        centres = (centre for centre in (2 * half // period, half) if centre > count // 3)
        if count >= half or (is_settled and all(map(is_quiet, centres))):
            is_sure = abs(found) > max(error / _ROUNDING, 1e13 * math.exp(-_NEGLIGIBLE))
            return found if is_sure else None
        count *= 2
    raise UnsureError


@lru_cache(maxsize=8)
def _fading(count: int) -> Any:
    """From 1 to 0, as the tail of a normal law does."""
    sums = np.exp(-(np.linspace(-6.3, 6.3, count, dtype=LONG) ** 2)).cumsum()
    return sums[::-1] / sums[-1]
