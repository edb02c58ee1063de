"""Each quick method for a wait, against enumeration and against the general method."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactrel as xr
from exactrel.engines.waits.floats import FloatCourse
from exactrel.measures.declaring import measure_named
from exactrel.measures.row import in_floats
from exactrel.measures.wait import WaitingTime
from exactrel.measures.waited_numbers import WaitedNumbers
from exactrel.systems.sources import BetaMixture
from tests.strategies import readers, sourced_rows

MARKOV = "markov(1/3, 7/8, 2/5)"
PATTERNS = ["total(7)", "consecutive(3)", "window(3, 8)", "matches('10?1$')", "two_runs(2, 3)"]
ROWS = [
    ([], ["3/4"]),
    ([], [0]),
    ([], [1]),
    ([], [MARKOV]),
    ([], ["states(1/2, 1/3, 1/6)"]),
    ([110, 0], ["9/10", "1/2", "7/8"]),
    ([120], [MARKOV, 1]),
]


class General(WaitingTime):
    _quick = None


def general(result):
    return General(result._race, result._lengths, result._chances)


def close(expected, tolerance=1e-12):
    return pytest.approx(np.array(expected, float), rel=tolerance, abs=1e-305)


def agrees(truth, horizon):
    pmfs, tails = truth.pmfs(horizon), truth.tails(horizon)
    for chances in (truth._chances, in_floats(truth._chances)):
        quick = WaitedNumbers(truth._race, truth._lengths, chances)
        found = [quick.listed(horizon, False), quick.listed(horizon, True)]
        found += [[quick.pmf(horizon)], [quick.tail(horizon)]]
        for ours, expected in zip(found, [pmfs, tails, pmfs[-1:], tails[-1:]], strict=True):
            if ours is not None and None not in ours:
                is_exact = chances.kind == "exact"
                assert ours == (expected if is_exact else close(expected))
                assert all(isinstance(each, Fraction if is_exact else float) for each in ours)


@settings(max_examples=30)
@given(sourced_rows(), st.data(), st.booleans())
def test_any_wait_agrees_with_enumeration(row, data, good):
    states, lengths, p = row
    assume(not any(isinstance(each, BetaMixture) for each in p))
    pattern = data.draw(readers(4, states))
    agrees(measure_named("wait").second(pattern, p, lengths[:-1], good=good), 5)


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize(("place", "row"), list(enumerate(ROWS)))
def test_longer_waits_agree_with_the_general_method(pattern, place, row, monkeypatch):
    result = xr.wait(pattern, row[1], row[0], good=place == 4)
    agrees(general(result), 150)
    found = result.mean, result.variance, result.never_stops
    monkeypatch.setattr("exactrel.engines.stopping._SHORT_HEAD", 1000)
    truth = general(result)
    assert found == (truth.mean, truth.variance, truth.never_stops)


@pytest.mark.parametrize("pattern", ["consecutive(2)", "total(3)"])
def test_a_mixture_agrees_with_the_general_method(pattern):
    agrees(general(xr.wait(pattern, ["1/2", "beta_mixture(5/2, 1/2)"], 3)), 40)


@pytest.mark.parametrize("p", [0.3, 0.9, 0.9999, "markov(0.5, 0.95, 0.6)"])
def test_a_wide_chain_settles_to_the_right_law(p):
    result = xr.startup(accept="consecutive(25)", reject="window(5, 11)", p=[0.5, p], n=7)
    assert result._quick._floats.is_tangled()
    truth = general(result)
    assert result._quick.summary()[:5] == close(truth._values[:5])
    tails, stage = result.tails(5000), int(min(30 * truth.mean, 250))
    assert [tails[stage - 1], result.pmf(stage)] == close([truth.tail(stage), truth.pmf(stage)])


@pytest.mark.parametrize("p", [[0.9, 0.7], [0.01, 0.5], [xr.markov(0.5, 0.6, 0.3), 0.5]])
def test_a_long_chain_of_totals_agrees_with_balls(p):
    result = xr.wait("total(110)", p, 150)
    truth = general(result)
    assert result._quick.summary() == close(truth._values)
    assert [result.pmf(n) for n in (140, 260)] == close([truth.pmf(n) for n in (140, 260)])


def test_a_million_stages_keep_their_digits():
    result = xr.wait("consecutive(4)", 0.85)
    pmfs, tails, truth = result.pmfs(10**6), result.tails(10**6), general(result)
    for stage in (4, 5, 1025, 10**6):
        assert [pmfs[stage - 1], tails[stage - 1]] == close([truth.pmf(stage), truth.tail(stage)])


@pytest.mark.parametrize("p", [0.0, 1e-9, 0.001, 0.01, 0.7, 1.0])
def test_a_long_run_by_blocks_agrees_with_its_reliability(p):
    result = xr.wait("consecutive(500)", p)
    pmfs, tails = result.pmfs(20_000), result.tails(20_000)
    for stage in (499, 500, 501, 1000, 1001, 20_000):
        assert [pmfs[stage - 1], tails[stage - 1]] == close([result.pmf(stage), result.tail(stage)])


def test_a_long_start_up_test_in_floats_agrees_with_its_stage_walk():
    rounded, exact = (xr.startup(kcs=12, kcf=4, p=p) for p in (0.75, "3/4"))
    assert rounded._is_quicker_as_a_race(rounded._plan, 900)
    assert rounded.pmfs(900) == close(exact.pmfs(900))


def test_a_planted_fault_is_caught(monkeypatch):
    weights = FloatCourse._weights
    monkeypatch.setattr(FloatCourse, "_weights", lambda *given: weights(*given)[::-1])
    with pytest.raises(AssertionError):
        agrees(general(xr.wait("window(3, 8)", "3/4")), 50)


@pytest.mark.parametrize("pattern", ["total(120)", "consecutive(120)"])
@pytest.mark.parametrize("stage", [100, 130, 400])
def test_a_long_wait_in_a_chain_is_a_count(pattern, stage):
    truth = xr.wait(pattern, "markov(1/2, 1/2, 1/32)")
    assert [truth._in_floats().tail(stage)] == close([truth.tail(stage)])


@pytest.mark.parametrize(
    ("pattern", "p", "n"),
    [
        ("total(100) | consecutive(3)", ["1/2", MARKOV], [30]),
        ("m_consecutive(30, 4)", ["1/5"], []),
        ("window(3, 5)", [Fraction(30 + i % 3, 32) for i in range(80)], [1, 2, 0] * 26 + [1]),
    ],
)
def test_large_thresholds_and_many_change_points(pattern, p, n):
    truth = general(xr.wait(pattern, p, n))
    agrees(truth, 210)
    if len(n) > 1:
        assert xr.wait(pattern, p, n)._in_floats()._quick.summary() == close(
            [*truth._values[:5], truth.sd.midpoint]
        )


@pytest.mark.parametrize("pattern", ["consecutive(3)", "total(3)"])
def test_a_long_list_under_a_mixture_agrees_with_its_reliability(pattern):
    result = xr.wait(pattern, xr.beta_mixture(9.0, 2.0))
    tails, stages = result.tails(10**5), (7, 333, 77_777)
    assert [tails[n - 1] for n in stages] == close(list(map(result.tail, stages)))


@pytest.mark.parametrize(
    "plan", [{"ks": 9, "kf": 5, "kcs": 4, "kcf": 3}, {"ks": 8, "kcf": 4}, {"ks": 14, "kf": 20}]
)
def test_a_start_up_test_under_a_mixture_is_walked(plan, monkeypatch):
    monkeypatch.setattr("exactrel.measures.startup._BRIEF_SECONDS", 0)
    truth = xr.startup(**plan, p="beta_mixture(5/2, 3/2)")
    rounded = truth._in_floats()
    assert rounded._walk(None)
    for member in (lambda r: [r.accept, r.mean, r.variance], lambda r: r.pmfs(6) + r.tails(30)):
        assert member(rounded) == close(member(truth))


def test_a_mean_longer_than_the_first_precision():
    truth = xr.wait("consecutive(110)", ["3/4", "3/4"], 40)
    assert [truth._in_floats().mean] == close([truth.mean])


@pytest.mark.parametrize("between", ["1/2", "beta_mixture(3, 2)"])
def test_a_chain_may_come_before_a_source_with_more_states(between):
    p = [MARKOV, between, "states(9/10, 1/20, 1/20)"]
    agrees(general(xr.wait("window(3, 5)", p, [300, 3])), 320)


@pytest.mark.parametrize("pattern", ["m_consecutive(2, 51)", "consecutive(101)", "total(101)"])
@pytest.mark.parametrize("good", [False, True])
def test_runs_under_a_mixture_need_no_quadrature(pattern, good, monkeypatch):
    truth = general(xr.wait(pattern, "beta_mixture(3/2, 1/4)", good=good))
    monkeypatch.delattr("exactrel.engines.counts.mixing.mixed")
    result, stages = truth._in_floats(), [100, 101, 102, 103, 160]
    quick = WaitingTime(result._race, result._lengths, result._chances)
    assert list(map(quick.pmf, stages)) == close(list(map(truth.pmf, stages)))
