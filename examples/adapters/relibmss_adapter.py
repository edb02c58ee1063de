"""relibmss, on any pattern: a binary decision diagram of the minimal cut sets.

It takes one probability for each event. So unreliability and importance come from the fault
tree and q, and reliability from the success function and p.
"""

import relibmss


def unreliability(p, q, cut_sets, **params):
    return _fault_tree(len(q), cut_sets).prob(_by_name(q))


def reliability(p, q, cut_sets, **params):
    return _fault_tree(len(p), cut_sets).dual().prob(_by_name(p))


def importance(p, q, cut_sets, **params):
    birnbaum = _fault_tree(len(q), cut_sets).bmeas(_by_name(q))
    return [birnbaum.get(name, 0.0) for name in _by_name(q)]


def _fault_tree(n, cut_sets):
    names = [f"x{i}" for i in range(n)]
    system = relibmss.BSS(vars=names)
    events = [system.defvar(name) for name in names]
    return system.getbdd(system.Or([system.And([events[i] for i in cut]) for cut in cut_sets]))


def _by_name(values):
    return {f"x{i}": value for i, value in enumerate(values)}
