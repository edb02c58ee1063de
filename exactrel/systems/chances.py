"""Reads a row's p, in which a source may stand for any segment."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any, Self

from flint import arb

from exactrel.arithmetic.enclosure import Enclosure
from exactrel.arithmetic.exponential import divide
from exactrel.arithmetic.irrational import ball_of
from exactrel.arithmetic.kinds import Pair
from exactrel.arithmetic.probabilities import (
    Probabilities,
    as_list,
    listed_chances,
    per_segment,
    read_numbers,
    read_plain_chances,
    widest,
)
from exactrel.arithmetic.rational import to_fmpq
from exactrel.arithmetic.rings import RING_TYPES
from exactrel.arithmetic.rounding import decimal_text
from exactrel.support.errors import InputError, LimitError, counted, excerpt
from exactrel.systems.sources import BetaMixture, Independent, Markov, Source, TwoState
from exactrel.systems.values import is_expression, parse_value

MAX_STATES = 10
"""A state is written as one digit."""

_FLOAT_ROUNDING = 1e-9
_ROUNDED_KINDS = ("float", "array", "mpmath")


def states(*chances: object) -> Source:
    """Independent components, with that chance of each state from 0, which is working."""
    if len(chances) == 1 and isinstance(chances[0], list | tuple):
        chances = tuple(chances[0])
    return _checked(Independent(_values(chances)))


def markov(first: object, after_work: object, after_fail: object = None) -> Source:
    """The chance of working: of the row's first component, and after each kind of neighbour.

    Or, over any number of states, markov(start, rows): the first component's chance of each
    state, and a row of such chances for after each state. The chain crosses change points, and
    does not wrap round a ring.
    """
    if after_fail is not None:
        return _checked(TwoState(_values([first, after_work, after_fail]), "a chance in markov"))
    start = _values(as_list(first, "the start of markov"))
    rows = tuple(_values(as_list(row, "a row of markov")) for row in as_list(after_work, "markov"))
    if len(start) < 2 or {len(rows), *map(len, rows)} != {len(start)}:
        raise InputError(
            "markov takes three chances, markov(first, after_work, after_fail), or a start and "
            "a square matrix of the same size, markov([0.9, 0.1], [[0.9, 0.1], [0.5, 0.5]])."
        )
    return _checked(Markov(start, rows))


def beta_mixture(a: object, b: object) -> Source:
    """One random p, beta distributed with mean a/(a + b), that the segment's components share."""
    return _checked(BetaMixture(*_values([a, b])))


SOURCES: dict[str, Callable[..., Source]] = {
    each.__name__: each for each in (states, markov, beta_mixture)
}


@dataclass(frozen=True)
class Chances(Probabilities):
    """With `sources`, one a segment, `given` holds all their numbers in order."""

    sources: tuple[Source, ...] = ()
    by_component: bool = False
    """Whether a model gave one for each component, whatever segments n names."""

    @property
    def segments(self) -> int:
        return len(self.sources or self.given)

    @property
    def states(self) -> int:
        return max((source.size for source in self.sources), default=2)

    @property
    def is_steady(self) -> bool:
        """Whether each segment has one matrix for all its steps."""
        return not any(isinstance(source, BetaMixture) for source in self.sources)

    def for_segments(self, segments: int) -> Self:
        if not self.sources:
            return super().for_segments(segments)
        sources = per_segment(self.sources, segments, "p")
        return replace(self, given=tuple(self.given) * (segments // self.segments), sources=sources)

    def check_memory(self, lengths: Sequence[int]) -> None:
        """A segment past the last of `lengths` never ends."""
        each = zip(self.sources, chain(lengths, [1]), strict=False)
        for before, source in pairwise(source for source, length in each if length):
            if source.remembers and source.size < before.size:
                raise InputError(
                    f"{excerpt(source)} has {counted(source.size, 'state')}, so it cannot follow a "
                    f"segment with {before.size}."
                )

    def with_number(self, value: object, name: str) -> Self:
        """One more number, which comes last among the pairs, as `number_in` finds it."""
        (value,) = _values([value])
        extra = read_numbers([(value, name, "any")], name)
        kind = widest([self.kind, extra.kind])
        if {self.kind, extra.kind} & {"array", "ball"} - {kind}:
            raise InputError(f"{name} and p are kinds of number that do not mix.")
        bits = self.sympy_bits or extra.sympy_bits
        return replace(self, kind=kind, given=(*self.given, *extra.given), sympy_bits=bits)

    def number_in(self, pairs: Sequence[Pair]) -> Any:
        return pairs[-1][self.are_failures]

    def lifted(self, pairs: Sequence[Pair], segments: int | None = None) -> list[Source]:
        """Each segment's source, with its numbers in the ring of `pairs`."""
        if not self.sources:
            return [Independent(pair) for pair in pairs[:segments]]
        remaining = iter(pairs)
        lifted = [source.with_numbers(remaining) for source in self.sources]
        return list(map(_normalised, lifted)) if self.kind in _ROUNDED_KINDS else lifted

    def as_rationals(self) -> list[Source]:
        """The same in FLINT's, for exact chances or for floats, each of which is a rational."""
        return self.lifted([self.ordered(x, 1 - x) for x in map(to_fmpq, self.given)])


def read_chances(p: object, q: object) -> Chances:
    if isinstance(p, Chances):
        return p
    name, listed = listed_chances(p, q)
    if plain := read_plain_chances(listed, name):
        return Chances(**vars(plain))
    values = _values(listed)
    sources: tuple[Source, ...] = ()
    if any(isinstance(value, Source) for value in values):
        if name == "q":
            raise InputError("a source describes the chances of working, so give it as p.")
        sources = tuple(v if isinstance(v, Source) else TwoState((v,)) for v in values)
        numbers = read_numbers([each for source in sources for each in source.numbers()], name)
    else:
        numbers = read_numbers([(value, name, "chance") for value in values], name)
    return Chances(**vars(numbers), sources=sources)


def _values(given: Sequence[Any]) -> tuple[Any, ...]:
    def value(each: Any) -> Any:
        is_typed = isinstance(each, str) and is_expression(each)
        return parse_value(each, SOURCES) if is_typed else each

    return tuple(map(value, given))


def _checked(source: Source) -> Source:
    if not 2 <= source.size <= MAX_STATES:
        kind = LimitError if source.size > MAX_STATES else InputError
        raise kind(f"a source has 2 to {MAX_STATES} states; this one has {source.size}.")
    for value, name, _ in source.numbers():
        if isinstance(value, list | tuple | Source):
            raise InputError(f"{name} must be one number; got {excerpt(value)}.")
    read = read_numbers(source.numbers(), "a source")
    if source.totals():
        for chances in source.with_numbers((value, None) for value in read.given).totals():
            _check_total(chances, is_rounded=read.kind in _ROUNDED_KINDS)
    return source


def _check_total(chances: Sequence[Any], is_rounded: bool) -> None:
    total: Any
    if any(isinstance(each, RING_TYPES) for each in chances):
        total = sum(_as_flint(each) for each in chances)
        is_one = 1 in total if isinstance(total, arb) else total - 1 == 0
    elif any(isinstance(each, Enclosure) for each in chances):
        total = sum(map(ball_of, chances), arb(0))
        is_one = total.overlaps(arb(1, is_rounded * _FLOAT_ROUNDING))
    elif is_rounded:
        import numpy as np

        total = sum(float(each) if isinstance(each, Fraction) else each for each in chances)
        is_one = bool(np.all(np.abs(total - 1) <= _FLOAT_ROUNDING))
    else:
        total = sum(chances)
        if hasattr(total, "expand"):
            # Free symbols are taken on trust. A sum of numbers may be 1 without looking it.
            total = total.expand()
            is_one = not total.is_number or abs((total - 1).evalf(30)) < 1e-25
        else:
            is_one = total == 1
    if not is_one:
        raise InputError(
            f"the chances of the states must add up to 1, but {excerpt(_listed(chances), 60)} "
            f"add up to {excerpt(total)}. The last can be written as 1 minus the others."
        )


def _as_flint(value: Any) -> Any:
    return to_fmpq(value) if isinstance(value, Fraction) else value


def _listed(values: Sequence[Any]) -> str:
    return ", ".join(decimal_text(v, 6) if isinstance(v, Fraction) else str(v) for v in values)


def _normalised(source: Source) -> Source:
    """Floats that nearly add up to 1 would leak chance at every step."""

    def scaled(chances: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(divide(chance, sum(chances)) for chance in chances)

    if isinstance(source, Markov):
        return Markov(scaled(source.start), tuple(map(scaled, source.rows)))
    return Independent(scaled(source.chances)) if isinstance(source, Independent) else source
