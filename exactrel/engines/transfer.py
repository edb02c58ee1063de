"""The transfer-matrix engine: carries a weight per machine state along the row.

It needs only + and *, so it runs in every arithmetic. With probabilities for weights it adds
only non-negative terms, so a tiny result keeps its digits.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import arb, arb_mat, fmpz, fmpz_mat

from exactrel.engines.cost import Costs, cheapest_route
from exactrel.engines.machine import Machine
from exactrel.support.progress import track

Vector = dict[int, Any]
"""A weight for each state that has one."""

_FLINT_MATRICES: dict[type, Any] = {fmpz: fmpz_mat, arb: arb_mat}
_WIDE_MACHINE = 2000
_FIXED_SIZE = Costs()


class Segment(NamedTuple):
    length: int
    work: Any
    fail: Any


def total_weight(
    machine: Machine, segments: Sequence[Segment], one: Any, works: bool, costs: Costs = _FIXED_SIZE
) -> Any:
    """The summed weight of the rows in which the system works, or of those in which it fails."""
    lost = machine.lost(works)
    vector: Vector = {} if lost == 0 else {0: one}
    behind = 0
    for segment in track(segments, "segments", len(segments)) if len(segments) > 99 else segments:
        route = cheapest_route(len(machine), segment.length, behind, costs)
        (vector,) = cross(machine, [vector], segment, route.squarings, lost)
        behind += segment.length
    return weight_at_end(machine, vector, works, one - one)


def estimate_seconds(machine: Machine, lengths: Sequence[int], costs: Costs) -> float:
    seconds, behind = 0.0, 0
    for length in lengths:
        seconds += cheapest_route(len(machine), length, behind, costs).seconds
        behind += length
    return seconds


def weight_at_end(machine: Machine, vector: Vector, works: bool, zero: Any) -> Any:
    return sum((weight for s, weight in vector.items() if machine.works[s] == works), zero)


def cross(
    machine: Machine, vectors: list[Vector], segment: Segment, squarings: int, lost: int | None
) -> list[Vector]:
    """Each vector after the segment. Weight that reaches the state `lost` is dropped."""
    if squarings and type(segment.work) in _FLINT_MATRICES:
        return _cross_by_flint_powers(machine, vectors, segment, squarings, lost)
    if squarings:
        return _cross_by_sparse_powers(machine, vectors, segment, squarings, lost)
    if len(machine) > _WIDE_MACHINE and isinstance(segment.work, float | int | fmpz | arb):
        from exactrel.engines.wide import cross_wide

        return [cross_wide(machine, vector, *segment, lost) for vector in vectors]
    stepping = range(segment.length)
    for _ in track(stepping, "components", segment.length) if len(stepping) > 999 else stepping:
        vectors = [step(machine, vector, segment.work, segment.fail, lost) for vector in vectors]
    return vectors


def step(machine: Machine, vector: Vector, work: Any, fail: Any, lost: int | None = None) -> Vector:
    """The vector after one more component."""
    after: Vector = {}
    for targets, factor in ((machine.on_work, work), (machine.on_fail, fail)):
        arriving: Vector = {}
        for state, weight in vector.items():
            target = targets[state]
            if target != lost:
                arriving[target] = arriving[target] + weight if target in arriving else weight
        for target, weight in arriving.items():
            weight = weight * factor
            after[target] = after[target] + weight if target in after else weight
    return after


def one_step_rows(machine: Machine, segment: Segment, lost: int | None) -> dict[int, Vector]:
    rows: dict[int, Vector] = {}
    for state, (up, down) in enumerate(zip(machine.on_work, machine.on_fail, strict=True)):
        if state != lost:
            both = {up: segment.work + segment.fail} if up == down else None
            rows[state] = both or {up: segment.work, down: segment.fail}
            if lost is not None:
                rows[state].pop(lost, None)
    return rows


def _cross_by_sparse_powers(
    machine: Machine, vectors: list[Vector], segment: Segment, squarings: int, lost: int | None
) -> list[Vector]:
    rows = one_step_rows(machine, segment, lost)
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


def _cross_by_flint_powers(
    machine: Machine, vectors: list[Vector], segment: Segment, squarings: int, lost: int | None
) -> list[Vector]:
    rows = one_step_rows(machine, segment, lost)
    if not rows:
        return vectors
    matrix_type = _FLINT_MATRICES[type(segment.work)]
    matrix = matrix_type([[row.get(state, 0) for state in rows] for row in rows.values()])
    block = matrix_type([[vector.get(state, 0) for state in rows] for vector in vectors])
    for bit in range(squarings):
        if segment.length >> bit & 1:
            block *= matrix
        matrix *= matrix
    for _ in range(segment.length >> squarings):
        block *= matrix
    return [dict(zip(rows, weights, strict=True)) for weights in block.tolist()]
