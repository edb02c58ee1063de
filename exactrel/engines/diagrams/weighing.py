"""Sums the weights of a diagram's paths. It needs only + and *, so it runs in every arithmetic."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from flint import arb, fmpz

from exactrel.arithmetic.kinds import Pair
from exactrel.engines.diagrams.graphs import Diagram, Graph, Layered, Level
from exactrel.support.progress import track

Pairs = Sequence[Pair] | Mapping[int, Pair]
"""For each variable, its weight if false and if true."""

_WIDE = 50
_SMALL = 20_000
_LONG = 100_000


def chance(diagram: Diagram, pairs: Sequence[Pair], one: Any, works: bool) -> Any:
    """From each component's (p, q). It never subtracts, so a tiny chance keeps its digits."""
    zero = one - one
    ends = (one, zero) if works else (zero, one)
    return weight_of(diagram.graphs[-1], with_modules(diagram, pairs, one), ends)


def with_modules(diagram: Diagram, pairs: Sequence[Pair], one: Any) -> dict[int, Pair]:
    every, zero = dict(enumerate(pairs)), one - one
    for variable, graph in list(diagram.used.items())[:-1]:
        every[variable] = weight_of(graph, every, (one, zero)), weight_of(graph, every, (zero, one))
    return every


def weight_of(graph: Graph, pairs: Pairs, ends: Pair) -> Any:
    """A level that a path skips counts as 1."""
    if isinstance(graph, Layered) and type(ends[0]) in (float, arb):
        return _through_layers(graph, pairs, ends, is_scaled=False)[0]
    if len(graph) > _WIDE * len(graph.levels) and all(type(end) is float for end in ends):
        floats = np.empty(len(graph))
        floats[:2] = ends
        for (variable, low, high), start in zip(graph.levels, graph.starts[1:], strict=False):
            p, q = pairs[variable]
            floats[start : start + len(low)] = p * floats[low] + q * floats[high]
        return float(floats[graph.root])
    is_small = len(graph) < _SMALL and type(ends[0]) in (float, arb)
    return _values(graph, pairs, ends, is_kept=is_small)[graph.root]


def tally(diagram: Diagram, pairs: Sequence[Pair], one: Any) -> tuple[Any, Any]:
    """The weight of the states that work, and of all states, where p + q need not be 1.

    So integers can stand for fractions, with no gcd at each step. Unused components are left out.
    """
    every = dict(enumerate(pairs))
    for variable, graph in diagram.used.items():
        if isinstance(graph, Layered) and type(one) in (int, fmpz):
            working, whole = _through_layers(graph, every, (one, one - one), is_scaled=True)
        else:
            working, whole = _tallied(graph, every, one)
        every[variable] = working, whole - working
    return working, whole


def _tallied(graph: Graph, pairs: Pairs, one: Any) -> tuple[Any, Any]:
    values, whole = [one, one - one], one
    # For each depth, the weight of all states of the levels between it and this one.
    skipped = {0: one}
    for index, level in _upwards(graph, values):
        (lows, highs), (low_depths, high_depths) = graph.listed(index)
        p, q = pairs[level.variable]
        ps = {depth: p * skipped[depth] for depth in set(low_depths)}
        qs = {depth: q * skipped[depth] for depth in set(high_depths)}
        values += [
            ps[low_depth] * values[low] + qs[high_depth] * values[high]
            for low, high, low_depth, high_depth in zip(
                lows, highs, low_depths, high_depths, strict=True
            )
        ]
        total, spent = p + q, graph.spent[index]
        skipped = {d: each * total for d, each in skipped.items() if d not in spent}
        skipped[index + 1], whole = one, whole * total
    return values[graph.root] * skipped[int(graph.depth_of[graph.root])], whole


def _through_layers(graph: Layered, pairs: Pairs, ends: Pair, is_scaled: bool) -> tuple[Any, Any]:
    """The root's value and the false end's. If it `is_scaled`, each level weighs that by p + q."""
    (false, true), values = ends, list[Any](ends)
    steps = track(zip(graph.variables, graph.layers, strict=True), "levels", len(graph.layers))
    if graph.built > _WIDE * len(graph.layers) and all(type(end) is float for end in ends):
        floats = np.array(ends)
        for variable, layer in steps:
            floats = np.concatenate([ends, np.dot(pairs[variable], floats.take(layer))])
        return float(floats[2]), false
    for variable, layer in steps:
        (p, q), (lows, highs) = pairs[variable], layer if type(layer) is tuple else layer.tolist()
        both = zip(lows, highs, strict=True)
        false = false * (p + q) if is_scaled else false
        # Sparing the products with 1 helps a p such as 9/10.
        if is_scaled and q == 1:
            values = [false, true, *[p * values[a] + values[b] for a, b in both]]
        else:
            values = [false, true, *[p * values[a] + q * values[b] for a, b in both]]
    return values[2], false


def failure_given(diagram: Diagram, pairs: Sequence[Pair], one: Any) -> list[Pair]:
    """For each component, P(the system fails | it works) and P(the system fails | it fails)."""
    every, zero = with_modules(diagram, pairs, one), one - one
    given, whole = {diagram.top: (zero, one)}, None
    for variable, graph in reversed(diagram.used.items()):
        values = _values(graph, every, given[variable], is_kept=True)
        whole = values[graph.root] if whole is None else whole
        given.update(_downwards(graph, every, values, one))
    return [given.get(component, (whole, whole)) for component in range(diagram.size)]


def _downwards(
    graph: Graph, pairs: Pairs, values: list[Any], one: Any
) -> Iterator[tuple[int, Pair]]:
    zero = one - one
    arriving = [zero] * len(graph)
    arriving[graph.root] = one
    # By the depth that they reach, the weight of the paths that pass this level by.
    passing = {int(graph.depth_of[graph.root]): values[graph.root]}
    for index in reversed(range(len(graph.levels))):
        passing.pop(index + 1, None)
        variable, start = graph.levels[index].variable, graph.starts[index + 1]
        passed, here, both = sum(passing.values(), zero), arriving[start:], []
        del arriving[start:], values[start:]
        for weight, children, depths in zip(pairs[variable], *graph.listed(index), strict=True):
            onward = dict.fromkeys(depths, zero)
            for reach, child, depth in zip(here, children, depths, strict=True):
                onward[depth] = onward[depth] + reach * values[child]
                arriving[child] = arriving[child] + reach * weight
            both.append(sum(onward.values(), passed))
            for depth, each in onward.items():
                passing[depth] = passing.get(depth, zero) + each * weight
        yield variable, (both[0], both[1])


def _values(graph: Graph, pairs: Pairs, ends: Pair, is_kept: bool) -> list[Any]:
    values = list(ends)
    for _, (variable, lows, highs) in _upwards(graph, None if is_kept else values):
        (p, q), children = pairs[variable], zip(lows.tolist(), highs.tolist(), strict=True)
        values += [p * values[a] + q * values[b] for a, b in children]
    return values


def _upwards(graph: Graph, values: list[Any] | None) -> Iterator[tuple[int, Level]]:
    """After each level, it drops the `values` that no higher one needs."""
    indices, is_long = range(len(graph.levels)), len(graph) > _LONG
    for index in track(indices, "levels", len(indices)) if is_long else indices:
        yield index, graph.levels[index]
        if values is not None:
            for depth in graph.spent[index]:
                start, end = graph.starts[depth : depth + 2]
                values[start:end] = [None] * (end - start)
