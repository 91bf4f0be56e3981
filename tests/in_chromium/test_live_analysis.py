"""What a live figure says of the whole system, against closed forms and Python's solvers."""

import json
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from live_checks import box, click, edit, model_of, settings_of
from scipy.integrate import solve_ivp

from trophica import attractors, diagram, live, model
from trophica.book.page_models import page_model
from trophica.browser.script import bundle
from trophica.sources import ROOT

BUDWORM = "dN/dt = r*N*(1 - N/10) - N^2/(1 + N^2)"
COMPETITION = """dx/dt = x*(1 - (x + 1.5*y)/100)
dy/dt = 0.8*y*(1 - (y + 1.4*x)/80)
x(0) = 20
y(0) = 10"""


def equilibria_table(figure):
    if not figure.locator(".live-equilibria").count():
        click(figure, "Equilibria")
    rows = figure.locator(".live-equilibria tbody tr").all_inner_texts()
    return [row.replace("−", "-").strip().split("\t") for row in rows]


def boxes(figure, selector):
    return figure.locator(selector).evaluate_all("all => all.map(e => e.getBoundingClientRect())")


def sweep(figure, state, parameter, low, high):
    """Its events, and a row for each equilibrium and each fate that it found."""
    click(figure, "Sweep")
    figure.get_by_label("State to draw").select_option(state)
    figure.get_by_label("Parameter to sweep").select_option(parameter)
    for end, value in (("from", low), ("to", high)):
        figure.get_by_label(f"Range of the sweep: {end}").fill(str(value))
    figure.get_by_text("Found:").wait_for(timeout=120_000)
    assert "simulation and search" in figure.inner_text()
    events, rows = json.loads(
        figure.evaluate("""e => {
            const {events, columns, i} = e.live.stage.diagram.sweep;
            return JSON.stringify([events, columns.flatMap(({value, rests, fates}) => [
                ...rests.map(({kind, x}) => [value, kind, x[i], x[i]]),
                ...fates.map(({kind, values: v}) => [value, kind, Math.min(...v), Math.max(...v)]),
            ])]);
        }""")
    )
    events = [(event["kind"].lower(), event["x"]) for event in events]
    return events, pd.DataFrame(rows, columns=["value", "kind", "low", "high"])


def assert_same_events(events, expected):
    table = expected.events.sort_values(expected.parameter)
    pairs = zip(table.kind, table[expected.parameter], strict=True)
    assert events == [(kind, pytest.approx(value, rel=1e-4)) for kind, value in pairs]


def test_the_budworm_has_a_phase_line(opened):
    figure = opened()
    edit(figure, BUDWORM.replace("r*", "0.5*"))
    low, high = 4 - np.sqrt(11), 4 + np.sqrt(11)
    assert [(float(N), kind) for N, kind, _ in equilibria_table(figure)] == [
        (pytest.approx(N, abs=1e-3), kind)
        for N, kind in [(0, "unstable"), (low, "stable"), (2, "unstable"), (high, "stable")]
    ]
    assert [figure.locator(f".live-line circle.{k}").count() for k in ("stable", "unstable")] == [
        2,
        2,
    ]
    figure.locator(".live-line .live-start").press("ArrowRight")
    assert settings_of(figure)["start"]["N"] > 1


def test_a_double_root_is_semi_stable(opened):
    figure = opened()
    edit(figure, "dN/dt = -(N - 0.5)^2")
    assert [row[:2] for row in equilibria_table(figure)] == [["0.5", "semi-stable"]]


@pytest.mark.parametrize(
    ("text", "rests"),
    [
        ("dN/dt = N*log(7/(3*N + 0.1))", [["0", "unstable"], ["2.3", "stable"]]),
        (
            "dx/dt = sin(x)\nx(0) = 2",
            [["0", "unstable"], ["3.142", "stable"], ["6.283", "unstable"]],
        ),
    ],
)
def test_a_root_at_which_no_terms_cancel_is_found(opened, text, rests):
    figure = opened()
    edit(figure, text)
    assert [row[:2] for row in equilibria_table(figure)] == rests


def test_competition_shows_all_four_equilibria_and_their_kinds(opened):
    figure = opened()
    edit(figure, COMPETITION)
    (axes,) = boxes(figure, ".live-plane .axis")
    dots = boxes(figure, ".live-plane circle.rest")
    assert len(dots) == 4
    assert all(d["top"] > axes["top"] and d["right"] < axes["right"] for d in dots)
    assert [row[:4] for row in equilibria_table(figure)] == [
        ["0", "0", "unstable node", "1, 0.8"],
        ["0", "80", "stable node", "-0.2, -0.8"],
        ["18.18", "54.55", "saddle", "0.1276, -0.8549"],
        ["100", "0", "stable node", "-0.6, -1"],
    ]


def test_a_separatrix_parts_the_starts_from_which_each_rival_wins(opened):
    figure = opened()
    edit(figure, COMPETITION)
    path = figure.locator("path.separatrix").first.get_attribute("d")
    left, right, top, bottom, widest, highest = figure.evaluate("""e => {
        const {left, right, top, bottom, xAxis, yAxis} = e.live.stage.plots[1].frame;
        return [left, right, top, bottom, xAxis.high, yAxis.high];
    }""")
    pixels = np.array(re.findall(r"[ML](\S+) ([^ML]+)", path), dtype=float)
    points = (pixels - [left, bottom]) / [right - left, top - bottom] * [widest, highest]
    assert np.ptp(points[:, 1]) > 90
    m = model_of(settings_of(figure))
    for point in points[points[:, 0] > 1][::12]:
        for by, winner in ((0.15, 0), (-0.15, 1)):
            end = solve_ivp(
                lambda _, x: m.rhs(x), (0, 200), point + np.array([by, 0]), rtol=1e-7
            ).y[:, -1]
            assert end.argmax() == winner


def test_a_closed_system_has_the_equilibria_with_its_total(opened):
    figure = opened()
    rates = "dS/dt = 0.05*R - S*I/2000\ndI/dt = S*I/2000 - 0.1*I\ndR/dt = 0.1*I - 0.05*R"
    edit(figure, rates + "\nS(0) = 990\nI(0) = 10\nR(0) = 0")
    endemic, free = equilibria_table(figure)
    assert endemic[:4] == ["200", "266.7", "533.3", "stable spiral"]
    assert free[:5] == ["1000", "0", "0", "saddle", "0.4, -0.05"]
    assert "S + I + R = 1000" in figure.inner_text()
    edit(figure, rates.replace("0.05*R", "0*R"))
    assert not equilibria_table(figure) and "line of equilibria" in figure.inner_text()


def test_eigenvalues_agree_with_numpys(browser):
    random = np.random.default_rng(0)
    matrices = [np.roll(np.eye(4), 1, axis=0), np.array([[-1.0, 1], [0, -1]]), np.zeros((3, 3))]
    for n, sparse, _ in product(range(1, 7), (0, 0.5), range(15)):
        units = 10.0 ** random.uniform(-6, 6, n)
        entries = random.normal(size=(n, n)) * (
            (random.random((n, n)) > sparse) | np.eye(n, dtype=bool)
        )
        matrices.append(entries * units / units[:, None])
    page = browser.new_page()
    script = bundle(ROOT / "lib/trophica/browser/js/analysis/eigenvalues.js")
    found = page.evaluate(
        f"all => {{ {script} return all.map(rows => $eigenvalues.eigenvalues("
        "Float64Array.from(rows.flatMap(row => [...row, 0])), rows.length)) }",
        [matrix.tolist() for matrix in matrices],
    )
    page.close()
    for matrix, values in zip(matrices, found, strict=True):
        ours = np.array(values) @ [1, 1j]
        np.testing.assert_allclose(np.poly(ours), np.poly(matrix), atol=1e-7)


def test_no_label_covers_a_dot(opened):
    figure = opened()
    for text in ("dN/dt = N*(1 - N/4) - N*P\ndP/dt = 1 - 2*P", COMPETITION):
        edit(figure, text)
        labels, dots = (boxes(figure, f".live-plane {kind}") for kind in (".halo", "circle"))
        assert len(labels) == 2
        for a, b in product(labels, dots):
            across = a["right"] < b["left"] or b["right"] < a["left"]
            assert across or a["bottom"] < b["top"] or b["bottom"] < a["top"]


def test_the_period_of_a_cycle(opened, grazing):
    figure = opened()
    click(figure, "Equilibria")
    box(figure, "K").fill("6")
    said = figure.get_by_text("cycles with period").inner_text()
    (period,) = attractors(grazing.replace(K=6)).query("kind == 'cycle'").period
    assert float(re.search(r"period ([\d.]+),", said)[1]) == pytest.approx(period, rel=1e-3)
    # A spiral that is slow to die down is no cycle.
    box(figure, "K").fill("3.7")
    figure.locator(".live-prospect:empty").wait_for(state="attached")


def test_kept_runs_stay_in_every_panel(opened):
    figure = opened()
    line = figure.locator(".series").first.get_attribute("d")
    click(figure, "Keep this run")
    box(figure, "K").fill("5")
    assert figure.locator(".live-course .ghost").first.get_attribute("d") == line
    assert all(figure.locator(f".live-{panel} .ghost").count() for panel in ("plane", "diagram"))
    click(figure, "More settings")
    click(figure, "Keep runs from many starts")
    assert (
        len(set(figure.locator(".orbit.ghost").evaluate_all("a => a.map(e => e.outerHTML)"))) == 9
    )


def test_a_sweep_finds_the_budworms_folds_and_both_states_between(opened):
    figure = opened()
    edit(figure, BUDWORM)
    events, rows = sweep(figure, "N", "r", 0.1, 0.8)
    assert_same_events(events, diagram(model_of(settings_of(figure)), "r", (0.1, 0.8)))
    (_, first), (_, last) = events
    counts = rows.query("kind == 'stable'").groupby("value").size()
    counts = counts[[min(abs(r - first), abs(r - last)) > 1e-4 for r in counts.index]]
    assert counts.tolist() == [2 if first < r < last else 1 for r in counts.index]


def test_a_fold_that_lies_on_one_of_a_sweeps_values_is_a_fold(opened):
    figure = opened()
    edit(figure, "dN/dt = N*(1 - N) - H\nH = 0.2\nN(0) = 0.5")
    assert sweep(figure, "N", "H", 0.1, 0.4)[0] == [("fold", pytest.approx(0.25, rel=1e-4))]


@pytest.mark.slow
def test_a_sweep_finds_the_paradox_of_enrichment(opened, grazing):
    events, rows = sweep(opened(), "N", "K", 0.5, 8)
    expected = diagram(grazing, "K", (0.5, 8))
    assert_same_events(events, expected)
    cycles, exact = rows.query("kind == 'cycle'"), expected.cycles[0].points.sort_values("K")
    assert cycles.value.min() > 26 / 7 and len(cycles) >= 70
    clear = cycles.query("value > 4")
    for ours, theirs in (("low", "N_min"), ("high", "N_max")):
        between = np.exp(np.interp(clear.value, exact.K, np.log(exact[theirs])))
        np.testing.assert_allclose(clear[ours], between, rtol=0.02)


@pytest.mark.slow
def test_a_sweep_finds_browns_tipping_point(opened, tmp_path):
    soil = page_model("brown", "soil").replace(gamma1=13)
    live(soil, {"R": 2, "C": 2, "P": 0.3}, 40, rho=(18.2, 26)).save(tmp_path / "a.html")
    events, rows = sweep(opened(tmp_path / "a.html"), "P", "rho", 18.2, 26)
    assert_same_events(events, diagram(soil, "rho", (18.2, 26), cycles=False))
    at = dict(events)
    between = rows.query(
        f"kind == 'stable' and {at['fold']} + 0.01 < value < {at['branch point']} - 0.01"
    )
    assert set(between.groupby("value").size()) == {2}


@pytest.mark.slow
def test_a_sweep_tells_chaos_from_cycles(opened, tmp_path):
    @model
    def hastings_powell(x, y, z, *, b=3.0):
        grazed, hunted = 5 * x * y / (1 + b * x), 0.1 * y * z / (1 + 2 * y)
        return x * (1 - x) - grazed, grazed - hunted - 0.4 * y, hunted - 0.01 * z

    live(hastings_powell, {"x": 0.8, "y": 0.2, "z": 9}, 1000).save(tmp_path / "a.html")
    _, rows = sweep(opened(tmp_path / "a.html"), "z", "b", 2, 3)
    kinds = [
        set(rows.query(f"{low} <= value <= {high}").kind)
        for low, high in [(2, 2.05), (2.2, 2.25), (3, 3)]
    ]
    assert [kind - {"unstable"} for kind in kinds] == [{"stable"}, {"cycle"}, {"irregular"}]


def test_a_sweep_shows_a_cycle_that_surrounds_a_stable_rest(opened):
    figure = opened()
    growth = "g = m + x^2 + y^2 - (x^2 + y^2)^2"
    edit(figure, f"{growth}\ndx/dt = g*x - y\ndy/dt = g*y + x\nx(0) = 0.1\ny(0) = 0")
    _, rows = sweep(figure, "x", "m", -0.5, 0.5)
    cycles = rows.query("kind == 'cycle' and value > -0.25")
    assert cycles.value.min() < -0.24 and rows.query("kind == 'stable'").value.max() > -0.01
    np.testing.assert_allclose(cycles.high**2, 0.5 + np.sqrt(0.25 + cycles.value), rtol=0.01)
