"""Lifetime and stress-strength enclosures, against mpmath."""

from fractions import Fraction

import pytest
from mpmath import mp, mpf

import exactrel as xr

# Survival and density written out afresh, and the points at which quadrature should split.
LAWS = {
    "exponential(2)": (lambda x: mp.exp(-2 * x), lambda x: 2 * mp.exp(-2 * x)),
    "weibull(1/2, 3)": (
        lambda x: mp.exp(-mp.sqrt(x / 3)),
        lambda x: mp.exp(-mp.sqrt(x / 3)) / mp.sqrt(12 * x),
    ),
    "gamma(1/2, 2)": (
        lambda x: mp.erfc(mp.sqrt(2 * x)),
        lambda x: mp.exp(-2 * x) * mp.sqrt(2 / (mp.pi * x)),
    ),
    "gamma(30.5, 20)": (lambda x: mp.gammainc(30.5, 20 * x, regularized=True), None),
    "lognormal(0, 1)": (lambda x: mp.ncdf(-mp.log(x)), lambda x: mp.npdf(mp.log(x)) / x),
    "normal(1, 2)": (lambda x: mp.ncdf(-x, -1, 2), None),
    "pareto(3/2, 1/2)": (
        lambda x: min(1, (2 * x) ** -1.5),
        lambda x: (x > 0.5) * 3 * (2 * x) ** -2.5,
    ),
    "kumaraswamy(1/2, 2)": (
        lambda x: max(0, 1 - mp.sqrt(x)) ** 2,
        lambda x: max(0, 1 / mp.sqrt(x) - 1),
    ),
    "lindley(2, 3, 1/2)": (
        lambda x: (2 * mp.gammainc(3, 2 * x, regularized=True) + mp.erfc(mp.sqrt(2 * x))) / 3,
        None,
    ),
}


def integral(function):
    """With x = u², which removes the square-root singularities at 0."""
    with mp.workdps(28):
        return Fraction(
            str(mp.quad(lambda u: function(u * u) * 2 * u, [0, mp.sqrt(0.5), 1, 2, 4, 12, mp.inf]))
        )


def assert_encloses(found, expected):
    assert found.is_within(20)
    assert abs(found.midpoint / expected - 1) < 1e-20


def three_in_a_line(p):
    return p + p * p * (1 - p)


@pytest.mark.parametrize("life", list(LAWS)[1:])
def test_mttf_agrees_with_mpmath(life):
    expected = integral(lambda t: three_in_a_line(LAWS[life][0](t)))
    assert_encloses(xr.mttf("consecutive(2)", 3, life=life), expected)


@pytest.mark.parametrize(
    ("strength", "stress"),
    [
        ("lindley(2, 3, 1/2)", "exponential(2)"),
        ("exponential(2)", "weibull(1/2, 3)"),
        ("normal(1, 2)", "gamma(1/2, 2)"),
        ("kumaraswamy(1/2, 2)", "lognormal(0, 1)"),
        ("gamma(30.5, 20)", "pareto(3/2, 1/2)"),
        ("pareto(3/2, 1/2)", "kumaraswamy(1/2, 2)"),
    ],
)
def test_stress_agrees_with_mpmath(strength, stress):
    expected = integral(lambda x: three_in_a_line(LAWS[strength][0](x)) * LAWS[stress][1](x))
    found = xr.stress("consecutive(2)", 3, strength=strength, stress=stress)
    assert_encloses(found.reliability, expected)
    assert_encloses(found.unreliability, 1 - expected)


def test_cases_that_trip_float_tools(cli):
    def failure(stress, strength):
        line = (
            f'stress "total(1)" -n 1 --stress "{stress}" --strength "{strength}" --json --digits 8'
        )
        return cli(line).json["unreliability"]

    assert failure("weibull(0.5, 1)", "weibull(0.5, 4)")["exact"] == "1/3"
    tiny = failure("normal(20, 20)", "normal(300, 20)")
    assert tiny["decimal"] == "2.0919128e-23"
    assert Fraction(tiny["lower"]) < Fraction("2.09191280389e-23") < Fraction(tiny["upper"])


def test_more_digits_can_be_asked_for():
    found = xr.stress("total(1)", 1, strength="normal(3, 1)", stress="normal(0, 1)", digits=60)
    with mp.workdps(90):
        assert found.unreliability.is_within(60)
        assert Fraction(str(mp.erfc(mpf(3) / 2) / 2)) in found.unreliability


def test_a_segment_shares_its_stress_and_segments_do_not():
    same = {"strength": "exponential(1)", "stress": "exponential(1)"}
    assert xr.stress("total(1)", 2, **same).reliability == Fraction(1, 3)
    assert xr.stress("total(1)", [1, 0, 1], **same).reliability == Fraction(1, 4)


def test_exponential_lives_give_a_fraction():
    lives = ["exponential(1)", "weibull(1, 2)"]
    assert xr.mttf("total(2)", [1, 1], life=lives) == 1 + 2 - Fraction(2, 3)


def test_a_heavy_tail_counts_only_where_a_path_set_rests_on_it():
    assert Fraction(101) in xr.mttf("total(1)", 1, life="pareto(1.01, 1)")
    assert Fraction(3) in xr.mttf("total(1)", 3, life="pareto(1/2, 1)")
    lives = ["pareto(3/2, 1/2)", "gamma(1/2, 2)"]
    expected = integral(lambda t: LAWS[lives[0]][0](t) * LAWS[lives[1]][0](t))
    assert_encloses(xr.mttf("total(1)", [1, 1], life=lives), expected)


def test_reliability_at_a_time_keeps_a_tiny_unreliability(cli):
    found = cli('mttf "total(2)" -n 2 --life "weibull(2, 1)" --time 1e-10 --json --digits 5').json
    assert found["unreliability"]["decimal"] == "1.0000e-40"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("'total(2)' -n 2 --life 'pareto(1, 1)'", "the MTTF diverges: with these Pareto lives"),
        (
            "'consecutive(3)' -n 2 --life 'exponential(1)'",
            "still works when every component has failed",
        ),
        ("'total(1)' -n 2 --life 'exponential(-1)'", "the rate of exponential must be positive"),
        ("'total(1)' -n 2 --life 'weibul(1, 2)'", "Did you mean weibull?"),
        ("'total(1)' -n 2 --life 'weibull(1)'", "weibull(shape, scale)"),
        (
            "'total(1)' -n 2,2,2 --life 'gamma(1, 2)' --life 'gamma(2, 2)'",
            "3 segments but life has 2",
        ),
        ("'total(1)' -n 2 --life 'gamma(1, 2)' --time -1", "must not be negative"),
        ("'total(3)' -n 9999999 --life 'exponential(1)'", "too large"),
    ],
)
def test_bad_requests_name_their_cause(cli, line, cause):
    run = cli(f"mttf {line}")
    assert run.code == 2
    assert cause in run.err


def test_a_light_tail_does_not_spoil_the_bound_on_a_heavy_one():
    assert xr.mttf("total(2)", [1, 1], life=["normal(10, 1)", "pareto(2, 2)"]).is_within(20)


def test_a_vanishing_reliability_is_bounded_and_the_mean_is_kept(cli):
    run = cli('mttf "total(1)" -n 1 --life "weibull(5, 1)" --time 30 --json --digits 4')
    assert (run.json["mttf"]["decimal"], run.json["reliability"]["lower"]) == ("0.9182", "0")
    assert run.json["unreliability"]["upper"] == "1"
    assert "could not be narrowed" in run.err
