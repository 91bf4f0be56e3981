"""Homework: each question against its closed form, and the files as a lecturer uses them."""

import base64
import contextlib
import csv
import functools
import hashlib
import html
import itertools
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from places import FILES

from trophica.book.pairs import executable_pages
from trophica.cli import main
from trophica.course.homework.lessons import QUESTIONS
from trophica.course.homework.question import Draw, Unfit
from trophica.course.homework.variants import homework, variant

NUMERICAL = [
    (lesson, name)
    for lesson, questions in QUESTIONS.items()
    for name in questions
    if name not in ("why", "mystery")
]
# Their texts quote rounded results, from which the pencil cannot regain every digit.
FROM_ROUNDED = {"hiding", "race", "cover", "crowding", "trial"}
SITE = "https://example.org/book"


@functools.cache
def unfiltered(lesson, name):
    """Draws that make sense, before any is dropped for disagreeing with the pencil."""
    problems, seeds = [], itertools.count()
    while len(problems) < 25:
        with contextlib.suppress(Unfit):
            problems.append(QUESTIONS[lesson][name](Draw("test", name, next(seeds))))
    return problems


def key(folder):
    with (folder / "key.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("homework")
    arguments = ["--secret", "heron", "--variants", "3", "--site", f"{SITE}/chapters/index.html"]
    assert main(["homework", str(folder), *arguments]) == 0
    return folder


def test_each_of_the_nine_lessons_has_three_sums_and_an_explanation():
    assert len(QUESTIONS) == 9 and set(QUESTIONS) <= {page.stem for page in executable_pages()}
    for lesson, questions in QUESTIONS.items():
        assert sum(each == lesson for each, _ in NUMERICAL) >= 3
        assert questions["why"](Draw()).marks == 3


@pytest.mark.parametrize(("lesson", "name"), NUMERICAL)
def test_the_solvers_agree_with_the_lessons_closed_form(lesson, name):
    problems = unfiltered(lesson, name)
    rtol = 0.015 if name in FROM_ROUNDED else 1e-5
    np.testing.assert_allclose([p.answer for p in problems], [p.by_hand for p in problems], rtol)


@pytest.mark.parametrize(("lesson", "name"), NUMERICAL)
def test_a_neighbours_answer_passes_less_than_one_time_in_ten(lesson, name):
    pairs = itertools.permutations(unfiltered(lesson, name), 2)
    assert np.mean([abs(a.answer - b.answer) <= a.tolerance for a, b in pairs]) < 0.1


def test_a_sheet_can_be_sat_from_its_words_alone():
    problem = variant("heron", "who_controls", "cull", 7).problem
    v = {k: float(x) for k, x in re.findall(r"\$(\w+) = ([\d.]+)\$", problem.text)}
    extra = float(re.search(r"adds ([\d.]+) to", problem.text)[1])
    plants = v["K"] * (1 - v["d_3"] / v["e"] / v["r"])
    mine = 100 * extra / (v["e"] * v["a"] * plants - v["d_2"])
    assert mine == pytest.approx(problem.answer, rel=1e-3)


def test_a_secret_gives_the_homework_that_it_always_gave(out):
    """If this fails, a question has changed. Undo that, or raise its entry in REVISIONS."""
    with (FILES / "homework_key.csv").open(encoding="utf-8", newline="") as file:
        stored = list(csv.DictReader(file))
    now = {(v.lesson, v.question, str(v.number)): v for v in homework("heron", QUESTIONS, 3)}
    rows = {(r["lesson"], r["question"], r["variant"]): r for r in key(out)}
    assert len(stored) > 100
    for row in stored:
        name, numbers = (row["lesson"], row["question"], row["variant"]), row.pop("numbers")
        if int(rows[name]["revision"]) <= int(row["revision"]):
            assert (rows[name], numbers_in(now[name].problem)) == (row, numbers)


def numbers_in(problem):
    found = re.findall(r"\d+\.?\d*", f"{problem.text}{problem.table}")
    return hashlib.sha256(" ".join(found).encode()).hexdigest()[:8]


def test_a_variant_is_the_same_whatever_else_is_asked_for(out, tmp_path):
    for folder, secret in (("a", "heron"), ("b", "heron"), ("c", "egret")):
        arguments = ["--secret", secret, "--variants", "2", "brown", "ponsard"]
        assert main(["homework", str(tmp_path / folder), *arguments]) == 0
    assert len(key(tmp_path / "a")) == 16
    assert all(row in key(out) for row in key(tmp_path / "a"))
    for name in ("moodle.xml", "sheets.html", "worked.html", "key.csv"):
        first, again, other = ((tmp_path / folder / name).read_bytes() for folder in "abc")
        assert first == again != other


def test_moodle_finds_each_question_where_its_importer_looks(out):
    rows, category = iter(key(out)), None
    for question in ElementTree.parse(out / "moodle.xml").getroot():
        if question.get("type") == "category":
            category = question.findtext("category/text")
            continue
        row, name = next(rows), question.findtext("name/text")
        assert name == f"{row['lesson']} {row['question']} {row['variant']}"
        assert category == f"$course$/top/trophica/{row['lesson']}/{name.rpartition(' ')[0]}"
        assert question.findtext("defaultgrade") == row["marks"]
        for part in ("questiontext", "generalfeedback"):
            text = question.findtext(f"{part}[@format='html']/text")
            ElementTree.fromstring(f"<div>{text}</div>")
            assert "$" not in text and text.count(r"\(") == text.count(r"\)")
        right = question.findall("answer[@fraction='100']")
        if row["tolerance"]:
            assert question.get("type") == "numerical" and len(right) == 1
            assert float(right[0].findtext("text")) == float(row["answer"])
            assert float(right[0].findtext("tolerance")) == float(row["tolerance"])
        elif row["answer"]:
            assert question.get("type") == "multichoice" and len(question.findall("answer")) == 7
            assert [answer.findtext("text") for answer in right] == [row["answer"]]
        else:
            assert question.get("type") == "essay"
            assert question.findtext("graderinfo/text").count("1 mark") == 3
    assert next(rows, None) is None


def test_the_sheets_have_no_answer_and_no_raw_maths(out):
    sheets, worked = ((out / f"{n}.html").read_text("utf-8") for n in ("sheets", "worked"))
    assert sheets.count("<section") == 3 and sheets.count("<article") == len(key(out))
    assert "1 mark:" not in sheets and "±" not in sheets and 'class="worked"' not in sheets
    assert worked.count("±") == 3 * len(NUMERICAL)
    assert re.findall(r".{20}[\\$].{20}", worked) == []


def test_the_mystery_is_a_table_with_no_link_and_no_hint():
    problems = [variant("heron", "synthesis", "mystery", i).problem for i in range(1, 41)]
    assert len({p.answer for p in problems}) == 7
    assert len({(p.text, tuple(p.choices), p.figure) for p in problems}) == 1
    assert len({str([row[:2] for row in p.table]) for p in problems}) == 1
    assert len({str(p.table) for p in problems}) == 40


def test_each_sum_links_to_the_sandbox_with_its_numbers(out):
    links = re.findall(r'href="([^"]+)"', (out / "sheets.html").read_text("utf-8"))
    assert len(links) == 3 * len(NUMERICAL)
    page, _, data = html.unescape(links[1]).partition("#live-1-")
    values = json.loads(base64.urlsafe_b64decode(f"{data}=="))["settings"]["parameters"]
    assert page == f"{SITE}/chapters/sandbox.html"
    assert f"$K = {values['K']:g}$" in variant("heron", "who_controls", "cull", 1).problem.text


def test_a_changed_file_stops_all_four_from_being_written(tmp_path, capsys):
    command = ["homework", str(tmp_path), "--variants", "1", "ponsard", "--secret"]
    assert main([*command, "a"]) == 0
    (tmp_path / "key.csv").write_text("my marks")
    before = (tmp_path / "sheets.html").read_bytes()
    assert main([*command, "b"]) == 2
    assert "key.csv" in capsys.readouterr().err
    assert (tmp_path / "sheets.html").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--secret", " "], "--secret is empty"),
        (["--secret", "a", "--variants", "0"], "--variants must be"),
        (["--secret", "a", "browne"], "Did you mean 'brown'"),
        (["--secret", "a", "--site", "javascript:alert(1)"], "whole address"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(arguments, message, tmp_path, capsys):
    assert main(["homework", str(tmp_path / "out"), *arguments]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()
