"""A formula and its functions with some edits applied, and the quick test of one."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from exactrel.arithmetic.exponential import NotExactError
from exactrel.formulas.arithmetics import PRIME, Modular
from exactrel.formulas.chances import with_complements
from exactrel.formulas.evaluator import Evaluator
from exactrel.formulas.library import Library
from exactrel.formulas.numeric import NO_VALUE
from exactrel.formulas.tree import Node
from exactrel.formulas.values import UndecidedError, UndefinedError
from exactrel.measures.declaring import measure_named
from exactrel.verify.claims import Source
from exactrel.verify.identity import Identity
from exactrel.verify.ranges import Case
from exactrel.verify.repair.edits import LONGEST_PHRASE, Edit, edits_of
from exactrel.verify.repair.vocabulary import Vocabulary

PRINTED = ""
"""Stands for the printed form among the names of functions."""

NO_NUMBER = (*NO_VALUE, TypeError, ValueError)
"""What evaluating a senseless edit may raise."""

# An edit can make a sum huge or a recursion endless, and must then fail quickly.
_STEP_LIMIT = 30_000
_DEPTH_LIMIT = 400


@dataclass(frozen=True)
class Candidate:
    trees: dict[str, Node]
    edits: tuple[tuple[str, Edit], ...] = ()

    @property
    def cost(self) -> int:
        return sum(edit.cost for _, edit in self.edits)

    def edited(self, target: str, edit: Edit) -> "Candidate":
        tree = self.trees[target].replaced(edit.path, edit.new)
        return Candidate(self.trees | {target: tree}, (*self.edits, (target, edit)))


class Workshop:
    """Makes the edits of one claim, and evaluates them at a random point modulo a prime."""

    def __init__(self, source: Source, identity: Identity, trial_cases: Sequence[Case]) -> None:
        self.identity = identity
        claim, self.library = identity.claim, source.library
        self.original = Candidate({PRINTED: claim.printed} | _editable(source, identity))
        integers = [name for name, value in trial_cases[0].items() if type(value) is int]
        others = [*claim.symbols, *(name for name in claim.domain.names if name not in integers)]
        written = with_complements(self.library.free_names(claim.printed, claim.equals))
        if any(n.kind == "index" for tree in self.original.trees.values() for _, n in tree.walk()):
            others = [name for name in others if name in written]
        self._words = Vocabulary(integers, sorted(with_complements(others)), self.library)
        self._borrowed = _parts_in_file(source, identity)
        self._stale = {
            function.name
            for function in self.library.functions.values()
            if function.name in self.original.trees
            or any(f.name in self.original.trees for f in self.library.reachable(function.body))
        }
        generator = random.Random(0)
        self._modular = Modular()
        point = {name: self._modular.residue(generator.randrange(PRIME)) for name in claim.symbols}
        self._residues = Evaluator(self.library, self._modular, point)
        self._truths: dict[tuple[Any, ...], Any] = {}
        self.is_modular = self._has_residues(trial_cases)

    def edited(self, candidate: Candidate, long_factors: bool = False) -> Iterator[Candidate]:
        """Each single edit of the candidate, simplest first; or else only the long factors."""
        words = replace(self._words, borrowed=self._borrowed) if long_factors else self._words
        edits = [
            (target, edit)
            for target, tree in candidate.trees.items()
            for edit in edits_of(
                tree, self.library.functions[target].parameters if target else (), words
            )
            if (edit.cost > LONGEST_PHRASE) == long_factors
        ]
        edits.sort(key=lambda pair: pair[1].cost)
        return (candidate.edited(target, edit) for target, edit in edits)

    def exact_evaluator(self, candidate: Candidate) -> Evaluator:
        return self._variant(self.identity.evaluator, candidate)

    def limited(self, base: Evaluator, candidate: Candidate) -> Evaluator:
        evaluator = self._variant(base, candidate)
        evaluator.step_limit, evaluator.depth_limit = _STEP_LIMIT, _DEPTH_LIMIT
        return evaluator

    def residuals(self, candidate: Candidate, cases: Sequence[Case]) -> Iterator[Any]:
        """For each case, claimed minus true: 0 if it passes, and None if it has no number."""
        evaluator = self.limited(
            self._residues if self.is_modular else self.identity.evaluator, candidate
        )
        tree = candidate.trees[PRINTED]
        for case in cases:
            try:
                if self.is_modular:
                    yield self._modular.residue(evaluator.evaluate(tree, case)) - self.truth(case)
                else:
                    yield 0 if self.identity.compare(tree, case, evaluator).equal else None
            except NO_NUMBER:
                yield None

    def truth(self, case: Case) -> Any:
        key = tuple(case.values())
        if key not in self._truths:
            value = self._residues.evaluate(self.identity.claim.equals, case)
            self._truths[key] = self._modular.residue(value)
        return self._truths[key]

    def _has_residues(self, cases: Sequence[Case]) -> bool:
        """exp, integrals and enclosures have no meaning modulo a prime."""
        for case in cases:
            try:
                self.truth(case)
                self._residues.evaluate(self.original.trees[PRINTED], case)
            except (NotExactError, UndecidedError, TypeError):
                return False
            except UndefinedError:
                continue
        return not {"exp", "log"} & self.library.calls(*self.original.trees.values())

    def _variant(self, base: Evaluator, candidate: Candidate) -> Evaluator:
        """An evaluator of the candidate that shares what its edits cannot have changed."""
        bodies = {target: candidate.trees[target] for target, _ in candidate.edits if target}
        library = self.library.with_bodies(bodies) if bodies else self.library
        variant = Evaluator(library, base.arithmetic, base.symbols)
        variant.measure_memo = base.measure_memo
        variant.memos = base.memos
        if bodies:
            kept = self.library.functions.keys() - self._stale
            variant.memos = {name: base.memos.setdefault(name, {}) for name in kept}
        return variant


def _calls_a_measure(tree: Node, library: Library) -> bool:
    called = {node.value for _, node in tree.walk() if node.kind == "call"}
    return any(map(measure_named, called - library.functions.keys()))


def _editable(source: Source, identity: Identity) -> dict[str, Node]:
    """The functions that are part of the printed claim: not the truth, nor another claim."""
    library, claim = source.library, identity.claim
    fixed = {function.name for function in library.reachable(claim.equals)}
    fixed |= {other.defines for other in source.formulas if other.defines}
    return {
        function.name: function.body
        for function in library.reachable(claim.printed)
        if function.name not in fixed and not _calls_a_measure(function.body, library)
    }


def _parts_in_file(source: Source, identity: Identity) -> list[tuple[Node, frozenset[str]]]:
    """A lost factor or limit often stands in a neighbouring equation. No correction is read."""
    claim, library = identity.claim, source.library
    trees = [claim.printed, *(other.printed for other in source.formulas if other.id != claim.id)]
    products = (
        node
        for tree in trees
        for _, node in tree.walk()
        if node.kind == "multiply" or node.value in ("Min", "Max")
    )
    factors = dict.fromkeys(
        factor for product in products for factor in product.children if factor.children
    )
    return [
        (factor, frozenset(library.free_names(factor)))
        for factor in factors
        if claim.defines not in {function.name for function in library.reachable(factor)}
        and not _calls_a_measure(factor, library)
    ]
