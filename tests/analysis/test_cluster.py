"""Sweeps on a real Dask scheduler and workers, started here on loopback."""

import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client

import fuzzytp
from fuzzytp.analysis.sweep import cluster
from tests.helpers import bundled

ALPHAS = "0:1:0.02"


def start(*arguments):
    options = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    command = [sys.executable, "-m", "dask", *arguments, *options]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


@pytest.fixture
def processes():
    started = []
    yield started
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def client(processes, tmp_path):
    file = str(tmp_path / "scheduler.json")
    processes.append(start("scheduler", "--port", "0", "--scheduler-file", file))
    with Client(scheduler_file=file, timeout=60, set_as_default=False) as connected:
        yield connected


def test_the_results_are_the_same_though_a_worker_dies(client, processes):
    address = client.scheduler.address
    processes += [start("worker", address, "--nthreads", "2", "--no-nanny") for _ in range(2)]
    client.wait_for_workers(2, timeout=60)
    here = fuzzytp.sweep(bundled("pramanik"), alpha=ALPHAS)
    with ThreadPoolExecutor(1) as thread:
        there = thread.submit(fuzzytp.sweep, bundled("pramanik"), alpha=ALPHAS, scheduler=address)
        while not all(len(tasks) > 1 for tasks in client.processing().values()):
            assert not there.done()
            time.sleep(0.01)
        processes[1].kill()
        assert there.result(timeout=120) == here
    assert len(client.nthreads()) == 1


def test_a_scheduler_without_workers(client, monkeypatch):
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 0.1)
    with pytest.raises(fuzzytp.InputError, match="no workers; start some with `dask worker"):
        fuzzytp.sweep(bundled("pramanik"), alpha=ALPHAS, scheduler=client.scheduler.address)


def test_an_address_where_nothing_listens(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(fuzzytp.InputError, match="no Dask scheduler answers"):
            fuzzytp.sweep(bundled("pramanik"), alpha=ALPHAS, scheduler=address)
