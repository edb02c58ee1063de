"""Storm, on consecutive(k): a Markov chain in the PRISM language, with the default solver."""

import tempfile
from pathlib import Path

import stormpy


def unreliability(p, q, k):
    return _reach(p, q, k, f"run={k}")


def reliability(p, q, k):
    return _reach(p, q, k, f"i={len(p)} & run<{k}")


def _reach(p, q, k, goal):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "line.pm"
        path.write_text(_chain(p, q, k))
        program = stormpy.parse_prism_program(path)
    properties = stormpy.parse_properties(f"P=? [F {goal}]", program)
    model = stormpy.build_model(program, properties)
    return stormpy.model_checking(model, properties[0])[model.initial_states[0]]


def _chain(p, q, k):
    steps = [
        f"[] i={i} & run<{k} -> {up!r}:(i'=i+1)&(run'=0) + {down!r}:(i'=i+1)&(run'=run+1);"
        for i, (up, down) in enumerate(zip(p, q, strict=True))
    ]
    variables = [f"i : [0..{len(p)}] init 0;", f"run : [0..{k}] init 0;"]
    end = f"[] i={len(p)} | run={k} -> true;"
    return "\n".join(["dtmc", "module line", *variables, *steps, end, "endmodule"])
