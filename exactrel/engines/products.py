"""Long products, and fractions over them."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any

from flint import arb, fmpz

from exactrel.arithmetic.rational import from_lowest_terms


def balanced_product(factors: Sequence[Any], times: Callable[[Any, Any], Any] = mul) -> Any:
    """Multiplies neighbours first, so that large numbers meet only near the end."""
    while len(factors) > 1:
        factors = [*map(times, factors[::2], factors[1::2]), *factors[len(factors) & ~1 :]]
    return factors[0]


def power_of(chance: arb, exponent: int) -> arb:
    """FLINT's power of a ball that holds 0 may not be a number."""
    return chance**exponent if chance > 0 else arb(0, (chance.abs_upper() ** exponent).upper())


def in_lowest_terms(numerator: fmpz, denominator: fmpz, base: fmpz) -> Fraction:
    """Every prime of the denominator divides `base`. So its gcd with the numerator, which would
    cost thirty products, is that with a small power of the base."""
    return all_in_lowest_terms([numerator], denominator, base)[0]


def all_in_lowest_terms(numerators: Iterable[Any], denominator: fmpz, base: fmpz) -> list[Fraction]:
    """They share few factors with the denominator, so it is divided and converted few times."""
    found, least, power = [], base**4, base**4
    rests: dict[Any, tuple[Any, int]] = {}
    for numerator in numerators:
        if not numerator:
            found.append(Fraction(0))
            continue
        while (shared := power.gcd(numerator)) != 1 and base.gcd(numerator // shared) != 1:
            power = power**8
            if power.bit_length() > denominator.bit_length():
                shared = denominator.gcd(numerator)
                break
        # Neighbours have much the same factor.
        power = shared * least
        if shared not in rests:
            common = shared.gcd(denominator)
            rests[shared] = common, int(denominator // common)
        common, rest = rests[shared]
        found.append(
            from_lowest_terms(int(numerator // common if common != 1 else numerator), rest)
        )
    return found
