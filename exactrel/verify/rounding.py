"""Whether a printed number is a correct rounding of a value."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from exactrel.arithmetic.enclosure import Enclosure
from exactrel.arithmetic.reading import PrintedInfinity, PrintedNumber, PrintedValue
from exactrel.formulas.numeric import bounds_of
from exactrel.verify.results import CellVerdict


def judge(printed: PrintedValue, value: Fraction | Enclosure | float) -> CellVerdict:
    """An exact tie may round either way. A printed fraction must be exact.

    Digits before an ellipsis must be the first of the value itself.
    """
    if isinstance(value, float):
        return "match" if printed.value == value else "mismatch"
    if isinstance(printed, PrintedInfinity):
        return "mismatch"
    if isinstance(value, Fraction):
        return _at_offset(printed, value - printed.value)
    low, high = (Fraction(bound) - printed.value for bound in bounds_of(value))
    nearest = max(low, min(high, Fraction(0)))
    verdicts = {_at_offset(printed, offset) for offset in (low, high, nearest)}
    return verdicts.pop() if len(verdicts) == 1 else "undecided"


def _at_offset(printed: PrintedNumber, offset: Fraction) -> CellVerdict:
    if printed.is_truncated and printed.unit:
        beyond = -offset if printed.text.strip()[0] in "-−–" else offset
        if 0 <= beyond < printed.unit:
            return "match"
        return "last-digit" if -printed.unit < beyond < 0 else "mismatch"
    is_inner = printed.inner_unit is not None and offset * printed.value <= 0
    unit, distance = (printed.inner_unit if is_inner else printed.unit) or 0, abs(offset)
    return "match" if 2 * distance <= unit else "last-digit" if distance < unit else "mismatch"


def in_their_notation(column: Sequence[PrintedValue]) -> list[PrintedValue]:
    """Where one exponent serves a column, as in 0.4e-5 and 1.0e-5, no cell has a finer place."""
    numbers = [cell for cell in column if isinstance(cell, PrintedNumber) and cell.value]
    if not any(cell.inner_unit for cell in numbers):
        return list(column)
    least = {
        (cell.exponent, cell.unit): abs(cell.value)
        for cell in sorted(numbers, key=lambda cell: -abs(cell.value))
    }
    return [
        replace(cell, inner_unit=None)
        if isinstance(cell, PrintedNumber)
        and cell.inner_unit
        and least[cell.exponent, cell.unit] < abs(cell.value)
        else cell
        for cell in column
    ]
