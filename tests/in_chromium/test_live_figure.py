"""A saved live figure, used in Chromium as a reader would use it."""

import base64
import json
import re

import nbformat
import numpy as np
import pytest
from live_checks import (
    MARKUP,
    assert_agrees_with_python,
    assert_same_course,
    box,
    click,
    downloaded,
    edit,
)

from trophica import live, model, simulate
from trophica.browser.still import still
from trophica.sources import ROOT

START = {"N": 1, "P": 1}


def link(settings, version=1):
    data = json.dumps({"model": "grazing", "place": 0, "settings": settings}).encode()
    return f"#live-{version}-{base64.urlsafe_b64encode(data).decode().rstrip('=')}"


@pytest.mark.slow
def test_it_agrees_with_python_at_random_settings(opened):
    assert_agrees_with_python(opened(), seed=1, draws=5)


def test_slider_box_preset_and_reset_show_one_value(opened, grazing):
    figure = opened()
    figure.locator("input[type=range][name=K]").fill("5.4321")
    assert box(figure, "K").input_value() == "5.4321"
    assert_same_course(downloaded(figure), simulate(grazing.replace(K=5.4321), START))
    box(figure, "d").fill("0.1")
    assert float(figure.locator("input[type=range][name=d]").input_value()) == pytest.approx(-1)
    click(figure, "Rich")
    assert figure.evaluate("e => e.live.values") == {"K": 7, "d": 0.1}
    box(figure, "K").fill("")
    box(figure, "K").blur()
    assert box(figure, "K").input_value() == "7"
    click(figure, "Reset")
    assert figure.evaluate("e => e.live.values") == {"K": 3, "d": 0.3}


def test_the_keyboard_moves_sliders_and_the_start_while_the_axes_hold_still(opened):
    figure = opened()
    ticks, lines = figure.locator(".live-course .tick"), figure.locator(".series").first
    before = ticks.all_text_contents(), lines.get_attribute("d")
    figure.locator("input[type=range][name=K]").press("End")
    assert ticks.all_text_contents() == before[0] and lines.get_attribute("d") != before[1]
    figure.locator("input[type=range][name=d]").press("ArrowRight")
    assert 0.3 < float(box(figure, "d").input_value()) < 0.32
    figure.locator(".live-start").press("ArrowRight")
    assert figure.evaluate("e => e.live.settings.start") == {"N": 1.2, "P": 1}


def test_the_start_and_the_diagrams_cursor_are_dragged(opened):
    figure = opened()
    mouse = figure.page.mouse
    for panel, grip in [("plane", ".live-start"), ("diagram", ".live-diagram > svg")]:
        axes = figure.locator(f".live-{panel} .axis").evaluate("e => e.getBBox().width")
        place = figure.locator(grip).bounding_box()
        x, y = place["x"] + place["width"] / 2, place["y"] + place["height"] / 2
        mouse.move(x, y)
        mouse.down()
        before = figure.evaluate("e => [e.live.settings.start.N, e.live.values.K]")
        mouse.move(x + axes / 4, y, steps=3)
        mouse.up()
        moved = np.subtract(
            figure.evaluate("e => [e.live.settings.start.N, e.live.values.K]"), before
        )
        np.testing.assert_allclose(moved, [2, 0] if panel == "plane" else [0, 7.5 / 4], atol=0.05)
    assert figure.locator(".live-plane circle.unstable").count() == 3


def test_a_finger_drags_the_start_on_a_phone_where_all_is_legible(opened):
    figure = opened(viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    page, grip = figure.page, figure.locator(".live-start").bounding_box()
    screen = page.context.new_cdp_session(page)
    for kind, up in [("touchStart", 0), ("touchMove", 25), ("touchMove", 50), ("touchEnd", None)]:
        points = [] if up is None else [{"x": grip["x"] + 20, "y": grip["y"] + 20 - up}]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    page.wait_for_function("document.querySelector('.live').live.settings.start.P > 2")
    for name in ("Press or pulse", "Edit equations", "More settings", "Axes", "Equilibria"):
        click(figure, name)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    boxes = figure.locator("text").evaluate_all("all => all.map(e => e.getBoundingClientRect())")
    assert all(b["height"] >= 12 and b["left"] >= 0 and b["right"] <= 390 for b in boxes)


def test_the_diagram_says_when_it_no_longer_applies(opened):
    figure = opened()
    box(figure, "K").fill("6")
    assert figure.locator(".branch").count() and "no longer" not in figure.inner_text()
    box(figure, "d").fill("0.4")
    assert not figure.locator(".branch").count()
    assert "no longer applies, because d has changed" in figure.inner_text()


def test_a_press_is_read_off_and_can_end(opened, grazing):
    figure = opened()
    box(figure, "K").fill("2")
    click(figure, "Press or pulse")
    figure.get_by_label("What to change").select_option("d")
    figure.get_by_label("Amount").fill("1.2")
    # The prey rests at d/(e − dh): 6/7 before, and 9/8 after.
    assert re.search(r"prey \+31\.[23]%", figure.inner_text())
    figure.get_by_label("End of the press").fill("55")
    changes = {40: {"d": 0.36}, 55: {"d": 0.3}}
    assert_same_course(downloaded(figure), simulate(grazing.replace(K=2), START, changes=changes))


def test_a_new_name_becomes_a_parameter(opened):
    figure = opened()
    edit(figure, "dN/dt = -loss*N\ndZ/dt = K\nZ(0) = 4")
    box(figure, "loss").fill("0.02")
    assert not box(figure, "d").count()
    assert downloaded(figure).iloc[-1].to_dict() == pytest.approx({"N": np.exp(-2), "Z": 304})


def test_another_model_inherits_no_words_sliders_or_axes(opened):
    figure = opened()
    edit(figure, "dN/dt = r*N*(1 - N/K) - h*N\nK = 500\nh = 0.2\nN(0) = 5")
    sliders = figure.locator(".live-controls input[type=range]")
    ranges = sliders.evaluate_all("all => all.map(e => [e.name, +e.max])")
    assert ranges == [["r", 3], ["K", 1500], ["h", 0.6]]
    assert not {"prey", "Rich"} & set(figure.inner_text().split())
    assert "400" in figure.locator(".tick").all_text_contents()
    click(figure, "Reset")
    assert {"prey", "Rich"} <= set(figure.inner_text().split())


def test_written_values_and_sliders_keep_in_step(opened):
    figure = opened()
    text = figure.evaluate("e => e.live.settings.equations") + "\nK = 20  # rich\nr = 2\nN(0) = 3"
    edit(figure, text)
    assert figure.locator("input[type=range][name=K]").input_value() == "20"
    box(figure, "r").fill("0.5")
    assert figure.locator("textarea").input_value() == text.replace("r = 2", "r = 0.5")
    edit(figure, text)
    assert box(figure, "r").input_value() == "2"
    figure.locator("textarea").fill("dN/dt = unfinished")
    box(figure, "r").fill("1")
    assert figure.locator("textarea").input_value() == "dN/dt = unfinished"


@pytest.mark.parametrize(
    ("text", "reply"),
    [
        ("dN/dt = -N\nN0 = 50", "“N0” is not used. Did you mean N(0)?"),
        ("dN/dt = N*(1 - N/K)\nk = 50", "“k” is not used. Did you mean K?"),
        ("dN/dt = e^(-N) - N", "write exp(…)"),
        ("dN/dt = N(1 - N)", "N is not a function"),
    ],
)
def test_a_slip_is_answered_beside_the_box(opened, text, reply):
    figure = opened()
    edit(figure, text)
    assert reply in figure.locator("textarea + .live-reply").inner_text()
    edit(figure, "dN/dt = -N")
    assert not figure.locator(".live-reply").is_visible()


@pytest.mark.parametrize("text", ["dN/dt = N^2", "dN/dt = N +", f"dN/dt = {MARKUP}"])
def test_a_fault_replaces_the_picture_until_it_is_mended(opened, text):
    figure = opened()
    edit(figure, text)
    assert figure.get_by_role("alert").is_visible() and not figure.locator("path").count()
    assert figure.get_by_role("button", name="Download CSV").is_disabled()
    click(figure, "Reset")
    assert not figure.get_by_role("alert").is_visible() and figure.locator(".series").count() == 2
    assert figure.locator("textarea").input_value().startswith("dN/dt = r*N")
    assert MARKUP in figure.inner_text() and figure.page.evaluate("window.ran") is None


def test_a_link_keeps_everything(opened):
    figure = opened()
    edit(figure, "dN/dt = N*(1 - N/K) - γ*N*P  # é\ndP/dt = P*(N - d)")
    box(figure, "γ").fill("0.7")
    figure.locator(".live-start").press("ArrowUp")
    click(figure, "Press or pulse")
    figure.get_by_label("What to change").select_option("P")
    click(figure, "Copy link")
    address = figure.get_by_label("Link to this figure").input_value()
    again = opened(fragment=address[address.index("#") :])
    assert again.evaluate("e => e.live.settings") == figure.evaluate("e => e.live.settings")
    assert downloaded(again).equals(downloaded(figure))
    click(again, "Reset")
    click(again, "As in the link")
    assert again.evaluate("e => e.live.settings") == figure.evaluate("e => e.live.settings")


def test_a_link_of_version_1_opens_whole(opened):
    figure = opened(fragment=(ROOT / "tests/data/live_link_1.txt").read_text().strip())

    @model
    def stored(N, P, *, K=5, d=0.25, c=0.4):
        return N * (1 - N / K) - N * P / (1 + c * P), P * (N / (1 + c * P) / 2 - d)

    start = simulate(stored, {"N": 2, "P": 0.5}, 3).iloc[-1]
    changes = {10: {"K": 4}, 20: {"N": lambda now: now["N"] / 2}, 30: {"d": 0.5}, 40: {"d": 0.25}}
    assert_same_course(downloaded(figure), simulate(stored, start, 60, 1e-6, changes=changes))
    assert box(figure, "c").input_value() == "0.4"
    assert (
        figure.locator(".live-plane .live-start")
        .get_attribute("aria-label")
        .startswith("Start at P")
    )


def test_a_bad_link_is_refused_in_words(opened):
    figure = opened()
    good = figure.evaluate("e => e.live.settings")
    faults = [{"tEnd": -1}, {"start": {"N": 1}}, {"parameters": []}, {"equations": MARKUP}]
    faults += [{"plane": ["N", MARKUP]}, {"changes": [None]}, {"experiment": 3}, {"settle": "1"}]
    faults += [{"axes": {"course": [1, 1]}}, {"kept": [{"tEnd": 0}]}, {"sweep": {"state": "N"}}]
    links = [link(good | fault) for fault in faults] + [link(None), link(good, 3), link(good)[:-30]]
    for fragment in links:
        click(figure, "Reset")
        figure.page.evaluate("fragment => { location.hash = fragment }", fragment)
        assert "This link cannot be opened" in figure.get_by_role("alert").inner_text()
        assert not figure.locator("path").count()


def test_it_follows_the_dark_theme(opened):
    def shade(scheme, selector, what):
        """From 0 for black to 255 for white."""
        code = """(element, what) => {
            const canvas = new OffscreenCanvas(1, 1).getContext("2d");
            canvas.fillStyle = getComputedStyle(element)[what];
            canvas.fillRect(0, 0, 1, 1);
            return [...canvas.getImageData(0, 0, 1, 1).data.slice(0, 3)];
        }"""
        return np.mean(figures[scheme].locator(selector).first.evaluate(code, what))

    figures = {scheme: opened(color_scheme=scheme) for scheme in ("light", "dark")}
    for selector in (".tick", ".name", ".orbit"):
        assert shade("light", selector, "color") < 100 < shade("dark", selector, "color")
    assert shade("dark", ".live-app", "backgroundColor") < 50


def test_a_still_picture_shows_without_javascript_and_in_print(opened):
    assert opened(java_script_enabled=False).locator("img").bounding_box()["height"] > 200
    figure = opened()
    assert not figure.locator("img").is_visible()
    figure.page.emulate_media(media="print")
    assert figure.locator("img").is_visible() and not figure.locator(".live-app").is_visible()


def test_derived_lines_relative_to_a_settled_start(opened, grazing, tmp_path):
    derived = {"both": lambda now: now["N"] + now["P"]}
    options = {"derived": derived, "show": ["both"], "relative": True, "plane": False}
    m = grazing.replace(K=2)
    live(m, START, 300, settle=500, changes={5: {"K": 3}}, **options).save(tmp_path / "a.html")
    # At rest N = 6/7, and P = (1 − N/K)(1 + N/2).
    total = {K: 6 / 7 + (1 - 6 / 7 / K) * 10 / 7 for K in (2, 3)}
    said = opened(tmp_path / "a.html").locator(".live-course > svg").get_attribute("aria-label")
    assert said.endswith(f"both {total[3] / total[2]:.3g}.")


def test_a_model_that_blows_up_from_the_start_says_so(opened, tmp_path):
    live(model(lambda x: x**2), {"x": 1}, 2).save(tmp_path / "a.html")
    assert "x grows without bound" in opened(tmp_path / "a.html").get_by_role("alert").inner_text()


@pytest.mark.slow
def test_jupyter_and_python_keep_in_step(open_in_lab, tmp_path):
    first = """from trophica import live, model
figure = live(model(lambda N, *, K=3.0: N * (1 - N / K)), {"N": 1}, K=(1, 9))
figure"""
    second = "print('K is', figure.values['K']); figure.values = {'K': 8}"
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(code) for code in (first, second)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "one.ipynb")
    page = open_in_lab(tmp_path, "one.ipynb")
    run = "jupyterapp.commands.execute('notebook:run-cell-and-select-next').then(() => null)"
    page.evaluate(run)
    figure = page.locator(".live")
    box(figure, "K").fill("5")
    assert downloaded(figure).N.iloc[-1] == pytest.approx(5)
    page.get_by_text("figure.values['K']").click()
    page.evaluate(run)
    page.get_by_text("K is 5").wait_for()
    page.wait_for_function("document.querySelector('.live [type=number]').value == '8'")
    assert downloaded(figure).N.iloc[-1] == pytest.approx(8)


def test_the_still_picture_draws_isoclines_but_not_poles():
    @model
    def pole(x, y, *, c=1.03):
        return 1 / (x - c) + 0 * y, 1 - y

    spec = live(pole, {"x": 2, "y": 2}, 1, limits={"x": (0.1, 3), "y": (0.1, 3)}, log=True).spec
    plane = still(spec, simulate(pole, {"x": 2, "y": 2}, 1), pole).axes[1]
    named = {line.get_label(): line for line in plane.lines if line.get_label()[0] != "_"}
    assert list(named) == ["y steady"]
    assert named["y steady"].get_ydata() == pytest.approx(1, rel=1e-3)
