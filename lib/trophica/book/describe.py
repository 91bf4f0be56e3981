"""The public interface on a page, read from the docstrings so that the two cannot drift apart."""

import html
import inspect
import re
import textwrap
from collections.abc import Callable
from types import ModuleType
from typing import Any

from trophica.display.text import Markup, inline_html


def describe(module: ModuleType) -> Markup:
    """A folded entry for each function and class in the module's `__all__`."""
    found = {name: getattr(module, name) for name in sorted(module.__all__, key=str.swapcase)}
    entries = [_entry(name, thing) for name, thing in found.items() if callable(thing)]
    return Markup("\n".join(entries), "\n".join(found))


def _entry(name: str, thing: Any) -> str:
    summary, *paragraphs = (inspect.getdoc(thing) or "").split("\n\n")
    parts = [f"<pre>{_call(name, thing)}</pre>"] if _is_called(thing) else []
    parts += map(_paragraph, paragraphs)
    for member in vars(thing) if inspect.isclass(thing) else ():
        attribute = getattr(thing, member)
        documented = inspect.isroutine(attribute) or isinstance(attribute, property)
        if documented and not member.startswith("_") and attribute.__doc__:
            call = (
                _call(member, attribute)
                if inspect.isroutine(attribute) and callable(attribute)
                else member
            )
            parts.append(
                f"<p><code>.{call}</code> {inline_html(inspect.getdoc(attribute) or '')}</p>"
            )
    head = f"<summary><code>{name}</code> {inline_html(summary)}</summary>"
    return f'<details class="reference">{head}{"".join(parts)}</details>'


def _paragraph(text: str) -> str:
    if text.startswith(("    ", ">>> ")):
        text = re.sub(r" +# doctest:.*", "", text)
        return f"<pre>{html.escape(textwrap.dedent(text), quote=False)}</pre>"
    if text.startswith("- "):
        items = (f"<li>{inline_html(item)}</li>" for item in text[2:].split("\n- "))
        return f"<ul>{''.join(items)}</ul>"
    return f"<p>{inline_html(text)}</p>"


def _is_called(thing: Any) -> bool:
    """Results and errors are classes that a reader receives, and never makes."""
    return not inspect.isclass(thing) or thing.__name__ in ("Slider", "Rules")


def _call(name: str, function: Callable[..., Any]) -> str:
    """The signature without its annotations."""
    arguments = inspect.signature(function).parameters.values()
    bare = [a.replace(annotation=a.empty) for a in arguments if a.name != "self"]
    return inline_html(f"{name}{inspect.Signature(bare)}")
