"""When a race stops, in floats. Nothing is subtracted, so every chance keeps its digits.

A small chain goes by powers of its matrix. A wide one steps until the law of its running states
stops changing shape; from there on it stops with the same chance at every stage.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from exactrel.engines.cost import MAX_SECONDS, refuse_if_slow
from exactrel.engines.counts.bands import letter_chances, letter_table
from exactrel.engines.counts.chains import LOST, ONE, advanced, advanced_apart, squared, times
from exactrel.engines.machine import DROPPED
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.rows import Stretch, Table
from exactrel.support.progress import task
from exactrel.systems.plan import Outcome
from exactrel.systems.sources import Source

ADVICE = "Use fewer stages, or a smaller pattern."
MOST_SAMPLED_STATES = 250
EACH, STOPPING, RUNNING = np.eye(3), np.array([[1.0], [1], [0]]), np.array([[0.0], [0], [1]])

_CHUNK = 32
_ALIKE = 1e-12
_BELOW_FLOATS = arb((1, -1130))
_LEAST_HAZARD = 1e-140
"""Below this a variance may not fit a float."""
_SECONDS_TO_SETTLE = 10
_MOST_DENSE_STATES = 64
_FEW_MEETINGS = 30


class _Settled(NamedTuple):
    """The chances to accept and to reject at each stage of a race that is running."""

    accept: float
    reject: float
    log_running: float


class FloatCourse:
    """Each stage gives three chances: to accept there, to reject there, and to be running."""

    def __init__(self, table: Table, outcomes: Sequence[Outcome | None]) -> None:
        self._table = table
        is_running = np.array([outcome == "running" for outcome in outcomes])
        self._size = size = int(is_running.sum())
        self._running_nodes = np.flatnonzero(is_running).tolist()
        places = np.cumsum(is_running) - 1
        places[~is_running] = [size + (each == "reject") for each in outcomes if each != "running"]
        moves = np.array(table.moves, int).reshape(-1, len(table))
        self._letters, nodes = np.nonzero((moves != DROPPED) & is_running)
        self._nodes, self._targets = places[nodes], places[moves[self._letters, nodes]]

    def seconds(self, stretches: Sequence[Stretch]) -> float:
        """A long stretch is taken to settle."""
        step, lengths = self._step_seconds(), Counter(length for length, _ in stretches).items()
        return sum(
            m * min(min(n, 20 * self._size) * step, self._power_seconds(n)) for n, m in lengths
        )

    def is_tangled(self) -> bool:
        """Whether elimination would fill in: many paths meet, in a part that leads to itself."""
        from scipy.sparse.csgraph import connected_components

        links = self._sparse(np.ones(len(self._nodes)))[: self._size]
        parts = connected_components(links, connection="strong")[1]
        is_inside = parts == np.bincount(parts).argmax()
        meetings = np.count_nonzero((np.diff(links.indptr) > 1) & is_inside)
        return bool(meetings > _FEW_MEETINGS and 5 * is_inside.sum() > self._size)

    def stages(self, stretches: Sequence[Stretch], outcomes: Any = EACH) -> Any:
        """A row for every stage. `outcomes` has a column for each wanted sum of the three."""
        stages = sum(length for length, _ in stretches)
        refuse_if_large(100 * stages, "this request", ADVICE)
        with task("stages", stages) as self._progress:
            found = self._along(stretches, outcomes)
        joined = np.concatenate(found) if found[1:] else found[0]
        return np.minimum(joined, 1, out=joined)

    def last_stage(self, stretches: Sequence[Stretch]) -> Any:
        *earlier, (length, source) = [each for each in stretches if each[0]]
        with task("stages", sum(length for length, _ in stretches)) as self._progress:
            self._along([*earlier, (length - 1, source)], None)
            self._outcomes = EACH
            return np.minimum(self._cross(1, source)[0], 1)

    def sampled(self, rows: Sequence[Sequence[Stretch]], stages: Any) -> Any:
        """At those rising stages, for each of several rows that have the same lengths."""
        size = self._size
        if not 0 < size <= MOST_SAMPLED_STATES:
            each = (
                self.stages(r)[stages - 1] if stages[1:].size else [self.last_stage(r)]
                for r in rows
            )
            return np.array(list(each))
        vectors, found, behind = np.tile(np.eye(1, size + 1) * ONE, (len(rows), 1, 1)), [], 0
        for alike in zip(*rows, strict=True):
            steps = np.array([self._dense(self._weights(source)).T for _, source in alike])
            before = stages[(behind < stages) & (stages <= behind + alike[0][0])] - behind - 1
            reached = advanced_apart(vectors, _with_one_end(steps), np.append(before, alike[0][0]))
            found.append(reached[:, :-1, :size] @ steps)
            vectors, behind = reached[:, -1:], behind + alike[0][0]
        after = np.concatenate(found, 1) / ONE
        return np.minimum(np.dstack([after[..., size:], after[..., :size].sum(2)]), 1)

    def summary(self, head: Sequence[Stretch], last: Source) -> list[float] | None:
        """The chances to accept and reject, the mean and the variance; None unless it settles."""
        if not self.must_stop(last):
            return None
        found = self.stages(head)
        with task("stages") as self._progress:
            patience = int(_SECONDS_TO_SETTLE / self._step_seconds())
            more, settled = self._stepped(self._weights(last), patience)
        if settled is None or (hazard := settled.accept + settled.reject) < _LEAST_HAZARD:
            return None
        found = np.concatenate([found, more])
        stops, stages, left = (
            found[:, :2].sum(1),
            np.arange(1, len(found) + 1),
            float(self._running),
        )
        later = len(found) + 1 / hazard
        mean = (stops * stages).sum() + left * later
        spread = (later - mean) ** 2 + math.exp(settled.log_running) / hazard**2
        sides = [found[:, side].sum() + left * settled[side] / hazard for side in (0, 1)]
        variance = (stops * (stages - mean) ** 2).sum() + left * spread
        return [float(each) for each in (*(side / sum(sides) for side in sides), mean, variance)]

    def after(self, head: Sequence[Stretch]) -> tuple[dict[int, Any], Any, Any, Any, Any]:
        """As `stopping.Head`, in balls that add up to just 1, so that a variance may cancel."""
        found = self.stages(head)
        stops, last, left = found[:, :2].sum(1), len(found), self._running
        to_come = last - np.arange(1, last + 1)
        short = float((stops * to_come).sum())
        variance = float((stops * (to_come - short) ** 2).sum()) + float(left) * short**2
        mean = 1 + arb(float(found[:-1, 2].sum())) if 2 * short > last else last - arb(short)
        weights = {
            n: arb(w) for n, w in zip(self._running_nodes, self._vector.tolist(), strict=True) if w
        }
        whole = sum(weights.values())
        vector = {node: weight / whole * left.mid() for node, weight in weights.items()}
        accept, reject = (arb(float(found[:, side].sum())) for side in (0, 1))
        return vector, accept, reject, mean, variance + mean * mean

    def must_stop(self, source: Source) -> bool:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import breadth_first_order

        size, can = self._size, self._weights(source) > 0
        places = np.minimum(self._targets[can], size), self._nodes[can]
        backwards = csr_array((np.ones(can.sum()), places), (size + 1, size + 1))
        return len(breadth_first_order(backwards, size, return_predecessors=False)) > size

    def _start(self, outcomes: Any) -> None:
        # The law of the running states adds up to ONE, and a ball holds the chance of running.
        self._vector, self._running = np.zeros(self._size), arb(self._size > 0)
        self._vector[:1], self._outcomes = ONE, outcomes

    def _weights(self, source: Source) -> Any:
        return np.array(letter_chances(self._table, source))[self._letters]

    def _sparse(self, weights: Any) -> Any:
        """A column for each running state, and a row too for each way to stop."""
        from scipy.sparse import csr_array

        return csr_array((weights, (self._targets, self._nodes)), (self._size + 2, self._size))

    def _dense(self, weights: Any) -> Any:
        places, shape = self._targets * self._size + self._nodes, (self._size + 2, self._size)
        return np.bincount(places, weights, math.prod(shape)).reshape(shape)

    def _step_seconds(self) -> float:
        return 8e-6 + 2.5e-9 * len(self._nodes)

    def _power_seconds(self, length: int) -> float:
        return 1e-4 + length.bit_length() * (3e-5 + 8e-11 * self._size**3)

    def _along(self, stretches: Sequence[Stretch], outcomes: Any) -> list[Any]:
        """From the start. With no `outcomes` nothing is listed."""
        self._start(outcomes)
        found = []
        for is_short, group in groupby(stretches, lambda stretch: stretch[0] <= _CHUNK):
            alike = list(group)
            is_varied = is_short and len(alike) > _CHUNK
            found += self._varied(alike) if is_varied else [self._cross(*each) for each in alike]
        return found or [self._nothing(0)]

    def _nothing(self, length: int) -> Any:
        return np.zeros((0, 3) if self._outcomes is None else (length, self._outcomes.shape[1]))

    def _varied(self, stretches: Sequence[Stretch]) -> list[Any]:
        """For many short segments, which are not worth a matrix each."""
        lengths, sources = zip(*stretches, strict=True)
        chances = letter_table(self._table, sources).repeat(lengths, 0)
        size, nodes, targets, found = self._size, self._nodes, self._targets, list[Any]()
        for first in range(0, len(chances), _CHUNK):
            if not self._running > _BELOW_FLOATS:
                return [*found, self._nothing(len(chances) - first)]
            vector: Any = self._vector
            stops = []
            for weights in chances[first : first + _CHUNK, self._letters]:
                vector = np.bincount(targets, vector[nodes] * weights, size + 2)
                stops.append(vector[size:])
            found.append(self._absorbed(np.array(stops), vector[:size]))
        return found

    def _absorbed(self, stops: Any, vector: Any) -> Any:
        """The stages of a few steps, from what stopped at each and what is left."""
        found, sums = self._nothing(0), stops.sum(1)
        if self._outcomes is not None:
            running = np.cumsum(np.append(vector.sum(), sums[:0:-1]))[::-1]
            found = np.column_stack([stops, running]) @ self._outcomes
            found = found * float(self._running * ONE) / ONE**2
        self._rescale(vector, sums.sum())
        self._progress.done += len(stops)
        return found

    def _cross(self, length: int, source: Source) -> Any:
        if not (length and self._running > _BELOW_FLOATS):
            return self._nothing(length)
        weights, by_powers = self._weights(source), self._power_seconds(length)
        # Stepping in the hope that it settles may cost as much as the powers would.
        steps = int(min(by_powers, MAX_SECONDS / 5) / self._step_seconds())
        if length * self._step_seconds() < min(2 * by_powers, MAX_SECONDS):
            steps = length
        elif self._size <= _MOST_DENSE_STATES:
            steps = 0
        found, settled = self._stepped(weights, min(steps, length))
        if not (left := length - self._steps_taken):
            return found
        if settled:
            return np.concatenate([found, self._geometric(settled, left)])
        refuse_if_slow(min(by_powers, left * self._step_seconds()), "this request", ADVICE)
        refuse_if_large(40 * self._size**2, "this request", ADVICE)
        rest = self._powered(weights, left)
        return np.concatenate([found, rest]) if len(found) else rest

    def _stepped(self, weights: Any, most: int) -> tuple[Any, _Settled | None]:
        size, self._steps_taken = self._size, 0
        found, probe = [self._nothing(0)], None
        if most:
            matrix = self._dense(weights) if size <= _MOST_DENSE_STATES else self._sparse(weights)
        while self._steps_taken < most:
            stops = np.empty((min(_CHUNK, most - self._steps_taken), 2))
            vector = before = self._vector
            for row in stops:
                before, after = vector, matrix @ vector
                vector, row[:] = after[:size], after[size:]
                probe = probe if probe is None else (matrix @ probe)[:size]
            found.append(self._absorbed(stops, vector))
            self._steps_taken += len(stops)
            if not self._running > _BELOW_FLOATS:
                return np.concatenate(found), _Settled(1, 0, -math.inf)
            # A shape that stands still may only be drifting slowly: a disturbed copy must return.
            if probe is None and _are_alike(vector, before):
                probe = self._vector * (1 + np.sin(np.arange(size)) / 2)
            elif probe is not None:
                probe = _scaled(probe)
                if _are_alike(vector, probe) and _are_alike(vector, before):
                    after = matrix @ self._vector / ONE
                    hazard = after[size:].sum()
                    log = math.log1p(-hazard) if hazard < 0.5 else math.log(after[:size].sum())
                    return np.concatenate(found), _Settled(after[size], after[size + 1], log)
        return np.concatenate(found), None

    def _rescale(self, vector: Any, stopped: float) -> None:
        """Of what is kept and what has stopped, the smaller is the better known."""
        kept = float(vector.sum())
        self._running *= 1 - arb(float(stopped)) / ONE if stopped < kept else arb(kept) / ONE
        self._vector = _scaled(vector)
        self._vector[self._vector < LOST] = 0

    def _geometric(self, settled: _Settled, length: int) -> Any:
        found = self._nothing(length)
        if settled.log_running == -math.inf:
            return found
        if self._outcomes is not None:
            shares = np.array([*settled[:2], math.exp(settled.log_running)]) @ self._outcomes
            root = np.exp(np.arange(length) * (settled.log_running / 2))
            found = np.outer(float(self._running) * root * root, shares)
        self._running *= (arb(settled.log_running) * length).exp()
        self._progress.done += length
        return found

    def _powered(self, weights: Any, length: int) -> Any:
        """To list, the vectors at every so many stages meet the chances of each stage between."""
        size, step = self._size, self._dense(weights).T
        power = _with_one_end(step) * ONE
        starts = end = np.append(self._vector, 0)[None]
        self._progress.done += length
        if self._outcomes is None:
            end = advanced(end, power / ONE, length)
            self._rescale(end[0, :size], end[0, size])
            return self._nothing(0)
        onward, width = np.zeros((3, size + 1)), self._outcomes.shape[1]
        onward[:2, :size], onward[2, :size] = step[:, size:].T * ONE, power[:size, :size].sum(1)
        onward = self._outcomes.T @ onward
        for bit in range(length.bit_length()):
            if bit:
                power = squared(power)
            if length >> bit & 1:
                end = times(end, power)
            if 2 * bit < length.bit_length():
                onward = np.concatenate([onward, times(onward, power.T)])
            else:
                wanted = -(-width * length // len(onward)) - len(starts)
                starts = np.concatenate([starts, times(starts[:wanted], power)])
        starts = starts * float(self._running * ONE) / ONE
        # If no product then underflows, the few starts are scaled in place of the many stages.
        least = (each.min(initial=ONE, where=each > 0) / ONE for each in (starts, onward))
        if math.prod(least) > 1e-300:
            found = starts / ONE @ (onward.T / ONE)
        else:
            found = starts @ onward.T
            found *= ONE**-2
        self._rescale(end[0, :size], end[0, size])
        return found.reshape(-1, width)[:length]


def _with_one_end(steps: Any) -> Any:
    """Square matrices, whose last state stands for having stopped in either way."""
    size = steps.shape[-2]
    found = np.zeros((*steps.shape[:-2], size + 1, size + 1))
    found[..., :size, :] = steps[..., :-1]
    found[..., :size, size] += steps[..., -1]
    found[..., size, size] = 1
    return found


def _are_alike(first: Any, second: Any) -> bool:
    first, second = _scaled(first), _scaled(second)
    return bool(np.all(abs(first - second) <= _ALIKE * first + LOST / _ALIKE))


def _scaled(vector: Any) -> Any:
    """To add up to ONE."""
    return vector * ONE / (vector.sum() or ONE)
