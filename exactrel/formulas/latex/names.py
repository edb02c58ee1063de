"""What a letter stands for, with its accent, scripts and brackets, by what the claim declares.

A subscript is part of the name (k_{cs} is kcs) or gives the first arguments (R_{n-1} is R(n - 1)).
Every declared reading is tried, and it is an error if two fit.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from math import factorial
from typing import NamedTuple

from exactrel.formulas.building import call, combined, row
from exactrel.formulas.chances import complement_of
from exactrel.formulas.latex.arguments import in_order
from exactrel.formulas.latex.conditions import compared, is_condition
from exactrel.formulas.latex.context import Context, UnknownNameError
from exactrel.formulas.latex.functions import BRACKETS, NAMED, standard
from exactrel.formulas.latex.scripts import Scripts, read_scripts, spelt
from exactrel.formulas.latex.spelling import ACCENTS
from exactrel.formulas.latex.tokens import (
    Cursor,
    Token,
    Tokens,
    every,
    holds,
    split,
    texts,
    unwrapped,
)
from exactrel.formulas.tree import Node, number, whole_value
from exactrel.support.errors import InputError, counted, excerpt

_LONGEST_RUN = 24
_MOST_PRIMES = 4
_LIKELY = {"H": "Heaviside(x) or harmonic(n)", "F": "fibonacci(n)"}
_LIKELY |= dict.fromkeys(("theta", "U"), "Heaviside(x)")
_APART = "Declare it as an argument, or put the call in brackets."


class _Reading(NamedTuple):
    name: str
    arguments: list[Tokens]
    takes_above: bool = False
    takes_brackets: bool = False
    repeated: tuple[str, ...] = ()
    """The variables shown as arguments, which the function takes from the claim."""


class Symbol(NamedTuple):
    head: Token
    accent: str
    scripts: Scripts

    def spellings(self, label: str = "") -> list[str]:
        stem, primes = self.head.text, "_prime" * self.scripts.primes
        label = "_" * (bool(label) and not label.isdigit()) + label
        if not self.accent:
            return [stem + label + primes]
        orders = (stem, self.accent, label), (stem, label, self.accent), (self.accent, stem, label)
        return ["".join(order) + primes for order in orders]

    @property
    def whole(self) -> str | None:
        """Its name, if all of its subscript is part of that."""
        label = spelt(self.scripts.below or ())
        return None if label is None else self.spellings(label)[0]


def read_symbol(context: Context, cursor: Cursor) -> Symbol:
    head, accent, inside = cursor.pop(), "", Scripts()
    if head.text in ACCENTS:
        accent, inner = ACCENTS[head.text], Cursor(unwrapped(context.argument(cursor, head)))
        letter, inside = inner.pop(), read_scripts(context, inner)
        if not letter.is_name or not inner.is_done or inside.above:
            raise context.error(head, f"{head.text} is read only on one letter.")
        head = replace(letter, start=head.start)
    scripts = read_scripts(context, cursor)
    if inside.below and scripts.below:
        raise context.error(head, "this has two subscripts.")
    scripts.below, scripts.primes = scripts.below or inside.below, scripts.primes + inside.primes
    return Symbol(head, accent, scripts)


def named(context: Context, cursor: Cursor) -> tuple[Node, Tokens | None]:
    """The variable or call that starts here, and its exponent if it has one."""
    _join_long_name(context, cursor)
    symbol = read_symbol(context, cursor)
    head, scripts, group = symbol.head, symbol.scripts, cursor.peek()
    readings = _readings(context, symbol, group)
    if readings[1:]:
        choices = " or ".join(_head_of(each.name, len(each.arguments)) for each in readings)
        raise context.error(head, f"this could be {choices}. Rename one of them.")
    if not readings:
        return _undeclared(context, cursor, symbol), scripts.above
    name, arguments, takes_above, takes_brackets, repeated = readings[0]
    if repeated and context.repeated.setdefault(name, repeated) != repeated:
        raise context.error(head, f"{name} is given other variables here. Make them its arguments.")
    if context.fonts.setdefault(name, head.font) != head.font:
        raise context.error(head, f"{name} is in two fonts. Name one of them under notation.")
    if takes_brackets:
        context.check_closed(cursor.pop())
    elif group.text == "(" and _seems_an_argument(context, name, arguments, group):
        advice = _APART if arguments else f"Define {name} as a function, or drop the brackets."
        raise context.error(group, f"is this an argument of {name}, or a factor? {advice}")
    above = None if takes_above else scripts.above
    if above and arguments and (texts(above) == ["("] or (takes_brackets and above[0].text == "-")):
        raise context.error(above[0], f"this may be no power of {name}. {_APART}")
    nodes = [context.expression(each, head) for each in arguments]
    last = len(split(group.inner, (",", ";", "|", r"\mid"))) * takes_brackets
    raised = int(takes_above and bool(arguments) and scripts.above in arguments)
    if not repeated:
        nodes = in_order(context, name, head, nodes, (len(nodes) - last - raised, raised, last))
    return context.node("call" if nodes else "name", name, nodes, head), above


def _seems_an_argument(context: Context, name: str, arguments: list[Tokens], group: Token) -> bool:
    """As in p(t), or in R_k(n - 1) where R is declared as R(n)."""
    if len(group.inner) == 1 and group.inner[0].is_name:
        return True
    parameters = context.vocabulary.parameters.get(name, ())
    is_named = any(holds([*every(each)], parameters) for each in arguments)
    return not is_named and not group.is_spaced and holds(group.inner, parameters)


def _head_of(name: str, arity: int) -> str:
    return f"{name} with {counted(arity, 'argument')}" if arity else f"the variable {name}"


def _join_long_name(context: Context, cursor: Cursor) -> None:
    """Takes letters side by side as one name, such as MTTF or n1, if that is declared."""
    run = [cursor.peek()]
    while run[0].kind == "letter" and len(run) < _LONGEST_RUN:
        token = cursor.peek(len(run))
        if token.kind not in ("letter", "digit") or token.is_spaced:
            break
        run.append(token)
    for length in range(len(run), 1, -1):
        part = run[:length]
        word = "".join(texts(part))
        is_call = word in NAMED and cursor.peek(length).text in BRACKETS
        if not is_call and not context.lookup(word, part[0]):
            continue
        if all(each.kind == "digit" or context.lookup(each.text, each) for each in part):
            raise context.error(
                part[0], f"is this {word}, or a product? Write \\mathrm{{{word}}}, or add a space."
            )
        merged = replace(part[0], text=word, kind="word", end=part[-1].end)
        start = cursor.position
        cursor.tokens = [
            *cursor.tokens[:start],
            *[merged] * length,
            *cursor.tokens[start + length :],
        ]
        cursor.position += length - 1
        return


def _readings(context: Context, symbol: Symbol, group: Token) -> list[_Reading]:
    above = symbol.scripts.above
    raised = spelt(above) if above else None
    plain = list(_fitting(context, symbol, group, ""))
    if not above or not raised:
        return plain
    # A superscript is part of a name if it cannot be a power: R^{(G)}, p^*, or I^1 with no I.
    labelled = [
        each._replace(takes_above=True)
        for each in _fitting(context, symbol, group, raised)
        if not complement_of(each.name)
    ]
    if texts(above) in (["("], ["*"]):
        return labelled or plain
    return plain or [each for each in labelled if each.arguments]


def _fitting(context: Context, symbol: Symbol, group: Token, raised: str) -> Iterator[_Reading]:
    below, above = symbol.scripts.below, None if raised else symbol.scripts.above
    # A superscript is an argument only beside a subscript or in brackets: C_n^k, or F^{(k)}(n).
    middles = [[], [above]] if above and (below or texts(above) == ["("]) else [[]]
    parts = split(below, (",", ";")) if below else []
    has_list = group.text in ("(", "[") and not is_condition(group.inner)
    bracketed = split(group.inner, (",", ";", "|", r"\mid")) if has_list else []
    is_complement = texts(group.inner[:3]) in (["1", "-", "p"], ["1", "-", "q"])
    if complement_of(symbol.head.text) and len(bracketed) == 1 and is_complement:
        bracketed = []  # Beside a function p(n), p(1 - p) is still a product.
    for cut in range(min(len(parts), _LONGEST_RUN), -1, -1):
        if (label := spelt([token for part in parts[:cut] for token in part])) is None:
            continue
        found = (context.lookup(each, symbol.head) for each in symbol.spellings(label + raised))
        if (name := next(filter(None, found), None)) is None:
            continue
        rest = parts[cut:]
        # A function p(n) leaves a bare p its usual meaning.
        is_chance = complement_of(name) and (not bracketed or group.is_spaced)
        is_listed = bracketed[1:] and group.text == "("
        if (context.is_variable(name) or is_chance) and not rest and not is_listed:
            yield _Reading(name, [])
        arity = context.vocabulary.functions.get(name)
        spread: list[list[Tokens]] = [rest]
        if len(rest) == 1 and rest[0][1:] and all(each.kind == "letter" for each in rest[0]):
            spread.append([[each] for each in rest[0]])
        options = [
            _Reading(name, [*first, *middle, *last], bool(middle), bool(last))
            for middle in middles
            for last in (bracketed, [])
            for first in spread
        ]
        if arity == 1:
            options = [_without_repeated(context, each) for each in options]
            options.sort(key=lambda each: -len(each.repeated))
        yield from [each for each in options if arity and len(each.arguments) == arity][:1]


def _without_repeated(context: Context, reading: _Reading) -> _Reading:
    """R(n, k, p) and F_n^{(k)}, where R(n) and F(n) are declared and use the claim's k and p."""
    seen = context.vocabulary.seen.get(reading.name, frozenset()) - set(context.bound)
    if not reading.arguments[1:]:
        return reading
    kept, repeated = [], []
    for argument in reading.arguments:
        inner = unwrapped(argument, ("{", "("))
        name = context.lookup(inner[0].text, inner[0]) if len(inner) == 1 else None
        # A bare superscript may be a power.
        is_power = reading.takes_above and texts(argument) != ["("]
        if name and name in seen and not is_power:
            repeated.append(name)
        else:
            kept.append(argument)
    return reading._replace(arguments=kept, repeated=tuple(repeated))


def _undeclared(context: Context, cursor: Cursor, symbol: Symbol) -> Node:
    head, scripts, group = symbol.head, symbol.scripts, cursor.peek()
    stem = None if symbol.accent else context.lookup(head.text, head)
    is_function = bool(stem and context.vocabulary.functions.get(stem))
    if not symbol.accent and not is_function and (node := standard(context, cursor, head, scripts)):
        return node
    if symbol.whole in ("e", "pi"):
        return context.node("name", head.text, (), head)
    if head.text in ("p", "q") and scripts.below and not symbol.accent and not scripts.primes:
        try:
            return context.node("index", head.text, [context.expression(scripts.below, head)], head)
        except UnknownNameError:
            if symbol.whole is None:
                raise
    if stem and is_function and scripts.primes and not scripts.below and group.text == "(":
        return _derivative(context, stem, symbol, context.expression(cursor.pop().inner, group))
    if node := _one_of_several(context, symbol):
        return node
    raise _unknown(context, symbol, group, stem if is_function else None)


def _derivative(context: Context, function: str, symbol: Symbol, place: Node) -> Node:
    """Of G'(s). At a place that is no variable, as in G''(1), it is read off Taylor's series."""
    order = symbol.scripts.primes
    if order > _MOST_PRIMES:
        raise context.error(symbol.head, f"more than {_MOST_PRIMES} primes are not read.")
    if place.kind == "name":
        node = context.call(function, symbol.head, place)
        for _ in range(order):
            node = call("diff", node, place)
        return node
    free = ("h" * length for length in count(1))
    step = Node("name", next(each for each in free if not context.lookup(each, symbol.head)))
    near = context.call(function, symbol.head, combined("add", [place, step]))
    term = context.call("coefficient", symbol.head, near, step, number(order))
    return combined("multiply", [number(factorial(order))] * (order > 1) + [term])


def _one_of_several(context: Context, symbol: Symbol) -> Node | None:
    """R_i, where i runs between two numbers, and R1, R2 and so on are declared."""
    head, below = symbol.head, symbol.scripts.below
    if not below or symbol.accent or symbol.scripts.primes or (spelt(below) or "").isdigit():
        return None
    found = ((i, context.lookup(f"{head.text}{i}", head)) for i in range(_LONGEST_RUN + 1))
    family = {i: each for i, each in found if each and context.is_variable(each)}
    if len(family) < 2 or not all(context.lookup(t.text, t) for t in below if t.is_name):
        return None
    index = context.expression(below, head)
    ends = [whole_value(x) for pair in context.ordered if index in pair for x in pair if x != index]
    if not ends[1:] or not all(end in family for end in ends):
        return None
    cases = (row(Node("name", x), compared("=", index, number(i))) for i, x in family.items())
    return context.call("Piecewise", head, *cases)


def _unknown(context: Context, symbol: Symbol, group: Token, function: str | None) -> InputError:
    head, below = symbol.head, symbol.scripts.below or ()
    is_event = group.text in BRACKETS and (is_condition(group.inner) or holds(group.inner, "|"))
    if is_event or (head.text in ("E", "Pr", "Var") and group.text in BRACKETS):
        shown = excerpt(context.source([head, group]))
        return context.error(head, f"only you can say what {shown} is. Give it under notation.")
    if function:
        takes = counted(context.vocabulary.functions[function], "argument")
        return context.error(head, f"{function} takes {takes}, which this does not give it.")
    is_index = len(below) == 1 and context.lookup(below[0].text, below[0])
    is_label = symbol.whole is not None and not holds(below, ",") and not is_index
    name = (is_label and symbol.whole) or symbol.spellings()[0]
    arguments = [] if is_label else split(below, (",", ";"))
    arguments += split(group.inner, (",", ";")) if group.text == "(" else []
    advice = "A variable needs a range in where, or a place in symbols."
    if arguments or below:
        advice += " A function needs a definition, and its subscripts are its first arguments."
    if name in context.past_indexes:
        advice = f"Its sum or product ends at the next + or -, so add brackets. {advice}"
    if arguments and name in _LIKELY:
        advice = f"If it stands for {_LIKELY[name]}, define it as that. {advice}"
    error = context.error(head, f"unknown name '{excerpt(name)}'. {advice}", UnknownNameError)
    assert isinstance(error, UnknownNameError)
    error.name, error.arguments = name, tuple(map(context.source, arguments))
    error.has_subscript = bool(below) and not is_label
    return error
