"""OxiDD's stores of nodes, sized to the work."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import reduce
from typing import Any, TypeVar

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError

from exactrel.engines.memory import usable_bytes
from exactrel.support.errors import LimitError

MAX_NODES = 32_000_000

_BYTES_A_NODE = 80
_FEW_INPUTS = 8
_SHALLOW = 1000
_STACK_BYTES = 1 << 27

# Else each store reserves a gigabyte, for a thread that does none of our work.
os.environ.setdefault("OXIDD_STACK_SIZE", str(1 << 25))

Result = TypeVar("Result")


class OutOfRoomError(Exception):
    """The store is too small for the work."""


class Store:
    """One operation cannot be interrupted, so only the store's size bounds its time."""

    def __init__(self, room: int, variables: int, kind: Any = BDDManager) -> None:
        self.room = room + variables
        # Near its capacity OxiDD collects garbage again and again, so stop well short of that.
        self.manager = kind(self.room * 5 // 4, min(self.room // 2, 1 << 23), 1)
        self.manager.add_vars(variables)

    def checked(self, function: Result) -> Result:
        if self.manager.approx_num_inner_nodes() > self.room:
            raise OutOfRoomError
        return function

    def combined(self, operation: Callable[[Any, Any], Any], functions: Sequence[Any]) -> Any:
        """A few are taken as they come. Many go in pairs of neighbours, by their top levels."""
        row = list(functions) if len(functions) <= _FEW_INPUTS else lowest_first(functions)
        while len(row) > _FEW_INPUTS:
            pairs = zip(row[::2], row[1::2], strict=False)
            row = [self.checked(operation(a, b)) for a, b in pairs] + row[len(row) // 2 * 2 :]
        return reduce(lambda a, b: self.checked(operation(a, b)), row)


def lowest_first(functions: Sequence[Any]) -> list[Any]:
    """Then each only adds to the top of those before it."""
    return sorted(functions, key=lambda each: -(each.node_level() or 0))


def rooms(most: int = MAX_NODES) -> list[int]:
    """The sizes of store to try in turn. Starting again wastes only a small share of the work."""
    most = int(min(most, usable_bytes() / _BYTES_A_NODE))
    return [room for room in (1 << 15, 1 << 18, 1 << 21) if 2 * room < most] + [most]


def attempt(work: Callable[[], Result], depth: int) -> Result | None:
    """None if it runs out of room. OxiDD recurses through `depth` levels on the caller's stack."""

    def guarded() -> Result | None:
        with suppress(OutOfRoomError, DDMemoryError):
            return work()
        return None

    if depth <= _SHALLOW:
        return guarded()
    outcome: Future[Result | None] = Future()

    def run() -> None:
        try:
            outcome.set_result(guarded())
        except BaseException as error:
            outcome.set_exception(error)

    usual = threading.stack_size(_STACK_BYTES)
    try:
        threading.Thread(target=run, daemon=True).start()
    finally:
        threading.stack_size(usual)
    return outcome.result()


def in_store(
    work: Callable[[Store], Result],
    variables: int,
    what: str,
    kind: Any = BDDManager,
    most: int = MAX_NODES,
) -> Result:
    """Runs it in the first store that is large enough."""
    for room in rooms(most):
        if done := attempt(lambda: [work(Store(room, variables, kind))], variables):  # noqa: B023
            return done[0]
    raise too_large(what, room)


def too_large(what: str, room: int) -> LimitError:
    limit = "the limit" if room == MAX_NODES else "all that can be used here"
    return LimitError(
        f"{what} is too large: its decision diagram needs more than {room:,} nodes, "
        f"which is {limit}."
    )
