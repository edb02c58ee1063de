"""Carries the first terms of E[z^X] along a row, in integers or in balls."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from flint import arb_mat, arb_poly, ctx, fmpz, fmpz_mat, fmpz_poly

from exactrel.arithmetic.rings import RATIONALS
from exactrel.engines.cost import Costs, Route, cheapest_route, refuse_if_slow
from exactrel.engines.machine import DROPPED, Moves
from exactrel.engines.memory import COPIES_IN_A_WALK, refuse_if_large
from exactrel.engines.rows import Stretch, Table, advice, in_integers, letters_of, numbers_in, total
from exactrel.engines.transfer import Segment, Vector, cross
from exactrel.support.progress import track

_WRAPPED_OPERATION = 6e-7
_MOST_LAYERS = 12


class _Cut:
    """A polynomial that drops its higher terms."""

    __slots__ = ("kept", "terms")

    def __init__(self, kept: Any, terms: int) -> None:
        self.kept, self.terms = kept, terms

    def __add__(self, other: "_Cut") -> "_Cut":
        return _Cut(self.kept + other.kept, self.terms)

    def __mul__(self, other: "_Cut") -> "_Cut":
        product = self.kept * other.kept
        is_long = product.length() > self.terms
        return _Cut(product.truncate(self.terms) if is_long else product, self.terms)


class _CutCosts(Costs):
    def product(self, span: int, other_span: int, overhead: float) -> float:
        return super().product(span, other_span, _WRAPPED_OPERATION) * 2


class SeriesWalk:
    """The powers are of z, or with `about_one` of z - 1. No source may be a mixture.

    A row of m components has a count of at most about m/`spacing`.
    """

    def __init__(
        self,
        table: Table,
        stretches: Sequence[Stretch],
        starts: Sequence[int],
        terms: int,
        about_one: bool = False,
        spacing: int = 1,
    ) -> None:
        self._table, self._stretches, self._starts = table, stretches, starts
        self._terms, self._about_one, self._spacing = terms, about_one, spacing
        self._numbers = numbers_in(source for _, source in stretches)
        self._is_exact = all(isinstance(each, RATIONALS) for each in self._numbers)
        self._make: Any = fmpz_poly if self._is_exact else arb_poly
        self._growth, self._size = 0.0, sum(length for length, _ in stretches)
        if self._is_exact:
            bits = (n * math.log2(int(in_integers(numbers_in([s]))[1])) for n, s in stretches)
            self._growth = 0.1 + sum(bits) / max(self._size, 1)
        self._routes, behind = [], 0
        for length, _ in stretches:
            self._routes.append(self._route(length, behind))
            behind += length
        self.seconds = sum(route.seconds for route, _ in self._routes)

    def gained(self, gain: int, weight: Any = 1) -> Any:
        """The polynomial for z^gain."""
        if self._about_one:
            return self._make([weight * math.comb(gain, j) for j in range(self._terms)])
        return self._make([weight]).left_shift(min(gain, self._terms)).truncate(self._terms)

    def run(self) -> tuple[list[Vector], Any]:
        """From each start, the polynomial at each node; and their denominator."""
        refuse_if_slow(self.seconds, "this request", advice(self._numbers))
        held = COPIES_IN_A_WALK * len(self._table) * len(self._starts) * self._cut_bits(self._size)
        refuse_if_large(held / 8, "this request", advice(self._numbers))
        vectors = [{start: _Cut(self._make([1]), self._terms)} for start in self._starts]
        denominator = fmpz(1)
        for (length, source), (route, by_layers) in zip(self._stretches, self._routes, strict=True):
            moves, letters = letters_of(self._table, source, lambda chance, gain: (chance, gain))
            chances = [chance for chance, _ in letters]
            if self._is_exact:
                chances, unit = in_integers(chances)
                denominator *= unit**length
            weights = [
                _Cut(self.gained(gain, chance), self._terms)
                for chance, (_, gain) in zip(chances, letters, strict=True)
            ]
            crossing = self._by_layers if by_layers else cross
            vectors = crossing(moves, vectors, Segment(length, weights), route.squarings)
        return [{node: cut.kept for node, cut in each.items()} for each in vectors], denominator

    def along(self, ends: dict[int, dict[int, int]]) -> tuple[Any, Any]:
        """The sum over the paths to those ends, each with its closing gain; and its denominator."""
        vectors, denominator = self.run()
        parts = (
            vector[node] * self.gained(gain) if gain else vector[node]
            for vector, gains in zip(vectors, ends.values(), strict=True)
            for node, gain in gains.items()
            if node in vector
        )
        return total(parts, self._make([])).truncate(self._terms), denominator

    def _bits(self, span: int) -> float:
        return 64 + span * self._growth if self._is_exact else ctx.prec

    def _cut_bits(self, span: int) -> float:
        return min(self._terms, span // self._spacing + 1) * self._bits(span)

    def _route(self, length: int, behind: int) -> tuple[Route, bool]:
        states, rows = len(self._table), len(self._starts)
        plain = cheapest_route(states, length, behind, _CutCosts(self._cut_bits), rows)
        if self._terms <= _MOST_LAYERS and length > 1:
            single = cheapest_route(states, length, behind, Costs(self._bits, True), rows)
            seconds = single.seconds * math.comb(self._terms + 1, 2)
            if single.squarings and seconds < plain.seconds:
                return Route(single.squarings, seconds), True
        return plain, False

    def _by_layers(
        self, moves: Moves, vectors: list[Vector], segment: Segment, squarings: int
    ) -> list[Vector]:
        """With a FLINT matrix for each power."""
        matrix: Any = fmpz_mat if self._is_exact else arb_mat
        size, powers = len(self._table), range(self._terms)

        def layered(rows: int, entries: Iterable[tuple[int, int, _Cut]]) -> list[Any]:
            layers = [matrix(rows, size) for _ in powers]
            for row, column, cut in entries:
                for layer, coefficient in zip(layers, cut.kept.coeffs(), strict=False):
                    layer[row, column] += coefficient
            return layers

        def times(left: list[Any], right: list[Any]) -> list[Any]:
            return [total(left[i] * right[j - i] for i in range(j + 1)) for j in powers]

        letters = zip(moves, segment.weights, strict=True)
        power = layered(
            size, ((s, t, w) for move, w in letters for s, t in enumerate(move) if t != DROPPED)
        )
        block = layered(
            len(vectors), ((i, *entry) for i, each in enumerate(vectors) for entry in each.items())
        )
        for bit in track(range(squarings), "squaring", squarings):
            if segment.length >> bit & 1:
                block = times(block, power)
            power = times(power, power)
        for _ in range(segment.length >> squarings):
            block = times(block, power)
        return [
            {
                node: _Cut(polynomial, self._terms)
                for node in range(size)
                if (polynomial := self._make([layer[row, node] for layer in block])).length()
            }
            for row in range(len(vectors))
        ]
