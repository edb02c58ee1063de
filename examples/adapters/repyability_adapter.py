"""RePyability, on any pattern: a fault tree of the minimal cut sets.

An event given as a bare number would have its p taken as 1 - q. An event given as a model with
`sf` and `ff` keeps both, so that is the form used here.
"""

import numpy as np
from repyability import FaultTree

ANY_TIME = 1.0


class Component:
    def __init__(self, p, q):
        self.p, self.q = p, q

    def sf(self, t):
        return np.full(np.shape(t), self.p)

    def ff(self, t):
        return np.full(np.shape(t), self.q)


def unreliability(p, q, cut_sets, **params):
    return _fault_tree(p, q, cut_sets).ff(ANY_TIME)


def reliability(p, q, cut_sets, **params):
    return _fault_tree(p, q, cut_sets).sf(ANY_TIME)


def importance(p, q, cut_sets, **params):
    birnbaum = _fault_tree(p, q, cut_sets).birnbaum_importance(ANY_TIME)
    return [birnbaum.get(i, 0.0) for i in range(len(q))]


def _fault_tree(p, q, cut_sets):
    gates = {f"cut {number}": ("and", cut) for number, cut in enumerate(cut_sets)}
    events = {i: Component(p[i], q[i]) for cut in cut_sets for i in cut}
    return FaultTree({**gates, "top": ("or", list(gates))}, events)
