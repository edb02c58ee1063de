"""One segment of `total` or `consecutive` in balls, from the terms of a sum that matter."""

import math

from flint import arb, ctx

from exactrel.engines.integers.runs import moivre
from exactrel.engines.products import power_of
from exactrel.support.progress import track

_TERMS_AT_ONCE = 16


def terms_to_sum(k: int) -> float:
    """About the most that `tails_in_balls` needs for a float."""
    return 30 + 10 * math.sqrt(k)


def tails_in_balls(
    k: int, size: int, unmarked: arb, marked: arb, bits: int | None = None
) -> tuple[arb, arb]:
    """For one segment of k or more: the chances of fewer than k marks, and of k or more."""
    if (marked * size).mid() < k - arb(0.5):
        above = _upper_tail(k, size, unmarked, marked, bits or ctx.prec)
        return 1 - above, above
    below = _upper_tail(size - k + 1, size, marked, unmarked, bits or ctx.prec)
    return below, 1 - below


def _upper_tail(k: int, size: int, unmarked: arb, marked: arb, bits: int) -> arb:
    """From a k above the mean. Each term is then below the one before, which bounds those that are
    left out."""
    ways = arb(size + 1).lgamma() - arb(k + 1).lgamma() - arb(size - k + 1).lgamma()
    first = ways.exp() * power_of(marked, k) * (power_of(unmarked, size - k) if k < size else 1)
    odds, total, term, lost = marked / unmarked, arb(1), arb(1), arb(2) ** -bits / size
    if k < size and not abs(odds * (size - k) / (k + 1)) < 1:
        # The chances are known only roughly.
        return arb(0.5, 0.5)
    for start in track(range(k, size, _TERMS_AT_ONCE), "terms", None):
        for j in range(start, min(start + _TERMS_AT_ONCE, size)):
            term = term * odds * (size - j) / (j + 1)
            total += term
        if abs(term) < lost:
            return first * (total + arb(0, (term * size).abs_upper()))
    return first * total


def run_in_balls(k: int, size: int, circular: bool, unmarked: arb, marked: arb) -> arb:
    """The chance of a run. The sum's term j is at most λ^j/j!, where λ runs are expected."""
    run = power_of(marked, k)
    step = -unmarked * run
    expected = arb((size * step).abs_upper())

    def later_terms(length: int) -> arb:
        total, power, bound = arb(0), arb(1), expected
        for j in range(1, length // (k + 1) + 1):
            power, bound = power * step, bound * expected / (j + 1)
            total += moivre(k, length, circular, j) * power
            if j > 2 * expected and bound <= expected * arb(2) ** -ctx.prec:
                return total + arb(0, (2 * bound).upper())
        return total

    ends = power_of(marked, size) if circular else run * (1 + later_terms(size - k))
    return arb(ends - later_terms(size))
