"""Says where a refuted formula holds, when a simple condition on its variables does."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from exactrel.verify.ranges import Case

_LEAST_CASES = 3
_LARGEST_OFFSET = 2


class _Form(NamedTuple):
    """The quantity `left` minus the sum of `right`."""

    left: str
    right: tuple[str, ...]

    def value(self, case: Case) -> int:
        value: int = case[self.left] - sum(case[name] for name in self.right)
        return value

    def text(self, relation: str, offset: int) -> str:
        if not self.right:
            return f"{self.left} {relation} {offset}"
        if (relation, offset) in (("≤", -1), ("≥", 1)):
            relation, offset = "<" if offset < 0 else ">", 0
        doubled = len(self.right) == 2 and self.right[0] == self.right[1]
        right = f"2{self.right[0]}" if doubled else " + ".join(self.right)
        shift = f" {'+' if offset > 0 else '-'} {abs(offset)}" if offset else ""
        return f"{self.left} {relation} {right}{shift}"

    def is_simple(self, offset: int) -> bool:
        return not self.right or abs(offset) <= _LARGEST_OFFSET


def describe_failures(passed: Sequence[Case], failed: Sequence[Case]) -> str | None:
    """A statement that is true of every checked case, such as "holds for n ≤ 2k"."""
    if not passed:
        return "fails in every case"
    cases = [*passed, *failed]
    names = [
        name
        for name in reversed(cases[0])
        if all(type(case[name]) is int for case in cases)
        and len({case[name] for case in cases}) > 1
    ]
    # Each candidate is ranked by the passing cases that it accounts for, then by its simplicity.
    best: tuple[int, str] | None = None
    for form in _forms(names):
        passing, failing = [form.value(c) for c in passed], {form.value(c) for c in failed}
        for covered, text in _statements(form, passing, failing):
            if best is None or covered > best[0]:
                best = covered, text
    if best and best[0] >= max(min(_LEAST_CASES, len(passed)), len(passed) / 2):
        return best[1]
    return None


def _forms(names: Sequence[str]) -> Iterator[_Form]:
    yield from (_Form(name, ()) for name in names)
    yield from (_Form(a, (b,)) for a, b in combinations(names, 2))
    yield from (_Form(a, (b, b)) for a, b in permutations(names, 2))
    for name in names:
        others = [other for other in reversed(names) if other != name]
        yield from (_Form(name, pair) for pair in combinations(others, 2))


def _statements(form: _Form, passing: list[int], failing: set[int]) -> Iterator[tuple[int, str]]:
    least, most = min(failing), max(failing)
    if least == most and form.is_simple(least):
        yield sum(value != least for value in passing), f"fails only at {form.text('=', least)}"
    if form.is_simple(least - 1):
        yield sum(value < least for value in passing), f"holds for {form.text('≤', least - 1)}"
    if form.is_simple(most + 1):
        yield sum(value > most for value in passing), f"holds for {form.text('≥', most + 1)}"
    if 0 not in failing and form.right:
        yield passing.count(0), f"holds for {form.text('=', 0)}"
