"""The built site. To use one that is built already, set TROPHICA_SITE, as to _build/html."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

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
