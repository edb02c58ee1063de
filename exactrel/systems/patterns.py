"""The built-in patterns, each as a definition and, separately, as an automaton."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import accumulate

from exactrel.arithmetic.probabilities import as_list
from exactrel.arithmetic.reading import read_integer, read_number, read_positive
from exactrel.formats.models.gates import Circuit, Gate
from exactrel.support.errors import InputError
from exactrel.systems.automata import FOUND, Automaton, ring_of_stretches
from exactrel.systems.pattern import MAX_EVENTS, Pattern, StatePattern, Unturning, View, register
from exactrel.systems.states import (
    ALWAYS,
    NEVER,
    Marks,
    Row,
    States,
    all_of,
    any_of,
    at_least,
    runs_in_order,
    stretches,
)

_FEW_CUTS = 10
_MOST_SUMS = 30_000_000


@register("consecutive")
@dataclass(frozen=True, repr=False)
class Consecutive(Pattern):
    """At least `k` marked components in a row."""

    k: int
    is_monotone = is_symmetric = is_minimal = True
    thresholds = ("k",)

    def occurs_in(self, marks: Marks) -> States:
        return any_of(all_of(stretch) for stretch in stretches(self.k, marks))

    def automaton(self) -> Automaton:
        def step(run: int, marked: bool) -> Hashable:
            run = run + 1 if marked else 0
            return FOUND if run == self.k else run

        return Automaton(0, step)

    def sure_run(self) -> int:
        return self.k

    def known_states(self) -> int:
        return self.k

    def reach(self) -> int:
        return self.k


@register("total")
@dataclass(frozen=True, repr=False)
class Total(Unturning):
    """At least `k` marked components in all."""

    k: int
    is_monotone = is_symmetric = is_minimal = True
    thresholds = ("k",)

    def occurs_in(self, marks: Marks) -> States:
        return at_least(self.k, marks)

    def automaton(self) -> Automaton:
        return Automaton(
            0, lambda seen, marked: FOUND if seen + marked == self.k else seen + marked
        )

    def known_states(self) -> int:
        return self.k

    def circuit(self, size: int, circular: bool) -> Circuit:
        return Circuit(size, (Gate("atleast", tuple(range(size)), self.k),))


@register("m_consecutive")
@dataclass(frozen=True, repr=False)
class MConsecutive(Pattern):
    """At least `m` non-overlapping runs of `k`. A run of 2k counts twice."""

    m: int
    k: int
    is_monotone = is_symmetric = is_minimal = True
    thresholds = ("m", "k")

    def occurs_in(self, marks: Marks) -> States:
        if self.m > len(marks):
            return NEVER
        return runs_in_order([self.k] * self.m, marks)

    def automaton(self) -> Automaton:
        def step(state: tuple[int, int], marked: bool) -> Hashable:
            runs, run = state[0], state[1] + 1 if marked else 0
            if run == self.k:
                runs, run = runs + 1, 0
            return FOUND if runs == self.m else (runs, run)

        return Automaton((0, 0), step)

    def sure_run(self) -> int:
        return self.m * self.k

    def known_states(self) -> int:
        return self.m * self.k


@register("two_runs")
@dataclass(frozen=True, repr=False)
class TwoRuns(Pattern):
    """Non-overlapping runs of `k1` and `k2`, in either order. One run of k1 + k2 counts."""

    k1: int
    k2: int
    is_monotone = is_symmetric = True

    def occurs_in(self, marks: Marks) -> States:
        return runs_in_order([self.k1, self.k2], marks) | runs_in_order([self.k2, self.k1], marks)

    def automaton(self) -> Automaton:
        short, long = sorted((self.k1, self.k2))

        def step(state: tuple[int, int], marked: bool) -> Hashable:
            needed, run = state
            if marked:
                return FOUND if run + 1 == needed else (needed, run + 1)
            if run >= long:
                return short, 0
            return min(needed, long) if run >= short else needed, 0

        return Automaton((short + long, 0), step)

    def sure_run(self) -> int:
        return self.k1 + self.k2


@register("window")
@dataclass(frozen=True, repr=False)
class Window(Pattern):
    """At least `r` marked among some `k` in a row. A line shorter than k is one window."""

    r: int
    k: int
    is_monotone = is_symmetric = is_minimal = True
    thresholds = ("r",)

    def occurs_in(self, marks: Marks) -> States:
        windows = stretches(self.k, marks) or [marks]
        return any_of(at_least(self.r, window) for window in windows)

    def automaton(self) -> Automaton:
        r, k = self.r, self.k

        def step(ages: tuple[int, ...], marked: bool) -> Hashable:
            older = [age + 1 for age in ages]
            if marked:
                older.insert(0, 0)
            # The i-th newest mark matters only while r - i more can still join its window.
            while older and older[-1] + r - len(older) >= k:
                older.pop()
            return FOUND if len(older) == r else tuple(older)

        return Automaton((), step)

    def ring_automaton(self) -> Automaton:
        return ring_of_stretches(self.automaton(), self.k)

    def known_states(self) -> int:
        """Far past any limit, it is too low."""
        return math.comb(self.k, max(min(self.r - 1, self.k - self.r + 1, 15), 0))

    def reach(self) -> int:
        return self.k


@register("first")
@dataclass(frozen=True, repr=False)
class First(Unturning):
    """The first component is marked."""

    is_monotone = True

    def occurs_in(self, marks: Marks) -> States:
        return any_of(marks[:1])

    def automaton(self) -> Automaton:
        return Automaton("start", lambda at, marked: FOUND if marked and at == "start" else "past")


@register("last")
@dataclass(frozen=True, repr=False)
class Last(Unturning):
    """The last component is marked."""

    is_monotone = True

    def occurs_in(self, marks: Marks) -> States:
        return any_of(marks[-1:])

    def automaton(self) -> Automaton:
        return Automaton(False, lambda _, marked: marked, found_at_end=bool)


@register("cuts")
@dataclass(frozen=True, repr=False, init=False)
class Cuts(Unturning):
    """All components of one listed set are marked. Components are numbered from 1."""

    sets: tuple[tuple[int, ...], ...]
    is_monotone = True

    def __init__(self, *sets: Iterable[int]) -> None:
        listed = [as_list(each, "a cut") for each in sets]
        if not listed or not all(listed):
            raise InputError("cuts needs lists of components, none empty: cuts([1, 2], [3, 4]).")
        numbered = [{read_integer(c, "a component of a cut", 1) for c in cut} for cut in listed]
        object.__setattr__(self, "sets", tuple(tuple(sorted(cut)) for cut in numbered))

    def occurs_in(self, marks: Marks) -> States:
        inside = (cut for cut in self.sets if cut[-1] <= len(marks))
        return any_of(all_of(marks[component - 1] for component in cut) for cut in inside)

    def automaton(self) -> Automaton:
        opening: dict[int, list[tuple[int, ...]]] = {}
        for cut in self.sets:
            opening.setdefault(cut[0], []).append(cut)
        last = max(opening)

        def step(state: tuple[int, frozenset[tuple[int, ...]]], marked: bool) -> Hashable:
            """It holds what is left of the sets that are begun, and all marked so far."""
            position = state[0] + 1
            unread = frozenset(
                cut[1:] if cut[0] == position else cut
                for cut in (*state[1], *opening.get(position, ()))
                if marked or cut[0] != position
            )
            return FOUND if () in unread else (position if unread else min(position, last), unread)

        return Automaton((0, frozenset()), step)

    def least_length(self) -> int:
        return max(cut[-1] for cut in self.sets)

    def needs_diagram(self, size: int, circular: bool) -> bool:
        return len(self.sets) > _FEW_CUTS and size <= MAX_EVENTS

    def circuit(self, size: int, circular: bool) -> Circuit:
        cuts = [Gate("and", tuple(component - 1 for component in cut)) for cut in self.sets]
        return Circuit(size, (*cuts, Gate("or", tuple(range(size, size + len(cuts))))))

    def orders(self, size: int) -> list[list[int]]:
        return [list(range(size))]

    def arguments(self) -> Iterator[list[int]]:
        return (list(cut) for cut in self.sets)


@register("weighted")
@dataclass(frozen=True, repr=False, init=False)
class Weighted(Unturning):
    """The marked components' weights add up to `k` or more. There is one weight a component."""

    k: Fraction
    weights: tuple[Fraction, ...]
    is_monotone = True
    thresholds = ("k",)

    def __init__(self, k: object, weights: object) -> None:
        listed = [read_number(_typed(w), "a weight") for w in as_list(weights, "weights")]
        if not listed or min(listed) < 0:
            raise InputError("the weights must be a list of numbers, none below 0.")
        object.__setattr__(self, "k", read_positive(_typed(k), "k"))
        object.__setattr__(self, "weights", tuple(listed))

    def occurs_in(self, marks: Marks) -> States:
        @cache
        def reaches(needed: Fraction, count: int) -> States:
            """Whether the marked among the first `count` weigh that much."""
            if needed <= 0 or needed > sum(self.weights[:count]):
                return ALWAYS if needed <= 0 else NEVER
            with_last = marks[count - 1] & reaches(needed - self.weights[count - 1], count - 1)
            return with_last | reaches(needed, count - 1)

        return reaches(self.k, min(len(marks), len(self.weights)))

    def automaton(self) -> Automaton:
        least, weights = self.in_integers
        to_come = [*accumulate(reversed(weights), initial=0)][::-1]

        def step(state: tuple[int, int] | None, marked: bool) -> Hashable:
            if state is None:
                return None
            position, needed = state[0] + 1, state[1] - marked * weights[state[0]]
            return (
                FOUND
                if needed <= 0
                else (position, needed)
                if needed <= to_come[position]
                else None
            )

        return Automaton((0, least), step)

    @cached_property
    def in_integers(self) -> tuple[int, list[int]]:
        """The least whole k and weights that mean the same."""
        unit = math.lcm(*(each.denominator for each in self.weights))
        weights = [each.numerator * (unit // each.denominator) for each in self.weights]
        shared = math.gcd(*weights) or 1
        weights = [each // shared for each in weights]
        return min(math.ceil(self.k * unit / shared), sum(weights) + 1), weights

    def has_few_sums(self) -> bool:
        """Whether a table of every sum beats the automaton, which holds only those that occur."""
        least, weights = self.in_integers
        return least <= min(_MOST_SUMS, 100 * math.prod(c + 1 for c in Counter(weights).values()))

    def least_length(self) -> int:
        return len(self.weights)

    def only_length(self) -> int:
        return len(self.weights)


def _typed(number: object) -> object:
    """A float stands for the decimal that was typed, since a sum may meet k exactly."""
    return str(number) if isinstance(number, float) else number


@register("within")
@dataclass(frozen=True, repr=False)
class Within(StatePattern):
    """`pattern` occurs among components `start` to `end`, taken as a line of their own."""

    pattern: Pattern
    start: int
    end: int
    is_monotone = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.pattern, Pattern):
            raise InputError("the first argument must be a pattern: within(total(2), 1, 5).")
        size = self.end - self.start + 1
        if size < self.pattern.least_length() or self.pattern.only_length() not in (None, size):
            raise InputError(
                f"{self.pattern} does not fit in components {self.start} to {self.end}."
            )

    def found_in(self, row: Row, view: View) -> States:
        return self.pattern.found_in(row[self.start - 1 : self.end], view._replace(circular=False))

    def reader(self, view: View) -> Automaton:
        inner = self.pattern.reader(view._replace(circular=False))

        def step(state: tuple[int, Hashable], digit: int) -> Hashable:
            position, inside = state[0] + 1, state[1]
            if position > self.end:
                return state
            inside = inner.next(inside, digit) if position >= self.start else inside
            return FOUND if inside is FOUND else (position, inside)

        return Automaton((0, inner.start), step, lambda state: inner.accepts(state[1]))

    def least_length(self) -> int:
        return self.pattern.least_length() and self.start - 1 + self.pattern.least_length()

    def only_length(self) -> None:
        return None

    def check_length(self, size: int) -> None:
        self.pattern.check_length(self.end - self.start + 1)

    def names(self) -> None:
        return None


@dataclass(frozen=True, repr=False)
class Never(Unturning):
    """A rule that a table has turned off."""

    is_monotone = True

    def occurs_in(self, marks: Marks) -> States:
        return NEVER

    def automaton(self) -> Automaton:
        return Automaton(0, lambda state, marked: state)


@dataclass(frozen=True, repr=False)
class Always(Unturning):
    """A rule whose threshold a table has set to 0."""

    is_monotone = True

    def occurs_in(self, marks: Marks) -> States:
        return ALWAYS

    def automaton(self) -> Automaton:
        return Automaton(FOUND, lambda state, marked: state)


consecutive = Consecutive
total = Total
m_consecutive = MConsecutive
two_runs = TwoRuns
window = Window
first = First
last = Last
cuts = Cuts
within = Within
weighted = Weighted
