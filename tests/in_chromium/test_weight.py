"""What a first visit loads. benchmarks/pages.py has the times."""

import gzip
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest

pytestmark = pytest.mark.slow


def visit(browser, path):
    page, asked = browser.new_page(), set()
    page.on("request", lambda request: asked.add(request.url))
    page.goto(path.as_uri())
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.fonts.ready.then(() => null)")
    return page, {Path(url2pathname(urlparse(url).path)) for url in asked if url[:5] == "file:"}


@pytest.mark.parametrize(("name", "kilobytes"), [("index", 400), ("herendeen", 850)])
def test_a_first_visit_is_light(browser, site, name, kilobytes):
    page, files = visit(browser, site / f"{name}.html")
    page.close()
    assert sum(len(gzip.compress(file.read_bytes())) for file in files) <= 1000 * kilobytes
    assert [file for file in files if "fontawesome" in file.as_posix()] == []
    assert any("mathjax" in file.parts for file in files) == (name == "herendeen")


def test_every_icon_of_the_theme_has_a_drawing(browser, site):
    page, _ = visit(browser, site / "herendeen.html")
    masks = page.eval_on_selector_all(
        "[class*='fa-']", "all => all.map(e => [e.className, getComputedStyle(e).maskImage])"
    )
    page.close()
    assert len(masks) > 5 and [name for name, mask in masks if "svg" not in mask] == []


def test_printing_at_once_typesets_what_was_still_waiting(browser, site):
    page = browser.new_page()
    page.add_init_script("window.requestIdleCallback = () => { window.resting = true; }")
    page.goto((site / "herendeen.html").as_uri())
    page.wait_for_function("window.resting")
    raw = page.locator(".math:not(:has(mjx-container))")
    assert raw.count() > 10
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert raw.count() == 0
    page.close()
