"""Execute each chapter's MyST source and store the outputs in its paired notebook.

`python -m trophica.book.refresh [PAGE ...]`, which `make notebooks` runs for every page. It also
lays the source out as JupyterLab would save it.
"""

import copy
import sys
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from trophica.book.contents import tailored
from trophica.book.kernels import book_kernels
from trophica.book.pairs import executable_pages, read_source, read_text, source_text
from trophica.course.notebooks.classroom import stored_notebook
from trophica.course.notebooks.markup import EVAL
from trophica.sources import ROOT


def _evaluate(client: Any, expressions: list[str]) -> list[dict[str, Any]]:
    """The prose's numbers, in the form that jupyterlab-myst and the class notebooks read."""
    request = client.kc.execute("", silent=True, user_expressions={e: e for e in expressions})
    results = client.wait_for_reply(request)["content"]["user_expressions"]
    for expression, result in results.items():
        if result["status"] != "ok":
            raise ValueError(f"{{eval}}`{expression}` failed: {result['evalue']}")
    return [{"expression": e, "result": results[e]} for e in expressions]


def execute(notebook: nbformat.NotebookNode, folder: Path) -> None:
    """Give the notebook its outputs, and the values of its prose."""
    header = copy.deepcopy(notebook.metadata)
    resources = {"metadata": {"path": str(folder)}}
    client = NotebookClient(notebook, resources=resources, record_timing=False, timeout=900)
    with client.setup_kernel():
        for number, cell in enumerate(notebook.cells):
            client.execute_cell(cell, number, execution_count=client.code_cells_executed + 1)
            if cell.cell_type == "markdown" and (expressions := EVAL.findall(cell.source)):
                cell.metadata["user_expressions"] = _evaluate(client, expressions)
    # Whatever differs from run to run is dropped. An explorer keeps its starting picture.
    notebook.metadata = header
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)


def refresh(page: Path) -> None:
    notebook = read_source(page)
    page.write_text(source_text(notebook), encoding="utf-8", newline="\n")
    execute(notebook, page.parent)
    nbformat.write(notebook, page.with_suffix(".ipynb"))


def current(page: Path) -> dict[str, Any]:
    """The page's stored notebook. If it has none, or has been edited since, it is run afresh."""
    notebook = read_text(tailored(page.read_text(encoding="utf-8"), page.parents[1]))
    stored = page.with_suffix(".ipynb")
    if stored.exists() and _cells(nbformat.read(stored, 4)) == _cells(notebook):
        return stored_notebook(page)
    print(f"Running {page.stem} for its notebook", flush=True)
    try:
        with book_kernels():
            execute(notebook, page.parent)
    except CellExecutionError as error:
        raise ValueError(f"A cell of {page} failed. {error.ename}: {error.evalue}") from None
    return notebook


def _cells(notebook: nbformat.NotebookNode) -> list[tuple[str, str, list[str]]]:
    return [(c.cell_type, c.source, c.metadata.get("tags", [])) for c in notebook.cells]


if __name__ == "__main__":
    names = sys.argv[1:]
    # The report shows the same verdicts as a replication, so it goes stale with one.
    if any(name.endswith("_replication") for name in names):
        names.append("report")
    chosen = [ROOT / "chapters" / f"{name}.md" for name in dict.fromkeys(names)]
    with book_kernels():
        for source in chosen or executable_pages():
            print(f"Executing {source.name}", flush=True)
            refresh(source)
