"""Signature and importance, against their definitions."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings

import exactrel as xr
from tests.strategies import rows


def ratio(top, bottom):
    return top / bottom if bottom else math.inf if top else None


@settings(max_examples=120)
@given(rows(longest=2))
def test_every_importance_measure_is_its_definition(row):
    system, n, p = row
    each = [value for value, length in zip(p, n, strict=True) for _ in range(length)]
    size = len(each)
    down_sets = [
        frozenset(c) for k in range(size + 1) for c in itertools.combinations(range(size), k)
    ]
    cuts = [down for down in down_sets if not system.works([i not in down for i in range(size)])]
    minimal = [cut for cut in cuts if not any(other < cut for other in cuts)]

    def chance(states, values):
        return sum(
            (math.prod(1 - v if i in s else v for i, v in enumerate(values)) for s in states),
            Fraction(0),
        )

    result = xr.importance(system.pattern, n, p, good=system.good, circular=system.circular)
    whole = chance(cuts, each)
    for i in range(size):
        up, down = (chance(cuts, [*each[:i], v, *each[i + 1 :]]) for v in (1, 0))
        in_cut = [s for s in cuts if any(i in cut and cut <= s for cut in minimal)]
        expected = {
            "birnbaum": down - up,
            "structural": Fraction(
                sum(i in s and s - {i} not in cuts for s in cuts), 2 ** (size - 1)
            ),
            "criticality": ratio((down - up) * (1 - each[i]), whole),
            "risk_achievement_worth": ratio(down, whole),
            "risk_reduction_worth": ratio(whole, up),
            "fussell_vesely": ratio(chance(in_cut, each), whole),
        }
        for name, value in expected.items():
            found = getattr(result, name)[i]
            assert math.isnan(found) if value is None else found == value, name


def test_importance_follows_the_input_and_keeps_tiny_values():
    assert xr.importance("total(3)", 3, q=1e-30).birnbaum[0] == pytest.approx(
        1e-60, rel=1e-15, abs=0
    )
    assert xr.importance("total(1)", 3, p=1e-30).birnbaum[0] == pytest.approx(
        1e-60, rel=1e-15, abs=0
    )
    assert xr.importance("total(1)", 2, np.array([0.5, 0.25])).birnbaum[1].tolist() == [0.5, 0.25]
    p = sympy.Symbol("p")
    assert sympy.simplify(xr.importance("total(1)", 2, p).fussell_vesely[0] - 1 / (1 + p)) == 0


def test_an_infinite_worth_is_shown_as_infinite(cli):
    line = 'importance "total(2)" -n 2 -p 0.9'
    assert "infinite" in cli(line).out
    assert cli(f"{line} --json").json["risk_reduction_worth"][0] == {
        "exact": None,
        "decimal": "inf",
    }


@settings(max_examples=40)
@given(rows(longest=2))
def test_the_signature_counts_orders_of_failure(row):
    system, n, _ = row
    size = sum(n)
    fatal = [0] * size
    for order in itertools.permutations(range(size)):
        states = [system.works([i not in order[:j] for i in range(size)]) for j in range(size + 1)]
        for j in range(size):
            fatal[j] += states[j] and not states[j + 1]
    found = xr.signature(system.pattern, n, good=system.good, circular=system.circular)
    assert found.signature == [Fraction(count, math.factorial(size)) for count in fatal]


def test_the_survival_signature_is_by_segment(cli):
    found = cli('signature "consecutive(2)" -n 2,1 --json').json
    shares = {tuple(key): value["exact"] for key, value in found["survival_signature"]}
    assert shares == {
        (0, 0): "0/1",
        (0, 1): "0/1",
        (1, 0): "1/2",
        (1, 1): "1/1",
        (2, 0): "1/1",
        (2, 1): "1/1",
    }
