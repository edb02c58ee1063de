"""An expanded polynomial, in which segment i has variable i."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product
from typing import Any, Protocol

from flint import fmpz_mat, fmpz_mpoly, fmpz_poly

Term = tuple[tuple[int, ...], int]


class Expansion(Protocol):
    def terms(self) -> Iterator[Term]:
        """Those that are not 0, highest exponents first."""

    def __len__(self) -> int: ...


@dataclass(frozen=True)
class Dense:
    """Every term that the lengths allow has a place, highest exponents first.

    A piece is a place and the coefficients from there on, in a list or a matrix. The rest are 0.
    """

    lengths: Sequence[int]
    pieces: Sequence[tuple[int, Any]]

    def terms(self) -> Iterator[Term]:
        every, done = product(*(range(n, -1, -1) for n in self.lengths)), 0
        for place, piece in self.pieces:
            coefficients = _listed(piece)
            own = zip(coefficients, islice(every, place - done, None), strict=False)
            yield from [(exponents, int(c)) for c, exponents in own if c]
            done = place + len(coefficients)

    def __len__(self) -> int:
        return self._count

    @cached_property
    def _count(self) -> int:
        return sum(sum(map(bool, _listed(piece))) for _, piece in self.pieces)


@dataclass(frozen=True)
class Sparse:
    polynomial: fmpz_mpoly

    def terms(self) -> Iterator[Term]:
        own = self.polynomial
        for index in range(len(own)):
            yield tuple(map(int, own.monomial(index))), int(own.coefficient(index))

    def __len__(self) -> int:
        return len(self.polynomial)


def univariate(polynomial: fmpz_poly) -> Dense:
    return Dense([polynomial.degree()], [(0, polynomial.coeffs()[::-1])])


def _listed(piece: Any) -> Any:
    return piece.entries() if isinstance(piece, fmpz_mat) else piece
