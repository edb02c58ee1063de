"""The chance that a machine ends working, or failed, in each kind of number."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import arb, nmod

from exactrel.arithmetic.kinds import PLAIN_FLOAT_STEPS, Pair, calculate
from exactrel.arithmetic.probabilities import Probabilities
from exactrel.engines.cost import BALL_COSTS, Costs, refuse_if_slow
from exactrel.engines.integers.choice import exact_chance
from exactrel.engines.machine import Machine
from exactrel.engines.transfer import Segment, estimate_seconds, total_weight
from exactrel.support.errors import LimitError

MAX_SYMBOLIC_TERMS = 500_000
MAX_SYMBOLIC_COMPONENTS = 5000

_SMALLER_ADVICE = "Use a shorter row or smaller parameters."


def probability(
    machine: Machine, lengths: Sequence[int], probabilities: Probabilities, works: bool
) -> Any:
    """P(the system works) or P(it fails), as the kind of number that `probabilities` holds."""
    if probabilities.kind == "exact":
        return exact_chance(machine, lengths, probabilities, works)
    n = sum(lengths)
    costs, slowdown = costs_of(lengths, probabilities)
    if probabilities.kind == "ring":
        return calculate(
            lambda pairs, one: [weighted(machine, lengths, pairs, one, works)], probabilities, n
        )[0]
    seconds = estimate_seconds(len(machine), lengths, costs)
    if probabilities.kind == "float" and seconds > 0.5 and n <= PLAIN_FLOAT_STEPS:
        floats = [(float(p), float(q)) for p, q in probabilities.pairs()]
        return min(weighted(machine, lengths, floats, 1.0, works), 1.0)
    refuse_if_slow(seconds * slowdown, "this request", _SMALLER_ADVICE)
    (value,) = calculate(
        lambda pairs, one: [weighted(machine, lengths, pairs, one, works, costs)], probabilities, n
    )
    # Plain floats round at every step, which can carry a sum past 1.
    return value.clip(0, 1, out=value) if probabilities.kind == "array" else value


def weighted(
    machine: Machine,
    lengths: Sequence[int],
    pairs: Sequence[Pair],
    one: Any,
    works: bool,
    costs: Costs | None = None,
) -> Any:
    """The same chance in any ring, from each segment's (p, q). It checks no limit."""
    segments = list(map(Segment, lengths, pairs))
    return total_weight(machine, segments, one, works, costs or Costs())


def costs_of(lengths: Sequence[int], probabilities: Probabilities) -> tuple[Costs, float]:
    """With how much dearer an operation is than FLINT's. It refuses too large a polynomial."""
    if probabilities.kind == "ring":
        _check_symbolic_size(lengths, probabilities)
    return _costs(lengths, probabilities), _slowdown(probabilities, sum(lengths))


def _costs(lengths: Sequence[int], probabilities: Probabilities) -> Costs:
    if probabilities.kind != "sympy":
        return BALL_COSTS if probabilities.kind in ("float", "ball") else Costs(BALL_COSTS.bits)
    degrees: dict[Any, int] = {}
    for n, value in zip(lengths, probabilities.given, strict=True):
        if not isinstance(value, Fraction):
            degrees[value] = degrees.get(value, 0) + n
    terms = math.prod(degree + 1 for degree in degrees.values())
    if terms > MAX_SYMBOLIC_TERMS:
        raise LimitError(
            f"a SymPy result may have at most {MAX_SYMBOLIC_TERMS:,} terms, and this one is too "
            "large. Use polynomial(), which keeps it in factors."
        )
    n = max(sum(lengths), 1)
    return Costs(lambda span: 64 + 4 * span * terms * (span / n) ** len(degrees))


def _check_symbolic_size(lengths: Sequence[int], probabilities: Probabilities) -> None:
    degrees: dict[str, int] = {}
    for n, value in zip(lengths, probabilities.given, strict=True):
        if not isinstance(value, Fraction | float | arb | nmod):
            degrees[str(value)] = degrees.get(str(value), 0) + n
    terms = math.prod(degree + 1 for degree in degrees.values())
    if degrees and (sum(lengths) > MAX_SYMBOLIC_COMPONENTS or terms > MAX_SYMBOLIC_TERMS):
        raise LimitError(
            f"a polynomial in a claim is limited to {MAX_SYMBOLIC_COMPONENTS:,} components "
            f"and {MAX_SYMBOLIC_TERMS:,} terms."
        )


def _slowdown(probabilities: Probabilities, n: int) -> float:
    if probabilities.kind == "array":
        points = max(getattr(value, "size", 1) for value in probabilities.given)
        return (4 + points / 300) * (1 if n <= PLAIN_FLOAT_STEPS else 20)
    return 10 if probabilities.kind == "mpmath" else 1
