"""The exact value of each quantity that an engine can be tested on."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any

from flint import fmpq

from exactrel.arithmetic.enclosure import Enclosure, square_root
from exactrel.arithmetic.rational import to_fmpq, to_fraction
from exactrel.engines.solver import Solver, coherent_solver
from exactrel.measures.count import CountDistribution, count
from exactrel.measures.importance import importance_of
from exactrel.measures.importance_methods import FORMULAS
from exactrel.measures.reliability import chance
from exactrel.measures.row import read_p
from exactrel.measures.startup import startup
from exactrel.measures.wait import WaitingTime, wait
from exactrel.support.errors import InputError, LimitError, excerpt
from exactrel.systems.system import Counted, System
from exactrel.testing.case import Case
from exactrel.testing.components import Chance, States, exact_spread
from exactrel.testing.notation import Model, Startup, Wait

OF_THE_SYSTEM = ("reliability", "unreliability")
PER_COMPONENT = (
    "importance",
    "criticality",
    "risk_achievement_worth",
    "risk_reduction_worth",
    "fussell_vesely",
)
PER_STAGE = ("pmf", "tail")
OF_A_DISTRIBUTION = ("mean", "variance", "sd", *PER_STAGE, "pgf")
OF_A_STARTUP = ("accept", "reject", *OF_A_DISTRIBUTION)
QUANTITIES = (*OF_THE_SYSTEM, *PER_COMPONENT, *OF_A_STARTUP)

PGF_POINTS = (0.125, 0.5, 0.875, 1.0)

UNDERFLOW = Fraction(1, 10**290)
"""Below this the terms of a sum are subnormal, and no float engine keeps their digits."""

_DIFFERENCE = Fraction(1, 10**4)
_ROOT_DIGITS = 60


class UnfitError(InputError):
    """The quantity has no meaning here. To leave such cases out would leave only trivial ones."""


@dataclass(frozen=True)
class Exact:
    """One true value. If it is defined as a difference, `floor` is what rounding may hide.

    An irrational value has `bounds`, and `value` is their midpoint.
    """

    value: Fraction
    floor: Fraction = Fraction(0)
    bounds: Enclosure | None = None


def exact_values(model: Model, quantity: str, case: Case) -> tuple[Exact, ...]:
    """Raises InputError where the quantity is undefined, or out of the range of floats."""
    lengths = [length for length, _ in case.segments()]
    p = [each.exact(case.start) for _, each in case.segments()]
    horizon = case.params.get("horizon", 0)
    match model:
        case Counted():
            counted = count(model.count, lengths, p, good=model.good, circular=model.circular)
            return _of_count(counted, quantity)
        case Wait(system):
            time = wait(system.pattern, p, lengths[:-1], good=system.good, digits=_ROOT_DIGITS)
            return _of_wait(time, quantity, horizon)
        case Startup(plan, accept, reject):
            test = startup(
                **asdict(plan),
                accept=accept,
                reject=reject,
                p=p,
                n=lengths[:-1],
                digits=_ROOT_DIGITS,
            )
            return _of_wait(test, quantity, horizon)
    whole = chance(model, lengths, read_p(p, None), quantity == "reliability")
    if quantity in OF_THE_SYSTEM:
        return (Exact(whole),)
    if not isinstance(case.row[0], Chance):
        with _refusing():
            importance_of(model, lengths, read_p(p, None))
    return _per_component(model, quantity, case, to_fmpq(whole))


def up_or_down(system: System, case: Case, measure: str) -> Solver:
    """For a coherent system, whose components either work or fail."""
    with _refusing():
        if case.row[0].size > 2 and system.pattern.named_states() is not None:
            raise InputError(
                f"{measure} needs a component to be up or down, but {excerpt(system.pattern)} "
                "tells its failed states apart."
            )
        return coherent_solver(system, [1] * len(case.row), measure)


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except LimitError:
        raise
    except InputError as error:
        raise UnfitError(str(error)) from None


def _per_component(system: System, quantity: str, case: Case, whole: fmpq) -> tuple[Exact, ...]:
    solver = up_or_down(system, case, quantity)
    working = (
        exact_spread(each.spread)[0] if isinstance(each, States) else each.exact_p()
        for each in case.row
        if isinstance(each, Chance | States)
    )
    pairs = [(p, 1 - p) for p in map(to_fmpq, working)]
    given = list(solver.failure_given(pairs, fmpq(1)))[::-1]
    divisors = [up for up, _ in given] if quantity == "risk_reduction_worth" else [whole]
    if quantity != "importance" and min(divisors) < to_fmpq(UNDERFLOW):
        raise InputError(f"{quantity} divides by a chance that is 0 or underflows.")
    if quantity == "fussell_vesely":
        cuts = zip(list(solver.in_minimal_cut(pairs, fmpq(1)))[::-1], pairs, strict=True)
        return tuple(Exact(to_fraction(cut * q / whole)) for cut, (_, q) in cuts)
    formula = FORMULAS["birnbaum" if quantity == "importance" else quantity]
    share = to_fmpq(_DIFFERENCE) if quantity in ("importance", "criticality") else 0
    return tuple(
        Exact(
            to_fraction(formula(up, down, q, whole)),
            to_fraction(share and share * formula(0, down, q, whole)),
        )
        for (up, down), (_, q) in zip(given, pairs, strict=True)
    )


def _of_count(counted: CountDistribution, quantity: str) -> tuple[Exact, ...]:
    if quantity in PER_STAGE:
        return tuple(map(_exact, counted.pmfs() if quantity == "pmf" else counted.tails()))
    return _summary(counted, quantity)


def _of_wait(time: WaitingTime, quantity: str, horizon: int) -> tuple[Exact, ...]:
    if quantity in PER_STAGE:
        return tuple(map(_exact, time.pmfs(horizon) if quantity == "pmf" else time.tails(horizon)))
    if quantity != "pgf" and (time.never_stops or _exact(time.mean).value ** 2 * UNDERFLOW > 1):
        raise InputError("the test may never stop, or its moments overflow.")
    return _summary(time, quantity)


def _summary(result: CountDistribution | WaitingTime, quantity: str) -> tuple[Exact, ...]:
    if quantity == "pgf":
        return tuple(_exact(result.pgf(Fraction(s))) for s in PGF_POINTS)
    if quantity not in ("variance", "sd"):
        return (_exact(getattr(result, quantity)),)
    mean, variance = _exact(result.mean).value, _exact(result.variance)
    floor = _DIFFERENCE * mean**2
    if quantity == "variance":
        return (replace(variance, floor=floor),)
    root = _exact(result.sd if variance.bounds else square_root(variance.value, _ROOT_DIGITS))
    # The variance's floor, carried through the square root, which magnifies an error near 0.
    return (replace(root, floor=floor and floor / (root.value + mean / 3_000_000)),)


def _exact(value: Any) -> Exact:
    if isinstance(value, Enclosure):
        return Exact(value.midpoint, bounds=value)
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError("the trials may never stop, or their moments are infinite.")
    return Exact(Fraction(value))
