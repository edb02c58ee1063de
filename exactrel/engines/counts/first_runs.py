"""The chance of a run of k, for every k at once, along any sources that step.

The rows whose first such run ends here are those that had none and were unmarked k components ago,
times the run's weight. They are subtracted, so no state is kept for the run's length.
"""

import math
from typing import Any

import numpy as np

from exactrel.engines.counts.run_sums import product_seconds
from exactrel.engines.counts.tallies import CountedRow
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.rows import in_integers, numbers_in, stretches_of
from exactrel.support.progress import track
from exactrel.systems.sources import Independent, Markov, Source

Step = tuple[Any, Any, Any]
"""The matrices of an unmarked and of a marked component, and their denominator."""


def seconds_for(row: CountedRow, last: int) -> float:
    memory, each = row.states if row.remembers else 1, 4e-9
    if row.is_exact:
        each = product_seconds(_bits(row) / 2) * 1.5
    openings = 1 + last // 2 * row.counted.circular
    return openings * row.size * (3e-5 + last * memory**2 * each)


def _bits(row: CountedRow) -> float:
    units = (in_integers(numbers_in([source]))[1] for source in row.sources)
    return sum(n * math.log2(int(unit)) for n, unit in zip(row.lengths, units, strict=True))


def reached(row: CountedRow, last: int) -> tuple[list[Any], Any]:
    """P(the longest run is k or more) for k = 1 to `last`: integers over a denominator, or floats.

    In floats, one close to 1 has an error of that size.
    """
    is_exact = row.is_exact
    held = last**2 * row.states * (_bits(row) / 16 + 32 if is_exact else 8)
    refuse_if_large(held, "this count", "Use a shorter row.")
    steps: list[Step] = []
    for length, source in stretches_of(row.lengths, row.sources):
        steps += [step_of(row, source)] * length
    opening = np.zeros(len(steps[0][0]), steps[0][0].dtype)
    opening[0] = 1
    above = _walk(steps, opening, last, None)
    if row.counted.circular:
        for marks in track(range(1, min(last, row.size - 1)), "openings", last):
            opening = opening @ steps[marks - 1][1]
            above[marks:] += _walk(steps[marks + 1 :], opening @ steps[marks][0], last, marks)
    return above.tolist(), math.prod(unit for _, _, unit in steps)


def reached_in_lines(plain: Any, marked: Any, last: int) -> Any:
    """The same in floats, for lines of independent components. Each has a column throughout."""
    size, lines = plain.shape
    # A row's weight waits here, by k, for the component at which it would complete a run of k.
    due = np.empty((size + 1, last, lines))
    waiting, stride = due.reshape(-1, lines), last + 1
    waiting[last::stride][:last] = 1
    above, runs = np.zeros((last, lines)), np.ones((size, lines))
    for done in range(1, size + 1):
        live, later = min(done, last), waiting[(done + 1) * last :: stride][:last]
        np.multiply(1 - above[: len(later)], plain[done - 1], out=later)
        ending = runs[size - done : size - done + live]
        ending *= marked[done - 1]
        above[:live] += due[done, :live] * ending
    return above


def step_of(row: CountedRow, source: Source) -> Step:
    is_exact = row.is_exact
    memory = row.states if row.remembers else 1
    assert isinstance(source, Markov | Independent)
    rows = source.rows if isinstance(source, Markov) else [source.chances] * memory
    entries = [(before, *each) for before, row_ in enumerate(rows) for each in enumerate(row_)]
    chances: list[Any] = [chance for _, _, chance in entries]
    chances, unit = in_integers(chances) if is_exact else (list(map(float, chances)), 1)
    sides, marked = np.zeros((2, memory, memory), object if is_exact else float), row.marked
    for (before, state, _), chance in zip(entries, chances, strict=True):
        sides[int(state in marked), before, state % memory] += chance
    return sides[0], sides[1], unit


def _walk(steps: list[Step], start: Any, last: int, opening: int | None) -> Any:
    """For a line, its chances. After an `opening` run, those of closing a ring's only long run."""
    ks = np.arange(1 + (opening or 0), last + 1)
    places, memory = np.arange(len(ks)), len(start)
    free = np.tile(start, (len(ks), 1))
    # For each k, the last k weights of being unmarked with no such run yet.
    unmarked = np.zeros((len(ks), last, memory), start.dtype)
    unmarked[:, 0] = start
    # For each length, the weight of a run that ends here.
    runs = np.eye(memory, dtype=int).astype(start.dtype)[None]
    above = np.zeros(len(ks), start.dtype)
    walking = steps if opening else track(steps, "components", len(steps))
    for done, (plain, marked, unit) in enumerate(walking, 1):
        longer = runs[:last].reshape(-1, memory) @ marked
        runs = np.concatenate([runs[:1], longer.reshape(-1, memory, memory)])
        due = max(min(done, last) - (opening or 0), 0)
        # Past the due ones, no run has been long enough to tell them apart.
        live = min(due + 1, len(ks))
        if 0 < due < len(ks):
            free[due] = free[due - 1]
        slots = places, done % ks
        ending = (unmarked[places[:due], slots[1][:due], :, None] * runs[ks[:due]]).sum(1)
        after = free[:live] @ plain
        unmarked[places[:live], slots[1][:live]] = after
        unmarked[live:, done % last] = after[-1]
        free[:live] = after + free[:live] @ marked
        free[:due] -= ending
        if opening is None:
            above[:due] = above[:due] * unit + ending.sum(1)
    if opening is None:
        return above
    closing = ks[:, None] - 1 - np.arange(opening)
    fits = closing <= len(steps)
    weights = unmarked[places[:, None], (len(steps) - closing) % ks[:, None]]
    return ((weights * runs.sum(2)[closing * fits]).sum(2) * fits).sum(1)
