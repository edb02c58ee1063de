"""Reads the row that a measure is asked about: its segments, and their chances or sources."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactrel.arithmetic.calculus import generators_in
from exactrel.arithmetic.enclosure import Enclosure, enclose, read_digits
from exactrel.arithmetic.irrational import Irrational
from exactrel.arithmetic.kinds import Pair, calculate_closely
from exactrel.arithmetic.probabilities import Probabilities, Role
from exactrel.arithmetic.rings import RING_TYPES, shown
from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.measures.setting import setting
from exactrel.support.errors import InputError
from exactrel.systems.chances import Chances, read_chances
from exactrel.systems.sources import Source

SECOND_METHOD_ROWS = 1 << 13

_DIGITS_FOR_FLOATS = 40


def read_p(p: object, q: object, digits: int = DEFAULT_DIGITS) -> Chances:
    chances = read_chances(p, q)
    if chances.kind == "ring":
        numbers = [each for source in chances.sources for each in source.numbers()]
        for value, name, role in numbers or [(v, "a probability", "chance") for v in chances.given]:
            check_domain(value, name, role)
    if digits != DEFAULT_DIGITS:
        chances = replace(chances, digits=read_digits(digits))
    return _in_plain_floats(chances)


def check_domain(value: Any, name: str, role: Role) -> None:
    """For a formula's own value. Any other was checked as it was read."""
    is_negative = setting().is_negative
    if isinstance(value, RING_TYPES) and role == "positive" and is_negative(value, or_zero=True):
        raise InputError(f"{name} must be positive, but it is {shown(value)}.")
    is_chance = isinstance(value, RING_TYPES) and role == "chance"
    if is_chance and (is_negative(value) or is_negative(1 - value)):
        raise InputError(f"{name} must be between 0 and 1, but it is {shown(value)}.")


def read_row(
    lengths_from: Callable[[object], tuple[int, ...]],
    n: object,
    chances: Chances,
    has_length: bool = False,
) -> tuple[tuple[int, ...], Chances]:
    """The segment lengths, and a chance or a source for each. `has_length`: n may be left out."""
    if n is None and chances.segments == 1 and not has_length:
        raise InputError("give n, the number of components (or the length of each segment).")
    if getattr(n, "shape", ()) and len(chances.given) == 1 and chances.kind == "array":
        raise InputError(
            "a bare array of p is many points, each for all segments. For one p per segment give "
            "list(p); for many points give n as a list."
        )
    if n is None and chances.segments > 1:
        # Only their sum can be wrong.
        lengths_from(chances.segments)
        lengths = (1,) * chances.segments
    else:
        lengths = lengths_from(n)
    chances = chances.for_segments(len(lengths))
    chances.check_memory(lengths)
    return lengths, chances


def from_sources(
    find: Callable[..., Sequence[Any]], chances: Chances, steps: int, *further: tuple[object, str]
) -> list[Any]:
    """Runs `find` on each segment's source in a ring, and gives the kind of number that p is.

    `further` is at most one more number, with its name, which `find` also gets in that ring.
    """
    segments = chances.segments
    for value, name in further:
        chances = _in_plain_floats(chances.with_number(value, name))

    def in_ring(pairs: list[Pair], one: Any) -> Sequence[Any]:
        sources: list[Source] = chances.lifted(pairs, segments)
        return find(sources, *(chances.number_in(pairs) for _ in further))

    return calculate_closely(in_ring, chances, steps)


def in_floats(chances: Chances) -> Chances:
    """The same numbers, for results that are floats."""
    if chances.kind == "sympy":
        raise InputError("floats need a number for every symbol.")
    given = tuple(_close_fraction(v) if isinstance(v, Enclosure) else v for v in chances.given)
    return replace(chances, kind="float", given=given)


def _close_fraction(value: Enclosure) -> Fraction:
    """Its distance from the nearest whole number keeps its digits, and so 1 - p does."""
    if not isinstance(value, Irrational):
        return value.midpoint
    whole = round(value.midpoint)
    rest = enclose(lambda: value.ball() - whole, _DIGITS_FOR_FLOATS)
    return whole + (Fraction(0) if 0 in rest else rest.midpoint)


def are_rational(chances: Probabilities) -> bool:
    """Whether each is a Fraction, or an array of floats that stand for one."""
    return chances.kind in ("exact", "float", "array", "mpmath")


def has_symbols(chances: Probabilities) -> bool:
    return chances.kind == "sympy" or (
        chances.kind == "ring" and bool(generators_in([*chances.given]))
    )


def _in_plain_floats(chances: Chances) -> Chances:
    """A formula is put in floats to see what a plain program would lose."""
    if not (setting().is_formula and chances.kind in ("float", "ring")):
        return chances
    if chances.kind == "ring" and not any(isinstance(v, float) for v in chances.given):
        return chances
    given = tuple(float(v) if isinstance(v, Fraction) else v for v in chances.given)
    return replace(chances, kind="ring", given=given)
