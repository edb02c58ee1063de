"""exactrel's side of each benchmark. Each function returns (work, answer_of) for `measure`."""

from fractions import Fraction

CHANCES = ("0.88", "0.92", "0.95")
SYSTEM = "consecutive(3)"
PRIME = 2**61 - 1


def residue(numerator, denominator):
    """A fingerprint of a fraction, whether or not it is in lowest terms."""
    return int(numerator) % PRIME * pow(int(denominator) % PRIME, -1, PRIME) % PRIME


def fingerprint(value):
    return residue(value.numerator, value.denominator)


def terms_fingerprint(terms):
    """The expanded terms, evaluated at the three chances modulo the prime."""
    point = [fingerprint(Fraction(p)) for p in CHANCES]
    total = 0
    for exponents, coefficient in terms:
        for x, exponent in zip(point, exponents, strict=True):
            coefficient = int(coefficient) * pow(x, int(exponent), PRIME)
        total += coefficient
    return total % PRIME


def times_and_chances(points):
    """Each segment's p at many times of an exponential life."""
    import numpy as np

    times = np.linspace(0.01, 2, points)
    return times, [float(p) ** times for p in CHANCES]


def polynomial(n):
    from exactrel import polynomial

    return lambda: polynomial(SYSTEM, [n // 3] * 3).expand(), lambda r: terms_fingerprint(r.terms())


def rational(n):
    from exactrel import reliability

    return lambda: reliability(SYSTEM, [n // 3] * 3, CHANCES), fingerprint


def floats(n, points):
    from exactrel import reliability

    _, chances = times_and_chances(points)
    return lambda: reliability(SYSTEM, [n // 3] * 3, chances), lambda values: values


def startup(ks, kcs, kf, kcf):
    from exactrel import startup

    return lambda: startup(ks=ks, kcs=kcs, kf=kf, kcf=kcf, p="0.85").accept, fingerprint


def enumeration(n):
    from exactrel.engines.enumeration import path_counts
    from exactrel.systems.system import read_system

    system = read_system("consecutive(5)")
    return lambda: path_counts(system, [n]), lambda counts: sum(counts.values())
