"""`total` at many points or with many segments."""

import math
from typing import Any

import numpy as np
from flint import arb

from exactrel.arithmetic.enclosure import precision
from exactrel.arithmetic.rational import to_fraction
from exactrel.engines.floats.extended import (
    CALL_SECONDS,
    IS_EXTENDED,
    LONG,
    SECONDS,
    Array,
    extended,
    log_of,
)
from exactrel.engines.saddle import bits_for_tails, circle, saddle
from exactrel.support.progress import track

SECONDS_A_SEGMENT = 2e-7

_MOST_SUMMED = 10_000_000
"""Up to this k, the terms that matter are few enough for plain floats."""
_MOST_CONVOLVED = 1000 if IS_EXTENDED else 0
"""Up to this k, the logarithms of the terms keep enough digits."""
_ENTRIES_AT_ONCE = 1 << 17
_POINTS_AT_ONCE = 1 << 13
_LOST = 1e-17
_SMALL_LOGARITHM = 300
_GROUPED = 32


def by_terms(k: int, lengths: Array, unmarked: Array, marked: Array) -> Array:
    """At each point: the chances of fewer than k marks, and of k or more."""
    if len(lengths) == 1:
        return np.array(_tails(k, int(lengths[0]), unmarked[0], marked[0]))
    most = _ENTRIES_AT_ONCE // k
    firsts = range(0, marked.shape[1], most)
    return np.hstack(
        [
            _convolved(
                k, lengths, unmarked[:, first : first + most], marked[:, first : first + most]
            )
            for first in track(firsts, "points", len(firsts))
        ]
    )


def terms_seconds(k: int, segments: int, points: int) -> float:
    if k > (_MOST_SUMMED if segments == 1 else _MOST_CONVOLVED):
        return math.inf
    tails = segments * (
        1e-4 + 10 * math.sqrt(k) * (6 * CALL_SECONDS + 2e-9 * points) + 3e-7 * points
    )
    products = points * k * ((12 * segments if segments > 1 else 0) + max(segments - 2, 0) * k / 4)
    return tails + products * SECONDS


def _tails(k: int, size: int, unmarked: Array, marked: Array) -> tuple[Array, Array]:
    if k > size:
        return np.ones_like(marked), np.zeros_like(marked)
    is_above = marked * size < k - 0.5
    small = np.empty_like(marked)
    if is_above.any():
        small[is_above] = _upper(k, size, unmarked[is_above], marked[is_above])
    if not is_above.all():
        small[~is_above] = _upper(size - k + 1, size, marked[~is_above], unmarked[~is_above])
    return np.where(is_above, 1 - small, small), np.where(is_above, small, 1 - small)


def _convolved(k: int, lengths: Array, unmarked: Array, marked: Array) -> Array:
    """Carries the chance of each count below k, by point, from one segment to the next."""
    law, found = None, LONG(0)
    for index, size in enumerate(lengths.tolist()):
        terms = _first_terms(k, size, unmarked[index], marked[index])
        beyond = _tails(k, size, unmarked[index], marked[index])[1]
        if law is None:
            law, found = terms, beyond
            continue
        found = found + beyond * law.sum(axis=1)
        found += (law[:, 1:] * terms[:, :0:-1].cumsum(axis=1)).sum(axis=1)
        if index < len(lengths) - 1:
            law = np.array([np.convolve(*both)[:k] for both in zip(law, terms, strict=True)])
        else:
            law = law * terms.cumsum(axis=1)[:, ::-1]
    assert law is not None
    return np.array([law.sum(axis=1), found])


def _first_terms(k: int, size: int, unmarked: Array, marked: Array) -> Array:
    """By point, the chance of each count below k."""
    counts = np.arange(min(k, size + 1))
    ways = np.append(LONG(0), np.log((size - counts[:-1]) / counts[1:].astype(LONG)).cumsum())
    logs = [log_of(*both)[:, None] for both in ((marked, unmarked), (unmarked, marked))]
    terms = np.zeros((len(marked), k), LONG)
    terms[:, : len(counts)] = np.exp(ways + counts * logs[0] + (size - counts) * logs[1])
    return terms


def _upper(k: int, size: int, unmarked: Array, marked: Array) -> Array:
    """The terms from k on, each of which is smaller than the one before."""
    logs = np.maximum(_log_term(k, size, unmarked, marked), -800)
    odds = (marked / unmarked).astype(float)
    sums = np.empty_like(odds)
    for start in range(0, len(odds), _POINTS_AT_ONCE):
        own = odds[start : start + _POINTS_AT_ONCE]
        ratios, largest, term = list[float](), float(own.max()), 1.0
        while term > _LOST:
            ratios.append((size - k - len(ratios)) / (k + 1 + len(ratios)))
            term *= ratios[-1] * largest
        total = np.ones_like(own)
        for ratio in reversed(ratios):
            total *= own
            total *= ratio
            total += 1
        sums[start : start + _POINTS_AT_ONCE] = total
    # Plain floats are far quicker at exp, and what they lose of its argument is put back.
    rounded = logs.astype(float)
    half = np.exp(rounded / 2)
    return half * sums * (1 + (logs - rounded).astype(float)) * half


def _log_term(k: int, size: int, unmarked: Array, marked: Array) -> Array:
    """Measured from its greatest value, at the chance k/size, so that nothing large cancels."""
    rest = size - k
    with precision(bits_for_tails(size)):
        parts = (arb(j + 1).lgamma() - j * arb(max(j, 1)).log() for j in (size, k, rest))
        greatest = extended(to_fraction((next(parts) - sum(parts, arb(0))).mid().fmpq()))
    best, other = LONG(k) / size, LONG(rest) / size
    excess = marked - best if k <= rest else other - unmarked

    def sides(kind: Any, own: Any) -> tuple[Array, Array]:
        share, *parts = (x.astype(kind) for x in (marked[own], excess[own], best, other))
        more, chance, remainder = parts
        first = k * log_of(share / chance, -more / chance)
        return first, rest * np.log1p(-more / remainder) if rest else 0 * first

    # Plain floats are far quicker, and do where the two logarithms are small.
    with np.errstate(all="ignore"):
        first, second = sides(float, slice(None))
    logs = greatest + (first + second)
    is_small = abs(first) + abs(second) < min(_SMALL_LOGARITHM, size)
    if (again := ~is_small | (marked < 1e-300)).any():
        logs[again] = greatest + sum(sides(LONG, again))
    return logs


def by_saddle(k: int, lengths: Array, unmarked: Array, marked: Array) -> tuple[Array, Array]:
    """As `saddle.tails`, with the loop over the segments inside NumPy."""
    k -= int(lengths[unmarked == 0].sum())
    is_open = (unmarked > 0) & (marked > 0)
    lengths, unmarked, marked = lengths[is_open], unmarked[is_open], marked[is_open]
    if not 0 < k <= (size := int(lengths.sum())):
        return LONG(k > 0), LONG(k <= 0)
    if marked @ lengths + 0.5 < k:
        above = _tilted_upper(k, lengths, unmarked, marked)
        return 1 - above, above
    below = _tilted_upper(size - k + 1, lengths, marked, unmarked)
    return below, 1 - below


def _tilted_upper(k: int, lengths: Array, unmarked: Array, marked: Array) -> Array:
    odds, powers = np.frexp(marked / unmarked)
    logits, sizes = np.log(odds.astype(float)) + powers * math.log(2), lengths.astype(float)

    def moments(tilt: float) -> tuple[float, float]:
        shares = (1 + np.tanh((logits + tilt) / 2)) / 2
        return float(shares @ sizes + 0.5 - k), float(shares * (1 - shares) @ sizes)

    tilt, variance = saddle(moments)
    raised = marked * np.exp(LONG(tilt))
    wholes = unmarked + raised
    ups, downs = unmarked / wholes, raised / wholes
    points, needed = circle(variance)
    angles = 8 * np.arctan(LONG(1)) / points * np.arange(points)
    steps = np.arange(needed)
    exponents = -LONG(tilt) - 1j * angles[:needed]
    values = np.expm1(exponents * (points // 2)) / np.expm1(exponents)
    values *= np.exp(-1j * angles[k * steps % points])
    values *= _at_turns(lengths, ups, downs, angles[:needed])
    total = values.real @ np.where((steps > 0) & (2 * steps < points), 2, 1) / points
    # Counting the tilt's k factors among the largest keeps the logarithms small.
    order = np.argsort(-logits)
    lengths, wholes = lengths[order], wholes[order]
    tilted = np.diff(np.minimum(lengths.cumsum(), k), prepend=0)
    parts = (tilted, wholes / np.exp(LONG(tilt))), (lengths - tilted, wholes)
    return total * np.exp(sum((n[n > 0] * np.log(each[n > 0])).sum() for n, each in parts))


def _at_turns(lengths: Array, unmarked: Array, marked: Array, angles: Array) -> Array:
    """E[e^(i·angle·marks)]. Plain floats find the law of each few components, and how far its own
    value is from 1. Those distances add up to little, and so do their roundings."""
    # A count from the likelier side has the smaller distances.
    is_turned = (marked > unmarked).repeat(lengths)
    rare = np.minimum(unmarked, marked).astype(float).repeat(lengths)
    values = np.exp(1j * angles * int(is_turned.sum()))
    for way, own in ((1, rare[~is_turned]), (-1, rare[is_turned])):
        steps = np.expm1(way * 1j * np.outer(np.arange(_GROUPED + 1), angles.astype(float)))
        firsts = range(0, len(own), _ENTRIES_AT_ONCE)
        for first in track(firsts, "components", len(firsts)):
            part = own[first : first + _ENTRIES_AT_ONCE]
            groups = np.append(part, np.zeros(-len(part) % _GROUPED)).reshape(_GROUPED, -1)
            laws = np.eye(_GROUPED + 1, 1).repeat(groups.shape[1], axis=1)
            for count, chances in enumerate(groups, 1):
                moved = laws[:count] * chances
                laws[:count] -= moved
                laws[1 : count + 1] += moved
            values *= ((laws.T @ steps).astype(np.clongdouble) + 1).prod(axis=0)
    return values
