"""Nothing acts on a live figure that its reader cannot see, take back, or hand to another."""

import nbformat
import pytest
from live_checks import assert_same_course, box, click, download, downloaded, edit, settings_of

from trophica import live, model, simulate
from trophica.browser.sandbox import Sandbox
from trophica.browser.script import page_script
from trophica.sources import BUILD_VARIABLE, ROOT

START = {"N": 1, "P": 1}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


@pytest.fixture
def pressed(grazing, tmp_path):
    """A figure with every condition that an author can set."""
    conditions = {"changes": {10: {"d": 0.4}}, "settle": 7, "extinct_below": 0.01, "relative": True}
    live(grazing, START, **conditions, labels={"N": "prey"}, K=(1, 9)).save(tmp_path / "a.html")
    return tmp_path / "a.html"


def press(figure, name, time):
    if not figure.get_by_label("What to change").count():
        click(figure, "Press or pulse")
    else:
        click(figure, "Add another")
    figure.get_by_label("What to change").last.select_option(name)
    figure.get_by_label("Time of the change").last.fill(str(time))


def fragment(figure):
    click(figure, "Copy link")
    address = figure.get_by_label("Link to this figure").input_value()
    return address[address.index("#") :]


def picture(figure):
    """The axes' ends and the sliders'. The ticks between depend on the screen."""
    return figure.evaluate("e => [e.live.stage.extents(), e.live.sliders]")


def test_another_model_is_solved_under_none_of_the_first_ones_conditions(opened, pressed):
    figure = opened(pressed)
    edit(figure, "dN/dt = -d*N\nN(0) = 2")
    expected = simulate(model(lambda N, *, d=0.3: -d * N), {"N": 2})
    assert_same_course(downloaded(figure), expected)
    assert not {"prey", "(start"} & set(figure.inner_text().split())
    assert download(figure, "CSV").suggested_filename == "my_model.csv"


def test_each_condition_is_listed_and_can_be_removed(opened, pressed, grazing):
    figure = opened(pressed)
    conditions = figure.locator(".live-conditions button")
    assert not conditions.count()
    edit(figure, settings_of(figure)["equations"] + " + 0")
    listed = figure.locator(".live-conditions").inner_text()
    assert all(words in listed for words in ("From t = 10, d = 0.4", "Settles for 7", "below 0.01"))
    for _ in range(5):
        conditions.first.click()
    assert not conditions.count() and "prey" not in figure.inner_text()
    assert_same_course(downloaded(figure), simulate(grazing, START))


@pytest.mark.parametrize(
    ("right", "slip", "reply"),
    [
        ("N/K", "N/k", "k is new, and starts at 1. Did you mean K for “k”?"),
        ("r*N*", "rN*", "Did you mean r*N for “rN”?"),
        ("r*N*", "r*n*", "Did you mean N for “n”?"),
        ("- a*N*P", "- aNP", "Did you mean a*N*P for “aNP”?"),
        ("dN/dt", "dn/dt", "Did you mean dN/dt for “dn/dt”? N has no rate"),
    ],
)
def test_a_slip_is_named_and_mending_it_brings_back_the_figure(opened, pressed, right, slip, reply):
    figure = opened(pressed)
    box(figure, "K").fill("2.5")
    press(figure, "K", 30)
    before = settings_of(figure)
    edit(figure, before["equations"].replace(right, slip))
    assert reply in figure.locator(".live-reply").inner_text()
    edit(figure, before["equations"])
    assert settings_of(figure) == before and "prey" in figure.inner_text()


def test_it_is_plain_which_equations_are_solved(opened):
    figure = opened()
    click(figure, "Edit equations")
    figure.locator("textarea").fill("dN/dt = N +")
    assert "Not applied yet" in figure.inner_text() and figure.locator(".series").count()
    click(figure, "Apply")
    box(figure, "K").fill("4")
    for shown in (figure, opened(fragment=fragment(figure))):
        assert "Line 1" in shown.get_by_role("alert").inner_text()
        assert shown.locator("textarea").input_value() == "dN/dt = N +"
        assert not shown.locator("path").count()
    click(figure, "Discard the edit")
    assert figure.locator(".series").count() and box(figure, "K").input_value() == "4"


def test_a_value_changed_while_the_text_is_edited_is_kept(opened):
    figure = opened()
    edit(figure, "dN/dt = K - N\nK = 2")
    figure.locator("textarea").fill("dN/dt = K - 2*N\nK = 2")
    box(figure, "K").fill("5")
    click(figure, "Apply")
    assert downloaded(figure).N.iloc[-1] == pytest.approx(2.5)


def test_presses_and_pulses_add_up_and_may_overlap(opened, grazing):
    figure = opened()
    for name, time, until in [("K", 20, 50), ("N", 60, None), ("K", 30, 70)]:
        press(figure, name, time)
        if until:
            figure.get_by_label("End of the press").last.fill(str(until))
    changes = {time: {"K": K} for time, K in [(20, 1.5), (30, 0.75), (50, 1.5), (70, 3)]}
    changes[60] = {"N": lambda now: now["N"] / 2}
    assert_same_course(downloaded(figure), simulate(grazing, START, changes=changes))


@pytest.mark.parametrize(("typed", "value"), [("0,5", 0.5), ("2,25", 2.25)])
def test_a_decimal_comma_is_a_point(opened, typed, value):
    figure = opened()
    box(figure, "K").fill("")
    box(figure, "K").press_sequentially(typed)
    assert settings_of(figure)["parameters"]["K"] == value


def test_undo_takes_back_each_step_and_a_drag_is_one(opened):
    figure, states = opened(), []
    mouse, track = figure.page.mouse, figure.locator("[type=range][name=K]").bounding_box()

    def drag():
        mouse.move(track["x"] + 20, track["y"] + 14)
        mouse.down()
        mouse.move(track["x"] + 200, track["y"] + 14, steps=5)
        mouse.up()

    steps = [drag, lambda: box(figure, "d").fill("0.2"), lambda: box(figure, "d").fill("0.4")]
    steps += [lambda: click(figure, "Keep this run"), lambda: edit(figure, "dx/dt = -x")]
    for step in [*steps, lambda: click(figure, "Reset")]:
        states.append((settings_of(figure), picture(figure)))
        step()
    for state in reversed(states):
        click(figure, "Undo")
        assert (settings_of(figure), picture(figure)) == state
    assert figure.get_by_role("button", name="Undo").is_disabled()
    assert figure.evaluate("e => e.live.state") is None


def test_typed_work_survives_a_reload_and_a_reset(opened):
    figure = opened()
    edit(figure, "dx/dt = -k*x")
    fragment(figure)
    box(figure, "k").fill("0.25")
    figure.locator("textarea").fill("dx/dt = -k*x + unfinished*")
    before = settings_of(figure)
    figure.page.reload()
    assert settings_of(figure) == before
    click(figure, "Reset")
    figure.page.reload()
    assert figure.evaluate("e => e.live.state") is None
    click(figure, "Bring back what you typed")
    assert settings_of(figure) == before
    assert figure.locator("textarea").input_value().endswith("unfinished*")


def test_typed_work_survives_the_menu(opened, grazing, tmp_path, monkeypatch):
    monkeypatch.setenv(BUILD_VARIABLE, str(tmp_path))
    menu = {
        title: lambda K=K: live(grazing.replace(K=K), START) for title, K in [("a", 2), ("b", 4)]
    }
    page = Sandbox({"All": menu})._repr_mimebundle_()[0]["text/html"]
    page = f'<meta charset="utf-8">{page}<script>{page_script()}</script>'
    (tmp_path / "a.html").write_text(page, encoding="utf-8")
    figure = opened(tmp_path / "a.html")
    edit(figure, "dx/dt = -x")
    for way_back in ("Undo", "Bring back what you typed"):
        figure.get_by_label("Model", exact=True).select_option("b")
        assert box(figure, "K").input_value() == "4"
        click(figure, way_back)
        assert figure.locator("textarea").input_value() == "dx/dt = -x"
        assert figure.get_by_label("Model", exact=True).input_value() == "a"


def test_with_storage_blocked_it_works_and_says_so(opened):
    figure = opened()
    figure.page.evaluate("() => { Storage.prototype.setItem = () => { throw Error('full') } }")
    box(figure, "K").fill("2")
    figure.get_by_text("cannot remember").wait_for()
    assert figure.locator(".series").count() == 2


def test_a_page_can_store_and_restore_the_state(opened):
    figure, other = opened(), opened()
    for each in (figure, other):
        each.evaluate("e => { window.n = 0; addEventListener('live-change', () => n++) }")
    box(figure, "K").fill("5")
    other.evaluate("(e, state) => e.live.restore(state)", figure.evaluate("e => e.live.state"))
    assert [each.page.evaluate("n") for each in (figure, other)] == [1, 0]
    damaged = (
        "e => { try { e.live.restore('live-2-AAAA') } catch (error) { return error.message } }"
    )
    assert "damaged" in other.evaluate(damaged) and box(other, "K").input_value() == "5"
    # The first has the focus in a box that was typed in.
    for each in (figure, other):
        each.evaluate("e => e.live.restore(null)")
        assert box(each, "K").input_value() == "3"


def test_a_link_shows_on_a_phone_what_its_sender_saw(opened):
    figure = opened()
    edit(figure, "dN/dt = N*(1 - N/K) - N*P\ndP/dt = P*(N - d)\nK = 4")
    for K in ("30", "2"):
        box(figure, "K").fill(K)
    click(figure, "Keep this run")
    click(figure, "Axes")
    figure.get_by_label("Abundance: to").fill("7")
    assert "7" in figure.locator(".live-course .tick").all_text_contents()
    again = opened(fragment=fragment(figure), **PHONE)
    assert picture(again) == picture(figure) and settings_of(again) == settings_of(figure)
    place = again.locator(".live-stage").bounding_box()
    assert place["y"] >= 0 and place["y"] + place["height"] <= 844


def test_a_link_of_version_2_opens_whole(opened, grazing):
    figure = opened(fragment=(ROOT / "tests/data/live_link_2.txt").read_text().strip())
    changes = {20: {"d": 0.15}, 60: {"N": lambda now: now["N"] / 2}}
    assert_same_course(downloaded(figure), simulate(grazing.replace(K=2), START, changes=changes))
    assert figure.locator(".live-course .ghost").count() == 2
    assert "Kept run: K = 3" in figure.inner_text()
    assert figure.get_by_label("Abundance: to").input_value() == "7"
    assert figure.get_by_label("Parameter to sweep").input_value() == "K"
    assert figure.locator("textarea").input_value() == "dN/dt = unfinished"


@pytest.mark.parametrize("grip", ["[type=range][name=K]", ".live-plane > svg"])
def test_a_finger_scrolls_from_a_control_and_drags_it_sideways(opened, grip):
    figure = opened(**PHONE | {"viewport": {"width": 390, "height": 550}})
    screen = figure.page.context.new_cdp_session(figure.page)
    # As on iOS 16.
    figure.page.evaluate("delete MouseEvent.prototype.movementX")

    def swipe(across, up):
        figure.locator(grip).evaluate("e => e.scrollIntoView({block: 'center'})")
        place, before = figure.locator(grip).bounding_box(), figure.page.evaluate("scrollY")
        x, y = place["x"] + 0.7 * place["width"], place["y"] + place["height"] / 2
        for k, kind in enumerate(["touchStart", *["touchMove"] * 6, "touchEnd"]):
            points = [] if kind == "touchEnd" else [{"x": x + k * across, "y": y - k * up}]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        return before

    swipe(-10, 0)
    figure.page.wait_for_function("document.querySelector('.live').live.state")
    dragged = settings_of(figure)
    figure.page.wait_for_function("before => scrollY != before", arg=swipe(1, -12))
    assert settings_of(figure) == dragged


@pytest.mark.slow
def test_a_busy_cell_and_the_reader_each_keep_their_change(open_in_lab, tmp_path):
    first = """from trophica import live, model
figure = live(model(lambda N, *, K=3.0, d=0.3: K - d * N), {"N": 1}, K=(1, 9), d=(0, 1))
figure"""
    busy = """import pathlib, time
while not pathlib.Path("moved").exists():
    time.sleep(0.05)
figure.values = {"K": 8}"""
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(code) for code in (first, busy, "print(figure.values)")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "one.ipynb")
    page = open_in_lab(tmp_path, "one.ipynb")
    run = "jupyterapp.commands.execute('notebook:run-cell-and-select-next').then(() => null)"
    page.evaluate(run)
    figure = page.locator(".live")
    figure.wait_for()
    page.evaluate(f"() => {{ {run} }}")
    box(figure, "d").fill("0.5")
    (tmp_path / "moved").touch()
    page.wait_for_function("document.querySelector('.live [type=number]').value == '8'")
    assert box(figure, "d").input_value() == "0.5"
    page.get_by_text("print(figure.values)").click()
    page.evaluate(run)
    page.get_by_text("{'K': 8.0, 'd': 0.5}").wait_for()
