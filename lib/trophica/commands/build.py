"""Execute the chapters and build the book's site."""

import argparse
import importlib.util
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        metavar="DIR",
        help="write the book's sources here and build them; without it, build the current folder",
    )
    parser.add_argument(
        "--only",
        action="append",
        default=[],
        metavar="PAGE",
        help="build just this page, such as herendeen, into _build/PAGE/html; may be repeated",
    )
    parser.add_argument(
        "--no-solutions",
        action="store_true",
        help="leave the worked solutions out of the site; the boxes still check answers",
    )


def require_book_extra() -> None:
    if not importlib.util.find_spec("jupyter_book"):
        raise ValueError('This needs the book extra. In a checkout: pip install ".[book]"')


def run(args: argparse.Namespace) -> int:
    require_book_extra()
    from trophica.book.site import build, unpack

    if args.folder:
        unpack(args.folder)
    site = build(args.folder or Path.cwd(), args.only, not args.no_solutions)
    if site:
        print(f"The book is built. Open {site / 'index.html'}")
    return 0 if site else 1
