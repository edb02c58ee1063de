"""Arrays of numbers held as the sum of two floats: about 31 digits, on every platform.

The error-free sum and product are Knuth's and Dekker's.
"""

from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_SPLITTER = 2.0**27 + 1


class DoubleDouble:
    __slots__ = ("high", "low")

    def __init__(self, high: Floats, low: Floats) -> None:
        self.high = high
        self.low = low

    @classmethod
    def of(cls, values: Floats) -> Self:
        return cls(values, np.zeros_like(values))

    def __add__(self, other: "DoubleDouble") -> "DoubleDouble":
        total = self.high + other.high
        share = total - self.high
        lost = (self.high - (total - share)) + (other.high - share)
        return _normalised(total, lost + self.low + other.low)

    def __sub__(self, other: "DoubleDouble") -> "DoubleDouble":
        return self + DoubleDouble(-other.high, -other.low)

    def __mul__(self, other: "DoubleDouble") -> "DoubleDouble":
        product = self.high * other.high
        (a, b), (c, d) = _halves(self.high), _halves(other.high)
        lost = ((a * c - product) + a * d + b * c) + b * d
        return _normalised(product, lost + (self.high * other.low + self.low * other.high))


def _halves(values: Floats) -> tuple[Floats, Floats]:
    spread = _SPLITTER * values
    upper = spread - (spread - values)
    return upper, values - upper


def _normalised(large: Floats, small: Floats) -> DoubleDouble:
    high = large + small
    return DoubleDouble(high, small - (high - large))
