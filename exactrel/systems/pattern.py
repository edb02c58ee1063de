"""What every pattern is, and how patterns combine."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from exactrel.arithmetic.reading import read_integer
from exactrel.systems import automata
from exactrel.systems.automata import Automaton
from exactrel.systems.exploring import explore
from exactrel.systems.states import Marks, States, any_of


@dataclass(frozen=True, repr=False)
class Pattern(ABC):
    """Something that may occur among the marked components of a row.

    A pattern is written twice, with no shared logic, so that each can check the other:
    `occurs_in` is its definition and `automaton` recognises it one component at a time.
    Marking a further component must never undo it.
    """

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
        return automata.ring_of_rotations(line, tuple(explore(line).states))

    def least_length(self) -> int:
        """The shortest row in which the pattern has a meaning."""
        return 0

    def reach(self) -> int | None:
        """The w, if any, for which it occurs just when it does in some w components in a row."""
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
        return f"{name or type(self).__name__}({', '.join(map(str, self.arguments()))})"

    def arguments(self) -> Iterator[Any]:
        return (getattr(self, field.name) for field in fields(self))


PATTERNS: dict[str, Callable[..., Pattern]] = {}
"""Every pattern by the name that Python, the command line and claim files know it under."""

PatternClass = TypeVar("PatternClass", bound=type[Pattern])


def register(name: str) -> Callable[[PatternClass], PatternClass]:
    """Makes a pattern class available to every command under `name`."""

    def decorate(kind: PatternClass) -> PatternClass:
        PATTERNS[name] = kind
        return kind

    return decorate


@dataclass(frozen=True, repr=False)
class Either(Pattern):
    left: Pattern
    right: Pattern

    def occurs_in(self, marks: Marks) -> States:
        return self.left.occurs_in(marks) | self.right.occurs_in(marks)

    def occurs_in_ring(self, marks: Marks) -> States:
        return self.left.occurs_in_ring(marks) | self.right.occurs_in_ring(marks)

    def automaton(self) -> Automaton:
        return automata.either(self.left.automaton(), self.right.automaton())

    def ring_automaton(self) -> Automaton:
        return automata.either(self.left.ring_automaton(), self.right.ring_automaton())

    def least_length(self) -> int:
        return max(self.left.least_length(), self.right.least_length())

    def reach(self) -> int | None:
        left, right = self.left.reach(), self.right.reach()
        return max(left, right) if left and right else None

    def __repr__(self) -> str:
        return f"{self.left} | {self.right}"


@dataclass(frozen=True, repr=False)
class Both(Pattern):
    left: Pattern
    right: Pattern

    def occurs_in(self, marks: Marks) -> States:
        return self.left.occurs_in(marks) & self.right.occurs_in(marks)

    def occurs_in_ring(self, marks: Marks) -> States:
        return self.left.occurs_in_ring(marks) & self.right.occurs_in_ring(marks)

    def automaton(self) -> Automaton:
        return automata.both(self.left.automaton(), self.right.automaton())

    def ring_automaton(self) -> Automaton:
        return automata.both(self.left.ring_automaton(), self.right.ring_automaton())

    def least_length(self) -> int:
        return max(self.left.least_length(), self.right.least_length())

    def __repr__(self) -> str:
        parts = (self.left, self.right)
        return " & ".join(f"({part})" if isinstance(part, Either) else str(part) for part in parts)


@dataclass(frozen=True, repr=False)
class Unturning(Pattern):
    """A pattern to which joining the ends makes no difference."""

    def occurs_in_ring(self, marks: Marks) -> States:
        return self.occurs_in(marks)

    def ring_automaton(self) -> Automaton:
        return self.automaton()
