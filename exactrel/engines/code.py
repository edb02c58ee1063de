"""Writes a reliability polynomial out as stand-alone code: Python, C or SymPy."""

import textwrap
from collections.abc import Iterable, Sequence

from exactrel.arithmetic.terms import Term, sum_text
from exactrel.engines.machine import Machine

_STABILITY = "Adds only non-negative terms: the relative error stays near n rounding errors."


def python_function(
    machine: Machine, lengths: Sequence[int], variables: Sequence[str], title: str
) -> str:
    pairs = zip(lengths, _pairs(variables), strict=True)
    segments = (f"({length}, {p}, {q})" for length, (p, q) in pairs)
    return f'''\
def reliability({", ".join(variables)}):
    """{title}

    {_STABILITY}
    """
    on_work = [{_listed(machine.on_work)}]
    on_fail = [{_listed(machine.on_fail)}]
    working_states = [{_listed(sorted(machine.ending(True)))}]
    segments = [{_listed(segments)}]
    chance = [1] + [0] * {len(machine) - 1}
    for length, work, fail in segments:
        for _ in range(length):
            after = [0] * {len(machine)}
            for state, weight in enumerate(chance):
                after[on_work[state]] += weight * work
                after[on_fail[state]] += weight * fail
            chance = after
    return sum(chance[state] for state in working_states)
'''


def c_function(
    machine: Machine, lengths: Sequence[int], variables: Sequence[str], title: str
) -> str:
    works, fails = zip(*_pairs(variables), strict=True)
    return f"""\
/* {title}
   {_STABILITY} */
double reliability({", ".join(f"double {name}" for name in variables)})
{{
    enum {{ STATES = {len(machine)}, SEGMENTS = {len(lengths)} }};
    static const int on_work[STATES] = {{{_listed(machine.on_work)}}};
    static const int on_fail[STATES] = {{{_listed(machine.on_fail)}}};
    static const char works[STATES] = {{{_listed(map(int, machine.works))}}};
    static const long long length[SEGMENTS] = {{{_listed(lengths)}}};
    const double work[SEGMENTS] = {{{_listed(works)}}};
    const double fail[SEGMENTS] = {{{_listed(fails)}}};
    double chance[STATES] = {{1}}, total = 0;
    for (int segment = 0; segment < SEGMENTS; segment++)
        for (long long i = 0; i < length[segment]; i++) {{
            double after[STATES] = {{0}};
            for (int state = 0; state < STATES; state++) {{
                after[on_work[state]] += chance[state] * work[segment];
                after[on_fail[state]] += chance[state] * fail[segment];
            }}
            for (int state = 0; state < STATES; state++)
                chance[state] = after[state];
        }}
    for (int state = 0; state < STATES; state++)
        if (works[state])
            total += chance[state];
    return total;
}}
"""


def sympy_script(variables: Sequence[str], terms: Iterable[Term]) -> str:
    # One argument a term, since Python cannot compile a sum of thousands.
    listed = "".join(f"    {sum_text([term], variables)},\n" for term in terms)
    return f"""\
from sympy import Add, symbols

{", ".join(variables)} = symbols("{" ".join(variables)}")
R = Add(
{listed})
"""


def _pairs(variables: Sequence[str]) -> list[tuple[str, str]]:
    return [(v, f"1 - {v}") if v.startswith("p") else (f"1 - {v}", v) for v in variables]


def _listed(items: Iterable[object]) -> str:
    return "\n        ".join(textwrap.wrap(", ".join(map(str, items)), 72))
