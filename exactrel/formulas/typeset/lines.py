"""Breaks a row into lines, between its outermost terms if it can."""

import math
from itertools import accumulate

from exactrel.formulas.typeset.boxes import Break, Row, Space, width
from exactrel.formulas.typeset.rows import unbroken

_INDENT = Space(1.5)
_LINE_COST, _DEPTH_COST, _SLACK_COST, _STRADDLE_COST, _OVERFLOW_COST = 3, 2, 3, 8, 100


def break_lines(row: Row, room: float) -> list[Row]:
    """The cheapest lines of at most `room` ems. Only an unbreakable piece can be wider."""
    reach = [0.0, *accumulate(width((box,)) for box in row)]
    if reach[-1] <= room:
        return [unbroken(row)]
    breaks = {index: box for index, box in enumerate(row) if isinstance(box, Break)}
    outermost = min((each.depth for each in breaks.values()), default=0)
    depths = {0: outermost, len(row): outermost} | {i: each.depth for i, each in breaks.items()}
    leads: dict[int, Row] = {
        index: (_INDENT,) * (each.depth > outermost or bool(each.lead)) + each.lead
        for index, each in breaks.items()
    }
    # For each place, the least cost of the lines up to it, and where the last of them starts.
    best = {0: (0.0, 0)}
    for end in [*breaks, len(row)]:
        choice, shallowest = (math.inf, 0), math.inf
        for start in reversed(best):
            used = width(leads.get(start, ())) + reach[end] - reach[start]
            if used > room and choice[0] < math.inf:
                break
            cost = _OVERFLOW_COST * (used - room) if used > room else 0
            cost += _LINE_COST + _SLACK_COST * max(1 - used / room, 0) ** 2
            cost += _DEPTH_COST * (depths[end] - outermost)
            # A line should not join part of one term to another term.
            cost += _STRADDLE_COST * (max(depths[start], depths[end]) > shallowest)
            choice = min(choice, (best[start][0] + cost, start))
            shallowest = min(shallowest, depths[start])
        best[end] = choice
    lines, end = [], len(row)
    while end:
        start = best[end][1]
        lines.append(unbroken(leads.get(start, ()) + row[start:end]))
        end = start
    return lines[::-1]
