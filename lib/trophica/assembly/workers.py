"""Spread blocks of runs over this machine's cores, or over a Dask cluster."""

import itertools
import re
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from trophica.assembly.plan import Block, compute
from trophica.core.errors import SolverError
from trophica.machine import cores

CONNECT_SECONDS = 10.0
NO_WORKER_SECONDS = 120.0
_ADDRESS = re.compile(r"(tcp://|tls://)?([\w.-]+|\[[\w:.%]+\]):(?P<port>\d+)")
_INSTALL = "Install the same release of trophica on every worker."
_RESUME = "Finished runs are kept in the sweep's folder; repeat the sweep to resume it."

Compute = Callable[[Iterable[Block]], Iterator[list[str]]]


def _as_they_come(
    submit: Callable[[Block], Future],
    blocks: Iterable[Block],
    window: int,
    when_idle: Callable[[], None] = lambda: None,
) -> Iterator[Any]:
    """Each block's result, in the order of finishing, with at most `window` blocks under way."""
    finished: SimpleQueue = SimpleQueue()
    blocks, pending = iter(blocks), 0
    while True:
        for block in itertools.islice(blocks, window - pending):
            submit(block).add_done_callback(finished.put)
            pending += 1
        if not pending:
            return
        try:
            future = finished.get(timeout=1)
        except Empty:
            when_idle()
        else:
            pending -= 1
            yield future.result()


@contextmanager
def local(workers: int | None) -> Iterator[Compute]:
    """Threads: the engine releases the GIL, and they need no set-up in a notebook or a script."""
    workers = workers or cores()
    threads = ThreadPoolExecutor(workers)
    try:
        yield lambda blocks: _as_they_come(
            lambda b: threads.submit(compute, b), blocks, 4 * workers
        )
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _errand() -> Callable[[dict[str, Any]], list[str] | str]:
    """What a Dask worker runs: it gives a block's lines, or says why it cannot.

    A worker that fails to unpickle its task dies, and nobody hears why. A nested function is sent
    as code and not by name, so this one and its plain arguments unpickle without trophica.
    """

    def errand(fields: dict[str, Any]) -> list[str] | str:
        import socket

        worker = f"A worker on {socket.gethostname()}"
        try:
            from trophica.assembly import plan
        except Exception as error:
            return f"{worker} cannot import trophica ({type(error).__name__}: {error})"
        if fields["engine"] != plan.ENGINE:
            return f"{worker} has engine {plan.ENGINE}, and the sweep needs {fields['engine']}"
        return plan.compute(plan.Block(**fields))

    return errand


@contextmanager
def cluster(address: str, workers: int | None) -> Iterator[Compute]:
    """A Dask cluster. Its scheduler hands the blocks of a lost worker to the others."""
    # Checked here because Dask takes 20 s to clean up after an address that it cannot parse.
    parts = _ADDRESS.fullmatch(address) if isinstance(address, str) else None
    if not parts or int(parts["port"]) > 65535:
        raise ValueError(f"scheduler must be an address like tcp://HOST:PORT, not {address!r}")
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise ValueError(
            'A scheduler needs Dask. In a checkout: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise ConnectionError(f"No Dask scheduler answers at {address}") from None
    except TypeError as error:  # as for tls:// with no certificates in Dask's configuration
        raise ValueError(f"Dask cannot connect to the scheduler {address}: {error}") from None
    last_seen = time.monotonic()

    def when_idle() -> None:
        nonlocal last_seen
        if client.status != "running":
            raise CancelledError
        if client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > NO_WORKER_SECONDS:
            raise ConnectionError(
                f"The cluster at {address} has had no worker for {NO_WORKER_SECONDS:g} s. {_RESUME}"
            )

    def run(blocks: Iterable[Block]) -> Iterator[list[str]]:
        nonlocal last_seen
        window = workers or max(64, 4 * sum(client.nthreads().values()))
        # The executor's futures are done only once the result is here. The client's own are done
        # while it is still on the worker, and fetching it blocks for ever if the last one dies.
        send = partial(client.get_executor(pure=False).submit, _errand())
        try:
            for lines in _as_they_come(lambda b: send(b._asdict()), blocks, window, when_idle):
                if isinstance(lines, str):
                    raise SolverError(f"{lines}. {_INSTALL} {_RESUME}")
                last_seen = time.monotonic()
                yield lines
        except KilledWorker:
            raise ConnectionError(f"Workers keep dying on the same runs. {_RESUME}") from None
        except Exception as error:
            if isinstance(error, CancelledError) or client.status != "running":
                raise ConnectionError(f"Lost the scheduler at {address}. {_RESUME}") from None
            raise

    with client:
        yield run
