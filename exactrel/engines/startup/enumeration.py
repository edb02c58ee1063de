"""Lists every course that a test can take, and asks the definition about each."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

from exactrel.arithmetic.kinds import Pair
from exactrel.engines import enumeration
from exactrel.engines.startup.events import Event, stages_per_segment
from exactrel.support.errors import LimitError
from exactrel.systems.plan import Plan

MAX_COURSES = 20_000


def events(
    plan: Plan, lengths: Sequence[int], pairs: Sequence[Pair], one: Any, stage: int
) -> dict[Event, Any]:
    """The chance of each event at that stage, in any ring."""
    if stage > 64 or (plan.units + 1) ** stage > MAX_COURSES:
        raise LimitError(f"enumeration of a start-up test is limited to {MAX_COURSES:,} courses.")
    shares = stages_per_segment(lengths, stage)
    bounds = list(pairwise(accumulate(shares, initial=0)))
    counts: dict[Event, enumeration.Counts] = {}
    for course, ways, event in _courses(plan, stage):
        successes = tuple(sum(course[start:end]) for start, end in bounds)
        table = counts.setdefault(event, {})
        table[successes] = table.get(successes, 0) + ways
    tested = [plan.units * share for share in shares]
    return {e: enumeration.probability(table, tested, pairs, one) for e, table in counts.items()}


@lru_cache(maxsize=256)
def _courses(plan: Plan, stage: int) -> list[tuple[tuple[int, ...], int, Event]]:
    """Each row of stage successes that reaches `stage`, and the unit outcomes that give it."""
    if stage == 0:
        return [((), 1, Event("running", 0, 0, False))]
    runs_only = Plan(kcs=plan.kcs, kcf=plan.kcf, units=plan.units)
    courses = []
    for earlier, ways, before in _courses(plan, stage - 1):
        for last in range(plan.units + 1) if before.outcome == "running" else ():
            course = (*earlier, last)
            by_run = runs_only.outcome_of(course) != "running"
            event = Event(plan.outcome_of(course), sum(course), last, by_run)
            courses.append((course, ways * math.comb(plan.units, last), event))
    return courses
