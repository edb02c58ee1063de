"""The polynomials that have a closed form: of `total`, and of `consecutive` in one segment."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from operator import mul
from typing import Any

from flint import fmpz, fmpz_mat, fmpz_poly

from exactrel.engines.expansions import Dense, Expansion, univariate
from exactrel.engines.factors import Form, reflected
from exactrel.engines.integers.runs import no_run_polynomial
from exactrel.support.progress import track
from exactrel.systems.patterns import Consecutive, Total
from exactrel.systems.system import System

_X = fmpz_poly([0, 1])
_SHORT = 300
"""Below this Python's integers are quicker than FLINT's."""


def has_closed_form(system: System, lengths: Sequence[int]) -> bool:
    """For a system that is in its plainest form."""
    kind = type(system.pattern)
    return kind is Total or (kind is Consecutive and len(lengths) == 1)


def closed_form(system: System, lengths: Sequence[int], form: Form) -> Expansion:
    """As `Solver.expanded`."""
    pattern, size = system.pattern, sum(lengths)
    if isinstance(pattern, Total):
        least = pattern.k if system.good else size - pattern.k + 1
        one = fmpz(1) if size > _SHORT else 1
        if form == "paths":
            return Dense(lengths, _symmetric([one] * (size - least + 1), lengths))
        if form == "p":
            return Dense(lengths, _symmetric(_at_least(least, size, one), lengths))
        failing = _symmetric(_at_least(size - least + 1, size, -one), lengths)
        return Dense(lengths, [*failing, (math.prod(n + 1 for n in lengths) - 1, [1])])
    assert isinstance(pattern, Consecutive)
    marked = _X if (form == "q") != system.good else 1 - _X
    avoided = no_run_polynomial(pattern.k, size, system.circular, marked)
    found = 1 - avoided if system.good else avoided
    return univariate(reflected(reflected(found, size)(1 + _X), size) if form == "paths" else found)


def _at_least(k: int, size: int, unit: Any) -> list[Any]:
    """By inclusion and exclusion, the weight of a set of j events in the chance of k or more, for
    j from `size` down to k."""
    weights = [unit]
    for j in range(k, size):
        weights.append(weights[-1] * -j // (j + 1 - k))
    return weights[::-1]


def _symmetric(weights: Sequence[Any], lengths: Sequence[int]) -> list[tuple[int, Any]]:
    """The sum over all sets of components, of their variables times the weight for the number that
    they leave out, if there is one. It comes as the pieces of a `Dense`."""
    most, one = len(weights) - 1, weights[0] ** 0

    def sets(own: Sequence[int]) -> list[tuple[int, Any]]:
        """For each term in those variables: how many are left out, and in how many ways."""
        found = [(0, one)]
        for index, n in enumerate(own):
            ways = [one]
            for j in range(n if index else min(n, most)):
                ways.append(ways[-1] * (n - j) // (j + 1))
            found = [(out + j, a * b) for out, a in found for j, b in enumerate(ways)]
        return found

    # The terms in the later variables are listed once for each number left out before them, and
    # FLINT scales that list for each term in the earlier ones.
    sizes = [*accumulate((n + 1 for n in lengths), mul, initial=1)]
    cut = min(
        range(len(lengths)),
        key=lambda i: 5 * sizes[i] + (min(sum(lengths[:i]), most) + 1) * sizes[-1] // sizes[i],
    )
    earlier, later = sets(lengths[:cut]), sets(lengths[cut:])

    def row(before: int) -> list[Any]:
        own = [ways * weights[before + out] if before + out <= most else 0 for out, ways in later]
        while not own[-1]:
            own.pop()
        return own

    if not cut:
        return [(0, row(0))]
    matrix = cache(lambda before: fmpz_mat([row(before)]))
    return [
        (place * sizes[-1] // sizes[cut], matrix(out) * ways)
        for place, (out, ways) in enumerate(track(earlier, "expanding", len(earlier)))
        if out <= most
    ]
