"""A model that one of the book's pages writes out, for use on another."""

import re
from typing import Any

import sympy

from trophica.core import Model, model
from trophica.core.errors import unknown_name
from trophica.sources import ROOT

_DEFINITION = re.compile(r"^@model\ndef (\w+)\(.*\n(?:\n*[ )].*\n)+", re.MULTILINE)


def written_model(page: str, name: str, /, **names: Any) -> Model:
    """The `@model` function of that name. Of its page it may use SymPy, and `names`."""
    path = ROOT / "chapters" / f"{page}.md"
    sources = {found[1]: found[0] for found in _DEFINITION.finditer(path.read_text("utf-8"))}
    if name not in sources:
        raise unknown_name(name, sources, f"model in {path.name}:")
    scope: dict[str, Any] = {"model": model, "sympy": sympy, **names}
    exec(sources[name], scope)
    return scope[name]
