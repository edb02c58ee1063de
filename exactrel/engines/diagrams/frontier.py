"""Builds a network's diagram by the frontier method, a whole level of states at a time.

A state says how the working edges so far connect the vertices that are half done. Those stand in a
line, the last to be done first. A vertex's label is twice the first place in its part, so that no
label changes when a vertex leaves. The label's lowest bit says whether the part holds a terminal.
"""

from bisect import bisect
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from exactrel.engines.diagrams.blocks import blocks_between
from exactrel.engines.diagrams.edge_order import Edge, edge_order
from exactrel.engines.diagrams.graphs import Diagram, Graph, Layered, check_events
from exactrel.engines.diagrams.numbering import distinct
from exactrel.engines.memory import usable_bytes
from exactrel.support.errors import LimitError
from exactrel.support.progress import track
from exactrel.systems.networks import Network

MAX_NODES = 150_000_000
MAX_LEVEL = 4_000_000
MAX_FRONTIER = 120

_JOINED, _PARTED = 0, 1
_FEW_STATES = 40
_MOST_REMEMBERED = 20_000_000
"""In bytes."""
_BYTES_A_NODE = 24
_BYTES_A_STATE = 250
_BYTES = bytes(range(256))

_Level = tuple[int, bytes]
"""The number of states, and then for each place its label in every state."""


class _Step(NamedTuple):
    """All that an edge's crossing depends on."""

    entering: tuple[int, ...]
    """The labels of the vertices that are new."""
    a: int
    b: int
    """The places of its ends."""
    staying: int
    has_seen_terminals: bool


def network_diagram(network: Network) -> Diagram:
    check_events(network.size)
    blocks = blocks_between(network.edges, network.terminals)
    if blocks is None:
        return Diagram(network.size, (Graph((), _PARTED),))
    graphs, variables, nodes, room = list[Graph](), list[int](), 0, _MOST_REMEMBERED
    # A narrow network meets the same few levels again and again.
    known: dict[tuple[_Level, tuple[Any, ...]], tuple[Any, _Level]] = {}
    for indices, terminals in blocks:
        variables.append(indices[0] if len(indices) == 1 else network.size + len(graphs))
        if len(indices) == 1:
            continue
        order = [indices[each] for each in edge_order([network.edges[i] for i in indices])]
        layers, level = [], (1, b"")
        for step in _steps([network.edges[index] for index in order], terminals):
            nodes += level[0]
            if not (found := known.get((level, step))) or nodes > MAX_NODES:
                _check_size(nodes, level[0], len(level[1]) // level[0])
                found = _crossed(level, _Step(*step))
                if (room := room - len(level[1]) - 500) > 0:
                    known[level, step] = found
            layer, level = found
            layers.append(layer)
            if not level[0]:
                break
        graphs.append(Layered(order, layers))
    if len(blocks) > 1 or not graphs:
        in_series = [([2], [_PARTED])] * (len(variables) - 1) + [([_JOINED], [_PARTED])]
        graphs.append(Layered(variables, in_series))
    return Diagram(network.size, tuple(graphs))


def _steps(edges: Sequence[Edge], terminals: frozenset[int]) -> Iterator[tuple[Any, ...]]:
    """The fields of each `_Step`."""
    # A vertex goes by minus the time at which it is done.
    names = {vertex: -time for time, vertex in enumerate(v for edge in edges for v in edge)}
    line, unseen, time = list[int](), {names[terminal] for terminal in terminals}, 0
    for first, second in track(edges, "edges", len(edges)):
        a, b, entering = names[first], names[second], []
        for vertex in (a, b):
            if vertex not in line:
                line.insert(place := bisect(line, vertex), vertex)
                entering.append(2 * place + (vertex in unseen))
                unseen.discard(vertex)
        staying = bisect(line, time := time - 2)
        yield tuple(entering), line.index(a), line.index(b), staying, not unseen
        del line[staying:]


def _crossed(level: _Level, step: _Step) -> tuple[Any, _Level]:
    """The layer, and the next level, whose states are sorted so that a repeat is recognised."""
    count, labels = level
    for label in step.entering:
        labels = labels.translate(_BYTES[: label & ~1] + _BYTES[(label & ~1) + 2 :] + b"\0\0")
        start = label // 2 * count
        labels = labels[:start] + bytes([label]) * count + labels[start:]
    return (_one_by_one if count <= _FEW_STATES else _in_arrays)(count, labels, step)


def _one_by_one(count: int, labels: bytes, step: _Step) -> tuple[Any, _Level]:
    """For so few states that NumPy's calls would cost more than their work."""
    _, first, second, staying, has_seen_terminals = step
    leaving = [2 * place + 1 for place in range(staying, len(labels) // count)]

    def outcome(state: bytes) -> Any:
        if has_seen_terminals and sum([label & 1 for label in set(state)]) == 1:
            return _JOINED
        return _PARTED if leaving and any(map(state.__contains__, leaving)) else state[:staying]

    lows, highs = [], []
    for index in range(count):
        state = labels[index::count]
        highs.append(outcome(state))
        a, b = state[first], state[second]
        joint = bytes([min(a, b) | (a | b) & 1])
        lows.append(outcome(state.replace(bytes([a]), joint).replace(bytes([b]), joint)))
    states = sorted({*lows, *highs} - {_JOINED, _PARTED})
    numbers = {state: number for number, state in enumerate([_JOINED, _PARTED, *states])}
    layer = [numbers[state] for state in lows], [numbers[state] for state in highs]
    return layer, (len(states), b"".join(map(bytes, zip(*states, strict=True))))


def _in_arrays(count: int, labels: bytes, step: _Step) -> tuple[Any, _Level]:
    """The states after the edge works come first, and then those after it fails."""
    before = np.frombuffer(labels, np.uint8).reshape(-1, count)
    a, b = before[step.a], before[step.b]
    change = (np.minimum(a, b) | (a | b) & 1) - before
    change *= (before == a) | (before == b)
    after = np.concatenate([before + change, before], axis=1)
    heads = after == np.arange(1, 2 * len(after), 2, dtype=np.uint8)[:, None]
    targets = np.where(heads[step.staying :].any(axis=0), np.int32(_PARTED), np.int32(-1))
    if step.has_seen_terminals:
        targets[heads.sum(axis=0, dtype=np.uint8) == 1] = _JOINED
    undecided = np.flatnonzero(targets < 0)
    after = after[: step.staying].take(undecided, axis=1)
    # If every part holds a terminal, the lowest bit tells no states apart.
    spare = int(np.bitwise_and.reduce(after, axis=None)) & 1
    numbers, chosen = distinct(list(after >> spare), 2 * step.staying >> spare)
    targets[undecided] = numbers + 2
    return targets.reshape(2, -1), (len(chosen), after.take(chosen, axis=1).tobytes())


def _check_size(nodes: int, states: int, width: int) -> None:
    needed = nodes * _BYTES_A_NODE + states * (_BYTES_A_STATE + 6 * width)
    is_past_limit = nodes > MAX_NODES or states > MAX_LEVEL or width > MAX_FRONTIER
    if is_past_limit or (needed > 1e8 and needed > usable_bytes()):
        raise LimitError(
            f"this network is too large: with {width} vertices half done, its diagram has "
            f"{nodes:,} nodes and {states:,} on one level. "
            + (
                f"The limits are {MAX_FRONTIER}, {MAX_NODES:,} and {MAX_LEVEL:,}."
                if is_past_limit
                else "More would not fit in the memory that can be used here."
            )
        )
