"""Sorts the lines around a header into rows of data and notes."""

import re
from collections.abc import Collection, Sequence

from exactrel.support.errors import InputError, counted
from exactrel.tables.cells import DASHES, is_data, is_number
from exactrel.tables.formats.aligned import restore_blanks
from exactrel.tables.grid import OUTSIDE, Grid, Line
from exactrel.tables.header import Header, names_in
from exactrel.tables.names import folded
from exactrel.tables.table import Row

_REMARK = re.compile(r"#(?: |$)|(?:notes?|sources?):|```|[*†‡](?: |$)", re.IGNORECASE)
_SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)


def aside(line: Line) -> str:
    """What the line is, if its first cell says that it is not data."""
    first = line.filled[0]
    if _REMARK.match(first):
        return "a note"
    return "a summary" if _SUMMARY.fullmatch(first) else ""


def sort_lines(
    grid: Grid, header: Header, asked: Sequence[str], needed: Collection[int]
) -> tuple[list[Row], list[str]]:
    """A row that is only partly numbers is kept, so that reading its cells names the fault."""
    notes = [grid.skipped(line, "above the header") for line in grid.lines[: header.start]]
    body = restore_blanks(header.line, grid.lines[header.end :])
    shape = _Shape(grid, header.line, body, needed)
    blocks = {header.line.block}
    rows: list[Row] = []
    stray_heading = None
    for line in body:
        if line.block != OUTSIDE and shape.repeats_header(line):
            blocks.add(line.block)
            reason, stray_heading = "the header again", None
        elif line.block not in blocks:
            reason = "outside the table"
        elif not rows and _is_units(line):
            reason = "units"
        elif not (reason := aside(line)) and shape.is_text(line):
            reason = "text"
            reordered = len(header.found) > 1 and names_in(line.cells, asked) >= header.found
            if rows and (reordered or shape.could_be_header(line)):
                stray_heading = line
        if reason:
            notes.append(grid.skipped(line, reason))
        elif stray_heading:
            raise InputError(
                f"{grid.where(stray_heading)} has text where numbers belong: "
                f"'{stray_heading.text}'. If a second table starts there, give it its own file."
            )
        else:
            rows.append(Row(line.number, shape.fitted(line)))
    return rows, notes


def _is_units(line: Line) -> bool:
    """Under a header, a dash among units marks a column that has none."""
    values = set(filter(is_data, line.cells))
    return bool(values) and values <= DASHES


class _Shape:
    """What the rows under one header look like."""

    def __init__(self, grid: Grid, header: Line, body: list[Line], needed: Collection[int]) -> None:
        self.grid = grid
        self.headings = [folded(cell) for cell in header.filled]
        self.named_width = max(i for i, cell in enumerate(header.cells) if cell) + 1
        self.width = len(header.cells)
        if grid.is_sheet:
            self.width = max(len(line.cells) for line in (header, *body))
        full = [line.cells for line in body if len(line.cells) >= self.named_width]
        self.numeric = {
            column
            for column in range(self.named_width)
            if column in needed
            or 2 * sum(is_data(cells[column]) for cells in full[:100]) > len(full[:100])
        }

    def repeats_header(self, line: Line) -> bool:
        filled = line.filled
        if len(filled) != len(self.headings) or all(map(is_number, filled)):
            return False
        return all(folded(cell) == h for cell, h in zip(filled, self.headings, strict=True))

    def is_text(self, line: Line) -> bool:
        filled = line.filled
        if is_data(filled[0]):
            return False
        values = sum(map(is_data, filled))
        if not values:
            return True
        # A sentence with a number in it, cut up at its commas or spaces.
        fits = self.grid.is_sheet or self.named_width <= len(line.cells) <= self.width
        return not fits and (0 in self.numeric or len(filled) - values > self.named_width / 2)

    def could_be_header(self, line: Line) -> bool:
        fills_numbers = all(line.cells[i : i + 1] > ("",) for i in self.numeric)
        is_one_merged_cell = self.width > 1 and len(set(line.filled)) == 1
        return fills_numbers and len(line.filled) <= self.width and not is_one_merged_cell

    def fitted(self, line: Line) -> tuple[str, ...]:
        """Only blanks and trailing remarks may be missing or extra: else cells have shifted."""
        cells = line.cells
        if not self.grid.is_sheet and not len(cells) == self.width == self.named_width:
            too_long = any(cells[self.width :]) or any(map(is_data, cells[self.named_width :]))
            if too_long or len(cells) <= max(self.numeric, default=0):
                hint = "Mark an empty cell with -."
                if too_long:
                    hint = "Give every column a heading."
                if too_long and self.grid.delimiter == ",":
                    hint = "A cell with a comma in it, such as a decimal comma, needs quotes."
                raise InputError(
                    f"{self.grid.where(line)} has {counted(len(cells), 'cell')}, but the header "
                    f"has {self.named_width}: '{line.text}'. {hint}"
                )
        return cells[: self.width] + ("",) * (self.width - len(cells))
