"""How time and memory grow with the job, and the awkward cases.

python benchmarks/scaling.py [WORD]    (only the rows whose name has WORD)
"""

import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import ours
from timing import measure, seconds_text


def reliability(system, n, p, circular=False):
    from exactrel import reliability

    return lambda: reliability(system, n, p, circular=circular), lambda _: None


def distinct_chances(count, kind):
    return reliability(
        ours.SYSTEM, None, [kind(Fraction(9 * 10**5 + i // 2, 10**6 + i % 2)) for i in range(count)]
    )


def table(rows):
    from exactrel import check_table

    folder = tempfile.TemporaryDirectory()
    path = Path(folder.name) / "table.csv"
    chances = (0.5 + i / (2 * rows) for i in range(rows))
    path.write_text("p,R\n" + "".join(f"{p:.6f},{2 * p - p * p:.4f}\n" for p in chances))
    column = {"R": "reliability(consecutive(2), n=2, p=p)"}
    return lambda: check_table(path, column), lambda _: folder.cleanup()


def command(*arguments):
    line = [sys.executable, "-m", "exactrel", *arguments]
    return lambda: subprocess.run(line, check=True, capture_output=True), lambda _: None


GROWTH = [
    ("Polynomial, n=300 and 645 (10× the terms)", ours.polynomial, (300,), (645,)),
    ("Exact, n=3,000 and 30,000", ours.rational, (3000,), (30_000,)),
    ("Exact, n=300,000 and 3,000,000", ours.rational, (300_000,), (3_000_000,)),
    ("Floats, 100,000 and 1,000,000 points", ours.floats, (300, 10**5), (300, 10**6)),
    ("Floats at 100,000 points, n=300 and 3,000", ours.floats, (300, 10**5), (3000, 10**5)),
    (
        "Start-up test 98, 16, 39, 4 and 980, 160, 390, 40",
        ours.startup,
        (98, 16, 39, 4),
        (980, 160, 390, 40),
    ),
    ("Enumeration, n=25 and 28 (8× the states)", ours.enumeration, (25,), (28,)),
    (
        "`total(500)` on n=1,000 and 10,000, exact",
        reliability,
        ("total(500)", 1000, "0.5"),
        ("total(500)", 10_000, "0.95"),
    ),
    (
        "`window(4, 12)` on a ring of 200 and 2,000, exact",
        reliability,
        ("window(4, 12)", 200, "0.9", True),
        ("window(4, 12)", 2000, "0.9", True),
    ),
    (
        "`window(4, 12)` on a ring of 200 and 2,000, floats",
        reliability,
        ("window(4, 12)", 200, 0.9, True),
        ("window(4, 12)", 2000, 0.9, True),
    ),
    (
        "10,000 and 100,000 different p, exact",
        distinct_chances,
        (10_000, Fraction),
        (100_000, Fraction),
    ),
    ("10,000 and 100,000 different p, floats", distinct_chances, (10_000, float), (100_000, float)),
    ("`check`, 10,000 and 100,000 rows", table, (10_000,), (100_000,)),
]
COMMANDS = [("reliability", ours.SYSTEM, "-n", "20", "-p", "0.9"), ("verify",)]


def main(word=""):
    print("| Work | Smaller | Larger | Time grows |\n|---|---|---|---|")
    for work, prepare, *sizes in GROWTH:
        if word in work:
            small, large = (measure(prepare, *size) for size in sizes)
            shown = (f"{seconds_text(m.seconds)}, {m.megabytes:.0f} MB" for m in (small, large))
            print(
                f"| {work} | {' | '.join(shown)} | {large.seconds / small.seconds:.1f}× |",
                flush=True,
            )
    for arguments in COMMANDS:
        if word in (work := f"exactrel {' '.join(arguments)}"):
            print(f"{work}: {seconds_text(measure(command, *arguments).seconds)}, start to finish")


if __name__ == "__main__":
    main(*sys.argv[1:])
