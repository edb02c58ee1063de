"""Small claim files for tests."""

import json

from exactrel.verify.audit import Settings, audit
from exactrel.verify.claim_file.source import read_source

TRUE_R = {"R(n)": "reliability(consecutive(k), n=[n], p=[p])"}


def claim_text(printed, equals, where, functions=None, **more):
    def lines(table):
        return "".join(
            f"{json.dumps(key)} = {json.dumps(value, ensure_ascii=False)}\n"
            for key, value in table.items()
        )

    formula = {"id": "eq1", "printed": printed, "equals": equals, **more}
    return (
        f'[source]\nid = "test"\n[functions]\n{lines(functions or {})}'
        f"[[formula]]\n{lines(formula)}[formula.where]\n{lines(where)}"
    )


def check_text(text, repair=None):
    return audit([read_source(text, "test.toml")], Settings(20, repair))


def check(*claim, repair=None, **more):
    return check_text(claim_text(*claim, **more), repair)[0]
