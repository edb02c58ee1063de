"""A series of duplicated elements with further spares, all of them under load."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from flint import fmpz_poly

from exactrel.arithmetic.reading import read_integer
from exactrel.support.errors import InputError, LimitError, excerpt

Mode = Literal["sliding", "fixed"]

MAX_ELEMENTS = 3000


@dataclass(frozen=True)
class Duplicated:
    """It fails when some pair has nothing left.

    A sliding spare replaces whichever element fails. Fixed spares are dealt out to the pairs
    beforehand, as evenly as they go.
    """

    pairs: int
    spares: int
    mode: Mode = "sliding"

    def __post_init__(self) -> None:
        object.__setattr__(self, "pairs", read_integer(self.pairs, "pairs", least=1))
        object.__setattr__(self, "spares", read_integer(self.spares, "spares"))
        if self.mode not in ("sliding", "fixed"):
            raise InputError(f"mode must be sliding or fixed; got {excerpt(self.mode)}.")
        if self.elements > MAX_ELEMENTS:
            raise LimitError(f"pairs and spares are limited to {MAX_ELEMENTS:,} elements in all.")

    @property
    def elements(self) -> int:
        return 2 * self.pairs + self.spares

    def survival_by_count(self) -> list[Fraction]:
        """For each number of failed elements, the share of the element states that work."""
        if self.mode == "sliding":
            # Once the spares are gone, later failures are a random subset of the pairs' elements.
            return [Fraction(1)] * self.spares + [
                Fraction(math.comb(self.pairs, j) * 2**j, math.comb(2 * self.pairs, j))
                for j in range(2 * self.pairs + 1)
            ]
        counts = fmpz_poly([1])
        for size in self._group_sizes():
            counts *= (fmpz_poly([1, 1]) ** size).truncate(size)
        return [
            Fraction(int(counts[j]), math.comb(self.elements, j)) for j in range(self.elements + 1)
        ]

    def survival_by_replay(self) -> list[Fraction]:
        """The same shares, independently: fails one random element after another."""
        spares = self.spares if self.mode == "sliding" else 0
        groups = (2,) * self.pairs if self.mode == "sliding" else self._group_sizes()
        chances = {(spares, groups): Fraction(1)}
        shares = []
        for alive in range(self.elements, 0, -1):
            shares.append(sum(chances.values(), Fraction(0)))
            after: dict[tuple[int, tuple[int, ...]], Fraction] = {}
            for (spares, groups), chance in chances.items():
                moves = [((spares - 1, groups), alive)]
                if not spares:
                    moves = [
                        ((0, _one_fewer(groups, size)), size * groups.count(size))
                        for size in set(groups) - {1}
                    ]
                for state, ways in moves:
                    after[state] = after.get(state, 0) + chance * ways / alive
            chances = after
        return [*shares, Fraction(0)]

    def _group_sizes(self) -> tuple[int, ...]:
        each, extra = divmod(self.spares, self.pairs)
        return (2 + each,) * (self.pairs - extra) + (3 + each,) * extra


def _one_fewer(groups: tuple[int, ...], size: int) -> tuple[int, ...]:
    index = groups.index(size)
    return (*groups[:index], size - 1, *groups[index + 1 :])
