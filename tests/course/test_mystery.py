"""The mystery chain and the picker of suspects, on a page that holds nothing else."""

import base64
import functools
import json
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import pytest

from trophica import live
from trophica.book.page_models import page_model
from trophica.browser.script import bundle, page_script
from trophica.course.mystery import fieldwork
from trophica.course.mystery.mystery import mystery
from trophica.course.mystery.outcomes import CROWD, KILLS, TRIAL, outcomes
from trophica.course.mystery.picker import picker
from trophica.course.script import course_script
from trophica.sources import BUILD_VARIABLE, DATA, ROOT

pytestmark = pytest.mark.slow

SETTINGS = pd.read_csv(DATA / "mystery" / "chains.csv", comment="#", index_col="mechanism")
# Plays a seed through the page's own controls, and reads its tables and its answer.
PLAY = """([seed, plan]) => {
    const game = document.querySelector(".mystery .played");
    const press = (words) => [...game.querySelectorAll("button")]
        .find((button) => button.textContent.toLowerCase() == words).click();
    localStorage.clear();
    game.querySelector("input").value = seed;
    press("start");
    for (const [experiment, runs] of plan) for (let i = 0; i < runs; i++) press(experiment);
    const notes = [...game.querySelectorAll(".notes tbody tr")].map((row) => [
        row.closest("table").caption.textContent.toLowerCase(),
        ...[...row.cells].map((cell) => cell.textContent)]);
    game.querySelector("[type=radio]").click();
    press("that is my answer");
    return {notes, answer: game.querySelector(".reveal b").textContent.match(/is (.*)\\./)[1]};
}"""


@pytest.fixture(scope="module")
def computed():
    return []


@pytest.fixture
def truths(computed):
    if not computed:
        computed.append(outcomes(page_model("synthesis", "chain")))
    return computed[0]


@pytest.fixture
def visit(browser, truths, grazing, tmp_path, monkeypatch):
    monkeypatch.setenv(BUILD_VARIABLE, str(tmp_path))
    suspects = picker(["Plants", "Prey"], {(1, 0): ["a", "<b>"], (1, 1): ["c"], (0, 1): ["a"]})
    static, file = (ROOT / "lib/trophica/course/mystery").as_uri(), tmp_path / "page.html"
    (tmp_path / "live.js").write_text(page_script(), encoding="utf-8")
    (tmp_path / "course.js").write_text(course_script(), encoding="utf-8")
    file.write_text(
        f'<!doctype html><meta charset="utf-8"><link rel="stylesheet" href="{static}/mystery.css">'
        f'<script src="{static}/picker.js"></script><script src="live.js"></script>'
        '<script src="course.js"></script><div style="height: 3000px"></div>'
        f'<section id="game">{mystery(truths).html}</section>'
        f"{suspects.html}{live(grazing, {'N': 1, 'P': 1}, K=(1, 5))._html()}",
        encoding="utf-8",
    )
    pages, errors = [], []

    def visit(query="", **options):
        pages.append(page := browser.new_page(**options))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(query if query.startswith("file:") else f"{file.as_uri()}?{query}")
        return page

    yield visit
    for page in pages:
        page.close()
    assert errors == []


def button(page, name):
    return page.locator(".mystery").get_by_role("button", name=name, exact=True)


def test_the_outcomes_agree_with_closed_forms(truths):
    classical, p = truths.loc["classical"], SETTINGS.loc["classical"]
    near = functools.partial(np.testing.assert_allclose, atol=6e-4)
    near(classical["enrich"], np.c_[1 + 2 / p.v, [1] * len(p), [3] * len(p)])
    near(classical["kill herbivores", "carnivores"], 1 - 0.4 / p.v)
    near(classical["kill carnivores", "herbivores"], 1 + 0.15 / p.w)
    fixed_effort = SETTINGS.flex.isna()
    near(truths[TRIAL, KILLS][fixed_effort], CROWD ** -SETTINGS.m3.fillna(0)[fixed_effort])


def test_every_chain_is_as_clear_as_its_table_says(truths):
    used = np.log(truths[[("enrich", "herbivores"), ("kill herbivores", "plants")]]).abs()
    used.loc["adaptive foraging", ("enrich", "herbivores")] = 0
    assert ((used == 0) | (used > np.log(1.4) - 1e-3)).all(axis=None)
    assert [fieldwork.careful_reader(row) for _, row in truths.iterrows()] == list(truths.index)
    assert (truths.loc["strong interference"]["kill carnivores", "herbivores"] < 1).all()


def test_a_careful_reader_names_each_mechanism_nine_times_in_ten(truths, monkeypatch):
    assert sum(fieldwork.PLAN.values()) <= fieldwork.BUDGET
    assert fieldwork.success(truths).min() >= 0.9
    monkeypatch.setattr(fieldwork, "PLAN", dict.fromkeys(fieldwork.PLAN, 1))
    assert fieldwork.success(truths).min() < 0.8


def test_she_does_as_well_with_the_pages_own_counts(visit, truths):
    page = visit()
    page.add_script_tag(content=bundle(ROOT / "lib/trophica/course/mystery/chain.js"))
    games = json.loads(
        page.evaluate(
            """(steps) => {
                const game = JSON.parse(document.querySelector(".mystery").dataset.game);
                return JSON.stringify(Array.from({length: 1400}, (_, i) => {
                    const chain = {version: 2, seed: `student ${i}`};
                    const {hidden, tallies} = $chain.fieldwork(game, chain, steps);
                    return {answer: hidden.name, tallies: tallies.filter((x) => x.treated.length)};
                }));
            }""",
            [["run", name] for name, runs in fieldwork.PLAN.items() for _ in range(runs)],
        )
    )
    seen = [
        {(x["experiment"], x["what"]): sum(x["treated"]) / sum(x["controls"]) for x in tallies}
        for tallies in (game["tallies"] for game in games)
    ]
    answers = pd.Series([game["answer"] for game in games])
    won = (answers == [*map(fieldwork.careful_reader, seen)]).groupby(answers)
    assert set(answers) == set(truths.index) and won.size().between(160, 240).all()
    assert won.mean().min() >= 0.9
    controls = [x["controls"] for game in games for x in game["tallies"] if x["what"] == "plants"]
    assert np.log(np.array(controls, float)).std() == pytest.approx(fieldwork.NOISE, rel=0.03)


@pytest.mark.parametrize(
    ("seed", "answer", "treated"),
    [
        ("Ada", "adaptive foraging", "149 346 4465 10 191 625 41 189 416 0"),
        ("Zoë Ng", "interference", "123 289 868 15 99 1246 36 201 774 52"),
        ("学生 7", "interference", "100 254 887 25 102 1032 42 234 766 37"),
        ("20261", "third party", "160 267 992 15 199 791 40 235 811 113"),
        ("20262", "positive feedback", "116 204 968 27 177 1154 41 290 790 97"),
    ],
)
def test_links_of_version_1_give_what_they_always_did(visit, seed, answer, treated):
    page = visit(urlencode({"mystery": 1, "seed": seed}))
    for name in ("Enrich", "Kill herbivores", "Kill carnivores", "Feeding trial"):
        button(page, name).click()
    counts = page.locator(".notes td:nth-child(3)").all_inner_texts()
    page.locator(".mystery [type=radio]").first.check()
    button(page, "That is my answer").click()
    assert (page.inner_text(".reveal b").split(" is ")[1].strip(". "), " ".join(counts)) == (
        answer,
        treated,
    )


def test_the_chains_of_version_1_are_what_they_always_were(truths):
    weights = np.arange(truths.size).reshape(truths.shape) % 7 + 1
    assert (truths * weights).sum().sum() == pytest.approx(3261.904, abs=0.02)


def test_a_game_is_played_by_keyboard_within_its_budget(visit):
    page = visit("mystery=1&seed=Ada", viewport={"width": 390, "height": 800})
    button(page, "Enrich").focus()
    for key in ["Enter"] * (fieldwork.BUDGET + 2) + ["Tab"] * 6 + ["Space", "Tab", "Enter"]:
        page.keyboard.press(key)
    assert len(page.locator(".notes td").first.inner_text().split(",")) == fieldwork.BUDGET
    assert "The answer is" in page.evaluate("document.activeElement.textContent")
    assert "not measured" in page.inner_text(".reveal")
    assert page.locator(".mystery").evaluate("game => game.scrollWidth <= game.clientWidth")


def test_a_seed_stays_text_and_its_link_leaves_a_live_figures_alone(visit):
    page, seed = visit(), '<b id="x">Zoe\u0308</b> & #1?'
    page.evaluate("document.querySelector('figure.live').live.set({K: 4})")
    for name in ("More", "Copy link"):
        page.locator("figure.live").get_by_role("button", name=name, exact=True).click()
    page.get_by_label("Seed").fill(seed)
    button(page, "Start").click()
    page.reload()
    assert page.get_by_label("Seed").input_value() == seed.replace("e\u0308", "ë")
    assert page.evaluate("document.querySelector('figure.live').live.values.K") == 4
    assert not page.locator("#x").count()
    assert page.get_by_role("link").first.get_attribute("href").endswith("%3F#game")


def test_a_link_of_another_version_is_refused(visit):
    page = visit("mystery=3&seed=Ada")
    assert "version" in page.inner_text(".mystery [role=alert]")
    assert not button(page, "Enrich").count()
    button(page, "Another chain").click()
    assert "mystery=2&seed=meadow" in page.url and button(page, "Enrich").is_visible()


def play(page, *steps):
    for step in steps:
        if step in ("Enrich", "Kill herbivores", "Kill carnivores", "Feeding trial"):
            button(page, step).click()
        elif step in SETTINGS.index:
            page.get_by_role("radio", name=step, exact=True).check()
            button(page, "That is my answer").click()
        else:
            page.get_by_label("Your reasoning").fill(step)


def link_of(page):
    return page.get_by_role("link", name="Link to this chain").get_attribute("href")


def board(page):
    return [page.locator(part).all_inner_texts() for part in (".journal li", ".notes", ".reveal")]


def test_a_link_carries_the_runs_the_reasoning_and_the_answer_in_their_order(visit):
    student = visit("mystery=2&seed=Ada")
    play(student, "Enrich", "<i>pinned?</i> 学", "Feeding trial", "classical", "I see now")
    lecturer = visit(link_of(student))
    assert board(lecturer)[0] == [
        "Run 1: enrich",
        "Reasoning: <i>pinned?</i> 学",
        "Run 2: feeding trial",
        "Answer, after 2 runs: classical",
        "Reasoning, after seeing the answer: I see now",
    ]
    assert board(lecturer)[1:] == board(student)[1:]
    assert not button(lecturer, "Enrich").count()
    assert lecturer.evaluate("localStorage.length") == 0
    assert board(visit(student.url))[1:] == board(student)[1:]
    button(lecturer, "It is mine: carry on").click()
    lecturer.reload()
    assert "Runs left: 0" in lecturer.inner_text(".budget") and len(board(lecturer)[0]) == 5


def test_a_guess_before_any_run_shows_as_one(visit):
    student = visit("mystery=1&seed=Ada")
    play(student, "adaptive foraging")
    button(student, "Enrich").dispatch_event("click")
    steps, _, (reveal,) = board(visit(link_of(student)))
    assert steps == ["Answer, a guess before any run: adaptive foraging"]
    assert reveal.startswith("Right.")


@pytest.mark.parametrize("query", ["", "mystery=1&seed=Ada"])
def test_coming_back_restores_neither_the_budget_nor_another_chain(visit, query):
    page = visit(query)
    address, seed = page.url, page.get_by_label("Seed").input_value()
    page.reload()
    assert page.get_by_label("Seed").input_value() == seed
    play(page, "Enrich", "Enrich", "half a thought")
    before = board(page)
    for come_back in (page.reload, lambda: page.goto(address)):
        come_back()
        assert board(page) == before and "Runs left: 8" in page.inner_text(".budget")
        assert page.get_by_label("Your reasoning").input_value() == "half a thought"


def test_a_name_gives_one_chain_however_it_is_typed(visit):
    page, plan = visit(), [["enrich", 1], ["feeding trial", 1]]
    names = ["Zoë Ng", "zoe ng", " ZOË   NG ", "Zoe Ngo"]
    *same, other = (page.evaluate(PLAY, [name, plan]) for name in names)
    assert same == [same[0]] * 3 and other != same[0]


def test_a_stored_link_with_fieldwork_shows_what_it_always_did(visit):
    link = (ROOT / "tests" / "data" / "mystery_link_2.txt").read_text(encoding="utf-8").strip()
    page = visit(link.removeprefix("?"))
    assert board(page)[0] == [
        "Run 1: enrich",
        "Reasoning: No more herbivores, so they are pinned.",
        "Run 2: kill herbivores",
        "Answer, after 2 runs: classical",
    ]
    treated = page.locator(".notes td:nth-child(3)").all_inner_texts()
    assert " ".join(treated) == "83 295 816 46 128 1290"
    assert "The answer is self-limitation." in page.inner_text(".reveal b")


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        ([["run", "enrich"]] * (fieldwork.BUDGET + 1), "rules"),
        ([["answer", "classical"], ["run", "enrich"]], "rules"),
        ([["run", "<img>"]], "rules"),
        ([["run"]], "damaged"),
        ("run", "damaged"),
    ],
)
def test_fieldwork_that_nobody_could_have_done_is_refused(visit, steps, problem):
    data = json.dumps({"began": "2026-10-05T09:00:00.000Z", "steps": steps}).encode()
    page = visit(f"mystery=2&seed=Ada#fieldwork-1-{base64.urlsafe_b64encode(data).decode()}")
    assert problem in page.inner_text(".mystery [role=alert]") and board(page) == [[], [], []]


@pytest.mark.parametrize("query", ["mystery=1&seed=Ada", "mystery=2&seed=Ada#fieldwork-1-cut"])
def test_a_link_lands_on_the_game(visit, query):
    assert 0 <= visit(query).get_by_label("Seed").bounding_box()["y"] < 200


def test_tables_stand_in_without_scripts_and_in_print(visit):
    page = visit()
    assert not page.locator(".unplayed:visible").count()
    page.emulate_media(media="print")
    for each in (page, visit(java_script_enabled=False)):
        assert each.locator(".unplayed table:visible").count() == 2
        assert not each.locator(".played:visible").count()


def test_the_puzzle_in_jupyter_can_be_solved_from_its_table(truths):
    page = mystery(truths).html
    counts = fieldwork.survey(truths.loc["self-limitation"].iloc[0], np.random.default_rng(1))
    seen = fieldwork.ratios(counts)
    assert "data-game" not in page and all(f"{ratio:.2f}" in page for ratio in seen.values())
    assert f"It is {fieldwork.careful_reader(seen)}." in page


def test_the_picker_keeps_the_mechanisms_that_fit(visit):
    suspects = visit().locator(".picker .played")
    plants, prey = suspects.locator("fieldset").all()
    for group, sign, reply in (
        (plants, "rise", "3 of 3"),
        (prey, "no change", "2 of 3 left: a, <b>."),
        (plants, "fall", "None"),
    ):
        group.get_by_label(sign).check()
        assert reply in suspects.get_by_role("status").inner_text()
