import datetime
import inspect
import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from places import FILES

from trophica.fitting.datafiles import MAX_BYTES, MAX_SITES, Reading, read_gradient

CLEAN = (FILES / "made_up_gradient.csv").read_text().replace("\nA,", "\nForêt,")
HEADER, *ROWS = CLEAN.splitlines()
EXPECTED = pd.read_csv(io.StringIO(CLEAN), index_col="site")
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
REPLICATES = "site,L,D,P\na,1,4,NA\na,3,,7\na,,8,9\nb,2,1,1\nb,4,2,5\nb,6,3,\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "sites.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_gradient(path, Reading(**options))

    return read


def table(header, rows):
    return "\n".join([header, *rows])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def cells():
    return [HEADER.split(","), *map(list, EXPECTED.itertuples())]


def with_cell(value):
    rows = cells()
    rows[2][3] = value
    return workbook(data=rows)


SAME = {
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"]},
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "decimal commas": EUROPEAN,
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "semicolons and points": CLEAN.replace(",", ";"),
    "sep line": "sep=;\n" + EUROPEAN,
    "header case and spaces": table(" SITE ,l, L SE,d ,D.se,p,p_Se\u00a0", ROWS),
    "title": "Litter survey; 2024, all plots\n\n" + CLEAN,
    "title that names the columns": "L D P at each site\n" + CLEAN,
    "title that lists the variables": "Means of,L,D,P\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,\n"),
    "extra columns": table(f"year,{HEADER},notes", [f'2024,{r},"wet,\ncold"' for r in ROWS]),
    "R's empty row": CLEAN + ",".join(["NA"] * 7),
    "trailing delimiters": table(HEADER, [f"{r}," for r in ROWS]),
    "write.csv": table(f'"",{HEADER}', [f'"{i}",{r}' for i, r in enumerate(ROWS)]),
    "write.csv with sites as row names": table('""' + HEADER[4:], ROWS),
    "write.table": table(HEADER, [f'"{i}",{r}' for i, r in enumerate(ROWS)]).replace(",", " "),
    "write.table with sites as row names": table(HEADER[5:], ROWS).replace(",", "\t"),
    "remark below a table off the corner": workbook(
        data=[*([None, *r] for r in cells()), [], [None, "Means of ten traps"]]
    ),
    "code fence": f"```csv\n{CLEAN}```\n",
    "remark below": CLEAN + "\nMeans of ten traps\n",
    "xlsx": workbook(data=cells()),
    "xlsx off the corner": workbook(
        about=[["Notes"]], data=[["Title"], [], *([None, *r] for r in cells())]
    ),
    "xlsx with numbers as text": workbook(data=[r.split(";") for r in EUROPEAN.splitlines()]),
}


@pytest.mark.parametrize("form", SAME)
def test_a_file_as_people_save_it_reads_like_the_clean_one(read, form):
    pd.testing.assert_frame_equal(read(SAME[form]).sites, EXPECTED)


REFUSED = {
    "missing": (CLEAN.replace("5.68", "NA"), "row 3, column D: the value is missing"),
    "blank error": (CLEAN.replace(",0.61,", ",,"), "row 3, column D_se: the value is missing"),
    "zero error": (CLEAN.replace("0.61", "0"), "row 3, column D_se: .* above zero"),
    "negative error": (CLEAN.replace("0.61", "-1"), "row 3, column D_se: .* above zero"),
    "missing-value code": (CLEAN.replace("5.68", "-999"), "row 3, column D: .* -999"),
    "below detection": (CLEAN.replace("5.68", "<0.1"), "row 3, column D: '<0.1' is not a number"),
    "infinity": (CLEAN.replace("5.68", "inf"), "row 3, column D: 'inf' is not"),
    "overflow": (CLEAN.replace("5.68", "1e999"), "row 3, column D: .* too large"),
    "row counts the title": ("Title\n\n" + CLEAN.replace("5.68", "?"), "row 5, column D"),
    "no name": (CLEAN.replace("\nB,", "\n,"), "row 3, column site: .* missing"),
    "only a name": (CLEAN.replace(ROWS[1], "\nB"), "row 4, column L: .* missing"),
    "site twice": (CLEAN.replace("\nC,", "\nB,"), "row 4, column site: .* row 3 too"),
    "mixed marks": (EUROPEAN.replace("5,68", "5.68"), "row 3, column D: .* decimal point"),
    "thousands or not": (EUROPEAN.replace("5,68", "5.680"), "row 3, column D: .* 5.68 or 5680"),
    "unquoted comma": (CLEAN.replace("5.68", "5,68"), "row 3 has 8 cells for 7 columns"),
    "comma hidden by a blank": (
        table(HEADER + ",notes", [r.replace("5.68", "5,68") + "," for r in ROWS]),
        "row 3 has 9 cells for 8",
    ),
    "unnamed last column": (table(HEADER, [r + ",7" for r in ROWS]), "row 2 has 8 cells"),
    "open quotation": (CLEAN.replace("\nB,", '\n"B,'), "row 3, column 1: a quotation mark"),
    "two candidates": (table(HEADER + ",p", [r + ",1" for r in ROWS]), r"6 \(P\) and 8 \(p\)"),
    "one error column short": (CLEAN.replace("D_se", "D_sd"), "no column n.*--D-se NAME"),
    "one error column misnamed": (CLEAN.replace("D_se", "x"), "no column D_se.*--D-se NAME"),
    "no error for L": (CLEAN.replace("L_se", "x"), "no column L_se.*--exact-L"),
    "deviations with no n": (CLEAN.replace("_se", "_sd"), "no column n.*--n NAME"),
    "header sorted into the data": (table(ROWS[0], [HEADER, *ROWS[1:]]), "row 1 holds data"),
    "row of means": (CLEAN + "Mean,3,1,7,1,20,2\n", "row 10, column site: 'Mean'"),
    "empty": ("", "empty"),
    "header only": (HEADER, "no rows of data"),
    "binary": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)) * 3, "not a table"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(100), "save it as .xlsx"),
    "cut workbook": (workbook(data=cells())[:2000], "not a readable .xlsx"),
    "two tables": (workbook(spring=cells(), autumn=cells()), "spring, autumn .* --sheet"),
    "date for a number": (with_cell(datetime.date(2024, 5, 6)), "row 3, column D: 2024-05-06"),
    "true for a number": (with_cell(True), "row 3, column D: True"),
    "uncalculated formula": (with_cell("=1+1"), "row 3, column D: .* formula"),
    "one replicate": (
        REPLICATES.replace("4,2,5", "4,2,"),
        "row 5, column P: site 'b' has 1 of the 2",
    ),
    "empty column": ("site,L,D,P\na,1,2,\na,2,3,\n", "column P: no row has a value"),
    "negative replicate": (REPLICATES.replace("4,2,5", "4,-9,5"), "row 6, column D: .* -9"),
    "merged site cells": (REPLICATES.replace("a,3", ",3"), "row 3, column site"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_what_is_missing_or_ambiguous_is_named(read, form):
    content, message = REFUSED[form]
    with pytest.raises(ValueError, match=message):
        read(content)


def test_unpaired_replicates_give_means_errors_and_counts(read):
    sites = read(REPLICATES).sites
    assert list(sites.loc["a"]) == pytest.approx([2, 1, 6, 2, 8, 1, 2, 2, 2])
    assert list(sites.loc["b"]) == pytest.approx([4, 2 / 3**0.5, 2, 3**-0.5, 3, 2, 3, 3, 2])


def test_rows_that_are_passed_over_or_short_are_reported(read):
    notes = " ".join(read(REPLICATES + "b,5\n# checked\n\nCounted in May\n").notes)
    assert all(f"Row {row}" in notes for row in (8, 9, 11))


def test_names_stay_text(read):
    names = ["001", "1", "1.0", "1e3", "NA", "TRUE", "=A1", "#7"]
    rows = [name + row[row.index(",") :] for name, row in zip(names, ROWS, strict=True)]
    assert list(read(table(HEADER, rows)).sites.index) == names


def test_a_stray_byte_in_utf8_does_not_split_a_site(read):
    mixed = REPLICATES.replace("\na,", "\nétéé,").encode().replace("é".encode(), b"\xe9", 1)
    assert list(read(mixed).sites.index) == ["étéé", "b"]


def test_options_settle_what_the_file_leaves_open(read):
    doubtful = "site;L;L_se;D;D_se;P;P_se\na;1.200;100;5;1;7;1\n"
    with pytest.raises(ValueError, match="row 2, column L: .* 1.2 or 1200"):
        read(doubtful)
    assert read(doubtful, decimal=",").sites.L["a"] == 1200
    assert read(doubtful, decimal=".").sites.L["a"] == 1.2
    assert len(read(workbook(spring=cells(), autumn=cells()[:4]), sheet="Autumn").sites) == 3
    polish = CLEAN.replace("Forêt", "Łąka").encode("cp1250")
    assert "cp1252" in read(polish).notes[0]
    assert read(polish, encoding="cp1250").sites.index[0] == "Łąka"


@pytest.mark.parametrize("written", ["1.234,5", "1 234,5", "1\u202f234,5", "1,2345E+03"])
def test_grouped_digits(read, written):
    assert read(EUROPEAN.replace("5,68", written)).sites.D["B"] == 1234.5


def test_semicolons_mean_that_a_comma_is_decimal(read):
    assert read("site;L;D;P\na;1,500;1;1\na;2,500;2;2").sites.L["a"] == 2


@pytest.mark.parametrize("header", ["litter,litter_se", "litter,L_se"])
def test_a_mapped_variable_brings_its_standard_error(read, header):
    sites = read(CLEAN.replace("L,L_se", header), columns={"L": "litter"}).sites
    pd.testing.assert_frame_equal(sites, EXPECTED)


def test_a_mapped_name_finds_its_column_and_its_code_page(read):
    russian = CLEAN.replace("Forêt", "Лес").replace("site,L,", "Участок,Опад,").encode("cp1251")
    sites = read(russian, columns={"site": "участок", "L": "Опад"}).sites
    assert (sites.index[0], sites.L.iloc[0]) == ("Лес", 1.55)


@pytest.mark.parametrize(
    "frame", [EXPECTED, EXPECTED.reset_index(), EXPECTED.rename_axis(None).convert_dtypes()]
)
def test_a_dataframe_reads_like_the_file(frame):
    pd.testing.assert_frame_equal(read_gradient(frame).sites, EXPECTED)


def test_a_dataframe_error_names_the_index_label():
    frame = EXPECTED.reset_index()
    frame.loc[4, "P"] = np.nan
    with pytest.raises(ValueError, match="row 4, column P: the value is missing"):
        read_gradient(frame)


def test_a_workbook_is_refused_only_past_the_limit(read, monkeypatch):
    titled = workbook(data=[list("a long title"), *cells()])
    monkeypatch.setattr(inspect.getmodule(read_gradient), "MAX_SITES", 8)
    assert len(read(titled).sites) == 8
    monkeypatch.setattr(inspect.getmodule(read_gradient), "MAX_SITES", 7)
    with pytest.raises(ValueError, match="more sites than the limit"):
        read(titled)


def test_the_limits_are_stated(read, tmp_path):
    with pytest.raises(ValueError, match="row 100002, .* limit of 100,000"):
        read(table(HEADER, [f"{i},1,1,1,1,1,1" for i in range(MAX_SITES + 1)]))
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 50 MB"):
        read_gradient(tmp_path / "big.csv")


def test_write_table_keeps_names_that_look_like_numbers(read):
    names = ["001", "NA", "1e5", "=A1", "$x$", "1", "1.0", "ridge"]
    saved = EXPECTED.reset_index().assign(site=names).to_csv(sep="\t", index_label=False)
    assert list(read(saved).sites.index) == names


def test_a_lost_cell_does_not_pull_an_extra_column_into_the_data(read):
    dated = table(f"{HEADER},year", [f"{row},2024" for row in ROWS])
    with pytest.raises(ValueError, match="row 2 has 7 cells for 8 columns"):
        read(dated.replace("4.6,", ""))


def test_none_is_not_taken_for_a_blank_since_it_may_mean_zero(read):
    with pytest.raises(ValueError, match="row 8, column D: 'none' is not a number"):
        read(REPLICATES + "b,3,none,4\n")


def test_a_site_split_by_an_invisible_space_is_pointed_out(read):
    survey = read(REPLICATES.replace("a,", "plot 1,").replace("b,", "plot\u00a01,"))
    assert "'plot 1' and 'plot\\xa01'" in survey.notes[0]


def test_an_unused_trap_number_after_a_gap_is_left_out_with_a_note(read):
    survey = read("trap,site,L,D,P\n1,a,1,2,3\n\n2,,,,\n3,a,3,4,5\n")
    assert survey.sites.L.tolist() == [2]
    assert survey.notes == ("Row 4: left out, having no site and no measurement.",)


def test_a_row_for_all_sites_is_not_fitted_as_one_more(read):
    with pytest.raises(ValueError, match="row 10, column site: 'All sites' looks like a summary"):
        read(CLEAN + "All sites,3,1,7,1,19,1\n")
