"""Structures as users reach them: commands, files, graphs, claims and tables."""

import math
import pickle
from fractions import Fraction
from pathlib import Path

import networkx
import numpy as np
import pytest
from scipy.integrate import quad

import exactrel as xr
from exactrel.engines.diagrams import frontier, numbering, store
from exactrel.engines.diagrams.solver import diagram_for
from exactrel.verify import crosscheck

FILES = {
    "bridge.edges": "s a\ns b\na b\na t\nb t\n",
    "given.edges": "s a 0.9\na t 1/2\na t\n",
    "pair.dft": "toplevel T; T and x y; x lambda=1; y lambda=2; idle lambda=3;",
    "mixed.dft": "toplevel T; T or x c; x lambda=1 phases=2; c prob=0.25;",
    "stuck.dft": "toplevel T; T and x c; x lambda=1; c prob=0.25;",
    "odd.dft": "toplevel T; T xor x y; x prob=0.1; y prob=0.2;",
    "gates.xml": """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or>
        <basic-event name="a"/><gate name="g"/></or></define-gate><define-gate name="g"><and>
        <basic-event name="b"/><basic-event name="c"/></and></define-gate>
        </define-fault-tree></opsa-mef>""",
    "data.xml": """<opsa-mef><model-data>
        <define-basic-event name="a"><float value="0.1"/></define-basic-event>
        <define-basic-event name="b"><float value="0.5"/></define-basic-event>
        <define-basic-event name="c"><exponential><float value="1e-4"/><system-mission-time/>
        </exponential></define-basic-event></model-data></opsa-mef>""",
}


@pytest.fixture(autouse=True)
def _files(cli):
    for name, text in FILES.items():
        Path(name).write_text(text)


def fails(run):
    assert run.code == 0, run.err
    return float(run.json["unreliability"]["decimal"])


def test_lattices_with_no_failed_square_are_those_of_oeis_a139810():
    counts = [xr.reliability(xr.block(2, 2, n), n * n, "1/2") * 2 ** (n * n) for n in range(1, 6)]
    assert counts == [2, 15, 417, 42176, 15701273]


def test_connected_graphs_are_those_of_oeis_a001187_and_a359992():
    assert xr.reliability(networkx.complete_graph(8), p="1/2") * 2**28 == 251548592
    assert xr.reliability(networkx.grid_2d_graph(5, 5), p="1/2") * 2**40 == 10286937043


def test_a_wide_lattice_is_the_tall_one_turned():
    wide, tall = (xr.reliability(xr.block(*at), 120, "0.7") for at in ((2, 3, 40), (3, 2, 3)))
    assert wide == tall


def test_a_large_diagram_in_floats_keeps_a_tiny_chance():
    graph = networkx.complete_graph(10)
    for q in (1e-9, 1e-34):
        exact = xr.unreliability(graph, q=Fraction(q))
        assert xr.unreliability(graph, q=q) == pytest.approx(float(exact), rel=1e-13, abs=0)


def test_a_frontier_too_wide_for_one_word_keeps_its_states_apart():
    rows = [[first, *[7] * 38, last] for first, last in ((0, 0), (1, 0), (0, 1), (1, 0))]
    numbers, chosen = numbering.distinct(list(np.array(rows, np.uint8).T), radix=16)
    assert (list(numbers), len(chosen)) == ([0, 2, 1, 2], 3)


def test_a_graph_keeps_its_lone_vertices_and_its_chances():
    graph = networkx.MultiGraph([(1, 2, {"p": "1/2"}), (1, 2, {"p": "1/3"})])
    assert xr.reliability(graph) == Fraction(2, 3)
    assert xr.importance(graph).components == ["1-2", "1-2#2"]
    graph.add_node(3)
    assert xr.reliability(graph) == 0


def test_a_model_in_two_files_has_scrams_mission_time_unless_given_another(cli):
    run = cli("reliability gates.xml data.xml --json")
    assert fails(run) == pytest.approx(1 - 0.9 * (1 - 0.5 * -math.expm1(-0.876)))
    assert "8760 hours" in run.err
    assert fails(cli("reliability gates.xml data.xml --time 0 --json")) == 0.1
    assert fails(cli("reliability gates.xml data.xml --top g -q 0.5 --json")) == 0.25
    assert xr.unreliability([Path("gates.xml"), "data.xml"], 3, time=0) == Fraction(1, 10)


def test_one_value_fills_only_the_gaps_of_a_file(cli):
    for flag in ("-p 0.8", "-q 0.2"):
        run = cli(f"reliability given.edges {flag} --json")
        assert (fails(run), "1 component with none" in run.err) == (0.19, True)
    assert "set aside" in cli("reliability given.edges -p 0.8,0.8,0.8").err


def test_a_changed_file_is_read_again():
    assert xr.reliability("bridge.edges", p="1/2", terminals="s,t") == Fraction(1, 2)
    Path("bridge.edges").write_text("s t\ns t\n")
    assert xr.reliability("bridge.edges", p="1/2", terminals="s,t") == Fraction(3, 4)


def test_importance_names_the_events_and_an_idle_one_has_none(cli):
    run = cli("importance pair.dft --time 1 --json")
    assert (run.code, run.json["components"]) == (0, ["x", "y", "idle"])
    birnbaum = [float(each["decimal"]) for each in run.json["birnbaum"]]
    assert birnbaum == pytest.approx([-math.expm1(-2), -math.expm1(-1), 0])
    assert run.json["risk_reduction_worth"][0]["decimal"] == "inf"
    assert cli("importance pair.dft --time 1 --plot i.png").code == 0


def test_importance_says_when_its_bounds_settle_nothing(cli):
    run = cli("importance consecutive(2) -n 3 --life weibull(5,1) --time 6")
    assert (run.code, "could not be narrowed" in run.err) == (1, True)


def test_mttf_takes_a_trees_own_lives():
    assert xr.mttf("pair.dft") == 1 + Fraction(1, 2) - Fraction(1, 3)
    assert Fraction(3, 2) in xr.mttf("mixed.dft")
    assert xr.mttf("pair.dft", life="exponential(1)") == Fraction(3, 2)
    assert float(xr.reliability_at("mixed.dft", time=1)) == pytest.approx(1.5 / math.e)


def test_many_different_rates_give_an_enclosure():
    rates = [f"{math.sqrt(i):.9f}" for i in range(2, 16)]
    events = "".join(f"e{i} lambda={rate};" for i, rate in enumerate(rates))
    Path("many.dft").write_text(
        f"toplevel T; T and {' '.join(f'e{i}' for i in range(14))}; {events}"
    )
    area, _ = quad(lambda t: 1 - math.prod(-math.expm1(-float(r) * t) for r in rates), 0, 60)
    mean = xr.mttf("many.dft", digits=8)
    assert isinstance(mean, xr.Enclosure)
    assert float(mean) == pytest.approx(area)


def test_cut_sets_are_listed_or_counted(cli):
    listed = cli("cut-sets bridge.edges --terminals s,t --max-order 2 --json").json
    assert listed["cut_sets"] == [["s-a", "s-b"], ["a-t", "b-t"]]
    counted = cli("cut-sets total(50) -n 100 --json")
    assert (counted.json["count"], counted.json["cut_sets"]) == (str(math.comb(100, 50)), None)
    with pytest.raises(xr.LimitError, match="greatest order"):
        list(xr.cut_sets("total(15)", 30))
    assert list(xr.cut_sets("total(3)", 2)) == []
    assert xr.cut_sets("total(50)", 100)
    assert not xr.cut_sets("total(3)", 2)


def test_a_structure_needs_no_n_anywhere(cli):
    for system in ("bridge.edges", "weighted(13,[7,5,4,2])"):
        for command in (
            "polynomial {}",
            "signature {}",
            "mttf {} --life exponential(1) --plot m.png",
            "reliability {} -p 0.9 --plot r.png --engine enumeration",
            "sweep {} --over p=0.5..1",
            "stress {} --strength exponential(1) --stress exponential(2)",
        ):
            assert cli(command.format(system)).code == 0, command
    assert cli("sweep pair.dft --over time=0..1").out.split()[-1] == "0.453428"
    for unfit in ("-p 0.3", "-q 0.3", "-n 7"):
        assert cli(f"sweep pair.dft --over time=0..1 {unfit}").code == 2


def test_stress_on_a_network_is_that_on_its_cuts():
    laws = {"strength": ["exponential(1)", "exponential(3)"], "stress": "exponential(2)"}
    cuts = "cuts([1, 2], [4, 5], [1, 3, 5], [2, 3, 4])"
    ours, theirs = (
        xr.stress(each, [2, 3], **laws) for each in (xr.network("bridge.edges", "s,t"), cuts)
    )
    assert (ours.reliability, ours.unreliability) == (theirs.reliability, theirs.unreliability)


def test_a_polynomial_of_a_structure_pickles():
    polynomial = xr.polynomial("odd.dft")
    assert str(pickle.loads(pickle.dumps(polynomial))) == "2*p**2 - 2*p + 1"


@pytest.mark.parametrize(
    ("printed", "equals", "where", "verdict"),
    [
        (
            "2*p^2 + 2*p^3 - 5*p^4 + 2*p^5",
            "reliability('b.edges', p=p, terminals=['s', 't'])",
            "",
            "holds",
        ),
        (
            "2*p^2 + 2*p^3 - 5*p^4 + p^5",
            "reliability('b.edges', p=p, terminals=['s', 't'])",
            "",
            "refuted",
        ),
        ("3*p^2 - 2*p^3", "reliability(network([[1, 2], [2, 3], [3, 1]]), p=p)", "", "holds"),
        ("2*p*q", "importance(network([[1, 2], [2, 3], [3, 1]]), p=p).birnbaum(1)", "", "holds"),
        (
            "2*p^2*q^2",
            "importance(model('b.edges', terminals='s,t'), p=p).birnbaum('a-b')",
            "",
            "holds",
        ),
        ("6", "cut_sets('b.edges').count", "", "holds"),
        ("0.99", "importance(network([[1, 2], [2, 3], [2, 3]]), p=0.9).birnbaum(1)", "", "holds"),
        ("7/6", "mttf('../pair.dft')", "", "holds"),
        ("(1 - q^2)^m", "reliability(block(1, 2, 2), 2*m, p)", "m = '1..'", "proved"),
        ("1 - (m - 1)*q^4", "reliability(block(2, 2, m), 2*m, p)", "m = '1..12'", "refuted"),
        (
            "reliability(consecutive(2), m, 1 - q^2)",
            "reliability(block(2, 2, m), 2*m, p)",
            "m = '1..12'",
            "holds",
        ),
    ],
)
def test_claims_about_structures_get_their_verdicts(printed, equals, where, verdict):
    Path("paper").mkdir()
    Path("paper/b.edges").write_text(FILES["bridge.edges"])
    claim = f'printed = "{printed}"\nequals = "{equals}"\nwhere = {{ {where} }}'
    Path("paper/c.toml").write_text(f'[source]\nid = "s"\n[[formula]]\nid = "f"\n{claim}')
    (result,) = xr.verify_claims("paper/c.toml").json()["results"]
    assert result["verdict"] == verdict
    assert "enumeration" in result["methods"]


def test_a_table_about_a_network_is_checked(cli):
    Path("t.csv").write_text("p,R\n0.9,0.97848\n0.5,0.51\n")
    run = cli(
        """check t.csv --json --column 'R=reliability("bridge.edges", p=p, terminals="s,t")'"""
    )
    assert [each["verdict"] == "match" for each in run.json["results"]] == [True, False]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("reliability bridge.edges", "give p"),
        ("reliability given.edges", "no chance for a-t#2"),
        ("reliability bridge.edges -p 0.9 --terminals s,u", "terminal u is not a vertex"),
        ("reliability bridge.edges -p 0.9 --terminals s,s", "two different terminals"),
        ("reliability bridge.edges -p 0.9 -n 4", "has 5 components, but n gives 4"),
        ("reliability bridge.edges -p 0.9 --plot r.png --against n", "has one size"),
        ("reliability pair.dft", "depend on the time"),
        ("reliability pair.dft --terminals x,y", "has no terminals"),
        ("reliability pair.dft -p 0.9 --time 1", "not with p or q"),
        ("reliability total(1) -n 2 -p 0.9 --terminals 1,2", "go with an edge list"),
        ("reliability total(1) | first() -n 2 -p 0.9", "Put a pattern in quotes"),
        ("reliability missing.xml", "cannot read missing.xml"),
        ("reliability graph.txt -p 0.9", "must end in .xml"),
        ("reliability block(2,2,3) -n 7 -p 0.9", "has 3 columns"),
        ("reliability network([[1,2,3]]) -p 0.9", "an edge is two vertices"),
        ("""reliability "network([[1,2]]) | model('pair.dft')" -p 0.9""", "names component 3"),
        ("importance odd.dft", "needs a coherent system"),
        ("cut-sets odd.dft", "repairing component"),
        ("mttf odd.dft", "give a life"),
        ("mttf stuck.dft", "events of constant chance"),
        ("recurrence bridge.edges", "has one size"),
        ("polynomial of([2],total(1)) -n 2", "only states 0 to 1"),
        ("signature of([2],total(1)) -n 2", "only states 0 to 1"),
        ("recurrence of([2],total(1))", "only states 0 to 1"),
    ],
)
def test_bad_input_names_its_cause(cli, line, message):
    run = cli(line)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_segments_are_kept_though_they_are_as_many_as_the_components():
    assert xr.reliability("network([[1, 2], [2, 3]])", [2, 0], ["1/2", "1/3"]) == Fraction(1, 4)
    assert xr.reliability("odd.dft", [2, 0]) == xr.reliability("odd.dft") == Fraction(74, 100)


def test_joined_trees_share_the_events_of_one_name():
    Path("other.dft").write_text("toplevel T; T and z y; z prob=0.5; y prob=0.2;")
    both = xr.unreliability("model('odd.dft') & model('other.dft')")
    assert both == Fraction(9, 10) * Fraction(1, 5) * Fraction(1, 2)
    for other, cause in (("pair.dft", "give x different chances"), ("given.edges", "components")):
        with pytest.raises(xr.InputError, match=cause):
            xr.reliability(xr.model("odd.dft") | xr.model(other), p=0.5)
    with pytest.raises(xr.InputError, match="different components"):
        xr.reliability(xr.model("odd.dft") | xr.total(2) | xr.model("other.dft"), p=0.5)


def test_only_the_blocks_between_the_terminals_are_built():
    graph = networkx.lollipop_graph(30, 2)
    assert xr.reliability(graph, p="1/2", terminals=[29, 31]) == Fraction(1, 4)
    assert xr.reliability(networkx.random_labeled_tree(900, seed=1), p="1/2") * 2**899 == 1


def test_an_edge_list_says_what_may_not_be_meant(cli):
    Path("h.edges").write_text("from to\n% remark\nNew York\tSt. Paul\t0.5\n(0, 1) x 0.5\n")
    run = cli("reliability h.edges --terminals 'New York,(0, 1)' --json")
    assert fails(run) == 1
    assert "'from to', is a heading" in run.err
    assert "no path joins New York and (0, 1)" in run.err


def test_a_graphs_chances_may_be_arrays():
    graph = networkx.path_graph(3)
    networkx.set_edge_attributes(graph, {e: np.array([0.5, 1]) for e in graph.edges}, "p")
    assert list(xr.reliability(graph)) == [0.25, 1]
    assert xr.reliability(xr.network(graph.edges), p="1/2") == Fraction(1, 4)


def test_a_tiny_chance_of_surviving_keeps_its_digits():
    assert xr.reliability("pair.dft", time=10**5).is_within(20)


def test_an_event_outside_the_top_asks_for_no_time():
    Path("idle.dft").write_text("toplevel T; T or A; A prob=.1; B lambda=3;")
    assert xr.reliability("idle.dft") == Fraction(9, 10)


def test_a_long_flat_block_is_answered():
    assert xr.unreliability("block(1, 30, 30)", 30, "1/2") == Fraction(1, 2**30)


def test_a_claim_that_fails_early_is_not_followed_into_huge_lattices(monkeypatch):
    monkeypatch.setattr(crosscheck, "_WORK_AFTER_A_FAILURE", 100_000)
    claim = 'printed = "1"\nequals = "reliability(block(2, 2, 30), 30*m, p)"\nwhere = { m = "1.." }'
    Path("c.toml").write_text(f'[source]\nid = "s"\n[[formula]]\nid = "f"\n{claim}')
    report = xr.verify_claims("c.toml")
    assert report.results[0].counterexample == {"m": 2}
    assert "stopped early" in str(report.json())


def test_a_directed_graph_is_refused():
    with pytest.raises(xr.InputError, match="directed"):
        xr.reliability(networkx.DiGraph([(1, 2)]), p=0.5)


def test_a_structure_too_large_for_memory_is_refused(monkeypatch):
    diagram_for.cache_clear()
    for module in (store, frontier):
        monkeypatch.setattr(module, "usable_bytes", lambda: 1e6)
    with pytest.raises(xr.LimitError, match="more than 12,500 nodes"):
        xr.reliability("block(2, 2, 14)", 13 * 14, 0.5)
    with pytest.raises(xr.LimitError, match="would not fit in the memory"):
        xr.reliability(networkx.complete_graph(30), p=0.5)
