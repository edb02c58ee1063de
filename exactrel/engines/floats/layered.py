"""Importance from a system's layers of states, at many points at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from exactrel.arithmetic.kinds import PLAIN_FLOAT_STEPS
from exactrel.engines.floats.extended import LONG, SAFE, SAFE_IF_PLAIN, Array
from exactrel.engines.floats.importance import MOST_CANCELLED, MOST_PLAINLY_CANCELLED
from exactrel.engines.memory import refuse_if_large
from exactrel.support.progress import track

_VALUES_AT_ONCE = 1 << 21

Layers = Sequence[tuple[int, Any]]
"""From the top, each component with its layer, as in `engines/layers.py`."""


def measure_by_layers(layers: Layers, p: Array, q: Array, name: str) -> tuple[Array, Array]:
    """The values, and the points at which they may have lost digits. p, q and the values are by
    component and point."""
    nodes = sum(len(layer[0]) for _, layer in layers)
    refuse_if_large(20 * nodes, "this request", "Use a smaller structure.")
    most = max(_VALUES_AT_ONCE // (nodes + len(p)), 1)
    values, is_doubted = np.empty(p.shape), np.ones(p.shape[1], bool)
    for kind in (float, LONG)[len(layers) > PLAIN_FLOAT_STEPS :]:
        (points,) = np.nonzero(is_doubted)
        for first in range(0, len(points), most):
            own = points[first : first + most]
            chances = p[:, own].astype(kind), q[:, own].astype(kind)
            with np.errstate(all="ignore"):
                values[:, own], is_doubted[own] = _measured(layers, *chances, name)
    return values, is_doubted


def _measured(layers: Layers, p: Array, q: Array, name: str) -> tuple[Array, Array]:
    onward = _onward(layers, p, q, np.ones(p.shape[1], bool))
    whole, is_difference = onward[0][2], name in ("birnbaum", "criticality")
    if is_difference and (whole > 0.5).any():
        # The smaller of the two chances has the digits.
        onward = _onward(layers, p, q, whole <= 0.5)
    given = np.zeros((2, *p.shape), p.dtype) + whole * (not is_difference)
    reach, failed = np.ones((1, p.shape[1]), p.dtype), 0 * whole
    for (own, layer), after in track(zip(layers, onward[1:], strict=True), "levels", len(layers)):
        sides = np.asarray(layer, int)
        up, down = after[sides]
        if is_difference:
            # The second is then what the difference may have lost digits to.
            up, down = down - up, down * (sides[0] != sides[1])[:, None]
        given[:, own] = [np.einsum("ij,ij->j", reach, each) + failed for each in (up, down)]
        arriving = np.zeros_like(after)
        for targets, chance in zip(sides, (p[own], q[own]), strict=True):
            _add_at(arriving, targets, reach * chance)
        reach, failed = arriving[2:], failed + arriving[1] * (not is_difference)
    if is_difference:
        values = abs(given[0]) if name == "birnbaum" else abs(given[0]) / whole * q
    else:
        values = given[1] / whole if name == "risk_achievement_worth" else whole / given[0]
    most, is_tiny = MOST_CANCELLED, (whole < SAFE) & (name != "birnbaum")
    if p.dtype == float:
        most, is_tiny = MOST_PLAINLY_CANCELLED[0], abs(given[0]).min(axis=0) < SAFE_IF_PLAIN
        is_tiny |= whole < SAFE_IF_PLAIN
    return values, is_tiny | ((abs(given[0]) * most < given[1]).any(axis=0) & is_difference)


def _onward(layers: Layers, p: Array, q: Array, of_failure: Array) -> list[Array]:
    """Before each layer and after the last: by node and point, the chance to fail, or to work."""
    values = [ends := np.array([~of_failure, of_failure], p.dtype)]
    for own, layer in reversed(layers):
        up, down = values[-1][np.asarray(layer, int)]
        values.append(np.concatenate([ends, p[own] * up + q[own] * down]))
    return values[::-1]


def _add_at(sums: Array, targets: Array, rows: Array) -> None:
    """NumPy is quick at this only in one dimension."""
    places = targets[:, None] * sums.shape[1] + np.arange(sums.shape[1])
    np.add.at(sums.reshape(-1), places.ravel(), rows.ravel())
