"""A row's chances as whole weights."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, Self

from flint import fmpz

from exactrel.arithmetic.probabilities import per_component
from exactrel.engines.cost import FLOAT_ADVICE, Costs
from exactrel.engines.products import balanced_product, in_lowest_terms
from exactrel.support.errors import LimitError

MAX_EXACT_DIGITS = 20_000_000

_SHORT_BITS = 2500
"""Below this Python's integers are quicker than FLINT's."""

Weights = Any
"""A tuple of integers, one for each letter."""


class IntegerRow:
    """In each segment, a letter's chance is its weight over the unit."""

    def __init__(
        self, lengths: Sequence[int], weights: Sequence[Weights], units: Sequence[int] | None = None
    ) -> None:
        self.lengths, self.weights, self.size = lengths, weights, sum(lengths)
        units = units or list(map(sum, weights))
        self._powers: dict[int, int] = {}
        if len(lengths) > 20 and lengths.count(1) == len(lengths):
            self._powers = Counter(units)
        else:
            for unit, length in zip(units, lengths, strict=True):
                self._powers[unit] = self._powers.get(unit, 0) + length
        self.bits = sum([n * math.log2(unit) for unit, n in self._powers.items()])
        if (digits := self.bits * math.log10(2)) > MAX_EXACT_DIGITS:
            raise LimitError(
                f"the exact answer is too large: it would have about {digits:,.0f} digits, and the "
                f"limit is {MAX_EXACT_DIGITS:,}. {FLOAT_ADVICE}"
            )
        growth = self.bits / max(self.size, 1)
        self.costs = Costs(lambda span: span * growth, has_matrices=True)
        self.one: Any = fmpz(1) if self.bits > _SHORT_BITS else 1

    @classmethod
    def of(cls, lengths: Sequence[int], chances: Iterable[Fraction], of_second: bool) -> Self:
        """For two letters, from the chances of the first or else of the second."""
        ratios = list(map(Fraction.as_integer_ratio, chances))
        if of_second:
            return cls(lengths, [(unit - top, top) for top, unit in ratios])
        return cls(lengths, [(top, unit - top) for top, unit in ratios])

    def each(self) -> list[Weights]:
        """By component."""
        return per_component(self.weights, self.lengths)

    def denominator(self) -> tuple[fmpz, fmpz]:
        """The weight of all rows, and a small number with the same primes."""
        units = list(map(fmpz, self._powers))
        whole = balanced_product(list(map(pow, units, self._powers.values())))
        return whole, balanced_product(units, fmpz.lcm)

    def chance(self, weight: Any) -> Fraction:
        return in_lowest_terms(weight, *self.denominator())
