"""Chooses the method for one exact chance of a machine, with any sources that step."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from exactrel.arithmetic.probabilities import Probabilities
from exactrel.arithmetic.rational import complement
from exactrel.engines.cost import FLOAT_ADVICE, MAX_SECONDS, Costs, Plan, cheapest, refuse_if_slow
from exactrel.engines.integers import delays, matrices, stepping
from exactrel.engines.integers.row import IntegerRow
from exactrel.engines.machine import DROPPED, Machine, Moves, machine_for
from exactrel.engines.memory import COPIES_IN_A_WALK, refuse_if_large
from exactrel.engines.rows import chance_of, in_integers, remembers, stretches_of, table_of
from exactrel.systems.chances import Chances
from exactrel.systems.system import System

_BRIEF_SECONDS = 1e-4
"""To look for a quicker way would take as long."""


def exact_chance(
    machine: Machine, lengths: Sequence[int], chances: Probabilities, works: bool
) -> Fraction:
    # Exact subtraction loses nothing, so take the side that lets a state be dropped.
    if machine.lost(works) is None and machine.lost(not works) is not None:
        return complement(exact_chance(machine, lengths, chances, not works))
    if machine.lost(works) == 0:
        return Fraction(0)
    moves, wanted, row = _read(machine, works, lengths, chances)
    plan = _plan(moves, wanted, row)
    refuse_if_slow(plan.seconds, "this request", FLOAT_ADVICE)
    refuse_if_large(plan.held, "this request", FLOAT_ADVICE)
    return row.chance(plan.run())


def _plan(moves: Moves, wanted: Sequence[bool], row: IntegerRow) -> Plan:
    states, size, costs = len(wanted), row.size, row.costs
    held = COPIES_IN_A_WALK * states * row.bits / 8
    by_steps = stepping.steps_seconds(states, size, costs)
    plan = Plan(by_steps, partial(stepping.by_steps, moves, wanted, row), held)
    if by_steps < _BRIEF_SECONDS:
        return plan
    by_powers = matrices.powers_seconds(states, row.lengths, costs)
    plans = [plan, Plan(by_powers, partial(matrices.by_powers, moves, wanted, row), held)]
    if len(row.lengths) > 8:
        by_tree = matrices.tree_seconds(states, len(row.lengths), size, costs)
        plans.append(Plan(by_tree, partial(matrices.by_tree, moves, wanted, row), held * states))
    if delays.delays_seconds(1, states, size, costs) + 1e-5 * states < cheapest(plans).seconds:
        lines = delays.lines_in(moves, wanted)
        by_delays = delays.delays_seconds(len(lines), states, size, costs)
        plans.append(Plan(by_delays, partial(delays.by_delays, moves, wanted, lines, row), held))
    return cheapest(plans)


def machine_seconds(states: int, lines: int, lengths: Sequence[int], costs: Costs) -> float:
    """That of `exact_chance`, without the machine. `lines` is as in `delays`."""
    size = sum(lengths)
    return 3e-6 * states + min(
        stepping.steps_seconds(states, size, costs),
        delays.delays_seconds(lines, states, size, costs),
        matrices.powers_seconds(states, lengths, costs),
        matrices.tree_seconds(states, len(lengths), size, costs),
    )


def exact_ring(
    system: System, lengths: Sequence[int], chances: Chances, works: bool
) -> Fraction | None:
    """For a ring, without its far larger machine; None where that is no gain."""
    reach, size = system.pattern.reach(), sum(lengths)
    if not (system.circular and reach and reach <= size):
        return None
    line = machine_for(System(system.pattern, system.good), None, chances.states)
    moves, _, row = _read(line, not system.good, lengths, chances)
    states = len(moves[0])
    seconds = matrices.ring_seconds(states, row.lengths, row.costs)
    # The ring's own machine has about the square of the states.
    by_machine = stepping.steps_seconds(states**2, size, row.costs) + 3e-6 * reach * states**2
    if seconds > min(MAX_SECONDS, by_machine):
        return None
    refuse_if_large(COPIES_IN_A_WALK * states * row.bits / 8, "this request", FLOAT_ADVICE)
    avoided = row.chance(matrices.ring_weight(moves, row))
    return avoided if works != system.good else complement(avoided)


def _read(
    machine: Machine, works: bool, lengths: Sequence[int], chances: Probabilities
) -> tuple[Moves, list[bool], IntegerRow]:
    """The moves among the states that can still give that verdict, those that do, and the row."""
    if not (isinstance(chances, Chances) and chances.sources):
        lost = machine.lost(works)
        moves, wanted = machine.moves, [each == works for each in machine.works]
        if lost is not None:
            numbers = [*range(lost), DROPPED, *range(lost, len(machine))]
            moves = tuple(tuple([numbers[to] for to in m[:lost] + m[lost + 1 :]]) for m in moves)
            del wanted[lost]
        return moves, wanted, IntegerRow.of(lengths, chances.given, chances.are_failures)
    sources = chances.as_rationals()
    table = table_of(machine.towards(works), remembers(sources))
    stretches = stretches_of(lengths, sources) or [(0, sources[0])]
    whole = [in_integers(chance_of(x, source) for x in table.letters) for _, source in stretches]
    row = IntegerRow(
        [length for length, _ in stretches],
        [tuple(map(int, weights)) or (0,) for weights, _ in whole],
        [int(unit) for _, unit in whole],
    )
    wanted = [machine.works[state] == works for state, _ in table.nodes]
    return table.moves or ((DROPPED,),), wanted, row
