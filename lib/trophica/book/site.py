"""Build the site with Jupyter Book, executing every page."""

import json
import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from unittest import mock

from jupyter_book.sphinx import build_sphinx

from trophica.book.kernels import book_kernels
from trophica.core.errors import unknown_name
from trophica.files import write_unless_changed
from trophica.machine import cores
from trophica.sources import NO_SOLUTIONS_VARIABLE, ROOT, page_names

_SOURCES = ("_config.yml", "_toc.yml", "references.bib", "_static/*", "chapters/*", "data/*/*")


def unpack(folder: Path) -> None:
    """Write the book's sources into `folder`."""
    if folder.resolve() == ROOT.resolve():
        return
    paths = [path for pattern in _SOURCES for path in ROOT.glob(pattern) if path.is_file()]
    files = {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in paths}
    for name in write_unless_changed(folder, files):
        print(f"Keeping your own version of {folder / name}")


def build(folder: Path, only: Sequence[str] = (), solutions: bool = True) -> Path | None:
    """Build the book in `folder`, with warnings as errors. Returns the site's folder, or None."""
    folder = folder.resolve()
    if not (folder / "_toc.yml").is_file():
        raise ValueError(
            f"{folder} holds no book. Run this in a checkout, or name a folder to write one into."
        )
    pages = [path.stem for path in sorted(folder.glob("chapters/*.md"))]
    for page in [*only, *page_names(folder)]:
        if page not in pages:
            raise unknown_name(page, pages, "page")
    output = folder / "_build" / (only[0] if only else "")
    site = output / "html"
    # Sphinx cannot see a change in the library, so nothing of an earlier build is trusted.
    shutil.rmtree(site, ignore_errors=True)
    output.mkdir(parents=True, exist_ok=True)
    settings: dict[str, Any] = {"external_toc_path": (folder / "_toc.yml").as_posix()}
    settings["latex_individualpages"] = False
    if only:
        root, *rest = (f"chapters/{page}" for page in only)
        toc = {"root": root} | ({"entries": [{"file": page} for page in rest]} if rest else {})
        (output / "toc.yml").write_text(json.dumps(toc), encoding="utf-8")
        settings["external_toc_path"] = (output / "toc.yml").as_posix()
        # Links to the pages that are left out cannot resolve.
        settings["suppress_warnings"] = ["myst.xref_missing", "myst.domains", "ref", "bibtex"]
    print(
        f"Building {len(only or page_names(folder))} of the book's {len(pages)} pages.", flush=True
    )
    withheld = {NO_SOLUTIONS_VARIABLE: "" if solutions else "1"}
    with book_kernels(), mock.patch.dict(os.environ, withheld):
        status = build_sphinx(
            folder,
            site,
            noconfig=True,
            path_config=folder / "_config.yml",
            confoverrides=settings,
            freshenv=True,
            warningiserror=True,
            keep_going=True,
            quiet=True,
            jobs=min(cores(), 4),
        )
    return site if status == 0 else None
