from dataclasses import replace

import pytest

from exactrel.formulas.building import flattened
from exactrel.formulas.latex.macros import read_macros
from exactrel.formulas.latex.notation import read_rule
from exactrel.formulas.latex.reading import MAX_LENGTH, read_latex
from exactrel.formulas.latex.rewriting import edited_latex, to_latex
from exactrel.formulas.latex.vocabulary import Vocabulary
from exactrel.formulas.library import Library
from exactrel.formulas.numeric import NumericFormula
from exactrel.formulas.parser import parse
from exactrel.formulas.text import to_text
from exactrel.support.errors import InputError, LimitError
from tests.formulas.latex.samples import READ, REFUSED, VOCABULARY


def read(text, vocabulary=VOCABULARY):
    return to_text(flattened(read_latex(text, vocabulary).claim))


@pytest.mark.parametrize(("latex", "plain"), READ)
def test_latex_gives_the_tree_of_its_plain_form(latex, plain):
    assert read(latex) == to_text(flattened(parse(plain)))


@pytest.mark.parametrize(("latex", "place", "said"), REFUSED)
def test_what_is_in_doubt_is_an_error_at_its_place(latex, place, said):
    with pytest.raises(InputError) as caught:
        read(latex)
    message, shown, caret = str(caught.value).splitlines()
    assert said in message
    assert shown[caret.index("^") :].startswith(place)


@pytest.mark.parametrize(
    ("latex", "value"),
    [
        (r"\frac1n + \frac1{n-1} + \dots + \frac1k", "1/7 + 1/6 + 1/5 + 1/4 + 1/3"),
        (r"\frac1k + \frac1{k+1} + \dots + \frac1n", "1/7 + 1/6 + 1/5 + 1/4 + 1/3"),
        (r"n(n-1)(n-2) \cdots 2 \cdot 1", "5040"),
        (r"1 \cdot 3 \cdot 5 \cdots (2k-1)", "15"),
        (r"1 - \frac12 + \frac13 - \dots + \frac{(-1)^{k+1}}{k}", "5/6"),
        (r"1 - p + p^2 - \dots + (-1)^k p^k", "1 - 2 + 4 - 8"),
        (r"p^k + \binom k1 p^{k-1} x + \dots + x^k", "7**3"),
        (r"p^{k-1} + p^{k-2} x + \dots + p x^{k-2} + x^{k-1}", "4 + 10 + 25"),
        (r"p^k + p^{k+1} + \dots + p^n", "248"),
        (r"1 + p^k + p^{2k} + \dots + p^{(k-1)k}", "73"),
        (r"\binom nk + \binom n{k+1} + \dots + \binom nn", "99"),
    ],
)
def test_an_ellipsis_has_the_value_of_its_terms(latex, value):
    def at(tree):
        return NumericFormula(tree, Library()).at({"n": 7, "k": 3, "p": 2, "x": 5}, 9).value

    assert at(read_latex(latex, VOCABULARY).claim) == at(parse(value))


def test_a_name_is_a_call_or_a_factor_by_what_is_declared():
    assert read("a(n-1)", Vocabulary(frozenset("an"))) == "a*(n - 1)"
    assert read("a(n-1)", Vocabulary(frozenset("n"), {"a": 1})) == "a(n - 1)"
    assert read(r"\delta(2n)", Vocabulary(frozenset({"n", "delta"}))) == "delta*2*n"
    with pytest.raises(InputError, match="could be f0 with 1 argument or f with 2"):
        read("f_0(n)", Vocabulary(frozenset("n"), {"f0": 1, "f": 2}))


def test_the_names_of_parameters_order_scripts_and_brackets():
    vocabulary = Vocabulary(frozenset("nk"), {"R": 2, "S": 1, "p": 1})
    named = replace(vocabulary, parameters={"R": ("n", "k"), "S": ("n",)})
    assert read("R_k(n-1) + R_2(3)", vocabulary) == "R(k, n - 1) + R(2, 3)"
    assert read("R_k(n-1) + R_2(3) + R(k, n)", named) == "R(n - 1, k) + R(3, 2) + R(k, n)"
    assert read("p(1-p) p_{n-1} S_n(n-1)", named) == "p*(1 - p)*p(n - 1)*S(n)*(n - 1)"
    for text, said in (("R_k(n) - R_n(k)", "order of R's"), ("S_k(n-1)", "argument of S")):
        with pytest.raises(InputError, match=said):
            read(text, named)


def test_a_bound_after_an_equation_is_an_aside_if_the_claim_has_a_value():
    valued = replace(VOCABULARY, has_value=True)
    assert read(r"R_n = 1 - q \le 1") == "1 - q <= 1"
    assert read_latex(r"R_n = 1 - q \le 1", valued).latex.unread == (r"\le 1",)
    assert read(r"R_n = q\; n \ge 1", valued) == "q*n >= 1"


def test_words_and_names_that_are_set_aside_are_listed():
    reading = read_latex(r"1 - q = P(X > 0) \quad \text{by symmetry}", VOCABULARY)
    assert [each[:8] for each in reading.latex.unread] == ["P(X > 0)", "by symme"]


def test_a_definition_never_captures_its_argument():
    with pytest.raises(InputError):
        read(r"y = \sum_{j=1}^n b_j, \text{ where } b_m = \sum_{j=1}^m jm")


def test_a_slot_of_a_notation_keeps_its_value_whole():
    rule = read_rule(r"V[#1]", r"2#1^2", {}, "notation")
    vocabulary = Vocabulary(frozenset("n"), notation=(rule,))
    assert read("V[2n] + V[3]", vocabulary) == "2*(2*n)**2 + 2*3**2"


@pytest.mark.parametrize("term", ["p[j]*n", "p[j]*Product(q[j], (j, 1, k))", "n*p[j]/k"])
def test_a_typeset_product_shows_where_its_term_ends(term):
    tree = parse(f"Product({term}, (j, 1, n))")
    assert read(to_latex(tree)) == to_text(flattened(tree))


def test_what_is_not_read_is_listed():
    reading = read_latex(r"R_n = 1 - q = p, \quad n \ge 1.", VOCABULARY, with_truth=True)
    assert reading.latex.unread == ("1 - q", r"n \ge 1")
    assert to_text(reading.truth) == "R(n)"


def test_macros_are_expanded():
    macros = read_macros(
        r"""\newcommand{\C}[2][n]{\binom{#1}{#2}} \def\half#1{\frac{#1}{2}} % a comment
        \DeclareMathOperator{\mn}{min} \DeclarePairedDelimiter\floor{\lfloor}{\rfloor}""",
        "macros",
    )
    vocabulary = Vocabulary(frozenset("nk"), macros=macros)
    assert read(r"\C{k} \C[k]1 \floor*{\half n} \mn(n, k)", vocabulary) == (
        "binomial(n, k)*binomial(k, 1)*floor(n/2)*Min(n, k)"
    )


def test_a_notation_stands_for_what_the_user_says():
    rule = read_rule(r"P\{N > #1\}", r"T(2#1)", {}, "notation")
    vocabulary = Vocabulary(frozenset("n"), {"T": 1}, notation=(rule,))
    assert read(r"1 - P\left\{N>n-1\right\}", vocabulary) == "1 - T(2*(n - 1))"


@pytest.mark.parametrize(
    "text",
    [
        "p" * (MAX_LENGTH + 1),
        "(" * 100 + "p" + ")" * 100,
        "{" * 5000,
        "({" * 55 + "p" + "})" * 55,
        r"\sum_{j=1}^n" * 100 + "p",
        r"\sum " * 30 + "abcdefghijosvwyzABCDEFHJKLMOQS",
        r"\def\a#1{#1#1#1#1#1#1#1#1#1#1}" + r"\a{" * 9 + "p" + "}" * 9,
    ],
    ids=range(7),
)
def test_what_is_past_a_limit_is_refused(text):
    with pytest.raises(InputError if "abc" in text else LimitError):
        read(text)


@pytest.mark.parametrize(
    ("latex", "plain", "edited"),
    [
        (r"R_n = R_{n-1} - p\,q^k R_{n-k}.", "R(n-1) - p*q**k*R(n-k-1)", r"R_{n-k}>R_{n-k-1}"),
        (r"{n\choose k} p^k q^n", "binomial(n, k)*p**k*q**(n - k)", "q^n>q^{n-k}"),
        (r"{n\choose k} q^{n-k}", "binomial(n, k)*p**k*q**(n - k)", "k} q>k} p^{k} q"),
        (r"\sum\limits_{j=1}^n q^j", "Sum(q**j, (j, 0, n))", "j=1>j=0"),
        (r"\sum_{0\le j<m} q^j", "Sum(p**j, (j, 0, m - 1))", "q^j>p^j"),
        (r"1 + \dfrac{p}{q}", "1 - p/q", "+>-"),
        (r"p^k \left(1-k\right)^r", "p**k*(1 - p)**r", "1-k>1-p"),
        (r"2k-1", "2*k - (-1)", "1>(-1)"),
        (r"2p", "2*(1 - p)", "p>(1-p)"),
        (r"R_n \lambda", "R(n + 1)*lambda", "R_n>R_{n+1}"),
        (r"1 + (p + p^2 + \dots + p^n)", "2 + Sum(p**i, (i, 1, n))", "1 +>2 +"),
    ],
)
def test_an_edit_changes_only_its_own_place(latex, plain, edited):
    source = read_latex(latex, VOCABULARY).latex
    assert edited_latex(source, parse(plain)) == latex.replace(*edited.split(">"))


def test_an_edit_that_would_not_read_back_is_not_given():
    assert edited_latex(read_latex("p^n", VOCABULARY).latex, parse("p**undeclared")) is None


def test_a_call_may_show_the_variables_that_its_function_takes_from_the_claim():
    vocabulary = Vocabulary(frozenset("nkp"), {"R": 1}, seen={"R": frozenset("kp")})
    assert read("R(n-1, k, p) + R(n-2, k, p)", vocabulary) == "R(n - 1) + R(n - 2)"
    assert read("R^{(k)}_{n+2}", vocabulary) == "R(n + 2)"
    assert read("R_n^k", vocabulary) == "R(n)**k"
    assert read(r"\sum_{j=1,k} R_k(n-j)", vocabulary) == "Sum(R(n - j), (j, 1, k))"
    for text in ("R(n, k - 1)", "R(n, k) + R(n, p)", r"\sum_{k=1}^n R(n, k)"):
        with pytest.raises(InputError):
            read(text, vocabulary)
