"""The one declaration through which Python, formulas and commands reach a measure."""

import importlib
import inspect
import pkgutil
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, fields
from functools import wraps
from importlib.util import find_spec
from typing import Any, NamedTuple, TypeVar

from exactrel import measures
from exactrel.support.errors import LimitError

Function = Callable[..., Any]
Result = TypeVar("Result")


class NoSecondMethodError(LimitError):
    """Only one method reaches this value."""


class LostSecondMethodError(NoSecondMethodError):
    """A second method was tried and failed, which the verdict should say."""


class Order(NamedTuple):
    """Past `settled`, a value is u·M^n·v for a matrix M of that `size`. Equal keys share M."""

    size: int
    settled: int
    key: Hashable


@dataclass(frozen=True)
class Measure:
    name: str
    function: Function
    second: Function | None = None
    """The same by a method that shares no logic with it. It may raise NoSecondMethodError."""
    members: Mapping[str, Function] = field(default_factory=dict)
    """What a formula can ask of its result. Each takes that result first."""
    order: Callable[..., Order | None] | None = None
    """For proofs, as a segment grows. It takes any member's name and arguments, then its own."""
    order_in_stages: Callable[[Any], Order | None] | None = None
    """The same for its result's `pmf` and `tail`, as their argument grows."""
    is_in_python: bool = True


_DECLARED: dict[str, Measure] = {}


def declare(
    function: Function,
    *,
    name: str | None = None,
    second: Function | None = None,
    members: Mapping[str, Function] | None = None,
    order: Callable[..., Order | None] | None = None,
    order_in_stages: Callable[[Any], Order | None] | None = None,
) -> None:
    """With a `name`, the function is how formulas spell something that Python has another way."""
    known_as = name or function.__name__
    _DECLARED[known_as] = Measure(
        known_as, function, second, members or {}, order, order_in_stages, name is None
    )


def declared() -> Mapping[str, Measure]:
    """Every measure. A module of `exactrel.measures` is found by being there."""
    for module in pkgutil.iter_modules(measures.__path__):
        if not module.ispkg:
            importlib.import_module(f"{measures.__name__}.{module.name}")
    return _DECLARED


def measure_named(name: str) -> Measure | None:
    module = f"{measures.__name__}.{name}"
    # Most have a module of their name, which spares importing all.
    if name not in _DECLARED and name.isidentifier() and find_spec(module):
        importlib.import_module(module)
    return _DECLARED.get(name) or declared().get(name)


def members_of(kind: type, *names: str) -> dict[str, Function]:
    """A class's own attributes and methods."""

    def member(name: str) -> Function:
        if not inspect.isfunction(method := getattr(kind, name, None)):
            return lambda result: getattr(result, name)
        return wraps(method)(
            lambda result, *placed, **named: getattr(result, name)(*placed, **named)
        )

    return {name: member(name) for name in names}


def remade(function: Function, kind: type[Result]) -> Callable[..., Result]:
    """A second method that reads its arguments as `function` does, and gives a subclass."""

    def second(*placed: Any, **named: Any) -> Result:
        first = function(*placed, **named)
        return kind(*(getattr(first, each.name) for each in fields(first)))

    return second
