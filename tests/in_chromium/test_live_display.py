"""Live figures as they are seen: in a lesson, in a hall, in the sandbox, and with their chain."""

import json
import re

import pytest
import sympy
from live_checks import box, click, edit, expression, model_of

from trophica import live

HALL = {"viewport": {"width": 1920, "height": 1080}}


def assert_fit_for_a_hall(figure):
    assert figure.locator(".axis").first.bounding_box()["height"] > 1080 / 2
    letters = figure.locator("text").evaluate_all("all => all.map(e => e.getBoundingClientRect())")
    assert all(b["height"] >= 26 and b["left"] >= 0 and b["right"] <= 1920 for b in letters)
    assert not figure.locator("figcaption").is_visible()
    slider = figure.locator("[type=range]").last.bounding_box()
    assert slider["y"] + slider["height"] < 1080


def test_a_lessons_figure_has_three_buttons(opened):
    buttons = opened().get_by_role("button").all_inner_texts()
    assert [words for words in buttons if words] == ["Rich", "Present", "Reset", "More"]


def test_a_saved_file_is_presented_and_can_still_be_dragged(opened):
    figure = opened(**HALL)
    before = figure.locator(".live-stage").bounding_box()
    click(figure, "Present")
    assert_fit_for_a_hall(figure)
    axes = figure.locator(".live-plane .axis").evaluate("e => e.getBoundingClientRect()")
    figure.page.mouse.click(axes["left"] + axes["width"] / 2, axes["top"] + axes["height"] / 2)
    assert figure.evaluate("e => e.live.settings.start") == pytest.approx(
        {"N": 4, "P": 2}, abs=0.05
    )
    figure.locator("[type=range][name=K]").press("PageDown")
    assert box(figure, "K").input_value() == "3"
    figure.page.keyboard.press("Escape")
    assert figure.locator(".live-stage").bounding_box() == before


@pytest.mark.slow
def test_a_lesson_is_a_slide_deck(opened, site):
    figure = opened(site / "herendeen.html", **HALL).first
    page = figure.page
    figure.dispatch_event("unveil")
    click(figure, "Present")
    assert_fit_for_a_hall(figure)
    slide, seen = page.locator(".live-hall[open] > :first-child"), []
    total = int(page.locator(".live-steps [role=status]").inner_text().split("/")[1])
    for _ in range(total):
        page.keyboard.press("PageUp")
    for _ in range(total):
        assert slide.is_visible() and slide.bounding_box()["width"] > 1000
        seen.append(slide.get_attribute("class") or "")
        if "prediction" in seen[-1]:
            slide.locator(".choices button").first.click()
        page.keyboard.press("PageDown")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Escape")
    assert sum("prediction" in kind for kind in seen) == page.locator(".prediction").count() > 1
    assert sum("live-app" in kind for kind in seen) == page.locator(".live").count()
    assert page.url.endswith("herendeen.html") and not page.locator(".live-hall").count()


@pytest.mark.slow
def test_a_figure_is_solved_only_when_it_comes_near(opened, site):
    figure = opened(site / "brown.html").last
    assert figure.evaluate("e => e.live.result") is None
    figure.dispatch_event("unveil")
    figure.scroll_into_view_if_needed()
    figure.locator(".series").first.wait_for()


@pytest.mark.slow
def test_on_the_site_typed_work_survives_a_reload_a_reset_and_the_menu(opened, site):
    figure = opened(site / "sandbox.html")
    edit(figure, "dx/dt = -k*x")
    box(figure, "k").fill("0.25")
    figure.page.reload()
    assert box(figure, "k").input_value() == "0.25"
    figure.locator(".live-menu select").select_option(index=3)
    click(figure, "Reset")
    figure.page.reload()
    click(figure, "Bring back what you typed")
    assert box(figure, "k").input_value() == "0.25"


@pytest.mark.slow
def test_the_sandbox_fills_a_window_and_keeps_its_picture_in_sight_on_a_phone(opened, site):
    wide = opened(site / "sandbox.html", **HALL)
    wide.page.wait_for_function("document.querySelector('.live').offsetWidth > 1750")
    click(wide, "Present")
    assert_fit_for_a_hall(wide)
    click(wide, "Close")
    assert wide.locator("textarea").is_visible()
    figure = opened(site / "sandbox.html", viewport={"width": 390, "height": 844})
    click(figure, "More settings")
    slider = figure.locator("[type=range]").last
    slider.evaluate("e => e.scrollIntoView({block: 'end', behavior: 'instant'})")
    stage = figure.locator(".live-stage").bounding_box()
    assert stage["y"] >= 0 and stage["y"] + stage["height"] < min(500, slider.bounding_box()["y"])


@pytest.fixture
def chain(grazing, tmp_path):
    def eaten(now):
        return now["a"] * now["N"] * now["P"] / (1 + now["a"] * now["h"] * now["N"])

    web = {"N": "rabbit", "P": "fox", ("N", "P"): lambda now: (eaten(now), now["e"] * eaten(now))}
    web[None, "N"] = lambda now: now["r"] * now["N"] * (1 - now["N"] / now["K"])
    web["P", None] = lambda now: now["d"] * now["P"]
    changes = {50: {"d": 0.2}}
    live(grazing, {"N": 3, "P": 0.2}, web=web, changes=changes, plane=False).save(
        tmp_path / "a.html"
    )
    return tmp_path / "a.html"


def test_areas_follow_abundances_and_thicknesses_follow_flows(opened, chain):
    figure = opened(chain, reduced_motion="reduce")

    def drawn(share):
        N, P = figure.evaluate(
            """(e, share) => {
                e.live.stage.point(share);
                return e.live.result.course.columns.map(column => column[e.live.stage.pointed]);
            }""",
            share,
        )
        widths = figure.locator(".organism").evaluate_all("a => a.map(e => e.getCTM().a)")
        # The arrow of the predators' deaths is level, and its first corner is half a thickness up.
        corners = re.findall(r"[ML]\S+ ([\d.]+)", figure.locator(".flux").last.get_attribute("d"))
        deaths = (0.3 if share < 0.5 else 0.2) * P
        return (
            widths[0] ** 2 / N,
            widths[1] ** 2 / P,
            (float(corners[0]) - float(corners[-1])) / deaths,
        )

    assert drawn(0.06) == pytest.approx(drawn(0.9), rel=0.04)
    edit(figure, "dN/dt = r*N*(1 - N/K) - a*N*P\ndP/dt = e*a*N*P - d*P")
    assert not figure.locator(".live-web").is_visible()


@pytest.mark.parametrize(("motion", "plays"), [("no-preference", True), ("reduce", False)])
def test_the_run_plays_unless_less_motion_is_asked_for(opened, chain, motion, plays):
    figure = opened(chain, reduced_motion=motion)
    figure.locator(".live-web > svg").click()
    assert bool(figure.evaluate("e => e.live.stage.playing")) == plays


@pytest.mark.slow
@pytest.mark.parametrize("page", ["index", "sandbox"])
def test_the_books_flows_add_up_to_its_models_rates(site, page):
    text = (site / f"{page}.html").read_text(encoding="utf-8")
    specs = json.loads(re.search(r'<script type="application/json">(\[.*?)</script>', text)[1])
    webbed = [spec for spec in specs if spec["web"]]
    assert webbed
    for spec in webbed:
        m, arrows = model_of(spec["settings"]), spec["web"]["arrows"]
        for state, rate in zip(m.states, m.rates, strict=True):
            gains = sum(expression(a["gain"]) for a in arrows if a["to"] == state)
            losses = sum(expression(a["flow"]) for a in arrows if a["from"] == state)
            assert sympy.simplify(sympy.nsimplify(gains - losses - rate, rational=True)) == 0
