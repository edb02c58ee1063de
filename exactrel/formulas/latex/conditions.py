"""Conditions, and what is built on them: cases and indicators."""

from dataclasses import replace
from itertools import pairwise

from exactrel.formulas.building import (
    INFINITY,
    TRUE,
    call,
    combined,
    minus,
    only_if,
    plus,
    row,
)
from exactrel.formulas.latex.context import Context
from exactrel.formulas.latex.sampling import agree
from exactrel.formulas.latex.spelling import (
    CONNECTIVES,
    DOTS,
    EQUALITIES,
    LATTICE,
    NEW_LINE,
    OPERATORS,
    QUAD,
    RELATIONS,
)
from exactrel.formulas.latex.tokens import (
    Token,
    Tokens,
    every,
    holds,
    split,
    split_at,
    texts,
    unwrapped,
)
from exactrel.formulas.tree import Node, negated, number

_FILLERS = ("if", "for", "when", "whenever", "all", "is", "provided", QUAD, "&")
_OTHERWISE = ("otherwise", "else", "elsewhere", "ow", "true", "inothercases")
_PARITIES = {"even": 0, "odd": 1}
_SETS = {"Z": negated(INFINITY), "N_0": number(0), "Z^+": number(1), "N^+": number(1)}
_SPACED_OFF = (QUAD, *CONNECTIVES)


def is_condition(tokens: Tokens) -> bool:
    row = unwrapped(tokens, ("{", "(", r"\{"))
    return holds(row, (*RELATIONS, *_PARITIES, "and", "or", "not")) or _joins_conditions(row)


def _joins_conditions(tokens: Tokens) -> bool:
    """Whether it has a wedge or a vee, and they mean "and" and "or"."""
    parts = split(tokens, LATTICE)
    return len(parts) > 1 and all(map(is_condition, parts))


def compared(sign: str, left: Node, right: Node) -> Node:
    return Node("compare", "==" if sign in EQUALITIES else sign, (left, right), left.origin)


def condition(context: Context, tokens: Tokens, owner: Token) -> Node:
    kept = [token for token in tokens if token.text.lower() not in _FILLERS]
    while kept and kept[-1].text in (".", ",", ";"):
        del kept[-1]
    if "".join(texts(kept)).lower().replace(".", "").replace("/", "") in _OTHERWISE:
        return TRUE
    if _joins_conditions(kept):
        kept = [replace(t, text=LATTICE[t.text][0]) if t.text in LATTICE else t for t in kept]
    choices = [
        combined(
            "logic", [c for part in split(each, ("and",)) for c in _all(context, part, owner)], "&"
        )
        for each in split(kept, ("or",))
    ]
    node = combined("logic", choices, "|")
    return context.placed(node, kept[0], kept[-1])


def _all(context: Context, tokens: Tokens, owner: Token) -> list[Node]:
    """Conditions between commas. A comma may also list subjects, as in i, j > 0, or values."""
    parts = [part for part in split(tokens, (",", ";")) if part]
    if not parts:
        raise context.error(owner, "a condition is missing here.")
    found: list[Node] = []
    while parts:
        count = next((i for i, part in enumerate(parts) if is_condition(part)), None)
        if count is None:
            raise context.error(parts[0][0], "expected a condition, such as n > k.")
        subjects, main, parts = parts[:count], parts[count], parts[count + 1 :]
        sides, signs = split_at(main, lambda token: token.text in RELATIONS)
        values = sides[1:]
        while texts(signs) == ["="] and parts and not is_condition(parts[0]):
            values.append(parts.pop(0))
        if subjects and len(signs) != 1:
            raise context.error(subjects[0][0], "write a condition for each of these.")
        for subject in (*subjects, sides[0]):
            if texts(signs) == ["="] and values[1:]:
                found += _among(context, context.expression(subject, owner), values, owner)
            else:
                found += _single(context, [*subject, *main[len(sides[0]) :]], owner)
    return found


def _single(context: Context, tokens: Tokens, owner: Token) -> list[Node]:
    if tokens[0].text == "not":
        return [Node("not", "", (condition(context, tokens[1:], tokens[0]),))]
    if len(inner := unwrapped(tokens, ("{", "(", r"\{"))) != 1 and inner is not tokens:
        return [condition(context, inner, owner)]
    if parity := [token for token in tokens if token.text in _PARITIES]:
        subject = context.expression([t for t in tokens if t is not parity[0]], parity[0])
        return [compared("=", call("Mod", subject, number(2)), number(_PARITIES[parity[0].text]))]
    sides, signs = split_at(tokens, lambda token: token.text in RELATIONS)
    if texts(signs) == [r"\in"] and texts(sides[1]) == [r"\{"]:
        values = split(sides[1][0].inner, (",",))
        return _among(context, context.expression(sides[0], signs[0]), values, signs[0])
    if texts(signs) == [r"\in"] and sides[1]:
        return _within(context, context.expression(sides[0], signs[0]), sides[1])
    if len(signs) == 1 and texts(sides[1][-2:-1]) == [r"\pmod"] and signs[0].text in EQUALITIES:
        left, right, modulus = (
            context.expression(each, signs[0]) for each in (sides[0], sides[1][:-2], sides[1][-1:])
        )
        return [compared("=", call("Mod", minus(left, right), modulus), number(0))]
    if not signs or holds(signs, (r"\in", r"\approx")):
        raise context.error(tokens[0], "write this condition with <, ≤, =, ≥ or >.")
    return chain(context, sides, signs)


def _within(context: Context, subject: Node, place: Tokens) -> list[Node]:
    """Of an interval, or a set of whole numbers. Authors differ on whether N holds 0."""
    first, ends = place[0], split(place[0].inner, (",",))
    if first.font and (spelt := "".join(t.text for t in every(place) if t.text != "{")) in _SETS:
        return [compared(">=", subject, _SETS[spelt])]
    if place[1:] or first.text not in ("(", "[") or len(ends) != 2:
        raise context.error(first, "write this condition with <, ≤, =, ≥ or >.")
    low, high = (context.expression(each, first) for each in ends)
    links = [
        compared("<=" if first.text == "[" else "<", low, subject),
        compared("<=" if first.closer == "]" else "<", subject, high),
    ]
    return links[: 1 if high == INFINITY else 2]


def chain(context: Context, sides: list[Tokens], signs: list[Token]) -> list[Node]:
    """The links of a < b ≤ c."""
    owners = [signs[0], *signs]
    nodes = [context.expression(side, at) for side, at in zip(sides, owners, strict=True)]
    return [
        context.placed(compared(sign.text, *nodes[i : i + 2]), sides[i][0], sides[i + 1][-1])
        for i, sign in enumerate(signs)
    ]


def _among(context: Context, subject: Node, values: list[Tokens], owner: Token) -> list[Node]:
    """Of a list such as 1, 2, …, n."""
    gaps = [index for index, value in enumerate(values) if texts(value) == [DOTS]]
    nodes = [context.expression(value, owner) for value in values if texts(value) != [DOTS]]
    if not gaps:
        return [combined("logic", (compared("=", subject, each) for each in nodes), "|")]
    leading, trailing = nodes[: gaps[0]], nodes[gaps[0] :]
    rises = all(agree(plus(a, 1), b) for a, b in pairwise(leading))
    if gaps[1:] or not leading or trailing[1:] or not rises:
        raise context.error(values[gaps[0]][0], "only a list that rises by 1 is read.")
    return [compared(">=", subject, leading[0]), *(compared("<=", subject, x) for x in trailing)]


def indicator(test: Node) -> Node:
    """As a step or a delta where it can be, since those switch the rest of a term off."""
    if test.kind == "compare" and test.value == "==":
        return call("KroneckerDelta", *test.children)
    if test.kind == "compare" and test.value in (">=", "<="):
        return call("Heaviside", minus(*test.children[:: 1 if test.value == ">=" else -1]))
    return only_if(number(1), test)


def cases(context: Context, table: Token) -> Node:
    rows: list[list[Token]] = []
    for line in split(table.inner, (NEW_LINE,)):
        content = [token for token in line if token.text not in ("&", QUAD)]
        if rows and content and not _cut(rows[-1])[1] and content[0].text in OPERATORS:
            rows[-1] += content if "&" not in texts(line[1:]) else line[line[0].text == "&" :]
        elif content:
            rows.append(list(line))
    branches = []
    for each in rows:
        value, test = _cut(each)
        if not test:
            raise context.error(each[0], "this case has no condition after it.")
        while value and value[-1].text in (",", ";", ":", QUAD):
            value = value[:-1]
        pair = context.expression(value, each[0]), condition(context, unwrapped(test), test[0])
        branches.append(context.placed(row(*pair), each[0], each[-1]))
    if not branches:
        raise context.error(table, "there are no cases here.")
    return context.call("Piecewise", table, *branches)


def _cut(line: Tokens) -> tuple[Tokens, Tokens]:
    """A case's value and its condition."""
    while line and line[0].text in ("&", QUAD):
        line = line[1:]
    for signs in (("&",), _SPACED_OFF, (",",)):
        for index, token in enumerate(line):
            if token.text in signs:
                rest = [each for each in line[index:] if each.text not in ("&", QUAD)]
                return _bare(line[:index]), rest[holds(rest[:1], (",", ":", ";")) :]
    return line, []


def _bare(value: Tokens) -> Tokens:
    """Without an "if" that stands in the value's own column."""
    kept = list(value)
    while kept and kept[-1].text in (*_FILLERS, ","):
        del kept[-1]
    return unwrapped(kept)
