"""The two tails of a count of independent marks, in floats, at a cost that n does not enter.

The marks are tilted by e^t until their mean is k - 1/2. Their law is then a bump at k, which a few
dozen values of its generating function on a circle pin down, however far out in a tail k lies.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import acb, arb

from exactrel.arithmetic.enclosure import precision, to_ball
from exactrel.engines.ball_sums import tails_in_balls, terms_to_sum

SECONDS_A_GROUP = 2.5e-4

_FEW_TERMS = 500
_NEGLIGIBLE = 55
"""What is left out is below e^-55 of the bump."""


class Group(NamedTuple):
    unmarked: Fraction
    marked: Fraction
    size: int


def bits_for_tails(size: int) -> int:
    return 128 + 2 * size.bit_length()


def tails(k: int, groups: Sequence[Group]) -> tuple[arb, arb]:
    """P(fewer than k marks) and P(k or more). The smaller is right to 20 digits."""
    k -= sum(size for unmarked, _, size in groups if not unmarked)
    groups = [group for group in groups if all(group)]
    size = sum(group.size for group in groups)
    if not 0 < k <= size:
        return arb(int(k > 0)), arb(int(k <= 0))
    with precision(bits_for_tails(size)):
        balls = [(to_ball(u), to_ball(m), n) for u, m, n in groups]
        if len(balls) == 1 and terms_to_sum(k) < _FEW_TERMS:
            return tails_in_balls(k, size, *balls[0][:2], bits=70)
        if sum(m * n for _, m, n in balls) + 0.5 < k:
            above = _upper(k, balls)
            return 1 - above, above
        below = _upper(size - k + 1, [(m, u, n) for u, m, n in balls])
        return below, 1 - below


def _upper(k: int, groups: Sequence[tuple[arb, arb, int]]) -> arb:
    def tilted(tilt: Any) -> list[tuple[arb, arb, int]]:
        odds = arb(tilt).exp()
        return [(u / (u + m * odds), m * odds / (u + m * odds), n) for u, m, n in groups]

    def moments(tilt: Any) -> tuple[float, float]:
        shares = tilted(tilt)
        excess = sum((m * n for _, m, n in shares), arb(0.5) - k)
        return float(excess), float(sum(u * m * n for u, m, n in shares))

    tilt, variance = saddle(moments)
    shares, (points, needed) = tilted(tilt), circle(variance)
    total = arb(0)
    for j in range(needed):
        angle = 2 * j * arb.pi() / points
        turn, exponent = acb(0, angle).exp(), acb(-tilt, -angle)
        value = (exponent * (points // 2)).expm1() / exponent.expm1() * acb(0, -k * angle).exp()
        for u, m, n in shares:
            value *= (u + m * turn) ** n
        total += value.real * (2 if 0 < 2 * j < points else 1)
    scale = sum((n * (u + m * arb(tilt).exp()).log() for u, m, n in groups), -k * arb(tilt))
    return arb((total / points * scale.exp()).mid())


def saddle(moments: Callable[[float], tuple[float, float]]) -> tuple[float, float]:
    """A positive tilt at which the mean's excess is small, and the variance there."""
    low, high = 0.0, math.inf
    tilt = 1e-15
    while True:
        excess, variance = moments(tilt)
        if abs(excess) < 0.25 + math.sqrt(variance) / 4:
            return tilt, variance
        low, high = (tilt, high) if excess < 0 else (low, tilt)
        newton = tilt - excess / variance if variance else math.inf
        tilt = (
            newton
            if low < newton < min(high, 2 * tilt + 2)
            else min((low + high) / 2, 2 * tilt + 2)
        )
        if tilt in (low, high):
            return tilt, variance


def circle(variance: float) -> tuple[int, int]:
    """An even number of points, by Bernstein's inequality; and how many from 0 on are not lost."""
    third = _NEGLIGIBLE / 3
    half = math.ceil(third + math.sqrt(third**2 + 2 * _NEGLIGIBLE * variance) + variance**0.5 + 1)
    # The value at an angle a is at most exp(-2·variance·sin²(a/2)).
    if 2 * variance <= _NEGLIGIBLE:
        return 2 * half, half + 1
    widest = 2 * math.asin(math.sqrt(_NEGLIGIBLE / (2 * variance)))
    return 2 * half, math.ceil(widest / math.pi * half) + 1
