"""The search page's index: the prose of each section, and the glossary's words and their synonyms.

Sphinx's own search finds whole pages, indexes their code, and must fetch a page to quote it, which
a site in a folder may not do. The page itself is ../templates/search.html.
"""

import json
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bs4 import Tag
from sphinx.application import Sphinx

from trophica.book.lookup.prose import parsed, words

# What is no prose, or would give an answer away.
_LEFT_OUT = (
    ".cell_input, details.hide, div.math, .headerlink, .launch, .sliders, noscript, "
    ".solution, .exercise .hint, .prediction, .unplayed"
)
_BLOCKS = ["p", "li", "dd", "tr", "figcaption", "summary"]
_HEADINGS = ["h1", "h2", "h3", "h4"]


def passages(page: str, address: str) -> Iterator[dict[str, Any]]:
    """The sections and glossary entries of a page, each with its address, title and paragraphs."""
    article = parsed(page).select_one("article.bd-article")
    if not article or not article.h1:
        return
    for unwanted in article.select(_LEFT_OUT):
        unwanted.extract()
    for cell in article.find_all(["td", "th"]):
        cell.append(" ")
    book = {"page": words(article.h1)}
    for term in article.select("dl.glossary > dt[id]"):
        if meaning := term.find_next_sibling("dd"):
            also = [words(em) for em in meaning.find_all("em") if _follows_also(em)]
            entry = {"title": words(term), "text": [words(meaning.extract())], "also": also}
            yield book | {"address": f"{address}#{term['id']}"} | entry
    found = []
    # The inner sections first, so that each paragraph is taken once.
    for section in reversed(article.find_all("section", id=True)):
        if heading := section.find(_HEADINGS, recursive=False):
            place = book | {"address": f"{address}#{section['id']}"}
            # Each name on the Reference page is a passage of its own.
            for name in section.select("details.reference > summary > code:first-child"):
                found.append(place | _passage(name, name.find_parents("details")[0]))
            found.append(place | _passage(heading, section))
    yield from reversed(found)


def _passage(title: Tag, part: Tag) -> dict[str, Any]:
    """Takes `part` out of its page."""
    blocks = [block for block in part.extract().find_all(_BLOCKS) if not block.find(_BLOCKS)]
    return {"title": words(title), "text": [*filter(None, map(words, blocks))]}


def _follows_also(emphasis: Tag) -> bool:
    return bool(re.search(r"\balso\s+$", str(emphasis.previous_sibling)))


def write_index(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    site = Path(app.outdir)
    addresses = [app.builder.get_target_uri(page) for page in sorted(app.env.found_docs)]
    index = [
        passage
        for address in addresses
        for passage in passages((site / address).read_text(encoding="utf-8"), address)
    ]
    data = json.dumps(index, ensure_ascii=False, separators=(",", ":"))
    (site / "_static" / "passages.js").write_text(f"window.passages = {data};", encoding="utf-8")
    shutil.copy(Path(__file__).with_name("search.js"), site / "_static")
