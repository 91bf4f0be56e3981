import subprocess

import pytest

from trophica.book.launch import links
from trophica.course.notebooks.repository import repository
from trophica.sources import ROOT


@pytest.mark.parametrize(
    ("remote", "expected"),
    [
        ("git@github.com:owner/book.git", "https://github.com/owner/book"),
        ("https://token@github.com/owner/book", "https://github.com/owner/book"),
        ("/some/folder", None),
        (None, None),
    ],
)
def test_links_come_from_the_repository_that_builds_the_book(
    remote, expected, tmp_path, monkeypatch
):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    if remote:
        subprocess.run(["git", "-C", tmp_path, "remote", "add", "origin", remote], check=True)
    assert repository(tmp_path) == expected


def test_a_page_offers_binder_and_colab_only_when_the_repository_is_known():
    download = "../notebooks/01_who_controls.ipynb"
    assert list(links("who_controls", ROOT, None).values()) == [download]
    _, binder, colab = links("who_controls", ROOT, "https://github.com/owner/book").values()
    assert binder.endswith("gh/owner/book/main?urlpath=lab/tree/class/01_who_controls.ipynb")
    assert colab.endswith("github/owner/book/blob/notebooks/01_who_controls.ipynb")
    assert links("glossary", ROOT, None) == {}
