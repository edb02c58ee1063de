"""A threshold on a count, exactly, from the start of that count's law.

A machine has a copy of the count's tally for each value below the threshold. The law takes powers
of one copy.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from exactrel.arithmetic.rational import complement
from exactrel.engines.cost import Costs, Plan
from exactrel.engines.counts.exact import exact_law
from exactrel.engines.counts.run_sums import RunSums
from exactrel.engines.counts.series import SeriesWalk
from exactrel.engines.counts.tallies import CountedRow, counted_row
from exactrel.engines.integers.choice import machine_seconds
from exactrel.engines.rows import in_integers, numbers_in, remembers, stretches_of
from exactrel.systems.chances import Chances
from exactrel.systems.counts import Marked, Runs
from exactrel.systems.exploring import MAX_STATES
from exactrel.systems.reducing import Threshold
from exactrel.systems.system import Counted, System

_SECONDS_TO_BEGIN = 0.002
_CLEAR_GAIN = 1.5


def counted_plan(
    system: System, threshold: Threshold, lengths: Sequence[int], chances: Chances, works: bool
) -> Plan | None:
    """For a lone threshold and steady sources. None where the system's own machine is quicker."""
    sources = chances.as_rationals()
    row = counted_row(Counted(threshold.counted, system.good, system.circular), lengths, sources)
    least = threshold.least
    seconds = _SECONDS_TO_BEGIN + _by_law(row, min(least, row.size // row.spacing + 1))
    if _by_machine(row, threshold) < _CLEAR_GAIN * seconds:
        return None

    def run() -> Fraction:
        law = exact_law(row, least)
        assert law
        (found,) = law.tails(least - 1, least)
        return found if works == system.good else complement(found)

    return Plan(seconds, run)


def _by_law(row: CountedRow, cap: int) -> float:
    is_summed = row.is_uniform and isinstance(row.counted.count, Runs)
    if (by_sums := RunSums(row).seconds_for_head(cap) if is_summed else math.inf) < 1:
        return by_sums
    paths, stretches = row.paths(), stretches_of(row.lengths, row.sources)
    walk = SeriesWalk(paths.table, stretches, list(paths.ends), cap, spacing=row.spacing)
    return min(by_sums, walk.seconds)


def _by_machine(row: CountedRow, threshold: Threshold) -> float:
    is_total = threshold.counted == Marked()
    states = threshold.states ** (1 + (row.counted.circular and not is_total))
    if states > MAX_STATES:
        return math.inf
    units = (int(in_integers(numbers_in([source]))[1]) for source in row.sources)
    growth = sum(n * math.log2(unit) for n, unit in zip(row.lengths, units, strict=True)) / row.size
    costs = Costs(lambda span: span * growth, has_matrices=True)
    # Other tallies mostly tell the last component's state already.
    nodes = states * (1 + (is_total and remembers(row.sources)))
    is_of_runs = isinstance(threshold.counted, Runs) and not row.counted.circular
    lines = min(threshold.least * (2 + row.remembers), nodes) if is_of_runs else nodes
    return machine_seconds(nodes, lines, row.lengths, costs)
