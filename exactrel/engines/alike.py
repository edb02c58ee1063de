"""Importance in `total(k)`, where the components of a segment are all alike."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from exactrel.arithmetic.rational import to_fmpq
from exactrel.engines import saddle
from exactrel.engines.cost import FLOAT_ADVICE, refuse_if_slow
from exactrel.engines.integers.row import IntegerRow
from exactrel.engines.integers.totals import fewer_than
from exactrel.engines.memory import refuse_if_large


class Given(NamedTuple):
    """For one component: the chance that the system fails if it works, and if it fails."""

    up: Any
    down: Any
    difference: Any


def failure_given_one(
    k: int, good: bool, lengths: Sequence[int], pairs: list[tuple[Fraction, Fraction]], exact: bool
) -> tuple[Any, list[Given | None]]:
    """The chance of failure, and `Given` for each segment that is not empty. Rationals or balls."""
    marks = [pair[::-1] for pair in pairs] if good else pairs

    def tails(least: int, counts: Sequence[int]) -> tuple[Any, Any]:
        if not exact:
            groups = [saddle.Group(*pair, n) for pair, n in zip(marks, counts, strict=True)]
            return saddle.tails(least, groups)
        row = IntegerRow.of(counts, [unmarked for unmarked, _ in marks], False)
        plan = fewer_than(least, row)
        refuse_if_slow(plan.seconds * (2 * len(counts) + 1), "this request", FLOAT_ADVICE)
        refuse_if_large(plan.held, "this request", FLOAT_ADVICE)
        below = to_fmpq(row.chance(plan.run()))
        return below, 1 - below

    def given(index: int) -> Given:
        others = [n - (i == index) for i, n in enumerate(lengths)]
        (below, above), (lower, higher) = tails(k, others), tails(k - 1, others)
        # The smaller tails have the digits.
        difference = below - lower if below < higher else higher - above
        return Given(lower, below, difference) if good else Given(above, higher, difference)

    return tails(k, lengths)[not good], [given(i) if n else None for i, n in enumerate(lengths)]
