import functools
import inspect
import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import find, given, settings

import exactrel.testing
from exactrel.cli.commands.test_engine import command
from exactrel.testing import assert_close, assert_engine, chances, check_engine, examples


def parallel(p, q, scale=1):
    return np.prod(q) * scale


def test_a_function_of_a_test_module_is_an_engine():
    report = assert_engine(parallel, exactrel.total(1), good=True, cases=18)
    assert (report.passed, report.cases, report.failures) == (True, 18, [])


def test_a_closure_is_an_engine_and_its_line_reproduces_the_failure():
    factor = 2

    def engine(p, q):
        return parallel(p, q) * factor

    report = check_engine(engine, "total(1)", good=True, cases=9)
    assert not report
    with pytest.raises(AssertionError, match="FAILED: 1 of 1 case"):
        eval(report.failures[0]["reproduce"], {"exactrel": exactrel, "engine": engine})


def test_a_failure_raises_with_the_report():
    with pytest.raises(AssertionError, match=r"returned +1\.5\n +exact +1/2 = 0\.5"):
        assert_engine(functools.partial(parallel, scale=3), "total(1)", good=True, cases=9)


@given(chances())
def test_the_larger_chance_is_the_rounded_complement(pair):
    assert max(pair) == 1 - min(pair)


@settings(max_examples=30)
@given(examples("total(1)", good=True))
def test_a_correct_engine_is_close_on_every_example(example):
    assert_close(parallel(**example.arguments), example)


def test_hypothesis_finds_a_cancellation():
    def cancels(example):
        try:
            assert_close(1 - math.prod(example.arguments["p"]), example)
        except AssertionError:
            return True
        return False

    example = find(examples("total(1)"), cancels)
    assert 0 < example.rounded < 1e-7


@settings(max_examples=10)
@given(examples("startup(kcs, kf=2)", "tail"))
def test_a_list_quantity_has_one_value_for_each_stage(example):
    assert len(example.exact) == example.arguments["horizon"]


def test_importing_needs_neither_hypothesis_nor_pytest():
    code = "import sys, exactrel.testing; assert not {'hypothesis', 'pytest'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_command_has_the_same_defaults():
    flags, keywords = (inspect.signature(each).parameters for each in (command, check_engine))
    shared = flags.keys() & keywords.keys()
    assert keywords.keys() - shared == {"command"}
    assert {n: flags[n].default for n in shared} == {n: keywords[n].default for n in shared}
