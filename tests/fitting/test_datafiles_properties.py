"""Whatever a spreadsheet writes is read back, or refused by name."""

import csv
import io
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from trophica.fitting.datafiles import Reading, read_gradient, read_trials

GRADIENT = ["site", "L", "L_se", "D", "D_se", "P", "P_se"]
NAMED = re.compile(r"row \d+")

amounts = st.floats(1e-6, 1e7).map(lambda x: float(f"{x:.6g}")) | st.integers(1, 9999)
letters = st.sampled_from([*"abAB019 ,;.\"'$#=<|-_éß\t", "NA", "Total", "1.10", "L"])
names = st.lists(letters, min_size=1, max_size=5).map("".join).filter(lambda x: x == x.strip())
sites = st.lists(st.tuples(names, *[amounts] * 6), min_size=3, max_size=6, unique_by=lambda r: r[0])
counts = st.tuples(st.integers(1, 5000), st.integers(1, 9), st.integers(1, 50), amounts)
trials = st.lists(counts, min_size=5, max_size=8, unique_by=lambda row: row[0])
habits = st.fixed_dictionaries(
    {
        "form": st.sampled_from([",.", ",,", ";,", ";.", "\t.", "\t,", "xlsx"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "ending": st.sampled_from(["\n", "\r\n", "\r"]),
        "title": st.booleans(),
        "order": st.permutations(range(7)),
    }
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("saved") / "table"


def saved(rows, form, encoding, quoting, ending, title, order):
    rows = [[row[i] for i in order if i < len(row)] for row in rows]
    rows = [["Counts, spring; 2024"], [], *rows] if title else rows
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell in (c for row in book.active for c in row if c.data_type == "f"):
            cell.data_type = "s"
        book.save(file := io.BytesIO())
        return file.getvalue()
    delimiter, mark = form
    writer = csv.writer(
        text := io.StringIO(), delimiter=delimiter, quoting=quoting, lineterminator=ending
    )
    writer.writerows(
        [x if isinstance(x, str) else str(x).replace(".", mark) for x in row] for row in rows
    )
    return text.getvalue().encode(encoding)


def is_fair(error):
    """A table that is whole may be refused only for what is truly in doubt."""
    return NAMED.search(str(error)) and re.search("--decimal|looks like a summary", str(error))


@settings(max_examples=60)
@given(sites, habits)
def test_a_table_of_sites_is_read_back_or_refused_by_row(path, rows, habit):
    path.write_bytes(saved([GRADIENT, *rows], **habit))
    try:
        found = read_gradient(path).sites
    except ValueError as error:
        assert is_fair(error)
    else:
        assert list(found.itertuples(name=None)) == rows


@settings(max_examples=40)
@given(trials, habits)
def test_a_table_of_trials_is_read_back_or_refused_by_row(path, rows, habit):
    header = ["prey", "predators", "eaten", "time"]
    path.write_bytes(saved([header, *rows], **habit))
    try:
        found = read_trials(path, True, Reading()).rows
    except ValueError as error:
        assert is_fair(error)
    else:
        assert list(found[header].itertuples(index=False, name=None)) == rows


@settings(max_examples=60)
@given(
    st.integers(0, 3),
    st.integers(1, 6),
    st.text(max_size=6) | st.from_regex(r"[-0-9.,e% ]{1,6}", fullmatch=True),
    habits,
)
@example(
    0,
    1,
    "1e999",
    {
        "form": ",.",
        "encoding": "utf-8",
        "quoting": 0,
        "ending": "\n",
        "title": False,
        "order": range(7),
    },
)
def test_one_odd_cell_changes_no_other_or_is_refused_by_row(path, i, j, cell, habit):
    rows = [[name, *(k + np.arange(6) + 0.25).tolist()] for k, name in enumerate("ABCD", 1)]
    expected = np.array([row[1:] for row in rows])
    rows[i][j] = "".join(filter(str.isprintable, cell))
    path.write_bytes(saved([GRADIENT, *rows], **habit | {"encoding": "utf-8"}))
    try:
        found = read_gradient(path).sites.to_numpy(copy=True)
    except ValueError as error:
        assert NAMED.search(str(error))
    else:
        assert np.isfinite(found).all()
        found[i, j - 1] = expected[i, j - 1]
        assert (found == expected).all()
