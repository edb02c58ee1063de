"""Finds one measure of importance for all components, by the method that suits the system."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from operator import mul
from typing import Any

from flint import arb, ctx, fmpq, fmpz

from exactrel.arithmetic.enclosure import bits_for, precision, to_ball
from exactrel.arithmetic.exponential import divide
from exactrel.arithmetic.kinds import Pair, calculate, calculate_pointwise, common_shape
from exactrel.arithmetic.probabilities import per_component
from exactrel.arithmetic.rational import to_fmpq, to_fraction
from exactrel.engines.alike import Given, failure_given_one
from exactrel.engines.integers.conditional import critical, failure_given
from exactrel.engines.integers.row import IntegerRow
from exactrel.engines.products import all_in_lowest_terms
from exactrel.engines.solver import RowSolver, Solver
from exactrel.measures.importance_costs import (
    FEW_COMPONENTS,
    are_alike,
    check_general,
    has_cuts_by_diagram,
    is_layered,
    is_swept,
)
from exactrel.measures.row import are_rational, read_p
from exactrel.measures.setting import setting
from exactrel.support.progress import track
from exactrel.systems.chances import Chances
from exactrel.systems.patterns import Total
from exactrel.systems.system import System

# A difference of two chances is then right to below the smallest float.
_BITS_FOR_FLOATS = bits_for(350)

_Formula = Callable[[Any, Any, Any, Any], Any]

FORMULAS: dict[str, _Formula] = {
    "birnbaum": lambda up, down, q, whole: down - up,
    "criticality": lambda up, down, q, whole: ratio((down - up) * q, whole),
    "risk_achievement_worth": lambda up, down, q, whole: ratio(down, whole),
    "risk_reduction_worth": lambda up, down, q, whole: ratio(whole, up),
    "fussell_vesely": lambda _, in_cut, q, whole: ratio(in_cut * q, whole),
}
"""From Q(up), Q(down), the component's own q, and Q. For Fussell-Vesely, the chance of a failed cut
set that holds it takes the place of Q(down)."""
_OF_A_DIFFERENCE = "birnbaum", "criticality"
_OF_CUTS = "fussell_vesely"


class Methods:
    """For a system that has components."""

    def __init__(self, solver: Solver, probabilities: Chances) -> None:
        self._solver, self._probabilities, self._lengths = solver, probabilities, solver.lengths
        # Four measures share these: Q(up) and Q(down) at the last point, or a lone point's sweeps.
        self._given: dict[object, list[Pair]] = {}
        self._sweeps: list[Any] = []

    def structural(self) -> list[Any]:
        """As Fractions."""
        if are_alike(self._solver):
            return self.at_halves(Fraction(1, 2)).find("birnbaum")
        setting().uses(self._solver.method)
        return list(map(to_fraction, self._solver.structural()))[::-1]

    def at_halves(self, half: float | Fraction) -> "Methods":
        return Methods(self._solver, read_p(half, None).for_segments(len(self._lengths)))

    def find(self, name: str) -> list[Any]:
        solver, chances = self._solver, self._probabilities
        if name == _OF_CUTS and has_cuts_by_diagram(solver):
            from exactrel.engines.diagrams.solver import DiagramSolver

            unrolled = DiagramSolver(solver.system, solver.lengths, solver.as_diagram())
            return Methods(unrolled, chances).find(name)
        setting().uses(solver.method)
        return (
            self._by_layers(name)
            if name != _OF_CUTS and is_layered(solver, chances)
            else self._pointwise(name)
        )

    def _by_layers(self, name: str) -> list[Any]:
        import numpy as np

        from exactrel.engines.floats.extended import by_component, counts_of, extended_pairs
        from exactrel.engines.floats.layered import measure_by_layers

        chances, counts = self._probabilities, counts_of(self._lengths)
        p, q = (by_component(each, counts) for each in extended_pairs(chances))
        values, is_doubted = measure_by_layers(self._solver.layers or [], p, q, name)
        if chances.kind == "float":
            return self._pointwise(name) if is_doubted[0] else list(values[:, 0].tolist())
        shape = common_shape(chances.given)
        if is_doubted.any():
            given = (
                x if isinstance(x, Fraction) else np.broadcast_to(x, shape).ravel()[is_doubted]
                for x in chances.given
            )
            rest = Methods(self._solver, replace(chances, given=tuple(given)))
            values[:, is_doubted] = rest._pointwise(name)
        return [row.reshape(shape) for row in values]

    def _pointwise(self, name: str) -> list[Any]:
        solver, chances = self._solver, self._probabilities
        if are_rational(chances) and are_alike(solver):
            return self._by_segment(name)
        if is_swept(solver, chances) and (found := self._swept(name)) is not None:
            return found
        states = check_general(solver, chances, name == _OF_CUTS)
        setting().charge(sum(self._lengths) * states)
        if chances.kind in ("exact", "mpmath") and isinstance(solver, RowSolver):
            return calculate_pointwise(partial(self._in_integers, name), chances, 0)
        return self._in_ring(name)

    def _by_segment(self, name: str) -> list[Any]:
        assert isinstance(self._solver, RowSolver)
        system, exact = self._solver.plainest, self._probabilities.kind in ("exact", "mpmath")
        total = system.pattern
        assert isinstance(total, Total)
        setting().charge(sum(self._lengths))

        def value(given: Given | None, q: Fraction, whole: Any) -> Fraction | float:
            if given is None:
                return 0.0
            # Every k failed components are a minimal cut set, so Q(down) serves Fussell-Vesely too.
            up, down = (0, given.difference) if name in _OF_A_DIFFERENCE else given[:2]
            found = FORMULAS[name](up, down, to_fmpq(q) if exact else to_ball(q), whole)
            return to_fraction(found) if isinstance(found, fmpq) else abs(float(found))

        def at_point(pairs: list[tuple[Fraction, Fraction]]) -> list[Fraction | float]:
            with precision(128):
                whole, each = failure_given_one(total.k, system.good, self._lengths, pairs, exact)
                return [value(given, q, whole) for given, (_, q) in zip(each, pairs, strict=True)]

        found = calculate_pointwise(at_point, self._probabilities, len(self._lengths))
        if self._probabilities.kind == "array":
            return [each.copy() for each in per_component(found, self._lengths)]
        return per_component(found, self._lengths)

    def _swept(self, name: str) -> list[Any] | None:
        import numpy as np

        from exactrel.engines.floats.importance import sweeps_at

        solver, chances = self._solver, self._probabilities
        assert isinstance(solver, RowSolver)
        cuts = solver.cut_passes if name == _OF_CUTS and solver.cut_states() else None
        points = sweeps_at(solver.plainest, self._lengths, chances)
        if chances.kind == "float":
            self._sweeps[:] = self._sweeps or points
            found = self._sweeps[0].measure(name, cuts)
            return None if found is None else found.tolist()
        shape = common_shape(chances.given)
        points = track(points, "points", math.prod(shape))
        columns: list[Any] = [each.measure(name, cuts) for each in points]
        if not columns or any(column is None for column in columns):
            return None
        return [row.reshape(shape) for row in np.stack(columns, axis=1)]

    def _in_ring(self, name: str) -> list[Any]:
        solver, kind = self._solver, self._probabilities.kind
        formula, of_cuts = FORMULAS[name], name == _OF_CUTS

        def given(pairs: list[Pair], one: Any, point: object) -> Iterable[Pair]:
            if of_cuts:
                return ((each, each) for each in solver.in_minimal_cut(pairs, one))
            if point is None or sum(self._lengths) > FEW_COMPONENTS:
                return solver.failure_given(pairs, one)
            if point not in self._given:
                self._given.clear()
                self._given[point] = list(solver.failure_given(pairs, one))
            return self._given[point]

        def measure(
            pairs: list[Pair], one: Any, kept: Callable[[Any], Any], point: object = None
        ) -> list[Any]:
            whole = solver.weighted(pairs, one, works=False)
            row = per_component(pairs, self._lengths)
            each = zip(given(pairs, one, point), reversed(row), strict=True)
            return [kept(formula(*both, q, whole)) for both, (_, q) in each][::-1]

        def in_balls(pairs: list[Pair], one: Any) -> list[Any]:
            values = measure(pairs, one, lambda v: v, ctx.prec)
            # Balls cannot tell that a component makes no difference at all.
            if name in _OF_A_DIFFERENCE and any(0 in arb(value) for value in values):
                shares = zip(values, self.structural(), strict=True)
                return [v if share or not isinstance(v, arb) else 0 for v, share in shares]
            return values

        def at_point(pairs: list[tuple[Fraction, Fraction]]) -> list[Fraction | float]:
            if kind in ("exact", "mpmath"):
                exact = [(to_fmpq(p), to_fmpq(q)) for p, q in pairs]
                return measure(
                    exact,
                    fmpq(1),
                    lambda v: v if isinstance(v, float) else to_fraction(v),
                    (*pairs,),
                )
            with precision(_BITS_FOR_FLOATS):
                balls = [(to_ball(p), to_ball(q)) for p, q in pairs]
                return measure(balls, arb(1), lambda v: abs(float(v)), (*pairs,))

        if kind == "ball":
            return calculate(in_balls, self._probabilities, 0)
        if not are_rational(self._probabilities):
            return calculate(partial(measure, kept=lambda v: v), self._probabilities, 0)
        return calculate_pointwise(at_point, self._probabilities, sum(self._lengths))

    def _in_integers(self, name: str, pairs: list[tuple[Fraction, Fraction]]) -> list[Any]:
        """Whole weights spare a gcd at every step. Each result lacks its component's unit."""
        solver = self._solver
        assert isinstance(solver, RowSolver)
        row = IntegerRow.of(self._lengths, [p for p, _ in pairs], False)
        system, weights = solver.plainest, row.each()[::-1]
        firsts = weights[: _distinct(system, weights)]
        if name == "birnbaum":
            tops = map(mul, map(sum, firsts), critical(system, row))
            found: list[Any] = all_in_lowest_terms(tops, *row.denominator())
        else:
            if name == _OF_CUTS:
                given: Any = ((x, x) for x in solver.in_minimal_cut(row.weights, row.one))
            elif (given := self._given.get("exact")) is None:
                given = islice(failure_given(system, row), len(firsts))
                if row.size <= FEW_COMPONENTS:
                    given = self._given["exact"] = list(given)
            failed = solver.chance(replace(self._probabilities, kind="exact"), works=False)
            whole = row.denominator()[0] // failed.denominator * failed.numerator
            # The others multiply by q, which holds the unit.
            is_scaled = name not in ("criticality", _OF_CUTS)
            units = (fmpz(p + q if is_scaled else 1) for p, q in firsts)
            values = (
                FORMULAS[name](up * unit, down * unit, q, whole)
                for (_, q), unit, (up, down) in zip(firsts, units, given, strict=False)
            )
            found = [v if isinstance(v, float) else to_fraction(v) for v in values]
        if len(found) == 1:
            return found * row.size
        return found[: row.size - len(found)] + found[::-1]


def _distinct(system: System, row: list[Any]) -> int:
    """How many components from one end give the values of all, by symmetry."""
    if not all(part.is_symmetric for part in system.pattern.walk()):
        return len(row)
    if system.circular and row.count(row[0]) == len(row):
        return 1
    return (len(row) + 1) // 2 if row == row[::-1] else len(row)


def ratio(top: Any, bottom: Any) -> Any:
    if bottom == 0:
        return math.nan if top == 0 else math.inf
    return top / bottom if isinstance(bottom, float | arb) else divide(top, bottom)
