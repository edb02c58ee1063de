"""The order of a function's arguments, where some are scripts and some are in brackets."""

from itertools import accumulate, pairwise, permutations

from exactrel.formulas.building import names_in
from exactrel.formulas.latex.context import Context
from exactrel.formulas.latex.tokens import Token
from exactrel.formulas.tree import Node


def in_order(
    context: Context, function: str, at: Token, given: list[Node], sizes: tuple[int, int, int]
) -> list[Node]:
    """Subscripts, superscript, brackets, unless the parameters' names call for another order.

    So R_k(n - 1) is R(n - 1, k) if R(n, k) is declared. One formula keeps to one order.
    """
    parameters = context.vocabulary.parameters.get(function)
    if not parameters or max(sizes) == len(given):
        return given
    blocks = [range(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
    orders = [tuple(i for block in each for i in block) for each in permutations(blocks)]

    def fit(order: tuple[int, ...]) -> int:
        return sum(name in names_in(given[i]) for name, i in zip(parameters, order, strict=True))

    best = max(orders, key=fit)
    kept = context.orders.setdefault((function, sizes), best)
    if fit(kept) < fit(best):
        advice = "Give them all in brackets."
        raise context.error(at, f"the order of {function}'s arguments is in doubt. {advice}")
    return [given[i] for i in kept]
