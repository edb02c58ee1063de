"""Leaps along thin chains, rings with a source, poles, and fits to long arrays."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy.sparse import csr_array

import exactrel as xr
from exactrel.engines import shortcuts
from exactrel.engines.floats import choice, curves, layered, leaps, rings
from exactrel.engines.floats import importance as sweeps
from exactrel.engines.floats.chain import chain_for
from exactrel.measures import importance
from exactrel.measures.row import read_p
from exactrel.systems.system import System, read_system
from tests.engines.test_shortcuts import close, floats, needs_extended

MEASURES = xr.reliability, xr.unreliability


def watched(monkeypatch, module, name):
    """The results of that function, as it is called."""
    results, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *x: results.append(function(*x)) or results[-1])
    return results


def both_sides(pattern, lengths, p, **shape):
    """`p` takes the kind of number."""
    exact = xr.reliability(pattern, lengths, p(Fraction), **shape)
    return close([float(exact), float(1 - exact)])


@pytest.mark.parametrize("remembers", [False, True])
@pytest.mark.parametrize(
    "pattern", ["window(2, 40)", "two_runs(9, 30) & last()", "block(1, 2, 30)"]
)
def test_a_leap_is_a_power_of_the_step(pattern, remembers):
    chain = chain_for(read_system(pattern), None, 2, remembers)
    weights = np.array([0.25, 0.75, 0, 1, 1] if remembers else [0.125, 0.875, 1], np.longdouble)
    step = csr_array((weights[chain.codes], (chain.ends, chain.starts)), (len(chain),) * 2)
    leap = leaps.leap_for(step, 10**6, 1, np.inf)
    expected = close(floats(np.linalg.matrix_power(step.toarray().astype(float), leap.span)))
    assert floats(leap.toarray()) == expected
    assert floats(leap.astype(float).toarray()) == expected


@needs_extended
@pytest.mark.parametrize("q", [2**-12, 2**-60, 2**-6])
def test_a_long_gap_is_crossed_by_leaps(q, monkeypatch):
    used = watched(monkeypatch, leaps, "leap_for")
    k, n = 1500, 60_001
    with mpmath.workdps(80):
        ways = (math.comb(max(n - (j - 1) * (k - 1), 0), j) for j in range(n // k + 2))
        works = sum(
            c * mpmath.mpf(q) ** j * (1 - mpmath.mpf(q)) ** (n - j) for j, c in enumerate(ways)
        )
        expected = close([float(works), float(1 - works)])
    assert [f(xr.window(2, k), n, q=q) for f in (xr.reliability, xr.unreliability)] == expected
    assert any(used)


@needs_extended
def test_many_small_arrivals_are_not_swallowed():
    found = xr.importance("window(2, 8)", 400, q=7.444e-13, circular=True).criticality
    assert found[0] == close(
        float(
            xr.importance("window(2, 8)", 400, q=mpmath.mpf(7.444e-13), circular=True).criticality[
                0
            ]
        ),
        1e-13,
    )


CHAINS = [
    lambda x: xr.markov(x(0.5), x(0.96875), x(0.75)),
    lambda x: [x(0.25), xr.markov(0, x(1 - 2**-30), x(0.875))],
    lambda x: xr.markov(x(0.5), x(0.375), x(2**-5)),
    lambda x: xr.states(x(0.875), x(0.0625), x(0.0625)),
]


@needs_extended
@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize("wide", [0, 100])
@pytest.mark.parametrize("pattern", ["consecutive(6)", "window(3, 4)"])
def test_a_ring_with_a_source_follows_from_its_line(pattern, wide, good, monkeypatch):
    monkeypatch.setattr(choice, "_WIDE_RING", wide)
    by_lines = watched(monkeypatch, choice, "by_lines")
    system = read_system(pattern, good, circular=True)
    for p in CHAINS:
        for lengths in ([1, 6], [3, 1500]):
            chances = read_p(p(float), None).for_segments(2)
            found = [choice.row_chance(system, lengths, chances, works) for works in (True, False)]
            assert found == both_sides(pattern, lengths, p, good=good, circular=True)
    assert any(each is not None for each in by_lines) == (not wide)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("good", [False, True])
def test_a_long_run_in_long_segments_is_found_from_poles(good, circular, monkeypatch):
    used, shape = watched(monkeypatch, shortcuts, "_by_pole"), {"good": good, "circular": circular}
    for p in (lambda x: [x(0.5), x(0.375)], lambda x: xr.markov(x(0.25), x(0.5), x(0.625))):
        found = [f("consecutive(12)", [3000, 2500], p(float), **shape) for f in MEASURES]
        assert found == both_sides("consecutive(12)", [3000, 2500], p, **shape)
    assert None not in used


@pytest.mark.parametrize("pattern", ["window(3, 5)", "matches('^1|0110')", "total(30) & first()"])
def test_a_long_array_is_fitted_to_the_digits_of_its_points(pattern, monkeypatch):
    used = watched(monkeypatch, curves, "_fitted")
    q = np.random.default_rng(0).uniform(0.01, 0.2, (3, 500))
    q[0, :5], q[1, :150] = (0, 1, 1e-200, 0.5, 1 - 1e-9), 0.3
    for measure in MEASURES:
        found = measure(pattern, [400, 3], q=[q, "1/3"])
        expected = [measure(pattern, [400, 3], q=[x, "1/3"]) for x in q[:, :200:7].flat]
        assert found[:, :200:7].ravel().tolist() == close(expected)
        assert found[0, :5].tolist() == close(
            [measure(pattern, [400, 3], q=[x, "1/3"]) for x in q[0, :5]]
        )
    assert any(each is not None for each in used)


def test_a_curve_with_a_kink_is_not_fitted_across_it():
    points = np.linspace(0.26, 0.49, 5000)

    def kinked(x):
        return np.exp(np.maximum(x - 0.4, 0) * 1e-6 - 1)

    assert curves.along_curve(kinked, points, 100).tolist() == close(kinked(points).tolist(), 1e-13)


@needs_extended
@pytest.mark.parametrize("q", [1e-3, 0.04, 1e-120])
@pytest.mark.parametrize("pattern", ["window(3, 7)", "m_consecutive(2, 3)"])
def test_importance_in_plain_floats_keeps_the_digits_of_extended_ones(pattern, q, monkeypatch):
    found = []
    for most in (20_000, 0):
        monkeypatch.setattr(sweeps, "MOST_DITHERED_STEPS", most)
        result = xr.importance(pattern, 9000, q=q)
        found.append(np.array([getattr(result, name) for name in importance.MEASURES[2:5]]))
    assert np.allclose(*found, rtol=1e-12, atol=0, equal_nan=True)


@needs_extended
@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize("pattern", ["two_runs(5, 7)", "m_consecutive(2, 6)", "consecutive(13)"])
def test_a_ring_of_runs_takes_one_vector(pattern, good, monkeypatch):
    used, system = watched(monkeypatch, rings, "ring_of_runs"), read_system(pattern, good, True)
    for p in (*CHAINS[::2], lambda x: [x(2**-40)], lambda x: [x(0.75)], lambda x: [x(1)]):
        for size in (14, 90):
            chances = read_p(p(float), None)
            found = [choice.row_chance(system, [size], chances, works) for works in (True, False)]
            assert found == both_sides(pattern, [size], p, good=good, circular=True)
    assert used


@pytest.mark.parametrize("pattern", ["window(2, 5)", "window(3, 7)", "consecutive(5)"])
@pytest.mark.parametrize("lengths", [[3100], [1] * 12])
def test_a_ring_at_many_points_is_that_at_each(pattern, lengths):
    q = list(np.random.default_rng(0).uniform(0, 1, (len(lengths), 40)) ** 8)
    for measure in MEASURES:
        each = [measure(pattern, lengths, q=list(x), circular=True) for x in np.transpose(q)[::5]]
        assert measure(pattern, lengths, q=q, circular=True)[::5].tolist() == close(each)


def test_a_total_under_a_mixture_keeps_its_digits():
    a, b, n = 99.9, 1.1, 10**8
    with mpmath.workdps(40):
        expected = float(mpmath.beta(mpmath.mpf(a) + n, b) / mpmath.beta(a, b))
    assert xr.reliability("total(1)", n, xr.beta_mixture(a, b)) == close(expected)


@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize("p", CHAINS)
def test_weights_take_a_source_in_floats(p, good):
    pattern = xr.weighted(31, [index % 7 for index in range(18)] + [40, 2])
    chances, system = read_p(p(float), None).for_segments(2), System(pattern, good)
    found = [choice.row_chance(system, [3, 17], chances, works) for works in (True, False)]
    assert found == both_sides(pattern, [3, 17], p, good=good)


@needs_extended
@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize(
    "pattern",
    [
        "consecutive(3)",
        "total(9) & first()",
        "within(total(2), 3, 7)",
        xr.weighted(60, [i % 5 * 2 for i in range(42)]),
    ],
)
def test_importance_by_layers_is_the_exact_value(pattern, good, monkeypatch):
    used = watched(monkeypatch, layered, "measure_by_layers")
    points = [0, 1, 2**-30, 0.375, 1 - 2**-9]
    found = xr.importance(pattern, [40, 2], [np.array(points * 11), 0.5], good=good)
    monkeypatch.setattr("exactrel.engines.solver._FEW_WEIGHTS", 99)
    for place, p in enumerate(points):
        exact = xr.importance(pattern, [40, 2], [Fraction(p), Fraction(1, 2)], good=good)
        for name in ("birnbaum", *importance.MEASURES[2:5]):
            assert floats(np.array(getattr(found, name))[:, place]) == close(
                floats(getattr(exact, name))
            )
    assert len(used) == 4
