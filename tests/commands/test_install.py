"""The package as a user gets it, away from the checkout, on this environment's dependencies."""

import os
import subprocess
import sys

import pytest

from trophica.cli import main
from trophica.files import write_unless_changed
from trophica.sources import ROOT

pytestmark = pytest.mark.slow


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr[-4000:]
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_verifies_and_builds(source, tmp_path):
    if source == "wheel":
        python("-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("This is not a git checkout")
    target = tmp_path / "installed"
    python("-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", target, package)
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    assert str(target) in python("-c", "from trophica.sources import DATA; print(DATA)", **away)
    assert "Every verdict matches" in python("-m", "trophica", "verify", "herendeen", **away)
    python("-m", "trophica", "build", "book", "--only", "press", **away)
    page = tmp_path / "book/_build/press/html/chapters/press.html"
    assert "<figure" in page.read_text(encoding="utf-8")
    written = {path.name for path in tmp_path.glob("book/chapters/*.md")}
    assert written == {path.name for path in ROOT.glob("chapters/*.md")}


def test_a_users_edit_is_kept_while_an_older_release_is_replaced(tmp_path):
    write_unless_changed(tmp_path, {"edited": b"old", "untouched": b"old"})
    (tmp_path / "edited").write_bytes(b"mine")
    (tmp_path / "foreign").write_bytes(b"mine")
    kept = write_unless_changed(tmp_path, dict.fromkeys(["edited", "untouched", "foreign"], b"new"))
    assert kept == ["edited", "foreign"]
    assert [(tmp_path / n).read_bytes() for n in (*kept, "untouched")] == [b"mine", b"mine", b"new"]


def test_building_where_there_is_no_book_is_one_clear_message(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["build"]) == 2
    assert "holds no book" in capsys.readouterr().err
    (tmp_path / "file").touch()
    assert main(["build", "file"]) == 2
    assert "not a folder" in capsys.readouterr().err
