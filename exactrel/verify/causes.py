"""Looks for the slip behind a wrong cell.

A candidate is reported only if it reproduces the printed digits and luck is an unlikely reason.
A value that is wrong by m units of the last place could have been any of about m values, so c
candidates hit it by luck with a chance of about c/m. Cells that share a slip multiply theirs.

The search of `repair/tracing` takes 2m values, as it looks on both sides, and also counts the ways
to choose the cells that it explains.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

from exactrel.arithmetic.enclosure import Enclosure
from exactrel.arithmetic.reading import PrintedNumber
from exactrel.formulas.numeric import NO_VALUE, NumericFormula
from exactrel.verify.claims import ClaimedTable, Source, TableRow
from exactrel.verify.ranges import Case
from exactrel.verify.results import AnyResult, CellResult
from exactrel.verify.rounding import judge

MOST_LUCK = Fraction(1, 50)

_NEIGHBOURS = ((1, 0), (-1, 0), (0, 1), (0, -1))
_LONGEST_SHIFT = 8

Place = tuple[int, int]
Real = TypeVar("Real", Fraction, float)


def luck_at(gap: Real, spacing: Real) -> Real:
    """That a candidate which errs in the right direction gives a cell so far from its value."""
    return spacing / max(abs(gap), spacing)


@dataclass(frozen=True)
class _Cell:
    row: TableRow
    column: str
    printed: PrintedNumber
    exact: Fraction
    is_wrong: bool

    @property
    def luck(self) -> Fraction:
        """The chance that one arbitrary candidate reproduces it."""
        if not self.is_wrong:
            return Fraction(1)
        return luck_at(self.printed.value - self.exact, self.printed.spacing)

    def shows(self, value: Fraction | Enclosure | float) -> bool:
        return judge(self.printed, value) == "match"


def explain(source: Source, table: ClaimedTable, results: Sequence[AnyResult]) -> list[AnyResult]:
    """The results, with a cause on each mismatch that has one."""
    columns = list(table.checks)
    rows = {row.number: (index, row) for index, row in enumerate(table.rows)}
    cells: dict[Place, _Cell] = {}
    places: dict[int, Place] = {}
    for position, result in enumerate(results):
        if isinstance(result, CellResult) and isinstance(result.computed, Fraction | Enclosure):
            (index, row), value = rows[result.row], result.computed
            if not isinstance(printed := row.printed[result.column], PrintedNumber):
                continue
            exact = value.midpoint if isinstance(value, Enclosure) else value
            places[position] = index, columns.index(result.column)
            wrong = result.verdict == "mismatch"
            cells[places[position]] = _Cell(row, result.column, printed, exact, wrong)
    explained = list(results)
    for position, place in places.items():
        result, cell = results[position], cells[place]
        assert isinstance(result, CellResult)
        if cell.is_wrong:
            explained[position] = replace(
                result, cause=next(_causes(source, table, cells, place), None)
            )
        elif result.verdict == "last-digit" and abs(cell.printed.value) < abs(cell.exact):
            # Half of all last-digit errors look like this, so it is no cause.
            explained[position] = replace(result, reason="the digits that truncation would give")
    return explained


def _causes(
    source: Source, table: ClaimedTable, cells: dict[Place, _Cell], place: Place
) -> Iterator[str]:
    cell = cells[place]
    yield from _from_neighbours(cells, place)
    if 4 * cell.luck <= MOST_LUCK:
        slips = {
            "half the exact value": cell.exact / 2,
            "twice the exact value": cell.exact * 2,
            "the exact value in per cent, without its % sign": cell.exact * 100,
            "the complement of the exact value": 1 - cell.exact,
        }
        yield from (cause for cause, value in slips.items() if cell.shows(value))
    if 2 * cell.luck <= MOST_LUCK and (slip := _digit_slip(cell.printed, cell.exact)):
        yield f"the exact value with {slip}"
    if cell.luck <= MOST_LUCK:
        yield from _from_printed_formulas(source, table, cells, place)
        yield from _from_parameters(source, table, cell)


def _from_neighbours(cells: dict[Place, _Cell], place: Place) -> Iterator[str]:
    cell = cells[place]
    for down, across in _NEIGHBOURS:

        def moved(steps: int, down: int = down, across: int = across) -> _Cell | None:
            return cells.get((place[0] + steps * down, place[1] + steps * across))

        if (other := moved(1)) is None:
            continue
        name = other.row.label if down else f"column {other.column}"
        slips = [
            None if a.shows(b.exact) else _digit_slip(a.printed, b.exact) or ""
            for a, b in ((cell, other), (other, cell))
        ]
        is_swap = other.is_wrong and "" not in slips and None in slips
        if is_swap and len(_NEIGHBOURS) * cell.luck * other.luck <= MOST_LUCK:
            yield f"swapped with {name}" + (f", with {slips[0]}" if slips[0] else "")
        if not cell.shows(other.exact):
            continue
        run = [cell]
        for direction in (1, -1):
            for steps in range(direction, direction * _LONGEST_SHIFT, direction):
                shifted, origin = moved(steps), moved(steps + 1)
                if not (shifted and origin and shifted.is_wrong and shifted.shows(origin.exact)):
                    break
                run.append(shifted)
        if len(_NEIGHBOURS) * math.prod(each.luck for each in run) <= MOST_LUCK:
            yield f"{'shifted: ' if run[1:] else ''}the value for {name}"


def _digit_slip(printed: PrintedNumber, exact: Fraction) -> str | None:
    if printed.unit is None or printed.value * exact <= 0 or printed.value / printed.unit > 10**100:
        return None
    if abs(exact) / printed.unit > 10**100:
        return None
    shown = str(abs(printed.value) // printed.unit)
    right = str(round(abs(exact) / printed.unit))
    for i in range(len(right) - 1):
        if shown == right[:i] + right[i + 1] + right[i] + right[i + 2 :] != right:
            return "two digits transposed"
    if shown == str(abs(exact) // printed.unit):
        return "its last digit cut off, not rounded"
    longer = str(round(abs(exact) * 10 / printed.unit))
    if any(shown == longer[:i] + longer[i + 1 :] for i in range(len(longer) - 1)):
        return "a digit dropped"
    return None


def _from_printed_formulas(
    source: Source, table: ClaimedTable, cells: dict[Place, _Cell], place: Place
) -> Iterator[str]:
    cell = cells[place]
    claims = [claim for claim in source.formulas if claim.equals == table.checks[cell.column]]
    beside = [cells.get((place[0] + down, place[1])) for down in (1, -1)]
    rows = [cell.row]
    if 3 * len(claims) * cell.luck <= MOST_LUCK:
        rows += [other.row for other in beside if other]
    for row in rows:
        for claim in claims:
            formula = NumericFormula(claim.printed, source.as_printed())
            if _reproduces(formula, row.variables, cell):
                elsewhere = "" if row is cell.row else f", for {row.label}"
                yield f"the value of the printed {claim.label}{elsewhere}"


def _from_parameters(source: Source, table: ClaimedTable, cell: _Cell) -> Iterator[str]:
    tree, variables = table.checks[cell.column], cell.row.variables
    names = [name for name in source.library.free_names(tree) if type(variables.get(name)) is int]
    if 2 * len(names) * cell.luck <= MOST_LUCK:
        formula = NumericFormula(tree, source.library)
        for name in names:
            for value in (variables[name] - 1, variables[name] + 1):
                if _reproduces(formula, variables | {name: value}, cell):
                    yield f"the value for {name}={value}"


def _reproduces(formula: NumericFormula, variables: Case, cell: _Cell) -> bool:
    try:
        return cell.shows(formula.at(variables, 20).value)
    except NO_VALUE:
        return False
