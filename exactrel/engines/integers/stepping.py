"""Steps through a row a component at a time."""

from collections.abc import Sequence
from typing import Any

from flint import fmpz

from exactrel.engines.cost import Costs
from exactrel.engines.integers.row import IntegerRow
from exactrel.engines.machine import Moves
from exactrel.engines.transfer import Segment, step_back, stepped
from exactrel.support.progress import track

_FEW_STATES = 40
_SHORT_BITS = 5000
"""Numbers that grow to no more than this are quicker as Python's integers than as FLINT's."""


def steps_seconds(states: int, size: int, costs: Costs) -> float:
    return size * (1.5e-6 + 2 * states * costs.product(size // 2, 1, 8e-8))


def by_steps(moves: Moves, wanted: Sequence[bool], row: IntegerRow) -> Any:
    """The weight of the rows that end at a wanted state. Steps back are the quicker, but only steps
    forward can leave out the states that are not yet reached."""
    if len(wanted) > _FEW_STATES:
        weights = (tuple(map(fmpz, each)) for each in row.weights)
        vector = stepped(moves, {0: fmpz(1)}, list(map(Segment, row.lengths, weights)))
        return sum(weight for state, weight in vector.items() if wanted[state])
    back, onward = step_back(moves), list(map(int if row.bits < _SHORT_BITS else fmpz, wanted))
    for each in track(reversed(row.each()), "components", row.size):
        onward = back(onward, each)
    return onward[0]
