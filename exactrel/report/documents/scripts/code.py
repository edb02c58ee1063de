"""Python expressions that can be wrapped to a line length."""

import ast
from collections.abc import Iterable
from dataclasses import dataclass

LINE_LENGTH = 100
_INDENT = "    "
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


@dataclass(frozen=True)
class Chain:
    """Parts, each after the operator or keyword that joins it to the one before."""

    links: tuple[tuple[str, "Code"], ...]

    def __str__(self) -> str:
        return "".join(f"{joint}{part}" for joint, part in self.links)


@dataclass(frozen=True)
class Brackets:
    opener: str
    items: tuple["Code", ...]
    closer: str = ")"

    def __str__(self) -> str:
        return self.opener + ", ".join(map(str, self.items)) + self.closer


Code = str | Chain | Brackets


def call(name: str, *arguments: Code) -> Brackets:
    return Brackets(f"{name}(", arguments)


def chain(joint: str, parts: Iterable[Code]) -> Chain:
    return Chain(tuple((joint * bool(index), part) for index, part in enumerate(parts)))


def comparison(left: Code, operator: str, right: Code) -> Chain:
    """With the side that looks more like a constant on the right, as linters want it."""
    first, second = (_constancy(ast.parse(str(side), mode="eval").body) for side in (left, right))
    if first > second:
        left, operator, right = right, _MIRRORED[operator], left
    return chain(f" {operator} ", [left, right])


def _constancy(side: ast.expr) -> int:
    match side:
        case ast.Constant():
            return 2
        case ast.Name(name):
            return int(name.isupper())
        case ast.BinOp(left, _, right):
            return min(_constancy(left), _constancy(right))
        case ast.UnaryOp(_, operand):
            return _constancy(operand)
    return 0


def statement(start: str, code: Code, depth: int, end: str = "") -> str:
    """Such as "return " and a value, indented `depth` times."""
    indent = _INDENT * depth
    if isinstance(code, Chain) and len(f"{indent}{start}{code}{end}") > LINE_LENGTH:
        code = call("", code)
    return "\n".join(_lines(code, indent, start, end))


def _lines(code: Code, indent: str, before: str, after: str) -> list[str]:
    flat = f"{indent}{before}{code}{after}"
    if isinstance(code, str) or len(flat) <= LINE_LENGTH:
        return [flat]
    if isinstance(code, Chain):
        lines = []
        for index, (joint, part) in enumerate(code.links):
            lead = before * (index == 0) + joint.lstrip()
            lines += _lines(part, indent, lead, after * (index == len(code.links) - 1))
        return lines
    inner = indent + _INDENT
    lines = [inner + ", ".join(map(str, code.items))]
    if len(lines[0]) > LINE_LENGTH:
        comma = "," * (len(code.items) > 1)
        lines = [line for item in code.items for line in _lines(item, inner, "", comma)]
    return [indent + before + code.opener, *lines, indent + code.closer + after]
