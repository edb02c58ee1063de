"""Carries a vector through components that each have chances of their own."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from exactrel.engines.floats.extended import LONG, Array, flushed
from exactrel.support.progress import track

EDGE_SECONDS = 9e-9

_EDGES_AT_ONCE = 1 << 15
_STEPS_BETWEEN_FLUSHES = 32


def sweep(
    starts: Array, ends: Array, codes: Array, weights: Array, vector: Array
) -> Iterator[Array]:
    """The vector after each row of `weights`, in blocks. The edges are as in a `Chain`.

    A block's steps make one sparse matrix, whose product with a vector is written over that
    vector a step further on. So each step reads what the one before it wrote.
    """
    # What stays at a node is added last, lest it swallow many small arrivals one by one.
    size, order = len(vector), np.argsort(2 * ends + (starts == ends), kind="stable")
    starts, ends, codes = starts[order], ends[order], codes[order]
    multiply = in_place()
    most = max(min(_EDGES_AT_ONCE // len(starts), len(weights)), 1)
    columns = (starts + size * np.arange(most)[:, None]).ravel().astype(np.int32)
    limits = np.append(0, np.tile(np.bincount(ends, minlength=size), most).cumsum()).astype(
        np.int32
    )
    # BLAS copies plain floats more quickly than indexing does.
    choosing = np.eye(weights.shape[1])[:, codes]
    firsts, since = range(0, len(weights), most), 0
    for first in track(firsts, "components", len(firsts)):
        own = weights[first : first + most]
        entries = own @ choosing if weights.dtype == float else own.take(codes, axis=1)
        block = np.zeros((len(entries) + 1, size), weights.dtype)
        block[0], flat = vector, block.reshape(-1)
        if multiply:
            multiply(
                len(flat) - size, len(flat), limits, columns, entries.ravel(), flat, flat[size:]
            )
        else:
            for step, row in enumerate(entries):
                np.add.at(block[step + 1], ends, block[step, starts] * row)
        vector, since = block[-1], since + most
        if since >= _STEPS_BETWEEN_FLUSHES:
            vector, since = flushed(vector), 0
        yield block[1:]


@cache
def in_place() -> Callable[..., None] | None:
    """SciPy's kernel is private, so it is used only if it is seen to work in that way."""
    flat, steps = np.array([1, 0, 0], LONG), np.arange(3)
    try:
        from scipy.sparse._sparsetools import csr_matvec

        csr_matvec(2, 3, steps, steps[:2], np.array([2, 3], LONG), flat, flat[1:])
    except (ImportError, TypeError, ValueError):
        return None
    return csr_matvec if flat[2] == 6 else None
