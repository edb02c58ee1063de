"""The start of a count's law, as integers over one denominator."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

from flint import fmpq, fmpz, fmpz_poly

from exactrel.arithmetic.rational import to_fraction
from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.counts.run_sums import RunSums, product_seconds
from exactrel.engines.counts.series import SeriesWalk
from exactrel.engines.counts.tallies import CountedRow
from exactrel.engines.counts.urn import Urn
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.products import all_in_lowest_terms, balanced_product
from exactrel.engines.rows import in_integers, numbers_in, stretches_of
from exactrel.support.progress import track
from exactrel.systems.counts import Longest, Marked, Runs, Zero

_ADVICE = "Use a shorter row, or floats (--float)."
_BRIEF_SECONDS = 1e-3


class ExactLaw:
    """`weights` are of the values from 0. Any up to the cap that it leaves out are 0."""

    def __init__(self, row: CountedRow, weights: Sequence[Any], unit: Any) -> None:
        self._weights, self._unit = weights, fmpz(unit)
        self._base = None if row.mixtures else in_integers(numbers_in(row.sources))[1]

    def pmfs(self, start: int, stop: int) -> list[Fraction]:
        return self._fractions(self._weights[start:stop], stop - start)

    def tails(self, start: int, stop: int) -> list[Fraction]:
        above = self._unit - sum(self._weights[:start])
        tails = list(accumulate((-each for each in self._weights[start:stop]), initial=above))
        found = self._fractions(tails[1:] or tails, 0)
        return found + found[-1:] * (stop - start - len(found))

    def moments(self) -> tuple[fmpq, fmpq]:
        """Of a whole law."""
        mean, square = (
            fmpq(sum(x**power * weight for x, weight in enumerate(self._weights)), self._unit)
            for power in (1, 2)
        )
        return mean, square - mean * mean

    def _fractions(self, weights: Sequence[Any], count: int) -> list[Fraction]:
        found = reduced(weights, self._unit, self._base)
        return found + [Fraction(0)] * (count - len(found))


def reduced(weights: Sequence[Any], unit: fmpz, base: fmpz | None) -> list[Fraction]:
    """Every prime of the unit divides `base`, if there is one."""
    if base and unit.bit_length() > 300 + 20 * base.bit_length():
        return all_in_lowest_terms(map(fmpz, weights), unit, base)
    return [to_fraction(fmpq(weight, unit)) for weight in weights]


def exact_law(row: CountedRow, cap: int) -> ExactLaw | None:
    """Below `cap`. None if only the general method takes this row."""
    match row.counted.count:
        case Zero():
            found: Any = [1], 1
        case Marked() if not row.remembers:
            found = _marks(row, cap)
        case Longest():
            found = _longest(row, cap)
        case _:
            found = _tallied(row, cap)
    return found and ExactLaw(row, *found)


def marks_at(urn: Urn, x: int) -> Fraction:
    _check_size(urn.bits, 20)
    return reduced([urn.marks_at(x)], urn.unit(), None if urn.growth else urn.plain + urn.marked)[0]


def _check_size(bits: float, numbers: float) -> None:
    refuse_if_slow(numbers * (1e-6 + bits * 2e-9), "this count", _ADVICE)
    refuse_if_large(numbers * bits / 2, "this count", _ADVICE)


def _marks(row: CountedRow, cap: int) -> tuple[list[Any], Any]:
    urns = [row.urn(segment) for segment in range(len(row.lengths))]
    _check_size(sum(urn.bits for urn in urns), cap * len(urns).bit_length() ** 2)

    def terms(urn: Urn) -> list[Any]:
        n, found = urn.draws, [urn.alone(urn.draws, 0)]
        if not urn.plain:
            return [0] * n + [urn.alone(0, n)] if n < cap else []
        for x in range(min(n, cap - 1)):
            top = (n - x) * (urn.marked + urn.growth * x)
            found.append(found[-1] * top // ((x + 1) * (urn.plain + urn.growth * (n - x - 1))))
        return found

    factors = [fmpz_poly(terms(urn)) for urn in urns]
    product = balanced_product(factors, lambda left, right: left.mul_low(right, cap))
    return product.coeffs(), balanced_product([urn.unit() for urn in urns])


def _tallied(row: CountedRow, cap: int, urn: Urn | None = None) -> tuple[list[Any], Any] | None:
    count, cap = row.counted.count, min(cap, row.size // row.spacing + 1)
    sums = RunSums(row, urn) if row.is_uniform and isinstance(count, Runs) else None
    by_sums = sums.seconds_for_head(cap) if sums else 0
    if row.mixtures and not sums:
        return None
    if not (sums and (row.mixtures or by_sums < _BRIEF_SECONDS + 1e-5 * row.span)):
        paths, stretches = row.paths(), stretches_of(row.lengths, row.sources)
        walk = SeriesWalk(paths.table, stretches, list(paths.ends), cap, spacing=row.spacing)
        sums = sums if by_sums < walk.seconds else None
    if sums:
        refuse_if_slow(by_sums, "this count", _ADVICE)
        _check_size(sums.urn.bits, cap + row.size * row.mixtures)
        return sums.exact_head(cap), sums.urn.unit()
    series, unit = walk.along(paths.ends)
    for value, times in paths.corrections:
        series += walk.gained(value, fmpq(times * row.all_marked() * unit).p)
    return series.coeffs(), unit


def _longest(row: CountedRow, cap: int) -> tuple[list[Any], Any] | None:
    last = min(cap, row.size)
    if not last:
        return [1], 1
    if row.is_uniform:
        unit = (urn := row.urn()).unit()
        _check_size(urn.bits, last + row.size * row.mixtures)
        terms = row.size * last.bit_length() / 2
        refuse_if_slow(terms * 4 * product_seconds(urn.bits), "this count", _ADVICE)
        below = [
            sum(RunSums(row.reaching_run(k), urn).exact_head(1))
            for k in track(range(1, last + 1), "thresholds", last)
        ]
    elif row.mixtures:
        return None
    else:
        from exactrel.engines.counts import first_runs  # needs NumPy, which is slow to import

        seconds = first_runs.seconds_for(row, last)
        if last**4 * (1e-5 + seconds / row.size**2 / last) * row.size.bit_length() < seconds:
            return _longest_by_powers(row, last)
        refuse_if_slow(seconds, "this count", _ADVICE)
        above, unit = first_runs.reached(row, last)
        below = [unit - each for each in above]
    return [high - low for low, high in pairwise([0, *below, unit])][:cap], unit


def _longest_by_powers(row: CountedRow, last: int) -> tuple[list[Any], Any]:
    """For a few thresholds in a long row."""
    found: list[Any] = [_tallied(row.reaching_run(k), 1) for k in range(1, last + 1)]
    unit = fmpz(1)
    for _, own in found:
        unit = unit.lcm(own)
    below = [sum(weights) * (unit // own) for weights, own in found]
    return [high - low for low, high in pairwise([0, *below, unit])][
        : last + (last == row.size)
    ], unit
