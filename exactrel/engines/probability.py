"""The chance that a machine ends working, or failed, in each kind of number."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz

from exactrel.arithmetic.kinds import PLAIN_FLOAT_STEPS, Pair, calculate
from exactrel.arithmetic.probabilities import Probabilities
from exactrel.arithmetic.rational import complement, to_fraction
from exactrel.engines.cost import Costs, refuse_if_slow
from exactrel.engines.machine import Machine
from exactrel.engines.transfer import Segment, estimate_seconds, total_weight
from exactrel.support.errors import LimitError

MAX_EXACT_DIGITS = 20_000_000
MAX_SYMBOLIC_TERMS = 500_000

_FLOAT_ADVICE = "Floats are far cheaper: use reliability --float, or float values in Python."
_SMALLER_ADVICE = "Use a shorter row or smaller parameters."


def probability(
    machine: Machine, lengths: Sequence[int], probabilities: Probabilities, works: bool
) -> Any:
    """P(the system works) or P(it fails), as the kind of number that `probabilities` holds."""
    if probabilities.kind == "exact":
        return _exact(machine, lengths, probabilities.pairs(), works)
    n = sum(lengths)
    costs = _costs(lengths, probabilities)
    seconds = estimate_seconds(machine, lengths, costs)
    if probabilities.kind == "float" and seconds > 0.5 and n <= PLAIN_FLOAT_STEPS:
        floats = [(float(p), float(q)) for p, q in probabilities.pairs()]
        return weighted(machine, lengths, floats, 1.0, works)
    refuse_if_slow(seconds * _slowdown(probabilities, n), "this request", _SMALLER_ADVICE)
    (value,) = calculate(
        lambda pairs, one: [weighted(machine, lengths, pairs, one, works, costs)], probabilities, n
    )
    return value


def weighted(
    machine: Machine,
    lengths: Sequence[int],
    pairs: Sequence[Pair],
    one: Any,
    works: bool,
    costs: Costs | None = None,
) -> Any:
    """The same chance in any ring, from each segment's (p, q). It checks no limit."""
    segments = [Segment(n, p, q) for n, (p, q) in zip(lengths, pairs, strict=True)]
    return total_weight(machine, segments, one, works, costs or Costs())


def _exact(
    machine: Machine, lengths: Sequence[int], pairs: list[tuple[Fraction, Fraction]], works: bool
) -> Fraction:
    # Exact subtraction loses nothing, so take the side that lets a state be dropped.
    if machine.lost(works) is None and machine.lost(not works) is not None:
        return complement(_exact(machine, lengths, pairs, not works))
    bits = sum(n * math.log2(p.denominator) for n, (p, _) in zip(lengths, pairs, strict=True))
    if bits * math.log10(2) > MAX_EXACT_DIGITS:
        raise LimitError(
            f"the exact answer is too large: it would have about {bits * math.log10(2):,.0f} "
            f"digits, and the limit is {MAX_EXACT_DIGITS:,}. {_FLOAT_ADVICE}"
        )
    per_component = bits / max(sum(lengths), 1)
    costs = Costs(lambda span: span * per_component, has_matrices=True)
    refuse_if_slow(estimate_seconds(machine, lengths, costs), "this request", _FLOAT_ADVICE)
    # Integer weights over a common denominator spare a gcd at every step.
    integers = [(fmpz(p.numerator), fmpz(q.numerator)) for p, q in pairs]
    numerator = weighted(machine, lengths, integers, fmpz(1), works, costs)
    denominator = math.prod((p + q) ** n for n, (p, q) in zip(lengths, integers, strict=True))
    return to_fraction(fmpq(numerator, denominator))


def _costs(lengths: Sequence[int], probabilities: Probabilities) -> Costs:
    if probabilities.kind != "sympy":
        return Costs(lambda span: 256, has_matrices=probabilities.kind == "float")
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


def _slowdown(probabilities: Probabilities, n: int) -> float:
    """How much dearer one operation is than one on a single FLINT number."""
    if probabilities.kind == "array":
        points = max(getattr(value, "size", 1) for value in probabilities.given)
        return (4 + points / 300) * (1 if n <= PLAIN_FLOAT_STEPS else 20)
    return 10 if probabilities.kind == "mpmath" else 1
