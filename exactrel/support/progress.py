"""Lets long work say how far it is, without knowing whether anyone is watching."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")


@dataclass(eq=False)
class Task:
    """Work under way. The worker updates these fields and a display reads them."""

    description: str
    total: float | None = None
    done: float = 0


_watched: ContextVar[list[Task] | None] = ContextVar("watched_tasks", default=None)


@contextmanager
def watching() -> Iterator[list[Task]]:
    """A live list of the tasks under way inside this block, outermost first."""
    tasks: list[Task] = []
    token = _watched.set(tasks)
    try:
        yield tasks
    finally:
        _watched.reset(token)


@contextmanager
def task(description: str, total: float | None = None) -> Iterator[Task]:
    current = Task(description, total)
    tasks = _watched.get()
    if tasks is None:
        tasks = []
    tasks.append(current)
    try:
        yield current
    finally:
        tasks.remove(current)


def track(items: Iterable[Item], description: str, total: float | None) -> Iterator[Item]:
    return iter(items) if _watched.get() is None else _tracked(items, description, total)


def _tracked(items: Iterable[Item], description: str, total: float | None) -> Iterator[Item]:
    with task(description, total) as current:
        for item in items:
            yield item
            current.done += 1
