"""Stepping for machines of thousands of states, with the loop over states inside NumPy."""

from typing import Any

import numpy as np

from exactrel.engines.machine import Machine
from exactrel.support.progress import track


def cross_wide(
    machine: Machine, vector: dict[int, Any], length: int, work: Any, fail: Any, lost: int | None
) -> dict[int, Any]:
    dtype = float if isinstance(work, float) else object
    zero = work - work
    weights = np.full(len(machine), zero, dtype)
    for state, weight in vector.items():
        weights[state] = weight
    (up_order, up_starts, up), (down_order, down_starts, down) = (
        _grouped_by_target(targets, lost) for targets in (machine.on_work, machine.on_fail)
    )
    shared = np.isin(down, up)
    for _ in track(range(length), "components", length):
        working = np.add.reduceat(weights[up_order], up_starts) * np.array(work, dtype)
        failing = np.add.reduceat(weights[down_order], down_starts) * np.array(fail, dtype)
        weights = np.full(len(machine), zero, dtype)
        weights[up] = working
        weights[down[shared]] += failing[shared]
        weights[down[~shared]] = failing[~shared]
    return {state: weight for state, weight in enumerate(weights.tolist()) if state != lost}


def _grouped_by_target(targets: tuple[int, ...], lost: int | None) -> tuple[Any, Any, Any]:
    """The states sorted by target, where each target's group starts, and those targets."""
    moves = np.array(targets)
    order = np.argsort(moves, kind="stable")
    order = order[moves[order] != lost]
    reached, starts = np.unique(moves[order], return_index=True)
    return order, starts, reached
