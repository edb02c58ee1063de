"""The mean and variance of a count in floats, for the rows on which balls would be slow."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from exactrel.arithmetic.probabilities import Probabilities
from exactrel.engines.cost import MAX_SECONDS
from exactrel.engines.counts import chains, mixing
from exactrel.engines.counts.bands import BandWalk, in_extended
from exactrel.engines.counts.tallies import CountedRow
from exactrel.engines.floats.extended import IS_EXTENDED, LONG, extended_pairs
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.rows import stretches_of
from exactrel.systems.counts import Runs
from exactrel.systems.sources import Markov, Source

Moments = tuple[float, float]

_LEAST_CHANCE = 1e-280
_LEAST_SPREAD = 1e-3
_MOST_CANCELLED = 1e4 if IS_EXTENDED else 10
_MOST_ALTERNATING = 1000


def by_powers(row: CountedRow) -> Moments | None:
    """For a line with no mixture. None if it is no quicker, or if floats would lose digits."""
    paths = row.paths()
    if len(row.lengths) > len(paths.table):
        return None
    seconds = sum(6 * chains.seconds_to_advance(len(paths.table), n) for n in row.lengths)
    # Balls can step along a short row.
    if seconds > min(MAX_SECONDS, 5e-6 * row.size * len(paths.table)):
        return None
    walk = BandWalk(paths.table, [0], 0, 1)
    steps = [(n, walk.by_gain([source])[0]) for n, source in stretches_of(row.lengths, row.sources)]
    return _powered(steps, np.array(list(paths.ends[0].values())))


def _powered(steps: list[tuple[int, Any]], closings: Any) -> Moments | None:
    """The mean and variance of the gains from state 0. Each step has a matrix for each gain.

    Moments are kept about a centre near the mean, so that little cancels. It is None if the
    count is so nearly certain that much does.
    """
    size = len(closings)
    centre, held = 0.0, [np.eye(1, size), np.zeros((1, size)), np.zeros((1, size))]
    for length, by_gain in steps:
        gains = np.arange(len(by_gain))
        own, power = 0.0, [np.tensordot(gains**order, by_gain, 1) for order in range(3)]
        while length:
            for _ in range(length if length <= 1 + size // 4 else length & 1):
                held = _joined(held, power)
                shift = held[1].sum()
                centre, held = centre + own + shift, _about(held, shift)
            if length <= 1 + size // 4:
                break
            power, length = _joined(power, power), length >> 1
            shift = (held[0] @ power[1]).sum()
            own, power = 2 * own + shift, _about(power, shift)
    held = _about(held, -closings)
    mean, variance = centre + held[1].sum(), held[2].sum() - held[1].sum() ** 2
    clump = max(size * mean / sum(length for length, _ in steps), 1)
    is_sure = mean > _LEAST_CHANCE and variance > _LEAST_SPREAD * mean * clump
    return (float(mean), float(variance)) if is_sure else None


def _joined(left: list[Any], right: list[Any]) -> list[Any]:
    (a, b, c), (d, e, f) = left, right
    found = [a @ d, a @ e + b @ d, a @ f + 2 * (b @ e) + c @ d]
    sums = found[0].sum(1, keepdims=True)
    return [each / np.where(sums, sums, 1) for each in found]


def _about(held: list[Any], shift: Any) -> list[Any]:
    chance, first, second = held
    moved = first - shift * chance
    return [chance, moved, second - shift * (first + moved)]


def plain_sides(chances: Probabilities, good: bool) -> Any:
    """As `by_scans` takes them."""
    return np.array(extended_pairs(chances)[:: -1 if good else 1] * 2)[:, :, 0]


def sides_of_sources(
    lengths: Sequence[int], sources: Sequence[Source], good: bool
) -> tuple[Sequence[int], Any]:
    """The same for steady sources of two states, with a chain's first component on its own."""
    stretches: list[Any] = stretches_of(lengths, sources)
    rows = (s.rows if isinstance(s, Markov) else [s.chances] * 2 for _, s in stretches)
    sides = np.array([[in_extended(x) for row in each for x in row] for each in rows]).T
    return [length for length, _ in stretches], sides[:: -1 if good else 1]


def of_marks(lengths: Sequence[int], plain: Any, marked: Any) -> Moments:
    """For independent components, from each segment's chances in extended floats."""
    means = np.array(lengths, LONG) * marked
    return float(means.sum()), float((means * plain).sum())


def by_scans(count: Runs, lengths: Sequence[int], chances: Any) -> Moments | None:
    """For runs in a line, in a time that does not grow with k. None if digits would be lost.

    Each segment has four chances: of no mark and of a mark after an unmarked component, and then
    after a marked one. The row is taken to follow an unmarked component.
    """
    k, size = count.k, sum(lengths)
    refuse_if_large(400 * size, "this count", "Use a shorter row.")
    if (chances[0] * _MOST_ALTERNATING < chances[2]).any():
        return None
    stays, starts, ends, lasts = np.repeat(chances, lengths, axis=1)
    fade, stride = stays - ends, {"overlapping": 1, "nonoverlapping": k}.get(count.convention)
    # By the place at which it starts, the weight of a run's first k marks.
    run = starts[: size - k + 1] * _products(lasts[1:], k - 1)
    # By its last place, from k on, that of the marks that make a further gain.
    onward = _products(lasts, stride or 1)[k - (stride or 1) :]
    is_closed = count.convention == "exact"

    def gains(unmarked: Any, carried: Any = None) -> Any:
        """At places k to n, from a weight of being unmarked at each place from 0."""
        found = unmarked[: len(run)] * run
        if stride:
            if carried is not None:
                found[stride:] += onward[stride:] * carried[:-stride]
            return _scan(onward, found, stride)
        return found * np.append(ends[k:], 1) if is_closed else found

    first = gains(np.append(LONG(1), _scan(fade, np.append(stays[0], ends[1:]))))
    # The count so far, over all rows and then over those that are unmarked there.
    gained = np.append(np.zeros(k + is_closed, LONG), first)[: size + 1]
    inflow = ends * _scan(np.ones(size, LONG), gained[:-1]) + gained[1:] * is_closed
    pairs = gains(np.append(LONG(0), _scan(fade, inflow)), first).sum()
    mean = first.sum()
    variance = 2 * pairs + mean - mean * mean
    # Rounding builds up only along components that are alike.
    allowed = _MOST_CANCELLED * (100 if size < 10 * len(set(chances[1].tolist())) else 1)
    is_sure = variance * allowed >= mean * mean + mean
    return (float(mean), float(variance)) if is_sure else None


def _products(factors: Any, k: int) -> Any:
    """Of each k neighbours: those up to the end of a block of k, times those after it."""
    if k < 2:
        return factors if k else np.ones(len(factors) + 1, LONG)
    blocks = np.append(factors, np.ones(2 * k - len(factors) % k, LONG)).reshape(-1, k)
    found = blocks[:-1, ::-1].cumprod(1)[:, ::-1]
    found[:, 1:] *= blocks[1:, :-1].cumprod(1)
    return found.ravel()[: len(factors) - k + 1]


def _scan(factors: Any, inflow: Any, stride: int = 1) -> Any:
    """x[i] = factors[i]·x[i - stride] + inflow[i], by blocks that start from 0."""
    steps = math.isqrt(len(inflow) // stride) + 1
    padding = np.zeros(-len(inflow) % (steps * stride), LONG)
    factors, found = (
        np.append(each, padding).reshape(-1, steps, stride) for each in (factors, inflow)
    )
    for step in range(1, steps):
        found[:, step] += factors[:, step] * found[:, step - 1]
    kept = factors.cumprod(1)
    for block in range(1, len(found)):
        found[block] += kept[block] * found[block - 1, -1]
    return found.ravel()[: len(inflow)]


def of_mixture(row: CountedRow, steady: Callable[[list[CountedRow]], Iterable[Any]]) -> Moments:
    """For one mixture. `steady` gives the mean and variance of each of some rows."""
    known: dict[Any, list[Any]] = {}

    def averaged(share: Callable[[Any, Any], Any]) -> float:
        def laws(rows: list[tuple[Source, ...]]) -> Any:
            if (key := (rows[0], rows[-1])) not in known:
                known[key] = list(steady([replace(row, sources=sources) for sources in rows]))
            return [(abs(float(share(*each))), 1) for each in known[key]]

        return float(mixing.mixed(laws, row.sources, slice(1))[0])

    size = row.size
    mean = averaged(lambda own, _: own / size) * size
    return mean, averaged(lambda own, spread: (spread + (own - mean) ** 2) / size**2) * size**2
