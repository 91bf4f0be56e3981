"""Sweeps on this machine: their rows, their folder, and what survives an accident."""

import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from places import FILES

from trophica.assembly import Pool, assemble, plan, read_sweep, sweep, workers
from trophica.cli import main

GRID = {"S": [8, 40], "C_t": 0.3, "C_r": [0, 0.5]}
STORED = FILES / "sweep_format_1"


def small(out=None, **options):
    return sweep(GRID, out, **{"runs": 3, "seed": 5, "progress": False} | options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def computed(monkeypatch):
    """The (cell, run) of each run that is computed from here on."""
    seen = []

    def spy(block):
        seen.extend((block.cell, run) for run in block.runs)
        return plan.compute(block)

    monkeypatch.setattr(workers, "compute", spy)
    return seen


def test_a_row_can_be_replayed_from_its_own_columns():
    runs = small()
    assert runs[["cell", "run"]].values.tolist() == [[c, r] for c in range(4) for r in range(3)]
    assert (runs.groupby("cell")["pool_seed"].nunique() == 1).all() and runs["seed"].is_unique
    for row in runs.itertuples():
        pool = Pool.random(row.S, row.C_t, row.c, row.C_r, row.pool_seed)
        run = assemble(pool, row.seed)
        assert (row.status, row.time, row.steps) == (run.status, run.time, run.steps)
        assert (row.biomass, row.soil) == (run.biomass, run.abundance[0])
        assert (row.richness, row.arrivals) == (run.richness, len(run.arrivals))
        assert [int(i) for i in row.species.split()] == run.species
        assert row.levels == pool.level[run.species].max(initial=0)
        assert row.super_efficient == (run.biomass >= 900)
        c = pool.among([0, *run.species])[2]
        assert row.mean_c == pytest.approx(pd.Series(c[c != 0]).mean(), nan_ok=True)


def test_the_number_of_workers_changes_nothing(tmp_path):
    for n in (1, 3):
        small(tmp_path / str(n), runs=60, workers=n)
    assert contents(tmp_path / "1")["runs.csv"] == contents(tmp_path / "3")["runs.csv"]


def test_a_cell_gives_the_same_runs_in_any_grid_and_other_runs_for_another_seed():
    last = small().tail(3)["biomass"].tolist()
    cell = {"S": 40.0, "C_t": 0.3, "C_r": 0.5}
    for grid in (cell, [cell], pd.DataFrame([cell])):
        assert sweep(grid, runs=5, seed=5, progress=False)["biomass"].tolist()[:3] == last
    assert sweep(cell, runs=3, seed=6, progress=False)["biomass"].tolist() != last


def test_rules_can_be_swept_over_the_same_pools():
    runs = sweep({"P": [0, 1]}, runs=2, pools=2, S=400, t_invasions=10, progress=False)
    assert runs["arrivals"].tolist() == [1] * 4 + [11] * 4
    assert runs["pool_seed"].nunique() == 2


def test_runs_that_spend_their_budget_are_kept_and_counted():
    steps = small()["steps"]
    budget = int(steps.median())
    with pytest.warns(UserWarning, match=f"{(steps > budget).sum()} of 12 runs spent"):
        runs = small(max_steps=budget)
    assert (runs["status"] == "step limit").equals(steps > budget)


def test_a_progress_bar_counts_the_runs(capsys):
    small(progress=True)
    assert "12/12" in capsys.readouterr().err


def test_the_folder_holds_the_table_and_the_settings(tmp_path):
    runs = small(tmp_path / "new" / "folder")
    stored = read_sweep(tmp_path / "new" / "folder")
    pd.testing.assert_frame_equal(stored, runs)
    settings = json.loads((tmp_path / "new/folder/sweep.json").read_text())
    assert (settings["format"], settings["seed"], settings["fixed"]["rtol"]) == (1, 5, 1e-6)
    assert stored.attrs["settings"]["runs"] == 3


def test_a_finished_sweep_is_not_repeated(tmp_path, computed):
    small(tmp_path)
    before = contents(tmp_path)
    computed.clear()
    small(tmp_path)
    assert computed == [] and contents(tmp_path) == before


def test_a_journal_cut_anywhere_resumes_to_the_same_table(tmp_path, computed):
    small(tmp_path, workers=1)
    whole = contents(tmp_path)
    for cut in range(0, len(whole["journal.csv"]), 61):
        (tmp_path / "runs.csv").unlink()
        (tmp_path / "journal.csv").write_bytes(whole["journal.csv"][:cut])
        kept = max(whole["journal.csv"][: cut + 1].count(b"\n") - 1, 0)
        assert len(read_sweep(tmp_path, partial=True)) == kept
        with pytest.raises(ValueError, match=f"{kept} sound runs of 12"):
            read_sweep(tmp_path)
        computed.clear()
        small(tmp_path)
        assert len(computed) == 12 - kept and len(read_sweep(tmp_path)) == 12
        assert contents(tmp_path)["runs.csv"] == whole["runs.csv"]


def test_a_damaged_line_and_another_sweeps_lines_are_not_believed(tmp_path, computed):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    runs = small(ours)
    small(theirs, seed=6)
    damaged = contents(ours)["journal.csv"].replace(b"\n2,0,1,40,", b"\n2,0,1,80,")
    (ours / "journal.csv").write_bytes(damaged + b"\0\xff\0\n" + contents(theirs)["journal.csv"])
    computed.clear()
    pd.testing.assert_frame_equal(small(ours), runs)
    assert computed == [(2, 1)]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"runs": 4}, "runs is 3 there and 4 here"),
        ({"seed": 1}, "seed is 5 there and 1 here"),
        ({"rtol": 1e-4}, "rtol is 1e-06 there and 0.0001 here"),
        ({"c": 0.5}, "the grid is another"),
    ],
)
def test_a_folder_with_other_settings_is_refused_and_untouched(tmp_path, other, message):
    small(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=message):
        small(tmp_path, **other)
    assert contents(tmp_path) == before


def test_a_users_files_are_never_overwritten(tmp_path):
    table = tmp_path / "runs.csv"
    table.write_text("mine")
    with pytest.raises(ValueError, match="no sweep.json"):
        small(tmp_path)
    with pytest.raises(ValueError, match="is a file"):
        small(table)
    table.unlink()
    small(tmp_path)
    table.write_text("edited")
    with pytest.raises(ValueError, match="has been changed"):
        small(tmp_path)
    assert table.read_text() == "edited"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2}', "has format 2"),
        ("{", "damaged"),
        ("[]", "no format"),
        ('{"format": 1}', "missing"),
    ],
)
def test_settings_that_cannot_be_read_are_explained(tmp_path, text, message):
    (tmp_path / "sweep.json").write_text(text)
    for attempt in (small, read_sweep):
        with pytest.raises(ValueError, match=message):
            attempt(tmp_path)


def test_a_stored_folder_of_format_1_opens():
    runs = read_sweep(STORED)
    plain = pd.read_csv(STORED / "runs.csv")
    assert len(runs) == 12 and list(runs) == list(plain)
    pd.testing.assert_frame_equal(runs.drop(columns="species"), plain.drop(columns="species"))


def test_this_engine_still_gives_the_stored_runs(tmp_path):
    """If this fails, raise `plan.ENGINE`: folders begun on the old engine must not be resumed."""
    shutil.copy(STORED / "sweep.json", tmp_path)
    small(tmp_path)
    assert (tmp_path / "runs.csv").read_text() == (STORED / "runs.csv").read_text()


def test_another_engine_opens_a_folder_but_does_not_add_to_it(tmp_path, monkeypatch):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(plan, "ENGINE", 99)
    assert len(read_sweep(tmp_path)) == 12
    with pytest.raises(ValueError, match="engine is 1 there and 99 here"):
        small(tmp_path)


def test_a_missing_journal_is_named_and_a_repeat_restores_it(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    (tmp_path / "journal.csv").unlink()
    for partial in False, True:
        with pytest.raises(ValueError, match="journal.csv is missing.*read runs.csv"):
            read_sweep(tmp_path, partial=partial)
    small(tmp_path)
    pd.testing.assert_frame_equal(read_sweep(tmp_path), read_sweep(STORED))


@pytest.fixture
def read_only(monkeypatch):
    """Call it to have every write refused. File modes would not bind root, or Windows."""
    real = Path.open

    def refusing(path, mode="r", *rest, **options):
        if "r" not in mode:
            raise PermissionError(13, "Permission denied", str(path))
        return real(path, mode, *rest, **options)

    return lambda: monkeypatch.setattr(Path, "open", refusing)


def test_an_unwritable_folder_is_named_before_any_run(tmp_path, read_only, computed, capsys):
    (tmp_path / "begun").mkdir()
    shutil.copy(STORED / "sweep.json", tmp_path / "begun")
    (tmp_path / "file").write_text("mine")
    read_only()
    for name in "new", "begun", "file/below":
        with pytest.raises(OSError, match=f"Cannot write to the folder .*{Path(name).name}: "):
            small(tmp_path / name)
    assert main(["sweep", str(tmp_path / "new")]) == 2
    assert "Permission denied" in capsys.readouterr().err and computed == []


def test_a_finished_sweep_needs_no_right_to_write(tmp_path, read_only):
    first = small(tmp_path)
    read_only()
    pd.testing.assert_frame_equal(small(tmp_path), first)


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ({"Ct": [0.1]}, {}, "Did you mean 'C_t'"),
        ({"C_t": [0.1, 1.5]}, {}, "C_t must"),
        ({"C_t": []}, {}, "no values for C_t"),
        ({"C_t": [0.1, 0.1]}, {}, "repeats a cell"),
        ({"S": [40]}, {"S": 60}, "S is given both"),
        ([{"S": 40}, {"c": 1}], {}, "same parameters"),
        ([], {}, "at least one cell"),
        ("S", {}, "grid must"),
        (GRID, {"runs": 0}, "runs must"),
        (GRID, {"workers": 0}, "workers must"),
        (GRID, {"seed": -1}, "seed must"),
        (GRID, {"scheduler": ""}, "scheduler must"),
        (GRID, {"scheduler": "nonsense:x"}, "scheduler must"),
    ],
)
def test_bad_input_is_named_before_anything_is_written(tmp_path, grid, options, message):
    with pytest.raises(ValueError, match=message):
        sweep(grid, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("out", [25, ""])
def test_out_must_name_a_folder(tmp_path, monkeypatch, out):
    monkeypatch.chdir(tmp_path)
    for call in small, read_sweep:
        with pytest.raises(ValueError, match="out must"):
            call(out)
    assert not contents(tmp_path)


def test_a_negative_zero_is_the_same_cell_as_zero():
    pd.testing.assert_frame_equal(small(c=-0.0), small(c=0))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.slow
def test_the_command_survives_an_interrupt_and_then_a_kill(tmp_path, capsys, computed):
    out, done = tmp_path / "out", 0
    for accident, code in (signal.SIGINT, 130), (signal.SIGKILL, -9):
        command = [sys.executable, "-m", "trophica", "sweep", out, "--runs", "2", "--workers", "1"]
        with subprocess.Popen(
            command,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            while (
                not (out / "journal.csv").exists()
                or contents(out)["journal.csv"].count(b"\n") < done + 50
            ):
                assert process.poll() is None
                time.sleep(0.01)
            process.send_signal(accident)
            errors = process.communicate(timeout=60)[1]
        assert process.returncode == code and "Traceback" not in errors
        assert not (out / "runs.csv").exists()
        done = len(read_sweep(out, partial=True))

    assert main(["sweep", str(out), "--runs", "2"]) == 0
    assert len(computed) == 1320 - done
    assert "1,320 runs" in capsys.readouterr().out
    assert main(["sweep", str(tmp_path / "calm"), "--runs", "2", "--quiet"]) == 0
    assert contents(out)["runs.csv"] == contents(tmp_path / "calm")["runs.csv"]
    assert main(["sweep", str(out)]) == 2
    assert "runs is 2 there and 25 here" in capsys.readouterr().err
