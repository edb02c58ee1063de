"""A ring, from the machine of the line, for a pattern of runs or one that fits in a window."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.floats.chain import Chain
from exactrel.engines.floats.crossing import carried, chance_by_chain, seconds_alone
from exactrel.engines.floats.extended import LONG, Array
from exactrel.engines.floats.powers import ADVICE, FEW_NODES, is_doubtful
from exactrel.engines.floats.sweeping import EDGE_SECONDS, sweep
from exactrel.engines.memory import refuse_if_large
from exactrel.support.progress import track
from exactrel.systems.patterns import Consecutive
from exactrel.systems.system import System

_MOST_NODES = 4000
_MANY = 20
_SURE_COMPLEMENT = 0.7
"""A chance up to this leaves its complement all its digits."""
_SECONDS_AN_IMAGE = 2e-8
_LIKELY = 0.2
_MIXED = 4
_FORGOTTEN = 42
"""What is left out is e^-42 of the answer."""


def by_lines(
    line: Callable[[Array, Array, bool], Array],
    reach: int,
    lengths: Array,
    occurs: bool,
    forgets: float = 1,
) -> Array | None:
    """At each point, for a ring with a segment so long that its matrix has rank one. The ring is
    then a line from a further stretch of that segment round to its end, over that stretch alone.

    `line` takes lengths, the segment whose chances each has, and `occurs`. If the pattern occurs in
    two reaches with a chance c of at most 0.2, each reach shrinks the other ranks by 2c or more.
    At each step of that segment, a source `forgets` the one before with at least that chance.
    """
    longest, kept = lengths.argmax(keepdims=True), 0.0
    if forgets < 1:
        reach, kept = reach + math.ceil(_MIXED / max(forgets, 1e-30)), math.exp(-_MIXED)
    if lengths.max() < 4 * reach or lengths.sum() > 1 << 61:
        return None
    if (likely := float(line(np.array([2 * reach]), longest, True).max())) > _LIKELY:
        return None
    lead = reach * (3 + math.ceil(_FORGOTTEN / -math.log(2 * likely + kept + 1e-300)))
    if lead > lengths.max():
        return None
    segments = (longest + np.arange(len(lengths) + 1)) % len(lengths)
    unrolled, alone = np.append(lead, lengths[segments[1:]]), np.array([lead])
    early = line(alone, longest, True)
    is_rare = early < 0.5
    if occurs and is_rare.any():
        # The line has the stretch twice over, so at most half cancels.
        found = (line(unrolled, segments, True) - early) / np.maximum(1 - early, 0.5)
        # Unless a source with memory makes the line's start much the likeliest place.
        if np.any(is_rare & (found < early / 10)):
            return None
        if is_rare.all():
            return found
    avoided = line(unrolled, segments, False)
    if not occurs and np.any((avoided > 0) & (avoided < 1e-307)):
        return None
    avoided = avoided / (1 - early if is_rare.all() else line(alone, longest, False))
    if not occurs:
        return avoided
    return np.where(is_rare, found, 1 - avoided) if is_rare.any() else 1 - avoided


def by_line_chain(
    chain: Chain, system: System, lengths: Array, weights: Array, occurs: bool
) -> Array:
    """At each point; not a number at those that need the ring's own chain. That has about the
    square of the states, but takes all points and segments at once."""
    pattern, size, points = system.pattern, int(lengths.sum()), weights.shape[1]
    reach, values = pattern.reach() or 0, np.full(points, np.nan, LONG)
    each, is_small = weights.swapaxes(0, 1), len(chain) <= FEW_NODES
    is_even = len(lengths) == 1 or (len(lengths) == 2 and lengths[0] == 1)
    if (run := pattern.sure_run()) and is_even and not is_small and len(chain.moves) == 2:
        seconds = seconds_alone(len(chain), lengths, reach) + run * len(chain.ends) * EDGE_SECONDS
        refuse_if_slow(points * seconds, "this request", ADVICE)
        found = (ring_of_runs(chain, run, size, x, system.good, occurs, reach) for x in each)
        return np.array(list(track(found, "points", points)))
    if not (0 < reach <= size and 3 < len(chain) <= _MOST_NODES):
        return values
    if is_small and len(lengths) > _MANY and points == 1:
        return values
    # A long run can open a ring in too many ways for `ring_with`.
    is_opened = not (isinstance(pattern, Consecutive) or (is_small and points > _MANY))
    if not (occurs and is_opened) or points > _MANY:
        # A ring without the pattern returns just one of the nodes to itself.
        avoided = chance_by_chain(chain, lengths, weights, chain.works[0], reach, is_closed=True)
        values = np.where(avoided < _SURE_COMPLEMENT, 1 - avoided, np.nan) if occurs else avoided
    if is_opened and len(rest := np.flatnonzero(np.isnan(values))):
        seconds = seconds_alone(len(chain), lengths, reach) * (len(chain) / 10 + 1)
        refuse_if_slow((len(rest) - 1) * seconds, "this request", ADVICE)
        values[rest] = [
            ring_with(chain, reach, lengths, each[i]) for i in track(rest, "points", None)
        ]
    return values


def ring_of_runs(
    chain: Chain, run: int, size: int, weights: Array, good: bool, occurs: bool, reach: int
) -> Array:
    """For two states, and components that are alike after the first. `run` is the `sure_run`.

    After an opening of j marks and then none the line starts afresh, and those marks are read at
    its end. So every j has the same vector, at a different step.
    """
    marked, first, later = int(not good), weights[0], weights[-1]
    after_mark = later[chain.codes[:-2].reshape(2, -1)[:, chain.moves[marked, 0]]]
    marks = np.append(1, first[marked] * after_mark[marked] ** np.arange(run))
    openings = marks[:-1] * np.append(first[1 - marked], np.full(run - 1, after_mark[1 - marked]))
    # By node, how many more marks make the pattern occur.
    needed = np.where(np.arange(len(chain)) == chain.found, 0, run)
    for _ in range(run):
        needed = np.minimum(needed, needed[chain.moves[marked]] + 1)
    start = np.eye(1, len(chain), chain.moves[1 - marked, 0], LONG)
    for is_plain in (True, False):
        (vector,) = carried(chain, np.array([size - run]), later[None], start, reach, is_plain)
        steps = sweep(
            chain.starts, chain.ends, chain.codes, np.tile(later, (run - 1, 1)), vector.astype(LONG)
        )
        chance, left = marks[-1] * occurs, run
        for block in itertools.chain([vector[None]], steps):
            ends = np.arange(left - 1, left - 1 - len(block), -1)
            chance += openings[ends] @ block.sum(axis=1, where=(needed <= ends[:, None]) == occurs)
            left -= len(block)
        if not is_doubtful(chance, len(chain), size, not occurs):
            break
    return chance


def ring_with(chain: Chain, reach: int, lengths: Array, weights: Array) -> Array:
    """The chance that the pattern occurs, with nothing subtracted.

    The ring's opening is read from every node at once. Whether the pattern occurs across the join
    is then known for each node at which the rest of the row may end.
    """
    live, found, moves = len(chain) - 2, chain.found, chain.moves.astype(np.int32)
    codes = chain.codes[:-2].reshape(-1, live)
    opening = np.diff(np.minimum(lengths.cumsum(), reach - 1), prepend=0)
    images, chances = np.arange(live, dtype=np.int32)[None], np.ones(1, LONG)
    early = LONG(0)
    for done, own in enumerate(np.repeat(weights, opening, axis=0)):
        refuse_if_large(40 * images.size, "this ring", ADVICE)
        refuse_if_slow((reach - done) * images.size * _SECONDS_AN_IMAGE, "this ring", ADVICE)
        chances = (own[codes[:, images[:, 0]]] * chances).ravel()
        images = moves[:, images].reshape(-1, live)
        goes_on = images[:, 0] != found
        early += chances[~goes_on].sum()
        # Openings that act alike on every node are one.
        numbers: dict[bytes, int] = {}
        merged = [numbers.setdefault(row.tobytes(), len(numbers)) for row in images[goes_on]]
        images = np.frombuffer(b"".join(numbers), np.int32).reshape(-1, live)
        chances, apart = np.zeros(len(numbers), LONG), chances[goes_on]
        np.add.at(chances, merged, apart)
    for is_plain in (True, False):
        starts = np.eye(live, len(chain))
        ends = carried(chain, lengths - opening, weights, starts, reach, is_plain)[images[:, 0]]
        chance = early + chances @ (
            ends[:, :live].sum(axis=1, where=images == found) + ends[:, found]
        )
        if not is_doubtful(chance, reach, int(lengths.sum()), False):
            break
    return chance
