"""Chapters in a real JupyterLab on loopback, opened from a fresh copy as Binder opens them."""

import contextlib
import re
import shutil

import nbformat
import pytest

from trophica.book.launch import links
from trophica.cli import main
from trophica.course.notebooks.markup import EVAL, stored_values
from trophica.sources import ROOT

pytestmark = pytest.mark.slow


def run(page, command):
    page.evaluate("command => jupyterapp.commands.execute(command).then(() => null)", command)


def prose_values(path):
    return [stored_values(c) for c in nbformat.read(path, 4).cells if c.cell_type == "markdown"]


def test_binder_opens_a_students_notebook_whose_links_work(open_in_lab, tmp_path):
    """By postBuild's own command and the site's own link. `make lab` does the same."""
    (command,) = re.findall("^trophica (.+)", (ROOT / "postBuild").read_text(), re.MULTILINE)
    assert f"trophica {command}" in (ROOT / "Makefile").read_text()
    with contextlib.chdir(tmp_path):
        assert main(command.split()) == 0
    link = links("foundations", ROOT, "https://github.com/owner/book")["Run it in Binder"]
    page = open_in_lab(tmp_path, link.partition("lab/tree/")[2])
    opened = "name => jupyterapp.shell.currentWidget.context?.path == `class/${name}.ipynb`"
    assert page.evaluate(opened, "02_foundations")
    for target, name in (("01_who_controls", "01_who_controls"), ("#Bottom-up", "glossary")):
        page.locator(f".jp-Notebook a[href*='{target}']:visible").first.click()
        page.wait_for_function(opened, arg=name)
    page.get_by_role("heading", name="Bottom-up").wait_for()


def test_a_paired_chapter_opens_whole_and_saving_changes_nothing(open_in_lab, tmp_path):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    shutil.copytree(ROOT / "chapters", tmp_path / "chapters")
    path = tmp_path / "chapters" / "who_controls.ipynb"
    cells, values = nbformat.read(path, 4).cells, prose_values(path)
    source = path.with_suffix(".md").read_bytes()
    page = open_in_lab(tmp_path, "chapters/who_controls.ipynb", height=12000)
    shown = page.locator(".jp-Notebook .jp-Cell")
    shown.nth(len(cells) - 1).wait_for()

    solving = False
    for cell, element in zip(cells, shown.all(), strict=True):
        solving = "{solution-start}" in cell.source or solving
        hidden = solving or "hide-input" in cell.metadata.get("tags", [])
        assert element.locator(".jp-InputPlaceholder").count() == hidden
        if solving:
            assert element.locator(".jp-OutputArea-output:visible").count() == 0
        elif cell.cell_type == "markdown":
            text = element.inner_text()
            assert "solution-" not in text
            for expression in EVAL.findall(cell.source):
                assert stored_values(cell)[expression] in text and expression not in text
        solving = solving and "{solution-end}" not in cell.source

    written = path.stat().st_mtime_ns
    for command in ("docmanager:save", "notebook:run-all-cells", "docmanager:save"):
        run(page, command)
        assert path.with_suffix(".md").read_bytes() == source
    assert path.stat().st_mtime_ns > written
    assert any(values) and prose_values(path) == values


def test_a_slider_redraws_its_picture(open_in_lab, tmp_path):
    code = """
import matplotlib.pyplot as plt
from trophica import explore

def draw(K=2.0):
    figure, ax = plt.subplots()
    ax.plot([0, 1], [0, K])
    ax.set_ylim(0, 4)
    return figure

explore(draw, K=[1.0, 2.0, 3.0])"""
    notebook = nbformat.read(ROOT / "chapters" / "press.ipynb", 4)
    notebook.cells = [nbformat.v4.new_code_cell(code)]
    del notebook.metadata["jupytext"]
    nbformat.write(notebook, tmp_path / "one.ipynb")
    page = open_in_lab(tmp_path, "one.ipynb")
    run(page, "notebook:run-all-cells")
    picture = page.locator("img.widget-image")
    before = picture.screenshot()
    source = picture.get_attribute("src")
    page.locator(".noUi-handle").first.press("ArrowRight")
    page.wait_for_function(
        "old => document.querySelector('img.widget-image').src != old", arg=source
    )
    picture.evaluate("image => image.decode()")
    assert picture.screenshot() != before
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
