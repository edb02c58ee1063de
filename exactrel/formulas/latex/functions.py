"""The functions that need no declaration: min, exp, Γ, δ, steps, indicators and Cₙᵏ."""

from dataclasses import replace

from exactrel.formulas.building import call, combined
from exactrel.formulas.builtins import BUILTINS
from exactrel.formulas.latex.binomials import scripted
from exactrel.formulas.latex.conditions import condition, indicator, is_condition
from exactrel.formulas.latex.context import Context
from exactrel.formulas.latex.scripts import Scripts
from exactrel.formulas.latex.spelling import OPERATORS
from exactrel.formulas.latex.tokens import Cursor, Token, holds, split, texts, unwrapped
from exactrel.formulas.tree import Node, number

BRACKETS = ("(", "[", r"\{")

NAMED = {name: name for name in BUILTINS if name not in ("beta", "gamma", "And", "Or", "Eq", "Ne")}
NAMED |= {"min": "Min", "max": "Max", "ln": "log", "abs": "Abs", "ceil": "ceiling", "Beta": "beta"}

_BY_LETTER = {("Gamma", 1): "gamma", ("gamma", 2): "lowergamma", ("C", 2): "binomial"}
_BY_LETTER |= {("B", 2): "beta"}
_BY_LETTER |= {("delta", 1): "KroneckerDelta", ("delta", 2): "KroneckerDelta"}
_BY_LETTER |= {("u", 1): "Heaviside", ("Theta", 1): "Heaviside", ("beta", 2): "beta"}
_INDICATORS = ("I", "chi", r"\indicator", "1")


def standard(context: Context, cursor: Cursor, head: Token, scripts: Scripts) -> Node | None:
    """None if it is none of them. A superscript that it uses is taken out of `scripts`."""
    below, group = scripts.below, cursor.peek()
    if scripts.primes:
        return None
    if head.text in _INDICATORS:
        if below is not None and is_condition(below):
            return indicator(condition(context, below, head))
        if below and texts(below) in (["("], ["["], [r"\{"]) and group.text == "(":
            member = [*cursor.pop().inner, replace(head, text=r"\in", kind="sign"), *below]
            return indicator(condition(context, member, head))
        if below is None and group.text in (*BRACKETS, "{") and is_condition(group.inner):
            return indicator(condition(context, cursor.pop().inner, head))
    if head.text == "delta" and below is not None:
        indexes = split(below, (",",)) if holds(below, ",") else [[each] for each in below]
        if len(indexes) == 2:
            return call("KroneckerDelta", *(context.expression(each, head) for each in indexes))
    if head.text == "C" and below is not None and (above := scripts.above) is not None:
        scripts.above = None
        low, high = (context.expression(each, head) for each in (below, above))
        return scripted(context, head, low, high, scripts.is_below_first)
    if head.text in NAMED:
        return _named(context, cursor, head, scripts)
    count = len(split(group.inner, (",",))) if group.text in BRACKETS else 0
    if below is None and (head.text, count) == ("Phi", 1):
        law = call("normal", number(0), number(1))
        return context.call("cdf", head, law, *arguments_in(context, cursor.pop()))
    if below is None and (name := _BY_LETTER.get((head.text, count))):
        return context.call(name, head, *arguments_in(context, cursor.pop()))
    return None


def arguments_in(context: Context, group: Token) -> list[Node]:
    context.check_closed(group)
    return context.listed(group.inner, group)


def _named(context: Context, cursor: Cursor, head: Token, scripts: Scripts) -> Node:
    name, group = NAMED[head.text], unwrapped([cursor.peek()])
    if scripts.below is not None and head.text != "log":
        raise context.error(head, f"{head.text} over an index is not read. List its arguments.")
    if len(group) == 1 and group[0].text in BRACKETS:
        cursor.pop()
        arguments = arguments_in(context, group[0])
    elif name in ("log", "exp"):
        arguments = [operand(context, cursor, head)]
    else:
        raise context.error(head, f"{head.text} needs its arguments in brackets.")
    node = context.call(name, head, *arguments)
    if scripts.below is None:
        return node
    base = call("log", context.expression(scripts.below, head))
    return combined("multiply", [node, Node("invert", "", (base,))])


def operand(context: Context, cursor: Cursor, head: Token) -> Node:
    """Of ln or d/dx. Without brackets it is one factor, and nothing may leave that in doubt."""
    is_bracketed = cursor.peek().text in BRACKETS
    node, after = context.factor(cursor), cursor.peek()
    ends = cursor.is_done or after.text in (*OPERATORS[:-1], *NAMED)
    if not ends and not is_bracketed:
        raise context.error(after, "is this still part of the argument? Put that in brackets.")
    return node
