"""Shows work under way on a terminal's standard error."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from exactrel.support.progress import Task, watching

_QUIET_SECONDS = 0.7
_REFRESH_SECONDS = 0.15


@contextmanager
def showing_progress(description: str) -> Iterator[None]:
    """Nothing shows for quick work, or where standard error is not a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    finished = threading.Event()
    with watching() as tasks:
        painter = threading.Thread(target=_paint, args=(description, tasks, finished), daemon=True)
        painter.start()
        try:
            yield
        finally:
            finished.set()
            painter.join()


def _paint(description: str, tasks: list[Task], finished: threading.Event) -> None:
    if finished.wait(_QUIET_SECONDS):
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    label = TextColumn("{task.description}", markup=False)
    parts = label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    console = Console(stderr=True)
    with Progress(*parts, console=console, transient=True, redirect_stdout=False) as display:
        bar = display.add_task(description, total=None)
        while not finished.is_set():
            for outermost in tasks[:1]:
                display.update(
                    bar,
                    description=outermost.description,
                    total=outermost.total,
                    completed=outermost.done,
                )
            finished.wait(_REFRESH_SECONDS)
