"""Uses the built book from a local folder in Chromium."""

import base64
import gzip
import json
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import pytest
from live_checks import assert_every_model_agrees

from trophica.book.chromium import chromium
from trophica.claims import PAPERS
from trophica.sources import ROOT

pytestmark = pytest.mark.slow

SOURCES = {path.stem: path.read_text("utf-8") for path in sorted(ROOT.glob("chapters/*.md"))}
PAGES = list(SOURCES)


def pages(having=""):
    """Runs a test on each page whose source matches. A page is opened once, on one worker."""
    names = [name for name, text in SOURCES.items() if re.search(having, text, re.MULTILINE)]
    assert names, having
    cases = [pytest.param(name, marks=pytest.mark.xdist_group(f"page-{name}")) for name in names]
    return pytest.mark.parametrize("page", cases, indirect=True)


@pytest.fixture(scope="module")
def page(request, browser, site):
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.name, page.problems = request.param, []
    page.on("pageerror", lambda error: page.problems.append(str(error)))
    page.on("requestfailed", lambda failed: page.problems.append(failed.url))
    page.on(
        "request", lambda r: r.url.startswith(("file:", "data:")) or page.problems.append(r.url)
    )
    page.route("http*://**", lambda route: route.abort())
    page.goto((site / f"{page.name}.html").as_uri())
    page.evaluate("window.MathJax?.startup?.promise")
    for switch in page.get_by_label("Show all results").all():
        switch.check()
    yield page
    page.close()


@pages(r"^## To remember")
def test_a_lesson_has_figures_to_play_with(page):
    assert page.locator(".explorer, .live").count() >= (3 if page.name in PAPERS else 1)


@pages()
def test_the_page_needs_nothing_from_outside_and_has_no_errors(page):
    assert page.problems == []


@pages(r"^explore\(")
def test_every_slider_changes_its_picture_from_the_keyboard(page):
    explorers = page.locator(".explorer").all()
    assert explorers
    for explorer in explorers:
        picture = explorer.locator("img")

        def look(picture=picture):
            picture.evaluate("image => image.decode()")
            return picture.screenshot()

        for label in explorer.locator("label").all():
            slider = label.locator("input")
            start, before, shown = slider.input_value(), look(), label.inner_text()
            changed = False
            for key in ("End", "Home", "ArrowRight"):
                slider.press(key)
                changed = changed or (look() != before and label.inner_text() != shown)
            assert changed, f"{shown} does nothing"
            slider.fill(start)
        for group in explorer.get_by_role("group").all():
            start, before, changed = (
                group.get_by_role("button", pressed=True).inner_text(),
                look(),
                False,
            )
            for button in group.get_by_role("button").all():
                button.press("Enter")
                changed = changed or look() != before
            assert changed, f"{group.inner_text()} does nothing"
            group.get_by_role("button", name=start, exact=True).press("Enter")
    assert page.url.endswith(f"{page.name}.html")


@pages(r"^(live|Sandbox)\(")
def test_every_live_figure_agrees_with_python(page):
    # On a page of its own, since solutions must be unfolded.
    fresh = page.context.browser.new_page()
    fresh.goto(page.url, wait_until="load")
    fresh.evaluate("""document.querySelectorAll(".live").forEach(figure => {
        figure.dispatchEvent(new Event("unveil", {bubbles: true}));
        if (!figure.checkVisibility() || figure.closest(".toggle-hidden")) {
            document.querySelector("article").append(figure);
        }
    })""")
    figures = fresh.locator(".live").all()
    assert figures
    for number, figure in enumerate(figures):
        assert_every_model_agrees(figure, seed=number)
    fresh.close()


def test_the_sandbox_offers_the_model_of_every_live_figure(site):
    def equations(name):
        text = (site / f"{name}.html").read_text(encoding="utf-8")
        return set(re.findall(r'"equations":"([^"]+)"', text))

    offered = equations("sandbox")
    assert len(offered) > 40
    assert {name: missing for name in PAGES if (missing := equations(name) - offered)} == {}


@pages()
def test_all_maths_is_typeset(page):
    raw = page.evaluate("""() => {
        const article = document.querySelector("article.bd-article").cloneNode(true);
        const errors = [...article.querySelectorAll("mjx-merror, mjx-mtext[style*=red]")];
        article.querySelectorAll("pre, code, script, mjx-container").forEach(e => e.remove());
        const markup = /.{0,30}(\\$|\\\\[(\\[a-z]|\\{(eval|ref)\\}).{0,30}/g;
        const stray = article.textContent.match(markup);
        return [...errors.map(e => e.textContent), ...(stray ?? [])];
    }""")
    assert raw == []


@pages(r"^(show|live|explore|Sandbox)\(")
def test_every_picture_has_alt_text(page):
    texts = page.eval_on_selector_all("article.bd-article img", "all => all.map(i => i.alt)")
    assert texts and [text for text in texts if len(text.split()) < 4] == []


@pages()
def test_every_link_leads_somewhere(page):
    links = page.eval_on_selector_all("article.bd-article a[href]", "all => all.map(a => a.href)")
    for link in map(urlparse, set(links)):
        if link.scheme == "file":
            target = Path(url2pathname(link.path)).read_text(encoding="utf-8")
            assert not link.fragment or f'id="{unquote(link.fragment)}"' in target, link.geturl()


@pages()
def test_the_page_fits_a_phone(page):
    page.set_viewport_size({"width": 380, "height": 800})
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size({"width": 1280, "height": 900})
    assert width <= 380


def test_a_table_that_scrolls_can_be_reached_by_keyboard(browser, site):
    page = browser.new_page(viewport={"width": 380, "height": 800})
    page.goto((site / "herendeen_replication.html").as_uri())
    table = page.locator('.wide[tabindex="0"]:visible').first
    table.press("End")
    assert table.evaluate("e => e === document.activeElement && e.scrollWidth > e.clientWidth")
    page.close()


@pages()
def test_the_page_is_light(page, site):
    assert len(gzip.compress((site / f"{page.name}.html").read_bytes())) <= 1_500_000


@pages("{solution-start}")
def test_solutions_start_folded(page):
    solutions = page.locator("div.solution")
    assert solutions.count() >= (6 if page.name in PAPERS else 1)
    assert solutions.count() == page.locator("div.solution.toggle-hidden").count()


@pages(r"^answer\(")
def test_every_box_takes_its_solutions_answer_and_no_other(page):
    keys = page.eval_on_selector_all(".solution .answer", "all => all.map(a => a.dataset.key)")
    forms = page.locator("form.check").all()
    assert len(forms) == len(keys) >= (6 if page.name in PAPERS else 1)
    for form, key in zip(forms, keys, strict=True):
        expected = json.loads(base64.b64decode(key))
        if choices := expected.get("among"):
            give, wrong = form.locator("select").select_option, set(choices) - {expected["value"]}
        else:
            give = form.locator("input").fill
            wrong = {expected["value"] + (2 * expected["within"] or 0.4), "no idea"}
        for given in (*wrong, expected["value"]):
            give(str(given))
            form.locator("button").dispatch_event("click")
            assert form.locator("output").inner_text().startswith("Right.") == (given not in wrong)


@pytest.mark.parametrize("theme", ["light", "dark"])
@pages()
def test_the_page_is_accessible(page, theme):
    axe = ROOT / "node_modules" / "axe-core" / "axe.min.js"
    if not axe.exists():
        pytest.skip("axe-core is not installed: run `make lint`")
    page.evaluate(axe.read_text(encoding="utf-8"))
    page.add_style_tag(content="* { transition: none !important }")
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
    # Only contrast depends on the theme.
    rules = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"] if theme == "light" else ["color-contrast"]
    found = page.evaluate("rules => axe.run({runOnly: rules, resultTypes: ['violations']})", rules)
    page.evaluate("document.documentElement.dataset.theme = 'light'")
    faults = [(rule["id"], n["html"][:120]) for rule in found["violations"] for n in rule["nodes"]]
    assert faults == []


@pages(r"^predict\(")
def test_each_veil_hides_something_and_ends_at_its_label(page):
    fresh = page.context.browser.new_page()
    fresh.goto(page.url)
    notices = fresh.locator(".veil:has(+ .veiled)").all_inner_texts()
    count = fresh.locator(".prediction").count()
    assert [int(re.search(r"prediction (\d+)", x)[1]) for x in notices] == [*range(1, count + 1)]
    ends = fresh.locator(".veiled + [id^='after-']:visible").count()
    assert ends == SOURCES[page.name].count("\n(after-")
    fresh.close()


def test_a_phone_gets_figures_that_were_drawn_for_it(browser, site):
    page = browser.new_page(viewport={"width": 390, "height": 800})
    page.goto((site / "who_controls.html").as_uri())
    picture = page.locator("picture img").first
    # Figures are stored at 180 dots an inch, and their smallest lettering is 9 points.
    pixels_an_inch = picture.evaluate("image => 180 * image.width / image.naturalWidth")
    assert pixels_an_inch * 9 / 72 > 10
    page.close()


def test_without_javascript_the_starting_frame_shows(browser, site):
    still = browser.new_page(java_script_enabled=False)
    still.goto((site / "herendeen.html").as_uri())
    box = still.locator(".explorer img, .live img").first.bounding_box()
    assert box["width"] > 300 and box["height"] > 100


def test_table_4_stands_beside_the_printed_one(site):
    html = (site / "herendeen_replication.html").read_text(encoding="utf-8")
    assert "<td>15.70 †</td><td>15.727</td>" in html


def test_the_whole_book_prints(site, tmp_path):
    # In a process of its own, since this one already drives a browser.
    code = "import sys, pathlib; from trophica.book.pdf import print_site; "
    code += "print_site(*map(pathlib.Path, sys.argv[1:3]), sys.argv[3])"
    pdf = tmp_path / "book.pdf"
    subprocess.run([sys.executable, "-c", code, site.parent, pdf, chromium()], check=True)
    assert len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) > 5 * len(PAGES)
