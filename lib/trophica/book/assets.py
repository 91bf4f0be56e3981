"""The scripts and style sheets that live beside the Python that writes their markup."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx

from trophica.browser.script import page_script
from trophica.course.script import course_script

_PACKAGE = Path(__file__).parents[1]
# In the order in which a page loads them.
FILES = [
    _PACKAGE / name
    for name in (
        "display/explorer.css",
        "display/explorer.js",
        "display/findings.css",
        "course/lesson.css",
        "course/my_work.css",
        "course/mystery/mystery.css",
        "course/mystery/picker.js",
        "course/handout.css",
        "book/lookup/lookup.css",
        "book/lookup/glossary.js",
    )
]


def register(app: Sphinx) -> None:
    """Have the pages load them, and the build write them."""
    app.add_js_file("live.js")
    app.add_js_file("course.js")
    for path in FILES:
        (app.add_js_file if path.suffix == ".js" else app.add_css_file)(path.name)
    app.connect("build-finished", _write)


def _write(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    folder = Path(app.outdir, "_static")
    (folder / "live.js").write_text(page_script(), encoding="utf-8")
    (folder / "course.js").write_text(course_script(), encoding="utf-8")
    for path in FILES:
        shutil.copy(path, folder)
