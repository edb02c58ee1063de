"""What commands print, as text or JSON."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

import typer

from exactrel.arithmetic.enclosure import Enclosure
from exactrel.report.numbers import Number, number_json
from exactrel.report.terminal import named_numbers

_CHARACTERS_AT_ONCE = 50_000


def print_json(document: object) -> None:
    """A value that is an iterator is written in pieces, since its text may not fit in memory."""
    if not (isinstance(document, dict) and any(isinstance(v, Iterator) for v in document.values())):
        print(json.dumps(document))
        return
    write = sys.stdout.write
    for index, (name, value) in enumerate(document.items()):
        write(f"{', ' if index else '{'}{json.dumps(name)}: ")
        if not isinstance(value, Iterator):
            write(json.dumps(value))
            continue
        write("[")
        count, comma = 1, ""
        while text := json.dumps(list(islice(value, count)))[1:-1]:
            write(comma + text)
            count, comma = min(2 * count, count * _CHARACTERS_AT_ONCE // len(text) + 1), ", "
        write("]")
    write("}\n")


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


def print_numbers(
    values: Mapping[str, Number],
    as_json: bool,
    digits: int,
    more_json: Mapping[str, object] | None = None,
) -> None:
    """Exits with 1 afterwards if an enclosure is wider than the digits asked for."""
    if as_json:
        numbers = {name: number_json(value, digits) for name, value in values.items()}
        print_json({**numbers, **(more_json or {})})
    else:
        print(named_numbers(values, digits))
    exit_if_wide(values.items(), digits)


def exit_if_wide(values: Iterable[tuple[str, Number]], digits: int) -> None:
    wide = [n for n, v in values if isinstance(v, Enclosure) and not v.is_within(digits)]
    print_notes(
        f"{name} could not be narrowed to {digits} digits; its bounds hold."
        for name in dict.fromkeys(wide)
    )
    if wide:
        raise typer.Exit(1)
