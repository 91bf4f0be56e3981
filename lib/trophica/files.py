"""Writing files without overwriting a user's work.

Whatever trophica writes, it keeps a digest of. It replaces only a file that still has that digest.
"""

import hashlib
import io
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# What trophica last wrote here. It tells a user's edit from a file of an older release.
_MANIFEST = ".trophica-files.json"
# A PNG carries the digest of its own pixels, under this name.
_STAMP = "trophica pixels"
# A PDF or an SVG names this as its creator. The zeros then give way to the digest of the file as it
# was with them, which moves none of the byte offsets that a PDF holds.
_UNSIGNED = b"trophica " + b"0" * 64


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def check_folder(folder: Path) -> None:
    """Refuse a file where a folder is needed."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file, not a folder.")


def _written(folder: Path) -> dict[str, str]:
    check_folder(folder)
    try:
        return dict(json.loads((folder / _MANIFEST).read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return {}


def _changed(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    written = _written(folder)
    return [
        name
        for name, content in files.items()
        if (folder / name).exists()
        and _digest((folder / name).read_bytes()) not in (written.get(name), _digest(content))
    ]


def write_unless_changed(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """Write the files into `folder`, except those that the user has changed, which are returned."""
    written, kept = _written(folder), _changed(folder, files)
    for name in (name for name in files if name not in kept):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(files[name])
        written[name] = _digest(files[name])
    (folder / _MANIFEST).write_text(json.dumps(written, indent=1), encoding="utf-8")
    return kept


def write_all_unless_changed(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write files that belong together: all of them, or none if the user has changed one."""
    if changed := _changed(folder, files):
        raise ValueError(
            f"nothing was written, because {folder} holds your own {', '.join(changed)}. "
            "Move that away, or name another folder."
        )
    write_unless_changed(folder, files)


def _signed(drawing: bytes) -> bytes:
    return drawing.replace(_UNSIGNED, f"trophica {_digest(drawing)}".encode(), 1)


def _is_untouched_plot(path: Path) -> bool:
    from PIL import Image

    try:
        if path.suffix.lower() != ".png":
            drawing = path.read_bytes()
            unsigned, stamps = re.subn(rb"trophica [0-9a-f]{64}", _UNSIGNED, drawing, count=1)
            return stamps == 1 and drawing == _signed(unsigned)
        with Image.open(path) as image:
            return _digest(image.tobytes()) == image.info.get(_STAMP)
    except OSError:
        return False


def check_plot(path: Path) -> None:
    """Refuse a place that cannot be written, or that holds anything but an untouched plot."""
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise ValueError(f"the plot's name must end in .png, .pdf or .svg, unlike {path}")
    if not path.parent.is_dir():
        raise ValueError(f"there is no folder {path.parent} for the plot")
    if path.exists() and path.stat().st_size and not _is_untouched_plot(path):
        raise ValueError(
            f"{path} exists and may hold your own work; delete it or choose another name"
        )


def save_plot(figure: Any, path: Path) -> None:
    """Write a Matplotlib figure, stamped so that `check_plot` knows it again."""
    from PIL import Image
    from PIL.PngImagePlugin import PngInfo

    kind, drawn = path.suffix.lower()[1:], io.BytesIO()
    creator = {"Creator": _UNSIGNED.decode()}
    figure.savefig(drawn, format=kind, dpi=150, facecolor="white", metadata=creator)
    if kind != "png":
        path.write_bytes(_signed(drawn.getvalue()))
        return
    with Image.open(drawn) as image:
        stamp = PngInfo()
        stamp.add_text(_STAMP, _digest(image.tobytes()))
        image.save(path, "png", pnginfo=stamp, dpi=(150, 150))


def save_page(page: str, path: Path) -> None:
    """Write HTML, ending in its own digest, unless the file there may hold the user's work."""

    def stamped(content: bytes) -> bytes:
        return content + f"<!-- trophica {_digest(content)} -->".encode()

    if not path.parent.is_dir():
        raise ValueError(f"There is no folder {path.parent} for the page.")
    if path.is_dir():
        raise ValueError(f"{path} is a folder. Give the name of a file, such as figure.html.")
    old = path.read_bytes() if path.exists() else b""
    if old and old != stamped(old.rpartition(b"<!-- trophica ")[0]):
        raise ValueError(f"{path} may hold your own work; delete it or choose another name.")
    path.write_bytes(stamped(page.encode()))
