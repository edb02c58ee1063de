"""A claim file's own functions, and what each formula needs from outside."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from exactrel.formulas.builtins import BRANCHING, CALCULUS
from exactrel.formulas.parser import parse
from exactrel.formulas.tree import Node

_CHANCE = re.compile(r"([pq])(_?[0-9]*)")


def complement_of(name: str) -> str | None:
    """q1 for p1, and p1 for q1; None for any other name."""
    match = _CHANCE.fullmatch(name)
    return match and {"p": "q", "q": "p"}[match[1]] + match[2]


def with_complements(names: Collection[str]) -> set[str]:
    return {*names, *filter(None, map(complement_of, names))}


@dataclass(frozen=True)
class Function:
    name: str
    parameters: tuple[str, ...]
    body: Node
    head: str
    """As the user wrote it."""

    @cached_property
    def complements(self) -> list[tuple[str, str]]:
        """A parameter p brings its own q: (that q, the parameter)."""
        pairs = ((complement_of(name), name) for name in self.parameters)
        return [(other, name) for other, name in pairs if other and other not in self.parameters]


def read_function(head: str, body: Node, label: str) -> Function:
    call = parse(head, label)
    names = [child.value for child in call.children if child.kind == "name"]
    if call.kind not in ("call", "name") or len(set(names)) < len(call.children):
        raise call.error("a function's head is a name with distinct parameters, like N(j, s).")
    return Function(call.value, tuple(names), body, head)


def scoped_children(node: Node) -> Iterator[tuple[int, Node, tuple[str, ...]]]:
    """Each child that is evaluated, with its index and the names that `node` binds in it."""
    children = node.children
    if node.kind == "call" and node.value in ("Sum", "Product", "Integral"):
        bound = tuple(limits.children[0].value for limits in children[1:])
        for index, child in enumerate(children):
            yield index, child, bound[index:]
    elif node.kind == "call" and node.value == "coefficient":
        yield 0, children[0], (children[1].value,)
        yield 2, children[2], ()
    else:
        for index, child in enumerate(children):
            yield index, child, ()


def scoped_nodes(
    node: Node, bound: frozenset[str], path: tuple[int, ...] = ()
) -> Iterator[tuple[tuple[int, ...], Node, frozenset[str]]]:
    """Every evaluated node with its path and the names bound around it."""
    yield path, node, bound
    for index, child, names in scoped_children(node):
        inner = bound | with_complements(names) if names else bound
        if index and node.kind == "call" and node.value in ("Sum", "Product", "Integral"):
            for position in (1, 2):
                yield from scoped_nodes(child.children[position], inner, (*path, index, position))
        else:
            yield from scoped_nodes(child, inner, (*path, index))


class Library:
    def __init__(self, functions: Mapping[str, Function] | None = None) -> None:
        self.functions = dict(functions or {})
        self._outer_names: dict[str, tuple[str, ...]] = {}

    def with_bodies(self, bodies: Mapping[str, Node]) -> "Library":
        changed = {name: replace(self.functions[name], body=body) for name, body in bodies.items()}
        return Library(self.functions | changed)

    def reachable(self, *trees: Node) -> list[Function]:
        """The functions that the trees call, directly or not."""
        found: dict[str, Function] = {}
        waiting = list(trees)
        while waiting:
            for _, node in waiting.pop().walk():
                if self.is_use(node) and node.value not in found:
                    found[node.value] = self.functions[node.value]
                    waiting.append(found[node.value].body)
        return list(found.values())

    def free_names(self, *trees: Node) -> dict[str, Node]:
        """The names that the trees and their functions take from outside, each with a use of it."""
        scopes = [(tree, frozenset[str]()) for tree in trees]
        scopes += [
            (f.body, frozenset(with_complements(f.parameters))) for f in self.reachable(*trees)
        ]
        free: dict[str, Node] = {}
        for tree, parameters in scopes:
            for _, node, bound in scoped_nodes(tree, parameters):
                if (
                    node.kind == "name"
                    and node.value not in bound
                    and not self.is_constant(node.value)
                ):
                    free.setdefault(node.value, node)
        return free

    def is_use(self, node: Node) -> bool:
        """Whether the node calls one of these functions."""
        if node.kind == "name":
            return self.is_constant(node.value)
        return node.kind == "call" and node.value in self.functions

    def branches_on(self, symbols: Collection[str], *trees: Node) -> bool:
        """Whether some comparison, Min or the like may depend on one of the symbols."""
        bodies = [*trees, *(function.body for function in self.reachable(*trees))]
        nodes = [node for body in bodies for _, node in body.walk()]
        carriers, known = with_complements(symbols), 0
        while known < len(carriers):
            known = len(carriers)
            for call in filter(self.is_use, nodes):
                for name, given in zip(
                    self.functions[call.value].parameters, call.children, strict=True
                ):
                    if carriers & self.free_names(given).keys():
                        carriers |= with_complements([name])
        branching = (
            n for n in nodes if n.kind == "compare" or (n.kind == "call" and n.value in BRANCHING)
        )
        return any(carriers & self.free_names(node).keys() for node in branching)

    def is_constant(self, name: str) -> bool:
        """Whether it names a function without parameters, which needs no brackets."""
        return name in self.functions and not self.functions[name].parameters

    def outer_names(self, name: str) -> tuple[str, ...]:
        """What a function's value depends on, besides its arguments."""
        if name not in self._outer_names:
            self._outer_names[name] = tuple(self.free_names(Node("call", name)))
        return self._outer_names[name]

    def called_names(self, *trees: Node) -> list[str]:
        """Every call in the trees and their functions, once for each place."""
        bodies = [*trees, *(function.body for function in self.reachable(*trees))]
        return [node.value for body in bodies for _, node in body.walk() if node.kind == "call"]

    def calculus_depth(self, *trees: Node) -> int:
        """At most how many variables of integration can be in use at once."""
        return 2 * sum(name in CALCULUS for name in self.called_names(*trees))
