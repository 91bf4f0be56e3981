"""A chapter's two files: the MyST source, and the notebook that stores what running it gave.

The source holds the text, the code and the tags. Everything else is in the notebook alone: the
outputs, the values of the prose's {eval}, and which cells JupyterLab folds.
"""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jupytext
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from trophica.book.numbering import numbered
from trophica.course.notebooks.classroom import has_code
from trophica.course.notebooks.markup import CODE_FOLDED_BY, FOLDED, KERNEL, SOLUTION
from trophica.sources import ROOT

# What JupyterLab would write on saving, so that it finds nothing to change. The first filter also
# keeps the prose's values and the folds out of the source, and lets jupytext restore them.
_HEADER = {
    "jupytext": {
        "cell_metadata_filter": "tags,-all",
        "formats": "md:myst,ipynb",
        "notebook_metadata_filter": "-jupytext.text_representation.jupytext_version",
        "text_representation": {"extension": ".md", "format_name": "myst", "format_version": 0.13},
    },
    "kernelspec": KERNEL,
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def executable_pages() -> list[Path]:
    """The MyST sources that have code cells."""
    pages = sorted(ROOT.glob("chapters/*.md"))
    return [page for page in pages if has_code(page)]


def read_source(page: Path) -> NotebookNode:
    return read_text(page.read_text(encoding="utf-8"))


def read_text(source: str) -> NotebookNode:
    """A page as a notebook, its figures numbered, and its drawing code and solutions folded."""
    notebook = jupytext.reads(numbered(source), "md:myst")
    notebook.metadata.update(_HEADER)
    notebook.cells = list(_folded(notebook.cells))
    return notebook


def source_text(notebook: NotebookNode) -> str:
    """The notebook as JupyterLab saves its source."""
    return jupytext.writes(notebook, "md:myst")


def _folded(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """JupyterLab folds whole cells, so the prose of a solution gets cells of its own."""
    solving = False
    for kind, run in itertools.groupby(cells, lambda cell: cell.cell_type):
        if kind == "code":
            for cell in run:
                if solving:
                    cell.metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": True}
                elif CODE_FOLDED_BY & set(cell.metadata.get("tags", [])):
                    cell.metadata["jupyter"] = {"source_hidden": True}
                yield cell
            continue
        text, done = "\n\n".join(cell.source.replace(FOLDED, "") for cell in run), 0
        for marker in SOLUTION.finditer(text):
            cut = marker.end() if solving else marker.start()
            if piece := text[done:cut].strip():
                yield _prose(piece, solving)
            solving, done = marker[1] == "start", cut
        if piece := text[done:].strip():
            yield _prose(piece, solving)


def _prose(text: str, folded: bool) -> NotebookNode:
    # A folded cell still shows its first line, which must not give the answer away.
    folds: dict[str, Any] = {"jupyter": {"source_hidden": True}} if folded else {}
    return new_markdown_cell(FOLDED + text if folded else text, metadata=folds)
