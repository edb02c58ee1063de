"""Splits a network at its cut vertices, into blocks that fail independently."""

from collections import defaultdict
from collections.abc import Sequence

from exactrel.engines.diagrams.edge_order import Edge

Block = tuple[list[int], frozenset[int]]
"""Its edges' indices, and the vertices that it must keep connected."""


def blocks_between(edges: Sequence[Edge], terminals: frozenset[int]) -> list[Block] | None:
    """Those between terminals, by Hopcroft and Tarjan's search. None if no path joins them."""
    near = defaultdict[int, list[tuple[int, int]]](list)
    for index, (a, b) in enumerate(edges):
        near[a].append((b, index))
        near[b].append((a, index))
    root, needed, blocks = min(terminals), set(terminals), []
    depths, highest, passed = {root: 0}, {root: 0}, list[int]()
    # A vertex, the edge that led to it, where that edge stands in `passed`, and its ways on.
    path = [(root, -1, 0, iter(near[root]))]
    while path:
        vertex, entry, start, onward = path[-1]
        for other, index in onward:
            if other not in depths:
                depths[other] = highest[other] = len(path)
                path.append((other, index, len(passed), iter(near[other])))
                passed.append(index)
                break
            if index != entry and depths[other] < depths[vertex]:
                highest[vertex] = min(highest[vertex], depths[other])
                passed.append(index)
        else:
            path.pop()
            parent = path[-1][0] if path else root
            if highest[vertex] < depths[parent]:
                highest[parent] = min(highest[parent], highest[vertex])
            elif path:
                block = sorted(passed[start:])
                del passed[start:]
                inside = [v for each in block for v in edges[each] if v in needed and v != parent]
                if inside:
                    needed.add(parent)
                    blocks.append((block, frozenset([parent, *inside])))
    return blocks if terminals <= depths.keys() else None
