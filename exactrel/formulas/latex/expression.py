"""Arithmetic: terms, factors, powers, fractions and brackets."""

import re
from dataclasses import replace

from exactrel.arithmetic.reading import read_printed
from exactrel.formulas.building import INFINITY, combined, names_in, parts_of
from exactrel.formulas.chances import complement_of
from exactrel.formulas.latex import calculus, conditions, sums
from exactrel.formulas.latex.binomials import binomial, prescripted, stacked
from exactrel.formulas.latex.context import Context
from exactrel.formulas.latex.ellipsis import filled_in
from exactrel.formulas.latex.functions import standard
from exactrel.formulas.latex.lines import joined
from exactrel.formulas.latex.names import named
from exactrel.formulas.latex.nesting import is_table
from exactrel.formulas.latex.scripts import read_scripts
from exactrel.formulas.latex.spelling import (
    ACCENTS,
    CASES,
    CLOSERS,
    DOTS,
    LATTICE,
    NEW_LINE,
    QUAD,
    TIMES,
)
from exactrel.formulas.latex.tokens import (
    Cursor,
    Token,
    Tokens,
    holds,
    split_at,
    texts,
    unwrapped,
)
from exactrel.formulas.parser import MAX_NESTING
from exactrel.formulas.tree import Kind, Node, number
from exactrel.support.errors import InputError, LimitError, excerpt

_INFIX = (r"\over", r"\choose")
_FENCES = {r"\lfloor": "floor", r"\lceil": "ceiling", r"\lvert": "Abs"}
_FLOAT = re.compile(r"[eE][-+]?[0-9]")
_HINTS = {
    ",": "A comma belongs between the arguments of a declared function, not in a number.",
    r"\pm": "Write one claim for each sign.",
    r"\|": "Say what the norm is under notation.",
}


class Reader(Context):
    _depth = 0

    def expression(self, tokens: Tokens, owner: Token) -> Node:
        row = [each for each in joined(unwrapped(tokens), self.origin) if each.text != QUAD]
        if not row:
            raise self.error(owner, "a value is missing here.")
        self.spend(owner, len(row) // 8)
        sides, signs = split_at(row, lambda token: token.text in _INFIX)
        if signs[1:]:
            raise self.error(signs[1], f"a second {signs[1].text} needs braces.")
        if signs:
            build = Reader._fraction if signs[0].text == r"\over" else binomial
            return self.placed(build(self, sides[0], sides[1], signs[0]), row[0], row[-1])
        sides, signs = split_at(row, lambda token: token.text == "mod")
        if signs:
            if signs[1:] or any(holds(side, "+-") for side in sides):
                raise self.error(signs[0], "what is this the remainder of? Add brackets.")
            node = self.call("Mod", signs[0], *(self.expression(each, signs[0]) for each in sides))
            return self.placed(node, row[0], row[-1])
        sides, signs = split_at(row, lambda token: token.text in LATTICE)
        if signs:
            if len({*texts(signs)}) > 1 or any(holds(side, "+-") for side in sides):
                raise self.error(signs[0], "how far does this reach? Add brackets.")
            parts = (self.expression(each, signs[0]) for each in sides)
            node = self.call(LATTICE[signs[0].text][1], signs[0], *parts)
            return self.placed(node, row[0], row[-1])
        return self.placed(self._sum(Cursor(row)), row[0], row[-1])

    def _unexpected(self, token: Token) -> InputError:
        if not token.text:
            return self.error(token, "the formula ends where a value is needed.")
        if token.text in CLOSERS.values():
            return self.error(token, f"this {token.text} closes no bracket.")
        if token.kind == "group":
            return self.error(token, f"{excerpt(token.text)} is not read as a value.")
        if token.text[1:].isalpha() and token.text not in _HINTS:
            advice = "If it is a macro, declare it."
            return self.error(token, f"{excerpt(token.text)} is not read here. {advice}")
        return self.error(token, f"unexpected '{token.text}'. {_HINTS.get(token.text, '')}".strip())

    def _sum(self, cursor: Cursor) -> Node:
        terms: list[Node | Token] = []
        while not cursor.is_done:
            sign = cursor.take("+", "-")
            if cursor.peek().text == DOTS and (sign or terms):
                terms.append(cursor.pop())
                if not cursor.is_done and cursor.peek().text not in ("+", "-"):
                    terms.append(self.product(cursor))
                continue
            if terms and not sign:
                raise self._unexpected(cursor.peek())
            first, term = cursor.peek(), self.product(cursor)
            if sign and sign.text == "-":
                self._check_braces(first, "-")
                term = self.placed(self.node("negate", "", [term], sign), sign, cursor.last)
            terms.append(term)
        return self._gathered("add", self._filled_in("Sum", terms), cursor.tokens[0])

    def _filled_in(self, head: str, parts: list[Node | Token]) -> list[Node]:
        gaps = [(i, part) for i, part in enumerate(parts) if isinstance(part, Token)]
        nodes = [part for part in parts if isinstance(part, Node)]
        if gaps[1:]:
            raise self.error(gaps[1][1], "these are the second dots in a row. Add brackets.")
        for place, dots in gaps:
            nodes = filled_in(self, head, nodes[:place], nodes[place:], dots)
        return nodes

    def _gathered(self, kind: Kind, nodes: list[Node], first: Token) -> Node:
        return self.node(kind, "", nodes, first) if nodes[1:] else nodes[0]

    def product(self, cursor: Cursor) -> Node:
        first = cursor.peek()
        node = self._gathered("multiply", self.factors(cursor), first)
        return self.placed(node, first, cursor.last)

    def factors(self, cursor: Cursor) -> list[Node]:
        first = cursor.peek()
        factors: list[Node | Token] = [self.factor(cursor)]
        starts, divides = [first], False
        while cursor.peek().text not in ("", "+", "-"):
            if cursor.peek().text == DOTS and cursor.peek(1).text in ("+", "-"):
                break
            sign, start = cursor.take(TIMES, "*", "/"), cursor.peek()
            starts.append(start)
            if cursor.take(DOTS):
                factors.append(start)
                continue
            factor = self.factor(cursor)
            if divides and not sign:
                raise self.error(start, "is this above the / or below it? Add brackets.")
            if not sign and isinstance(before := factors[-1], Node):
                self._check_side_by_side(before, factor, starts[-2], start)
            if divides := bool(sign and sign.text == "/"):
                factor = self.node("invert", "", [factor], start)
            factors.append(factor)
        for start in starts if starts[1:] else ():
            self._check_braces(start, "+-")
        return self._filled_in("Product", factors)

    def _check_side_by_side(self, left: Node, right: Node, first: Token, second: Token) -> None:
        if left.kind != "number" or first.kind != "digit":
            return
        if second.kind == "digit":
            raise self.error(second, r"two numbers stand side by side. Join them, or add \cdot.")
        parts = [part for _, part in right.walk()]
        if second.text == r"\frac" and all(
            x.kind in ("multiply", "invert", "number") for x in parts
        ):
            raise self.error(second, r"is this a mixed number, or a product? Add + or \cdot.")

    def _check_braces(self, group: Token, signs: str) -> None:
        """Braces do not print, so {a + b}c looks like a + bc."""
        inner = unwrapped([group])
        signs = "+-" if inner[1:] else signs
        if group.text == "{" and holds(inner, signs) and not holds(inner, _INFIX):
            raise self.error(group, "these braces do not print. Use brackets, or leave them out.")

    def factor(self, cursor: Cursor) -> Node:
        first = cursor.peek()
        self.spend(first)
        if self._depth == MAX_NESTING:
            message = f"nested deeper than the limit of {MAX_NESTING}. Make a part a function."
            raise self.error(first, message, LimitError)
        self._depth += 1
        try:
            return self.placed(self._factor(cursor), first, cursor.last)
        finally:
            self._depth -= 1

    def _factor(self, cursor: Cursor) -> Node:
        first = cursor.peek()
        if cursor.take("-"):
            return self.node("negate", "", [self.factor(cursor)], first)
        if first.text == "{" and self._is_symbol(inner := unwrapped([first])):
            # {R}(n), {p_1}^2 and {_n}C_k, as equation editors write them.
            self.spend(first, len(cursor.tokens) // 50)
            cursor.tokens = [*cursor.tokens[: cursor.position], *inner, *cursor.rest[1:]]
            cursor.tokens[cursor.position] = replace(inner[0], is_spaced=True)
            first = cursor.peek()
        above, last = None, first
        if first.is_name or first.text in ACCENTS:
            node, above = named(self, cursor)
        else:
            node = self._atom(cursor)
        if above is None:
            self.placed(node, first, cursor.last)
        elif node.kind == "name":
            self.placed(node, first, last)
        if above is not None:
            node = self._power(node, above, first)
        return self._suffixed(node, cursor, first, is_raised=above is not None)

    def _is_symbol(self, tokens: Tokens) -> bool:
        if len(tokens) == 2 and tokens[0].text in ("^", "_"):
            return True
        rest = texts(tokens[1 + holds(tokens[:1], ACCENTS) :])
        is_headed = bool(tokens) and (tokens[0].is_name or tokens[0].text in ACCENTS)
        return is_headed and (not rest or (len(rest) == 2 and rest[0] == "_"))

    def _suffixed(self, node: Node, cursor: Cursor, first: Token, is_raised: bool) -> Node:
        if cursor.take(r"\%"):
            return combined("multiply", [node, Node("invert", "", (number(100),))])
        if mark := cursor.take("!"):
            if cursor.peek().text == "!" or is_raised:
                raise self.error(mark, "what is this the factorial of? Add brackets.")
            self._check_base(first)
            node = self.placed(self.call("factorial", first, node), first, mark)
        scripts = read_scripts(self, cursor)
        if scripts.below and texts(scripts.below) == ["+"]:
            node = self.call("Max", first, node, number(0))
        elif scripts.below or scripts.primes:
            advice = "If it is a rising or falling factorial, write the product."
            raise self.error(cursor.last, f"a script on this is not read. {advice}")
        if not scripts.above:
            return node
        if is_raised:
            raise self.error(scripts.above[0], "a second power needs brackets.")
        self._check_base(first)
        return self._power(node, scripts.above, first)

    def _check_base(self, first: Token) -> None:
        inner = unwrapped([first])
        if first.text == "{" and not holds(inner, _INFIX):
            cursor = Cursor(inner)
            self.factor(cursor)
            if not cursor.is_done or inner[0].text == "-":
                raise self.error(first, "these braces do not print. Use brackets.")

    def _power(self, base: Node, above: Tokens, at: Token) -> Node:
        if texts(above) == ["+"]:
            return self.call("Max", at, base, number(0))
        if texts(above[:1]) in ([r"\underline"], [r"\overline"]) and len(above) == 2:
            count = self.expression(above[1:], at)
            top = (
                base
                if above[0].text == r"\underline"
                else combined("add", [base, count, number(-1)])
            )
            parts = self.call("binomial", at, top, count), self.call("factorial", at, count)
            return combined("multiply", parts)
        exponent = self.expression(above, at)
        if base == Node("name", "e") and not self.lookup("e", at):
            return self.call("exp", at, exponent)
        return self.node("power", "", [base, exponent], at)

    def _atom(self, cursor: Cursor) -> Node:
        token = cursor.peek()
        if token.text in sums.HEADS:
            return sums.repeated(self, cursor)
        if token.text == r"\int":
            return calculus.integral(self, cursor)
        is_indicator = token.text == "1" and cursor.peek(1).text in ("_", r"\{", "[", "(")
        if token.text == r"\indicator" or is_indicator:
            start = cursor.position
            cursor.pop()
            scripts = read_scripts(self, cursor)
            if not scripts.above and (node := standard(self, cursor, token, scripts)):
                return node
            cursor.position = start
        if token.kind == "digit" or (token.text == "." and cursor.peek(1).kind == "digit"):
            return self._number(cursor)
        if token.text in (r"\empty", "^", "_"):
            return prescripted(self, cursor)
        cursor.pop()
        if token.kind == "group":
            return self._group(token, cursor)
        if token.text == r"\infty":
            return replace(INFINITY)
        if token.text == r"\sqrt":
            degree = cursor.take("[")
            inside = self.expression(self.argument(cursor, token), token)
            if degree is None:
                return self.call("sqrt", token, inside)
            root = Node("invert", "", (self.expression(degree.inner, degree),))
            return self.node("power", "", [inside, combined("multiply", [number(1), root])], token)
        if token.text not in (r"\frac", r"\binom"):
            raise self._unexpected(token)
        top, bottom = self.argument(cursor, token), self.argument(cursor, token)
        if token.text == r"\binom":
            return binomial(self, top, bottom, token)
        return calculus.derivative(self, cursor, top, bottom) or self._fraction(top, bottom, token)

    def _number(self, cursor: Cursor) -> Node:
        first = cursor.pop()
        text = first.text
        while not (token := cursor.peek()).is_spaced and (
            token.kind == "digit"
            or (token.text == "." and "." not in text and cursor.peek(1).kind == "digit")
        ):
            text += cursor.pop().text
        if texts(cursor.peek().inner) == [","] and cursor.peek().text == "{" and "." not in text:
            comma, digits = cursor.pop(), ""
            while cursor.peek().kind == "digit":
                digits += cursor.pop().text
            if not digits or (len(digits) == 3 and text != "0"):
                raise self.error(comma, "is this a decimal comma? Write a point, or leave it out.")
            text += "." + digits
        ahead = [cursor.peek(each) for each in range(3)]
        if _FLOAT.match("".join(" " * each.is_spaced + each.text for each in ahead)):
            raise self.error(ahead[0], r"write a power of ten as \times 10^{-3}.")
        read_printed(text, f"{self.origin.label}: a number")
        return self.node("number", text, (), first)

    def _fraction(self, top: Tokens, bottom: Tokens, at: Token) -> Node:
        above, below = self.expression(top, at), self.expression(bottom, at)
        return self.node("multiply", "", [above, self.node("invert", "", [below], at)], at)

    def _group(self, group: Token, cursor: Cursor) -> Node:
        inner = unwrapped(group.inner)
        if group.text in CASES:
            return conditions.cases(self, group)
        if group.text == "{pmatrix}" and (column := stacked(self, group)):
            return column
        if group.text not in CLOSERS or group.text == r"\langle":
            raise self._unexpected(group)
        self.check_closed(group)
        if group.text == r"\{" and is_table(inner) and holds(inner[0].inner, [NEW_LINE]):
            return conditions.cases(self, inner[0])
        if column := stacked(self, group):
            return column
        if group.text == "(" and texts(inner) == ["-"] and cursor.peek().text == "^":
            return number(-1)
        if group.text in _FENCES:
            return self.call(_FENCES[group.text], group, self.expression(inner, group))
        if group.text == "[":
            return self._square(group, cursor)
        return self.expression(inner, group)

    def _square(self, group: Token, cursor: Cursor) -> Node:
        if conditions.is_condition(group.inner):
            return conditions.indicator(conditions.condition(self, group.inner, group))
        if picked := calculus.coefficient(self, cursor, group):
            return picked
        node = self.expression(group.inner, group)
        is_quotient = parts_of(node, "multiply")[-1].kind == "invert"
        if not is_quotient or any(map(complement_of, names_in(node))):
            return node
        *above, below = parts_of(node, "multiply")
        if combined("multiply", above) in parts_of(below.children[0], "add"):
            return node  # The floor of a/(a + b) would be 0.
        # Older papers write [n/k] for the floor, which is what an upper limit means anyway.
        if self.is_in_limit:
            return self.call("floor", group, node)
        if cursor.peek().text == "^" or any(part.kind == "call" for _, part in node.walk()):
            return node
        raise self.error(group, r"is this a floor? Write \lfloor … \rfloor, or round brackets.")
