"""Chooses an exact method by a row's structure, where one needs no machine."""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq

from exactrel.arithmetic.rational import complement, to_fraction
from exactrel.engines.beta import polynomial_mean
from exactrel.engines.cost import Plan
from exactrel.engines.integers.choice import machine_seconds
from exactrel.engines.integers.matrices import ring_seconds
from exactrel.engines.integers.row import IntegerRow
from exactrel.engines.integers.runs import without_run
from exactrel.engines.integers.totals import fewer_than, lighter_than
from exactrel.engines.solver import solver_for
from exactrel.systems.chances import Chances
from exactrel.systems.patterns import Consecutive, Total, Weighted
from exactrel.systems.reducing import threshold_in
from exactrel.systems.sources import BetaMixture
from exactrel.systems.system import System

_BRIEF_SECONDS = 2e-4
_SHORT_ROW = 24
_MOST_SEGMENTS = 24
_HIGH_THRESHOLD = 20
"""In states."""


def exact_plan(
    system: System, lengths: Sequence[int], chances: Chances, works: bool
) -> Plan | None:
    """For a system in its plainest form. None leaves it to the machine."""
    pattern, size = system.pattern, sum(lengths)
    if size <= _SHORT_ROW:
        return None
    threshold = threshold_in(pattern) if chances.sources or not isinstance(pattern, Total) else None
    is_high = threshold and not threshold.other and threshold.states >= _HIGH_THRESHOLD
    if threshold and is_high and chances.is_steady and len(lengths) <= _MOST_SEGMENTS:
        from exactrel.engines.thresholds import counted_plan

        return counted_plan(system, threshold, lengths, chances, works)
    if chances.sources:
        is_mixed = len(lengths) == 1 and isinstance(chances.sources[0], BetaMixture)
        is_binary = pattern.named_states() is None
        return _mixed(system, size, chances, works) if is_mixed and is_binary else None
    if not isinstance(pattern, Total | Consecutive | Weighted):
        return None
    row = IntegerRow.of(lengths, chances.given, chances.are_failures != system.good)
    plan: Plan | None
    if isinstance(pattern, Total):
        plan = fewer_than(pattern.k, row)
    elif isinstance(pattern, Weighted):
        plan = lighter_than(*pattern.in_integers, row) if pattern.has_few_sums() else None
    else:
        plan = without_run(pattern.k, system.circular, row)
        # A short run has a small matrix, whose powers or products may be quicker still.
        if plan.seconds > _BRIEF_SECONDS:
            by_matrices = machine_seconds(pattern.k, pattern.k, lengths, row.costs)
            if system.circular:
                by_matrices = ring_seconds(pattern.k, lengths, row.costs)
            plan = plan if plan.seconds < by_matrices else None
    if (chosen := plan) is None:
        return None

    def run() -> Fraction:
        avoided = row.chance(chosen.run())
        return avoided if works != system.good else complement(avoided)

    return chosen._replace(run=run)


def _mixed(system: System, size: int, chances: Chances, works: bool) -> Plan:
    def run() -> Fraction:
        terms = dict(solver_for(system, [size]).expanded("p").terms())
        coefficients = [terms.get((power,), 0) for power in range(size + 1)]
        a, b = (fmpq(*shape.as_integer_ratio()) for shape in chances.given)
        mean = to_fraction(polynomial_mean(coefficients, a, b))
        return mean if works else complement(mean)

    return Plan(size * 1e-5, run)
