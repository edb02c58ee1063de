"""Runs exactrel and its peers on the same work, checks that they agree, and prints the ratios.

python benchmarks/compare.py [WORD]    (only the rows whose name has WORD)
"""

import sys

import numpy as np
import ours
import peers
from timing import measure, seconds_text

# The work, our function, its arguments, and for each peer the speed-up that we aim at.
ROWS = [
    (
        "Expanded polynomial, n=150",
        ours.polynomial,
        (150,),
        {
            "stormpy parametric": (peers.storm_polynomial, 100),
            "SymPy ring": (peers.sympy_ring, 100),
        },
    ),
    (
        "Expanded polynomial, n=300",
        ours.polynomial,
        (300,),
        {"plain FLINT": (peers.flint_polynomial, 1)},
    ),
    (
        "Exact rational, n=3,000",
        ours.rational,
        (3000,),
        {"stormpy exact": (peers.storm_rational, 100), "icepool": (peers.icepool_rational, 100)},
    ),
    (
        "Exact rational, n=300,000",
        ours.rational,
        (300_000,),
        {"plain `fmpz_mat` power": (peers.flint_rational, 1 / 1.5)},
    ),
    (
        "Floats, n=300, 100,000 points",
        ours.floats,
        (300, 100_000),
        {
            "repyability": (peers.repyability_floats, None),
            "plain NumPy loop": (peers.numpy_loop, 4),
        },
    ),
    (
        "Start-up test 98, 16, 39, 4",
        ours.startup,
        (98, 16, 39, 4),
        {"stormpy exact": (peers.storm_startup, 50)},
    ),
]
ENUMERATED, LOOPED = 25, 18


def report(work, mine, peer, theirs, target, agree):
    if not agree:
        sys.exit(f"{work}: {peer} gives another answer")
    ratio = theirs.seconds / mine.seconds
    goal = "none" if target is None else f"{target:.3g}×, {'met' if ratio >= target else 'NOT MET'}"
    print(
        f"| {work} | {seconds_text(mine.seconds)}, {mine.megabytes:.0f} MB | {peer} "
        f"| {seconds_text(theirs.seconds)}, {theirs.megabytes:.0f} MB "
        f"| {ratio:,.{0 if ratio > 20 else 1}f}× | {goal} |",
        flush=True,
    )


def same(first, second):
    return np.allclose(first, second, rtol=1e-11, atol=0) if np.ndim(first) else first == second


def main(word=""):
    print("| Work | exactrel | Peer | Its time and memory | Speed-up | Target |")
    print("|---|---|---|---|---|---|")
    for work, prepare, arguments, rivals in ROWS:
        if word in work:
            mine = measure(prepare, *arguments)
            for peer, (prepare_peer, target) in rivals.items():
                theirs = measure(prepare_peer, *arguments)
                report(work, mine, peer, theirs, target, same(mine.answer, theirs.answer))
    if word in (work := f"Enumeration, consecutive(5), n={ENUMERATED}"):
        loop = measure(peers.itertools_loop, LOOPED)
        scaled = loop._replace(seconds=loop.seconds * 2 ** (ENUMERATED - LOOPED))
        agree = measure(ours.enumeration, LOOPED).answer == loop.answer
        peer = f"itertools, n={LOOPED}, times 2^{ENUMERATED - LOOPED}"
        report(work, measure(ours.enumeration, ENUMERATED), peer, scaled, 100, agree)


if __name__ == "__main__":
    main(*sys.argv[1:])
