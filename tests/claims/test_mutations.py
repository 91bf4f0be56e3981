"""A few changes from benchmarks/mutations.py, which `verify` must notice."""

import subprocess
import sys

import pytest

from trophica.sources import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="The mutation run forks.")


def mutations(*arguments):
    command = [sys.executable, ROOT / "benchmarks" / "mutations.py", *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@pytest.mark.slow
def test_every_definition_and_table_that_the_run_names_exists():
    counts = [int(line.split()[1]) for line in mutations("--list") if "possible changes" in line]
    assert len(counts) >= 5 and min(counts) >= 20


@pytest.mark.slow
@pytest.mark.parametrize(
    ("paper", "changes"),
    [
        ("herendeen", ["[- => +] metmort", "[825 => 1650]"]),
        ("brown", ["[+ => -] gamma2 * eaten", "4b,6,10,[1 => 2]"]),
        ("ponsard", ["v * L[** => *]w", "A1 [* => /] L"]),
    ],
)
def test_a_single_change_to_a_model_is_caught(paper, changes):
    lines = mutations("--paper", paper, *(f"--only={change}" for change in changes))
    outcomes = [line.split()[0] for line in lines if " => " in line]
    assert len(outcomes) == len(changes) and set(outcomes) <= {"verdict", "crash"}
