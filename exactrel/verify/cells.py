"""Judges the printed cells of a table against their exact values."""

import math
from dataclasses import replace
from typing import Any

from exactrel.arithmetic.rational import to_float
from exactrel.arithmetic.reading import PrintedInfinity, PrintedValue
from exactrel.formulas.numeric import Computed, NumericFormula, bounds_of, may_be_equal
from exactrel.formulas.tree import Node
from exactrel.formulas.values import UndecidedError, UndefinedError
from exactrel.measures.declaring import LostSecondMethodError
from exactrel.measures.simulation import SimulatedCell
from exactrel.support.errors import InputError, LimitError
from exactrel.support.progress import track
from exactrel.verify.causes import explain
from exactrel.verify.claims import ClaimedTable, Source, TableRow
from exactrel.verify.other_models import for_table
from exactrel.verify.results import (
    AnyResult,
    CellResult,
    CellVerdict,
    Evidence,
    FormulaResult,
    cell_heading,
)
from exactrel.verify.rounding import in_their_notation, judge

STANDARD_ERRORS = 4
"""A simulated cell further off than this is inconsistent: a chance of 1 in 16,000 if normal."""

_MOST_DIGITS = 160


def check_table(
    source: Source, table: ClaimedTable, digits: int, confirm_all: bool
) -> list[AnyResult]:
    """Results in row order. A cell that does not match always goes to a second method."""
    table = with_notation_settled(table)
    formulas = {name: NumericFormula(tree, source.library) for name, tree in table.checks.items()}
    results: list[AnyResult] = []
    for row in track(table.rows, table.label, len(table.rows)):
        for column in [*row.printed, *table.conditions]:
            try:
                if column in formulas:
                    results.append(
                        _cell(source, table, row, column, formulas[column], digits, confirm_all)
                    )
                else:
                    results.append(_condition(source, table, row, column, digits))
            except (UndefinedError, LimitError) as error:
                kind = LimitError if isinstance(error, LimitError) else InputError
                names = [source.id] + [table.label] * (not source.id.endswith(table.label))
                where = f"{', '.join(names)}, {row.label}, column {column}"
                raise kind(f"{where} cannot be computed: {str(error).rstrip('.')}.") from None
    return for_table(table, source.library, explain(source, table, results))


def with_notation_settled(table: ClaimedTable) -> ClaimedTable:
    cells = [dict(row.printed) for row in table.rows]
    for name in table.checks:
        filled = [row for row in cells if name in row]
        for row, cell in zip(filled, in_their_notation([r[name] for r in filled]), strict=True):
            row[name] = cell
    both = zip(table.rows, cells, strict=True)
    rows = (row if each == row.printed else replace(row, printed=each) for row, each in both)
    return replace(table, rows=tuple(rows))


def _cell(
    source: Source,
    table: ClaimedTable,
    row: TableRow,
    column: str,
    formula: NumericFormula,
    digits: int,
    confirm_all: bool,
) -> CellResult:
    printed = row.printed[column]
    heading = cell_heading(source, table, row, column)

    def judged(verdict: CellVerdict, value: Any = None, **more: Any) -> CellResult:
        return CellResult(*heading, verdict, printed.text, value, row.number, column, **more)

    try:
        verdict, computed = _decide(formula, row, printed, digits)
    except SimulatedCell as simulated:
        return _simulated(judged("undecided"), printed, simulated)
    except UndecidedError as error:
        return judged("undecided", reason=str(error))
    result = judged(verdict, computed.value, methods=computed.methods)
    if verdict == "undecided":
        return replace(result, reason="its enclosure straddles a rounding boundary")
    if verdict == "match" and not confirm_all:
        return result
    try:
        methods, remark = _confirmation(formula, row, computed)
        return replace(result, confirmed_by=methods, reason=remark)
    except UndecidedError as error:
        return replace(result, verdict="undecided", reason=str(error))


def _decide(
    formula: NumericFormula, row: TableRow, printed: PrintedValue, digits: int
) -> tuple[CellVerdict, Computed]:
    while True:
        computed = formula.at(row.variables, digits)
        verdict = judge(printed, computed.value)
        if verdict != "undecided" or 2 * digits > _MOST_DIGITS:
            return verdict, computed
        digits *= 2


def _confirmation(
    formula: NumericFormula, row: TableRow, computed: Computed
) -> tuple[tuple[str, ...], str | None]:
    """The second methods that agree, or why one failed. Raises UndecidedError if they differ."""
    try:
        second = formula.at(row.variables, 20, independent=True) if computed.methods else computed
    except LostSecondMethodError as error:
        return (), str(error)
    except (LimitError, UndecidedError):
        return (), None
    if not may_be_equal(computed.value, second.value):
        engines = " and ".join(computed.methods + second.methods)
        raise UndecidedError(f"the engines ({engines}) disagree, which is a fault in exactrel")
    return second.methods, None


def _simulated(result: CellResult, printed: PrintedValue, simulated: SimulatedCell) -> CellResult:
    result = replace(result, computed=simulated.value, methods=("seeded simulation",))
    if isinstance(printed, PrintedInfinity):
        return replace(result, verdict="inconsistent", reason="the rerun is finite")
    half = float(printed.unit or 0) / 2
    nearest = min(
        max(simulated.value, to_float(printed.value) - half), to_float(printed.value) + half
    )
    # A mean of squares is skewed, but its cube root is nearly normal (Wilson and Hilferty, 1931).
    gap = abs(math.cbrt(nearest) - math.cbrt(simulated.value))
    slope = 3 * max(math.cbrt(simulated.value) ** 2, 1e-100)
    distance = gap * slope / max(simulated.standard_error, 1e-300)
    return replace(
        result,
        verdict="consistent" if distance <= STANDARD_ERRORS else "inconsistent",
        reason=f"{distance:.1f} standard errors from the rerun",
    )


def _condition(
    source: Source, table: ClaimedTable, row: TableRow, name: str, digits: int
) -> FormulaResult:
    """A requirement on a row, such as a plan's own bound on its risk."""
    evidence = _weigh(table.conditions[name], source, row, digits)
    return FormulaResult(*cell_heading(source, table, row, name), evidence, is_requirement=True)


def _weigh(condition: Node, source: Source, row: TableRow, digits: int) -> Evidence:
    formula = NumericFormula(condition, source.library)
    try:
        computed = formula.at(row.variables, digits)
        confirmed, remark = _confirmation(formula, row, computed)
    except (UndecidedError, SimulatedCell) as error:
        return Evidence("undecided", 1, row.label, reason=str(error))
    methods = computed.methods + confirmed
    holds = Evidence("holds", 1, row.label, methods=methods, confirmed_cases=int(bool(confirmed)))
    if bounds_of(computed.value)[0]:
        return replace(holds, reason=remark)
    case: dict[str, int | str] = {n: v for n, v in row.variables.items() if type(v) is int}
    reason = _sides(condition, source, row) if condition.kind == "compare" else None
    return replace(holds, verdict="refuted", failures=1, counterexample=case, reason=reason)


def _sides(comparison: Node, source: Source, row: TableRow) -> str:
    def shown(side: Node) -> str:
        value = NumericFormula(side, source.library).at(row.variables, 10).value
        return f"{float(value):.6g}"

    left, right = map(shown, comparison.children)
    return f"{left} {comparison.value} {right} is false"
