"""What the start-up engines report."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any, NamedTuple, TypeVar

from exactrel.systems.plan import Outcome

Value = TypeVar("Value")


class Event(NamedTuple):
    """How a test stands after a stage that it did perform."""

    outcome: Outcome
    successes: int
    last: int
    """The successes of that stage alone."""
    by_run: bool
    """Whether that stage completed a run of kcs or of kcf."""


class Summary(NamedTuple):
    """Of the number of stages N. The moments are math.inf if the test may never stop."""

    accept: Any
    reject: Any
    never_stops: Any
    mean: Any
    variance: Any


def by_stage(lengths: Sequence[int], values: Sequence[Value]) -> Iterator[Value]:
    """Each segment's value, once per stage. The last segment never ends."""
    return chain(*map(repeat, values, lengths), repeat(values[-1]))


def stages_per_segment(lengths: Sequence[int], stages: int) -> tuple[int, ...]:
    """How the first `stages` stages divide among the segments, the endless one included."""
    shares = []
    for length in lengths:
        shares.append(min(length, stages))
        stages -= shares[-1]
    return (*shares, stages)
