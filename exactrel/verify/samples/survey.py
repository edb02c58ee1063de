"""Rough evaluations that show where a formula is saturated, and where it has a kink."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb, fmpq, fmpq_mpoly, fmpq_poly

from exactrel.arithmetic.calculus import univariate
from exactrel.arithmetic.enclosure import Enclosure, from_ball, precision
from exactrel.arithmetic.exponential import NotExactError
from exactrel.arithmetic.rational import to_fraction
from exactrel.arithmetic.rational_function import RationalFunction, parts
from exactrel.formulas.arithmetics import Balls, Exact
from exactrel.formulas.evaluator import Evaluator
from exactrel.formulas.library import Library
from exactrel.formulas.numeric import NO_VALUE
from exactrel.formulas.tree import Node
from exactrel.support.errors import LimitError
from exactrel.systems.distribution import Distribution
from exactrel.verify.ranges import Case

_BITS = 160
_STEP_LIMIT = 100_000
_LARGEST_ODDS = 1e300
_LARGEST_DEGREE = 40
_MOST_ARGUMENTS = 12
_STAND_IN = fmpq(3, 7)
"""For a value that the survey need not know."""


class Survey(NamedTuple):
    odds: tuple[float, ...]
    """The log-odds of each chance that the formula met: of a law, an erf or an exp."""
    is_too_large: bool
    is_off_the_model: bool
    """Whether every law is asked about a positive value outside its support."""

    @property
    def is_outside_a_support(self) -> bool:
        return any(map(math.isinf, self.odds))

    @property
    def depth(self) -> float:
        """How many digits the most saturated of those chances shares with 0 or 1."""
        return max(map(abs, filter(math.isfinite, self.odds)), default=0) / math.log(10)


def survey(trees: Sequence[Node], library: Library, point: Case) -> Survey:
    arithmetic = _Watching()
    evaluator = Evaluator(library, arithmetic)
    with precision(_BITS):
        is_too_large = not _try_each(evaluator, trees, point)
        sighted = [_odds_of_law(law, x) for law, x in evaluator.sightings]
        outside = (
            math.isinf(odds) and x > 0
            for odds, (_, x) in zip(sighted, evaluator.sightings, strict=True)
        )
        return Survey((*sighted, *arithmetic.odds), is_too_large, bool(sighted) and all(outside))


def turning_points(trees: Sequence[Node], library: Library, point: Case, name: str) -> list[float]:
    """The sizes of the values of one symbol at which the argument of a root, log or exp is 0."""
    arithmetic = _Collecting([name], library.calculus_depth(*trees))
    evaluator = Evaluator(library, arithmetic, {name: arithmetic.ring.gen(0)})
    _try_each(evaluator, trees, {n: value for n, value in point.items() if n != name})
    polynomials: list[Any] = list(arithmetic.arguments.values())[:_MOST_ARGUMENTS]
    with precision(_BITS):
        roots = [root for each in polynomials for root, _ in each.complex_roots()]
        return sorted({size for root in roots if 1e-300 < (size := float(abs(root))) < 1e300})


def _try_each(evaluator: Evaluator, trees: Iterable[Node], point: Case) -> bool:
    """False if one is past a limit. Other failures are for the real evaluation to report."""
    evaluator.step_limit = _STEP_LIMIT
    for tree in trees:
        try:
            evaluator.evaluate(tree, point)
        except LimitError:
            return False
        except NO_VALUE:
            continue
    return True


class _Watching(Balls):
    def __init__(self) -> None:
        super().__init__(15)
        self.odds: list[float] = []

    def function(self, name: str, arguments: Sequence[Any]) -> Any:
        if name in ("exp", "erf", "lowergamma"):
            *shape, x = (_bounded(arb(each)) for each in arguments)
            self.odds.append(_odds_of_function(name, x, *shape))
        return super().function(name, arguments)

    def enclosed(self, compute: Callable[[int], Enclosure]) -> Any:
        return _STAND_IN


class _Collecting(Exact):
    def __init__(self, symbols: Sequence[str], spares: int) -> None:
        super().__init__(symbols, spares)
        self.arguments: dict[str, fmpq_poly] = {}

    def real_power(self, base: Any, exponent: Any) -> Any:
        self._collect(base)
        return _STAND_IN

    def function(self, name: str, arguments: Sequence[Any]) -> Any:
        for argument in arguments:
            self._collect(argument)
        with suppress(NotExactError):
            if name in ("gamma", "lowergamma"):
                return super().function(name, arguments)
        return _STAND_IN

    def enclosed(self, compute: Callable[[int], Enclosure]) -> Any:
        return _STAND_IN

    def _collect(self, value: Any) -> None:
        for part in parts(value) if isinstance(value, fmpq_mpoly | RationalFunction) else ():
            if isinstance(part, fmpq_mpoly) and 0 < part.degrees()[0] <= _LARGEST_DEGREE:
                self.arguments[str(part)] = univariate(part, 0)


def _odds_of_law(law: Distribution, x: Any) -> float:
    if isinstance(x, Distribution):
        return _bounded(arb(_odds_of_law(law, x.quantile(0.5))))
    if isinstance(x, arb):
        x = from_ball(x).midpoint if abs(x) < _LARGEST_ODDS else None
    if not isinstance(x, int | fmpq | Fraction | float) or x in (math.inf, -math.inf):
        return 0.0
    at, (lowest, highest) = to_fraction(x) if isinstance(x, fmpq) else Fraction(x), law.support()
    if lowest is not None and at <= lowest:
        return -math.inf
    if highest is not None and at >= highest:
        return math.inf
    above, below = (abs(chance).upper() for chance in law.split_at(at))
    return _bounded(below.log() - above.log())


def _odds_of_function(name: str, x: float, shape: float = 0.0) -> float:
    """To leading order in the tails. An argument of exactly 0 hides nothing."""
    if name == "erf":
        return _bounded(arb(x) * abs(x))
    if name == "exp":
        size = abs(x)
        return -size - math.log(-math.expm1(-size)) if size else 0.0
    if min(x, shape) <= 0:
        return 0.0
    distance = arb(x) - shape - shape * (arb(x) / shape).log()
    return math.copysign(_bounded(distance), x - shape)


def _bounded(ball: arb) -> float:
    value = float(ball.mid())
    return 0.0 if math.isnan(value) else max(-_LARGEST_ODDS, min(value, _LARGEST_ODDS))
