"""Copies diagrams between OxiDD's stores and plain graphs."""

import re
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from exactrel.engines.diagrams.graphs import Graph, Level
from exactrel.support.walking import outwards

_FEW_NODES = 2000


def stored(graph: Graph, ends: Sequence[Any], node: Callable[[int, Any, Any], Any]) -> Any:
    """The root, where `node` makes one from its level, counted from the top, and its children."""
    made, top = list(ends), len(graph.levels) - 1
    for index, low, high in graph.nodes():
        made.append(node(top - index, made[low], made[high]))
    return made[graph.root]


def graph_of(function: Any, true: Any, variables: Sequence[int]) -> Graph:
    """`variables` are those of the store's levels, from the top."""
    if function.node_count() > _FEW_NODES:
        # Walking millions of nodes from Python takes several times as long as a file does.
        with suppress(OSError), tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "nodes"
            function.manager.export_dddmp(path, [function], ascii=True)
            return _by_level(*_exported(path), variables)
    numbers: dict[Any, int] = {}
    rows = [(-1, 0, 0), (-1, 0, 0)]

    def number(node: Any) -> int:
        return int(node == true) if node.node_level() is None else numbers[node]

    found = outwards(function, lambda node: node.cofactors() or ())
    inner = (node for node in found if node.node_level() is not None)
    for node in sorted(inner, key=lambda node: -node.node_level()):
        high, low = node.cofactors()
        numbers[node] = len(rows)
        rows.append((node.node_level(), number(low), number(high)))
    return _by_level(np.array(rows, np.int32), number(function), variables)


def _exported(path: Path) -> tuple[Any, int]:
    """A DDDMP file's line is a node's number, its level among those in use, then high and low."""
    head, _, body = path.read_bytes().partition(b".nodes\n")
    header = dict(line.partition(" ")[::2] for line in head.decode().splitlines())
    ends = list(re.finditer(rb"(\d+) ([A-Z]) 0 0\n", body[:40]))
    table = np.fromstring(body[ends[-1].end() : body.rindex(b".end")], np.int32, sep=" ")
    table = table.reshape(-1, 4)
    numbers = np.empty(len(table) + 3, np.int32)
    numbers[table[:, 0]] = np.arange(2, len(table) + 2)
    for end in ends:
        numbers[int(end[1])] = end[2] in b"TB"
    levels = np.array(header[".permids"].split(), np.int32)
    rows = np.full((len(table) + 2, 3), (-1, 0, 0), np.int32)
    rows[2:] = np.stack([levels[table[:, 1]], numbers[table[:, 3]], numbers[table[:, 2]]], axis=1)
    return rows, int(numbers[int(header[".rootids"])])


def _by_level(rows: Any, root: int, variables: Sequence[int]) -> Graph:
    """Each row is a level and two children. Both sources list the lowest level first."""
    levels, low, high = (np.ascontiguousarray(column) for column in rows.T)
    starts = [*(np.flatnonzero(np.diff(levels)) + 1).tolist(), len(levels)]
    assert np.all(np.diff(levels[starts[:-1]]) < 0)
    found = (Level(variables[levels[a]], low[a:b], high[a:b]) for a, b in pairwise(starts))
    return Graph(tuple(found), root)
