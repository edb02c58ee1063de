"""The `exactrel` command: finds the subcommands, and turns errors into messages and exit codes.

Slow imports wait until Ctrl-C is taken care of.
"""

import codecs
import gc
import importlib
import io
import os
import pkgutil
import sys
import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

from exactrel.cli import commands
from exactrel.cli.supervisor import supervised
from exactrel.support.errors import InputError

if TYPE_CHECKING:
    import typer

_ASCII = {"α": "alpha", "β": "beta", "λ": "lambda", "≤": "<=", "≥": ">=", "·": "*", "×": "x"}
_ASCII |= {"±": "+-", "∞": "inf", "−": "-", "–": "-", "→": "->"}
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def command_names() -> list[str]:
    return [module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__)]


def _application(arguments: Sequence[str]) -> "typer.Typer":
    import typer

    from exactrel.cli import options
    from exactrel.cli.command import Group, Subcommand, top_level

    application = typer.Typer(
        cls=Group,
        context_settings={"help_option_names": ["-h", "--help"]},
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
    )
    application.callback()(top_level)
    names = command_names()
    # Importing only the command that was asked for keeps a small request quick.
    modules = {
        name: importlib.import_module(f"{commands.__name__}.{name.replace('-', '_')}")
        for name in (arguments[:1] if arguments and arguments[0] in names else names)
    }
    # The help shows panels in the order of their first commands.
    panels = options.SYSTEMS_PANEL, options.TESTS_PANEL, options.CHECKING_PANEL
    place = {panel: index for index, panel in enumerate(panels)}
    for name in sorted(modules, key=lambda each: place.get(modules[each].PANEL, len(place))):
        module = modules[name]
        application.command(name, cls=Subcommand, rich_help_panel=module.PANEL)(module.command)
    return application


def main(arguments: Sequence[str]) -> int:
    """Runs one command line and returns its exit code."""
    import typer

    try:
        code = _application(arguments)(
            list(arguments) or ["--help"], prog_name="exactrel", standalone_mode=False
        )
    except InputError as error:
        return _refuse(str(error))
    except typer.TyperException as error:
        command = arguments[0] + " " if arguments[0] in command_names() else ""
        message = getattr(error, "format_message", error.__str__)()
        return _refuse(f"{message.rstrip()}\nTry: exactrel {command}--help")
    except MemoryError:
        return _refuse("this request needs more memory than the machine has.")
    return code if isinstance(code, int) else 0


def _refuse(message: str) -> int:
    print(f"error: {message}", file=sys.stderr)
    return 2


def _spell_in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = "".join(_ASCII.get(char, char) for char in error.object[error.start : error.end])
    return unicodedata.normalize("NFKD", text).encode("ascii", "replace").decode(), error.end


def run() -> NoReturn:
    # Imports and results make many objects that last, which the collector would visit often.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    codecs.register_error("exactrel-ascii", _spell_in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="exactrel-ascii")
    is_typed_in = os.isatty(0) and not {"-", "/dev/stdin"}.isdisjoint(sys.argv)
    supervised(lambda: main(sys.argv[1:]), may_draw=not is_typed_in)
