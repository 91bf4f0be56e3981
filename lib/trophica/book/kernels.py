"""The kernels that execute the book's pages."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any
from unittest import mock

from nbclient import NotebookClient

from trophica.sources import sharing_results


@contextlib.contextmanager
def book_kernels() -> Iterator[None]:
    """Within this, nbclient's kernels share their costly results, and are encrypted."""
    create = NotebookClient.create_kernel_manager

    def encrypted(client: NotebookClient) -> Any:
        # Otherwise each kernel warns that it could be overheard. MyST-NB has no setting for it.
        manager: Any = create(client)
        manager.transport_encryption = "auto"
        return manager

    encrypting = mock.patch.object(NotebookClient, "create_kernel_manager", encrypted)
    with sharing_results(), encrypting, warnings.catch_warnings():
        # On Windows pyzmq says that it needs a thread to use the default event loop. It works.
        warnings.filterwarnings("ignore", "Proactor event loop", RuntimeWarning)
        yield
