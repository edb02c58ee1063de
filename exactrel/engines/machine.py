"""A system's automaton, numbered and made as small as it can be."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from exactrel.systems.exploring import explore
from exactrel.systems.system import System


@dataclass(frozen=True)
class Machine:
    """Starts in state 0 and reads components from the left; `works` judges where it ends."""

    on_work: tuple[int, ...]
    on_fail: tuple[int, ...]
    works: tuple[bool, ...]

    def __len__(self) -> int:
        return len(self.works)

    def ending(self, works: bool) -> frozenset[int]:
        return frozenset(state for state, verdict in enumerate(self.works) if verdict == works)

    def lost(self, works: bool) -> int | None:
        """The state, if any, from which that verdict is out of reach. Minimal machines have one."""
        return self._traps.get(not works)

    @cached_property
    def _traps(self) -> dict[bool, int]:
        states = range(len(self))
        return {self.works[s]: s for s in states if self.on_work[s] == s == self.on_fail[s]}


def machine_for(system: System, length: int | None = None) -> Machine:
    """The minimal machine, right for rows of up to `length` components; for all rows if None."""
    # Rounding up lets nearby lengths share a machine, at little cost in states.
    depth = None if length is None else length + -length % (1 << max(length.bit_length() - 4, 0))
    return _machine(system, depth)


@lru_cache(maxsize=512)
def _machine(system: System, depth: int | None) -> Machine:
    automaton = system.pattern.ring_automaton() if system.circular else system.pattern.automaton()
    graph = explore(automaton, depth)
    works = [automaton.accepts(state) == system.good for state in graph.states]
    if system.good:
        return minimised(graph.marked, graph.unmarked, works)
    return minimised(graph.unmarked, graph.marked, works)


def minimised(on_work: Sequence[int], on_fail: Sequence[int], works: Sequence[bool]) -> Machine:
    """Merges the states that no continuation tells apart."""
    block_of = _equivalence_classes((on_work, on_fail), works)
    members: dict[int, int] = {}
    for state, block in enumerate(block_of):
        members.setdefault(block, state)
    number = {block: index for index, block in enumerate(members)}
    return Machine(
        tuple(number[block_of[on_work[state]]] for state in members.values()),
        tuple(number[block_of[on_fail[state]]] for state in members.values()),
        tuple(works[state] for state in members.values()),
    )


def _equivalence_classes(moves: Sequence[Sequence[int]], works: Sequence[bool]) -> list[int]:
    """Hopcroft's partition refinement."""
    sources: list[list[list[int]]] = [[[] for _ in works] for _ in moves]
    for arriving, move in zip(sources, moves, strict=True):
        for state, target in enumerate(move):
            arriving[target].append(state)
    block_of = [int(verdict) for verdict in works]
    blocks = [{s for s, block in enumerate(block_of) if block == side} for side in (0, 1)]
    waiting = [int(len(blocks[1]) < len(blocks[0]))]
    while waiting:
        splitter = list(blocks[waiting.pop()])
        for arriving in sources:
            entering: dict[int, set[int]] = {}
            for target in splitter:
                for state in arriving[target]:
                    entering.setdefault(block_of[state], set()).add(state)
            for block, part in entering.items():
                if len(part) == len(blocks[block]):
                    continue
                blocks[block] -= part
                if len(part) > len(blocks[block]):
                    part, blocks[block] = blocks[block], part
                for state in part:
                    block_of[state] = len(blocks)
                waiting.append(len(blocks))
                blocks.append(part)
    return block_of
