"""The speed of a built site's live figures: a slider's move, and a sweep.

    python benchmarks/live.py [SITE [BASELINE]]

A move should take 16 ms, and be no slower than in BASELINE, the site of an earlier release. It is
timed through the solving, drawing, layout and painting on the page's own thread, by Chromium's
clock of that thread's CPU time. The two sites take turns, figure by figure.

A sweep of a model with two states should show something within 100 ms, end within 2 s, and make no
task longer than 50 ms. It is timed by the same clock.
"""

import gzip
import json
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, Locator, sync_playwright

from trophica.book.chromium import chromium
from trophica.browser.script import page_script
from trophica.sources import ROOT

MOVES = 20
# Milliseconds for the page to finish scrolling to a figure, which is no part of a move.
ARRIVING = 300
UNVEIL = """document.querySelectorAll(".prediction .choices button:first-child")
    .forEach(choice => choice.click())"""
GRIP = """figure => { window.slider = figure.querySelector("input[type=range]"); }"""
MOVE = """share => new Promise(done => {
    slider.value = +slider.min + share * (slider.max - slider.min);
    slider.dispatchEvent(new Event("input", {bubbles: true}));
    requestAnimationFrame(() => setTimeout(done));
})"""
# Marks the trace at the press, at the first branch that is drawn, and at the end.
SWEEP = """figure => new Promise(done => {
    const panel = figure.querySelector(".live-diagram");
    const button = [...figure.querySelectorAll("button")].find(b => b.innerText == "Sweep");
    const watcher = new MutationObserver(() => {
        if (panel.querySelector(".branch, .swept")) console.timeStamp("shown");
        if (panel.ariaBusy == "true") return;
        console.timeStamp("ended");
        watcher.disconnect();
        done();
    });
    console.timeStamp("pressed");
    button.click();
    watcher.observe(panel, {subtree: true, childList: true, attributes: true});
})"""


class Tab:
    def __init__(self, browser: Browser, path: Path) -> None:
        self.page = browser.new_page(reduced_motion="reduce")
        self.page.goto(path.as_uri())
        self.page.evaluate("window.MathJax?.startup?.promise")
        self.page.evaluate(UNVEIL)
        self.session = self.page.context.new_cdp_session(self.page)
        self.session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def names(self) -> list[str]:
        """Each figure by its model and place, or by its entry in the menu."""
        entries = self.page.locator(".live-menu option").all_text_contents()
        models = self.page.locator(".live:visible").evaluate_all(
            "a => a.map(e => e.live.spec.name)"
        )
        return entries or [f"{name} {models[:k].count(name) + 1}" for k, name in enumerate(models)]

    def figure(self, name: str) -> Locator:
        menu = self.page.locator(".live-menu select")
        if menu.count():
            menu.select_option(name)
        figure = self.page.locator(".live:visible").nth(
            0 if menu.count() else self.names().index(name)
        )
        figure.scroll_into_view_if_needed()
        self.page.wait_for_timeout(ARRIVING)
        return figure

    def clock(self) -> float:
        metrics = self.session.send("Performance.getMetrics")["metrics"]
        spent = {metric["name"]: metric["value"] for metric in metrics}
        # Our commands to the browser run on the same thread. Their time excludes the page's script.
        return float(1e3 * (spent["TaskDuration"] - spent["DevToolsCommandDuration"]))

    def move(self, name: str) -> float:
        """The median of the milliseconds for each move of the first slider from end to end."""
        self.figure(name).evaluate(GRIP)
        times = []
        for move in range(MOVES):
            before = self.clock()
            # Playwright's own `evaluate` would add its work to the page's.
            call = f"({MOVE})({move / (MOVES - 1)})"
            self.session.send("Runtime.evaluate", {"expression": call, "awaitPromise": True})
            times.append(self.clock() - before)
        return statistics.median(times)


def moves(browser: Browser, sites: list[Path]) -> Iterator[tuple[str, list[float]]]:
    for path in sorted(sites[0].glob("chapters/*.html")):
        if '<figure class="live"' not in path.read_text(encoding="utf-8"):
            continue
        paths = [site / "chapters" / path.name for site in sites]
        tabs = [Tab(browser, each) for each in paths if each.exists()]
        for name in tabs[0].names():
            yield f"{path.stem}: {name}", [tab.move(name) for tab in tabs if name in tab.names()]
        for tab in tabs:
            tab.page.close()


def sweeps(browser: Browser, site: Path) -> Iterator[tuple[str, list[float]]]:
    """Milliseconds to the first branch, to the end, and of the longest task."""
    tab = Tab(browser, site / "chapters" / "sandbox.html")
    pairs = "e => e.live.specs.filter(s => Object.keys(s.settings.start).length == 2)"
    for spec in tab.page.locator(".live").evaluate(pairs):
        figure = tab.figure(spec["name"])
        browser.start_tracing(page=tab.page, categories=["devtools.timeline", "toplevel"])
        figure.evaluate(SWEEP)
        events = json.loads(browser.stop_tracing())["traceEvents"]
        stamps = [event for event in reversed(events) if event["name"] == "TimeStamp"]
        first = {stamp["args"]["data"]["message"]: stamp for stamp in stamps}
        pressed = first["pressed"]
        own = [e for e in events if (e["pid"], e["tid"]) == (pressed["pid"], pressed["tid"])]
        longest = max(event.get("tdur", 0) for event in own if event["ts"] > pressed["ts"])
        taken = [
            first.get(what, first["ended"])["tts"] - pressed["tts"] for what in ("shown", "ended")
        ]
        yield spec["name"], [microseconds / 1e3 for microseconds in (*taken, longest)]
    tab.page.close()


def report(heads: list[str], rows: Iterator[tuple[str, list[float]]]) -> None:
    print(f"\n| Milliseconds | {' | '.join(heads)} |\n|---|{'--:|' * len(heads)}")
    whole = []
    for name, times in rows:
        print(f"| {name} | {' | '.join(f'{time:.1f}' for time in times)} |", flush=True)
        whole += [times] * (len(times) == len(heads))
    for summary in (statistics.median, max):
        cells = (f"{summary(column):.1f}" for column in zip(*whole, strict=True))
        print(f"| {summary.__name__} of {len(whole)} | {' | '.join(cells)} |")


if __name__ == "__main__":
    sites = [Path(folder).resolve() for folder in sys.argv[1:3]] or [ROOT / "_build" / "html"]
    print(f"The script is {len(gzip.compress(page_script().encode())) / 1e3:.1f} kB gzipped.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())
        report(["First branch", "Whole sweep", "Longest task"], sweeps(browser, sites[0]))
        report(["Median move", "In the baseline"][: len(sites)], moves(browser, sites))
