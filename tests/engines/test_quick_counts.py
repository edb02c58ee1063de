"""Each quick method for a count, against enumeration and against the general method."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactrel as xr
from exactrel.arithmetic.enclosure import precision
from exactrel.engines.counts import bands, exact, first_runs, floats, renewal
from exactrel.engines.counts.nearest_pole import NearestPole
from exactrel.engines.counts.run_sums import RunSums
from exactrel.engines.counts.saddle import Saddle
from exactrel.engines.counts.smooth import octaves, smooth_list, smooth_sums
from exactrel.measures.count import CountDistribution
from exactrel.measures.counted_numbers import CountedNumbers
from exactrel.measures.declaring import measure_named
from exactrel.measures.row import in_floats
from exactrel.systems.counts import CONVENTIONS
from tests.strategies import counts, sourced_rows

MARKOV = "markov(1/3, 7/8, 2/5)"
ROWS = [
    ([41], ["2/5"]),
    ([36], ["1/1000"]),
    ([36], ["999/1000"]),
    ([36], [MARKOV]),
    ([30], ["beta_mixture(3/2, 1/3)"]),
    ([17, 0, 13], ["1/4", "1/2", "2/3"]),
    ([11, 13], ["states(1/2, 1/3, 1/6)", "1/5"]),
    ([9, 11], ["1/4", "beta_mixture(2, 3)"]),
]
COUNTS = [f"runs(3, '{c}')" for c in CONVENTIONS] + ["longest()", "marked()", "occurrences('101')"]


class General(CountDistribution):
    _quick = None


def close(expected, tolerance=1e-12):
    return pytest.approx(np.array(expected, float), rel=tolerance, abs=1e-305)


def quick(result, rounded=False):
    chances = in_floats(result._chances) if rounded else result._chances
    return CountedNumbers(result._counted, result._lengths, chances)


def agrees(truth, x):
    """Each member is asked of a new object, so that none answers from another's work."""
    wanted = [
        truth.pmfs(),
        truth.tails(),
        [truth.mean, truth.variance],
        [truth.pmf(x), truth.tail(x)],
    ]
    for rounded in (False, True):
        size = sum(truth.n)
        found = [
            quick(truth, rounded).listed(size, False),
            quick(truth, rounded).listed(size, True),
            (quick(truth, rounded).moments() or [None])[:2],
            [quick(truth, rounded).pmf(x), quick(truth, rounded).tail(x)],
        ]
        for ours, expected in zip(found, wanted, strict=True):
            if ours is not None and None not in ours:
                assert ours == (close(expected) if rounded else expected)
                assert all(isinstance(each, float if rounded else Fraction) for each in ours)


@settings(max_examples=100)
@given(sourced_rows(), st.data(), st.booleans(), st.booleans())
def test_any_count_agrees_with_enumeration(row, data, good, circular):
    states, lengths, p = row
    second = measure_named("count").second
    truth = second(data.draw(counts(states)), lengths, p, good=good, circular=circular)
    agrees(truth, data.draw(st.integers(0, sum(lengths))))


@pytest.mark.parametrize("counted", COUNTS)
@pytest.mark.parametrize(("place", "row"), list(enumerate(ROWS)))
def test_longer_rows_agree_with_the_general_method(counted, place, row):
    circular = (place + COUNTS.index(counted)) % 2 == 1
    lengths = [n // 2 for n in row[0]] if circular and counted == "longest()" else row[0]
    result = xr.count(counted, lengths, row[1], good=place % 3 == 0, circular=circular)
    agrees(General(result._counted, result._lengths, result._chances), 2)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(("k", "n", "p"), [(2, 200, "1/2"), (5, 120, "1/50"), (7, 120, "49/50")])
def test_sums_and_powers_agree_in_both_arithmetics(k, n, p, convention, circular, monkeypatch):
    monkeypatch.setattr(bands, "_SECONDS_A_PRODUCT", 1e-13)
    result = xr.count(xr.runs(k, convention), n, p, circular=circular)
    row, rounded = quick(result)._row, quick(result, True)._row
    for cap in (1, 6, n + 1) if k > 2 else (30,):
        sums = RunSums(row)
        law = exact.ExactLaw(row, sums.exact_head(cap), sums.urn.unit())
        with monkeypatch.context() as patch:
            patch.setattr(RunSums, "seconds_for_head", lambda *_: math.inf)
            assert exact.exact_law(row, cap).pmfs(0, cap) == law.pmfs(0, cap)
        with precision(192):
            for ours in (
                floats._by_sums(RunSums(rounded), cap),
                floats._by_bands(rounded, cap).run(),
            ):
                assert ours.pmfs(0, cap) == close(law.pmfs(0, cap))
                assert ours.tails(0, cap) == close(law.tails(0, cap))


def test_a_planted_fault_is_caught(monkeypatch):
    result = xr.count("longest()", 12, MARKOV, circular=True)
    truth = General(result._counted, result._lengths, result._chances)
    agrees(truth, 3)
    walk = first_runs._walk
    monkeypatch.setattr(first_runs, "_walk", lambda *given: walk(*given) * (given[3] != 2))
    with pytest.raises(AssertionError):
        agrees(truth, 3)


def test_a_million_trials_keep_their_digits_in_the_far_tails():
    # A chain that forgets its past takes the general powers, to a binomial law.
    chain, plain = (xr.count("marked()", 10**6, p) for p in ("markov(0.7, 0.7, 0.7)", "0.7"))
    chain, plain = quick(chain, True), quick(plain, True)
    xs = [283_500, 290_000, 300_000, 310_000, 316_500]
    expected = list(map(plain.pmf, xs))
    assert 0 < expected[0] < 1e-280
    for each in (chain, plain):
        listed = each.listed(10**6, False)
        assert [listed[x] for x in xs] == close(expected)


@pytest.mark.parametrize("counted", ["runs(4, 'overlapping')", "longest()"])
def test_a_long_law_has_its_moments(counted):
    result = xr.count(counted, [60_000, 40_000], [0.8, 0.7])
    mean, variance = result.mean, result.variance
    law = np.array(result._up_to(3000 if "runs" in counted else 90)[0])
    values = np.arange(len(law))
    assert [law @ values, law @ (values - mean) ** 2] == close([mean, variance])


def test_quadrature_agrees_with_the_sums():
    row = quick(xr.count("runs(3, 'at_least')", 400, "beta_mixture(1/2, 30)"), True)._row
    with precision(192):
        expected = floats._by_sums(RunSums(row), 61)
        assert floats._mixed(row, 61, 60).run().around(60) == close(expected.around(60))


def test_a_mixture_among_other_segments_agrees_with_the_general_method(monkeypatch):
    for name in ("_LONGEST_UNMIXED", "_LONGEST_EXPANDED"):
        monkeypatch.setattr(f"exactrel.measures.counted_numbers.{name}", 0)
    result = xr.count("runs(2, 'nonoverlapping')", [5, 7], [MARKOV, "beta_mixture(2, 3)"])
    agrees(General(result._counted, result._lengths, result._chances), 2)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("p", ["1/3", MARKOV, "markov(1/9, 1/5, 7/10)"])
def test_one_pole_agrees_with_the_powers(p, circular):
    row = quick(xr.count("longest()", 20_000, p, good=p == MARKOV, circular=circular), True)._row
    pole, found = NearestPole(row), 0
    for k in (2, 5, 9, 30, 60):
        if bits := pole.bits_for(k):
            expected = floats._banded(row.reaching_run(k), 1, False).around(0)[1:]
            assert list(map(float, pole.split(k, bits))) == close(expected)
            found += 1
    assert found >= 2


@pytest.mark.parametrize("p", [0.9, 0.4, 0.01, 1e-9])
def test_moments_in_floats_agree_with_balls(p):
    result = xr.count("runs(9, 'overlapping')", [10**6, 77], [xr.markov(0.5, 0.5, p), p])
    truth = General(result._counted, result._lengths, result._chances)
    assert [result.mean, result.variance] == close([truth.mean, truth.variance])


def test_an_unlikely_longest_run_between_likely_ones_keeps_its_digits():
    sticky = [xr.markov(kind(0.5), kind(1 - 2**-40), kind(2**-40)) for kind in (float, Fraction)]
    rounded, truth = (xr.count("longest()", 50, p).pmfs() for p in sticky)
    assert rounded == close(truth)


def test_work_of_many_minutes_is_refused():
    with pytest.raises(xr.LimitError, match="too large"):
        xr.count("runs(200, 'overlapping')", [10**7, 9], [0.01, 0.5]).pmf(1_340_000)
    with pytest.raises(xr.LimitError, match="floats"):
        xr.count("longest()", 10**6, "1/3").pmfs()


def test_an_array_is_taken_point_by_point():
    points = np.array([0.0, 0.3, 1.0])
    for counted in ("longest()", "runs(2, 'exact')"):
        many, each = xr.count(counted, 40, q=points), [xr.count(counted, 40, q=x) for x in points]
        for member in (
            lambda r: r.pmf(3),
            lambda r: r.tail(3),
            lambda r: r.sd,
            lambda r: r.pmfs()[2],
        ):
            assert member(many) == close(list(map(member, each)))


@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("k", [1, 2, 5, 23, 24])
def test_scans_agree_with_the_exact_moments(k, convention, good):
    for p in (["1/4", "1/2", "2/3", "1/9"], [MARKOV, "1/2", "1/7", "markov(1, 1/5, 7/10)"]):
        truth = xr.count(xr.runs(k, convention), [7, 0, 1, 16], p, good=good)
        assert quick(truth, True)._scanned_moments() == close([truth.mean, truth.variance])


def test_a_chance_for_each_component_gives_the_exact_moments():
    p = [Fraction(i % 17, 16) for i in range(60)]
    for counted in ("marked()", "runs(3, 'exact')"):
        truth, ours = xr.count(counted, p=p), xr.count(counted, p=list(map(float, p)))
        assert [ours.mean, ours.variance] == close([truth.mean, truth.variance])


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("second", ["1/4", MARKOV, "markov(1/2, 3/4, 2/5)"])
def test_the_poles_of_several_segments_agree_with_the_powers(second, circular):
    result = xr.count("longest()", [9000, 7000, 8000], [MARKOV, second, "1/2"], circular=circular)
    row = quick(result, True)._row
    pole = NearestPole(row)
    for k in (12, 25, 50):
        expected = floats._banded(row.reaching_run(k), 1, False).around(0)[1:]
        assert list(map(float, pole.split(k, pole.bits_for(k)))) == close(expected)


@pytest.mark.parametrize(
    "term", [lambda k: 0.999**k, lambda k: k**-2.5, lambda k: 1 / k + (k < 7777) / 1e9]
)
def test_a_smooth_sum_needs_few_terms_and_misses_no_jump(term):
    asked, ks = [], range(10, 100_000)
    found = smooth_sums(
        lambda some: asked.extend(some) or list(map(term, some)), (ks.start, ks.stop), 9.5, 1e-14
    )
    assert found == close([math.fsum(map(term, ks)), math.fsum((k - 9.5) * term(k) for k in ks)])
    assert len(asked) < 2000


@pytest.mark.parametrize("p", ["1/64", "beta_mixture(1, 3)"])
def test_the_moments_of_a_widely_spread_longest_run(p):
    truth = xr.count("longest()", 700, p)
    assert quick(truth, True).moments()[:2] == close([truth.mean, truth.variance])


@pytest.mark.parametrize("counted", [each for each in COUNTS if each != "longest()"])
@pytest.mark.parametrize(
    ("n", "p", "circular"),
    [([9000], ["1/2"], False), ([7001], [MARKOV], True), ([3000, 5000], [MARKOV, "1/5"], False)],
)
def test_the_saddle_point_agrees_with_the_powers(counted, n, p, circular):
    result = xr.count(counted, n, p, circular=circular)
    row, mean, sd = quick(result, True)._row, *quick(result, True).moments()[::2]
    with precision(192):
        law = floats._banded(row, sum(n) + 1, False)
        for x in (round(mean + away * sd) for away in (-6, 0, 1, 30, 60)):
            assert Saddle(row, x).around(-760) == close(law.around(x))


def test_the_saddle_point_declines_a_value_between_two_peaks():
    row = quick(xr.count("marked()", 5000, xr.markov(0.5, 1 - 1e-9, 1e-9)))._row
    assert Saddle(row, 2000).around(-760) is None


@pytest.mark.parametrize("x", [1, 40, 99])
def test_one_chance_of_the_marks_of_several_mixtures(x):
    truth = xr.count("marked()", [50, 10, 40], ["beta_mixture(2, 3)", "1/3", "beta_mixture(9, 1)"])
    found = [quick(truth, True).short_of(x), quick(truth, True).pmf(x), quick(truth, True).tail(x)]
    assert found == close([1 - truth.tail(x - 1), truth.pmf(x), truth.tail(x)])


@pytest.mark.parametrize("good", [False, True])
def test_the_marks_of_many_segments(good, monkeypatch):
    monkeypatch.setattr(bands, "_LEAF", 8)
    p = [*(Fraction(i % 9, 8) for i in range(120)), "states(1/2, 1/4, 1/4)", "1/1024"]
    truth = xr.count("marked()", [1, 2] * 60 + [3, 70], p, good=good)
    assert quick(truth, True).listed(150, False) == close(truth.pmfs()[:151])
    assert [quick(truth, True).tail(95)] == close([truth.tail(95)])


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(
    ("k", "n", "p"),
    [
        (2, 3000, MARKOV),
        (9, 900, "1/9"),
        (3, 9000, "1/200"),
        (2, 200, "markov(1/2, 1/999, 99/100)"),
    ],
)
def test_renewal_agrees_with_the_powers(k, n, p, convention):
    """In the last two rows the gaps keep near a lattice."""
    row = quick(xr.count(xr.runs(k, convention), n, p, good=p == MARKOV), True)._row
    law = floats._banded(row, n + 1, False)
    likeliest = int(law.pmfs(0, n).argmax())
    for x in (0, 1, likeliest // 2, likeliest, likeliest + 5):
        assert renewal.renewal_of(row).around(x) == close(law.around(x))


def test_a_law_of_long_runs_has_its_moments():
    result = xr.count("runs(1000, 'at_least')", 10**5, xr.markov(0.5, 0.8, 0.002))
    law, mean = np.array(result.pmfs()), result.mean
    values = np.arange(len(law))
    assert [law @ values, law @ (values - mean) ** 2] == close([mean, result.variance])


def test_a_smooth_list_needs_few_terms_and_misses_no_jump():
    def terms(ks):
        return (1 + (ks > 7777) / 1e9) * 0.99**ks / ks

    asked = []
    found = smooth_list(lambda ks: asked.extend(ks) or terms(ks), octaves(1, 100_000))
    assert np.allclose(found, terms(np.arange(1, 100_000)), 1e-12, 1e-305)
    assert len(asked) < 5000


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("p", ["1/4", "1/10", "1/4096", "999999/1000000"])
def test_the_longest_run_among_like_components(p, circular):
    agrees(xr.count("longest()", 190, p, circular=circular), 9)


@pytest.mark.parametrize(
    ("counted", "p"), [("longest()", MARKOV), ("runs(2, 'exact')", "beta_mixture(2, 3)")]
)
def test_a_generating_function_in_floats(counted, p, monkeypatch):
    monkeypatch.setattr("exactrel.measures.counted_numbers._LONGEST_EXPANDED", 0)
    truth = xr.count(counted, 61, p)
    expected = sum(chance / 2**x for x, chance in enumerate(truth.pmfs()))
    assert [quick(truth, True).generating(0.5)] == close([expected])


def test_the_longest_run_with_a_mixture_among_other_segments():
    result = xr.count("longest()", [25, 30, 6], ["1/4", "beta_mixture(2, 3)", 0], good=True)
    truth = General(result._counted, result._lengths, result._chances)
    assert quick(truth, True).moments()[:2] == close([truth.mean, truth.variance])


@pytest.mark.parametrize("circular", [False, True])
def test_remainders_agree_with_the_general_method(circular):
    result = xr.count("runs(2, 'exact')", [400, 300], [MARKOV, "1/5"], circular=circular)
    truth = General(result._counted, result._lengths, result._chances)
    assert [result.tail(3), result.variance] == [truth.tail(3), truth.variance]


@pytest.mark.parametrize("circular", [False, True])
def test_a_tree_of_many_segments_agrees_with_their_steps(circular, monkeypatch):
    p = [*(Fraction(i % 9, 8) for i in range(300)), MARKOV, "states(1/2, 1/4, 1/4)"]
    result = xr.count("runs(2, 'exact')", [1, 2] * 151, p, circular=circular)
    found = [quick(result, True).listed(last, True) for last in (70, 453)]
    monkeypatch.setattr(bands, "_MOST_IN_A_TREE", 0)
    expected = quick(result, True).listed(453, True)
    assert found == [close(expected[:71]), close(expected)]


def test_what_is_certain_needs_no_tally():
    for p, kind in ((0.5, float), ("1/2", Fraction)):
        law = xr.count("runs(5000, 'overlapping')", 5000, p, circular=True)
        found = [law.tail(-1), law.tail(5000), law.pmf(-1), law.pmf(5001)]
        assert found == [1, 0, 0, 0]
        assert all(isinstance(each, kind) for each in found)
    assert xr.count("runs(200000, 'at_least')", 1000, xr.markov(0.5, 0.9, 0.1)).pgf(0.5) == 1
    law = xr.count("runs(200000, 'at_least')", 200000, 1e-5)
    assert [law.pgf(0), law.pgf(1)] == pytest.approx([-math.expm1(2e5 * math.log1p(-1e-5)), 1])


def test_the_moments_of_a_sticky_chains_longest_run():
    law = xr.count("longest()", 60, "markov(1/4, 1/2, 1/16)")
    rounded = xr.count("longest()", 60, xr.markov(0.25, 0.5, 0.0625))
    expected = [float(law.mean), float(law.variance)]
    assert [rounded.mean, rounded.variance] == pytest.approx(expected, rel=1e-13)
