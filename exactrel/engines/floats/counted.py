"""A pattern that is a threshold on a count, alone or joined to another, from that count's law.

A machine would have a copy of the count's tally for each value below the threshold. The law of a
count holds only the values that are likely, and takes powers of one copy.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactrel.arithmetic.enclosure import precision
from exactrel.arithmetic.kinds import common_shape
from exactrel.engines.cost import Plan, refuse_if_slow
from exactrel.engines.counts.bands import BandWalk
from exactrel.engines.counts.chains import ONE
from exactrel.engines.counts.floats import plan_for
from exactrel.engines.counts.tallies import CountedRow, counted_row, numbered_tally
from exactrel.engines.floats.crossing import seconds_alone, seconds_together
from exactrel.engines.floats.powers import ADVICE
from exactrel.engines.floats.runs import blocks_seconds
from exactrel.engines.machine import Machine, machine_for
from exactrel.engines.rows import remembers, stretches_of, table_of
from exactrel.support.progress import track
from exactrel.systems.chances import Chances
from exactrel.systems.counts import Marked
from exactrel.systems.exploring import MAX_STATES
from exactrel.systems.pattern import Either
from exactrel.systems.patterns import MConsecutive
from exactrel.systems.reducing import Threshold
from exactrel.systems.sources import Source
from exactrel.systems.system import Counted, System

_SECONDS_A_STATE = 4e-6
"""To find it in a machine."""
_SECONDS_TO_BEGIN = 0.002
_MOST_NODES = 5000
_BITS = 192


def counted_chance(
    system: System, threshold: Threshold, lengths: Sequence[int], chances: Chances, works: bool
) -> Any:
    """A float or an array. None where the system's own machine is quicker."""
    states, other, counts = threshold.states, None, np.array(lengths)
    if threshold.other:
        rest = System(threshold.other, system.good, system.circular)
        other = machine_for(rest, sum(lengths), chances.states)
        states *= len(other)
    shape = common_shape(chances.given) if chances.kind == "array" else ()
    points = math.prod(shape)
    by_machine = states * _SECONDS_A_STATE + min(
        points * seconds_alone(states, counts, None), seconds_together(states, counts, points)
    )
    is_squared = system.circular and threshold.counted != Marked()
    if states > MAX_STATES or is_squared or not chances.is_steady:
        by_machine = math.inf
    if isinstance(pattern := system.pattern, MConsecutive) and not chances.sources:
        by_blocks = blocks_seconds(pattern.k, system.circular, counts, points, pattern.m)
        by_machine = min(by_machine, by_blocks)
    to_begin = _SECONDS_TO_BEGIN + 1e-4 * len(lengths)
    # Several segments need the count's tally, which blocks do not.
    is_untallied = len(lengths) > 1 and threshold.states > MAX_STATES * threshold.least
    if (
        not points
        or (is_untallied and by_machine < math.inf)
        or by_machine < points * to_begin
        or (other and states > _MOST_NODES * threshold.least)
    ):
        return None
    values = np.empty(shape)
    for index in track(np.ndindex(shape), "points", points):
        own = (
            Fraction(np.broadcast_to(x, shape).item(index)) if isinstance(x, np.ndarray) else x
            for x in chances.given
        )
        sources = replace(chances, given=tuple(own)).as_rationals()
        with precision(_BITS):
            plan = _plan(system, threshold, other, lengths, sources, works == system.good)
        if not plan or by_machine < points * (plan.seconds + to_begin):
            return None
        refuse_if_slow(points * plan.seconds, "this request", ADVICE)
        with precision(_BITS):
            values[index] = min(plan.run(), 1.0)
    return values if chances.kind == "array" else float(values)


def _plan(
    system: System,
    threshold: Threshold,
    other: Machine | None,
    lengths: Sequence[int],
    sources: Sequence[Source],
    occurs: bool,
) -> Plan | None:
    least, count, _ = threshold
    row = counted_row(Counted(count, system.good, system.circular), lengths, sources, True)
    if other:
        if row.mixtures or row.counted.circular:
            return None
        return _joined(row, least, other, isinstance(system.pattern, Either), system.good, occurs)
    is_summed = count == Marked() and not remembers(sources)
    return _alone(row, least, occurs) if row.mixtures < 2 or is_summed else None


def _alone(row: CountedRow, least: int, occurs: bool) -> Plan:
    # A plan for one value is surely quicker only in one segment, and a mixture leaves it rough.
    is_lone = len(row.lengths) == 1 and not row.mixtures
    plan = plan_for(row, least, least - 1 if is_lone else None)

    def run() -> float:
        *short, reached = plan.run().around(least - 1)
        return float(reached if occurs else sum(short))

    return plan._replace(run=run)


def _joined(
    row: CountedRow, least: int, other: Machine, is_either: bool, good: bool, occurs: bool
) -> Plan:
    """The tally and the other pattern's machine read the row side by side."""
    tally, size = numbered_tally(row.counted, row.states), len(other)
    assert tally
    moves = tuple(
        tuple(own * size + theirs for own in left for theirs in right)
        for left, right in zip(tally[0], other.moves, strict=True)
    )
    gains = tuple(tuple(gain for gain in each for _ in range(size)) for each in tally[1])
    table = table_of(moves, remembers(row.sources), gains)
    walk = BandWalk(table, [0], least, row.spacing)

    def run() -> float:
        low, terms = walk.run(stretches_of(row.lengths, row.sources))
        own, theirs = np.divmod([state for state, _ in table.nodes], size)
        is_reached = low + np.arange(len(terms))[:, None] + np.array(tally[2])[own] >= least
        is_found = np.array(other.works)[theirs] == good
        verdicts = is_reached | is_found if is_either else is_reached & is_found
        return float(terms[:, 0][verdicts == occurs].sum() / ONE)

    return Plan(walk.seconds(row.lengths), run)
