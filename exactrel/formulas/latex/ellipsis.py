"""Reads a + b + … + z as a Sum, if the terms shown fix one pattern, and a·b⋯z as a Product.

A pattern comes from the last term, by letting one of its variables run, or from the term before
the dots, by letting its numbers run. It must give every term shown, and all that do must agree.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from exactrel.formulas.building import (
    INFINITY,
    combined,
    minus,
    names_in,
    parts_of,
    plus,
    row,
)
from exactrel.formulas.chances import complement_of, is_numbered_chance
from exactrel.formulas.latex.context import Context
from exactrel.formulas.latex.sampling import POINTS, agree, sample
from exactrel.formulas.latex.tokens import Token
from exactrel.formulas.tree import Node, Path, name, negated, number, whole_value

_MOST_SHOWN = 8
_MOST_SLOTS = 6
_STARTS = (1, 0, 2, 3, -1)


class _Pattern(NamedTuple):
    term: Node
    low: int
    high: Node


def filled_in(
    context: Context, head: str, before: Sequence[Node], after: Sequence[Node], dots: Token
) -> list[Node]:
    """The terms or factors, with the run that the dots belong to as one Sum or Product."""
    used = {each for node in (*before, *after) for each in names_in(node)}
    free = (x for x in (*"ijlmrs", *(f"i{n}" for n in range(len(used) + 999))) if x not in used)
    index = next(each for each in free if not context.lookup(each, dots))
    finder = _Finder(context, index, dots)
    fewest = min(len(before), 2) if after else 3
    for count in range(min(len(before), _MOST_SHOWN), max(fewest, 1) - 1, -1):
        for ending in range(min(len(after), 3), 0, -1) if after else (0,):
            first, last = [*map(_indexed, before[-count:])], [*map(_indexed, after[:ending])]
            if found := finder.patterns(first, last):
                if len({finder.outline(each) for each in found}) > 1:
                    raise context.error(dots, _advice("fit more than one pattern", head))
                term, low, high = found[0]
                run = context.call(head, dots, term, row(name(index), number(low), high))
                return [*before[:-count], run, *after[ending:]]
    raise context.error(dots, _advice("fix no pattern", head))


def _advice(fault: str, head: str) -> str:
    sign = r"\sum" if head == "Sum" else r"\prod"
    return f"the terms around these dots {fault}. Show more of them, or write it with {sign}."


def _indexed(node: Node) -> Node:
    """With p[1] for p1, so that its number can run."""
    if node.kind == "name" and is_numbered_chance(node.value):
        place = Node("number", node.value[1:])
        return replace(node, kind="index", value=node.value[0], children=(place,))
    return replace(node, children=tuple(map(_indexed, node.children)))


class _Finder:
    def __init__(self, context: Context, index: str, dots: Token) -> None:
        self.context, self.index, self.dots = context, index, dots

    def patterns(self, first: list[Node], last: list[Node]) -> list[_Pattern]:
        found = []
        for term, low, highs in (*self._from_last(first, last), *self._from_first(first, last)):
            for high in highs:
                ends = [plus(high, -back) for back in reversed(range(len(last)))]
                if all(map(self._gives, [term] * len(last), ends, last)):
                    found.append(_Pattern(term, low, high))
        return found

    def outline(self, pattern: _Pattern) -> tuple[Fraction | None, ...]:
        """Its length and its first terms."""
        length = pattern.high if pattern.high == INFINITY else plus(pattern.high, -pattern.low)
        steps = range(pattern.low, pattern.low + _MOST_SHOWN + 2)
        return sample(length, 0), *(self._at(pattern.term, number(each), 0) for each in steps)

    def _at(self, term: Node, place: Node, point: int) -> Fraction | None:
        self.context.spend(self.dots, sum(1 for _ in term.walk()) // 2 + 1)
        value = sample(place, point)
        return None if value is None else sample(term, point, {self.index: value})

    def _gives(self, term: Node, place: Node, shown: Node) -> bool:
        return all(
            (value := self._at(term, place, point)) is not None and value == sample(shown, point)
            for point in POINTS
        )

    def _starts(self, term: Node, low: int, first: list[Node]) -> bool:
        return all(self._gives(term, number(low + i), each) for i, each in enumerate(first))

    def _from_last(
        self, first: list[Node], last: list[Node]
    ) -> Iterator[tuple[Node, int, list[Node]]]:
        for variable in sorted(names_in(last[-1])) if last else ():
            places = [path for path, part in last[-1].walk() if part == name(variable)]
            # 1 + … + n² could be of all numbers, or of the squares.
            is_open = not first[1:] and not names_in(first[0]) and _is_numeric(last[-1], variable)
            if complement_of(variable) or len(places) > _MOST_SLOTS or is_open:
                continue
            for size in range(len(places), 0, -1):
                for running in combinations(places, size):
                    term = last[-1]
                    for path in running:
                        term = term.replaced(path, name(self.index))
                    for low in _STARTS:
                        if self._starts(term, low, first):
                            yield term, low, [name(variable)]

    def _from_first(
        self, first: list[Node], last: list[Node]
    ) -> Iterator[tuple[Node, int, list[Node]]]:
        if not first[1:]:
            return
        alternates = (first[-1].kind == "negate") != (first[-2].kind == "negate")
        model = _with_exponents(first[-1])
        slots = [(path, v) for path, part in model.walk() if (v := _literal(part)) is not None]
        if len(slots) > _MOST_SLOTS:
            return
        here = len(first)
        for steps in product((0, 1, -1, 2, -2)[: 3 if slots[4:] else 5], repeat=len(slots)):
            running = [
                (path, v, step) for (path, v), step in zip(slots, steps, strict=True) if step
            ]
            term = self._running(model, running, here)
            if alternates:
                sign = Node("power", "", (number(-1), plus(name(self.index), here % 2)))
                term = combined("multiply", [sign, term])
            if running and self._starts(term, 1, first):
                yield term, 1, list(_ends(model, running, here, last[-1])) if last else [INFINITY]

    def _running(self, model: Node, running: list[tuple[Path, int, int]], here: int) -> Node:
        for path, value, step in running:
            stride = combined("multiply", [number(2)] * (abs(step) - 1) + [name(self.index)])
            line = plus(stride if step > 0 else negated(stride), value - step * here)
            model = model.replaced(path, line)
        return _without_first_powers(model)


def _is_numeric(term: Node, variable: str) -> bool:
    """Whether it is arithmetic on that variable alone, and more than a shift of it."""
    if any(part.kind in ("call", "index") for _, part in term.walk()) or names_in(term) != {
        variable
    }:
        return False
    return any(part.kind in ("power", "multiply") for _, part in term.walk()) and not any(
        part.kind == "invert" for _, part in term.walk()
    )


def _literal(node: Node) -> int | None:
    return whole_value(node) if node.kind == "number" else None


def _ends(
    model: Node, running: list[tuple[Path, int, int]], here: int, last: Node
) -> Iterator[Node]:
    """The places at which a running number, or the sum that holds it, is some part of `last`."""
    targets = dict.fromkeys([number(0), number(1), *(part for _, part in last.walk())])
    for path, _, step in (each for each in running if abs(each[2]) == 1):
        while path and model.at(path[:-1]).kind in ("add", "negate"):
            path = path[:-1]
            step *= -1 if model.at(path).kind == "negate" else 1
        for target in targets:
            if not any(complement_of(each) for each in names_in(target)):
                pair = (target, model.at(path))[::step]
                end = _cancelled(plus(minus(*pair), here))
                rising = [x for x in parts_of(end, "add") if names_in(x) and x.kind != "negate"]
                if rising or (whole_value(end) or 0) >= here:
                    yield end


def _cancelled(node: Node) -> Node:
    kept: list[Node] = []
    for term in parts_of(node, "add"):
        if opposite := [each for each in kept if agree(each, negated(term))]:
            kept.remove(opposite[0])
        else:
            kept.append(term)
    return combined("add", sorted(kept, key=lambda term: term.kind == "negate"))


def _with_exponents(term: Node) -> Node:
    """With p as p¹, so that the power can run."""
    if term.kind in ("negate", "multiply", "invert"):
        return replace(term, children=tuple(map(_with_exponents, term.children)))
    is_base = term.kind == "name" or (
        term.kind == "add" and any(map(complement_of, names_in(term)))
    )
    return Node("power", "", (term, number(1))) if is_base else term


def _without_first_powers(term: Node) -> Node:
    if term.kind == "power" and term.children[1] == number(1):
        return _without_first_powers(term.children[0])
    return replace(term, children=tuple(map(_without_first_powers, term.children)))
