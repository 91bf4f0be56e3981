"""Search, and the glossary's definitions in place."""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 390, "height": 800})
    yield page
    page.close()


def search(page, site, query):
    page.goto(f"{(site.parent / 'search.html').as_uri()}?{urlencode({'q': query})}")
    return page.locator("#search-results li a").evaluate_all("all => all.map(a => a.href)")


@pytest.mark.parametrize(
    ("query", "first", "also"),
    [
        ("isoclines", "glossary.html#term-Isocline", "foundations.html"),
        ("nullcline", "glossary.html#term-Isocline", "herendeen.html"),
        ("cascade", "glossary.html#term-Trophic-cascade", "herendeen.html"),
        ("steady states", "glossary.html#term-Equilibrium", "foundations.html"),
        ("equilibria", "glossary.html#term-Equilibrium", "who_controls.html"),
        ("Medoc", "your_gradient.html", "your_gradient.html"),
        ("fit_trials", "reference.html", "interference.html"),
        ("simulate", "reference.html", "reference.html"),
        ("rheag", "glossary.html#term-Rheagogy", "arditi.html"),
    ],
)
def test_a_word_is_found_in_any_of_its_forms(page, site, query, first, also):
    found = search(page, site, query)
    assert first in found[0] and any(also in address for address in found)
    assert page.locator("#search-results .context mark").count()


def test_the_index_holds_no_code_tex_or_solution_and_its_links_lead_somewhere(page, site):
    search(page, site, "")
    passages = page.evaluate("passages")
    text = "\n".join(line for passage in passages for line in [passage["title"], *passage["text"]])
    assert "The consumer pins its food" in text
    assert re.findall(r"\\[(\[]|\\[a-z]+\{|plt\.subplots|whatever K is", text) == []
    for address in {passage["address"].split("#")[0] for passage in passages}:
        ids = set(re.findall(r' id="([^"]+)"', (site.parent / address).read_text(encoding="utf-8")))
        anchors = {p["address"].split("#")[1] for p in passages if p["address"].startswith(address)}
        assert anchors <= ids


def test_a_query_that_finds_nothing_says_so_and_stays_text(page, site):
    assert search(page, site, "<img id=planted> zzyzx(") == []
    expect(page.locator("#search-results")).to_contain_text("<img id=planted> zzyzx(")


def test_a_glossary_word_gives_its_definition_in_place(page, site):
    page.goto(address := (site / "who_controls.html").as_uri())
    word, card = page.get_by_role("link", name="bottom-up"), page.get_by_label("Definition")
    for ask in (word.hover, lambda: word.press("Enter")):
        ask()
        expect(card).to_contain_text("Bottom-up. Driven by resources.")
        expect(card).to_be_in_viewport(ratio=1)
        page.keyboard.press("Escape")
        expect(card).to_be_hidden()
    expect(word).to_be_focused()
    word.click()
    assert page.url == address
    card.get_by_role("link").click()
    expect(page).to_have_url(re.compile("glossary.html#term-Bottom-up$"))
