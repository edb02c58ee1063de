"""Which method finds a row's importance, and whether it can in time and in memory."""

import math

from exactrel.arithmetic.kinds import common_shape
from exactrel.arithmetic.probabilities import Probabilities
from exactrel.engines.cost import refuse_if_slow
from exactrel.engines.memory import refuse_if_large
from exactrel.engines.solver import RowSolver, Solver
from exactrel.measures.row import are_rational
from exactrel.support.errors import LimitError
from exactrel.systems.patterns import Consecutive, Total

MAX_CELLS = 5_000_000
_SECONDS_PER_FLOAT_CELL = 8e-6
_OBJECT_BYTES = 200
FEW_COMPONENTS = 5000
_FEW_CELLS = 400
_SMALL_ROW_CELLS = 3000
_MANY_POINTS = 50
_FEW_STATES = 20
SHORT_ROW = 24
_SHORT_RING = 80
_FLOAT_ADVICE = "Use fewer components, or fewer points."
_MEASURES = 6


def check_first(solver: Solver, probabilities: Probabilities, wanted: int) -> None:
    """For the method that is tried first. `wanted` is how many of the measures will be read."""
    size = sum(solver.lengths)
    is_alike = are_rational(probabilities) and are_alike(solver)
    if not (is_alike or is_swept(solver, probabilities) or is_layered(solver, probabilities)):
        check_general(solver, probabilities, wanted=wanted if size > FEW_COMPONENTS else 1)
        return
    points = _points(probabilities)
    each = len(solver.lengths) * 2e-3 if is_alike else size * 1e-7 * (3 + _swept_states(solver))
    refuse_if_slow(wanted * points * each, "this request", _FLOAT_ADVICE)
    refuse_if_large(
        size * (wanted * 32 * points + 400 * (not is_alike)), "this request", _FLOAT_ADVICE
    )


def are_alike(solver: Solver) -> bool:
    """Whether each segment's components have one value between them."""
    return (
        isinstance(solver, RowSolver)
        and isinstance(solver.plainest.pattern, Total)
        and SHORT_ROW * len(solver.lengths) < sum(solver.lengths)
    )


def has_cuts_by_diagram(solver: Solver) -> bool:
    """For a short row with a wide machine, whose sets of states would far outnumber its rows."""
    most = _SHORT_RING if solver.system.circular else SHORT_ROW
    is_short = isinstance(solver, RowSolver) and sum(solver.lengths) <= most
    return is_short and solver.states > _FEW_STATES


def is_swept(solver: Solver, chances: Probabilities) -> bool:
    """A small job is left in balls, which give the last bit and need no NumPy."""
    if not (isinstance(solver, RowSolver) and chances.kind in ("float", "array")):
        return False
    size = sum(solver.lengths)
    if size * _points(chances) * _swept_states(solver) < _FEW_CELLS:
        return False
    from exactrel.engines.floats.extended import IS_EXTENDED, MOST_STEPS

    return IS_EXTENDED and size <= MOST_STEPS


def is_layered(solver: Solver, chances: Probabilities) -> bool:
    """For a large diagram in layers, or a small row at many points."""
    if chances.kind not in ("float", "array"):
        return False
    size, points = sum(solver.lengths), _points(chances)
    if isinstance(solver, RowSolver):
        suits = (
            points > _MANY_POINTS
            and size < _SMALL_ROW_CELLS / 2
            and size * solver.states <= _SMALL_ROW_CELLS
        )
    else:
        suits = size * solver.states * points > _SMALL_ROW_CELLS and bool(solver.layers)
    if not suits:
        return False
    from exactrel.engines.floats.extended import IS_EXTENDED

    return IS_EXTENDED


def _swept_states(solver: Solver) -> int:
    """A line of runs needs no machine, and nor does a ring of one segment."""
    if not isinstance(solver, RowSolver):
        return solver.states
    pattern = solver.plainest.pattern
    is_line = not solver.system.circular or len(solver.lengths) == 1
    return min(pattern.k, 8) + 1 if isinstance(pattern, Consecutive) and is_line else solver.states


def _points(chances: Probabilities) -> int:
    return math.prod(common_shape(chances.given)) if chances.kind == "array" else 1


def _general_states(solver: Solver, chances: Probabilities) -> int:
    """An exact line of runs needs no machine, unless some component is never marked."""
    if isinstance(solver, RowSolver) and chances.kind in ("exact", "mpmath"):
        system = solver.plainest
        is_line = isinstance(system.pattern, Consecutive) and not system.circular
        if is_line and all(pair[not system.good] for pair in chances.pairs()):
            return _swept_states(solver)
    return solver.states


def check_general(
    solver: Solver, probabilities: Probabilities, of_cuts: bool = False, wanted: int = 1
) -> int:
    """It returns the states that are carried."""
    size = sum(solver.lengths)
    own = solver.states if of_cuts else _general_states(solver, probabilities)
    states = solver.cut_states() if of_cuts else own
    if size * own > MAX_CELLS:
        raise LimitError(f"this importance is limited to {MAX_CELLS:,} components times states.")
    if probabilities.kind in ("exact", "mpmath"):
        words = size * max(p.denominator.bit_length() for p, _ in probabilities.pairs()) / 64
        # A row's weights are whole numbers, so only its results are reduced.
        gcds = 1 + states / 12 if isinstance(solver, RowSolver) else states
        seconds = size * (states * 3e-6 + gcds * 1e-7 * words**1.5)
        advice, weight, value = "Use fewer components, or floats (--float).", 8 * words, 16 * words
    else:
        points = _points(probabilities)
        seconds = wanted * points * size * (states + 6) * _SECONDS_PER_FLOAT_CELL
        advice, weight, value = _FLOAT_ADVICE, 160, 8 * points
    refuse_if_slow(seconds, "this request", advice)
    weights = solver.weights_kept * states / solver.states * (weight + _OBJECT_BYTES)
    refuse_if_large(weights + _MEASURES * size * (value + _OBJECT_BYTES), "this request", advice)
    return states
