"""What every pattern is, and how patterns combine."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple, TypeVar

from exactrel.arithmetic.reading import read_integer
from exactrel.formats.models.gates import Circuit, Kind
from exactrel.support.errors import InputError, counted, excerpt
from exactrel.systems import automata
from exactrel.systems.automata import FOUND, Automaton
from exactrel.systems.exploring import explore
from exactrel.systems.states import NEVER, Marks, Row, States, any_of, marks_of

MAX_EVENTS = 100_000
"""In a decision diagram."""


class View(NamedTuple):
    """How a row is read: the states that a component can have, those that are marked, its shape."""

    states: int = 2
    marked: frozenset[int] = frozenset({1})
    circular: bool = False


@dataclass(frozen=True, repr=False)
class Pattern(ABC):
    """Something that may occur among the marked components of a row.

    A pattern is written twice, with no shared logic, so that each can check the other:
    `occurs_in` is its definition and `automaton` recognises it one component at a time.
    """

    is_monotone: ClassVar[bool] = False
    """Whether marking a further component is known never to undo it, if that holds of its parts."""
    is_symmetric: ClassVar[bool] = False
    """Whether to reverse a row or turn a ring is known to change nothing, on the same condition."""
    is_minimal: ClassVar[bool] = False
    """Whether its automaton for a line is known to have no two states alike."""
    is_judged_one_by_one: ClassVar[bool] = False
    """Whether its definition takes one state at a time, and so enumerates slowly."""
    thresholds: ClassVar[tuple[str, ...]] = ()
    """The arguments that, at 0, make it always occur."""

    @abstractmethod
    def occurs_in(self, marks: Marks) -> States: ...

    @abstractmethod
    def automaton(self) -> Automaton: ...

    def occurs_in_ring(self, marks: Marks) -> States:
        """In a ring it occurs if it does once the ring is cut open somewhere."""
        return any_of(self.occurs_in([*marks[cut:], *marks[:cut]]) for cut in range(len(marks)))

    def ring_automaton(self) -> Automaton:
        """Right for any pattern. Override it where a smaller one is known."""
        line = self.automaton()
        if run := self.sure_run():
            return automata.ring_of_runs(line, run)
        graph = explore(line)
        return automata.ring_of_rotations(graph.moves, list(map(line.accepts, graph.states)))

    def found_in(self, row: Row, view: View) -> States:
        """The definition, on the components' states."""
        occurs = self.occurs_in_ring if view.circular else self.occurs_in
        return occurs(marks_of(row, view.marked))

    def reader(self, view: View) -> Automaton:
        """The automaton, on the components' states."""
        marks = self.ring_automaton() if view.circular else self.automaton()
        if view.states == 2 and view.marked == {1}:
            return marks
        return automata.relabelled(marks, view.marked.__contains__)

    def least_length(self) -> int:
        """The shortest row in which the pattern has a meaning."""
        return max((part.least_length() for part in self._parts), default=0)

    def only_length(self) -> int | None:
        """The length of the row, if the pattern says what it is."""
        return next(filter(None, (part.only_length() for part in self._parts)), None)

    def check_length(self, size: int) -> None:
        """Refuses a row that does not fit it in some other way."""
        for part in self._parts:
            part.check_length(size)
        if len({part.names() for part in self._parts} - {None}) > 1:
            raise InputError(
                f"the parts of {excerpt(self)} have different components. Only two fault trees "
                "side by side are joined by their events' names."
            )

    def names(self) -> tuple[str, ...] | None:
        """Those of the components, if they go by more than their numbers."""
        return next(filter(None, (part.names() for part in self._parts)), None)

    def needs_diagram(self, size: int, circular: bool) -> bool:
        """Whether its automaton would be far larger than a decision diagram."""
        return any(part.needs_diagram(size, circular) for part in self._parts)

    def is_narrow(self, size: int, circular: bool) -> bool:
        """Whether, for a single chance, its automaton beats a diagram all the same."""
        return False

    def circuit(self, size: int, circular: bool) -> Circuit | None:
        """The pattern as gates on that many marks, from which a diagram is built."""
        return None

    def orders(self, size: int) -> list[list[int]]:
        """Orders of the components that may suit that diagram."""
        return [order for part in self._parts for order in part.orders(size)]

    def named_states(self) -> frozenset[int] | None:
        """None if it looks only at marks, and not at the states themselves."""
        named = [states for part in self._parts if (states := part.named_states()) is not None]
        return frozenset[int]().union(*named) if named else None

    def walk(self) -> Iterator["Pattern"]:
        yield self
        for part in self._parts:
            yield from part.walk()

    @property
    def _parts(self) -> list["Pattern"]:
        return [value for value in vars(self).values() if isinstance(value, Pattern)]

    def known_states(self) -> int | None:
        """How many its automaton for a long line has, less FOUND, if that needs no exploring."""
        return None

    def reach(self) -> int | None:
        """The w, if any, for which it occurs just when it does in some w components in a row."""
        return None

    def sure_run(self) -> int | None:
        """For a pattern that depends only on the runs' lengths, and that marks never undo: the
        length of a run that holds it."""
        return None

    def __post_init__(self) -> None:
        for field in fields(self):
            if field.type in (int, "int"):
                count = read_integer(getattr(self, field.name), field.name, least=1)
                object.__setattr__(self, field.name, count)

    def __or__(self, other: "Pattern") -> "Pattern":
        return Either(self, other) if isinstance(other, Pattern) else NotImplemented

    def __and__(self, other: "Pattern") -> "Pattern":
        return Both(self, other) if isinstance(other, Pattern) else NotImplemented

    def __repr__(self) -> str:
        name = next((name for name, kind in PATTERNS.items() if kind is type(self)), None)
        return f"{name or type(self).__name__}({', '.join(map(argument_text, self.arguments()))})"

    def arguments(self) -> Iterator[Any]:
        return (getattr(self, field.name) for field in fields(self))


def argument_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(argument_text, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value)


PATTERNS: dict[str, Callable[..., Any]] = {}
"""Every pattern by the name that Python, the command line and claim files know it under."""

PatternClass = TypeVar("PatternClass", bound=type[Pattern])


def register(name: str) -> Callable[[PatternClass], PatternClass]:
    """Makes a pattern class available to every command under `name`."""

    def decorate(kind: PatternClass) -> PatternClass:
        PATTERNS[name] = kind
        return kind

    return decorate


@dataclass(frozen=True, repr=False)
class StatePattern(Pattern):
    """One that is written on the components' states, as `found_in` and `reader`."""

    @abstractmethod
    def found_in(self, row: Row, view: View) -> States: ...

    @abstractmethod
    def reader(self, view: View) -> Automaton: ...

    def occurs_in(self, marks: Marks) -> States:
        return self.found_in([(~mark, mark) for mark in marks], View())

    def occurs_in_ring(self, marks: Marks) -> States:
        return self.found_in([(~mark, mark) for mark in marks], View(circular=True))

    def automaton(self) -> Automaton:
        return self.reader(View())

    def ring_automaton(self) -> Automaton:
        return self.reader(View(circular=True))


@dataclass(frozen=True, repr=False)
class Either(StatePattern):
    left: Pattern
    right: Pattern
    is_monotone = is_symmetric = True

    def found_in(self, row: Row, view: View) -> States:
        return self.left.found_in(row, view) | self.right.found_in(row, view)

    def reader(self, view: View) -> Automaton:
        return automata.either(self.left.reader(view), self.right.reader(view))

    def circuit(self, size: int, circular: bool) -> Circuit | None:
        return _joined("or", self.left.circuit(size, circular), self.right.circuit(size, circular))

    def reach(self) -> int | None:
        left, right = self.left.reach(), self.right.reach()
        return max(left, right) if left and right else None

    def __repr__(self) -> str:
        return f"{self.left} | {self.right}"


@dataclass(frozen=True, repr=False)
class Both(StatePattern):
    left: Pattern
    right: Pattern
    is_monotone = is_symmetric = True

    def found_in(self, row: Row, view: View) -> States:
        return self.left.found_in(row, view) & self.right.found_in(row, view)

    def reader(self, view: View) -> Automaton:
        return automata.both(self.left.reader(view), self.right.reader(view))

    def circuit(self, size: int, circular: bool) -> Circuit | None:
        return _joined("and", self.left.circuit(size, circular), self.right.circuit(size, circular))

    def __repr__(self) -> str:
        parts = (self.left, self.right)
        return " & ".join(f"({part})" if isinstance(part, Either) else str(part) for part in parts)


def _joined(kind: Kind, left: Circuit | None, right: Circuit | None) -> Circuit | None:
    return left.joined(kind, right) if left and right else None


@dataclass(frozen=True, repr=False)
class Unturning(Pattern):
    """A pattern to which joining the ends makes no difference."""

    def occurs_in_ring(self, marks: Marks) -> States:
        return self.occurs_in(marks)

    def ring_automaton(self) -> Automaton:
        return self.automaton()


@dataclass(frozen=True, repr=False)
class Structure(Unturning):
    """A pattern with components of its own. In a shorter row, those to come are not marked."""

    @property
    @abstractmethod
    def size(self) -> int: ...

    def least_length(self) -> int:
        return self.size

    def only_length(self) -> int:
        return self.size

    def check_length(self, size: int) -> None:
        if size != self.size:
            raise InputError(f"{excerpt(self)} has {counted(self.size, 'component')}, not {size}.")

    def needs_diagram(self, size: int, circular: bool) -> bool:
        return True

    def padded(self, marks: Marks) -> list[States]:
        return [*marks[: self.size], *[NEVER] * (self.size - len(marks))]

    def until_decided(self, start: Hashable, step: Callable[[Any, int, bool], Any]) -> Automaton:
        """`step` also gets the component's index, and gives True or False once that is certain."""

        def placed(state: Any, index: int) -> Hashable:
            return FOUND if state is True else state if state is False else (state, index)

        def advanced(at: Any, marked: bool) -> Hashable:
            return at and placed(step(at[0], at[1], bool(marked)), at[1] + 1)

        def found_at_end(at: Any) -> bool:
            while at and at is not FOUND:
                at = advanced(at, False)
            return at is FOUND

        return Automaton(placed(start, 0), advanced, found_at_end)
