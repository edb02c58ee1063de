"""Whatever the text, the reader gives a tree or an InputError.

`python -m tests.formulas.latex.test_fuzz SECONDS [FIRST_SEED]` runs it for longer.
"""

import random
import re
import sys
import time
from itertools import count

from exactrel.formulas.building import flattened
from exactrel.formulas.latex import spelling
from exactrel.formulas.latex.reading import read_latex
from exactrel.formulas.latex.rewriting import edited_latex
from exactrel.formulas.parser import parse
from exactrel.formulas.text import to_text
from exactrel.support.errors import InputError
from tests.formulas.latex.samples import READ, REFUSED, VOCABULARY

PIECE = re.compile(r"\\(?:begin|end)\{[a-z*]+\}|\\[A-Za-z]+|\\?.", re.DOTALL)
SEEDS = [PIECE.findall(sample[0]) for sample in (*READ, *REFUSED)]
PIECES = sorted(
    {piece for seed in SEEDS for piece in seed}
    | {*spelling.SYNONYMS, *spelling.WORDS, *spelling.FONTS, *spelling.SIZES, *spelling.ACCENTS}
    | {*"#%$&~\n\x00²ᵏé٣½①", r"\newcommand", r"\let", r"\begin", r"\end", "9" * 30, "{}", "()"}
)


def mutated(seed):
    chance = random.Random(seed)
    pieces = list(chance.choice(SEEDS))
    for _ in range(chance.choice([1, 1, 1, 2, 3, 8])):
        start = chance.randrange(len(pieces) + 1)
        end = start + chance.choice([0, 1, 1, 2, 5])
        other = chance.choice(SEEDS)
        pieces[start:end] = chance.choice(
            [[], [], [chance.choice(PIECES), " "], ["{", *other, "}"], other, pieces[start:end] * 3]
        )
    return "".join(pieces)


def is_read(text):
    try:
        reading = read_latex(text, VOCABULARY, with_truth=len(text) % 4 == 0)
    except InputError:
        return False
    # What is shown as its reading must itself be a formula, and the same one.
    assert to_text(flattened(parse(to_text(reading.claim)))) == to_text(flattened(reading.claim))
    paths = [path for path, node in reading.claim.walk() if node.kind == "number"]
    if paths and len(text) % 4 == 1:
        edited_latex(reading.latex, reading.claim.replaced(paths[len(paths) // 2], parse("n - 7")))
    return True


def test_mutated_latex_is_read_or_refused():
    assert 40 < sum(is_read(mutated(seed)) for seed in range(600)) < 560


if __name__ == "__main__":
    began, slowest, read = time.monotonic(), (0.0, ""), 0
    for tried, seed in enumerate(count(int(sys.argv[2]) if sys.argv[2:] else 0), 1):
        text, start = mutated(seed), time.process_time()
        try:
            read += is_read(text)
        except Exception as error:
            print(f"seed {seed}: {error!r}\n    {text!r}")
        slowest = max(slowest, (time.process_time() - start, text))
        if time.monotonic() - began > float(sys.argv[1]):
            print(
                f"{tried:,} texts, {read:,} read; the slowest took {slowest[0]:.2f} s: {slowest[1]}"
            )
            break
