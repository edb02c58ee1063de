"""A chance at thousands of values of one p, from a few dozen on each stretch of its curve.

The chance is a sum of terms p^i·q^j with no negative weight. Its logarithm is then convex in the
log-odds, but for a known part, so no feature can hide between the nodes of a polynomial that fits.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from exactrel.engines.floats.extended import SAFE_IF_PLAIN, Array

_NODES = -np.cos(np.linspace(0, np.pi, 25))
_OCTAVES = 0.5 ** np.arange(1074, 0, -1)
_CUTS = np.append(_OCTAVES, 1 - _OCTAVES[:-54:-1])
_NOISE = 1e-14
_MOST_FALL = 16
"""In the logarithm, whose rounding is the result's relative error."""
_POINTS_AT_ONCE = 1 << 13


def along_curve(chance: Callable[[Array], Array], points: Array, least: int) -> Array:
    """`chance` at each point. It is asked directly about those on stretches that do not fit, or
    that have under `least`."""
    rising, places = np.unique(points, return_inverse=True)
    values = np.full(len(rising), np.nan)
    ends = np.unique([0, *rising.searchsorted(_CUTS), len(rising)]).tolist()
    stretches, spare = list(pairwise(ends)), len(rising) // 3
    while stretches := [(a, b) for a, b in stretches if b - a >= least and _is_wide(rising[a:b])]:
        if (spare := spare - len(stretches) * len(_NODES)) < 0:
            break
        nodes = np.array([np.interp(_NODES, (-1, 1), rising[[a, b - 1]]) for a, b in stretches])
        halves = []
        for (a, b), own, known in zip(stretches, nodes, chance(nodes), strict=True):
            if (fitted := _fitted(own, known, rising[a:b])) is not None:
                values[a:b] = fitted
            elif known.any():
                middle = int(rising.searchsorted((own[0] + own[-1]) / 2))
                halves += [(a, middle), (middle, b)]
        stretches = halves
    if (is_left := np.isnan(values)).any():
        values[is_left] = chance(rising[is_left])
    return np.minimum(values, 1)[places].reshape(points.shape)


def _is_wide(points: Array) -> bool:
    """Whether its nodes are distinct floats."""
    return bool(points[-1] - points[0] > 1e4 * np.spacing(points[-1]))


def _fitted(nodes: Array, known: Array, points: Array) -> Array | None:
    """None unless the last terms of the series are lost in the rounding."""
    if known.min() < max(SAFE_IF_PLAIN, known.max() * np.exp(-_MOST_FALL)):
        return None

    def scaled(values: Array) -> Array:
        return (values - nodes[0]) * (2 / (nodes[-1] - nodes[0])) - 1

    centre = known[len(known) // 2]
    basis = chebyshev.chebvander(scaled(nodes), len(nodes) - 1)
    terms = np.linalg.solve(basis, np.log(known / centre))
    if abs(terms[-4:]).max() > _NOISE:
        return None
    terms = chebyshev.chebtrim(terms, _NOISE / 20)
    parts = np.array_split(points, len(points) // _POINTS_AT_ONCE + 1)
    return np.concatenate([centre * np.exp(chebyshev.chebval(scaled(x), terms)) for x in parts])
