"""The built site. To use one that is built already, set TROPHICA_SITE, as to _build/html."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from live_checks import MARKUP

from trophica import live
from trophica.book.page_models import page_model
from trophica.sources import once_a_run


@pytest.fixture(scope="session")
def build(tmp_path_factory):
    """The folder and the finished command of the one build that all workers share."""

    def build():
        folder = tmp_path_factory.mktemp("book")
        command = [sys.executable, "-m", "trophica", "build", str(folder)]
        return folder, subprocess.run(command, capture_output=True, text=True)

    if os.environ.get("TROPHICA_SITE"):
        pytest.skip("TROPHICA_SITE names a site that is built already")
    return once_a_run("site", build)


@pytest.fixture(scope="module")
def site(browser, request):
    """The folder of the site's pages."""
    if built_already := os.environ.get("TROPHICA_SITE"):
        return Path(built_already).resolve() / "chapters"
    folder, done = request.getfixturevalue("build")
    assert done.returncode == 0, done.stderr[-6000:]
    return folder / "_build" / "html" / "chapters"


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """A live figure of the grazing model, in a file of its own."""
    path = tmp_path_factory.mktemp("live") / "grazing.html"
    sliders = {"K": (0.5, 8), "d": (0.05, 0.8), "log": ["d"], "presets": {"Rich": {"K": 7}}}
    axes = {"ylim": (0, 8), "limits": {"N": (0, 8), "P": (0, 4)}}
    words = {"labels": {"N": "prey", "P": "predators", "d": MARKUP}, "caption": MARKUP}
    grazing = page_model("continuation", "grazing")
    live(grazing, {"N": 1, "P": 1}, diagram="K", **sliders, **axes, **words).save(path)
    return path


@pytest.fixture
def opened(browser, saved):
    """Opens a file in a new browser, and gives its live figures. No script may fail, or fetch."""
    pages, problems = [], []

    def opened(path=saved, fragment="", **options):
        page = browser.new_page(**{"viewport": {"width": 900, "height": 1000}} | options)
        pages.append(page)
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda r: r.url.startswith("http") and problems.append(r.url))
        page.goto(path.as_uri() + fragment)
        return page.locator(".live")

    yield opened
    for page in pages:
        page.close()
    assert problems == []
