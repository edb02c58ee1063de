"""Builds a diagram from gates, module by module."""

from collections.abc import Container, Mapping, Sequence
from functools import cache, partial
from operator import and_, or_, xor
from typing import Any

from exactrel.engines.diagrams.clustering import clustered_orders
from exactrel.engines.diagrams.copying import graph_of
from exactrel.engines.diagrams.graphs import Diagram, Graph, Level, chain, check_events
from exactrel.engines.diagrams.modules import modules_of
from exactrel.engines.diagrams.ordering import Order, Shape
from exactrel.engines.diagrams.simplifying import node_of, simplified
from exactrel.engines.diagrams.store import Store, attempt, lowest_first, rooms, too_large
from exactrel.formats.models.gates import Circuit, Gate
from exactrel.support.progress import task
from exactrel.support.walking import outwards

_OPERATIONS = {"and": and_, "or": or_, "xor": xor}


def diagram_of(circuit: Circuit, orders: Sequence[Order] = ()) -> Diagram:
    """`orders` of the events are tried before our own."""
    check_events(circuit.events)
    logic = simplified(circuit)
    gates, top = logic.used(), node_of(logic.top)
    if top == logic.true:
        return Diagram(circuit.events, (Graph((), int(logic.top >= 0)),))
    if logic.top < 0 or top not in gates:
        top = max(gates, default=logic.true) + 1
        gates[top] = Gate("and", (logic.top,))
    variables = {m: v for v, m in enumerate(modules_of(gates, top), circuit.events)}
    places = [_places(gates, order) for order in (*clustered_orders(circuit), *orders)]
    graphs = []
    for module in variables:
        graph = _graph(_own_gates(gates, module, variables), places)
        named = (Level(variables.get(node, node), low, high) for node, low, high in graph.levels)
        graphs.append(Graph(tuple(named), graph.root))
    is_monotone = all(gate.kind != "xor" and min(gate.inputs) >= 0 for gate in gates.values())
    return Diagram(circuit.events, tuple(graphs), is_monotone)


def _places(gates: Mapping[int, Gate], order: Order) -> dict[int, int]:
    """A module stands where its first event does."""
    places = {event: place for place, event in enumerate(order)}
    for number, gate in gates.items():
        places[number] = min(places[node_of(each)] for each in gate.inputs)
    return places


def _own_gates(gates: Mapping[int, Gate], module: int, modules: Container[int]) -> dict[int, Gate]:
    def inner(number: int) -> list[int]:
        return [n for n in map(node_of, gates[number].inputs) if n in gates and n not in modules]

    return {number: gates[number] for number in sorted(outwards(module, inner))}


def _graph(gates: Mapping[int, Gate], places: Sequence[Mapping[int, int]]) -> Graph:
    """Orders race in ever larger stores. Only the furthest, or two that tie, enter the last."""
    (kind, inputs, _), *others = gates.values()
    if not others and kind in ("and", "or") and min(inputs) >= 0:
        # Most modules are one plain gate, which is not worth a store.
        return chain(kind, inputs)
    shape = Shape(gates)
    given = [cache(partial(sorted, shape.variables, key=each.__getitem__)) for each in places]
    progress = dict.fromkeys([*given, *map(cache, shape.rules())], 0)
    sizes, sequence = rooms(), shape.by_size()
    for room in sizes:
        ranked = sorted(progress, key=lambda rule: (rule not in given, -progress[rule]))
        if room == sizes[-1]:
            ranked = [rule for rule in ranked if progress[rule] == max(progress.values())][:2]
        for rule in ranked:
            with task("gates", len(gates)) as built:
                work = partial(_built, sequence, rule(), room, built)
                if graph := attempt(work, len(shape.variables)):
                    return graph
                progress[rule] = int(built.done)
    raise too_large("this structure", sizes[-1])


def _built(gates: Mapping[int, Gate], order: Order, room: int, progress: Any) -> Graph:
    store = Store(room, len(order))
    functions = {node: store.manager.var(level) for level, node in enumerate(order)}
    for number, (kind, literals, least) in gates.items():
        inputs = [functions[each] if each >= 0 else ~functions[~each] for each in literals]
        if kind == "atleast":
            functions[number] = _at_least(store, least, inputs)
        else:
            functions[number] = store.combined(_OPERATIONS[kind], inputs)
        progress.done += 1
    return graph_of(functions[max(gates)], store.manager.true(), order)


def _at_least(store: Store, least: int, inputs: list[Any]) -> Any:
    reached = [store.manager.true()] + [store.manager.false()] * least
    for seen, each in enumerate(lowest_first(inputs), 1):
        # Counts that the inputs to come cannot raise to `least` are of no use.
        for count in range(min(least, seen), max(least - len(inputs) + seen, 1) - 1, -1):
            reached[count] = store.checked(each.ite(reached[count - 1], reached[count]))
    return reached[least]
