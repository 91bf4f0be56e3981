import contextlib
import json
import os
import secrets
import subprocess
import sys
import time

import pytest
from hypothesis import settings

from trophica import model
from trophica.sources import CACHE_VARIABLE

# The same few examples on every run, and no verdict that depends on the machine's speed.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=20, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def nothing_patched_is_shared(request):
    """A test that alters the library neither reads the run's shared results nor adds to them."""
    if "monkeypatch" in request.fixturenames:
        request.getfixturevalue("monkeypatch").delenv(CACHE_VARIABLE, raising=False)


@pytest.fixture
def grazing():
    @model
    def grazing(N, P, *, r=1.0, K=3.0, a=1.0, h=0.5, e=0.5, d=0.3):
        """Logistic prey and a predator that saturates."""
        eaten = a * N * P / (1 + a * h * N)
        return r * N * (1 - N / K) - eaten, e * eaten - d * P

    return grazing


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    from trophica.book.chromium import chromium

    if not chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        # With no graphics card, Chromium would spend the cores on imitating one.
        yield playwright.chromium.launch(executable_path=chromium(), args=["--disable-gpu"])


@pytest.fixture
def open_in_lab(browser, tmp_path):
    """Starts a real JupyterLab on loopback in a folder, and gives the page of one notebook."""

    def open_in_lab(folder, notebook, height=1500):
        folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
        private, token = tmp_path / ".jupyter", secrets.token_hex()
        command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--ip=127.0.0.1", "--port=0"]
        command += ["--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
        command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
        command += ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        env = os.environ | dict.fromkeys(folders, str(private)) | {"JUPYTER_TOKEN": token}
        server = stack.enter_context(subprocess.Popen(command, cwd=folder, env=env))
        stack.callback(server.terminate)
        deadline = time.monotonic() + 120
        while not list(private.glob("jpserver-*-open.html")):
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)
        (info,) = private.glob("jpserver-*.json")
        # JupyterLab draws only the cells that are in view.
        page = browser.new_page(viewport={"width": 1300, "height": height})
        stack.callback(page.close)
        page.set_default_timeout(180_000)
        page.goto(f"{json.loads(info.read_text())['url']}lab/tree/{notebook}?token={token}")
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        page.wait_for_function(f"{kernel}?.status == 'idle'")
        return page

    with contextlib.ExitStack() as stack:
        yield open_in_lab
