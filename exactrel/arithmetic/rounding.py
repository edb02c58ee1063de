"""Correctly rounded decimal text for exact numbers of any size."""

from fractions import Fraction
from typing import Literal

from flint import fmpz

Direction = Literal["nearest", "down", "up"]

DEFAULT_DIGITS = 20
MAX_DIGITS = 100_000


def decimal_text(value: Fraction | int, digits: int, direction: Direction = "nearest") -> str:
    """`value` to that many significant digits; fewer only if those are all that it has."""
    if value == 0:
        return "0"
    if value < 0:
        mirrored: dict[Direction, Direction] = {"nearest": "nearest", "down": "up", "up": "down"}
        return "-" + decimal_text(-value, digits, mirrored[direction])
    exponent = leading_exponent(value)
    top, bottom = _scaled(value, digits - 1 - exponent)
    kept, rest = divmod(top, bottom)
    if direction == "nearest":
        kept += int(2 * rest > bottom or (2 * rest == bottom and kept % 2 == 1))
    elif direction == "up":
        kept += int(rest > 0)
    figures = str(kept)
    if len(figures) > digits:
        figures, exponent = figures[:digits], exponent + 1
    return _place_point(figures if rest else figures.rstrip("0"), exponent, digits)


def leading_exponent(value: Fraction | int) -> int:
    """The e with 10^e <= value < 10^(e+1), for a positive value."""
    bits = value.numerator.bit_length() - value.denominator.bit_length()
    exponent = bits * 301029995664 // 10**12 + 1
    while True:
        top, bottom = _scaled(value, -exponent)
        if top >= bottom:
            return exponent
        exponent -= 1


def _scaled(value: Fraction | int, power: int) -> tuple[fmpz, fmpz]:
    top, bottom = fmpz(value.numerator), fmpz(value.denominator)
    scale = fmpz(10) ** abs(power)
    return (top * scale, bottom) if power >= 0 else (top, bottom * scale)


def _place_point(figures: str, exponent: int, digits: int) -> str:
    if -5 <= exponent < 0:
        return "0." + "0" * (-exponent - 1) + figures
    if 0 <= exponent < digits:
        whole, places = figures[: exponent + 1].ljust(exponent + 1, "0"), figures[exponent + 1 :]
        return f"{whole}.{places}" if places else whole
    return f"{figures[0]}{'.' if figures[1:] else ''}{figures[1:]}e{exponent:+03d}"
