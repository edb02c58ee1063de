"""Formulas ready to be typeset, each with the parts that differ from its counterpart."""

from dataclasses import dataclass

from exactrel.formulas.library import Function, Library
from exactrel.formulas.parser import parse
from exactrel.formulas.tree import Node, Path, name
from exactrel.formulas.typeset.boxes import Row
from exactrel.formulas.typeset.layout import typeset
from exactrel.support.errors import InputError, excerpt
from exactrel.verify.claims import Formula
from exactrel.verify.repair.diff import differences
from exactrel.verify.results import Repair

_LONGEST_VALUE = 600


@dataclass(frozen=True)
class Form:
    tree: Node
    highlights: tuple[Path, ...] = ()

    def lines(self, room: float) -> list[Row]:
        return typeset(self.tree, room, self.highlights)


def contrasted(old: Node, new: Node) -> tuple[Form, Form]:
    before: list[Path] = []
    after: list[Path] = []
    for here, there in differences(old, new):
        if here is None or there is None:
            before += [] if here is None else [here]
            after += [] if there is None else [there]
        elif added := _additions(old.at(here), new.at(there)):
            after += [(*there, index) for index in added]
        elif dropped := _additions(new.at(there), old.at(here)):
            before += [(*here, index) for index in dropped]
        else:
            before.append(here)
            after.append(there)
    return Form(old, tuple(before)), Form(new, tuple(after))


def _additions(part: Node, whole: Node) -> list[int]:
    """If `whole` merely sets something beside `part`, only that is new."""
    if not part.children or part not in whole.children:
        return []
    kept = whole.children.index(part)
    return [index for index in range(len(whole.children)) if index != kept]


def definition(function: Function, body: Form | None = None) -> Form:
    """Its head, an equals sign and its body."""
    parameters = tuple(map(name, function.parameters))
    head = Node("call" if parameters else "name", function.name, parameters)
    body = body or Form(function.body)
    return Form(Node("compare", "==", (head, body.tree)), tuple((1, *p) for p in body.highlights))


def repaired(repair: Repair, formula: Formula, library: Library) -> list[Form]:
    heads = {function.head: function for function in library.functions.values()}
    forms = []
    for place, text in repair.edits:
        function = None if place == "printed" else heads[place]
        _, form = contrasted(function.body if function else formula.printed, parse(text))
        forms.append(definition(function, form) if function else form)
    return forms


def value_form(text: str) -> Form | str:
    """A value stays text if it is very long, or is a decimal at some sample point."""
    try:
        return Form(parse(text)) if len(text) <= _LONGEST_VALUE else excerpt(text, _LONGEST_VALUE)
    except InputError:
        return text
