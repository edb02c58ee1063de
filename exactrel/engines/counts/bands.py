"""The law of a count in floats, by powers of a matrix of polynomials.

Nothing is subtracted, so every chance keeps its digits. A polynomial holds only the band of terms
that a float can tell from 0, which grows as the root of the length. Each power is scaled to add up
to 1 again, so that rounding does not build up with the length.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from numpy.lib.stride_tricks import as_strided

from exactrel.arithmetic.rational import to_fraction
from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.counts.chains import ONE
from exactrel.engines.floats.extended import extended
from exactrel.engines.machine import DROPPED
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.products import balanced_product
from exactrel.engines.rows import Stretch, Table
from exactrel.support.progress import task
from exactrel.systems.chances import MAX_STATES
from exactrel.systems.sources import Independent, Markov, Source

_NEGLIGIBLE = 2.0**-620
_BLOCK = 128
_OFTEN = 1000
_FEW_SOURCES = 3
_LEAF = 64
_MOST_IN_A_TREE = 6
_FEW_PRODUCTS = 3e6
_STEPS_BETWEEN_TRIMS = 16
_MOST_DENSE_STATES = 64
_SECONDS_A_PRODUCT = 7e-11
_SECONDS_AN_ENTRY = 2e-9
_ADVICE = "Use a shorter row, a smaller parameter, or a lower horizon."


class Band(NamedTuple):
    """`terms[i]` is the matrix of the count `low + i`."""

    low: int
    terms: Any


def product(left: Band, right: Band) -> Band:
    """Neighbouring counts are gathered into blocks, so that all the work is matrix products."""
    (width, rows, inner), (other, _, columns) = left.terms.shape, right.terms.shape
    size = max(min(_BLOCK // inner, other, max(width * rows // 16, 64 // inner)), 1)
    blocks, offsets = -(-width // size), (other + size - 2) // size + 1
    padded = np.zeros((blocks * size, rows, inner), left.terms.dtype)
    padded[:width] = left.terms
    flat = padded.reshape(blocks, size, rows, inner).swapaxes(1, 2).reshape(blocks * rows, -1)
    band = np.zeros((inner, (offsets + 1) * size, columns), padded.dtype)
    band[:, size - 1 : size - 1 + other] = right.terms.swapaxes(0, 1)
    by_row, by_count, by_column = band.strides
    toeplitzes = as_strided(
        band[:, size - 1 :],
        (offsets, size, inner, size, columns),
        (size * by_count, -by_count, by_row, by_count, by_column),
    )
    found = np.zeros(((blocks + offsets) * rows, size * columns), padded.dtype)
    for offset, toeplitz in enumerate(toeplitzes):
        found[offset * rows : (offset + blocks) * rows] += flat @ toeplitz.reshape(size * inner, -1)
    terms = found.reshape(-1, rows, size, columns).swapaxes(1, 2).reshape(-1, rows, columns)
    return Band(left.low + right.low, terms[: width + other - 1])


def product_seconds(width: float, other: float, rows: int, states: int) -> float:
    # A thin product waits for memory.
    products = (width * rows + 30) * other * states**2
    return 1e-4 + products * _SECONDS_A_PRODUCT + 4 * width * rows * states * _SECONDS_AN_ENTRY


def tidied(band: Band, cap: int, floor: float = 0) -> Band:
    """Each row adds up to ONE. The term of `cap` takes in all the higher ones, and chances
    under `floor` are dropped from the ends."""
    low, terms = band
    if low + len(terms) > cap + 1:
        top = max(cap - low, 0)
        terms[top] = terms[top:].sum(0)
        low, terms = min(low, cap), terms[: top + 1]
    sums = terms.sum(2)
    totals = np.ascontiguousarray(sums.T).sum(1)
    totals[totals == 0] = ONE
    (kept,) = np.nonzero((sums > totals / ONE * max(_NEGLIGIBLE, floor * ONE)).any(1))
    terms = terms[kept[0] : kept[-1] + 1] / (totals / ONE)[:, None]
    # Numbers on the edge of underflow are slow.
    terms[terms < _NEGLIGIBLE] = 0
    return Band(low + int(kept[0]), terms)


def in_extended(chance: Any) -> Any:
    return extended(to_fraction(fmpq(chance)))


def letter_chances(
    table: Table, source: Source, rounded: Callable[[Any], Any] = float
) -> list[Any]:
    """For a source that steps. It may have fewer states than the table."""
    assert isinstance(source, Markov | Independent)
    if isinstance(source, Independent):
        chances = [*map(rounded, source.chances), *[0.0] * MAX_STATES]
        return [chances[letter.state] for letter in table.letters]
    size, rows = source.size, source.rows
    return [rounded(rows[a][b]) if max(a, b) < size else 0.0 for a, b, _ in table.letters]


def letter_table(table: Table, sources: Sequence[Any]) -> Any:
    """`letter_chances` in floats, with a row for each source."""
    if len(sources) > _FEW_SOURCES and all(type(s) is Independent and s.size == 2 for s in sources):
        sides = np.array([(*map(float, source.chances), 0.0) for source in sources])
        return sides[:, [min(letter.state, 2) for letter in table.letters]]
    return np.array([letter_chances(table, source) for source in sources])


class BandWalk:
    """Counts from `cap` on are not told apart. No source may be a mixture."""

    def __init__(
        self, table: Table, starts: Sequence[int], cap: int, spacing: int, floor: float = 0
    ) -> None:
        self._floor = floor
        self._table, self._starts, self._cap, self._spacing = table, starts, cap, spacing
        self._size, self._gains = len(table), 1 + max(letter.gain for letter in table.letters)

    def seconds(self, lengths: Sequence[int]) -> float:
        """It errs on the low side. The estimate is made again as the bands show their widths."""
        width = self._widened(self._gains, 1, sum(lengths) // 2)
        alike = Counter(lengths).items()
        return sum(times * min(self._plans(self._gains, 1, n, width)) for n, times in alike)

    def run(self, stretches: Sequence[Stretch]) -> Band:
        """A row for each start."""
        terms = np.zeros((1, len(self._starts), self._size))
        terms[0, range(len(self._starts)), self._starts] = ONE
        band, left = Band(0, terms), sum(length for length, _ in stretches)
        steps: list[tuple[int, Any]] = []
        with task("components", left) as self._progress:
            by_source = letter_table(self._table, [source for _, source in stretches])
            for (length, source), chances in zip(stretches, by_source, strict=True):
                if length > 4 * _STEPS_BETWEEN_TRIMS:
                    band, steps = self._stepped(band, steps), []
                    band, length = self._powered(band, source, length)
                steps.append((length, chances))
            return self._stepped(band, steps)

    @cached_property
    def _entries(self) -> tuple[Any, Any, Any, Any]:
        """Each move's letter, gain, node and target."""
        moves = np.array(self._table.moves)
        letters, nodes = np.nonzero(moves != DROPPED)
        gains = np.array([letter.gain for letter in self._table.letters])
        return letters, gains[letters], nodes, moves[letters, nodes]

    @cached_property
    def _places(self) -> Any:
        _, gains, nodes, targets = self._entries
        return (gains * self._size + targets) * self._size + nodes

    def _matrix(self, chances: Any, is_dense: bool) -> Any:
        """A column for each node, and a row for each gain and target."""
        letters, gains, nodes, targets = self._entries
        weights, shape = chances[letters], (self._gains * self._size, self._size)
        if is_dense:
            return np.bincount(self._places, weights, math.prod(shape)).reshape(shape)
        from scipy.sparse import csr_array

        return csr_array((weights, (gains * self._size + targets, nodes)), shape)

    def _by_tree(self, steps: Sequence[tuple[int, Any]]) -> Band:
        """The matrix of many unlike steps. The leaves are all stepped at once."""
        (lengths, chances), size = zip(*steps, strict=True), self._size
        letters, gains, nodes, targets = self._entries
        weights = np.repeat(chances, lengths, 0)[:, letters]
        refuse_if_large(80 * len(weights) * size**2, "this count", _ADVICE)
        matrices = np.zeros((len(weights) + -len(weights) % _LEAF, self._gains, size, size))
        np.add.at(matrices, (np.arange(len(weights))[:, None], gains, nodes, targets), weights)
        matrices[len(weights) :, 0] = np.eye(size)
        terms = np.zeros((len(matrices) // _LEAF, (1 + _LEAF * (self._gains - 1)) * size, size))
        terms[:, :size] = np.eye(size) * ONE
        for step in range(_LEAF):
            before, terms = terms, terms @ matrices[step::_LEAF, 0]
            for gain in range(1, self._gains):
                terms[:, gain * size :] += before[:, : -gain * size] @ matrices[step::_LEAF, gain]

        def joined(left: Band, right: Band) -> Band:
            self._progress.done += _LEAF
            return tidied(product(left, right), self._cap, self._floor)

        leaves = [tidied(Band(0, each.reshape(-1, size, size)), self._cap) for each in terms]
        return balanced_product(leaves, joined)  # type: ignore[no-any-return]

    def _stepped(self, band: Band, steps: Sequence[tuple[int, Any]]) -> Band:
        if sum(length > 0 for length, _ in steps) > 4 * _LEAF and self._size <= _MOST_IN_A_TREE:
            return tidied(product(band, self._by_tree(steps)), self._cap, self._floor)
        size, rows, since = self._size, len(self._starts), _STEPS_BETWEEN_TRIMS

        def tidy() -> Band:
            by_count = weights[:, :used].reshape(size, -1, rows).transpose(1, 2, 0)
            return tidied(Band(band.low, by_count), self._cap, self._floor)

        weights: Any = None
        used = 0
        for length, chances in steps:
            matrix = self._matrix(chances, size <= _MOST_DENSE_STATES) if length else None
            for _ in range(length):
                if since == _STEPS_BETWEEN_TRIMS:
                    band = band if weights is None else tidy()
                    weights = band.terms.transpose(2, 0, 1).reshape(size, -1)
                    room = np.zeros((size, since * (self._gains - 1) * rows))
                    weights = np.concatenate([weights, room], 1)
                    self._progress.done += since
                    used, since = weights.shape[1], 0
                moved = matrix @ weights
                weights, since = moved[:size], since + 1
                for gain in range(1, self._gains):
                    weights[:, gain * rows :] += moved[gain * size :][:size, : -gain * rows]
        return band if weights is None else tidy()

    def _powered(self, band: Band, source: Source, length: int) -> tuple[Band, int]:
        """Goes as far as powers pay, and says how many single steps are left."""
        power, span, width = None, 1, self._gains
        while length:
            stepping, leaping, squaring = self._plans(width, span, length, len(band.terms))
            refuse_if_slow(min(stepping, leaping, squaring), "this count", _ADVICE)
            if stepping <= min(leaping, squaring):
                break
            refuse_if_large(80 * width * self._size**2, "this count", _ADVICE)
            if power is None:
                power = self._first_power(source)
            # An early power is used so often that its rounding would show in the far tails.
            is_early = length > _OFTEN * span and self._cap > _OFTEN
            if not (is_early and width**2 * self._size**3 < _FEW_PRODUCTS):
                power = Band(power.low, power.terms.astype(float, copy=False))
            leaps = length // span if leaping <= squaring else length // span % 2
            for _ in range(leaps):
                band, length = tidied(product(band, power), self._cap, self._floor), length - span
                self._progress.done += span
            if length:
                power, span = tidied(product(power, power), self._cap, self._floor), 2 * span
                width = len(power.terms)
        return band, length

    def by_gain(self, sources: Sequence[Source]) -> Any:
        """For each source, a matrix of one step for each gain."""
        found = [self._matrix(chances, True) for chances in letter_table(self._table, sources)]
        return np.array(found).reshape(len(found), self._gains, self._size, -1).swapaxes(2, 3)

    def _first_power(self, source: Source) -> Band:
        """In the processor's extended floats, where it has any."""
        letters, gains, nodes, targets = self._entries
        chances = letter_chances(self._table, source, in_extended)
        terms = np.zeros((self._gains, self._size, self._size), np.longdouble)
        np.add.at(terms, (gains, nodes, targets), np.array(chances)[letters] * ONE)
        return Band(0, terms)

    def _widened(self, width: float, span: int, length: int) -> float:
        return min(
            width * math.sqrt(max(length / span, 1)), length / self._spacing + 2, self._cap + 1
        )

    def _plans(
        self, width: float, span: int, length: int, held: float
    ) -> tuple[float, float, float]:
        """The seconds for single steps, for leaps with this power, and for squaring it first."""
        size, rows = self._size, len(self._starts)
        carried = max(held, self._widened(width, span, length // 2))
        stepped = (carried + _STEPS_BETWEEN_TRIMS) * rows * size
        stepping = length * (6e-6 + stepped * 2 * _SECONDS_AN_ENTRY)
        plans, spent = [], 0.0
        while span <= length:
            plans.append(spent + length // span * product_seconds(carried, width, rows, size))
            spent += product_seconds(width, width, size, size)
            width, span = self._widened(width, span, 2 * span), 2 * span
        return stepping, min(plans[:1], default=math.inf), min(plans[1:], default=math.inf)
