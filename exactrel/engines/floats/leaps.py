"""Many steps of a thin chain at once.

A long run or gap is a path of nodes that each have one way in. Such a node holds what the hub above
it held some steps ago, so only the few hubs need their rows of the matrix's powers.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from exactrel.engines.floats.extended import LONG, SECONDS, Array

_MOST_ENTRIES = 2e7
_DENSE_GAIN = 5
"""For an entry of plain floats."""


@dataclass(frozen=True)
class Leap:
    """Acts on columns as a sparse matrix does. A node's new weight is its factor times one of the
    old weights, or one of the hubs' weights on the way."""

    span: int
    hubs: Any
    places: Array
    factors: Array

    def entries(self, is_plain: bool, columns: int) -> float:
        """Those of a sparse matrix that costs the same."""
        dense = np.prod(self.hubs.shape) / _DENSE_GAIN / min(columns, _DENSE_GAIN)
        return float(min(self.hubs.size, dense if is_plain else np.inf) + len(self.places))

    @property
    def dtype(self) -> Any:
        return self.factors.dtype

    def astype(self, kind: Any) -> "Leap":
        hubs = self.hubs.astype(kind)
        if kind is float and _DENSE_GAIN * hubs.nnz > np.prod(hubs.shape):
            hubs = hubs.toarray()
        return Leap(self.span, hubs, self.places, self.factors.astype(kind))

    def toarray(self) -> Array:
        return self @ np.eye(len(self.places), dtype=self.dtype)

    def __matmul__(self, columns: Array) -> Array:
        return (np.concatenate([columns, self.hubs @ columns])[self.places].T * self.factors).T


def leap_for(step: Any, length: int, columns: int, seconds: float) -> Leap | None:
    """From the matrix of one step, with a row for each target. None unless it repays being found
    in a segment of that length, for that many columns, which
    would else take so many seconds."""
    size, is_hub = step.shape[0], np.diff(step.indptr) != 1
    if not len(hubs := np.flatnonzero(is_hub)):
        return None
    longest = min(
        3 * size**0.5, _MOST_ENTRIES / size / len(hubs), length / (8 + 12 * len(hubs) / columns)
    )
    span = 1 << max(int(longest).bit_length() - 1, 0)
    if span < 8 or 4 * span * len(hubs) * (step.nnz + size) * SECONDS > seconds:
        return None
    entries = np.minimum(step.indptr[:-1], step.nnz - 1)
    above = np.where(is_hub, np.arange(size), step.indices[entries])
    factors, depths = np.where(is_hub, LONG(1), step.data[entries]), (~is_hub).astype(int)
    for _ in range(span.bit_length() - 1):
        above, factors, depths = above[above], factors * factors[above], depths + depths[above]
    places, rows, powers = above.copy(), [], np.zeros((size, len(hubs)), LONG)
    powers[hubs, range(len(hubs))] = 1
    backwards, count = step.T.tocsr(), size
    for depth in reversed(range(span)):
        powers = backwards @ powers
        (nodes,) = np.nonzero(depths == depth)
        needed, numbers = np.unique(np.searchsorted(hubs, above[nodes]), return_inverse=True)
        places[nodes], count = count + numbers, count + len(needed)
        rows.append(powers.T[needed])
    return Leap(span, csr_array(np.concatenate(rows)), places, factors)
