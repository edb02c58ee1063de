from typing import Annotated

import typer

from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.cli import options
from exactrel.cli.output import print_notes, print_numbers
from exactrel.measures.lifetime import DivergentMeanError, chance_at, mttf, read_lives
from exactrel.report.numbers import Number
from exactrel.report.plots.saving import saved_axes
from exactrel.report.plots.systems import plot_against_time
from exactrel.report.progress import showing_progress

PANEL = options.SYSTEMS_PANEL


def command(
    system: options.SystemText,
    life: Annotated[
        list[str],
        typer.Option(
            metavar="DIST", help=f"Once per segment, or once for all. {options.DISTRIBUTIONS}"
        ),
    ],
    n: options.Lengths = None,
    time: Annotated[
        str | None, typer.Option("--time", "-t", metavar="T", help="Also the reliability at T.")
    ] = None,
    good: options.Good = False,
    circular: options.Circular = False,
    plot: Annotated[str | None, options.plot_option("the reliability against time")] = None,
    as_json: options.AsJson = False,
    digits: options.Digits = DEFAULT_DIGITS,
) -> None:
    """The mean time to failure, and the reliability at a time.

    The mean is an exact fraction for exponential lives. All else is a rigorous enclosure.

    Example: exactrel mttf "consecutive(2)" -n 5,3 --life "exponential(1)" --life "weibull(2, 1)"
    """
    lengths = options.required_lengths(n)
    at_time: dict[str, Number] = {}
    with showing_progress("integrating"):
        if time is not None:
            row = read_lives(system, lengths, life, good, circular)
            at_time["reliability"] = chance_at(*row, time, digits, works=True)
            at_time["unreliability"] = chance_at(*row, time, digits, works=False)
        try:
            mean: Number = mttf(
                system, lengths, life=life, good=good, circular=circular, digits=digits
            )
        except DivergentMeanError as error:
            if time is None:
                raise
            print_notes([str(error)])
            mean = float("inf")
    if plot:
        with saved_axes(plot) as axes:
            plot_against_time(system, lengths, life=life, good=good, circular=circular, ax=axes)
    print_numbers({"mttf": mean, **at_time}, as_json, digits)
