from typing import Annotated

import typer

from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.cli import options
from exactrel.cli.output import print_numbers
from exactrel.measures.redundancy import redundancy
from exactrel.report.numbers import Number

PANEL = options.TESTS_PANEL


def command(
    pairs: Annotated[int, typer.Option(metavar="L", help="Duplicated elements in series.")],
    spares: Annotated[int, typer.Option(metavar="R", help="Further spares, under load too.")],
    rate: Annotated[
        str, typer.Option("--rate", metavar="RATE", help="Each element's failure rate.")
    ],
    time: Annotated[
        str | None, typer.Option("--time", "-t", metavar="T", help="Also the reliability at T.")
    ] = None,
    mode: options.SpareMode = "sliding",
    as_json: options.AsJson = False,
    digits: options.Digits = DEFAULT_DIGITS,
) -> None:
    """Reliability and mean life of duplicated exponential elements with spares.

    Example: exactrel redundancy --pairs 2 --spares 2 --rate 1 --time 0.1
    """
    result = redundancy(pairs=pairs, spares=spares, rate=rate, time=time, mode=mode, digits=digits)
    values: dict[str, Number] = {"reliability": result.reliability} if result.reliability else {}
    print_numbers({**values, "mttf": result.mttf}, as_json, digits)
