"""Each method that a row's structure allows, against enumeration and the general engine."""

import math
import random
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest
from flint import arb, fmpq, fmpz
from hypothesis import given, settings
from hypothesis import strategies as st

import exactrel as xr
from exactrel.arithmetic.enclosure import precision, to_ball
from exactrel.arithmetic.rational import to_fraction
from exactrel.engines import ball_sums, enumeration, saddle, thresholds
from exactrel.engines.closed_polynomials import closed_form
from exactrel.engines.cost import Costs
from exactrel.engines.counting import ending_chance
from exactrel.engines.factors import factorise
from exactrel.engines.floats import choice, crossing, recursion, sweeping
from exactrel.engines.floats import runs as float_runs
from exactrel.engines.floats import totals as float_totals
from exactrel.engines.floats.chain import chain_of, weights_of
from exactrel.engines.floats.extended import IS_EXTENDED, extended
from exactrel.engines.floats.rings import ring_with
from exactrel.engines.integers import runs, shortcuts, totals
from exactrel.engines.integers.row import IntegerRow
from exactrel.engines.machine import Machine, machine_for
from exactrel.engines.probability import weighted
from exactrel.engines.products import in_lowest_terms
from exactrel.engines.solver import RowSolver
from exactrel.measures import importance
from exactrel.measures.row import from_sources, read_p
from exactrel.systems.minimising import minimised
from exactrel.systems.reducing import plainest
from exactrel.systems.system import System, read_system
from tests.strategies import chances, readers, rows, sourced_rows

needs_extended = pytest.mark.skipif(not IS_EXTENDED, reason="needs extended floats")
tiny = Fraction(1, 10**30)
edgy = chances | st.sampled_from([tiny, 1 - tiny])
segments = st.lists(st.tuples(st.integers(0, 6), edgy), min_size=1, max_size=3)


def close(expected, tolerance=1e-12):
    return pytest.approx(expected, rel=tolerance, abs=1e-305, nan_ok=True)


def enumerated(system, lengths, p):
    counts = enumeration.path_counts(system, lengths)
    return enumeration.probability(counts, lengths, [(x, 1 - x) for x in p], 1)


def both_ways(system, lengths, p):
    working = enumerated(system, lengths, p)
    return close([float(working), float(1 - working)])


def columns(p):
    return (np.array([[extended(Fraction(x))] for x in each]) for each in (p, [1 - x for x in p]))


def floats(values):
    return np.ravel(values).astype(float).tolist()


def in_balls(system, lengths, q, works):
    """By the general engine, on the machine of the system as it was typed."""
    with precision(200):
        pairs = [(to_ball(1 - Fraction(x)), to_ball(Fraction(x))) for x in q]
        costs = Costs(lambda span: 256, has_matrices=True)
        machine = machine_for(system, sum(lengths))
        return float(weighted(machine, lengths, pairs, arb(1), works, costs))


@settings(max_examples=40)
@given(st.data(), st.integers(0, 5), st.booleans(), st.booleans())
def test_the_plainest_system_has_the_same_verdicts(data, size, good, circular):
    system = System(data.draw(readers(size, 2, circular)), good, circular)
    each = [1] * size or [0]
    found = enumeration.path_counts(plainest(system, size), each)
    assert found == enumeration.path_counts(system, each)


def test_each_rewriting_keeps_the_verdicts():
    counts = [xr.marked(), xr.longest(), xr.runs(2, "overlapping"), xr.runs(2, "exact")]
    simple = [kind(k) for kind in (xr.total, xr.consecutive) for k in range(1, 6)]
    simple += [xr.at_least(m, count) for m in range(3) for count in counts]
    for kind in (xr.window, xr.m_consecutive, xr.two_runs):
        simple += [kind(a, b) for a in range(1, 6) for b in range(1, 6)]
    for pattern in simple:
        for system in (System(pattern), System(pattern, good=True, circular=True)):
            found = enumeration.path_counts(plainest(system, 4), [1] * 4)
            assert found == enumeration.path_counts(system, [1] * 4)


def test_a_window_needs_no_minimising():
    for r in range(1, 7):
        for k in range(1, 9):
            machine = machine_for(System(xr.window(r, k)))
            assert Machine(*minimised(machine.moves, machine.works)) == machine


@given(st.integers(0, 10**6), st.integers(0, 70), st.integers(0, 70), st.integers(0, 60))
def test_a_fraction_over_a_power_is_reduced(rest, twos, fives, power):
    top = rest * 2**twos * 5**fives
    found = in_lowest_terms(fmpz(top), fmpz(10) ** power, fmpz(10))
    assert found.as_integer_ratio() == Fraction(top, 10**power).as_integer_ratio()


@given(st.integers(1, 12), segments)
def test_every_method_for_a_total_gives_the_definition(k, row):
    lengths, p = zip(*row, strict=True)
    system, size, pairs = System(xr.total(k)), sum(lengths), [(x, 1 - x) for x in p]
    exact, expected = enumerated(system, lengths, p), both_ways(system, lengths, p)
    whole = IntegerRow.of(lengths, p, False)
    assert whole.chance(totals.fewer_than(k, whole).run()) == exact
    if size >= k and all(0 < x < 1 for x in p):
        groups = [(*weights, n) for n, weights in zip(lengths, whole.weights, strict=True) if n]
        for weight in (totals._by_recurrence(k, groups), totals._first_terms(k, groups)(1)):
            assert whole.chance(weight) == exact
    groups = [saddle.Group(*pair, n) for pair, n in zip(pairs, lengths, strict=True)]
    assert list(map(float, saddle.tails(k, groups))) == expected
    unmarked, marked = columns(p)
    assert (
        floats(float_totals.by_saddle(k, np.array(lengths), unmarked[:, 0], marked[:, 0]))
        == expected
    )
    if IS_EXTENDED or len(p) == 1:
        assert floats(float_totals.by_terms(k, np.array(lengths), unmarked, marked)) == expected
    if len(p) == 1 and size >= k:
        with precision(100):
            tails = ball_sums.tails_in_balls(k, size, *map(to_ball, pairs[0]))
        with precision(400):
            assert to_ball(exact).overlaps(tails[0])
        assert list(map(float, tails)) == expected


@settings(max_examples=120)
@given(st.integers(2, 5), st.booleans(), segments)
def test_every_method_for_a_run_gives_the_definition(k, circular, row):
    lengths, p = zip(*row, strict=True)
    if (size := sum(lengths)) <= k:
        return
    system = System(xr.consecutive(k), circular=circular)
    exact, expected = enumerated(system, lengths, p), both_ways(system, lengths, p)
    whole = IntegerRow.of(lengths, p, False)
    found = [(runs._round_ring if circular else runs._along_line)(k, whole.each(), 1)]
    if len(p) == 1:
        found.append(runs._by_moivre(k, size, circular, *whole.weights[0]))
        found += [runs._round_even_ring(k, whole.each(), 1)] * circular
    assert set(map(whole.chance, found)) == {exact}
    unmarked, marked = columns(p)
    assert (
        floats(float_runs.by_blocks(k, circular, np.array(lengths), unmarked, marked)) == expected
    )
    is_few, failed = float_runs.by_moivre(k, size, circular, unmarked[0], marked[0])
    if len(p) == 1 and is_few[0]:
        assert floats([1 - failed, failed]) == expected
    both = recursion.by_length(k, unmarked.repeat(lengths), marked.repeat(lengths))
    if both and not circular:
        assert floats([each[-1] for each in both]) == expected


@given(st.integers(1, 4), st.integers(1, 6), st.integers(2, 5), segments)
def test_a_ring_follows_from_its_line(r, k, run, row):
    lengths, p = zip(*row, strict=True)
    pattern = xr.window(r, k) | xr.consecutive(run)
    if pattern.reach() <= sum(lengths):
        chain, weights = chain_of(machine_for(System(pattern))), weights_of(list(columns(p)))
        counts, reach = np.array(lengths), pattern.reach()
        (avoided,) = crossing.chance_by_chain(chain, counts, weights, True, reach, is_closed=True)
        found = avoided, ring_with(chain, reach, counts, weights[:, 0])
        assert floats(found) == both_ways(System(pattern, circular=True), lengths, p)


@settings(max_examples=80)
@given(rows(), st.booleans())
def test_a_chain_gives_the_definition_by_powers_and_by_sweeps(row, is_swept):
    system, lengths, p = row
    expected, machine = both_ways(system, lengths, p), machine_for(system, sum(lengths))
    if is_swept:
        p = [x for x, n in zip(p, lengths, strict=True) for _ in range(n)] + [0] * 9
        lengths = [1] * sum(lengths) + [0] * 9
    if sum(lengths):
        arguments = chain_of(machine), np.array(lengths), weights_of(list(columns(p)))
        found = [crossing.chance_by_chain(*arguments, works, None) for works in (True, False)]
        assert floats(found) == expected


def test_a_sweep_needs_no_private_kernel(monkeypatch):
    q = [random.Random(i).uniform(0, 0.5) for i in range(300)]
    assert sweeping.in_place()
    expected = xr.reliability("window(3, 5)", q=q)
    monkeypatch.setattr(sweeping, "in_place", lambda: None)
    assert xr.reliability("window(3, 5)", q=q) == close(expected)


@settings(max_examples=40)
@given(st.data(), sourced_rows(), st.booleans(), st.booleans())
def test_sources_in_floats_give_the_exact_value(data, row, good, works):
    states, lengths, sources = row
    system = System(data.draw(readers(sum(lengths), states)), good)
    read = read_p(sources, None)
    if not (read.sources and sum(lengths)):
        return
    machine = machine_for(system, sum(lengths), read.states)
    (exact,) = from_sources(lambda each: [ending_chance(machine, works, lengths, each)], read, 9)
    found = choice.row_chance(plainest(system, sum(lengths)), lengths, read, works)
    assert found is None or found == close(float(exact))


@pytest.mark.parametrize("form", ["p", "q", "paths"])
@pytest.mark.parametrize("good", [False, True])
def test_closed_polynomials_are_those_of_the_machine(form, good):
    cases = [(System(xr.total(k), good), n) for k in (1, 3, 7) for n in ([7], [3, 0, 4], [1] * 7)]
    cases += [
        (System(xr.consecutive(k), good, circular), [n])
        for k in (2, 3, 5)
        for circular in (False, True)
        for n in range(k + 1, 19)
    ]
    for system, n in cases:
        expanded = factorise(machine_for(system), n, form).expand()
        assert list(closed_form(system, n, form).terms()) == list(expanded.terms())


LONG_ROWS = [
    ("total(40)", [10**6], [[4e-5], [1e-9], [7e-4], [0], [1]]),
    ("total(40)", [5000, 0, 7000], [[0.001, 0.5, 0.004], [1e-8, 1, 0], [0.05, 0, 0.04]]),
    ("total(4990)", [5000], [[0.999]]),
    ("consecutive(3)", [10**15], [[1e-5], [8e-5], [1e-100]]),
    ("consecutive(40)", [10**6], [[0.5], [0.79], [0.85], [1e-7], [0], [1]]),
    ("consecutive(40)", [3000], [[0.97], [0.9999]]),
    ("consecutive(40)", [10**9, 17, 10**5], [[0.6, 1, 0.85], [0.01, 0, 1e-6]]),
    ("window(3, 9)", [10**7, 5], [[0.001, 0.5], [0.0125, 0], [1e-90, 1e-90]]),
    ("window(2, 25)", [10**18], [[4e-9], [1e-162]]),
    ("m_consecutive(5, 8)", [10**6], [[0.2], [0.43], [1e-4]]),
    ("total(12) | consecutive(3)", [9000, 40_000], [[1e-4, 2e-4], [0.01, 0.012], [4e-17, 4e-17]]),
    ("first() & window(3, 7) | total(1) & window(2, 4)", [10**17], [[1e-9]]),
    ("block(2, 2, 4)", [10**6], [[0.02], [0.17]]),
]


@needs_extended
@pytest.mark.parametrize(("pattern", "lengths", "points"), LONG_ROWS)
def test_long_rows_keep_their_digits_singly_and_in_arrays(pattern, lengths, points):
    system = System(xr.total(11), good=True) if "4990" in pattern else read_system(pattern)
    for works, measure in ((True, xr.reliability), (False, xr.unreliability)):
        expected = close([in_balls(system, lengths, q, works) for q in points])
        assert [measure(pattern, lengths, q=list(map(float, q))) for q in points] == expected
        arrays = [np.array(each * 8, float) for each in zip(*points, strict=True)]
        assert measure(pattern, lengths, q=arrays)[: len(points)].tolist() == expected


@needs_extended
@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize("pattern", ["consecutive(8)", "window(3, 6)", "total(25)"])
@pytest.mark.parametrize("circular", [False, True])
def test_one_p_a_component_in_floats_gives_the_exact_value(pattern, good, circular):
    seeded = random.Random(1)
    for scale in (1024, 4):
        q = [Fraction(seeded.randint(0, 64), 16 * scale) for _ in range(250)]
        shape = {"good": good, "circular": circular, "p" if good else "q": q}
        exact = xr.reliability(pattern, **shape)
        machine = machine_for(read_system(pattern, good, circular), 250)
        if len(machine) < 50:
            pairs = [(fmpq(*x.as_integer_ratio()), 1 - fmpq(*x.as_integer_ratio())) for x in q]
            pairs = pairs if good else [pair[::-1] for pair in pairs]
            assert exact == to_fraction(weighted(machine, [1] * 250, pairs, fmpq(1), True))
        shape["p" if good else "q"] = list(map(float, q))
        found = [measure(pattern, **shape) for measure in (xr.reliability, xr.unreliability)]
        assert found == close([float(exact), float(1 - exact)])


@pytest.mark.parametrize("bad", [math.nan, -0.1, 1.5, Fraction(3, 2), "3/2", "1/0"])
def test_a_bad_value_in_a_long_list_is_named(bad):
    good = {float: 0.5, Fraction: Fraction(1, 2), str: "0.5"}[type(bad)]
    with pytest.raises(xr.InputError, match=r"^p (must|is)"):
        xr.reliability("total(2)", p=[good] * 40 + [bad, good])


@needs_extended
def test_a_chain_that_mixes_slowly_is_not_taken_for_settled():
    source = xr.markov([0.5, 0.5, 0], [[1, 1e-18, 0], [1e-18, 1 - 1e-6, 1e-6], [0, 1, 0]])
    system, read = read_system("of([2], window(2, 25))"), read_p(source, None)
    machine = machine_for(system, None, 3)
    (expected,) = from_sources(lambda s: [ending_chance(machine, False, [10**9], s)], read, 10**9)
    assert xr.unreliability(system.pattern, 10**9, source) == close(expected)


@pytest.mark.parametrize("pattern", ["consecutive(3)", "total(30)", "window(2, 4)"])
@pytest.mark.parametrize("shapes", [(9, 1), (Fraction(1, 8), Fraction(1, 4)), (2000, 3), (2, 900)])
def test_a_beta_mixture_gives_the_mean_over_its_moments(pattern, shapes):
    machine, read = machine_for(read_system(pattern)), read_p(xr.beta_mixture(*shapes), None)
    (exact,) = from_sources(lambda each: [ending_chance(machine, True, [90], each)], read, 90)
    assert xr.reliability(pattern, 90, xr.beta_mixture(*shapes)) == exact
    rounded = xr.beta_mixture(*map(float, shapes))
    found = [measure(pattern, 90, rounded) for measure in (xr.reliability, xr.unreliability)]
    assert found == close([float(exact), float(1 - exact)])


@pytest.mark.parametrize("k", [1, "7/2", 30, 59, 1000])
@pytest.mark.parametrize("good", [False, True])
def test_a_table_of_sums_gives_the_weighted_machine(k, good):
    pattern = xr.weighted(k, [Fraction(i % 9, 2) for i in range(30)])
    lengths, p = [20, 0, 1, 9], [Fraction(3, 4), 0, 1, Fraction(1, 2**40)]
    exact = RowSolver(System(pattern, good), lengths).chance(read_p(p, None), True)
    assert xr.reliability(pattern, lengths, p, good=good) == exact
    assert xr.unreliability(pattern, lengths, [*map(float, p)], good=good) == close(
        float(1 - exact)
    )


@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize(
    ("pattern", "circular"),
    [
        *[(f"consecutive({k})", False) for k in (2, 7)],
        ("consecutive(4)", True),
        *[(f"total({k})", False) for k in (1, 9, 100, 101)],
        ("window(3, 6)", False),
        ("within(consecutive(2), 3, 20)", False),
    ],
)
def test_importance_by_every_method_is_the_same(pattern, circular, good, monkeypatch):
    points = [[2**-4, 0.5, 2**-3, 0.25], [2**-40, 0, 0.25, 2**-40], [0.75, 1, 1, 0]]
    lengths, name = [60, 0, 3, 37], "p" if good else "q"

    def measured(values):
        found = xr.importance(pattern, lengths, good=good, circular=circular, **{name: values})
        return [getattr(found, measure) for measure in importance.MEASURES]

    exact = [measured(list(map(Fraction, q))) for q in points]
    for q, expected in zip(points, exact, strict=True):
        assert floats(measured(list(map(float, q)))) == close(floats(expected))
    first, *_ = measured([np.array(each) for each in zip(*points, strict=True)])
    assert floats(np.transpose(first)) == close(floats([each[0] for each in exact]))
    if pattern.startswith("total"):
        monkeypatch.setattr("exactrel.measures.importance_methods.are_alike", lambda solver: False)
        assert repr(measured(list(map(Fraction, points[0])))) == repr(exact[0])


def test_the_command_gives_only_the_measures_asked_for(cli):
    line = 'importance "consecutive(3)" -n 150 -p 0.9'
    assert cli(f"{line} --float").out == cli(line).out
    assert cli(f"{line} --measure fussell-vesely").out.split()[:2] == ["#", "Fussell-Vesely"]
    assert list(cli(f"{line} --measure birnbaum --json").json) == ["birnbaum"]
    assert "Did you mean birnbaum?" in cli(f"{line} --measure birnbum").err


@needs_extended
@pytest.mark.parametrize(("k", "n"), [(400_000, 10**6), (9_000_000, 10**15), (7, 10**18)])
def test_the_terms_of_a_huge_total_agree_with_its_saddle_point(k, n):
    q = k / n * np.maximum(1 + np.array([-35, -3, 0, 0.5, 30]) / math.sqrt(k), 1e-20)
    groups = [[saddle.Group(1 - Fraction(x), Fraction(x), n)] for x in q]
    found = float_totals.by_terms(k, np.array([n]), 1 - (q := q.astype(np.longdouble)[None]), q)
    assert floats(np.transpose(found)) == close(
        [float(x) for g in groups for x in saddle.tails(k, g)]
    )


@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize(
    ("pattern", "circular", "marked"),
    [("total(40)", False, x) for x in (0, 1, 0.75, 2**-10)]
    + [("consecutive(30)", ring, x) for ring in (False, True) for x in (0, 2**-10, 0.9375)],
)
def test_one_segment_in_many_digits_is_summed(good, pattern, circular, marked):
    name = "p" if good else "q"
    for measure in (xr.reliability, xr.unreliability):
        at = partial(measure, pattern, 2000, good=good, circular=circular)
        top, bottom = at(**{name: Fraction(marked)}).as_integer_ratio()
        with mpmath.workdps(50):
            assert abs(at(**{name: mpmath.mpf(marked)}) * bottom - top) <= mpmath.mpf(top) / 10**48


@pytest.mark.parametrize(("start", "end"), [(1, 3), (2, 9), (5, 5), (7, 30), (20, 30)])
@pytest.mark.parametrize("good", [False, True])
def test_what_within_leaves_out_is_dropped(start, end, good):
    system = System(xr.within(xr.consecutive(2) | xr.last(), start, end), good, circular=True)
    lengths, p = [4, 0, 5], [Fraction(1, 3), Fraction(1), Fraction(4, 5)]
    found = xr.reliability(system.pattern, lengths, p, good=good, circular=True)
    assert found == enumerated(system, lengths, p)


def test_large_totals_and_runs_need_no_machine():
    assert xr.reliability("total(2501)", 5001, "1/2") == Fraction(1, 2)
    assert xr.reliability("total(500000000001)", 10**12 + 1, 0.5) == close(0.5, 1e-15)
    run = (1 - 2**-20) ** 10**7
    found = xr.unreliability("consecutive(10000000)", 2 * 10**7, 2**-20)
    assert found == close(run * (1 + 10**7 * 2**-20))


@pytest.mark.parametrize(
    ("pattern", "n", "p"),
    [
        ("total(990100) | consecutive(1000)", 10**6, 0.01),
        ("consecutive(5000)", [5 * 10**6] * 2, ["0.1", "0.2"]),
        ("total(2000000)", [2 * 10**6] * 3, ["0.1", "0.2", "0.3"]),
    ],
)
def test_hours_of_work_are_still_refused(pattern, n, p, monkeypatch):
    monkeypatch.setattr("exactrel.engines.floats.powers._PATIENT_SECONDS", 0.01)
    with pytest.raises(xr.LimitError, match="too large"):
        xr.reliability(pattern, n, p)


@settings(max_examples=60)
@given(st.integers(2, 3), st.integers(2, 4), segments, st.integers(0, 9))
def test_several_runs_by_blocks_give_the_definition(m, k, row, more):
    lengths, p = zip(*row[:2], (more, Fraction(1, 5)), strict=True)
    if sum(lengths) > k:
        found = float_runs.by_blocks(k, False, np.array(lengths), *columns(p), m)
        assert floats(found) == both_ways(System(xr.m_consecutive(m, k)), lengths, p)


@pytest.mark.parametrize("q", [["0.9", "0.93"], ["0.3", "0.001"], ["0.98", "0.9"], [1, 0]])
def test_several_runs_by_blocks_keep_their_digits_in_a_long_row(q):
    system, lengths = System(xr.m_consecutive(3, 12)), [100 if q[0] == 1 else 2000, 1501]
    found = float_runs.by_blocks(
        12, False, np.array(lengths), *columns([1 - Fraction(x) for x in q]), 3
    )
    assert floats(found) == close([in_balls(system, lengths, q, works) for works in (True, False)])


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize(
    "pattern",
    [
        "total(9)",
        "m_consecutive(3, 2)",
        "m_consecutive(2, 13)",
        "at_least(3, runs(2, 'exact'))",
        "at_least(2, runs(3, 'at_least'))",
        "at_least(4, runs(2, 'overlapping'))",
        "at_least(2, occurrences('101'))",
        "at_least(40, runs(2, 'overlapping'))",
        "at_least(2, runs(40, 'exact'))",
    ],
)
def test_an_exact_threshold_by_its_count_is_that_by_its_machine(
    pattern, good, circular, monkeypatch
):
    chain = xr.markov("1/3", "3/4", "2/7")
    given = [(26, "2/5"), ([9, 0, 17], ["1/3", 1, 0]), (27, chain), ([5, 21], ["1/2", chain])]
    found = []
    monkeypatch.setattr(thresholds, "_by_machine", lambda *_: math.inf)
    for least in (0, math.inf):
        monkeypatch.setattr(shortcuts, "_HIGH_THRESHOLD", least)
        measures = xr.reliability, xr.unreliability
        found.append(
            [f(pattern, *x, good=good, circular=circular) for x in given for f in measures]
        )
    assert found[0] == found[1]
    assert all(isinstance(each, Fraction) for each in found[0])


@needs_extended
def test_a_tiny_mean_of_a_mixture_keeps_its_digits():
    exact = xr.reliability("consecutive(14)", 3100, xr.beta_mixture(60, 900))
    assert 0 < exact < 1e-40
    assert xr.reliability("consecutive(14)", 3100, xr.beta_mixture(60.0, 900.0)) == close(exact)


def test_fussell_vesely_in_a_short_ring_of_long_runs():
    size, k = 9, 7
    windows = [{(start + i) % size for i in range(k)} for start in range(size)]
    sets = [{i for i in range(size) if bits >> i & 1} for bits in range(1 << size)]
    failing = [each for each in sets if all(each & window for window in windows)]
    cuts = [cut for cut in failing if 0 in cut and not any(other < cut for other in failing)]
    expected = Fraction(sum(any(cut <= each for cut in cuts) for each in failing), len(failing))
    found = xr.importance(xr.consecutive(k), size, "1/2", good=True, circular=True)
    assert found.fussell_vesely == [expected] * size


@needs_extended
def test_runs_too_long_for_a_tally_are_taken_by_blocks():
    pattern, q = xr.m_consecutive(2, 160_000), 1 - 1e-5
    split = xr.unreliability(pattern, [200_000, 200_000], q=[q, np.nextafter(q, 1)])
    assert split == close(xr.unreliability(pattern, 400_000, q=q), 1e-10)
