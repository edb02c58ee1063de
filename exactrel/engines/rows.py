"""Carries any reader along a row of any sources, in any ring."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import count
from operator import add
from typing import Any, NamedTuple

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz

from exactrel.arithmetic.calculus import generators_in
from exactrel.arithmetic.rings import RATIONALS, Series, is_zero, polynomials_over
from exactrel.engines.cost import MAX_SECONDS, Costs, cheapest_route, refuse_if_slow
from exactrel.engines.machine import DROPPED, Moves
from exactrel.engines.memory import ALWAYS_FITS, COPIES_IN_A_WALK, refuse_if_large
from exactrel.engines.transfer import Segment, Vector, cross, step
from exactrel.systems.sources import BetaMixture, Independent, Markov, Source

_BALL_TERM_SECONDS = 1e-7
_OBJECT_BITS = 800

Stretch = tuple[int, Source]
Weigh = Callable[[Any, int], Any]
"""Makes a weight from a chance and from what a tally gains with it."""


def unweighted(chance: Any, gain: int) -> Any:
    return chance


class Letter(NamedTuple):
    before: int
    state: int
    gain: int


@dataclass(frozen=True)
class Table:
    """A reader's moves, on nodes that also hold the last component's state if that is needed."""

    letters: tuple[Letter, ...]
    moves: Moves
    nodes: tuple[tuple[int, int], ...]
    """The reader's state, and the last component's or else 0. The first is the start."""

    def __len__(self) -> int:
        return len(self.nodes)

    def weighed(self, weight: Callable[[Letter], Any]) -> tuple[Moves, list[Any]]:
        """The moves of the letters that can occur, which are those not weighed None."""
        kept = [
            (m, w)
            for m, x in zip(self.moves, self.letters, strict=True)
            if (w := weight(x)) is not None
        ]
        return tuple(move for move, _ in kept), [w for _, w in kept]


@lru_cache(maxsize=256)
def table_of(moves: Moves, remembers: bool, gains: Moves | None = None) -> Table:
    nodes, numbers = [(0, 0)], {(0, 0): 0}
    targets: dict[Letter, dict[int, int]] = {}
    for number, (at, before) in enumerate(nodes):
        for state, move in enumerate(moves):
            if move[at] != DROPPED:
                reached = move[at], state * remembers
                if numbers.setdefault(reached, len(nodes)) == len(nodes):
                    nodes.append(reached)
                letter = Letter(before, state, gains[state][at] if gains else 0)
                targets.setdefault(letter, {})[number] = numbers[reached]
    listed = tuple(tuple(to.get(n, DROPPED) for n in range(len(nodes))) for to in targets.values())
    return Table(tuple(targets), listed, tuple(nodes))


def remembers(sources: Iterable[Source]) -> bool:
    return any(source.remembers for source in sources)


def stretches_of(lengths: Iterable[int], sources: Sequence[Source]) -> list[Stretch]:
    """Without empty segments, and with the first component of a chain on its own."""
    stretches = [(n, source) for n, source in zip(lengths, sources, strict=False) if n]
    if stretches and isinstance(chain := stretches[0][1], Markov):
        stretches[:1] = [(1, Independent(chain.start)), (stretches[0][0] - 1, chain)]
    return stretches


def numbers_in(sources: Iterable[Source]) -> list[Any]:
    return [value for source in sources for value, _, _ in source.numbers()]


def total(values: Iterable[Any], zero: Any = 0) -> Any:
    remaining = iter(values)
    return reduce(add, remaining, next(remaining, zero))


def chance_of(letter: Letter, source: Source) -> Any:
    """For a source that steps: an independent one or a chain."""
    if isinstance(source, Markov):
        chances = source.rows[letter.before] if letter.before < source.size else ()
    else:
        assert isinstance(source, Independent)
        chances = source.chances
    return chances[letter.state] if letter.state < len(chances) else 0


def letters_of(table: Table, source: Source, weigh: Weigh = unweighted) -> tuple[Moves, list[Any]]:
    def weight(letter: Letter) -> Any:
        return None if is_zero(chance := chance_of(letter, source)) else weigh(chance, letter.gain)

    return table.weighed(weight)


def carry(table: Table, stretches: Sequence[Stretch], weigh: Weigh = unweighted) -> Vector:
    """The weight of the rows that end at each node."""
    vector, behind = {0: weigh(1, 0)}, 0
    numbers = numbers_in(source for _, source in stretches)
    for length, source in stretches:
        if isinstance(source, BetaMixture):
            mixing = _Mixing(table, source, vector, weigh)
            vector = mixing.settled(
                _crossed(*mixing.letters, mixing.start, length, behind, numbers), length
            )
        else:
            vector = _crossed(*letters_of(table, source, weigh), vector, length, behind, numbers)
        behind += length
    return vector


def each_step(table: Table, stretches: Sequence[tuple[int | None, Source]]) -> Iterator[Vector]:
    """The vector after 0, 1, 2, … components. A length of None never ends."""
    vector: Vector = {0: 1}
    yield vector
    for length, source in stretches:
        mixing = (
            _Mixing(table, source, vector, unweighted) if isinstance(source, BetaMixture) else None
        )
        moves, weights = mixing.letters if mixing else letters_of(table, source)
        inner = mixing.start if mixing else vector
        for done in count(1) if length is None else range(1, length + 1):
            inner = step(moves, inner, weights)
            yield (vector := mixing.settled(inner, done) if mixing else inner)


def advice(numbers: Sequence[Any]) -> str:
    """For a refusal, with only what would help."""
    if generators_in(list(numbers)):
        return "Use a shorter row, or fewer symbols."
    if all(isinstance(each, RATIONALS) for each in numbers):
        return "Use a shorter row, or floats (--float)."
    return "Use a shorter row, or smaller parameters."


def check_steps(table: Table, stretches: Sequence[Stretch]) -> None:
    """Refuses an `each_step` that would take too long."""
    numbers, length = numbers_in(source for _, source in stretches), sum(n for n, _ in stretches)
    mixed = any(isinstance(source, BetaMixture) for _, source in stretches)
    costs = _costs(numbers, [fmpq_poly()] * mixed)
    words = costs.bits(length) / 64
    # Each value is a fraction in its lowest terms, and that takes a gcd.
    each = 1e-6 + 2e-8 * words ** (1 if mixed else 1.5) + 2e-6 * length * mixed
    refuse_if_slow(length * len(table) * each, "this request", advice(numbers))


class _Mixing:
    """Crosses an exchangeable stretch by counting its working components, with a variable."""

    def __init__(self, table: Table, source: BetaMixture, vector: Vector, weigh: Weigh) -> None:
        self._source, self._weigh = source, weigh
        balls = [shape for shape in (source.a, source.b) if isinstance(shape, arb)]
        make = polynomials_over([*vector.values(), weigh(1, 1), *balls])

        def weight(letter: Letter) -> Any:
            plain = weigh(1, letter.gain)
            return make([0, plain] if letter.state == 0 else [plain]) if letter.state < 2 else None

        self.letters = table.weighed(weight)
        self.start = {node: make([value]) for node, value in vector.items()}

    def settled(self, vector: Vector, length: int) -> Vector:
        moments = [self._weigh(moment, 0) for moment in self._source.moments(length)]
        settled = {}
        for node, counted in vector.items():
            pairs = zip(counted.coeffs(), moments, strict=False)
            if terms := [c * moment for c, moment in pairs if not is_zero(c)]:
                settled[node] = total(terms)
        return settled


def _crossed(
    moves: Moves,
    weights: list[Any],
    vector: Vector,
    length: int,
    behind: int,
    numbers: list[Any],
) -> Vector:
    if not (moves and vector):
        return {} if length else vector
    is_rational = all(isinstance(each, RATIONALS) for each in (*weights, *vector.values()))
    costs = _costs(numbers, weights, is_rational)
    route = cheapest_route(len(moves[0]), length, behind, costs)
    seconds = route.seconds * (1 if route.squarings else len(moves) / 2)
    held = COPIES_IN_A_WALK * len(moves[0]) * costs.bits(behind + length) / 8
    if seconds > MAX_SECONDS or held > ALWAYS_FITS:
        refuse_if_slow(seconds, "this request", advice(numbers))
        refuse_if_large(held, "this request", advice(numbers))
    if not is_rational:
        return cross(moves, [vector], Segment(length, weights), route.squarings)[0]
    # Integer weights over a common denominator spare a gcd at every step.
    (whole, unit), (starts, scale) = in_integers(weights), in_integers(vector.values())
    start = dict(zip(vector, starts, strict=True))
    (after,) = cross(moves, [start], Segment(length, whole), route.squarings)
    scale *= unit**length
    return {node: fmpq(weight, scale) for node, weight in after.items() if weight}


def in_integers(values: Iterable[Any]) -> tuple[list[fmpz], fmpz]:
    rationals = list(map(fmpq, values))
    unit = reduce(fmpz.lcm, (each.denominator for each in rationals), fmpz(1))
    return [each.numerator * (unit // each.denominator) for each in rationals], unit


@dataclass(frozen=True, kw_only=True)
class _SeriesCosts(Costs):
    """Each term meets each other one, in Python."""

    inner: Costs
    terms: int | None

    def product(self, span: int, other_span: int, overhead: float) -> float:
        pairs = (self.terms or span + 1) * (self.terms or other_span + 1)
        return pairs * self.inner.product(span, other_span, 2 * overhead)


class _BallPolynomialCosts(Costs):
    """Fast multiplication gains only a factor, as the coefficients differ so much in size."""

    def product(self, span: int, other_span: int, overhead: float) -> float:
        return overhead + _BALL_TERM_SECONDS * (span + other_span + span * other_span / 8)


def _costs(numbers: Sequence[Any], weights: Sequence[Any], is_rational: bool = False) -> Costs:
    """`weights` show what has been wrapped around the sources' numbers."""
    first = next(iter(weights), None)
    if isinstance(first, Series):
        inner, terms = _costs(numbers, list(first.by_power.values())), first.terms
        return _SeriesCosts(
            lambda span: (terms or span + 1) * (inner.bits(span) + _OBJECT_BITS),
            inner=inner,
            terms=terms,
        )
    variables = len({index for value in numbers for index in generators_in(value)})
    denominators = {int(v.denominator) for v in numbers if isinstance(v, fmpq)}
    growth = math.log2(math.lcm(*denominators)) + 1
    fixed = ctx.prec if any(isinstance(value, arb) for value in numbers) else 64
    if not variables and not all(isinstance(value, RATIONALS) for value in numbers):
        growth = 0
    variables += isinstance(first, fmpq_poly | arb_poly)

    def bits(span: int) -> float:
        terms = math.comb(min(span, 10**9) + variables, variables) if span > 1 else 1
        return min(terms, 10**30) * (fixed + span * growth)

    if isinstance(first, arb_poly):
        return _BallPolynomialCosts(bits)
    return Costs(bits, is_rational or any(isinstance(each, arb) for each in weights))
