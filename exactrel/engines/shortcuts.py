"""Chooses a method in floats or balls by a row's structure, where one beats the general engine.

Each function takes a system in its plainest form, and gives None to leave it to that engine.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import arb

from exactrel.arithmetic.irrational import ball_of
from exactrel.arithmetic.kinds import calculate_closely
from exactrel.engines import saddle
from exactrel.engines.ball_sums import run_in_balls, tails_in_balls, terms_to_sum
from exactrel.engines.cost import BALL_COSTS, cheapest_route, refuse_if_slow
from exactrel.engines.machine import BRIEF_ROW, machine_for
from exactrel.engines.products import power_of
from exactrel.engines.rows import remembers
from exactrel.systems.chances import Chances
from exactrel.systems.counts import Longest
from exactrel.systems.marking import Of
from exactrel.systems.patterns import Consecutive, Total, Weighted
from exactrel.systems.reducing import threshold_in
from exactrel.systems.system import Counted, System

_BRIEF_SECONDS = 0.0015
"""Work this short is left in balls, which give a float's last bit and need no NumPy."""

_SHORT_ROW = 24
_SHORT_RUN = 6
_LEAST_FITTED_ROW = 300
"""A shorter row promises more digits than a fit keeps."""
_FITTED_POINTS = 100, 1000, 5000
"""The least on a stretch. The cheaper a pattern's points are, the more it takes."""
_FEW_GROUPS = 8
_MOST_GROUPS = 24
_MOST_RUNS = 1500
_MOST_TERMS = 30_000_000
_HIGH_THRESHOLD = 150
"""In states."""


def as_two_states(system: System, chances: Chances) -> tuple[System, Chances]:
    """Independent states come down to marked or not, if the pattern tells no more apart."""
    sources, pattern, marked = chances.sources, system.pattern, system.view(chances.states).marked
    if not sources or chances.kind not in ("exact", "float") or not chances.is_steady:
        return system, chances
    if isinstance(pattern, Of):
        marked, pattern = frozenset(pattern.states), pattern.pattern
    if remembers(sources) or pattern.named_states() is not None:
        return system, chances
    pairs = iter(chances.pairs())
    lifted: list[Any] = [source.with_numbers(pairs) for source in sources]
    given = tuple(
        sum(c for state, c in enumerate(each.chances) if (state in marked) == system.good)
        / sum(each.chances)
        for each in lifted
    )
    return replace(system, pattern=pattern), replace(chances, given=given, sources=())


def by_curve(
    chance: Callable[[Chances], Any], system: System, lengths: Sequence[int], chances: Chances
) -> Any:
    """`chance` of those chances; by fits, if they hold one long array."""
    if chances.kind != "array" or sum(lengths) < _LEAST_FITTED_ROW or not chances.is_steady:
        return chance(chances)
    points, *others = (x for x in chances.given if not isinstance(x, Fraction))
    pattern = system.pattern
    is_quick = isinstance(pattern, Consecutive) or (pattern.known_states() or 99) < 10
    least = _FITTED_POINTS[2 if isinstance(pattern, Total) else is_quick]
    if points.size < 3 * least or any(each is not points for each in others):
        return chance(chances)
    from exactrel.engines.floats.curves import along_curve

    def at(own: Any) -> Any:
        given = tuple(x if isinstance(x, Fraction) else own for x in chances.given)
        return chance(replace(chances, given=given))

    return along_curve(at, points, least)


def is_row(system: System, size: int) -> bool:
    """Whether one chance is best had from its machine, and not from a decision diagram."""
    pattern = system.pattern
    return pattern.is_narrow(size, system.circular) or not pattern.needs_diagram(
        size, system.circular
    )


def close_chance(system: System, lengths: Sequence[int], chances: Chances, works: bool) -> Any:
    """One segment's sum in balls: for an enclosure, mpmath, or a float with no quicker way."""
    pattern, size, is_found = system.pattern, sum(lengths), works == system.good
    if len(lengths) > 1 or chances.sources or size <= _SHORT_ROW:
        return None
    if isinstance(pattern, Total):
        if terms_to_sum(k := pattern.k) > _MOST_TERMS:
            return None
    elif isinstance(pattern, Consecutive) and (k := pattern.k) > _SHORT_ROW:
        given = ball_of(chances.given[0])
        p, q = chances.ordered(given, 1 - given)
        # Terms alternate, and cancel the more as runs grow likely.
        if power_of(p if system.good else q, k) > 0.2:
            return None
        expected = size * (q * power_of(p, k) if system.good else p * power_of(q, k))
        if not expected < min(8 * k, _MOST_RUNS):
            return None
    else:
        return None

    def summed(pairs: Sequence[Any], one: Any) -> list[Any]:
        p, q = map(arb, pairs[0])
        if isinstance(pattern, Total):
            return [tails_in_balls(k, size, *((q, p) if system.good else (p, q)))[is_found]]
        found = run_in_balls(k, size, system.circular, *((q, p) if system.good else (p, q)))
        return [found if is_found else 1 - found]

    return calculate_closely(summed, chances, size)[0]


def float_chance(system: System, lengths: Sequence[int], chances: Chances, works: bool) -> Any:
    """For a float or an array."""
    pattern, size = system.pattern, sum(lengths)
    is_single = chances.kind == "float"
    if not size or not is_row(system, size):
        return None
    if isinstance(pattern, Total) and not chances.sources:
        is_summed = len(lengths) == 1 and size > _SHORT_ROW
        if is_single and not is_summed and _is_brief(system, lengths, chances):
            return None
        if is_single and (groups := _few_groups(system, lengths, chances)):
            return min(float(saddle.tails(pattern.k, groups)[works == system.good]), 1.0)
    else:
        by_structure = _by_pole if isinstance(pattern, Consecutive) else _by_count
        found = by_structure(system, lengths, chances, works)
        if found is not None or (is_single and _is_brief(system, lengths, chances)):
            return found
    from exactrel.engines.floats.choice import row_chance

    found = row_chance(system, lengths, chances, works)
    return close_chance(system, lengths, chances, works) if found is None and is_single else found


def _by_pole(system: System, lengths: Sequence[int], chances: Chances, works: bool) -> Any:
    """For a long run in a few segments that are far longer."""
    assert isinstance(system.pattern, Consecutive)
    k = system.pattern.k
    is_long = k > _SHORT_RUN and len(lengths) <= _MOST_GROUPS and min(lengths) > 20 * k
    if not (is_long and chances.kind == "float"):
        return None
    from exactrel.engines.counts.nearest_pole import NearestPole
    from exactrel.engines.counts.tallies import counted_row

    counted = Counted(Longest(), system.good, system.circular)
    pole = NearestPole(counted_row(counted, lengths, chances.as_rationals(), True))
    return float(pole.split(k, bits)[works == system.good]) if (bits := pole.bits_for(k)) else None


def _by_count(system: System, lengths: Sequence[int], chances: Chances, works: bool) -> Any:
    threshold = threshold_in(system.pattern) if sum(lengths) > _SHORT_ROW else None
    if not threshold:
        return None
    is_urn = isinstance(system.pattern, Total) and len(lengths) == 1 and not chances.is_steady
    if not is_urn and threshold.states < _HIGH_THRESHOLD / (4 if threshold.other else 1):
        return None
    from exactrel.engines.floats.counted import counted_chance

    return counted_chance(system, threshold, lengths, chances, works)


def _few_groups(system: System, lengths: Sequence[int], chances: Any) -> list[saddle.Group] | None:
    """The components that are alike, unless NumPy would be quicker over them one by one."""
    most = _FEW_GROUPS if sum(lengths) < 2000 * len(lengths) else len(lengths)
    if len(lengths) > most:
        return None
    refuse_if_slow(len(lengths) * saddle.SECONDS_A_GROUP, "this request", "Use fewer segments.")
    pairs = (pair[::-1] if system.good else pair for pair in chances.pairs())
    return [saddle.Group(u, m, n) for (u, m), n in zip(pairs, lengths, strict=True)]


def _is_brief(system: System, lengths: Sequence[int], chances: Chances) -> bool:
    pattern, size = system.pattern, sum(lengths)
    if len(lengths) > 200:
        return False
    if isinstance(pattern, Total | Consecutive):
        states = pattern.k ** (2 if system.circular else 1) + 1
    elif isinstance(pattern, Weighted):
        return size <= 8
    elif system.circular and 5 < (pattern.reach() or (pattern.sure_run() or 0) // 2) <= size:
        return False
    elif not system.circular and (known := pattern.known_states()):
        states = known + 1
    else:
        states = len(machine_for(system, size, chances.states, size <= BRIEF_ROW))
    if not chances.is_steady:
        return states * size**2 < 10_000
    routes = (cheapest_route(states * chances.states // 2, n, 0, BALL_COSTS) for n in lengths)
    return sum(route.seconds for route in routes) < _BRIEF_SECONDS
