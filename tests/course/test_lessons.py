"""What every lesson has, and the parts from which its questions are made."""

import re

import matplotlib.pyplot as plt
import pytest

from trophica.book.numbering import numbered
from trophica.book.pairs import executable_pages, read_source
from trophica.claims import PAPERS
from trophica.course._answer import read_key
from trophica.display import answer, check, food_web, predict
from trophica.display.reflow import PHONE, reflow
from trophica.sources import ROOT


def text_of(page):
    return (ROOT / "chapters" / f"{page}.md").read_text(encoding="utf-8")


LESSONS = [page.stem for page in executable_pages() if "\n## To remember" in text_of(page.stem)]


def key_of(stated):
    return re.search('data-key="([^"]+)"', stated.html)[1]


@pytest.mark.parametrize("page", LESSONS)
def test_every_exercise_has_a_hint_starter_code_and_a_computed_answer(page):
    exercises = text_of(page).split("```{exercise}")[1:]
    assert len(exercises) >= (6 if page in PAPERS else 3)
    for exercise in exercises:
        task, solution = exercise.split("{solution-start}")
        assert "{hint}" in task and "[starter, remove-cell]" in task, task[:60]
        assert re.search(r"^answer\((?![-\d.]+,|\"[^\"]*\",)", solution, re.MULTILINE), task[:60]
    assert 2 * sum(":class: in-browser" in exercise for exercise in exercises) >= len(exercises)


@pytest.mark.parametrize("page", LESSONS)
def test_a_lesson_asks_for_predictions_and_lets_the_reader_try_them(page):
    text = text_of(page)
    assert len(re.findall(r"^predict\(", text, re.MULTILINE)) >= 2
    assert len(re.findall(r"\b(live|explore)\(", text)) >= (3 if page in PAPERS else 1)


@pytest.mark.parametrize("page", LESSONS)
def test_every_prediction_has_a_name_of_its_own_and_explains_its_wrong_choices(page):
    calls = re.findall(r"^predict\(.*?^```", text_of(page), re.MULTILINE | re.DOTALL)
    names = {name for call in calls for name in re.findall(r'name="([\w-]+)",\s+why=', call)}
    assert len(names) == len(calls)
    assert set(re.findall(r"^\(after-(.+)\)=", text_of(page), re.MULTILINE)) <= names


@pytest.mark.parametrize("page", [page.stem for page in executable_pages()])
def test_a_least_or_largest_value_is_not_accepted_on_the_side_where_it_fails(page):
    stored = (ROOT / "chapters" / f"{page}.ipynb").read_text(encoding="utf-8")
    for key in re.findall(r'class=\\"answer\\" data-key=\\"([^\\]+)', stored):
        expected = read_key(key)
        if side := re.match("The (least|smallest)|The (largest)", expected["what"]):
            failing = expected["value"] * (0.995 if side[1] else 1.005)
            assert "Not yet" in repr(check(failing, key)), expected


@pytest.mark.parametrize("page", LESSONS)
def test_every_figure_outside_a_solution_has_a_numbered_title(page):
    cells = read_source(ROOT / "chapters" / f"{page}.md").cells
    untitled = [
        cell.source[:60]
        for before, cell in zip(cells, cells[1:], strict=False)
        if cell.cell_type == "code"
        and re.search(r"^(show|live|explore)\(", cell.source, re.MULTILINE)
        and "outputs_hidden" not in cell.metadata.get("jupyter", {})
        and "starter" not in cell.metadata.get("tags", [])
        and "**Figure" not in before.source.split("\n\n")[-1]
    ]
    assert untitled == []


@pytest.mark.parametrize(
    "page", [p.stem for p in executable_pages() if "@model\n" in text_of(p.stem)]
)
def test_the_sandbox_offers_every_model_that_a_page_writes_out(page):
    cells = read_source(ROOT / "chapters" / f"{page}.md").cells
    finished = [cell.source for cell in cells if "starter" not in cell.metadata.get("tags", [])]
    written = re.findall(r"^@model\ndef (\w+)", "\n".join(finished), re.MULTILINE)
    assert {
        name for name in written if f'written("{page}", "{name}"' not in text_of("sandbox")
    } == set(), "Add these to chapters/sandbox.md"


def test_figures_are_renumbered_and_their_pointers_follow():
    text = "{ref}`Figure 7b <fig-y>`\n(fig-x)=\n**Figure.** X\n(fig-y)=\n**Figure 7.** Y"
    mended = "{ref}`Figure 2b <fig-y>`\n(fig-x)=\n**Figure 1.** X\n(fig-y)=\n**Figure 2.** Y"
    assert numbered(text) == numbered(mended) == mended
    with pytest.raises(ValueError, match="fig-z"):
        numbered("{ref}`Figure <fig-z>`")


@pytest.mark.parametrize("choices", [{"a": True}, {"a": True, "b": True}, {"a": 0, "b": 0}])
def test_a_prediction_has_exactly_one_true_choice(choices):
    with pytest.raises(ValueError, match="exactly one"):
        predict("Which?", choices)


@pytest.mark.parametrize("why", [{}, {"a": "It is true."}, {"b": "No.", "c": "No."}])
def test_reasons_are_for_the_wrong_choices_and_for_all_of_them(why):
    with pytest.raises(ValueError, match="wrong choices"):
        predict("Which?", {"a": True, "b": False}, why=why)


def test_in_a_notebook_a_wrong_choice_unfolds_its_reason():
    shown = predict("Which?", {"a": True, "b": False}, why={"b": "A rate is no <stock>."}).html
    assert "<summary>b</summary>No. A rate is no &lt;stock&gt;." in shown


@pytest.mark.parametrize(
    ("yours", "reply"), [(-2.09, "Right"), (-2.11, "too low"), (2, "too high"), (..., "in place")]
)
def test_a_number_is_checked_to_five_per_cent(yours, reply):
    assert reply in repr(check(yours, key_of(answer(-2, "x"))))


@pytest.mark.parametrize(("yours", "reply"), [(" Fall", "Right"), ("rise", "Not"), (3, "one of")])
def test_a_choice_is_checked_by_its_words(yours, reply):
    assert reply in repr(check(yours, key_of(answer("fall", "x", among=["rise", "fall"]))))


def test_an_answer_that_nobody_could_give_is_refused():
    for value, options in ((float("nan"), {}), (1e-15, {}), ("up", {"among": ["rise", "fall"]})):
        with pytest.raises(ValueError, match="answer"):
            answer(value, "x", **options)
    with pytest.raises(ValueError, match="damaged"):
        check(1, "not a key")


def test_text_stays_text():
    assert "<i>" not in predict("<i>", {"<i>": True, "b": False}).html + answer(1, "<i>").html


def test_on_a_phone_panels_are_stacked_and_each_keeps_its_scale():
    figure, (first, second) = plt.subplots(1, 2, figsize=(7.2, 3), sharey=True)
    plt.close(figure)
    first.set_ylabel("Biomass")
    assert reflow(figure) and tuple(figure.get_size_inches()) == (PHONE, 6)
    assert second.get_position().y1 < first.get_position().y0
    assert second.get_ylabel() == "Biomass" and second.get_yticklabels()


def test_an_unknown_drawing_is_named():
    figure, ax = plt.subplots()
    plt.close(figure)
    with pytest.raises(ValueError, match="Did you mean 'rabbit'"):
        food_web(ax, {"N": (0, 0, None)}, [], drawings={"N": "rabit"})
