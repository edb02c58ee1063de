"""High powers of an integer matrix, by its characteristic polynomial.

By Cayley and Hamilton a power is a remainder modulo that polynomial. Squaring one takes a few long
products for each state, where squaring the matrix takes the cube of the states.
"""

from typing import Any

from flint import fmpz, fmpz_poly

from exactrel.engines.cost import Costs
from exactrel.engines.memory import refuse_if_large
from exactrel.support.progress import track

_FEW_STATES = 5
_MOST_STATES = 600
_COPIES = 24
"""Of a remainder, that FLINT holds as it squares and divides."""


def is_quicker(states: int, length: int) -> bool:
    """Than steps or squares, for one vector."""
    return _FEW_STATES < states <= _MOST_STATES and length > states * max(12, states / 8)


def seconds_for(states: int, length: int, behind: int, costs: Costs, is_scalar: bool) -> float:
    """For a vector that already spans `behind` components; if `is_scalar`, by `between`."""
    packed = length * states
    modulus = 4e-5 + states**3 * (4e-9 + 7e-12 * states * (4 + costs.bits(1)))
    steps = states * (3e-6 + 2 * states * costs.product(behind + length * (not is_scalar), 1, 4e-8))
    terms = (
        states
        * (1 if is_scalar else states)
        * costs.product(behind + states * is_scalar, length, 4e-8)
    )
    return modulus + 3 * costs.product(packed, packed, 0) + steps + terms


def trace_of_power(matrix: Any, exponent: int) -> fmpz:
    """The sum of g over the roots of f is the top coefficient of g·f' modulo f."""
    modulus = matrix.charpoly()
    return fmpz((_power(modulus, exponent) * modulus.derivative() % modulus)[modulus.degree() - 1])


def times_power(vector: Any, matrix: Any, exponent: int) -> Any:
    """The vector is a matrix of one row."""
    total = vector * 0
    for factor in reversed(_power(matrix.charpoly(), exponent).coeffs()):
        total = total * matrix + vector * factor
    return total


def between(vector: Any, matrix: Any, exponent: int, column: Any) -> Any:
    """The same times a column, in a few long products for each state."""
    total = fmpz(0)
    for factor in _power(matrix.charpoly(), exponent).coeffs():
        total, column = total + (vector * column)[0, 0] * factor, matrix * column
    return total


def _power(modulus: Any, exponent: int) -> Any:
    """A remainder of x^exponent. Roots at 0 are set aside, to keep the squares short."""
    zeros = min(next(i for i, c in enumerate(modulus.coeffs()) if c), exponent)
    modulus, power, bits = modulus.right_shift(zeros), fmpz_poly([1]), f"{exponent - zeros:b}"
    degree, coefficients = modulus.degree(), modulus.coeffs()
    # By Fujiwara's bound, the largest root has about so many bits.
    root = max((c.bit_length() / (degree - i) for i, c in enumerate(coefficients[:-1])), default=0)
    refuse_if_large(_COPIES * degree * exponent * root / 8, "this request", "Use a shorter row.")
    for bit in track(bits, "squarings", len(bits)):
        power = (power * power).left_shift(int(bit)) % modulus
    return power.left_shift(zeros)
