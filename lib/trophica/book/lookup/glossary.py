"""Gives each page the definitions of the glossary's words that it uses. glossary.js shows them."""

import functools
import html
import json
import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from trophica.notation import plain

_LINK = re.compile(r'href="[^"#]*#(term-[^"]+)"')


def _pieces(node: nodes.Node) -> Iterator[str]:
    if isinstance(node, nodes.math):
        yield plain(f"${node.astext()}$")
    elif isinstance(node, nodes.Text):
        yield node.astext()
    else:
        for child in node.children:
            yield from _pieces(child)


@functools.lru_cache(maxsize=1)
def _definitions(env: BuildEnvironment) -> dict[str, list[str]]:
    """Each word and its definition as plain text, by the word's anchor."""
    pages = {page for _, _, kind, page, _, _ in env.domains["std"].get_objects() if kind == "term"}
    found: dict[str, list[str]] = {}
    for page in pages:
        for item in env.get_doctree(page).findall(nodes.definition_list_item):
            meaning = " ".join("".join(_pieces(item[-1])).split())
            for term in item.findall(nodes.term):
                found |= dict.fromkeys(term["ids"], [term.astext(), meaning])
    return found


def add_definitions(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    known = _definitions(app.env)
    anchors = _LINK.findall(context.get("body", ""))
    if used := {anchor: known[anchor] for anchor in anchors if anchor in known}:
        data = html.escape(json.dumps(used, ensure_ascii=False))
        context["body"] += f'<div hidden data-definitions="{data}"></div>'
