"""A program written against an earlier release still finds its names, with their arguments."""

import functools
import importlib
import inspect
import subprocess
import sys

import pytest
from places import FILES

from trophica.moved import MOVED
from trophica.sources import ROOT

LINES = (FILES / "released_names.txt").read_text().splitlines()
NAMES = [line.split() for line in LINES if not line.startswith("#")]


@pytest.mark.parametrize("module", sorted({module for module, *_ in NAMES}))
def test_every_released_name_takes_its_released_arguments(module):
    for _, name, *arguments in (row for row in NAMES if row[0] == module):
        path = name.split(".")
        thing = functools.reduce(getattr, path, __import__(module, fromlist=path[:1]))
        if not arguments:
            continue
        signature = inspect.signature(thing)
        positional = [a.strip("=") for a in arguments if not a.startswith("*")]
        keywords = {a.strip("*="): None for a in arguments if a.startswith("*")}
        bound = signature.bind(*positional, **keywords).arguments
        assert [bound[a] for a in positional] == positional, name
        required = [a for a in arguments if not a.endswith("=")]
        signature.bind(
            *(a for a in required if not a.startswith("*")),
            **{a[1:]: None for a in required if a.startswith("*")},
        )


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_gives_the_new_module_and_is_not_used_here(old, new):
    assert importlib.import_module(f"trophica.{old}") is importlib.import_module(f"trophica.{new}")
    ours = [*ROOT.glob("lib/**/*.py"), *ROOT.glob("chapters/*.md"), *ROOT.glob("docs/*.md")]
    assert [p.name for p in ours if f"trophica.{old} " in p.read_text(encoding="utf-8")] == []


def test_an_old_path_runs_as_a_script(tmp_path):
    command = [sys.executable, "-m", "trophica.papers.ponsard_lakes", tmp_path]
    assert "nla2012" in subprocess.run(command, capture_output=True, text=True).stderr
