"""A lecturer's own edition: most pages left out, one added, one edited, and no solutions."""

import base64
import json
import re
import shutil
import subprocess
import sys

import pytest

from trophica.book.site import unpack
from trophica.sources import ROOT, page_names

pytestmark = pytest.mark.slow

CONTENTS = """format: jb-book
root: chapters/start
chapters:
  - file: chapters/herendeen
  # - file: chapters/brown
  - file: chapters/our_lake
  - file: chapters/report
  - file: chapters/sandbox
"""


def trophica(folder, *arguments):
    command = [sys.executable, "-m", "trophica", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr[-4000:]


@pytest.fixture(scope="module")
def edition(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edition")
    unpack(folder)
    (folder / "_toc.yml").write_text(CONTENTS)
    shutil.copy(ROOT / "chapters/page_to_copy.txt", folder / "chapters/our_lake.md")
    trophica(folder, "build", "--no-solutions")
    return folder


def text_of(edition, page):
    return (edition / "_build/html/chapters" / f"{page}.html").read_text(encoding="utf-8")


def test_no_link_leads_to_a_page_that_is_left_out(edition):
    pages = page_names(edition)
    linked = {name for p in pages for name in re.findall(r'href="(\w+)\.html', text_of(edition, p))}
    assert linked == set(pages) == {"start", "herendeen", "our_lake", "report", "sandbox"}
    assert "The replication" in text_of(edition, "herendeen")


def test_the_report_and_the_sandbox_follow_the_contents(edition):
    notebook = (edition / "_build/html/notebooks/report.ipynb").read_text(encoding="utf-8")
    for text in (text_of(edition, "report"), notebook):
        assert "Herendeen 2004" in text and "Brown" not in text and "Arditi" not in text
    offered = set(re.findall(r'"group":"([^"]+)"', text_of(edition, "sandbox")))
    assert "Herendeen" in offered and not any("Brown" in heading for heading in offered)
    assert '"name":"Fishing with a fixed effort"' not in text_of(edition, "sandbox")


def test_no_file_of_the_site_holds_a_solution(edition):
    source = "".join(p.read_text("utf-8") for p in edition.glob("chapters/[ho][eu]r[e_]*.md"))
    solution = re.compile(r"\{solution-start\}.*?\{solution-end\}", re.DOTALL)
    phrases = set(re.findall(r"(?:[a-z]+ ){6}", "".join(solution.findall(source))))
    secret = [phrase for phrase in phrases if phrase not in solution.sub("", source)]
    files = [path for path in (edition / "_build/html").rglob("*") if path.is_file()]
    published = b"".join(path.read_bytes() for path in files)
    assert len(secret) > 10 and [phrase for phrase in secret if phrase.encode() in published] == []
    assert 'class="solution' not in text_of(edition, "herendeen")


def test_a_page_of_ones_own_has_a_box_that_checks_and_a_notebook(edition, browser):
    page = browser.new_page()
    page.goto((edition / "_build/html/chapters/our_lake.html").as_uri())
    key = page.locator(".answer").get_attribute("data-key")
    assert not page.locator(".answer").is_visible()
    for given, reply in ((9, "Not yet"), (json.loads(base64.b64decode(key))["value"], "Right")):
        page.locator("form.check input").fill(str(given))
        page.locator("form.check button").click()
        assert page.locator("form.check output").inner_text().startswith(reply)
    name = page.get_by_role("link", name="Download the notebook").get_attribute("href")
    page.close()
    assert key in (edition / "_build/html/chapters" / name).read_text(encoding="utf-8")


def test_notebooks_and_homework_in_the_copy_are_the_editions(edition):
    page = edition / "chapters" / "our_lake.md"
    page.write_text(page.read_text("utf-8") + "\nBring your waders.\n", encoding="utf-8")
    trophica(edition, "notebooks", "class")
    written = {path.name for path in edition.glob("class/*.ipynb")}
    assert written == {
        "01_herendeen.ipynb",
        "02_our_lake.ipynb",
        "03_sandbox.ipynb",
        "report.ipynb",
    }
    assert "waders" in (edition / "class/02_our_lake.ipynb").read_text(encoding="utf-8")
    trophica(edition, "homework", "week", "--secret", "x", "--variants", "1")
    rows = (edition / "week/key.csv").read_text().splitlines()[1:]
    assert {row.split(",")[0] for row in rows} == {"herendeen"}
