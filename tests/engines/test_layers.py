"""What is worked out layer by layer: polynomials of rows, and diagrams of lattices and networks."""

import math
import random
from fractions import Fraction
from itertools import combinations, product

import pytest

import exactrel as xr
from exactrel.engines import enumeration, factors
from exactrel.engines.diagrams import frontier, graphs, weighing
from exactrel.engines.diagrams.building import diagram_of
from exactrel.engines.diagrams.lattices import lattice_diagram
from exactrel.systems.system import System, read_system

PATTERNS = [
    "consecutive(3)",
    "consecutive(40)",
    "total(1)",
    "total(4)",
    "window(2, 4)",
    "two_runs(1, 3)",
    "matches('10')",
    "total(5) | consecutive(2)",
    "total(3) & consecutive(2)",
    "within(consecutive(2), 2, 6)",
]


def value_of(polynomial, chances):
    def power(p, n, e):
        return {"p": p**e, "q": (1 - p) ** e, "paths": p**e * (1 - p) ** (n - e)}[polynomial.form]

    terms = polynomial.terms()
    assert terms == sorted(terms, reverse=True)
    assert len(terms) == len(polynomial)
    return sum(c * math.prod(map(power, chances, polynomial.n, at)) for at, c in terms)


@pytest.mark.parametrize("pattern", PATTERNS)
def test_an_expansion_has_the_value_that_enumeration_gives(pattern, monkeypatch):
    monkeypatch.setattr(factors, "_TERMS_AT_ONCE", 20)
    monkeypatch.setattr(factors, "_SHORT", 4)
    seeded = random.Random(pattern)
    rows = [[11], [6, 7], [4, 5, 4], [8, 0, 8], [1] * 7, [6, 0], [0, 6]]
    for n, good, circular in product(rows, [False, True], [False, True]):
        counts = enumeration.path_counts(read_system(pattern, good, circular), n)
        chances = [Fraction(seeded.randrange(1, 97), 97) for _ in n]
        expected = enumeration.probability(counts, n, [(p, 1 - p) for p in chances], 1)
        for form in ("p", "q", "paths"):
            found = xr.polynomial(pattern, n, form=form, good=good, circular=circular)
            assert value_of(found, chances) == expected


@pytest.mark.parametrize("pattern", ["window(3, 6)", "matches('10')", "total(9)", "consecutive(2)"])
@pytest.mark.parametrize(("form", "good"), [("p", False), ("q", True), ("paths", False)])
def test_a_long_expansion_has_the_value_of_the_chance(pattern, form, good):
    for n in ([320], [2, 310]):
        chances = [Fraction(2, 3), Fraction(4, 5)][: len(n)]
        found = xr.polynomial(pattern, n, form=form, good=good)
        assert value_of(found, chances) == xr.reliability(pattern, n, chances, good=good)


def assert_alike(found, expected, seeded):
    """From the layers, and from the levels that they reduce to."""
    chances = [Fraction(seeded.randrange(1, 7), 7) for _ in range(found.size)]
    pairs, floats = [(p, 1 - p) for p in chances], [(float(p), float(1 - p)) for p in chances]
    exact = weighing.chance(expected, pairs, 1, True)
    assert weighing.chance(found, pairs, 1, True) == exact
    assert weighing.chance(found, floats, 1.0, False) == pytest.approx(float(1 - exact), rel=1e-13)
    integers = [(p.numerator, q.numerator) for p, q in pairs]
    assert Fraction(*weighing.tally(found, integers, 1)) == exact
    assert weighing.failure_given(found, pairs, 1) == weighing.failure_given(expected, pairs, 1)


@pytest.mark.parametrize(("r", "s"), list(product([1, 2, 3], repeat=2)))
def test_a_lattice_has_the_diagram_of_its_gates(r, s):
    seeded, compared = random.Random(r * 3 + s), 0
    for (rows, columns), circular in product([(6, 3), (2, 6), (4, 4)], [False, True]):
        for least in (None, seeded.randint(1, r * s + 1)):
            block, size = xr.block(r, s, columns, least), rows * columns
            if found := lattice_diagram(block, size, circular):
                assert_alike(found, diagram_of(block.circuit(size, circular)), seeded)
                compared += 1
    assert compared > 2


@pytest.mark.parametrize("few", [0, 1000])
def test_a_network_has_the_chances_that_enumeration_gives(few, monkeypatch):
    monkeypatch.setattr(frontier, "_FEW_STATES", few)
    monkeypatch.setattr(graphs, "_NARROW", few)
    for seeded in map(random.Random, range(25)):
        edges = seeded.choices(list(combinations(range(seeded.randint(3, 7)), 2)), k=11)
        vertices = sorted({vertex for edge in edges for vertex in edge})
        network = xr.network(edges, seeded.sample(vertices, seeded.randint(2, len(vertices))))
        counts = enumeration.path_counts(System(network), [4, 7])
        pairs = [(Fraction(2, 3), Fraction(1, 3)), (Fraction(1, 5), Fraction(4, 5))]
        expected = enumeration.probability(counts, [4, 7], pairs, 1)
        diagram, each = frontier.network_diagram(network), [pairs[0]] * 4 + [pairs[1]] * 7
        assert weighing.chance(diagram, each, 1, True) == expected
        assert Fraction(*weighing.tally(diagram, [(2, 1)] * 4 + [(1, 4)] * 7, 1)) == expected
