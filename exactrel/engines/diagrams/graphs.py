"""A decision diagram as plain arrays, whichever way it was built."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactrel.engines.diagrams.numbering import distinct
from exactrel.support.errors import LimitError
from exactrel.systems.pattern import MAX_EVENTS

Nodes = NDArray[np.int32]

_FEW_NODES = 20_000
_NARROW = 12


class Level(NamedTuple):
    """The nodes that ask about one variable, and where each goes if it is false, and if true."""

    variable: int
    low: Nodes
    high: Nodes


class Listed(NamedTuple):
    """A level in Python's lists. `depths` gives, for each of the two, the children's levels."""

    children: tuple[list[int], list[int]]
    depths: tuple[list[int], list[int]]


class Graph:
    """Nodes 0 and 1 are the ends, false and true, at depth 0. The levels follow, lowest first."""

    def __init__(self, levels: tuple[Level, ...], root: int) -> None:
        self.levels, self.root = levels, root
        self.variables = [level.variable for level in levels]
        self.built = len(self)

    @cached_property
    def starts(self) -> list[int]:
        """The first node at each depth, and then the number of nodes."""
        return [0, *accumulate((len(level.low) for level in self.levels), initial=2)]

    def __len__(self) -> int:
        return self.starts[-1]

    @cached_property
    def depth_of(self) -> Nodes:
        return np.repeat(np.arange(len(self.levels) + 1, dtype=np.int32), np.diff(self.starts))

    @cached_property
    def spent(self) -> list[list[int]]:
        """For each level, the depths to which nothing above it leads."""
        last_use = np.arange(-1, len(self.levels), dtype=np.int32).clip(0)
        if self._is_small:
            for depths in self.depth_of.take(self._children):
                np.maximum.at(last_use, depths, self.depth_of[2:] - 1)
        else:
            for index, level in enumerate(self.levels):
                last_use.put(self.depth_of.take(level.low), index)
                last_use.put(self.depth_of.take(level.high), index)
        spent: list[list[int]] = [[] for _ in self.levels]
        top = int(self.depth_of[self.root])
        for depth, index in enumerate(last_use.tolist()):
            if depth != top and self.levels:
                spent[index].append(depth)
        return spent

    @cached_property
    def held(self) -> int:
        """The most nodes whose values are needed at once."""
        now = most = 2
        for level, spent in zip(self.levels, self.spent, strict=True):
            most = max(most, now := now + len(level.low))
            now -= sum(self.starts[depth + 1] - self.starts[depth] for depth in spent)
        return most

    def listed(self, index: int) -> Listed:
        if self._is_small:
            return self._listed[index]
        _, low, high = self.levels[index]
        depths = self.depth_of.take(low).tolist(), self.depth_of.take(high).tolist()
        return Listed((low.tolist(), high.tolist()), depths)

    @cached_property
    def _is_small(self) -> bool:
        """Then all levels are taken at once, as NumPy's calls cost more than their work."""
        return 2 < len(self) <= _FEW_NODES

    @cached_property
    def _children(self) -> Nodes:
        _, lows, highs = zip(*self.levels, strict=True)
        return np.concatenate(lows + highs).reshape(2, -1)

    @cached_property
    def _listed(self) -> list[Listed]:
        lows, highs = self._children.tolist()
        low_depths, high_depths = self.depth_of.take(self._children).tolist()
        parts = [slice(start - 2, end - 2) for start, end in pairwise(self.starts[1:])]
        return [Listed((lows[s], highs[s]), (low_depths[s], high_depths[s])) for s in parts]

    def nodes(self) -> Iterator[tuple[int, int, int]]:
        """From node 2 on: its level's index, and its two children."""
        for index, level in enumerate(self.levels):
            for low, high in zip(level.low.tolist(), level.high.tolist(), strict=True):
                yield index, low, high

    def dual(self) -> "Graph":
        """False and true change places, in the variables and in the ends."""

        def swapped(nodes: Any) -> Any:
            return nodes ^ (nodes < 2)

        levels = (Level(v, swapped(high), swapped(low)) for v, low, high in self.levels)
        return Graph(tuple(levels), swapped(self.root))


class Layered(Graph):
    """One that was built from the top, a layer of states at a time. Like layers may be one object.

    Each has a row of low children and one of high, as lists or as an array, in which 0 and 1 are
    the ends, and i + 2 is node i of the next. A single chance is had from the layers. The levels
    are made for dearer work, and hold once the nodes that prove to be the same.
    """

    def __init__(self, variables: Sequence[int], layers: Sequence[Any]) -> None:
        """The highest comes first."""
        self.variables, self.layers = list(variables[: len(layers)])[::-1], layers[::-1]
        self.built = 2 + sum([len(layer[0]) for layer in layers])

    @cached_property
    def levels(self) -> tuple[Level, ...]:  # type: ignore[override]
        return self._reduced.levels

    @cached_property
    def root(self) -> int:  # type: ignore[override]
        return self._reduced.root

    @cached_property
    def held(self) -> int:
        return 2 * max(len(layer[0]) for layer in self.layers) + 4

    def dual(self) -> "Layered":
        swapped = {id(layer): layer for layer in self.layers}
        for key, layer in swapped.items():
            swapped[key] = (nodes := np.asarray(layer)[::-1]) ^ (nodes < 2)
        return Layered(self.variables[::-1], [swapped[id(each)] for each in self.layers[::-1]])

    @cached_property
    def _reduced(self) -> Graph:
        levels, ends, start = [], np.arange(2, dtype=np.int32), 2
        nodes = ends
        for variable, layer in zip(self.variables, self.layers, strict=True):
            low, high = nodes.take(layer)
            if len(low) <= _NARROW:
                own = np.arange(start, start + len(low), dtype=np.int32)
            else:
                own, asking = low.copy(), np.flatnonzero(low != high)
                numbers, chosen = distinct([low[asking], high[asking]], start)
                own[asking] = numbers + start
                low, high = low[asking[chosen]], high[asking[chosen]]
            levels.append(Level(variable, low, high))
            nodes, start = np.concatenate([ends, own]), start + len(low)
        return Graph(tuple(levels), int(nodes[2]))


@dataclass(frozen=True, eq=False)
class Diagram:
    """One graph for each independent module, inner ones first. The last is true on a failure.

    Variable i says that component i has failed, and variable size + i that graph i is true.
    """

    size: int
    graphs: tuple[Graph, ...]
    is_monotone: bool = True
    """Whether it is known to be. Every graph but the last is."""

    @cached_property
    def nodes(self) -> int:
        """As they were built."""
        return sum(graph.built for graph in self.graphs)

    @property
    def reduced_nodes(self) -> int:
        return sum(map(len, self.graphs))

    @cached_property
    def used(self) -> dict[int, Graph]:
        """By its variable, each graph on which the last depends."""
        variables = {self.top}
        for variable, graph in reversed(list(enumerate(self.graphs, self.size))):
            if variable in variables:
                variables.update(graph.variables)
        return {v: graph for v, graph in enumerate(self.graphs, self.size) if v in variables}

    @property
    def top(self) -> int:
        return self.size + len(self.graphs) - 1

    def dual(self) -> "Diagram":
        return Diagram(self.size, tuple(graph.dual() for graph in self.graphs), self.is_monotone)


def check_events(size: int) -> None:
    if size > MAX_EVENTS:
        raise LimitError(f"a structure may have at most {MAX_EVENTS:,} components.")


def chain(kind: str, variables: Sequence[int]) -> Graph:
    """The "and", or the "or", of different variables."""
    onward = np.arange(1, len(variables) + 1, dtype=np.int32).reshape(-1, 1)
    onward[0], settled = kind == "and", np.array([kind == "or"], np.int32)
    levels = (
        Level(variable, settled, rest) if kind == "and" else Level(variable, rest, settled)
        for variable, rest in zip(variables, onward, strict=True)
    )
    return Graph(tuple(levels), len(variables) + 1)
