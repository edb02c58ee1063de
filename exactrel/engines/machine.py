"""A system's automaton, numbered and made as small as it can be."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from exactrel.support.errors import InputError, excerpt
from exactrel.systems.exploring import MAX_STATES, explore
from exactrel.systems.minimising import minimised
from exactrel.systems.patterns import Window
from exactrel.systems.system import System

Moves = tuple[tuple[int, ...], ...]
"""For each letter, where it takes each state. Weight that goes to DROPPED is of no interest."""

DROPPED = -1
BRIEF_ROW = 3000
"""So many steps in compiled floats cost about as much as minimising."""

_FEW_STATES = 100
_WORTH_NUMPY = 500


@dataclass(frozen=True)
class Machine:
    """Starts in state 0 and reads each component's state in turn; `works` judges the end."""

    moves: Moves
    works: tuple[bool, ...]

    def __len__(self) -> int:
        return len(self.works)

    @property
    def on_work(self) -> tuple[int, ...]:
        return self.moves[0]

    @property
    def on_fail(self) -> tuple[int, ...]:
        return self.moves[1]

    def ending(self, works: bool) -> frozenset[int]:
        return frozenset(state for state, verdict in enumerate(self.works) if verdict == works)

    def lost(self, works: bool) -> int | None:
        """The state, if any, from which that verdict is out of reach. Minimal machines have one."""
        return self._traps.get(not works)

    def towards(self, works: bool) -> Moves:
        """Its moves, without those after which that verdict is out of reach."""
        if works not in self._pruned:
            self._pruned[works] = without(self.moves, self.lost(works))
        return self._pruned[works]

    @cached_property
    def _pruned(self) -> dict[bool, Moves]:
        return {}

    @cached_property
    def _traps(self) -> dict[bool, int]:
        staying = (s for s, target in enumerate(self.moves[0]) if target == s)
        return {self.works[s]: s for s in staying if all(move[s] == s for move in self.moves)}


def without(moves: Moves, state: int | None) -> Moves:
    return tuple(tuple(DROPPED if target == state else target for target in m) for m in moves)


def machine_for(
    system: System, length: int | None = None, states: int = 2, is_used_briefly: bool = False
) -> Machine:
    """The minimal machine, right for rows of up to `length` components; for all rows if None.

    A large one that `is_used_briefly` may not be minimal, as that would cost more than it saves.
    """
    # Rounding up lets nearby lengths share a machine, at little cost in states.
    depth = None if length is None else length + -length % (1 << max(length.bit_length() - 4, 0))
    if is_used_briefly and len(explored := _explored(system, depth, states)[0]) > _FEW_STATES:
        return explored
    return _machine(system, depth, states)


def check_states(
    reader: object, named: frozenset[int] | None, states: int, takes_sources: bool = True
) -> None:
    """Refuses what names no state that a component can have."""
    if named and min(named) >= states:
        raise InputError(
            f"{excerpt(reader)} is about state {min(named)}, but these components have only "
            f"states 0 to {states - 1}."
            + " Give p a source such as states(0.7, 0.2, 0.1)."
            * takes_sources
        )


@lru_cache(maxsize=512)
def _machine(system: System, depth: int | None, states: int) -> Machine:
    machine, is_minimal = _explored(system, depth, states)
    return machine if is_minimal else Machine(*minimised(machine.moves, machine.works))


@lru_cache(maxsize=4)
def _explored(system: System, depth: int | None, states: int) -> tuple[Machine, bool]:
    """With whether it is known to be minimal."""
    pattern = system.pattern
    if isinstance(pattern, Window) and _is_worked_out(pattern, system.circular, depth):
        from exactrel.engines.windows import window_moves

        both, marked = window_moves(pattern).tolist(), system.view(states).marked
        moves = tuple(tuple(both[state in marked]) for state in range(states))
        return Machine(moves, (*[not system.good] * (len(both[0]) - 1), system.good)), True
    automaton = system.pattern.reader(system.view(states))
    graph = explore(automaton, range(states), depth)
    works = tuple([automaton.accepts(state) == system.good for state in graph.states])
    is_minimal = system.pattern.is_minimal and not system.circular and graph.is_whole
    return Machine(tuple(map(tuple, graph.moves)), works), is_minimal


def _is_worked_out(window: Window, circular: bool, depth: int | None) -> bool:
    """Whether arithmetic finds its states sooner than exploring does."""
    is_whole = not circular and (depth is None or depth > 2 * window.k)
    return (
        is_whole and _WORTH_NUMPY < window.known_states() < MAX_STATES and 2 * window.r < window.k
    )
