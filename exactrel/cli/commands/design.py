from typing import Annotated

import typer

from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.cli import options
from exactrel.cli.output import print_json, print_notes
from exactrel.report.plots.saving import saved_axes
from exactrel.report.plots.startups import plot_operating_characteristic
from exactrel.report.progress import showing_progress

PANEL = options.TESTS_PANEL


def command(
    pu: Annotated[str, typer.Option(metavar="P", help="The start-up probability of a good unit.")],
    pl: Annotated[str, typer.Option(metavar="P", help="That of a poor unit.")],
    alpha: Annotated[str, typer.Option(metavar="RISK", help="P(accept | pL) must be below this.")],
    beta: Annotated[str, typer.Option(metavar="RISK", help="P(reject | pU) must be below this.")],
    units: options.Units = 1,
    rules: Annotated[
        str, typer.Option("--rules", metavar="RULES", help="The rules that may be on.")
    ] = "ks,kcs,kf,kcf",
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Then give the best plan so far, as on Ctrl-C.")
    ] = 120,
    plot: Annotated[str | None, options.plot_option("the plan's operating characteristic")] = None,
    as_json: options.AsJson = False,
    digits: options.TableDigits = None,
) -> None:
    """The start-up test with the fewest stages on average that meets both risks.

    Exits with 1 if the search stops before it has proved a plan optimal.

    Example: exactrel design --pu 0.9 --pl 0.6 --alpha 0.05 --beta 0.05 --units 2
    """
    # SciPy is slow to import.
    from exactrel.measures.design.optimum import design
    from exactrel.report.design import design_json, design_text

    with showing_progress("searching plans"):
        result = design(
            pu=pu, pl=pl, alpha=alpha, beta=beta, units=units, rules=rules, time_limit=time_limit
        )
    if plot and result.plan:
        with saved_axes(plot) as axes:
            risks = {"pu": pu, "pl": pl, "alpha": alpha, "beta": beta}
            plot_operating_characteristic(result.plan, units=units, **risks, ax=axes)
    elif plot:
        print_notes([f"there is no plan to draw, so {plot} was not written."])
    if as_json:
        print_json(design_json(result, digits or DEFAULT_DIGITS))
    else:
        print(design_text(result, units, digits or options.TABLE_DIGITS))
    raise typer.Exit(0 if result.optimal or result.feasible is False else 1)
