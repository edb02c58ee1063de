"""Writes an edited formula back into the author's own LaTeX, changing as little as it can.

Each attempt is read back, and is kept only if it gives the edited tree.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

from exactrel.formulas.building import flattened
from exactrel.formulas.latex.context import Span
from exactrel.formulas.latex.reading import Latex, Reading, read_latex
from exactrel.formulas.text import ATOM, LOGIC, POWER, PRODUCT, binding
from exactrel.formulas.tree import Node, Path
from exactrel.formulas.typeset.latex import LatexWriter
from exactrel.formulas.typeset.layout import typeset
from exactrel.formulas.typeset.rows import unbroken
from exactrel.support.errors import InputError

_MOST_ATTEMPTS = 30
_ONE_LINE = 1e9


class _Patch(NamedTuple):
    span: Span
    choices: list[str]


def to_latex(tree: Node) -> str:
    row = tuple(box for line in typeset(tree, _ONE_LINE) for box in line)
    return LatexWriter("%s", spell=str).line(unbroken(row))


def edited_latex(latex: Latex, new: Node) -> str | None:
    """The whole text, with `new` as its claim. None if no way to write it reads back."""
    reading, wanted = read_latex(latex.text, latex.vocabulary), flattened(new)
    tried = set()
    for depth in range(reading.claim.height, -1, -1):
        patches = sorted(_Editor(reading).patches((), new, depth))
        for chosen in islice(product(*(patch.choices for patch in patches)), _MOST_ATTEMPTS):
            text = latex.text
            for patch, piece in reversed([*zip(patches, chosen, strict=True)]):
                text = _joined(_joined(text[: patch.span.start], piece), text[patch.span.end :])
            if text not in tried and _reads_as(replace(latex, text=text), wanted):
                return text
            tried.add(text)
    return None


def _reads_as(latex: Latex, wanted: Node) -> bool:
    try:
        return flattened(read_latex(latex.text, latex.vocabulary).claim) == wanted
    except InputError:
        return False


def _joined(left: str, right: str) -> str:
    """A space keeps a letter from lengthening a command or a name."""
    return left + " " * (left[-1:].isalpha() and right[:1].isalnum()) + right


class _Editor:
    def __init__(self, reading: Reading) -> None:
        self.old, self.spans, self.text = reading.claim, reading.spans, reading.latex.text

    def patches(self, path: Path, new: Node, depth: int) -> list[_Patch]:
        """Empty if this part has no place of its own in the text, or has not changed."""
        old = self.old.at(path)
        if old == new:
            return []
        if depth and (old.kind, old.value) == (new.kind, new.value):
            if len(old.children) == len(new.children):
                changed = [i for i, each in enumerate(new.children) if each != old.children[i]]
                inner = [self.patches((*path, i), new.children[i], depth - 1) for i in changed]
                flips = any(
                    _is_minus(old.children[i]) != _is_minus(new.children[i]) for i in changed
                )
                if all(inner) and not (flips and old.kind == "add"):
                    return [patch for each in inner for patch in each]
            if old.kind in ("add", "multiply") and (run := self._run(path, old, new)):
                return [run]
        if path not in self.spans:
            return []
        span, written = self.spans[path][0], self._written(new)
        choices = [written, f"({written})", f"{{{written}}}"]
        before = self.text[: span.start].rstrip()
        if written.startswith("-") and before.endswith(("+", "-")):
            choices = [choices[1]]
        if before.endswith(("^", "_")) and written[1:]:
            choices = [choices[2], f"{{({written})}}"]
        return [_Patch(span, choices)]

    def _run(self, path: Path, old: Node, new: Node) -> _Patch | None:
        """Replaces only the terms or factors between those that both have."""
        places = [self.spans.get((*path, i)) for i in range(len(old.children))]
        spans = [each[1] for each in places if each]
        if len(spans) < len(places) or any(each.kind == "invert" for each in new.children):
            return None
        head = _common(old.children, new.children)
        tail = _common(old.children[head:][::-1], new.children[head:][::-1])
        tail -= bool(tail and not head)
        middle = new.children[head : len(new.children) - tail]
        start = spans[head - 1].end if head else spans[0].start
        span = Span(start, spans[len(spans) - tail - 1].end)
        pieces = [self._piece(each, old.kind) for each in middle]
        if old.kind == "multiply":
            return _Patch(
                span, [" " * bool(head) + sign.join(pieces) for sign in (" ", r" \cdot ")]
            )
        is_tight = " " not in self.text[spans[0].start : spans[-1].end]
        text = "".join(f"{p[0]}{p[1:]}" if is_tight else f" {p[0]} {p[1:]}" for p in pieces)
        return _Patch(span, [text if head else text.strip().removeprefix("+").strip()])

    def _piece(self, node: Node, kind: str) -> str:
        if kind == "multiply":
            return self._written(node, POWER)
        inside = node.children[0] if _is_minus(node) else node
        return "+-"[_is_minus(node)] + self._written(inside, PRODUCT)

    def _written(self, node: Node, least: int = LOGIC) -> str:
        text = next(self._as_the_author_has_it(node), None)
        if text is None and node.kind in ("add", "multiply") and "invert" not in _kinds(node):
            pieces = [self._piece(each, node.kind) for each in node.children]
            text = "".join(pieces).removeprefix("+") if node.kind == "add" else _product(pieces)
        elif text is None and node.kind == "power":
            base, exponent = node.children
            text = f"{self._written(base, ATOM)}^{{{self._written(exponent)}}}"
        text = text or to_latex(node)
        return f"({text})" if binding(node) < least else text

    def _as_the_author_has_it(self, node: Node) -> Iterator[str]:
        for path, (span, _) in self.spans.items():
            text = self.text[span.start : span.end]
            if self.old.at(path) == node and r"\over" not in text and r"\choose" not in text:
                yield text
            elif self.old.at(path) == node:
                yield f"{{{text}}}"


def _product(pieces: list[str]) -> str:
    return pieces[0] + "".join((r" \cdot " if p[0].isdigit() else " ") + p for p in pieces[1:])


def _kinds(node: Node) -> list[str]:
    return [each.kind for each in node.children]


def _is_minus(node: Node) -> bool:
    return node.kind == "negate"


def _common(first: tuple[Node, ...], second: tuple[Node, ...]) -> int:
    pairs = enumerate(zip(first, second, strict=False))
    return next((i for i, (a, b) in pairs if a != b), min(len(first), len(second)))
