"""Reads a pattern from text such as `total(5) | consecutive(k)`."""

import ast
import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import exactrel.systems.patterns  # noqa: F401  (registers the built-in patterns)
from exactrel.support.errors import InputError, LimitError, excerpt, suggest
from exactrel.systems.pattern import PATTERNS, Pattern

MAX_JOINED_PATTERNS = 100

_EXAMPLE = 'Write it like "consecutive(3)" or "total(5) | consecutive(3)".'


def parse_pattern(text: str, parameters: Mapping[str, int] | None = None) -> Pattern:
    """The pattern that `text` names. Names in its arguments are looked up in `parameters`."""
    return _pattern(_tree(text), parameters or {})


def free_parameters(text: str) -> list[str]:
    """The names that stand for numbers in `text`, in order of appearance."""
    nodes = list(ast.walk(_tree(text)))
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    names = [node for node in nodes if isinstance(node, ast.Name) and node not in called]
    return list(dict.fromkeys(node.id for node in sorted(names, key=lambda n: n.col_offset)))


def build_pattern(name: str, arguments: Sequence[Any], named: Mapping[str, Any]) -> Pattern:
    if name not in PATTERNS:
        raise InputError(f"unknown pattern '{excerpt(name)}'. {suggest(name, PATTERNS)}")
    try:
        inspect.signature(PATTERNS[name]).bind(*arguments, **named)
    except TypeError as error:
        raise InputError(f"{usage(name)}: {error}.") from None
    try:
        return PATTERNS[name](*arguments, **named)
    except InputError as error:
        raise type(error)(f"in {usage(name)}, {error}") from None


def usage(name: str) -> str:
    return f"{name}({', '.join(inspect.signature(PATTERNS[name]).parameters)})"


def _tree(text: str) -> ast.expr:
    if text.count("|") + text.count("&") >= MAX_JOINED_PATTERNS:
        raise LimitError(f"a system can join at most {MAX_JOINED_PATTERNS} patterns.")
    try:
        return ast.parse(" ".join(text.split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"cannot read the system '{excerpt(text)}'. {_EXAMPLE}") from None


def _pattern(node: ast.expr, parameters: Mapping[str, int]) -> Pattern:
    match node:
        case ast.BinOp(left, ast.BitOr(), right):
            return _pattern(left, parameters) | _pattern(right, parameters)
        case ast.BinOp(left, ast.BitAnd(), right):
            return _pattern(left, parameters) & _pattern(right, parameters)
        case ast.Call(ast.Name(name), arguments, keywords):
            named = {str(word.arg): _argument(word.value, parameters) for word in keywords}
            return build_pattern(name, [_argument(a, parameters) for a in arguments], named)
        case ast.Name(name) if name in PATTERNS:
            raise InputError(f"the pattern {name} needs brackets: {usage(name)}.")
        case ast.Name(name):
            return build_pattern(name, [], {})
        case ast.BoolOp():
            raise InputError("join patterns with | (either) or & (both), not with words.")
    raise InputError(f"'{excerpt(ast.unparse(node))}' is not a pattern. {_EXAMPLE}")


def _argument(node: ast.expr, parameters: Mapping[str, int]) -> Any:
    match node:
        case ast.Constant(int(number) | float(number)):
            return number
        case ast.UnaryOp(ast.USub(), ast.Constant(int(number))):
            return -number
        case ast.List(items) | ast.Tuple(items):
            return [_argument(item, parameters) for item in items]
        case ast.Call() | ast.BinOp(op=ast.BitOr() | ast.BitAnd()):
            return _pattern(node, parameters)
        case ast.Name(name) if name in parameters:
            return parameters[name]
        case ast.Name(name):
            raise InputError(f"the system's parameter {name} has no value. Put a number there.")
    raise InputError(f"'{excerpt(ast.unparse(node))}' in the system must be a whole number.")
