"""Laws in floats whose neighbouring chances have a simple ratio."""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb

from exactrel.arithmetic.enclosure import precision
from exactrel.engines.counts.bands import Band
from exactrel.engines.counts.chains import ONE
from exactrel.engines.counts.urn import Urn
from exactrel.engines.memory import refuse_if_large

_BETWEEN_ANCHORS = 1024
_CACHED = 8 * _BETWEEN_ANCHORS
"""So many terms stay in the processor's cache."""
_LOST = 2.0**-700


def marks(urn: Urn, cap: int) -> Band:
    """A binomial or beta-binomial law."""
    n, growth, plain, marked = urn.draws, urn.growth, float(urn.plain), float(urn.marked)
    if not (urn.plain and urn.marked):
        return Band(min(n * bool(urn.marked), cap), np.full((1, 1, 1), ONE))
    low, high = 0, n
    if not growth:
        # Bernstein's inequality puts the rest far below the least float.
        reach = 540 + 40 * (n * plain * marked) ** 0.5
        low, high = max(int(n * marked - reach), 0), min(int(n * marked + reach), n)
    if low > cap:
        return Band(cap, np.full((1, 1, 1), ONE))

    def ratios(x: Any) -> tuple[Any, Any]:
        left = n - x
        if growth:
            return left * (marked + x), (x + 1) * (plain + (left - 1))
        return left * marked, (x + 1) * plain

    def at(x: int) -> arb:
        with precision(80 + n.bit_length()):
            return urn.marks_at(x)  # type: ignore[no-any-return]

    found = by_ratios(at, ratios, low, min(high, cap))
    if cap < high:
        # A large tail is what the rest leave. A small one must be summed.
        found[-1] = ONE - found[:-1].sum()
        if found[-1] < ONE / 10:
            found[-1] = by_ratios(at, ratios, cap, high).sum()
    return Band(low, found[:, None, None])


def by_ratios(
    at: Callable[[int], arb], ratios: Callable[[Any], tuple[Any, Any]], low: int, high: int
) -> Any:
    """From `low` to `high`, in the unit ONE. `ratios(x)` is at(x + 1)/at(x), as top and bottom.

    Rounding would build up along the products, so they start afresh from a ball now and then.
    """
    refuse_if_large(80 * (high - low), "this request", "Use a shorter row.")
    if high - low >= _CACHED:
        starts = range(low, high + 1, _CACHED)
        return np.concatenate(
            [by_ratios(at, ratios, x, min(x + _CACHED - 1, high)) for x in starts]
        )
    anchors = range(low, high + 1, _BETWEEN_ANCHORS)
    shape = len(anchors), min(_BETWEEN_ANCHORS, high - low + 1)
    places = np.arange(low - 1, low - 1 + shape[0] * shape[1], dtype=float)
    tops, bottoms = ratios(places.clip(low, max(high - 1, low), out=places))
    # The exponents are kept apart, so that the products stay in range.
    (factors, exponents), (bottoms, down) = np.frexp(tops), np.frexp(bottoms)
    bottoms[bottoms == 0] = 1
    factors /= bottoms
    factors, up = np.frexp(factors, out=(factors, np.empty_like(down)))
    factors, exponents = factors.reshape(shape), (exponents - down + up).reshape(shape)
    for block, x in enumerate(anchors):
        mantissa, exponent = at(x).mid().man_exp()
        size = mantissa.bit_length()
        factors[block, 0] = int(mantissa) / (1 << size) * ONE
        exponents[block, 0] = max(int(exponent) + size, -(1 << 30))
    factors.cumprod(1, out=factors)
    found = np.ldexp(factors, exponents.cumsum(1, out=exponents), out=factors).ravel()
    found[found < _LOST] = 0
    return found[: high - low + 1]


def sums_from_the_end(terms: Any) -> Any:
    """Each term with all the later ones. Summing by blocks keeps a long sum's rounding small."""
    size = int(len(terms) ** 0.5) + 1
    blocks = np.zeros(size * size)
    blocks[: len(terms)] = terms[::-1]
    sums = blocks.reshape(size, size).cumsum(1)
    sums[1:] += sums[:-1, -1].cumsum()[:, None]
    return sums.ravel()[: len(terms)][::-1]
