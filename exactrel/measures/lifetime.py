"""A system's life, from a lifetime distribution per segment."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq, fmpz_mpoly_ctx

from exactrel.arithmetic.enclosure import Enclosure, as_probability, enclose, read_digits, to_ball
from exactrel.arithmetic.integration import (
    INTEGRAL_DOUBLINGS,
    MAX_INTEGRAL_DIGITS,
    Piece,
    integrate,
    pieces,
)
from exactrel.arithmetic.rational import fraction_text, to_fraction
from exactrel.arithmetic.reading import read_number
from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.engines.cost import Costs, refuse_if_slow
from exactrel.engines.machine import Machine, machine_for
from exactrel.engines.probability import weighted
from exactrel.engines.transfer import estimate_seconds
from exactrel.support.errors import InputError
from exactrel.systems.distributions import Distribution, read_distributions
from exactrel.systems.pattern import Pattern
from exactrel.systems.system import read_system

_ADVICE = "Use fewer components, or fewer different distributions."
_EVALUATIONS_PER_DIGIT = 1000


class DivergentMeanError(InputError):
    """The mean time to failure is infinite."""


def reliability_at(
    system: Pattern | str,
    n: object,
    *,
    life: object,
    time: object,
    good: bool = False,
    circular: bool = False,
    digits: int = DEFAULT_DIGITS,
) -> Enclosure:
    """The chance that the system still works at `time`. `life` is as in `mttf`."""
    return chance_at(*read_lives(system, n, life, good, circular), time, digits, works=True)


def mttf(
    system: Pattern | str,
    n: object,
    *,
    life: object,
    good: bool = False,
    circular: bool = False,
    digits: int = DEFAULT_DIGITS,
) -> Fraction | Enclosure:
    """The mean time to failure: a Fraction for exponential lives, else an Enclosure.

    `life` gives one distribution per segment, or one for all, as text such as "weibull(2, 100)".
    A mean that is infinite raises InputError with the reason.
    """
    machine, lengths, lives = read_lives(system, n, life, good, circular)
    rates = exponential_rates(lives)
    if rates:
        return _exponential_mean(machine, lengths, rates)
    digits = read_digits(digits, MAX_INTEGRAL_DIGITS)
    once = estimate_seconds(machine, lengths, Costs()) + 2e-5 * len(set(lives))
    refuse_if_slow(once * _EVALUATIONS_PER_DIGIT * digits, "this mean time", _ADVICE)
    _refuse_divergent(machine, lengths, [life.heavy_tail() for life in lives])
    parts = pieces(Fraction(0), None, {end for life in lives for end in life.support()})
    return enclose(
        lambda: sum((_mean_on(piece, machine, lengths, lives) for piece in parts), arb(0)),
        digits,
        INTEGRAL_DOUBLINGS,
    )


def read_lives(
    system: Pattern | str, n: object, life: object, good: bool, circular: bool
) -> tuple[Machine, tuple[int, ...], tuple[Distribution, ...]]:
    read = read_system(system, good, circular)
    lengths = read.lengths(n)
    lives = read_distributions(life, len(lengths), "life")
    return machine_for(read, sum(lengths)), lengths, lives


def chance_at(
    machine: Machine,
    lengths: Sequence[int],
    lives: Sequence[Distribution],
    time: object,
    digits: int,
    works: bool,
) -> Enclosure:
    moment, digits = read_time(time), read_digits(digits)
    costs = Costs(lambda span: 4 * digits + 64, has_matrices=True)
    refuse_if_slow(estimate_seconds(machine, lengths, costs), "this request", _ADVICE)

    def compute() -> Any:
        pairs = [life.split_at(moment) for life in lives]
        return weighted(machine, lengths, pairs, arb(1), works, costs)

    return as_probability(enclose(compute, digits))


def read_time(time: object) -> Fraction:
    moment = read_number(time, "the time")
    if moment < 0:
        raise InputError(f"the time must not be negative; got {time}.")
    return moment


def exponential_rates(lives: Sequence[Distribution]) -> list[Fraction] | None:
    forms = [life.hazard_form() for life in lives]
    rates = [form.base for form in forms if form and form.family == ("power", Fraction(1))]
    return rates if len(rates) == len(lives) else None


def _exponential_mean(machine: Machine, lengths: Sequence[int], rates: list[Fraction]) -> Fraction:
    """R(t) is a polynomial in x = exp(-t/scale), and x^e integrates to scale/e."""
    scale = math.lcm(*(rate.denominator for rate in rates))
    exponents = [int(rate * scale) for rate in rates]
    highest = sum(n * e for n, e in zip(lengths, exponents, strict=True)) // math.gcd(*exponents)
    terms, n = min(highest + 1, math.prod(length + 1 for length in lengths)), sum(lengths)
    work = min(terms, 10**30) * (len(machine) * n * (2e-8 + n * 1e-11) + 2e-5)
    refuse_if_slow(work, "this mean time", _ADVICE)
    _refuse_divergent(machine, lengths, [None] * len(lengths))
    ring = fmpz_mpoly_ctx.get(("x",), "lex")
    pairs = [(ring.gen(0) ** e, 1 - ring.gen(0) ** e) for e in exponents]
    stepping_only = Costs(lambda span: 64 + (span > 1) * 1e12)
    survival = weighted(machine, lengths, pairs, ring.constant(1), True, stepping_only)
    shares = [fmpq(coefficient * scale, e) for (e,), coefficient in survival.terms()]
    # Adding in pairs keeps the denominators small until the end.
    while len(shares) > 1:
        shares = [sum(shares[i : i + 2], fmpq(0)) for i in range(0, len(shares), 2)]
    return to_fraction(sum(shares, fmpq(0)))


class _Least:
    """Adding takes the smaller and multiplying adds, so a machine finds its cheapest path set."""

    def __init__(self, cost: Fraction | float) -> None:
        self.cost = cost

    def __add__(self, other: "_Least") -> "_Least":
        return _Least(min(self.cost, other.cost))

    def __mul__(self, other: "_Least") -> "_Least":
        return _Least(self.cost + other.cost)

    def __sub__(self, other: "_Least") -> "_Least":
        """Only to spell zero, the cost of no path at all, as x - x."""
        return _Least(math.inf)


def _slowest_decay(
    machine: Machine, lengths: Sequence[int], decays: Sequence[Fraction | None]
) -> Fraction | float:
    """The least sum of decays over any path set. None is infinitely fast."""
    free = _Least(Fraction(0))
    pairs = [(_Least(math.inf if decay is None else decay), free) for decay in decays]
    least: _Least = weighted(machine, lengths, pairs, free, True)
    return least.cost


def _refuse_divergent(
    machine: Machine, lengths: Sequence[int], tails: Sequence[Fraction | None]
) -> None:
    power = _slowest_decay(machine, lengths, tails)
    if power == 0:
        raise DivergentMeanError(
            "the MTTF diverges: the system still works when every component has failed. "
            "Is the row shorter than the pattern?"
        )
    if power <= 1:
        raise DivergentMeanError(
            f"the MTTF diverges: with these Pareto lives the reliability falls only like "
            f"t^-{fraction_text(Fraction(power))}, and a finite mean needs a power above 1."
        )


def _mean_on(
    piece: Piece, machine: Machine, lengths: Sequence[int], lives: Sequence[Distribution]
) -> arb:
    gone = [piece.lies_above(life.support()[1]) for life in lives]
    instant = [Fraction(int(each)) for each in gone]
    if _slowest_decay(machine, lengths, instant) > 0:
        return arb(0)

    def survival(t: acb) -> Any:
        splits = {life: life.split_on(piece, t) for life in set(lives)}
        return weighted(machine, lengths, [splits[life] for life in lives], acb(1), True)

    def beyond(t: arb) -> Any:
        if piece.end is not None:
            return to_ball(piece.end) - t
        decays = [
            None if dead else life.heavy_tail() or _below(life.decay(t))
            for life, dead in zip(lives, gone, strict=True)
        ]
        power = _slowest_decay(machine, lengths, decays)
        if power <= 1:
            return arb("inf")
        # Each path set's working components must survive; the others may do anything.
        pairs = [(life.split_on(piece, acb(t))[0].real, arb(1)) for life in lives]
        union = weighted(machine, lengths, pairs, arb(1), True)
        return union * t / to_ball(Fraction(power) - 1)

    return integrate(piece, survival, lambda t: t - to_ball(piece.start or 0), beyond)


def _below(decay: arb) -> Fraction:
    """A short fraction that is at most `decay`, which is not negative."""
    if not decay > 2**-10:
        return Fraction(0)
    return Fraction(int((decay.min(arb(2**20)).lower() * 1024).floor().fmpq()), 1024)
