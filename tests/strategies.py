from fractions import Fraction

from hypothesis import strategies as st

import exactrel as xr
from exactrel.systems.system import System

small = st.integers(1, 4)
chances = st.sampled_from([Fraction(0), Fraction(1)]) | st.fractions(0, 1, max_denominator=20)


def patterns(n):
    simple = [
        st.builds(xr.consecutive, small),
        st.builds(xr.total, small),
        st.builds(xr.m_consecutive, st.integers(1, 3), st.integers(1, 3)),
        st.builds(xr.two_runs, small, small),
        st.builds(xr.window, small, st.integers(1, 5)),
        st.just(xr.first()),
        st.just(xr.last()),
    ]
    simple.append(st.builds(xr.within, st.one_of(simple), small, st.integers(4, 8)))
    if n:
        cut = st.lists(st.integers(1, n), min_size=1, max_size=3)
        simple.append(st.lists(cut, min_size=1, max_size=3).map(lambda sets: xr.cuts(*sets)))

    def joined(parts):
        return st.builds(lambda a, b, both: a & b if both else a | b, parts, parts, st.booleans())

    return st.recursive(st.one_of(simple), joined, max_leaves=3)


@st.composite
def rows(draw, longest=4):
    """A system, its segment lengths and one exact p for each."""
    lengths = draw(st.lists(st.integers(0, longest), min_size=1, max_size=3))
    system = System(draw(patterns(sum(lengths))), draw(st.booleans()), draw(st.booleans()))
    return system, lengths, [draw(chances) for _ in lengths]
