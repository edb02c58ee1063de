"""The mean and variance of a count that has a tally, in rationals or in balls."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flint import fmpq

from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.counts.run_sums import RunSums
from exactrel.engines.counts.series import SeriesWalk
from exactrel.engines.counts.tallies import CountedRow
from exactrel.engines.rows import advice, numbers_in, stretches_of, total
from exactrel.systems.counts import Marked, Occurrences, Runs, Zero
from exactrel.systems.sources import BetaMixture

Moments = tuple[Any, Any]

_BRIEF_SECONDS = 2e-3


def moments(row: CountedRow, general: Callable[[CountedRow], Moments]) -> Moments:
    """`general` takes the rows with a mixture among other segments."""
    count = row.counted.count
    if isinstance(count, Zero):
        return 0, 0
    if row.remembers:
        return _directly(row, general)
    match count:
        case Marked():
            each = [
                _of_marks(source, n, row)
                for source, n in zip(row.sources, row.lengths, strict=True)
            ]
            return total(mean for mean, _ in each), total(variance for _, variance in each)
        case Runs(k, convention) if convention != "nonoverlapping":
            return _extended(row, 2 * k + 4, general)
        case Occurrences(word):
            return _extended(row, 2 * len(word), general)
    return _directly(row, general)


def _of_marks(source: Any, n: int, row: CountedRow) -> Moments:
    is_mixed = isinstance(source, BetaMixture)
    shares = (source.a, source.b) if is_mixed else source.chances
    plain, marked = (
        total(x for state, x in enumerate(shares) if (state in row.marked) == side)
        for side in (False, True)
    )
    if not is_mixed:
        return n * marked, n * plain * marked
    whole = fmpq(1) * plain + marked
    return n * marked / whole, n * plain * marked * (whole + n) / (whole * whole * (whole + 1))


def _extended(row: CountedRow, enough: int, general: Callable[[CountedRow], Moments]) -> Moments:
    """Where each gain depends on a few neighbours, the moments grow evenly with a long segment:
    in a line for independent components, and in a parabola for a mixture."""
    if max(row.lengths) <= enough + 2:
        return _directly(row, general)
    count = row.counted.count
    # But for the ring that is all marked, which has a run with no start.
    has_odd_one = (
        row.counted.circular and isinstance(count, Runs) and count.convention == "at_least"
    )

    def even(part: CountedRow) -> Moments:
        return _with_one_more(_directly(part, general), -part.all_marked() if has_odd_one else 0)

    lengths = tuple(min(length, enough) for length in row.lengths)
    found = base = even(short := replace(row, lengths=lengths))
    for place, (length, source) in enumerate(zip(row.lengths, row.sources, strict=True)):
        if (more := length - enough) <= 0:
            continue
        if isinstance(source, BetaMixture):
            longer = ((*lengths[:place], enough + i, *lengths[place + 1 :]) for i in (1, 2))
            values = [base, *(even(replace(short, lengths=each)) for each in longer)]
            shares = [(more - 1) * (more - 2) // 2 - 1, more * (2 - more), more * (more - 1) // 2]
        else:
            alone = (replace(row, lengths=(enough + i,), sources=(source,)) for i in (0, 1))
            values, shares = list(map(even, alone)), [-more, more]
        mean, variance = (
            found[i] + total(share * value[i] for share, value in zip(shares, values, strict=True))
            for i in (0, 1)
        )
        found = mean, variance
    return _with_one_more(found, row.all_marked() if has_odd_one else 0)


def _with_one_more(found: Moments, chance: Any) -> Moments:
    """After that much chance has gone from 0 to 1."""
    mean, variance = found
    return mean + chance, variance + chance * (1 - chance - 2 * mean)


def _directly(row: CountedRow, general: Callable[[CountedRow], Moments]) -> Moments:
    sums = RunSums(row) if row.is_uniform and isinstance(row.counted.count, Runs) else None
    by_sums = sums.seconds_for_moments() if sums else 0
    if row.mixtures and not sums:
        return general(row)
    # Even to list a large tally would take longer than the sums.
    if not (sums and (row.mixtures or by_sums < _BRIEF_SECONDS + 1e-5 * row.span)):
        paths, stretches = row.paths(), stretches_of(row.lengths, row.sources)
        walk = SeriesWalk(paths.table, stretches, list(paths.ends), 3, about_one=True)
        sums = sums if by_sums < walk.seconds else None
    if sums:
        refuse_if_slow(by_sums, "this count", advice(numbers_in(row.sources)))
        (mean, pairs), unit = sums.moments(), sums.urn.unit()
    else:
        series, unit = walk.along(paths.ends)
        mean, pairs = series[1], series[2]
    if row.is_exact:
        mean, pairs = fmpq(mean, unit), fmpq(pairs, unit)
    if not sums and paths.corrections:
        chance = row.all_marked()
        for value, times in paths.corrections:
            mean += times * value * chance
            pairs += times * (value * (value - 1) // 2) * chance
    return mean, 2 * pairs + mean - mean * mean
