"""Which kind of document a file name asks for."""

from pathlib import Path
from typing import Literal

from exactrel.support.errors import InputError
from exactrel.support.files import check_writable


def report_kind(path: str | Path) -> Literal["html", "tex"]:
    """Refuses another suffix or a hopeless path, so call it before the work."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".html", ".htm", ".tex"):
        raise InputError(f"cannot write {path}: the name of a report must end in .html or .tex.")
    check_writable(path)
    return "tex" if suffix == ".tex" else "html"
