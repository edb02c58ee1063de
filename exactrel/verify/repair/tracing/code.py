"""Writes a method as Python, which runs twenty times faster than the evaluator.

The code holds no text of the user's: each name and number is replaced by one made here.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import reduce
from itertools import count
from types import CodeType
from typing import Any

from flint import arb

from exactrel.arithmetic.reading import read_number
from exactrel.formulas.arithmetics import Balls
from exactrel.formulas.numeric import NO_VALUE
from exactrel.formulas.resolve import Bound, bind
from exactrel.formulas.term import Term
from exactrel.verify.ranges import Case
from exactrel.verify.repair.tracing.method import Method
from exactrel.verify.repair.tracing.primitives import namespace

_DEEPEST = 60_000

_serials = count()
_identifiers: dict[tuple[str, str], str] = {}


class NoCodeError(Exception):
    """It holds a measure, or calculus."""


FAILURES = (*NO_VALUE, TypeError, ValueError, NameError, NoCodeError)


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Calls from Python to Python take no room on the C stack."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _DEEPEST))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


class Program:
    """The functions of a method in one row, each with its memo. Without `balls`, in floats."""

    def __init__(
        self,
        method: Method,
        given: Case,
        left: list[float],
        balls: Balls | None = None,
        nudge: float = 1,
    ) -> None:
        self._scope, self._writer = method.library.scope(given), _Writer(bool(balls))
        self._names = namespace(left, balls)
        for name, value in method.variables(given).items():
            if not isinstance(value, int | float):
                value = arb(value) if balls else float(value) * nudge
            self._names[_identifier("variable", name)] = value
        for name in self._scope.functions:
            with suppress(NoCodeError):
                self._define(method, name)

    def edited(self, method: Method, stale: set[str]) -> "Program":
        """A copy in which these functions are new, and the others keep their memos."""
        copy = object.__new__(Program)
        copy._scope, copy._writer, copy._names = self._scope, self._writer, self._names.copy()
        for name in stale:
            copy._define(method, name)
        return copy

    def run(self, method: Method, target: str) -> Any:
        self._define(method, target)
        return self._names[_identifier("function", target)]()

    def _define(self, method: Method, name: str) -> None:
        function, unbound = self._scope.functions.get(name), Bound()
        bound = reduce(bind, function.parameters if function else (), unbound)
        body = self._scope.resolver.resolve(method.tree(name), bound)
        exec(self._writer.function(name, [each.key for each in bound], body), self._names)


def _identifier(kind: str, name: str) -> str:
    return _identifiers.setdefault((kind, name), f"{kind[0]}{len(_identifiers)}")


def _call(name: str, parts: list[str]) -> str:
    return f"{name}({', '.join(parts)})"


class _Writer:
    """Keeps what it writes on each term, so that an edit shares that of the parts it leaves."""

    def __init__(self, is_rigorous: bool) -> None:
        self._is_rigorous = is_rigorous
        self._key = "ball code" if is_rigorous else "float code"

    def function(self, name: str, keys: list[str], body: Term) -> CodeType:
        known: dict[object, CodeType] = body.__dict__.setdefault("functions", {})
        if (key := (self._key, name, *keys)) not in known:
            try:
                known[key] = compile(self._source(name, keys, body), "<formula>", "exec")
            except (SyntaxError, RecursionError, MemoryError):
                raise NoCodeError from None
        return known[key]

    def _source(self, name: str, keys: list[str], body: Term) -> str:
        expression, helpers = self._written(body)
        names = [_identifier("local", key) for key in keys]
        listed = "".join(f"{each}, " for each in names)
        # Whole numbers that are squared at every level would outgrow memory.
        is_huge = "".join(f" or type({x}) is int and not -1e18 < {x} < 1e18" for x in names)
        return f"""{helpers}
def {_identifier("function", name)}({listed}memo={{}}, kept=[]):
    key = ({self._memo_key(names)})
    value = memo.get(key)
    if value is None:
        left[0] -= 1
        if left[0] < 0{is_huge}: raise OverflowError
        {f"kept.append(({listed}))" * self._is_rigorous}
        value = memo[key] = {expression}
        if type(value) is int and value.bit_length() > 20000: raise OverflowError
    return value
"""

    def _memo_key(self, names: list[str]) -> str:
        """A ball has no hash, so it goes by its address, which `kept` stops from being reused."""
        part = "{0} if type({0}) is int else id({0}), " if self._is_rigorous else "{0}, "
        return "".join(map(part.format, names))

    def _written(self, term: Term) -> tuple[str, str]:
        """An expression, and the definitions that it needs."""
        if self._key not in term.__dict__:
            children = [self._written(child) for child in term.children]
            parts, helpers = [text for text, _ in children], "".join(x for _, x in children)
            if term.kind == "binder" and term.value in ("Sum", "Product"):
                text, helper = self._shared_sum(term, *parts) or _repeated(term, *parts)
            else:
                text, helper = self._expression(term, parts), ""
            term.__dict__[self._key] = text, helpers + helper
        written: tuple[str, str] = term.__dict__[self._key]
        return written

    def _shared_sum(self, term: Term, index: str, *parts: str) -> tuple[str, str] | None:
        """A recursion over 2^M columns takes the same sum of calls for each column."""
        key, call = term.children[0].value, term.children[1]
        is_call = term.value == "Sum" and call.kind == "function" and not _is_endless(term)
        moving = [each for each in call.children if key in each.used("local")]
        if not is_call or any(each.kind != "local" for each in moving):
            return None
        name, places = f"shared{next(_serials)}", list(enumerate(call.children))
        fixed = {f"a{i}": self._written(each)[0] for i, each in places if each not in moving}
        arguments = [index if each in moving else f"a{i}" for i, each in places]
        listed = ", ".join(["low", "high", *fixed])
        helper = f"""
def {name}({listed}, memo={{}}, kept=[]):
    key = ({self._memo_key(["low", "high", *fixed])})
    total = memo.get(key)
    if total is None:
        {f"kept.append(({listed}))" * self._is_rigorous}
        total = 0
        for {index} in indexes(low, high):
            total = total + {_call(_identifier("function", call.value), arguments)}
        memo[key] = total
    return total
"""
        return _call(name, [*parts[1:], *fixed.values()]), helper

    def _expression(self, term: Term, parts: list[str]) -> str:
        name = term.value
        match term.kind:
            case "number":
                top, bottom = read_number(name).as_integer_ratio()
                ratio = f"fraction({top}, {bottom})" if self._is_rigorous else f"({top}/{bottom})"
                return str(top) if bottom == 1 else ratio
            case "constant":
                return {"True": "True", "False": "False", "oo": "inf"}[name]
            case "variable" | "local":
                return _identifier(term.kind, name)
            case "function":
                return _call(_identifier("function", name), parts)
            case "builtin":
                return self._builtin(name, parts)
            case "complement":
                return _call("complement", parts) if self._is_rigorous else f"(1 - {parts[0]})"
            case "add":
                return f"({' + '.join(parts)})".replace(" + -", " - ")
            case "negate":
                return f"-{parts[0]}"
            case "multiply":
                return self._product(term, parts)
            case "invert":
                return self._quotient("1", parts[0])
            case "power":
                return _call("power", parts)
            case "not":
                return f"(not {parts[0]})"
            case "compare":
                return self._compared(parts[0], name, parts[1])
            case "logic":
                return f"({(' or ' if name == '|' else ' and ').join(parts)})"
            case "cases":
                branches = zip(parts[::2], parts[1::2], strict=True)
                return f"({''.join(f'{value} if {when} else ' for value, when in branches)}1/0)"
        raise NoCodeError

    def _product(self, term: Term, parts: list[str]) -> str:
        text = parts[0]
        for factor, part in zip(term.children[1:], parts[1:], strict=True):
            if factor.kind == "invert":
                text = self._quotient(text, self._written(factor.children[0])[0])
            else:
                text = f"{text} * {part}"
        return f"({text})"

    def _quotient(self, top: str, bottom: str) -> str:
        return _call("divide", [top, bottom]) if self._is_rigorous else f"({top} / {bottom})"

    def _compared(self, left: str, order: str, right: str) -> str:
        if self._is_rigorous:
            return f"(sign({left}, {right}) {order} 0)"
        return f"({left} {order} {right})"

    def _builtin(self, name: str, parts: list[str]) -> str:
        if name in ("Heaviside", "KroneckerDelta"):
            order = ">=" if name == "Heaviside" else "=="
            return f"(1 if {self._compared(parts[0], order, (*parts, '0')[1])} else 0)"
        return parts[0] if name in ("Min", "Max") and not parts[1:] else _call(name, parts)


def _is_endless(term: Term) -> bool:
    return any(part.value == "oo" for part in term.children[3].walk())


def _repeated(term: Term, index: str, body: str, low: str, high: str) -> tuple[str, str]:
    name = f"repeat{next(_serials)}"
    inside = term.children[1].used("local")
    outer = [_identifier("local", key) for key in inside if key != term.children[0].value]
    start, step = ("0", "+") if term.value == "Sum" else ("1", "*")
    endless = ""
    if term.value == "Sum" and _is_endless(term):
        endless = f"if high == inf: return series(lambda {index}: {body}, low, left)"
    helper = f"""
def {_call(name, ["low", "high", *outer])}:
    {endless}
    total = {start}
    for {index} in indexes(low, high):
        total = total {step} {body}
    return total
"""
    return _call(name, [low, high, *outer]), helper
