"""The rules of docs/architecture.md that a test can hold. import-linter holds the layers."""

import importlib
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import trophica
from trophica.sources import ROOT


def printed_by(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_importing_trophica_loads_no_paper_and_nothing_heavy():
    loaded = printed_by("import sys, trophica; print(*sys.modules)")
    heavy = {"trophica.papers", "numba", "matplotlib", "jupyter_book", "dask"}
    assert "trophica" in loaded and not heavy & set(loaded)


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "trophica", "--help"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "verify" in done.stdout and "numpy" not in done.stderr


def test_no_package_holds_a_module_under_a_name_that_it_exports():
    found = pkgutil.walk_packages(trophica.__path__, "trophica.")
    packages = [trophica, *(importlib.import_module(m.name) for m in found if m.ispkg)]
    hidden = [
        f"{package.__name__}.{module.name}"
        for package in packages
        for module in pkgutil.iter_modules(package.__path__)
        if callable(getattr(package, module.name, None))
    ]
    assert len(packages) > 20 and hidden == []
    assert {type(package) for package in packages} == {type(sys)}


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("solvers/press.py", "def late():\n    import trophica.papers.brown"),
        ("core/checks.py", "from trophica.solvers import tolerances"),
        ("fitting/ranking.py", "from trophica.display import text"),
    ],
)
def test_the_linter_notices_an_import_that_runs_upwards(file, line, tmp_path):
    shutil.copytree(ROOT / "lib", tmp_path, dirs_exist_ok=True)
    with (tmp_path / "trophica" / file).open("a", encoding="utf-8") as source:
        source.write(f"\n{line}\n")
    linter = shutil.which("lint-imports", path=Path(sys.executable).parent)
    command = [linter, "--no-cache", "--config", ROOT / "pyproject.toml"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 1 and f"trophica.{Path(file).parent} is not allowed" in done.stdout


def test_the_command_the_package_and_the_citation_report_one_version():
    reported = subprocess.check_output([sys.executable, "-m", "trophica", "--version"], text=True)
    assert reported.split() == ["trophica", trophica.__version__]
    assert f"\nversion: {trophica.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
