"""Where each variable of a user's table comes from: a column, --set, or a heading."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import Any

from exactrel.formats.tables.blocks import (
    Stated,
    block_headings,
    stated_by_row,
    unexplained_headings,
)
from exactrel.formats.tables.cells import is_number
from exactrel.formats.tables.names import describes, folded
from exactrel.formats.tables.table import Row, Table
from exactrel.formulas.chances import complement_of
from exactrel.formulas.values import is_off, read_variable, variable_from
from exactrel.support.errors import InputError, LimitError, excerpt


class Variables:
    """`aliases` are headings that serve for other names. A `worded` variable may hold a name."""

    def __init__(
        self,
        table: Table,
        names: Sequence[str],
        constants: Mapping[str, object],
        aliases: Mapping[str, str],
        worded: Collection[str],
    ) -> None:
        self._worded = worded
        self._table, self._constants = table, constants
        self._fixed = {name: read_variable(value, name) for name, value in constants.items()}
        self._columns: dict[str, int] = {}
        self._stated: dict[str, list[Stated | None]] = {}
        self._unsupplied: list[str] = []
        self._values: dict[str, Any] = {}
        self.notes: list[str] = []
        for name in names:
            if name not in aliases:
                self._locate(name, complement_of(name) in names)
        for name, heading in aliases.items():
            self._columns[name] = table.column(heading)
            self.notes.append(
                f"{table.name}: column {heading} was read as {name}, which nothing else gives."
            )
        if constants:
            self.notes += (
                f"{line.where} may start a block of its own, but --set holds for every row."
                for line in unexplained_headings(table)
            )
        self.notes += table.other_case_notes(self._columns)

    @property
    def names(self) -> list[str]:
        return [*self._columns, *self._fixed, *self._stated]

    @property
    def stand_ins(self) -> dict[str, str]:
        """The headings that serve for variables which nothing else gives."""
        return {name: heading for name in self._unsupplied if (heading := self._stand_in(name))}

    def _stand_in(self, name: str) -> str | None:
        """P for p, or "Run length k" for k. Q never serves for q: it is the system's."""
        table = self._table
        taken = {table.find(each) for each in table.asked}
        is_chance = name[0] == "p" and complement_of(name)
        found = [
            heading
            for index, heading in enumerate(table.header)
            if index not in taken
            if describes(heading, name) or (is_chance and folded(heading) == folded(name))
        ]
        return found[0] if len(found) == 1 else None

    @property
    def advice(self) -> str:
        """For a variable that nothing supplies."""
        header = self._table.header
        near = "".join(
            f"Column {heading} is not taken for {name}: if it is that, rename it. "
            for name in self._unsupplied
            for heading in header
            if folded(heading) == folded(name)
        )
        headings = ", ".join(excerpt(heading, 20) for heading in header if heading)
        return (
            f"The columns of {self._table.name} are {headings}. {near}"
            "Give a constant with --set NAME=VALUE."
        )

    def refuse_along_the_header(self, column: int, names: Collection[str]) -> None:
        """A column that is printed once cannot depend on what changes from panel to panel."""
        table, row = self._table, self._table.rows[0]
        for name, index in self._columns.items():
            is_used = name in names or complement_of(name) in names
            if is_used and table.is_shared(row, column) and not table.is_shared(row, index):
                raise InputError(
                    f"{table.name}: column {excerpt(table.header[column])} stands under no value "
                    f"of {name}, but its expression needs one."
                )

    def fault_at(self, index: int) -> str | None:
        """Why a parameter of the row cannot be read. A blank one is left for `at` to refuse."""
        row = self._table.rows[index]
        for name, column in self._columns.items():
            try:
                if row.cells[column] and name not in self._worded:
                    self._cell(name, row, column)
            except LimitError:
                raise
            except InputError as error:
                return str(error)
        return None

    def _cell(self, name: str, row: Row, column: int) -> Any:
        cell = row.cells[column]
        if name in self._worded and cell and not cell.isdecimal():
            return str(cell)
        # Parameters repeat. A workbook's cell may hold more than its text.
        if type(cell) is not str:
            return variable_from(self._table.parameter(row, column))
        if cell not in self._values:
            self._values[cell] = variable_from(self._table.parameter(row, column))
        return self._values[cell]

    def at(self, index: int) -> dict[str, Any]:
        table, row = self._table, self._table.rows[index]
        variables = {n: self._cell(n, row, i) for n, i in self._columns.items()}
        for name, by_row in self._stated.items():
            if (stated := by_row[index]) is None:
                raise InputError(
                    f"{table.name}, {table.place(row)} is under no heading that gives "
                    f"{name}, though other rows are. Put a line such as '{name} = ...' above it, "
                    f"or give {name} a column."
                )
            variables[stated.name] = _value(stated)
        return self._fixed | variables

    def _locate(self, name: str, uses_both: bool) -> None:
        table = self._table
        spellings = [name, *filter(None, [complement_of(name)])]
        found = [(each, i) for each in spellings if (i := table.find(each)) is not None]
        is_set = [each for each in spellings if each in self._constants]
        if is_set and name not in is_set and name in table.header and found:
            if not uses_both:
                raise InputError(
                    f"{is_set[0]} is set, but {name} is a column of {table.name}. Drop one."
                )
            is_set = []
        if is_set:
            if found and found[0][0] in self._constants:
                self._prefer_the_constant(*found[0])
            self._check_agreement(is_set[0], stated_by_row(table, spellings))
        elif found:
            self._columns[found[0][0]] = found[0][1]
            self._check_first_rows(*found[0])
        elif any(by_row := stated_by_row(table, spellings)) and (
            any(each and each.value for each in by_row) or not self._stand_in(name)
        ):
            self._stated[name] = by_row
            self.notes += (
                f"{stated.where} gives {stated.name} = {stated.value}."
                for stated in dict.fromkeys(filter(None, by_row))
                if stated.scope != "row"
            )
        else:
            self._unsupplied += spellings

    def _prefer_the_constant(self, name: str, column: int) -> None:
        """Beside --set n, a column N is something else, unless the whole header is in capitals."""
        table = self._table
        others = [each for each in table.asked if each != name and table.has_other_case(each)]
        if others or not table.has_other_case(name):
            raise InputError(f"{name} is both set and a column of {table.name}. Drop one.")
        heading = table.header[column]
        self.notes.append(f"{table.name}: column {heading} was not read, since {name} is set.")

    def _check_first_rows(self, name: str, column: int) -> None:
        """A sub-heading must agree with the column, in the row just under it."""
        table = self._table
        by_row = stated_by_row(table, [name])
        for row, (above, stated) in zip(table.rows, pairwise([None, *by_row]), strict=True):
            is_new = stated is not above and is_number(row.cells[column])
            if is_new and stated and stated.scope == "block" and stated.value:
                value = variable_from(table.parameter(row, column))
                if not _are_equal(value, _value(stated)):
                    raise InputError(
                        f"{table.where(row, column)} gives {row.cells[column]}, but "
                        f"{stated.where} says {name} = {stated.value}. Correct one of them."
                    )

    def _check_agreement(self, name: str, by_row: Sequence[Stated | None]) -> None:
        """--set wins over a title or a remark, but not over the heading of a block."""
        headings, given = block_headings(by_row), excerpt(self._constants[name])
        for stated in dict.fromkeys(filter(None, by_row)):
            # A title may list the values of several columns, and --set then picks one.
            if (stated.value is None and stated.heads_the_file) or self._agrees(name, stated):
                continue
            if stated in headings:
                _value(stated)  # Refuses one that has none.
                raise InputError(
                    f"{name} is set to {given}, but {stated.where} says "
                    f"{stated.name} = {stated.value}. Drop --set {name}, or correct that line."
                )
            self.notes.append(
                f"{stated.where} says '{excerpt(stated.text)}', but --set {name}={given} holds."
            )

    def _agrees(self, name: str, stated: Stated) -> bool:
        if stated.value is None:
            return False
        value = _value(stated)
        if stated.name != name and not is_off(value):
            value = 1 - value
        return _are_equal(value, self._fixed[name])


def _are_equal(one: Any, other: Any) -> bool:
    return is_off(one) == is_off(other) and (is_off(one) or one == other)


def _value(stated: Stated) -> Any:
    if stated.value is None:
        advice = "Give it with --set" if stated.heads_the_file else "Make it plain"
        raise InputError(
            f"{stated.where} gives {stated.name} no single value: '{excerpt(stated.text)}'. "
            f"{advice}, or give {stated.name} a column."
        )
    return read_variable(stated.value, f"{stated.where}: {stated.name}")
