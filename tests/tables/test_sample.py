from fractions import Fraction

import pytest

from exactrel.support.errors import InputError
from exactrel.tables.reading import read_sample

VALUES = [Fraction("1.5"), Fraction("2.25"), Fraction(3)]


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n2.25\n3\n",
        "x1\n1.5\n\n2.25\n3",
        "Strength in MPa, batch 2\nstrength\n1.5\n2.25\n3\nMeasured in May",
        "Table 2.1\n1.5\n2.25\n3",
        "```\n1.5\n2.25\n3\n```",
        "Table 1\n1.5\n2.25\n3",
        "strength\n1,5\n2,25\n3",
        "1.5, 2.25, 3",
        "1.5,2.25,3",
        "1.5 2.25 3",
        "1,5;2,25;3",
        "1,5 2,25 3",
        "| x |\n|---|\n| 1.5 |\n| 2.25 |\n| 3 |",
    ],
)
def test_a_column_or_a_line_gives_its_values(saved, text):
    assert read_sample(saved(text))[0] == VALUES


def test_the_header_gets_a_note(saved):
    notes = read_sample(saved("x\n1\n2"))[1]
    assert notes == ("data.csv, line 1 was not read as data (a heading): 'x'.",)


def test_a_named_column_may_be_shorter_than_the_others(saved):
    values, notes = read_sample(saved("stress,strength\n1,1.5\n2,2.25\n3,3\n4,"), "Strength")
    assert values == VALUES
    assert notes == ("data.csv, line 5, column strength is blank, so it gave no observation.",)


def test_the_user_settles_a_headless_decimal_comma(saved):
    assert read_sample(saved("1,5\n2,25\n3,0"), decimal=",")[0] == VALUES


@pytest.mark.parametrize(
    "first", ["1.2.3", "1.5x", "O.5", "l.5", "NaN", "n/a", ">100", "x1.5", "about 1.5", "12 hours"]
)
def test_a_malformed_first_value_is_not_a_header(saved, first):
    with pytest.raises(InputError, match=r"line 1.*not a number"):
        read_sample(saved(f"{first}\n2\n3"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("strength\n", "no observations"),
        ("a,b\n1,2\n3,4", "FILE:COLUMN. It has: a, b"),
        ("a,b\n1.5,2.5", "FILE:COLUMN"),
        ("a,b\n1,2", "FILE:COLUMN"),
        ("unit,x\nA,1.5\nB,2.5", "FILE:COLUMN"),
        ("1.5 2\n3 4", "FILE:COLUMN"),
        ("1,5\n2,5", "line 1 is '1,5'.*--decimal"),
        ("x\n1\nbroke\n3", "line 3, column x is 'broke'"),
    ],
)
def test_unusable_samples_are_refused_with_the_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_sample(saved(text))
