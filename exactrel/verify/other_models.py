"""Where a claim fails nearly everywhere, looks for a neighbouring model under which it stands."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from exactrel.arithmetic.reading import PrintedNumber
from exactrel.formulas.library import Library
from exactrel.formulas.numeric import NO_VALUE, NumericFormula, bounds_of
from exactrel.formulas.text import to_text
from exactrel.formulas.tree import Node
from exactrel.verify.causes import MOST_LUCK, luck_at
from exactrel.verify.claims import ClaimedTable, Formula, TableRow
from exactrel.verify.inequality import identity_of
from exactrel.verify.misreadings import misread, misreadings_of
from exactrel.verify.ranges import Case, size_of
from exactrel.verify.results import AnyResult, CellResult, OtherModel
from exactrel.verify.rounding import judge

SECONDS = 5
"""After this, no further neighbour of one column or formula is begun."""

_MOST_CHANGES = 3
_MOST_NEIGHBOURS = 400
_WORK = 3_000_000
_MANY_CELLS = 3
_PROBES = 2
_DIGITS = 20


class _Neighbour(NamedTuple):
    change: str
    tree: Node
    library: Library
    bodies: dict[str, Node]
    is_edited: bool

    def found(self, key: str, agreeing: int, among: int) -> OtherModel:
        heads = {self.library.functions[n].head: to_text(x) for n, x in self.bodies.items()}
        return OtherModel(
            self.change,
            key,
            to_text(self.tree),
            self.is_edited,
            tuple(heads.items()),
            agreeing,
            among,
        )


def for_formula(
    claim: Formula, library: Library, cases: Sequence[Case], failing: Sequence[Case]
) -> OtherModel | None:
    if claim.is_recorded or 2 * len(failing) < len(cases):
        return None
    ordered = [*sorted(failing, key=size_of)[:_PROBES], *cases]
    for neighbour in _neighbours(claim.equals, library, claim.printed):
        with suppress(*NO_VALUE):
            identity = identity_of(replace(claim, equals=neighbour.tree), neighbour.library)
            identity.evaluator.work_left = _WORK * 10
            if all(identity.compare(claim.printed, case).equal for case in ordered):
                return neighbour.found("equals", len(cases), len(cases))
    return None


def for_table(
    table: ClaimedTable, library: Library, results: Sequence[AnyResult]
) -> list[AnyResult]:
    """The results, with the neighbour on each wrong cell of a column that has one."""
    rows = {row.number: row for row in table.rows}
    cells = [each for each in results if isinstance(each, CellResult)]
    found = {}
    for column, tree in table.checks.items():
        own = [(rows[cell.row], cell) for cell in cells if cell.column == column]
        wrong = sum(cell.verdict == "mismatch" and not cell.recorded for _, cell in own)
        if wrong and wrong >= min(_MANY_CELLS, len(own) / 3):
            found[column] = _for_column(tree, library, own)
    return [
        replace(each, other_model=found.get(each.column))
        if isinstance(each, CellResult) and each.verdict == "mismatch"
        else each
        for each in results
    ]


def _for_column(
    tree: Node, library: Library, cells: list[tuple[TableRow, CellResult]]
) -> OtherModel | None:
    """One under which all match; or else most, since the table may have a slip as well."""
    cells = sorted(cells, key=lambda pair: pair[1].verdict != "mismatch")
    column, best = cells[0][1].column, None
    misses = min(len(cells) // 4, sum(cell.verdict != "match" for _, cell in cells) // 2)
    for tried, neighbour in enumerate(_neighbours(tree, library), 1):
        formula, luck, missed = NumericFormula(neighbour.tree, neighbour.library, _WORK), 1.0, 0
        for index, (row, cell) in enumerate(cells):
            is_match = False
            with suppress(*NO_VALUE):
                value = formula.at(row.variables, _DIGITS).value
                is_match = judge(row.printed[column], value) == "match"
            missed += not is_match
            luck *= _luck(row, cell) if is_match else len(cells)
            if missed > misses or missed == index + 1 == _PROBES:
                break
        else:
            if tried * luck <= MOST_LUCK:
                best = neighbour.found(f"check.{column}", len(cells) - missed, len(cells))
                misses = missed - 1
        if misses < 0:
            break
    return best


def _luck(row: TableRow, cell: CellResult) -> float:
    printed = row.printed[cell.column]
    if cell.verdict != "mismatch" or cell.computed is None:
        return 1
    exact = bounds_of(cell.computed)[0]
    if not (isinstance(printed, PrintedNumber) and isinstance(exact, Fraction)):
        return 1 / 2
    return max(float(luck_at(printed.value - exact, printed.spacing)) / 2, math.ulp(1))


def _neighbours(tree: Node, library: Library, *others: Node) -> Iterator[_Neighbour]:
    """The nearest first. The functions that `others` call are part of the model too."""
    functions = library.functions
    trees = {"": tree} | {each.name: each.body for each in library.reachable(tree, *others)}
    singles = misreadings_of(trees.values(), functions)
    groups = (
        group
        for size in range(1, _MOST_CHANGES + 1)
        for group in combinations(singles, size)
        if len({each.topic for each in group}) == size
    )
    deadline, seen = time.monotonic() + SECONDS, {tuple(trees.values())}
    for group in groups:
        if len(seen) > _MOST_NEIGHBOURS or time.monotonic() > deadline:
            return
        changed = trees
        for misreading in group:
            changed = {name: misread(x, misreading, functions) for name, x in changed.items()}
        if tuple(changed.values()) not in seen:
            seen.add(tuple(changed.values()))
            bodies = {name: x for name, x in changed.items() if name and x != trees[name]}
            change = " and ".join(each.said for each in group)
            yield _Neighbour(
                change, changed[""], library.with_bodies(bodies), bodies, changed[""] != tree
            )
