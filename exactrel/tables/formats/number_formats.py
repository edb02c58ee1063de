"""The digits that a spreadsheet shows for a number, given the cell's number format."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from exactrel.tables.cells import StoredNumber

# Spreadsheets keep 15 digits. Those after them are noise from binary storage.
_KEPT = Context(prec=15, rounding=ROUND_HALF_UP)
_ROOMY = Context(prec=1000, rounding=ROUND_HALF_UP)
_DECORATION = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_DIGITS = re.compile(
    r"(?=\.?[0#?])(?P<whole>[0#?,]*)(?:\.(?P<places>[0#?]{0,100}))?"
    r"(?P<thousands>,)?(?P<exponent>[eE][-+])?"
)
_FRACTION = re.compile(r"[0#?] ?/ ?(?:(?P<fixed>[1-9]\d{0,8})|(?P<free>[0#?]{1,9}))")


def shown_number(number: int | float, number_format: str) -> StoredNumber:
    stored = _KEPT.normalize(Decimal(repr(number)))
    value = Fraction(stored)
    sections = _DECORATION.sub("", number_format).split(";")
    pattern = sections[1] if stored < 0 and len(sections) > 1 else sections[0]
    if fraction := _FRACTION.search(pattern):
        nearest = _nearest_fraction(value, fraction)
        text = f"{nearest.numerator}/{nearest.denominator}"
        if _KEPT.divide(nearest.numerator, nearest.denominator) == stored:
            value = nearest
    elif "%" in pattern:
        text = _digits(_ROOMY.scaleb(stored, 2), pattern) + "%"
    elif re.search(r'" ?%"|\\%', number_format):
        text, value = _digits(stored, pattern) + "%", value / 100
    else:
        text = _digits(stored, pattern)
    cell = StoredNumber(text)
    cell.value = value
    return cell


def _nearest_fraction(value: Fraction, pattern: re.Match[str]) -> Fraction:
    if pattern["fixed"]:
        denominator = int(pattern["fixed"])
        return Fraction(round(value * denominator), denominator)
    return value.limit_denominator(10 ** len(pattern["free"]) - 1)


def _digits(number: Decimal, pattern: str) -> str:
    match = _DIGITS.search(pattern)
    if match is None or match["thousands"] or match["whole"].endswith(","):
        return f"{number:f}" if -10 < number.adjusted() < 21 else f"{number:e}"
    places = match["places"] or ""
    if not match["exponent"]:
        return _fixed(number, places)
    step = max(1, len(match["whole"]))
    exponent = number.adjusted() // step * step
    return f"{_fixed(_ROOMY.scaleb(number, -exponent), places)}e{exponent:+03}"


def _fixed(number: Decimal, places: str) -> str:
    rounded = _ROOMY.quantize(number, Decimal(f"1e-{len(places)}"))
    whole, _, digits = f"{rounded:f}".partition(".")
    digits = digits.rstrip("0").ljust(len(places.rstrip("#?")), "0")
    return f"{whole}.{digits}" if digits else whole
