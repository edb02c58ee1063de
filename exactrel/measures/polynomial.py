"""A system's reliability as a polynomial in each segment's p."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal, Self, get_args

from exactrel.arithmetic.probabilities import as_list
from exactrel.arithmetic.terms import sum_latex, sum_text
from exactrel.engines.code import as_comment, sympy_script
from exactrel.engines.expansions import Expansion
from exactrel.engines.factors import Form
from exactrel.engines.machine import check_states
from exactrel.engines.probability import MAX_SYMBOLIC_TERMS
from exactrel.engines.solver import solver_for
from exactrel.measures.reliability import chance
from exactrel.measures.row import read_p
from exactrel.support.errors import InputError, LimitError, excerpt, suggest
from exactrel.systems.system import System, read_system

_TERMS_IN_A_NOTEBOOK = 24


@dataclass(frozen=True)
class Polynomial:
    """Kept as one factor per segment, and expanded only when its terms are asked for.

    In the form "p" or "q" a term (e, c) stands for c·Π p_i^e_i or c·Π q_i^e_i. In the form
    "paths" it stands for c·Π p_i^e_i·q_i^(n_i - e_i): c counts path sets.
    """

    _system: System
    n: tuple[int, ...]
    form: Form
    _cache: list[Expansion] = field(default_factory=list, compare=False)

    @property
    def variables(self) -> tuple[str, ...]:
        return self._names("q" if self.form == "q" else "p")

    def expand(self) -> Self:
        """Multiplies the factors out now, keeps the result, and returns this polynomial."""
        if not self._cache:
            self._cache.append(solver_for(self._system, self.n).expanded(self.form))
        return self

    def terms(self) -> list[tuple[tuple[int, ...], int]]:
        """(exponents, coefficient) of each non-zero term, highest exponents first."""
        return list(self._terms())

    def __len__(self) -> int:
        return len(self.expand()._cache[0])

    def __call__(self, *values: object, p: object = None, q: object = None) -> Any:
        """The reliability at these values of `variables`, or at `p` or `q`.

        It never uses the expanded form, which in floats cancels to nonsense.
        """
        if values:
            if p is not None or q is not None:
                raise InputError("give the values in order, or as p or q, not both ways.")
            given = values[0] if len(values) == 1 else as_list(values, "the values")
            p, q = (None, given) if self.form == "q" else (given, None)
        return chance(self._system, self.n, read_p(p, q), works=True)

    def __str__(self) -> str:
        return sum_text(self._written_terms(), self._written_variables)

    def latex(self) -> str:
        return sum_latex(self._written_terms(), self._written_variables)

    def sympy(self) -> Any:
        """The expanded SymPy expression, in plain symbols named as in `str`."""
        import sympy

        if len(self) > MAX_SYMBOLIC_TERMS:
            raise LimitError(f"a SymPy result may have at most {MAX_SYMBOLIC_TERMS:,} terms.")
        symbols = sympy.symbols(self._written_variables)
        return sympy.Poly.from_dict(dict(self._written_terms()), *symbols).as_expr()

    def code(self, language: Literal["python", "c", "sympy"] = "python") -> str:
        """A stand-alone function of `variables` that is stable in floats, or a SymPy script."""
        if language == "sympy":
            return sympy_script(self._written_variables, self._written_terms())
        if language not in ("python", "c"):
            raise InputError(f"unknown language '{excerpt(language)}'. Use python, c or sympy.")
        title = f"Reliability of {self._system}, with segment lengths {list(self.n)}."
        return solver_for(self._system, self.n).code(language, self.variables, as_comment(title))

    def __repr__(self) -> str:
        return f"<Polynomial of {self._system}, n={list(self.n)}, form={self.form!r}>"

    def _repr_latex_(self) -> str | None:
        try:
            hidden = len(self) - _TERMS_IN_A_NOTEBOOK
        except LimitError:
            return None
        shown = islice(self._written_terms(), _TERMS_IN_A_NOTEBOOK)
        rest = rf" + \cdots \quad (\text{{{hidden:,} more terms}})" if hidden > 0 else ""
        return f"${sum_latex(shown, self._written_variables)}{rest}$"

    def __reduce__(self) -> tuple[Any, ...]:
        # FLINT polynomials do not pickle.
        return Polynomial, (self._system, self.n, self.form)

    def _names(self, letter: str) -> tuple[str, ...]:
        if len(self.n) == 1:
            return (letter,)
        return tuple(f"{letter}{index}" for index in range(1, len(self.n) + 1))

    def _terms(self) -> Iterator[tuple[tuple[int, ...], int]]:
        return self.expand()._cache[0].terms()

    @property
    def _written_variables(self) -> tuple[str, ...]:
        if self.form != "paths":
            return self.variables
        pairs = zip(self._names("p"), self._names("q"), strict=True)
        return tuple(name for pair in pairs for name in pair)

    def _written_terms(self) -> Iterator[tuple[tuple[int, ...], int]]:
        for exponents, coefficient in self._terms():
            if self.form == "paths":
                pairs = zip(exponents, self.n, strict=True)
                exponents = tuple(e for working, n in pairs for e in (working, n - working))
            yield exponents, coefficient


def polynomial(
    system: object,
    n: object = None,
    *,
    form: Form = "p",
    good: bool = False,
    circular: bool = False,
    terminals: object = None,
    top: str | None = None,
) -> Polynomial:
    """The reliability polynomial, in p1, p2, … ("p"), q1, q2, … ("q"), or both ("paths")."""
    if form not in get_args(Form):
        raise InputError(f"unknown form '{excerpt(form)}'. {suggest(str(form), get_args(Form))}")
    read = read_system(system, good, circular, terminals, top)
    check_states(read.pattern, read.pattern.named_states(), 2, takes_sources=False)
    return Polynomial(read, read.lengths(n), form)
