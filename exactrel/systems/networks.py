"""A network, whose edges are the components."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from exactrel.support.errors import InputError, excerpt, suggest
from exactrel.support.walking import outwards
from exactrel.systems.automata import Automaton
from exactrel.systems.pattern import Structure, argument_text
from exactrel.systems.states import ALWAYS, NEVER, Marks, States, any_of

_Parts = frozenset[tuple[frozenset[int], bool]]
"""Each connected part's vertices that have edges to come, and whether it holds a terminal."""


@dataclass(frozen=True, repr=False)
class Network(Structure):
    """The marked edges part the terminals. Vertices are numbered from 0."""

    edges: tuple[tuple[int, int], ...]
    terminals: frozenset[int]
    vertices: tuple[str | int, ...]
    working: tuple[Any, ...] = field(default=(), compare=False)
    """The p that came with each edge, or None."""
    spelling: str | None = None
    """Set if it came from a file or a graph, whose edges go by their vertices' names."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    is_monotone = True

    @property
    def size(self) -> int:
        return len(self.edges)

    def occurs_in(self, marks: Marks) -> States:
        reached = [NEVER] * len(self.vertices)
        reached[min(self.terminals)] = ALWAYS
        before = None
        while reached != before:
            before = list(reached)
            for (a, b), mark in zip(self.edges, self.padded(marks), strict=True):
                reached[a] |= reached[b] & ~mark
                reached[b] |= reached[a] & ~mark
        return any_of(~reached[terminal] for terminal in self.terminals)

    def automaton(self) -> Automaton:
        last_edge = {vertex: index for index, edge in enumerate(self.edges) for vertex in edge}

        def settled(parts: Sequence[tuple[frozenset[int], bool]], done: int) -> _Parts | bool:
            kept = [
                (frozenset(v for v in vertices if last_edge.get(v, -1) >= done), has_terminal)
                for vertices, has_terminal in parts
            ]
            with_terminal = [vertices for vertices, has_terminal in kept if has_terminal]
            if len(with_terminal) == 1 or not all(with_terminal):
                return len(with_terminal) > 1
            return frozenset(part for part in kept if part[0])

        def step(parts: _Parts, index: int, marked: bool) -> _Parts | bool:
            ends = set() if marked else set(self.edges[index])
            met = [part for part in parts if part[0] & ends]
            joined = frozenset(v for vertices, _ in met for v in vertices), any(t for _, t in met)
            return settled([*parts.difference(met), joined], index + 1)

        alone = [(frozenset([v]), v in self.terminals) for v in range(len(self.vertices))]
        return self.until_decided(settled(alone, 0), step)

    def names(self) -> tuple[str, ...] | None:
        if self.spelling is None:
            return None
        names, seen = [], Counter[str]()
        for a, b in self.edges:
            seen[name := f"{self.vertices[a]}-{self.vertices[b]}"] += 1
            names.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
        return tuple(names)

    def __repr__(self) -> str:
        edges = argument_text([[self.vertices[end] for end in edge] for edge in self.edges])
        terminals = argument_text([self.vertices[each] for each in sorted(self.terminals)])
        chosen = f", terminals={terminals}" * (len(self.terminals) < len(self.vertices))
        return f"network({self.spelling or edges}{chosen})"


def network_of(
    edges: Sequence[Sequence[Hashable]],
    terminals: Sequence[Any] | None,
    *,
    vertices: Sequence[Hashable] = (),
    working: Sequence[Any] = (),
    spelling: str | None = None,
) -> Network:
    """`vertices` may add some that have no edge. A terminal may be given by its vertex's text."""
    every = list(dict.fromkeys([*vertices, *(end for edge in edges for end in edge)]))
    numbers = {vertex: number for number, vertex in enumerate(every)}
    by_text = {str(vertex): number for vertex, number in numbers.items()}
    if len(by_text) < len(every):
        twice = Counter(map(str, every)).most_common(1)[0][0]
        raise InputError(f"two different vertices are both written {excerpt(twice)}.")

    def number_of(terminal: Any) -> int:
        if str(terminal) not in by_text:
            raise InputError(
                f"the terminal {excerpt(terminal)} is not a vertex. "
                + suggest(str(terminal), by_text)
            )
        return by_text[str(terminal)]

    chosen = frozenset(numbers.values() if terminals is None else map(number_of, terminals))
    if not edges or len(chosen) < 2:
        raise InputError("a network needs an edge, and two different terminals or more.")
    numbered = tuple((numbers[a], numbers[b]) for a, b in edges)
    near: list[list[int]] = [[] for _ in every]
    for a, b in numbered:
        near[a].append(b)
        near[b].append(a)
    apart = sorted(chosen.difference(outwards(min(chosen), near.__getitem__)))[:1]
    return Network(
        numbered,
        chosen,
        tuple(each if isinstance(each, int) else str(each) for each in every),
        tuple(working),
        spelling,
        tuple(
            f"no path joins {excerpt(every[min(chosen)])} and {excerpt(every[each])}, even with "
            "every edge working."
            for each in apart
        ),
    )
