import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from pairbp import PairbpError
from pairbp.cli import main
from pairbp_cosim.simulators import SIMULATORS, simulator

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that would be skipped")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("long_under_verilator") and "[verilator" in item.name:
            item.add_marker("long")
        if any(name in item.fixturenames or f"[{name}" in item.name for name in SIMULATORS):
            item.add_marker("simulates")
    # A second worker starts halfway down the list. In this order the two compile different kernels.
    items.sort(key=lambda item: {"cosim": 0, "fixed": 1, "cli": 2}.get(item.path.parent.name, 3))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"skipped under --no-skips: {report.longrepr[-1]}"
    return report


def _simulator_or_skip(name):
    try:
        return simulator(name)
    except PairbpError as error:
        if name == "verilator":  # it comes with the package, so its absence is a fault
            raise
        pytest.skip(str(error))


@pytest.fixture(params=SIMULATORS)
def sim(request):
    return _simulator_or_skip(request.param)


@pytest.fixture
def icarus():
    return _simulator_or_skip("icarus")


@pytest.fixture
def ghdl():
    return _simulator_or_skip("ghdl")


@pytest.fixture
def verilator():
    return _simulator_or_skip("verilator")


@pytest.fixture
def liberty():
    """Debian's 180 nm cells. They are under the GPL, so the project holds no copy."""
    path = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")
    if not path.exists() or not shutil.which("sta"):
        pytest.skip("it needs 'apt install opensta qflow-tech-osu018'")
    return path


@pytest.fixture(params=["float", "fixed", *SIMULATORS])
def engine(request):
    if request.param in SIMULATORS:
        _simulator_or_skip(request.param)
    return request.param


@pytest.fixture
def cli(capsys):
    """Runs the command in this process, and returns its status, stdout and stderr."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
