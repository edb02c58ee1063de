"""Estimates the work of crossing a segment, to choose the method and to refuse in time.

Estimates are in seconds of one ordinary core. They need only be right within a small factor.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from exactrel.support.errors import LimitError

MAX_SECONDS = 300
MAX_POWERED_STATES = 3000
FLOAT_ADVICE = "Floats are far cheaper: use reliability --float, or float values in Python."

_INTERPRETED_OPERATION = 1.5e-7
_COMPILED_OPERATION = 2e-8


@dataclass(frozen=True)
class Costs:
    """How dear the numbers are: `bits(m)` is the size of a weight that spans m components."""

    bits: Callable[[int], float] = lambda span: 64
    has_matrices: bool = False

    def product(self, span: int, other_span: int, overhead: float) -> float:
        small, large = self.bits(span) / 64, self.bits(other_span) / 64
        if small > large:
            small, large = large, small
        return overhead + 1.2e-9 * large * min(small + 1, 12 * math.log2(small + 2))


class _BallCosts(Costs):
    def product(self, span: int, other_span: int, overhead: float) -> float:
        return overhead + 2.4e-8


BALL_COSTS = _BallCosts(lambda span: 256, has_matrices=True)


@dataclass(frozen=True)
class Route:
    """Square the one-step matrix `squarings` times, then step with what that gives."""

    squarings: int
    seconds: float


@lru_cache(maxsize=16)
def cheapest_route(states: int, length: int, behind: int, costs: Costs, rows: int = 1) -> Route:
    """For `rows` vectors that already span `behind` components. It is asked twice a walk."""
    carried = behind + length // 2
    stepping = rows * length * 2 * states * costs.product(carried, 1, _INTERPRETED_OPERATION)
    best = Route(0, stepping)
    if states > MAX_POWERED_STATES:
        return best
    overhead = _COMPILED_OPERATION if costs.has_matrices else _INTERPRETED_OPERATION
    spent = 2e-5 + states**2 * _INTERPRETED_OPERATION if costs.has_matrices else 0.0
    for squarings in range(1, length.bit_length()):
        half = 1 << (squarings - 1)
        spent += states**3 * costs.product(half, half, overhead)
        if spent > best.seconds:
            break
        if length & half:
            spent += rows * states**2 * costs.product(behind + half, half, overhead)
        steps = rows * (length >> squarings) * states**2
        seconds = spent + steps * costs.product(carried, 2 * half, overhead)
        if seconds < best.seconds:
            best = Route(squarings, seconds)
    return best


class Plan(NamedTuple):
    """One way to an answer, with an estimate of its time and of the bytes that it holds."""

    seconds: float
    run: Callable[[], Any]
    held: float = 0


def cheapest(plans: Iterable[Plan]) -> Plan:
    return min(plans, key=lambda plan: plan.seconds)


def refuse_if_slow(seconds: float, work: str, advice: str) -> None:
    if seconds > MAX_SECONDS:
        raise LimitError(
            f"{work} is too large: it would take {_duration(seconds)}, and the limit is "
            f"an estimated {MAX_SECONDS // 60} minutes. {advice}"
        )


def _duration(seconds: float) -> str:
    if seconds > 1e10:
        return "centuries"
    for size, unit in ((31_557_600, "years"), (86_400, "days"), (3600, "hours")):
        if seconds >= 2 * size:
            return f"about {seconds / size:,.0f} {unit}"
    return f"about {seconds / 60:.0f} minutes"
