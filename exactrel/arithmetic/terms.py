"""Writes a sum of monomials as text or LaTeX."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from exactrel.arithmetic.rational import fraction_text, integer_text

Term = tuple[Sequence[int], int | Fraction]


def sum_text(terms: Iterable[Term], variables: Sequence[str]) -> str:
    """In the syntax of Python, SymPy and claim files."""
    return _joined(
        (
            coefficient,
            fraction_text(max(coefficient, -coefficient)),
            [v if e == 1 else f"{v}**{e}" for v, e in zip(variables, exponents, strict=True) if e],
            "*",
        )
        for exponents, coefficient in terms
    )


def sum_latex(terms: Iterable[Term], variables: Sequence[str]) -> str:
    names = [re.sub(r"(\d+)$", r"_{\1}", variable) for variable in variables]
    return _joined(
        (
            coefficient,
            _fraction_latex(max(coefficient, -coefficient)),
            [v if e == 1 else f"{v}^{{{e}}}" for v, e in zip(names, exponents, strict=True) if e],
            " ",
        )
        for exponents, coefficient in terms
    )


def _fraction_latex(value: int | Fraction) -> str:
    top, bottom = integer_text(value.numerator), integer_text(value.denominator)
    return top if bottom == "1" else rf"\frac{{{top}}}{{{bottom}}}"


def _joined(terms: Iterable[tuple[int | Fraction, str, list[str], str]]) -> str:
    pieces = []
    for coefficient, size, powers, times in terms:
        factors = powers if size == "1" and powers else [size, *powers]
        pieces.append((" - " if coefficient < 0 else " + ") + times.join(factors))
    text = "".join(pieces)
    return "0" if not text else text[3:] if text[1] == "+" else "-" + text[3:]
