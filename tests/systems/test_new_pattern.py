"""The pattern that docs/architecture.md adds must work in every command, with nothing else done."""

import re
from pathlib import Path

import pytest

from exactrel.systems.pattern import PATTERNS
from tests.claims import claim_text

PAGE = Path(__file__).parents[2] / "docs" / "architecture.md"
ROW = '"apart(2)" -n 2,2'


@pytest.fixture(autouse=True)
def registered(cli):
    exec(re.search(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)[1], {"__name__": __name__})
    Path("sample.txt").write_text("1\n2\n3\n")
    Path("table.csv").write_text("n,R\n3,0.75\n")
    Path("claims.toml").write_text(
        claim_text("1 - q**2", "reliability(apart(d), n=[d + 1], p=[p])", {"d": "1..4"})
    )


@pytest.mark.parametrize(
    "line",
    [
        f"reliability {ROW} -p 0.9,0.8 --circular --good",
        f"polynomial {ROW}",
        f"signature {ROW}",
        f"importance {ROW} -p 0.9",
        f"mttf {ROW} --life 'exponential(1)'",
        f"stress {ROW} --strength 'exponential(1)' --stress 'exponential(2)'",
        f"estimate {ROW} --strength sample.txt --stress sample.txt",
        f"sweep {ROW} -p 0..1",
        "recurrence 'apart(2) | first()'",
        "verify claims.toml --report page.html",
        "proofs claims.toml",
        "check table.csv --column 'R=reliability(apart(2), n=n, p=1/2)'",
        "vectors --system 'apart(d)'",
    ],
)
def test_a_registered_pattern_works_in_every_command(cli, line):
    run = cli(line)
    assert run.code == 0, run.err
    assert "apart" in PATTERNS


def test_its_ring_agrees_with_enumeration(cli):
    line = 'reliability "apart(2)" -n 3,4 -p 0.9,0.7 --circular --json'
    assert cli(line).json == cli(f"{line} --engine enumeration").json
