"""The Sphinx extension that `_config.yml` loads: frames for explorers, local maths, links."""

import os
from pathlib import Path
from typing import Any

from myst_nb.sphinx_ import NbMetadataCollector
from sphinx.application import Sphinx
from sphinx.config import Config

from trophica.book import assets, edition, launch, lookup, maths, solutions, weight
from trophica.course.notebooks.repository import repository
from trophica.sources import BUILD_VARIABLE


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", _configure)
    app.connect("builder-inited", _mark_the_build)
    app.connect("builder-inited", _allow_parallel_reading)
    app.connect("doctree-read", _report_progress)
    app.connect("html-page-context", launch.add_links)
    app.connect("build-finished", _unmark_the_build)
    edition.register(app)
    solutions.register(app)
    maths.register(app)
    weight.register(app)
    assets.register(app)
    lookup.register(app)
    app.connect("build-finished", launch.write_notebooks)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _configure(app: Sphinx, config: Config) -> None:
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


def _unmark_the_build(app: Sphinx, error: Exception | None) -> None:
    os.environ.pop(BUILD_VARIABLE, None)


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
