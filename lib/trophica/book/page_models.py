"""A model that one of the book's pages writes out, for use on another."""

import os
import re
from typing import Any

import sympy

from trophica.core import Model, model
from trophica.core.errors import unknown_name
from trophica.sources import NO_SOLUTIONS_VARIABLE, book_root, page_names

_DEFINITION = re.compile(r"^@model\ndef (\w+)\(.*\n(?:\n*[ )].*\n)+", re.MULTILINE)
_SOLUTION = re.compile(r"\{solution-start\}.*?\{solution-end\}", re.DOTALL)
# For the rates of each model that has been read: its pages, and whether it is in a solution there.
_origins: dict[Any, set[tuple[str, bool]]] = {}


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
    path = book_root() / "chapters" / f"{page}.md"
    text = path.read_text("utf-8")
    sources = definitions(text)
    if name not in sources:
        raise unknown_name(name, sources, f"model in {path.name}:")
    m = defined(sources[name], name, **names)
    is_solution = any(sources[name] in solution for solution in _SOLUTION.findall(text))
    _origins.setdefault(m.rates, set()).add((page, is_solution))
    return m


def in_edition(m: Model, *pages: str) -> bool:
    """Whether this edition shows a model: on its own page, or else on one of these `pages`."""
    origins = _origins.get(m.rates) or {(page, False) for page in pages}
    withheld = bool(os.environ.get(NO_SOLUTIONS_VARIABLE))
    return any(page in page_names() and not (withheld and solves) for page, solves in origins)
