"""The law of a count that has a tally, in floats, by the quickest method for its row."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from exactrel.engines.cost import Plan, cheapest, refuse_if_slow
from exactrel.engines.counts import binomials, chains, mixing, renewal
from exactrel.engines.counts.bands import Band, BandWalk, product, product_seconds, tidied
from exactrel.engines.counts.chains import ONE
from exactrel.engines.counts.run_sums import RunSums
from exactrel.engines.counts.saddle import Saddle
from exactrel.engines.counts.tallies import CountedRow, Paths
from exactrel.engines.products import balanced_product
from exactrel.engines.rows import stretches_of
from exactrel.systems.counts import Marked, Runs, Zero
from exactrel.systems.sources import BetaMixture, Independent, Source

ADVICE = "Use a shorter row, a smaller parameter, or a lower horizon."

_BRIEF_SECONDS = 1e-3
_FEW_SEGMENTS = 100
_BATCH = 64
_MOST_CHAINED = 200
_MOST_BRIEF_STATES = 100
_SHORT_RUN = 6
_LONG_RUN = 500
_USUAL_VALUES = 700
_NARROW_BAND = 30
_WIDE_BAND = 200
_LEAST_ROUGH = 1e-13
_BELOW_FLOATS = -760


class FloatLaw:
    """`weights` are in the unit ONE, from `low` on. That of the cap takes in all higher values."""

    def __init__(self, low: int, weights: Any) -> None:
        self._low, self._weights = low, weights

    def pmfs(self, start: int, stop: int) -> Any:
        return self._padded(self._weights, start, stop, 0.0)

    def tails(self, start: int, stop: int) -> Any:
        if stop == start + 1 and start + 3 > self._low + len(self._weights):
            return self.around(start)[2:].clip(max=1)
        return self._padded(self._sums, start + 1, stop + 1, 1.0)

    def around(self, x: int) -> Any:
        """The chances of less, of just that, and of more."""
        less = self._weights[: max(x - self._low, 0)].sum() / ONE
        return np.array(
            [less, *self.pmfs(x, x + 1), self._weights[max(x + 1 - self._low, 0) :].sum() / ONE]
        )

    def plus(self, other: "FloatLaw", x: int) -> "FloatLaw":
        """The law of their sum, which is right just `around` x."""
        own, others = self.pmfs(0, x + 1)[::-1] * ONE, other.pmfs(0, x + 1)
        less = own[1:] @ binomials.sums_from_the_end(others[:x][::-1])[::-1]
        more = own @ other.tails(0, x + 1) + self.tails(x, x + 1)[0] * ONE
        return FloatLaw(x - 1, np.array([less, own @ others, more]))

    @cached_property
    def _sums(self) -> Any:
        return binomials.sums_from_the_end(self._weights)

    def _padded(self, values: Any, start: int, stop: int, before: float) -> Any:
        found, skipped = np.zeros(stop - start), max(self._low - start, 0)
        known = values[max(start - self._low, 0) : max(stop - self._low, 0)]
        found[:skipped] = before
        found[skipped : skipped + len(known)] = np.minimum(known / ONE, 1)
        return found


def float_law(
    row: CountedRow, cap: int, only: int | None = None, is_rough: bool = False
) -> FloatLaw:
    """Below `cap`. With `only`, it need be right just at that value, which is cap - 1. If it
    `is_rough`, chances far below _LEAST_ROUGH need not be."""
    return _run(plan_for(row, cap, only, is_rough))


def plan_for(row: CountedRow, cap: int, only: int | None = None, is_rough: bool = False) -> Plan:
    """The row has at most one mixture, unless the count is of marks."""
    count, cap = row.counted.count, min(cap, row.size // row.spacing + 1)
    only = only if only == cap - 1 else None
    if isinstance(count, Zero):
        return Plan(0, lambda: FloatLaw(0, np.array([ONE])))
    if isinstance(count, Marked) and not row.remembers:
        if row.mixtures or len(row.lengths) <= _FEW_SEGMENTS:
            return _of_marks(row, cap, only)
        return Plan(
            2e-5 * len(row.lengths) + 2e-8 * row.size * len(row.lengths).bit_length(),
            partial(_of_many_marks, row, cap),
        )
    span = row.span
    if span * cap <= _MOST_BRIEF_STATES and not row.mixtures:
        by_chain = _by_chain(row, cap)
        if by_chain.seconds <= _BRIEF_SECONDS:
            return Plan(by_chain.seconds, lambda: by_chain.run([row.sources])[0])
    plans = []
    # A long sum is not worth an estimate, which costs as much as a small count does.
    is_summed = row.mixtures or span > _SHORT_RUN or only is not None
    if row.is_uniform and isinstance(count, Runs) and is_summed:
        sums = RunSums(row)
        plans.append(Plan(sums.seconds_for_head(cap), partial(_by_sums, sums, cap)))
        # Even to list a large tally would take longer.
        if plans[0].seconds < min(_BRIEF_SECONDS + 1e-5 * span, renewal.SECONDS * cap):
            return plans[0]
    if row.mixtures:
        return cheapest([*plans, _mixed(row, cap, only)])

    def by_tally() -> Plan:
        by_chain, by_bands = _by_chain(row, cap), _by_bands(row, cap, only, is_rough)
        others = [*plans, Plan(by_chain.seconds, lambda: by_chain.run([row.sources])[0])]
        if not only or len(row.lengths) >= _FEW_SEGMENTS:
            return cheapest([*others, by_bands])
        # The estimate for bands errs low, and the more so the wider they may grow.
        usual = min(cheapest(others).seconds, by_bands.seconds * (20 if cap > _WIDE_BAND else 4))
        return _by_saddle(Saddle(row, only), cheapest([*others, by_bands]), usual, is_rough)

    values = 1 if only is not None else min(cap, _USUAL_VALUES) + 2 * cap.bit_length()
    if (values > 1 and span <= _SHORT_RUN) or not (gaps := renewal.renewal_of(row)):
        return by_tally()

    def by_renewal() -> FloatLaw:
        try:
            low, chances = gaps.law(cap) if only is None else (only - 1, gaps.around(only))
        except renewal.UnsureError:
            return _run(by_tally())
        return FloatLaw(low, np.array(chances) * ONE)

    plan = Plan(renewal.SECONDS * values, by_renewal)
    if values == 1 or span >= _LONG_RUN:
        return cheapest([plan, *plans])
    other = by_tally()
    return plan if plan.seconds < other.seconds * (20 if cap > _WIDE_BAND else 1) else other


def _run(plan: Plan) -> FloatLaw:
    refuse_if_slow(plan.seconds, "this count", ADVICE)
    return plan.run()  # type: ignore[no-any-return]


def _by_saddle(saddle: Saddle, otherwise: Plan, usual: float, is_rough: bool) -> Plan:
    """Its search alone is often enough, since it may show that the chance is negligible."""
    searching, rest = saddle.seconds_to_search(), saddle.seconds_to_transform()
    negligible = math.log(_LEAST_ROUGH * 1e-17) if is_rough else _BELOW_FLOATS

    def run() -> FloatLaw:
        if found := saddle.around(negligible, may_transform=rest < usual):
            return FloatLaw(saddle.x - 1, np.array(found) * ONE)
        return _run(otherwise)

    is_useful = 2 * searching < usual
    return Plan(searching + min(rest, otherwise.seconds), run) if is_useful else otherwise


def _by_sums(sums: RunSums, cap: int) -> FloatLaw:
    return FloatLaw(0, np.array([float(each * ONE) for each in sums.close_head(cap)]))


def _of_marks(row: CountedRow, cap: int, only: int | None) -> Plan:
    urns = [row.urn(segment) for segment in range(len(row.lengths))]
    widths = [
        urn.draws if urn.growth else min(urn.draws, 999 + 40 * math.sqrt(urn.draws)) for urn in urns
    ]
    held = min(cap, max(widths) * math.sqrt(len(urns)))
    joined = sorted(widths)[: -2 if only else -1]
    joins = (product_seconds(held, min(width, cap), 1, 1) for width in joined)

    def run() -> FloatLaw:
        by_width = (urns[place] for place in np.argsort(widths))
        band, *others = (binomials.marks(urn, cap) for urn in by_width)
        last = others.pop() if only and others else None
        for other in others:
            band = tidied(product(tidied(band, cap), tidied(other, cap)), cap)
        law = FloatLaw(band.low, band.terms.ravel())
        return law.plus(FloatLaw(last.low, last.terms.ravel()), cap - 1) if last else law

    return Plan(sum(widths) * 1e-7 + sum(joins), run)


def _of_many_marks(row: CountedRow, cap: int) -> FloatLaw:
    """By a tree of products."""
    bands = [binomials.marks(row.urn(i), cap) for i, n in enumerate(row.lengths) if n > _BATCH]
    short = [each for each in zip(row.lengths, row.sources, strict=True) if each[0] <= _BATCH]
    bands += [BandWalk(row.paths().table, [0], cap, 1).run(short)] if short else []
    band = balanced_product(bands, lambda left, right: tidied(product(left, right), cap))
    return FloatLaw(band.low, band.terms.ravel())


def _by_bands(row: CountedRow, cap: int, only: int | None = None, is_rough: bool = False) -> Plan:
    paths = row.paths()

    def run() -> FloatLaw:
        if is_rough or (only is not None and cap > _WIDE_BAND):
            rough = _banded(row, cap, is_rough=True)
            if is_rough or rough.around(cap - 1)[1:].min() > _LEAST_ROUGH:
                return rough
        return _banded(row, cap, is_rough=False)

    return Plan(BandWalk(paths.table, list(paths.ends), cap, row.spacing).seconds(row.lengths), run)


def _banded(row: CountedRow, cap: int, is_rough: bool) -> FloatLaw:
    """Rough bands are a third as wide, and do for any chance above _LEAST_ROUGH."""
    paths, floor = row.paths(), is_rough * _LEAST_ROUGH * 1e-17 / row.size
    walk = BandWalk(paths.table, list(paths.ends), cap, row.spacing, floor)
    return _closed(row, paths, walk.run(stretches_of(row.lengths, row.sources)), cap)


def _by_chain(row: CountedRow, cap: int) -> "_Batch":
    """With a state for each node and count, which suits a few of each."""
    if row.span * cap >= _MOST_CHAINED or len(row.lengths) >= _FEW_SEGMENTS:
        return _Batch(math.inf, list)  # type: ignore[arg-type]
    paths = row.paths()
    nodes, starts = len(paths.table), list(paths.ends)
    size = nodes * (cap + 1)

    def run(rows: list[tuple[Source, ...]]) -> list[FloatLaw]:
        walk, counts = BandWalk(paths.table, [], cap, 1), np.arange(cap + 1)
        vectors = np.zeros((len(starts), size))
        vectors[range(len(starts)), starts] = ONE
        for alike in zip(*(stretches_of(row.lengths, each) for each in rows), strict=True):
            matrices = np.zeros((len(rows), cap + 1, nodes, cap + 1, nodes))
            for gain, step in enumerate(walk.by_gain([s for _, s in alike]).swapaxes(0, 1)):
                matrices[:, counts, :, np.minimum(counts + gain, cap)] += step
            vectors = chains.advanced(vectors, matrices.reshape(-1, size, size), alike[0][0])
        terms = vectors.reshape(len(rows), -1, cap + 1, nodes)
        if not row.counted.circular:
            closed = np.minimum(counts[:, None] + list(paths.ends[0].values()), cap).ravel()
            return [FloatLaw(0, np.bincount(closed, each.ravel())) for each in terms]
        return [
            _closed(replace(row, sources=sources), paths, Band(0, each.swapaxes(0, 1)), cap)
            for sources, each in zip(rows, terms, strict=True)
        ]

    return _Batch(sum(3e-5 + chains.seconds_to_advance(size, n) for n in row.lengths), run)


class _Batch(NamedTuple):
    """A plan for several rows of sources, with its time for each."""

    seconds: float
    run: Callable[[list[tuple[Source, ...]]], list[FloatLaw]]


def _closed(row: CountedRow, paths: Paths, band: Band, cap: int) -> FloatLaw:
    parts = [
        (value, np.array([times * float(row.all_marked() * ONE)]))
        for value, times in paths.corrections
        if value or times > 0
    ]
    for place, (start, ends) in enumerate(paths.ends.items()):
        for gain in set(ends.values()):
            nodes = [node for node, own in ends.items() if own == gain]
            weights = band.terms[:, place, nodes].sum(1)
            if start == paths.long_run and not band.low:
                # Left out and not subtracted, since it may be nearly all of that chance.
                weights[0] = 0
            parts.append((band.low + gain, weights))
    parts = [(min(first, cap), weights) for first, weights in parts if weights.any()]
    low, high = min(first for first, _ in parts), max(first + len(w) for first, w in parts)
    found = np.zeros(high - low)
    for first, weights in parts:
        found[first - low : first - low + len(weights)] += weights
    found[cap - low : cap - low + 1] = found[cap - low :].sum()
    return FloatLaw(low, np.maximum(found[: cap - low + 1], 0))


def _mixed(row: CountedRow, cap: int, only: int | None) -> Plan:
    def laws(is_rough: bool, rows: list[tuple[Source, ...]]) -> Any:
        if by_chain.seconds <= 2 * each:
            found = by_chain.run(rows)
        else:
            found = [float_law(replace(row, sources=s), cap, only, is_rough) for s in rows]
        return [law.pmfs(0, cap + 1) if only is None else law.around(only) for law in found]

    def run() -> FloatLaw:
        low, wanted = (0, slice(None)) if only is None else (only - 1, slice(1, None))
        if cap > (_WIDE_BAND if only is None else _NARROW_BAND) and row.counted.count != Marked():
            found = mixing.mixed(partial(laws, True), row.sources, wanted, _LEAST_ROUGH)
            # Some values of a whole law cannot occur. A tail that fades has small ones before.
            checked = found[found > 0] if only is None else found[wanted]
            if checked.min() > _LEAST_ROUGH and np.count_nonzero(found) > len(found) / 10:
                return FloatLaw(low, found * ONE)
        return FloatLaw(low, mixing.mixed(partial(laws, False), row.sources, wanted) * ONE)

    usual = (
        Independent((s.a / (s.a + s.b), s.b / (s.a + s.b))) if isinstance(s, BetaMixture) else s
        for s in row.sources
    )
    by_chain = _by_chain(row, cap)
    each = plan_for(replace(row, sources=tuple(usual)), cap, only).seconds
    return Plan(each * mixing.points_for(cap if only is None else 3), run)
