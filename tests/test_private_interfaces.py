"""Each private interface that docs/architecture.md lists, held to what we rely on."""

import inspect
import io
import warnings
import zipfile

import anywidget
import matplotlib.pyplot as plt
import nbformat
import numba
import numpy as np
import openpyxl
import pytest
import zmq.asyncio
from nbclient import NotebookClient
from sphinx.extension import Extension

from trophica.assembly import _compile
from trophica.book.kernels import book_kernels


def test_numba_compiles_inner_functions_with_no_wrapper_and_no_reference_counts():
    def doubled(x):
        return 2 * x[0]

    def allocates(n):
        return np.zeros(n)[0]

    inner = _compile.inner(doubled)
    assert numba.njit(lambda x: inner(x))(np.ones(1)) == 2
    code = inner.inspect_llvm(inner.signatures[0])
    assert "cpython" not in code and "cfunc." not in code
    _compile.allocating(allocates).compile((numba.int64,))
    with pytest.raises(numba.core.errors.NumbaError):
        _compile.inner(allocates).compile((numba.int64,))


def test_openpyxl_says_which_part_of_the_file_a_sheet_is():
    saved = io.BytesIO()
    openpyxl.Workbook().save(saved)
    (sheet,) = openpyxl.load_workbook(saved, read_only=True).worksheets
    assert b"<sheetData" in zipfile.ZipFile(saved).read(sheet._worksheet_path)


def test_matplotlib_draws_an_axis_through_the_instances_own_draw():
    figure, ax = plt.subplots()
    plt.close(figure)
    calls, picture = [], io.StringIO()
    ax.xaxis.draw = calls.append
    figure.savefig(picture, format="svg")
    assert calls and "xtick_1" not in picture.getvalue() and "ytick_1" in picture.getvalue()


def test_nbclient_makes_its_kernels_where_we_ask_for_encryption():
    client = NotebookClient(nbformat.v4.new_notebook())
    with book_kernels():
        manager = client.create_kernel_manager()
    assert manager.has_trait("transport_encryption") and manager.transport_encryption == "auto"


def test_the_build_passes_over_the_warning_that_pyzmq_gives_on_windows():
    words = "Proactor event loop does not implement add_reader"
    assert words in inspect.getsource(zmq.asyncio)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with book_kernels():
            for message in (words, "Any other"):
                warnings.warn(message, RuntimeWarning, stacklevel=1)
    assert [str(warning.message) for warning in caught] == ["Any other"]


def test_sphinx_keeps_an_extensions_parallel_flag_as_an_attribute():
    assert Extension("any", None).parallel_read_safe is None
    assert Extension("any", None, parallel_read_safe=True).parallel_read_safe is True


def test_anywidget_gives_its_output_with_metadata():
    class Plain(anywidget.AnyWidget):
        _esm = "export default {}"

    bundle, metadata = Plain()._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle and isinstance(metadata, dict)
