"""A first visit to a page: what it loads, and how soon its first screen can be used.

    python benchmarks/pages.py BASELINE_SITE [SITE]

Each is a built site's folder; `python benchmarks/book.py --keep FOLDER` builds both. The targets
are 400 kB for the front page, 850 kB for Herendeen's lesson, and half the baseline's time.

The weight is that of every file asked for, gzipped. The time is on a phone's screen, with the
processor throttled fourfold and no delay in the network. It runs until the first screen is painted,
has no raw TeX and has its scripts, and the last task is over that would keep a touch waiting.
"""

import gzip
import statistics
import sys
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from playwright.sync_api import Browser, sync_playwright

from trophica.book.chromium import chromium
from trophica.sources import ROOT

PAGES = ["index", "who_controls", "herendeen", "brown"]
VISITS = 5
# Milliseconds. Google's Web Vitals call an answer within this time good.
PROMPT = 200
WATCH = """
window.tasks = [];
window.typeset = 0;
new PerformanceObserver(list => tasks.push(...list.getEntries())).observe({type: "longtask"});
const inSight = new Set();
const sight = new IntersectionObserver(all => all.forEach(e => e.isIntersecting && inSight.add(e.target)));
addEventListener("DOMContentLoaded", () => document.querySelectorAll(".math").forEach(formula => {
    sight.observe(formula);
    new MutationObserver(() => {
        if (inSight.has(formula)) typeset = performance.now();
    }).observe(formula, {childList: true});
}));
"""  # noqa: E501
TIMES = """prompt => [
    Math.max(
        typeset,
        performance.getEntriesByName("first-contentful-paint")[0].startTime,
        performance.getEntriesByType("navigation")[0].domContentLoadedEventEnd,
        ...tasks.filter(task => task.duration > prompt).map(task => task.startTime + task.duration),
    ),
    Math.max(0, ...tasks.map(task => task.duration)),
]"""


def visit(browser: Browser, path: Path) -> tuple[float, float, float]:
    """The kB loaded, the milliseconds until the first screen is ready, and the longest task's."""
    page = browser.new_page(viewport={"width": 390, "height": 800}, has_touch=True)
    asked: set[str] = set()
    page.on("request", lambda request: asked.add(request.url))
    page.add_init_script(WATCH)
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
    page.goto(path.as_uri())
    page.evaluate("window.MathJax?.startup?.promise")
    page.wait_for_timeout(1000)
    ready, longest = page.evaluate(TIMES, PROMPT)
    page.locator(".primary-toggle:visible").first.tap()
    page.get_by_role("link", name="Bibliography").first.wait_for()
    page.close()
    files = {Path(url2pathname(urlparse(url).path)) for url in asked if url.startswith("file:")}
    return sum(len(gzip.compress(file.read_bytes())) for file in files) / 1e3, ready, longest


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    sites = [Path(folder).resolve() for folder in [*sys.argv[1:], ROOT / "_build" / "html"][:2]]
    print("| Page | kB | Baseline | Ready, ms | Baseline | Ratio | Longest task, ms | Baseline |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())
        for name in PAGES:
            paths = [site / "chapters" / f"{name}.html" for site in sites]
            rounds = [[visit(browser, path) for path in paths] for _ in range(VISITS)]
            old, new = (
                [statistics.median(figure) for figure in zip(*visits, strict=True)]
                for visits in zip(*rounds, strict=True)
            )
            cells = [f"{a:,.0f} | {b:,.0f}" for a, b in zip(new, old, strict=True)]
            cells.insert(2, f"{new[1] / old[1]:.2f}")
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
