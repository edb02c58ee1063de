"""A system's minimal cut sets, read from its machine."""

from exactrel.engines.machine import Machine
from exactrel.support.errors import LimitError

MAX_CUT_SETS = 1000
MAX_WORK = 300_000

_Node = tuple[int, frozenset[int]]
"""The state so far, and the states that repairing one failed component would have given."""

_Layer = dict[_Node, list[tuple[bool, _Node]]]


def minimal_cut_sets(machine: Machine, length: int) -> list[list[int]]:
    """Each as ascending indices from 0, in lexicographic order."""
    layers, ends = _layers(machine, length)
    works = machine.works
    counts = [{end: int(not works[end[0]] and all(works[s] for s in end[1])) for end in ends}]
    for layer in reversed(layers):
        counts.append({node: sum(counts[-1][to] for _, to in layer[node]) for node in layer})
    counts.reverse()
    if sum(counts[0].values()) > MAX_CUT_SETS:
        raise LimitError(f"this system has more than {MAX_CUT_SETS:,} minimal cut sets.")
    paths: list[tuple[_Node, list[int]]] = [(node, []) for node in counts[0] if counts[0][node]]
    for index, layer in enumerate(layers):
        paths = [
            (to, [*cut, index] if failed else cut)
            for node, cut in paths
            for failed, to in layer[node]
            if counts[index + 1][to]
        ]
    return [cut for _, cut in paths]


def _layers(machine: Machine, length: int) -> tuple[list[_Layer], set[_Node]]:
    up, down, dead = machine.on_work, machine.on_fail, machine.lost(True)
    layers: list[_Layer] = []
    nodes: set[_Node] = {(0, frozenset())}
    work = 0
    for _ in range(length):
        layer: _Layer = {}
        for state, repaired in nodes:
            failing = down[state], frozenset(down[s] for s in repaired) | {up[state]}
            working = up[state], frozenset(up[s] for s in repaired)
            # Once a repair can no longer save the system, the set is not minimal.
            layer[state, repaired] = [
                (failed, to)
                for failed, to in ((True, failing), (False, working))
                if to[0] not in to[1] and dead not in to[1]
            ]
        work += len(layer)
        if work > MAX_WORK:
            raise LimitError("this system is too large to list its minimal cut sets.")
        layers.append(layer)
        nodes = {to for moves in layer.values() for _, to in moves}
    return layers, nodes
