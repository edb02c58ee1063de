"""A row's machine as a diagram, with a level of states for each component."""

from exactrel.engines.diagrams.cuts import MAX_NODES, too_large
from exactrel.engines.diagrams.graphs import Diagram, Graph, Layered
from exactrel.engines.layers import layers_of
from exactrel.engines.machine import Machine
from exactrel.systems.pattern import MAX_EVENTS


def unrolled(machine: Machine, size: int) -> Diagram:
    if size > MAX_EVENTS:
        raise too_large()
    layers, nodes = [], 0
    for layer in layers_of(machine, [0], size):
        if not layer[0]:
            break
        layers.append(layer)
        if (nodes := nodes + len(layer[0])) > MAX_NODES:
            raise too_large()
    graph = Layered(range(size), layers) if size else Graph((), int(not machine.works[0]))
    return Diagram(size, (graph,))
