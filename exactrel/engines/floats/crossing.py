"""Carries vectors along a whole row, each segment by the method that suits it."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from exactrel.arithmetic.kinds import PLAIN_FLOAT_STEPS
from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.floats import powers
from exactrel.engines.floats.chain import Chain
from exactrel.engines.floats.extended import (
    IS_EXTENDED,
    LONG,
    MOST_DITHERED_STEPS,
    MOST_STEPS,
    Array,
    by_component,
    dither,
    flushed,
)
from exactrel.engines.floats.sweeping import EDGE_SECONDS, sweep
from exactrel.support.progress import track

_ENTRIES_AT_ONCE = 1 << 16
_STEPS_BETWEEN_SCALINGS = 1000
_LEAPS_GAIN = 10
_FEW_SEGMENTS = 8
_WORTH_SCALING = 25
_WORTH_GATHERING = 300
"""In nodes."""
_BRIEF = 0.002
"""Dense work this short is not worth importing SciPy for."""


def chance_by_chain(
    chain: Chain,
    lengths: Array,
    weights: Array,
    works: bool,
    memory: int | None,
    floor: float = 0,
    is_closed: bool = False,
) -> Array:
    """At each point. The weights are by segment, point and column. A chance under `floor` may be
    rough. If it `is_closed`, it is that of returning to the first node, summed over all those."""
    size = len(chain)
    starts = size - 2 if is_closed else 1

    def summed(own: Chain, ends: Array) -> Array:
        if is_closed:
            return ends.trace(axis1=-2, axis2=-1)
        return ends[..., 0, own.works == works].sum(axis=-1, dtype=LONG)

    def found(weights: Array, is_plain: bool) -> Array:
        if (points := weights.shape[1]) > 1:
            alone = seconds_alone(size, lengths, memory)
            alone *= starts if len(lengths) > _FEW_SEGMENTS else 1 + starts // 10
            alone /= _LEAPS_GAIN if memory and chain.is_thin else 1
            together = seconds_together(size, lengths, points) * (1 if is_plain else 2 + size)
            refuse_if_slow(min(together, points * alone), "this request", powers.ADVICE)
            if together < points * alone:
                own = chain.entered()
                blocks = _together(own, lengths, weights, starts, float if is_plain else LONG)
                return np.concatenate([summed(own, ends) for ends in blocks])
        each = track(weights.swapaxes(0, 1), "points", points)
        if is_plain and not is_closed and _suits_gathering(chain, lengths, weights):
            wanted = chain.works == works
            return np.array([_gathered(chain, own.repeat(lengths, axis=0), wanted) for own in each])
        first = np.eye(starts, size, dtype=LONG)
        return np.array(
            [summed(chain, carried(chain, lengths, own, first, memory, is_plain)) for own in each]
        )

    values = found(weights, is_plain=True)
    if size > powers.FEW_NODES or len(values) > 1:
        again = powers.is_doubtful(values, size, int(lengths.sum()), chain.works[0] == works)
        if (again := again & (values >= floor)).any():
            values[again] = found(weights[:, again], is_plain=False)
    return values


def _suits_gathering(chain: Chain, lengths: Array, weights: Array) -> bool:
    """A wide chain of independent components, nearly all with chances of their own."""
    is_independent = (weights.shape[-1] - 1) * (len(chain) - 2) == len(chain.codes) - 2
    is_short = lengths.sum() <= min(
        MOST_DITHERED_STEPS if IS_EXTENDED else PLAIN_FLOAT_STEPS, 4 * len(lengths)
    )
    return len(chain) > _WORTH_GATHERING and is_independent and bool(is_short)


def _gathered(chain: Chain, row: Array, wanted: Array) -> Array:
    """Backwards, where each node reads just one other for each letter. In plain floats."""
    moves, factors = chain.moves, dither(len(row))
    refuse_if_slow(len(row) * len(chain.ends) * EDGE_SECONDS / 6, "this request", powers.ADVICE)
    onward, reached = wanted.astype(float), np.empty(moves.shape)
    steps = track((row[::-1, :-1] * factors).astype(float), "components", len(row))
    for done, weights in enumerate(steps):
        np.dot(weights, onward.take(moves, out=reached, mode="clip"), out=onward)
        if done % 32 == 31:
            flushed(onward)
    return onward[0] / factors.prod(dtype=LONG)


def seconds_together(size: int, lengths: Array, points: int) -> float:
    square = points * (8e-8 + size**2 * (size * 1e-10 + 4e-9)) + 1.2e-5
    squarings = np.log2(lengths[lengths > 1] + 1.0).sum() + np.count_nonzero(lengths == 1)
    return float((squarings + len(lengths)) * square) if size < 2000 else np.inf


def seconds_alone(size: int, lengths: Array, memory: int | None) -> float:
    """Roughly, for one point."""
    steps = np.minimum(lengths, 40 * memory) if memory else lengths
    sparse = steps.sum(dtype=float) * (size * 5e-9 + 6e-6 / max(len(lengths) / 20, 1))
    return 3e-4 + float(min(sparse, seconds_together(size, lengths, 1)))


def _together(
    chain: Chain, lengths: Array, weights: Array, starts: int, kind: Any
) -> Iterator[Array]:
    """For blocks of points, the vectors at the end: by point, start and node."""
    most = max(_ENTRIES_AT_ONCE // len(chain) ** 2, 1)
    firsts = range(0, weights.shape[1], most)
    for first in track(firsts, "points", len(firsts)):
        block = weights[:, first : first + most].astype(kind)
        vectors = np.eye(starts, len(chain))[None].repeat(block.shape[1], axis=0)
        for length, own in zip(lengths.tolist(), block, strict=True):
            vectors = powers.by_dense_powers(chain.dense(own), vectors, length)
        yield vectors


def carried(
    chain: Chain, lengths: Array, weights: Array, vectors: Array, memory: int | None, is_plain: bool
) -> Array:
    """The vectors, by start and node, after the row. The weights are by segment and column. If it
    `is_plain`, plain floats are used where their rounding allows, though they may underflow."""
    size, total = len(chain), int(lengths.sum())
    is_plain = is_plain and size > powers.FEW_NODES
    step = len(vectors) * len(chain.codes) * EDGE_SECONDS
    # Powers have a cost of their own, which only a longer segment repays.
    shortest = max(min(6e-5 + size**3 * 1e-9, 6e-4) / step, 3)
    is_long = lengths > (shortest if len(lengths) > _FEW_SEGMENTS else 1)
    swept = int(lengths[~is_long].sum())
    refuse_if_slow(swept * step, "this request", powers.ADVICE)
    if swept > MOST_STEPS:
        is_long = lengths > 3
    if is_long.sum() > _FEW_SEGMENTS:
        refuse_if_slow(seconds_alone(size, lengths[is_long], memory), "this request", powers.ADVICE)
    is_short = is_plain and total <= PLAIN_FLOAT_STEPS
    is_scaled = is_plain and not is_short and size > _WORTH_SCALING
    is_scaled = is_scaled and bool(memory or total <= MOST_DITHERED_STEPS)
    done, kind = 0, float if is_short else LONG
    for index in [*np.flatnonzero(is_long).tolist(), len(lengths)]:
        if lengths[done:index].any():
            row = by_component(weights[done:index].astype(kind, copy=False), lengths[done:index])
            vectors = (
                _scaled(chain, row, vectors)
                if is_scaled
                else _swept(chain, row, vectors.astype(kind))
            )
        if index < len(lengths):
            length = int(lengths[index])
            uses = -(-PLAIN_FLOAT_STEPS * length // total) * is_plain
            vectors = _across(chain, weights[index], vectors, length, uses, memory)
        done = index + 1
    return vectors


def _scaled(chain: Chain, row: Array, vectors: Array) -> Array:
    """Sweeps a long row in plain floats. After each stretch the undecided weight is scaled to what
    it was, less what has been decided. So rounding only makes a slightly different chain."""
    vectors, firsts = vectors.astype(LONG), range(0, len(row), _STEPS_BETWEEN_SCALINGS)
    factors = dither(_STEPS_BETWEEN_SCALINGS)
    for first in track(firsts, "components", len(firsts)):
        stretch = row[first : first + _STEPS_BETWEEN_SCALINGS]
        live, was = vectors.astype(float), vectors[:, :-2].sum(axis=1, keepdims=True)
        live[:, -2:] = 0
        after = _swept(chain, (stretch * factors[: len(stretch)]).astype(float), live).astype(LONG)
        after *= was / np.maximum(after.sum(axis=1, keepdims=True), 1e-323)
        after[:, -2:] += vectors[:, -2:]
        vectors = after
    return vectors


def _swept(chain: Chain, row: Array, vectors: Array) -> Array:
    if len(row) > 2:
        edges = chain.starts, chain.ends, chain.codes
        return np.array([deque(sweep(*edges, row, each), 1)[0][-1] for each in vectors])
    for weights in row:
        before, vectors = vectors, np.zeros(vectors.shape, LONG)
        np.add.at(vectors.T, chain.ends, (before[:, chain.starts] * weights[chain.codes]).T)
    return vectors


def _across(
    chain: Chain, weights: Array, vectors: Array, length: int, uses: int, memory: int | None
) -> Array:
    if len(chain) > powers.FEW_NODES:
        if powers.dense_seconds(len(chain), length, len(vectors), uses > 0) > _BRIEF:
            return powers.by_sparse_powers(chain, weights, vectors, length, uses, memory)
        weights = weights.astype(float if uses else LONG)
    return powers.by_dense_powers(chain.dense(weights[None]), vectors[None], length)[0]
