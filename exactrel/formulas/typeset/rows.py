"""Joins rows of boxes, keeping track of where a line may end."""

from collections.abc import Iterable
from dataclasses import replace

from exactrel.formulas.typeset.boxes import (
    Atom,
    Box,
    Bracket,
    Break,
    Marked,
    Row,
    Scripts,
    bracket_size,
)

COMMA: Row = (Atom("punctuation", ","), Break())


def deeper(row: Row, levels: int = 1) -> Row:
    return tuple(replace(b, depth=b.depth + levels) if isinstance(b, Break) else b for b in row)


def joined(rows: Iterable[Row], between: Row = COMMA) -> Row:
    boxes = [box for row in rows for box in (*between, *deeper(row))]
    return tuple(boxes[len(between) :])


def bracketed(row: Row, pair: str = "()") -> Row:
    size = bracket_size(row)
    return (Bracket(pair[0], True, size), *deeper(row, 2), Bracket(pair[1], False, size))


def raised(base: Row, exponent: Row) -> Row:
    return (*base[:-1], _raised(base[-1], unbroken(exponent)))


def _raised(base: Box, exponent: Row) -> Box:
    if isinstance(base, Scripts) and not base.above:
        return replace(base, above=exponent)
    return Scripts(base, above=exponent)


def marked(row: Row) -> Row:
    return tuple(box if isinstance(box, Break | Marked) else Marked((box,)) for box in row)


def unbroken(row: Row) -> Row:
    """As one line, in which neighbouring marks are one."""
    boxes: list[Box] = []
    for box in row:
        if isinstance(box, Marked) and boxes and isinstance(boxes[-1], Marked):
            boxes[-1] = Marked(boxes[-1].inside + box.inside)
        elif not isinstance(box, Break):
            boxes.append(box)
    return tuple(boxes)


def script(row: Row) -> Row:
    """Fit for an exponent or a limit, where enlarged brackets would be far too large."""

    def small(box: Box) -> Box:
        match box:
            case Bracket():
                return replace(box, size=0)
            case Marked(inside):
                return Marked(script(inside))
            case Scripts(base):
                return replace(box, base=small(base))
        return box

    return tuple(map(small, unbroken(row)))
