"""A machine laid out along a row, with only the states that each component can meet."""

from collections.abc import Iterator, Sequence
from functools import cache

from exactrel.engines.machine import Machine

Layer = tuple[list[int], list[int]]
"""Where each state goes if the component works, and if it fails. 0 and 1 are the ends, at which
the system works and fails, and i + 2 is state i of the next layer."""


def layers_of(machine: Machine, starts: Sequence[int], length: int) -> Iterator[Layer]:
    """Layers that are alike are one object, so a long row costs no more than its period."""
    traps = {machine.lost(False): 0, machine.lost(True): 1}

    @cache
    def crossed(states: tuple[int, ...]) -> tuple[Layer, tuple[int, ...]]:
        ups, downs = ([move[state] for state in states] for move in machine.moves)
        onward = tuple(sorted({*ups, *downs}.difference(traps)))
        numbers = traps | {state: number for number, state in enumerate(onward, 2)}
        return ([numbers[s] for s in ups], [numbers[s] for s in downs]), onward

    states = tuple(starts)
    for _ in range(length - 1):
        layer, states = crossed(states)
        yield layer
    if length:
        ups, downs = ([int(not machine.works[move[s]]) for s in states] for move in machine.moves)
        yield ups, downs
