"""Where a replication's claims and record are: in this package, or in a folder of one's own."""

import contextlib
import dataclasses
import importlib
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

# What marks a folder as a replication, and the version of its layout. Every later release must
# open each version; docs/architecture.md describes them.
MARKER, FORMAT = "replication.toml", 1


@dataclasses.dataclass(frozen=True)
class Origin:
    """`name` begins each claim's id. `folder` holds the code, if that is not one of our papers'."""

    name: str
    title: str
    record: Path
    folder: Path | None = None

    @contextlib.contextmanager
    def module(self) -> Iterator[ModuleType]:
        """The module that has `claims()`. A folder's modules are read afresh each time."""
        if not self.folder:
            yield importlib.import_module(f"trophica.papers.{self.name}.claims")
            return
        names = {path.stem for path in self.folder.iterdir() if path.suffix == ".py"}
        names -= sys.stdlib_module_names
        others = {name: sys.modules.pop(name) for name in names & sys.modules.keys()}
        caching, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        sys.path.insert(0, str(self.folder))
        importlib.invalidate_caches()
        try:
            yield importlib.import_module("claims")
        finally:
            sys.path.remove(str(self.folder))
            sys.dont_write_bytecode = caching
            for name in names:
                sys.modules.pop(name, None)
            sys.modules.update(others)


def folder_origin(folder: Path) -> Origin:
    """A folder that `trophica new` began."""
    for name in (MARKER, "claims.py"):
        if not (folder / name).is_file():
            raise ValueError(f"{folder} has no {name}. `trophica new` begins a replication.")
    try:
        about = tomllib.loads((folder / MARKER).read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise ValueError(f"{folder / MARKER} cannot be read: {error}") from None
    if about.get("format") != FORMAT:
        raise ValueError(
            f"{folder / MARKER} has format = {about.get('format')}, and this version of trophica "
            f"reads format = {FORMAT}. If a later version wrote it, upgrade."
        )
    title = str(about.get("title") or folder.resolve().name)
    # The name is fixed, so that the folder can be renamed or handed in without losing its record.
    return Origin("mine", title, folder.resolve() / "verdicts.csv", folder.resolve())
