"""A coherent system's minimal cut sets, as a diagram in which a skipped component is absent."""

import math
from collections.abc import Iterator
from typing import Any

from flint import fmpz_poly
from oxidd.zbdd import ZBDDManager

from exactrel.engines.diagrams.copying import graph_of, stored
from exactrel.engines.diagrams.graphs import Diagram, Graph
from exactrel.engines.diagrams.store import Store, in_store
from exactrel.engines.diagrams.weighing import weight_of
from exactrel.support.errors import LimitError
from exactrel.systems.pattern import MAX_EVENTS

MAX_NODES = 5_000_000

_Waiting = tuple[int, "_Waiting"] | None


class Cuts:
    def __init__(self, diagram: Diagram) -> None:
        if diagram.reduced_nodes > MAX_NODES:
            raise too_large()
        found = Diagram(diagram.size, tuple(map(_minimal, diagram.graphs)))
        self._graphs, self._top, self._size = found.used, found.top, found.size

    def by_order(self) -> dict[int, int]:
        """How many there are of each size."""
        one = fmpz_poly([1])
        pairs = dict.fromkeys(range(self._size), (one, fmpz_poly([0, 1])))
        for variable, graph in self._graphs.items():
            pairs[variable] = one, weight_of(graph, pairs, (one - one, one))
        counts = pairs[self._top][1].coeffs()
        return {order: int(count) for order, count in enumerate(counts) if count}

    def listed(self, most: float = math.inf) -> Iterator[tuple[int, ...]]:
        """Those of at most that size, each as ascending indices from 0."""
        nodes: list[tuple[int, int, int]] = [(-1, 0, 0)] * 2
        least: list[float] = [math.inf, 0]
        roots: dict[int, int] = {}
        for variable, graph in self._graphs.items():
            shift = len(nodes) - 2
            for index, *children in graph.nodes():
                low, high = (child + shift * (child > 1) for child in children)
                nodes.append((chosen := graph.levels[index].variable, low, high))
                own = least[roots[chosen]] if chosen in roots else 1
                least.append(min(least[low], own + least[high]))
            roots[variable] = graph.root + shift * (graph.root > 1)
        # A node, the components so far, where to go on after this module, and the room left.
        paths: list[tuple[int, tuple[int, ...], _Waiting, float]] = [
            (roots[self._top], (), None, min(most, self._size))
        ]
        while paths:
            node, cut, waiting, room = paths.pop()
            if least[node] > room:
                continue
            variable, low, high = nodes[node]
            if node > 1 and variable in roots:
                inner = roots[variable], cut, (high, waiting), room - least[high]
                paths += [(low, cut, waiting, room), inner]
            elif node > 1:
                paths += [(low, cut, waiting, room), (high, (*cut, variable), waiting, room - 1)]
            elif waiting:
                paths.append((waiting[0], cut, waiting[1], room + least[waiting[0]]))
            else:
                yield tuple(sorted(cut))


def _minimal(graph: Graph) -> Graph:
    def work(store: Store) -> Graph:
        alone = [store.manager.singleton(level) for level in range(len(graph.levels))]

        def node(level: int, low: Any, high: Any) -> Any:
            # Of the sets that fail it together with this component, keep those that need it.
            return store.checked(alone[level].make_node(high - low, low))

        base = store.manager.base()
        root = stored(graph, (store.manager.empty(), base), node)
        return graph_of(root, base, [level.variable for level in reversed(graph.levels)])

    return in_store(work, len(graph.levels), "the family of minimal cut sets", ZBDDManager)


def too_large() -> LimitError:
    return LimitError(
        f"this system is too large for its minimal cut sets: the limits are {MAX_EVENTS:,} "
        f"components, and {MAX_NODES:,} nodes in its decision diagram."
    )
