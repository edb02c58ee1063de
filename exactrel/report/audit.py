"""The outcome of checking claim files, and the Python way to ask for it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactrel.arithmetic.enclosure import read_digits
from exactrel.arithmetic.reading import read_positive
from exactrel.arithmetic.rounding import DEFAULT_DIGITS
from exactrel.report.audit_json import result_json
from exactrel.report.audit_text import audit_text
from exactrel.support.parallel import workers
from exactrel.verify.audit import REPAIR_SECONDS, Settings, audit
from exactrel.verify.claim_file.source import load_sources
from exactrel.verify.claims import Source
from exactrel.verify.results import AnyResult, problem_with


@dataclass(frozen=True, repr=False)
class Report:
    """Each result has the attributes that the command's JSON has as its main keys."""

    results: tuple[AnyResult, ...]
    _sources: tuple[Source, ...]
    _digits: int = DEFAULT_DIGITS
    notes: tuple[str, ...] = ()
    """What was not checked, such as a table's title lines."""

    @property
    def passed(self) -> bool:
        """Whether every claim stands, or has its failure recorded in its file."""
        return not any(map(problem_with, self.results))

    def json(self) -> dict[str, Any]:
        results = [result_json(result, self._digits) for result in self.results]
        return {"results": results, "passed": self.passed, "notes": list(self.notes)}

    def text(self, every_cell: bool = False) -> str:
        digits = None if self._digits == DEFAULT_DIGITS else self._digits
        return audit_text(self._sources, self.results, every_cell, digits)

    def __repr__(self) -> str:
        return self.text()


def verify_claims(
    *sources: str | Path,
    repair: bool = False,
    budget: float = REPAIR_SECONDS,
    digits: int = DEFAULT_DIGITS,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Report:
    """Checks built-in papers by id and claim files by path; with none, every built-in paper.

    With `repair`, it searches `budget` seconds for a correction of each refuted formula.
    """
    loaded = load_sources(sources)
    seconds = float(read_positive(budget, "the budget"))
    settings = Settings(max(read_digits(digits), DEFAULT_DIGITS), seconds if repair else None)
    with workers(jobs, scheduler):
        return Report(tuple(audit(loaded, settings)), tuple(loaded), digits)
