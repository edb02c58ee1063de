"""Where one component decides the outcome: for coherence, and for Fussell-Vesely."""

from collections.abc import Sequence
from typing import Any

from oxidd.util import BooleanOperator

from exactrel.arithmetic.kinds import Pair
from exactrel.engines.diagrams.copying import graph_of, stored
from exactrel.engines.diagrams.graphs import Diagram, Graph
from exactrel.engines.diagrams.store import OutOfRoomError, Store, in_store
from exactrel.engines.diagrams.weighing import weight_of, with_modules
from exactrel.support.errors import LimitError

MAX_WORK = 20_000_000
"""Nodes times levels."""
MAX_NODES = 1 << 22

_AND = BooleanOperator.AND

InCut = dict[int, Graph]
"""For a variable, the states of the others in its module that complete a minimal cut set."""


def harmful_repair(diagram: Diagram) -> int | None:
    """A component, if any, whose repair can make the system fail."""
    graph, harmful = diagram.graphs[-1], list[int]()

    def work(store: Store) -> None:
        def node(level: int, low: Any, high: Any) -> Any:
            if not harmful and not low.imp(high).valid():
                harmful.append(graph.levels[~level].variable)
            return low if harmful else store.checked(store.manager.var(level).ite(high, low))

        stored(graph, (store.manager.false(), store.manager.true()), node)

    if not diagram.is_monotone:
        in_store(work, len(graph.levels), "the test of coherence")
    while harmful and harmful[0] >= diagram.size:
        harmful[0] = diagram.used[harmful[0]].levels[-1].variable
    return next(iter(harmful), None)


def completions(diagram: Diagram) -> InCut:
    graphs = diagram.used.values()
    try:
        if sum(len(graph) * len(graph.levels) for graph in graphs) <= MAX_WORK:
            return {v: found for graph in graphs for v, found in _completions(graph).items()}
    except LimitError:
        pass
    raise LimitError("this system's minimal cut sets are too many for Fussell-Vesely.")


def in_minimal_cut(diagram: Diagram, found: InCut, pairs: Sequence[Pair], one: Any) -> list[Any]:
    """For each component, the chance that it is in a failed minimal cut set if it has failed."""
    every, ends = with_modules(diagram, pairs, one), (one - one, one)
    chances = {diagram.top: one}
    for module, graph in reversed(diagram.used.items()):
        for variable, _, _ in graph.levels:
            chances[variable] = chances[module] * weight_of(found[variable], every, ends)
    return [chances.get(component, ends[0]) for component in range(diagram.size)]


def _completions(graph: Graph) -> InCut:
    """Those are the states from which some repairs leave it critical.

    Each variable has two levels: its state, and its state after those repairs.
    """
    variables = [level.variable for level in reversed(graph.levels) for _ in range(2)]

    def work(store: Store) -> InCut:
        var, true = store.manager.var, store.manager.true()
        ends = store.manager.false(), true
        fails = stored(graph, ends, lambda level, low, high: var(2 * level + 1).ite(high, low))
        repaired = repairs = true
        for level in reversed(range(1, len(variables), 2)):
            repaired &= var(level)
            repairs &= var(level).imp(var(level - 1))
        found, nodes = {}, 0
        for level in range(1, len(variables), 2):
            up, down = (fails.apply_exists(_AND, s, var(level)) for s in (~var(level), var(level)))
            completed = store.checked(up.imp_strict(down).apply_exists(_AND, repairs, repaired))
            found[variables[level]] = graph_of(completed, true, variables)
            if (nodes := nodes + len(found[variables[level]])) > 4 * store.room:
                raise OutOfRoomError
        return found

    return in_store(work, len(variables), "Fussell-Vesely", most=MAX_NODES)
