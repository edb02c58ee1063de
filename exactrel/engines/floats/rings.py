"""A ring, from the machine of the line, for a pattern that fits in a window."""

import math
from collections.abc import Callable

import numpy as np

from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.floats.chain import Chain
from exactrel.engines.floats.crossing import carried
from exactrel.engines.floats.extended import LONG, Array
from exactrel.engines.floats.powers import ADVICE, is_doubtful
from exactrel.engines.memory import refuse_if_large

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


def ring_without(chain: Chain, reach: int, lengths: Array, weights: Array) -> Array:
    """The chance that the pattern does not occur. `chain` is of the line, and the ring has
    `reach` components or more. Such a ring returns just one of the nodes to itself."""
    live = len(chain) - 2
    for is_plain in (True, False):
        ends = carried(chain, lengths, weights, np.eye(live, len(chain)), reach, is_plain)
        if not is_doubtful(chance := ends.trace(), live, int(lengths.sum()), True):
            break
    return chance


def ring_with(chain: Chain, reach: int, lengths: Array, weights: Array) -> Array:
    """The chance that it does, with nothing subtracted.

    The ring's opening is read from every node at once. Whether the pattern occurs across the join
    is then known for each node at which the rest of the row may end.
    """
    live, found = len(chain) - 2, len(chain) - 1 - chain.works[0]
    codes = chain.codes[:-2].reshape(-1, live)
    moves = np.full((len(codes), len(chain)), found, np.int32)
    moves[:, :live] = chain.ends[:-2].reshape(-1, live)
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
