"""Keeping pages light: each loads only the scripts and style sheets that it has a use for."""

import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

# The theme writes these into every page. _static/icons.css stands in for the first, and the search
# page loads the others for itself.
_THEME_NAMES = "fontawesome|searchtools|language_data|searchindex"
_THEME_SCRIPTS = re.compile(rf'<script[^>]* src="[^"]*\b({_THEME_NAMES})\.js[^>]*></script>')
# Part of a file's name or of an inline script, and what a page must hold to need it.
_NEEDED_FOR = {
    "maths.js": r'class="[^"]*\bmath\b',
    "window.MathJax": r'class="[^"]*\bmath\b',
    "sphinx-design": r'class="[^"]*\bsd-',
    "design-tabs": r'class="[^"]*\bsd-tab',
    "thebe": None,  # Jupyter Book always adds it. It is unused here, and logs an error.
}


def register(app: Sphinx) -> None:
    # Sphinx would leave MathJax off a page whose only maths is in a cell's output.
    app.set_html_assets_policy("always")
    app.connect("config-inited", _use_our_layout)
    app.connect("html-page-context", _drop_unused, priority=900)


def _use_our_layout(app: Sphinx, config: Config) -> None:
    config.templates_path = [*config.templates_path, str(Path(__file__).parent / "templates")]


def _drop_unused(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    body = context.get("body", "")
    unused = [name for name, sign in _NEEDED_FOR.items() if not (sign and re.search(sign, body))]
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            file
            for file in context[kind]
            if not any(n.lower() in f"{file.filename}{file.attributes}".lower() for n in unused)
        ]
    context["without_unused_scripts"] = lambda html: _THEME_SCRIPTS.sub("", html)
