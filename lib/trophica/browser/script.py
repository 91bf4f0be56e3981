"""The browser's modules as one script.

A page opened from a folder cannot import modules, and anywidget takes only one. So each module is
wrapped in a function here, after those that it imports. That needs no Node, and asks only that the
modules keep to `import { a } from "./b.js"` and `export` before a declaration.
"""

import functools
import json
import re
from pathlib import Path

_FOLDER = Path(__file__).parent
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|class|function) (\w+))", re.MULTILINE)
# Comments that begin a line, and indentation. No string in the modules spans lines.
_UNNEEDED = re.compile(r"^\s*(?://.*\n|/\*(?s:.*?)\*/\s*)?", re.MULTILINE)


def _compact(name: str) -> str:
    return _UNNEEDED.sub("", (_FOLDER / name).read_text(encoding="utf-8"))


def _gather(name: str, modules: dict[str, str]) -> None:
    source = _compact(f"js/{name}.js")
    for _, needed in _IMPORT.findall(source):
        if needed not in modules:
            _gather(needed, modules)
    exported = ", ".join(_EXPORT.findall(source))
    body = _EXPORT.sub("", _IMPORT.sub(r"const \1 = $\2;", source))
    modules[name] = f"const ${name} = (() => {{\n{body}return {{ {exported} }};\n}})();\n"


def _bundle(entry: str) -> str:
    modules: dict[str, str] = {}
    _gather(entry, modules)
    return "".join(modules.values())


def style() -> str:
    return _compact("live.css")


@functools.cache
def page_script() -> str:
    """For the site and for a saved file. It brings its own style sheet."""
    sheet = (
        f'Object.assign(document.createElement("style"), {{textContent: {json.dumps(style())}}})'
    )
    return f'(() => {{\n"use strict";\ndocument.head.append({sheet});\n{_bundle("page")}}})();\n'


@functools.cache
def widget_module() -> str:
    return f"{_bundle('widget')}export default {{ render: $widget.render }};\n"
