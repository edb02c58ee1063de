"""Turns a user's bare table, and an expression for some of its columns, into claims."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactrel.formulas.checks import check_calls, check_names
from exactrel.formulas.library import Library, complement_of
from exactrel.formulas.parser import parse
from exactrel.formulas.tree import Node
from exactrel.formulas.values import read_variable, variable_from
from exactrel.support.errors import InputError, excerpt
from exactrel.tables.decimals import DecimalMark
from exactrel.tables.reading import read_table
from exactrel.tables.table import Table
from exactrel.verify.claims import ClaimedTable, Source, TableRow


@dataclass(frozen=True)
class UserTable:
    table: Table
    source: Source
    notes: tuple[str, ...]


def read_user_table(
    path: str | Path,
    columns: Mapping[str, str],
    constants: Mapping[str, object],
    fill_down: bool,
    sheet: str | None,
    decimal: DecimalMark | None,
) -> UserTable:
    if not columns or not isinstance(columns, Mapping):
        raise InputError('columns must map each checked column to its expression: {"R": "..."}.')
    checks = {name: parse(text, f"the expression for {name}") for name, text in columns.items()}
    library = Library()
    for tree in checks.values():
        check_calls(tree, {})
    names = [name for name in library.free_names(*checks.values()) if name != "pi"]
    possible = [*names, *filter(None, map(complement_of, names))]
    if unused := [name for name in constants if name not in possible]:
        raise InputError(f"{excerpt(unused[0])} is set, but no expression uses it.")
    table = read_table(
        path,
        list(checks),
        optional=possible,
        fill_down=possible if fill_down else (),
        sheet=sheet,
        decimal=decimal,
    )
    indexes = _variable_columns(table, names, checks, constants)
    fixed = {name: read_variable(value, name) for name, value in constants.items()}
    checked = {name: table.column(name) for name in checks}
    rows, notes = [], list(table.notes)
    for number, row in enumerate(table.rows, 1):
        printed = {}
        for name, index in checked.items():
            if value := table.printed(row, index):
                printed[name] = value
            else:
                notes.append(f"{table.where(row, index)} holds no number, so it is not checked.")
        variables: dict[str, Any] = {}
        if printed:
            variables = {n: variable_from(table.parameter(row, i)) for n, i in indexes.items()}
        rows.append(TableRow(number, f"{table.line_word} {row.line}", fixed | variables, printed))
    if not any(row.printed for row in rows):
        raise InputError(f"{table.name} has no number to check in {', '.join(checks)}.")
    label = Path(table.name).name
    claimed = ClaimedTable("table", label, tuple(rows), checks)
    return UserTable(table, Source(table.name, "", library, tables=(claimed,)), tuple(notes))


def _variable_columns(
    table: Table, names: list[str], checks: dict[str, Node], constants: Mapping[str, object]
) -> dict[str, int]:
    indexes = {}
    for name in names:
        other = complement_of(name)
        spellings = [name] if other is None else [name, other]
        found = [(each, i) for each in spellings if (i := table.find(each)) is not None]
        if any(each in constants for each in spellings):
            if found and found[0][0] in constants:
                raise InputError(
                    f"{found[0][0]} is both set and a column of {table.name}. Drop one."
                )
        elif found:
            indexes[found[0][0]] = found[0][1]
    headings = ", ".join(excerpt(heading, 20) for heading in table.header if heading)
    advice = f"The columns of {table.name} are {headings}. Give a constant with --set NAME=VALUE."
    check_names(list(checks.values()), Library(), [*indexes, *constants], advice, chances=False)
    return indexes
