"""Sums and products: their indexes, and their limits from whatever stands under the sign."""

import math
from collections.abc import Iterator
from fractions import Fraction

from exactrel.formulas.building import (
    INFINITY,
    call,
    combined,
    names_in,
    only_if,
    parts_of,
    plus,
    row,
)
from exactrel.formulas.latex.conditions import condition, is_condition
from exactrel.formulas.latex.context import Context
from exactrel.formulas.latex.names import read_symbol
from exactrel.formulas.latex.sampling import sample
from exactrel.formulas.latex.scripts import read_scripts
from exactrel.formulas.latex.spelling import DOTS, LAYOUTS, NEW_LINE, RELATIONS
from exactrel.formulas.latex.tokens import Cursor, Token, Tokens, holds, split, texts, unwrapped
from exactrel.formulas.tree import Node, name, negated, number, whole_value

HEADS = {r"\sum": "Sum", r"\prod": "Product", r"\coprod": "Product"}

_MOST_INDEXES = 6
_UNSTATED = Node("constant", "unstated")
_FLIPPED = {">": "<", ">=": "<="}
_FROM, _TO = "<= from", "<= to"
"""The limits of _{j=a}^{b}, in which a j is not the index but an outer name."""


def repeated(context: Context, cursor: Cursor) -> Node:
    """A sum takes in the rest of its term, up to the next + or -."""
    sign = cursor.pop()
    scripts = read_scripts(context, cursor)
    lines = _lines(scripts.below or ())
    if not any(map(is_condition, lines)):
        if scripts.above and len(lines) == 1 and sign.text == r"\sum":
            return _unnamed(context, cursor, sign, lines[0], scripts.above)
        if scripts.above or sign.text != r"\sum":
            raise context.error(sign, "this needs its index and both limits, as in _{j=0}^{n}.")
        return _unlimited(context, cursor, sign, lines)
    indexes, tests = _conditions(context, lines, sign, scripts.above)
    outer = context.ordered
    context.ordered = [*outer, *(t.children for t in tests if t.value in ("<", "<=", _FROM, _TO))]
    beyond: list[Node] = []
    try:
        with context.binding(*indexes):
            if sign.text == r"\sum":
                body = context.product(cursor)
            else:
                body, beyond = _multiplicand(context, cursor, indexes)
    finally:
        context.ordered = outer
    context.past_indexes.update(indexes)
    if sign.text == r"\coprod":
        body = _complement(body)
    limits = [_limits(context, indexes, place, tests, sign) for place in range(len(indexes))]
    for place, index in enumerate(indexes):
        _, low, high = limits[place].children
        if low not in (_UNSTATED, negated(INFINITY)):
            continue
        first = _first_term(body, index, is_certain=True) if sign.text == r"\sum" else None
        if first is not None:
            limits[place] = row(name(index), number(first), high)
        elif low == _UNSTATED:
            raise context.error(sign, f"this has no lower limit for {index}.")
    if others := [test for test in tests if not _bound(test, indexes)]:
        body = only_if(body, combined("logic", others, "&"), int(sign.text != r"\sum"))
    for each in reversed(limits):
        body = context.call(HEADS[sign.text], sign, body, each)
    return combined("multiply", [_complement(body) if sign.text == r"\coprod" else body, *beyond])


def _complement(node: Node) -> Node:
    return combined("add", [number(1), Node("negate", "", (node,))])


def _multiplicand(context: Context, cursor: Cursor, indexes: list[str]) -> tuple[Node, list[Node]]:
    """A product's term, and what follows it. Unlike a sum's, it matters where the term ends."""
    first, factors = cursor.peek(), context.factors(cursor)
    reach = max((i + 1 for i, each in enumerate(factors) if _uses(each, indexes)), default=0)
    ends = (i for i, each in enumerate(factors) if i >= max(reach, 1) and _is_repeated(each))
    end = next(ends, len(factors))
    if 0 < reach < end:
        advice = "Put brackets round the product, or round its term."
        raise factors[reach].error(f"is this inside the product, or after it? {advice}")
    body = combined("multiply", factors[:end])
    return body if factors[end:] else context.placed(body, first, cursor.last), factors[end:]


def _is_repeated(node: Node) -> bool:
    if node.kind in ("invert", "multiply"):
        return _is_repeated(node.children[0])
    return node.kind == "call" and node.value in HEADS.values()


def _uses(node: Node, indexes: list[str]) -> bool:
    if node.kind == "call" and node.value in HEADS.values() and node.children[-1].kind == "tuple":
        own, *ends = node.children[-1].children
        others = [each for each in indexes if each != own.value]
        return _uses(node.children[0], others) or any(_uses(each, indexes) for each in ends)
    is_index = node.kind == "name" and node.value in indexes
    return is_index or any(_uses(each, indexes) for each in node.children)


def _lines(below: Tokens) -> list[Tokens]:
    below = unwrapped(below)
    if texts(below) == [r"\substack", "{"] or (len(below) == 1 and below[0].text in LAYOUTS):
        below = below[-1].inner
    return [unwrapped(line) for line in split(below, (NEW_LINE, r"\atop", ":")) if line]


def variable_in(context: Context, tokens: Tokens) -> str | None:
    """The name that these tokens spell, if they are one symbol."""
    cursor = Cursor(unwrapped(tokens))
    if not cursor.peek().is_name:
        return None
    symbol = read_symbol(context, cursor)
    if not cursor.is_done or symbol.scripts.above or symbol.whole is None:
        return None
    return context.lookup(symbol.whole, symbol.head) or symbol.whole


def _conditions(
    context: Context, lines: list[Tokens], sign: Token, above: Tokens | None
) -> tuple[list[str], list[Node]]:
    """The indexes, outermost first, and all that is asked of them."""
    first, *more = _clauses(lines[0])
    lines = [first, *more, *lines[1:]] if holds(first, "=") else lines
    sides = split(lines[0], RELATIONS)
    subjects = [variable_in(context, each) for each in split(sides[len(sides) == 3], (",",))]
    stated = [each for each in subjects if each] if all(subjects) else []
    starts = (
        bool(stated) and len(sides) == 2 and holds(lines[0], "=") and not holds(sides[1], [DOTS])
    )
    tests: list[Node] = []
    if starts:
        ends = split(sides[1], (",",))
        if not above and len(ends) == 2 and any(token.is_name for token in ends[1]):
            sides[1], above = ends  # j = 1, n
        if not above:
            raise context.error(sign, "this has no upper limit.")
        low = context.expression(sides[1], sign)
        tests += [Node("compare", _FROM, (low, name(index))) for index in stated]
        lines = lines[1:]
    elif index := variable_in(context, lines[0]):
        stated, lines = [index], lines[1:]

    def read() -> list[Node]:
        return [part for line in lines for part in _links(condition(context, line, sign))]

    with context.binding(*stated * starts):
        more_tests, found = context.discovering(read, 0 if starts else _MOST_INDEXES, sign)
    indexes = stated if starts else found or stated
    if not indexes:
        raise context.error(sign, "which is the index? Write it as in _{j=0}^{n}.")
    if above:
        *restated, end = split(above, ("=",))
        if restated and [variable_in(context, each) for each in restated] != indexes:
            raise context.error(above[0], "this upper limit is of another index.")
        outer, context.is_in_limit = context.is_in_limit, True
        try:
            high = context.expression(end, sign)
        finally:
            context.is_in_limit = outer
        tests += [Node("compare", _TO, (name(index), high)) for index in indexes]
    return indexes, tests + more_tests


def _clauses(line: Tokens) -> list[Tokens]:
    """Of j = 1, j ≠ k. The commas of i, j = 1 and of j = 1, …, n part nothing."""
    for place, token in enumerate(line):
        if token.text == "," and is_condition(line[:place]) and is_condition(line[place:]):
            return [line] if holds(line, [DOTS]) else [line[:place], line[place + 1 :]]
    return [line]


def _links(test: Node) -> Iterator[Node]:
    """With > turned to <."""
    for link in test.children if (test.kind, test.value) == ("logic", "&") else (test,):
        if link.kind == "compare" and link.value in _FLIPPED:
            yield Node("compare", _FLIPPED[link.value], link.children[::-1])
        else:
            yield link


def _bound(test: Node, indexes: list[str]) -> tuple[str, int] | None:
    """The index that it limits, and the side that the limit is on."""
    if test.value in (_FROM, _TO):
        side = int(test.value == _TO)
        return test.children[1 - side].value, side
    if test.kind != "compare" or test.value not in ("<", "<="):
        return None
    for place in reversed(range(len(indexes))):
        for side in (0, 1):
            is_outer = not names_in(test.children[side]) & {*indexes[place:]}
            if test.children[1 - side] == name(indexes[place]) and is_outer:
                return indexes[place], side
    return None


def _limits(
    context: Context, indexes: list[str], place: int, tests: list[Node], sign: Token
) -> Node:
    index = indexes[place]
    ends: tuple[list[Node], list[Node]] = [], []
    for test in tests:
        if (found := _bound(test, indexes)) and found[0] == index:
            ends[found[1]].append(_whole(test.children[found[1]], found[1], test.value == "<"))
    lows, highs = ends
    totals = [test.children[1] for test in tests if index in _parts(test, indexes)]
    highs = highs or [_whole(each, 1, False) for each in totals or _beyond(index, indexes, tests)]
    low = call("Max", *lows) if lows[1:] else (lows or [number(0) if totals else _UNSTATED])[0]
    high = call("Min", *highs) if highs[1:] else (highs or [INFINITY])[0]
    return row(context.node("name", index, (), sign), low, high)


def _parts(test: Node, indexes: list[str]) -> set[str]:
    """The indexes of i + 2j = n or i + j ≤ n, which by convention are not negative."""
    if test.kind != "compare" or test.value == "!=" or test.children[0].kind != "add":
        return set()
    left, right = test.children
    factors = [each for term in left.children for each in parts_of(term, "multiply")]
    names = {each.value for each in factors if each.kind == "name"}
    is_simple = all(each.kind == "name" or (whole_value(each) or 0) > 0 for each in factors)
    return names if is_simple and names <= {*indexes} and not names_in(right) & names else set()


def _beyond(index: str, indexes: list[str], tests: list[Node]) -> list[Node]:
    """The n of i < j ≤ n, for i."""
    rising = [test.children for test in tests if test.kind == "compare" and "<" in test.value]
    above = [name(index)]
    for _ in indexes:
        above += [high for low, high in rising if low in above and high not in above]
    return [each for each in above if not names_in(each) & {*indexes}]


def _whole(end: Node, side: int, is_strict: bool) -> Node:
    """The last whole number within a limit."""
    if end == INFINITY:
        return end
    parts = [part for _, part in end.walk()]
    is_rounded = end.kind == "call" and end.value in ("floor", "ceiling")
    if not is_rounded and any(x.kind == "invert" or "." in x.value for x in parts):
        is_whole = end.kind in ("call", "add") and all(
            _whole(each, side, False) is each for each in end.children
        )
        end = end if is_whole else call("floor" if side != is_strict else "ceiling", end)
    return plus(end, -1 if side else 1) if is_strict else end


def _unnamed(context: Context, cursor: Cursor, sign: Token, below: Tokens, above: Tokens) -> Node:
    """Of _0^n, whose index is the one name in its term that nothing declares."""
    index = variable_in(context, below)
    if index and index not in (*context.bound, *context.vocabulary.variables):
        raise context.error(sign, "this needs its index and both limits, as in _{j=0}^{n}.")
    low, high = (context.expression(each, sign) for each in (below, above))
    body, found = _term(context, cursor, sign, 1)
    if not found:
        raise context.error(sign, "which is the index? Write it as in _{j=0}^{n}.")
    return context.call("Sum", sign, body, row(name(found[0]), low, _whole(high, 1, False)))


def _term(context: Context, cursor: Cursor, sign: Token, unknowns: int) -> tuple[Node, list[str]]:
    """With the names in it that nothing declares, of which there may be so many."""
    start = cursor.position

    def read() -> Node:
        cursor.position = start
        return context.product(cursor)

    return context.discovering(read, unknowns, sign)


def _unlimited(context: Context, cursor: Cursor, sign: Token, lines: list[Tokens]) -> Node:
    """Over every whole number, which needs a term that is 0 below some place."""
    given = [variable_in(context, each) for line in lines for each in split(line, (",",))]
    if not all(given) or len(given) > _MOST_INDEXES:
        raise context.error(sign, "expected an index under this sign, as in _{j=0}^{n}.")
    with context.binding(*filter(None, given)):
        body, found = _term(context, cursor, sign, 0 if given else 1)
    indexes = [*filter(None, given), *found]
    if not indexes:
        raise context.error(sign, "which is the index? Write it as in _{j=0}^{n}.")
    lows = [_first_term(body, index) for index in indexes]
    for index, low in reversed([*zip(indexes, lows, strict=True)]):
        if low is None:
            raise context.error(
                sign, f"where does {index} start? Write {index} \\ge 0 or the like."
            )
        body = context.call("Sum", sign, body, row(name(index), number(low), INFINITY))
    return body


def _first_term(term: Node, index: str, is_certain: bool = False) -> int | None:
    """Where a binomial first lets it be other than 0. A factor j leaves no choice of 0 or 1."""
    lows = [_first_term(each, index, is_certain) for each in term.children]
    known = [low for low in lows if low is not None]
    if term == name(index) and not is_certain:
        return 0
    if term.kind in ("multiply", "negate"):
        return min(known, default=None)
    if term.kind == "add":
        return min(known) if len(known) == len(lows) else None
    if term.kind == "call" and term.value in ("binomial", "multinomial", "Heaviside"):
        for part in (each for each in term.children if names_in(each) == {index}):
            values = [sample(part, 0, {index: Fraction(j)}) for j in range(3)]
            a, b, c = (Fraction(0) if each is None else each for each in values)
            if b - a == c - b > 0:
                return min(math.ceil(-a / (b - a)), 0)
    return None
