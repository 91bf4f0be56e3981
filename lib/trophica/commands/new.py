"""Begin a replication of your own, from a small one that runs as it stands."""

import argparse
from pathlib import Path

import trophica.course
from trophica.files import write_all_unless_changed

_TEMPLATE = Path(trophica.course.__file__).with_name("template")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write it")


def run(args: argparse.Namespace) -> int:
    files = {path.name: path.read_bytes() for path in sorted(_TEMPLATE.iterdir()) if path.is_file()}
    write_all_unless_changed(args.folder, files)
    print(f"Wrote {', '.join(files)} to {args.folder}.")
    print(f"Read README.md there, and try: trophica verify {args.folder.resolve()}")
    return 0
