"""Where waits converge, large chains, and the edges of counts and typed chances."""

import math
from fractions import Fraction

import pytest
import sympy

import exactrel as xr
from exactrel.engines import linear
from exactrel.report.plots.startups import plot_stopping_time
from tests.claims import check

MIXED = "wait(total(1), beta_mixture({})).mean"
FAIR = "wait(total(1), 1/2).pgf({})"


@pytest.mark.parametrize(
    ("printed", "equals", "verdict", "reason"),
    [
        ("-n*p/q", "n*" + MIXED.format("1, p"), "refuted", None),
        ("oo", MIXED.format("s, t"), "refuted", None),
        ("n*(s + t - 1)/(t - 1)", "n*" + MIXED.format("s, t"), "proved", "only where t > 1"),
        ("s/(s - 1)", "startup(ks=1, p=beta_mixture(s, 1)).mean", "proved", "only where s > 1"),
        ("n*q*s/(1 - p*s)", "n*wait(total(1), p).pgf(s)", "proved", None),
        (
            "3*q/(1 - 3*p)",
            "wait(total(1), p).pgf(3)",
            "proved",
            "only where its generating function converges",
        ),
        ("0", "count(runs(oo, exact), n, p).mean", "proved", None),
    ],
)
def test_a_verdict_covers_only_what_converges(printed, equals, verdict, reason):
    evidence = check(printed, equals, {"n": "1.."}, symbols=["s", "t"]).evidence
    assert (evidence.verdict, evidence.reason) == (verdict, reason)


def test_a_mean_that_is_always_infinite_is_so_in_a_claim():
    evidence = check("oo", MIXED.format("1, p"), {}).evidence
    assert evidence.verdict == "holds"
    assert "only where" not in evidence.reason


@pytest.mark.parametrize(
    "equals",
    [
        FAIR.format("2 + s"),
        FAIR.format("exp(1)"),
        f"diff({FAIR.format('x')}, x)",
        f"coefficient({FAIR.format('3 + z')}, z, 0)",
    ],
)
def test_a_divergent_series_has_no_value_in_a_claim(equals):
    with pytest.raises(xr.InputError, match="diverges"):
        check("2", equals, {"x": 3}, symbols=["s"])


def test_an_integral_does_not_cross_where_a_series_diverges():
    equals = f"Integral((2 - z)*{FAIR.format('z')}, (z, 0, 4))"
    assert check("8", equals, {}).verdict == "undecided"


def test_symbols_and_sympy_numbers_keep_infinite_values_infinite():
    a = sympy.Symbol("a")
    assert xr.wait("total(1)", "beta_mixture(a, 1/2)").mean == sympy.oo
    assert xr.wait("total(1)", xr.beta_mixture(1, sympy.sqrt(2) / 2)).mean == sympy.oo
    pair = xr.wait("consecutive(2)", "beta_mixture(a, 3)")
    assert (pair.mean.expand(), pair.variance) == (((a + 2) ** 2 / 2).expand(), sympy.oo)
    for p, s in (("1/2", sympy.pi), (a, 3)):
        with pytest.raises(xr.InputError, match="verges"):
            xr.wait("total(1)", p).pgf(s)


@pytest.mark.parametrize(
    ("p", "q"), [("1 - exp(-100)", math.exp(-100)), ("exp(-1e-30)", 1e-30), ("sqrt(2)^2/2", 0)]
)
def test_floats_keep_the_complement_of_an_irrational_p(cli, p, q):
    found = cli(f'reliability "total(1)" -n 1 -p "{p}" --float --json').json["unreliability"]
    assert float(found["decimal"]) == pytest.approx(q, rel=1e-14, abs=0)


def test_a_scan_of_thousands_of_states_is_solved():
    assert xr.wait("window(5, 20)", 0.9).mean == pytest.approx(188.16293, abs=1e-5)


@pytest.mark.parametrize("q", [0.25, 2.0**-70])
def test_matrices_agree_with_elimination_however_long_the_wait(monkeypatch, q):
    exact = xr.wait("window(4, 8)", q=Fraction(q))
    mean, variance = exact.mean, exact.variance
    monkeypatch.setattr(linear, "_DENSE_FILL", 3)
    assert xr.wait("window(4, 8)", q=Fraction(q)).variance == variance
    assert xr.wait("window(4, 8)", q=q).mean == pytest.approx(float(mean), rel=1e-15)


@pytest.mark.parametrize(
    ("p", "is_cut_off"), [("beta_mixture(50, 1)", True), ("0.999", True), ("1/2", False)]
)
def test_a_plot_says_if_it_is_cut_off(p, is_cut_off):
    from matplotlib.figure import Figure

    ax = plot_stopping_time(xr.wait("consecutive(2)", p), ax=Figure().subplots())
    assert ("cut off" in ax.get_title()) == is_cut_off


@pytest.mark.parametrize(
    "line",
    [
        'count "longest()" -n 500000,500000 -p "beta_mixture(2, 3)"',
        'count "runs(200, overlapping)" -n 10000000,9 -p 0.01,0.5 --horizon 2000000',
        'wait "window(3, 4)" -q 1e-4000',
    ],
)
def test_floats_are_not_advised_to_floats(cli, line):
    run = cli(line + " --float")
    assert run.code == 2
    assert "float" not in run.err


def test_a_far_tail_of_a_long_row_is_found():
    counted = xr.count("marked()", 5001, 0.5)
    assert counted.tail(2500) == pytest.approx(0.5, rel=1e-15)
    assert (counted.pmf(6000), counted.tail(6000)) == (0, 0)


def test_an_overflow_is_noted(cli):
    assert "1.8e308" in cli('wait "consecutive(3)" -q 1e-400 --float').err
    assert not cli('wait "consecutive(3)" -q 0 --float').err


def test_a_tail_takes_a_fraction():
    assert xr.count("marked()", 3, "1/2").tail("3/2") == Fraction(1, 2)
    assert xr.wait("total(1)", "1/2").tail(2.5) == Fraction(1, 4)


def test_typed_symbols():
    p, a, rate = sympy.symbols("p a lambda")
    assert xr.reliability("total(1)", 2, "p") == p**2
    assert xr.unreliability("total(1)", 1, "markov([p, q], [[p, q], [p, q]])") == 1 - p
    assert xr.reliability("total(1)", 1, "markov(lambda, gamma, beta)") == rate
    assert xr.count("marked()", 3, "states(a, b, 1 - a - b)").mean == 3 - 3 * a
    assert float(xr.count("marked()", 1, 0).pgf("pi/4")) == pytest.approx(math.pi / 4)


def test_a_variable_wins_over_a_convention_and_the_message_is_plain():
    with pytest.raises(xr.InputError, match=r"exact=1: in runs\(k, convention\), unknown"):
        check("0", "count(runs(2, exact), 2, p).mean", {"exact": 1})
    with pytest.raises(xr.InputError) as raised:
        check("0", "reliability(matches(101), 2, p)", {})
    assert "Narrow" not in str(raised.value)


def test_a_far_counterexample_is_the_first():
    equals = f'count(occurrences("{"1" * 30}"), n, 0, circular=True).mean'
    assert check("0", equals, {"n": "1.."}).counterexample == {"n": 30}
