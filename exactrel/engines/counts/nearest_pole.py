"""The chance of no run of k in long segments of two-state chains, from one pole each.

Let a and b be the chances of no mark and of a mark after an unmarked component, and c and e those
after a marked one. The generating function has a pole where

    (1 - t)·(1 - (a - c)·t) + b·c·e^(k - 1)·t^(k + 1) = 0.

If the first term is the larger on some circle, just one root lies within (Rouché), and all the
other poles together add at most a small multiple of the radius to the power -n (Cauchy).
A segment's matrix is then the product of two eigenvectors, whose entries are geometric sums.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from flint import arb

from exactrel.arithmetic.enclosure import precision
from exactrel.engines.counts.tallies import CountedRow

_SECONDS = 1e-4
_BITS = 80
_BELOW_ALL_FLOATS = 1100
_LEAST_CHANCE = 1e-30
_LEAST_FLOAT = arb((1, -_BELOW_ALL_FLOATS))


class _Pole(NamedTuple):
    """The left vector is 1 for no run, and opens·y^(s - 1) for a run of s. The right one is 1,
    and closes·(1 - y^(k - s))."""

    t: arb
    y: arb
    opens: arb
    closes: arb
    power: arb
    """y^(k - 1)."""
    runs: arb
    """The sum of the lower powers."""


class NearestPole:
    def __init__(self, row: CountedRow) -> None:
        self._lengths, self._is_ring = row.lengths, row.counted.circular
        self.seconds = _SECONDS * len(row.lengths)
        sides = list(map(row.sides, range(len(row.lengths)))) if min(row.lengths) >= _BITS else []
        self._sides = [each for each in sides if each] if all(sides) else []
        self._floats = [list(map(float, each)) for each in self._sides]

    def bits_for(self, k: int) -> int | None:
        """The precision that it needs, or None if one pole will not do."""
        if not self._sides or k < 2:
            return None
        bits = [_bits(k, *each) for each in zip(self._lengths, self._floats, strict=True)]
        # The poles of two segments may share half of these digits.
        return max(bits) * min(len(bits), 2) if all(bits) else None

    def split(self, k: int, bits: int) -> tuple[arb, arb]:
        """P(the longest run is under k), and its complement."""
        with precision(bits):
            small = arb((1, -bits // 2 - 8))
            poles = [_pole(k, small, *map(arb, sides[2:])) for sides in self._sides]
            head, last = poles[0], poles[-1]
            plain, first = map(arb, self._sides[0][:2])
            # The first component is a step of its own, from the end of a ring or from no run.
            whole, opened = 1 + last.opens * last.runs, head.closes * (1 - head.power)
            if self._is_ring:
                opened += _joined(_shorter(last), _shorter(head), k - 1, small)
                below = plain * whole + first * opened
            else:
                below = (plain + first * opened) * whole
            below *= head.t
            for pole, length in zip(poles, self._lengths, strict=True):
                below /= pole.t**length * (1 + _joined(pole, pole, k, small))
            for left, right in pairwise(poles):
                below *= 1 + _joined(left, right, k, small)
            above = (1 - below.mid()).mid()
            return below.mid(), above if above > _LEAST_FLOAT else arb(0)


def _bits(k: int, n: int, sides: list[float]) -> int:
    if min(sides[1:]) < _LEAST_CHANCE:
        return 0
    _, first, a, b, c, e = sides
    rarity = min(-math.log2(min(first, b)) - k * math.log2(e), _BELOW_ALL_FLOATS)
    # A root near the circle is of no use either, since its own term is then as small.
    root = min(4 * b * e ** (k - 1) * c / (b + c), 1)
    gap = (1 - max(e, abs(a - c))) / 2
    while n * math.log2(1 + gap) > _BITS + 200 + rarity + n * root:
        far = math.log(b * c) + (k - 1) * math.log(e) + (k + 1) * math.log1p(gap)
        if far < math.log(gap * (1 - abs(a - c) * (1 + gap)) / 2):
            return int(_BITS + rarity + 4 * n.bit_length())
        gap /= 2
    return 0


def _pole(k: int, small: arb, a: arb, b: arb, c: arb, e: arb) -> _Pole:
    fade, far, t = a - c, b * c * e ** (k - 1), arb(1)
    step = t
    while abs(step) > small:
        power, kept = far * t**k, 1 - fade * t
        slope = (k + 1) * power - kept - fade * (1 - t)
        step = (((1 - t) * kept + power * t) / slope).mid()
        t = (t - step).mid()
    y = (e * t).mid()
    power, rest = y ** (k - 1), 1 - y
    return _Pole(t, y, b * t, c * t / rest, power, (1 - power) / rest)


def _shorter(pole: _Pole) -> _Pole:
    """The same vectors, for k - 1."""
    power = pole.power / pole.y
    return pole._replace(power=power, runs=pole.runs - power)


def _joined(left: _Pole, right: _Pole, k: int, small: arb) -> arb:
    """The product of a left vector and a right one, over the runs of 1 to k - 1."""
    if left is right or not abs(left.y - right.y) > small * left.y:
        across = (k - 1) * left.power
    else:
        across = right.y * (left.power - right.power) / (left.y - right.y)
    return left.opens * right.closes * (left.runs - across)
