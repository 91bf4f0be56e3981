"""The chapters as notebooks for a class.

The teacher's copy has the solutions and the stored outputs. The student's has neither: each
exercise ends in room for prose and a check, and whatever answers a prediction is folded.
"""

import itertools
import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from trophica.course.notebooks.markup import (
    CODE_FOLDED_BY,
    EVAL,
    FOLDED,
    KERNEL,
    SOLUTION,
    stored_values,
)
from trophica.course.notebooks.plain import EQUATION, LABEL, Surroundings, fold, plain, term_links
from trophica.course.notebooks.repository import repository
from trophica.sources import ROOT, page_names

Cell = dict[str, Any]

# There is nothing in these pages to work through, so they have no number and keep their outputs.
_FOR_READING = ("index", "report", "reference", "glossary")
_KEY = re.compile(r'class="answer" data-key="([^"]+)"')
_HEADING = re.compile(r"^## ", re.MULTILINE)
_INSTALL = """\
# Installs trophica where it is missing, as on Colab.
import importlib.util

if not importlib.util.find_spec("trophica"):
    %pip install --quiet git+{}"""


def has_code(page: Path) -> bool:
    return page.is_file() and "{code-cell}" in page.read_text(encoding="utf-8")


def stored_notebook(page: Path) -> dict[str, Any]:
    """The notebook that is paired with a page."""
    path = page.with_suffix(".ipynb")
    if not path.exists():
        raise ValueError(f'{page} has no stored notebook, and running it needs the "book" extra.')
    notebook = json.loads(path.read_bytes())
    for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "markdown"):
        if missing := set(EVAL.findall(_text(cell))) - set(stored_values(cell)):
            raise ValueError(
                f"chapters/{path.name} stores no value for the prose's {min(missing)}. "
                f"Store it with `make notebooks PAGES={page.stem}`."
            )
    return notebook


def notebook_names(root: Path = ROOT) -> dict[str, str]:
    """The file name of each page's notebook. Those to work through are numbered in order."""
    pages = page_names(root)
    paired = [page for page in pages if has_code(root / "chapters" / f"{page}.md")]
    lessons = [page for page in paired if page not in _FOR_READING]
    names = {page: f"{number:02}_{page}.ipynb" for number, page in enumerate(lessons, start=1)}
    return names | {page: f"{page}.ipynb" for page in _FOR_READING if page in pages}


def class_notebooks(
    solutions: bool = True,
    root: Path = ROOT,
    read: Callable[[Path], dict[str, Any]] = stored_notebook,
) -> dict[str, bytes]:
    """The contents of each notebook by its file name. `read` gives a page with its outputs."""
    names = notebook_names(root)
    sources = {name: root / "chapters" / f"{page}.md" for page, name in names.items()}
    notebooks = {
        name: read(page) if has_code(page) else {"cells": [_prose(page.read_text("utf-8"))]}
        for name, page in sources.items()
    }
    texts = {name: "\n".join(map(_text, nb["cells"])) for name, nb in notebooks.items()}
    homes = names | {label: name for name, text in texts.items() for label in LABEL.findall(text)}
    glossary = names.get("glossary", "")
    terms = term_links(texts.get(glossary, ""), glossary)
    url = repository(root)
    exercises = itertools.count(1)  # numbered through the whole book, as on the site
    for page, name in names.items():
        elsewhere = {label: home for label, home in homes.items() if home != name}
        around = Surroundings(elsewhere, terms, EQUATION.findall(texts[name]), exercises)
        whole = solutions or page in _FOR_READING
        notebook, runs = notebooks[name], _pieces(notebooks[name]["cells"], around)
        cells = [_code(_INSTALL.format(url))] if url and name != glossary else []
        cells += _for_teacher(runs) if whole else _for_student(runs)
        notebook["cells"] = [cell | {"id": f"cell-{i}"} for i, cell in enumerate(cells)]
        notebook |= {"metadata": {"kernelspec": KERNEL}, "nbformat": 4, "nbformat_minor": 5}
    return {name: json.dumps(notebook, indent=1).encode() for name, notebook in notebooks.items()}


def _pieces(cells: list[Cell], page: Surroundings) -> Iterator[tuple[bool, list[Cell]]]:
    """The cells in plain Markdown, in runs, each with whether it is a solution."""
    solving, run = False, []
    for cell in cells:
        if cell["cell_type"] == "code":
            folded = CODE_FOLDED_BY & set(cell["metadata"].get("tags", []))
            metadata = {"jupyter": {"source_hidden": True}, "cellView": "form"} if folded else {}
            run.append(cell | {"metadata": metadata})
            continue
        # The pieces alternate between prose and the word "start" or "end".
        for i, piece in enumerate(SOLUTION.split(_text(cell).replace(FOLDED, ""))):
            if i % 2:
                yield solving, run
                solving, run = piece == "start", []
            elif piece.strip():
                run.append(_prose(plain(piece, stored_values(cell), page)))
    yield solving, run


def _for_teacher(runs: Iterator[tuple[bool, list[Cell]]]) -> Iterator[Cell]:
    for solving, run in runs:
        yield from [_prose("**Solution**")] * solving + run


def _for_student(runs: Iterator[tuple[bool, list[Cell]]]) -> Iterator[Cell]:
    for solving, run in runs:
        yield from _room_to_answer(run) if solving else _unspoilt(run)


def _unspoilt(cells: list[Cell]) -> Iterator[Cell]:
    """Without outputs, and with the prose folded from each prediction to the next heading."""
    veiled = False
    for cell in cells:
        text = _text(cell)
        if cell["cell_type"] == "code":
            veiled = veiled or bool(re.search(r"^predict\(", text, re.MULTILINE))
            yield _code(text) | {"metadata": cell["metadata"]}
            continue
        if veiled:
            heading = _HEADING.search(text)
            end, veiled = (heading.start(), False) if heading else (len(text), True)
            title = "Read this once you have made your prediction"
            text = f"{fold(title, text[:end]) if text[:end].strip() else ''}\n\n{text[end:]}"
        yield _prose(text)


def _room_to_answer(solution: list[Cell]) -> Iterator[Cell]:
    from trophica.course._answer import read_key

    yield _prose("**Your answer, in words.** *Double-click here to write.*")
    outputs = (output for cell in solution for output in cell.get("outputs", []))
    shown = "".join("".join(output.get("data", {}).get("text/html", "")) for output in outputs)
    calls = []
    for key in _KEY.findall(shown):
        expected = read_key(key)
        choices = f" ({', '.join(map(repr, expected['among']))})" if "among" in expected else ""
        what = " ".join(f"{expected['what']}{choices}".split())
        calls.append(f'# {what}\ncheck(..., "{key}")')
    if calls:
        calls[0] = f"from trophica.display import check\n\n{calls[0]}"
    yield from map(_code, calls or ["# Your answer"])


def _text(cell: Cell) -> str:
    return "".join(cell["source"])


def _prose(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text.strip()}


def _code(text: str) -> Cell:
    empty: Cell = {"cell_type": "code", "metadata": {}, "execution_count": None, "outputs": []}
    return empty | {"source": text}
