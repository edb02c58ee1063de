"""Builds the diagram of `weighted`. A state is the weight that is still needed."""

from itertools import accumulate

import numpy as np

from exactrel.engines.diagrams.graphs import Diagram, Layered
from exactrel.engines.diagrams.numbering import numbered
from exactrel.engines.diagrams.store import rooms
from exactrel.support.progress import track
from exactrel.systems.patterns import Weighted


def weighted_diagram(pattern: Weighted) -> Diagram | None:
    """None if it is too large."""
    needed, weights = pattern.in_integers
    if needed * len(weights) > 4 * rooms()[-1]:
        return None
    to_come = [*accumulate(reversed(weights), initial=0)][-2::-1]
    layers, level = [], np.array([needed])
    for weight, left in track(zip(weights, to_come, strict=True), "components", len(weights)):
        after = np.array([level, level - weight])
        is_open, layer = (after > 0) & (after <= left), (after <= 0).astype(np.int32)
        numbers, chosen = numbered(after[is_open])
        layer[is_open], level = numbers + 2, after[is_open][chosen]
        layers.append(layer)
        if not len(level):
            break
    return Diagram(len(weights), (Layered(range(len(weights)), layers),))
