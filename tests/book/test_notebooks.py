"""The pairs agree, which `jupytext --diff` does not check, and nbval has outputs to compare."""

import re
import shutil
import subprocess
import sys

import jupytext
import nbformat
import pytest

from trophica.book.pairs import executable_pages, read_source, source_text
from trophica.sources import ROOT

pages = pytest.mark.parametrize("page", executable_pages(), ids=lambda page: page.stem)


def cells(path):
    return [(c.cell_type, c.source, c.metadata.get("tags", [])) for c in jupytext.read(path).cells]


@pages
def test_the_pair_agrees(page):
    assert cells(page) == cells(page.with_suffix(".ipynb")), "Run `make notebooks`"


@pages
def test_saving_the_notebook_would_leave_its_source_as_it_is(page):
    saved = source_text(nbformat.read(page.with_suffix(".ipynb"), 4))
    assert saved == page.read_text(encoding="utf-8"), "Run `make notebooks`"


@pages
def test_the_notebook_folds_what_its_source_hides(page):
    stored = nbformat.read(page.with_suffix(".ipynb"), 4)
    folds = [[c.metadata.get("jupyter") for c in n.cells] for n in (stored, read_source(page))]
    assert folds[0] == folds[1], "Run `make notebooks`"


def test_every_notebook_has_a_source():
    assert {p.stem for p in ROOT.glob("chapters/*.ipynb")} == {p.stem for p in executable_pages()}


@pages
def test_outputs_are_stored_and_compared(page):
    notebook = nbformat.read(page.with_suffix(".ipynb"), 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert all(cell.execution_count for cell in code)
    assert "widgets" not in notebook.metadata
    assert [c.source for c in code if "nbval" in f"{c.source}{c.metadata}".lower()] == []


@pages
def test_no_output_shows_digits_that_differ_between_machines(page):
    cells = nbformat.read(page.with_suffix(".ipynb"), 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    texts = [o.get("text", "") + o.get("data", {}).get("text/plain", "") for o in outputs]
    assert re.findall(r"\.0*[1-9]\d{6,}", " ".join(texts)) == []


@pytest.mark.slow
@pytest.mark.parametrize(("stored", "status"), [("0.125", 0), ("0.126", 1)])
def test_nbval_notices_one_digit_in_a_table(tmp_path, stored, status):
    import pandas as pd

    from trophica.display import table

    shown = table(pd.Series([float(stored)]))
    data = {"text/html": shown.html, "text/plain": shown.plain}
    source = "import pandas\nfrom trophica.display import table\ntable(pandas.Series([1 / 8]))"
    output = nbformat.v4.new_output("execute_result", data, execution_count=1)
    cell = nbformat.v4.new_code_cell(source, outputs=[output], execution_count=1)
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "one.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "one.ipynb"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == status


@pytest.mark.slow
@pytest.mark.parametrize(("stored", "status"), [("13", 0), ("999", 1), (None, 1)])
def test_nbval_notices_a_number_in_the_prose(tmp_path, stored, status):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    result = {"status": "ok", "data": {"text/plain": stored}, "metadata": {}}
    values = {"user_expressions": [{"expression": "n", "result": result}]} if stored else {}
    cells = [
        nbformat.v4.new_code_cell("n = 13", execution_count=1),
        nbformat.v4.new_markdown_cell("There are {eval}`n`.", metadata=values),
        nbformat.v4.new_code_cell("n = 999", execution_count=2),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "one.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "one.ipynb"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == status
    assert ("n is 13" in done.stdout) == bool(status)
