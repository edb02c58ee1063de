from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

import exactrel as xr
from exactrel.systems.spares import Duplicated

TESTS = "l,r,N,T,d\n2,2,10,50,1\n5,5,12,15,0\n2,2,10,20,0\n4,4,12,25,1\n3,3,15,17,0\n"


@given(
    st.builds(
        Duplicated, st.integers(1, 5), st.integers(0, 7), st.sampled_from(["sliding", "fixed"])
    )
)
def test_counting_states_agrees_with_replaying_failures(subsystem):
    assert subsystem.survival_by_count() == subsystem.survival_by_replay()


def test_the_known_mean_life(cli):
    assert (
        cli("redundancy --pairs 2 --spares 2 --rate 1 --time 0.1 --json").json["mttf"]["exact"]
        == "77/60"
    )


def test_fixed_spares_are_a_system_of_cuts():
    fixed = xr.redundancy(pairs=2, spares=1, rate=3, mode="fixed")
    assert fixed.mttf == xr.mttf("cuts([1, 2, 3], [4, 5])", 5, life="exponential(3)")


@pytest.mark.parametrize(("mode", "bound"), [("fixed", "0.5059"), ("sliding", "0.6713")])
def test_the_papers_example_gives_the_known_bounds(cli, mode, bound):
    Path("tests.csv").write_text(TESTS)
    found = cli(f"bound tests.csv --time 20 --mode {mode} --json --digits 4").json
    assert found["lower_bound"]["decimal"] == bound


@pytest.mark.parametrize("failures", [0, 3, 200])
def test_the_poisson_bound_has_the_stated_tail(failures):
    test = {"l": 1, "r": 0, "N": 10, "T": 1000, "d": failures}
    mean = xr.bound([test], time=1, confidence="0.9").poisson_bound.midpoint
    with mp.workdps(40):
        tail = mp.gammainc(
            failures + 1, mp.mpf(mean.numerator) / mean.denominator, regularized=True
        )
        assert abs(Fraction(str(tail)) - Fraction(1, 10)) < 1e-25


def test_columns_that_differ_only_in_case_stay_distinct(cli):
    Path("plain.csv").write_text("l,r,N,T,d\n2,2,10,50,1\n")
    Path("both.csv").write_text("n,t,l,r,N,T,d\n6,20,2,2,10,50,1\n")
    assert cli("bound both.csv --time 20").out == cli("bound plain.csv --time 20").out != ""


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TESTS.replace("12,15", "12,fifteen"), "line 3, column T is 'fifteen'"),
        (TESTS.replace("12,15", "12,-15"), "line 3: T must be positive"),
        (TESTS.replace("17,0", "17,0.5"), "line 6: d must be a whole number"),
        (TESTS.replace(",d", ",failures"), "d"),
        ("", "empty"),
    ],
)
def test_a_malformed_test_file_names_the_cause(cli, text, cause):
    Path("tests.csv").write_text(text)
    run = cli("bound tests.csv --time 20")
    assert run.code == 2
    assert cause in run.err


def test_a_negative_rate_is_refused(cli):
    assert "the rate must be positive" in cli("redundancy --pairs 2 --spares 2 --rate -1").err
