"""Definition = automaton = every arithmetic."""

import itertools
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpz
from hypothesis import given, settings
from hypothesis import strategies as st

import exactrel as xr
from exactrel.engines import enumeration
from exactrel.engines.machine import machine_for
from exactrel.engines.solver import RowSolver
from exactrel.engines.transfer import Segment, cross
from exactrel.engines.wide import along_wide
from exactrel.measures.signature import path_counts
from exactrel.systems.pattern import Pattern
from exactrel.systems.system import System
from tests.strategies import chances, rows


def by_definition(system, lengths, p):
    each = [value for value, length in zip(p, lengths, strict=True) for _ in range(length)]
    return sum(
        math.prod(value if up else 1 - value for value, up in zip(each, state, strict=True))
        for state in itertools.product([False, True], repeat=len(each))
        if system.works(state)
    )


def shape(system):
    return {"good": system.good, "circular": system.circular}


@settings(max_examples=400)
@given(rows())
def test_enumeration_and_automaton_count_the_same_path_sets(row):
    system, lengths, _ = row
    counts = enumeration.path_counts(system, lengths)
    assert path_counts(RowSolver(system, lengths)) == counts


@settings(max_examples=150)
@given(rows(longest=3))
def test_every_arithmetic_gives_the_definition(row):
    system, n, p = row
    exact = by_definition(system, n, p)
    for measure, expected in ((xr.reliability, exact), (xr.unreliability, 1 - exact)):

        def at(values, measure=measure):
            return measure(system.pattern, n, values, **shape(system))

        assert at(p) == expected
        assert measure(system.pattern, n, q=[1 - v for v in p], **shape(system)) == expected
        close = pytest.approx(float(expected), rel=1e-12, abs=0)
        assert at([float(v) for v in p]) == close
        assert at([np.full(2, float(v)) for v in p])[1] == close
        assert float(at([mpmath.mpf(v.numerator) / v.denominator for v in p])) == close
        symbols = sympy.symbols(f"x:{len(n)}")
        assert at(symbols).subs(dict(zip(symbols, p, strict=True))) == expected


@given(rows(longest=3), st.sampled_from(["p", "q", "paths"]))
def test_every_form_of_the_polynomial_gives_the_definition(row, form):
    system, n, p = row
    polynomial = xr.polynomial(system.pattern, n, form=form, **shape(system))
    values = {"p": p[0], "q": 1 - p[0]}
    for index, value in enumerate(p, 1):
        values |= {f"p{index}": value, f"q{index}": 1 - value}
    exact = by_definition(system, n, p)
    assert eval(str(polynomial), values) == exact
    code = {}
    exec(polynomial.code("python"), code)
    arguments = [values[name] for name in polynomial.variables]
    assert code["reliability"](*arguments) == polynomial(*arguments) == exact


@given(rows(), st.integers(4, 40), st.booleans())
def test_stepping_and_powering_agree(row, length, works):
    machine = machine_for(row[0])
    lost = machine.lost(works)
    if lost == 0 or len(machine) == 1 or len(machine) > 60:
        return

    def weights(vector):
        return {state: int(weight) for state, weight in vector.items() if weight}

    moves = machine.towards(works)
    (stepped,) = cross(moves, [{0: 1}], Segment(length, (3, 2)), 0)
    for number in (int, fmpz):
        segment = Segment(length, (number(3), number(2)))
        (powered,) = cross(moves, [{0: number(1)}], segment, 2)
        assert weights(powered) == weights(stepped)
    assert weights(along_wide(moves, {0: 1}, [(3, 2)] * length)) == weights(stepped)


@pytest.mark.parametrize(
    "pattern", [xr.consecutive(3), xr.m_consecutive(2, 2), xr.two_runs(1, 2), xr.window(2, 4)]
)
def test_the_general_ring_closure_minimises_to_the_special_one(pattern, monkeypatch):
    class Plain(type(pattern)):
        ring_automaton, sure_run = Pattern.ring_automaton, Pattern.sure_run

    general = machine_for(System(Plain(*pattern.arguments()), circular=True))
    assert general == machine_for(System(pattern, circular=True))


def test_enumeration_handles_25_components():
    system = System(xr.two_runs(4, 6))
    counts = enumeration.path_counts(system, [15, 10])
    assert counts == path_counts(RowSolver(system, (15, 10)))


def test_a_machine_of_thousands_of_states_agrees_with_enumeration():
    system = System(xr.window(4, 10), circular=True)
    assert len(machine_for(system, 22)) > 2000
    pair = Fraction(9, 10), Fraction(1, 10)
    exact = enumeration.probability(enumeration.path_counts(system, [22]), [22], [pair], 1)
    assert xr.reliability(system.pattern, [2] * 11, "0.9", circular=True) == exact
    assert xr.reliability(system.pattern, 22, 0.9, circular=True) == pytest.approx(exact, 1e-13)


reaching = st.builds(xr.consecutive, st.integers(1, 5)) | st.builds(
    xr.window, st.integers(1, 4), st.integers(1, 6)
)


@settings(max_examples=200)
@given(
    reaching, reaching, st.lists(st.integers(0, 6), min_size=2, max_size=2), chances, st.booleans()
)
def test_the_trace_of_a_line_gives_the_ring(first, second, lengths, p, good):
    system, pairs = (
        System(first | second, good, circular=True),
        [(p, 1 - p), (Fraction(2, 7), Fraction(5, 7))],
    )
    exact = enumeration.probability(enumeration.path_counts(system, lengths), lengths, pairs, 1)
    assert xr.reliability(system.pattern, lengths, [p, "2/7"], good=good, circular=True) == exact


@pytest.mark.parametrize("system", ["consecutive(3) | last()", "total(4)"])
def test_a_tree_of_thousands_of_segments_equals_their_powers(system):
    for measure in (xr.reliability, xr.unreliability):
        assert measure(system, p=["0.9"] * 1500 + ["2/3"] * 1000) == measure(
            system, [1500, 1000], ["0.9", "2/3"]
        )
