"""Runs a command so that it shows progress and obeys Ctrl-C, whatever it is doing.

A long call into FLINT, NumPy or OxiDD holds the interpreter: no thread can draw meanwhile, and no
signal is handled. So the command runs in a child process. The parent draws, passes Ctrl-C on, and
kills a child that does not answer. Where there is no fork, a thread draws when it can.
"""

import gc
import io
import math
import os
import select
import shutil
import signal
import stat
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

from exactrel.report.progress import ProgressLine, describe
from exactrel.support.progress import Task, watching

INTERRUPTED = 130

_TICK_SECONDS = 0.15
_SECONDS_TO_ANSWER = 0.5
_SECONDS_TO_FINISH = 1.5
"""For a command that has answered, and tidies up or prints what it has found. It is asked again."""
_MOST_ASKINGS = 3
_PR_SET_PDEATHSIG = 1

Tell = Callable[[str, str], None]
"""Takes the kind of a message, and its text."""


def supervised(command: Callable[[], int], may_draw: bool = True) -> NoReturn:
    """Exits with the command's code."""
    line = ProgressLine() if may_draw and os.isatty(2) else None
    tell = _drawing_on(line)
    if hasattr(os, "fork"):
        with suppress(OSError):
            link = _Link(line)
            link.fork()
            tell = link.tell
    sys.exit(_run(command, tell, line is not None))


def _run(command: Callable[[], int], tell: Tell, is_drawn: bool) -> int:
    if is_drawn:
        sys.stdout, sys.stderr = (_announced(stream, tell) for stream in (sys.stdout, sys.stderr))
    try:
        with watching() as tasks:
            threading.Thread(target=_report, args=(tasks, tell), daemon=True).start()
            return command()
    except KeyboardInterrupt:
        return INTERRUPTED
    finally:
        tell("end", "")
        # Else Python searches all that was imported for garbage as it exits.
        gc.freeze()


def _report(tasks: list[Task], tell: Tell) -> None:
    while True:
        time.sleep(_TICK_SECONDS)
        tell("status", describe(tasks[:]))
        if children := getattr(sys.modules.get("multiprocessing"), "active_children", None):
            with suppress(RuntimeError):
                tell("workers", " ".join(str(child.pid) for child in children()))


def _announced(stream: Any, tell: Tell) -> Any:
    """The same stream, but the progress line makes way for it. A pipe may lead to the screen."""
    if stream is None:
        return stream
    mode = os.fstat(stream.fileno()).st_mode
    if not (stream.isatty() or stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)):
        return stream

    class Announcing(io.BufferedIOBase):
        def write(self, data: Any) -> int:
            tell("writing", "")
            try:
                return int(stream.buffer.write(data))
            finally:
                stream.buffer.flush()
                tell("written", "line" * (data[-1:] == b"\n"))

        def writable(self) -> bool:
            return True

        def isatty(self) -> bool:
            return bool(stream.isatty())

        def fileno(self) -> int:
            return int(stream.fileno())

    raw: Any = Announcing()
    return io.TextIOWrapper(raw, stream.encoding, stream.errors, None, stream.line_buffering)


def _show(line: ProgressLine, kind: str, text: str) -> None:
    if kind == "status":
        line.text = text
    elif kind in ("writing", "end"):
        line.make_way()
    elif kind == "written":
        line.resume(is_free=bool(text))


def _drawing_on(line: ProgressLine | None) -> Tell:
    lock = threading.RLock()

    def tell(kind: str, text: str) -> None:
        if line:
            with lock:
                _show(line, kind, text)
                line.draw()

    return tell


class _Link:
    """Between the parent and the child."""

    def __init__(self, line: ProgressLine | None) -> None:
        self._line = line
        self._hear, self._say = _pipe()
        self._await, self._allow = _pipe()
        self._parent, self._child = os.getpid(), 0
        self._workers: list[int] = []
        self._deadline = math.inf
        self._is_over = self._has_answered = False
        self._askings = 0
        self._ending, self._scratch = 0, ""

    def fork(self) -> None:
        """Returns only in the child."""
        # What was ignored, as under nohup, stays ignored.
        asked = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        caught = [each for each in asked if signal.getsignal(each) != signal.SIG_IGN]
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [*caught, signal.SIGUSR1])
        try:
            # A child that is killed cannot remove its temporary files, so the parent does.
            with suppress(OSError):
                self._scratch = tempfile.tempdir = tempfile.mkdtemp(prefix="exactrel-")
            self._child = os.fork()
            if self._child:
                for each in caught:
                    signal.signal(each, self._on_signal)
            else:
                self._become_child(signal.SIGINT in caught)
        except OSError:
            self._remove_scratch()
            raise
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
        if self._child:
            try:
                self._leave(self._watch())
            finally:
                os._exit(1)

    def tell(self, kind: str, text: str) -> None:
        self._is_over |= kind == "end"
        try:
            os.write(self._say, f"{kind} {text}\n".encode())
            if kind == "writing":
                os.read(self._await, 1)
        except OSError:
            os._exit(INTERRUPTED)

    def _become_child(self, is_interruptible: bool) -> None:
        def interrupt(*_: object) -> None:
            if not self._is_over:
                self.tell("stopping", "")
                raise KeyboardInterrupt

        def unraisable(event: Any) -> None:
            if event.exc_type is KeyboardInterrupt:
                self.tell("missed", "")
            else:
                sys.__unraisablehook__(event)

        os.close(self._hear)
        os.close(self._allow)
        # A terminal signals both processes, and kill only one. So the parent's word alone counts.
        if is_interruptible:
            signal.signal(signal.SIGINT, lambda *_: None)
        signal.signal(signal.SIGUSR1, interrupt)
        sys.unraisablehook = unraisable
        if sys.platform == "linux":
            with suppress(ImportError, OSError, AttributeError):
                import ctypes

                ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def _on_signal(self, number: int, _: object) -> None:
        self._deadline = 0
        if number != signal.SIGINT:
            self._ending = number

    def _ask_to_stop(self) -> bool:
        """False if that is no use."""
        is_deaf = self._askings and not self._has_answered
        if self._ending or is_deaf or self._askings == _MOST_ASKINGS:
            return False
        self._askings, self._has_answered = self._askings + 1, False
        self._deadline = time.monotonic() + _SECONDS_TO_ANSWER
        os.kill(self._child, signal.SIGUSR1)
        return True

    def _watch(self) -> int:
        """The child's exit code, or minus the signal that ended it."""
        os.close(self._say)
        unread, is_open = b"", True
        while not (ended := os.waitpid(self._child, os.WNOHANG))[0]:
            if time.monotonic() > self._deadline and not self._ask_to_stop():
                os.kill(self._child, signal.SIGKILL)
                os.waitpid(self._child, 0)
                self._kill_workers()
                return -self._ending or INTERRUPTED
            if not is_open:
                time.sleep(0.001)
            elif select.select([self._hear], [], [], _TICK_SECONDS)[0]:
                is_open = bool(more := os.read(self._hear, 1 << 16))
                *messages, unread = (unread + more).split(b"\n")
                for message in messages:
                    self._take(*message.decode(errors="replace").partition(" ")[::2])
            if self._line:
                self._line.draw()
        if os.WIFSIGNALED(ended[1]):
            self._kill_workers()
        return os.waitstatus_to_exitcode(ended[1])

    def _take(self, kind: str, text: str) -> None:
        if self._line:
            _show(self._line, kind, text)
        if kind == "writing":
            os.write(self._allow, b".")
        elif kind == "workers":
            self._workers = list(map(int, text.split()))
        elif kind == "stopping":
            self._deadline, self._has_answered = self._deadline + _SECONDS_TO_FINISH, True
        elif kind == "missed":
            os.kill(self._child, signal.SIGUSR1)

    def _kill_workers(self) -> None:
        for worker in self._workers:
            with suppress(OSError):
                os.kill(worker, signal.SIGKILL)

    def _remove_scratch(self) -> None:
        if self._scratch:
            tempfile.tempdir = None
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _leave(self, code: int) -> NoReturn:
        self._remove_scratch()
        if self._line:
            self._line.make_way()
        if code < 0:
            with suppress(OSError):
                signal.signal(-code, signal.SIG_DFL)
            os.kill(self._parent, -code)
        os._exit(code if code >= 0 else 128 - code)


def _pipe() -> tuple[int, int]:
    """Clear of the standard streams, which may have been closed."""
    import fcntl

    ends = os.pipe()
    read, write = (fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 3) for end in ends)
    for end in ends:
        os.close(end)
    return read, write
