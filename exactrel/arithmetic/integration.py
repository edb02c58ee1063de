"""Rigorous integrals over intervals whose ends may be singular or infinite.

FLINT's integrator returns NaN for both. So a substitution sends the ends to infinity, the
middle is integrated, and the caller bounds what lies beyond.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import acb, arb, ctx

from exactrel.arithmetic.enclosure import to_ball

MAX_INTEGRAL_DIGITS = 200
INTEGRAL_DOUBLINGS = range(1, 4)
"""For `enclose`: an integral spends half its precision on guard bits, and is slow to repeat."""

_FURTHEST_CUT = 2**24
_TOLERANCE_SQUARINGS = 16
_MOST_GUARD_BITS = 8000
_EVALUATIONS_PER_BIT = 300


@dataclass(frozen=True)
class Piece:
    """An interval on whose inside the integrand is analytic. None is an infinite end."""

    start: Fraction | None
    end: Fraction | None

    def point(self, y: Any) -> tuple[Any, Any]:
        """The x that stands for y, and dx/dy."""
        if self.start is not None and self.end is not None:
            width, rising, falling = to_ball(self.end - self.start), y.exp(), (-y).exp()
            return to_ball(self.start) + width / (1 + falling), width / (2 + rising + falling)
        if self.start is not None:
            return to_ball(self.start) + y.exp(), y.exp()
        if self.end is not None:
            return to_ball(self.end) - (-y).exp(), (-y).exp()
        return y, 1

    def guard_bits(self, y: int) -> int:
        """The bits that x spends on repeating a non-zero end, when y is near that end."""
        end = self.end if y > 0 else self.start
        return min(2 * abs(y), _MOST_GUARD_BITS) if end else 0

    def lies_below(self, bound: Fraction | None) -> bool:
        return bound is not None and self.end is not None and self.end <= bound

    def lies_above(self, bound: Fraction | None) -> bool:
        return bound is not None and self.start is not None and self.start >= bound


def pieces(
    start: Fraction | None, end: Fraction | None, kinks: set[Fraction | None]
) -> list[Piece]:
    inside = sorted(
        kink
        for kink in kinks
        if kink is not None and (start is None or kink > start) and (end is None or kink < end)
    )
    return [Piece(*ends) for ends in pairwise([start, *inside, end])]


def integrate(
    piece: Piece,
    integrand: Callable[[acb], acb],
    before: Callable[[arb], arb],
    beyond: Callable[[arb], arb],
) -> arb:
    """The integral of a positive function, to about half the working precision.

    `before(x)` and `beyond(x)` bound the integral from the start to x, and from x to the end.
    The integrand must give NaN on any ball where it may not be analytic.
    """
    goal = ctx.prec // 2
    relative = tolerance = arb(2) ** -goal

    def transformed(y: acb, _analytic: bool) -> acb:
        x, slope = piece.point(y)
        return integrand(x) * slope  # type: ignore[no-any-return]

    for _ in range(_TOLERANCE_SQUARINGS):
        (low, head), (high, tail) = (
            _cut(piece, bound, sign, tolerance) for bound, sign in ((before, -1), (beyond, 1))
        )
        with ctx.extraprec(max(piece.guard_bits(low), piece.guard_bits(high))):
            middle = acb.integral(
                transformed,
                low,
                high,
                rel_tol=relative,
                abs_tol=tolerance,
                use_heap=True,
                eval_limit=_EVALUATIONS_PER_BIT * goal,
            ).real
        total = middle + arb(0).union(head + tail)
        if total.rel_accuracy_bits() >= goal - 12 or not total.rad() < tolerance * 4096:
            break
        # The value is far below the tolerance, so tighten that and look again.
        tolerance = total.lower() * relative if total > 0 else tolerance * tolerance
    return total


def _cut(piece: Piece, bound: Callable[[arb], arb], sign: int, tolerance: arb) -> tuple[int, arb]:
    """A y beyond which little is left, and a bound on that."""
    best, left = 1, arb("inf")
    y = 1
    while y < _FURTHEST_CUT and not left < tolerance:
        with ctx.extraprec(piece.guard_bits(sign * y)):
            here = bound(piece.point(arb(sign * y))[0]).upper()
        if here < left:
            best, left = y, here
        elif left < tolerance.sqrt():
            break
        y += y // 4 + 1
    return sign * best, left
