"""A program written against an earlier release still finds its names, with their arguments."""

import argparse
import ast
import functools
import importlib
import inspect
import itertools
import re
import subprocess
import sys

import pandas as pd
import pytest
from places import FILES

from trophica.book.pairs import executable_pages, read_source
from trophica.book.written_model import written_model
from trophica.moved import MOVED, RESERVED
from trophica.sources import ROOT


def listed(file):
    lines = (FILES / file).read_text().splitlines()
    return [line.split() for line in lines if not line.startswith("#")]


NAMES, COMMANDS = listed("released_names.txt"), listed("released_flags.txt")
REFERENCE = ["trophica", "trophica.assembly", "trophica.claims", "trophica.display"]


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


@pytest.mark.parametrize("row", COMMANDS, ids=lambda row: row[0])
def test_every_released_command_has_its_released_flags(row):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"trophica.commands.{row[0]}").add_arguments(parser)
    assert set(row[1:]) <= {flag for action in parser._actions for flag in action.option_strings}


@pytest.mark.slow
def test_old_paths_hide_no_function_in_any_order_of_import():
    imports = [
        "from trophica.display.sign_grid import sign_of; import trophica.display.signs",
        "from trophica.display.live.sandbox import Sandbox; from trophica.model import Model",
        "from trophica.display import live, sign_grid; from trophica import model",
    ]
    check = "import trophica.display as d, trophica as t, trophica.core.tracing as tracing"
    check += "; assert all(map(callable, [d.live, d.sign_grid, t.model, live, sign_grid, model]))"
    check += "; assert tracing.trace and sign_of(-1) and Model is t.Model"
    for order in itertools.permutations(imports):
        subprocess.run([sys.executable, "-c", "; ".join([*order, check])], check=True)


def test_nothing_here_imports_a_reserved_path():
    ours = [*ROOT.glob("lib/**/*.py"), *ROOT.glob("chapters/*.md")]
    used = re.compile("|".join(f"from trophica.{old} import" for old in RESERVED))
    assert [p.name for p in ours if used.search(p.read_text(encoding="utf-8"))] == []


def test_the_released_sandbox_finds_its_models_whatever_became_of_the_pages(monkeypatch, tmp_path):
    monkeypatch.setattr("trophica.book.page_models.book_root", lambda: tmp_path)
    asked = listed("released_models.txt")
    names = {"before": pd.Series({"C": 0.5}), "effort": [0.0, 0.0, 0.0]}
    assert len(asked) > 30
    for page, name, *symbols in asked:
        assert list(written_model(page, name, **names).symbols) == symbols


def test_visible_cells_import_only_what_is_promised():
    promised = {name: importlib.import_module(name).__all__ for name in REFERENCE}
    promised["trophica"] = [*promised["trophica"], "explore", "live"]
    imported = set()
    for page in executable_pages():
        for cell in read_source(page).cells:
            tags = set(cell.metadata.get("tags", []))
            hidden = {"hide-input", "remove-input", "remove-cell"} & tags and "starter" not in tags
            if cell.cell_type != "code" or hidden:
                continue
            for node in ast.walk(ast.parse(cell.source)):
                if isinstance(node, ast.ImportFrom):
                    imported |= {(page.stem, node.module, name.name) for name in node.names}
                elif isinstance(node, ast.Import):
                    imported |= {(page.stem, name.name, None) for name in node.names}
    ours = [row for row in imported if re.match(r"trophica\b(?!\.papers)", row[1])]
    assert len(ours) > 10
    assert [
        (page, module, name)
        for page, module, name in ours
        if module not in promised or name not in [None, *promised[module]]
    ] == []
