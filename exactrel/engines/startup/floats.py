"""Walks a test in floats, with all failure totals at once. Nothing is subtracted.

No state is kept for runs: those that are open are a sliding sum of the rows that began one.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any

import numpy as np
from flint import arb

from exactrel.arithmetic.enclosure import precision
from exactrel.engines.counts.bands import in_extended
from exactrel.engines.counts.chains import ONE
from exactrel.engines.counts.urn import Urn
from exactrel.engines.floats.extended import LONG
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.rows import stretches_of
from exactrel.engines.startup.stages import ADVICE, last_stage
from exactrel.engines.waits.laws import of_total
from exactrel.support.progress import track
from exactrel.systems.plan import Plan
from exactrel.systems.sources import BetaMixture, Markov, Source

_LOST = ONE * 1e-170 * 1e-170
_NEGLIGIBLE = 1e-18
_ENDLESS = 1 << 62


class _OpenRuns:
    """The rows in a run that is still shorter than k. Each stage of it adds `shift` failures.

    The older part of the sum is kept by suffixes, which are made afresh every k - 1 stages.
    """

    def __init__(self, k: int | None, width: int, shift: int) -> None:
        self._k, self._width, self._shift = k, width + shift, shift
        self._held = k - 1 if k else 0
        room = self._width + 2 * self._held * shift
        refuse_if_large(80 * self._held * room, "this start-up test", ADVICE)
        self._new, self._old, self._suffixes = np.zeros((3, self._held + 1, room), LONG)
        self._factors, self._sum = np.ones(self._held + 1, LONG), np.zeros(room, LONG)
        self._step, self._scale = 0, LONG(1)

    def advanced(self, begun: Any, before: Any, factor: Any) -> tuple[Any, Any]:
        """The rows in an open run, and those that complete one. `before` were in one, and go on
        with the chance `factor`."""
        if self._k is None:
            begun[self._shift :] += before * factor
            return begun, begun[:0]
        if self._k == 1:
            return np.zeros_like(begun), begun
        if self._step == self._held:
            self._renew()
        step, self._step = self._step, self._step + 1
        first = (self._held - self._step) * self._shift
        place = slice(first, first + self._width)
        self._new[step, place], self._factors[step] = begun, factor
        self._scale *= factor
        self._sum *= factor
        self._sum[place] += begun
        still_open = self._sum[place] + self._suffixes[step + 1, place] * self._scale
        return still_open, self._old[step, place] * self._scale

    def _renew(self) -> None:
        moved, since = self._held * self._shift, self._factors[:0:-1].cumprod()[::-1]
        self._old[:-1, moved:] = self._new[:-1, : len(self._sum) - moved] * since[:, None]
        self._suffixes = self._old[::-1].cumsum(0)[::-1]
        self._sum[:], self._step, self._scale = 0, 0, LONG(1)


class FloatWalk:
    """For steady sources of two states. With several units they must be independent.

    A lone mixture will do too. The walk then counts rows, as those with the same total are equally
    likely.

    It goes up to the horizon, or with none until the test has almost surely stopped.
    """

    def __init__(
        self, plan: Plan, lengths: Sequence[int], sources: Sequence[Source], horizon: int | None
    ) -> None:
        # The smaller total is the one to keep track of, so it is taken for the failures.
        self._is_mirrored = (plan.ks or _ENDLESS) < (plan.kf or _ENDLESS)
        if self._is_mirrored:
            tie: Any = "accept" if plan.tie == "reject" else "reject"
            plan = Plan(plan.kf, plan.kcf, plan.ks, plan.kcs, plan.units, tie)
        self._horizon, self._stretches = horizon, stretches_of([*lengths, _ENDLESS], sources)
        self._most = min(horizon or _ENDLESS, last_stage(plan) or _ENDLESS)
        self._mixture = sources[0] if isinstance(sources[0], BetaMixture) else None
        if (
            plan.kf
            and not self._mixture
            and (least := min(float(q) for _, q in self._rows(sources[-1])))
        ):
            # The chance to outlast this underflows.
            enough = (plan.kf + 40 * plan.kf**0.5 + 800) / (least * plan.units)
            self._most = int(min(self._most, sum(lengths) + 2 + enough))
        self._plan = plan = _within(plan, self._most, bool(self._mixture))
        is_plain = len(self._stretches) == plan.units == 1 and not (plan.kcs or plan.kcf)
        self._is_binomial = is_plain and bool(plan.ks) and all(self._rows(sources[-1])[0])

    def seconds(self) -> float:
        plan, stages = self._plan, self._most if self._most < _ENDLESS else math.inf
        if self._is_binomial:
            return 1e-3 + 2e-7 * stages
        if self._mixture:
            failures = min(plan.kf or stages, stages / 2)
            rows = failures * (1 + math.log(stages / failures)) if plan.kf else math.inf
            if not rows < np.log(np.finfo(LONG).max / ONE) - 100:
                return math.inf
        mixing = plan.units * (plan.units > 1) * 3e-9
        return 5e-4 + stages * (2.5e-5 + (plan.kf or 1) * (8e-8 + mixing))

    def stages(self) -> Any:
        """For each stage the chances to accept there, to reject there, and to be running."""
        assert self._horizon
        found = np.zeros((self._horizon, 3))
        known = self._binomial()[: self._most] if self._is_binomial else self._walked() / ONE
        found[: len(known)] = np.minimum(known, 1)
        return found[:, [1, 0, 2]] if self._is_mirrored else found

    def summary(self) -> list[float]:
        """The chances to accept and reject, the mean and the variance."""
        found = self._binomial() if self._is_binomial else self._walked()
        stops, sides = found[:, :2].sum(1), [found[:, side].sum() for side in (0, 1)]
        likeliest, whole = int(stops.argmax()), sum(sides)
        away = np.arange(len(stops), dtype=LONG) - likeliest
        shift = (stops * away).sum() / whole
        moments = likeliest + 1 + shift, (stops * (away - shift) ** 2).sum() / whole
        sides = [side / whole for side in sides][:: -1 if self._is_mirrored else 1]
        return [float(each) for each in (*sides, *moments)]

    def _rows(self, source: Any) -> list[tuple[Any, Any]]:
        """The chances of success and failure, after a success and after a failure."""
        if self._mixture:
            return [(1, 1)] * 2
        rows = source.rows if isinstance(source, Markov) else [source.chances] * 2
        return [
            (q, p) if self._is_mirrored else (p, q) for p, q in rows[:: 1 - 2 * self._is_mirrored]
        ]

    def _binomial(self) -> Any:
        """With just two totals, each side is a negative binomial law."""
        source, ks, kf = self._stretches[0][1], self._plan.ks, self._plan.kf
        assert ks
        assert kf
        with precision(192):
            found, other = (
                of_total(k, Urn(source, {side ^ self._is_mirrored}, 0, False), ks + kf - 1, 0)
                for side, k in enumerate((ks, kf))
            )
        found[:, 1] = other[:, 0]
        found[:, 2] += other[:, 2]
        return found

    def _walked(self) -> Any:
        """In the unit ONE. With no horizon it ends once the rest cannot show in a summary."""
        plan, most, horizon = self._plan, self._most, self._horizon
        refuse_if_large(300 * most, "this start-up test", ADVICE)
        sides = [side for side, has in enumerate((plan.ks or plan.kcs, plan.kf or plan.kcf)) if has]
        walk, parts, done = track(self._walk(), "stages", most), [], 0
        while True:
            more = min(32 + done // 8, most - done)
            parts.append(np.array(list(islice(walk, more)), LONG))
            done, running = done + more, parts[-1][-1, 2]
            if running <= _LOST or done == most:
                break
            if horizon is None:
                stops = np.concatenate(parts)[:, :2]
                second = np.partition(stops.sum(1), -2)[-2]
                if running * most**2 < _NEGLIGIBLE * min(second, *stops.sum(0)[sides]):
                    break
        return np.concatenate(parts)

    def _walk(self) -> Iterator[tuple[Any, Any, Any]]:
        plan, units = self._plan, self._plan.units
        width, shift = plan.kf or 1, units if plan.kf else 0
        success_runs, failure_runs = (
            _OpenRuns(plan.kcs, width, 0),
            _OpenRuns(plan.kcf, width, shift),
        )
        # By failure total: the rows that end in all successes, in all failures, and in neither.
        succeeded, failed, mixed = np.zeros((3, width), LONG)
        mixed[0], stage, fewest = ONE, 0, 0
        weights = self._mixture and _row_chances(self._mixture, self._is_mirrored, width + 1)

        def chance(rows: Any, first: int = 0, stop: int | None = None) -> Any:
            part = rows[first:stop]
            return part @ each[first : first + len(part)] if weights else part.sum()

        for length, source in self._stretches:
            (p, q), (p_after_fail, q_after_fail) = (
                [in_extended(each) ** units for each in row] for row in self._rows(source)
            )
            mixes = _mixes(units, *self._rows(source)[0], shift)
            for _ in range(length):
                each: Any = next(weights) if weights else None
                stage, begun = stage + 1, np.zeros(width + shift, LONG)
                begun[shift:], others = (succeeded + mixed) * q, (failed + mixed) * p_after_fail
                mixed = np.convolve(succeeded + failed + mixed, mixes) if units > 1 else mixed * 0
                succeeded, success_run = success_runs.advanced(others, succeeded, p)
                failed, failure_run = failure_runs.advanced(begun, failed, q_after_fail)
                accept = chance(success_run, fewest)
                reject = chance(failure_run) + chance(failed, width)
                # A row with fewer failures than this has had ks successes.
                earlier, fewest = fewest, max(units * stage - (plan.ks or _ENDLESS) + 1, 0)
                accept += chance(succeeded, earlier, fewest)
                if units > 1:
                    edge = min(fewest, width) if plan.tie == "reject" else fewest
                    accept += mixed[:edge].sum()
                    reject += mixed[max(edge, width) :].sum()
                succeeded[:fewest] = mixed[:fewest] = 0
                failed, mixed = failed[:width], mixed[:width]
                yield accept, reject, chance(succeeded + failed + mixed)


def _row_chances(mixture: BetaMixture, is_mirrored: bool, width: int) -> Iterator[Any]:
    """After stage 1, 2, …, the chance of one given row with each number of failures."""
    a, b = map(in_extended, (mixture.a, mixture.b)[:: -1 if is_mirrored else 1])
    found, failures = np.eye(1, width, dtype=LONG)[0], np.arange(width)
    for done in count():
        found, before = found * ((a + (done - failures)) / (a + b + done)), found
        if done + 1 < width:
            found[done + 1] = before[done] * (b + done) / (a + b + done)
        yield found


def _within(plan: Plan, stages: int, keeps_totals: bool) -> Plan:
    """Without what decides nothing in that many stages. The smaller total is kf."""
    reach, kf = stages * plan.units, plan.kf or _ENDLESS
    has_totals = kf <= reach or keeps_totals
    totals = [k and min(k, reach + 1) if has_totals else None for k in (plan.ks, plan.kf)]
    kcs, kcf = (
        run if run and run <= stages and run * plan.units < (total or _ENDLESS) else None
        for run, total in zip((plan.kcs, plan.kcf), totals, strict=True)
    )
    return replace(plan, ks=totals[0], kf=totals[1], kcs=kcs, kcf=kcf)


def _mixes(units: int, p: Any, q: Any, shift: int) -> Any:
    """A stage's chance of each number of failures but none and all; or their sum."""
    with precision(128):
        terms = [math.comb(units, j) * arb(p) ** (units - j) * arb(q) ** j for j in range(1, units)]
    mixes = np.array([0, *(in_extended(term.mid().fmpq()) for term in terms)], LONG)
    return mixes if shift else mixes.sum(keepdims=True)
