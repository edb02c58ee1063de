"""Rewrites gates into fewer, so that independent parts show and a diagram is built sooner."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from exactrel.formats.models.gates import Circuit, Gate, Kind

Signed = int
"""A node's number, or ~number for its negation."""

_Terms = frozenset[frozenset[Signed]]

_ROUNDS = 8
MANY_TERMS = 500
_LONG_TERM = 200


def node_of(literal: Signed) -> int:
    return ~literal if literal < 0 else literal


class Logic:
    """Gates on literals, each kept once and after its inputs. None is a constant or a "not"."""

    def __init__(self, events: int) -> None:
        self.events = events
        self.true: Signed = events
        self.top: Signed = self.true
        self.gates: dict[int, Gate] = {}
        self._numbers: dict[Gate, int] = {}

    def add(self, kind: Kind, inputs: Iterable[Signed], least: int = 0) -> Signed:
        given = list(inputs)
        if kind == "not":
            return ~given[0]
        if kind == "xor":
            return self._parity(given)
        least = {"and": len(given), "or": 1}.get(kind, least) - given.count(self.true)
        given = sorted(each for each in given if node_of(each) != self.true)
        if least <= 0 or least > len(given):
            return self.true if least <= 0 else ~self.true
        if 1 < least < len(given):
            return self._number(Gate("atleast", tuple(given), least))
        distinct = dict.fromkeys(given)
        if any(~each in distinct for each in distinct):
            return self.true if least == 1 else ~self.true
        return self._number(Gate("or" if least == 1 else "and", tuple(distinct)))

    def used(self) -> dict[int, Gate]:
        """The gates under the top."""
        needed = {node_of(self.top)}
        for number in reversed(self.gates):
            if number in needed:
                needed.update(map(node_of, self.gates[number].inputs))
        return {number: gate for number, gate in self.gates.items() if number in needed}

    def _parity(self, given: list[Signed]) -> Signed:
        odd = {node for node, count in Counter(map(node_of, given)).items() if count % 2}
        flips = sum(each < 0 for each in given) + (self.true in odd)
        rest = tuple(sorted(odd - {self.true}))
        literal = self._number(Gate("xor", rest)) if rest else ~self.true
        return ~literal if flips % 2 else literal

    def _number(self, gate: Gate) -> Signed:
        if len(gate.inputs) == 1:
            return gate.inputs[0]
        number = self._numbers.setdefault(gate, self.true + 1 + len(self.gates))
        self.gates[number] = gate
        return number


def simplified(circuit: Circuit) -> Logic:
    logic = Logic(circuit.events)
    literals = list(range(circuit.events))
    for kind, inputs, least in circuit.gates:
        literals.append(logic.add(kind, (literals[each] for each in inputs), least))
    logic.top = literals[-1]
    for _ in range(_ROUNDS):
        before = _size(logic)
        logic = _factored(_flattened(logic))
        if _size(logic) == before:
            break
    return _grouped(_flattened(logic))


def _size(logic: Logic) -> int:
    return sum(len(gate.inputs) for gate in logic.used().values())


class _Copy:
    """A rewriting in progress: `self[literal]` is that literal in the new logic."""

    def __init__(self, old: Logic) -> None:
        self.logic, self.gates, self._top = Logic(old.events), old.used(), old.top
        self.uses = Counter(node_of(each) for gate in self.gates.values() for each in gate.inputs)
        self.moved: dict[int, Signed] = {}

    def __getitem__(self, literal: Signed) -> Signed:
        return ~self[~literal] if literal < 0 else self.moved.get(literal, literal)

    def done(self) -> Logic:
        self.logic.top = self[self._top]
        return self.logic

    def is_own(self, literal: Signed, kind: Kind) -> bool:
        """Whether it is a gate of that kind which nothing else uses."""
        return (
            literal in self.gates and self.gates[literal].kind == kind and self.uses[literal] == 1
        )


def _flattened(old: Logic) -> Logic:
    """a | (b | c) becomes a | b | c."""
    copy = _Copy(old)
    inner = {
        each
        for kind, inputs, _ in copy.gates.values()
        if kind in ("and", "or")
        for each in inputs
        if copy.is_own(each, kind)
    }

    def leaves(gate: Gate) -> Iterator[Signed]:
        waiting = list(gate.inputs)
        for each in waiting:
            if each in inner:
                waiting += copy.gates[each].inputs
            else:
                yield copy[each]

    for number, gate in copy.gates.items():
        if number not in inner:
            copy.moved[number] = copy.logic.add(gate.kind, leaves(gate), gate.least)
    return copy.done()


def _factored(old: Logic) -> Logic:
    """(a & b) | (a & c) becomes a & (b | c), and a | (a & b) becomes a."""
    copy = _Copy(old)
    add = copy.logic.add
    for number, (kind, inputs, least) in copy.gates.items():
        if kind not in ("and", "or"):
            copy.moved[number] = add(kind, (copy[each] for each in inputs), least)
            continue
        dual: Kind = "or" if kind == "and" else "and"
        direct = set(inputs)
        kept = [
            each
            for each in inputs
            if each not in copy.gates
            or copy.gates[each].kind != dual
            or direct.isdisjoint(copy.gates[each].inputs)
        ]
        terms = {e: {copy[i] for i in copy.gates[e].inputs} for e in kept if copy.is_own(e, dual)}
        common = set.intersection(*terms.values()) if len(terms) > 1 else set()
        is_list = len(terms) > MANY_TERMS and max(map(len, terms.values())) < _LONG_TERM
        parts = [copy[each] for each in kept if not ((common or is_list) and each in terms)]
        if is_list:
            parts.append(_nested(copy.logic, kind, dual, frozenset(map(frozenset, terms.values()))))
        elif common:
            rest = add(kind, (add(dual, term - common) for term in terms.values()))
            parts.append(add(dual, [*common, rest]))
        copy.moved[number] = add(kind, parts)
    return copy.done()


def _nested(logic: Logic, kind: Kind, dual: Kind, terms: _Terms) -> Signed:
    """A long list of cut sets, with the commonest events taken out again and again."""

    @cache
    def nested(terms: _Terms) -> Signed:
        if len(terms) == 1 or not all(terms):
            return logic.add(dual, frozenset.intersection(*terms))
        counts = Counter(each for term in terms for each in term)
        ranks = {each: (-count, each) for each, count in counts.items()}
        rests = defaultdict[Signed, list[frozenset[Signed]]](list)
        for term in terms:
            first = min(term, key=ranks.__getitem__)
            rests[first].append(term - {first})
        parts = [logic.add(dual, [first, nested(frozenset(r))]) for first, r in rests.items()]
        return logic.add(kind, parts)

    return nested(terms)


def _grouped(old: Logic) -> Logic:
    """Inputs that always appear together, in gates of one kind, get a gate of their own."""
    copy = _Copy(old)
    places = defaultdict[int, list[tuple[int, bool]]](list)
    for number, gate in copy.gates.items():
        for each in gate.inputs:
            places[node_of(each)].append((number, each < 0))
    marks: dict[object, int] = {}
    company = {
        node: marks.setdefault(tuple(where), len(marks))
        for node, where in places.items()
        if {copy.gates[parent].kind for parent, _ in where} in ({"and"}, {"or"})
    }
    alone = set(range(old.events))
    """The nodes that share nothing below them, as far as is plain to see."""
    for number, (kind, inputs, least) in copy.gates.items():
        groups = defaultdict[int, list[Signed]](list)
        for position, each in enumerate(inputs):
            fits = node_of(each) in alone and node_of(each) in company
            groups[company[node_of(each)] if fits else ~position].append(copy[each])
        parts = [copy.logic.add(kind, g) if len(g) > 1 else g[0] for g in groups.values()]
        copy.moved[number] = copy.logic.add(kind, parts, least)
        if all(node_of(each) in alone and copy.uses[node_of(each)] == 1 for each in inputs):
            alone.add(number)
    return copy.done()
