"""The stages of a wait in floats, when one of its sources is a beta mixture."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from exactrel.engines.counts import mixing
from exactrel.engines.counts.smooth import octaves, smooth_list
from exactrel.systems.sources import Source

Sampled = Callable[[list[tuple[Source, ...]], Any], Any]
"""As `FloatCourse.sampled`, from each row's sources."""


def at_stages(sampled: Sampled, sources: Sequence[Source], outcomes: Any, stages: Any) -> Any:
    """The chance of those outcomes at each of the rising stages."""

    def laws(rows: list[tuple[Source, ...]]) -> Any:
        found = sampled(rows, stages)
        # The chances to stop between them make a law, which shows a peak that the points miss.
        between = -np.diff(found[..., 2], prepend=1, append=0)
        return np.hstack([found @ outcomes[:, 0], np.maximum(between, 0)])

    return np.minimum(mixing.mixed(laws, sources, slice(len(stages)))[: len(stages)], 1)


def listed(
    sampled: Sampled, sources: Sequence[Source], outcomes: Any, lengths: Sequence[int], states: int
) -> Any:
    """Once a segment has had time to visit every state, its chances change smoothly."""
    cuts = [1]
    for start, stop in pairwise(accumulate(lengths, initial=1)):
        smooth = min(start + 2 * states, stop)
        cuts += [*range(start, smooth, 64), *octaves(smooth, stop, start)]

    def chances(stages: Any) -> Any:
        return at_stages(sampled, sources, outcomes, stages)

    return smooth_list(chances, cuts)
