from fractions import Fraction
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import exactrel as xr

ROW = '"consecutive(2)" -n 3,2'
PLOTTING = [
    f"reliability {ROW} -p 0.9,0.8",
    f"reliability {ROW} -p 0.9,0.8 --against n",
    f"importance {ROW} -p 0.9,0.8",
    f'mttf {ROW} --life "exponential(2)"',
    "startup --kcs 3 --kf 2 -p 0.9",
    "design --pu 0.9 --pl 0.4 --alpha 0.1 --beta 0.1",
    f"sweep {ROW} -p 0.5..1",
]


@pytest.fixture
def axes():
    return Figure().subplots()


@pytest.mark.parametrize("line", PLOTTING)
def test_a_command_draws_its_plot_and_prints_as_before(cli, line):
    assert cli(f"{line} --plot picture.png").out == cli(line).out != ""
    assert Path("picture.png").read_bytes().startswith(b"\x89PNG")


def test_the_suffix_picks_the_format_and_another_is_refused(cli):
    for name, start in (("a.svg", b"<?xml"), ("a.pdf", b"%PDF")):
        cli(f"{PLOTTING[0]} --plot {name}")
        assert Path(name).read_bytes().startswith(start)
    assert "must end in" in cli(f"{PLOTTING[0]} --plot a.gif").err


def test_each_segment_has_a_curve_of_its_own_p(axes):
    assert xr.plot_against_p("total(1)", [1, 2], [0.5, 0.8], ax=axes) is axes
    curves = {line.get_label(): line for line in axes.lines}
    first, second = curves["p1 varies"], curves["p2 varies"]
    assert first.get_ydata() == pytest.approx(first.get_xdata() * 0.64)
    assert second.get_ydata() == pytest.approx(0.5 * second.get_xdata() ** 2)
    assert first.get_linestyle() != second.get_linestyle()
    assert axes.get_ylabel() == "system reliability"


def test_the_curve_against_n_follows_the_segments(axes):
    xr.plot_against_n("total(1)", [1, 2], ["1/2", "1/4"], ax=axes)
    assert list(axes.lines[0].get_ydata()) == [1 / 2, 1 / 8, 1 / 32]


def test_the_curve_against_time_runs_until_little_is_left(axes):
    xr.plot_against_time("total(1)", 1, life="exponential(1000)", ax=axes)
    times, values = axes.lines[0].get_data()
    assert values == pytest.approx([2.718281828 ** (-1000 * t) for t in times], rel=1e-5)
    assert 0.001 < values[-1] < 0.02


def test_importance_marks_the_change_points(axes):
    importance = xr.importance("consecutive(2)", [3, 2], ["0.9", "0.8"])
    xr.plot_importance(importance, "criticality", ax=axes)
    assert [bar.get_height() for bar in axes.patches] == [float(v) for v in importance.criticality]
    assert [line.get_xdata()[0] for line in axes.lines] == [3.5]


def test_the_stopping_time_shows_nearly_all_of_the_probability(axes):
    xr.plot_stopping_time(xr.startup(kcs=3, p="0.6"), ax=axes)
    assert 0.99 < sum(bar.get_height() for bar in axes.patches) < 1


def test_the_operating_characteristic_marks_both_risks(axes):
    xr.plot_operating_characteristic(
        {"ks": 1, "kf": 1}, pu=0.9, pl=0.2, alpha=0.3, beta=0.25, ax=axes
    )
    chances, accepts = axes.lines[0].get_data()
    assert list(chances) == list(accepts)
    marks = [
        tuple(line.get_xydata()[0]) for line in axes.lines if line.get_label().startswith("at")
    ]
    assert marks == [(0.2, 0.3), (0.9, 0.75)]


def test_a_sweep_has_a_curve_for_each_further_value(axes):
    sweep = xr.sweep("reliability(total(1), n=n, p=p)", {"p": "0..1:0.5", "n": [1, 2]})
    assert sweep.values == (0, Fraction(1, 2), 1, 0, Fraction(1, 4), 1)
    assert [line.get_label() for line in xr.plot_sweep(sweep, ax=axes).lines] == ["n = 1", "n = 2"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('"total(1)" -n 3 -p 0.9', "name a parameter to sweep"),
        ('"total(k)" -n 3 --over p=0..1', "unknown name 'k'"),
        ('"total(1)" -n 3 -p 0.9 --over k=1..3', "does not use it"),
        ('"total(1)" -n 3 --over p=1..0', "is empty"),
        ('"total(1)" -n 3 --over p=0..2', "no value at p=1.1"),
        ('"total(1)" -n 3 --over p=0..1:1e-9', "limited to 100,000 points"),
    ],
)
def test_a_bad_sweep_names_its_cause(cli, line, cause):
    run = cli(f"sweep {line}")
    assert run.code == 2
    assert cause in run.err
