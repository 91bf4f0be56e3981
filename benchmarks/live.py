"""From a slider's move to the new picture, for every live figure of a built site.

    python benchmarks/live.py [SITE]

The target is 16 ms, and 50 ms with the processor throttled fourfold. A move is timed through the
solving, drawing, layout and painting on the page's own thread, by Chromium's clock of that thread's
CPU time. The baseline is Python's `simulate` alone, on the same settings.
"""

import gzip
import json
import statistics
import sys
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import Locator, sync_playwright

from trophica import SolverError, simulate
from trophica.book.chromium import chromium
from trophica.browser.script import page_script
from trophica.sources import ROOT

sys.path.append(str(ROOT / "tests"))
from live_checks import model_of

MOVES = 20
# Milliseconds for the page to finish scrolling to a figure, which is no part of a move.
ARRIVING = 300
UNVEIL = "document.querySelectorAll('.prediction .reply button').forEach(b => b.click())"
GRIP = """figure => { window.slider = figure.querySelector("input[type=range]"); }"""
MOVE = """share => new Promise(done => {
    slider.value = +slider.min + share * (slider.max - slider.min);
    slider.dispatchEvent(new Event("input", {bubbles: true}));
    requestAnimationFrame(() => setTimeout(done));
})"""


def sweep(figure: Locator, browser: Any, throttle: int) -> list[float]:
    """Milliseconds for each move of the first slider from end to end."""

    def clock() -> float:
        spent = {m["name"]: m["value"] for m in browser.send("Performance.getMetrics")["metrics"]}
        # Our commands to the browser run on the same thread. Their time excludes the page's script.
        return 1e3 * (spent["TaskDuration"] - spent["DevToolsCommandDuration"])

    figure.scroll_into_view_if_needed()
    figure.evaluate(GRIP)
    figure.page.wait_for_timeout(ARRIVING)
    browser.send("Emulation.setCPUThrottlingRate", {"rate": throttle})
    times = []
    for move in range(MOVES):
        before = clock()
        # Playwright's own `evaluate` would add its work to the page's.
        call = f"({MOVE})({move / (MOVES - 1)})"
        browser.send("Runtime.evaluate", {"expression": call, "awaitPromise": True})
        times.append(clock() - before)
    browser.send("Emulation.setCPUThrottlingRate", {"rate": 1})
    return times


def baseline(settings: dict[str, Any]) -> float:
    m, times = model_of(settings), []
    for _ in range(3):
        before = time.process_time()
        simulate(m, settings["start"], settings["tEnd"], settings["extinctBelow"], rtol=1e-8)
        times.append(1e3 * (time.process_time() - before))
    return min(times)


def measure(page: str, figure: Locator, browser: Any) -> str:
    spec = json.loads(figure.evaluate("figure => JSON.stringify(figure.live.spec)"))
    try:
        python = f"{baseline(spec['settings']):.0f}"
    except SolverError:
        python = ""
    both = [sweep(figure, browser, throttle) for throttle in (1, 4)]
    cells = [f"{statistics.median(times):.1f} | {max(times):.0f}" for times in both]
    return f"| {page}: {spec['name']} | {' | '.join(cells)} | {python} |"


if __name__ == "__main__":
    site = Path(sys.argv[1] if sys.argv[1:] else ROOT / "_build" / "html").resolve()
    print(f"The script is {len(gzip.compress(page_script().encode())) / 1e3:.1f} kB gzipped.\n")
    print("| Figure | Median, ms | Slowest | Throttled: median | Slowest | `simulate` |")
    print("|---|---|---|---|---|---|")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium()).new_page()
        for path in sorted(site.rglob("*.html")):
            if '<figure class="live"' not in path.read_text(encoding="utf-8"):
                continue
            page.goto(path.as_uri())
            page.evaluate("window.MathJax?.startup?.promise")
            page.evaluate(UNVEIL)
            browser = page.context.new_cdp_session(page)
            browser.send("Performance.enable", {"timeDomain": "threadTicks"})
            for figure in page.locator(".live:visible").all():
                menu = figure.locator(".live-menu select")
                for number in range(menu.locator("option").count() or 1):
                    if menu.count():
                        menu.select_option(index=number)
                    print(measure(path.stem, figure, browser), flush=True)
