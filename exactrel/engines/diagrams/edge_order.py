"""An order of a network's edges in which few vertices are half done at a time."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache
from heapq import heappop, heappush
from itertools import chain

from exactrel.support.walking import outwards

Edge = tuple[int, int]

_WORK = 60_000
"""Edges visited, over all the starts that are tried."""
_FEW_STATES = 40
"""For each edge and each order tried. A better one could not then save what looking costs."""


def edge_order(edges: Sequence[Edge]) -> list[int]:
    """The edges' indices. The network is connected, and has no loop."""
    # The given order is no candidate otherwise: the guess can flatter it fourfold.
    enough, best = math.log(_FEW_STATES * len(edges)), (math.inf, list(range(len(edges))))
    if _states(edges) < enough:
        return best[1]
    near: dict[int, set[int]] = {}
    for a, b in edges:
        near.setdefault(a, set()).add(b)
        near.setdefault(b, set()).add(a)
    ranked = {v: sorted(others, key=lambda each: len(near[each])) for v, others in near.items()}
    far = outwards(outwards(edges[0][0], ranked.__getitem__)[-1], ranked.__getitem__)
    starts = dict.fromkeys([far[0], far[-1], *sorted(near, key=lambda v: len(near[v]))])

    # By the edges in their new numbering, so that a symmetric network's like orders count once.
    tried: set[tuple[Edge, ...]] = set()
    for start in list(starts)[: 2 + _WORK // (12 * len(edges))]:
        for patience in (0, 1, -1):
            vertices = (
                _grown(near, start, patience) if patience else outwards(start, ranked.__getitem__)
            )
            place = {vertex: index for index, vertex in enumerate(vertices)}
            ends = [(min(place[a], place[b]), max(place[a], place[b])) for a, b in edges]
            for keys in (ends, [(b, a) for a, b in ends]):
                order = sorted(range(len(edges)), key=keys.__getitem__)
                if (numbered := tuple(ends[index] for index in order)) not in tried:
                    tried.add(numbered)
                    best = min(best, (_states(numbered), order))
                if best[0] < enough + math.log(len(tried)):
                    return best[1]
    return best[1]


def _grown(near: dict[int, set[int]], start: int, patience: int) -> list[int]:
    """Adds the vertex that widens the frontier least; then the oldest in sight, or the newest."""
    order: list[int] = []
    left = {vertex: set(others) for vertex, others in near.items()}
    closes, sighted, placed = Counter[int](), {start: 0}, set()
    # A vertex's merit only grows, so its latest entry in the heap comes out first.
    waiting = [(0, 0, 0, start)]
    while waiting:
        if (vertex := heappop(waiting)[-1]) in placed:
            continue
        order.append(vertex)
        placed.add(vertex)
        changed = set(left[vertex])
        for other in near[vertex]:
            left[other].remove(vertex)
        for other in (*near[vertex], vertex):
            if other in placed and len(left[other]) == 1:
                closes.update(left[other])
                changed |= left[other]
        for v in changed:
            age = sighted.setdefault(v, patience * len(order))
            heappush(waiting, (bool(left[v]) - closes[v], len(left[v]) - len(near[v]), age, v))
    return order


def _states(edges: Sequence[Edge]) -> float:
    """A guess at the diagram's size, as a logarithm.

    At each step it is the partitions of the frontier, or the fewer that the edges so far can make.
    """
    degrees = Counter(chain.from_iterable(edges))
    done, width, choices, sizes = dict.fromkeys(degrees, 0), 0, 0.0, []
    for edge in edges:
        for end in edge:
            done[end] = count = done[end] + 1
            width += count == 1
            if count == degrees[end]:
                width, choices = width - 1, choices - math.log(count)
            else:
                choices += math.log(1 + 1 / count)
        sizes.append(min(choices, _partitions(width)))
    most = max(sizes)
    return most + math.log(sum([math.exp(size - most) for size in sizes]))


@cache
def _partitions(width: int) -> float:
    """A bound on the logarithm of Bell's number."""
    return width * math.log(0.792 * (width + 1) / math.log(width + 2))
