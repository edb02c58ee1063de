"""Translates a formula to Python in exact fractions. No text of the user's is copied as code."""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactrel.arithmetic.reading import read_number
from exactrel.formulas.library import Library, complement_of
from exactrel.formulas.measures import MEMBERS
from exactrel.formulas.text import ATOM, COMPARISON, LOGIC, POWER, PRODUCT, SUM
from exactrel.formulas.tree import Node, whole_value
from exactrel.report.documents.scripts.code import (
    Brackets,
    Chain,
    Code,
    call,
    chain,
    comparison,
    statement,
)
from exactrel.report.documents.scripts.helpers import defined_names
from exactrel.report.documents.scripts.identifiers import Identifiers
from exactrel.systems.pattern import PATTERNS

_RENAMED = {"Min": "min", "Max": "max", "Abs": "abs", "floor": "floor", "ceiling": "ceil"}
_RENAMED |= {"Mod": "mod", "KroneckerDelta": "kronecker_delta", "Heaviside": "heaviside"}
_RENAMED |= {"Rational": "Fraction"}
_AS_OPERATOR = {"Eq": "==", "Ne": "!=", "And": "&", "Or": "|"}
_NEGATED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_CONTINUOUS = {"Integral", "diff", "exp", "log", "erf", "gamma", "lowergamma", "sqrt", "pi"}
_CONTINUOUS |= {"mttf", "reliability_at", "cdf", "pdf", "redundancy", "bound"}
_CONTINUOUS |= {"normal", "lognormal", "lindley"}
_CONDITIONAL = LOGIC - 1

Scope = Mapping[str, str]
"""The Python text of each name that a sum or a function's head binds."""


class NoScriptError(Exception):
    """Its message completes "There is no script, since"."""


class _Value(NamedTuple):
    code: Code
    binding: int = ATOM


def literal(value: Fraction) -> str:
    top, bottom = value.numerator, value.denominator
    return str(top) if bottom == 1 else f"Fraction({top}, {bottom})"


class Translator:
    """`variables` become the script's globals, and those among `fractions` are never an int."""

    def __init__(
        self,
        library: Library,
        forms: Sequence[Node],
        variables: Collection[str],
        fractions: Collection[str],
    ) -> None:
        self.names = Identifiers()
        self._library, self._fractions = library, fractions
        self._variables = {name: self.names.of(name) for name in variables}
        called = set(library.called_names(*forms))
        self._has_patterns = bool(called & PATTERNS.keys())
        self._exactly = "exact" if "coefficient" in called else "Fraction"

    def definition(self, name: str, parameters: Sequence[str], body: Node) -> str:
        scope = self._bound({}, parameters)
        lines = [
            statement("def ", Brackets(f"{name}(", tuple(scope[p] for p in parameters), "):"), 0)
        ]
        if (body.kind, body.value) != ("call", "Piecewise"):
            return "\n".join([*lines, statement("return ", self._code(body, scope), 1)])
        branches, otherwise = self._branches(body, scope)
        for value, condition in branches:
            lines += [statement("if ", condition, 1, ":"), statement("return ", value, 2)]
        return "\n".join([*lines, statement("return ", otherwise, 1)])

    def _bound(self, scope: Scope, names: Sequence[str]) -> Scope:
        own = {name: self.names.of(name) for name in names}
        others = {other: f"(1 - {own[name]})" for name in names if (other := complement_of(name))}
        return {**scope, **others, **own}

    def _code(self, node: Node, scope: Scope, least: int = _CONDITIONAL) -> Code:
        code, binding = self._value(node, scope)
        return call("", code) if binding < least else code

    def _value(self, node: Node, scope: Scope) -> _Value:
        children = node.children
        match node.kind:
            case "number":
                return _Value(literal(read_number(node.value)))
            case "constant":
                return _Value("inf" if node.value == "oo" else node.value)
            case "text":
                return _Value(ascii(node.value))
            case "name":
                return _Value(self._name(node.value, scope))
            case "add":
                return _Value(self._terms(children, scope), SUM)
            case "negate":
                return _Value(Chain((("-", self._code(children[0], scope, PRODUCT)),)), SUM)
            case "multiply":
                return _Value(self._factors(children, scope), PRODUCT)
            case "power":
                base, exponent = children
                stays_whole = exponent.kind == "number" and whole_value(exponent) is not None
                below = self._code(base, scope, ATOM) if stays_whole else self._exact(base, scope)
                return _Value(chain(" ** ", [below, self._code(exponent, scope, ATOM)]), POWER)
            case "compare":
                return self._comparison(node.value, children, scope)
            case "not" if children[0].kind == "compare":
                return self._comparison(_NEGATED[children[0].value], children[0].children, scope)
            case "not":
                return _Value(Chain((("not ", self._code(children[0], scope, ATOM)),)), LOGIC)
            case "logic":
                return self._logic(node, scope)
            case "list":
                return _Value(Brackets("[", tuple(self._code(c, scope) for c in children), "]"))
            case "keyword" if node.value.isascii():
                return _Value(Chain(((f"{node.value}=", self._code(children[0], scope)),)))
            case "member":
                return _Value(self._member(node, scope))
            case "call":
                return self._call(node, scope)
        raise NoScriptError(f"its {node.kind} has no translation to Python")

    def _name(self, name: str, scope: Scope) -> str:
        if known := scope.get(name) or self._variables.get(name):
            return known
        if self._library.is_constant(name):
            return f"{self.names.of(name, is_function=True)}()"
        raise _undefined(name)

    def _exact(self, node: Node, scope: Scope) -> Code:
        """Python's own division and negative powers of whole numbers would give floats."""
        if node.kind == "name" and node.value in self._fractions and node.value not in scope:
            return self._code(node, scope)
        return call(self._exactly, self._code(node, scope))

    def _terms(self, terms: Sequence[Node], scope: Scope) -> Code:
        links = [("", self._code(terms[0], scope, SUM))]
        for term in terms[1:]:
            sign, body = (" - ", term.children[0]) if term.kind == "negate" else (" + ", term)
            links.append((sign, self._code(body, scope, PRODUCT)))
        return Chain(tuple(links))

    def _factors(self, factors: Sequence[Node], scope: Scope) -> Code:
        links = [("", self._code(factors[0], scope, POWER))]
        for factor in factors[1:]:
            if factor.kind == "invert":
                links.append((" / ", self._exact(factor.children[0], scope)))
            else:
                links.append((" * ", self._code(factor, scope, POWER)))
        return Chain(tuple(links))

    def _comparison(self, operator: str, sides: Sequence[Node], scope: Scope) -> _Value:
        left, right = (self._code(side, scope, SUM) for side in sides)
        return _Value(comparison(left, operator, right), COMPARISON)

    def _logic(self, node: Node, scope: Scope) -> _Value:
        is_either = node.value == "|"
        if self._has_patterns and not self._is_condition(node):
            parts = (self._code(child, scope) for child in node.children)
            return _Value(call("either" if is_either else "both", *parts))
        parts = (self._code(child, scope, COMPARISON) for child in node.children)
        return _Value(chain(" or " if is_either else " and ", parts), LOGIC)

    def _is_condition(self, node: Node, seen: frozenset[str] = frozenset()) -> bool:
        if node.kind == "logic":
            return any(self._is_condition(child, seen) for child in node.children)
        if (function := self._library.functions.get(node.value)) and node.value not in seen:
            return self._is_condition(function.body, seen | {node.value})
        return node.kind in ("compare", "not", "constant") or node.value in _AS_OPERATOR

    def _member(self, node: Node, scope: Scope) -> Code:
        owner = self._code(node.children[0], scope, ATOM)
        is_known = any(node.value in members for members in MEMBERS.values())
        if not is_known or f".{node.value}" not in defined_names():
            raise _undefined(f".{node.value}")
        return chain(".", [owner, call(node.value, *self._arguments(node.children[1:], scope))])

    def _arguments(self, nodes: Sequence[Node], scope: Scope) -> list[Code]:
        return [self._code(n, scope) for n in sorted(nodes, key=lambda n: n.kind == "keyword")]

    def _call(self, node: Node, scope: Scope) -> _Value:
        name, children = node.value, node.children
        if name in self._library.functions:
            name = self.names.of(name, is_function=True)
        elif name in ("Sum", "Product"):
            return _Value(self._repeated(name, children[0], children[1:], scope))
        elif name == "Piecewise":
            branches, code = self._branches(node, scope, LOGIC)
            for value, condition in reversed(branches):
                code = Chain((("", value), (" if ", condition), (" else ", code)))
            return _Value(code, _CONDITIONAL)
        elif name == "coefficient":
            inner = self._bound(scope, [children[1].value])
            # Defaults hold the indexes of the sums around it at their present values.
            held = sorted({f"{n}={n}" for n in scope.values() if n.isidentifier()})
            variable = inner[children[1].value]
            head = ", ".join([variable, *(n for n in held if n != f"{variable}={variable}")])
            function = Chain(((f"lambda {head}: ", self._code(children[0], inner)),))
            return _Value(call(name, function, self._code(children[2], scope)))
        elif name in _AS_OPERATOR:
            kind = Node(
                "compare" if name in ("Eq", "Ne") else "logic", _AS_OPERATOR[name], children
            )
            return self._value(kind if children[1:] else children[0], scope)
        elif name in ("Min", "Max") and not children[1:]:
            return self._value(children[0], scope)
        elif name in _RENAMED:
            name = _RENAMED[name]
        elif name not in defined_names():
            raise _undefined(name)
        return _Value(call(name, *self._arguments(children, scope)))

    def _repeated(self, name: str, body: Node, limits: Sequence[Node], scope: Scope) -> Code:
        index, *ends = limits[-1].children
        inner = self._bound(scope, [index.value])
        term = (
            self._repeated(name, body, limits[:-1], inner)
            if limits[1:]
            else self._code(body, inner)
        )
        values = call("span", *(self._code(end, scope) for end in ends))
        loop = chain(f" for {inner[index.value]} in ", [term, values])
        return call("sum" if name == "Sum" else "prod", loop)

    def _branches(
        self, node: Node, scope: Scope, least: int = _CONDITIONAL
    ) -> tuple[list[tuple[Code, Code]], Code]:
        """Each value with its condition, and the value when none applies."""
        branches: list[tuple[Code, Code]] = []
        for value, condition in (branch.children for branch in node.children):
            code = self._code(value, scope, least)
            if (condition.kind, condition.value) == ("constant", "True"):
                return branches, code
            branches.append((code, self._code(condition, scope, LOGIC)))
        return branches, "no_case()"


def _undefined(name: str) -> NoScriptError:
    if name in _CONTINUOUS:
        return NoScriptError(f"the claim is continuous: it uses {name}")
    return NoScriptError(f"{name} has no definition for scripts")
