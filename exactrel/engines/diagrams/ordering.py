"""Orders in which a diagram may ask about a module's variables.

No one rule suits every tree: on the Aralia trees each of these is somewhere a hundred times
better than another. Ties go by the tree's shape, so the order of its file does not count.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, reduce
from operator import or_
from typing import Any

from exactrel.engines.diagrams.simplifying import node_of
from exactrel.formats.models.gates import Gate
from exactrel.support.walking import outwards

Order = list[int]

_QUADRATIC_WORK = 3_000_000
_ROUNDS = 30


class Shape:
    """A module's gates, each after its inputs. An input that is not among them is a variable."""

    def __init__(self, gates: Mapping[int, Gate]) -> None:
        self.top = max(gates)
        self._gates = gates
        self._parents = defaultdict[int, list[int]](list)
        for number, gate in gates.items():
            for each in gate.inputs:
                self._parents[node_of(each)].append(number)
        self.variables = [node for node in self._parents if node not in gates]

    def rules(self) -> list[Callable[[], Order]]:
        inputs = sum(len(gate.inputs) for gate in self._gates.values())
        rules = [self._heaviest_first] * (inputs * len(self.variables) <= _QUADRATIC_WORK // 4)
        rules += [self._shared_first, self._deepest_first]
        if sum(len(gate.inputs) ** 2 for gate in self._gates.values()) <= _QUADRATIC_WORK:
            rules.append(self._fewest_new_first)
        return [*rules, self._drawn_together]

    def by_size(self) -> dict[int, Gate]:
        """The gates and their inputs, smallest first, so that a large diagram is seldom copied."""

        def size(literal: int) -> int:
            return self._below[node_of(literal)].bit_count()

        gates = ((number, self._gates[number]) for number in sorted(self._gates, key=size))
        return {n: gate._replace(inputs=tuple(sorted(gate.inputs, key=size))) for n, gate in gates}

    @cached_property
    def _inputs(self) -> dict[int, list[int]]:
        """Each gate's, sorted by a colour that sums up the tree around them."""
        colours: dict[int, int] = dict.fromkeys([*self.variables, *self._gates], 0)
        for _ in range(4):
            for number, (kind, inputs, least) in self._gates.items():
                below = sorted((colours[node_of(each)], each < 0) for each in inputs)
                colours[number] = hash((colours[number], len(kind), kind == "xor", least, *below))
            for node in reversed(colours):
                above = sorted(colours[each] for each in self._parents[node])
                colours[node] = hash((colours[node], *above))
        return {
            number: sorted(map(node_of, gate.inputs), key=colours.__getitem__)
            for number, gate in self._gates.items()
        }

    @cached_property
    def _below(self) -> dict[int, int]:
        """The variables under each node, as bits."""
        below = {variable: 1 << bit for bit, variable in enumerate(self.variables)}
        for number, gate in self._gates.items():
            below[number] = reduce(or_, (below[node_of(each)] for each in gate.inputs))
        return below

    def _depth_first(self, inputs_of: Callable[[int], Iterator[int]]) -> Iterator[int]:
        seen, path = set(), [inputs_of(self.top)]
        while path:
            if (node := next(path[-1], None)) is None:
                path.pop()
            elif node not in seen:
                seen.add(node)
                if node in self._gates:
                    path.append(inputs_of(node))
                else:
                    yield node

    def _sorted_by(self, key: Callable[[int], Any]) -> Order:
        return list(self._depth_first(lambda gate: iter(sorted(self._inputs[gate], key=key))))

    def _shared_first(self) -> Order:
        return self._sorted_by(lambda n: (-len(self._parents[n]), self._below[n].bit_count()))

    def _deepest_first(self) -> Order:
        depths = dict.fromkeys(self.variables, 0)
        for number, inputs in self._inputs.items():
            depths[number] = 1 + max(depths[each] for each in inputs)
        return self._sorted_by(lambda node: (-depths[node], -len(self._parents[node])))

    def _fewest_new_first(self) -> Order:
        order, placed = [], 0

        def novelty(node: int) -> tuple[int, int]:
            return (self._below[node] & ~placed).bit_count(), -len(self._parents[node])

        def inputs_of(gate: int) -> Iterator[int]:
            waiting = self._inputs[gate]
            while waiting := [each for each in waiting if self._below[each] & ~placed]:
                yield min(waiting, key=novelty)

        for variable in self._depth_first(inputs_of):
            order.append(variable)
            placed |= self._below[variable]
        return order

    def _heaviest_first(self) -> Order:
        """Minato's dynamic weights: a gate shares its own among the inputs not yet placed."""
        order: Order = []
        live, gone = dict(self._inputs), set[int]()
        while True:
            for number, inputs in live.items():
                if not gone.isdisjoint(inputs):
                    live[number] = [each for each in inputs if each not in gone]
                    gone.update([] if live[number] else [number])
            if self.top in gone:
                return order
            weights = defaultdict(float, {self.top: 1.0})
            for number in reversed(live):
                share = weights.pop(number, 0.0) / (len(live[number]) or 1)
                for each in live[number]:
                    weights[each] += share
            heaviest = max(weights.values()) * (1 - 1e-9)
            order.append(next(v for v in self._ranked if weights.get(v, 0) >= heaviest))
            gone = {order[-1]}

    @cached_property
    def _ranked(self) -> Order:
        return self._sorted_by(lambda node: -self._below[node].bit_count())

    def _drawn_together(self) -> Order:
        """FORCE (Aloul, Markov and Sakallah, 2003), which suits lattices."""
        near = {number: [number, *inputs] for number, inputs in self._inputs.items()}
        if len(near) > 1:
            del near[self.top]
        places = {node: float(place) for place, node in enumerate(self._spread(near))}
        for _ in range(_ROUNDS):
            pulls = defaultdict[int, list[float]](list)
            for nodes in near.values():
                centre = sum(places[each] for each in nodes) / len(nodes)
                for each in nodes:
                    pulls[each].append(centre)
            places |= {node: sum(centres) / len(centres) for node, centres in pulls.items()}
        return sorted(self._ranked, key=places.__getitem__)

    def _spread(self, near: Mapping[int, list[int]]) -> Order:
        """Every node, outwards from one that lies far from the rest."""

        def search(start: int) -> Order:
            gates = dict(near)
            return outwards(
                start, lambda n: [each for g in (n, *self._parents[n]) for each in gates.pop(g, ())]
            )

        order: dict[int, None] = {}
        for variable in self._ranked:
            if variable not in order:
                order.update(dict.fromkeys(search(search(variable)[-1])))
        return list(order)
