"""Each exact method for a machine, against the definition."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactrel as xr
from exactrel.engines.integers import choice, conditional, delays, matrices, stepping
from exactrel.engines.machine import machine_for
from exactrel.measures import importance
from exactrel.measures.reliability import enumerated_chance
from exactrel.measures.row import in_floats, read_p
from exactrel.systems.system import System, read_system
from tests.strategies import readers, sourced_rows


def by_every_method(system, lengths, chances, works):
    machine = machine_for(system, sum(lengths), chances.states)
    if machine.lost(works) == 0:
        return {0}
    moves, wanted, row = choice._read(machine, works, lengths, chances)
    found = [delays.by_delays(moves, wanted, delays.lines_in(moves, wanted), row)]
    if len(wanted) < 60:
        found += [each(moves, wanted, row) for each in (matrices.by_powers, matrices.by_tree)]
    found.append(stepping.by_steps(moves, wanted, row))
    return set(map(row.chance, found))


@settings(max_examples=100)
@given(st.data(), sourced_rows(), st.booleans(), st.booleans(), st.booleans())
def test_every_method_gives_the_definition(data, row, good, circular, works):
    states, lengths, sources = row
    system = System(data.draw(readers(sum(lengths), states, circular)), good, circular)
    if (chances := read_p(sources, None)).is_steady:
        expected = enumerated_chance(system, lengths, chances, works)
        assert by_every_method(system, lengths, chances, works) == {expected}
        assert choice.exact_ring(system, lengths, chances, works) in (None, expected)


SOURCES = [
    ["1/3", 1, "2/7", 0],
    [xr.markov("1/2", "3/4", "1/5"), 0, xr.markov(1, "1/3", 0), "1/4"],
    [xr.markov([0, 1, 0], [["1/2", "1/4", "1/4"], [0, "1/3", "2/3"], ["1/5", "4/5", 0]])] * 4,
]


@pytest.mark.parametrize("sources", SOURCES)
@pytest.mark.parametrize(
    "pattern",
    ["two_runs(4, 7)", "m_consecutive(2, 6) & last()", "at_least(2, runs(5, 'exact')) | first()"],
)
def test_long_runs_are_few_lines_and_every_method_agrees(pattern, sources):
    system, chances = read_system(pattern), read_p(sources, None)
    machine = machine_for(system)
    assert 1.5 * len(delays.lines_in(machine.moves, machine.works)) < len(machine)
    found = by_every_method(system, [70, 2, 90, 3], chances, False)
    assert [float(each) for each in found] == [
        pytest.approx(xr.unreliability(pattern, [70, 2, 90, 3], in_floats(chances)))
    ]


@pytest.mark.parametrize("sources", SOURCES)
@pytest.mark.parametrize("good", [False, True])
def test_the_trace_closes_a_ring_with_any_source(sources, good):
    system, lengths = read_system("window(3, 4)", good, True), [3, 1, 2, 1]
    chances = read_p(sources, None)
    line = machine_for(System(system.pattern, good), None, chances.states)
    moves, _, row = choice._read(line, not good, lengths, chances)
    expected = enumerated_chance(system, lengths, chances, not good)
    assert row.chance(matrices.ring_weight(moves, row)) == expected


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("dense", [0, 100])
@pytest.mark.parametrize("pattern", ["total(3)", "total(6)", "two_runs(1, 2) | window(3, 4)"])
def test_exact_importance_is_the_definition_with_and_without_symmetry(
    pattern, dense, circular, monkeypatch
):
    monkeypatch.setattr(conditional, "_MOST_DENSE", dense)
    seeded = random.Random(pattern)
    uneven = [Fraction(seeded.randint(1, 5), 6) for _ in range(5)]
    for p in ([*uneven, 0, 1], uneven[:4] + uneven[2::-1], uneven[:4] + uneven[3::-1], ["1/3"] * 7):
        for good in (False, True):
            found = xr.importance(pattern, p=p, good=good, circular=circular)
            listed = importance._Enumerated(found._solver, found._probabilities)
            for name in importance.MEASURES[:-1]:
                assert getattr(found, name) == [listed._of(name, i + 1) for i in range(len(p))]
