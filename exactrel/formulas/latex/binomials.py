"""The many ways to write a binomial coefficient."""

from itertools import pairwise

from exactrel.formulas.building import call, combined, minus, names_in
from exactrel.formulas.latex.context import Context
from exactrel.formulas.latex.nesting import is_table
from exactrel.formulas.latex.sampling import agree
from exactrel.formulas.latex.scripts import read_scripts
from exactrel.formulas.latex.spelling import MATRICES, NEW_LINE, OPERATORS, QUAD
from exactrel.formulas.latex.tokens import Cursor, Token, Tokens, holds, split, texts, unwrapped
from exactrel.formulas.tree import Node


def binomial(context: Context, top: Tokens, bottom: Tokens, at: Token) -> Node:
    total, parts = context.expression(top, at), context.listed(bottom, at)
    if not parts[1:]:
        return context.call("binomial", at, total, *parts)
    taken = combined("add", parts)
    rest = [] if agree(total, taken) else [minus(total, taken)]
    return context.call("multinomial", at, *parts, *rest)


def prescripted(context: Context, cursor: Cursor) -> Node:
    """Of {}^nC_k and {}_nC_k."""
    first = cursor.take(r"\empty") or cursor.peek()
    before = read_scripts(context, cursor)
    if cursor.take("C") and bool(before.above) != bool(before.below):
        after = read_scripts(context, cursor)
        if after.below and not after.above:
            return binomial(context, before.above or before.below or (), after.below, first)
    raise context.error(first, "this script has nothing to stand on.")


def scripted(context: Context, head: Token, low: Node, high: Node, is_below_first: bool) -> Node:
    """Most authors of C_n^k put the total below. Some put it above, which a sum's limit shows."""
    if (low, high) in context.ordered:
        return call("binomial", high, low)
    has_n = [bool(names_in(each) & {"n", "N"}) for each in (low, high)]
    is_usual = has_n[0] >= has_n[1] if is_below_first else has_n[0] > has_n[1]
    if not is_usual and (high, low) not in context.ordered:
        raise context.error(head, r"authors differ on which of these is chosen. Write \binom.")
    return call("binomial", low, high)


def stacked(context: Context, group: Token) -> Node | None:
    """Of a column of two in round brackets. None if the group holds no column."""
    inner = unwrapped(group.inner)
    if group.text == "(" and texts(inner[::2]) == ["^", "_"] and len(inner) == 4:
        return binomial(context, inner[1:2], inner[3:], group)
    is_matrix = is_table(inner) and inner[0].text in MATRICES
    if not is_matrix and group.text != "{pmatrix}" and not holds(inner, [r"\atop"]):
        return None
    cells = inner[0].inner if is_matrix else inner
    rows = ([t for t in line if t.text != QUAD] for line in split(cells, (NEW_LINE, r"\atop")))
    lines = [line for line in rows if line]
    # An equation editor breaks a long bracket into the rows of an array.
    if is_matrix and all(holds([a[-1], b[0]], OPERATORS) for a, b in pairwise(lines)):
        if group.text == "(" and len(lines) == 2 and lines[1][0].text == "-" and not lines[1][2:]:
            raise context.error(group, r"is this a binomial coefficient? Write \binom.")
        return None
    if len(lines) != 2 or holds(cells, "&") or group.text not in ("(", "{pmatrix}"):
        raise context.error(group, "a matrix is not read, but for a binomial coefficient.")
    return binomial(context, lines[0], lines[1], group)
