"""The transfer-matrix engine: carries a weight per machine state along the row.

It needs only + and *, so it runs in every arithmetic. With probabilities for weights it adds
only non-negative terms, so a tiny result keeps its digits.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain, repeat
from operator import add, itemgetter, mul
from typing import Any, NamedTuple

from flint import arb, arb_mat, fmpz, fmpz_mat

from exactrel.engines import characteristic
from exactrel.engines.cost import Costs, cheapest_route
from exactrel.engines.machine import DROPPED, Machine, Moves
from exactrel.support.progress import track

Vector = dict[int, Any]
"""A weight for each state that has one."""

_WIDE_VECTOR = 24
_WORTH_NUMPY = 10_000
"""In states times components."""
_MANY_SEGMENTS = 100
_FIXED_SIZE = Costs()


class Segment(NamedTuple):
    length: int
    weights: Sequence[Any]
    """One for each letter."""


def total_weight(
    machine: Machine, segments: Sequence[Segment], one: Any, works: bool, costs: Costs = _FIXED_SIZE
) -> Any:
    """The summed weight of the rows in which the system works, or of those in which it fails."""
    moves = machine.towards(works)
    vector: Vector = {} if machine.lost(works) == 0 else {0: one}
    behind = 0
    if len(segments) > _MANY_SEGMENTS and _is_stepped(len(machine), segments, costs):
        return weight_at_end(machine, stepped(moves, vector, segments), works, one - one)
    for segment in track(segments, "segments", len(segments)) if len(segments) > 99 else segments:
        route = cheapest_route(len(machine), segment.length, behind, costs)
        (vector,) = cross(moves, [vector], segment, route.squarings)
        behind += segment.length
    return weight_at_end(machine, vector, works, one - one)


def _is_stepped(states: int, segments: Sequence[Segment], costs: Costs) -> bool:
    return not cheapest_route(states, max(length for length, _ in segments), 0, costs).squarings


def stepped(moves: Moves, vector: Vector, segments: Sequence[Segment]) -> Vector:
    """NumPy takes over once many states have a weight, if enough of the row is left."""
    size = sum(length for length, _ in segments)
    row: Iterator[Any] = chain.from_iterable(repeat(weights, n) for n, weights in segments)
    row = track(row, "components", size) if size > 999 else row
    for left in range(size, 0, -1):
        if len(vector) >= _WIDE_VECTOR and len(vector) * left >= _WORTH_NUMPY:
            numbers = chain(vector.values(), *(weights for _, weights in segments))
            if set(map(type, numbers)) in ({float}, {int}, {fmpz}, {arb}):
                from exactrel.engines.wide import along_wide

                return along_wide(moves, vector, row)
            break
        vector = step(moves, vector, next(row))
    for weights in row:
        vector = step(moves, vector, weights)
    return vector


def estimate_seconds(states: int, lengths: Sequence[int], costs: Costs) -> float:
    if len(lengths) > _MANY_SEGMENTS:
        counts, behind = Counter(lengths).items(), sum(lengths) // 2
        return sum(m * cheapest_route(states, n, behind, costs).seconds for n, m in counts)
    each = zip(lengths, accumulate(lengths, initial=0), strict=False)
    return sum(cheapest_route(states, n, behind, costs).seconds for n, behind in each)


def weight_at_end(machine: Machine, vector: Vector, works: bool, zero: Any) -> Any:
    return sum((weight for s, weight in vector.items() if machine.works[s] == works), zero)


def cross(moves: Moves, vectors: list[Vector], segment: Segment, squarings: int) -> list[Vector]:
    """Each vector after the segment."""
    kinds = set(map(type, segment.weights))
    is_whole = kinds == {fmpz} and len(vectors) == 1
    is_whole = is_whole and characteristic.is_quicker(len(moves[0]), segment.length)
    if is_whole and vectors[0] and set(map(type, vectors[0].values())) <= {int, fmpz}:
        states, matrix, block = _in_flint(moves, vectors, segment, fmpz_mat)
        weights = characteristic.times_power(block, matrix, segment.length).entries()
        return [dict(zip(states, weights, strict=True))]
    if squarings and (arb in kinds or kinds == {fmpz}):
        matrices = arb_mat if arb in kinds else fmpz_mat
        return _cross_by_flint_powers(moves, vectors, segment, squarings, matrices)
    if squarings:
        return _cross_by_sparse_powers(moves, vectors, segment, squarings)
    return [stepped(moves, vector, [segment]) for vector in vectors]


def step(moves: Moves, vector: Vector, weights: Sequence[Any]) -> Vector:
    """The vector after one more component."""
    after: Vector = {}
    for targets, factor in zip(moves, weights, strict=True):
        arriving: Vector = {}
        for state, weight in vector.items():
            target = targets[state]
            if target != DROPPED:
                arriving[target] = arriving[target] + weight if target in arriving else weight
        if not after:
            after = {target: weight * factor for target, weight in arriving.items()}
            continue
        for target, weight in arriving.items():
            weight = weight * factor
            after[target] = after[target] + weight if target in after else weight
    return after


def step_back(moves: Sequence[Sequence[int]]) -> Callable[[list[Any], Sequence[Any]], list[Any]]:
    """Takes each state's weight onward to that of a component earlier. A product that several
    states share is formed once, and every loop over them is inside the interpreter."""
    edges: dict[tuple[int, int], int] = {}
    terms = [
        [edges.setdefault((x, to), len(edges)) for x, to in enumerate(own) if to != DROPPED]
        for own in zip(*moves, strict=True)
    ]
    # Spare entries make a getter give a tuple even for one state. The last stands for no move.
    letters, targets = (itemgetter(*[edge[side] for edge in edges], 0, 0) for side in (0, 1))
    first, *others = (
        itemgetter(*[own[place] if place < len(own) else -1 for own in terms], -1)
        for place in range(max(*map(len, terms), 1))
    )

    def back(onward: list[Any], weights: Sequence[Any]) -> list[Any]:
        products = list(map(mul, targets(onward), letters(weights)))
        products[-1] = 0
        sums = first(products)
        for other in others:
            sums = map(add, sums, other(products))
        return list(sums)

    return back


def one_step_rows(moves: Moves, weights: Sequence[Any], starts: Iterable[int]) -> dict[int, Vector]:
    """For those states, and every state that some move leads to."""
    states = {*starts, *(target for targets in moves for target in targets)} - {DROPPED}
    rows: dict[int, Vector] = {state: {} for state in sorted(states)}
    for targets, weight in zip(moves, weights, strict=True):
        for state, row in rows.items():
            if (target := targets[state]) != DROPPED:
                row[target] = row[target] + weight if target in row else weight
    return rows


def _cross_by_sparse_powers(
    moves: Moves, vectors: list[Vector], segment: Segment, squarings: int
) -> list[Vector]:
    rows = one_step_rows(moves, segment.weights, chain(*vectors))
    for bit in range(squarings):
        if segment.length >> bit & 1:
            vectors = [_times(vector, rows) for vector in vectors]
        rows = {state: _times(row, rows) for state, row in rows.items()}
    for _ in range(segment.length >> squarings):
        vectors = [_times(vector, rows) for vector in vectors]
    return vectors


def _times(vector: Vector, rows: dict[int, Vector]) -> Vector:
    product: Vector = {}
    for state, weight in vector.items():
        for target, entry in rows[state].items():
            term = weight * entry
            product[target] = product[target] + term if target in product else term
    return product


def _in_flint(
    moves: Moves, vectors: list[Vector], segment: Segment, matrix_type: Any
) -> tuple[list[int], Any, Any]:
    """The states that matter, the one-step matrix, and a row for each vector."""
    rows = one_step_rows(moves, segment.weights, chain(*vectors))
    matrix, columns = matrix_type(len(rows), len(rows)), {s: i for i, s in enumerate(rows)}
    for index, row in enumerate(rows.values()):
        for target, weight in row.items():
            matrix[index, columns[target]] = weight
    return [*rows], matrix, matrix_type([[each.get(s, 0) for s in rows] for each in vectors])


def _cross_by_flint_powers(
    moves: Moves, vectors: list[Vector], segment: Segment, squarings: int, matrix_type: Any
) -> list[Vector]:
    if not any(vectors):
        return vectors
    rows, matrix, block = _in_flint(moves, vectors, segment, matrix_type)
    for bit in range(squarings):
        if segment.length >> bit & 1:
            block *= matrix
        matrix *= matrix
    for _ in range(segment.length >> squarings):
        block *= matrix
    return [dict(zip(rows, weights, strict=True)) for weights in block.tolist()]
