"""An edition holds the pages that its `_toc.yml` lists. The rest of the book follows from that."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from trophica.book.contents import tailored
from trophica.course.notebooks.plain import EQUATION, LABEL
from trophica.sources import page_names

_OPTION = re.compile(r"^:(?:label|name): *(\S+)", re.MULTILINE)


def register(app: Sphinx) -> None:
    app.connect("source-read", _tailor)
    app.connect("missing-reference", _as_plain_text)
    app.connect("html-page-context", _unlink)


def _left_out(app: Sphinx) -> dict[str, str]:
    """The source of each page that is in chapters/ and not in the contents."""
    root = Path(app.srcdir)
    pages = set(root.glob("chapters/*.md")) - {root / f"chapters/{p}.md" for p in page_names(root)}
    return {page.stem: page.read_text(encoding="utf-8") for page in sorted(pages)}


def _tailor(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = tailored(source[0], Path(app.srcdir))


def _as_plain_text(app: Sphinx, _: Any, link: Any, words: nodes.TextElement) -> nodes.Node | None:
    """A reference to a page that is left out. One to nothing at all stays an error."""
    for page, text in _left_out(app).items():
        labels = {page, *LABEL.findall(text), *_OPTION.findall(text), *EQUATION.findall(text)}
        if link["reftype"] == "term" and "{glossary}" in text:
            return nodes.inline("", words.astext())
        if Path(link["reftarget"]).stem in labels:
            title = re.search(r"^# (.+)", text, re.MULTILINE)
            if title and not link.get("refexplicit"):
                return nodes.inline("", f"“{title[1]}”")
            return nodes.inline("", words.astext())
    return None


def _unlink(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """The same for the links in cells' outputs, which Sphinx does not see."""
    if "body" in context and (names := "|".join(map(re.escape, _left_out(app)))):
        link = rf'<a [^>]*href="(?:{names})\.html[^>]*>(.*?)</a>'
        context["body"] = re.sub(link, r"\1", context["body"], flags=re.DOTALL)
