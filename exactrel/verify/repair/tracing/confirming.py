"""Checks causes exactly, whether a search has just found them or a file records them."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache

from exactrel.formulas.numeric import NO_VALUE
from exactrel.support.errors import InputError, counted
from exactrel.support.progress import track
from exactrel.verify.claims import Cause, Slip, Source
from exactrel.verify.repair.tracing.cells import Cell
from exactrel.verify.repair.tracing.exact import ExactRow
from exactrel.verify.repair.tracing.method import method_of
from exactrel.verify.repair.tracing.steps import in_words
from exactrel.verify.results import CellResult
from exactrel.verify.rounding import judge

_MOST_FAILURES = 2


def doubts(
    source: Source, cells: Sequence[Cell], causes: Sequence[Cause]
) -> dict[Cell, str | None]:
    """For each cell of one table that a cause lists, why it is not explained; None if it is."""
    if not cells:
        return {}
    method = method_of(source, cells[0].table)
    general = [c for c in causes if not c.is_local and any(cell.id in c.cells for cell in cells)]
    rows = {cell.row.number: cell.row for cell in cells}
    failures, given = Counter[object](), set[object]()

    @lru_cache(maxsize=2)
    def exact_row(number: int, local: tuple[Cause, ...]) -> ExactRow:
        return ExactRow(method.after([*general, *local]), rows[number].variables)

    def doubt(cell: Cell) -> str | None:
        local = tuple(c for c in causes if c.is_local and cell.id in c.cells)
        # To run into a limit takes seconds in every row.
        if (key := (cell.column, local)) not in given and failures[key] >= _MOST_FAILURES:
            return "is not tried here, since it gives no value in the rows before"
        try:
            value = exact_row(cell.row.number, local).value(cell.target)
        except NO_VALUE as error:
            failures[key] += 1
            return f"gives no value: {str(error).splitlines()[0].rstrip('.') if str(error) else ''}"
        given.add(key)
        return None if judge(cell.printed, value) == "match" else f"gives {float(value):.10g}"

    listed = [cell for cell in cells if any(cell.id in cause.cells for cause in causes)]
    columns = {cell.column for cell in listed} if general else set()
    right = [cell for cell in cells if not cell.is_wrong and cell.column in columns]
    checked = [cell for cell in cells if cell in listed or cell in right]
    found = {cell: doubt(cell) for cell in track(checked, "checking causes", len(checked))}
    for cell in listed:
        lost = sum(c.column == cell.column and bool(found.get(c)) for c in right)
        if lost and not found[cell]:
            found[cell] = f"does not give {counted(lost, 'matching cell')} of the column"
    return {cell: found[cell] for cell in listed}


def bearing_on(
    source: Source, cells: Sequence[Cell], causes: Sequence[Cause]
) -> dict[Cell, tuple[Cause, ...]]:
    """For each cell of one table: those that list it, and the table's general causes that edit
    something that it uses."""
    if not cells:
        return {}
    table = cells[0].table
    traced, local = table.traced, [cause for cause in causes if cause.is_local]
    general = [c for c in causes if not c.is_local and not traced.isdisjoint(c.cells)]
    methods = [method_of(source, table)]
    with suppress(InputError):
        for cause in general:
            methods.append(methods[-1].after([cause]))

    @cache
    def editing(target: str, given: tuple[str, ...]) -> list[Cause]:
        reached = (m.edited_library().reachable(m.tree(target), given=given) for m in methods)
        used = {target, *(function.name for each in reached for function in each)}
        return [c for c in general if c.settings or any(r.target in used for r in c.rewrites)]

    def own(cell: Cell) -> tuple[Cause, ...]:
        edits = editing(cell.target, tuple(cell.row.variables))
        return tuple(c for c in (*general, *local) if cell.id in c.cells or c in edits)

    return {cell: own(cell) for cell in cells}


def explained(source: Source, result: CellResult, causes: tuple[Cause, ...]) -> CellResult:
    result = replace(result, causes=causes, cause=f"inferred from the digits: {_method(causes)}")
    if not all(cause.is_recorded for cause in causes):
        return result
    # A cause records the failure of its cells, and stands for their slip unless one is named.
    named = tuple(slip for slip in result.slips if slip.id != result.claim)
    slips = {slip.id: slip for slip in source.slips}
    own = tuple(slips.get(cause.id) or _as_slip(cause) for cause in causes)
    return replace(result, recorded=True, slips=named or own * (result.reading == "clear"))


def _as_slip(cause: Cause) -> Slip:
    return Slip(cause.id, f"The digits are those of {_method([cause])}.", cause.cells)


def _method(causes: Sequence[Cause]) -> str:
    return (
        f"the method with {changes}" if (changes := in_words(causes)) else "the method as printed"
    )
