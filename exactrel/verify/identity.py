"""Decides, case by case, whether a formula equals what it is claimed to equal."""

import random
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from flint import fmpq

from exactrel.arithmetic.enclosure import Enclosure
from exactrel.arithmetic.exponential import NotExactError
from exactrel.arithmetic.rounding import decimal_text
from exactrel.formulas.arithmetics import Exact
from exactrel.formulas.evaluator import Evaluator
from exactrel.formulas.library import Library, complement_of
from exactrel.formulas.measures.lifetimes import SimulatedCell
from exactrel.formulas.numeric import NumericFormula, may_be_equal
from exactrel.formulas.tree import Node
from exactrel.formulas.values import UndecidedError, UndefinedError, is_off
from exactrel.support.errors import InputError, LimitError
from exactrel.verify.claims import Formula
from exactrel.verify.ranges import Case, case_text

ENCLOSED_DIGITS = 30

_SAMPLES = 3
_SAMPLE_DENOMINATOR = 1_000_003


class Comparison(NamedTuple):
    equal: bool | None
    """None is undecided."""
    claimed: Any = None
    true: Any = None
    reason: str | None = None
    is_enclosed: bool = False


class Identity:
    """Holds a claim's true values, so that many candidate forms can be compared with them."""

    def __init__(self, claim: Formula, library: Library) -> None:
        self.claim, self.library = claim, library
        forms = [claim.printed, claim.equals, *filter(None, [claim.corrected])]
        self.arithmetic = Exact(claim.symbols, library.calculus_depth(*forms))
        symbols = dict(zip(claim.symbols, self.arithmetic.ring.gens(), strict=False))
        self.evaluator = Evaluator(library, self.arithmetic, symbols)
        self._second = Evaluator(library, self.arithmetic, symbols, independent=True)
        self._truths: dict[tuple[Any, ...], Any] = {}
        self._numeric_truth = NumericFormula(claim.equals, library)
        self._numeric_methods: dict[str, None] = {}

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(self.evaluator.methods | self._second.methods | self._numeric_methods)

    def truth(self, case: Case) -> Any:
        """The exact true value. Raises NotExactError if there is none."""
        key = tuple(case.values())
        if key not in self._truths:
            self._truths[key] = self._true_side(
                case, lambda: self.evaluator.evaluate(self.claim.equals, case)
            )
        return self._truths[key]

    def confirm(self, case: Case) -> bool:
        """Whether a second method reaches the true value. Raises UndecidedError if they differ."""
        try:
            try:
                agree = _equal(self.truth(case), self._second.evaluate(self.claim.equals, case))
                used = bool(self._second.methods)
            except NotExactError:
                at = self._points(case)[0]
                first, second = (
                    self._numeric_truth.at(at, ENCLOSED_DIGITS, each) for each in (False, True)
                )
                agree, used = may_be_equal(first.value, second.value), bool(second.methods)
                self._numeric_methods |= dict.fromkeys(first.methods + second.methods)
        except (LimitError, UndecidedError, UndefinedError):
            return False
        if not agree:
            raise UndecidedError(
                f"the engines ({', '.join(self.methods)}) disagree on the true value at "
                f"{case_text(case)}, which is a fault in exactrel"
            )
        return used

    def compare(self, tree: Node, case: Case, evaluator: Evaluator | None = None) -> Comparison:
        evaluator = evaluator or self.evaluator
        true = None
        try:
            try:
                true = self.truth(case)
                claimed = evaluator.evaluate(tree, case)
                return Comparison(_equal(claimed, true), claimed, true)
            except NotExactError:
                return self._compare_enclosures(NumericFormula(tree, evaluator.library), case)
        except UndefinedError as error:
            return Comparison(False, None, true, str(error))
        except UndecidedError as error:
            return Comparison(None, reason=str(error))
        except SimulatedCell:
            raise tree.error("a simulation belongs in a table's check, not in a formula.") from None
        except LimitError as error:
            raise LimitError(f"{self.claim.domain.label}, at {case_text(case)}: {error}") from None

    def _true_side(self, case: Case, evaluate: Callable[[], Any]) -> Any:
        try:
            return evaluate()
        except UndefinedError as error:
            raise InputError(
                f"{self.claim.domain.label}: equals has no value at {case_text(case)}: {error}. "
                "Narrow the range."
            ) from None

    def _points(self, case: Case) -> list[Case]:
        """Seeded and unrelated, so that no simple relation among the symbols holds at them."""
        generator = random.Random(0)

        def sample(name: str) -> fmpq:
            within_one = fmpq(generator.randrange(1, _SAMPLE_DENOMINATOR), _SAMPLE_DENOMINATOR)
            return within_one if complement_of(name) else 2 * within_one

        samples = _SAMPLES if self.claim.symbols else 1
        return [case | {name: sample(name) for name in self.claim.symbols} for _ in range(samples)]

    def _compare_enclosures(self, formula: NumericFormula, case: Case) -> Comparison:
        for point in self._points(case):
            true = self._true_side(
                point, partial(self._numeric_truth.at, point, ENCLOSED_DIGITS)
            ).value
            try:
                claimed = formula.at(point, ENCLOSED_DIGITS).value
            except UndefinedError as error:
                # The sample may be a value that the symbol was never meant to take.
                if self.claim.symbols:
                    raise UndecidedError(f"at a sample of its symbols, {error}") from None
                raise
            if not may_be_equal(claimed, true):
                where = case_text({name: point[name] for name in self.claim.symbols})
                shown = [text + f" at {where}" * bool(where) for text in _told_apart(claimed, true)]
                return Comparison(False, shown[0], shown[1])
            if not (_is_narrow(claimed) and _is_narrow(true)):
                return Comparison(None, reason="its enclosure is too wide to compare")
        if self.claim.symbols and formula.library.branches_on(
            self.claim.symbols, formula.tree, self.claim.equals
        ):
            return Comparison(None, reason="it compares a symbol, so samples cannot settle it")
        return Comparison(True, is_enclosed=True)


def _equal(first: Any, second: Any) -> bool:
    if is_off(first) or is_off(second):
        return is_off(first) and is_off(second)
    return bool(first - second == 0)


def _is_narrow(value: Fraction | Enclosure | float) -> bool:
    return not isinstance(value, Enclosure) or value.is_within(ENCLOSED_DIGITS - 5)


def _told_apart(*values: Fraction | Enclosure | float) -> list[str]:
    """Unequal values as decimals, with enough digits to differ."""
    points = [value.midpoint if isinstance(value, Enclosure) else value for value in values]
    for digits in count(ENCLOSED_DIGITS):
        texts = [str(x) if isinstance(x, float) else decimal_text(x, digits) for x in points]
        if len(set(texts)) > 1 or digits > 10 * ENCLOSED_DIGITS:
            break
    return texts
