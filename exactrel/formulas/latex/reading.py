"""Reads a display of LaTeX as a claim."""

import re
from dataclasses import dataclass, replace

from exactrel.formulas.building import TRUE, combined
from exactrel.formulas.latex.conditions import chain
from exactrel.formulas.latex.context import Span, UnknownNameError
from exactrel.formulas.latex.definitions import with_definition
from exactrel.formulas.latex.expression import Reader
from exactrel.formulas.latex.functions import NAMED
from exactrel.formulas.latex.macros import expand
from exactrel.formulas.latex.nesting import nest
from exactrel.formulas.latex.notation import rewritten
from exactrel.formulas.latex.spelling import COMPARISONS, EQUALITIES, OPERATORS
from exactrel.formulas.latex.statement import Statement, is_symbol, statement_of
from exactrel.formulas.latex.tokens import Token, Tokens, holds, lex, texts, unwrapped
from exactrel.formulas.latex.vocabulary import Vocabulary, key_of
from exactrel.formulas.tree import Node, Origin, Path
from exactrel.support.errors import InputError, LimitError

MAX_LENGTH = 20_000
MAX_HEIGHT = 100

_MARKS = re.compile(r"[\\{$]")
_QUOTED = re.compile(r""""[^"\n]*"|'[^'\n]*'""")
_ENDLESS = re.compile(r"[0-9]*\.[0-9]*(\\dots|\\(overline|bar|dot)[{0-9])")
_PERCENT = re.compile(r"[0-9] ?%")


@dataclass(frozen=True)
class Latex:
    """A formula's LaTeX, with all that is needed to read it again."""

    text: str
    vocabulary: Vocabulary
    unread: tuple[str, ...] = ()
    """The parts of the text that are no part of the claim."""


@dataclass(frozen=True)
class Reading:
    latex: Latex
    claim: Node
    """The last member of an equation, or the whole of an inequality."""
    truth: Node | None
    """The first member, if it was asked for. That of an inequality is True."""
    spans: dict[Path, tuple[Span, Span]]
    """Where each part of the claim is in the text: bare, and with its brackets."""


def has_latex_marks(text: str) -> bool:
    """Whether it has a sign that no plain formula has. Only those call for quoted text."""
    return bool(_MARKS.search(_QUOTED.sub("", text) if "\\" not in text else text))


def read_statement(text: str, vocabulary: Vocabulary, label: str) -> Statement:
    origin = Origin(label, text)
    if len(text) > MAX_LENGTH:
        raise LimitError(f"{label} is longer than the limit of {MAX_LENGTH:,} characters.")
    if control := re.search(r"[\a\b\f\v]|\r(?!\n)|\t(?=ext|imes|frac|heta|ag)", text):
        advice = "A backslash was taken for an escape: put LaTeX in 'single quotes'."
        raise origin.error(control.start(), f"this is a control character. {advice}")
    if (sign := _PERCENT.search(text)) and "\n" not in text.strip():
        raise origin.error(sign.end() - 1, r"% starts a comment. For per cent, write \%.")
    tokens = nest(expand(lex(text), vocabulary.macros, origin), origin)
    if vocabulary.notation:
        tokens = rewritten(tokens, vocabulary.notation, origin)
    return statement_of(tokens, origin, lambda word: key_of(word) in vocabulary.by_key)


def read_latex(
    text: str, vocabulary: Vocabulary, label: str = "the formula", with_truth: bool = False
) -> Reading:
    """`label` names the formula in error messages."""
    statement, origin = read_statement(text, vocabulary, label), Origin(label, text)
    while True:
        try:
            return _reading(statement, Reader(origin, vocabulary), with_truth)
        except LimitError:
            raise
        except InputError as error:
            name = error.name if isinstance(error, UnknownNameError) else None
            if name and (fuller := with_definition(statement, name, origin)):
                statement = fuller
            elif shorter := _without_name(statement, Reader(origin, vocabulary), with_truth):
                statement = shorter
            else:
                raise


def _without_name(statement: Statement, reader: Reader, with_truth: bool) -> Statement | None:
    """Without a last member that only names the result, as in "= P(X > k)" or "= 0.33…"."""
    *members, last = statement.members
    is_name = is_symbol(last) or _ENDLESS.fullmatch("".join(texts(last)))
    if len(members) <= with_truth or not is_name or is_symbol(members[-1]):
        return None
    if any(sign.text not in EQUALITIES for sign in statement.relations):
        return None
    head = unwrapped(last)[0]
    is_known = (name := reader.lookup(head.text, head)) and reader.is_variable(name)
    if is_known or head.text in (*NAMED, "e"):
        return None
    try:
        reader.expression(last, last[0])
    except InputError:
        asides = [*statement.asides, last]
        return replace(
            statement, members=members, relations=statement.relations[:-1], asides=asides
        )
    return None


def _reading(statement: Statement, reader: Reader, with_truth: bool) -> Reading:
    label, text, vocabulary = reader.origin.label, reader.origin.text, reader.vocabulary
    members, relations = list(statement.members), list(statement.relations)
    unread = list(statement.asides)
    for place, sign in enumerate(relations):
        # In R = 1 - q ≤ 1 the bound is an afterthought. In R = 1 - q\ n ≥ 1 the n is no factor.
        ending = members[place][-2:]
        is_apart = ending[1:] and ending[1].is_name and ending[1].is_spaced
        is_bound = vocabulary.has_value and sign.text in COMPARISONS
        is_bound &= relations[0].text in EQUALITIES and not (
            is_apart and not holds(ending, OPERATORS)
        )
        if (sign.text == r"\approx" or is_bound) and place:
            unread.append([sign, *members[-1]])
            del members[place + 1 :], relations[place:]
            break
        if sign.text not in (*EQUALITIES, *COMPARISONS) or sign.text == "!=":
            raise reader.error(sign, "only an equation or an inequality can be checked.")
    truth: Node | None = None
    if holds(relations, COMPARISONS):
        claim, truth = _inequality(reader, members, relations, unread), TRUE
    else:
        owner = relations[-1] if relations else Token("", 0, 0)
        claim = reader.expression(members[-1], owner)
        if with_truth and relations:
            truth = reader.expression(members[0], relations[0])
        unread += members[1:-1]
    for tree in filter(None, (claim, truth)):
        if tree.height > MAX_HEIGHT:
            raise LimitError(f"{label} is nested deeper than the limit of {MAX_HEIGHT}.")
    spans = {path: reader.spans[id(x)][1:] for path, x in claim.walk() if id(x) in reader.spans}
    said = tuple(reader.source(each) for each in sorted(filter(None, unread), key=_start))
    located = [tree and _located(tree, reader.origin, 0) for tree in (claim, truth)]
    return Reading(Latex(text, vocabulary, said), located[0] or claim, located[1], spans)


def _start(tokens: Tokens) -> int:
    return tokens[0].start


def _inequality(
    reader: Reader, members: list[Tokens], relations: list[Token], unread: list[Tokens]
) -> Node:
    """Of A = B ≤ C = D, the claim is B ≤ C."""
    places = [place for place, sign in enumerate(relations) if sign.text in COMPARISONS]
    first, last = places[0], places[-1] + 1
    if equal := [sign for sign in relations[first:last] if sign.text in EQUALITIES]:
        raise reader.error(equal[0], "this joins two inequalities. Give one to a claim.")
    unread += members[:first] + members[last + 1 :]
    claim = combined("logic", chain(reader, members[first : last + 1], relations[first:last]), "&")
    return reader.placed(claim, members[first][0], members[last][-1])


def _located(node: Node, origin: Origin, offset: int) -> Node:
    """A node that the reader made up takes its parent's place, for the errors that come later."""
    offset = node.offset if node.origin is origin and node.offset else offset
    children = tuple(_located(child, origin, offset) for child in node.children)
    return replace(node, children=children, origin=origin, offset=offset)
