"""On the Reference page, each public function lists its parameters, and its example runs."""

import doctest
import inspect
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import trophica
import trophica.assembly
import trophica.claims
import trophica.display

MODULES = [trophica, trophica.assembly, trophica.claims, trophica.display]
PUBLIC = {name: getattr(module, name) for module in MODULES for name in module.__all__}
FUNCTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]


def examples(name):
    return [test for test in doctest.DocTestFinder().find(PUBLIC[name], name) if test.examples]


@pytest.mark.parametrize("name", [n for n in PUBLIC if callable(PUBLIC[n]) and examples(n)])
def test_the_examples_run(name, grazing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(verbose=False), []
    with plt.rc_context():
        for test in examples(name):
            test.globs = PUBLIC | {"np": np, "pd": pd, "plt": plt, "grazing": grazing}
            runner.run(test, out=report.append)
    plt.close("all")
    assert runner.tries and not runner.failures, "".join(report)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_lists_its_parameters_and_has_an_example(name):
    heads = re.findall(r"^- (`.+?):", inspect.getdoc(PUBLIC[name]), re.MULTILINE)
    listed = set(re.findall(r"\w+", " ".join(heads)))
    assert set(inspect.signature(PUBLIC[name]).parameters) - listed == set()
    assert examples(name)
