"""What every subcommand does beyond Typer's defaults."""

import os
import sys
from typing import Any

import typer
from typer.core import TyperCommand

from exactrel.support.errors import InputError

READER_LEFT = 141


class Subcommand(TyperCommand):
    def __init__(self, *arguments: Any, **named: Any) -> None:
        # Plain help wraps in a narrow window, where Rich's boxes cut words off.
        super().__init__(*arguments, **{**named, "rich_markup_mode": None})

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # --life and --stress are repeated for each segment, so users try that here too.
        for flag in ("-n", "-p", "-q"):
            if args.count(flag) > 1:
                raise InputError(
                    f"{flag} is given more than once. Separate the segments with commas."
                )
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except OSError as error:
            if sys.__stdout__ and sys.stdout is sys.__stdout__:
                # Otherwise Python tries the failed output once more as it exits.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())
            if isinstance(error, BrokenPipeError):
                raise typer.Exit(READER_LEFT) from None
            raise InputError(
                f"cannot write {error.filename or 'the output'}: {error.strerror}."
            ) from None
