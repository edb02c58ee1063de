"""Gives the cells of a source their causes: those that its file records, then those found."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from exactrel.support.progress import task
from exactrel.verify.claims import Cause, ClaimedTable, Source
from exactrel.verify.repair.tracing.cells import Cell, cells_with_a_method
from exactrel.verify.repair.tracing.code import deep_recursion
from exactrel.verify.repair.tracing.confirming import bearing_on, doubts, explained
from exactrel.verify.repair.tracing.search import TableSearch
from exactrel.verify.results import AnyResult, CellResult

BUDGETS_A_TABLE = 4


def trace_tables(
    source: Source, results: Sequence[AnyResult], seconds: float | None
) -> list[AnyResult]:
    """With `seconds`, the budget of one formula, it searches too."""
    if not (source.causes or seconds):
        return list(results)
    tracer = _Tracer(source, results)
    for table in source.tables:
        tracer.trace(table, seconds)
    return [tracer.results[r.claim] if isinstance(r, CellResult) else r for r in results]


class _Tracer:
    def __init__(self, source: Source, results: Sequence[AnyResult]) -> None:
        self._source, self._causes = source, list(source.causes)
        self.results = {r.claim: r for r in results if isinstance(r, CellResult)}
        taken = {cause.id for cause in source.causes} | {slip.id for slip in source.slips}
        self._ids = (name for n in count(1) if (name := f"traced-{n}") not in taken)

    def trace(self, table: ClaimedTable, seconds: float | None) -> None:
        cells = list(cells_with_a_method(table, self.results))
        recorded = self._source.causes
        outcomes = doubts(self._source, cells, recorded)
        for cell, doubt in outcomes.items():
            if doubt:
                false = f"its recorded cause {doubt}"
                self.results[cell.id] = replace(self.results[cell.id], false_cause=false)
        self._explain([c for c, doubt in outcomes.items() if c.is_wrong and not doubt], recorded)
        if seconds and any(c.is_wrong and not self.results[c.id].causes for c in cells):
            self._search(table, cells, seconds * BUDGETS_A_TABLE)

    def _explain(self, cells: list[Cell], causes: Sequence[Cause]) -> None:
        for cell, own in bearing_on(self._source, cells, causes).items():
            self.results[cell.id] = explained(self._source, self.results[cell.id], own)

    def _search(self, table: ClaimedTable, cells: list[Cell], seconds: float) -> None:
        source = self._source
        standing = list(dict.fromkeys(c for cell in cells for c in self.results[cell.id].causes))
        general = [cause for cause in source.causes if cause in standing and not cause.is_local]
        cells = [c for c in cells if not any(x.is_local for x in self.results[c.id].causes)]
        known = [c for c in self._causes if not c.is_local and c not in general]
        others = (each for each in source.tables if each is not table)
        elsewhere = [c for each in others for c in cells_with_a_method(each, self.results)]
        with task(f"tracing {table.label}", seconds) as progress, deep_recursion():
            search = TableSearch(source, general, cells, elsewhere, progress)
            found = search.run([cause for cause in known if cause.rewrites or cause.settings])
            done = {cell.id for cell in cells if self.results[cell.id].causes}
            unexplained = [cell for cell in cells if cell.id not in done]
            new = [
                replace(c, cells=c.cells - done, is_recorded=False) for c in found if c.cells - done
            ]
            ids = self._confirmed(unexplained, general, new)
            if any(cause.cells - ids for cause in new) and (stopped := search.stopped(new)):
                more = self._confirmed(unexplained, general, stopped)
                new, ids = (stopped, more) if more > ids else (new, ids)
        named = [self._named(replace(c, cells=c.cells & ids)) for c in new if c.cells & ids]
        self._explain([cell for cell in unexplained if cell.id in ids], [*general, *named])
        for cell in unexplained:
            if cell.is_wrong:
                self.results[cell.id] = replace(self.results[cell.id], searched=search.account)

    def _confirmed(self, cells: list[Cell], recorded: list[Cause], new: list[Cause]) -> set[str]:
        """A recorded cause must apply, though the cells that it lists are not checked again."""
        applied = [replace(c, cells=frozenset().union(*(x.cells for x in new))) for c in recorded]
        outcomes = doubts(self._source, cells, [*applied, *new])
        return {cell.id for cell, doubt in outcomes.items() if not doubt}

    def _named(self, cause: Cause) -> Cause:
        """The same change in another table is the same cause."""
        for other in self._causes:
            is_same = (other.rewrites, other.settings) == (cause.rewrites, cause.settings)
            if is_same and not (other.is_local or cause.is_local):
                return replace(other, cells=cause.cells, is_recorded=False)
        self._causes.append(replace(cause, id=next(self._ids), order=len(self._causes)))
        return self._causes[-1]
