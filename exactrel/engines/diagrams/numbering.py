"""Numbers the different states in an array."""

from collections.abc import Sequence
from typing import Any

import numpy as np


def distinct(columns: Sequence[Any], radix: int) -> tuple[Any, Any]:
    """A number for each row, the same for equal ones; and a row for each number."""
    keys, bound = np.zeros(len(columns[0]) if columns else 0, np.int64), 1
    for column in columns:
        if bound * radix >= 1 << 63 - len(keys).bit_length():
            keys, bound = numbered(keys)[0].astype(np.int64), len(keys)
        keys *= radix
        keys += column
        bound *= radix
    return numbered(keys)


def numbered(keys: Any) -> tuple[Any, Any]:
    """Each key's rank, and where to find a key of each rank.

    Sorting keys that carry their own index is several times quicker than np.unique.
    """
    bits = len(keys).bit_length()
    tagged = np.sort(keys << bits | np.arange(len(keys)))
    ordered, order = tagged >> bits, tagged & (1 << bits) - 1
    is_new = np.ones(len(keys), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    numbers = np.empty(len(keys), np.int32)
    numbers[order] = np.cumsum(is_new, dtype=np.int32) - 1
    return numbers, order[is_new]
