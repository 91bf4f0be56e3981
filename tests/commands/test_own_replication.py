"""`trophica new` and `trophica verify DIR`, as a student uses them and gets them wrong."""

import json
import shutil

import nbformat
import pytest
from nbclient import NotebookClient
from places import FILES

from trophica import SolverError
from trophica.claims import claims_of, origin_of, printed_values
from trophica.cli import main
from trophica.display import verdict_report


@pytest.fixture
def mine(tmp_path, capsys):
    assert main(["new", str(tmp_path / "my paper")]) == 0
    capsys.readouterr()
    return tmp_path / "my paper"


def edit(path, old, new):
    """Returns the number of the line that was changed."""
    text = path.read_text(encoding="utf-8")
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    return text[: text.index(old)].count("\n") + 1


def test_the_example_gives_the_books_own_verdicts(mine, capsys):
    assert main(["verify", str(mine), "--json"]) == 0
    claims = {claim["id"]: claim for claim in json.loads(capsys.readouterr().out)}
    book = {claim.id: claim for claim in claims_of("herendeen")}
    for own, ours in (
        ("case1-catch-3", "1-down-simulated-delta3"),
        ("case3-light-1", "3-up-simulated-delta1"),
    ):
        own, ours = claims[f"mine.{own}"], book[f"herendeen.table4-{ours}"]
        assert (own["printed"], own["verdict"]) == (ours.printed, ours.verdict)
        assert own["computed"] == pytest.approx(ours.computed, rel=1e-5)


def test_a_folder_of_format_1_still_opens(capsys):
    assert main(["verify", str(FILES / "replication_format_1")]) == 0
    assert "8 claims; 7 reproduced, 1 corrected" in " ".join(capsys.readouterr().out.split())


def test_an_edit_is_seen_at_once_and_can_be_put_on_record(mine, capsys):
    assert "does not hold" not in repr(verdict_report(mine))
    edit(mine / "printed.csv", "1.210", "1.212")
    assert "holds in part" in repr(verdict_report(mine))
    assert main(["verify", str(mine)]) == 1
    assert "mine.case1-light-3: computed differs, on record reproduced" in capsys.readouterr().err
    assert main(["verify", str(mine), "--record"]) == main(["verify", str(mine)]) == 0


@pytest.mark.parametrize(
    ("file", "old", "new", "status", "words"),
    [
        ("models.py", "intake(x2, x3)", "intake(x2, x4)", 1, "x4"),
        ("models.py", "def changes(m: Model)", "def changes(m: Model", 1, "SyntaxError"),
        ("claims.py", 'PRINTED["light"]', 'PRINTED["ligth"]', 1, "Did you mean 'light'"),
        ("claims.py", "yield Claim.number(id,", "yield print(id,", 1, "must yield claims"),
        ("claims.py", "yield Claim.number(id,", 'yield Claim.number("x",', 1, "Two claims"),
        ("claims.py", '"case1-catch-*", "fades"', '"case1-catch-*", "fade"', 2, "'fades'"),
        ("claims.py", '["case1-light-*"]', '"case1-light-*"', 1, "a list"),
        ("claims.py", 'Finding(\n        "last-zero",', 'Finding(\n"a", "s" +', 1, "'slip'?"),
        ("printed.csv", "0.980", "0,980", 1, "comma"),
        ("printed.csv", "0.980", "about 1", 1, "not a number"),
        ("printed.csv", "case1-light-2", "case1-light-1", 1, "name of its own"),
        ("printed.csv", "name,value", "name,number", 1, "column called value"),
        ("verdicts.csv", "corrected", "fixed", 2, "Unknown verdict"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_line(mine, capsys, file, old, new, status, words):
    line, record = edit(mine / file, old, new), (mine / "verdicts.csv").read_bytes()
    assert main(["verify", str(mine), "--record"]) == status
    said = capsys.readouterr().err
    assert words in said and f"{file}, line {line}" in said and "Traceback" not in said
    assert (mine / "verdicts.csv").read_bytes() == record
    with pytest.raises((SolverError, ValueError), match=f"{file}, line {line}"):
        verdict_report(mine)


def test_a_papers_name_wins_over_a_folder(mine, monkeypatch, capsys):
    monkeypatch.chdir(mine.parent)
    shutil.move(mine, "herendeen")
    for name, paper in (("herendeen", "herendeen"), ("./herendeen", "mine")):
        assert origin_of(name).name == paper
    assert main(["verify", "./herendeen"]) == 0


def test_a_folder_that_is_no_replication_or_a_later_one_is_refused(mine, capsys):
    edit(mine / "replication.toml", "format = 1", "format = 2")
    assert main(["verify", str(mine)]) == main(["verify", str(mine.parent)]) == 2
    said = capsys.readouterr().err
    assert "upgrade" in said and "has no replication.toml" in said


def test_new_overwrites_nothing_of_the_students(mine, capsys):
    edit(mine / "models.py", "t_end=200", "t_end=300")
    assert main(["new", str(mine)]) == 2
    assert "models.py" in capsys.readouterr().err and "300" in (mine / "models.py").read_text()


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbf# A note, with a comma\r\nName;Value\r\n\r\npeak; -1.20\r\n",
        "value\tname\n−1.20\tpeak\n".encode("utf-16"),
        b'"name","value","for\xeat"\n"peak","-1.20",x\n,,\n',
    ],
)
def test_printed_values_keep_their_digits_however_they_were_saved(content, tmp_path):
    (tmp_path / "printed.csv").write_bytes(content)
    (peak,) = printed_values(tmp_path / "printed.csv").values()
    assert (peak, peak.text) == (-1.2, "-1.20")


@pytest.mark.slow
def test_the_report_runs_in_its_folder(mine):
    notebook = nbformat.read(mine / "report.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": mine}}).execute()
    shown = json.dumps([cell.get("outputs") for cell in notebook.cells])
    assert "15.70 is right to three digits" in shown and "image/png" in shown
