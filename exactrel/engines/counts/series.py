"""Carries the first terms of E[z^X] along a row, in integers or in balls."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from flint import arb_mat, arb_poly, ctx, fmpz, fmpz_mat, fmpz_poly

from exactrel.arithmetic.rings import RATIONALS
from exactrel.engines.cost import Costs, Route, cheapest_route, refuse_if_slow
from exactrel.engines.machine import DROPPED, Moves
from exactrel.engines.memory import COPIES_IN_A_WALK, refuse_if_large
from exactrel.engines.rows import Stretch, Table, advice, in_integers, letters_of, numbers_in, total
from exactrel.engines.transfer import Segment, Vector, cross, step
from exactrel.support.progress import track

_WRAPPED_OPERATION = 6e-7
_MOST_LAYERS = 12
_COPIES_OF_A_REMAINDER = 24
_BRIEF_SECONDS = 2e-3

Crossing = Callable[[Moves, list[Vector], Segment, int], list[Vector]]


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
        is_divided = any(crossing == self._by_remainder for _, crossing in self._routes)
        copies = max(COPIES_IN_A_WALK * len(self._starts), _COPIES_OF_A_REMAINDER * is_divided)
        held = copies * len(self._table) * self._cut_bits(self._size)
        refuse_if_large(held / 8, "this request", advice(self._numbers))
        vectors = [{start: _Cut(self._make([1]), self._terms)} for start in self._starts]
        denominator = fmpz(1)
        for (length, source), (route, crossing) in zip(self._stretches, self._routes, strict=True):
            moves, letters = letters_of(self._table, source, lambda chance, gain: (chance, gain))
            chances = [chance for chance, _ in letters]
            if self._is_exact:
                chances, unit = in_integers(chances)
                denominator *= unit**length
            weights = [
                _Cut(self.gained(gain, chance), self._terms)
                for chance, (_, gain) in zip(chances, letters, strict=True)
            ]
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

    def _route(self, length: int, behind: int) -> tuple[Route, Crossing]:
        states, rows, terms = len(self._table), len(self._starts), self._terms
        routes: list[tuple[Route, Crossing]] = []
        if self._is_exact and length > 4 * (degree := states * terms):
            costs, packed = Costs(self._bits), length * degree
            each = 2e-6 + terms * costs.product(behind + degree, length, 0)
            seconds = (
                1e-4 + 3 * costs.product(packed, packed, 0) + 3 * rows * states * degree * each
            )
            seconds += states**3 * (4e-9 + 7e-12 * states * self._bits(1))
            routes.append((Route(0, seconds), self._by_remainder))
        if not self._is_exact and terms <= _MOST_LAYERS and length > 1:
            single = cheapest_route(states, length, behind, Costs(self._bits, True), rows)
            if single.squarings:
                seconds = single.seconds * math.comb(terms + 1, 2)
                routes.append((Route(single.squarings, seconds), self._by_layers))
        if not routes or routes[0][0].seconds > _BRIEF_SECONDS:
            plain = cheapest_route(states, length, behind, _CutCosts(self._cut_bits), rows)
            routes.append((plain, cross))
        return min(routes, key=lambda route: route[0].seconds)

    def _by_remainder(
        self, moves: Moves, vectors: list[Vector], segment: Segment, _: int
    ) -> list[Vector]:
        """If f is the minimal polynomial of the matrix's first term, then f^terms takes the
        whole matrix to 0. So a power is a remainder modulo that."""
        first = fmpz_mat(len(self._table), len(self._table))
        for move, weight in zip(moves, segment.weights, strict=True):
            for node, target in enumerate(move):
                if target != DROPPED:
                    first[node, target] += weight.kept[0]
        modulus, power, found = first.minpoly() ** self._terms, fmpz_poly([1]), []
        for bit in track(f"{segment.length:b}", "squaring", segment.length.bit_length()):
            power = (power * power).left_shift(int(bit)) % modulus
        factors = power.coeffs()
        for vector in vectors:
            sums: dict[int, Any] = {}
            image = vector
            for factor in factors:
                for node, cut in image.items() if factor else ():
                    sums[node] = sums.get(node, 0) + cut.kept * factor
                image = step(moves, image, segment.weights)
            found.append({node: _Cut(each, self._terms) for node, each in sums.items()})
        return found

    def _by_layers(
        self, moves: Moves, vectors: list[Vector], segment: Segment, squarings: int
    ) -> list[Vector]:
        """With a matrix of balls for each power."""
        size, powers = len(self._table), range(self._terms)

        def layered(rows: int, entries: Iterable[tuple[int, int, _Cut]]) -> list[Any]:
            layers = [arb_mat(rows, size) for _ in powers]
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
