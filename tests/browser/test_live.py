"""`live` from Python: its arguments, its widget, and the file that it saves."""

import gzip
import re
import sys
from unittest.mock import Mock

import ipywidgets
import numpy as np
import pytest
import sympy

from trophica import Model, diagram, live, model, simulate
from trophica.book.page_models import page_model
from trophica.browser.sandbox import Sandbox
from trophica.browser.script import page_script, widget_module
from trophica.browser.spec import LIMITS
from trophica.display import Slider
from trophica.sources import BUILD_VARIABLE

START = {"N": 1, "P": 1}


def test_the_equations_read_as_they_were_written(grazing):
    assert live(grazing, START).settings["equations"].splitlines() == [
        "dN/dt = r*N*(1 - N/K) - a*N*P/(1 + a*h*N)",
        "dP/dt = a*e*N*P/(1 + a*h*N) - d*P",
    ]


def test_it_is_a_widget_whose_values_can_be_read_set_and_observed(grazing):
    figure = live(grazing, START, 20, K=Slider("Capacity", [1, 2, 9]), N=(0, 3))
    assert isinstance(figure, ipywidgets.DOMWidget) and figure.values == {"K": 3, "N": 1}
    seen = []
    figure.observe(lambda change: seen.append(change.new), "values")
    figure.values = {"N": 2}
    assert seen == [{"K": 3, "N": 2}]
    assert figure.simulate().equals(simulate(grazing, {"N": 2, "P": 1}, 20))
    with pytest.raises(ValueError, match="Did you mean 'K'"):
        figure.values = {"k": 2}


def test_a_slider_moves_the_change_that_sets_its_name(grazing):
    figure = live(grazing, START, changes={60: {"d": 0.3}, 40: {"d": 0.5}}, d=(0.1, 0.9))
    figure.values = {"d": 0.7}
    expected = simulate(grazing, START, changes={40: {"d": 0.7}, 60: {"d": 0.3}})
    assert figure.simulate().equals(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": (1, 5)}, "Did you mean 'K'"),
        ({"K": (5, 1)}, "low to high"),
        ({"K": (4, 9)}, "starting value"),
        ({"K": 4}, r"\(low, high\)"),
        ({"K": (0, 9), "log": ["K"]}, "above zero"),
        ({"t_end": np.nan}, "t_end"),
        ({"start": {"N": 1}}, "No value for P"),
        ({"plane": ("N", "N")}, "two different"),
        ({"show": ["Q"]}, "Unknown state"),
        ({"show": [], "plane": False}, "needs a `plane`"),
        ({"labels": {"n": "prey"}}, "Did you mean 'N'"),
        ({"colours": {"N": "red;x"}}, "red;x"),
        ({"K": (1, 5), "diagram": "d"}, "slider for the diagram"),
        ({"changes": {-1: {"d": 1}}}, "time of a change"),
        ({"changes": {1: {"N": lambda now: max(now["N"], 1)}}}, "sympy.Max"),
        ({"derived": {"N": lambda now: 1}}, "not in use"),
        ({"web": ["N", "P"]}, "Give web as flows"),
        ({"web": {("N", "Q"): lambda now: 1}}, "Unknown state in web"),
        ({"web": {"N": "rabit", ("N", "P"): lambda now: 1}}, "Did you mean 'rabbit'"),
        ({"web": {("N", "P"): lambda now: now["N"]}}, "flows of N do not add up"),
        ({"presets": {"Rich": {"k": 2}}}, "Did you mean 'K'"),
    ],
)
def test_bad_arguments_are_named(grazing, arguments, message):
    with pytest.raises(ValueError, match=message):
        live(grazing, **{"start": START} | arguments)


def test_a_parameter_called_web_keeps_its_slider():
    figure = live(model(lambda x, *, web=2.0: web - x), {"x": 1}, web=(1, 3))
    assert figure.values == {"web": 2} and figure.spec["web"] is None


def test_the_readers_edit_and_pythons_both_hold(grazing):
    figure = live(grazing, START, changes={5: {"d": 0.4}}, K=(1, 9), d=(0.1, 0.9))
    figure.values = {"K": 8}
    edits = [[["changes", "0", "to"], 0.5], [["changes", "7", "to"], 1], [["tEnd"], 20]]
    figure._handle_custom_msg({"view": "a", "number": 3, "edits": edits}, [])
    assert figure.values == {"K": 8, "d": 0.5} and figure.settings["tEnd"] == 20


def test_a_model_too_large_for_the_browser_is_refused_in_python():
    assert all(f"{what}: {most}" in widget_module() for what, most in LIMITS.items())
    rates = {f"x{i}": -sympy.Symbol(f"x{i}") for i in range(LIMITS["states"] + 1)}
    with pytest.raises(ValueError, match="have 31 states, and a live figure takes at most 30"):
        live(Model.from_rates(rates, {}), dict.fromkeys(rates, 1))


def test_a_function_that_the_browser_lacks_is_named():
    with pytest.raises(ValueError, match="cannot compute besselj"):
        live(model(lambda x: sympy.besselj(0, x)), {"x": 1})
    with pytest.raises(ValueError, match="'x y'"):
        live(Model.from_rates({"x y": 1}, {}), {"x y": 1})


def test_the_diagram_changes_from_stable_to_unstable_at_the_hopf_point(grazing):
    made = diagram(grazing, "K", (2, 6), cycles=False)
    lines = live(grazing, START, K=(2, 6), diagram=(made, "N")).spec["diagram"]["lines"]
    coexisting = [line for line in lines if np.allclose(line["y"], 6 / 7, rtol=1e-4)]
    spans = {line["kind"]: sorted([line["x"][0], line["x"][-1]]) for line in coexisting}
    hopf = pytest.approx(2 + 12 / 7, rel=1e-4)
    assert spans == {"stable": [2, hopf], "unstable": [hopf, 6]}


def test_a_notebook_stores_only_a_picture_and_fixed_text(grazing):
    bundle, _ = live(grazing, START, K=(1, 5))._repr_mimebundle_()
    del bundle["application/vnd.jupyter.widget-view+json"]
    assert set(bundle) == {"image/png", "text/plain"} and bundle["text/plain"] == "Live(grazing: K)"


def test_colab_is_told_which_manager_shows_the_widget(grazing, monkeypatch):
    colab = Mock(_widgets=Mock(_installed_url="manager.js"))
    figure, menu = live(grazing, START), Sandbox({"A": {"a": lambda: live(grazing, START)}})
    monkeypatch.setitem(sys.modules, "google.colab.output", colab)
    for shown in (figure, menu):
        view = shown._repr_mimebundle_()[1]["application/vnd.jupyter.widget-view+json"]
        assert view == {"colab": {"custom_widget_manager": {"url": "manager.js"}}}


def test_the_build_makes_no_widget_and_leaves_the_script_to_the_site(
    grazing, monkeypatch, tmp_path
):
    monkeypatch.setenv(BUILD_VARIABLE, str(tmp_path))
    figure = live(grazing, START, caption="At $K = 3$.")
    page = figure._repr_mimebundle_()[0]["text/html"]
    assert not isinstance(figure, ipywidgets.Widget)
    assert re.findall("<script[^>]*>", page) == ['<script type="application/json">']
    assert page.startswith('<figure class="live">') and "<figcaption>" in page


def test_saving_replaces_only_its_own_untouched_file(grazing, tmp_path):
    path = tmp_path / "figure.html"
    live(grazing, START).save(path)
    live(grazing, START, alt="The second").save(str(path))
    edited = path.read_text(encoding="utf-8").replace("The second", "Mine")
    path.write_text(edited, encoding="utf-8")
    with pytest.raises(ValueError, match="your own work"):
        live(grazing, START).save(path)
    assert "Mine" in path.read_text(encoding="utf-8")


def test_the_script_is_small_and_runs_no_text_as_code():
    assert len(gzip.compress(page_script().encode())) <= 60_000, (
        "Run python -m trophica.browser.script"
    )
    assert not re.search(r"\beval\(|\bFunction\(|innerHTML|\bimport ?[({]|fetch\(", page_script())


def test_a_pages_model_can_be_used_on_another(grazing):
    assert page_model("continuation", "grazing").rates == grazing.rates
    with pytest.raises(ValueError, match="Did you mean 'grazing'"):
        page_model("continuation", "grazng")
