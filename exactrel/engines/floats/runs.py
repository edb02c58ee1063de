"""Runs of a large k, for which k components take a few array operations."""

from functools import partial

import numpy as np

from exactrel.engines.floats.chain import chain_for, weights_of
from exactrel.engines.floats.crossing import carried
from exactrel.engines.floats.extended import (
    CALL_SECONDS,
    LONG,
    MOST_STEPS,
    SECONDS,
    Array,
    extended,
    flushed,
    log_of,
)
from exactrel.engines.floats.powers import is_doubtful
from exactrel.engines.floats.settling import repeat
from exactrel.engines.integers.runs import moivre
from exactrel.support.progress import track
from exactrel.systems.patterns import Consecutive
from exactrel.systems.system import System

_FEW_RUNS = 4
"""De Moivre's terms alternate. With this many runs expected, they cancel to e^-8 of their size."""
_BLOCKS_TO_SETTLE = 40
_SMALL_MATRIX = 500
_ENTRIES_AT_ONCE = 1 << 18


def by_moivre(
    k: int, size: int, circular: bool, unmarked: Array, marked: Array
) -> tuple[Array, Array]:
    """For one segment: the points at which few runs are expected, or so many that the chance of
    none underflows; and at those the chance of one.
    """
    run = np.exp(k * log_of(marked, unmarked))
    is_few = (size * unmarked * run < _FEW_RUNS) & (run < 0.2)
    # In each of the row's stretches of 2k, a run starts with this chance.
    is_sure = size // (2 * k) * np.minimum(run * (1 + k * unmarked), 1) > 760
    found = np.ones_like(run)
    run, unmarked, marked = run[is_few], unmarked[is_few], marked[is_few]
    step = -unmarked * run
    expected, terms, left_out = float(-size * step.min(initial=0)), 1, 1.0
    while left_out > 1e-19 and terms <= size // (k + 1):
        left_out, terms = left_out * expected / terms, terms + 1

    def summed(length: int, first: int) -> Array:
        total = np.zeros_like(step)
        for j in reversed(range(first, terms)):
            total = total * step + extended(int(moivre(k, length, circular, j)))
        return total

    rest = np.exp(size * log_of(marked, unmarked)) if circular else run * summed(size - k, 0)
    found[is_few] = rest - step * summed(size, 1)
    return is_few | is_sure, found


def blocks_seconds(k: int, circular: bool, lengths: Array, points: int, m: int = 1) -> float:
    """For m runs. The law of more than one never settles."""
    if m > 1 and (circular or lengths.sum(dtype=float) > MOST_STEPS):
        return np.inf
    blocks = np.minimum(lengths / k, _BLOCKS_TO_SETTLE if m == 1 else np.inf).sum() + 2
    starts = k if circular and len(lengths) > 1 else 1
    each = 25 * CALL_SECONDS + 14 * SECONDS * m * k * starts * points
    return float(blocks * each * (1 if lengths.max() < 4 * k else 2))


def by_blocks(
    k: int, circular: bool, lengths: Array, unmarked: Array, marked: Array, m: int = 1
) -> tuple[Array, Array]:
    """At each point, the chance of under m runs and that of m. The row has over k components, and
    only a line may have an m above 1."""
    is_uneven = circular and len(lengths) > 1
    most = 1 if is_uneven else max(_ENTRIES_AT_ONCE // (m * k), 1)
    find = _uneven_ring if is_uneven else _even_ring if circular else partial(_line, m)
    firsts = range(0, unmarked.shape[1], most)
    parts = [
        find(k, lengths, unmarked[:, first : first + most].T, marked[:, first : first + most].T)
        for first in track(firsts, "points", len(firsts))
    ]
    avoided, found = map(np.hstack, zip(*parts, strict=True))
    return avoided, found


def _line(m: int, k: int, lengths: Array, unmarked: Array, marked: Array) -> tuple[Array, Array]:
    vectors = _along(k, _at_start(m * k, len(marked)), lengths, unmarked, marked)
    return vectors[:, :-2].sum(axis=1), vectors[:, -2]


def _even_ring(k: int, lengths: Array, unmarked: Array, marked: Array) -> tuple[Array, Array]:
    """A stretch of s marks straddles the join in s + 1 ways, or in 2k - 1 - s with no run in the
    line. Turned to end with an unmarked component, the ring is a line."""
    earlier = _along(k, _at_start(k, len(marked)), lengths - 1 - k, unmarked, marked)
    later = _along(k, earlier, np.array([k]), unmarked, marked)
    ways, chance = np.arange(1, k + 1), unmarked[:, 0]
    across = earlier[:, :k] @ (k - ways) * np.exp(k * log_of(marked, unmarked))[:, 0] * chance
    in_line = later[:, k] + later[:, k - 1] * marked[:, 0]
    return later[:, :k] @ ways * chance, in_line + across


def _uneven_ring(k: int, lengths: Array, unmarked: Array, marked: Array) -> tuple[Array, Array]:
    """One vector for each length of the opening run, from after the first k components."""
    first = np.diff(np.minimum(lengths.cumsum(), k), prepend=0)
    ups, downs = (np.repeat(each[0], first) for each in (unmarked, marked))
    opened = np.append(1, downs.cumprod())
    closed = np.append(1, downs[:0:-1].cumprod())
    avoided, found = LONG(0), opened[k]
    most = max(_ENTRIES_AT_ONCE // k, 1)
    for start in range(0, k, most):
        openings = np.arange(start, min(start + most, k))[:, None]
        slack = k - 1 - openings - np.arange(k)
        vectors = np.zeros((len(openings), k + 2), LONG)
        vectors[:, :k] = np.where(slack > 0, ups[openings], slack == 0) * (closed * ups[::-1])
        vectors = _all_along(vectors * opened[openings], lengths - first, unmarked, marked)
        avoided += vectors[:, :k].sum(where=slack >= 0)
        found += vectors[:, :k].sum(where=slack < 0) + vectors[:, k].sum()
    return avoided, found


def _all_along(vectors: Array, lengths: Array, unmarked: Array, marked: Array) -> Array:
    """For many vectors at one point, where powers of a small matrix serve them all at once."""
    k, size = vectors.shape[1] - 2, int(lengths.sum())
    if k <= _SMALL_MATRIX and len(lengths) * k < size:
        chain = chain_for(System(Consecutive(k)))
        after = carried(chain, lengths, weights_of([unmarked[0], marked[0]]), vectors, k, True)
        avoided, found = after[:, :k].sum(), after[:, k].sum()
        if not (is_doubtful(avoided, k, size, True) or is_doubtful(found, k, size, False)):
            return after.astype(LONG)
    return _along(k, vectors, lengths, unmarked, marked)


def _at_start(states: int, count: int) -> Array:
    """A chance for each number of runs so far and length of the open one; then that of enough runs,
    and an entry that stays 0."""
    return np.eye(1, states + 2, dtype=LONG).repeat(count, axis=0)


def _along(k: int, vectors: Array, lengths: Array, unmarked: Array, marked: Array) -> Array:
    """The chances are by point and segment."""
    done = 0
    for index in [*np.flatnonzero(lengths > 3 * k).tolist(), len(lengths)]:
        ups, downs = (
            np.repeat(each[:, done:index], lengths[done:index], axis=1)
            for each in (unmarked, marked)
        )
        firsts = range(0, ups.shape[1], k)
        for first in track(firsts, "blocks", len(firsts)):
            block = slice(first, first + k)
            vectors = _advanced(k, *_block(ups[:, block], downs[:, block]), vectors)
            if first // k % 16 == 15:
                flushed(vectors)
        if index < len(lengths):
            blocks, odd = divmod(int(lengths[index]), k)
            ups, downs = (each[:, index, None].repeat(k, axis=1) for each in (unmarked, marked))
            vectors, _ = repeat(partial(_advanced, k, *_block(ups, downs)), vectors, blocks, blocks)
            if odd:
                vectors = _advanced(k, *_block(ups[:, :odd], downs[:, :odd]), vectors)
        done = index + 1
    return vectors


def _block(unmarked: Array, marked: Array) -> tuple[Array, Array, Array, Array]:
    """The chances that it starts with so many marks; with so many and then none; that it ends with
    so many; and with none and then so many. They are by point, then for any number of runs."""
    opening, closing = marked.cumprod(axis=1), np.ones_like(marked)
    closing[:, 1:] = marked[:, :0:-1].cumprod(axis=1)
    first_gap = unmarked.copy()
    first_gap[:, 1:] *= opening[:, :-1]
    last_gap = closing * unmarked[:, ::-1]
    return opening[:, None], first_gap[:, None], closing[:, None], last_gap[:, None]


def _advanced(
    k: int, opening: Array, first_gap: Array, closing: Array, last_gap: Array, vectors: Array
) -> Array:
    """Over at most k components, within which no run that starts can be completed."""
    before, length = vectors[:, :-2].reshape(len(vectors), -1, k), opening.shape[-1]
    after = np.empty_like(before)
    # By position in the block: the open runs that can last until then, those that are completed
    # there, and the rows that begin afresh there.
    lasting = before.cumsum(axis=2)[..., : -length - 1 : -1]
    completed = before[..., : -length - 1 : -1] * opening
    afresh = lasting * first_gap
    afresh[:, 1:] += completed[:, :-1]
    alive = afresh.cumsum(axis=2)
    alive[..., 1:] = alive[..., :-1] + lasting[..., 1:] * opening[..., :-1]
    alive[..., 0] = lasting[..., 0]
    after[..., :length] = alive[..., ::-1] * last_gap
    after[:, 1:, :length] += completed[:, :-1, ::-1] * closing
    after[..., length:] = before[..., : k - length] * opening[..., -1:]
    ends = vectors[:, -2:].copy()
    ends[:, 0] += completed[:, -1].sum(axis=1)
    return np.concatenate([after.reshape(len(vectors), -1), ends], axis=1)
