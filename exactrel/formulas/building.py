"""Builds small trees as a person would write them, and finds their plainest form."""

from collections.abc import Iterable
from dataclasses import replace

from exactrel.formulas.tree import Kind, Node, negated, number, whole_value

TRUE, INFINITY = Node("constant", "True"), Node("constant", "oo")


def call(name: str, *arguments: Node) -> Node:
    return Node("call", name, arguments)


def row(*parts: Node) -> Node:
    return Node("tuple", "", parts)


def parts_of(node: Node, kind: Kind) -> tuple[Node, ...]:
    return node.children if node.kind == kind else (node,)


def combined(kind: Kind, parts: Iterable[Node], value: str = "") -> Node:
    children = tuple(parts)
    if len(children) == 1:
        return children[0]
    return Node(kind, value, children) if children else number(int(kind == "multiply"))


def plus(node: Node, amount: int) -> Node:
    terms = parts_of(node, "add")
    total = amount + sum(whole_value(term) or 0 for term in terms)
    rest = [term for term in terms if whole_value(term) is None]
    return combined("add", rest + [number(total)] * bool(total))


def shifted(node: Node, step: int) -> Node:
    """As `plus`, but the terms keep their places, as an edit should leave them."""
    terms = list(parts_of(node, "add"))
    for index, term in reversed(list(enumerate(terms))):
        if (value := whole_value(term)) is not None:
            terms[index : index + 1] = [number(value + step)] if value + step else []
            return combined("add", terms)
    return combined("add", (*terms, number(step)))


def minus(left: Node, right: Node) -> Node:
    if (amount := whole_value(right)) is not None:
        return plus(left, -amount) if amount else left
    return combined("add", [*parts_of(left, "add"), *map(negated, parts_of(right, "add"))])


def only_if(value: Node, condition: Node, otherwise: int = 0) -> Node:
    return call("Piecewise", row(value, condition), row(number(otherwise), TRUE))


def names_in(node: Node) -> set[str]:
    return {part.value for _, part in node.walk() if part.kind == "name"}


def flattened(node: Node) -> Node:
    """The same for trees that differ only as their LaTeX need not: (a*b)/c and a/c*b."""
    children = [flattened(child) for child in node.children]
    if node.kind == "power" and children[0] == Node("name", "e"):
        return call("exp", children[1])
    if (node.kind, node.value) == ("call", "KroneckerDelta"):
        return call(node.value, *[*children, number(0)][:2])
    if node.kind == "add":
        return combined("add", (term for each in children for term in parts_of(each, "add")))
    if node.kind != "multiply":
        return replace(node, children=tuple(children))
    factors = [factor for each in children for factor in parts_of(each, "multiply")]
    top = [each for each in factors if each.kind != "invert" and each != number(1)]
    below = [each.children[0] for each in factors if each.kind == "invert"]
    bottom = [Node("invert", "", (f,)) for each in below for f in parts_of(each, "multiply")]
    return combined("multiply", [*(top or [number(1)]), *bottom])


def tidied(tree: Node) -> Node:
    """An edit can leave n1 - n1 + 1, k - 0 or 1*t, which read better as 1, k and t."""
    children = [tidied(child) for child in tree.children]
    if tree.kind == "multiply":
        factors = [factor for factor in children if factor != number(1)]
        if factors and factors[0].kind != "invert":
            return combined("multiply", factors)
    if tree.kind == "negate" and children[0].kind == "negate":
        return children[0].children[0]
    if tree.kind != "add":
        return replace(tree, children=tuple(children))
    kept: list[Node] = []
    for term in (each for each in children if whole_value(each) != 0):
        if negated(term) in kept:
            kept.remove(negated(term))
        else:
            kept.append(term)
    return combined("add", kept)
