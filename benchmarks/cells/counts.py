"""Cells for `count` and `wait`."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
import plain_counts as plain
from scipy import stats

import exactrel as xr
from cells import Cell, Doubling

MILLION = 10**6
CONVENTIONS = ("nonoverlapping", "overlapping", "at_least", "exact")
CHAIN = (0.5, 0.8, 0.4)
EXACT_CHAIN = (Fraction(1, 2), Fraction(4, 5), Fraction(2, 5))
P = Fraction(7, 10)

# Plain powers lose n roundings, and a variance loses as much again by subtraction.
LOOSE = 1e-5


def source(p):
    return xr.markov(*p) if isinstance(p, tuple) else p


def counted(count, row, **shape):
    return xr.count(count, [n for n, _ in row], [source(p) for _, p in row], **shape)


def named(row):
    kind = "markov" if isinstance(row[0][1], tuple) else f"{len(row)} segments" * (len(row) > 1)
    p = row[0][1][0] if isinstance(row[0][1], tuple) else row[0][1]
    size = sum(n for n, _ in row)
    return f"n={size:,} {kind or f'p={p}'} {'float' if isinstance(p, float) else 'exact'}"


def both(result):
    return [result.variance, result.mean][::-1]


def tallies():
    for convention in CONVENTIONS:
        yield f"runs(3, '{convention}')", plain.runs(3, convention)
    yield "occurrences('10110')", plain.word("10110")


def moments_cell(count, reader, row):
    is_exact = "exact" in named(row)
    theirs = (
        partial(plain.exact_moments, reader, *row[0])
        if is_exact
        else partial(plain.moments, reader, row)
    )
    return Cell(
        f"count moments {count} {named(row)}", lambda: both(counted(count, row)), theirs, LOOSE
    )


def whole_cell(count, reader, row, circular=False):
    cap = sum(n for n, _ in row) + 1
    most = cap // 3 + 2 if "runs" in count and "'overlapping" not in count else cap
    law = plain.exact_law if "exact" in named(row) else partial(plain.law, circular=circular)
    return Cell(
        f"count whole {count} {named(row)}{' ring' * circular}",
        lambda: counted(count, row, circular=circular).pmfs(),
        lambda: law(reader, row, most),
        read=lambda found: list(found[:most]),
    )


def pmf_cell(count, reader, row, x, law):
    return Cell(
        f"count pmf({x}) {count} {named(row)}",
        lambda: counted(count, row).pmf(x),
        lambda: law(reader, row, x + 1)[x],
        1e-8,
    )


def tally_cells():
    steps = [(400_000, 0.97), (600_000, 0.98)]
    for count, reader in tallies():
        for row in ([(MILLION, 0.7)], [(MILLION, CHAIN)], steps, [(3000, P)]):
            yield moments_cell(count, reader, row)
        for row in ([(100, 0.7)], [(2000, 0.7)], [(2000, CHAIN)], [(400, P)]):
            yield whole_cell(count, reader, row)
        yield pmf_cell(count, reader, [(MILLION, 0.98)], 8, plain.law_by_powers)
        yield pmf_cell(count, reader, steps, 20, plain.law_by_powers)
        yield pmf_cell(count, reader, [(3000, P)], 8, plain.exact_law)
    for convention in CONVENTIONS:
        count, reader = f"runs(100, '{convention}')", plain.runs(100, convention)
        yield moments_cell(count, reader, [(MILLION, 0.05)])
        yield pmf_cell(count, reader, [(MILLION, 0.1)], 3, plain.law_by_powers)
        yield pmf_cell(count, reader, [(1000, Fraction(1, 10))], 3, plain.exact_law)
    count, reader = "runs(40, 'overlapping')", plain.runs(40, "overlapping")
    yield moments_cell(count, reader, [(MILLION, (0.5, 0.5, 0.2))])
    yield pmf_cell(count, reader, [(MILLION, (0.5, 0.5, 0.25))], 10, plain.law_by_powers)
    count, reader = "runs(3, 'overlapping')", plain.runs(3, "overlapping")
    yield moments_cell(count, reader, [(3000, EXACT_CHAIN)])
    yield whole_cell(count, reader, [(300, EXACT_CHAIN)])
    yield whole_cell(count, reader, [(2000, 0.7)], circular=True)
    yield whole_cell(count, reader, [(1, p) for p in np.linspace(0.5, 0.9, 2000).tolist()])
    yield Cell(
        f"count pmf(27000) {count} n=1,000,000 p=0.7 float",
        lambda: xr.count(count, MILLION, 0.7).pmf(27_000),
        lambda: plain.law_by_transform(reader, MILLION, 0.7, 1 << 15)[27_000],
        1e-7,
    )
    for n in (1000, MILLION):
        yield Cell(
            f"count pmf(5) {count} n={n:,} beta float",
            lambda n=n: xr.count(count, n, xr.beta_mixture(20.0, 2.0)).pmf(5),
            lambda n=n: plain.mixed(lambda p: plain.law_by_powers(reader, [(n, p)], 6)[5], 20, 2),
            1e-7,
        )


def binomial(n, x):
    return Fraction(math.comb(n, x) * 3**x * 7 ** (n - x), 10**n)


def marked_cells():
    def cell(name, n, p, ours, theirs):
        return Cell(
            f"count {name} marked() n={n:,} {p[0]}",
            lambda: ours(xr.count("marked()", n, p[1])),
            theirs,
            1e-7,
        )

    mixture = "beta float", xr.beta_mixture(7.5, 2.5)
    for n in (1000, MILLION):
        for p, law in (
            (("p=0.7 float", 0.7), partial(stats.binom, n, 0.3)),
            (mixture, partial(stats.betabinom, n, 2.5, 7.5)),
        ):
            x = n * 3 // 10
            yield cell("moments", n, p, both, lambda law=law: list(map(float, law().stats())))
            yield cell("pmf", n, p, lambda r, x=x: r.pmf(x), lambda law=law, x=x: law().pmf(x))
            yield cell("tail", n, p, lambda r, x=x: r.tail(x), lambda law=law, x=x: law().sf(x))
            yield cell(
                "whole",
                n,
                p,
                lambda r: r.pmfs(),
                lambda law=law, n=n: law().pmf(np.arange(n + 1)).tolist(),
            )
    exact = "p=7/10 exact", P
    yield cell(
        "whole", 2000, exact, lambda r: r.pmfs(), lambda: [binomial(2000, x) for x in range(2001)]
    )
    yield cell("pmf", 100_000, exact, lambda r: r.pmf(30_000), lambda: binomial(100_000, 30_000))
    yield whole_cell("marked()", plain.MARKED, [(2000, CHAIN)])
    yield whole_cell(
        "marked()", plain.MARKED, [(1, p) for p in np.linspace(0.5, 0.9, 2000).tolist()]
    )
    yield moments_cell("marked()", plain.MARKED, [(MILLION, CHAIN)])


def longest_cells():
    def cell(name, row, ours, theirs, tolerance=1e-9, **shape):
        name = f"count {name} longest() {named(row)}{' ring' * bool(shape)}"
        return Cell(name, lambda: ours(counted("longest()", row, **shape)), theirs, tolerance)

    for row in (
        [(1000, 0.5)],
        [(MILLION, 0.5)],
        [(MILLION, 0.1)],
        [(MILLION, CHAIN)],
        [(400_000, 0.5), (600_000, 0.4)],
    ):
        yield cell("mean", row, lambda r: r.mean, partial(plain.longest_mean, row), 1e-8)
    for n in (100, 2000):
        yield cell("whole", [(n, 0.3)], lambda r: r.tails(), partial(plain.run_chances, n, 0.3))
    for n in (100, 1000):
        yield cell("whole", [(n, P)], lambda r: r.tails(), partial(plain.exact_longest, n, P))
        yield cell(
            "whole",
            [(n, P)],
            lambda r: r.tails(),
            partial(plain.exact_longest, n, P, True),
            circular=True,
        )


def wait_cells():
    def cell(name, pattern, p, ours, theirs, tolerance=1e-8):
        name = f"wait {name} {pattern} {named([(0, p)]).removeprefix('n=0 ')}"
        return Cell(name, lambda: ours(xr.wait(pattern, source(p))), theirs, tolerance)

    families = [
        ("consecutive(4)", plain.consecutive(4), 0.85),
        ("consecutive(12)", plain.consecutive(12), CHAIN),
        ("consecutive(300)", plain.consecutive(300), 0.02),
        ("total(300)", plain.total(300), 0.99),
        ("m_consecutive(10, 3)", plain.m_consecutive(10, 3), 0.93),
        ("matches('1011011')", plain.until("1011011"), 0.8),
        ("window(3, 8)", plain.window(3, 8), 0.98),
        ("window(4, 14)", plain.window(4, 14), 0.98),
    ]
    for pattern, step, p in families:
        yield cell("moments", pattern, p, both, partial(plain.wait_moments, step, p))
        yield cell(
            "pmf(30000)",
            pattern,
            p,
            lambda r: r.pmf(30_000),
            partial(plain.wait_pmf, step, p, 30_000),
        )
        yield cell(
            "pmfs(30000)",
            pattern,
            p,
            lambda r: r.pmfs(30_000),
            partial(plain.wait_pmfs, step, p, 30_000),
        )
        p = EXACT_CHAIN if p == CHAIN else Fraction(str(p))
        yield cell("mean", pattern, p, lambda r: r.mean, partial(plain.exact_wait_mean, step, p))
        yield cell(
            "pmfs(1000)",
            pattern,
            p,
            lambda r: r.pmfs(1000),
            partial(plain.exact_wait_pmfs, step, p, 1000),
        )
    wide = plain.window(6, 20)
    yield cell("moments", "window(6, 20)", 0.9, both, partial(plain.wait_moments, wide, 0.9))
    yield cell(
        "pmfs(10000)",
        "window(6, 20)",
        0.9,
        lambda r: r.pmfs(10_000),
        partial(plain.wait_pmfs, wide, 0.9, 10_000),
    )
    for k, p in ((4, 0.85), (1000, 0.01)):
        yield cell(
            "pmfs(1000000)",
            f"consecutive({k})",
            p,
            lambda r: r.pmfs(MILLION),
            partial(plain.run_wait_pmfs, k, p, MILLION),
            1e-6,
        )
    law = partial(stats.nbinom, 300_000, 0.3, loc=300_000)
    yield cell(
        "tail(1000000)", "total(300000)", 0.7, lambda r: r.tail(MILLION), lambda: law().sf(MILLION)
    )
    yield cell(
        "pmfs(1000000)",
        "total(300000)",
        0.7,
        lambda r: r.pmfs(MILLION),
        lambda: law().pmf(np.arange(1, MILLION + 1)).tolist(),
    )
    yield Cell(
        "wait pmf(10000) consecutive(3) beta float",
        lambda: xr.wait("consecutive(3)", xr.beta_mixture(20.0, 2.0)).pmf(10_000),
        lambda: plain.mixed(lambda p: plain.wait_pmf(plain.consecutive(3), p, 10_000), 20, 2),
        1e-7,
    )


def cells():
    for family in (tally_cells, marked_cells, longest_cells, wait_cells):
        yield from family()


def doublings():
    runs = "runs(4, 'overlapping')"
    yield Doubling("count whole runs, float, n", lambda n: xr.count(runs, n, 0.7).pmfs(), 1000, 10)
    yield Doubling("count whole runs, exact, n", lambda n: xr.count(runs, n, P).pmfs(), 125, 3)
    yield Doubling("count pmf runs, float, x", lambda x: xr.count(runs, MILLION, 0.9).pmf(x), 2, 9)
    yield Doubling(
        "count pmf runs, float, k",
        lambda k: xr.count(xr.runs(k, "at_least"), MILLION, 1 - 1e-4 ** (1 / k)).pmf(3),
        2,
        12,
    )
    yield Doubling(
        "count moments runs, markov, k",
        lambda k: xr.count(xr.runs(k, "exact"), MILLION, source(CHAIN)).sd,
        2,
        6,
    )
    yield Doubling(
        "count mean longest, float, n", lambda n: xr.count("longest()", n, 0.2).mean, 8, 17
    )
    yield Doubling(
        "count mean longest, exact, n", lambda n: xr.count("longest()", n, P).mean, 16, 7
    )
    yield Doubling(
        "count pmf runs, beta, n",
        lambda n: xr.count(runs, n, xr.beta_mixture(2.5, 3.0)).pmf(5),
        16,
        14,
    )
    yield Doubling("wait moments, float, k", lambda k: xr.wait(xr.window(3, k), 0.99).sd, 8, 4)
    yield Doubling(
        "wait pmfs, float, horizon", lambda n: xr.wait("window(4, 12)", 0.97).pmfs(n), 15, 16
    )
    yield Doubling(
        "count pmf runs near the mean, float, k",
        lambda k: xr.count(xr.runs(k, "overlapping"), MILLION, 1 / k).pmf(MILLION // 3),
        10,
        10,
    )
    yield Doubling(
        "count mean longest, beta, n",
        lambda n: xr.count("longest()", n, xr.beta_mixture(2.5, 3.0)).mean,
        64,
        14,
    )
    yield Doubling(
        "wait pmfs, beta, horizon",
        lambda n: xr.wait("window(3, 8)", xr.beta_mixture(20.0, 2.0)).pmfs(n),
        1900,
        9,
    )
    yield Doubling(
        "wait mean, float, change points",
        lambda n: xr.wait("consecutive(4)", np.linspace(0.9, 0.99, n + 1).tolist(), [1] * n).mean,
        8,
        13,
    )
