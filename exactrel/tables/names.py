"""Matches the names that a caller wants to the headings that a user wrote."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache

from exactrel.tables.markup import plain_latex
from exactrel.tables.symbols import GREEK, SUPERSCRIPTS

_SPELLED_OUT = str.maketrans({**GREEK, "−": "-", "∣": "|"})


@lru_cache(maxsize=4096)
def spelling(name: str) -> str:
    """The same for p1, p_1, $p_{1}$ and p₁. Case is kept."""
    text = re.sub(f"[{SUPERSCRIPTS}]+", r"^\g<0>", plain_latex(name))
    return re.sub(r"[\s_{}]", "", unicodedata.normalize("NFKC", text).translate(_SPELLED_OUT))


def folded(name: str) -> str:
    return spelling(name).casefold()


def best_columns(name: str, header: Sequence[str], rivals: Collection[str] = ()) -> list[int]:
    """The columns that fit `name` best, leaving out any that a rival name fits as well."""
    others = [rival for rival in rivals if rival != name]
    for form in (str, spelling, folded):
        columns = [i for i, heading in enumerate(header) if form(heading) == form(name)]
        if columns:
            taken = any(form(other) == form(name) for other in others)
            return [] if taken else columns
    return []
