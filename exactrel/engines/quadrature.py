"""Lifetime and stress integrals by SciPy's distributions and quadrature.

Not rigorous. It shares no code with the ball integrals, so it serves as their second method.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import integrate, stats

from exactrel.systems.distributions import Distribution

RELATIVE_ERROR = 1e-9
"""What the quadrature is trusted to, on top of its own error estimate."""


@lru_cache(maxsize=256)
def _in_floats(distribution: Distribution) -> Any:
    first, *rest = map(float, distribution.parameters)
    match distribution.name:
        case "exponential":
            return stats.expon(scale=1 / first)
        case "weibull":
            return stats.weibull_min(first, scale=rest[0])
        case "gamma":
            return stats.gamma(first, scale=1 / rest[0])
        case "lognormal":
            return stats.lognorm(rest[0], scale=np.exp(first))
        case "normal":
            return stats.norm(first, rest[0])
        case "pareto":
            return stats.pareto(first, scale=rest[0])
        case "kumaraswamy":
            return _Kumaraswamy(a=0, b=1)(first, rest[0])
    return _Lindley(a=0)(first, *rest)


class _Kumaraswamy(stats.rv_continuous):  # type: ignore[misc]
    def _cdf(self, x: Any, a: Any, b: Any) -> Any:
        return stats.beta.cdf(x**a, 1, b)

    def _pdf(self, x: Any, a: Any, b: Any) -> Any:
        return stats.beta.pdf(x**a, 1, b) * a * x ** (a - 1)


class _Lindley(stats.rv_continuous):  # type: ignore[misc]
    def _cdf(self, x: Any, theta: Any, alpha: Any, beta: Any) -> Any:
        return self._mixed(stats.gamma.cdf, x, theta, alpha, beta)

    def _sf(self, x: Any, theta: Any, alpha: Any, beta: Any) -> Any:
        return self._mixed(stats.gamma.sf, x, theta, alpha, beta)

    def _pdf(self, x: Any, theta: Any, alpha: Any, beta: Any) -> Any:
        return self._mixed(stats.gamma.pdf, x, theta, alpha, beta)

    @staticmethod
    def _mixed(of: Callable[..., Any], x: Any, theta: Any, alpha: Any, beta: Any) -> Any:
        return (theta * of(x, alpha, 0, 1 / theta) + of(x, beta, 0, 1 / theta)) / (1 + theta)


def split(distribution: Distribution, x: Any) -> tuple[Any, Any]:
    """P(X > x) and P(X <= x), for a float or an array."""
    return _in_floats(distribution).sf(x), _in_floats(distribution).cdf(x)


def density(distribution: Distribution, x: Any) -> Any:
    return _in_floats(distribution).pdf(x)


def integral(
    integrand: Callable[[Any], Any], start: float, involved: Sequence[Distribution]
) -> tuple[float, float]:
    """From `start` to infinity, split at the distributions' ends and medians; with its error."""
    marks = {float(x) for each in involved for x in _landmarks(each) if x > start}
    total = error = 0.0
    with warnings.catch_warnings(action="ignore"):
        for low, high in pairwise(sorted(marks | {start, np.inf})):
            part = integrate.tanhsinh(integrand, low, high, rtol=1e-13, atol=1e-300, minlevel=4)
            total, error = total + float(part.integral), error + float(part.error)
    return total, error + RELATIVE_ERROR * abs(total)


@lru_cache(maxsize=4096)
def stress_moment(
    strength: Distribution, stress: Distribution, holding: int, failing: int
) -> tuple[float, float]:
    def integrand(x: Any) -> Any:
        holds, fails = split(strength, x)
        return holds**holding * fails**failing * density(stress, x)

    return integral(integrand, float(_in_floats(stress).support()[0]), [strength, stress])


@lru_cache(maxsize=256)
def _landmarks(distribution: Distribution) -> tuple[float, ...]:
    return (*_in_floats(distribution).support(), _in_floats(distribution).median())
