"""How much each component matters."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb, fmpq, nmod

from exactrel.arithmetic.enclosure import bits_for, from_ball, precision, to_ball
from exactrel.arithmetic.kinds import Pair, calculate, calculate_pointwise
from exactrel.arithmetic.probabilities import Probabilities, read_probabilities
from exactrel.arithmetic.rational import to_fmpq, to_fraction
from exactrel.arithmetic.rational_function import divide
from exactrel.engines.conditional import failure_given, in_failed_minimal_cut
from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.machine import Machine, machine_for
from exactrel.engines.probability import weighted
from exactrel.measures.reliability import read_row
from exactrel.support.errors import LimitError
from exactrel.systems.pattern import Pattern
from exactrel.systems.system import read_system

MEASURES = (
    "birnbaum",
    "structural",
    "criticality",
    "risk_achievement_worth",
    "risk_reduction_worth",
    "fussell_vesely",
)
MAX_SYMBOLIC_COMPONENTS = 60
MAX_CELLS = 5_000_000

# A difference of two chances is then right to below the smallest float.
_BITS_FOR_FLOATS = bits_for(350)

FORMULAS: dict[str, Callable[[Any, Any, Any, Any], Any]] = {
    "birnbaum": lambda up, down, q, whole: down - up,
    "criticality": lambda up, down, q, whole: ratio((down - up) * q, whole),
    "risk_achievement_worth": lambda up, down, q, whole: ratio(down, whole),
    "risk_reduction_worth": lambda up, down, q, whole: ratio(whole, up),
}
"""From Q(up), Q(down), the component's own q, and Q."""

_Measure = Callable[[list[Pair], Any], list[Any]]


@dataclass(frozen=True, repr=False)
class Importance:
    """Lists with one value per component, worked out on first use.

    Q is the system's unreliability, and Q(up) and Q(down) are Q with that component working and
    failed. A ratio x/0 is math.inf, and 0/0 is math.nan.
    """

    _machine: Machine
    _lengths: tuple[int, ...]
    _probabilities: Probabilities

    @cached_property
    def birnbaum(self) -> list[Any]:
        """Q(down) - Q(up): the chance that the component is critical."""
        return self._each(FORMULAS["birnbaum"])

    @cached_property
    def structural(self) -> list[Fraction]:
        """Birnbaum's measure with every p at 1/2."""
        halves = read_probabilities("1/2", None).for_segments(len(self._lengths))
        return Importance(self._machine, self._lengths, halves).birnbaum

    @cached_property
    def criticality(self) -> list[Any]:
        """Birnbaum·q/Q: the chance that it is critical and failed, given system failure."""
        return self._each(FORMULAS["criticality"])

    @cached_property
    def risk_achievement_worth(self) -> list[Any]:
        """Q(down)/Q."""
        return self._each(FORMULAS["risk_achievement_worth"])

    @cached_property
    def risk_reduction_worth(self) -> list[Any]:
        """Q/Q(up)."""
        return self._each(FORMULAS["risk_reduction_worth"])

    @cached_property
    def fussell_vesely(self) -> list[Any]:
        """The chance that a minimal cut set containing it has failed, given system failure."""

        def measure(pairs: list[Pair], one: Any) -> list[Any]:
            whole = weighted(self._machine, self._lengths, pairs, one, works=False)
            cuts = in_failed_minimal_cut(self._machine, self._by_component(pairs), one)
            return [ratio(chance, whole) for chance in cuts]

        return self._evaluate(measure)

    @property
    def n(self) -> tuple[int, ...]:
        """The segment lengths."""
        return self._lengths

    def __repr__(self) -> str:
        return f"<Importance of {sum(self._lengths)} components: {', '.join(MEASURES)}>"

    def _by_component(self, pairs: list[Pair]) -> list[Pair]:
        return [pair for pair, n in zip(pairs, self._lengths, strict=True) for _ in range(n)]

    def _each(self, formula: Callable[[Any, Any, Any, Any], Any]) -> list[Any]:
        def measure(pairs: list[Pair], one: Any) -> list[Any]:
            whole = weighted(self._machine, self._lengths, pairs, one, works=False)
            row = self._by_component(pairs)
            given = failure_given(self._machine, row, one)
            return [formula(*both, q, whole) for both, (_, q) in zip(given, row, strict=True)]

        return self._evaluate(measure)

    def _evaluate(self, measure: _Measure) -> list[Any]:
        kind = self._probabilities.kind
        if kind == "sympy":
            return calculate(measure, self._probabilities, 0)

        def at_point(pairs: list[tuple[Fraction, Fraction]]) -> list[Fraction | float]:
            if kind in ("exact", "mpmath"):
                values = measure([(to_fmpq(p), to_fmpq(q)) for p, q in pairs], fmpq(1))
                return [v if isinstance(v, float) else to_fraction(v) for v in values]
            with precision(_BITS_FOR_FLOATS):
                values = measure([(to_ball(p), to_ball(q)) for p, q in pairs], arb(1))
                return [v if isinstance(v, float) else from_ball(v).midpoint for v in values]

        return calculate_pointwise(at_point, self._probabilities, sum(self._lengths))


def importance(
    system: Pattern | str,
    n: object = None,
    p: object = None,
    *,
    q: object = None,
    good: bool = False,
    circular: bool = False,
) -> Importance:
    """Six importance measures for each component, with the arguments of `reliability`."""
    read = read_system(system, good, circular)
    lengths, probabilities = read_row(read, n, read_probabilities(p, q))
    size = sum(lengths)
    machine = machine_for(read, size)
    if size * len(machine) > MAX_CELLS:
        raise LimitError(f"importance is limited to {MAX_CELLS:,} components times states.")
    if probabilities.kind == "sympy" and size > MAX_SYMBOLIC_COMPONENTS:
        raise LimitError(f"with symbols the limit is {MAX_SYMBOLIC_COMPONENTS} components.")
    if probabilities.kind in ("exact", "mpmath"):
        words = size * max(p.denominator.bit_length() for p, _ in probabilities.pairs()) / 64
        seconds = size * len(machine) * (1e-5 + 5e-7 * words**1.5)
        refuse_if_slow(seconds, "this request", "Use fewer components, or floats (--float).")
    return Importance(machine, lengths, probabilities)


def ratio(top: Any, bottom: Any) -> Any:
    if bottom == 0:
        return math.nan if top == 0 else math.inf
    return top / bottom if isinstance(bottom, float | arb | nmod) else divide(top, bottom)
