"""Reads the forms of a claim and the bodies of functions, whether plain or LaTeX."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from exactrel.formulas.building import TRUE, names_in
from exactrel.formulas.chances import complement_of
from exactrel.formulas.checks import check_calls
from exactrel.formulas.latex.macros import read_macros
from exactrel.formulas.latex.notation import read_rule
from exactrel.formulas.latex.reading import Latex, has_latex_marks, read_latex
from exactrel.formulas.latex.vocabulary import Vocabulary
from exactrel.formulas.library import Function
from exactrel.formulas.parser import parse
from exactrel.formulas.tree import Node, number
from exactrel.support.errors import InputError
from exactrel.verify.claim_file.section import Section


class Form(NamedTuple):
    tree: Node
    latex: Latex | None = None


def declared_in(section: Section, outer: Vocabulary, notation: Section | None = None) -> Vocabulary:
    """With the section's own symbols, ranges, macros and notation."""
    macros = outer.macros
    if text := section.get("macros", str, ""):
        macros = read_macros(text, f"{section.label}, macros", macros)
    given = (notation or section).get("notation", dict, {})
    if not all(isinstance(meaning, str) for meaning in given.values()):
        raise section.error(r"""notation gives LaTeX for LaTeX, like 'P\{N > #1\}' = 'T(#1)'.""")
    label = f"{section.label}, notation"
    rules = [read_rule(pattern, meaning, macros, label) for pattern, meaning in given.items()]
    names = [*section.names("symbols"), *section.get("where", dict, {})]
    has_value = section.content.get("equals", "True") != "True"
    inner = replace(outer, macros=macros, notation=(*rules, *outer.notation), has_value=has_value)
    return inner.with_variables(names)


def with_chances_of(trees: Iterable[Node], vocabulary: Vocabulary) -> Vocabulary:
    """LaTeX's p_1 is p1, unless the claim itself writes p_1."""
    names = (name for tree in trees for name in names_in(tree))
    return vocabulary.with_variables(name for name in names if complement_of(name) and "_" in name)


def is_latex(text: str, vocabulary: Vocabulary) -> bool:
    """A text that is a sound plain formula is plain. The LaTeX reader refuses what could differ."""
    if has_latex_marks(text):
        return True
    is_parsed = False
    try:
        trees, is_parsed = [parse(member) for member in equation_members(text)], True
        if all(_is_declared(tree, vocabulary) for tree in trees):
            return False
    except InputError:
        pass
    try:
        read_latex(text, vocabulary)
    except InputError:
        # It is neither, so the error should come from the reader that the user had in mind.
        return "*" not in text and bool(re.search(r"\^" if is_parsed else r"[_^]|!(?!=)", text))
    return True


def equation_members(text: str) -> list[str]:
    """Plain text, cut at each = that is outside brackets and part of no comparison."""
    members, depth = [""], 0
    for before, sign, after in zip(" " + text, text, text[1:] + " ", strict=False):
        depth += (sign in "([") - (sign in ")]")
        if sign == "=" and not depth and before not in "<>=!" and after != "=":
            members.append("")
        else:
            members[-1] += sign
    return members


def _is_declared(tree: Node, vocabulary: Vocabulary) -> bool:
    functions = {
        name: Function(name, ("",) * arity, number(0), name)
        for name, arity in vocabulary.functions.items()
    }
    check_calls(tree, functions)
    binders = (node for _, node in tree.walk() if node.kind in ("tuple", "call"))
    bound = {
        node.children[node.kind == "call"].value
        for node in binders
        if node.children and (node.kind == "tuple" or node.value == "coefficient")
    }
    known = {*vocabulary.variables, *functions, *bound, "pi", "e"}
    return all(n in known or (complement_of(n) and "_" not in n) for n in names_in(tree))


def body_form(text: object, vocabulary: Vocabulary, section: Section, what: str) -> Form:
    if isinstance(text, str) and has_latex_marks(text):
        return _latex_form(text, vocabulary, f"{section.label}, {what}")
    return Form(section.parsed(text, what))


def _latex_form(text: str, vocabulary: Vocabulary, label: str) -> Form:
    reading = read_latex(text, vocabulary, label)
    return Form(reading.claim, reading.latex)


def printed_form(section: Section, vocabulary: Vocabulary) -> Form:
    if "latex" not in section.content:
        return Form(section.tree("printed"))
    if "printed" in section.content:
        raise section.error("it has both printed and latex. Keep one.")
    return _latex_form(section.get("latex", str), vocabulary, f"{section.label}, latex")


def corrected_form(section: Section, vocabulary: Vocabulary) -> Form | None:
    if (text := section.content.get("corrected")) is None:
        return None
    if "latex" in section.content and isinstance(text, str) and is_latex(text, vocabulary):
        return _latex_form(text, vocabulary, f"{section.label}, corrected")
    return body_form(text, vocabulary, section, "corrected")


def true_form(section: Section, printed: Form) -> Node:
    """Without equals, the first member of an equation in LaTeX."""
    if printed.latex is None:
        return section.tree("equals")
    equals = section.optional_tree("equals")
    text, vocabulary = printed.latex.text, printed.latex.vocabulary
    truth = read_latex(text, vocabulary, f"{section.label}, latex", equals is None).truth
    if equals and truth == TRUE != equals:
        raise section.error("this is an inequality, so it is claimed whole. Leave out equals.")
    if (found := equals or truth) is None:
        raise section.error("equals is missing, and the latex is no equation that could give it.")
    return found
