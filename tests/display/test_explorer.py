import io
import json
import re

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

from trophica import explore
from trophica.display import Slider
from trophica.display.frames import Film
from trophica.sources import BUILD_VARIABLE, ROOT

plt.switch_backend("agg")


def wave(k=2.0, height=1):
    fig, ax = plt.subplots(figsize=(3, 2))
    x = np.linspace(0, 3, 50)
    ax.plot(x, np.sin(k * x), label=f"k = {k}")
    ax.set(ylim=(-height, height), xlabel="x")
    ax.legend(loc="upper right")
    return fig


def test_a_live_slider_starts_at_the_default_and_redraws():
    slider, image, _ = explore(wave, k=Slider("Frequency", [1, 2, 3])).widget.children
    assert isinstance(slider, ipywidgets.SelectionSlider)
    assert (slider.description, slider.value) == ("Frequency, k", 2)
    first = image.value
    slider.value = 3
    assert image.value != first
    slider.value = 2
    assert image.value == first
    assert not plt.get_fignums()


def test_a_notebook_is_sent_the_widget_and_its_first_picture():
    explorer = explore(wave, k=[1, 2, 3])
    bundle, _ = explorer._repr_mimebundle_()
    view = bundle.pop("application/vnd.jupyter.widget-view+json")
    assert view["model_id"] == explorer.widget.model_id
    assert set(bundle) == {"image/png", "text/plain"}


def test_categories_are_buttons_in_jupyter_and_on_the_site(browser, monkeypatch, tmp_path):
    def draw(pitch="<low>", height=1):
        return wave({"<low>": 1, "high": 3}[pitch], height)

    explorer = explore(draw, pitch=["high", "<low>"], height=[1, 2])
    buttons, slider, *_ = explorer.widget.children
    assert isinstance(buttons, ipywidgets.ToggleButtons) and buttons.value == "<low>"
    assert isinstance(slider, ipywidgets.SelectionSlider)

    monkeypatch.setenv(BUILD_VARIABLE, str(tmp_path))
    script = (ROOT / "lib/trophica/display/explorer.js").read_text(encoding="utf-8")
    page = browser.new_page()
    page.set_content(f"{explorer._repr_mimebundle_()[0]['text/html']}<script>{script}</script>")
    seen = []
    for name, height in [("<low>", "0"), ("high", "0"), ("high", "1"), ("<low>", "0")]:
        page.get_by_role("button", name=name).press("Enter")
        page.get_by_role("slider").fill(height)
        assert page.get_by_role("button", pressed=True).inner_text() == name
        seen.append(page.locator("img").get_attribute("src"))
    assert len(set(seen)) == 3 and seen[0] == seen[3]


def test_a_failed_redraw_does_not_leave_the_old_picture_standing():
    slider, image, words = explore(lambda k=1: wave(1 / k), k=[0, 1]).widget.children
    slider.value = 0
    assert image.layout.display == "none"
    assert "division by zero" in words.value


def test_a_function_that_only_uses_pyplot_works():
    image = explore(lambda k=1: plt.plot([0, k]), k=(0, 2)).widget.children[1]
    assert Image.open(io.BytesIO(image.value)).format == "PNG"


@pytest.mark.parametrize(
    ("given", "values"),
    [((1, 3, 1), [1, 2, 3]), ((1.8, 2.1, 0.1), [1.8, 1.9, 2, 2.1]), ([1, 5], [1, 2, 5])],
)
def test_a_range_becomes_values_that_include_the_start(given, values):
    assert [value for _, value in explore(wave, k=given).widget.children[0].options] == values


@pytest.mark.parametrize(
    ("sliders", "named"),
    [
        ({}, "at least one slider"),
        ({"K": (1, 3)}, "Did you mean 'k'"),
        ({"k": (3, 1)}, "low to high"),
        ({"k": (5, 9)}, "starting value"),
        ({"k": (1, np.nan)}, "finite"),
        ({"k": (1, 3, 0)}, "step"),
        ({"k": [2]}, "two values"),
        ({"k": 2}, "low, high"),
    ],
)
def test_bad_sliders_are_named(sliders, named):
    with pytest.raises(ValueError, match=named):
        explore(wave, **sliders)


def test_the_build_stores_a_frame_for_each_combination_and_makes_no_widget(monkeypatch, tmp_path):
    monkeypatch.setenv(BUILD_VARIABLE, str(tmp_path))
    monkeypatch.setattr(ipywidgets, "VBox", None)
    bundle, _ = explore(wave, k=[1, 2, 3], height=[1, 2])._repr_mimebundle_()
    film = json.loads(re.search(r'json">(.*)</script>', bundle["text/html"])[1])
    assert len({tuple(frame) for frame in film["frames"]}) == 6
    with pytest.raises(ValueError, match="frames"):
        explore(wave, k=(1, 3, 0.001))._repr_mimebundle_()


def test_frames_that_share_their_axes_look_as_matplotlib_draws_them(browser):
    page = browser.new_page(viewport={"width": 600, "height": 400})

    def pixels(svg):
        page.set_content(f"<style>body{{margin:0}} svg{{width:600px;height:400px}}</style>{svg}")
        # Rounding to a tenth of a point shifts the shading of single pixels, so compare blocks.
        blocks = Image.open(io.BytesIO(page.screenshot())).convert("L").reduce(4)
        return np.asarray(blocks, dtype=int)

    film, settings = Film(), [(1, 1), (3, 1), (3, 2), (2, 1)]
    for values in settings:
        film.add(wave(*values))
    for frame, values in enumerate(settings):
        whole = io.StringIO()
        wave(*values).savefig(whole, format="svg")
        gaps = [np.abs(pixels(film.svg(i)) - pixels(whole.getvalue())).max() for i in range(4)]
        assert [i for i, gap in enumerate(gaps) if gap < 40] == [frame]
    plt.close("all")
