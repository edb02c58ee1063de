import re
import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.cli import options
from exactrel.cli.output import print_json
from exactrel.support.files import write_atomically

PANEL = options.CHECKING_PANEL


def command(
    file: Annotated[
        str, typer.Argument(metavar="[FILE.toml]", help="Where to write it.")
    ] = "my-paper.toml",
    as_json: options.AsJson = False,
    digits: options.Digits = DEFAULT_DIGITS,
) -> None:
    """Write a commented claim file to start from. It never overwrites a file.

    Example: exactrel new my-paper.toml
    """
    path = Path(file)
    path = path if path.suffix or not path.name else path.with_suffix(".toml")
    starter = (files("exactrel.verify.claim_file") / "starter.toml").read_text(encoding="utf-8")
    source_id = re.sub(r"[^A-Za-z0-9]+", "-", path.stem).strip("-")[:60] or "my-paper"
    write_atomically(path, starter.replace('"my-paper"', f'"{source_id}"'), overwrite=False)
    if as_json:
        print_json({"file": str(path)})
    else:
        print(f"Wrote {path}. Check it with: exactrel verify {shlex.quote(str(path))}")
