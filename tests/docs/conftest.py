import shutil

import pytest

from doc_examples import ROOT
from pairbp.exploration.request import Request


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """A directory with what examples read from the checkout. There, `explore` takes few draws."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Request, "effort", 1 / 40)
    monkeypatch.setattr(Request, "patience", 1 / 100)
    for name in ("docs/examples", "rtl"):
        shutil.copytree(ROOT / name, name)


@pytest.fixture
def loopback_cluster():
    """It stands in for any cluster that an example names."""
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "scheduler_port": 0}
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, scheduler_kwargs=quiet, **local) as cluster:
        yield cluster
        # A dropped piece may still be compiling its kernels, for longer than the cluster waits to close.
        cluster.workers[0].executor.shutdown()
