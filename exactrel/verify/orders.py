"""Bounds the order of a linear recurrence that an expression obeys for all large n.

Every rule here is a closure property of such sequences. Whatever has no rule is refused, so
an unfamiliar formula is never proved by accident.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from exactrel.arithmetic.calculus import power_lists
from exactrel.engines.machine import machine_for
from exactrel.formulas.builtins import BUILTINS, truth
from exactrel.formulas.compiler import LOCAL, Environment, bind, compiled
from exactrel.formulas.evaluator import Evaluator
from exactrel.formulas.library import Function, complement_of, scoped_nodes
from exactrel.formulas.measures.startups import Startup, chain_of
from exactrel.formulas.text import to_text
from exactrel.formulas.tree import Node
from exactrel.formulas.values import key_of, simplest, whole
from exactrel.support.errors import excerpt
from exactrel.systems.system import read_system
from exactrel.verify.ranges import Case

_MOST_NODES = 20_000
_MOST_NESTED_CALLS = 30
_POLYNOMIAL = "polynomial"
_RELIABILITY_PARAMETERS = ("system", "n", "p", "q", "good", "circular")


class NotProvableError(Exception):
    """The message completes "not proved, since …"."""


@dataclass(frozen=True)
class Linear:
    """slope·n + offset, in whole numbers, with a slope that is not zero."""

    slope: int
    offset: int


@dataclass(frozen=True)
class Recurrent:
    """A sequence that the product of some characteristic polynomials annihilates.

    `orders` gives each one's degree, under a key that is equal only for equal polynomials (or,
    for _POLYNOMIAL, for powers of x - 1). In the body of a recursive function, `lag` says that
    constant multiples of that function's last `lag` values are added.
    """

    orders: dict[Hashable, int] = field(default_factory=dict)
    lag: int = 0

    @property
    def order(self) -> int:
        return sum(self.orders.values())


@dataclass(frozen=True)
class _Scope:
    constants: Environment
    varying: dict[str, Linear]
    recursion: Hashable = None
    """The recursive call whose body is being read."""


class OrderAnalysis:
    """After `order_of`, the recurrence holds on every stretch of n that begins at `start` or later.

    A form is a Linear, a Recurrent, or else the constant value that the expression settles at.
    """

    def __init__(self, evaluator: Evaluator, case: Case, variable: str, start: int) -> None:
        self.start = start
        self._evaluator, self._library, self._variable = evaluator, evaluator.library, variable
        self._outer = evaluator.environment(case)
        self._nodes = self._nested_calls = 0

    def order_of(self, tree: Node) -> int:
        scope = _Scope(self._outer, {self._variable: Linear(1, 0)})
        return _as_recurrent(self._form(tree, scope)).order

    def _form(self, node: Node, scope: _Scope) -> Any:
        self._nodes += 1
        if self._nodes > _MOST_NODES:
            raise NotProvableError("it is too large to analyse")
        if not self._varies(node, scope):
            return simplest(self._evaluator.value(node, scope.constants))
        if node.kind == "name" and node.value in scope.varying:
            return scope.varying[node.value]
        if node.kind in ("call", "name"):
            return self._call(node, scope)
        if node.kind == "member":
            return self._startup(node, scope)
        if node.kind == "logic":
            return self._logic(node, scope)
        forms = [self._form(child, scope) for child in node.children]
        if not any(map(_is_varying, forms)):
            return self._applied(node, forms, scope)
        match node.kind:
            case "add":
                return _sum(forms)
            case "negate":
                return _product([-1, *forms])
            case "multiply":
                return _product(forms)
            case "power":
                return self._power(node, *forms)
            case "compare":
                return self._applied(node, [self._sign(node, *forms), 0], scope)
        raise _unknown(node)

    def _varies(self, node: Node, scope: _Scope) -> bool:
        uses = (
            n
            for _, n, bound in scoped_nodes(node, frozenset())
            if n.kind == "name" and n.value not in bound
        )
        return any(use.value in scope.varying for use in uses) or any(
            self._variable in self._library.outer_names(f.name)
            for f in self._library.reachable(node)
        )

    def _applied(self, node: Node, values: Sequence[Any], scope: _Scope) -> Any:
        """The node's own operation on constant operands."""
        names = [f"@{index}" for index in range(len(values))]
        operation = replace(node, children=tuple(Node("name", name) for name in names))
        operands = dict(zip(names, values, strict=True))
        return simplest(self._evaluator.value(operation, scope.constants | operands))

    def _sign(self, node: Node, left: Any, right: Any = 0) -> Any:
        """The final sign of left - right, with `start` moved to where it has settled."""
        difference = _sum([left, _product([-1, right])])
        if isinstance(difference, Recurrent):
            raise _unknown(node)
        if not isinstance(difference, Linear):
            return difference
        self.start = max(self.start, -difference.offset // difference.slope + 1)
        return 1 if difference.slope > 0 else -1

    def _rising(self, node: Node, form: Any, above: int) -> int:
        """The slope of a form that must grow, with `start` moved to where it exceeds `above`."""
        if not isinstance(form, Linear) or self._sign(node, form, above) < 0:
            raise _unknown(node)
        return form.slope

    def _logic(self, node: Node, scope: _Scope) -> bool:
        conditions = (truth(self._form(child, scope)) for child in node.children)
        return any(conditions) if node.value == "|" else all(conditions)

    def _power(self, node: Node, base: Any, exponent: Any) -> Any:
        if type(exponent) is int and 0 <= exponent <= 16:
            return _product([base] * exponent)
        if _is_varying(base) or not isinstance(exponent, Linear):
            raise _unknown(node)
        self._sign(node, exponent)
        return Recurrent({("power", key_of(base), exponent.slope): 1})

    def _call(self, node: Node, scope: _Scope) -> Any:
        name, children = node.value, node.children
        if name in self._library.functions:
            forms = [self._form(child, scope) for child in children]
            return self._function(node, self._library.functions[name], forms, scope)
        if name == "Piecewise":
            for value, condition in (branch.children for branch in children):
                if truth(self._form(condition, scope)):
                    return self._form(value, scope)
            raise _unknown(node)
        if name in ("Sum", "Product") and len(children) == 2:
            return self._unrolled(node, scope)
        if name in ("reliability", "unreliability"):
            return self._reliability(node, scope)
        if name == "coefficient" and not self._varies(children[0], scope):
            series = self._evaluator.calculus.series(
                compiled(children[0]), children[1].value, scope.constants
            )
            top, bottom = power_lists(*series)
            slope = self._rising(node, self._form(children[2], scope), len(top))
            return Recurrent({("series", tuple(map(key_of, bottom)), slope): len(bottom)})
        if name in BUILTINS:
            return self._builtin(node, [self._form(child, scope) for child in children], scope)
        raise _unknown(node)

    def _builtin(self, node: Node, forms: list[Any], scope: _Scope) -> Any:
        if not any(map(_is_varying, forms)):
            return self._applied(node, forms, scope)
        if node.value in ("Heaviside", "KroneckerDelta", "Eq", "Ne"):
            return self._applied(node, [self._sign(node, *forms), 0][: len(forms)], scope)
        if node.value in ("Min", "Max"):
            best = forms[0]
            for other in forms[1:]:
                sign = self._sign(node, other, best)
                best = other if (sign > 0 if node.value == "Max" else sign < 0) else best
            return best
        if node.value == "binomial" and type(forms[1]) is int and forms[1] >= 0:
            self._rising(node, forms[0], forms[1])
            return Recurrent({_POLYNOMIAL: forms[1] + 1})
        raise _unknown(node)

    def _unrolled(self, node: Node, scope: _Scope) -> Any:
        body, limits = node.children
        low, high = (self._form(limit, scope) for limit in limits.children[1:])
        if _is_varying(low) or _is_varying(high):
            raise NotProvableError(f"the limits of a {node.value} grow with {self._variable}")
        index = limits.children[0].value
        varying = {name: form for name, form in scope.varying.items() if name != index}
        forms = [
            self._form(body, _Scope(bind(scope.constants, index, j), varying, scope.recursion))
            for j in range(whole(low, "a limit"), whole(high, "a limit") + 1)
        ]
        return _sum(forms) if node.value == "Sum" else _product(forms)

    def _reliability(self, node: Node, scope: _Scope) -> Recurrent:
        """Along a segment it is u·M^n·v, which M's characteristic polynomial annihilates."""
        placed = [child for child in node.children if child.kind != "keyword"]
        given = dict(zip(_RELIABILITY_PARAMETERS, placed, strict=False))
        given |= {c.value: c.children[0] for c in node.children if c.kind == "keyword"}
        n = given.pop("n")
        lengths = [self._form(each, scope) for each in (n.children if n.kind == "list" else [n])]
        values = {name: self._form(each, scope) for name, each in given.items()}
        if any(map(_is_varying, values.values())):
            raise _unknown(node)
        system = read_system(
            values["system"], values.get("good", False), values.get("circular", False)
        )
        slopes = tuple(
            self._rising(node, form, system.pattern.least_length()) if _is_varying(form) else 0
            for form in lengths
        )
        key = "machine", system, slopes, key_of(values.get("p")), key_of(values.get("q"))
        return Recurrent({key: len(machine_for(system)) ** sum(map(bool, slopes))})

    def _startup(self, node: Node, scope: _Scope) -> Recurrent:
        test, *arguments = (self._form(child, scope) for child in node.children)
        if not isinstance(test, Startup) or node.value not in ("pmf", "tail"):
            raise _unknown(node)
        states, last_change, identity = chain_of(test)
        return Recurrent(
            {("test", identity, self._rising(node, arguments[0], last_change)): states}
        )

    def _function(self, node: Node, function: Function, forms: list[Any], scope: _Scope) -> Any:
        given = dict(zip(function.parameters, forms, strict=True))
        varying = {name: form for name, form in given.items() if _is_varying(form)}
        if any(
            isinstance(form, Recurrent) or complement_of(name) for name, form in varying.items()
        ):
            raise _unknown(node)
        constants = self._outer | {
            name: form for name, form in given.items() if name not in varying
        }
        constants |= {other: 1 - given[name] for other, name in function.complements}
        constants[LOCAL] = function.parameters
        sees_variable = self._variable in self._library.outer_names(function.name)
        if not varying and not sees_variable:
            return self._applied(node, forms, scope)
        if function not in self._library.reachable(function.body):
            outside = {} if self._variable in given else {self._variable: Linear(1, 0)}
            return self._body(function, _Scope(constants, outside | varying, scope.recursion))
        if sees_variable or len(varying) != 1:
            raise _unknown(node)
        ((parameter, argument),) = varying.items()
        call = function.name, parameter, tuple(key_of(given[n]) for n in given if n != parameter)
        if argument.slope != 1 or (call == scope.recursion and argument.offset >= 0):
            raise _unknown(node)
        if call == scope.recursion:
            return Recurrent(lag=-argument.offset)
        # The body is read in its own variable, which runs `offset` ahead of n.
        self.start += argument.offset
        body = _as_recurrent(
            self._body(function, _Scope(constants, {parameter: Linear(1, 0)}, call))
        )
        self.start -= argument.offset
        return Recurrent(body.orders | {call: body.lag})

    def _body(self, function: Function, scope: _Scope) -> Any:
        self._nested_calls += 1
        if self._nested_calls > _MOST_NESTED_CALLS:
            raise NotProvableError(f"{function.head} is not a recurrence in itself alone")
        form = self._form(function.body, scope)
        self._nested_calls -= 1
        return form


def _unknown(node: Node) -> NotProvableError:
    return NotProvableError(f"{excerpt(to_text(node))} is not known to obey a linear recurrence")


def _is_varying(form: Any) -> bool:
    return isinstance(form, Linear | Recurrent)


def _as_recurrent(form: Any) -> Recurrent:
    if isinstance(form, Recurrent):
        return form
    return Recurrent({_POLYNOMIAL: 2 if isinstance(form, Linear) else 1})


def _linear(slope: int, offset: int) -> Linear | int:
    return Linear(slope, offset) if slope else offset


def _sum(forms: Sequence[Any]) -> Any:
    constant = simplest(sum(form for form in forms if not _is_varying(form)))
    varying = [form for form in forms if _is_varying(form)]
    if not varying:
        return constant
    if type(constant) is int and all(isinstance(form, Linear) for form in varying):
        return _linear(sum(f.slope for f in varying), constant + sum(f.offset for f in varying))
    parts = [_as_recurrent(form) for form in forms]
    orders: dict[Hashable, int] = {}
    for part in parts:
        orders |= {key: max(order, orders.get(key, 0)) for key, order in part.orders.items()}
    return Recurrent(orders, max(part.lag for part in parts))


def _product(forms: Sequence[Any]) -> Any:
    constant = simplest(math.prod(form for form in forms if not _is_varying(form)))
    varying = [form for form in forms if _is_varying(form)]
    if len(varying) > 1:
        parts = [_as_recurrent(form) for form in varying]
        if any(part.lag for part in parts):
            raise NotProvableError("the recurrence's coefficients are not constant")
        if all(part.orders.keys() == {_POLYNOMIAL} for part in parts):
            return Recurrent({_POLYNOMIAL: sum(part.order - 1 for part in parts) + 1})
        return Recurrent({object(): math.prod(part.order for part in parts)})
    if not varying:
        return constant
    if isinstance(varying[0], Linear) and type(constant) is int:
        return _linear(varying[0].slope * constant, varying[0].offset * constant)
    return _as_recurrent(varying[0])
