"""What the tests and nbval share: one cache of results, and a fair division among workers.

nbval compares code cells only. This has it check the prose's {eval} too, in the same kernel.
"""

import contextlib
import gc
import os

import pytest
from nbval.plugin import IPyNbFile

from trophica.course.notebooks.markup import EVAL, stored_values
from trophica.sources import sharing_results

# SymPy and Matplotlib make objects by the million, and Python looks for garbage after each 700.
COLLECT_AFTER = 100_000


def pytest_configure(config):
    # The workers fill the cores already, and idle threads of BLAS would spin.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    gc.set_threshold(COLLECT_AFTER)
    stack = contextlib.ExitStack()
    stack.enter_context(sharing_results())
    config.add_cleanup(stack.close)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    """For `--dist loadgroup`: a file's tests stay on one worker, unless they name a group.

    The site's build goes first and its users last, so that no worker waits for it.
    """
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    yield

    def turn(item):
        group = item.get_closest_marker("xdist_group").args[0]
        if "site" not in getattr(item, "fixturenames", ()):
            return 1, ""
        return (0 if group == "test_build" else 2), group

    items.sort(key=turn)


class Prose(pytest.Item):
    """The numbers of one prose cell, asked of the kernel at that point of the notebook."""

    def __init__(self, *, cell, **arguments):
        super().__init__(**arguments)
        self.cell = cell

    def runtest(self):
        kernel, stored = self.parent.kernel, stored_values(self.cell)
        asked = {expression: expression for expression in EVAL.findall(self.cell.source)}
        request = kernel.kc.execute("", silent=True, user_expressions=asked)
        reply = {}
        while reply.get("parent_header", {}).get("msg_id") != request:
            reply = kernel.get_message("shell", timeout=self.config.option.nbval_cell_timeout)
        now = {
            expression: result["data"]["text/plain"] if "data" in result else result["evalue"]
            for expression, result in reply["content"]["user_expressions"].items()
        }
        if wrong := [e for e in asked if now[e] != stored.get(e)]:
            lines = (f"{e} is {now[e]}, but the notebook stores {stored.get(e)}" for e in wrong)
            pytest.fail("\n".join(lines), pytrace=False)

    def reportinfo(self):
        return self.path, 0, f"{self.path.name}::{self.name}"


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed:
        code, report.result = iter(report.result), []
        for number, cell in enumerate(collector.nb.cells):
            if cell.cell_type == "code":
                report.result.append(next(code))
            elif EVAL.search(cell.source):
                report.result.append(
                    Prose.from_parent(collector, name=f"Prose {number}", cell=cell)
                )
    return report
