"""A machine and its sources as one Markov chain, held in arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from exactrel.engines.floats.extended import Array
from exactrel.engines.machine import Machine, machine_for
from exactrel.engines.windows import is_wide, window_moves
from exactrel.systems.patterns import Window
from exactrel.systems.system import System

_NODES_A_HUB = 40


@dataclass(frozen=True)
class Chain:
    """Edge i leads from `starts[i]` to `ends[i]`, with the chance in column `codes[i]` of a
    segment's weights. The last column is 1. The last two nodes are never left: in the first the
    system has failed, and in the second it works."""

    starts: Array
    ends: Array
    codes: Array
    works: Array

    def __len__(self) -> int:
        return len(self.works)

    def dense(self, weights: Array) -> Array:
        """One matrix for each row of weights."""
        points, columns = weights.shape
        if points == 1:
            matrix = np.zeros((1, len(self), len(self)), weights.dtype)
            np.add.at(matrix.reshape(-1), self._places, weights[0].take(self.codes))
            return matrix
        if points > 10 * columns and weights.dtype == float:
            # BLAS copies plain floats more quickly than indexing does.
            units = self.dense(np.eye(columns)).reshape(columns, -1)
            return (weights @ units).reshape(points, len(self), len(self))
        matrices = np.zeros((points, len(self), len(self)), weights.dtype)
        for code, (starts, ends) in self._by_code.items():
            matrices[:, starts, ends] += weights[:, code, None]
        return matrices

    def entered(self) -> "Chain":
        """Without those of the last two nodes that nothing else leads to."""
        is_kept = np.bincount(self.ends) > (np.arange(len(self)) >= len(self) - 2)
        is_kept[0] = True
        numbers, edges = is_kept.cumsum() - 1, is_kept[self.starts]
        starts, ends = numbers[self.starts[edges]], numbers[self.ends[edges]]
        return Chain(starts, ends, self.codes[edges], self.works[is_kept])

    @cached_property
    def moves(self) -> Array:
        """By letter and node, where it leads."""
        live = self.ends[:-2].reshape(-1, len(self) - 2)
        return np.hstack([live, [self.ends[-2:]] * len(live)])

    @property
    def found(self) -> int:
        """The node at which the pattern has occurred, if the empty row is without it."""
        return len(self) - 1 - int(self.works[0])

    @cached_property
    def is_thin(self) -> bool:
        """Whether nearly every node has just one way in."""
        return bool(np.count_nonzero(np.bincount(self.ends) != 1) * _NODES_A_HUB <= len(self))

    @cached_property
    def _places(self) -> Array:
        return self.starts * len(self) + self.ends

    @cached_property
    def _by_code(self) -> dict[int, tuple[Array, Array]]:
        chosen = {code: self.codes == code for code in set(self.codes.tolist())}
        return {code: (self.starts[edges], self.ends[edges]) for code, edges in chosen.items()}


@lru_cache(maxsize=2)
def chain_for(
    system: System,
    size: int | None = None,
    states: int = 2,
    remembers: bool = False,
    is_used_briefly: bool = False,
) -> Chain:
    """With the arguments of `machine_for` and `chain_of`."""
    pattern = system.pattern
    if system.circular or not (isinstance(pattern, Window) and is_wide(pattern)):
        return chain_of(machine_for(system, size, states, is_used_briefly), remembers)
    marked = system.view(states).marked
    moves = window_moves(pattern)[[int(state in marked) for state in range(states)]]
    found = moves.shape[1] - 1
    works = (np.arange(found + 1) == found) == system.good
    return _chain(moves, works, [found], remembers)


def chain_of(machine: Machine, remembers: bool = False) -> Chain:
    """If it `remembers`, a node holds the last component's state too, and the weights have a
    column for each pair of states. The start, node 0, counts as after state 0."""
    traps = [trap for works in (False, True) if (trap := machine.lost(works)) is not None]
    return _chain(np.array(machine.moves), np.array(machine.works), traps, remembers)


def _chain(moves: Array, works: Array, traps: Sequence[int], remembers: bool) -> Chain:
    letters = len(moves)
    # The start has a node of its own even if it decides the verdict.
    keys = moves * letters + np.arange(letters)[:, None] * remembers
    end = len(works) * letters
    for trap in traps:
        keys[moves == trap] = end + int(works[trap])
    is_node = np.zeros(end + 2, bool)
    is_node[keys], is_node[[0, end, end + 1]] = True, True
    numbers = is_node.cumsum() - 1
    states, before = np.divmod(np.flatnonzero(is_node[:end]), letters)
    last = [len(states), len(states) + 1]
    codes = before * letters + np.arange(letters)[:, None]
    return Chain(
        np.append(np.tile(np.arange(len(states)), letters), last),
        np.append(numbers[keys[:, states]], last),
        np.append(codes, [-1, -1]),
        np.append(works[states], [False, True]),
    )


def weights_of(columns: Sequence[Array]) -> Array:
    """By segment, point and column, from columns that are by segment and point."""
    return np.stack([*columns, np.ones_like(columns[0])], axis=-1)
