"""Finds how many symbols p1, p2, … a claim with p[i] needs."""

from collections.abc import Collection, Sequence
from contextlib import suppress

from flint import fmpq

from exactrel.formulas.library import Library
from exactrel.formulas.numeric import NO_VALUE, NumericFormula
from exactrel.formulas.tree import Node
from exactrel.formulas.values import MissingComponentError
from exactrel.support.errors import LimitError
from exactrel.verify.links import links_of
from exactrel.verify.ranges import Domain

MAX_COMPONENTS = 24

_ROOM_FOR_REPAIRS = 2


def component_symbols(
    trees: Sequence[Node], library: Library, domain: Domain, known: Collection[str]
) -> set[str]:
    """By evaluating each case at one point, since an index can be any expression."""
    scope = library.scope(known)
    terms = [scope.resolve(tree) for tree in trees]
    if not (uses := [part for _, part in scope.walk(*terms) if part.kind == "component"]):
        return set()
    symbols = scope.variables_in(*terms) - {*domain.names}
    if "p" in symbols:
        raise uses[0].node.error(
            "this claim has both p[i] and a plain p or q. Give a measure p[1..n]."
        )
    sides = [side for tree in trees for link in links_of(tree) for side in link.rising]
    formulas = [NumericFormula(tree, library) for tree in (*trees, *sides)]
    count = 0
    for case, formula in ((c, f) for c in reversed(domain.cases(library)) for f in formulas):
        with suppress(*NO_VALUE):
            while count <= MAX_COMPONENTS:
                point = dict.fromkeys(symbols | _first(count), fmpq(1, 3))
                try:
                    formula.at(point | case, 5)
                    break
                except MissingComponentError as missing:
                    count = missing.index
    if count > MAX_COMPONENTS:
        raise uses[0].node.error(
            f"p[i] is limited to {MAX_COMPONENTS} components. Narrow the range.", LimitError
        )
    return _first(count + _ROOM_FOR_REPAIRS)


def _first(count: int) -> set[str]:
    return {f"p{index}" for index in range(1, count + 1)}
