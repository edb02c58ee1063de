"""Crosses a segment by powers of its one-step matrix, sparse or dense.

A rounding in a matrix that is used m times can cost m roundings. So a power is formed in extended
floats and then used at most 3,000 times in plain ones; or else its squares have their rows scaled
back to a sum of 1. What is left of a rounding is then a slightly different chain, whose answer
differs by about that rounding times the answer's logarithm. See `is_doubtful`.
"""

from functools import lru_cache, partial
from typing import Any

import numpy as np

from exactrel.arithmetic.kinds import PLAIN_FLOAT_STEPS
from exactrel.engines.cost import MAX_SECONDS, refuse_if_slow
from exactrel.engines.floats.chain import Chain
from exactrel.engines.floats.extended import CALL_SECONDS, LONG, MOST_STEPS, SECONDS, Array, flushed
from exactrel.engines.floats.settling import repeat
from exactrel.support.progress import track

ADVICE = "Use a shorter row or smaller parameters."
FEW_NODES = 12
"""Up to here, dense extended matrices cost little."""

_SHORT_ROWS = 24
_MOST_DENSE = 7000
_MOST_ROUNDINGS = 2000
_FEW_USES = 400
_LAG = 12
_FEW_LAGS = 7
_USUAL_LAGS = 40
_PLAIN_SECONDS = 1.6e-9
_PRODUCT_SECONDS = 7e-11
_ENTRY_SECONDS = 4e-10
_SPARSE_CALL_SECONDS = 6e-6
_PATIENT_SECONDS = 4


def is_doubtful(values: Array, size: int, length: int, is_lasting: bool) -> Array:
    """Which results of plain floats must be found again in extended ones. One that `is_lasting`
    is that of the empty row, and so may be small just because the row is long."""
    lost = float(size) * length * 1e-323
    underflows = (values + lost > 2e-308) & (values < lost * 1e13)
    most = _MOST_ROUNDINGS / (length.bit_length() + 10)
    if length <= PLAIN_FLOAT_STEPS or (size < most and not is_lasting):
        return underflows
    return underflows | ((values > 2e-308) & (values < np.exp(-most)))


def by_dense_powers(matrices: Array, vectors: Array, length: int) -> Array:
    """Matrices are by point, row and column, and vectors by point, start and node. The work is in
    the matrices' kind of float."""
    size, is_plain = matrices.shape[-1], matrices.dtype == float
    # Short rows are divided sooner by a whole matrix of their sums than by a column.
    ones = np.ones((size, size if is_plain and size <= _SHORT_ROWS else 1), matrices.dtype)
    squarings = _dense_route(size, length, vectors.shape[1], is_plain)[1]
    # A drift doubles with each squaring, so it need not be undone after each.
    stride = 2 if is_plain else 8
    is_drifting = length > (_FEW_USES if is_plain else MOST_STEPS / 100)
    # For one matrix `dot` takes half the time of a call to `matmul`.
    times, own = (np.ndarray.dot, 0) if len(matrices) == 1 else (np.matmul, slice(None))
    matrices, vectors = matrices[own], vectors[own].astype(matrices.dtype)
    for bit in track(range(squarings), "squarings", squarings):
        if length >> bit & 1:
            vectors = times(vectors, matrices)
        matrices = times(matrices, matrices)
        if is_drifting and (squarings - bit - 1) % stride == 0:
            matrices /= matrices.reshape(-1, size).dot(ones).reshape(*matrices.shape[:-1], -1)
    for _ in range(length >> squarings):
        vectors = times(vectors, matrices)
    return vectors.reshape(-1, *vectors.shape[-2:])


def dense_seconds(size: int, length: int, starts: int, is_plain: bool) -> float:
    return _dense_route(size, length, starts, is_plain)[0] if size <= _MOST_DENSE else np.inf


@lru_cache(maxsize=256)
def _dense_route(size: int, length: int, starts: int, is_plain: bool) -> tuple[float, int]:
    """Its time, and how many squarings come before the steps. Those are too few to drift."""
    product, entry = (_PRODUCT_SECONDS, _ENTRY_SECONDS) if is_plain else (SECONDS, SECONDS)
    square = 2 * CALL_SECONDS + size**2 * (size * product + 4 * entry)
    step = CALL_SECONDS + size**2 * max(entry, starts * product)
    bits = length.bit_length()
    return min(
        (bit * (square + step / 2) + (length >> bit) * step, bit)
        for bit in range(max(bits - 9, 0), max(bits, 1))
    )


def by_sparse_powers(
    chain: Chain, weights: Array, vectors: Array, length: int, uses: int, memory: int | None
) -> Array:
    """`uses` is this segment's share of the steps that plain floats can take; at 0 none are used.
    `memory` is set if the machine forgets; it is a multiple of any period that the machine has."""
    from scipy.sparse import csr_array

    from exactrel.engines.floats.leaps import Leap, leap_for

    size, starts = len(chain), len(vectors)
    power: Any = csr_array((weights[chain.codes], (chain.ends, chain.starts)), (size, size))

    def step_seconds(matrix: Any, is_plain: bool) -> float:
        # Plain floats of many vectors go through the processor side by side.
        each = _PLAIN_SECONDS / min(1 + starts / 20, 3) if is_plain else SECONDS
        entries = matrix.entries(is_plain, starts) if isinstance(matrix, Leap) else matrix.nnz
        return float(_SPARSE_CALL_SECONDS + starts * (entries + size / 2) * each)

    def stepping(matrix: Any, times: int) -> float:
        return times * step_seconds(matrix, times <= uses) if times <= MOST_STEPS else np.inf

    def finishing(matrix: Any, times: int) -> float:
        return min(stepping(matrix, times), dense_seconds(size, times, starts, uses > 0))

    to_settle = stepping(power, _USUAL_LAGS * memory) if memory else np.inf
    by_steps = min(finishing(power, length), to_settle)
    if leap := chain.is_thin and leap_for(power, length, starts, by_steps):
        odd = length % leap.span
        vectors = _stepped(power.astype(float) if 2 * odd < uses else power, vectors, odd)
        power, uses = leap, uses - odd * (2 * odd < uses)
        length, memory = length // leap.span, memory and -(-memory // leap.span)
    lag, at_worst = (memory or 1) * -(-_LAG // (memory or 1)), finishing(power, length)
    patience = at_worst / (2 if memory else 16)
    if at_worst > MAX_SECONDS:
        settling = 100 * lag * step_seconds(power, False) * bool(memory)
        patience = min(max(_PATIENT_SECONDS, settling), MAX_SECONDS / 10)
    for is_plain in (True, False)[uses < min(length, max(_FEW_USES, _FEW_LAGS * lag)) :]:
        lags = patience / ((lag + 3) * step_seconds(power, is_plain))
        if min(lags, length / lag / 3) > _FEW_LAGS:
            matrix = power.astype(float) if is_plain else power
            allowed = min(lags, uses / lag) if is_plain else lags
            advance = partial(_stepped, matrix, times=lag)
            vectors, left = repeat(advance, vectors.astype(matrix.dtype), length // lag, allowed)
            length, patience = left * lag + length % lag, patience * (1 - allowed / lags)
    while length > 1 and not leap:
        # A square has at most this many entries, and takes about as many operations.
        terms = int(np.diff(power.indptr) @ np.bincount(power.indices, minlength=size))
        seconds = 2e-4 + terms * SECONDS + step_seconds(power, False) / 2
        ahead = finishing(power, length)
        if 8 * seconds > min(ahead, MAX_SECONDS / 50):
            break
        square = power @ power
        # Plain floats are several times quicker, which is worth a detour.
        detour = 2.5 if uses < length < 200 * uses else 0.9
        if finishing(square, length // 2) > detour * ahead:
            break
        vectors, power, length = _stepped(power, vectors, length % 2), square, length // 2
    refuse_if_slow(finishing(power, length), "this request", ADVICE)
    if dense_seconds(size, length, starts, uses > 0) < stepping(power, length):
        matrix = power.astype(float if uses else LONG).toarray().T
        return by_dense_powers(matrix[None], vectors[None], length)[0]
    return _stepped(power.astype(float) if length <= uses else power, vectors, length)


def _stepped(matrix: Any, vectors: Array, times: int) -> Array:
    columns = np.ascontiguousarray(vectors[0] if len(vectors) == 1 else vectors.T, matrix.dtype)
    steps = range(times)
    for step in track(steps, "steps", times) if times > 999 else steps:
        columns = matrix @ columns
        if step % 256 == 255:
            flushed(columns)
    return columns.T.reshape(vectors.shape)
