"""Write the chapters as notebooks for a class: those of your own copy, if you are in one."""

import argparse
import importlib.util
from pathlib import Path

from trophica.course.notebooks.classroom import class_notebooks, stored_notebook
from trophica.files import write_unless_changed
from trophica.sources import book_root


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write them")
    parser.add_argument(
        "--no-solutions", action="store_true", help="put an empty cell in place of each solution"
    )


def run(args: argparse.Namespace) -> int:
    read = stored_notebook
    if importlib.util.find_spec("jupytext"):  # With the book extra, an edited page can be run.
        from trophica.book.refresh import current

        read = current
    notebooks = class_notebooks(not args.no_solutions, book_root(), read)
    kept = write_unless_changed(args.folder, notebooks)
    print(f"Wrote {len(notebooks) - len(kept)} notebooks to {args.folder}.")
    if kept:
        warning = " They may still hold solutions." if args.no_solutions else ""
        raise ValueError(
            f"these have been changed, so were left as they are: {', '.join(kept)}.{warning} "
            "Move them away, or name another folder."
        )
    return 0
