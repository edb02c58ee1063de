"""Definition against automaton, for any source and reader, across change points and in rings."""

import math
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactrel as xr
from exactrel.engines.coherence import coherent_machine
from exactrel.measures.declaring import measure_named
from exactrel.measures.reliability import enumerated_chance
from exactrel.measures.row import read_p
from exactrel.systems.counts import Runs
from exactrel.systems.notation import parse_pattern
from exactrel.systems.system import System
from tests.strategies import counts, readers, sourced_rows

often = settings(max_examples=100)


@st.composite
def systems(draw):
    states, lengths, p = draw(sourced_rows())
    good, circular = draw(st.booleans()), draw(st.booleans())
    return System(draw(readers(sum(lengths), states, circular)), good, circular), lengths, p


def agrees_with_enumeration(system, lengths, p):
    shape = {"good": system.good, "circular": system.circular}
    expected = enumerated_chance(system, lengths, read_p(p, None), works=True)
    assert xr.reliability(system.pattern, lengths, p, **shape) == expected
    assert xr.unreliability(system.pattern, lengths, p, **shape) == 1 - expected


@settings(max_examples=250)
@given(systems())
def test_any_pattern_agrees_with_enumeration_for_any_sources(row):
    agrees_with_enumeration(*row)
    assert str(parse_pattern(str(row[0].pattern))) == str(row[0].pattern)


def count_agrees(counted, lengths, p, **shape):
    first = xr.count(counted, lengths, p, **shape)
    second = measure_named("count").second(counted, lengths, p, **shape)
    chances = second.pmfs()
    assert first.pmfs() == chances == [first.pmf(x) for x in range(sum(lengths) + 1)]
    assert first.tails() == [first.tail(x) for x in range(sum(lengths) + 1)]
    assert (first.mean, first.variance) == (second.mean, second.variance)
    assert first.pgf("-3/2") == sum(c * Fraction(-3, 2) ** x for x, c in enumerate(chances))


@settings(max_examples=300)
@given(sourced_rows(), st.data(), st.booleans(), st.booleans())
def test_any_count_agrees_with_enumeration(row, data, good, circular):
    states, lengths, p = row
    count_agrees(data.draw(counts(states)), lengths, p, good=good, circular=circular)


@often
@given(sourced_rows(), st.data(), st.sampled_from(["accept", "reject"]))
def test_any_race_agrees_with_enumeration(row, data, tie):
    states, lengths, p = row
    accept, reject = (data.draw(readers(0, states)) for _ in range(2))
    given = {"accept": accept, "reject": reject, "p": p, "n": lengths[:-1], "tie": tie}
    first, second = xr.startup(**given), measure_named("startup").second(**given)
    horizon = 8 - states
    assert first.pmfs(horizon) == second.pmfs(horizon)
    assert [first.tail(n) for n in range(horizon)] == [second.tail(n) for n in range(horizon)]
    # With a last stage, enumeration reaches the moments too.
    given["reject"] = reject | xr.matches(f".{{{horizon}}}")
    first, second = xr.startup(**given), measure_named("startup").second(**given)
    for member in ("accept", "reject", "mean", "variance"):
        assert getattr(first, member) == getattr(second, member)
    assert first.pgf("5/3") == second.pgf("5/3")


@settings(max_examples=60)
@given(sourced_rows(), st.data())
def test_an_endless_wait_has_the_moments_of_its_own_tails(row, data):
    states, lengths, p = row
    if "beta" in str(p[-1]):
        return
    wait = xr.wait(data.draw(readers(0, states)), p, lengths[:-1])
    tails = [wait.tail(0), *wait.tails(150)]
    stopped = [wait.pmf(0), *wait.pmfs(150)]
    assert float(wait.pgf("1/2")) == pytest.approx(sum(c / 2**n for n, c in enumerate(stopped)))
    assert wait.never_stops == 1 - wait.pgf(1) <= tails[-1]
    if wait.never_stops:
        assert wait.mean == math.inf
    elif tails[-1] < 1e-14:
        square = sum((2 * n + 1) * tail for n, tail in enumerate(tails))
        assert float(wait.mean) == pytest.approx(sum(tails))
        assert float(wait.variance) == pytest.approx(square - sum(tails) ** 2, abs=1e-7)


@often
@given(st.integers(0, 6), st.data(), st.booleans(), st.booleans())
def test_a_system_is_refused_just_if_some_repair_harms_it(n, data, good, circular):
    system = System(data.draw(readers(n, 2, circular)), good, circular)
    is_harmed = any(
        system.works(state) and not system.works((*state[:i], True, *state[i + 1 :]))
        for state in product([False, True], repeat=n)
        for i in range(n)
    )
    if is_harmed:
        with pytest.raises(xr.InputError, match="needs a coherent system"):
            coherent_machine(system, n, "it")
    else:
        assert len(coherent_machine(system, n, "it"))


def test_a_fault_in_a_tally_or_in_a_chain_is_caught(monkeypatch):
    monkeypatch.setattr(Runs, "tally", lambda self, view: xr.marked().tally(view))
    with pytest.raises(AssertionError):
        count_agrees(xr.runs(5, "exact"), [6], ["1/3"], good=True, circular=True)
    monkeypatch.setattr("exactrel.engines.integers.choice.remembers", lambda sources: False)
    with pytest.raises(AssertionError):
        agrees_with_enumeration(System(xr.consecutive(2)), [4], [xr.markov("1/2", "1/3", "1/5")])


MODELS = {
    "reliability": lambda x: xr.reliability("consecutive(2)", [9, 70], [x, xr.markov(x, x, "1/4")]),
    "mixture": lambda x: xr.unreliability("total(3)", [2, 6], [x, xr.beta_mixture(x, 2)]),
    "count": lambda x: xr.count("runs(2, 'exact')", 12, xr.markov("1/2", x, "1/4")).sd,
    "longest": lambda x: xr.count("longest()", 7, x).variance,
    "wait": lambda x: (
        xr.wait(
            "matches('1.2')",
            xr.states(x, "1/8", 0.875 - x if isinstance(x, np.ndarray) else Fraction(7, 8) - x),
        ).sd
    ),
    "pgf": lambda x: xr.wait("consecutive(2)", "1/3").pgf(x),
    "startup": lambda x: xr.startup(kcs=3, reject="window(2, 3)", p=[x, "1/2"], n=2).accept,
    "plan": lambda x: xr.startup(kcs=3, kcf=2, p=x).mean,
}


@pytest.mark.parametrize("name", MODELS)
def test_the_result_follows_the_input(name):
    model, symbol = MODELS[name], sympy.Symbol("x")
    expected = pytest.approx(float(model(Fraction(3, 8))), rel=1e-13)
    assert type(model(0.375)) is float
    assert model(0.375) == expected
    assert model(np.array([0.25, 0.375]))[1] == expected
    assert float(model(symbol).subs(symbol, sympy.Rational(3, 8))) == expected
    enclosed = model(xr.cdf("uniform(0, 1)", "1/3") * Fraction(9, 8))
    assert enclosed.is_within(20)
    assert float(enclosed) == expected
    if name != "wait":
        assert isinstance(model(mpmath.mpf(0.375)), mpmath.mpf)
        assert float(model(mpmath.mpf(0.375))) == expected


@pytest.mark.parametrize(("a", "b"), [("5/3", 2), (3, "7/2"), (4, 4), ("1/2", "1/3")])
def test_an_endless_mixture_agrees_with_quadrature(a, b):
    p = sympy.Symbol("p")
    plain, mixed = (xr.startup(kcs=3, kcf=2, p=each) for each in (p, xr.beta_mixture(a, b)))
    a, b = (mpmath.mpf(Fraction(x).numerator) / Fraction(x).denominator for x in (a, b))

    def mean(expression):
        f = sympy.lambdify(p, expression, "mpmath")
        with mpmath.workdps(50):
            weighted = mpmath.quad(lambda x: f(x) * x ** (a - 1) * (1 - x) ** (b - 1), [0, 1])
        return float(weighted / mpmath.beta(a, b))

    assert float(mixed.accept) == pytest.approx(mean(plain.accept))
    square = mean(plain.variance + plain.mean**2)
    assert float(mixed.variance) == pytest.approx(square - mean(plain.mean) ** 2)


def test_an_empty_segment_does_not_hide_a_chain_with_too_few_states():
    p = ["states(0, 1/2, 1/2)", "1/2", "markov(0, 7/8, 1/2)"]
    for request in (
        lambda: xr.count("marked()", [1, 0, 4], p),
        lambda: xr.reliability("total(2)", [1, 0, 4], p),
        lambda: xr.wait("total(2)", p, [1, 0]),
        lambda: xr.startup(ks=2, kf=2, p=p, n=[1, 0]),
    ):
        with pytest.raises(xr.InputError, match="cannot follow a segment with 3"):
            request()
    assert sum(xr.count("marked()", [1, 1, 4], p).pmfs()) == 1
