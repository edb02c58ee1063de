"""Integrals, derivatives and the coefficient of a power."""

from exactrel.formulas.building import call, combined, names_in, row
from exactrel.formulas.chances import complement_of
from exactrel.formulas.latex.context import Context
from exactrel.formulas.latex.functions import operand
from exactrel.formulas.latex.names import read_symbol
from exactrel.formulas.latex.scripts import read_scripts, spelt
from exactrel.formulas.latex.spelling import QUAD, TIMES
from exactrel.formulas.latex.sums import variable_in
from exactrel.formulas.latex.tokens import Cursor, Token, Tokens, texts
from exactrel.formulas.tree import Node, name, number

_DIFFERENTIALS = ("d", r"\partial")
_ORDERS = {"1": 1, "2": 2, "3": 3, "4": 4}


def integral(context: Context, cursor: Cursor) -> Node:
    sign = cursor.pop()
    scripts = read_scripts(context, cursor)
    if not scripts.below or not scripts.above:
        raise context.error(sign, "this integral needs both of its limits.")
    low, high = (context.expression(each, sign) for each in (scripts.below, scripts.above))
    start, end = cursor.position, _differential(context, cursor, sign)
    inside = list(cursor.tokens[start:end])
    while inside and inside[-1].text in (TIMES, QUAD):
        del inside[-1]
    cursor.position = end + 1
    if cursor.peek().is_name:
        read_symbol(context, cursor)
    variable = variable_in(context, cursor.tokens[end + 1 : cursor.position])
    measure: list[Node] = []
    if cursor.peek().text == "(" and (not variable or context.vocabulary.functions.get(variable)):
        cursor.pop()
        variable, measure = _stieltjes(context, cursor.tokens[end + 1 : cursor.position], sign)
    if variable is None:
        raise context.error(cursor.last, "expected the variable of integration.")
    with context.binding(variable):
        if not inside and cursor.peek().text not in ("", "+", "-"):
            factors = [context.product(cursor)]
        else:
            factors = [context.expression(inside, sign) if inside else number(1)]
    body = combined("multiply", factors + measure)
    return context.call("Integral", sign, body, row(name(variable), low, high))


def _differential(context: Context, cursor: Cursor, sign: Token) -> int:
    """Where the d of this integral's dx is."""
    depth, found = 0, []
    for place in range(cursor.position, len(cursor.tokens) - 1):
        before, token, after = cursor.tokens[place - 1 : place + 2]
        depth += token.text == r"\int"
        if token.text == "d" and before.text not in "^_" and (after.is_name or after.text == "("):
            found += [place] * (not depth)
            depth = max(depth - 1, 0)
    if not found:
        raise context.error(sign, "this integral has no dx.")
    if found[1:] and context.lookup("d", sign):
        raise context.error(sign, "d is a variable too, so the dx is in doubt. Rename it.")
    return found[0]


def _stieltjes(context: Context, tokens: Tokens, sign: Token) -> tuple[str, list[Node]]:
    """Of dG(x), or d(1 - e^{-x})."""
    node, found = context.discovering(lambda: context.expression(tokens, sign), 1, sign)
    if not found and node.kind == "call" and node.children[-1].kind == "name":
        found = [node.children[-1].value]
    if not found:
        raise context.error(tokens[0], "which is the variable of integration? Write it as dx.")
    return found[0], [call("diff", node, name(found[0]))]


def derivative(context: Context, cursor: Cursor, top: Tokens, bottom: Tokens) -> Node | None:
    """Of d/dx and dy/dx. None for any other fraction."""
    if not top or not bottom[1:] or not top[0].text == bottom[0].text in _DIFFERENTIALS:
        return None
    if top[0].text == "d" and context.lookup("d", top[0]):
        return None
    above, below = Cursor(top, 1), Cursor(bottom, 1)
    order = spelt(read_scripts(context, above).above or ()) or "1"
    symbol = read_symbol(context, below)
    is_matched = (spelt(symbol.scripts.above or ()) or "1") == order and order in _ORDERS
    if not below.is_done or not is_matched:
        raise context.error(top[0], "this derivative is not read. Write one d/dx for each.")
    end = texts(bottom).index("^") if order != "1" else len(bottom)
    variable = context.expression(bottom[1:end], bottom[0])
    if variable.kind != "name":
        raise context.error(bottom[1], "expected a variable here.")
    if above.is_done:
        node = operand(context, cursor, top[0])
    else:
        node = context.expression(above.rest, top[0])
        is_constant = node.kind == "name" and node.value not in context.vocabulary.functions
        if is_constant and variable.value not in (node.value, complement_of(node.value)):
            raise context.error(top[0], f"{node.value} is not declared to depend on anything.")
    for _ in range(_ORDERS[order]):
        node = context.call("diff", top[0], node, variable)
    return node


def coefficient(context: Context, cursor: Cursor, group: Token) -> Node | None:
    """Of [z^n] f, where the brackets could serve no other end."""
    inner = group.inner
    if len(inner) != 3 or inner[0].kind != "letter" or inner[1].text != "^":
        return None
    variable = context.lookup(inner[0].text, inner[0]) or inner[0].text
    is_free = not context.lookup(variable, inner[0]) or variable in ("z", "x", "s", "t")
    if not is_free or variable == "e" or cursor.peek().text in ("", "+", "-", "^", "/"):
        return None
    power = context.expression(inner[2:], group)
    cursor.take(TIMES)
    with context.binding(variable):
        body = context.product(cursor)
    if variable not in names_in(body):
        raise context.error(group, f"is this a coefficient? What follows has no {variable}.")
    return context.call("coefficient", group, body, name(variable), power)
