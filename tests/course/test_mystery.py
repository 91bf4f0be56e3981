"""The mystery chain and the picker of suspects, on a page that holds nothing else."""

import functools
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import pytest

from trophica import live
from trophica.book.page_models import page_model
from trophica.browser.script import page_script
from trophica.course.mystery import fieldwork
from trophica.course.mystery.mystery import mystery
from trophica.course.mystery.outcomes import CROWD, KILLS, TRIAL, outcomes
from trophica.course.mystery.picker import picker
from trophica.sources import BUILD_VARIABLE, DATA, ROOT

pytestmark = pytest.mark.slow

SETTINGS = pd.read_csv(DATA / "mystery" / "chains.csv", comment="#", index_col="mechanism")
# Plays a seed through the page's own controls, and reads its tables and its answer.
PLAY = """([seed, plan]) => {
    const game = document.querySelector(".mystery .played");
    const press = (words) => [...game.querySelectorAll("button")]
        .find((button) => button.textContent.toLowerCase() == words).click();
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
    file.write_text(
        f'<!doctype html><meta charset="utf-8"><link rel="stylesheet" href="{static}/mystery.css">'
        f'<script src="{static}/mystery.js"></script><script src="{static}/picker.js"></script>'
        f'<script src="live.js"></script><section id="game">{mystery(truths).html}</section>'
        f"{suspects.html}{live(grazing, {'N': 1, 'P': 1}, K=(1, 5))._html()}",
        encoding="utf-8",
    )
    pages, errors = [], []

    def visit(query="", **options):
        pages.append(page := browser.new_page(**options))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(f"{file.as_uri()}?{query}")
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


def test_she_does_as_well_on_the_page_itself(visit, truths):
    seeds = [f"student {i}" for i in range(1400)]
    plan = list(fieldwork.PLAN.items())
    games = visit().evaluate(f"([s, p]) => s.map((seed) => ({PLAY})([seed, p]))", [seeds, plan])
    seen = [{(row[0], row[1]): float(row[4]) for row in game["notes"]} for game in games]
    answers = pd.Series([game["answer"] for game in games])
    won = (answers == [*map(fieldwork.careful_reader, seen)]).groupby(answers)
    assert set(answers) == set(truths.index) and won.size().between(160, 240).all()
    assert won.mean().min() >= 0.9
    controls = [row[2].split(", ") for game in games for row in game["notes"] if row[1] == "plants"]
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
    for key in ["Enter"] * (fieldwork.BUDGET + 2) + ["Tab"] * 4 + ["Space", "Tab", "Enter"]:
        page.keyboard.press(key)
    assert len(page.locator(".notes td").first.inner_text().split(",")) == fieldwork.BUDGET
    assert "The answer is" in page.evaluate("document.activeElement.textContent")
    assert "not measured" in page.inner_text(".reveal")
    assert page.locator(".mystery").evaluate("game => game.scrollWidth <= game.clientWidth")


def test_a_seed_stays_text_and_its_link_leaves_a_live_figures_alone(visit):
    page, seed = visit(), '<b id="x">Zoe\u0308</b> & #1?'
    page.evaluate("document.querySelector('figure.live').live.set({K: 4})")
    page.locator("figure.live").get_by_role("button", name="link").click()
    page.get_by_label("Seed").fill(seed)
    button(page, "Start").click()
    page.reload()
    assert page.get_by_label("Seed").input_value() == seed.replace("e\u0308", "ë")
    assert page.evaluate("document.querySelector('figure.live').live.values.K") == 4
    assert not page.locator("#x").count()
    assert page.get_by_role("link").first.get_attribute("href").endswith("%3F#game")


def test_a_link_of_another_version_is_refused(visit):
    page = visit("mystery=2&seed=Ada")
    assert "version" in page.inner_text(".mystery [role=alert]")
    assert not button(page, "Enrich").count()
    button(page, "Another chain").click()
    assert "mystery=1&seed=meadow" in page.url and button(page, "Enrich").is_visible()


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
