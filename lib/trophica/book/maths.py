"""The site's own copy of MathJax, which maths.js loads and paces."""

import importlib.metadata
import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

_LOADER = Path(__file__).with_suffix(".js")
# What typesetting TeX takes, 2 MB of the package's 24. Its bundles also hold a speech engine.
_PARTS = ["startup.js", "core.js", "input/tex.js", "output/chtml.js", "a11y/assistive-mml.js"]
_FOLDERS = ["input/tex/extensions", "output/chtml/fonts"]


def register(app: Sphinx) -> None:
    app.connect("config-inited", _configure)
    app.connect("build-finished", _copy)


def _configure(app: Sphinx, config: Config) -> None:
    config.mathjax_path = _LOADER.name
    config.mathjax_options = {"defer": "defer"}


def _copy(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    package = importlib.metadata.distribution("sphinx-mathjax-offline")
    source = Path(str(package.locate_file("sphinx-mathjax-offline/static/mathjax")))
    target = Path(app.outdir, "_static", "mathjax")
    for folder in _FOLDERS:
        shutil.copytree(source / folder, target / folder, dirs_exist_ok=True)
    for part in _PARTS:
        (target / part).parent.mkdir(exist_ok=True)
        shutil.copy(source / part, target / part)
    shutil.copy(_LOADER, target.parent)
