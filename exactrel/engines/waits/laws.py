"""The waits in floats that need no state for each mark: for a total, and for a run."""

import math
from collections.abc import Collection
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb

from exactrel.engines.counts.bands import BandWalk
from exactrel.engines.counts.binomials import by_ratios, sums_from_the_end
from exactrel.engines.counts.chains import LOST, ONE
from exactrel.engines.counts.urn import Urn
from exactrel.engines.rows import Stretch
from exactrel.engines.stopping import Course

_ALIKE = 5e-15


def of_total(k: int, urn: Urn, horizon: int, beyond: float | None) -> Any:
    """As `FloatCourse.stages` gives it. The last column needs the chance of running on `beyond`."""

    def at(n: int) -> Any:
        ways = arb.fac_ui(n - 1) / (arb.fac_ui(k - 1) * arb.fac_ui(n - k))
        return ways * urn.alone(n - k, k)

    def ratios(n: Any) -> tuple[Any, Any]:
        return (n * (p + (n - k)), (n - k + 1) * (p + q + n)) if urn.growth else (n * p, n - k + 1)

    found, p, q = np.zeros((3, horizon)), float(urn.plain), float(urn.marked)
    first, last = k, horizon
    if not urn.growth and q > 1e-200:
        # Bernstein's inequality puts the rest far below the least float.
        reach = 40 * k**0.5
        first, last = max(k, int((k - reach) / q)), int(min(horizon, (k + reach + 1600) / q))
    if first <= last:
        found[0, first - 1 : last] = np.minimum(by_ratios(at, ratios, first, last) / ONE, 1)
    if beyond is not None:
        found[2] = np.minimum(sums_from_the_end(np.append(found[0, 1:], beyond)), 1)
    return found.T


def last_of_total(
    course: Course, k: int, marked: Collection[int], stretches: list[Stretch]
) -> float:
    """That the last stage is the first with k marks in all, or at which the course stops."""
    *earlier, (length, source) = stretches
    table, outcomes = course.staying(marked)
    walk, is_running = BandWalk(table, [0], k, 1), np.array(outcomes) == "running"
    low, terms = walk.run([*earlier, (length - 1, source)])
    weights, step = terms[: max(k - low, 0), 0] * is_running, walk.by_gain([source])[0]
    found = weights.sum(0) @ step.sum(0) @ ~is_running
    if len(weights) == k - low > 0:
        found += weights[-1] @ step[1:].sum(0) @ is_running
    return float(found / ONE)


def of_run(k: int, plain: Any, marked: Any, horizon: int) -> Any:
    """The wait for a run of k, as `FloatCourse.stages` gives it, k stages at a time.

    A race that is running was last unmarked either in the block of k before, or in this one. The
    second chance only grows along the block, by what the first one gives up.
    """
    if k > horizon or not marked:
        return np.tile([0.0, 0.0, 1.0], (horizon, 1))
    p, fall = float(plain), float(-arb(marked).log())
    powers, run = np.exp(-fall * np.arange(k + 1)), float(arb(marked) ** k * ONE)
    found, unmarked = np.zeros((horizon // k + 1, k, 3)), np.full(k, p * ONE)
    found[0, :, 2] = unmarked[0] = ONE
    for done, (before, block) in enumerate(pairwise(found), 2):
        earlier = powers[:k] * np.append(sums_from_the_end(unmarked * powers[:0:-1])[1:], 0)
        given_up = p * np.append(before[-1, 2], earlier[:-1])
        block[:, 0] = unmarked * run / ONE
        block[:, 2] = earlier + sums_from_the_end(given_up[::-1])[::-1]
        unmarked = p * np.append(before[-1, 2], block[:-1, 2])
        if not block[-1, 2] > LOST:
            break
        # Once the chance to stop is the same for longer than the race remembers, it stays so.
        hazards = (
            found[done - 2 : done, :, 0].ravel()[1:] / found[done - 2 : done, :, 2].ravel()[:-1]
        )
        if done > 2 and np.ptp(hazards) <= _ALIKE * (hazard := hazards.mean()):
            later = np.arange(1, found[done:, :, 0].size + 1).reshape(-1, k)
            root = np.exp(later * (math.log1p(-hazard) / 2))
            found[done:, :, 2] = running = block[-1, 2] * root * root
            found[done:, :, 0] = running * (hazard / (1 - hazard))
            break
    found /= ONE
    return np.minimum(found.reshape(-1, 3)[1 : horizon + 1], 1)
