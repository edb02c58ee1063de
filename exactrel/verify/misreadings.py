"""The ways in which a reader mistakes a paper's model, each as an edit of the measures called."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from exactrel.formulas.building import combined, parts_of, shifted, tidied
from exactrel.formulas.builtins import FORMS
from exactrel.formulas.measures import signature_of
from exactrel.formulas.resolve import kind_of_call
from exactrel.formulas.term import placed_and_named
from exactrel.formulas.text import to_text
from exactrel.formulas.tree import Node, negated, number
from exactrel.systems.counts import CONVENTIONS

_SWITCHES = ("good", "circular")
_CHOICES = {
    "convention": tuple(CONVENTIONS),
    "tie": ("accept", "reject"),
    "mode": ("fixed", "sliding"),
}
_DEFAULTS = {"tie": "reject"}
_THRESHOLDS = {
    "consecutive": ("k",),
    "total": ("k",),
    "window": ("r",),
    "weighted": ("k",),
    "at_least": ("m",),
    "m_consecutive": ("m",),
    "startup": ("ks", "kcs", "kf", "kcf"),
}
_OPPOSITES = {"reliability": "unreliability", "accept": "reject", "variance": "sd"}
_OPPOSITES |= {second: first for first, second in _OPPOSITES.items()}
_OTHER_PATTERNS = {"consecutive": "total", "total": "consecutive"}


class Misreading(NamedTuple):
    topic: str
    """Two of one topic exclude each other."""
    said: str


_Found = Iterator[tuple[Misreading, Node]]


def misreadings_of(trees: Iterable[Node], functions: Collection[str]) -> list[Misreading]:
    nodes = (node for tree in trees for _, node in tree.walk())
    return list(dict.fromkeys(each for node in nodes for each, _ in _of(node, functions)))


def misread(tree: Node, misreading: Misreading, functions: Collection[str]) -> Node:
    """In every place where it can be."""
    children = tuple(misread(child, misreading, functions) for child in tree.children)
    node = tree if children == tree.children else replace(tree, children=children)
    return dict(_of(node, functions)).get(misreading, node)


def _of(node: Node, functions: Collection[str]) -> _Found:
    if node.kind == "member":
        yield from _of_member(node)
    is_call = node.kind == "call" and node.value not in FORMS
    if is_call and kind_of_call(node, functions) == "measure" and signature_of(node.value):
        call = _Call(node)
        for family in (_of_options, _of_segments, _of_thresholds, _of_laws):
            yield from family(call)
        if other := _OPPOSITES.get(node.value) or _OTHER_PATTERNS.get(node.value):
            yield Misreading(node.value, f"{other} for {node.value}"), replace(node, value=other)


def _of_member(node: Node) -> _Found:
    if other := _OPPOSITES.get(node.value):
        yield Misreading("member", f".{other} for .{node.value}"), replace(node, value=other)
    if node.value == "tail" and node.children[1:] and node.children[1].kind != "keyword":
        earlier = node.replaced((1,), shifted(node.children[1], -1))
        yield Misreading("member", "at least x for more than x"), earlier
        yield Misreading("member", "at most x for more than x"), _minus(number(1), node)
        yield Misreading("member", "less than x for more than x"), _minus(number(1), earlier)


class _Call:
    """A call whose arguments are known by name, however they were given."""

    def __init__(self, node: Node) -> None:
        signature = signature_of(node.value)
        assert signature
        self.node, self.takes = node, list(signature.parameters)
        placed, named = placed_and_named(node.children)
        self._placed = self.takes[: len(placed)]
        self.given = dict(zip(self._placed, placed, strict=False)) | named

    def changed(self, **new: Node | None) -> Node:
        given = {word: value for word, value in (self.given | new).items() if value}
        count = next((i for i, word in enumerate(self._placed) if word not in given), None)
        placed = self._placed[:count]
        named = (Node("keyword", word, (x,)) for word, x in given.items() if word not in placed)
        return replace(self.node, children=(*(given[word] for word in placed), *named))


def _of_options(call: _Call) -> _Found:
    given = call.given
    for switch in (each for each in _SWITCHES if each in call.takes):
        is_on = switch in given and given[switch].value == "True"
        new = None if is_on else Node("constant", "True")
        yield Misreading(switch, f"{switch}={not is_on}"), call.changed(**{switch: new})
    for was, now in (("p", "q"), ("q", "p")):
        if was in given and now in call.takes:
            new_call = call.changed(**{was: None, now: given[was]})
            yield Misreading("chance", f"{now} for {was}"), new_call
    for option in (each for each in _CHOICES if each in call.takes):
        current = given[option].value if option in given else _DEFAULTS.get(option)
        for choice in (each for each in _CHOICES[option] if each != current):
            new_call = call.changed(**{option: Node("text", choice)})
            yield Misreading(option, f'{option}="{choice}"'), new_call
    if call.node.value == "m_consecutive" and {"m", "k"} <= given.keys():
        for choice in (each for each in CONVENTIONS if each != "nonoverlapping"):
            runs = Node("call", "runs", (given["k"], Node("text", choice)))
            counted = Node("call", "at_least", (given["m"], runs))
            yield Misreading("convention", f'runs counted as "{choice}"'), counted


def _of_segments(call: _Call) -> _Found:
    if not ((n := call.given.get("n")) and n.kind == "list" and n.children[1:]):
        return
    first, *rest = parts = n.children
    totals = [tidied(combined("add", _terms(parts[: i + 1]))) for i in range(len(parts))]
    readings = {
        "positions for lengths": (first, *(_minus(b, a) for a, b in pairwise(parts))),
        "the whole length first": (rest[0], *(_minus(b, a) for a, b in pairwise([*rest, first]))),
        "lengths for positions": tuple(totals),
        "the lengths in reverse order": parts[::-1],
    }
    for said, lengths in readings.items():
        new = replace(n, children=lengths)
        yield Misreading("n", f"n={to_text(new)} ({said})"), call.changed(n=new)


def _of_thresholds(call: _Call) -> _Found:
    words = [each for each in _THRESHOLDS.get(call.node.value, ()) if each in call.given]
    for group in [[word] for word in words] + [words] * bool(words[1:]):
        for step, said in ((1, "more than for at least"), (-1, "at least for more than")):
            new = {word: shifted(call.given[word], step) for word in group}
            text = ", ".join(f"{word}={to_text(value)}" for word, value in new.items())
            yield Misreading(call.node.value, f"{text} ({said})"), call.changed(**new)


def _of_laws(call: _Call) -> _Found:
    given, law = call.given, call.node.value
    if law in ("exponential", "gamma") and "rate" in given:
        inverse = combined("multiply", (number(1), Node("invert", "", (given["rate"],))))
        yield Misreading(law, f"a scale for the rate of {law}"), call.changed(rate=inverse)
    if law == "normal" and "sd" in given:
        root = Node("call", "sqrt", (given["sd"],))
        yield Misreading(law, "a variance for the sd of normal"), call.changed(sd=root)
    for first, second in (("shape", "scale"), ("strength", "stress")):
        if first in given and second in given:
            swapped = call.changed(**{first: given[second], second: given[first]})
            yield Misreading(first, f"{first} and {second} swapped"), swapped


def _terms(parts: Iterable[Node]) -> list[Node]:
    return [term for part in parts for term in parts_of(part, "add")]


def _minus(left: Node, right: Node) -> Node:
    return tidied(combined("add", (*parts_of(left, "add"), *map(negated, parts_of(right, "add")))))
