"""A structure's diagram = its automaton = its definition = a brute force that shares nothing."""

import math
import shutil
import subprocess
from collections import Counter
from fractions import Fraction
from itertools import product
from random import Random

import networkx
import numpy as np
import pytest
import sympy

import exactrel as xr
from exactrel.engines import enumeration
from exactrel.engines.diagrams import copying, simplifying, weighing
from exactrel.engines.diagrams.building import diagram_of
from exactrel.engines.diagrams.graphs import Layered
from exactrel.engines.diagrams.ordering import Shape
from exactrel.engines.diagrams.solver import DiagramSolver, diagram_for
from exactrel.engines.solver import RowSolver, solver_for
from exactrel.formats.models.gates import Circuit, Gate
from exactrel.measures.signature import path_counts
from exactrel.systems.system import System
from tests.structures import brute
from tests.structures.brute import Brute

KINDS = [brute.random_tree, brute.random_negating_tree, brute.random_network, brute.random_cuts]
every_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)


def cases(kind, count):
    for seed in range(count):
        random = Random(seed)
        pattern, n, occurs = kind(random)
        good = random.random() < 0.3
        p = [Fraction(random.randint(0, 7), 7) ** random.randint(1, 2) for _ in range(n)]
        yield pattern, good, p, Brute(n, occurs, good)


def check_chances(kind, count):
    for pattern, good, p, truth in cases(kind, count):
        assert xr.unreliability(pattern, p=p, n=[1] * len(p), good=good) == truth.chance(p)


@every_kind
def test_the_exact_chance_is_that_of_brute_force(kind):
    check_chances(kind, 300)


def test_a_wrong_rewriting_is_caught(monkeypatch):
    monkeypatch.setattr(simplifying._Copy, "is_own", lambda self, each, _: each in self.gates)
    diagram_for.cache_clear()
    with pytest.raises(AssertionError):
        check_chances(brute.random_tree, 300)
    diagram_for.cache_clear()


@every_kind
def test_diagram_automaton_and_definition_count_the_same_path_sets(kind):
    for pattern, good, p, _ in cases(kind, 100):
        system, lengths = System(pattern, good), (len(p) // 2, len(p) - len(p) // 2)
        solver, counts = solver_for(system, lengths), enumeration.path_counts(system, lengths)
        assert isinstance(solver, DiagramSolver)
        assert path_counts(solver) == counts == path_counts(RowSolver(system, lengths))


@every_kind
def test_importance_and_cut_sets_are_their_definitions_or_are_refused(kind):
    for pattern, good, p, truth in cases(kind, 100):
        n = [1] * len(p)
        if not truth.is_coherent:
            for measure in (xr.cut_sets, xr.signature):
                with pytest.raises(xr.InputError, match="needs a coherent system"):
                    measure(pattern, n, good=good)
            continue
        found, whole = xr.importance(pattern, n, p, good=good), truth.chance(p)
        half = [Fraction(1, 2)] * len(p)
        for i in range(len(p)):
            up, down = truth.given(p, i, 1), truth.given(p, i, 0)
            assert found.birnbaum[i] == down - up
            assert found.structural[i] == truth.given(half, i, 0) - truth.given(half, i, 1)
            if whole:
                assert found.risk_reduction_worth[i] == (whole / up if up else math.inf)
                assert found.fussell_vesely[i] == truth.in_cut(p, i) / whole
        named = [tuple(found.components[i] for i in sorted(cut)) for cut in truth.cuts]
        assert xr.cut_sets(pattern, n, good=good).by_order == Counter(map(len, named))
        for most in (None, 2):
            listed = xr.cut_sets(pattern, n, good=good, max_order=most)
            assert sorted(listed) == sorted(cut for cut in named if len(cut) <= (most or 9))


@every_kind
def test_every_arithmetic_gives_the_same_chance(kind):
    x = sympy.Symbol("x")
    for pattern, good, p, truth in cases(kind, 15):
        n, third = len(p), 1 - truth.chance([Fraction(1, 3)] * len(p))

        def at(value, pattern=pattern, n=n, good=good):
            return xr.reliability(pattern, n, value, good=good)

        assert at(1 / 3) == pytest.approx(third, rel=1e-14)
        assert at(np.array([1 / 3]))[0] == pytest.approx(third, rel=1e-14)
        assert sympy.sympify(at(x)).subs(x, sympy.Rational(1, 3)) == third
        assert at("states(1/3, 1/2, 1/6)") == at("markov(1/3, 1/3, 1/3)") == third
        for form, value in (("p", Fraction(1, 3)), ("q", Fraction(2, 3))):
            polynomial, scope = xr.polynomial(pattern, n, form=form, good=good), {}
            exec(polynomial.code("python"), scope)
            assert sum(c * value**e for (e,), c in polynomial.terms()) == third
            assert scope["reliability"](value) == third


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_networks_c_code_gives_its_reliability(tmp_path):
    bridge = xr.network([[1, "*/"], [1, 3], ["*/", 3], ["*/", 4], [3, 4]], [1, 4])
    main = '#include <stdio.h>\nint main(void) { printf("%.10f", reliability(0.9)); }'
    (tmp_path / "r.c").write_text(xr.polynomial(bridge).code("c") + main)
    subprocess.run(["cc", "-Wall", "-Werror", "r.c", "-o", "r"], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "r"]) == b"0.9784800000"


@pytest.mark.parametrize("circular", [False, True])
def test_a_block_is_its_definition_in_both_engines(circular):
    for r, s, columns, rows, least in product([1, 2, 3], [1, 2], [1, 3], [1, 2, 3], [None, 2]):
        n, shape = rows * columns, (r, s, columns, least)
        system = System(xr.block(*shape), circular=circular)
        truth = Brute(n, lambda marks, shape=shape: brute.block_occurs(marks, *shape, circular))
        counts = {(n - k,): math.comb(n, k) for k in range(n + 1)}
        counts = +(Counter(counts) - Counter((n - len(down),) for down in truth.failing))
        assert enumeration.path_counts(system, [n]) == counts
        assert path_counts(RowSolver(system, (n,))) == counts
        assert path_counts(DiagramSolver(system, (n,), diagram_for(system, n))) == counts


def test_a_short_row_of_a_structure_has_no_marks_to_come():
    for kind in KINDS[:3]:
        for pattern, _, p, truth in cases(kind, 40):
            for marks in product([0, 1], repeat=min(len(p) - 1, 3)):
                state = (automaton := pattern.automaton()).start
                for mark in marks:
                    state = automaton.next(state, mark)
                assert automaton.accepts(state) == pattern.occurs_in(marks) & 1, truth.n


def test_both_ways_out_of_a_store_give_the_same_graph(monkeypatch):
    circuit, halves = xr.block(2, 2, 5, 3).circuit(25, False), [(1, 2)] * 25
    walked = diagram_of(circuit)
    monkeypatch.setattr(copying, "_FEW_NODES", 3)
    exported = diagram_of(circuit)
    assert walked.nodes == exported.nodes > 100
    assert weighing.tally(walked, halves, 1) == weighing.tally(exported, halves, 1)


def test_every_rule_orders_all_the_variables():
    for seed in range(100):
        logic = simplifying.simplified(brute.random_negating_tree(Random(seed))[0].tree.circuit)
        if logic.used():
            shape = Shape(logic.used())
            assert all(sorted(rule()) == sorted(shape.variables) for rule in shape.rules())


def test_the_order_of_a_file_does_not_change_the_diagrams_size():
    random = Random(1)
    cuts = [random.sample(range(30), 3) for _ in range(25)]

    def nodes():
        names = random.sample(range(30), 30)
        gates = [Gate("and", tuple(names[i] for i in cut)) for cut in random.sample(cuts, 25)]
        return diagram_of(Circuit(30, (*gates, Gate("or", tuple(range(30, 55)))))).nodes

    assert len({nodes() for _ in range(4)}) == 1


def test_a_diagram_deeper_than_the_stack_is_built():
    n = 60_000
    circuit = Circuit(n, (Gate("xor", tuple(range(n))),))
    assert weighing.chance(diagram_of(circuit), [(0.5, 0.5)] * n, 1.0, True) == 0.5


def test_a_long_list_of_cuts_is_the_system_that_it_came_from():
    graph = networkx.grid_2d_graph(4, 4)
    network = xr.network(list(graph.edges))
    cuts, p = list(xr.cut_sets(network)), [Fraction(i, 29) for i in range(1, 25)]
    assert len(cuts) > simplifying.MANY_TERMS
    assert xr.reliability(xr.cuts(*cuts, cuts[0] + cuts[1]), p=p) == xr.reliability(network, p=p)


@pytest.mark.parametrize("good", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_cuts_along_a_row_give_in_layers_what_their_gates_do(seed, good, monkeypatch):
    seeded = Random(seed)
    starts = seeded.choices(range(2, 30), k=14)
    sets = [[at + seeded.randrange(6) for _ in range(seeded.randint(1, 4))] for at in starts]
    p = [Fraction(seeded.randint(1, 7), 8) for _ in range(36)]
    found = []
    for least in (0, 99):
        monkeypatch.setattr("exactrel.engines.diagrams.cut_layers._LONG_ROW", least)
        diagram_for.cache_clear()
        system = xr.cuts(*sets)
        result = xr.importance(system, p=p, good=good)
        chances = [xr.reliability(system, p=p, good=good), result.birnbaum, result.fussell_vesely]
        found.append([*chances, list(xr.cut_sets(system, 36, good=good))])
        is_layered = isinstance(diagram_for(System(system), 36).graphs[-1], Layered)
        assert is_layered == (not least)
    assert found[0] == found[1]
