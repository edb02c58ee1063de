"""The order in which edits are tried, and the confirmation of those that survive."""

import random
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from exactrel.formulas.building import tidied
from exactrel.formulas.text import to_text
from exactrel.support.errors import InputError, counted
from exactrel.support.progress import Task, task
from exactrel.verify.claims import Source
from exactrel.verify.identity import Identity
from exactrel.verify.inequality import identity_of
from exactrel.verify.links import is_inequality
from exactrel.verify.probes import probe
from exactrel.verify.ranges import Case, Domain
from exactrel.verify.repair.bounds import Weigher
from exactrel.verify.repair.candidate import PRINTED, Candidate, Workshop
from exactrel.verify.repair.diff import describe_changes
from exactrel.verify.repair.edits import FAMILIES
from exactrel.verify.results import Repair

MOST_REPAIRS = 3

_SCREEN_FAILURES = 12
_SCREEN_PASSES = 24
_PROBES = 6
_PARTNERS = 4


class _OutOfTimeError(Exception):
    pass


def search_repairs(
    source: Source, identity: Identity, cases: list[Case], failed: list[Case], seconds: float
) -> tuple[tuple[Repair, ...], str]:
    """The simplest confirmed repairs, and a sentence on what was searched."""
    with task(f"repairing {identity.claim.label}", seconds) as progress:
        kind = _BoundSearch if is_inequality(identity.claim, identity.claim.printed) else _Search
        search = kind(source, identity, cases, failed, seconds, progress)
        try:
            search.run()
            ending = ""
        except _OutOfTimeError:
            ending = f", until the budget of {seconds:g} s ran out"
    tried = counted(search.tried[1], "single edit")
    if search.tried[2]:
        tried += f" and {counted(search.tried[2], 'pair')}"
    return tuple(search.repairs or search.narrow_repairs[:1]), f"{tried}{ending} ({FAMILIES})"


class _Search:
    def __init__(
        self,
        source: Source,
        identity: Identity,
        cases: list[Case],
        failed: list[Case],
        seconds: float,
        progress: Task,
    ) -> None:
        self.identity, self.progress, self.seconds = identity, progress, seconds
        self.began = time.monotonic()
        failing = {tuple(case.values()) for case in failed}
        passed = [case for case in cases if tuple(case.values()) not in failing]
        self.counterexamples = _spread(failed, _SCREEN_FAILURES)
        self.screen = [*self.counterexamples, *_spread(passed, _SCREEN_PASSES)]
        self.cases = [*failed, *passed]
        self._fails_late = failed[0] not in cases
        self.workshop = Workshop(source, identity, self.screen)
        self.tried = {1: 0, 2: 0}
        self.repairs: list[Repair] = []
        self.narrow_repairs: list[Repair] = []
        """Those that hold on the claim's own range, but not beyond it."""
        self._seen: set[tuple[tuple[str, str], ...]] = set()
        self._beyond: list[Case] | None = None

    def run(self) -> None:
        workshop = self.workshop
        self._try(workshop.edited(workshop.original))
        if self.repairs or self.narrow_repairs:
            return
        for candidates in self._further_rounds():
            self._try(candidates)
            if self.repairs:
                return

    def _further_rounds(self) -> Iterator[Iterable[Candidate]]:
        workshop, probes = self.workshop, self.counterexamples[:_PROBES]
        yield workshop.edited(workshop.original, long_factors=True)
        singles = list(workshop.edited(workshop.original))
        residuals = [self._residuals(single, probes) for single in singles]
        yield sorted(self._cancelling_pairs(singles, residuals, probes), key=lambda c: c.cost)
        for first in self._most_promising_first(singles, residuals):
            outcomes = zip(self.screen, self._residuals(first, self.screen), strict=True)
            still_wrong = [case for case, residual in outcomes if residual != 0]
            self.screen.sort(key=lambda case: case not in still_wrong)
            yield workshop.edited(first)

    def _tick(self) -> None:
        self.progress.done = time.monotonic() - self.began
        if self.progress.done > self.seconds:
            raise _OutOfTimeError

    def _residuals(self, candidate: Candidate, cases: Sequence[Case]) -> list[Any]:
        self._tick()
        return list(self.workshop.residuals(candidate, cases))

    def _try(self, candidates: Iterable[Candidate]) -> None:
        """Confirms the simplest that pass, and stops at those that are clearly less simple."""
        best = None
        for candidate in candidates:
            if len(self.repairs) == MOST_REPAIRS or (best and candidate.cost > best + 1):
                return
            self._tick()
            self.tried[len(candidate.edits)] += 1
            if all(residual == 0 for residual in self.workshop.residuals(candidate, self.screen)):
                self._confirm(candidate)
                best = best or (candidate.cost if self.repairs else None)

    def _cancelling_pairs(
        self, singles: list[Candidate], residuals: list[list[Any]], probes: list[Case]
    ) -> Iterator[Candidate]:
        """Pairs whose separate effects add up, or multiply up, to the whole error.

        Two typos in different terms or factors act independently, so a table finds them at once.
        """
        before = self._residuals(self.workshop.original, probes)
        if not self.workshop.is_modular or None in before:
            return
        truths = [self.workshop.truth(case) for case in probes]
        by_effect: dict[tuple[int, ...], list[Candidate]] = {}
        for single, after in zip(singles, residuals, strict=True):
            if None in after or after == before:
                continue
            rows = list(zip(before, after, truths, strict=True))
            wanted = [[b - a for b, a, _ in rows]]
            if all(a + t != 0 for _, a, t in rows):
                wanted.append([t * (b + t) / (a + t) - t for b, a, t in rows])
            for effect in wanted:
                for partner in by_effect.get(tuple(map(int, effect)), [])[:_PARTNERS]:
                    if _are_apart(single, partner):
                        yield partner.edited(*single.edits[0])
            by_effect.setdefault(tuple(map(int, after)), []).append(single)

    def _most_promising_first(
        self, singles: list[Candidate], residuals: list[list[Any]]
    ) -> list[Candidate]:
        """An edit that mends some counterexamples is likely to be half of the answer."""

        def rank(single: Candidate, probed: list[Any]) -> tuple[int, int]:
            if not any(residual == 0 for residual in probed):
                return 0, single.cost
            return -sum(r == 0 for r in self._residuals(single, self.screen)), single.cost

        ranks = list(map(rank, singles, residuals))
        return [singles[index] for index in sorted(range(len(singles)), key=ranks.__getitem__)]

    def _confirm(self, candidate: Candidate) -> None:
        tidy = {name: tidied(candidate.trees[name]) for name, _ in candidate.edits}
        candidate = Candidate(candidate.trees | tidy, candidate.edits)
        original, functions = self.workshop.original, self.workshop.library.functions
        changed = {
            target: tree
            for target, tree in candidate.trees.items()
            if tree != original.trees[target]
        }
        heads = {target: functions[target].head if target else "printed" for target in changed}
        texts = tuple((heads[target], to_text(tree)) for target, tree in changed.items())
        if texts in self._seen:
            return
        self._seen.add(texts)
        if failure := self._first_failure(candidate, self.cases):
            self.screen.insert(0, failure[0])
            return
        if self._fails_late and (late := self._late_failure(candidate)):
            self.screen.insert(0, late)
            return
        diff = tuple(
            line
            for target, tree in changed.items()
            for line in describe_changes(
                original.trees[target], tree, heads[target] if target else None
            )
        )
        domain = self.identity.claim.domain
        beyond = self._cases_beyond(domain.widened())
        if self._first_failure(candidate, beyond):
            self.narrow_repairs.append(Repair(texts, diff, len(self.cases), str(domain.closed())))
        else:
            checked = str(domain.widened() if beyond else domain.closed())
            checked += "; and further out" * self._fails_late
            self.repairs.append(Repair(texts, diff, len(self.cases) + len(beyond), checked))

    def _first_failure(self, candidate: Candidate, cases: list[Case]) -> list[Case]:
        """A case in which the exact identity fails, in a list; empty if there is none."""
        evaluator = self.workshop.exact_evaluator(candidate)
        for case in cases:
            try:
                if not self.identity.compare(candidate.trees[PRINTED], case, evaluator).equal:
                    return [case]
            except InputError:
                return [case]
        return []

    def _late_failure(self, candidate: Candidate) -> Case | None:
        """An edit may do no more than put a late failure off."""
        library = self.workshop.exact_evaluator(candidate).library
        tree = candidate.trees[PRINTED]
        edited = identity_of(replace(self.identity.claim, printed=tree), library)
        failure = probe(edited, tree, self.cases).failure
        return failure[0] if failure else None

    def _cases_beyond(self, wider: Domain) -> list[Case]:
        if self._beyond is None:
            known = {tuple(case.values()) for case in self.cases}
            try:
                beyond = [
                    c for c in wider.cases(self.workshop.library) if tuple(c.values()) not in known
                ]
                for case in beyond:
                    self.identity.compare(self.identity.claim.equals, case)
            except InputError:
                beyond = []
            self._beyond = beyond
        return self._beyond


class _BoundSearch(_Search):
    """Single edits only, the tightest first: some pair of edits would loosen almost any bound."""

    def run(self) -> None:
        workshop, weigher = self.workshop, Weigher(self.workshop)
        for long_factors in (False, True):
            weighed = []
            first = () if long_factors else weigher.roundings()
            for candidate in chain(first, workshop.edited(workshop.original, long_factors)):
                self._tick()
                self.tried[1] += 1
                if (slack := weigher.slack(candidate, self.screen)) is not None:
                    weighed.append((round(slack, 12), candidate))
                # Time must be left to confirm the best so far.
                if weighed and self.progress.done > self.seconds / 2:
                    break
            offered = None
            for slack, candidate in sorted(weighed, key=lambda pair: pair[0]):
                self._tick()
                # An equal slack is the same bound in other words.
                if slack != offered:
                    count = len(self.repairs)
                    self._confirm(candidate)
                    offered = slack if len(self.repairs) > count else offered
                if len(self.repairs) == MOST_REPAIRS:
                    break
            if self.repairs or self.narrow_repairs:
                return


def _spread(cases: list[Case], count: int) -> list[Case]:
    """The smallest case, which is cheapest, and a seeded sample of the rest."""
    others = cases[1:]
    return cases[:1] + random.Random(0).sample(others, min(count - 1, len(others)))


def _are_apart(first: Candidate, second: Candidate) -> bool:
    (here, a), (there, b) = first.edits[0], second.edits[0]
    return here != there or any(x != y for x, y in zip(a.path, b.path, strict=False))
