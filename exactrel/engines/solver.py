"""What a measure may ask about a system, and the choice of the engine that answers."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

from flint import fmpq, fmpz

from exactrel.arithmetic.kinds import Pair
from exactrel.arithmetic.probabilities import Probabilities, per_component
from exactrel.engines import conditional
from exactrel.engines.closed_polynomials import closed_form, has_closed_form
from exactrel.engines.code import Language, c_function, python_function
from exactrel.engines.coherence import coherent_machine
from exactrel.engines.cost import Costs
from exactrel.engines.expansions import Expansion
from exactrel.engines.factors import (
    Form,
    Substitutable,
    check_expandable,
    check_size,
    factorise,
    one_segment,
)
from exactrel.engines.integers.conditional import critical
from exactrel.engines.integers.row import IntegerRow
from exactrel.engines.layers import layers_of
from exactrel.engines.machine import Machine, check_states, machine_for
from exactrel.engines.methods import TRANSFER
from exactrel.engines.probability import probability, weighted
from exactrel.engines.transfer import estimate_seconds
from exactrel.support.errors import LimitError
from exactrel.systems.patterns import Weighted
from exactrel.systems.reducing import plainest
from exactrel.systems.system import System

if TYPE_CHECKING:
    from exactrel.engines.diagrams.graphs import Diagram

MAX_CUT_CELLS = 20_000_000
_FEW_WEIGHTS = 40


class Solver(Hashable, Protocol):
    """For one system of independent components that are up or down. Pairs are one a segment."""

    @property
    def system(self) -> System: ...

    @property
    def lengths(self) -> tuple[int, ...]: ...

    @property
    def method(self) -> str: ...

    @property
    def states(self) -> int:
        """How many it passes through for each component, on average."""

    @property
    def work(self) -> float:
        """That of one chance, in steps of a sum."""

    @property
    def weights_kept(self) -> int:
        """At once, by `failure_given`."""

    @property
    def layers(self) -> list[tuple[int, Any]] | None:
        """From the top, each component with its layer of states, if it has that form."""

    def seconds(self, costs: Costs) -> float:
        """An estimate for `weighted`."""

    def check_coherent(self, measure: str) -> None: ...

    def chance(self, probabilities: Probabilities, works: bool) -> Any:
        """P(the system works) or P(it fails), as the kind of number that was given."""

    def weighted(
        self, pairs: Sequence[Pair], one: Any, works: bool, costs: Costs | None = None
    ) -> Any:
        """The same chance in any ring. It checks no limit."""

    def failure_given(self, pairs: Sequence[Pair], one: Any) -> Iterable[Pair]:
        """Last component first: P(the system fails | it works), P(the system fails | it fails)."""

    def in_minimal_cut(self, pairs: Sequence[Pair], one: Any) -> Iterable[Any]:
        """Last component first: P(a minimal cut set that holds it has failed | it has failed)."""

    def structural(self) -> Iterable[fmpq]:
        """Last component first: the share of the others' states in which it is critical."""

    def cut_states(self) -> int:
        """As `states`, for `in_minimal_cut`."""

    def expanded(self, form: Form) -> Expansion:
        """The reliability polynomial. Segment i has generator i."""

    def factors(self, works: bool) -> Substitutable:
        """The path counts of the states that work, or of those that fail."""

    def code(self, language: Language, variables: Sequence[str], title: str) -> str: ...

    def as_diagram(self) -> "Diagram": ...


def solver_for(system: System, lengths: Sequence[int]) -> Solver:
    check_states(system.pattern, system.pattern.named_states(), 2, takes_sources=False)
    size = sum(lengths)
    pattern = system.pattern
    # Its machine would hold the position too, so the layers are no larger and far sooner built.
    is_layered = isinstance(pattern, Weighted) and size > _FEW_WEIGHTS and pattern.has_few_sums()
    if is_layered or (size and pattern.needs_diagram(size, system.circular)):
        # These need NumPy and OxiDD, which a row is spared the time to import.
        from exactrel.engines.diagrams.solver import DiagramSolver, diagram_for

        if diagram := diagram_for(system, size):
            return DiagramSolver(system, tuple(lengths), diagram)
    return RowSolver(system, tuple(lengths))


def coherent_solver(system: System, lengths: Sequence[int], measure: str) -> Solver:
    solver = solver_for(system, lengths)
    solver.check_coherent(measure)
    return solver


@dataclass(frozen=True)
class RowSolver:
    system: System
    lengths: tuple[int, ...]
    method = TRANSFER

    @property
    def states(self) -> int:
        return len(self._machine)

    @property
    def work(self) -> float:
        return row_work(self.states, self.lengths)

    @property
    def weights_kept(self) -> int:
        return 2 * math.isqrt(sum(self.lengths)) * self.states

    @property
    def layers(self) -> list[tuple[int, Any]]:
        return list(enumerate(layers_of(self._machine, [0], sum(self.lengths))))

    def seconds(self, costs: Costs) -> float:
        return estimate_seconds(self.states, self.lengths, costs)

    def check_coherent(self, measure: str) -> None:
        if not all(part.is_monotone for part in self.plainest.pattern.walk()):
            coherent_machine(self.system, sum(self.lengths), measure)

    def chance(self, probabilities: Probabilities, works: bool) -> Any:
        return probability(self._machine, self.lengths, probabilities, works)

    def weighted(
        self, pairs: Sequence[Pair], one: Any, works: bool, costs: Costs | None = None
    ) -> Any:
        return weighted(self._machine, self.lengths, pairs, one, works, costs)

    def failure_given(self, pairs: Sequence[Pair], one: Any) -> Iterable[Pair]:
        passes = conditional.failure_passes(self._machine)
        return passes.backwards(per_component(pairs, self.lengths), one)

    def in_minimal_cut(self, pairs: Sequence[Pair], one: Any) -> Iterable[Any]:
        return (
            chance
            for chance, _ in self.cut_passes.backwards(per_component(pairs, self.lengths), one)
        )

    def structural(self) -> Iterable[fmpq]:
        counts = critical(self.plainest, IntegerRow([sum(self.lengths)], [(1, 1)]))
        others = fmpz(2) ** max(sum(self.lengths) - 1, 0)
        return (fmpq(count, others) for count in counts)

    def cut_states(self) -> int:
        if sum(self.lengths) * self.cut_passes.states > MAX_CUT_CELLS:
            raise LimitError("this row's minimal cut sets are too many for Fussell-Vesely.")
        return self.cut_passes.states

    def expanded(self, form: Form) -> Expansion:
        if has_closed_form(self.plainest, self.lengths):
            check_size(self.lengths)
            return closed_form(self.plainest, self.lengths, form)
        check_expandable(self._machine, self.lengths)
        if len(self.lengths) == 1:
            return one_segment(self._machine, self.lengths[0], form)
        return factorise(self._machine, self.lengths, form).expand()

    def factors(self, works: bool) -> Substitutable:
        return factorise(self._machine, self.lengths, "paths", works)

    def code(self, language: Language, variables: Sequence[str], title: str) -> str:
        write = python_function if language == "python" else c_function
        return write(self._machine, self.lengths, variables, title)

    def as_diagram(self) -> "Diagram":
        from exactrel.engines.diagrams.unrolling import unrolled

        return unrolled(self._machine, sum(self.lengths))

    @cached_property
    def plainest(self) -> System:
        return plainest(self.system, sum(self.lengths))

    @cached_property
    def _machine(self) -> Machine:
        return machine_for(self.plainest, sum(self.lengths))

    @cached_property
    def cut_passes(self) -> conditional.Passes:
        return conditional.minimal_cut_passes(self._machine)


def row_work(states: int, lengths: Sequence[int]) -> float:
    """Stepping or squaring, whichever is cheaper."""
    counts = Counter(lengths).items()
    return sum(c * min(states * m, states**3 * m.bit_length()) for m, c in counts) / 8 + 10 * states
