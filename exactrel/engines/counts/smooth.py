"""Sums or lists a long sequence from a few of its terms, wherever a polynomial fits them."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, pairwise
from typing import Any

import numpy as np

TERMS_AN_OCTAVE = 50
"""For estimates."""

_NODES = (1 - np.cos(np.linspace(0, np.pi, 25))) / 2
_FEW_TERMS = 100
_NOISE = 2e-13
_MOST_FALL = 80
_LEAST = 1e-308

Terms = Callable[[Any], Any]
"""The terms at an array of places."""


def smooth_sums(
    terms_at: Terms, cuts: Iterable[int], centre: float, floor: float
) -> tuple[float, float]:
    """Of a monotone sequence from the first cut up to the last, and of each term times
    k - centre. An error of `floor` does not matter."""
    plain, weighed = [], []

    def settle(ks: range, places: Any, terms: Any) -> int | None:
        size, offset = len(ks), (ks[0] + ks[-1]) / 2 - centre
        if size == len(places):
            plain.append(terms.sum())
            weighed.append(terms @ (places - centre))
            return None
        parts = _fitted(ks, places, terms)
        if abs(parts[-3:]).max() <= max(_NOISE * terms.max(), floor / size / (abs(offset) + size)):
            plain.append(size * parts[0])
            weighed.append(size * (offset * parts[0] + math.sqrt((size**2 - 1) / 12) * parts[1]))
            return None
        # A tail changes most near the centre.
        cut = min(size // 2, math.isqrt(int(size * (abs(offset) - size / 2 + _FEW_TERMS))))
        return cut if offset > 0 else size - cut

    _by_pieces(terms_at, cuts, settle)
    return math.fsum(plain), math.fsum(weighed)


def smooth_list(terms_at: Terms, cuts: list[int]) -> Any:
    """Chances, from the first cut up to the last. A lone peak must lie next to a cut."""
    found = np.zeros(cuts[-1] - cuts[0])

    def settle(ks: range, places: Any, terms: Any) -> int | None:
        if len(ks) == len(places) or terms.max() < _LEAST:
            found[places - cuts[0]] = terms
            return None
        if terms.min() < max(_LEAST, terms.max() * math.exp(-_MOST_FALL)):
            return len(ks) // 2
        middle = terms[len(terms) // 2]
        parts = _fitted(ks, places, np.log(terms / middle))
        if abs(parts[-4:]).max() > _NOISE / 4:
            return len(ks) // 2
        each = zip(parts, _gram(len(ks), np.arange(len(ks))), strict=False)
        found[ks.start - cuts[0] : ks.stop - cuts[0]] = middle * np.exp(sum(a * b for a, b in each))
        return None

    _by_pieces(terms_at, cuts, settle)
    return found


def octaves(start: int, stop: int, origin: int = 0) -> list[int]:
    """Cuts for a sequence that changes ever more slowly, the further it is from the origin."""
    inner = (origin + (64 << bit) for bit in range(stop.bit_length()))
    return [start, *(cut for cut in inner if start < cut < stop), stop]


def _by_pieces(
    terms_at: Terms, cuts: Iterable[int], settle: Callable[[range, Any, Any], int | None]
) -> None:
    """`settle` takes in a piece, or says where to cut it. A round's terms are found at once."""
    pieces = [range(*ends) for ends in pairwise(cuts) if ends[0] < ends[1]]
    while pieces:
        places = [ks.start + _places(len(ks)) for ks in pieces]
        terms = np.asarray(terms_at(np.concatenate(places)), float)
        by_piece = np.split(terms, np.cumsum(list(map(len, places)))[:-1])
        settled = zip(pieces, map(settle, pieces, places, by_piece), strict=True)
        pieces = [part for ks, cut in settled if cut for part in (ks[:cut], ks[cut:])]


def _places(size: int) -> Any:
    if size <= _FEW_TERMS:
        return np.arange(size)
    return np.array(sorted({round(node * (size - 1)) for node in _NODES.tolist()}))


def _fitted(ks: range, places: Any, terms: Any) -> Any:
    basis = list(islice(_gram(len(ks), places - ks.start), len(places)))
    return np.linalg.solve(np.transpose(basis), terms)


def _gram(size: int, places: Any) -> Iterator[Any]:
    """Gram's polynomials, which are orthogonal over the range, so that a sum is the first part."""
    away, link = places - (size - 1) / 2, 0.0
    before, now = np.zeros(len(places)), np.ones(len(places))
    for j in range(1, size):
        yield now
        earlier, link = link, j / 2 * math.sqrt((size**2 - j * j) / (4 * j * j - 1))
        before, now = now, (away * now - earlier * before) / link
