"""Quotients of polynomials, kept in lowest terms."""

from typing import Any

from flint import fmpq, fmpq_mpoly, fmpz

_POLYNOMIAL = (int, fmpz, fmpq, fmpq_mpoly)


class RationalFunction:
    """Made by `divide`, so the denominator is monic and never constant."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: fmpq_mpoly, denominator: fmpq_mpoly) -> None:
        self.numerator = numerator
        self.denominator = denominator

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, (*_POLYNOMIAL, RationalFunction)):
            return NotImplemented
        top, bottom = parts(other)
        return divide(self.numerator * bottom + top * self.denominator, self.denominator * bottom)

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, (*_POLYNOMIAL, RationalFunction)):
            return NotImplemented
        top, bottom = parts(other)
        return divide(self.numerator * top, self.denominator * bottom)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "RationalFunction":
        return RationalFunction(-self.numerator, self.denominator)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __pow__(self, exponent: int) -> Any:
        return divide(self.numerator**exponent, self.denominator**exponent)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RationalFunction) and parts(self) == parts(other)

    def __str__(self) -> str:
        top, bottom = str(self.numerator), str(self.denominator)
        top = f"({top})" if " " in top or "/" in top else top
        return f"{top}/{bottom}" if bottom.isidentifier() else f"{top}/({bottom})"


def parts(value: Any) -> tuple[Any, Any]:
    """Numerator and denominator; a number or polynomial is its own numerator."""
    if isinstance(value, RationalFunction):
        return value.numerator, value.denominator
    return value, 1


def divide(dividend: Any, divisor: Any) -> Any:
    """The quotient of numbers, polynomials or rational functions, in its simplest type."""
    (a, b), (c, d) = parts(dividend), parts(divisor)
    top, bottom = (a * d, b * c) if type(b) is not int or type(d) is not int else (a, c)
    if bottom == 0:
        raise ZeroDivisionError
    if not isinstance(bottom, fmpq_mpoly):
        return (fmpq(top) if isinstance(top, int | fmpz) else top) / bottom
    top = bottom.context().constant(0) + top
    common = top.gcd(bottom) * bottom.leading_coefficient()
    top, bottom = top / common, bottom / common
    return top if bottom.is_one() else RationalFunction(top, bottom)
