"""Formulas in a cell's HTML, which Colab and VS Code do not typeset."""

import re

import nbformat
import pytest

from trophica.display.text import inline_html
from trophica.sources import BUILD_VARIABLE, ROOT


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        (r"\rho_c < \gamma_1", "ρ<sub>c</sub> &lt; γ₁"),
        (r"aL^{-n}", "aL<sup>−n</sup>"),
        (r"\displaystyle \frac{e^{m - 1}}{a + 1}", "(e<sup>m − 1</sup>)/(a + 1)"),
        ("<script>", "&lt;script&gt;"),
    ],
)
def test_a_notebook_gets_unicode(formula, shown):
    assert re.sub("</?span[^>]*>", "", inline_html(f"${formula}$")) == shown


def test_what_unicode_cannot_say_is_left_to_mathjax_as_is_all_on_the_site(monkeypatch):
    assert inline_html(r"$\oint x$") == r'<span class="math">\(\oint x\)</span>'
    monkeypatch.setenv(BUILD_VARIABLE, "1")
    assert inline_html("$x_1$") == r'<span class="math">\(x_1\)</span>'


def test_no_stored_html_needs_mathjax():
    shown = [
        output["data"]["text/html"]
        for path in ROOT.glob("chapters/*.ipynb")
        for cell in nbformat.read(path, 4).cells
        for output in cell.get("outputs", [])
        if "text/html" in output.get("data", {})
    ]
    assert len(shown) > 100 and re.findall(r"\\\(.{0,40}", "".join(shown)) == []
