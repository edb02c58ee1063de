"""The chance of one given arrangement of marks, in a segment whose order makes no difference."""

import math
from collections.abc import Collection
from functools import cached_property
from itertools import accumulate
from operator import mul
from typing import Any

from flint import arb, ctx, fmpq, fmpz

from exactrel.engines.rows import total
from exactrel.systems.sources import BetaMixture, Independent, Source


class Urn:
    """Pólya's urn, to which each draw adds `growth`: nothing, for independent components.

    Exact weights are integers over `unit()`, which spares a gcd for each.
    """

    def __init__(self, source: Source, marked: Collection[int], draws: int, is_exact: bool) -> None:
        growth: Any
        if isinstance(source, BetaMixture):
            shares, growth = (source.a, source.b), 1
        else:
            assert isinstance(source, Independent)
            shares, growth = source.chances, 0
        self.draws, self.is_exact = draws, is_exact
        self.plain, self.marked = (
            total(share for state, share in enumerate(shares) if (state in marked) == side)
            for side in (False, True)
        )
        if self.is_exact:
            plain, marks = fmpq(self.plain), fmpq(self.marked)
            scale = plain.q.lcm(marks.q)
            self.plain, self.marked, growth = (plain * scale).p, (marks * scale).p, growth * scale
        self.growth: Any = growth
        self._tables: dict[int, list[list[Any]]] = {}

    @property
    def bits(self) -> float:
        """The size of a weight, for estimates."""
        if not self.is_exact:
            return ctx.prec
        return self.draws * math.log2(int(self.plain + self.marked + self.growth * self.draws))

    def has_tables(self, bits: float) -> bool:
        return bits in self._tables

    def unit(self) -> Any:
        return self.alone(0, 0)

    def weight(self, plain: int, marked: int) -> Any:
        """Of that many given components being unmarked, and that many marked. For many calls."""
        if not self.growth:
            return self.alone(plain, marked)
        ups, downs, rests = self._tables.get(ctx.prec) or self._tabulated()
        return ups[plain] * rests[plain + marked] * downs[marked]

    def alone(self, plain: int, marked: int) -> Any:
        """The same, with no tables."""
        drawn, whole = plain + marked, self.plain + self.marked
        value = self._rising(self.plain, plain) * self._rising(self.marked, marked)
        if self.is_exact:
            return value * self._rising(whole + drawn * self.growth, self.draws - drawn)
        return value / self._rising(whole, drawn) if self.growth else value

    def marks_at(self, marks: int) -> Any:
        """The weight of that many marks among all the draws."""
        plain = self.draws - marks
        if self.is_exact:
            return fmpz.bin_uiui(self.draws, marks) * self.alone(plain, marks)
        rising = self._rising(self.plain, plain) * self._rising(self.marked, marks)
        return self._orders * rising / (arb.fac_ui(marks) * arb.fac_ui(plain))

    @cached_property
    def _orders(self) -> Any:
        orders = arb.fac_ui(self.draws)
        return (
            orders / self._rising(self.plain + self.marked, self.draws) if self.growth else orders
        )

    def _rising(self, first: Any, count: int) -> Any:
        if not count:
            return fmpz(1) if self.is_exact else arb(1)
        if not self.is_exact:
            return arb(first).rising(count) if self.growth else arb(first) ** count
        if not self.growth:
            return first**count
        half = count // 2
        if not half:
            return first
        return self._rising(first, half) * self._rising(first + half * self.growth, count - half)

    def _tabulated(self) -> list[list[Any]]:
        def products(first: Any, steps: range) -> list[Any]:
            one, first = (fmpz(1), first) if self.is_exact else (arb(1), arb(first))
            return list(accumulate((first + i * self.growth for i in steps), mul, initial=one))

        whole, steps = self.plain + self.marked, range(self.draws)
        if self.is_exact:
            rests = products(whole, steps[::-1])[::-1]
        else:
            rests = [1 / each for each in products(whole, steps)]
        tables = [products(self.plain, steps), products(self.marked, steps), rests]
        self._tables[ctx.prec] = tables
        return tables
