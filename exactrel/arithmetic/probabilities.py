"""Users' probabilities: checked, and sorted by the kind of number that the result must be."""

import numbers
import re
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, repeat, starmap
from typing import Any, Literal, Self, get_args

from exactrel.arithmetic.enclosure import Enclosure
from exactrel.arithmetic.foreign import (
    chances_in,
    in_full,
    is_instance,
    refuse_table,
    without_floats,
)
from exactrel.arithmetic.rational import complement
from exactrel.arithmetic.reading import read_integer, read_number, read_positive, read_probability
from exactrel.arithmetic.rings import RING_TYPES
from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.support.errors import InputError, counted, excerpt

Kind = Literal["exact", "float", "array", "mpmath", "ball", "sympy", "ring"]
"""A "ball" is an Enclosure, and a "ring" a value of the formula that calls a measure."""

Role = Literal["chance", "positive", "any"]

_WIDENING: tuple[Kind, ...] = get_args(Kind)
_LONG_LIST = 32
_PLAIN_TEXT = re.compile(r"[0-9]{1,50}(\.[0-9]{1,50}|/[1-9][0-9]{0,50})?")


@dataclass(frozen=True)
class Floats(Sequence[Any]):
    """Reads as a tuple of Fractions, which are made only if an engine needs them."""

    values: tuple[float, ...]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: Any) -> Any:
        found = self.values[index]
        return tuple(map(Fraction, found)) if isinstance(index, slice) else Fraction(found)

    def __iter__(self) -> Iterator[Fraction]:
        return map(Fraction, self.values)

    @cached_property
    def array(self) -> Any:
        import numpy as np

        return np.frombuffer(struct.pack(f"{len(self)}d", *self.values))


@dataclass(frozen=True)
class Probabilities:
    """One value per segment. Each is a Fraction, or a value of its kind.

    They are kept as given, p or q, since the complement of a tiny float is not a float.
    """

    kind: Kind
    given: Sequence[Any]
    are_failures: bool
    sympy_bits: int | None = None
    """Set if SymPy Floats were given. They are worked as mpmath numbers of this precision."""
    digits: int = DEFAULT_DIGITS
    """For a result that is an Enclosure."""

    def pairs(self) -> list[tuple[Fraction, Fraction]]:
        """The exact (p, q) of each segment, for the kinds that are single numbers."""
        if len(self.given) < _LONG_LIST:
            return [self.ordered(value, complement(value)) for value in self.given]
        # A long row often repeats a few objects.
        given = tuple(self.given)
        distinct = dict(zip(map(id, given), given, strict=True))
        pairs = {key: self.ordered(value, complement(value)) for key, value in distinct.items()}
        return list(map(pairs.__getitem__, map(id, given)))

    def ordered(self, given: Any, other: Any) -> tuple[Any, Any]:
        """(p, q), from a given value and its complement."""
        return (other, given) if self.are_failures else (given, other)

    def for_segments(self, segments: int) -> Self:
        """One value for each of that many segments."""
        if len(self.given) == segments:
            return self
        given = per_segment(self.given, segments, "q" if self.are_failures else "p")
        return replace(self, given=given)


def listed_chances(p: object, q: object) -> tuple[str, list[Any]]:
    """Which of the two was given, and its values."""
    if (p is None) == (q is None):
        raise InputError(
            "give either p (the chance to work) or q (the chance to fail), not both."
            if p is not None
            else "give p (the chance to work) or q (the chance to fail)."
        )
    name, given = ("p", p) if q is None else ("q", q)
    values: list[Any] = [given] if _is_array(given) else as_list(given, name)
    if not values:
        raise InputError(f"{name} is empty. Give one value per segment, or one for all.")
    return name, values


def read_plain_chances(values: Sequence[Any], name: str) -> Probabilities | None:
    """Floats, Fractions or decimals, in a fraction of the time of reading them one by one. None for
    any other list, or one with an error for `read_numbers` to name."""
    kinds = set(map(type, values))
    if all(issubclass(kind, float) for kind in kinds):
        floats = Floats(tuple(values if kinds == {float} else map(float, values)))
        if len(values) < _LONG_LIST:
            is_valid = all(0 <= value <= 1 for value in floats.values)
            return Probabilities("float", tuple(floats), name == "q") if is_valid else None
        is_valid = floats.array.min() >= 0 and floats.array.max() <= 1
        return Probabilities("float", floats, name == "q") if is_valid else None
    if kinds == {str} and all(map(_PLAIN_TEXT.fullmatch, texts := set(values))):
        values = list(map({text: Fraction(text) for text in texts}.__getitem__, values))
    elif kinds != {Fraction}:
        return None
    is_valid = all(0 <= top <= bottom for top, bottom in map(Fraction.as_integer_ratio, values))
    return Probabilities("exact", tuple(values), name == "q") if is_valid else None


def read_numbers(named: Sequence[tuple[Any, str, Role]], name: str) -> Probabilities:
    """Each value has its own name and role. `name` is that of them all."""
    if all(role == "chance" for _, _, role in named) and (
        plain := read_plain_chances([value for value, _, _ in named], name)
    ):
        return plain
    kinds = [_kind_of(value) for value, _, _ in named]
    kind = widest(kinds)
    bits = [value._prec for value, _, _ in named if is_instance(value, "sympy", "Float")]
    if "array" in kinds and kind != "array":
        raise InputError(f"{name} mixes NumPy arrays with {'sympy' if bits else kind} values.")
    if "ball" in kinds and kind != "ball":
        raise InputError(f"{name} mixes enclosures with symbols. Use SymPy's numbers with those.")
    checked = tuple(_checked(own, *each) for own, each in zip(kinds, named, strict=True))
    if bits and all(isinstance(value, Fraction) for value in checked):
        return Probabilities("mpmath", checked, name == "q", max(bits))
    return Probabilities(kind, checked, are_failures=name == "q")


def widest(kinds: Iterable[Kind]) -> Kind:
    return max(kinds, key=_WIDENING.index)


def per_segment(values: Sequence[Any], segments: int, name: str) -> tuple[Any, ...]:
    if len(values) not in (1, segments):
        raise InputError(
            f"n has {counted(segments, 'segment')} but {name} has {counted(len(values), 'value')}. "
            "Give one value per segment, or one for all."
        )
    return tuple(values) * (segments // len(values))


def per_component(values: Sequence[Any], lengths: Sequence[int]) -> list[Any]:
    """Each segment's value, once for each of its components."""
    if len(values) == len(lengths) == lengths.count(1):
        return list(values)
    return list(chain.from_iterable(starmap(repeat, zip(values, lengths, strict=True))))


def read_lengths(n: object) -> tuple[int, ...]:
    """Segment lengths, from one or a list. A segment may be empty."""
    listed = as_list(n, "n")
    if set(map(type, listed)) == {int} and all(0 <= each < 1 << 63 for each in set(listed)):
        return tuple(listed)
    return tuple(read_integer(length, "a segment length in n") for length in listed)


def as_list(given: object, name: str) -> list[Any]:
    """The items of a sequence, or the one item that was given alone."""
    if type(given) in (int, float, Fraction):
        return [given]
    if type(given) is list:
        return given.copy()
    if isinstance(given, Set | Mapping):
        raise InputError(f"{name} needs an order: give a list.")
    refuse_table(given, name)
    is_scalar = (
        isinstance(given, (str, bytes, bytearray, *RING_TYPES)) or getattr(given, "ndim", None) == 0
    )
    return list(given) if isinstance(given, Iterable) and not is_scalar else [given]


def _is_array(value: object) -> bool:
    return is_instance(value, "numpy", "ndarray")


def _kind_of(value: Any) -> Kind:
    if isinstance(value, RING_TYPES):
        return "ring"
    if isinstance(value, Enclosure):
        return "ball"
    if _is_array(value):
        return "array"
    if is_instance(value, "sympy", "Float") or is_instance(value, "mpmath", "mpf"):
        return "mpmath"
    if is_instance(value, "sympy", "Expr"):
        return "sympy"
    inexact = isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)
    return "float" if inexact else "exact"


def _checked(kind: Kind, value: Any, name: str, role: Role) -> Any:
    def check(low: Any, high: Any) -> None:
        if (role == "chance" and not (high >= 0 and low <= 1)) or (
            role == "positive" and not high > 0
        ):
            wanted = "between 0 and 1" if role == "chance" else "positive"
            raise InputError(f"{name} must be {wanted}; got {excerpt(value)}.")

    if kind == "ring":
        return value
    if kind == "ball":
        check(value.lower, value.upper)
        return value
    if kind == "array" and role == "chance":
        return chances_in(value, name)
    if kind == "array":
        for each in value.flat:
            _checked("float", each, name, role)
        return value.astype(float)
    if kind == "sympy" and not (value := without_floats(value)).is_Rational:
        if not value.is_commutative or (value.is_number and not value.is_real):
            raise InputError(f"{name} must be a real number or a list; got {excerpt(value)}.")
        if value.is_number:
            check(value, value)
        return value
    if getattr(value, "ndim", 0):
        raise InputError(f"{name} holds a {type(value).__name__}. Give a NumPy array in its place.")
    if (exact := in_full(value, name)) is not value:
        check(exact, exact)
    read = {"chance": read_probability, "positive": read_positive, "any": read_number}[role]
    return read(exact, name)
