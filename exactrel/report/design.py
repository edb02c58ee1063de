"""A designed plan in words, beside its classical rivals, and as JSON."""

from dataclasses import asdict
from fractions import Fraction
from typing import Any

from exactrel.arithmetic.rounding import decimal_text
from exactrel.measures.design.optimum import Design
from exactrel.report.numbers import decimal, number_json
from exactrel.report.terminal import columns, paragraph
from exactrel.support.errors import counted


def design_json(design: Design, digits: int) -> dict[str, Any]:
    def converted(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: converted(each) for key, each in value.items()}
        return number_json(value, digits) if isinstance(value, Fraction | float) else value

    document: dict[str, Any] = converted(asdict(design))
    return document


def design_text(design: Design, units: int, digits: int) -> str:
    if design.feasible is False:
        return paragraph(f"No plan is feasible: {design.note}.")
    status = "This plan is proved optimal."
    if not design.optimal:
        least = decimal_text(Fraction(design.lower_bound or 1), digits, "down")
        found = "This is the best plan so far" if design.plan else "No plan was found yet"
        status = (
            f"{found}: the search stopped because {design.note}. No plan has a mean below {least}."
        )
    if not design.plan:
        return paragraph(status)
    rules = ", ".join(f"{name}={value or 'off'}" for name, value in design.plan.items())
    steps = [paragraph(step, "  ", "    ") for step in _instructions(design.plan, units)]
    rivals = [paragraph(text, hanging="  ") for text in _rivals_in_words(design)]
    blocks = [
        "\n".join([rules, *steps]),
        paragraph(status),
        _comparison(design, digits),
        "\n".join(rivals),
    ]
    return "\n\n".join(filter(None, blocks))


def _instructions(plan: dict[str, int | None], units: int) -> list[str]:
    def reasons(total: int | None, run: int | None, outcome: str, verb: str) -> str:
        def several(count: int) -> str:
            return f"{count} {outcome}" + (
                "" if count == 1 else "es" if outcome == "success" else "s"
            )

        parts = [f"{several(total)} in all"] if total else []
        if run and units == 1:
            parts.append(f"{several(run)} in a row")
        elif run:
            parts.append(
                f"{counted(run, 'stage')}{' in a row' * (run > 1)} in which every unit {verb}"
            )
        return ", or ".join(parts)

    accepting = reasons(plan["ks"], plan["kcs"], "success", "starts")
    return [
        "Start the unit again and again."
        if units == 1
        else f"At each stage, start all {units} units.",
        f"Reject as soon as you have seen {reasons(plan['kf'], plan['kcf'], 'failure', 'fails')}.",
        f"Otherwise accept as soon as you have seen {accepting}.",
    ]


def _comparison(design: Design, digits: int) -> str:
    rows: list[tuple[str, Any, Any, Any]] = [
        ("this plan", design.mean, design.accept_pu, design.accept_pl)
    ]
    if fixed := design.fixed_size:
        rows.append(("best fixed size", fixed.stages, fixed.accept_pu, fixed.accept_pl))
    if wald := design.wald:
        rows.append(("Wald's test", wald.mean, wald.accept_pu, wald.accept_pl))
    shown = [(name, *(decimal(value, digits) for value in values)) for name, *values in rows]
    return columns([("", "mean stages at pU", "accepts at pU", "accepts at pL"), *shown])


def _rivals_in_words(design: Design) -> list[str]:
    lines = []
    if fixed := design.fixed_size:
        lines.append(
            f"Fixed size: run {counted(fixed.stages, 'stage')}, then accept with at most "
            f"{counted(fixed.failures, 'failure')}."
        )
    if wald := design.wald:
        lines.append(
            f"Wald: score 1 for a success and {-wald.slope:.4g} for a failure; accept at "
            f"{wald.accept_at:.4g} or more, reject at {wald.reject_at:.4g} or less. "
            "Its limits are approximate, so check its risks above."
        )
    return lines
