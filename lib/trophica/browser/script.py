"""The browser's modules as one script.

A page opened from a folder cannot import modules, and anywidget takes only one. So each module is
wrapped in a function here, after those that it imports. That needs no Node, and asks only that the
modules keep to `import { a } from "./b.js"` and `export` before a declaration.

Every page of the site loads the page's script, so a smaller copy of it is kept in `page.min.js`.
That is used for as long as it matches the modules. `python -m trophica.browser.script` renews it,
with esbuild.
"""

import functools
import hashlib
import json
import re
import subprocess
from pathlib import Path

_FOLDER = Path(__file__).parent
_PAGE, _MINIFIED = _FOLDER / "js" / "page.js", _FOLDER / "page.min.js"
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "([\w./]+/)(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|class|(?:async )?function\*?) (\w+))", re.MULTILINE)
# Comments that begin a line, and indentation. No string in the modules spans lines.
_UNNEEDED = re.compile(r"^\s*(?://.*\n|/\*(?s:.*?)\*/\s*)?", re.MULTILINE)


def _compact(path: Path) -> str:
    return _UNNEEDED.sub("", path.read_text(encoding="utf-8"))


def _gather(path: Path, modules: dict[str, str]) -> None:
    source = _compact(path)
    for _, folder, needed in _IMPORT.findall(source):
        if needed not in modules:
            _gather(path.parent / folder / f"{needed}.js", modules)
    exported = ", ".join(_EXPORT.findall(source))
    body = _EXPORT.sub("", _IMPORT.sub(r"const \1 = $\3;", source))
    modules[path.stem] = f"const ${path.stem} = (() => {{\n{body}return {{ {exported} }};\n}})();\n"


def bundle(entry: Path) -> str:
    """The module at `entry` and all that it imports, of which no two may share a file name."""
    modules: dict[str, str] = {}
    _gather(entry, modules)
    return "".join(modules.values())


def style() -> str:
    return "".join(_compact(_FOLDER / name) for name in ("live.css", "layouts.css"))


def _stamp(source: str) -> str:
    return f"// Made by script.py from {hashlib.sha256(source.encode()).hexdigest()}"


@functools.cache
def page_script() -> str:
    """For the site and for a saved file. It brings its own style sheet."""
    sheet = (
        f'Object.assign(document.createElement("style"), {{textContent: {json.dumps(style())}}})'
    )
    page = bundle(_PAGE)
    stamp, _, minified = _MINIFIED.read_text(encoding="utf-8").partition("\n")
    page = minified if stamp == _stamp(page) else page
    return f'(() => {{\n"use strict";\ndocument.head.append({sheet});\n{page}}})();\n'


@functools.cache
def widget_module() -> str:
    return f"{bundle(_FOLDER / 'js' / 'widget.js')}export default {{ render: $widget.render }};\n"


def _minify() -> None:
    options = ["--bundle", "--minify", "--target=es2022", "--charset=utf8"]
    minified = subprocess.check_output(["npx", "--no", "--", "esbuild", _PAGE, *options])
    _MINIFIED.write_bytes(f"{_stamp(bundle(_PAGE))}\n".encode() + minified)


if __name__ == "__main__":
    _minify()
