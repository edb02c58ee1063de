"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from typing import Any

from exactrel.support.errors import InputError, LimitError, excerpt, suggest
from exactrel.tables.cells import Unreadable
from exactrel.tables.formats.number_formats import shown_number
from exactrel.tables.grid import Grid, Line
from exactrel.tables.markup import plain_cell

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 5_000_000

_MERGED_RANGE = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_NEVER_COMPUTED = (
    "is a formula with no saved result. Open the workbook in a spreadsheet program and save it."
)


def split_workbook(data: bytes, name: str, sheet: str | None) -> Iterator[Grid]:
    """The sheet asked for, or else each in turn, read only when its turn comes."""
    with _failures_explained(name):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES // 10**6
                raise LimitError(f"{name} unpacks to more than the limit of {limit} MB.")
        book = _open(data, results=False)
        titles = [each.title for each in book.worksheets]
    for title in titles if sheet is None else [_chosen(sheet, titles, name)]:
        with _failures_explained(name):
            rows = _rows(book[title], data, name)
            _repeat_merged_cells(book[title], rows, name)
        lines = [Line(number, tuple(cells)) for number, cells in rows.items() if any(cells)]
        notes = tuple(
            f"{name}: sheet '{other}' was not read, only '{title}'. Choose one with --sheet."
            for other in titles
            if other != title and sheet is None
        )
        label = name if len(titles) == 1 else f"{name}, sheet {title}"
        yield Grid(label, lines, notes=notes, is_sheet=True)


@contextmanager
def _failures_explained(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        # openpyxl has no error of its own for damage: whatever its parsers raise comes through.
        raise InputError(
            f"{name} is damaged or is not an .xlsx workbook ({excerpt(error)}). "
            "Save it again as .xlsx or CSV."
        ) from None


def _open(data: bytes, *, results: bool) -> Any:
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=results, keep_links=False
    )
    for sheet in book.worksheets:
        # Some programs declare too small a size, which would cut off rows.
        sheet.reset_dimensions()
    return book


def _chosen(sheet: str, titles: list[str], name: str) -> str:
    for title in titles:
        if title.strip().casefold() == sheet.strip().casefold():
            return title
    raise InputError(f"{name} has no sheet '{excerpt(sheet)}'. {suggest(sheet, titles)}")


def _rows(sheet: Any, data: bytes, name: str) -> dict[int, list[str]]:
    rows = {}
    formulas: dict[int, list[int]] = {}
    size = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        size += len(cells) or 1
        _check_size(size, name)
        if cells:
            rows[number] = [_text(cell) for cell in cells]
        if columns := [i for i, cell in enumerate(cells) if cell.data_type == "f"]:
            formulas[number] = columns
    # openpyxl gives formulas or their results, and a missing result looks like an empty cell.
    if formulas:
        for number, cells in enumerate(_open(data, results=True)[sheet.title].iter_rows(), 1):
            for column in formulas.get(number, ()):
                if cells[column].value is not None or cells[column].data_type == "str":
                    rows[number][column] = _text(cells[column])
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return _unreadable(value if isinstance(value, str) else "=", _NEVER_COMPUTED)
    if cell.data_type == "e":
        return _unreadable(value, f"holds the spreadsheet error {value}.")
    if isinstance(value, date | time | timedelta):
        shown = str(value).removesuffix(" 00:00:00")
        cause = f"is the date or time {shown}. Spreadsheets turn 3/8 into a date: enter it as text."
        return _unreadable(shown, cause)
    if type(value) in (int, float):
        return shown_number(value, cell.number_format or "General")
    return plain_cell(str(value))


def _unreadable(text: str, cause: str) -> Unreadable:
    cell = Unreadable(text)
    cell.cause = cause
    return cell


def _repeat_merged_cells(sheet: Any, rows: dict[int, list[str]], name: str) -> None:
    from openpyxl.utils import range_boundaries

    # openpyxl lists merged ranges only in the mode that first builds every cell of them.
    with sheet._get_source() as source:
        ranges = _MERGED_RANGE.findall(source.read())
    size = 0
    for merged in ranges:
        left, top, right, bottom = range_boundaries(merged.decode())
        size += right * max(1, bottom - top + 1)
        _check_size(size, name)
        corner = rows.get(top, [])[left - 1 : left]
        for number in range(top, bottom + 1):
            if corner and (cells := rows.get(number)):
                cells.extend([""] * (right - len(cells)))
                cells[left - 1 : right] = corner * (right - left + 1)


def _check_size(cells: int, name: str) -> None:
    if cells > MAX_CELLS:
        raise LimitError(f"{name} has a sheet past the limit of {MAX_CELLS:,} cells.")
