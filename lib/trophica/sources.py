"""Where the book's own files are, whether its site is being built, and what its pages share."""

import contextlib
import os
import pickle
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

# A wheel carries the sources inside the package. An editable install finds them in the checkout.
_PACKAGED = Path(__file__).parent / "_book"
ROOT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2]
DATA = ROOT / "data"

# Set while the site is built, when figures and questions write HTML in place of widgets.
BUILD_VARIABLE = "TROPHICA_BUILD"
# Set while a site with no worked solutions is built.
NO_SOLUTIONS_VARIABLE = "TROPHICA_NO_SOLUTIONS"
# A folder in which the processes of one build, or of one run of the tests, share costly results.
CACHE_VARIABLE = "TROPHICA_CACHE"


def book_root() -> Path:
    """The copy of the book that we are working in, or else the one that came with the package."""
    for folder in (Path.cwd(), Path.cwd().parent):  # A page's code runs in chapters/.
        config = folder / "_config.yml"
        if config.is_file() and b"trophica.book" in config.read_bytes():
            return folder
    return ROOT


def page_names(root: Path | None = None) -> list[str]:
    """The book's pages, in the order of its contents."""
    contents = ((root or book_root()) / "_toc.yml").read_text(encoding="utf-8-sig")
    return re.findall(r"chapters/([\w-]+)", re.sub(r"(?m)(^|\s)#.*", "", contents))


def on_site() -> bool:
    """Whether the site is being built. It is not, in Jupyter and everywhere else."""
    return bool(os.environ.get(BUILD_VARIABLE))


@contextlib.contextmanager
def sharing_results() -> Iterator[None]:
    """Within this, the processes that start share `once_a_run`. An outer run's folder is kept."""
    if CACHE_VARIABLE in os.environ:
        yield
        return
    with tempfile.TemporaryDirectory(prefix="trophica-", ignore_cleanup_errors=True) as folder:
        os.environ[CACHE_VARIABLE] = folder
        try:
            yield
        finally:
            os.environ.pop(CACHE_VARIABLE, None)


def once_a_run(name: str, compute: Callable[[], T]) -> T:
    """`compute()`. Within `sharing_results`, all processes share it under this file name."""
    if not (folder := os.environ.get(CACHE_VARIABLE)):
        return compute()
    import filelock

    path = Path(folder, f"{name}.pickle")
    with filelock.FileLock(f"{path}.lock"):  # A second process waits here for the first.
        if path.exists():
            return pickle.loads(path.read_bytes())
        result = compute()
        path.write_bytes(pickle.dumps(result))
        return result
