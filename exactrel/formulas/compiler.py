"""Turns a tree into nested closures, which run several times faster than walking it.

A closure takes an environment: the values of the names in scope, and under EVALUATOR the
evaluator, which holds the arithmetic, the functions and their memo.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from exactrel.arithmetic.rational import to_fmpq
from exactrel.arithmetic.reading import read_number
from exactrel.formulas.builtins import BUILTINS, truth
from exactrel.formulas.library import complement_of
from exactrel.formulas.measures import call_measure, call_member, measure_for
from exactrel.formulas.tree import Node, whole_value
from exactrel.formulas.values import (
    OFF,
    UndecidedError,
    UndefinedError,
    is_off,
    sign_of_difference,
    whole,
)
from exactrel.systems.pattern import Pattern

Environment = dict[str, Any]
Code = Callable[[Environment], Any]

EVALUATOR = "@evaluator"
OUTER = "@outer"
"""The environment that the body of a function starts from."""
LOCAL = "@local"
"""The names that a parameter or an index has bound, as opposed to the claim."""

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ORDERS |= {"==": operator.eq, "!=": operator.ne}
_CONSTANTS = {"True": True, "False": False, "oo": OFF}


def compiled(node: Node) -> Code:
    # Kept on the node, so that an edited tree shares the code of its unchanged parts.
    code: Code | None = node.__dict__.get("code")
    if code is None:
        code = node.__dict__["code"] = _compile(node)
    return code


def bind(environment: Environment, name: str, value: Any) -> Environment:
    """A copy with `name` set. A name p sets q too, unless q is bound in its own right."""
    bound = {**environment, name: value, LOCAL: (*environment[LOCAL], name)}
    other = complement_of(name)
    if other and not {name, other} <= set(environment[LOCAL]):
        bound[other] = 1 - value
    return bound


def _compile(node: Node) -> Code:
    match node.kind:
        case "number":
            return _number(node)
        case "constant" | "text":
            value = _CONSTANTS[node.value] if node.kind == "constant" else node.value
            return lambda _: value
        case "name":
            return _name(node)
        case "add":
            return _add(node)
        case "multiply":
            return _multiply(node)
        case "logic":
            return _logic(node)
        case "call":
            return _call(node)
        case "member":
            owner, arguments = compiled(node.children[0]), _arguments(node.children[1:])
            return lambda env: call_member(owner(env), node.value, *arguments(env))
        case "list":
            items = [compiled(child) for child in node.children]
            return lambda env: [item(env) for item in items]
    first, last = compiled(node.children[0]), compiled(node.children[-1])
    match node.kind:
        case "negate":
            return lambda env: -first(env)
        case "not":
            return lambda env: not truth(first(env))
        case "invert":
            return lambda env: env[EVALUATOR].arithmetic.divide(1, first(env))
        case "power":
            return lambda env: env[EVALUATOR].arithmetic.power(first(env), last(env))
    return _compare(_ORDERS[node.value], first, last)


def _number(node: Node) -> Code:
    if (integer := whole_value(node)) is not None:
        return lambda _: integer
    exact = to_fmpq(read_number(node.value))
    return lambda env: env[EVALUATOR].arithmetic.lift(exact)


def _name(node: Node) -> Code:
    name = node.value

    def look_up(env: Environment) -> Any:
        try:
            return env[name]
        except KeyError:
            return env[EVALUATOR].constant(node, env)

    return look_up


def _add(node: Node) -> Code:
    first = compiled(node.children[0])
    rest = [
        (child.kind == "negate", compiled(child.children[0] if child.kind == "negate" else child))
        for child in node.children[1:]
    ]

    def add(env: Environment) -> Any:
        total = first(env)
        for negative, term in rest:
            total = total - term(env) if negative else total + term(env)
        return total

    return add


def _multiply(node: Node) -> Code:
    first = compiled(node.children[0])
    rest = [
        (child.kind == "invert", compiled(child.children[0] if child.kind == "invert" else child))
        for child in node.children[1:]
    ]

    def multiply(env: Environment) -> Any:
        total = first(env)
        for divides, factor in rest:
            value = factor(env)
            total = env[EVALUATOR].arithmetic.divide(total, value) if divides else total * value
        return total

    return multiply


def _compare(holds: Callable[[Any, Any], Any], left: Code, right: Code) -> Code:
    def compare(env: Environment) -> Any:
        a, b = left(env), right(env)
        return holds(a, b) if type(a) is int is type(b) else holds(sign_of_difference(a, b), 0)

    return compare


def _logic(node: Node) -> Code:
    parts = [compiled(child) for child in node.children]
    either = node.value == "|"

    def join(env: Environment) -> Any:
        value = parts[0](env)
        if isinstance(value, Pattern):
            return reduce(
                operator.or_ if either else operator.and_, (p(env) for p in parts[1:]), value
            )
        for part in parts[1:]:
            if truth(value) == either:
                return either
            value = part(env)
        return truth(value)

    return join


def _arguments(
    nodes: tuple[Node, ...],
) -> Callable[[Environment], tuple[list[Any], dict[str, Any]]]:
    placed = [compiled(node) for node in nodes if node.kind != "keyword"]
    named = [(node.value, compiled(node.children[0])) for node in nodes if node.kind == "keyword"]
    return lambda env: ([code(env) for code in placed], {name: code(env) for name, code in named})


def _call(node: Node) -> Code:
    name, children = node.value, node.children
    if name == "Piecewise":
        return _piecewise(node)
    if name in ("Sum", "Product", "Integral"):
        wrap = _integral if name == "Integral" else _repeated
        return reduce(
            lambda inner, limits: wrap(name, inner, limits), children[1:], compiled(children[0])
        )
    if name == "diff":
        body = compiled(children[0])
        return lambda env: env[EVALUATOR].calculus.derivative(body, children[1].value, env)
    if name == "coefficient":
        body, power = compiled(children[0]), compiled(children[2])
        variable = children[1].value
        return lambda env: env[EVALUATOR].calculus.coefficient(body, variable, power(env), env)
    # gamma(x) is the function, and gamma(shape, rate) the distribution.
    if measure_for(name) and not (name in BUILTINS and len(children) == 1):
        arguments = _arguments(children)
        return lambda env: call_measure(env[EVALUATOR], name, *arguments(env))
    codes = [compiled(child) for child in children]
    if name in BUILTINS:
        apply = BUILTINS[name].apply
        return lambda env: apply(env[EVALUATOR].arithmetic, *[code(env) for code in codes])
    return lambda env: env[EVALUATOR].call(node, [code(env) for code in codes], env)


def _piecewise(node: Node) -> Code:
    branches = [(compiled(b.children[0]), compiled(b.children[1])) for b in node.children]

    def choose(env: Environment) -> Any:
        for value, condition in branches:
            if truth(condition(env)):
                return value(env)
        raise UndefinedError("no branch of Piecewise applies")

    return choose


def _repeated(name: str, body: Code, limits: Node) -> Code:
    index, low, high = limits.children[0].value, *map(compiled, limits.children[1:])
    is_sum, is_chance = name == "Sum", complement_of(index) is not None

    def repeat(env: Environment) -> Any:
        start, end = low(env), high(env)
        if type(start) is not int or type(end) is not int:
            if is_off(end):
                raise UndecidedError(f"an infinite {name} cannot be evaluated term by term")
            start, end = whole(start, f"a limit of {name}"), whole(end, f"a limit of {name}")
        total: Any = 0 if is_sum else 1
        if end < start:
            return total
        env[EVALUATOR].spend(end - start + 1)
        inner = env.copy()
        inner[LOCAL] = (*env[LOCAL], index)
        for value in range(start, end + 1):
            if is_chance:
                inner = bind(env, index, value)
            inner[index] = value
            total = total + body(inner) if is_sum else total * body(inner)
        return total

    return repeat


def _integral(_: str, body: Code, limits: Node) -> Code:
    variable, low, high = limits.children[0].value, *map(compiled, limits.children[1:])
    return lambda env: env[EVALUATOR].calculus.integral(body, variable, low(env), high(env), env)
