"""`ber`, `explore` and `cosim` on a real `dask scheduler` and two `dask worker` processes, all on 127.0.0.1.

No test counts on timing. A worker stops at a gate, and the test acts once it has seen it there.
"""

import json
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from threading import Semaphore

import dask
import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

import pairbp
from pairbp import Design, PairbpError
from pairbp.exploration.request import PINNABLE, Request
from pairbp.parallel import cluster, open_workers
from pairbp_cosim import rtl_files
from pairbp_cosim.simulators.icarus import Icarus

PATIENCE = 300
GATE = 9
SWEEP = {"snr_db": [5, 10], "modulation": "qpsk", "detector": "mmse", "errors": 1e9, "trials": 40_000}
FLAGS = ["ber", "--snr=5,10", "--modulation=qpsk", "--detector=mmse", "--errors=1e9", "--vectors=40000"]

PRELOAD = f"""
import os, time
from pathlib import Path
from pairbp.sweep.chunks import ErrorCounter

here = Path.cwd()  # Dask runs a copy of this file

def gated(self, place, chunks, sent, batch=ErrorCounter._batch):
    for k in chunks:
        while k >= {GATE} and (here / "gate").exists():
            (here / f"waiting-{{os.getpid()}}").touch()
            time.sleep(0.02)
        with (here / "drawn").open("a") as file:
            print(place.snr_db, k, file=file)
    return batch(self, place, chunks, sent)

def dask_setup(worker):
    ErrorCounter._batch = gated
"""
DRIVER = """
import signal, sys
from pairbp.cli import main

signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
sys.exit(main())
"""


HELD = {}


def held(item):
    """Workers that are threads of this process wait here."""
    HELD["started"].release()
    assert HELD["resumed"].acquire(timeout=PATIENCE)
    return item


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Farm(ExitStack):
    """Its processes run in a directory of their own, and end with it."""

    def __init__(self, home):
        super().__init__()
        self.home, self.workers = home, []

    def start(self, *words, **streams):
        process = self.enter_context(subprocess.Popen([sys.executable, *map(str, words)], **streams))
        self.callback(process.kill)
        return process

    def dask(self, *words):
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        return self.start("-m", "dask", *words, *local, cwd=self.home, stderr=subprocess.DEVNULL)

    def open(self):
        (self.home / "gated.py").write_text(PRELOAD)
        self.scheduler = self.dask("scheduler", "--port", 0, "--scheduler-file", "scheduler.json")
        file = self.home / "scheduler.json"
        until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = self.enter_context(Client(self.address, set_as_default=False))

    def staff(self):
        """Bring the workers up to two."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        until(lambda: len(self.client.nthreads()) == len(self.workers))
        words = ("--no-nanny", "--nthreads", 1, "--local-directory", ".", "--preload", self.home / "gated.py")
        self.workers += [self.dask("worker", self.address, *words) for _ in range(2 - len(self.workers))]
        self.client.wait_for_workers(2, PATIENCE)

    def shut_gate(self):
        for path in self.home.glob("waiting-*"):
            path.unlink()
        (self.home / "gate").touch()

    def open_gate(self):
        (self.home / "gate").unlink(missing_ok=True)

    def waiting(self):
        return [worker for worker in self.workers if (self.home / f"waiting-{worker.pid}").exists()]

    def drawn(self):
        """The SNR and the number of each chunk since the last call."""
        lines = (self.home / "drawn").read_text().splitlines()
        (self.home / "drawn").write_text("")
        return [(float(snr_db), int(k)) for snr_db, k in map(str.split, lines)]


@pytest.fixture(scope="module")
def shared_farm(tmp_path_factory):
    with Farm(tmp_path_factory.mktemp("farm")) as farm:
        farm.open()
        yield farm


@pytest.fixture
def farm(shared_farm):
    shared_farm.staff()
    (shared_farm.home / "drawn").write_text("")
    yield shared_farm
    shared_farm.open_gate()


def saved_chunks(directory):
    """The chunks that the checkpoint holds, by this test's own reading of it."""
    entries, path = {}, directory / "ber-checkpoint.jsonl"
    for line in path.read_text().split("\n")[1:-1] if path.exists() else ():
        key, *value = json.loads(line)[1]
        entries[key] = value
    saved = set()
    for key, (value,) in (entry for entry in entries.items() if entry[1]):
        first = int(key.partition("+")[2] or 0)
        chunks = range(first, first + len(value)) if "+" in key else range(value[0])
        saved |= {(float(key.split()[1]), k) for k in chunks}
    return saved


@pytest.mark.long
def test_the_farm_listens_only_on_loopback(farm):
    for process in (farm.scheduler, *farm.workers):
        assert {link.laddr.ip for link in psutil.Process(process.pid).net_connections()} == {"127.0.0.1"}


@pytest.mark.long
def test_counts_are_the_same_on_workers_that_cannot_see_the_files(farm, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("H.npy", np.random.default_rng(0).normal(size=(5000, 2, 2, 2)) @ [1, 1j])
    uncoded = ("--channels", "H.npy", "--snr", "0:10:30", "--target-ber", 0.1)
    coded = ("--size", "2x2", "--code", "dvbs2-1/2-short", "--snr", "0,1", "--errors", 3, "--frames", 6)
    for words in (uncoded, coded):
        words = ("ber", "--modulation", "qpsk", "--detector", "mmse", *words)
        here = cli(*words)
        assert cli(*words, "--cluster", farm.address) == here and here[0] == 0
        assert farm.drawn()


@pytest.mark.long
def test_a_killed_worker_changes_no_count(farm):
    farm.shut_gate()
    with ThreadPoolExecutor(1) as pool:
        try:
            run = pool.submit(pairbp.ber, **SWEEP, cluster=farm.client)
            victim = until(farm.waiting)[0]
            victim.kill()
            victim.wait()
        finally:
            farm.open_gate()
    assert run.result() == pairbp.ber(**SWEEP)
    assert farm.client.status == "running"


@pytest.mark.long
@pytest.mark.parametrize(("deaths", "finishes"), [(2, True), (99, False)])
def test_a_piece_that_is_blamed_for_dead_workers_is_tried_again(deaths, finishes):
    """The scheduler is told of each death while the piece runs, and blames it for the first."""
    started, resumed = Semaphore(0), Semaphore(0)
    HELD.update(started=started, resumed=resumed)
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=5, threads_per_worker=1, processes=False, **local) as farm,
        Client(farm, set_as_default=False) as client,
        open_workers(client) as workers,
        ThreadPoolExecutor(1) as pool,
    ):
        run = pool.submit(workers.map, held, [7])
        for _ in range(min(deaths, 4)):
            assert started.acquire(timeout=PATIENCE)
            busy = next(address for address, tasks in client.processing().items() if tasks)
            farm.sync(farm.scheduler.remove_worker, busy, stimulus_id="died")
            resumed.release()
        resumed.release()
        if finishes:
            assert run.result() == [7]
        else:
            with pytest.raises(PairbpError, match="one piece of work killed several workers"):
                run.result()


@pytest.mark.long
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_a_stopped_driver_resumes_to_the_same_result(farm, cli, tmp_path, stop):
    farm.shut_gate()
    words = (*FLAGS, "-o", tmp_path, "--cluster", farm.address)
    driver = farm.start("-c", DRIVER, *words, stderr=subprocess.PIPE, text=True)
    until(lambda: farm.waiting() and saved_chunks(tmp_path))
    driver.send_signal(stop)
    error = driver.communicate(timeout=PATIENCE)[1]
    assert (driver.returncode, error) == (
        (130, "pairbp: interrupted\n") if stop == signal.SIGINT else (-9, "")
    )

    status, _, error = cli(*words, "--seed", 1)
    assert status == 2 and "unfinished run with other settings (seed)" in error
    saved = saved_chunks(tmp_path)
    farm.drawn()
    farm.open_gate()
    status, _, error = cli(*words)
    assert status == 0 and "resuming" in error
    assert json.loads((tmp_path / "ber.json").read_text()) == pairbp.ber(**SWEEP)
    assert saved and not saved & set(farm.drawn())


@pytest.mark.long
def test_explore_finds_the_same_design(farm, monkeypatch):
    monkeypatch.setattr(Request, "effort", 1 / 40)
    monkeypatch.setattr(Request, "patience", 1 / 100)
    design, quick = Design.default(3, 3, "qpsk"), {"max_floor": 1e-3, "code": None, "progress": False}
    for task in (
        {"pinned": set(PINNABLE) - {"cost", "llr"}},
        {"sweep": {"cost": [4, 5], "weight": [0.5, 1]}},
    ):
        here = pairbp.explore(design, 0.5, **task, **quick)
        assert pairbp.explore(design, 0.5, **task, **quick, cluster=farm.client) == here
    assert farm.drawn()


@pytest.mark.long
def test_a_regression_runs_on_the_workers_with_the_drivers_rtl(farm, icarus, cli, tmp_path, monkeypatch):
    words = ("cosim", "--size", "1x2", "--modulation", "bpsk", "--set", "clocks=12", "--sim", "icarus")
    words += ("--vectors", 16, "-o", tmp_path)
    here, source = cli(*words), next(path for path in rtl_files() if path.stem == "pairbp_axis_shell")
    monkeypatch.setattr(Icarus, "build", None)  # only in this process
    assert cli(*words, "--cluster", farm.address) == here and here[0] == 0

    (tmp_path / "shell.sv").write_text(source.read_text().replace("if (output_free) m_axis", "m_axis"))
    status, _, error = cli(*words, "--sources", tmp_path / "shell.sv", "--cluster", farm.address)
    assert status == 1 and "changed during a stall" in error and list(tmp_path.glob("failures/*.json"))


@pytest.mark.long
def test_a_worker_with_another_version_is_refused_even_if_it_joins_late(farm, cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "version", lambda _: "0.0.1")
        status, _, error = cli("explore", "--cluster", farm.address)
        assert status == 2 and "and this machine has pairbp 0.0.1" in error
        patch.setattr(farm.client, "run", lambda *_, **__: {})
        with pytest.raises(PairbpError, match=r"the worker at tcp://127\.0\.0\.1:\d+ has pairbp"):
            pairbp.ber(**SWEEP, cluster=farm.client)
    assert not farm.drawn()


@pytest.fixture
def empty_cluster():
    """In this process, with no workers yet."""
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "scheduler_port": 0}
    with LocalCluster(n_workers=0, processes=False, scheduler_kwargs=quiet, **local) as empty:
        yield empty


@pytest.mark.parametrize("by_address", [False, True])
def test_an_adaptive_cluster_starts_from_no_workers(empty_cluster, by_address):
    expected = pairbp.ber(**SWEEP)
    empty_cluster.adapt(minimum=0, maximum=1, interval="50ms", wait_count=100)
    with Client(empty_cluster, set_as_default=False) as client:
        given = empty_cluster.scheduler_address if by_address else client
        assert pairbp.ber(**SWEEP, cluster=given) == expected


@pytest.mark.parametrize("peer", ["worker", "scheduler"])
def test_another_python_is_refused_before_any_code_is_sent(empty_cluster, monkeypatch, peer):
    empty_cluster.scale(1)
    with Client(empty_cluster, set_as_default=False) as client:
        client.wait_for_workers(1, PATIENCE)
        node = empty_cluster.scheduler if peer == "scheduler" else empty_cluster.workers[0]
        node.handlers["versions"] = lambda packages=None: {"host": {"python": "3.99.1.final.0"}}
        monkeypatch.setattr(client, "run", None)
        with pytest.raises(PairbpError, match=rf"the {peer} at tcp://127.0.0.1:\d+ has Python 3.99, and"):
            pairbp.ber(**SWEEP, cluster=client)


def test_other_sources_under_the_same_version_number_are_refused(empty_cluster, monkeypatch, tmp_path):
    empty_cluster.scale(1)
    with Client(empty_cluster, set_as_default=False) as client:
        with open_workers(client):  # the worker now knows its own sources
            pass
        monkeypatch.setattr(pairbp.__spec__, "origin", str(tmp_path / "__init__.py"))
        with pytest.raises(PairbpError, match=r"has pairbp \S+ with sources \w+, and this machine"):
            pairbp.ber(**SWEEP, cluster=client)


@pytest.mark.long
def test_an_error_on_a_worker_reaches_the_driver_however_deep(farm):
    """Dask's client never hears of an exception whose traceback is too deep to unpickle."""
    with open_workers(farm.client) as workers:
        with pytest.raises(PairbpError, match=r"(?s)the worker at tcp://.* failed.*RecursionError"):
            workers.map(eval, ["(lambda f: f(f))(lambda f: f(f))"])
        with pytest.raises(PairbpError, match=r"^'x' is not a format"):
            workers.map(pairbp.Format.parse, ["x"])


@pytest.mark.long
def test_a_workers_address_is_refused(farm, cli):
    status, _, error = cli(*FLAGS, "--cluster", min(farm.client.nthreads()))
    assert status == 2 and "it is a worker's" in error


@pytest.mark.long
def test_a_scheduler_with_no_workers_or_that_dies_is_named(cli, tmp_path, monkeypatch):
    with Farm(tmp_path) as farm:
        farm.open()
        farm.client.close()
        with pytest.raises(PairbpError, match="the client must be open"):
            pairbp.ber(**SWEEP, cluster=farm.client)
        monkeypatch.setattr(cluster, "FIRST_WORKER_SECONDS", 0)
        status, _, error = cli(*FLAGS, "--cluster", farm.address)
        assert status == 2 and f"start one with `dask worker {farm.address}`" in error

        farm.client = farm.enter_context(Client(farm.address, set_as_default=False))
        farm.staff()
        farm.client.close()
        farm.shut_gate()
        driver = farm.start(
            "-c", DRIVER, *FLAGS, "--cluster", farm.address, stderr=subprocess.PIPE, text=True
        )
        until(farm.waiting)
        farm.scheduler.kill()
        assert driver.communicate(timeout=PATIENCE)[1] == f"pairbp: lost the scheduler at {farm.address}\n"


@pytest.mark.parametrize("listening", [False, True], ids=["closed", "silent"])
def test_a_port_with_no_scheduler_is_given_up(cli, monkeypatch, listening):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) if listening else socket.socket() as port:
        if not listening:
            port.bind(("127.0.0.1", 0))
        status, _, error = cli(*FLAGS, "--cluster", f"127.0.0.1:{port.getsockname()[1]}")
    assert status == 2 and "no Dask scheduler answered" in error


@pytest.mark.parametrize("address", ["127.0.0.1:port", "", 8786])
def test_what_is_no_address_is_refused(address):
    with pytest.raises(PairbpError, match="address"):
        pairbp.ber(**SWEEP, cluster=address)


def test_a_missing_extra_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert cli(*FLAGS)[0] == 0
    status, _, error = cli(*FLAGS, "--cluster", "127.0.0.1:port")
    assert status == 2 and "pip install '.[cluster]'" in error
