"""A formula's value when every name has one: a fraction if possible, else an enclosure."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb, fmpq

from exactrel.arithmetic.calculus import value_at
from exactrel.arithmetic.enclosure import Enclosure, bits_for, enclose, from_ball, precision
from exactrel.arithmetic.exponential import NotExactError
from exactrel.arithmetic.rational import to_fraction
from exactrel.formulas.arithmetics import Balls, Exact
from exactrel.formulas.evaluator import Evaluator
from exactrel.formulas.library import Library
from exactrel.formulas.tree import Node
from exactrel.formulas.values import UndecidedError
from exactrel.measures.simulation import SimulatedCell
from exactrel.support.errors import InputError

NO_VALUE = (ArithmeticError, InputError, SimulatedCell, RecursionError)
"""What a search passes over, as it tries formulas or cases of its own making."""

_DOUBLINGS = 4


class Computed(NamedTuple):
    value: Fraction | Enclosure | float
    """A float is infinite."""
    methods: tuple[str, ...]


class NumericFormula:
    def __init__(self, tree: Node, library: Library, work: float = math.inf) -> None:
        self.tree, self.library, self._work = tree, library, work
        self._exact = Exact((), library.calculus_depth(tree))

    def at(self, variables: Mapping[str, Any], digits: int, independent: bool = False) -> Computed:
        evaluator = Evaluator(self.library, self._exact, independent=independent)
        evaluator.work_left = self._work
        try:
            value = evaluator.evaluate(self.tree, variables)
        except NotExactError:
            return self._in_balls(variables, digits, independent)
        if isinstance(value, int | fmpq):
            value = to_fraction(value)
        elif not isinstance(value, float):
            constant, origin = value, [fmpq(0)] * self._exact.ring.nvars()
            value = enclose(lambda: arb(value_at(constant, origin)), digits)
        return Computed(value, tuple(evaluator.methods))

    def _in_balls(self, variables: Mapping[str, Any], digits: int, independent: bool) -> Computed:
        for doubling in range(1 if independent else _DOUBLINGS):
            evaluator = Evaluator(self.library, Balls(digits << doubling), independent=independent)
            evaluator.work_left = self._work
            with precision(bits_for(digits << doubling) + 64):
                try:
                    ball = arb(evaluator.evaluate(self.tree, variables))
                except NotExactError:
                    raise UndecidedError("it is outside what can be evaluated rigorously") from None
            if ball.is_finite() and from_ball(ball).is_within(digits):
                break
        if not ball.is_finite():
            raise UndecidedError("it could not be bounded")
        return Computed(from_ball(ball), tuple(evaluator.methods))


def bounds_of(value: Fraction | Enclosure | float) -> tuple[Fraction | float, Fraction | float]:
    return (value.lower, value.upper) if isinstance(value, Enclosure) else (value, value)


def may_be_equal(first: Fraction | Enclosure | float, second: Fraction | Enclosure | float) -> bool:
    (a, b), (c, d) = bounds_of(first), bounds_of(second)
    return a <= d and c <= b
