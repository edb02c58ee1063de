"""The processor's extended floats, which keep 1e-12 over millions of steps and seldom underflow."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from exactrel.arithmetic.kinds import PLAIN_FLOAT_STEPS
from exactrel.arithmetic.probabilities import Floats, Probabilities
from exactrel.arithmetic.rational import complement

Array = Any

LONG = np.longdouble
IS_EXTENDED = bool(np.finfo(LONG).eps < np.finfo(float).eps)
"""Windows, and macOS on ARM, have plain floats under that name."""
MOST_STEPS = int(PLAIN_FLOAT_STEPS * np.finfo(float).eps / np.finfo(LONG).eps)
SAFE = np.finfo(LONG).tiny * 1e30
"""Nothing that underflowed can matter to a sum this large."""
SAFE_IF_PLAIN = 1e-290
MOST_DITHERED_STEPS = 20_000
"""Unless it forgets, a chain can lose half a bit at each step from some nodes and not others."""

SECONDS = 7e-9
"""One operation on one number."""
CALL_SECONDS = 1.5e-6


def extended(value: Fraction | int) -> Any:
    top, bottom = value.numerator, value.denominator
    if max(abs(top), bottom) < 1 << 63:
        return LONG(top) / LONG(bottom)
    shift = 104 - top.bit_length() + bottom.bit_length()
    high, low = divmod((top << max(shift, 0)) // (bottom << max(-shift, 0)), 1 << 53)
    return np.ldexp(LONG(high) * 2.0**53 + LONG(low), -shift)


def extended_pairs(probabilities: Probabilities) -> tuple[Array, Array]:
    """p and q, each with a row for each segment and a column for each point."""
    given = probabilities.given
    if isinstance(given, Floats):
        values = given.array[:, None].astype(LONG)
        return probabilities.ordered(values, 1 - values)
    return probabilities.ordered(_stacked(given), _stacked(given, is_complement=True))


def counts_of(lengths: Sequence[int]) -> Array:
    """A long row mostly has a segment for each component, which is quicker to see than to copy."""
    if lengths.count(1) == len(lengths):
        return np.ones(len(lengths), np.int64)
    return np.fromiter(lengths, np.int64, len(lengths))


def by_component(values: Array, lengths: Array) -> Array:
    """Each segment's row, once for each of its components. It may be the array itself."""
    return values if np.all(lengths == 1) else values.repeat(lengths, axis=0)


def _stacked(given: Sequence[Any], is_complement: bool = False) -> Array:
    def lifted(value: Any) -> Any:
        if isinstance(value, Fraction):
            return extended(complement(value) if is_complement else value)
        return 1 - value.astype(LONG) if is_complement else value.astype(LONG)

    values = list(map(lifted, given))
    if any(isinstance(value, np.ndarray) for value in values):
        values = list(np.broadcast_arrays(*values))
    return np.array(values).reshape(len(given), -1)


def log_of(chance: Array, rest: Array) -> Array:
    """From whichever of it and its complement has the digits. That of 0 is huge, not infinite."""
    is_small = chance < 0.5
    logs = np.log1p(-rest, out=np.full_like(chance, -1e200), where=~is_small)
    return np.log(chance, out=logs, where=is_small & (chance > 0))


def dither(steps: int) -> Array:
    """Factors, with a product near 1, that keep like components from rounding alike."""
    return np.exp(np.sin(np.arange(steps))[:, None] / 8)


def flushed(values: Array) -> Array:
    """Arithmetic on the least floats is slow, and may never take them to 0."""
    limits = np.finfo(values.dtype)
    values[values < (limits.smallest_subnormal * 4 if values.dtype == float else limits.tiny)] = 0
    return values
