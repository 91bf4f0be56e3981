"""Write the chapters as notebooks for a class."""

import argparse
from pathlib import Path

from trophica.course.notebooks.classroom import class_notebooks
from trophica.files import write_unless_changed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write them")
    parser.add_argument(
        "--no-solutions", action="store_true", help="put an empty cell in place of each solution"
    )


def run(args: argparse.Namespace) -> int:
    notebooks = class_notebooks(solutions=not args.no_solutions)
    kept = write_unless_changed(args.folder, notebooks)
    print(f"Wrote {len(notebooks) - len(kept)} notebooks to {args.folder}.")
    if kept:
        warning = " They may still hold solutions." if args.no_solutions else ""
        raise ValueError(
            f"these have been changed, so were left as they are: {', '.join(kept)}.{warning} "
            "Move them away, or name another folder."
        )
    return 0
