"""Times one piece of work in a fresh process."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import NamedTuple

_ENOUGH_SECONDS = 2
_MOST_RUNS = 15


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    answer: object


def measure(prepare, *arguments, runs=_MOST_RUNS):
    """`prepare(*arguments)` imports what it needs and returns (work, answer_of).

    Only `work()` is timed, as the best of repeated runs. The memory is the process's peak, imports
    included, before `answer_of` turns the result into something that can be compared.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure_here, prepare, arguments, runs).result()


def _measure_here(prepare, arguments, runs):
    sys.set_int_max_str_digits(0)
    work, answer_of = prepare(*arguments)
    times = []
    while sum(times) < _ENOUGH_SECONDS and len(times) < runs:
        result = None
        forget_caches()
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return Measured(min(times), _peak_megabytes(), answer_of(result))


def _peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 2**20 if sys.platform == "darwin" else peak / 2**10


def forget_caches():
    """So that a repeat builds its automaton again, as a first call does."""
    for cached in _caches(len(sys.modules)):
        cached.cache_clear()


@cache
def _caches(modules):
    """Sought again only after an import, as the search takes longer than a small calculation."""
    ours = [module for name, module in list(sys.modules.items()) if name.startswith("exactrel.")]
    values = [value for module in ours for value in list(vars(module).values())]
    return {value for value in values if hasattr(value, "cache_clear")}


def seconds_text(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"
