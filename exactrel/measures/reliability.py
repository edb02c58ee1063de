"""The chance that a system works, and the chance that it fails."""

from fractions import Fraction
from typing import Any

from exactrel.arithmetic.probabilities import Probabilities, read_probabilities
from exactrel.arithmetic.rational import to_fmpq, to_fraction
from exactrel.engines.machine import machine_for
from exactrel.engines.probability import exact_by_trace, probability
from exactrel.support.errors import InputError
from exactrel.systems.pattern import Pattern
from exactrel.systems.system import System, read_system


def reliability(
    system: Pattern | str,
    n: object = None,
    p: object = None,
    *,
    q: object = None,
    good: bool = False,
    circular: bool = False,
) -> Any:
    """The probability that the system works.

    `n` lists the segment lengths; without it, each value of `p` is one component. `p`, or
    `q` = 1 - p, gives one value per segment or one for all. The result follows the input: text,
    int, Fraction and Decimal give a Fraction; floats and NumPy arrays give floats; SymPy gives
    SymPy; mpmath gives mpmath.
    """
    return chance(read_system(system, good, circular), n, read_probabilities(p, q), works=True)


def unreliability(
    system: Pattern | str,
    n: object = None,
    p: object = None,
    *,
    q: object = None,
    good: bool = False,
    circular: bool = False,
) -> Any:
    """The probability that the system fails, with the arguments of `reliability`.

    In floats it is summed directly, never as 1 - R, so a tiny value keeps its digits.
    """
    return chance(read_system(system, good, circular), n, read_probabilities(p, q), works=False)


def chance(system: System, n: object, probabilities: Probabilities, works: bool) -> Any:
    lengths, probabilities = read_row(system, n, probabilities)
    if (closed := exact_by_trace(system, lengths, probabilities, works)) is not None:
        return closed
    return probability(machine_for(system, sum(lengths)), lengths, probabilities, works)


def enumerated_reliability(system: System, n: object, probabilities: Probabilities) -> Fraction:
    """The exact reliability from the definition alone."""
    from exactrel.engines import enumeration  # needs NumPy, which is slow to import

    lengths, probabilities = read_row(system, n, probabilities)
    pairs = [(to_fmpq(p), to_fmpq(q)) for p, q in probabilities.pairs()]
    counts = enumeration.path_counts(system, lengths)
    return to_fraction(enumeration.probability(counts, lengths, pairs, to_fmpq(1)))


def read_row(
    system: System, n: object, probabilities: Probabilities
) -> tuple[tuple[int, ...], Probabilities]:
    """The segment lengths, and one probability for each."""
    if n is None and len(probabilities.given) == 1:
        raise InputError("give n, the number of components (or the length of each segment).")
    if getattr(n, "shape", ()) and len(probabilities.given) == 1 and probabilities.kind == "array":
        raise InputError(
            "a bare array of p is many points, each for all segments. For one p per segment give "
            "list(p); for many points give n as a list."
        )
    lengths = system.lengths([1] * len(probabilities.given) if n is None else n)
    return lengths, probabilities.for_segments(len(lengths))
