"""Commands that are repeated, interrupted, or started twice at once."""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from places import FILES

from trophica import fit_trials
from trophica.assembly import folder
from trophica.assembly.plan import make_plan
from trophica.cli import main
from trophica.display.trials import plot_trials

TRIALS = FILES / "cases" / "one_predator.csv"
# The console script, with Ctrl-C pressed just as a given module is imported.
PRESS = """
import signal, sys

class Press:
    def find_spec(self, name, *_):
        if name == module:
            sys.meta_path.remove(self)
            signal.raise_signal(signal.SIGINT)

module = sys.argv.pop(1)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Press())
from trophica.cli import main
sys.exit(main())
"""


@pytest.mark.parametrize("module", ["trophica.commands.trials", "pandas", "datetime"])
def test_ctrl_c_while_a_command_loads_exits_with_130_and_no_traceback(module):
    """NumPy's compiled core imports datetime, and would turn the interrupt into an ImportError."""
    command = [sys.executable, "-c", PRESS, module, "trials", TRIALS, "--depleted"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")


@pytest.mark.parametrize("name", ["fits.pdf", "fits.svg"])
def test_a_drawing_is_replaced_only_while_it_is_untouched(tmp_path, name):
    path = tmp_path / name
    command = ["trials", str(TRIALS), "--depleted", "--plot", str(path)]
    assert main(command) == 0
    first = path.read_bytes()
    assert main([*command, "--log"]) == 0 and path.read_bytes() != first
    for own in (first.replace(b"1", b"2", 1), first + b"\n", re.sub(rb"trophica \w+", b"", first)):
        path.write_bytes(own)
        assert main(command) == 2 and path.read_bytes() == own


def test_a_pdf_has_no_type_3_fonts(tmp_path):
    main(["trials", str(TRIALS), "--depleted", "--plot", str(tmp_path / "command.pdf")])
    plot_trials(fit_trials(TRIALS, replaced=False)).savefig(tmp_path / "python.pdf")
    for name in ("command.pdf", "python.pdf"):
        saved = (tmp_path / name).read_bytes()
        assert b"/FontFile2" in saved and b"/Type3" not in saved


@pytest.mark.parametrize("has_hard_links", [True, False])
def test_of_two_sweeps_that_start_at_one_instant_one_gets_the_folder(
    tmp_path, monkeypatch, has_hard_links
):
    both_found_it_empty, publish = Barrier(2, timeout=30), folder._publish

    def together(*arguments):
        both_found_it_empty.wait()
        publish(*arguments)

    def no_link(*_):
        raise PermissionError

    def claims(seed):
        try:
            folder.claim(tmp_path, make_plan({"c": [0]}, 1, 1, seed, {}))
        except ValueError:
            return False
        return True

    monkeypatch.setattr(folder, "_publish", together)
    if not has_hard_links:
        monkeypatch.setattr(os, "link", no_link)
    with ThreadPoolExecutor(2) as threads:
        won = list(threads.map(claims, [0, 1]))
    assert sum(won) == 1 and won[folder.read_plan(tmp_path)["seed"]]
    assert [path.name for path in tmp_path.iterdir()] == [folder.SETTINGS]
