"""Integral, diff and coefficient: each evaluates its body with a variable left symbolic."""

from typing import TYPE_CHECKING, Any

from flint import fmpq_mpoly

from exactrel.arithmetic import calculus
from exactrel.arithmetic.exponential import Exponential, Logarithm, NotExactError, terms_of
from exactrel.arithmetic.rational_function import RationalFunction, parts
from exactrel.formulas.arithmetics import Exact
from exactrel.formulas.compiler import LOCAL, OUTER, Code, Environment, bind
from exactrel.formulas.library import complement_of
from exactrel.formulas.values import UndecidedError, UndefinedError, is_off, whole

if TYPE_CHECKING:
    from exactrel.formulas.evaluator import Evaluator

_CLASS = "Integral, diff and coefficient need polynomials, quotients and exp of linear terms"


class Calculus:
    def __init__(self, evaluator: "Evaluator") -> None:
        self._evaluator = evaluator

    def integral(self, body: Code, name: str, low: Any, high: Any, env: Environment) -> Any:
        index, generator = self._unused(env)
        if isinstance(low, float) or (isinstance(high, float) and not is_off(high)):
            raise UndecidedError("only the upper limit of an Integral may be infinite")
        value = body(bind(env, name, generator))
        # Symbols are positive, but the variable of an enclosing Integral or diff may be anything.
        enclosing = set(self._exact.spares) - {index}
        for exponent, _ in terms_of(value)[0]:
            if _generators_in(calculus.derivative(exponent, index)) & enclosing:
                raise UndecidedError("an Integral's rate depends on a variable of unknown sign")
        return calculus.integral(value, generator, index, low, None if is_off(high) else high)

    def derivative(self, body: Code, name: str, env: Environment) -> Any:
        index, generator = self._unused(env)
        if name not in env:
            raise UndefinedError(f"diff needs a variable, and {name} is a constant")
        # A variable of the claim is seen by the functions that the body calls; a parameter is not.
        is_outer = not {name, complement_of(name)} & set(env[LOCAL])
        inner = (
            self._evaluator.rebound(env, {name: generator})
            if is_outer
            else bind(env, name, generator)
        )
        return calculus.substitute(calculus.derivative(body(inner), index), index, env[name])

    def coefficient(self, body: Code, name: str, power: Any, env: Environment) -> Any:
        power = whole(power, "the power in coefficient")
        self._evaluator.spend(max(power, 0) * 100)
        return calculus.series_coefficient(*self.series(body, name, env), power)

    def series(self, body: Code, name: str, env: Environment) -> tuple[Any, int]:
        """The body as a function of `name`, and the generator that stands for that."""
        index, generator = self._unused(env)
        return body(bind(env, name, generator)), index

    @property
    def _exact(self) -> Exact:
        if not isinstance(self._evaluator.arithmetic, Exact):
            raise UndecidedError(_CLASS)
        return self._evaluator.arithmetic

    def _unused(self, env: Environment) -> tuple[int, fmpq_mpoly]:
        values = [*env.values(), *env[OUTER].values()]
        used = {index for value in values for index in _generators_in(value)}
        for index in self._exact.spares:
            if index not in used:
                return index, self._exact.ring.gen(index)
        raise NotExactError


def _generators_in(value: Any) -> set[int]:
    if isinstance(value, fmpq_mpoly):
        return {index for index, degree in enumerate(value.degrees()) if degree > 0}
    if isinstance(value, Logarithm):
        return _generators_in(value.argument)
    pieces: Any = ()
    if isinstance(value, RationalFunction):
        pieces = parts(value)
    elif isinstance(value, Exponential):
        pieces = [part for terms in terms_of(value) for term in terms for part in term]
    return {index for piece in pieces for index in _generators_in(piece)}
