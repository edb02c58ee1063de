"""Solves a structure by its decision diagram."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import product
from typing import Any

from flint import arb, fmpq, fmpz, fmpz_mpoly_ctx, fmpz_poly

from exactrel.arithmetic.enclosure import precision
from exactrel.arithmetic.kinds import Pair, calculate
from exactrel.arithmetic.probabilities import Probabilities, per_component
from exactrel.arithmetic.rational import complement, to_fraction
from exactrel.engines.code import Language, straight_function
from exactrel.engines.cost import FLOAT_ADVICE, Costs, refuse_if_slow
from exactrel.engines.diagrams import criticality, weighing
from exactrel.engines.diagrams.building import diagram_of
from exactrel.engines.diagrams.cut_layers import cuts_diagram
from exactrel.engines.diagrams.frontier import network_diagram
from exactrel.engines.diagrams.graphs import Diagram, Layered
from exactrel.engines.diagrams.lattices import lattice_diagram
from exactrel.engines.diagrams.weight_layers import weighted_diagram
from exactrel.engines.expansions import Expansion, Sparse, univariate
from exactrel.engines.factors import MAX_TERMS, Form, Substitutable
from exactrel.engines.memory import ALWAYS_FITS, refuse_if_large
from exactrel.engines.methods import DIAGRAMS
from exactrel.engines.probability import costs_of
from exactrel.support.errors import InputError, LimitError, excerpt
from exactrel.systems.lattice import Block
from exactrel.systems.networks import Network
from exactrel.systems.patterns import Cuts, Weighted
from exactrel.systems.system import System

_FEW_NODES = 2000
_SAFE_FROM_UNDERFLOW = 1e-290
_MAX_NODES_IN_CODE = 200_000
_OBJECT_BYTES = 60
_SHORT_BITS = 5000
"""Below this Python's integers are quicker than FLINT's."""
_POLYNOMIAL_ADVICE = "Use fewer segments, or ask for the reliability at given p."


@lru_cache(maxsize=32)
def diagram_for(system: System, size: int) -> Diagram | None:
    """None if the pattern has no form from which to build one."""
    pattern, diagram = system.pattern, None
    if isinstance(pattern, Network):
        diagram = network_diagram(pattern)
    elif isinstance(pattern, Block):
        diagram = lattice_diagram(pattern, size, system.circular)
    elif isinstance(pattern, Cuts):
        diagram = cuts_diagram(pattern, size)
    elif isinstance(pattern, Weighted):
        diagram = weighted_diagram(pattern)
    if not diagram and (circuit := pattern.circuit(size, system.circular)):
        diagram = diagram_of(circuit, pattern.orders(size))
    return diagram.dual() if diagram and system.good else diagram


@dataclass(frozen=True)
class DiagramSolver:
    """Its methods are those of `Solver`."""

    system: System
    lengths: tuple[int, ...]
    diagram: Diagram
    method = DIAGRAMS

    @property
    def states(self) -> int:
        return self.diagram.nodes // max(self.diagram.size, 1) + 1

    @property
    def work(self) -> float:
        # Exact values grow with the number of components.
        return self.diagram.nodes * (1 + self.diagram.size / 20)

    @property
    def weights_kept(self) -> int:
        return 2 * self.diagram.nodes

    @property
    def layers(self) -> list[tuple[int, Any]] | None:
        graph, *others = self.diagram.graphs
        if others or not isinstance(graph, Layered):
            return None
        return list(zip(graph.variables, graph.layers, strict=True))[::-1]

    def seconds(self, costs: Costs) -> float:
        return 2 * self.diagram.nodes * costs.product(self.diagram.size // 2, 1, 3e-7)

    def check_coherent(self, measure: str) -> None:
        if (index := _harmful_repair(self.diagram)) is not None:
            names = self.system.pattern.names()
            raise InputError(
                f"{measure} needs a coherent system, and {excerpt(self.system)} is not one: "
                f"repairing component {names[index] if names else index + 1} can make it fail."
            )

    def chance(self, probabilities: Probabilities, works: bool) -> Any:
        if probabilities.kind == "exact":
            working = self._exact(per_component(probabilities.pairs(), self.lengths))
            return working if works else complement(working)
        if probabilities.kind == "float" and self.diagram.nodes > _FEW_NODES:
            floats = [(float(p), float(q)) for p, q in probabilities.pairs()]
            if (found := self.weighted(floats, 1.0, works)) > _SAFE_FROM_UNDERFLOW:
                return min(found, 1.0)
        costs, slowdown = costs_of(self.lengths, probabilities)
        advice = "Use a smaller structure, or single floats for p."
        refuse_if_slow(self.seconds(costs) * slowdown, "this request", advice)
        points = max(getattr(value, "size", 1) for value in probabilities.given)
        self._check_room(costs.bits(self.diagram.size) / 8 + 8 * min(points, 8192), advice)
        (value,) = calculate(
            lambda pairs, one: [self.weighted(pairs, one, works)], probabilities, self.diagram.size
        )
        return value.clip(0, 1, out=value) if probabilities.kind == "array" else value

    def weighted(
        self, pairs: Sequence[Pair], one: Any, works: bool, costs: Costs | None = None
    ) -> Any:
        return weighing.chance(self.diagram, per_component(pairs, self.lengths), one, works)

    def failure_given(self, pairs: Sequence[Pair], one: Any) -> Sequence[Pair]:
        return weighing.failure_given(self.diagram, per_component(pairs, self.lengths), one)[::-1]

    def in_minimal_cut(self, pairs: Sequence[Pair], one: Any) -> Sequence[Any]:
        found = _completions(self.diagram)
        return criticality.in_minimal_cut(
            self.diagram, found, per_component(pairs, self.lengths), one
        )[::-1]

    def structural(self) -> Sequence[fmpq]:
        # With a bit for each component, halves multiply and add without rounding.
        with precision(self.diagram.size + 64):
            given = self.failure_given([(arb(0.5), arb(0.5))] * len(self.lengths), arb(1))
            return [(down - up).fmpq() for up, down in given]

    def cut_states(self) -> int:
        return sum(map(len, _completions(self.diagram).values())) // (4 * self.diagram.size) + 1

    def expanded(self, form: Form) -> Expansion:
        terms = math.prod(length + 1 for length in self.lengths)
        if terms > MAX_TERMS:
            raise LimitError(f"this polynomial may pass {MAX_TERMS:,} terms. {_POLYNOMIAL_ADVICE}")
        # Half way up the diagram, a value has about this size.
        size = math.prod(n / 2 + 1 for n in self.lengths) * (16 + self.diagram.size / 8)
        seconds = self.diagram.reduced_nodes * (2e-6 + size * 2e-9)
        refuse_if_slow(seconds, "this polynomial", _POLYNOMIAL_ADVICE)
        self._check_room(2 * size, _POLYNOMIAL_ADVICE)
        ring = fmpz_mpoly_ctx.get(("x", len(self.lengths)), "lex")
        xs: Sequence[Any] = ring.gens() if len(self.lengths) > 1 else [fmpz_poly([0, 1])]
        one = xs[0] ** 0
        weights = [{"p": (x, 1 - x), "q": (1 - x, x), "paths": (x, one)}[form] for x in xs]
        pairs = per_component(weights, self.lengths)
        found, _ = weighing.tally(self.diagram, pairs, one)
        for p, q in (pairs[index] for index in self._unused):
            found *= p + q
        return univariate(found) if isinstance(found, fmpz_poly) else Sparse(found)

    def factors(self, works: bool) -> Substitutable:
        counts = dict(self.expanded("paths").terms())
        if not works:
            counts = {
                working: math.prod(map(math.comb, self.lengths, working)) - counts.get(working, 0)
                for working in product(*(range(n + 1) for n in self.lengths))
            }
        return _Terms(counts)

    def code(self, language: Language, variables: Sequence[str], title: str) -> str:
        if self.diagram.reduced_nodes > _MAX_NODES_IN_CODE:
            raise LimitError(f"code is limited to a diagram of {_MAX_NODES_IN_CODE:,} nodes.")
        return straight_function(
            language, lambda pairs, one: self.weighted(pairs, one, True), variables, title
        )

    def as_diagram(self) -> Diagram:
        return self.diagram

    def _exact(self, pairs: Sequence[tuple[Fraction, Fraction]]) -> Fraction:
        bits = sum(p.denominator.bit_length() for p, _ in pairs)
        costs = Costs(lambda span: 3 * span * bits / len(pairs))
        refuse_if_slow(self.seconds(costs), "this request", FLOAT_ADVICE)
        self._check_room(bits / 10, FLOAT_ADVICE)
        whole: Any = fmpz if bits > _SHORT_BITS else int
        integers = [(whole(p.numerator), whole(q.numerator)) for p, q in pairs]
        return to_fraction(fmpq(*weighing.tally(self.diagram, integers, whole(1))))

    def _check_room(self, value_bytes: float, advice: str) -> None:
        if self.diagram.nodes * (value_bytes + 2 * _OBJECT_BYTES) < ALWAYS_FITS:
            return
        held = max(graph.held for graph in self.diagram.graphs)
        needed = held * (value_bytes + _OBJECT_BYTES) + 12 * self.diagram.nodes
        refuse_if_large(needed, "this request", advice)

    @cached_property
    def _unused(self) -> set[int]:
        used = (variable for graph in self.diagram.used.values() for variable in graph.variables)
        return set(range(self.diagram.size)).difference(used)


@dataclass(frozen=True)
class _Terms:
    counts: dict[tuple[int, ...], int]

    def substitute(self, powers: Sequence[Sequence[Any]], zero: Any) -> Any:
        terms = (
            math.prod((row[e] for row, e in zip(powers, exponents, strict=True)), start=count)
            for exponents, count in self.counts.items()
            if count
        )
        return sum(terms, zero)


_harmful_repair = lru_cache(maxsize=32)(criticality.harmful_repair)
_completions = lru_cache(maxsize=2)(criticality.completions)
