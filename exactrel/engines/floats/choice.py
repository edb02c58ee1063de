"""Chooses the method for one chance of a row, at one point or at many."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from exactrel.arithmetic.kinds import PLAIN_FLOAT_STEPS, common_shape
from exactrel.engines import saddle
from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.floats import crossing, recursion, runs, totals
from exactrel.engines.floats.chain import chain_for, weights_of
from exactrel.engines.floats.extended import (
    IS_EXTENDED,
    LONG,
    MOST_DITHERED_STEPS,
    MOST_STEPS,
    SAFE_IF_PLAIN,
    SECONDS,
    Array,
    by_component,
    counts_of,
    extended_pairs,
)
from exactrel.engines.floats.knapsack import by_knapsack, with_memory
from exactrel.engines.floats.mixtures import across_mixtures, beta_mean
from exactrel.engines.floats.powers import ADVICE
from exactrel.engines.floats.rings import by_line_chain, by_lines
from exactrel.engines.machine import BRIEF_ROW, machine_for
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.rows import remembers, stretches_of
from exactrel.support.progress import track
from exactrel.systems.chances import Chances
from exactrel.systems.lattice import Block
from exactrel.systems.pattern import Pattern
from exactrel.systems.patterns import Consecutive, MConsecutive, Total, Weighted
from exactrel.systems.sources import Markov
from exactrel.systems.system import System

_WIDE_RING = 100
_LONG_MIXTURE = 400
_NEGLIGIBLE = 1e-35
"""Beside most means. So small a chance is dear to find to all its digits."""
_FEW_STATES = 6
"""Up to here, plain NumPy arithmetic on whole arrays beats a matrix for each point."""


def row_chance(system: System, lengths: Sequence[int], chances: Chances, works: bool) -> Any:
    """A float or an array; None where the general engine is needed, or is as quick."""
    size = sum(lengths)
    shape = common_shape(chances.given) if chances.kind == "array" else None
    if size >= 1 << 63 or (size > MOST_STEPS and not IS_EXTENDED) or 0 in (shape or ()):
        return None
    counts, has_arrays = counts_of(lengths), shape is not None and not chances.sources
    if has_arrays and _suits_whole_arrays(system, counts, math.prod(shape or ())):
        return None
    if not chances.is_steady:
        values = _mixed(system, counts, chances, works) if shape is None else None
    elif chances.sources:
        values = _from_sources(system, counts, chances, works)
    else:
        values = plain_chance(system, counts, *extended_pairs(chances), works)
    if values is None or (not IS_EXTENDED and np.min(values) < SAFE_IF_PLAIN):
        return None
    # Rounding can carry a sum past 1.
    if shape is None:
        return min(max(float(values.item()), 0.0), 1.0)
    return values.astype(float).clip(0, 1).reshape(shape)


def _suits_whole_arrays(system: System, lengths: Array, points: int) -> bool:
    """Whether the general engine is the quicker, with an array for each state's weight."""
    pattern, size = system.pattern, int(lengths.sum())
    if size > PLAIN_FLOAT_STEPS or isinstance(pattern, Weighted):
        return False
    states = nodes = pattern.known_states() or len(machine_for(System(pattern), size)) - 1
    if system.circular and not isinstance(pattern, Total):
        if nodes > _WIDE_RING / 4:
            return False
        states = len(machine_for(system, size)) - 1
        nodes = nodes if pattern.reach() else states
    if states < _FEW_STATES and len(lengths) <= 100:
        return True
    has_formula = isinstance(pattern, Total | Consecutive) and len(lengths) <= 2 - system.circular
    by_chain = min(
        crossing.seconds_together(nodes + 2, lengths, points),
        points * crossing.seconds_alone(nodes + 2, lengths, None) * (1 + system.circular * nodes),
    )
    return not has_formula and size * states * (3e-6 + 2e-9 * points) < by_chain


def plain_chance(
    system: System, lengths: Array, p: Array, q: Array, works: bool, floor: float = 0
) -> Array:
    """For independent components that are up or down. p and q are by segment and point. A chance
    under `floor` may be rough."""
    if not (isinstance(system.pattern, Consecutive) and len(lengths) == 1):
        return _without_formula(system, lengths, p, q, works, floor)
    marks = (q[0], p[0]) if system.good else (p[0], q[0])
    is_known, found = runs.by_moivre(system.pattern.k, int(lengths[0]), system.circular, *marks)
    values = found if works == system.good else 1 - found
    if not is_known.all():
        rest = ~is_known
        values[rest] = _without_formula(system, lengths, p[:, rest], q[:, rest], works, floor)
    return values


def _without_formula(
    system: System, lengths: Array, p: Array, q: Array, works: bool, floor: float
) -> Array:
    pattern, size = system.pattern, int(lengths.sum())
    unmarked, marked = (q, p) if system.good else (p, q)
    both, reach = None, pattern.reach() if system.circular else None
    if reach and reach <= size and _is_wide_ring(pattern, len(lengths)):

        def line(own: Array, segments: Array, occurs: bool) -> Array:
            return plain_chance(
                System(pattern), own, unmarked[segments], marked[segments], not occurs
            )

        if (found := by_lines(line, reach, lengths, works == system.good)) is not None:
            return found
    if isinstance(pattern, Total):
        both = _total(pattern.k, lengths, unmarked, marked)
    elif isinstance(pattern, Consecutive):
        both = _runs(1, pattern.k, system.circular, lengths, unmarked, marked)
    elif isinstance(pattern, MConsecutive) and not system.circular:
        both = _runs(pattern.m, pattern.k, False, lengths, unmarked, marked)
    elif isinstance(pattern, Weighted) and pattern.has_few_sums():
        return _weighted(pattern, lengths, unmarked, marked, works == system.good)
    if both is not None:
        return both[int(works == system.good)]
    return _by_chain(system, lengths, weights_of([p, q]), works, 2, floor)


def _is_wide_ring(pattern: Pattern, segments: int) -> bool:
    """Whether a vector for each of its line's states costs more than a few lines."""
    if isinstance(pattern, Consecutive) and segments == 1:
        return False
    return (pattern.known_states() or len(machine_for(System(pattern)))) > _WIDE_RING


def _memory(system: System) -> int | None:
    """If its machine soon forgets the row, a number of components in which it forgets much."""
    if system.circular:
        return None
    return system.pattern.columns if isinstance(system.pattern, Block) else system.pattern.reach()


def _total(k: int, lengths: Array, unmarked: Array, marked: Array) -> Array | None:
    size, points = int(lengths.sum()), marked.shape[1]
    by_chain = min(
        crossing.seconds_together(k + 2, lengths, points),
        points * crossing.seconds_alone(k + 2, lengths, None),
    )
    in_balls = points * (len(lengths) + 3) * saddle.SECONDS_A_GROUP
    in_arrays = points * (size * totals.SECONDS_A_SEGMENT + 5e-4) if size < MOST_STEPS else math.inf
    by_terms = totals.terms_seconds(k, len(lengths), points)
    least = min(by_chain, in_balls, in_arrays, by_terms)
    refuse_if_slow(least, "this request", ADVICE)
    if least == by_chain:
        return None
    if least == by_terms:
        return totals.by_terms(k, lengths, unmarked, marked)

    def at(point: int) -> tuple[Any, Any]:
        if least == in_arrays:
            return totals.by_saddle(k, lengths, unmarked[:, point], marked[:, point])
        groups = map(_group, unmarked[:, point], marked[:, point], lengths.tolist())
        below, above = saddle.tails(k, list(groups))
        return float(below), float(above)

    return np.array([at(point) for point in track(range(points), "points", points)]).T


def _group(unmarked: Any, marked: Any, size: int) -> saddle.Group:
    small = Fraction(*min(unmarked, marked).as_integer_ratio())
    return saddle.Group(*((small, 1 - small) if unmarked < marked else (1 - small, small)), size)


def _runs(m: int, k: int, circular: bool, lengths: Array, unmarked: Array, marked: Array) -> Any:
    size, points = int(lengths.sum()), marked.shape[1]
    nodes = k * (k + 1) // 2 + 2 if circular else m * k + 2
    by_chain = min(
        crossing.seconds_together(nodes, lengths, points),
        points * crossing.seconds_alone(nodes, lengths, None if circular or m > 1 else k),
    )
    by_blocks = runs.blocks_seconds(k, circular, lengths, points, m)
    by_recursion = points * (size * recursion.SECONDS_A_COMPONENT + 1e-4)
    if m == 1 and not circular and size < MOST_STEPS and by_recursion < min(by_chain, by_blocks):
        ends = []
        for point in track(range(points), "points", points):
            row = (by_component(each[:, point], lengths) for each in (unmarked, marked))
            if (both := recursion.by_length(k, *row)) is None:
                break
            ends.append([each[-1] for each in both])
        else:
            return np.array(ends).T
    if by_chain < by_blocks:
        return None
    refuse_if_slow(by_blocks, "this request", ADVICE)
    refuse_if_large(250 * m * k, "this request", ADVICE)
    return runs.by_blocks(k, circular, lengths, unmarked, marked, m)


def _weighted(
    pattern: Weighted, lengths: Array, unmarked: Array, marked: Array, occurs: bool
) -> Array:
    (needed, weights), points = pattern.in_integers, marked.shape[1]
    each = 1e-9 if len(weights) <= MOST_DITHERED_STEPS else 4e-9
    refuse_if_slow(len(weights) * needed * points * each, "this request", ADVICE)
    refuse_if_large(48 * needed * points, "this request", ADVICE)
    row = (by_component(side, lengths) for side in (unmarked, marked))
    return by_knapsack(needed, weights, next(row), next(row), occurs)


def _weighted_with_memory(
    system: System, lengths: Array, weights: Array, works: bool, states: int
) -> Array:
    assert isinstance(system.pattern, Weighted)
    (needed, loads), points = system.pattern.in_integers, weights.shape[1]
    refuse_if_slow(len(loads) * needed * points * states**2 * SECONDS, "this request", ADVICE)
    refuse_if_large(48 * needed * points * states, "this request", ADVICE)
    steps = by_component(weights[..., :-1], lengths).reshape(len(loads), points, -1, states)
    marked = sorted(system.view(states).marked)
    return with_memory(needed, loads, steps, marked)[int(works == system.good)]


def _by_chain(
    system: System, lengths: Array, weights: Array, works: bool, states: int, floor: float = 0
) -> Array:
    """The weights have a column for each state, or for each pair if the source has memory."""
    pattern, size, has_memory = system.pattern, int(lengths.sum()), weights.shape[-1] > states + 1

    def own(chosen: Array) -> Array:
        chain = chain_for(system, size, states, has_memory, size * chosen.shape[1] <= BRIEF_ROW)
        return crossing.chance_by_chain(chain, lengths, chosen, works, _memory(system), floor)

    if not (system.circular and (pattern.reach() or pattern.sure_run() or math.inf) <= size):
        return own(weights)
    line = chain_for(System(pattern, system.good), None, states, has_memory)
    values = by_line_chain(line, system, lengths, weights, works == system.good)
    if (is_left := np.isnan(values)).any():
        values[is_left] = own(weights[:, is_left])
    return values


def _from_sources(system: System, lengths: Array, chances: Chances, works: bool) -> Array:
    states, has_memory = chances.states, remembers(chances.sources)
    pairs = zip(*extended_pairs(chances), strict=True)
    sources: list[Any] = [source.with_numbers(pairs) for source in chances.sources]
    sources = [source for source, length in zip(sources, lengths, strict=True) if length]
    lengths = lengths[lengths > 0]
    tables = [each.rows if isinstance(each, Markov) else [each.chances] for each in sources]
    if isinstance(sources[0], Markov):
        tables, lengths = [[sources[0].start], *tables], np.array([1, lengths[0] - 1, *lengths[1:]])
    befores, points = states if has_memory else 1, len(tables[0][0][0])
    weights = np.zeros((len(tables), points, befores * states + 1), LONG)
    weights[:, :, -1] = 1
    for own, rows in zip(weights, tables, strict=True):
        for before in range(befores):
            # Floats that nearly add up to 1 would leak chance at every step.
            row = np.array(rows[before if before < len(rows) else 0])
            own[:, before * states :][:, : len(row)] = (row / row.sum(axis=0)).T
    if isinstance(system.pattern, Weighted) and system.pattern.has_few_sums():
        return _weighted_with_memory(system, lengths, weights, works, states)
    reach = system.pattern.reach() if system.circular else None
    if reach and reach <= lengths.sum() and _is_wide_ring(system.pattern, 2):
        opened = System(system.pattern, system.good)

        def line(own: Array, segments: Array, occurs: bool) -> Array:
            return _by_chain(opened, own, weights[segments], occurs == system.good, states)

        longest = weights[lengths.argmax(), :, :-1].reshape(points, -1, states)
        forgets = float(longest.min(axis=1).sum(axis=1).min())
        if (found := by_lines(line, reach, lengths, works == system.good, forgets)) is not None:
            return found
    return _by_chain(system, lengths, weights, works, states)


def _mixed(system: System, lengths: Array, chances: Chances, works: bool) -> Array | None:
    """For a row with beta mixtures. One, among segments with a plain p, may use any method."""
    if chances.states > 2 or remembers(chances.sources):
        return None
    mixed = [index for index, each in enumerate(chances.sources) if len(each.numbers()) > 1]
    if len(mixed) > 1:
        if lengths.max() < _LONG_MIXTURE or not IS_EXTENDED:
            return None
        numbers = iter(chances.pairs())
        sources = [source.with_numbers(numbers) for source in chances.sources]
        chain = chain_for(system, int(lengths.sum()))
        return across_mixtures(chain, stretches_of(lengths.tolist(), sources), works)
    (index,) = mixed
    others = [np.delete(each, index, axis=0) for each in extended_pairs(chances)]

    def chance(floor: float, *own: Array) -> Array:
        rows = [each.repeat(len(own[0]), axis=1) for each in others]
        rows[0][index], rows[1][index] = own
        return plain_chance(system, lengths, rows[0], rows[1], works, floor)

    a, b = chances.given[index : index + 2]
    for floor in (_NEGLIGIBLE, 0):
        mean = beta_mean(partial(chance, floor), int(lengths[index]), a, b)
        if mean is None or mean > floor * 1e6:
            break
    return mean
