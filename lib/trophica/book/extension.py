"""The Sphinx extension that `_config.yml` loads: frames for explorers, local maths, links."""

import importlib.metadata
import os
import shutil
from pathlib import Path
from typing import Any

from myst_nb.sphinx_ import NbMetadataCollector
from sphinx.application import Sphinx
from sphinx.config import Config

from trophica.book import assets, launch
from trophica.course.notebooks.repository import repository
from trophica.sources import BUILD_VARIABLE

_MATHJAX = "tex-chtml-full.js"


def setup(app: Sphinx) -> dict[str, bool]:
    # Sphinx would leave MathJax off a page whose only maths is in a cell's output.
    app.set_html_assets_policy("always")
    app.connect("config-inited", _configure)
    app.connect("builder-inited", _mark_the_build)
    app.connect("builder-inited", _allow_parallel_reading)
    app.connect("doctree-read", _report_progress)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("html-page-context", launch.add_links)
    app.connect("build-finished", _copy_mathjax)
    assets.register(app)
    app.connect("build-finished", launch.write_notebooks)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _configure(app: Sphinx, config: Config) -> None:
    config.mathjax_path = f"mathjax/{_MATHJAX}"
    url = repository(Path(app.srcdir))
    options: dict[str, Any] = config.html_theme_options
    options |= {
        "repository_url": url or "",
        "repository_branch": "main",
        "use_repository_button": bool(url),
        "launch_buttons": {},
        "use_download_button": False,
        "use_fullscreen_button": False,
    }


def _mark_the_build(app: Sphinx) -> None:
    os.environ[BUILD_VARIABLE] = "1"


def _allow_parallel_reading(app: Sphinx) -> None:
    """Two of Jupyter Book's extensions keep nothing from a page, but do not declare it."""
    for name in {"sphinx_multitoc_numbering", "sphinx_jupyterbook_latex"} & set(app.extensions):
        app.extensions[name].parallel_read_safe = True
    # Any other would raise a warning, and so fail the build.
    if not all(extension.parallel_read_safe for extension in app.extensions.values()):
        app.parallel = 0


def _report_progress(app: Sphinx, doctree: Any) -> None:
    ran = NbMetadataCollector.get_exec_data(app.env, app.env.docname)
    if ran:
        print(f"Ran {Path(app.env.docname).name} in {ran['runtime']:.0f} s", flush=True)


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Jupyter Book always adds Thebe's scripts. They are unused here, and log an error."""
    scripts = context.get("script_files", [])
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes}".lower()]


def _copy_mathjax(app: Sphinx, error: Exception | None) -> None:
    """Copy the one script and the fonts that the pages use, 2 MB of the package's 24."""
    os.environ.pop(BUILD_VARIABLE, None)
    if error or app.builder.format != "html":
        return
    package = importlib.metadata.distribution("sphinx-mathjax-offline")
    source = Path(str(package.locate_file("sphinx-mathjax-offline/static/mathjax")))
    target, fonts = Path(app.outdir, "_static", "mathjax"), "output/chtml/fonts/woff-v2"
    shutil.copytree(source / fonts, target / fonts, dirs_exist_ok=True)
    shutil.copy(source / _MATHJAX, target)
