"""A model that one of the book's pages writes out, for use on another."""

import re
from typing import Any

import sympy

from trophica.core import Model, model
from trophica.core.errors import unknown_name
from trophica.sources import ROOT

_DEFINITION = re.compile(r"^@model\ndef (\w+)\(.*\n(?:\n*[ )].*\n)+", re.MULTILINE)


def definitions(text: str) -> dict[str, str]:
    """The source of each `@model` function in the text, by its name."""
    return {found[1]: found[0] for found in _DEFINITION.finditer(text)}


def defined(source: str, name: str, /, **names: Any) -> Model:
    """The model that a definition makes. It may use SymPy, and `names`."""
    scope: dict[str, Any] = {"model": model, "sympy": sympy, **names}
    exec(source, scope)
    return scope[name]


def page_model(page: str, name: str, /, **names: Any) -> Model:
    """The `@model` function of that name as the page now has it, given the `names` that it uses."""
    path = ROOT / "chapters" / f"{page}.md"
    sources = definitions(path.read_text("utf-8"))
    if name not in sources:
        raise unknown_name(name, sources, f"model in {path.name}:")
    return defined(sources[name], name, **names)
