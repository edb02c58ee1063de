"""How much each component matters."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.engines.solver import Solver, coherent_solver
from exactrel.measures.declaring import NoSecondMethodError, declare, remade
from exactrel.measures.given import read_system_p
from exactrel.measures.importance_costs import (
    SHORT_ROW,
    check_first,
)
from exactrel.measures.importance_methods import FORMULAS, Methods
from exactrel.measures.lifetime import survivals
from exactrel.measures.reliability import enumerated_chance, read_system_row
from exactrel.measures.row import read_p
from exactrel.measures.setting import setting
from exactrel.measures.signature import read_component
from exactrel.support.errors import InputError, LimitError, excerpt, suggest
from exactrel.systems.chances import Chances
from exactrel.systems.sources import Independent
from exactrel.systems.system import System, read_system

MEASURES = (
    "birnbaum",
    "structural",
    "criticality",
    "risk_achievement_worth",
    "risk_reduction_worth",
    "fussell_vesely",
)
MAX_SYMBOLIC_COMPONENTS = 60
MAX_EXACT_STRUCTURAL = 25_000


@dataclass(frozen=True, repr=False)
class Importance:
    """Lists with one value per component, worked out on first use.

    Q is the system's unreliability, and Q(up) and Q(down) are Q with that component working and
    failed. A ratio x/0 is math.inf, and 0/0 is math.nan.
    """

    _solver: Solver
    _probabilities: Chances

    @cached_property
    def birnbaum(self) -> list[Any]:
        """Q(down) - Q(up): the chance that the component is critical."""
        return self._each("birnbaum")

    @cached_property
    def structural(self) -> list[Any]:
        """Birnbaum's measure with every p at 1/2: Fractions, but floats for a long float row."""
        size = sum(self._lengths)
        if size > MAX_EXACT_STRUCTURAL and self._probabilities.kind in ("float", "array"):
            return self._methods.at_halves(0.5).find("birnbaum")
        return self._methods.structural()

    @cached_property
    def criticality(self) -> list[Any]:
        """Birnbaum·q/Q: the chance that it is critical and failed, given system failure."""
        return self._each("criticality")

    @cached_property
    def risk_achievement_worth(self) -> list[Any]:
        """Q(down)/Q."""
        return self._each("risk_achievement_worth")

    @cached_property
    def risk_reduction_worth(self) -> list[Any]:
        """Q/Q(up)."""
        return self._each("risk_reduction_worth")

    @cached_property
    def fussell_vesely(self) -> list[Any]:
        """The chance that a minimal cut set containing it has failed, given system failure."""
        return self._each("fussell_vesely")

    @property
    def n(self) -> tuple[int, ...]:
        """The segment lengths."""
        return self._lengths

    @property
    def components(self) -> list[str] | list[int]:
        """Each one's name, if the system names them, and else its number from 1."""
        names = self._solver.system.pattern.names()
        return list(names) if names else list(range(1, sum(self._lengths) + 1))

    @property
    def _lengths(self) -> tuple[int, ...]:
        return self._solver.lengths

    def __repr__(self) -> str:
        return f"<Importance of {sum(self._lengths)} components: {', '.join(MEASURES)}>"

    def _of(self, measure: str, i: object) -> Any:
        return getattr(self, measure)[self._index(i)]

    def _index(self, component: object) -> int:
        names = self._solver.system.pattern.names()
        if not (names and isinstance(component, str)):
            return read_component(component, sum(self._lengths))
        if component not in names:
            raise InputError(f"no component is {excerpt(component)}. {suggest(component, names)}")
        return names.index(component)

    @cached_property
    def _methods(self) -> Methods:
        return Methods(self._solver, self._probabilities)

    def _each(self, name: str) -> list[Any]:
        if not sum(self._lengths):
            return []
        found = self._methods.find(name)
        is_point = self._probabilities.kind == "array" and not found[0].ndim
        return [each[()] for each in found] if is_point else found


def importance(
    system: object,
    n: object = None,
    p: object = None,
    *,
    q: object = None,
    good: bool = False,
    circular: bool = False,
    life: object = None,
    time: object = None,
    digits: int = DEFAULT_DIGITS,
    terminals: object = None,
    top: str | None = None,
) -> Importance:
    """Six importance measures for each component, with the arguments of `reliability`.

    `life` and `time`, as in `reliability_at`, may stand for `p`. The values are then Enclosures.
    """
    read = read_system(system, good, circular, terminals, top)
    return importance_of(read, n, read_importance_p(read, p, q, life, time, digits))


def read_importance_p(
    system: System, p: object, q: object, life: object, time: object, digits: int
) -> Chances:
    if life is None and (time is None or system.pattern.names()):
        return read_system_p(system, p, q, digits, time)
    if life is None or time is None or p is not None or q is not None:
        raise InputError("give a life and a time together, in place of p or q.")
    return read_p(survivals(life, time, digits), None, digits)


def importance_of(system: System, n: object, given: Chances, wanted: int = 1) -> Importance:
    """`wanted` is how many of the measures will be read."""
    lengths, probabilities = read_system_row(system, n, _of_two_states(system, given))
    size = sum(lengths)
    solver = coherent_solver(system, lengths, "importance")
    if probabilities.kind == "sympy" and size > MAX_SYMBOLIC_COMPONENTS:
        raise LimitError(f"with symbols the limit is {MAX_SYMBOLIC_COMPONENTS} components.")
    check_first(solver, probabilities, wanted)
    return Importance(solver, probabilities)


def rounded_structural(result: Importance) -> list[Any]:
    """For a table of floats, where long fractions would only be rounded."""
    is_long = sum(result.n) > SHORT_ROW
    return result._methods.at_halves(0.5).find("birnbaum") if is_long else result.structural


def _of_two_states(system: System, chances: Chances) -> Chances:
    """Independent states come down to working or not, if the pattern tells no more apart."""
    working = []
    for source in chances.sources:
        if source.remembers or not chances.is_steady:
            raise InputError(
                "importance needs independent components. With markov or beta_mixture, repairing "
                "a component and finding that it works have different effects."
            )
        if (
            isinstance(source, Independent)
            and source.size > 2
            and system.pattern.named_states() is not None
        ):
            raise InputError(
                f"importance needs a component to be up or down, but {excerpt(system.pattern)} "
                "tells its failed states apart."
            )
        working.append(source.numbers()[0][0])
    if not working:
        return chances
    plain = read_p(working, None, chances.digits)
    return (
        replace(plain, kind="float") if (plain.kind, chances.kind) == ("exact", "float") else plain
    )


class _Enumerated(Importance):
    """Asks the definition, with the one component's chance set to 1 and to 0."""

    def _of(self, measure: str, i: object) -> Any:
        if measure == "fussell_vesely":
            raise NoSecondMethodError("Fussell-Vesely has one method.")
        position, segment = self._index(i), 0
        while position >= self._lengths[segment]:
            position, segment = position - self._lengths[segment], segment + 1
        split = (position, 1, self._lengths[segment] - position - 1)
        lengths = (*self._lengths[:segment], *split, *self._lengths[segment + 1 :])
        chances = self._probabilities
        if measure == "structural":
            measure, chances = (
                "birnbaum",
                read_p(Fraction(1, 2), None).for_segments(len(self._lengths)),
            )

        def failure_with(own: Any) -> Any:
            given = (*chances.given[: segment + 1], own, *chances.given[segment:])
            found = enumerated_chance(
                self._solver.system, lengths, replace(chances, given=given), False, True
            )
            return setting().lift(found)

        own = chances.given[segment]
        up, down = map(failure_with, chances.ordered(Fraction(1), Fraction(0)))
        q = setting().lift(chances.ordered(own, 1 - own)[1])
        return FORMULAS[measure](up, down, q, failure_with(own))


def _member(measure: str) -> Callable[[Importance, object], Any]:
    """A formula asks for one component, by its number from 1 or its name."""
    return lambda result, i: result._of(measure, i)


declare(
    importance, second=remade(importance, _Enumerated), members={m: _member(m) for m in MEASURES}
)
