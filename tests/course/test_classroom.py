import json
import re
import shutil
import subprocess
import sys
from urllib.parse import unquote

import nbformat
import pytest
from nbclient import NotebookClient

from trophica.claims import PAPERS
from trophica.cli import main
from trophica.course.notebooks.classroom import class_notebooks, notebook_names
from trophica.display import check
from trophica.sources import ROOT


def sources(notebook, kind):
    return ["".join(c["source"]) for c in json.loads(notebook)["cells"] if c["cell_type"] == kind]


@pytest.mark.parametrize("solutions", [True, False])
def test_the_notebooks_are_valid_and_have_no_raw_markup(solutions):
    notebooks = class_notebooks(solutions)
    assert set(PAPERS) <= {name[3:].removesuffix(".ipynb") for name in notebooks}
    for name, notebook in notebooks.items():
        nbformat.validate(json.loads(notebook))
        prose = "\n".join(sources(notebook, "markdown"))
        markup = r"\{[\w:-]+\}`|(?:```|:::)\{.*|^\([\w-]+\)=|^:\w+:.*|\$\$ *\([\w-]+\)$"
        assert re.findall(markup, prose, re.MULTILINE) == [], name
        assert set(re.findall(r"\]\((\w+\.ipynb)[)#]", prose)) <= set(notebooks)
    assert {"index.ipynb", "report.ipynb", "reference.ipynb"} <= set(notebooks)


def test_every_glossary_word_leads_to_its_heading():
    notebooks = class_notebooks()
    prose = "\n".join(text for nb in notebooks.values() for text in sources(nb, "markdown"))
    glossary = "\n".join(sources(notebooks["glossary.ipynb"], "markdown"))
    headings = {
        words.replace(" ", "-") for words in re.findall("^### (.+)", glossary, re.MULTILINE)
    }
    targets = re.findall(r"\]\(glossary\.ipynb#(\S+) \"[^\"$]{20,}\"\)", prose)
    pages = [ROOT / "chapters" / f"{page}.md" for page in notebook_names()]
    assert len(targets) == sum(page.read_text("utf-8").count("{term}`") for page in pages) > 20
    assert set(map(unquote, targets)) <= headings


def lessons(solutions):
    return {name: nb for name, nb in class_notebooks(solutions).items() if name[0].isdigit()}


def test_no_line_of_a_solution_is_left_for_students():
    whole = class_notebooks(solutions=True)
    for name, notebook in lessons(solutions=False).items():
        chapter = (ROOT / "chapters" / name[3:]).with_suffix(".md").read_text(encoding="utf-8")
        solution = re.compile(r"\{solution-start\}.*?\{solution-end\}", re.DOTALL)
        solved, rest = solution.findall(chapter), solution.sub("", chapter)
        lines = {line for text in solved for line in text.splitlines()[2:-1]}
        secret = {line for line in lines if len(line) > 30 and line not in rest and "`" not in line}
        student, teacher = (
            "\n".join(sources(version, "code") + sources(version, "markdown"))
            for version in (notebook, whole[name])
        )
        assert [line for line in secret if line in student] == []
        assert [line for line in secret if line not in teacher] == []
        assert (
            student.count("Your answer, in words") == len(solved) == student.count("### Exercise")
        )


def test_a_students_notebook_needs_no_name_from_a_solution(tmp_path):
    """nbval runs the same cells, but with the solutions between them."""
    main(["notebooks", str(tmp_path), "--no-solutions"])
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_nothing_in_a_students_notebook_gives_a_prediction_away():
    notebooks = lessons(solutions=False)
    cells = [cell for notebook in notebooks.values() for cell in json.loads(notebook)["cells"]]
    assert not any(cell.get("outputs") for cell in cells)
    asking = [cell for cell in cells if "\npredict(" in "\n" + cell["source"]]
    assert asking and all(cell["metadata"]["jupyter"]["source_hidden"] for cell in asking)
    prose = "\n".join(sources(notebooks["01_who_controls.ipynb"], "markdown"))
    in_sight = re.sub(r"<details>.*?</details>", "", prose, flags=re.DOTALL)
    assert "Not one more" in prose and "Not one more" not in in_sight
    assert "A ceiling calms the swings" in in_sight


def test_a_check_accepts_the_right_answer_alone():
    code = sources(class_notebooks(solutions=False)["01_who_controls.ipynb"], "code")
    key = re.search(r'check\(\.\.\., "(.+)"\)', "\n".join(code))[1]
    pinned = 0.35 / 0.5
    assert [repr(check(x, key)) for x in (pinned, 0.5)] == ["Right.", "Not yet: that is too low."]


def test_a_notebook_installs_trophica_when_the_repository_is_known(monkeypatch):
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/book")
    for notebook in lessons(solutions=True).values():
        assert "git+https://github.com/owner/book" in sources(notebook, "code")[0]


def test_a_notebook_that_has_lost_its_values_is_named(tmp_path):
    shutil.copy(ROOT / "_toc.yml", tmp_path)
    (tmp_path / "chapters").mkdir()
    shutil.copy(ROOT / "chapters" / "brown.md", tmp_path / "chapters")
    saved = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("{eval}`n`")])
    nbformat.write(saved, tmp_path / "chapters" / "brown.ipynb")
    with pytest.raises(ValueError, match="make notebooks PAGES=brown"):
        class_notebooks(root=tmp_path)


@pytest.mark.slow
def test_a_student_notebook_runs_away_from_the_book(tmp_path):
    assert main(["notebooks", str(tmp_path), "--no-solutions"]) == 0
    notebook = nbformat.read(tmp_path / "01_who_controls.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any("application/vnd.jupyter.widget-view+json" in data for data in shown)


def test_a_students_work_is_not_overwritten(tmp_path, capsys):
    main(["notebooks", str(tmp_path)])
    (tmp_path / "01_who_controls.ipynb").write_text("my answers")
    assert main(["notebooks", str(tmp_path), "--no-solutions"]) == 2
    assert (tmp_path / "01_who_controls.ipynb").read_text() == "my answers"
    assert "01_who_controls.ipynb" in capsys.readouterr().err
