"""Exact answers for `total` and `weighted`, from the terms of Π (u + m·z)^n, with no automaton."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import accumulate, starmap
from operator import mul
from typing import Any

from flint import fmpq, fmpz, fmpz_poly

from exactrel.engines.cost import Costs, Plan, cheapest
from exactrel.engines.integers.row import IntegerRow, Weights
from exactrel.engines.products import balanced_product
from exactrel.support.progress import track

_Groups = list[tuple[int, int, int]]
"""Components that are alike: the weight of one unmarked and of one marked, and how many."""

_LEAF = 16


def fewer_than(k: int, row: IntegerRow) -> Plan:
    """The weight of the rows with fewer than k marks, from weights (unmarked, marked)."""
    alike: dict[Any, int] = {}
    for length, weights in zip(row.lengths, row.weights, strict=True):
        alike[weights] = alike.get(weights, 0) + length
    groups = [(u, m, n) for (u, m), n in alike.items() if u and m and n]
    # A weight of 0 goes with a weight of 1.
    k -= sum(n for (unmarked, _), n in alike.items() if not unmarked)
    if k <= 0 or not groups:
        return Plan(0, lambda: fmpz(k > 0))
    size = sum(n for _, _, n in groups)
    k, costs = min(k, size + 1), row.costs
    product, step = costs.product(size, size, 1e-6), costs.product(size, 1, 2e-7)
    # FLINT packs a polynomial into one number.
    packed = costs.product(size * k, size * k, 0)
    plans = [
        Plan(k * (3e-6 + len(groups) * 2 * costs.product(size, len(groups), 4e-7)) + product,
             lambda: _by_recurrence(k, groups)),
        Plan(3 * packed * math.log2(2 + 2 * size / k) + 3 * k * step + 4e-6 * len(groups),
             lambda: _first_terms(k, groups)(1), 4 * k * costs.bits(size) / 8),
    ]  # fmt: skip
    if len(groups) == 1:
        terms = Costs(lambda span: span * (costs.bits(1) + math.log2(size + 1)))
        seconds = k * 1e-6 + 4 * math.log2(k + 1) * terms.product(k, k, 0) + 3 * product
        plans.append(Plan(seconds, lambda: _by_splitting(k, *groups[0])))
    return cheapest(plans)


def _by_splitting(k: int, unmarked: int, marked: int, size: int) -> fmpz:
    """Each term is the one before times a ratio of small numbers, so the sum splits in halves."""

    def ratios(first: int, last: int) -> tuple[Any, Any, Any]:
        """Their product as a fraction, and the sum of the partial products over its bottom."""
        if last - first <= _LEAF:
            top, bottom, total = 1, 1, 0
            for j in range(first, last):
                below = (j + 1) * unmarked
                total = (total + top) * below
                top, bottom = top * (size - j) * marked, bottom * below
            return fmpz(top), fmpz(bottom), fmpz(total)
        middle = (first + last) // 2
        (a, b, c), (d, e, f) = ratios(first, middle), ratios(middle, last)
        return a * d, b * e, c * e + a * f

    _, bottom, total = ratios(0, k)
    return fmpz(total * fmpz(unmarked) ** size // bottom)


def _by_recurrence(k: int, groups: _Groups) -> fmpz:
    """With A = Π (u + m·z), the product G has A·G' = B·G for a polynomial B of lower degree."""
    factors = [fmpz_poly([u, m]) for u, m, _ in groups]
    whole = reduce(mul, factors)
    slope = sum((whole // f * (m * n) for f, (_, m, n) in zip(factors, groups, strict=True)), 0)
    (first, *lefts), rights = map(int, whole.coeffs()), list(map(int, fmpz_poly(slope).coeffs()))
    total = balanced_product([fmpz(u) ** n for u, _, n in groups])
    recent = [total]
    for j in track(range(k - 1), "terms", k - 1):
        each = zip(rights, lefts, recent, strict=False)
        terms = (term * (right - (j - i) * left) for i, (right, left, term) in enumerate(each))
        recent = [sum(terms, fmpz(0)) // (first * (j + 1)), *recent[: len(lefts) - 1]]
        total += recent[0]
    return fmpz(total)


def _first_terms(count: int, groups: _Groups) -> Any:
    return _product_below(count, [fmpz_poly([u, m]).pow_trunc(n, count) for u, m, n in groups])


def _product_below(count: int, factors: Sequence[Any]) -> Any:
    return balanced_product(factors, lambda left, right: left.mul_low(right, count))


def lighter_than(needed: int, loads: Sequence[int], row: IntegerRow) -> Plan:
    """The weight of the rows whose marked loads add up to less than that."""

    def run() -> Any:
        alike = Counter(zip(loads, row.each(), strict=True)).items()
        factors = [
            (fmpz_poly([m]).left_shift(min(load, needed)) + u).pow_trunc(n, needed)
            for (load, (u, m)), n in alike
        ]
        # Those of two halves meet in one sum, which costs far less than their product.
        left, right = (
            _product_below(needed, factors[side::2] or [fmpz_poly([1])]) for side in (0, 1)
        )
        sums = list(accumulate(right.coeffs(), initial=0))
        return sum(
            term * sums[min(needed - j, len(sums) - 1)] for j, term in enumerate(left.coeffs())
        )

    packed = row.costs.product(row.size * needed, row.size * needed, 1e-6 * needed)
    return Plan(packed * math.log2(2 + sum(loads) / needed), run, needed * (row.bits + 100))


def fewer_given(k: int, row: Sequence[Weights]) -> Iterator[tuple[Any, Any]]:
    """Last component first: the others' weight with fewer than k marks, and with fewer than k - 1.
    Their terms are the whole row's, divided by the component's own factor."""
    groups = Counter(row)
    terms = _first_terms(k + 1, [(u, m, n) for (u, m), n in groups.items()])
    below = terms.truncate(k)
    fewer = below(1)

    @cache
    def given(unmarked: int, marked: int) -> tuple[Any, Any]:
        if unmarked and marked:
            odds = fmpq(-unmarked, marked)
            last = (below(odds) / odds ** (k - 1)).p // unmarked
        else:
            last = terms[k - (not marked)]
        others = (fewer + marked * last) // (unmarked + marked)
        return others, others - last

    return starmap(given, reversed(row))
