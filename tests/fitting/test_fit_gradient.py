import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from places import FILES

from trophica import fit_gradient
from trophica.cli import main
from trophica.display.gradient import plot_fits
from trophica.papers.ponsard import simulated_survey
from trophica.sources import DATA

MADE_UP = FILES / "made_up_gradient.csv"
LAKES = DATA / "lakes/ecoregions.csv"
# From an independent minimisation of Eq. A2.4.
REFERENCE = {
    "prey-dependent": (37.71739, {"k0": 6.32851, "k1": 6.42062}),
    "ratio-dependent": (21.48706, {"k0": 6.33498, "k5": 0.38276}),
    "hassell-varley": (17.64226, {"k0": 6.33259, "k4": 1.04594, "m": 0.65927}),
    "beddington-deangelis": (17.48719, {"k0": 6.33245, "k2": 8.92402, "k3": 2.29017}),
}


@pytest.fixture
def fit(capsys):
    def run(*arguments):
        code = main(["fit", *map(str, arguments)])
        out, err = capsys.readouterr()
        return code, out, " ".join(err.split())

    return run


def words(ranking):
    return " ".join(str(ranking).split())


def exact(D):
    L = np.arange(1.0, 7)
    return pd.DataFrame(
        {"site": L, "L": L, "L_se": 0.1, "D": D(6 * L), "D_se": 0.5, "P": 6 * L, "P_se": 0.5}
    )


def test_json_holds_the_reference_fits(fit):
    code, out, err = fit(MADE_UP, "--json")
    assert (code, err) == (0, "")
    models = {
        name: {
            "nll": pytest.approx(nll, abs=1e-5),
            "aic": pytest.approx(2 * nll + 2 * len(parameters), abs=2e-5),
            "admissible": True,
            "parameters": pytest.approx(parameters, abs=1e-5),
        }
        for name, (nll, parameters) in REFERENCE.items()
    }
    power = fit_gradient(MADE_UP).fits["hassell-varley"]
    low, high = power.interval("m")
    assert json.loads(out) == {
        "best": "beddington-deangelis",
        "models": models,
        "m": pytest.approx({"estimate": 0.65927, "low": low, "high": high}, abs=1e-5),
        "warnings": [],
        "notes": [],
    }


def test_the_command_prints_what_the_function_returns(fit):
    assert fit(MADE_UP)[1] == f"{fit_gradient(pd.read_csv(MADE_UP))}\n"


def test_an_inadmissible_model_is_never_best_and_a_bad_fit_is_warned_of(fit):
    _, out, err = fit(LAKES, "--json")
    answer = json.loads(out)
    lowest = min(answer["models"].values(), key=lambda model: model["aic"])
    assert not lowest["admissible"]
    assert answer["best"] == "hassell-varley"
    assert "best model fits badly" in err
    assert "fits badly" not in words(fit_gradient(MADE_UP))


@pytest.mark.parametrize(
    ("D", "best", "meaning"),
    [
        (lambda P: 0 * P + 7, "prey-dependent", "from the top"),
        (lambda P: P / 2, "ratio-dependent", "from the bottom"),
        (lambda P: P**2 / 10, "hassell-varley", "rarely credible"),
        (lambda P: 20 + P, "beddington-deangelis", "both ends"),
        (lambda P: 100 / P, "prey-dependent", "D falls as L rises"),
    ],
)
def test_exact_data_select_their_own_model(D, best, meaning):
    ranking = fit_gradient(exact(D))
    assert ranking.best == best
    assert meaning in words(ranking)
    json.dumps(ranking.to_dict(), allow_nan=False)


def test_an_infinite_estimate_is_null_and_not_where_the_search_stopped():
    line = fit_gradient(exact(lambda P: 0 * P + 7)).to_dict()["models"]["beddington-deangelis"]
    assert line["parameters"] == {"k0": pytest.approx(6), "k2": None, "k3": pytest.approx(7)}
    assert not line["admissible"]


def test_sites_with_no_gradient_give_a_warning_and_no_m():
    ranking = fit_gradient(exact(lambda P: P).assign(L=3.0, P=18.0))
    assert "m" in ranking.fits["hassell-varley"].runaway
    assert "no gradient" in words(ranking)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_ranking_does_not_depend_on_units(unit):
    sites = simulated_survey([2.5, 2.7, 2.9, 3.2, 3.4], m=7, error=0.03)
    scaled = sites.assign(P=sites.P * unit, P_se=sites.P_se * unit)
    expected = fit_gradient(sites).table.drop(columns=["nll", "aic"])
    pd.testing.assert_frame_equal(fit_gradient(scaled).table[expected.columns], expected, atol=1e-6)


def test_replicates_are_counted_under_mapped_names(fit, tmp_path):
    random = np.random.default_rng(0)
    L = np.repeat([1.0, 2, 4], 5)
    rows = pd.DataFrame({"litter": L, "D": 3 * L, "spiders": 6 * L}) * random.normal(
        1, 0.1, (15, 3)
    )
    rows.loc[:2, "litter"] = np.nan
    rows.assign(plot=np.repeat(["01", "02", "03"], 5)).to_csv(path := tmp_path / "traps.csv")
    options = ["--site", "plot", "--L", "litter", "--P", "spiders"]
    assert "2 5 5 01 5 5 5 02" in " ".join(fit(path, *options)[1].split())
    assert "2 5 5 01" in fit(path, "--json", *options)[2]


def test_scatter_takes_the_place_of_a_false_m(fit, tmp_path):
    simulated_survey(np.geomspace(2, 4, 40), scatter=0.4).to_csv(path := tmp_path / "sites.csv")
    plain, scattered = (json.loads(fit(path, "--json", *more)[1]) for more in ([], ["--scatter"]))
    assert plain["models"]["hassell-varley"]["parameters"]["m"] > 2
    found = scattered["models"]["hassell-varley"]["parameters"]
    # Three standard errors: σ/√n over the SD of log L for m, and σ/√(2n) for σ.
    assert found["m"] == pytest.approx(1, abs=3 * 0.4 / 40**0.5 / 0.2)
    assert found["scatter"] == pytest.approx(0.4, abs=3 * 0.4 / 80**0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("".join(MADE_UP.read_text().splitlines(True)[:3]), "at least 3 sites"),
        (MADE_UP.read_text().replace("0.61", "0"), "row 3, column D_se"),
        (exact(lambda P: 0 * P).to_csv(), "column D is above zero at no site"),
    ],
)
def test_bad_input_exits_with_2(fit, tmp_path, text, message):
    (path := tmp_path / "sites.csv").write_text(text)
    code, out, err = fit(path)
    assert (code, out) == (2, "")
    assert message in err


def test_the_plot_has_bars_both_ways_and_names_as_plain_text():
    names = ["$x_{", r"$\frac$", "_under", "001", "<b>", "a$b$", "=1+1", "NA"]
    ranking = fit_gradient(pd.read_csv(MADE_UP).assign(site=names))
    figure = plot_fits(ranking.sites, ranking.fits)
    figure.draw_without_rendering()
    assert [text.get_text() for text in figure.axes[0].texts] == names
    for ax, y in zip(figure.axes, "DP", strict=True):
        across, upright = (np.ptp(bars.get_segments(), axis=1) for bars in ax.containers[0][2])
        assert across[:, 0] == pytest.approx(2 * ranking.sites.L_se.to_numpy())
        assert upright[:, 1] == pytest.approx(2 * ranking.sites[f"{y}_se"].to_numpy())


def test_a_plot_is_replaced_only_while_it_is_untouched(fit, tmp_path):
    path = tmp_path / "fits.png"
    assert fit(MADE_UP, "--plot", path)[0] == fit(MADE_UP, "--plot", path)[0] == 0
    with Image.open(path) as image:
        image.rotate(90).save(path)
    edited = path.read_bytes()
    assert fit(MADE_UP, "--plot", path)[0] == 2
    assert path.read_bytes() == edited
