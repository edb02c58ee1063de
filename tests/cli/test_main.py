import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import exactrel as xr
from exactrel.cli.main import command_names
from exactrel.cli.output import print_json

ROOT = Path(__file__).parents[2]
PROGRAM = [sys.executable, "-m", "exactrel"]


def run(*arguments, **environment):
    return subprocess.run([*PROGRAM, *arguments], capture_output=True, env=os.environ | environment)


@pytest.mark.parametrize("name", command_names())
def test_every_command_has_json_digits_an_example_and_a_place_in_the_manual(cli, name):
    text = " ".join(cli(f"{name} --help").out.split())
    assert "--json" in text
    assert "--digits" in text
    assert f"exactrel {name}" in text.partition("Example")[2]
    assert f"`{name}" in (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")


def test_the_help_begins_with_systems_and_gives_flags_no_type(cli):
    text = cli("--help").out
    assert text.index("Systems") < text.index("Start-up tests") < text.index("Checking papers")
    for line in ["--help", *(f"{name} --help" for name in command_names())]:
        assert "<bool>" not in cli(line).out, line


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in xr.__all__:
        assert getattr(xr, name).__doc__, name
        assert f"`{name}" in manual, name


def test_the_version_is_the_one_to_cite(cli):
    assert cli("--version").out == f"exactrel {xr.__version__}\n"
    assert f"version: {xr.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_a_wrong_command_or_option_gets_a_suggestion(cli):
    assert "Did you mean 'reliability'" in cli("reliabilty").err
    assert "Try: exactrel startup --help" in cli("startup --kfc 3").err


def test_a_small_request_imports_no_heavy_library():
    code = (
        "import sys; from exactrel.cli.main import main;"
        "main(['reliability', 'consecutive(3)', '-n', '20', '-p', '0.9']);"
        "print({'numpy', 'scipy', 'sympy', 'matplotlib', 'joblib'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("set()\n")


def test_the_shell_can_complete_a_command():
    words = {"_EXACTREL_COMPLETE": "complete_bash", "COMP_WORDS": "exactrel re", "COMP_CWORD": "1"}
    assert set(run(**words).stdout.split()) == {b"recurrence", b"redundancy", b"reliability"}


def test_an_ascii_console_gets_ascii():
    done = run("recurrence", "consecutive(2)", PYTHONIOENCODING="ascii")
    assert b"for n >= 2" in done.stdout
    assert run("design", "--help", PYTHONIOENCODING="ascii").stdout.isascii()


def test_a_reader_that_leaves_early_causes_no_noise():
    line = [*PROGRAM, "polynomial", "consecutive(3)", "-n", "40,40,40"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
def test_a_full_disk_is_named():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*PROGRAM, "recurrence", "total(1)"], stdout=full, stderr=subprocess.PIPE
        )
    assert done.returncode == 2
    assert done.stderr == b"error: cannot write the output: No space left on device.\n"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_ctrl_c_ends_with_130_and_no_traceback(tmp_path):
    os.mkfifo(tmp_path / "table")
    line = [*PROGRAM, "check", str(tmp_path / "table"), "--column", "R=p"]

    def default_sigint():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    # Opening the pipe returns once the command is reading it.
    with (
        subprocess.Popen(line, stderr=subprocess.PIPE, preexec_fn=default_sigint) as process,
        (tmp_path / "table").open("w"),
    ):
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)


@pytest.mark.parametrize("items", [[], [[]], list(range(30_000)), ["x" * 60_000, "", None] * 3])
def test_json_written_in_pieces_is_the_same_text(items, capsys):
    print_json({"before": 1, "items": iter(items), "after": [2]})
    assert capsys.readouterr().out == json.dumps({"before": 1, "items": items, "after": [2]}) + "\n"
