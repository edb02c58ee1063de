"""Exact answers for `consecutive(k)`, at a cost that does not grow with k."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any

from flint import fmpz, fmpz_poly

from exactrel.engines.cost import Plan, cheapest
from exactrel.engines.integers.delays import products_over
from exactrel.engines.integers.row import IntegerRow, Weights
from exactrel.support.progress import track


def moivre(k: int, size: int, circular: bool, j: int) -> fmpz:
    """The chance of no run is the sum over j of this times (-u·m^k)^j, for chances u and m of no
    mark and a mark; less m^k times the same for size - k in a line, or m^size in a ring."""
    room = size - j * k
    if room < j or (circular and not room):
        return fmpz(0)
    ways = fmpz.bin_uiui(room, j)
    return ways * size // room if circular else ways


def no_run_polynomial(k: int, size: int, circular: bool, marked: fmpz_poly) -> fmpz_poly:
    """The chance of no run, where `marked` is the chance of a mark. The row has k or more."""
    run = marked**k

    def summed(length: int) -> fmpz_poly:
        terms = [moivre(k, length, circular, j) for j in range(length // (k + 1) + 1)]
        return fmpz_poly(fmpz_poly(terms)((marked - 1) * run))

    return summed(size) - (marked**size if circular else run * summed(size - k))


def without_run(k: int, circular: bool, row: IntegerRow) -> Plan:
    """The weight of the rows with no run, from weights (unmarked, marked)."""
    size, costs = row.size, row.costs
    step = costs.product(size // 2, 1, 2e-7) + costs.product(size // 2, k, 3e-7)
    held = k * row.bits / 8
    if len(row.lengths) > 1:
        walk = _round_ring if circular else _along_line
        return Plan(
            size * step * (k if circular else 1), lambda: walk(k, row.each(), row.one), held
        )
    terms = size // (k + 1) + 1
    bits = terms * math.log2(k + 1)
    seconds = terms * (4e-6 + 1e-10 * bits**1.35)
    seconds += 4 * math.log2(terms + 1) * costs.product(size, size, 0)
    walk = _round_even_ring if circular else _along_line
    return cheapest(
        [
            Plan(seconds, lambda: _by_moivre(k, size, circular, *row.weights[0])),
            Plan(size * step, lambda: walk(k, row.each(), row.one), held),
        ]
    )


def _by_moivre(k: int, size: int, circular: bool, unmarked: int, marked: int) -> fmpz:
    whole, run = fmpz(unmarked + marked), fmpz(marked) ** k
    top, bottom = -unmarked * run, whole ** (k + 1)

    def summed(length: int, first: int, last: int) -> Any:
        """Those terms, each times top^(j - first)·bottom^(last - 1 - j)."""
        if last - first == 1:
            return moivre(k, length, circular, first)
        middle = (first + last) // 2
        low, high = summed(length, first, middle), summed(length, middle, last)
        return low * bottom ** (last - middle) + high * top ** (middle - first)

    def weight(length: int) -> Any:
        return summed(length, 0, length // (k + 1) + 1) * whole ** (length % (k + 1))

    return fmpz(weight(size) - (fmpz(marked) ** size if circular else run * weight(size - k)))


def _along_line(k: int, row: Sequence[Weights], one: Any) -> Any:
    return deque(_by_length(k, row, one), 1)[0]


def without_run_given(k: int, row: Sequence[Weights], one: Any) -> Iterator[tuple[Any, Any]]:
    """Last component first: the others' weight with no run if it is unmarked, and if it is marked.
    The row is a line, with each component's (unmarked, marked), and none of the latter is 0."""
    *befores, whole = _by_length(k, row, one)
    for (unmarked, marked), after in zip(
        reversed(row), _by_length(k, row[::-1], one), strict=False
    ):
        parted = befores.pop() * after
        yield parted, (whole - unmarked * parted) // marked


def _by_length(k: int, row: Sequence[Weights], one: Any) -> Iterator[Any]:
    """The weight with no run of the first 0, 1, … components. A first run ends at one just if the
    k up to it are marked, the one before them is not, and the row before that has no run."""
    recent = deque([one] * (k + 1), k + 1)
    runs = products_over(k, [marked for _, marked in row], one)
    befores = chain(repeat(0, k - 1), [1], (unmarked for unmarked, _ in row))
    yield one
    each = zip(map(sum, row), runs, befores, strict=False)
    for unit, run, before in track(each, "components", len(row)):
        recent.append(recent[-1] * unit - recent[0] * (run * before))
        yield recent[-1]


def _round_even_ring(k: int, row: Sequence[Weights], one: Any) -> Any:
    """Differentiating the recurrence's generating function gives the ring from two lines."""
    unmarked, marked = row[0]
    # s marks may straddle the join in s + 1 ways, with an unmarked component at each side.
    lines = [*reversed(deque(_by_length(k, row[2:], one), k))]
    total = 0
    for straddling in reversed(range(k)):
        # With one unmarked component in all, it stands at both sides.
        inner = unmarked * lines[straddling] if straddling < len(row) - 1 else 1
        total = total * marked + (straddling + 1) * inner
    return total * unmarked


def _round_ring(k: int, row: Sequence[Weights], one: Any) -> Any:
    """By the length of the opening run, which is then read again after the last component."""
    total, opening = 0, one
    for marks, (unmarked, marked) in enumerate(row[:k]):
        total += opening * unmarked * _along_line(k, [*row[marks + 1 :], *[(0, 1)] * marks], one)
        opening *= marked
    return total
