"""A reliability polynomial as one matrix of univariate polynomials per segment."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from operator import mul
from typing import Any, Literal, Protocol

from flint import fmpz, fmpz_mat, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from exactrel.engines.cost import Costs, Route, cheapest_route, refuse_if_slow
from exactrel.engines.expansions import Dense, Expansion, Sparse, univariate
from exactrel.engines.layers import layers_of
from exactrel.engines.machine import DROPPED, Machine
from exactrel.engines.memory import COPIES_IN_A_WALK, refuse_if_large
from exactrel.engines.transfer import Segment, cross, weight_at_end
from exactrel.support.errors import LimitError
from exactrel.support.progress import track

Form = Literal["p", "q", "paths"]
"""The variable: p, q, or one whose exponent counts the working components of a path set."""

MAX_TERMS = 20_000_000
MAX_POLYNOMIAL_BYTES = 2_500_000_000

_WEIGHTS: dict[Form, tuple[list[int], list[int]]] = {
    "p": ([0, 1], [1, -1]),
    "q": ([1, -1], [0, 1]),
    "paths": ([0, 1], [1]),
}
_COSTS = Costs(lambda span: (span + 1) * (span + 64) if span > 1 else 64)
_ADVICE = "Use shorter segments, or ask for the reliability at given p."
_X_LESS_1 = fmpz_poly([-1, 1])
_SHORT, _LONG = 12, 300
_SPARSE = 0.01
_TERMS_AT_ONCE = 200_000


class Substitutable(Protocol):
    def substitute(self, powers: Sequence[Sequence[Any]], zero: Any) -> Any:
        """The value when each x^j of segment i is replaced by `powers[i][j]`, in any ring."""


@dataclass(frozen=True)
class Factors:
    """The polynomial is the product of `matrices`, from state 0 to state 0."""

    matrices: tuple[dict[int, dict[int, fmpz_poly]], ...]
    lengths: Sequence[int]

    def expand(self) -> Expansion:
        """Multiplies the factors out."""
        first, *others = self.lengths
        is_long = others and min(first, sum(others) / len(others)) >= _SHORT
        if not all(any(matrix.values()) for matrix in self.matrices):
            return Dense(self.lengths, [])
        if is_long and self._density() > _SPARSE:
            return Dense(self.lengths, list(self._in_matrices()))
        ring = fmpz_mpoly_ctx.get(("x", len(self.matrices)), "lex")
        tail = {0: ring.constant(1)}
        for index in track(range(len(self.matrices))[::-1], "expanding", len(self.matrices)):
            joined = {}
            for state, row in self.matrices[index].items():
                products = (_lifted(entry, index, ring) * tail[t] for t, entry in row.items())
                joined[state] = next(products, None) or ring.constant(0)
                for product in products:
                    joined[state].iadd(product)
            tail = joined
        return Sparse(tail[0])

    def _density(self) -> float:
        """About the share of the possible terms that a product of entries has."""
        share = 1.0
        for matrix, length in zip(self.matrices, self.lengths, strict=True):
            entries = [entry for row in matrix.values() for entry in row.values()]
            some = entries[:: len(entries) // 3 + 1]
            share *= max(sum(map(bool, entry.coeffs())) for entry in some) / (length + 1)
        return share

    def _in_matrices(self) -> Iterator[tuple[int, fmpz_mat]]:
        """A sum over states, of a polynomial times one in later variables, is a matrix product."""

        def listed(entry: fmpz_poly, index: int) -> list[Any]:
            return [0] * (self.lengths[index] - entry.degree()) + entry.coeffs()[::-1]

        def factors(row: dict[int, fmpz_poly], index: int) -> tuple[fmpz_mat, fmpz_mat]:
            own = fmpz_mat([listed(entry, index) for entry in row.values()])
            return own.transpose(), fmpz_mat([tail[target] for target in row])

        tail = {state: listed(row[0], -1) for state, row in self.matrices[-1].items()}
        for index in range(len(self.matrices) - 2, 0, -1):
            nothing = [0] * math.prod(n + 1 for n in self.lengths[index:])
            tail = {
                state: mul(*factors(row, index)).entries() if row else nothing
                for state, row in track(self.matrices[index].items(), "states", len(tail))
            }
        left, right = factors(self.matrices[0][0], 0)
        rows, step = left.tolist(), max(_TERMS_AT_ONCE // right.ncols(), 1)
        for first in track(range(0, len(rows), step), "expanding", len(rows) / step):
            yield first * right.ncols(), fmpz_mat(rows[first : first + step]) * right

    def substitute(self, powers: Sequence[Sequence[Any]], zero: Any) -> Any:
        tail = {0: zero + 1}
        for matrix, values in zip(self.matrices[::-1], powers[::-1], strict=True):
            tail = {
                state: sum(
                    (
                        tail[target]
                        * sum(int(c) * values[j] for j, c in enumerate(entry.coeffs()) if c)
                        for target, entry in row.items()
                    ),
                    zero,
                )
                for state, row in matrix.items()
            }
        return tail.get(0, zero)


def factorise(machine: Machine, lengths: Sequence[int], form: Form, works: bool = True) -> Factors:
    """The reliability polynomial, or the unreliability polynomial, unexpanded."""
    weights = [fmpz_poly(coefficients) for coefficients in _WEIGHTS[form]]
    _check_factoring(machine, lengths)

    @cache
    def across(entries: tuple[int, ...], length: int) -> dict[int, dict[int, fmpz_poly]]:
        route = cheapest_route(len(machine), length, 0, _COSTS, rows=len(entries))
        starts: list[dict[int, Any]] = [{state: fmpz_poly([1])} for state in entries]
        rows = cross(machine.towards(works), starts, Segment(length, weights), route.squarings)
        return dict(zip(entries, rows, strict=True))

    matrices, entries = [], tuple[int, ...]([0])
    for length in lengths[:-1]:
        matrices.append(across(entries, length))
        entries = tuple(sorted({target for row in matrices[-1].values() for target in row}))
    ends = _to_the_end(machine, entries, lengths[-1], form, works) if entries else []
    last = {state: {0: end} for state, end in zip(entries, ends, strict=True)}
    return Factors((*matrices, last), lengths)


def one_segment(machine: Machine, size: int, form: Form) -> Expansion:
    return univariate(_to_the_end(machine, [0], size, form, True)[0])


def reflected(polynomial: fmpz_poly, degree: int) -> fmpz_poly:
    """With the powers from 0 to that degree in the opposite order."""
    return fmpz_poly(polynomial.coeffs()[::-1]).left_shift(degree - polynomial.degree())


def _to_the_end(
    machine: Machine, entries: Sequence[int], size: int, form: Form, works: bool
) -> list[fmpz_poly]:
    """From each of those states, the polynomial of the rows that end with that verdict."""
    if machine.lost(works) is None and machine.lost(not works) is not None:
        # Fewer rows avoid a pattern than have it, and they have fewer marks.
        every = fmpz_poly([1, 1]) ** size if form == "paths" else fmpz_poly([1])
        return [every - other for other in _to_the_end(machine, entries, size, form, not works)]
    on_work, on_fail = machine.towards(works)
    by_failed = on_fail.count(DROPPED) >= on_work.count(DROPPED)
    found = []
    for counts in _path_counts(machine, entries, size, works, by_failed):
        # A change of variable gives the other forms. It starts from counts by the other letter.
        counts = counts if by_failed == (form != "q") else reflected(counts, size)
        found.append(reflected(counts if form == "paths" else counts(_X_LESS_1), size))
    return found


def _path_counts(
    machine: Machine, entries: Sequence[int], size: int, works: bool, by_failed: bool
) -> Iterator[fmpz_poly]:
    """By the number failed, or working. They are summed as the digits of one integer, which is
    several times quicker than a polynomial of that many integers."""
    squarings = _packed_route(machine, size, len(entries)).squarings
    layers = [] if squarings else list(layers_of(machine, entries, size))[::-1]
    one, is_decided_early = fmpz(1), machine.lost(not works) is not None

    def packed(bits: int) -> list[Any]:
        if not layers:
            weights = (one, one << bits) if by_failed else (one << bits, one)
            starts: list[dict[int, Any]] = [{state: one} for state in entries]
            rows = cross(machine.towards(works), starts, Segment(size, weights), squarings)
            return [weight_at_end(machine, row, works, 0) for row in rows]
        values: list[Any] = [one, 0] if works else [0, one]
        lost, end = int(works), one
        for ups, downs in track(layers, "components", size):
            end = end + (end << bits) if is_decided_early else end
            both = zip(ups, downs, strict=True) if by_failed else zip(downs, ups, strict=True)
            own = [values[a] if b == lost else values[a] + (values[b] << bits) for a, b in both]
            values = [end, 0, *own] if works else [0, end, *own]
        return values[2:]

    # No count passes the sum of them all.
    width = (size if size < _LONG else max(packed(0)).bit_length()) // 8 + 1
    for value in map(int, packed(8 * width)):
        digits = value.to_bytes(value.bit_length() // 8 + 1, "little")
        places = range(0, len(digits), width)
        yield fmpz_poly([int.from_bytes(digits[i : i + width], "little") for i in places])


def _packed_route(machine: Machine, size: int, rows: int) -> Route:
    stepping = size * len(machine) * (3e-7 + size**2 * 1e-11)
    powers = cheapest_route(len(machine), size, 0, Costs(lambda span: span * size, True), rows)
    return powers if powers.squarings and powers.seconds < stepping else Route(0, stepping)


def check_size(lengths: Sequence[int]) -> None:
    terms = math.prod(length + 1 for length in lengths)
    if terms > MAX_TERMS or terms * (sum(lengths) + 64) // 8 > MAX_POLYNOMIAL_BYTES:
        raise LimitError(
            f"the expanded polynomial is too large: it may have 10^{math.log10(terms):.1f} terms "
            f"of {sum(lengths):,} bits, and the limits are {MAX_TERMS:,} terms and "
            f"{MAX_POLYNOMIAL_BYTES / 1e9} GB. {_ADVICE}"
        )
    refuse_if_large(terms * (sum(lengths) + 256) / 6, "this polynomial", _ADVICE)


def check_expandable(machine: Machine, lengths: Sequence[int]) -> None:
    check_size(lengths)
    joining = len(machine) * math.prod(n + 1 for n in lengths) * 5e-8 * (len(lengths) > 1)
    _check_factoring(machine, lengths, joining)


def _check_factoring(machine: Machine, lengths: Sequence[int], seconds: float = 0) -> None:
    """The first segment is entered at one state, the last is left at one, and the others at all."""
    states, sizes = len(machine), []
    for index, length in enumerate(lengths):
        rows = states if index else 1
        if index < len(lengths) - 1:
            seconds += cheapest_route(states, length, 0, _COSTS, rows).seconds
        else:
            seconds, rows = seconds + _packed_route(machine, length, rows).seconds, 1
        sizes.append(rows * states * _COSTS.bits(length) / 8)
    refuse_if_slow(seconds, "this polynomial", _ADVICE)
    refuse_if_large(sum(sizes) + (COPIES_IN_A_WALK - 1) * max(sizes), "this polynomial", _ADVICE)


def _lifted(polynomial: fmpz_poly, index: int, ring: fmpz_mpoly_ctx) -> fmpz_mpoly:
    before, after = (0,) * index, (0,) * (ring.nvars() - index - 1)
    return ring.from_dict(
        {(*before, power, *after): c for power, c in enumerate(polynomial.coeffs()) if c}
    )
