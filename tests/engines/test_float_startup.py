"""The walk in floats, against the exact engines."""

import random
from fractions import Fraction

import numpy as np
import pytest

import exactrel as xr
from exactrel.engines.startup import floats

CHANCES = ["0", "1", "1/2", "9/10", "1/1000000", "2/7", "999/1000"]


def close(expected):
    return pytest.approx(np.array(expected, float), rel=1e-12, abs=1e-305)


def agrees(truth, horizon=40):
    given = truth._rules, truth._lengths, truth._chances.as_rationals()
    found, walk = floats.FloatWalk(*given, horizon).stages(), floats.FloatWalk(*given, None)
    assert found[:, :2].sum(1) == close(truth.pmfs(horizon))
    assert found[:, 2] == close(truth.tails(horizon))
    if walk.seconds() < 0.5:
        assert walk.summary() == close([truth.accept, truth.reject, truth.mean, truth.variance])


@pytest.mark.parametrize("seed", range(150))
def test_any_plan_agrees_with_the_exact_engines(seed):
    pick = random.Random(seed).choice
    totals, runs, units = [None, 1, 6, 11, 17], [None, 1, 2, 3, 5], pick([1, 1, 2, 3])
    rules = {"ks": pick(totals), "kf": pick(totals), "kcs": pick(runs), "kcf": pick(runs)}
    rules["kf"] = rules["kf"] if any(rules.values()) else 4
    lengths = pick([[], [], [3], [0, 5], [4, 1]])

    def source():
        chain = f"markov({pick(CHANCES)}, {pick(CHANCES)}, {pick(CHANCES)})"
        return pick([pick(CHANCES), chain]) if units == 1 else pick(CHANCES)

    p, tie = [source() for _ in [*lengths, 0]], pick(["accept", "reject"])
    agrees(xr.startup(**rules, units=units, n=lengths, p=p, tie=tie), pick([1, 4, 9, 40, 40]))


@pytest.mark.parametrize(("ks", "kf"), [(30, 7), (5, 22), (1, 1)])
def test_two_totals_are_negative_binomial_laws(ks, kf):
    agrees(xr.startup(ks=ks, kf=kf, p="7/9"))


def test_a_planted_fault_is_caught(monkeypatch):
    monkeypatch.setattr(floats._OpenRuns, "_renew", lambda self: setattr(self, "_step", 0))
    with pytest.raises(AssertionError):
        agrees(xr.startup(ks=20, kcs=4, kf=9, p="3/4"))


def test_a_large_plan_takes_the_walk():
    plan = {"ks": 300, "kcs": 40, "kf": 50, "kcf": 4}
    truth = xr.startup(**plan, p=Fraction(7, 8))
    for p in (0.875, xr.markov(0.875, 0.875, 0.875)):
        ours = xr.startup(**plan, p=p)
        found = [ours.reject, ours.variance, ours.pmf(200), ours.tails(400)[330], ours.tail(0)]
        assert found == close([truth.reject, truth.variance, truth.pmf(200), truth.tail(331), 1])


def test_thresholds_out_of_reach_cost_nothing():
    alone = xr.wait("total(50)", 0.9)
    for rules in ({"ks": 10**15}, {"kcs": 10**12}):
        ours = xr.startup(kf=50, **rules, p=0.9)
        found = [ours.pmf(600), ours.tail(600), ours.variance]
        assert found == close([alone.pmf(600), alone.tail(600), alone.variance])
