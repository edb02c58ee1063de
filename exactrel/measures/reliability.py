"""The chance that a system works, and the chance that it fails."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from exactrel.arithmetic.kinds import calculate_closely
from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.engines import listing
from exactrel.engines.cost import FLOAT_ADVICE, refuse_if_slow
from exactrel.engines.counting import ending_chance
from exactrel.engines.integers.choice import exact_chance, exact_ring
from exactrel.engines.integers.shortcuts import exact_plan
from exactrel.engines.machine import check_states, machine_for
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.rows import remembers, table_of
from exactrel.engines.shortcuts import (
    as_two_states,
    by_curve,
    close_chance,
    float_chance,
    is_row,
)
from exactrel.engines.solver import RowSolver, Solver, row_work, solver_for
from exactrel.measures.declaring import NoSecondMethodError, Order, declare
from exactrel.measures.given import read_system_p
from exactrel.measures.row import SECOND_METHOD_ROWS, from_sources, read_p, read_row
from exactrel.measures.setting import ENUMERATION, TRANSFER, setting
from exactrel.support.errors import InputError, counted
from exactrel.systems.chances import Chances
from exactrel.systems.reducing import inside, plainest
from exactrel.systems.system import System, read_system

MAX_ENUMERATED = 25
MAX_ENUMERATED_IN_SYMBOLS = 20
MAX_ENUMERATED_ONE_BY_ONE = 14
MAX_COUNTS_IN_A_CHECK = 1 << 18

_STEPS_A_SECOND = 500_000
_SHORTCUTS = {
    "float": float_chance,
    "array": float_chance,
    "mpmath": close_chance,
    "ball": close_chance,
}


def reliability(
    system: object,
    n: object = None,
    p: object = None,
    *,
    q: object = None,
    good: bool = False,
    circular: bool = False,
    digits: int = DEFAULT_DIGITS,
    time: object = None,
    terminals: object = None,
    top: str | None = None,
) -> Any:
    """The probability that the system works.

    `n` lists the segment lengths; without it, each value of `p` is one component. `p`, or
    `q` = 1 - p, gives one value per segment or one for all. The result follows the input: text,
    int, Fraction and Decimal give a Fraction; floats and NumPy arrays give floats; SymPy gives
    SymPy; mpmath gives mpmath; an irrational number gives an Enclosure of `digits` digits. A
    source, such as `markov(...)`, may stand for a value of `p`.

    `system` may be a NetworkX graph, or the path of a model file, which may give the chances: at
    `time`, for a fault tree. `terminals` and `top` are as in `model`.
    """
    read = read_system(system, good, circular, terminals, top)
    return chance(read, n, read_system_p(read, p, q, digits, time), works=True)


def unreliability(
    system: object,
    n: object = None,
    p: object = None,
    *,
    q: object = None,
    good: bool = False,
    circular: bool = False,
    digits: int = DEFAULT_DIGITS,
    time: object = None,
    terminals: object = None,
    top: str | None = None,
) -> Any:
    """The probability that the system fails, with the arguments of `reliability`.

    In floats it is summed directly, never as 1 - R, so a tiny value keeps its digits.
    """
    read = read_system(system, good, circular, terminals, top)
    return chance(read, n, read_system_p(read, p, q, digits, time), works=False)


def chance(system: System, n: object, given: Chances, works: bool) -> Any:
    lengths, chances = read_system_row(system, n, given)
    return by_curve(partial(_chance, system, lengths, works=works), system, lengths, chances)


def _chance(system: System, lengths: tuple[int, ...], chances: Chances, works: bool) -> Any:
    system, chances = as_two_states(system, chances)
    if not chances.sources:
        system, lengths = inside(system, lengths)
    size = sum(lengths)
    system = plainest(system, size)
    if chances.kind == "exact" and (plan := exact_plan(system, lengths, chances, works)):
        refuse_if_slow(plan.seconds, "this request", FLOAT_ADVICE)
        refuse_if_large(plan.held, "this request", FLOAT_ADVICE)
        setting().uses(TRANSFER)
        setting().charge(plan.seconds * _STEPS_A_SECOND)
        return plan.run()
    shortcut = _SHORTCUTS.get(chances.kind)
    if shortcut and (found := shortcut(system, lengths, chances, works)) is not None:
        setting().uses(TRANSFER)
        return found
    is_exact = chances.kind == "exact" and chances.is_steady
    if is_exact and (closed := exact_ring(system, lengths, chances, works)) is not None:
        setting().uses(TRANSFER)
        return closed
    if not chances.sources:
        is_read = size and is_row(system, size)
        solver = RowSolver(system, lengths) if is_read else solver_for(system, lengths)
        return _charged(solver).chance(chances, works)
    is_up_or_down = system.pattern.named_states() is None and not remembers(chances.sources)
    if is_up_or_down and chances.is_steady and system.pattern.needs_diagram(size, system.circular):
        solver = _charged(solver_for(system, lengths))

        def find(sources: Sequence[Any]) -> list[Any]:
            pairs = [(each.chances[0], sum(each.chances[1:])) for each in sources]
            return [solver.weighted(pairs, 1, works)]

        return from_sources(find, chances, size)[0]
    machine = machine_for(system, size, chances.states)
    setting().uses(TRANSFER)
    setting().charge(row_work(len(machine) * (chances.states - 1), lengths))
    if is_exact:
        return exact_chance(machine, lengths, chances, works)
    found = from_sources(lambda each: [ending_chance(machine, works, lengths, each)], chances, size)
    return found[0]


def _charged(solver: Solver) -> Solver:
    setting().uses(solver.method)
    setting().charge(solver.work)
    return solver


def enumerated_chance(
    system: System, n: object, given: Chances, works: bool, is_check: bool = False
) -> Any:
    """From the definitions alone. As a check on a claim it takes on only what is quick."""
    from exactrel.engines import enumeration  # needs NumPy, which is slow to import

    lengths, chances = read_system_row(system, n, given)
    if chances.sources:
        most = SECOND_METHOD_ROWS if is_check else listing.MAX_ROWS
        (value,) = from_sources(
            lambda each: [listing.chances_by_outcome(system, lengths, each, most).get(works, 0)],
            chances,
            sum(lengths),
        )
        setting().uses(ENUMERATION)
        return value
    if is_check and chances.kind != "exact" and sum(lengths) > MAX_ENUMERATED_IN_SYMBOLS:
        raise NoSecondMethodError("the row is too long to enumerate.")
    if is_check and math.prod(length + 1 for length in lengths) > MAX_COUNTS_IN_A_CHECK:
        raise NoSecondMethodError("the row has too many segments to enumerate.")
    counts = (enumerated_counts if is_check else enumeration.path_counts)(system, lengths)

    def summed(pairs: Sequence[Any], one: Any) -> list[Any]:
        working = enumeration.probability(counts, lengths, pairs, one)
        return [working if works else 1 - working]

    return calculate_closely(summed, chances, sum(lengths))[0]


def enumerated_counts(system: System, lengths: tuple[int, ...]) -> dict[tuple[int, ...], int]:
    """The path counts, for a second method."""
    is_slow = any(part.is_judged_one_by_one for part in system.pattern.walk())
    if sum(lengths) > (MAX_ENUMERATED_ONE_BY_ONE if is_slow else MAX_ENUMERATED):
        raise NoSecondMethodError("the row is too long to enumerate.")
    setting().uses(ENUMERATION)
    return _enumerated_counts(system, lengths)


def read_system_row(system: System, n: object, chances: Chances) -> tuple[tuple[int, ...], Chances]:
    check_states(system.pattern, system.pattern.named_states(), chances.states)
    only = system.pattern.only_length()
    if chances.by_component:
        n, chances = [1] * sum(system.lengths(n)), replace(chances, by_component=False)
    elif n is None and only and chances.segments not in (1, only):
        raise InputError(
            f"the system has {counted(only, 'component')}, but {chances.segments} chances are "
            "given. Give one for each, or one for all, or the segments' lengths as n."
        )
    return read_row(system.lengths, n, chances, bool(only))


@lru_cache(maxsize=4096)
def _enumerated_counts(system: System, lengths: tuple[int, ...]) -> dict[tuple[int, ...], int]:
    from exactrel.engines import enumeration

    return enumeration.path_counts(system, lengths)


def _second(
    works: bool,
    system: object,
    n: object = None,
    p: object = None,
    *,
    q: object = None,
    **shape: Any,
) -> Any:
    digits, time = shape.pop("digits", DEFAULT_DIGITS), shape.pop("time", None)
    read = read_system(system, **shape)
    return enumerated_chance(read, n, read_system_p(read, p, q, digits, time), works, is_check=True)


def _order(
    system: object, n: object = None, p: object = None, *, q: object = None, **shape: Any
) -> Order | None:
    """The Cayley-Hamilton theorem applies to the one-step matrix of each segment."""
    read = read_system(system, shape.get("good", False), shape.get("circular", False))
    if (p is None and q is None) or not (chances := read_p(p, q)).is_steady:
        return None
    machine = machine_for(read, None, chances.states)
    size = len(table_of(machine.moves, remembers(chances.sources)))
    return Order(size, max(read.pattern.least_length(), bool(chances.sources)), read)


declare(reliability, second=partial(_second, True), order=_order)
declare(unreliability, second=partial(_second, False), order=_order)
