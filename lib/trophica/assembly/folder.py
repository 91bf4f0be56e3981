"""A sweep's folder on disk, format 1. chapters/sweeps.md describes it.

sweep.json and runs.csv appear whole or not at all. journal.csv is only ever appended to, and each
of its lines ends in a checksum, so a line torn by a crash is known, left out and computed again.
"""

import json
import os
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from trophica.assembly.plan import Plan, columns
from trophica.files import check_folder

FORMAT = 1
SETTINGS, JOURNAL, TABLE = "sweep.json", "journal.csv", "runs.csv"
_FIELDS = {
    "engine": int,
    "seed": int,
    "runs": int,
    "pools": int,
    "fixed": dict,
    "varied": list,
    "cells": list,
}

Lines = dict[tuple[int, ...], str]  # by (cell, pool, run)


def by_run(lines: list[str]) -> Lines:
    return {tuple(map(int, line.split(",", 3)[:3])): line for line in lines}


def read_plan(folder: Path) -> Plan:
    path = folder / SETTINGS
    if not path.is_file():
        raise ValueError(f"{folder} is not the folder of a sweep: it has no {SETTINGS}")
    try:
        stored = json.loads(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"{path} is damaged: {error}") from None
    version = stored.get("format") if isinstance(stored, dict) else None
    if not isinstance(version, int):
        raise ValueError(f"{path} is damaged: it states no format")
    if version != FORMAT:
        raise ValueError(
            f"{path} has format {version}, and this release of trophica reads format {FORMAT}"
        )
    for name, kind in _FIELDS.items():
        if not isinstance(stored.get(name), kind):
            raise ValueError(f"{path} is damaged: {name!r} is missing or is not a {kind.__name__}")
    width = len(stored["varied"])
    if {len(cell) if isinstance(cell, list) else None for cell in stored["cells"]} != {width}:
        raise ValueError(f"{path} is damaged: each of its cells should have {width} values")
    return {name: stored[name] for name in _FIELDS}


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    """The system's own message would name a draft file that the user has never heard of."""
    try:
        yield
    except OSError as error:
        raise type(error)(
            f"Cannot write to the folder {folder}: {error.strerror or error}. "
            "Any runs that it holds are kept, and a copy of it can be resumed elsewhere."
        ) from None


def claim(folder: Path, plan: Plan) -> None:
    """Make `folder` the home of `plan`, or check that it already is."""
    check_folder(folder)
    # Looked for first, since a sweep that is starting there writes its settings before these.
    results = [name for name in (JOURNAL, TABLE) if (folder / name).exists()]
    if not (folder / SETTINGS).exists():
        if results:
            raise ValueError(
                f"{folder} holds a {results[0]} with no {SETTINGS}. Use another folder."
            )
        with _writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        fields = [f'  "{k}": {json.dumps(v)}' for k, v in {"format": FORMAT, **plan}.items()]
        _publish(folder / SETTINGS, "{\n" + ",\n".join(fields) + "\n}\n")
    if differences := _differences(read_plan(folder), plan):
        raise ValueError(
            f"{folder} holds a sweep with other settings: {'; '.join(differences)}. "
            "Repeat its settings to resume it, or use another folder."
        )


def _differences(stored: Plan, wanted: Plan) -> list[str]:
    def single(plan: Plan) -> dict[str, Any]:
        return {name: plan[name] for name in ("engine", "seed", "runs", "pools")} | plan["fixed"]

    there, here = single(stored), single(wanted)
    found = [
        f"{name} is {there[name]} there and {here[name]} here"
        for name in here
        if name in there and there[name] != here[name]
    ]
    if set(there) != set(here) or any(stored[k] != wanted[k] for k in ("varied", "cells")):
        found.append("the grid is another")
    return found


def _salt(plan: Plan) -> int:
    """Checksums start from the settings, so that no line of another sweep can pass for ours."""
    return zlib.crc32(json.dumps(plan, sort_keys=True).encode())


def read_journal(folder: Path, plan: Plan) -> Lines:
    path, salt = folder / JOURNAL, _salt(plan)
    sound = []
    for raw in path.read_bytes().splitlines() if path.exists() else []:
        line, _, checksum = raw.rpartition(b",")
        if line and checksum == b"%08x" % zlib.crc32(line, salt):
            sound.append(line.decode())
    return by_run(sound)


class Journal:
    """The open journal. `add` returns once its lines are on disk."""

    def __init__(self, folder: Path, plan: Plan) -> None:
        self.folder, self.salt = folder, _salt(plan)
        with _writing(folder):
            self.file = (folder / JOURNAL).open("a+b")
        if self.file.seek(0, os.SEEK_END) == 0:
            self.file.write(",".join([*columns(plan), "checksum\n"]).encode())
        else:
            self.file.seek(-1, os.SEEK_END)
            if self.file.read(1) != b"\n":
                self.file.write(b"\n")

    def add(self, lines: list[str]) -> None:
        signed = [f"{line},{zlib.crc32(line.encode(), self.salt):08x}\n" for line in lines]
        with _writing(self.folder):
            self.file.write("".join(signed).encode())
            self.file.flush()
            os.fsync(self.file.fileno())

    def close(self) -> None:
        with _writing(self.folder):
            self.file.close()


def write_table(folder: Path, plan: Plan, done: Lines) -> None:
    text = "\n".join([",".join(columns(plan)), *(done[key] for key in sorted(done)), ""])
    path = folder / TABLE
    if not path.exists():
        _publish(path, text)
    elif path.read_bytes().splitlines() != text.encode().splitlines():
        raise ValueError(
            f"{path} has been changed since the sweep wrote it, and is left as it is. "
            "Move it aside and repeat the sweep to have it written again; no run is lost."
        )


def _publish(path: Path, text: str) -> None:
    """Create the file, unless it exists. Of several writers at one instant, the first wins."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(8)}.tmp")
    with _writing(path.parent), suppress(FileExistsError):
        try:
            _create(draft, text)
            try:
                os.link(draft, path)  # Atomic like a rename, but it never replaces a file.
            except OSError:  # The file exists, or this file system has no hard links.
                _create(path, text)
        finally:
            draft.unlink(missing_ok=True)


def _create(path: Path, text: str) -> None:
    file = path.open("xb")
    try:
        with file:
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())
    except BaseException:
        path.unlink()
        raise
