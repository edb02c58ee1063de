"""The cells that a method should give, and how much it says that one of them comes out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from exactrel.arithmetic.enclosure import Enclosure
from exactrel.arithmetic.reading import PrintedNumber
from exactrel.verify.causes import luck_at
from exactrel.verify.cells import with_notation_settled
from exactrel.verify.claims import ClaimedTable, TableRow
from exactrel.verify.repair.tracing.method import target_of
from exactrel.verify.results import CellResult
from exactrel.verify.rounding import judge

_FLOAT_ERROR = 1e-13


@dataclass(frozen=True, eq=False)
class Cell:
    table: ClaimedTable
    row: TableRow
    column: str
    printed: PrintedNumber
    exact: float
    is_wrong: bool

    @cached_property
    def id(self) -> str:
        return self.table.cell_id(self.row, self.column)

    @cached_property
    def target(self) -> str:
        return target_of(self.column)

    @cached_property
    def number(self) -> float:
        return float(self.printed.value)

    @cached_property
    def unit(self) -> float:
        return float(self.printed.spacing)

    def shows(self, value: float) -> bool:
        """With room for the error of floats, since the exact value decides later."""
        error = _FLOAT_ERROR * abs(self.number) + 1e-7 * self.unit
        if not abs(value - self.number) <= self.unit + error:
            return False
        nearer = min(max(self.number, value - error), value + error)
        is_same = abs(nearer - self.number) <= 1e-15 * abs(nearer)
        return is_same or judge(self.printed, Fraction(nearer)) == "match"

    def luck(self, *expected: float) -> float:
        """Off by m units, it could have been any of about 2m values."""
        gaps = [abs(self.number - each) for each in expected if math.isfinite(each)]
        return luck_at(min(gaps or [self.number - self.exact]), self.unit) / 2


def cells_with_a_method(table: ClaimedTable, results: Mapping[str, CellResult]) -> Iterator[Cell]:
    for row in with_notation_settled(table).rows if table.methods else ():
        for column in table.methods:
            result, printed = results.get(table.cell_id(row, column)), row.printed.get(column)
            if not (result and isinstance(printed, PrintedNumber)):
                continue
            value, is_decided = result.computed, result.verdict != "undecided"
            if is_decided and isinstance(value, Fraction | Enclosure) and _fits(printed, value):
                yield Cell(table, row, column, printed, float(value), result.verdict != "match")


def _fits(printed: PrintedNumber, value: Fraction | Enclosure) -> bool:
    """Whether floats can hold them."""
    size = max(abs(printed.value), abs(value.upper if isinstance(value, Enclosure) else value))
    return size < 10**300 and printed.spacing * 10**300 > 1


def luck_of(gained: Sequence[tuple[Cell, float]], among: int) -> float:
    """That one arbitrary candidate gives some that many of the cells. Twins count once."""
    distinct = {f"{min(cell.exact, abs(1 - cell.exact)):.10g}": luck for cell, luck in gained}
    logarithm = math.log(math.comb(among, len(gained))) + sum(map(math.log, distinct.values()))
    return math.exp(max(min(logarithm, 0), -690))
