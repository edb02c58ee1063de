"""Path-set counts, the signature and the survival signature."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from itertools import accumulate, product

from flint import fmpq

from exactrel.arithmetic.probabilities import as_list
from exactrel.arithmetic.rational import to_fraction
from exactrel.arithmetic.reading import read_integer, read_whole
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.solver import Solver, coherent_solver, solver_for
from exactrel.measures.declaring import declare
from exactrel.measures.reliability import enumerated_counts
from exactrel.measures.setting import setting
from exactrel.support.errors import InputError, LimitError
from exactrel.systems.system import System, read_system

MAX_ENTRIES = 1_000_000

_ADVICE = "Use fewer or shorter segments."
_NONE, _ALL = Fraction(0), Fraction(1)
_SHORT_BITS = 1000
"""Below this Python's gcd is quicker than FLINT's."""

Counts = dict[tuple[int, ...], int]
CountPaths = Callable[[System, tuple[int, ...]], Counts]


@dataclass(frozen=True)
class Signature:
    """The two tables have an entry for every number of working components in each segment."""

    path_counts: dict[tuple[int, ...], int]
    """How many of the states with those numbers work."""
    survival_signature: dict[tuple[int, ...], Fraction]
    """What share of the states with those numbers work."""
    signature: list[Fraction]
    """Entry i - 1: the chance that the i-th failure is fatal, if all orders are equally likely."""


def signature(
    system: object,
    n: object = None,
    *,
    good: bool = False,
    circular: bool = False,
    terminals: object = None,
    top: str | None = None,
) -> Signature:
    """The structure of a system, apart from its components' reliabilities."""
    read = read_system(system, good, circular, terminals, top)
    lengths = read.lengths(n)
    entries = math.prod(length + 1 for length in lengths)
    if entries > MAX_ENTRIES:
        raise LimitError(
            f"the survival signature is past the limit of {MAX_ENTRIES:,} entries. " + _ADVICE
        )
    size = sum(lengths)
    # An entry is a count, a fraction and their text.
    refuse_if_large(entries * (1000 + 1.5 * size), "this signature", _ADVICE)
    return _from_counts(_counts(coherent_solver(read, lengths, "a signature")), lengths)


def _from_counts(nonzero: Counts, lengths: tuple[int, ...]) -> Signature:
    size = sum(lengths)
    counts = {key: nonzero.get(key, 0) for key in product(*(range(n + 1) for n in lengths))}
    by_size = [0] * (size + 1)
    for working, count in nonzero.items():
        by_size[sum(working)] += count
    shares = list(map(fmpq, by_size, _ways(size)))
    ways = map(math.prod, product(*map(_ways, lengths)))
    return Signature(
        counts,
        dict(zip(counts, map(_share, counts.values(), ways), strict=True)),
        [to_fraction(shares[working] - shares[working - 1]) for working in range(size, 0, -1)],
    )


def _ways(n: int) -> list[int]:
    return list(accumulate(range(n), lambda ways, j: ways * (n - j) // (j + 1), initial=1))


def _share(count: int, ways: int) -> Fraction:
    if count in (0, ways):
        return _ALL if count else _NONE
    return (
        Fraction(count, ways) if ways.bit_length() < _SHORT_BITS else to_fraction(fmpq(count, ways))
    )


def _counts(solver: Solver) -> Counts:
    setting().uses(solver.method)
    setting().charge(solver.states * math.prod(n + 1 for n in solver.lengths) / 10)
    return (_remembered_counts if setting().is_formula else path_counts)(solver)


def path_counts(solver: Solver) -> Counts:
    """How many states work, by the number of working components in each segment; no zeros."""
    return dict(solver.expanded("paths").terms())


_remembered_counts = lru_cache(maxsize=4096)(path_counts)


def _transferred_counts(system: System, lengths: tuple[int, ...]) -> Counts:
    return _counts(solver_for(system, lengths))


# A formula asks for one entry of a table.


def _path_count(
    counter: CountPaths,
    system: object,
    n: object = None,
    working: object = None,
    good: bool = False,
    circular: bool = False,
) -> int:
    read = read_system(system, good, circular)
    lengths = read.lengths(n)
    return counter(read, lengths).get(_read_working(working, lengths), 0)


def _survival_signature(
    counter: CountPaths,
    system: object,
    n: object = None,
    working: object = None,
    good: bool = False,
    circular: bool = False,
) -> Fraction:
    lengths = read_system(system).lengths(n)
    key = _read_working(working, lengths)
    if not all(0 <= each <= length for each, length in zip(key, lengths, strict=True)):
        raise InputError("no state has that many working components.")
    ways = math.prod(map(math.comb, lengths, key))
    return _share(_path_count(counter, system, n, key, good, circular), ways)


def _signature_entry(
    counter: CountPaths,
    system: object,
    n: object = None,
    i: object = None,
    good: bool = False,
    circular: bool = False,
) -> Fraction:
    read = read_system(system, good, circular)
    size = sum(read.lengths(n))
    coherent_solver(read, [size], "a signature")
    return _from_counts(counter(read, (size,)), (size,)).signature[read_component(i, size)]


def read_component(number: object, size: int) -> int:
    """Its index, from its number among `size`."""
    read = read_integer(number, "a component's number", least=1)
    if read > size:
        raise InputError(f"there is no component {read} among {size}.")
    return read - 1


def _read_working(given: object, lengths: Sequence[int]) -> tuple[int, ...]:
    working = tuple(
        read_whole(each, "a number of working components") for each in as_list(given, "working")
    )
    if len(working) != len(lengths):
        raise InputError("working needs one entry for each segment of n.")
    return working


for _name, _entry in {
    "path_count": _path_count,
    "survival_signature": _survival_signature,
    "signature": _signature_entry,
}.items():
    declare(
        partial(_entry, _transferred_counts), name=_name, second=partial(_entry, enumerated_counts)
    )
