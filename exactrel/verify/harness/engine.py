"""Puts cases to an engine in its own process, and starts it again when it dies."""

import json
import time
from dataclasses import dataclass, field
from typing import Any

from exactrel.support.errors import InputError, excerpt
from exactrel.verify.harness.example import Example, Tolerance
from exactrel.verify.harness.outcome import Outcome, judge
from exactrel.verify.harness.process import Child
from exactrel.verify.harness.target import Target

DEFAULT_TIMEOUT = 5.0
MAX_TIMEOUT = 86_400

_LOAD_TIMEOUTS = 6
_LEAST_LOAD_SECONDS = 10
_LEAST_SHORT_TIMEOUT = 0.25
_EXIT_SECONDS = 0.5


@dataclass
class Engine:
    target: Target
    names: list[str]
    """The arguments that it must take."""
    tolerance: Tolerance
    timeout: float = DEFAULT_TIMEOUT
    allow_noise: bool = False
    _child: Child | None = field(default=None, init=False)
    _requests: int = field(default=0, init=False)
    _noise: str = field(default="", init=False)
    _slowest: float = field(default=0, init=False)

    def __post_init__(self) -> None:
        if not 0 < self.timeout <= MAX_TIMEOUT:
            raise InputError(f"the timeout must be above 0 and at most {MAX_TIMEOUT:,} seconds.")

    @property
    def short_timeout(self) -> float:
        """Enough for an answer, to judge by those so far."""
        return min(self.timeout, max(_LEAST_SHORT_TIMEOUT, 10 * self._slowest))

    def start(self) -> bool:
        """Returns whether the engine asks for cut sets. Raises InputError if it cannot start."""
        try:
            self._child = Child(self.target.arguments)
        except OSError as error:
            raise InputError(f"cannot run {self.target.arguments[0]}: {error.strerror}.") from None
        if self.target.order is None:
            return False
        seconds = max(_LEAST_LOAD_SECONDS, _LOAD_TIMEOUTS * self.timeout)
        try:
            reply = self._exchange({**self.target.order, "names": self.names}, seconds)
        except TimeoutError:
            reply = {"error": f"importing it took more than {seconds:g} s"}
        except EOFError:
            reply = {"error": self._child.ending()}
        if "error" in reply:
            self.stop()
            raise InputError(f"cannot load {self.target.name}: {reply['error']}.")
        return bool(reply["value"])

    def stop(self, politely: bool = False) -> None:
        child, self._child = self._child, None
        if child:
            child.stop(_EXIT_SECONDS if politely else 0)

    def run(self, example: Example, timeout: float | None = None) -> Outcome:
        seconds = timeout or self.timeout
        try:
            if self._child is None:
                self.start()
        except InputError as error:
            return Outcome(example, "crashed", str(error))
        assert self._child
        began = time.monotonic()
        try:
            reply = self._exchange(example.request, seconds)
        except TimeoutError:
            self.stop()
            printed = f"; it printed {excerpt(self._noise)!r}" if self._noise else ""
            return Outcome(example, "hung", f"no answer within {seconds:.3g} s{printed}")
        except EOFError:
            ending = self._child.ending()
            self.stop()
            return Outcome(example, "crashed", ending)
        self._slowest = max(self._slowest, time.monotonic() - began)
        if reply.get("error") is not None:
            return Outcome(example, "raised", excerpt(reply["error"], 600))
        noise = "" if self.allow_noise else self._noise
        return judge(example, reply.get("value"), self.tolerance, noise)

    def _exchange(self, request: dict[str, Any], seconds: float) -> dict[str, Any]:
        assert self._child
        self._requests += 1
        self._noise = ""
        deadline = time.monotonic() + seconds
        self._child.send(json.dumps({"id": self._requests, **request}))
        while True:
            line = self._child.receive(deadline)
            before, brace, rest = line.partition("{")
            reply = self._reply_in(brace + rest)
            self._noise = self._noise or (before if reply else line).strip()
            if reply:
                return reply

    def _reply_in(self, text: str) -> dict[str, Any] | None:
        try:
            fields: dict[str, Any] = json.loads(text)
        except (ValueError, RecursionError):
            return None
        # A program may leave the id out. The worker never does.
        assumed = self._requests if self.target.order is None else None
        is_ours = fields.get("id", assumed) == self._requests
        return fields if is_ours and fields.keys() & {"value", "error"} else None
