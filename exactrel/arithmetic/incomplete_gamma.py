"""The regularised incomplete gamma functions, accurate for every shape.

FLINT's own lose all accuracy, or take a second, when a large fractional shape is near z.
"""

import math

from flint import acb, ctx

SAFE_SHAPE = 12


def gamma_tails(shape: acb, z: acb) -> tuple[acb, acb]:
    """The upper and the lower tail, each with its own relative accuracy, for Re z > 0."""
    size, s = float(abs(z).upper()), float(shape.real)
    if s < SAFE_SHAPE and size < s + 1:
        lower = z.gamma_lower(shape, regularized=1)
        return 1 - lower, lower
    if s < SAFE_SHAPE or size > 2 * s + ctx.prec:
        upper = z.gamma_upper(shape, regularized=1)
        return upper, 1 - upper
    # The upper tail is about exp(-smallness), which the subtraction must be able to spare.
    smallness = size - s - s * math.log(size / s) if size > s else 0
    with ctx.extraprec(int(1.5 * smallness) + 16):
        terms = int(max(size - s, 0) + math.sqrt(2 * size * ctx.prec)) + ctx.prec
        series = z.hypgeom([1], [shape + 1], n=terms)
        lower = (shape * z.log() - z - (shape + 1).lgamma()).exp() * series
        return 1 - lower, lower
