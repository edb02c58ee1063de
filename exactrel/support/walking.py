"""Breadth-first search."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def outwards(start: Node, near: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """All that can be reached, the nearest first. `near` is called once on each, in that order."""
    found, seen = [start], {start}
    for node in found:
        for other in near(node):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found
