"""The moves of a wide `window(r, k)`, by arithmetic on the states' numbers.

A state lists, for the r - 1 newest marks, how many unmarked components have come since. Past k - r
a mark no longer matters, so each is capped at k - r + 1. The lists rise, and are numbered in
colexicographic order, in which those of each length follow from the shorter ones.
"""

from typing import Any

import numpy as np

from exactrel.systems.patterns import Window

MAX_STATES = 1_000_000

_FEW_STATES = 100
_MOST_LISTS = 30_000_000


def is_wide(window: Window) -> bool:
    """Whether `window_moves` can take it, and is quicker than exploring."""
    states = window.known_states()
    return _FEW_STATES < states <= MAX_STATES and (
        states * window.k < _MOST_LISTS * (window.k - window.r + 2)
    )


def window_moves(window: Window) -> Any:
    """On no mark and on a mark. The first state is the start, and in the last it has occurred."""
    cap = window.k - window.r + 1
    gaps = np.arange(cap + 1)
    # By the last gap, how many lists end with just that one.
    counts = np.ones(cap + 1, int)
    aged = shifted = np.zeros(1, int)
    for _ in range(window.r - 1):
        firsts, last = counts.cumsum() - counts, gaps.repeat(counts)
        head = np.arange(len(last)) - firsts[last]
        aged = aged[head] + firsts[np.minimum(last + 1, cap)]
        marked = shifted[head]
        shifted, counts = marked + firsts.cumsum()[last], counts.cumsum()
    # The start, with no mark that matters, is the last of the lists.
    moves = len(last) - 1 - np.array([aged, np.where(last == cap, marked, -1)])[:, ::-1]
    return np.append(moves, [[len(last)]] * 2, axis=1)
