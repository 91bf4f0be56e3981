"""Tables as field ecologists keep them, through the whole fit. Those in data/cases are made up."""

import json
import os
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from places import FILES
from scipy import stats

from trophica import fit_gradient
from trophica.cli import main
from trophica.display import table
from trophica.display.gradient import plot_fits
from trophica.fitting.datafiles import Reading, read_gradient
from trophica.fitting.site_errors import site_errors

CASES = FILES / "cases"
MEANS = pd.read_csv(CASES / "means.csv")
TRAPS = pd.read_csv(CASES / "replicates.csv")
LONG = TRAPS.melt("site", var_name="taxon", value_name="count")
SITES = read_gradient(TRAPS).sites


def same_sites(source, expected=SITES, **options):
    survey = read_gradient(source, Reading(**options))
    pd.testing.assert_frame_equal(survey.sites, expected)
    return " ".join(survey.notes)


def test_three_traps_do_not_make_a_top_down_chain_bottom_up():
    ranking = fit_gradient(CASES / "three_traps.csv")
    assert ranking.m.low < 0 < ranking.m.high
    assert ranking.best == "prey-dependent"
    assert ranking.fits["hassell-varley"].interval("m") == ranking.m[1:]


def test_a_bottom_up_winner_is_warned_of_if_m_may_be_zero():
    ranking = fit_gradient(MEANS.assign(D=20 + 0.65 * MEANS.L, D_se=2.0))
    assert ranking.best != "prey-dependent" and ranking.m.low < 0
    assert "do not rule out control from the top" in ranking.warnings[0]


def test_pooled_errors_follow_a_law_that_the_sites_obey_and_yield_to_many_replicates():
    mean = np.array([1.0, 2, 4, 8, 16])
    sites = pd.DataFrame(
        {v + s: x for v in "LDP" for s, x in [("", mean), ("_se", mean**0.7), ("_n", 3)]}
    )
    errors = site_errors(sites, exact_L=False)
    assert (list(errors.sites.D_se), errors.dof) == (pytest.approx(mean**0.7, rel=1e-4), 9)
    odd = sites.assign(D_se=[1, 0.3, 1, 2, 1], D_n=10_000)
    assert list(site_errors(odd, False).sites.D_se) == pytest.approx(list(odd.D_se), rel=0.02)


@pytest.mark.parametrize("name", ["no_predators_at_a_site.csv", "fixed_dose.csv"])
def test_equal_replicates_are_ordinary(name):
    ranking = fit_gradient(CASES / name)
    assert ranking.best == "prey-dependent" and ranking.m.low < 0 < ranking.m.high < 0.2
    assert ("L was taken as exact" in ranking.notes[0]) == (name == "fixed_dose.csv")


def test_with_no_errors_the_answer_is_close_to_a_regression_on_logarithms():
    # Shares and differences of logarithms agree only to first order, so the scatter is 1%.
    D = MEANS.L**0.6 * np.random.default_rng(0).lognormal(0, 0.01, 12)
    ranking = fit_gradient(MEANS[["site", "L", "P"]].assign(D=D))
    line = stats.linregress(np.log(MEANS.L), np.log(D))
    half = stats.t.ppf(0.975, 10) * line.stderr
    assert list(ranking.m) == pytest.approx(line.slope + np.array([0, -half, half]), abs=half / 50)
    assert "no errors for D and P" in " ".join(ranking.notes)


def test_exact_L_needs_no_error_and_ignores_a_given_one():
    with pytest.raises(ValueError, match="row 0, column L_se: .* --exact-L"):
        fit_gradient(MEANS.assign(L_se=0))
    bare, given = (fit_gradient(t, exact_L=True) for t in (MEANS.drop(columns="L_se"), MEANS))
    assert bare.m == given.m
    assert list(bare.fits[bare.best].fitted.L) == pytest.approx(list(MEANS.L), rel=1e-7)


@pytest.mark.parametrize("scatter", [False, True])
def test_a_control_dose_of_zero_can_be_fitted(scatter):
    doses = pd.read_csv(CASES / "fixed_dose.csv").assign(L=lambda t: t.L - 1)
    assert fit_gradient(doses, scatter=scatter).best == "prey-dependent"


@pytest.mark.parametrize("names", ["{}_sd", "SD {}", "{} (stdev)"])
def test_deviations_with_their_n_read_as_the_replicates_do(names):
    groups = TRAPS.groupby("site")
    same_sites(groups.mean().join(groups.std().rename(columns=names.format)).assign(n=4))


def test_other_measurements_are_not_taken_for_errors_or_counts():
    same_sites(TRAPS.assign(SDD=2.5, Sep=1, sed=3, notes=["average", *[""] * 19]))
    same_sites(MEANS.assign(N=1.7, NP=16), MEANS.set_index("site"))
    assert list(read_gradient(MEANS.assign(n=3)).sites.D_n) == [3] * 12


def test_bare_headings_belong_to_the_variable_on_their_left():
    bare = MEANS.set_axis(["site", "L", "SE", "D", "SE", "P", "SE"], axis=1)
    assert "taken as D_se" in same_sites(bare, MEANS.set_index("site"))


def test_long_tables_read_as_wide_ones():
    assert "long table: taxon names the level" in same_sites(LONG)
    named = LONG.replace({"taxon": {"L": "litter", "D": "woodlice"}}).assign(year=2019)
    levels = {"L": "litter", "D": "woodlice"}
    with pytest.raises(ValueError, match="In a long table, give --L"):
        read_gradient(named)
    with pytest.raises(ValueError, match="--value NAME"):
        read_gradient(named, Reading(levels))
    same_sites(named, columns=levels | {"value": "count"})
    means = LONG.groupby(["site", "taxon"])["count"].agg(["mean", "std", "size"]).reset_index()
    same_sites(means, columns={"n": "size"})
    same_sites(means.rename(columns={"std": "s"}), columns={"n": "size", "D_sd": "s"})


def test_error_columns_are_used_or_asked_about():
    path = CASES / "errors_named_first.csv"
    with pytest.raises(ValueError, match='row 3, .* --where "year=2019"'):
        fit_gradient(path)
    assert list(fit_gradient(path, where="year=2019").sites.D_se) == [6] * 5
    assert "D_err was not used" in read_gradient(TRAPS.assign(D_err=1)).warnings[0]


@pytest.mark.parametrize(
    ("where", "sites"),
    [
        (["site=A", "site = C"], "AC"),
        ({"site": ["A", "C"]}, "AC"),
        (["site!=A", "L<=2.19"], "BD"),
        ("date>2020-01-10", "KL"),
    ],
)
def test_rows_can_be_chosen(where, sites):
    dated = MEANS.assign(date=pd.date_range("2020-01-01", periods=12))
    assert "".join(read_gradient(dated, Reading(where=where)).sites.index) == sites


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("yeer=1", "one column yeer"),
        ("site!=a", "no row has site 'a'"),
        ("L>9", "no row"),
        ("A", "such as"),
    ],
)
def test_a_choice_of_rows_that_cannot_be_meant_is_refused(where, message):
    with pytest.raises(ValueError, match=message):
        read_gradient(MEANS, Reading(where=where))


def test_totals_and_means_are_refused_with_the_option_that_leaves_them_out():
    with pytest.raises(ValueError, match='row 14, .* --where "site!=Total:"'):
        read_gradient(CASES / "means_with_total.csv")
    same_sites(CASES / "means_with_total.csv", MEANS.set_index("site"), where="site!=Total:")
    path = CASES / "replicates_with_means.csv"
    with pytest.raises(ValueError, match='row 6, .* --where "trap!=mean" --where "trap!=SE"'):
        read_gradient(path)
    with pytest.raises(ValueError, match="row 7, column trap: 'SE'"):
        read_gradient(path, Reading(where="trap!=mean"))
    same_sites(path, where=["trap!=mean", "trap!=SE"])


@pytest.mark.parametrize("label", ["TOTAL", "Mean (n = 12)", "A Average", "Summe", "Mean ± SE"])
def test_a_summary_is_known_by_many_names(label):
    with pytest.raises(ValueError, match="row 11, column site: .* looks like a summary"):
        read_gradient(MEANS.replace({"site": {"L": label}}))


def test_a_summary_with_no_such_name_is_known_by_its_numbers():
    total = pd.read_csv(CASES / "means_with_total.csv").replace("Total:", "Yhteensä")
    assert "Row 12 equals the total" in read_gradient(total).warnings[0]


def test_places_that_only_sound_like_summaries_are_sites():
    names = {"A": "SE", "B": "SD", "C": "Mean Creek", "D": "Summit", "E": "N"}
    survey = read_gradient(MEANS.replace({"site": names}).assign(aspect=["SE", "N"] * 6))
    assert (len(survey.sites), survey.warnings) == (12, ())


def test_a_missing_value_code_is_pointed_out_and_can_be_declared():
    path = CASES / "replicates_with_9999.csv"
    assert "row 19, column D" in (warning := fit_gradient(path).warnings[0])
    assert "--missing 9999" in warning
    blank = read_gradient(pd.read_csv(path).replace(9999, np.nan)).sites
    same_sites(path, blank, missing=9999)
    same_sites(pd.read_csv(path).astype(object).replace(9999, "n.d."), blank, missing=["N.D.", -9])


@pytest.mark.parametrize(
    ("name", "sites"),
    [
        ("plots_1.1_and_1.10.xlsx", ["1.1", "1.2", "1.3", "1.4", "1.10"]),
        ("merged_sites.xlsx", list("ABCDE")),
    ],
)
def test_a_workbooks_labels_are_read_as_they_are_shown(name, sites):
    same_sites(CASES / name, SITES.set_axis(pd.Index(sites, name="site")))


def test_a_format_rounds_no_measurement_and_a_merged_one_counts_once(tmp_path):
    book = openpyxl.Workbook()
    for row in [["site", "L", "D", "P"], [1, 2, 1.26, 3], [1, None, 1.48, 4]]:
        book.active.append(row)
    for cell, form in {"A2": "000", "A3": "000", "C2": "0.0", "C3": "0"}.items():
        book.active[cell].number_format = form
    book.active.merge_cells("B2:B3")
    book.save(path := tmp_path / "plots.xlsx")
    site = read_gradient(path).sites.loc["001"]
    assert pytest.approx(1.37) == site.D and site.L == 2 and np.isnan(site.L_se)


def test_empty_cells_to_the_edge_of_a_workbook_are_not_read():
    same_sites(CASES / "wide_and_empty.xlsx", MEANS.set_index("site"))


def test_falling_prey_are_warned_of_first(capsys):
    assert main(["fit", str(CASES / "falling_prey.csv"), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["warnings"][0].startswith("D falls as L rises") and answer["m"]["high"] < 0
    assert answer["best"] == "prey-dependent"
    assert str(fit_gradient(CASES / "falling_prey.csv")).startswith("Warning: D falls")


def test_a_row_of_data_is_not_quoted_as_the_header():
    with pytest.raises(ValueError, match="row 1 has no column .* tank, dose, tp, chl, zoo"):
        fit_gradient(CASES / "level_called_L.csv")


def test_a_bare_decimal_comma_does_not_slip_into_an_omitted_cell(tmp_path):
    text = (CASES / "replicates.csv").read_text().replace("site,L,D,P", "site,L,D,P,notes")
    (path := tmp_path / "traps.csv").write_text(text.replace("A,1.3,18,3", "A,1.3,18,3,wet"))
    same_sites(path)
    path.write_text(text.replace("2.3", "2,3"))
    with pytest.raises(ValueError, match="row 8 has 5 cells where most rows have 4"):
        read_gradient(path)


def test_a_row_of_units_is_passed_over_or_called_that(tmp_path):
    header, rows = (CASES / "replicates.csv").read_text().split("\n", 1)
    (path := tmp_path / "traps.csv").write_text(f"{header}\n,g/m2,ind.,ind.\n{rows}")
    assert "Row 2 was taken as a row of units" in same_sites(path)
    path.write_text(f"{header}\nplot,g/m2,ind.,ind.\n{rows}")
    with pytest.raises(ValueError, match="row 2, .* row of units"):
        read_gradient(path)


def test_users_text_is_shown_as_typed():
    names = {"A": "US$5 to US$9", "B": "<b>"}
    ranking = fit_gradient(TRAPS.replace({"site": names}))
    page = ranking._repr_html_()
    assert "<table" in page and "&lt;b&gt;" in page and "US<span>$</span>5" in page
    shown = table(ranking.sites.assign(year=2019, lakes=1200)).html
    assert 'class="math"' not in shown and "<td>2019<" in shown and "<td>1,200<" in shown


def test_a_plot_takes_log_axes_and_the_users_labels():
    ranking = fit_gradient(CASES / "no_predators_at_a_site.csv")
    labels = {"L": "US$5 to US$9", "D": "Woodlice, $D$", "P": "$x_{$"}
    figure = plot_fits(ranking.sites, ranking.fits, labels, log=True)
    figure.draw_without_rendering()
    left = figure.axes[0]
    assert (left.get_xlabel(), left.get_ylabel()) == (r"US\$5 to US\$9", "Woodlice, $D$")
    assert left.get_xscale() == left.get_yscale() == "log"
    assert "hide a zero at 1 of" in figure.legends[0].get_title().get_text()


def test_long_work_shows_its_progress_and_short_work_does_not(capsys, monkeypatch):
    fit_gradient(MEANS)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.modules[fit_gradient.__module__], "_MANY_SITES", 12)
    fit_gradient(MEANS)
    assert "Fitting" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    ["fit lakes/ecoregions.csv", "trials feeding_trials/treatments.csv --replaced"],
)
def test_the_answer_survives_a_windows_pipe(arguments):
    command = [sys.executable, "-m", "trophica", *arguments.split()]
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(command, cwd=CASES.parents[2] / "data", env=env, capture_output=True)
    assert done.returncode == 0 and b"Best model" in done.stdout and b"\\" not in done.stdout


def test_a_long_table_may_have_a_site_with_the_name_of_a_level(tmp_path):
    assert "D" in set(LONG.site)
    LONG.to_csv(path := tmp_path / "long.csv", index=False)
    same_sites(path)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1.2 ± 0.1,16 ± 1,4 ± 1", "row 2, column L: .* a value and its error"),
        ("A,1.2,16 (1.3),4", "row 2, column D: .* a value and its error"),
        ("A,1,2,3\nsite,L,D,P\nB,2,3,4", "row 3 repeats the header"),
    ],
)
def test_a_pasted_table_is_refused_for_its_real_fault(tmp_path, rows, message):
    (path := tmp_path / "pasted.csv").write_text(f"site,L,D,P\n{rows}\n", encoding="utf-8")
    with pytest.raises(ValueError, match=message):
        read_gradient(path)


def test_a_workbook_s_hidden_rows_and_accidental_dates_are_named(tmp_path):
    MEANS.to_excel(path := tmp_path / "filtered.xlsx", index=False)
    book = openpyxl.load_workbook(path)
    book.active.row_dimensions[3].hidden = book.active.row_dimensions[5].hidden = True
    book.save(path)
    survey = read_gradient(path)
    assert len(survey.sites) == len(MEANS) and survey.warnings[0].startswith("Rows 3, 5: hidden")
    book.active["B2"] = pd.Timestamp("2024-01-24").date()
    book.active["B2"].number_format = "d-mmm"
    book.save(path)
    with pytest.raises(ValueError, match="row 2, column L: 2024-01-24 is stored as a date"):
        read_gradient(path)
