"""The mean of a row's chance over a beta-distributed p."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from exactrel.arithmetic.enclosure import precision, to_ball
from exactrel.arithmetic.rational import to_fraction
from exactrel.engines.cost import MAX_SECONDS
from exactrel.engines.floats.chain import Chain, weights_of
from exactrel.engines.floats.extended import LONG, Array, extended
from exactrel.engines.floats.powers import by_dense_powers, dense_seconds
from exactrel.engines.rows import Stretch
from exactrel.support.progress import track
from exactrel.systems.sources import BetaMixture, Independent

_USUAL_POINTS = 1500
_MOST_POINTS = 200_000
_LOST = 1e-18
_SETTLED = 2e-13
_BELOW_FLOATS = LONG(1e-170) ** 2


def across_mixtures(chain: Chain, stretches: Sequence[Stretch], works: bool) -> Array | None:
    """For any number of mixtures, among segments of two states with no memory."""
    seconds = sum(dense_seconds(len(chain), length, 1, False) for length, _ in stretches)
    if seconds * _USUAL_POINTS > MAX_SECONDS / 3:
        return None

    def carried(vector: Array, length: int, p: Array, q: Array) -> Array:
        each = track(weights_of([p, q]), "points", len(p))
        return np.array([by_dense_powers(chain.dense(w[None]), vector[None], length) for w in each])

    vector = np.eye(1, len(chain), dtype=LONG)
    for length, source in stretches:
        across = partial(carried, vector, length)
        if isinstance(source, BetaMixture):
            if (after := beta_mean(across, length, source.a, source.b, len(chain))) is None:
                return None
        else:
            assert isinstance(source, Independent)
            whole = sum(source.chances)
            after = across(*(np.array([extended(each / whole)]) for each in source.chances))
        vector = after.reshape(1, -1)
    return vector[:, chain.works == works].sum(axis=1)


def beta_mean(
    chance: Callable[[Array, Array], Array], size: int, a: Fraction, b: Fraction, width: int = 1
) -> Array | None:
    """`chance` takes arrays of p and q, and gives `width` chances for each. None if the shapes are
    too extreme for this method.

    On the scale x = log(p/q) the integrand is a sum of bumps p^(a + j)·q^(b + size - j), none
    negative. The trapezoid rule is right for each of them once its step is below their widths, and
    mostly long before. x = sinh(t) brings their tails in.
    """
    if not (min(a, b) > 0.001 and a + b < 100_000):
        return None
    with precision(128):
        log_beta = to_ball(a).lgamma() + to_ball(b).lgamma() - to_ball(a + b).lgamma()
    scale, first, second = extended(to_fraction(log_beta.mid().fmpq())), extended(a), extended(b)

    def weighed(t: Array, floor: Array) -> Array:
        """The density times the chances, where it is above the floor."""
        x = np.sinh(t)
        log_p, log_q = -np.logaddexp(0, -x), -np.logaddexp(0, x)
        density = np.exp(first * log_p + second * log_q - scale) * np.cosh(t)
        values, matters = np.zeros((len(t), width), LONG), density > floor
        if matters.any():
            values[matters] = chance(np.exp(log_p[matters]), np.exp(log_q[matters])).reshape(
                -1, width
            )
        return values * density[:, None]

    # Any bump is so wide that a step of `finest` cannot miss it, nor one of 8 times that lose it
    # to underflow.
    finest = 1 / (2 * math.sqrt(size + a + b))
    ends = [math.asinh(60 / min(float(shape), 1) + math.log(size + a + b)) for shape in (a, b)]
    step = min(1 / 16, 1 / (2 * math.sqrt(a + b)))
    step = 2.0 ** math.floor(math.log2(step))
    t = np.arange(math.floor(-ends[0] / step), math.ceil(ends[1] / step) + 1).astype(LONG) * step
    values = weighed(t, LONG(1e-300) ** 1.2)
    spent, total = len(t), values.sum(axis=0) * step
    while spent < _MOST_POINTS:
        # Only the intervals next to a value that counts are halved.
        counts = np.flatnonzero((values > _LOST * values.max(axis=0)).any(axis=1))
        if len(counts):
            kept = slice(max(counts[0] - 2, 0), counts[-1] + 3)
            t, values = t[kept], values[kept]
        step /= 2
        between = t[:-1] + step
        added = weighed(between, _LOST * total.min())
        t, values = (
            np.insert(x, range(1, len(x)), y, axis=0) for x, y in ((t, between), (values, added))
        )
        spent, before, total = spent + len(added), total, values.sum(axis=0) * step
        is_settled = np.all(abs(total - before) <= _SETTLED * total + _BELOW_FLOATS)
        if is_settled and (total.min() > _BELOW_FLOATS or step < 8 * finest):
            return total
    return None
