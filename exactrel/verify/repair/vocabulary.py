"""The parts that an edit may bring into a formula, each with its cost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

from exactrel.formulas.building import combined, shifted
from exactrel.formulas.library import Library
from exactrel.formulas.tree import Node, name, negated, number

TWINS = {"Min": "Max", "Max": "Min", "floor": "ceiling", "ceiling": "floor"}


@dataclass(frozen=True)
class Vocabulary:
    """What an edit may bring in at one place."""

    integers: Sequence[str]
    symbols: Sequence[str]
    library: Library
    borrowed: Sequence[tuple[Node, frozenset[str]]] | None = None
    """The file's own factors and limits, with the names that each needs. None: no long edits."""


def is_integral(node: Node, words: Vocabulary) -> bool:
    if node.kind == "name":
        return node.value in words.integers
    if node.kind == "call" and node.value not in TWINS:
        return False
    return node.kind not in ("member", "index") and all(
        is_integral(c, words) for c in node.children
    )


def limit_phrases(words: Vocabulary) -> Iterator[tuple[int, Node]]:
    yield from _phrases(words)
    yield from ((5, part) for part in _borrowed(words) if is_integral(part, words))


def longer_factors(words: Vocabulary) -> Iterator[tuple[int, Node]]:
    borrowed = _borrowed(words)
    yield from ((5, factor) for factor in borrowed)
    for divisor in (number(3), number(4), *map(name, [*words.integers, *words.symbols])):
        yield 5, Node("invert", "", (divisor,))
    for top, bottom in permutations(map(name, words.integers), 2):
        yield 6, Node("call", "binomial", (top, bottom))
    exponents = [phrase for _, phrase in _phrases(words) if phrase.kind == "add"]
    exponents += [factor.children[1] for factor in borrowed if factor.kind == "power"]
    for exponent in dict.fromkeys(exponents):
        for base in (number(2), *map(name, words.symbols)):
            yield 6, Node("power", "", (base, exponent))


def _phrases(words: Vocabulary) -> Iterator[tuple[int, Node]]:
    """What a limit is commonly made of."""
    yield from ((2, number(value)) for value in (0, 1))
    for variable in map(name, words.integers):
        yield from ((2, variable), (3, shifted(variable, -1)), (3, shifted(variable, 1)))
    for first, second in permutations(map(name, words.integers), 2):
        yield 4, combined("add", (first, negated(second)))


def _borrowed(words: Vocabulary) -> list[Node]:
    in_scope = {*words.integers, *words.symbols}
    return [part for part, needs in words.borrowed or () if needs <= in_scope]
