"""The same work by other libraries and by plain code. Each function is for `measure`."""

import itertools
import math
import tempfile
from fractions import Fraction
from pathlib import Path

from ours import CHANCES, fingerprint, residue, terms_fingerprint, times_and_chances


def _step(state, p, q):
    """The weights of a trailing run of 0, 1 and 2 failures, after one more component."""
    return p * (state[0] + state[1] + state[2]), q * state[0], q * state[1]


def _storm(model, value_type):
    """Builds and checks a PRISM model; both are timed."""
    import stormpy

    def work():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.prism"
            path.write_text(model)
            program = stormpy.parse_prism_program(str(path))
        properties = stormpy.parse_properties('P=? [F "goal"]', program)
        built = stormpy.build_model[getattr(stormpy.numbers, value_type)](program, properties)
        result = stormpy.model_checking(built, properties[0], only_initial_states=True)
        return result[built.initial_states[0]]

    return work


def _storm_fingerprint(result):
    """An exact result prints as its value, followed by its bounds."""
    return fingerprint(Fraction(str(result).split()[0]))


def _line_model(n, constants):
    commands = "\n".join(
        f"[] i>={n // 3 * s} & i<{n // 3 * (s + 1)} & run<3 -> "
        f"p{s + 1}:(i'=i+1)&(run'=0) + 1-p{s + 1}:(i'=i+1)&(run'=run+1);"
        for s in range(3)
    )
    return (
        f"dtmc\n{constants}\nmodule line\ni:[0..{n}]; run:[0..3];\n{commands}\n"
        f'[] i={n} | run=3 -> true;\nendmodule\nlabel "goal" = i={n} & run<3;\n'
    )


def storm_polynomial(n):
    def answer_of(function):
        from stormpy.numbers import RationalFunctionCoefficient as Coefficient

        variables = sorted(function.gather_variables(), key=str)
        point = {v: Coefficient(str(Fraction(p))) for v, p in zip(variables, CHANCES, strict=True)}
        return fingerprint(Fraction(str(function.evaluate(point))))

    model = _line_model(n, "const double p1; const double p2; const double p3;")
    return _storm(model, "RationalFunction"), answer_of


def storm_rational(n):
    constants = " ".join(f"const double p{s}={p};" for s, p in enumerate(CHANCES, 1))
    return _storm(_line_model(n, constants), "Rational"), _storm_fingerprint


def storm_startup(ks, kcs, kf, kcf):
    running = f"s<{ks} & a<{kcs} & f<{kf} & b<{kcf}"
    model = (
        f"dtmc\nmodule test\ns:[0..{ks}]; a:[0..{kcs}]; f:[0..{kf}]; b:[0..{kcf}];\n"
        f"[] {running} -> 0.85:(s'=s+1)&(a'=a+1)&(b'=0) + 0.15:(f'=f+1)&(b'=b+1)&(a'=0);\n"
        f'[] !({running}) -> true;\nendmodule\nlabel "goal" = s={ks} | a={kcs};\n'
    )
    return _storm(model, "Rational"), _storm_fingerprint


def sympy_ring(n):
    from sympy import ZZ, ring

    def work():
        polynomials, *chances = ring("p1,p2,p3", ZZ)
        state = polynomials.one, polynomials.zero, polynomials.zero
        for p in chances:
            for _ in range(n // 3):
                state = _step(state, p, 1 - p)
        return sum(state)

    return work, lambda result: terms_fingerprint(result.terms())


def flint_polynomial(n):
    from flint import fmpz_mpoly_ctx, fmpz_poly

    def work():
        ring, x = fmpz_mpoly_ctx.get(("p", 3), "lex"), fmpz_poly([0, 1])

        def crossed(start):
            state = [fmpz_poly([int(run == start)]) for run in range(3)]
            for _ in range(n // 3):
                state = _step(state, x, 1 - x)
            return state

        def lifted(poly, segment):
            terms = enumerate(poly.coeffs())
            return ring.from_dict(
                {tuple(e * (s == segment) for s in range(3)): c for e, c in terms}
            )

        rows = [crossed(start) for start in range(3)]
        middle = [
            sum(lifted(rows[0][a], 0) * lifted(rows[a][b], 1) for a in range(3)) for b in range(3)
        ]
        return sum(middle[b] * lifted(sum(rows[b]), 2) for b in range(3))

    return work, lambda result: terms_fingerprint(result.terms())


def icepool_rational(n):
    from icepool import Die, map

    def step(run, works):
        return run if run == 3 else 0 if works else run + 1

    def work():
        run = Die([0])
        for p in (Fraction(text) for text in CHANCES):
            component = Die({True: p.numerator, False: p.denominator - p.numerator})
            run = map(step, run, component, repeat=n // 3)
        return 1 - run.probability(3)

    return work, fingerprint


def flint_rational(n):
    from flint import fmpq, fmpz, fmpz_mat

    def work():
        row, denominator = fmpz_mat([[1, 0, 0]]), fmpz(1)
        for p in (Fraction(text) for text in CHANCES):
            a, b = p.numerator, p.denominator - p.numerator
            row *= fmpz_mat([[a, b, 0], [a, 0, b], [a, 0, 0]]) ** (n // 3)
            denominator *= fmpz(p.denominator) ** (n // 3)
        return fmpq(sum(row.entries()), denominator)

    return work, lambda result: residue(result.p, result.q)


def repyability_floats(n, points):
    from repyability import FaultTree
    from surpyval import Exponential

    times, _ = times_and_chances(points)
    lives = [Exponential.from_params([-math.log(float(p))]) for p in CHANCES]

    def work():
        gates = {f"run {i}": ("and", [i, i + 1, i + 2]) for i in range(n - 2)}
        events = {i: lives[3 * i // n] for i in range(n)}
        return FaultTree({**gates, "top": ("or", list(gates))}, events).sf(times)

    return work, lambda values: values


def numpy_loop(n, points):
    _, chances = times_and_chances(points)

    def work():
        state = 1.0, 0.0, 0.0
        for p in chances:
            q = 1 - p
            for _ in range(n // 3):
                state = _step(state, p, q)
        return sum(state)

    return work, lambda values: values


def itertools_loop(n):
    def work():
        counts = [0] * (n + 1)
        for state in itertools.product((True, False), repeat=n):
            run = 0
            for works in state:
                run = 0 if works else run + 1
                if run == 5:
                    break
            else:
                counts[sum(state)] += 1
        return counts

    return work, sum
