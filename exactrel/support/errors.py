"""The errors that users are meant to see. The command line prints them and exits with 2."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The input cannot be used. The message names the cause."""


class LimitError(InputError):
    """The input is valid, but past a documented limit."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    names = sorted(set(known))
    by_folded = {each.casefold(): each for each in names}
    if close := get_close_matches(name.casefold(), by_folded, n=1):
        return f"Did you mean {by_folded[close[0]]}?"
    return f"Known: {', '.join(names)}." if names else ""


def counted(count: int, noun: str) -> str:
    """'1 value', '2 values'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def excerpt(text: object, width: int = 60) -> str:
    """A user's text, cut to a length that fits in a message."""
    whole = str(text)
    return whole if len(whole) <= width else whole[: width - 3] + "..."
