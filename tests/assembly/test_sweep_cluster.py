"""Sweeps on a real Dask scheduler and two worker processes, all on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from trophica import SolverError
from trophica.assembly import plan, read_sweep, sweep, workers
from trophica.cli import main

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed", reason="needs the extra [cluster]")

GRID = {"C_t": [0.1, 0.2, 0.3], "C_r": [0.2, 0.5, 0.8], "t_max": 400}
OPTIONS = {"runs": 5, "pools": 20, "progress": False}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def stored(folder):
    journal = folder / "journal.csv"
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    sweep(GRID, folder, **OPTIONS)
    return (folder / "runs.csv").read_bytes()


@pytest.fixture
def cluster(tmp_path, request):
    """With a parameter, that text is the only `trophica` which the cluster's processes can find."""
    processes, env = [], dict(os.environ)
    if hasattr(request, "param"):
        (tmp_path / "trophica.py").write_text(request.param)
        env["PYTHONPATH"] = str(tmp_path)

    def start(*arguments):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *loopback]
        processes.append(
            subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path, env=env)
        )
        return processes[-1]

    try:
        file = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        pair = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=pair)
    finally:
        for process in processes:
            process.kill()
            process.wait()


def sweep_and_kill(out, address, victims):
    """Kill the `victims` once the sweep is under way, and wait for its end."""
    with ThreadPoolExecutor(1) as background:
        result = background.submit(sweep, GRID, out, scheduler=address, **OPTIONS)
        wait_for(lambda: stored(out) > 100 or result.done())
        assert not result.done(), result.exception()
        for process in victims:
            process.kill()
        result.result(timeout=120)


def test_a_cluster_gives_the_local_table_even_if_it_loses_workers(
    expected, cluster, tmp_path, monkeypatch
):
    sweep(GRID, tmp_path / "both", scheduler=cluster.address, **OPTIONS)
    assert (tmp_path / "both" / "runs.csv").read_bytes() == expected

    sweep_and_kill(tmp_path / "one", cluster.address, cluster.workers[:1])
    assert (tmp_path / "one" / "runs.csv").read_bytes() == expected

    monkeypatch.setattr(workers, "NO_WORKER_SECONDS", 2)
    with pytest.raises(ConnectionError, match="no worker for 2 s"):
        sweep_and_kill(tmp_path / "none", cluster.address, cluster.workers[1:])
    assert len(read_sweep(tmp_path / "none", partial=True)) >= 100


def test_a_sweep_that_loses_its_scheduler_stops_and_resumes_locally(
    expected, cluster, tmp_path, monkeypatch
):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 2)
    with pytest.raises(ConnectionError, match="Lost the scheduler"):
        sweep_and_kill(tmp_path / "out", cluster.address, [cluster.scheduler])
    assert 100 <= len(read_sweep(tmp_path / "out", partial=True)) < 900
    sweep(GRID, tmp_path / "out", **OPTIONS)
    assert (tmp_path / "out" / "runs.csv").read_bytes() == expected


@pytest.mark.parametrize("cluster", ["raise ModuleNotFoundError('not installed')"], indirect=True)
def test_a_worker_that_lacks_trophica_says_so_and_lives(cluster, tmp_path):
    with pytest.raises(SolverError, match="cannot import trophica.*not installed.*same release"):
        sweep(GRID, tmp_path / "out", scheduler=cluster.address, **OPTIONS)
    assert [worker.poll() for worker in cluster.workers] == [None, None]


def test_a_worker_with_another_engine_makes_no_run(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "ENGINE", 99)
    with pytest.raises(SolverError, match=r"has engine \d, and the sweep needs 99"):
        sweep(GRID, tmp_path / "out", scheduler=cluster.address, **OPTIONS)
    assert read_sweep(tmp_path / "out", partial=True).empty


def test_an_address_where_nobody_listens_is_one_message(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert main(["sweep", str(tmp_path / "out"), "--scheduler", address]) == 2
    assert capsys.readouterr().err == f"trophica sweep: No Dask scheduler answers at {address}\n"
    assert not (tmp_path / "out").exists()


def test_a_missing_dask_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ValueError, match=r"pip install .*\[cluster\]"):
        sweep(GRID, scheduler="tcp://127.0.0.1:0")
