"""Builds the diagram of `cuts` along a long row, if few of its sets are open at once.

An open set has a bit, which a later one reuses. A state holds those that have failed so far.
"""

from collections import defaultdict
from functools import cache
from typing import Any

from exactrel.engines.diagrams.graphs import Diagram, Layered
from exactrel.support.progress import track
from exactrel.systems.patterns import Cuts

_LONG_ROW = 100
_MOST_STATES = 1000
_MOST_OPEN = 200


def cuts_diagram(cuts: Cuts, size: int) -> Diagram | None:
    """None if it is better built from its gates, in an order of their own."""
    if size < _LONG_ROW:
        return None

    @cache
    def crossed(held: int, opened: int, closed: int, level: tuple[int, ...]) -> tuple[Any, Any]:
        numbers: dict[int, int] = {}
        lows = [numbers.setdefault(state & ~held, len(numbers) + 2) for state in level]
        highs = [
            1 if failed & closed else numbers.setdefault(failed, len(numbers) + 2)
            for failed in map(opened.__or__, level)
        ]
        return (lows, highs), tuple(numbers)

    starting = defaultdict(list)
    for cut in cuts.sets:
        starting[cut[0]].append(cut)
    last = cuts.least_length()
    held, closed = [0] * (last + 1), [0] * (last + 1)
    layers, level, taken = [], (0,), 0
    for component in track(range(1, last + 1), "components", last):
        before = taken
        for cut in starting.get(component, ()):
            taken |= (bit := ~taken & taken + 1)
            closed[cut[-1]] |= bit
            for each in cut:
                held[each] |= bit
        if len(level) > _MOST_STATES or taken >> _MOST_OPEN:
            return None
        layer, level = crossed(held[component], taken ^ before, closed[component], level)
        layers.append(layer)
        taken ^= closed[component]
    # What has not failed by now works.
    layers[-1] = tuple([node % 2 for node in side] for side in layers[-1])
    return Diagram(size, (Layered(range(size), layers),))
