"""Every single step from a method, simplest first, and the record of one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactrel.arithmetic.rounding import leading_exponent
from exactrel.formulas.building import tidied
from exactrel.formulas.builtins import FORMS
from exactrel.formulas.chances import with_complements
from exactrel.formulas.parser import parse
from exactrel.formulas.resolve import kind_of_call
from exactrel.formulas.text import to_text
from exactrel.formulas.tree import Node, Path
from exactrel.formulas.values import is_off
from exactrel.support.errors import InputError
from exactrel.verify.claims import Cause, Rewrite, Source, TableRow
from exactrel.verify.repair.edits import Edit, edits_of
from exactrel.verify.repair.tracing.cells import Cell
from exactrel.verify.repair.tracing.method import Method
from exactrel.verify.repair.tracing.slips import (
    Settings,
    Slip,
    calculation_slips,
    other_parameters,
    other_variables,
    rounded_throughout,
    stopped_at,
    truncated_result,
)
from exactrel.verify.repair.vocabulary import Vocabulary


class Step(NamedTuple):
    cost: int
    edits: tuple[tuple[str, Edit], ...] = ()
    """Each with the function or the column that it is in."""
    settings: Settings = ()
    said: str = ""
    is_rounding: bool = False

    @property
    def targets(self) -> frozenset[str]:
        return frozenset(target for target, _ in self.edits) or frozenset([""])

    def on(self, method: Method) -> Method:
        trees = {t: method.tree(t).replaced(edit.path, edit.new) for t, edit in self.edits}
        settings = {**method.settings, **dict(self.settings)}
        return Method(method.library, {**method.trees, **trees}, settings)

    def is_apart_from(self, other: "Step") -> bool:
        return dict(self.settings).keys().isdisjoint(dict(other.settings)) and all(
            here != there or any(x != y for x, y in zip(a.path, b.path, strict=False))
            for here, a in self.edits
            for there, b in other.edits
        )


def in_words(causes: Sequence[Cause]) -> str:
    changes = []
    for cause in causes:
        changes += [f"{to_text(r.new)} for {to_text(r.old)} in {r.target}" for r in cause.rewrites]
        if cause.settings:
            changes.append(", ".join(f"{name}={to_text(tree)}" for name, tree in cause.settings))
    return ", and ".join(changes)


def causes_of(steps: Sequence[Step], method: Method) -> list[Cause]:
    """Not yet with ids or cells."""
    causes = []
    for step in steps:
        rewrites = tuple(_rewrite(target, method.tree(target), x) for target, x in step.edits)
        causes.append(Cause("", frozenset(), rewrites, step.settings, step.said))
        # Not by the record, whose tidying may move the place of the next step.
        method = step.on(method)
    return causes


class Steps:
    def __init__(self, source: Source, method: Method, cells: Sequence[Cell]) -> None:
        self._rows = list({cell.row.number: cell.row for cell in cells}.values())
        self._table = cells[0].table
        self._targets = list(dict.fromkeys(cell.target for cell in cells))
        self._corrected = {f.defines: f for f in source.formulas if f.defines and f.corrected}
        library, given = method.edited_library(), self._rows[0].variables
        scope = library.scope(given)
        used = scope.variables_in(*(scope.resolve(method.tree(t)) for t in self._targets))
        values = {name: [row.variables[name] for row in self._rows] for name in given}
        self._variables = [n for n in given if n in used and not all(map(is_off, values[n]))]
        integers = [
            name
            for name in self._variables
            if all(type(each) is int or is_off(each) for each in values[name])
        ]
        symbols = with_complements([name for name in self._variables if name not in integers])
        self._words = Vocabulary(integers, sorted(symbols), library)
        self._places = sorted({-leading_exponent(u) for c in cells if (u := c.printed.unit)})

    def of(self, method: Method) -> list[Step]:
        targets = self._used(method)
        steps = [step for target in targets for step in self._in(method, target)]
        own = {t: method.tree(t) for t in targets if not _measures_in(method.tree(t), method)}
        steps += [
            Step(2, tuple(edits.items()), said=said, is_rounding=True)
            for edits, said in rounded_throughout(own, self._words, self._places)
        ]
        # Last, since an edit that does the same also says where.
        steps += [
            Step(cost, settings=settings)
            for cost, settings in other_variables(self._rows, self._variables)
            if method.settings.keys().isdisjoint(dict(settings))
        ]
        return _distinct(steps)

    def stopping(self, method: Method, end: int) -> list[Step]:
        """Together, they stop every infinite sum there."""
        edits = ((t, x) for t in self._used(method) for x in stopped_at(method.tree(t), end))
        return [Step(0, (edit,)) for edit in edits]

    def _used(self, method: Method) -> list[str]:
        trees, given = map(method.tree, self._targets), self._rows[0].variables
        functions = method.edited_library().reachable(*trees, given=given)
        return [*(each.name for each in functions), *self._targets]

    def of_row(self, row: TableRow) -> list[Step]:
        others = other_parameters(row, self._table.rows, self._variables)
        return _distinct([Step(cost, settings=new, said=said) for cost, new, said in others if new])

    def _in(self, method: Method, target: str) -> Iterator[Step]:
        tree, functions = method.tree(target), method.library.functions
        parameters = functions[target].parameters if target in functions else ()
        formula = self._corrected.get(target)
        if formula and formula.corrected and tree == formula.printed:
            said = f"That is the corrected {formula.label}."
            yield Step(0, ((target, Edit(0, (), formula.corrected)),), said=said)
        measures = _measures_in(tree, method)
        slips = [*calculation_slips(tree, parameters, self._words, self._places)]
        slips += truncated_result(tree, self._places) if target in self._targets else ()
        typos = map(Slip, edits_of(tree, parameters, self._words))
        for edit, said, is_rounding in (*slips, *typos):
            # A measure is a definition, and has no slips.
            if edit.new != tree.at(edit.path) and not _is_inside(edit.path, measures):
                yield Step(edit.cost, ((target, edit),), (), said, is_rounding)


def _distinct(steps: list[Step]) -> list[Step]:
    distinct: dict[object, Step] = {}
    for step in sorted(steps, key=lambda step: step.cost):
        distinct.setdefault((step.settings, *((t, x.path, x.new) for t, x in step.edits)), step)
    return list(distinct.values())


def _measures_in(tree: Node, method: Method) -> list[Path]:
    calls = ((path, node) for path, node in tree.walk() if node.kind in ("call", "member"))
    return [
        path
        for path, node in calls
        if node.kind == "member"
        or (node.value not in FORMS and kind_of_call(node, method.library.functions) == "measure")
    ]


def _is_inside(path: Path, outer: Sequence[Path]) -> bool:
    return any(len(path) > len(each) and path[: len(each)] == each for each in outer)


def _rewrite(target: str, tree: Node, edit: Edit) -> Rewrite:
    """The least that a file can quote and that says where the edit is."""
    is_tidy = tidied(tree.at(edit.path)) == tree.at(edit.path)
    edited = tree.replaced(edit.path, tidied(edit.new) if is_tidy else edit.new)
    for depth in range(len(edit.path), 0, -1):
        old, new = tree.at(edit.path[:depth]), edited.at(edit.path[:depth])
        is_telling = old.kind in ("call", "tuple", "power", "compare") or len(to_text(old)) > 12
        is_unique = sum(node == old for _, node in tree.walk()) == 1
        is_whole = old.kind not in ("negate", "invert") and new.kind != "invert"
        is_quotable = is_telling and is_unique and is_whole and _reads_back(old) == old
        if is_quotable and (read := _reads_back(new)):
            return Rewrite(target, old, read)
    return Rewrite(target, tree, _reads_back(edited) or edited)


def _reads_back(node: Node) -> Node | None:
    try:
        return parse(to_text(node))
    except InputError:
        return None
