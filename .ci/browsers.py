"""Uses a built site, from its folder, in Firefox and in WebKit. `.ci/browsers` runs this."""

import contextlib
import shutil
import socket
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from marionette_driver.marionette import Marionette
from selenium import webdriver
from selenium.webdriver.webkitgtk.service import Service

# Seconds for a page to come to the state that a step expects.
PATIENCE = 60
# How to open an address, and how to run a script there.
Browser = tuple[Callable[[str], Any], Callable[[str], Any]]

# Marionette would run a script in a sandbox, whose objects are not the page's.
_IN_PAGE = "return window.wrappedJSObject.Function(arguments[0])()"
HELPERS = """
const one = (selector) => document.querySelector(selector);
const button = (words, within = document) =>
    [...within.querySelectorAll("button")].find((b) => b.textContent.trim() === words);
const change = (input, value) => {
    input.value = value;
    input.dispatchEvent(new Event("input", { bubbles: true }));
};
const figure = one("figure.live");
const drawn = () => [...figure.querySelectorAll("svg path")].map((p) => p.getAttribute("d")).join();
"""
# What is checked, the page, what is done there, and what must then come true.
STEPS = [
    (
        "the front page's figure is drawn",
        "index",
        "figure.scrollIntoView()",
        "drawn().length > 500",
    ),
    (
        "its slider redraws it",
        None,
        "figure.dataset.before = drawn(); change(figure.querySelector('[type=range]'), 0.8)",
        "drawn() !== figure.dataset.before",
    ),
    (
        "the icons are drawn",
        None,
        "",
        "/svg/.test(getComputedStyle(one('.fa-bars')).getPropertyValue('-webkit-mask-image'))",
    ),
    (
        "the solver gives the logistic curve",
        None,
        """figure.dataset.end = window.trophica.simulate({
            ...figure.live.settings, equations: "dN/dt = N*(1 - N)", parameters: {},
            start: {N: 0.5}, tEnd: 2, changes: [], plane: null}).N.at(-1)""",
        "Math.abs(figure.dataset.end - 1 / (1 + Math.exp(-2))) < 1e-5",
    ),
    (
        "a lesson's maths is typeset",
        "who_controls",
        "",
        "one('mjx-container') && !one('.math:not(:has(mjx-container)), mjx-merror')",
    ),
    (
        "a prediction takes a choice",
        None,
        "one('.prediction .choices button').click()",
        "one('.prediction [aria-pressed=true]')",
    ),
    (
        "a box marks its answer",
        None,
        """change(one("form.check input"), JSON.parse(atob(one(".answer").dataset.key)).value);
           button("Check", one("form.check")).click()""",
        "one('form.check output').value.startsWith('Right')",
    ),
]


@contextlib.contextmanager
def firefox() -> Iterator[Browser]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as scratch:
        log = str(Path(scratch, "gecko.log"))
        driver = Marionette(port=port, bin=shutil.which("firefox-esr"), gecko_log=log)
        try:
            driver.start_session()
            yield driver.navigate, lambda script: driver.execute_script(_IN_PAGE, [script])
        finally:
            driver.cleanup()


@contextlib.contextmanager
def webkit() -> Iterator[Browser]:
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser")))
    options.add_argument("--automation")
    with webdriver.WebKitGTK(options, Service(shutil.which("WebKitWebDriver"))) as driver:
        yield driver.get, driver.execute_script


def comes_true(run: Callable[[str], Any], condition: str) -> bool:
    deadline = time.monotonic() + PATIENCE
    while not run(f"{HELPERS} return Boolean({condition});"):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.2)
    return True


if __name__ == "__main__":
    site, outcomes = Path(sys.argv[1]), []
    for browser in (firefox, webkit):
        with browser() as (go, run):
            for what, page, action, condition in STEPS:
                if page:
                    go((site / "chapters" / f"{page}.html").as_uri())
                run(HELPERS + action)
                outcomes.append(comes_true(run, condition))
                print(f"{browser.__name__}: {what}: {'yes' if outcomes[-1] else 'NO'}", flush=True)
    print(f"{sum(outcomes)} passed, {outcomes.count(False)} failed")
    sys.exit(not all(outcomes))
