"""The slips of a calculation, which are no typos: as edits of its formulas or of its variables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

from flint import fmpq

from exactrel.arithmetic.rational import to_fraction
from exactrel.formulas.building import shifted
from exactrel.formulas.parser import parse
from exactrel.formulas.text import to_text
from exactrel.formulas.tree import Node, Path, name, number, whole_value
from exactrel.formulas.values import is_off
from exactrel.support.errors import counted
from exactrel.verify.claims import TableRow
from exactrel.verify.repair.edits import Edit
from exactrel.verify.repair.places import scoped_nodes
from exactrel.verify.repair.vocabulary import Vocabulary, is_integral

FAMILIES = (
    "typos; boundary values; sums stopped early; rounding or truncation in steps; other parameters"
)

Settings = tuple[tuple[str, Node], ...]


class Slip(NamedTuple):
    edit: Edit
    said: str = ""
    """A sentence that says what the edit does."""
    is_rounding: bool = False


_VALUE, _TERM, _STEP = "The value", "Each term", "A step"
_parsed = cache(parse)

ROUND_ENDS = (5, 10, 15, 20, 25, 30, 40, 50, 60, 75, 80, 100, 150, 200, 250, 300, 500, 1000)
_OTHER_ENDS = [end for end in range(1, 101) if end not in ROUND_ENDS]


def calculation_slips(
    tree: Node, parameters: Sequence[str], words: Vocabulary, places: Sequence[int]
) -> Iterator[Slip]:
    """`places` are those that are printed."""
    for path, node, _ in scoped_nodes(tree, frozenset(parameters)):
        if node.kind == "call" and node.value == "Piecewise":
            yield from _other_boundaries(node, path)
        if node.kind == "call" and node.value in ("Sum", "Product", "Integral"):
            yield from _early_ends(node, path)
        if node.kind == "name" and node.value in words.symbols:
            yield Slip(Edit(3, path, parse(f"1 - {node.value}")))
        if node.kind == "call" and node.value == "Heaviside":
            step = Node("call", "Heaviside", (shifted(node.children[0], -1),))
            yield Slip(Edit(1, path, step), "The step function is 0 at 0.")
    for path, node, kind in _steps_in(tree, parameters, words):
        for form, said, is_usual in _ways_to_round(places):
            cost = (4 if kind == _STEP else 1) + (not is_usual)
            yield Slip(
                Edit(cost, path, _filled(form, node)), f"{kind} is {said}.", is_rounding=True
            )


def truncated_result(tree: Node, places: Iterable[int]) -> Iterator[Slip]:
    """The commonest slip of all, so it is tried before any other."""
    for digits in (each for each in places if each > 0):
        new = _filled(_parsed(f"floor(x*10**{digits})/10**{digits}"), tree)
        yield Slip(Edit(0, (), new), "The result is truncated, not rounded.", is_rounding=True)


def _other_boundaries(cases: Node, path: Path) -> Iterator[Slip]:
    for index, branch in enumerate(cases.children):
        condition = to_text(branch.children[1])
        for value in (0, 1):
            said = f"The case {condition} is taken as {value}." * (condition != "True")
            yield Slip(Edit(1, (*path, index, 0), number(value)), said)
        if index + 1 < len(cases.children):
            rest = cases.children[:index] + cases.children[index + 1 :]
            said = f"The case {condition} is not treated apart."
            yield Slip(Edit(2, path, Node("call", "Piecewise", rest)), said)


def _early_ends(repeated: Node, path: Path) -> Iterator[Slip]:
    for index, limits in enumerate(repeated.children[1:], 1):
        variable, low, high = limits.children
        lead = f"The {repeated.value.lower()} over {variable.value} stops"
        # An infinite sum had to be stopped somewhere.
        usual, rare = (1, 2) if high.value == "oo" else (2, 5)
        for end in (*ROUND_ENDS, *_OTHER_ENDS):
            cost = usual if end in ROUND_ENDS or end < 5 else rare
            last = _at_most(high, number(end))
            yield Slip(Edit(cost, (*path, index, 2), last), f"{lead} at {end}.")
        for terms in (
            range(1, 11) if whole_value(low) is None and repeated.value != "Integral" else ()
        ):
            last = _at_most(high, shifted(low, terms - 1) if terms > 1 else low)
            yield Slip(Edit(3, (*path, index, 2), last), f"{lead} after {terms} of its terms.")


def stopped_at(tree: Node, end: int) -> Iterator[Edit]:
    """For each infinite sum."""
    for path, node in tree.walk():
        is_limit = node.kind == "tuple" and tree.at(path[:-1]).value == "Sum"
        if is_limit and any(part.value == "oo" for _, part in node.children[2].walk()):
            yield Edit(0, (*path, 2), _at_most(node.children[2], number(end)))


def _at_most(limit: Node, end: Node) -> Node:
    return end if limit.value == "oo" else Node("call", "Min", (limit, end))


def _kind_of_step(tree: Node, path: Path) -> str | None:
    """What a person would write down: a function's value or a term, and less often a factor."""
    if not path:
        return _VALUE
    parent, node = tree.at(path[:-1]), tree.at(path)
    if parent.kind == "call" and parent.value in ("Sum", "Product"):
        return _TERM
    is_base = parent.kind == "power" and path[-1] == 0
    is_operand = is_base or parent.kind in ("add", "negate", "multiply", "invert")
    return _STEP if is_operand and node.kind in ("power", "call", "multiply", "add") else None


def _is_whole(node: Node, words: Vocabulary) -> bool:
    divides = any(part.kind == "invert" for _, part in node.walk())
    has_chance = any(part.value[:1] in ("p", "q") for _, part in node.walk())
    return node.value == "binomial" or (is_integral(node, words) and not (divides or has_chance))


def rounded_throughout(
    trees: Mapping[str, Node], words: Vocabulary, places: Sequence[int]
) -> Iterator[tuple[dict[str, Edit], str]]:
    """One habit shows in every formula."""
    steps = [(t, *step) for t, tree in trees.items() for step in _steps_in(tree, (), words)]
    habits = {
        what: [(target, path) for target, path, _, kind in steps if kind in kinds]
        for what, kinds in (
            ("Every term of a sum", {_TERM}),
            ("Every function's value", {_VALUE}),
            ("Every term and every value", {_TERM, _VALUE}),
            ("Every step", {_TERM, _VALUE, _STEP}),
        )
    }
    # What stands in several places, such as exp(-rate*t), is worked out once.
    for target, path, node, _ in steps:
        if node.kind in ("call", "power"):
            habits.setdefault(f"Every {to_text(node)}", []).append((target, path))
    for what, spots in habits.items():
        for form, said, _ in _ways_to_round(places) if spots[1:] else ():
            edited: dict[str, Node] = {}
            for target, path in sorted(spots, key=lambda spot: -len(spot[1])):
                tree = edited.get(target, trees[target])
                edited[target] = tree.replaced(path, _filled(form, tree.at(path)))
            yield {t: Edit(2, (), tree) for t, tree in edited.items()}, f"{what} is {said}."


def _steps_in(
    tree: Node, parameters: Sequence[str], words: Vocabulary
) -> Iterator[tuple[Path, Node, str]]:
    """The parts that rounding would change, each with its kind."""
    for path, node, bound in scoped_nodes(tree, frozenset(parameters)):
        whole = Vocabulary([*words.integers, *bound], (), words.library)
        if (kind := _kind_of_step(tree, path)) and not _is_whole(node, whole):
            yield path, node, kind


def _ways_to_round(places: Sequence[int]) -> Iterator[tuple[Node, str, bool]]:
    """A formula in x, its name, and whether it keeps about as many places as are printed."""
    for digits in range(1, min(max(places, default=4) + 3, 13)):
        is_usual = any(-2 <= digits - each <= 1 for each in places)
        for how, half in (("rounded", " + 1/2"), ("truncated", "")):
            said = f"{how} to {counted(digits, 'decimal')}"
            yield _parsed(f"floor(x*10**{digits}{half})/10**{digits}"), said, is_usual


def _filled(form: Node, value: Node) -> Node:
    return form.replaced(next(path for path, part in form.walk() if part == name("x")), value)


def other_variables(
    rows: Sequence[TableRow], names: Sequence[str]
) -> Iterator[tuple[int, Settings]]:
    """What may have stood for a variable in every row."""
    for variable in names:
        values = [row.variables[variable] for row in rows]
        if all(each == values[0] for each in values):
            yield from ((cost, ((variable, _typed(new)),)) for cost, new in _near(values[0]))
        elif all(type(each) is int or is_off(each) for each in values):
            for step in (1, -1, 2, -2):
                yield abs(step), ((variable, shifted(name(variable), step)),)
        else:
            yield 2, ((variable, parse(f"1 - {variable}")),)
            for form, _, _ in _ways_to_round([2]):
                yield 3, ((variable, _filled(form, name(variable))),)
    for first, second in combinations(names, 2):
        yield 2, ((first, name(second)), (second, name(first)))
        yield from ((3, ((a, name(b)),)) for a, b in ((first, second), (second, first)))


def other_parameters(
    row: TableRow, rows: Sequence[TableRow], names: Sequence[str]
) -> Iterator[tuple[int, Settings, str]]:
    """What may have been used for one row of a table."""
    own = row.variables

    def settings(values: Mapping[str, Any]) -> Settings:
        return tuple((n, _typed(values[n])) for n in names if n in values and values[n] != own[n])

    for other in sorted(rows, key=lambda each: abs(each.number - row.number)):
        is_next = abs(other.number - row.number) == 1
        if is_next:
            yield 0, settings(other.variables), f"Those are the values of {other.label}."
        for variable in names:
            yield 2 - is_next, settings({variable: other.variables[variable]}), ""
    for variable in names:
        yield from ((cost, settings({variable: new}), "") for cost, new in _near(own[variable]))
    for first, second in combinations(names, 2):
        if type(own[first]) is type(own[second]):
            yield 2, settings({first: own[second], second: own[first]}), ""


def _near(value: Any) -> Iterator[tuple[int, Any]]:
    if type(value) is int:
        steps = (sign * step for step in (1, 2, 3, 4, 5, 10) for sign in (1, -1))
        yield from ((min(abs(step), 3), value + step) for step in steps if value + step >= 0)
        if value and value % 10 == 0:
            yield from ((3, new) for new in (value * 2, value // 2, value * 10, value // 10))
    elif isinstance(value, fmpq):
        last = next((fmpq(1, 10**d) for d in range(1, 12) if (value * 10**d).q == 1), None)
        moves = [fmpq(1, 10), fmpq(1, 20), fmpq(1, 100), *([last] if last else [])]
        others = [value + sign * move for move in moves for sign in (1, -1)]
        others += [value * 10, value / 10, 1 - value]
        others += [
            fmpq((value * 10**d + half).floor(), 10**d)
            for d in (2, 3, 4)
            for half in (0, fmpq(1, 2))
        ]
        yield from ((2, new) for new in others if new > 0 and (new < 1 or value > 1))
        moves = [last * step for step in (fmpq(1, 2), 2, 3, 4, 5)] if last else []
        others = [value + sign * move for move in moves for sign in (1, -1)]
        yield from ((3, new) for new in (*others, value * 2, value / 2) if new > 0)


def _typed(value: Any) -> Node:
    if is_off(value):
        return Node("constant", "oo")
    exact: Fraction = to_fraction(value)
    for digits in range(1, 30) if exact.denominator > 1 and exact > 0 else ():
        if (scaled := exact * 10**digits).denominator == 1:
            whole, rest = divmod(scaled.numerator, 10**digits)
            return Node("number", f"{whole}.{rest:0{digits}}")
    return parse(str(exact))
