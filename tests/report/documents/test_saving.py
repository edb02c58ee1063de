import re
import shutil
import subprocess
from pathlib import Path

import pytest

import exactrel as xr

needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


@pytest.fixture
def bare(tmp_path):
    path = tmp_path / "50% of <b> & #1.csv"
    rows = "".join(f"{n},0.{n}11\n" for n in range(10, 40))
    path.write_text(f"n,R_$<i>\n1,0.500\n{rows}")
    return xr.check_table(path, {"R_$<i>": "reliability(total(1), n=[n], p=[0.5])"})


def compiled(report, folder):
    """The log of pdflatex."""
    report.save(folder / "erratum.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "erratum.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout
    return run.stdout


@pytest.mark.parametrize(
    ("path", "cause"),
    [("out.pdf", "must end in .html or .tex"), ("absent/out.html", "does not exist")],
)
def test_a_bad_path_is_refused_before_the_claims_are_read(cli, path, cause):
    run = cli(f"verify absent.toml --report {path}")
    assert run.code == 2
    assert cause in run.err


def test_the_command_writes_the_page_with_repairs_and_still_prints(cli, toy_file):
    text = toy_file.read_text("utf-8")
    Path("toy.toml").write_text(text[: text.index('[[formula]]\nid = "smudged"')], "utf-8")
    run = cli("verify toy.toml --repair --json --report out.HTML")
    assert (run.code, run.json["passed"]) == (0, True)
    repair = Path("out.HTML").read_text("utf-8").partition("Repair 1 holds on")[2]
    assert 'class="changed"' in repair


@needs_pdflatex
@pytest.mark.parametrize("name", ["toy", "sprawling", "bare"])
def test_the_erratum_compiles_with_nothing_off_the_page(name, request, tmp_path):
    assert "Overfull" not in compiled(request.getfixturevalue(name), tmp_path)


def test_the_erratum_marks_the_correction_and_escapes_text(toy, tmp_path):
    toy.save(tmp_path / "erratum.tex")
    text = (tmp_path / "erratum.tex").read_text()
    assert r"\mathline{R(n-1)-p\,q^{k}\,R(n-k\changed{{}-1})}" in text
    assert r"\input" not in text


def test_a_bare_table_is_shown_with_its_own_names_as_text(bare, tmp_path):
    bare.save(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "<th>n</th><th>R_$&lt;i&gt;</th>" in page
    assert "50% of &lt;b&gt; &amp; #1.csv" in page
    assert len(re.findall('<td class="mismatch"', page)) == 30
    assert "✓ 0.500" in page


def test_a_notebook_shows_the_summary_and_the_findings(toy):
    table = toy._repr_html_()
    assert "<td>3 cells</td><td>2 match, 1 mismatch</td>" in table
    assert "printed 0.613, computed 729/1000 = 0.729; unexplained" in table
    assert "<script" not in table


def test_a_notebook_abridges_many_findings(bare):
    table = bare._repr_html_()
    assert table.count("✗ mismatch") == 20
    assert "And 10 more" in table
