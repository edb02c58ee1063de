"""Structures as users give them: model files, lists of edges and NetworkX graphs."""

import os
import re
from collections.abc import Hashable, Iterable
from contextvars import ContextVar
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from exactrel.arithmetic.foreign import is_instance
from exactrel.arithmetic.probabilities import as_list
from exactrel.formats.models.model import Edges, Tree
from exactrel.support.errors import InputError, excerpt
from exactrel.support.files import read_bytes
from exactrel.systems.fault_trees import FaultTree
from exactrel.systems.networks import Network, network_of
from exactrel.systems.pattern import PATTERNS, Structure, argument_text

folder: ContextVar[Path | None] = ContextVar("folder", default=None)
"""Where a relative path starts, if not in the working folder: a claim file's own."""


def model(*paths: object, terminals: object = None, top: str | None = None) -> Structure:
    """The fault tree or the network in a model file. An Open-PSA model may span several.

    `terminals` are a network's, and `top` is the gate to take as a tree's top.
    """
    listed = [each for given in paths for each in as_list(given, "the files")]
    if not listed or not all(isinstance(each, str | os.PathLike) for each in listed):
        raise InputError('it takes the paths of model files: model("plant.xml").')
    names = [os.fspath(each) for each in listed]
    found = tuple((folder.get() or Path()) / name for name in names)
    held = _read(found, None if top is None else str(top), tuple(map(_version, found)))
    spelling = ", ".join(map(argument_text, names))
    if isinstance(held, Edges):
        chosen = _read_terminals(terminals)
        read = network_of(held.edges, chosen, working=held.chances, spelling=spelling)
        return replace(read, notes=held.notes + read.notes)
    if not held.names:
        raise InputError(f"{names[0]} has no basic event, so there is nothing to work out.")
    if terminals is not None:
        raise InputError(f"{names[0]} is a fault tree, which has no terminals.")
    return FaultTree(held, f"model({spelling}{f', top={argument_text(top)}' if top else ''})")


def network(edges: object, terminals: object = None) -> Network:
    """The marked edges part the `terminals`: by default, any two vertices.

    `edges` is a list of pairs of vertices, the path of an edge list, or a NetworkX graph. An edge
    of a graph may have the attribute `p`.
    """
    if is_instance(edges, "networkx", "Graph"):
        return _from_graph(edges, _read_terminals(terminals))
    if is_path(edges):
        if not isinstance(read := model(edges, terminals=terminals), Network):
            raise InputError(f"{edges} is a fault tree, not an edge list.")
        return read
    if type(edges).__module__.startswith("networkx.") and isinstance(edges, Iterable):
        edges = list(edges)
    pairs = [
        list(edge) if type(edge) in (list, tuple) else as_list(edge, "an edge")
        for edge in as_list(edges, "the edges")
    ]
    for pair in pairs:
        if len(pair) != 2 or not (isinstance(pair[0], Hashable) and isinstance(pair[1], Hashable)):
            raise InputError(
                f"an edge is two vertices, as in network([[1, 2], [2, 3]]); got {excerpt(pair)}."
            )
    return network_of(pairs, _read_terminals(terminals))


PATTERNS.update(network=network, model=model)


def is_path(given: object) -> bool:
    """Text that has one of our suffixes, or any other but no bracket before it."""
    is_named = isinstance(given, str) and re.search(
        r"\.(xml|dft|edges)$|^[^(]*\.[a-z]", given, re.I
    )
    return isinstance(given, os.PathLike) or bool(is_named)


def read_structure(given: Any, terminals: object, top: str | None) -> Structure | None:
    """None if it is neither a graph nor paths."""
    if is_instance(given, "networkx", "Graph") and top is None:
        return network(given, terminals)
    paths = given if isinstance(given, list | tuple) else [given]
    return (
        model(paths, terminals=terminals, top=top) if paths and all(map(is_path, paths)) else None
    )


def _from_graph(graph: Any, terminals: list[Any] | None) -> Network:
    if graph.is_directed():
        raise InputError("the graph is directed, but an edge of a network works both ways.")
    if any("p" in data for _, data in graph.nodes(data=True)):
        raise InputError("a vertex of the graph has a p, but only the edges of a network fail.")
    edges = list(graph.edges(data="p"))
    return network_of(
        [edge[:2] for edge in edges],
        terminals,
        vertices=list(graph),
        working=[edge[2] for edge in edges],
        spelling=f"<{len(graph)} vertices, {len(edges)} edges>",
    )


def _read_terminals(terminals: object) -> list[Any] | None:
    if isinstance(terminals, str):
        # A comma in quotes or brackets belongs to a name, as in (0, 1).
        names = re.findall(r"""(?:"[^"]*"|\([^()]*\)|[^,])+""", terminals)
        return [re.sub('^"(.*)"$', r"\1", each.strip()) for each in names]
    if isinstance(terminals, set | frozenset):
        return list(terminals)
    return None if terminals is None else as_list(terminals, "terminals")


def _version(path: Path) -> object:
    """A file that has changed is read again."""
    return hash(read_bytes(path)) if path.is_file() else object()


@lru_cache(maxsize=16)
def _read(paths: tuple[Path, ...], top: str | None, versions: object) -> Tree | Edges:
    from exactrel.formats.models.reading import read_model

    return read_model(paths, top)
