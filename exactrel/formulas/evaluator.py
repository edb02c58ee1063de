"""Evaluates trees in one arithmetic, memoising the claim file's functions."""

from collections.abc import Mapping, Sequence
from typing import Any

from flint import arb, fmpq, fmpq_mpoly, nmod

from exactrel.arithmetic.calculus import DivergentError
from exactrel.arithmetic.exponential import Exponential, Logarithm
from exactrel.arithmetic.rational_function import RationalFunction
from exactrel.formulas.arithmetics import MAX_NUMBER_BITS, Arithmetic
from exactrel.formulas.binders import Calculus
from exactrel.formulas.compiler import EVALUATOR, LOCAL, OUTER, Environment, compiled
from exactrel.formulas.library import Library, complement_of
from exactrel.formulas.measures import RESULT_TYPES, as_number
from exactrel.formulas.tree import Node
from exactrel.formulas.values import UndecidedError, UndefinedError, key_of, simplest
from exactrel.support.errors import InputError, LimitError, excerpt

MAX_STEPS = 2_000_000
MAX_CALL_DEPTH = 50_000
MAX_ARGUMENT_BITS = 10_000

_KEYS = "@keys"
_HEIGHT = "@height"
_DEPTH = "@depth"

# Calls nest until their trees are this tall in all; Python's own stack then has room to spare.
_STACK_HEIGHT = 200
_NUMBERS = (int, float, fmpq, arb, nmod, fmpq_mpoly, RationalFunction, Exponential, Logarithm)


class EndlessRecursionError(InputError):
    """A function that never reaches a base case."""


class _TooDeepError(Exception):
    """Asks for a call to be worked out first, from an empty stack."""

    def __init__(
        self, node: Node, arguments: list[Any], key: Any, environment: Environment
    ) -> None:
        self.node, self.arguments, self.key, self.environment = node, arguments, key, environment


class Evaluator:
    """`symbols` gives the value of each free symbol: a generator, a residue or a float.

    With `independent`, measures use their second method, such as enumeration. `methods` collects
    the names of those that were used.
    """

    def __init__(
        self,
        library: Library,
        arithmetic: Arithmetic,
        symbols: Mapping[str, Any] | None = None,
        independent: bool = False,
    ) -> None:
        self.library = library
        self.arithmetic = arithmetic
        self.symbols = dict(symbols or {})
        self.independent = independent
        self.methods: dict[str, None] = {}
        self.measure_memo: dict[Any, Any] = {}
        self.memos: dict[str, dict[Any, Any]] = {}
        self.calculus = Calculus(self)
        self.step_limit = MAX_STEPS
        self.depth_limit = MAX_CALL_DEPTH
        self.steps = 0
        self._outer = {EVALUATOR: self, LOCAL: (), _HEIGHT: 0, _DEPTH: 0, _KEYS: {}}
        self._outer |= _with_complements(self.symbols)

    def evaluate(self, tree: Node, variables: Mapping[str, Any]) -> Any:
        """A number. `variables` holds exact rationals or OFF."""
        value = as_number(self.value(tree, self.environment(variables)), tree)
        if not isinstance(value, _NUMBERS):
            raise tree.error(f"this is {excerpt(value)}, not a number. Is a measure missing?")
        return simplest(value)

    def environment(self, variables: Mapping[str, Any]) -> Environment:
        lifted = {name: self.arithmetic.lift(value) for name, value in variables.items()}
        return self.rebound({OUTER: self._outer}, lifted)

    def value(self, tree: Node, environment: Environment) -> Any:
        """As `evaluate`, but the value may be anything, such as a pattern."""
        self.steps = 0
        try:
            return self._run(tree, environment)
        except ZeroDivisionError:
            raise UndefinedError("it divides by zero") from None
        except DivergentError as error:
            raise UndefinedError(str(error)) from None
        except TypeError:
            raise UndecidedError("it does arithmetic on what is not a finite number") from None

    def rebound(self, environment: Environment, values: Mapping[str, Any]) -> Environment:
        """A copy in which `values` are set, for the functions that it calls too."""
        values = _with_complements(values)
        outer = {**environment[OUTER], **values}
        outer[_KEYS] = {**outer[_KEYS], **{name: key_of(value) for name, value in values.items()}}
        return {**outer, **environment, **values, OUTER: outer}

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self.step_limit:
            raise LimitError(f"one value needs more than the limit of {self.step_limit:,} terms.")

    def constant(self, node: Node, environment: Environment) -> Any:
        if self.library.is_constant(node.value):
            return self.call(node, [], environment)
        if node.value == "pi":
            return self.arithmetic.function("pi", [])
        raise node.error(f"unknown name '{node.value}'.")

    def call(self, node: Node, arguments: list[Any], environment: Environment) -> Any:
        outer = environment[OUTER]
        outside = [outer[_KEYS].get(name) for name in self.library.outer_names(node.value)]
        key = (*[value if type(value) is int else key_of(value) for value in arguments], *outside)
        memo = self.memos.setdefault(node.value, {})
        if key in memo:
            return memo[key]
        if environment[_HEIGHT] > _STACK_HEIGHT:
            raise _TooDeepError(node, arguments, key, environment)
        self.spend(1)
        if any(type(argument) in RESULT_TYPES for argument in arguments):
            raise node.error("pass the measure's member, such as .mean, not the measure itself.")
        # An argument squared at every level would outgrow memory long before the depth limit.
        if any(type(each) is int and each.bit_length() > MAX_ARGUMENT_BITS for each in arguments):
            raise LimitError(f"an argument of {node.value} is past {MAX_ARGUMENT_BITS:,} bits.")
        function = self.library.functions[node.value]
        inner = outer.copy()
        inner.update(zip(function.parameters, arguments, strict=True))
        for other, name in function.complements:
            inner[other] = 1 - inner[name]
        inner[OUTER] = outer
        inner[LOCAL] = function.parameters
        inner[_HEIGHT] = environment[_HEIGHT] + function.body.height + 1
        inner[_DEPTH] = environment[_DEPTH] + 1
        value = memo[key] = compiled(function.body)(inner)
        if type(value) is int and value.bit_length() > MAX_NUMBER_BITS:
            raise LimitError(f"{function.head} grows past the limit of {MAX_NUMBER_BITS:,} bits.")
        return value

    def _run(self, tree: Node, environment: Environment) -> Any:
        """Unwinds a deep recursion onto a list, so that its depth is not Python's concern."""
        pending: dict[Any, _TooDeepError] = {}
        while True:
            try:
                if not pending:
                    return compiled(tree)(environment)
                call = next(reversed(pending.values()))
                self.call(call.node, call.arguments, {**call.environment, _HEIGHT: 0})
                pending.popitem()
            except _TooDeepError as deeper:
                identity = deeper.node.value, deeper.key
                if identity in pending or deeper.environment[_DEPTH] > self.depth_limit:
                    raise self._endless(deeper, loops=identity in pending) from None
                pending[identity] = deeper.with_traceback(None)

    def _endless(self, call: _TooDeepError, loops: bool) -> InputError:
        reached = _call_text(call.node.value, call.arguments)
        symptom = (
            f"{reached} needs its own value"
            if loops
            else f"it reached {reached} after {self.depth_limit:,} nested calls, which is the limit"
        )
        return call.node.error(
            f"the recursion never ends: {symptom}. Give it a base case, as in "
            "Piecewise((1, n < k), (..., True)), and call it on smaller arguments.",
            EndlessRecursionError,
        )


def _with_complements(values: Mapping[str, Any]) -> dict[str, Any]:
    others = {other: 1 - v for name, v in values.items() if (other := complement_of(name))}
    return {**others, **values}


def _call_text(name: str, arguments: Sequence[Any]) -> str:
    shown = (excerpt(fmpq(each) if type(each) is int else each, 20) for each in arguments)
    return f"{name}({', '.join(shown)})"
