"""Powers of small stochastic matrices in floats, many at once.

Each power is scaled to add up to 1 again, so that rounding does not build up with the length.
"""

from typing import Any

import numpy as np

ONE = 2.0**500
"""Chances are held in this unit, so that what underflows is far below any result."""
LOST = 2.0**-620


def advanced(vectors: Any, matrices: Any, length: int) -> Any:
    """The vectors, which are in the unit ONE, after that many steps."""
    size = matrices.shape[-1]
    power, share = matrices * ONE, np.full((size, 1), 1 / ONE)
    while length > 1 + size // (4 * vectors.shape[-2]):
        if length & 1:
            vectors = vectors @ power / ONE
        power, length = power @ power, length >> 1
        power /= np.maximum(power @ share, 1)
    for _ in range(length):
        vectors = vectors @ power / ONE
    return vectors


def advanced_apart(vectors: Any, matrices: Any, lengths: Any) -> Any:
    """Each matrix has one vector, which gives a row for each of the lengths."""
    power, found = matrices * ONE, vectors.repeat(len(lengths), 1)
    for bit in range(int(lengths.max()).bit_length()):
        if bit:
            power = squared(power)
        moves = lengths >> bit & 1 == 1
        found[:, moves] = times(found[:, moves], power)
    return found


def squared(power: Any) -> Any:
    """A row is empty if its state can be reached only under another segment's source."""
    found = times(power, power)
    found /= np.maximum(found.sum(-1, keepdims=True), 1) / ONE
    return found


def times(left: Any, right: Any) -> Any:
    found = left @ right
    # Numbers on the edge of underflow are slow.
    found[found < LOST * ONE] = 0
    return found / ONE


def seconds_to_advance(size: int, length: int) -> float:
    return 3e-5 + length.bit_length() * (8e-6 + 7e-11 * size**3)
