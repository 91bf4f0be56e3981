"""Tables that would give a plausible number if a column, a sheet or a heading were ignored."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from places import FILES

from trophica import fit_gradient, fit_trials
from trophica.cli import main

CASES = FILES / "cases"
ALONE = pd.read_csv(CASES / "one_predator.csv")
TRAPS = pd.read_csv(CASES / "replicates.csv")
WIDE = pd.read_csv(CASES / "side_by_side.csv")
CROWDS = WIDE.melt(["prey", "predators"], value_name="n").rename(columns={"n": "eaten"})
CROWDS = CROWDS.drop(columns="variable").assign(prey=lambda t: 10 * t.prey)


def remarks(ranking):
    return " ".join([*ranking.warnings, *ranking.notes])


@pytest.fixture
def command(capsys):
    def run(*arguments):
        return main([*map(str, arguments)]), *capsys.readouterr()

    return run


def test_no_column_of_predators_is_one_predator_and_a_number_will_do(command):
    def answer(*options):
        arguments = ("trials", CASES / "one_predator.csv", "--depleted", "--json", *options)
        return json.loads(command(*arguments)[1])

    assumed, told, pairs = (
        answer(),
        answer("--predators", 1),
        answer("--predators", 2, "--time", 24),
    )
    assert "one predator" in " ".join(assumed["notes"]) and assumed["interferes"] is None
    assert "one predator" not in " ".join(told["notes"])
    assert assumed["a"] == told["a"] == fit_trials(ALONE.assign(predators=1), False).a.to_dict()
    assert pairs["a"] == pytest.approx({key: x / 48 for key, x in told["a"].items()}, rel=1e-4)
    assert pairs["h"] == pytest.approx({key: x * 48 for key, x in told["h"].items()}, rel=1e-4)


def test_a_column_whose_name_is_a_number_wins():
    ranking = fit_trials(CROWDS.rename(columns={"predators": "1"}), columns={"predators": 1})
    assert ranking.m == fit_trials(CROWDS).m


@pytest.mark.parametrize("number", [0, -1, "1e999", "nan"])
def test_a_number_of_predators_must_be_one(number):
    with pytest.raises(ValueError, match="--predators"):
        fit_trials(ALONE, columns={"predators": number})


@pytest.mark.parametrize("name", ["Npredator", "P", "n_pred", "consumers"])
def test_predators_under_another_name_are_not_taken_for_one(name):
    with pytest.raises(ValueError, match=f'--predators "{name}"'):
        fit_trials(CROWDS.rename(columns={"predators": name}))


@pytest.mark.parametrize(
    ("header", "named"),
    [
        ("eaten,eaten.1,eaten.2", "eaten, eaten.1, eaten.2"),
        ("eaten,Eaten_2,Eaten_3", "eaten, Eaten_2, Eaten_3"),
        ("eaten,eaten (2),eaten (3)", r"eaten \(3\)"),
        ("eaten,eaten rep2,eaten rep3", "eaten rep3"),
        ("eaten,,", r"eaten, 4 \(with no heading\), 5"),
        ("eaten,Unnamed: 3,Unnamed: 4", "Unnamed: 4"),
        ("eaten,X,X.1", "X.1"),
        ("eaten,,\n,,rep a,rep b,rep c", "no heading"),
    ],
)
def test_replicates_side_by_side_are_refused_by_name(tmp_path, header, named):
    path, rows = tmp_path / "wide.csv", WIDE.to_csv(index=False, header=False)
    path.write_text(f"prey,predators,{header}\n{rows}")
    with pytest.raises(ValueError, match=f"{named}.* side by side"):
        fit_trials(path)
    path.write_text(f"L,P,{header.replace('eaten', 'D').replace('Eaten', 'D')}\n{rows}")
    with pytest.raises(ValueError, match="side by side|no column site"):
        fit_gradient(path)


def test_replicates_under_a_merged_heading_are_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["site", "L", "D", None, None, "P"])
    book.active.merge_cells("C1:E1")
    for L in range(1, 6):
        book.active.append([f"s{L}", L, 9 * L, 10 * L, 12 * L, 2 * L])
    book.save(path := tmp_path / "merged.xlsx")
    with pytest.raises(ValueError, match=r"columns D, 4 \(with no heading\), 5 .* side by side"):
        fit_gradient(path)


def test_one_of_several_numbered_columns_can_be_chosen_but_two_cannot(command):
    assert "eaten, eaten.1, eaten.2" in fit_trials(WIDE, columns={"eaten": "eaten.1"}).warnings[0]
    both = ["--eaten", "eaten", "--eaten", "eaten.1"]
    code, _, err = command("trials", CASES / "side_by_side.csv", "--replaced", *both)
    assert code == 2 and "one column, not eaten, eaten.1" in err


def test_a_sheet_for_each_site_is_not_fitted_as_if_traps_were_sites(command, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "sites.xlsx") as book:
        for site, rows in TRAPS.groupby("site"):
            rows.drop(columns="site").to_excel(book, sheet_name=str(site), index=False)
    first, second = TRAPS.site.unique()[:2]
    for options in ([], ["--sheet", first, "--sheet", second]):
        code, _, err = command("fit", path, *options)
        assert code == 2 and first in err and second in err and "on one sheet" in err
    assert "If the sheets are the sites" in fit_gradient(path, sheet=first).warnings[0]


@pytest.mark.parametrize("name", ["t", "T", "T (h)", "length_min", "hours"])
def test_durations_under_another_name_are_asked_about_before_any_verdict(name):
    random, time = np.random.default_rng(0), 1 / CROWDS.predators
    rate = CROWDS.predators * CROWDS.prey / (1 + 0.002 * CROWDS.prey) / 5
    table = CROWDS.assign(eaten=random.poisson(rate * time), **{name: time})
    unasked = fit_trials(table)
    assert unasked.m.low > 0.5 and unasked.interferes is None
    assert f'--time "{name}"' in unasked.warnings[0]
    assert fit_trials(table, columns={"time": name}).interferes is False
    equal = fit_trials(table, columns={"time": 24})
    assert equal.interferes and f"vary: {name}." in remarks(equal)


def test_any_column_that_varies_is_named_and_a_clean_table_gets_no_remark():
    clean = CROWDS.assign(time=1, eaten=lambda t: t.prey * t.predators // 10)
    labels = {"arena": np.tile([3, 1, 2], 15), "line": range(45), "species": "Gammarus"}
    assert remarks(fit_trials(clean.assign(**labels, alive=clean.prey - clean.eaten))) == ""
    mixed = clean.assign(temperature=np.repeat([10, 15, 20], 15), sex=np.tile([*"mfm"], 15))
    assert "vary: temperature, sex." in remarks(fit_trials(mixed))
    assert "vary: temperature." in remarks(fit_trials(mixed, where="sex=m"))
    years = TRAPS.assign(year=2019 + TRAPS.index % 2, soil=TRAPS.site)
    assert "vary: year." in remarks(fit_gradient(years))


LEFT = CROWDS.prey - CROWDS.eaten
PERCENT = 100 * CROWDS.eaten / CROWDS.prey
EACH = CROWDS.eaten / CROWDS.predators


@pytest.mark.parametrize(
    ("name", "values", "replaced", "sum_to_do"),
    [
        ("preyRemaining", LEFT, True, "offered minus the prey remaining"),
        ("eaten", LEFT, False, "offered minus the prey remaining"),
        ("% eaten", PERCENT.round(), True, "divided by 100"),
        ("eaten", PERCENT.round(1), True, "divided by 100"),
        ("eaten", PERCENT / 100, False, "proportion times the prey"),
        ("eaten_per_predator", EACH.round(), False, "times the predators"),
        ("eaten", EACH.round(2), True, "times the predators"),
    ],
)
def test_what_is_no_count_of_kills_is_warned_of_with_the_sum(name, values, replaced, sum_to_do):
    table = CROWDS.drop(columns="eaten").assign(**{name: values})
    assert sum_to_do in " ".join(fit_trials(table, replaced, columns={"eaten": name}).warnings)
    assert "The number eaten" not in remarks(fit_trials(CROWDS, replaced))


def test_percentages_and_survivors_are_known_with_one_predator_too():
    with pytest.raises(ValueError, match="more than the prey.* divided by 100"):
        fit_trials(ALONE.assign(eaten=(100 * ALONE.eaten / ALONE.prey).round()), replaced=False)
    assert (
        "survivors" in fit_trials(ALONE.assign(eaten=ALONE.prey - ALONE.eaten), False).warnings[0]
    )


def test_depletion_of_a_density_gets_a_note():
    per_litre = ALONE.assign(prey=1.25 * ALONE.prey)
    assert "needs counts" in remarks(fit_trials(per_litre, replaced=False))
    named = ALONE.rename(columns={"prey": "prey/L"})
    assert "needs counts" in remarks(fit_trials(named, False, columns={"prey": "prey/L"}))
    assert "needs counts" not in remarks(fit_trials(per_litre)) + remarks(fit_trials(ALONE, False))


@pytest.mark.parametrize(
    ("cell", "what"),
    [
        ("60%", "a percentage"),
        ("01:30", "a time in clock form"),
        ("1:30:00", "a time in clock form"),
        ("3-Mar", "a date"),
        ("24 h", "one with a unit"),
        ("3/10", "a range or a fraction"),
    ],
)
def test_a_cell_that_is_no_plain_number_is_refused_for_what_it_is(cell, what):
    for fit, table in (
        (fit_trials, CROWDS.assign(time=cell)),
        (fit_gradient, TRAPS.assign(D=cell)),
    ):
        with pytest.raises(ValueError, match=f"row 0, column .*{what}") as caught:
            fit(table)
        assert "--missing" not in str(caught.value)
