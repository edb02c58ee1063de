import io
import zipfile
from datetime import date
from fractions import Fraction

import openpyxl
import pytest

from exactrel.support.errors import InputError, LimitError
from exactrel.tables.formats import workbook
from exactrel.tables.reading import read_sample, read_table


def book_of(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def packed(book, old=b"", new=b""):
    """The workbook's bytes, with a change to its XML that openpyxl itself would not make."""
    original, edited = io.BytesIO(), io.BytesIO()
    book.save(original)
    with zipfile.ZipFile(original) as source, zipfile.ZipFile(edited, "w") as target:
        for part in source.namelist():
            target.writestr(part, source.read(part).replace(old, new), zipfile.ZIP_DEFLATED)
    return edited.getvalue()


@pytest.fixture
def read(saved):
    def read_book(book, *edit, **options):
        return read_table(saved(packed(book, *edit), "data.xlsx"), ["k", "R"], **options)

    return read_book


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (0.99, "0.0000", "0.9900"),
        (0.125, "0.00", "0.13"),
        (0.1 + 0.2, "General", "0.3"),
        (100, "General", "100"),
        (0.5, "0.00##", "0.50"),
        (0.968151, "0.0000%", "96.8151%"),
        (96.8, '0.00"%"', "96.80%"),
        (2e-5, "0.0E+00", "2.0e-05"),
        (0.375, "# ?/?", "3/8"),
        (0.375, "?/16", "3/8"),
        (-1234.5, '#,##0.00 "h";[Red]\\(#,##0.00\\)', "-1234.50"),
        ("0,9900", "@", "0.9900"),
    ],
)
def test_digits_come_from_the_number_format(read, value, number_format, shown):
    book = book_of(["k", "R"], [3, value])
    book.active["B2"].number_format = number_format
    assert read(book).rows[0].cells == ("3", shown)


def test_a_parameter_keeps_the_digits_that_its_format_hides(read):
    book = book_of(["k", "R"], [0.875, 0.875])
    book.active["A2"].number_format = book.active["B2"].number_format = "0.00"
    table = read(book)
    assert table.parameter(table.rows[0], 0) == Fraction("0.875")
    assert table.printed(table.rows[0], 1).value == Fraction("0.88")


def test_a_stored_number_is_never_taken_for_thousands(read):
    assert read(book_of(["k", "R"], [1.234, "0,5"]), decimal=",").rows[0].cells == ("1.234", "0.5")


def test_merged_cells_repeat_their_value(read):
    book = book_of([None, "Table 2"], [None, "k", "R"], [None, 3, 0.9], [None, None, 0.8])
    book.active.merge_cells("B1:C1")
    book.active.merge_cells("B3:B4")
    table = read(book)
    assert [row.cells for row in table.rows] == [("3", "0.9"), ("3", "0.8")]
    assert table.notes == ("data.xlsx, row 1 was not read as data (above the header): 'Table 2'.",)


def test_a_formula_gives_its_saved_result(read):
    table = read(book_of(["k", "R"], [3, "=1/4"]), b"<v />", b"<v>0.25</v>")
    assert table.rows[0].cells == ("3", "0.25")


@pytest.mark.parametrize(
    ("value", "cause"),
    [("=1/4", "no saved result"), (date(2024, 3, 8), "date"), ("#DIV/0!", "spreadsheet error")],
)
def test_cells_without_a_number_say_why(read, value, cause):
    table = read(book_of(["k", "R"], [3, value]))
    with pytest.raises(InputError, match=f"row 2, column R .*{cause}"):
        table.printed(table.rows[0], 1)


def test_the_first_sheet_with_the_columns_is_read_unless_one_is_named(read):
    book = book_of(["About this file"])
    for title, k in (("Small", 3), ("Large", 30)):
        sheet = book.create_sheet(title)
        sheet.append(["k", "R"])
        sheet.append([k, 0.5])
    table = read(book)
    assert table.rows[0].cells == ("3", "0.5")
    assert "sheet 'Large' was not read" in table.notes[1]
    assert read(book, sheet="large").rows[0].cells == ("30", "0.5")
    with pytest.raises(InputError, match="Did you mean Large"):
        read(book, sheet="Larg")


def test_a_wrong_declared_size_loses_no_row(read):
    assert len(read(book_of(["k", "R"], [3, 1], [4, 1]), b"A1:B3", b"A1:B2").rows) == 2


def test_a_sample_can_come_from_a_workbook(saved):
    values, _ = read_sample(saved(packed(book_of(["x"], [0.1], [2])), "data.xlsx"))
    assert values == [Fraction(1, 10), 2]


def test_a_damaged_workbook_is_refused(read, saved):
    book = book_of(["k", "R"], [3, 0.9])
    with pytest.raises(InputError, match="damaged"):
        read(book, b"</sheetData>", b"<")
    with pytest.raises(InputError, match="damaged"):
        read_table(saved(packed(book)[:500]), ["k"])


def test_a_workbook_that_unpacks_too_large_is_refused(read, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(LimitError, match="unpacks to more than the limit of 1 MB"):
        read(book_of(["k", "R"]), b"</sheetData>", b" " * 2_000_000 + b"</sheetData>")


def test_a_vast_merged_range_is_refused(read):
    book = book_of(["k", "R"], [3, 0.9])
    book.active.merge_cells("C1:D2")
    with pytest.raises(LimitError, match="cells"):
        read(book, b"C1:D2", b"C1:XFD1048576")
