"""The small edits of a formula's tree: the typos that could have produced it, undone.

A cost ranks them: 1 is a slip of one character, 4 a missing phrase, and above that a missing
factor with parts of its own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from exactrel.formulas.building import combined, parts_of, shifted
from exactrel.formulas.builtins import FORMS
from exactrel.formulas.chances import complement_of
from exactrel.formulas.tree import Node, Path, name, negated, number, whole_value
from exactrel.verify.repair.places import scoped_nodes
from exactrel.verify.repair.vocabulary import (
    TWINS,
    Vocabulary,
    is_integral,
    limit_phrases,
    longer_factors,
)

FAMILIES = (
    "indexes, exponents and limits off by one or two; wrong variables; p for q; signs; missing or "
    "extra factors and terms; arguments of Min and Max; comparisons"
)

LONGEST_PHRASE = 4

_OFFSETS = ((1, 1), (-1, 1), (2, 2), (-2, 2))
_OTHER_COMPARISONS = {
    "<": ("<=", ">"),
    "<=": ("<", ">=", "=="),
    ">": (">=", "<"),
    ">=": (">", "<=", "=="),
    "==": ("!=", "<=", ">="),
    "!=": ("==",),
}
_REAL_FUNCTIONS = ("exp", "log", "floor", "ceiling")
_ARITHMETIC = ("number", "name", "add", "negate", "multiply", "power", "call", "member", "index")


class Edit(NamedTuple):
    cost: int
    path: Path
    new: Node


def edits_of(tree: Node, parameters: Sequence[str], outside: Vocabulary) -> Iterator[Edit]:
    continuous = _continuous_names(tree)
    for path, node, bound in scoped_nodes(tree, frozenset(parameters)):
        parent = tree.at(path[:-1]) if path else None
        if node.kind == "compare":
            yield from (
                Edit(1, path, replace(node, value=v)) for v in _OTHER_COMPARISONS[node.value]
            )
        if node.kind not in _ARITHMETIC or (parent and parent.kind == "member" and path[-1] == 0):
            continue
        real = {
            each
            for each in bound
            if each in continuous or each in outside.symbols or complement_of(each)
        }
        words = replace(
            outside,
            integers=sorted({*outside.integers, *bound} - real),
            symbols=sorted({*outside.symbols, *real}),
        )
        changes = [*_in_place(node, words)]
        if parent and parent.value == "diff" and path[-1] == 1:
            yield from (Edit(cost, path, new) for cost, new in changes if new.kind == "name")
            continue
        if _is_slot(parent):
            changes += _of_index(node, words)
            if parent and _is_limit(parent, tree, path):
                changes += _of_limit(
                    node, words, wrap=parent.value not in TWINS, upper=path[-1] == 2
                )
        if not parent or parent.kind not in ("multiply", "invert"):
            changes += _of_term(node, words, is_index=_is_inside_index(tree, path, words))
        yield from (Edit(cost, path, new) for cost, new in changes if new != node)


def _continuous_names(tree: Node) -> set[str]:
    calls = [node for _, node in tree.walk() if node.kind == "call"]
    return {
        limits.children[0].value
        for c in calls
        if c.value == "Integral"
        for limits in c.children[1:]
    } | {call.children[1].value for call in calls if call.value in ("diff", "coefficient")}


def _is_slot(parent: Node | None) -> bool:
    """Whether the node is a whole argument, exponent, limit or factor, not a piece of a sum."""
    return parent is None or parent.kind not in ("add", "negate")


def _is_limit(parent: Node, tree: Node, path: Path) -> bool:
    if parent.kind == "tuple":
        return tree.at(path[:-2]).value in ("Sum", "Product")
    return parent.kind == "call" and parent.value in ("Min", "Max")


def _is_inside_index(tree: Node, path: Path, words: Vocabulary) -> bool:
    """Whether the node is a whole-number part of an argument, an exponent or a limit."""
    for depth in range(len(path) - 1, -1, -1):
        parent = tree.at(path[:depth])
        if parent.kind not in ("add", "negate", "multiply", "invert"):
            is_value = path[depth] == 0 and (
                parent.kind in ("power", "tuple") or parent.value in FORMS
            )
            return (
                not is_value
                and parent.value not in _REAL_FUNCTIONS
                and is_integral(tree.at(path), words)
            )
    return False


def _in_place(node: Node, words: Vocabulary) -> Iterator[tuple[int, Node]]:
    children = node.children
    match node.kind:
        case "number":
            if (value := whole_value(node)) is not None:
                yield from ((cost, number(value + step)) for step, cost in _OFFSETS)
            yield from ((2, name(other)) for other in words.integers)
        case "name":
            is_symbol = node.value in words.symbols
            for other in words.symbols if is_symbol else words.integers:
                alike = other == complement_of(node.value) or other[0] == node.value[0]
                yield 1 if alike else 2, name(other)
            for other in words.integers if is_symbol else words.symbols:
                yield 3, name(other)
            for other in words.integers if is_symbol else ():
                yield 3, Node("power", "", (node, name(other)))
            yield from ((3, Node("power", "", (node, number(2)))), (3, number(1)), (3, number(0)))
        case "index":
            yield 1, replace(node, value=str(complement_of(node.value)))
        case "add":
            for index, term in enumerate(children):
                before, after = children[:index], children[index + 1 :]
                yield 1, combined("add", (*before, negated(term), *after))
                yield 2, combined("add", (*before, *after))
        case "multiply":
            for index, factor in enumerate(children):
                before, after = children[:index], children[index + 1 :]
                flipped = (
                    factor.children[0] if factor.kind == "invert" else Node("invert", "", (factor,))
                )
                yield 2, combined("multiply", (*before, *after))
                yield 3, combined("multiply", (*before, flipped, *after))
        case "negate":
            yield 1, children[0]
        case "power":
            yield 2, children[0]
            yield from _regrouped(node)
        case "call" if node.value not in FORMS:
            yield from _of_call(node, words)


def _regrouped(power: Node) -> Iterator[tuple[int, Node]]:
    """An exponent on the wrong side of a bracket: (1 - x)**2 for 1 - x**2, or the reverse."""
    base, exponent = power.children
    if base.kind == "add":
        last = base.children[-1]
        raised = Node("power", "", (last.children[0] if last.kind == "negate" else last, exponent))
        raised = negated(raised) if last.kind == "negate" else raised
        yield 3, combined("add", (*base.children[:-1], raised))


def _of_call(node: Node, words: Vocabulary) -> Iterator[tuple[int, Node]]:
    arguments, functions = node.children, words.library.functions
    if node.value in TWINS:
        yield 2, replace(node, value=TWINS[node.value])
    if node.value in functions:
        for other in functions.values():
            if len(other.parameters) == len(arguments) and other.name[0] == node.value[0]:
                yield 2, replace(node, value=other.name)
    if node.value in ("Min", "Max"):
        for index in range(len(arguments) if len(arguments) > 1 else 0):
            rest = (*arguments[:index], *arguments[index + 1 :])
            yield 2, replace(node, children=rest) if rest[1:] else rest[0]
        yield from (
            (c, replace(node, children=(*arguments, new))) for c, new in limit_phrases(words)
        )
    elif len(arguments) == 2 and all(each.kind in _ARITHMETIC for each in arguments):
        yield 3, replace(node, children=arguments[::-1])


def _of_index(node: Node, words: Vocabulary) -> Iterator[tuple[int, Node]]:
    if not is_integral(node, words):
        return
    if node.kind != "number":
        yield from ((cost, shifted(node, step)) for step, cost in _OFFSETS)
    for other in map(name, words.integers):
        yield from (
            (3, combined("add", (*parts_of(node, "add"), term))) for term in (other, negated(other))
        )


def _of_limit(node: Node, words: Vocabulary, wrap: bool, upper: bool) -> Iterator[tuple[int, Node]]:
    for cost, phrase in limit_phrases(words):
        yield cost, phrase
        if wrap and node.value not in ("Min", "Max"):
            yield (
                cost + (cost != LONGEST_PHRASE),
                Node("call", "Min" if upper else "Max", (node, phrase)),
            )


def _of_term(node: Node, words: Vocabulary, is_index: bool) -> Iterator[tuple[int, Node]]:
    """A missing sign or factor."""
    if node.kind == "negate":
        return
    yield 2, negated(node)
    factors = [number(2), *map(name, words.integers)]
    if not is_index:
        factors += map(name, words.symbols)
    present = node.children if node.kind == "multiply" else (node,)
    for factor in factors:
        yield 2 if factor.value in words.symbols else 3, combined("multiply", (factor, *present))
    if is_index:
        for _, new in longer_factors(words) if words.borrowed is not None else ():
            if new.kind == "power" and is_integral(new, words):
                yield 6, combined("multiply", (*present, new))
        return
    yield 3, combined("multiply", (*present, Node("invert", "", (number(2),))))
    for exponent in map(name, words.integers):
        for base in (number(-1), number(2), *map(name, words.symbols)):
            yield 4, combined("multiply", (Node("power", "", (base, exponent)), *present))
    if words.borrowed is not None:
        yield from ((c, combined("multiply", (*present, new))) for c, new in longer_factors(words))
