"""Steps a machine of long runs, at a cost that their lengths do not enter.

A run's states lie in a line along one letter, and the other letters treat them all alike. So it is
enough to know the line's whole weight, and what leaves its end: what entered that long ago.
"""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any, NamedTuple

from exactrel.engines.cost import Costs
from exactrel.engines.integers.row import IntegerRow
from exactrel.engines.machine import DROPPED, Moves
from exactrel.support.progress import track


class Line(NamedTuple):
    first: int
    last: int
    length: int
    letter: int | None
    """None for a lone state."""


def lines_in(moves: Moves, wanted: Sequence[bool]) -> list[Line]:
    """Each state is in one, and the start is the first of the first."""
    entering, by_state = Counter(chain(*moves)), list(zip(*moves, strict=True))

    def goes_on(state: int, letter: int) -> bool:
        after, own = moves[letter][state], by_state[state]
        if not (
            after > 0 and after != state and entering[after] == 1 and wanted[after] == wanted[state]
        ):
            return False
        theirs = by_state[after]
        return own[:letter] == theirs[:letter] and own[letter + 1 :] == theirs[letter + 1 :]

    letters = range(len(moves))
    onward = [next((x for x in letters if goes_on(s, x)), None) for s in range(len(wanted))]
    later = {moves[letter][state] for state, letter in enumerate(onward) if letter is not None}
    lines, firsts = [], [state for state in range(len(wanted)) if state not in later]
    for first in firsts:
        letter, last, length = onward[first], first, 1
        while letter is not None and onward[last] == letter:
            last, length = moves[letter][last], length + 1
        if (turn := onward[last]) is not None:
            firsts.append(moves[turn][last])
        lines.append(Line(first, last, length, letter))
    return lines


def delays_seconds(lines: int, states: int, size: int, costs: Costs) -> float:
    each = 3 * costs.product(size // 2, 1, 2e-7) + costs.product(size // 2, states // lines, 3e-7)
    return size * (2e-6 + lines * each)


def by_delays(moves: Moves, wanted: Sequence[bool], lines: Sequence[Line], row: IntegerRow) -> Any:
    """The weight of the rows that end at a wanted state."""
    numbers = {line.first: number for number, line in enumerate(lines)}
    exits = [
        (number, letter, numbers[move[line.first]])
        for number, line in enumerate(lines)
        for letter, move in enumerate(moves)
        if letter != line.letter and move[line.first] != DROPPED
    ]
    kinds = list({(length, letter) for _, _, length, letter in lines if letter is not None})
    delayed = [
        # A weight that is dropped goes to a spare place at the end.
        (i, x, numbers.get(moves[x][last], -1), kinds.index((n, x)), deque([0] * n, n))
        for i, (_, last, n, x) in enumerate(lines)
        if x is not None
    ]
    each = row.each()
    spans = (products_over(length, [own[x] for own in each], row.one) for length, x in kinds)
    held = arrived = [row.one] + [0] * len(lines)
    for weights, *products in track(zip(each, *spans, strict=True), "components", len(each)):
        arriving = [0] * len(held)
        for line, letter, target in exits:
            arriving[target] += held[line] * weights[letter]
        staying = []
        for line, letter, target, kind, entered in delayed:
            entered.append(arrived[line])
            arriving[target] += (leaving := entered[0] * products[kind])
            staying.append((line, held[line] * weights[letter] - leaving))
        arrived, held = arriving, arriving.copy()
        for line, weight in staying:
            held[line] += weight
    return sum(weight for line, weight in zip(lines, held, strict=False) if wanted[line.first])


def products_over(width: int, factors: Sequence[int], one: Any) -> Iterator[Any]:
    """At each factor, that of the last `width`. It is kept without its zeros, to be divided."""
    product, zeros = one, 0
    for entering, leaving in zip(factors, chain(repeat(1, width), factors), strict=False):
        if entering != leaving:
            product = product * (entering or 1) // (leaving or 1)
            zeros += (not entering) - (not leaving)
        yield 0 if zeros else product
