"""Stress-strength reliability, with one common random stress per segment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from flint import acb, arb, ctx, fmpq

from exactrel.arithmetic.enclosure import Enclosure, as_probability, enclose, read_digits, to_ball
from exactrel.arithmetic.integration import (
    INTEGRAL_DOUBLINGS,
    MAX_INTEGRAL_DIGITS,
    Piece,
    integrate,
    pieces,
)
from exactrel.arithmetic.rational import exact_power, to_fmpq, to_fraction
from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.engines.factors import factorise
from exactrel.engines.machine import machine_for
from exactrel.support.errors import LimitError
from exactrel.support.progress import track
from exactrel.systems.distributions import Distribution, read_distributions
from exactrel.systems.pattern import Pattern
from exactrel.systems.system import System, read_system

MAX_EXACT_COMPONENTS = 3000
MAX_INTEGRATED_COMPONENTS = 300


@dataclass(frozen=True, repr=False)
class StressStrength:
    """Each value is a Fraction where the moments are rational, and an Enclosure otherwise."""

    _system: System
    _lengths: tuple[int, ...]
    _strengths: tuple[Distribution, ...]
    _stresses: tuple[Distribution, ...]
    _digits: int

    @cached_property
    def reliability(self) -> Fraction | Enclosure:
        return self._chance(works=True)

    @cached_property
    def unreliability(self) -> Fraction | Enclosure:
        """Summed directly, so a tiny value keeps its digits."""
        return self._chance(works=False)

    def __repr__(self) -> str:
        return f"<StressStrength reliability={self.reliability} unreliability={self.unreliability}>"

    def _chance(self, works: bool) -> Fraction | Enclosure:
        segments = list(zip(self._lengths, self._strengths, self._stresses, strict=True))
        ratios = [rational_ratio(strength, stress) for _, strength, stress in segments]
        is_exact = all(r is not None or n == 0 for r, n in zip(ratios, self._lengths, strict=True))
        most = MAX_EXACT_COMPONENTS if is_exact else MAX_INTEGRATED_COMPONENTS
        if sum(self._lengths) > most:
            raise LimitError(f"with these distributions the limit is {most:,} components.")
        machine = machine_for(self._system, sum(self._lengths))
        factors = factorise(machine, self._lengths, "paths", works)
        if is_exact:
            exact = [
                closed_moments(n, r or fmpq(1)) for n, r in zip(self._lengths, ratios, strict=True)
            ]
            return to_fraction(factors.substitute(exact, fmpq(0)))
        bounds = enclose(
            lambda: factors.substitute([_moments(*each, ctx.prec) for each in segments], arb(0)),
            read_digits(self._digits, MAX_INTEGRAL_DIGITS),
            INTEGRAL_DOUBLINGS,
        )
        return as_probability(bounds)


def stress(
    system: Pattern | str,
    n: object,
    *,
    strength: object,
    stress: object,
    good: bool = False,
    circular: bool = False,
    digits: int = DEFAULT_DIGITS,
) -> StressStrength:
    """A component works if its own strength exceeds the stress that its whole segment shares.

    `strength` and `stress` each give one distribution per segment, or one for all, as text such
    as "weibull(1/2, 4)". The stresses of different segments are independent.
    """
    read = read_system(system, good, circular)
    lengths = read.lengths(n)
    return StressStrength(
        read,
        lengths,
        read_distributions(strength, len(lengths), "strength"),
        read_distributions(stress, len(lengths), "stress"),
        read_digits(digits),
    )


def rational_ratio(strength: Distribution, stress: Distribution) -> fmpq | None:
    """The ρ with P(strength > x) = P(stress > x)^ρ, if there is one and it is rational."""
    ratio = _ratio(strength, stress)
    return ratio and exact_power(to_fmpq(ratio[0]), to_fmpq(ratio[1]))


def closed_moments(length: int, ratio: Any) -> list[Any]:
    """For each j, the chance that a given j components hold and the others fail.

    It is a beta integral. As a product it has none of the alternating sum's cancellation.
    """
    moments = [1 / (length * ratio + 1)]
    for holding in range(length - 1, -1, -1):
        moments.append(moments[-1] * (length - holding) * ratio / (holding * ratio + 1))
    return moments[::-1]


def _ratio(strength: Distribution, stress: Distribution) -> tuple[Fraction, Fraction] | None:
    """ρ as a base and an exponent."""
    if strength == stress:
        return Fraction(1), Fraction(1)
    ours, theirs = strength.hazard_form(), stress.hazard_form()
    if ours and theirs and ours.family == theirs.family:
        return ours.base / theirs.base, ours.exponent
    return None


@lru_cache(maxsize=256)
def _moments(
    length: int, strength: Distribution, stress: Distribution, _bits: int
) -> Sequence[arb]:
    if length == 0:
        return [arb(1)]
    if ratio := _ratio(strength, stress):
        return closed_moments(length, to_ball(ratio[0]) ** to_ball(ratio[1]))
    parts = [
        _moments_on(piece, length, strength, stress)
        for piece in pieces(*stress.support(), set(strength.support()))
    ]
    return [sum(shares, arb(0)) for shares in zip(*parts, strict=True)]


def _moments_on(
    piece: Piece, length: int, strength: Distribution, stress: Distribution
) -> list[arb]:
    below_start = arb(0) if piece.start is None else stress.split_at(piece.start)[1]
    above_end = arb(0) if piece.end is None else stress.split_at(piece.end)[0]
    lowest, highest = strength.support()
    if piece.lies_below(lowest) or piece.lies_above(highest):
        below_end = arb(1) if piece.end is None else stress.split_at(piece.end)[1]
        above_start = arb(1) if piece.start is None else stress.split_at(piece.start)[0]
        if piece.lies_below(lowest):
            return [arb(0)] * length + [below_end - below_start]
        return [above_start - above_end] + [arb(0)] * length
    # The moments are integrated one by one, but mostly at the same nodes.
    seen: dict[tuple[Any, ...], tuple[acb, acb, acb]] = {}

    def at(x: acb) -> tuple[acb, acb, acb]:
        if not x.is_finite():
            return x, x, x
        key = tuple(v.man_exp() for part in (x.real, x.imag) for v in (part.mid(), part.rad()))
        if key not in seen:
            seen[key] = (*strength.split(x), stress.density(x))
        return seen[key]

    def moment(holding: int) -> arb:
        def integrand(x: acb) -> acb:
            holds, fails, density = at(x)
            return math.prod([holds**holding, fails ** (length - holding)], start=density)

        def before(x: arb) -> arb:
            at_most = strength.split(acb(x))[1].real ** (length - holding)
            return at_most * (stress.split(acb(x))[1].real - below_start)

        def beyond(x: arb) -> arb:
            at_most = strength.split(acb(x))[0].real ** holding
            return at_most * (stress.split(acb(x))[0].real - above_end)

        return integrate(piece, integrand, before, beyond)

    return [moment(holding) for holding in track(range(length + 1), "integrating", length + 1)]
