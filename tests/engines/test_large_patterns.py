"""The methods for high thresholds, wide windows, wide rings and long exact rows."""

import math
import random
from collections import Counter
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import fmpz, fmpz_mat

import exactrel as xr
from exactrel.engines import characteristic
from exactrel.engines.diagrams import frontier, weighing
from exactrel.engines.floats import choice, counted, crossing
from exactrel.engines.machine import machine_for
from exactrel.engines.transfer import Segment, cross, step
from exactrel.engines.windows import window_moves
from exactrel.measures.row import read_p
from exactrel.systems.minimising import minimised
from exactrel.systems.reducing import threshold_in
from exactrel.systems.system import System, read_system
from tests.engines.test_shortcuts import close, in_balls, needs_extended


def in_order(moves):
    """Renumbered in the order in which the start reaches them."""
    order = [0]
    for state in order:
        order += dict.fromkeys(move[state] for move in moves if move[state] not in order)
    return [[order.index(move[state]) for state in order] for move in moves]


def test_a_windows_moves_by_arithmetic_are_those_of_its_automaton():
    for k in range(2, 9):
        for r in range(2, k + 1):
            expected = machine_for(System(xr.window(r, k))).moves
            assert in_order(window_moves(xr.window(r, k)).tolist()) == in_order(expected)


@pytest.mark.parametrize("good", [False, True])
def test_a_wide_windows_machine_is_worked_out_for_any_states(good):
    worked, explored = (machine_for(System(xr.window(3, 34), good), n, 3) for n in (None, 40))
    assert worked != explored
    assert in_order(worked.moves) == in_order(explored.moves)
    assert Counter(worked.works) == Counter(explored.works)


def test_known_states_are_those_of_the_minimal_machine():
    patterns = [kind(k) for kind in (xr.total, xr.consecutive) for k in (1, 2, 5)]
    patterns += [xr.m_consecutive(m, k) for m in (1, 2, 4) for k in (1, 2, 3)]
    for pattern in [*patterns, xr.window(1, 4), xr.window(3, 7), xr.window(6, 7)]:
        machine = machine_for(System(pattern))
        assert len(minimised(machine.moves, machine.works)[1]) == pattern.known_states() + 1


@pytest.mark.parametrize("good", [False, True])
def test_a_wide_window_takes_any_source(good):
    for source in (xr.markov, lambda *c: xr.states(c[0], c[1] - c[0], 1 - c[1])):
        chances = [Fraction(each, 16) for each in ((2, 3, 1) if good else (13, 15, 11))]
        exact = xr.reliability("window(4, 11)", 60, source(*chances), good=good)
        assert xr.reliability(
            "window(4, 11)", 60, source(*map(float, chances)), good=good
        ) == close(float(exact))


def test_a_window_past_the_limit_on_automata_is_solved_in_floats():
    """In 33 components there are two windows, which share 31."""
    shared = [math.comb(31, j) * Fraction(9**31, 10**31 * 9**j) for j in range(6)]
    expected = sum(shared[:5]) + shared[5] * Fraction(81, 100)
    assert xr.reliability("window(6, 32)", 33, 0.9) == close(float(expected))


THRESHOLDS = [
    "total(9)",
    "m_consecutive(3, 2)",
    "at_least(4, runs(2, 'overlapping'))",
    "at_least(2, runs(2, 'exact')) | consecutive(5)",
    "at_least(3, occurrences('101')) & last()",
    "at_least(3, runs(50, 'at_least')) | first()",
    "consecutive(4) | total(12) | first()",
    "(total(14) | consecutive(5)) & total(9)",
]


@pytest.mark.parametrize("pattern", THRESHOLDS)
def test_a_threshold_by_its_counts_law_is_the_exact_value(pattern, monkeypatch):
    monkeypatch.setattr(counted, "_SECONDS_A_STATE", math.inf)
    monkeypatch.setattr(counted, "blocks_seconds", lambda *_: math.inf)
    rows = [
        ([26], lambda x: x("5/8")),
        ([9, 0, 17], lambda x: [x("1/4"), x("1"), 1 - x("1/1073741824")]),
        ([13, 13], lambda x: [xr.markov(x("1/2"), x("3/4"), x("1/8")), x("1/2")]),
    ]
    if pattern == "total(9)":
        rows.append(([13, 13], lambda x: xr.beta_mixture(x("3"), x("1/2"))))
    for lengths, p in rows:
        for good, circular in ((False, False), (True, False), (False, True)):
            system = read_system(pattern, good, circular)
            exact = xr.reliability(pattern, lengths, p(Fraction), good=good, circular=circular)
            chances = read_p(p(lambda x: float(Fraction(x))), None).for_segments(len(lengths))
            given = system, threshold_in(system.pattern), lengths, chances
            found = [counted.counted_chance(*given, works) for works in (True, False)]
            if not (circular and found[0] is None):
                assert found == close([float(exact), float(1 - exact)])


@needs_extended
@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize(
    "pattern", ["consecutive(4)", "window(3, 5)", "consecutive(3) | window(3, 4)"]
)
def test_a_ring_with_a_long_segment_follows_from_lines(pattern, good, monkeypatch):
    answered, by_lines = [], choice.by_lines
    monkeypatch.setattr(choice, "_WIDE_RING", 0)
    monkeypatch.setattr(choice, "_suits_whole_arrays", lambda *_: False)
    monkeypatch.setattr(
        choice, "by_lines", lambda *given: answered.append(by_lines(*given)) or answered[-1]
    )
    lengths, points = [2, 400, 0, 1], [[0.9, 0.17, 0.5, 1], [1e-9, 1e-30, 1, 0], [0, 0.01, 0, 0.5]]
    system = read_system(pattern, circular=True)
    for avoids in (True, False):
        measure = xr.reliability if avoids != good else xr.unreliability
        given = {"p" if good else "q": list(np.array(points).T)}
        found = measure(pattern, lengths, good=good, circular=True, **given)
        assert found.tolist() == close([in_balls(system, lengths, q, avoids) for q in points])
    assert all(each is not None for each in answered)


@needs_extended
@pytest.mark.parametrize(
    ("pattern", "size", "q"),
    [
        ("window(3, 9)", 60_000, 3e-7),
        ("window(3, 9)", 60_000, 0.0123),
        ("two_runs(14, 17)", 19_000, 0.07),
    ],
)
def test_like_components_swept_in_plain_floats_do_not_drift(pattern, size, q, monkeypatch):
    used, scaled = [], crossing._scaled
    monkeypatch.setattr(crossing, "_scaled", lambda *given: used.append(1) or scaled(*given))
    for works, measure in ((True, xr.reliability), (False, xr.unreliability)):
        expected = in_balls(read_system(pattern), [20, size], [0.3 + 9 * q, q], works)
        assert measure(pattern, q=[0.3 + 9 * q] * 20 + [q] * size) == close(expected)
    assert used


@needs_extended
@pytest.mark.parametrize("q", [1e-6, 0.11, 0.2])
def test_like_components_gathered_backwards_do_not_drift(q, monkeypatch):
    used, gathered = [], crossing._gathered
    monkeypatch.setattr(crossing, "_gathered", lambda *given: used.append(1) or gathered(*given))
    monkeypatch.setattr(crossing, "_WORTH_GATHERING", 0)
    for works, measure in ((True, xr.reliability), (False, xr.unreliability)):
        expected = in_balls(read_system("m_consecutive(4, 5)"), [19_000], [q], works)
        assert measure("m_consecutive(4, 5)", q=[q] * 19_000) == close(expected)
    assert used


def test_powers_by_the_characteristic_polynomial_are_the_matrixs_own():
    seeded = random.Random(1)
    for size in range(1, 7):
        for exponent in (0, 1, 2, 5, 40):
            entries = [
                [seeded.choice([0, 0, 0, 1, 7]) for _ in range(size)] for _ in range(size + 1)
            ]
            matrix, vector = fmpz_mat(entries[1:]), fmpz_mat(entries[:1])
            power = matrix**exponent
            assert characteristic.times_power(vector, matrix, exponent) == vector * power
            trace = sum(power[i, i] for i in range(size))
            assert characteristic.trace_of_power(matrix, exponent) == trace


def test_a_long_exact_segment_ends_where_its_steps_do():
    moves, weights = machine_for(System(xr.window(3, 5))).towards(True), (fmpz(9), fmpz(2))
    assert characteristic.is_quicker(len(moves[0]), 200)
    vector = start = {0: fmpz(3), 4: fmpz(5)}
    for _ in range(200):
        vector = step(moves, vector, weights)
    assert cross(moves, [start], Segment(200, weights), 0) == [vector]


@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize("k", [2, 3, 8])
def test_exact_importance_of_a_run_is_that_of_its_machine(k, good):
    p = [Fraction(each, 12) for each in (3, 5, 5, 12 * good, 6, 1, 11, 8, 9)]
    # Joining a pattern to itself hides it from the recursion.
    found, expected = (
        xr.importance(pattern, p=p, good=good)
        for pattern in (xr.consecutive(k), xr.consecutive(k) | xr.consecutive(k))
    )
    for name in ("birnbaum", "structural", "risk_achievement_worth", "risk_reduction_worth"):
        assert getattr(found, name) == getattr(expected, name)


@needs_extended
@pytest.mark.parametrize("good", [False, True])
def test_importance_in_an_even_ring_is_the_exact_value(good):
    for size, marks in ((90, "3/8"), (15, "1/1048576"), (70, "0")):
        shape = {"good": good, "circular": True}
        name, chance = "p" if good else "q", Fraction(marks)
        exact = xr.importance("consecutive(7)", size, **shape, **{name: chance})
        found = xr.importance("consecutive(7)", size, **shape, **{name: float(chance)})
        for name in ("birnbaum", "criticality", "risk_achievement_worth", "risk_reduction_worth"):
            assert getattr(found, name) == close(list(map(float, getattr(exact, name))))


@needs_extended
@pytest.mark.parametrize("pattern", ["consecutive(3)", "window(2, 4) & last()", "total(40)"])
def test_several_mixtures_in_floats_give_the_exact_value(pattern, monkeypatch):
    monkeypatch.setattr(choice, "_LONG_MIXTURE", 0)

    def p(x):
        return [xr.beta_mixture(x(40), x(1) / 2), x(7) / 8, xr.beta_mixture(x(3), x(2))]

    exact = xr.reliability(pattern, [30, 4, 9], p(Fraction))
    given = read_system(pattern), [30, 4, 9], read_p(p(float), None)
    found = [choice.row_chance(*given, works) for works in (True, False)]
    assert found == close([float(exact), float(1 - exact)])


def test_a_high_threshold_takes_an_array_point_by_point():
    p = np.array([[0.9], [0.93]])
    expected = [xr.unreliability("m_consecutive(900, 3)", [10**6, 9], [x, 0.5]) for x in p.flat]
    found = xr.unreliability("m_consecutive(900, 3)", [10**6, 9], [p, Fraction(1, 2)])
    assert found.tolist() == [[each] for each in expected]


def test_a_huge_total_is_summed_in_mpmath():
    size = 10**6
    with mpmath.workdps(40):
        expected = (1 - mpmath.binomial(size, size // 2) / mpmath.mpf(2) ** size) / 2
        assert abs(xr.reliability(xr.total(size // 2), size, mpmath.mpf(0.5)) - expected) < 1e-38


def test_arrays_give_a_network_the_same_chance_as_single_states(monkeypatch):
    edges = [(v, v + 1) for v in range(36) if (v + 1) % 3] + [(v, v + 3) for v in range(33)]
    edges += [(10, 14), (19, 22)]
    for terminals in (None, [0, 35], [1, 16, 20]):
        network = xr.network(edges, terminals=terminals)
        p = [Fraction(1 + index % 7, 9) for index in range(len(edges))]
        found = []
        for few in (10**6, 0):
            monkeypatch.setattr(frontier, "_FEW_STATES", few)
            diagram = frontier.network_diagram(network)
            found.append(weighing.chance(diagram, [(x, 1 - x) for x in p], 1, True))
        assert found[0] == found[1] > 0


def test_importance_at_an_array_of_no_dimensions_gives_scalars():
    for pattern, size in (("consecutive(2)", 4), ("consecutive(2)", 400), ("total(2)", 400)):
        assert type(xr.importance(pattern, size, np.array(0.9)).birnbaum[0]) is np.float64
    assert xr.importance("consecutive(2)", 0, np.zeros((0, 2))).birnbaum == []
