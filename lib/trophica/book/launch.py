"""The links under each page's title: its notebook, and Binder and Colab if they can reach it."""

import html
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from trophica.book.refresh import current
from trophica.course.notebooks.classroom import class_notebooks, has_code, notebook_names

# Colab opens only notebooks that are on GitHub, so the site's workflow puts them on this branch.
_BRANCH = "notebooks"
# Where postBuild writes them for Binder.
_FOLDER = "class"


def links(page: str, root: Path, url: str | None) -> dict[str, str]:
    """Where to run the page, by the words of each link. `url` is the book's repository."""
    if not (
        has_code(root / "chapters" / f"{page}.md") and (name := notebook_names(root).get(page))
    ):
        return {}
    found = {"Download the notebook": f"../notebooks/{name}"}
    if url:
        project = url.removeprefix("https://github.com/")
        binder = f"https://mybinder.org/v2/gh/{project}/main"
        colab = f"https://colab.research.google.com/github/{project}"
        found["Run it in Binder"] = f"{binder}?urlpath=lab/tree/{_FOLDER}/{name}"
        found["Run it in Colab"] = f"{colab}/blob/{_BRANCH}/{name}"
    return found


def add_links(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    url = app.config.html_theme_options["repository_url"]
    if found := links(Path(page).name, Path(app.srcdir), url):
        anchors = (
            f'<a href="{html.escape(to)}" download>{words}</a>' for words, to in found.items()
        )
        bar = f'</h1><p class="launch">{"".join(anchors)}</p>'
        context["body"] = context["body"].replace("</h1>", bar, 1)


def write_notebooks(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    folder = Path(app.outdir, "notebooks")
    files = class_notebooks(solutions=False, root=Path(app.srcdir), read=current)
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
