"""The distribution of a count in a row: of runs, of marks, or of a word."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from exactrel.arithmetic.probabilities import read_lengths
from exactrel.arithmetic.reading import read_floor, read_whole
from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.engines import listing
from exactrel.engines.counting import Counting, reaching
from exactrel.engines.counts.tallies import numbered_tally
from exactrel.engines.machine import check_states, machine_for
from exactrel.engines.rows import remembers, table_of, total
from exactrel.measures.counted_numbers import CountedNumbers
from exactrel.measures.declaring import Order, declare, members_of, remade
from exactrel.measures.row import SECOND_METHOD_ROWS, from_sources, read_p, read_row
from exactrel.measures.setting import ENUMERATION, TRANSFER, setting
from exactrel.measures.spread import deviation, root_of_ball
from exactrel.support.errors import InputError
from exactrel.systems.chances import Chances
from exactrel.systems.counts import Count
from exactrel.systems.sources import Source
from exactrel.systems.system import Counted, read_counted

_SHORT_ROW = 16
# Past this x the whole distribution is quicker than one tail, unless the row is far longer.
_LARGEST_CAPPED = 20
_LONGEST_EXPANDED = 5000
_COMPONENTS_A_THRESHOLD = 50


@dataclass(frozen=True, repr=False)
class CountDistribution:
    """X is the count. Values are worked out on first use, and follow the kind of p."""

    _counted: Counted
    _lengths: tuple[int, ...]
    _chances: Chances

    @property
    def mean(self) -> Any:
        return self._moments[0]

    @property
    def variance(self) -> Any:
        return self._moments[1]

    @property
    def sd(self) -> Any:
        """For exact input an Enclosure, unless the variance is a perfect square."""
        return deviation(self._moments[1], self._moments[2], self._chances)

    @property
    def n(self) -> tuple[int, ...]:
        """The segment lengths."""
        return self._lengths

    def pmf(self, x: int) -> Any:
        """P(X = x)."""
        x = read_whole(x, "x")
        if self._quick and (found := self._quick.pmf(x)) is not None:
            return found
        if self._is_expanded(x):
            return self._table[x]
        return self._found(lambda counting: [counting.tail(x - 1) - counting.tail(x)])[0]

    def tail(self, x: int) -> Any:
        """P(X > x)."""
        x = read_floor(x, "x")
        if self._quick and (found := self._quick.tail(x)) is not None:
            return found
        if self._is_expanded(x):
            return self._table[len(self._table) // 2 + x]
        return self._found(lambda counting: [counting.tail(x)])[0]

    def pmfs(self) -> list[Any]:
        """P(X = x) for x = 0 to n, in one pass."""
        return self._listed(sum(self._lengths), are_tails=False)

    def tails(self) -> list[Any]:
        """P(X > x) for x = 0 to n, in one pass."""
        return self._listed(sum(self._lengths), are_tails=True)

    def pgf(self, s: object) -> Any:
        """E[s^X]."""
        is_chance = isinstance(s, int | float) and not isinstance(s, bool) and 0 <= s <= 1
        if is_chance and self._quick and (found := self._quick.generating(s)) is not None:  # type: ignore[arg-type]
            return found
        return self._found(lambda counting, at: [counting.generating(at)], (s, "s"))[0]

    def __repr__(self) -> str:
        return f"<CountDistribution of {self._counted.count}, n={list(self._lengths)}>"

    @cached_property
    def _quick(self) -> CountedNumbers | None:
        """A short row is left to the general method, which gives a float's last bit."""
        is_long = sum(self._lengths) > _SHORT_ROW and not setting().is_formula
        has_numbers = self._chances.kind in ("exact", "float", "array", "ball", "mpmath")
        if not (is_long and has_numbers):
            return None
        return CountedNumbers(self._counted, self._lengths, self._chances)

    def _listed(self, last: int, are_tails: bool) -> list[Any]:
        if self._quick and (found := self._quick.listed(last, are_tails)) is not None:
            return found
        return self._table[are_tails * len(self._table) // 2 :][: last + 1]

    @cached_property
    def _moments(self) -> list[Any]:
        if self._quick and (found := self._quick.moments()) is not None:
            return found

        def find(counting: Counting) -> list[Any]:
            mean, variance = counting.moments()
            return [mean, variance, root_of_ball(variance)]

        return self._found(find)

    @cached_property
    def _table(self) -> list[Any]:
        """The chances of 0 to n, and then their tails."""

        def find(counting: Counting) -> list[Any]:
            chances = counting.pmfs()
            chances += [0] * (sum(self._lengths) + 1 - len(chances))
            tails = [0]
            for chance in chances[:0:-1]:
                tails.append(tails[-1] + chance)
            return [*chances, *tails[::-1]]

        size = sum(self._lengths)
        setting().charge(size**2 / 8 * (1 if self._chances.is_steady else 1 + size / 10))
        return self._found(find)

    def _up_to(self, horizon: int) -> tuple[list[Any], list[Any]]:
        """P(X = x) and P(X > x) from 0. The dearest go first, so that a refusal does."""
        last = min(horizon, sum(self._lengths))
        if (self._quick and self._quick.can_list) or self._is_expanded(last, times=last):
            return self._listed(last, are_tails=False), self._listed(last, are_tails=True)
        pairs = [(self.pmf(x), self.tail(x)) for x in range(last, -1, -1)][::-1]
        return [pmf for pmf, _ in pairs], [tail for _, tail in pairs]

    def _is_expanded(self, x: int, times: int = 1) -> bool:
        has_tally = numbered_tally(self._counted, self._chances.states) is not None
        longest = max(_LONGEST_EXPANDED, _COMPONENTS_A_THRESHOLD * x * times)
        return has_tally and _LARGEST_CAPPED < x <= sum(self._lengths) <= longest

    def _found(self, find: Callable[..., list[Any]], *further: tuple[object, str]) -> list[Any]:
        def in_ring(sources: Sequence[Source], *more: Any) -> list[Any]:
            return find(self._engine(sources), *more)

        return from_sources(in_ring, self._chances, sum(self._lengths), *further)

    def _engine(self, sources: Sequence[Source]) -> Any:
        counting, size = Counting(self._counted, self._lengths, sources), sum(self._lengths)
        table = counting.table()
        setting().uses(TRANSFER)
        setting().charge(size * len(table) if table else size**3 / 20)
        return counting


def count(
    count: Count | str,
    n: object = None,
    p: object = None,
    *,
    q: object = None,
    good: bool = False,
    circular: bool = False,
    digits: int = DEFAULT_DIGITS,
) -> CountDistribution:
    """The distribution of `runs(k, convention)`, `longest()`, `marked()` or `occurrences(word)`.

    Failed components are the marked ones; if `good`, the working ones are. The other arguments
    are those of `reliability`.
    """
    counted, chances = read_counted(count, good, circular), read_p(p, q, digits)
    check_states(counted.count, counted.count.named_states(), chances.states)
    lengths, chances = read_row(read_lengths, n, chances)
    if not lengths:
        raise InputError("n is empty. Give the length of each segment.")
    return CountDistribution(counted, lengths, chances)


class _Listed:
    """What `Counting` gives, from the chance of each value over all rows."""

    def __init__(self, chances: dict[int, Any]) -> None:
        self._chances = chances

    def tail(self, x: int) -> Any:
        return total(chance for value, chance in self._chances.items() if value > x)

    def pmfs(self) -> list[Any]:
        return [self._chances.get(value, 0) for value in range(max(self._chances) + 1)]

    def moments(self) -> tuple[Any, Any]:
        mean = total(value * chance for value, chance in self._chances.items())
        return mean, total((v - mean) * (v - mean) * chance for v, chance in self._chances.items())

    def generating(self, s: Any) -> Any:
        return total(chance * s**value for value, chance in self._chances.items())


class _Enumerated(CountDistribution):
    _quick = None

    def _engine(self, sources: Sequence[Source]) -> _Listed:
        chances = listing.chances_by_outcome(
            self._counted, self._lengths, sources, SECOND_METHOD_ROWS
        )
        setting().uses(ENUMERATION)
        return _Listed(chances)


def _order(member: str, arguments: Sequence[Any], **given: Any) -> Order | None:
    result = count(**given)
    counted, chances = result._counted, result._chances
    tally, memory = numbered_tally(counted, chances.states), remembers(chances.sources)
    if not chances.is_steady:
        return None
    if member in ("pmf", "tail"):
        x = max(read_floor(arguments[0], "x"), 0)
        machines = (
            machine_for(reaching(counted, least), None, chances.states) for least in (x, x + 1)
        )
        size = sum(len(table_of(machine.moves, memory)) for machine in machines)
        return Order(size, x + 1, (counted, x))
    if tally is None or member == "sd":
        return None
    # A derivative in z repeats each eigenvalue, and the variance has the square of the mean.
    size = len(table_of(tally[0], memory, tally[1]))
    sizes = {"pgf": size, "mean": 2 * size, "variance": 3 * size + 4 * size**2}
    return Order(sizes[member], 1, (counted, member))


declare(
    count,
    second=remade(count, _Enumerated),
    members=members_of(CountDistribution, "pmf", "tail", "mean", "variance", "sd", "pgf"),
    order=_order,
)
