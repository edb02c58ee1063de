"""Where two forms of a formula differ."""

from collections.abc import Iterator
from difflib import SequenceMatcher

from exactrel.formulas.text import to_text
from exactrel.formulas.tree import Node, Path

_CONTEXT_LENGTH = 70


def differences(
    old: Node, new: Node, here: Path = (), there: Path = ()
) -> Iterator[tuple[Path | None, Path | None]]:
    """The smallest differing subtrees, as a path in each; None where one side has nothing."""
    if old == new:
        return
    if (old.kind, old.value) != (new.kind, new.value) or not old.children:
        yield here, there
        return
    matcher = SequenceMatcher(None, old.children, new.children, autojunk=False)
    blocks = [block for block in matcher.get_opcodes() if block[0] != "equal"]
    if len(old.children) == len(new.children):
        blocks = [("replace", 0, len(old.children), 0, len(new.children))]
    for _, a, b, c, d in blocks:
        for i, j in zip(range(a, b), range(c, d), strict=False):
            yield from differences(old.children[i], new.children[j], (*here, i), (*there, j))
        paired = min(b - a, d - c)
        yield from (((*here, i), None) for i in range(a + paired, b))
        yield from ((None, (*there, j)) for j in range(c + paired, d))


def describe_changes(old: Node, new: Node, head: str | None = None) -> list[str]:
    """Lines in pairs, "- old" and "+ new", each showing a change with what surrounds it."""
    prefix = f"in {head}: " if head else ""
    lines = []
    for before, after in _in_context(old, new):
        was, now = _without_long_common_ends(to_text(before), to_text(after))
        lines += [f"- {prefix}{was}", f"+ {prefix}{now}"]
    return lines


def _without_long_common_ends(old: str, new: str) -> tuple[str, str]:
    head = _common_length(old, new)
    tail = _common_length(old[head:][::-1], new[head:][::-1])
    start = old.find(" ", head - _CONTEXT_LENGTH // 2, head) + 1 if head > _CONTEXT_LENGTH else 0
    cut = tail - _CONTEXT_LENGTH // 2 if tail > _CONTEXT_LENGTH else 0
    was, now = (
        "... " * bool(start) + t[start : len(t) - cut] + " ..." * bool(cut) for t in (old, new)
    )
    return was, now


def _common_length(old: str, new: str) -> int:
    pairs = enumerate(zip(old, new, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(old), len(new)))


def _in_context(old: Node, new: Node) -> Iterator[tuple[Node, Node]]:
    if old == new:
        return
    alike = (old.kind, old.value, len(old.children)) == (new.kind, new.value, len(new.children))
    pairs = list(zip(old.children, new.children, strict=False))
    too_bare = any(a != b and max(len(to_text(a)), len(to_text(b))) < 8 for a, b in pairs)
    if not alike or too_bare or len(to_text(old)) <= _CONTEXT_LENGTH:
        yield old, new
        return
    for before, after in pairs:
        yield from _in_context(before, after)
