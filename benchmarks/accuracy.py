"""The worst relative error of floats, against mpmath at 50 digits.

python benchmarks/accuracy.py
"""

import mpmath
import numpy as np
from ours import SYSTEM

import exactrel as xr

POINTS = 200


def worst_errors(n):
    """Over both measures, for chances from 1e-12 up to where the reliability would underflow."""
    highest = min(0.9, (300 / n) ** (1 / 3))
    chances = np.exp(np.random.default_rng(0).uniform(np.log(1e-12), np.log(highest), POINTS))
    chances[::2] = np.linspace(highest / POINTS, highest, POINTS // 2)
    lengths, singly, in_arrays = [n // 3] * 3, 0.0, 0.0
    for measure in (xr.reliability, xr.unreliability):
        array = measure(SYSTEM, lengths, q=[chances, chances / 2, chances / 3])
        for q, from_array in zip(chances.tolist(), array, strict=True):
            true = measure(SYSTEM, lengths, q=[mpmath.mpf(q), q / 2, q / 3])
            singly = max(singly, abs(measure(SYSTEM, lengths, q=[q, q / 2, q / 3]) / true - 1))
            in_arrays = max(in_arrays, abs(from_array / true - 1))
    return float(singly), float(in_arrays)


def main():
    mpmath.mp.dps = 50
    print("| n | A single float | In an array |\n|---|---|---|")
    for n in (300, 3000, 1_000_002):
        print(f"| {n:,} | " + " | ".join(f"{error:.1e}" for error in worst_errors(n)) + " |")


if __name__ == "__main__":
    main()
