"""How much each component matters."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice
from operator import mul
from typing import Any

from flint import arb, ctx, fmpq, fmpz

from exactrel.arithmetic.enclosure import bits_for, precision, to_ball
from exactrel.arithmetic.exponential import divide
from exactrel.arithmetic.kinds import Pair, calculate, calculate_pointwise, common_shape
from exactrel.arithmetic.probabilities import per_component
from exactrel.arithmetic.rational import to_fmpq, to_fraction
from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.engines.alike import Given, failure_given_one
from exactrel.engines.integers.conditional import critical, failure_given
from exactrel.engines.integers.row import IntegerRow
from exactrel.engines.products import all_in_lowest_terms
from exactrel.engines.solver import RowSolver, Solver, coherent_solver
from exactrel.measures.declaring import NoSecondMethodError, declare, remade
from exactrel.measures.given import read_system_p
from exactrel.measures.importance_costs import (
    FEW_COMPONENTS,
    SHORT_ROW,
    are_alike,
    check_first,
    check_general,
    has_cuts_by_diagram,
    is_swept,
)
from exactrel.measures.lifetime import survivals
from exactrel.measures.reliability import enumerated_chance, read_system_row
from exactrel.measures.row import are_rational, read_p
from exactrel.measures.setting import setting
from exactrel.measures.signature import read_component
from exactrel.support.errors import InputError, LimitError, excerpt, suggest
from exactrel.support.progress import track
from exactrel.systems.chances import Chances
from exactrel.systems.patterns import Total
from exactrel.systems.sources import Independent
from exactrel.systems.system import System, read_system

MEASURES = (
    "birnbaum",
    "structural",
    "criticality",
    "risk_achievement_worth",
    "risk_reduction_worth",
    "fussell_vesely",
)
MAX_SYMBOLIC_COMPONENTS = 60
MAX_EXACT_STRUCTURAL = 25_000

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


@dataclass(frozen=True, repr=False)
class Importance:
    """Lists with one value per component, worked out on first use.

    Q is the system's unreliability, and Q(up) and Q(down) are Q with that component working and
    failed. A ratio x/0 is math.inf, and 0/0 is math.nan.
    """

    _solver: Solver
    _probabilities: Chances

    @cached_property
    def birnbaum(self) -> list[Any]:
        """Q(down) - Q(up): the chance that the component is critical."""
        return self._each("birnbaum")

    @cached_property
    def structural(self) -> list[Any]:
        """Birnbaum's measure with every p at 1/2: Fractions, but floats for a long float row."""
        size = sum(self._lengths)
        if size > MAX_EXACT_STRUCTURAL and self._probabilities.kind in ("float", "array"):
            return self._at_halves(0.5)
        if are_alike(self._solver):
            return self._at_halves(Fraction(1, 2))
        setting().uses(self._solver.method)
        return list(map(to_fraction, self._solver.structural()))[::-1]

    def _at_halves(self, half: float | Fraction) -> list[Any]:
        halves = read_p(half, None).for_segments(len(self._lengths))
        return replace(self, _probabilities=halves).birnbaum

    @cached_property
    def criticality(self) -> list[Any]:
        """Birnbaum·q/Q: the chance that it is critical and failed, given system failure."""
        return self._each("criticality")

    @cached_property
    def risk_achievement_worth(self) -> list[Any]:
        """Q(down)/Q."""
        return self._each("risk_achievement_worth")

    @cached_property
    def risk_reduction_worth(self) -> list[Any]:
        """Q/Q(up)."""
        return self._each("risk_reduction_worth")

    @cached_property
    def fussell_vesely(self) -> list[Any]:
        """The chance that a minimal cut set containing it has failed, given system failure."""
        return self._each(_OF_CUTS)

    @property
    def n(self) -> tuple[int, ...]:
        """The segment lengths."""
        return self._lengths

    @property
    def components(self) -> list[str] | list[int]:
        """Each one's name, if the system names them, and else its number from 1."""
        names = self._solver.system.pattern.names()
        return list(names) if names else list(range(1, sum(self._lengths) + 1))

    @property
    def _lengths(self) -> tuple[int, ...]:
        return self._solver.lengths

    def __repr__(self) -> str:
        return f"<Importance of {sum(self._lengths)} components: {', '.join(MEASURES)}>"

    def _of(self, measure: str, i: object) -> Any:
        return getattr(self, measure)[self._index(i)]

    def _index(self, component: object) -> int:
        names = self._solver.system.pattern.names()
        if not (names and isinstance(component, str)):
            return read_component(component, sum(self._lengths))
        if component not in names:
            raise InputError(f"no component is {excerpt(component)}. {suggest(component, names)}")
        return names.index(component)

    @cached_property
    def _given(self) -> dict[object, list[Pair]]:
        """Q(up) and Q(down) at the last point, as four measures share them."""
        return {}

    def _each(self, name: str) -> list[Any]:
        if not sum(self._lengths):
            return []
        found = self._by_best_method(name)
        is_point = self._probabilities.kind == "array" and not found[0].ndim
        return [each[()] for each in found] if is_point else found

    def _by_best_method(self, name: str) -> list[Any]:
        solver, chances = self._solver, self._probabilities
        if name == _OF_CUTS and has_cuts_by_diagram(solver):
            from exactrel.engines.diagrams.solver import DiagramSolver

            unrolled = DiagramSolver(solver.system, solver.lengths, solver.as_diagram())
            return Importance(unrolled, chances)._by_best_method(name)
        setting().uses(solver.method)
        if are_rational(chances) and are_alike(solver):
            return self._by_segment(name)
        if is_swept(solver, chances) and (found := self._swept(name)) is not None:
            return found
        states = solver.cut_states() if name == _OF_CUTS else solver.states
        check_general(solver, states, chances)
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

    @cached_property
    def _sweeps(self) -> list[Any]:
        """Kept for a single point, as the measures share them."""
        return []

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
                shares = zip(values, self.structural, strict=True)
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
            is_scaled = name not in ("criticality", _OF_CUTS)
            values = (
                FORMULAS[name](*(fmpz(x) * (p + q if is_scaled else 1) for x in both), q, whole)
                for (p, q), both in zip(firsts, given, strict=False)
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


def importance(
    system: object,
    n: object = None,
    p: object = None,
    *,
    q: object = None,
    good: bool = False,
    circular: bool = False,
    life: object = None,
    time: object = None,
    digits: int = DEFAULT_DIGITS,
    terminals: object = None,
    top: str | None = None,
) -> Importance:
    """Six importance measures for each component, with the arguments of `reliability`.

    `life` and `time`, as in `reliability_at`, may stand for `p`. The values are then Enclosures.
    """
    read = read_system(system, good, circular, terminals, top)
    return importance_of(read, n, read_importance_p(read, p, q, life, time, digits))


def read_importance_p(
    system: System, p: object, q: object, life: object, time: object, digits: int
) -> Chances:
    if life is None and (time is None or system.pattern.names()):
        return read_system_p(system, p, q, digits, time)
    if life is None or time is None or p is not None or q is not None:
        raise InputError("give a life and a time together, in place of p or q.")
    return read_p(survivals(life, time, digits), None, digits)


def importance_of(system: System, n: object, given: Chances, wanted: int = 1) -> Importance:
    """`wanted` is how many of the measures will be read."""
    lengths, probabilities = read_system_row(system, n, _of_two_states(system, given))
    size = sum(lengths)
    solver = coherent_solver(system, lengths, "importance")
    if probabilities.kind == "sympy" and size > MAX_SYMBOLIC_COMPONENTS:
        raise LimitError(f"with symbols the limit is {MAX_SYMBOLIC_COMPONENTS} components.")
    check_first(solver, probabilities, wanted)
    return Importance(solver, probabilities)


def rounded_structural(result: Importance) -> list[Any]:
    """For a table of floats, where long fractions would only be rounded."""
    return result._at_halves(0.5) if sum(result.n) > SHORT_ROW else result.structural


def _of_two_states(system: System, chances: Chances) -> Chances:
    """Independent states come down to working or not, if the pattern tells no more apart."""
    working = []
    for source in chances.sources:
        if source.remembers or not chances.is_steady:
            raise InputError(
                "importance needs independent components. With markov or beta_mixture, repairing "
                "a component and finding that it works have different effects."
            )
        if (
            isinstance(source, Independent)
            and source.size > 2
            and system.pattern.named_states() is not None
        ):
            raise InputError(
                f"importance needs a component to be up or down, but {excerpt(system.pattern)} "
                "tells its failed states apart."
            )
        working.append(source.numbers()[0][0])
    if not working:
        return chances
    plain = read_p(working, None, chances.digits)
    return (
        replace(plain, kind="float") if (plain.kind, chances.kind) == ("exact", "float") else plain
    )


def ratio(top: Any, bottom: Any) -> Any:
    if bottom == 0:
        return math.nan if top == 0 else math.inf
    return top / bottom if isinstance(bottom, float | arb) else divide(top, bottom)


class _Enumerated(Importance):
    """Asks the definition, with the one component's chance set to 1 and to 0."""

    def _of(self, measure: str, i: object) -> Any:
        if measure == "fussell_vesely":
            raise NoSecondMethodError("Fussell-Vesely has one method.")
        position, segment = self._index(i), 0
        while position >= self._lengths[segment]:
            position, segment = position - self._lengths[segment], segment + 1
        split = (position, 1, self._lengths[segment] - position - 1)
        lengths = (*self._lengths[:segment], *split, *self._lengths[segment + 1 :])
        chances = self._probabilities
        if measure == "structural":
            measure, chances = (
                "birnbaum",
                read_p(Fraction(1, 2), None).for_segments(len(self._lengths)),
            )

        def failure_with(own: Any) -> Any:
            given = (*chances.given[: segment + 1], own, *chances.given[segment:])
            found = enumerated_chance(
                self._solver.system, lengths, replace(chances, given=given), False, True
            )
            return setting().lift(found)

        own = chances.given[segment]
        up, down = map(failure_with, chances.ordered(Fraction(1), Fraction(0)))
        q = setting().lift(chances.ordered(own, 1 - own)[1])
        return FORMULAS[measure](up, down, q, failure_with(own))


def _member(measure: str) -> Callable[[Importance, object], Any]:
    """A formula asks for one component, by its number from 1 or its name."""
    return lambda result, i: result._of(measure, i)


declare(
    importance, second=remade(importance, _Enumerated), members={m: _member(m) for m in MEASURES}
)
