"""One chance and its tail in a long row, from a few values of the generating function.

The law is tilted by e^(s·X) until its mean is the value asked for. A Fourier transform keeps the
digits near a peak, and only its lowest frequencies outlast a long row. The row is cut into at most
1,024 blocks, too few for their rounding to build up.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from exactrel.engines.counts.bands import Band, BandWalk
from exactrel.engines.counts.chains import ONE
from exactrel.engines.counts.tallies import CountedRow
from exactrel.engines.floats.extended import LONG
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.rows import stretches_of

_BLOCKS_A_NODE = 64
_MOST_BLOCKS = 1024
_NEGLIGIBLE = 50
"""Minus the logarithm of a share that does not matter."""
_LEAST_SHARE = 0.1
_MOST_ENTRIES = 3e7
_TILTS = np.geomspace(1e-6, 60, 20)


class _Factor:
    """A band that is used so many times."""

    def __init__(self, band: Band, times: int) -> None:
        sums = band.terms.sum((1, 2))
        (places,) = np.nonzero(sums)
        self.times, self._counts = times, band.low + places
        self._logs = np.log(sums[places].astype(LONG) / ONE)
        self._shapes = band.terms[places] / sums[places, None, None]

    def at(self, tilts: Any) -> tuple[Any, Any]:
        """For each tilt a matrix, and the logarithm of its scale."""
        logs = np.outer(tilts, self._counts) + self._logs.astype(float)
        tops = logs.max(1)
        return np.tensordot(np.exp(np.maximum(logs - tops[:, None], -700)), self._shapes, 1), tops

    def transformed(self, tilt: Any, size: int) -> tuple[Any, int, Any]:
        """A matrix for each frequency, about the likeliest count; that count; and its logarithm."""
        top = int((float(tilt) * self._counts + self._logs).argmax())
        away = self._counts - self._counts[top]
        weights = np.exp(tilt * away + (self._logs - self._logs[top])).astype(float)
        wrapped = np.zeros((size, *self._shapes.shape[1:]))
        np.add.at(wrapped, away % size, self._shapes * weights[:, None, None])
        return np.fft.rfft(wrapped, axis=0), int(self._counts[top]), self._logs[top]


class Saddle:
    """For a row with no mixture."""

    def __init__(self, row: CountedRow, x: int) -> None:
        self._row, self._paths, self.x = row, row.paths(), x
        self._nodes = len(self._paths.table)
        # More blocks are quicker to find, and round more.
        self._span = 1 << (row.size // min(_BLOCKS_A_NODE * self._nodes, _MOST_BLOCKS)).bit_length()
        self._stretches = stretches_of(row.lengths, row.sources)

    def seconds_to_search(self) -> float:
        return len(self._stretches) * (2e-3 + 1e-7 * self._nodes**3)

    def seconds_to_transform(self) -> float:
        entries = self._nodes**2 * 10 * math.sqrt(self._row.size / self._row.spacing)
        each = self._walk(0).seconds([self._span]) + 4e-8 * entries
        return 2 * len(self._row.lengths) * (1e-3 + each) if entries < _MOST_ENTRIES else math.inf

    def around(self, negligible: float, may_transform: bool = True) -> list[float] | None:
        """The chances of less than x, of x, and of more. None unless the tilted law has a peak.

        A tail whose logarithm is under `negligible` is taken for 0.
        """
        if self._paths.corrections and float(self._row.all_marked() * ONE):
            return None
        tilts = np.concatenate([-_TILTS[::-1], _TILTS])
        for _ in range(3):
            best = int((logs := self._bounds(tilts)).argmin())
            tilt, least = tilts[best], logs[best]
            if least < negligible:
                return [float(tilt > 0), 0.0, float(tilt < 0)]
            if least == np.inf or not may_transform:
                return None
            tilts = np.linspace(tilts[max(best - 1, 0)], tilts[min(best + 1, len(tilts) - 1)], 11)
        # Further from x than this, the tilted law is negligible.
        rises = self._bounds(tilt + np.append(_TILTS, -_TILTS)).reshape(2, -1) - least
        reach = min(((rises + _NEGLIGIBLE) / _TILTS).min(1).max(), self._row.size)
        unit = 2 << (int(reach) // 8).bit_length()
        size = unit * (int(2 * reach) // unit + 2)
        if size * self._nodes**2 > _MOST_ENTRIES:
            return None
        refuse_if_large(60 * size * self._nodes**2, "this count", "Use a shorter row.")
        blocks = self._blocks(math.exp(least - _NEGLIGIBLE) / self._row.size**2)
        law, scale = _tilted_law(self._starts, blocks, LONG(tilt), self.x, size)
        way, weights = 1 if tilt > 0 else -1, np.exp(-abs(tilt) * np.arange(1, size // 2))
        beyond, clear = law[1:][::way][: len(weights)] @ weights, _LEAST_SHARE * law.max()
        at, small = float(law[0] * scale), float(beyond * scale)
        if not (law[0] > clear and beyond > clear * weights[0] and 1 - at - small > _LEAST_SHARE):
            return None
        return [1 - at - small, at, small][::way]

    def _bounds(self, tilts: Any) -> Any:
        """The logarithms of Chernoff's. They need few digits, so single steps will do."""
        matrices, logs = zip(*(step.at(tilts) for step in self._steps), strict=True)
        values, exponents = _traces(self._starts, matrices, self._steps)
        scales = sum(step.times * log for step, log in zip(self._steps, logs, strict=True))
        # A value that underflows bounds nothing.
        found = np.log(values, out=np.full(len(tilts), np.inf), where=values > 0)
        return found + exponents * math.log(2) + scales - tilts * self.x

    def _walk(self, floor: float) -> BandWalk:
        row = self._row
        return BandWalk(self._paths.table, range(self._nodes), row.size + 1, row.spacing, floor)

    @cached_property
    def _starts(self) -> Any:
        return np.eye(self._nodes)[list(self._paths.ends)]

    @cached_property
    def _steps(self) -> list[_Factor]:
        walk = self._walk(0)
        steps = (_Factor(Band(0, walk.by_gain([s])[0] * ONE), n) for n, s in self._stretches if n)
        return [*steps, self._closing]

    def _blocks(self, floor: float) -> list[_Factor]:
        walk, span = self._walk(floor), self._span
        blocks = (
            _Factor(walk.run([(part, source)]), times)
            for length, source in self._stretches
            for part, times in ((span, length // span), (length % span, 1))
            if part and times
        )
        return [*blocks, self._closing]

    @cached_property
    def _closing(self) -> _Factor:
        ends = list(self._paths.ends.values())
        terms = np.zeros((1 + max(max(each.values()) for each in ends), self._nodes, len(ends)))
        for place, each in enumerate(ends):
            terms[list(each.values()), list(each), place] = ONE
        return _Factor(Band(0, terms), 1)


def _tilted_law(
    starts: Any, factors: Sequence[_Factor], tilt: Any, x: int, size: int
) -> tuple[Any, Any]:
    """From x on, wrapped round; and what it must be multiplied by at x."""
    spectra, decay, offset, log = [], np.zeros(size // 2 + 1), -x, LONG(0)
    for factor in factors:
        spectrum, centre, own = factor.transformed(tilt, size)
        # No entry of the product keeps more of its size than these shares allow.
        shares = (abs(spectrum) / np.maximum(spectrum[0].real, 1e-300)).max((1, 2))
        decay += factor.times * np.log(np.maximum(shares, 1e-300))
        offset, log = offset + factor.times * centre, log + factor.times * own
        spectra.append(spectrum)
    (kept,) = np.nonzero(decay > -_NEGLIGIBLE)
    values, exponents = _traces(starts, [spectrum[kept] for spectrum in spectra], factors)
    whole = np.zeros(size // 2 + 1, complex)
    whole[kept] = values * np.exp2(exponents - exponents[0])
    law = np.roll(np.fft.irfft(whole, size), offset)
    return law, np.exp(log + tilt * offset + exponents[0] * np.log(LONG(2)))


def _traces(starts: Any, matrices: Sequence[Any], factors: Sequence[_Factor]) -> tuple[Any, Any]:
    """At each point a number, and the power of 2 that it stands to be multiplied by."""

    def scaled(values: Any, exponents: Any) -> tuple[Any, Any]:
        more = np.maximum(np.frexp(abs(values).max((1, 2)))[1], -1000).astype(np.int64)
        return values * np.exp2(-more)[:, None, None], exponents + more

    vectors, exponents = starts, 0
    for matrix, factor in zip(matrices, factors, strict=True):
        power, own = matrix, 0
        for bit in range(factor.times.bit_length()):
            if bit:
                power, own = scaled(power @ power, 2 * own)
            if factor.times >> bit & 1:
                vectors, exponents = scaled(vectors @ power, exponents + own)
    return np.trace(vectors, axis1=1, axis2=2), exponents
