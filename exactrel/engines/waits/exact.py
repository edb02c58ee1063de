"""The chance of stopping at each stage, in integers, so that only the answers are reduced."""

import math
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import count

from flint import fmpz

from exactrel.arithmetic.rational import from_lowest_terms
from exactrel.engines.machine import DROPPED
from exactrel.engines.rows import Stretch, Table, in_integers, letters_of
from exactrel.support.progress import track

_LONG_BITS = 1500

Stops = Iterator[tuple[int, int]]
"""For each stage, its weight and the factor that the denominator gains. They are Python's integers,
since to convert each answer from FLINT's would cost more than the steps do."""


def listed(stops: Stops, horizon: int, base: int, are_tails: bool) -> list[Fraction]:
    """Every prime of the denominators divides `base`."""
    found, running, whole, spare = [], 1, 1, base**6
    # A factor that has cancelled mostly cancels at the next stage too, so it is kept apart.
    cancelled = 1
    for _, (weight, unit) in zip(track(range(horizon), "stages", horizon), stops, strict=False):
        whole *= unit
        if are_tails:
            running = weight = running * unit - weight
        if not weight:
            found.append(Fraction(0))
            continue
        top, left = divmod(weight, cancelled)
        if left:
            lost = cancelled // math.gcd(cancelled, left)
            cancelled //= lost
            top, whole = top * lost + left // cancelled, whole * lost
        power = spare
        while (shared := math.gcd(power, top, whole)) != 1:
            top, whole, cancelled = top // shared, whole // shared, cancelled * shared
            if math.gcd(base, power // shared) == base:
                break
            power = shared * shared
        found.append(from_lowest_terms(top, whole))
    return found


def by_chain(table: Table, stopped: Collection[int], stretches: Sequence[Stretch]) -> Stops:
    """`stopped` are the nodes at which it has just done so."""
    vector = [1] + [0] * (len(table) - 1)
    is_stopped = [node in stopped for node in range(len(table))]
    for length, source in stretches:
        moves, chances = letters_of(table, source)
        whole, unit = in_integers(chances)
        # Most nodes have one way in, and so need no sum. Those who stop are summed first.
        firsts, others, stops, scale = [(0, 0)] * len(table), [], [], int(unit)
        for move, weight in zip(moves, map(int, whole), strict=True):
            stops.append(
                ([n for n, to in enumerate(move) if to != DROPPED and is_stopped[to]], weight)
            )
            for node, target in enumerate(move):
                if target == DROPPED or is_stopped[target]:
                    continue
                if firsts[target][1]:
                    others.append((target, node, weight))
                else:
                    firsts[target] = node, weight
        for _ in range(length):
            at = vector.__getitem__
            yield sum([sum(map(at, nodes)) * weight for nodes, weight in stops if nodes]), scale
            vector = [at(node) if weight == 1 else at(node) * weight for node, weight in firsts]
            for target, node, weight in others:
                vector[target] += at(node) if weight == 1 else at(node) * weight


def of_total(k: int, plain: int, marked: int) -> Stops:
    """The negative binomial law."""
    weight = 0
    for stage in count(1):
        if stage >= k:
            weight = marked**k if stage == k else weight * (plain * (stage - 1)) // (stage - k)
        yield weight, plain + marked


def of_run(k: int, plain: int, marked: int) -> Stops:
    """A first run follows an unmarked trial, which follows trials with no run."""
    recent, unit = deque([1], k + 1), plain + marked
    run = 0
    after: int | fmpz = 0
    for stage in count(1):
        if stage == k:
            run = marked**k
            # Two long numbers are worth converting.
            after = fmpz(run * plain) if run.bit_length() > _LONG_BITS else run * plain
        weight = run if stage <= k else int(after * recent[0])
        recent.append(recent[-1] * unit - weight)
        yield weight, unit
