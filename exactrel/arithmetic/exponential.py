"""Exact arithmetic with exp and log: sums of terms c·exp(e), their quotients, and logarithms.

Each e is a polynomial and each c a rational function. Terms with different e are linearly
independent, so a sum is zero only when it has no terms, and equality is decided, not sampled.
"""

from collections.abc import Iterable
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpz

from exactrel.arithmetic import rational_function
from exactrel.arithmetic.rational_function import RationalFunction

Terms = dict[str, tuple[Any, Any]]
"""(e, c) pairs by the text of e, since polynomials do not hash."""

_ALGEBRAIC = (int, fmpz, fmpq, fmpq_mpoly, RationalFunction)
_UNIT: Terms = {"0": (0, 1)}
_LARGEST_LOG_MULTIPLE = 10_000


class NotExactError(ArithmeticError):
    """The value has no exact form here, so it needs ball arithmetic."""


class Exponential:
    __slots__ = ("above", "below")

    def __init__(self, above: Terms, below: Terms) -> None:
        self.above = above
        self.below = below

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, (*_ALGEBRAIC, Exponential)):
            return NotImplemented
        above, below = _parts(other)
        if below is self.below:
            return _quotient(_collected([*self.above.values(), *above.values()]), below)
        crossed = [*_times(self.above, below).values(), *_times(above, self.below).values()]
        return _quotient(_collected(crossed), _times(self.below, below))

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, (*_ALGEBRAIC, Exponential)):
            return NotImplemented
        above, below = _parts(other)
        return _quotient(_times(self.above, above), _times(self.below, below))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __pow__(self, exponent: int) -> Any:
        if exponent < 2:
            return self if exponent else 1
        root = self ** (exponent // 2)
        return root * root * self if exponent % 2 else root * root

    def __str__(self) -> str:
        above, below = (
            " + ".join(_term_text(key, c) for key, (_, c) in terms.items()).replace("+ -", "- ")
            for terms in (self.above, self.below)
        )
        return above if self.below is _UNIT else f"({above})/({below})"


class Logarithm:
    """Closed under sums and whole multiples; anything else about it is left to balls."""

    __slots__ = ("argument",)

    def __init__(self, argument: Any) -> None:
        self.argument = argument

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Logarithm):
            return log(self.argument * other.argument)
        if other == 0:
            return self
        raise NotExactError

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, int | fmpq) or other.denominator != 1:
            raise NotExactError
        if abs(int(other)) > _LARGEST_LOG_MULTIPLE:
            raise NotExactError
        power = self.argument ** abs(int(other))
        return log(power if other >= 0 else divide(1, power))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __str__(self) -> str:
        return f"log({self.argument})"


def exp(value: Any) -> Any:
    if isinstance(value, Logarithm):
        return value.argument
    if not isinstance(value, int | fmpz | fmpq | fmpq_mpoly):
        raise NotExactError
    return _quotient(_collected([(value, 1)]), _UNIT)


def log(value: Any) -> Any:
    if isinstance(value, Logarithm):
        raise NotExactError
    if isinstance(value, Exponential) and len(value.above) == 1 and value.below is _UNIT:
        ((exponent, coefficient),) = value.above.values()
        if coefficient == 1:
            return exponent
    return 0 if value - 1 == 0 else Logarithm(value)


def divide(dividend: Any, divisor: Any) -> Any:
    if isinstance(dividend, Logarithm) or isinstance(divisor, Logarithm):
        raise NotExactError
    if not isinstance(dividend, Exponential) and not isinstance(divisor, Exponential):
        return rational_function.divide(dividend, divisor)
    (a, b), (c, d) = _parts(dividend), _parts(divisor)
    if not c:
        raise ZeroDivisionError
    return _quotient(_times(a, d), _times(b, c))


def terms_of(value: Any) -> tuple[list[tuple[Any, Any]], list[tuple[Any, Any]]]:
    """The (e, c) pairs of the numerator and of the denominator."""
    above, below = _parts(value)
    return list(above.values()), list(below.values())


def _parts(value: Any) -> tuple[Terms, Terms]:
    if isinstance(value, Exponential):
        return value.above, value.below
    return {"0": (0, value)} if value != 0 else {}, _UNIT


def _collected(pairs: Iterable[tuple[Any, Any]]) -> Terms:
    terms: Terms = {}
    for exponent, coefficient in pairs:
        key = str(exponent)
        terms[key] = exponent, terms[key][1] + coefficient if key in terms else coefficient
    return {key: term for key, term in terms.items() if term[1] != 0}


def _times(left: Terms, right: Terms) -> Terms:
    if left is _UNIT or right is _UNIT:
        return right if left is _UNIT else left
    return _collected((e + f, c * d) for e, c in left.values() for f, d in right.values())


def _quotient(above: Terms, below: Terms) -> Any:
    if len(below) == 1 and below is not _UNIT:
        ((f, d),) = below.values()
        above = _collected((e - f, rational_function.divide(c, d)) for e, c in above.values())
        below = _UNIT
    if not above:
        return 0
    return above["0"][1] if below is _UNIT and list(above) == ["0"] else Exponential(above, below)


def _term_text(exponent: str, coefficient: Any) -> str:
    factor = f"({coefficient})" if " " in str(coefficient) else str(coefficient)
    if exponent == "0":
        return factor
    return {"1": "", "-1": "-"}.get(factor, f"{factor}*") + f"exp({exponent})"
