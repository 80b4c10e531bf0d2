"""Where compiled kernels are kept, on a copy of the package."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import pairbp

# The smallest kernel that calls one from another file.
SCRIPT = """
import numpy as np
from pairbp.reference import probe
out = np.zeros(1)
probe.outer(out)
print([float(out[0]), probe.outer.stats.cache_hits.total()])
"""
PROBE = """
from ..jit import outer_kernel
from .callee import inner

@outer_kernel
def outer(out):
    out[0] = inner()
"""
CALLEE = """
from ..jit import inner_kernel

@inner_kernel
def inner():
    return {}
"""


@pytest.fixture
def package(tmp_path):
    copy = tmp_path / "site" / "pairbp"
    shutil.copytree(pairbp.__path__[0], copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "reference" / "probe.py").write_text(PROBE)
    (copy / "reference" / "callee.py").write_text(CALLEE.format(1))
    return copy


def close(package):
    """Modes do not hold root back, but nobody can make a directory where there is a file."""
    for source in package.rglob("__init__.py"):
        source.with_name("__pycache__").touch()


def run(package, home, script=SCRIPT):
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    env |= {"PYTHONPATH": str(package.parent), "HOME": str(home), "XDG_CACHE_HOME": str(home / ".cache")}
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def test_a_read_only_installation_caches_for_its_user(package, tmp_path):
    close(package)
    files = set(package.rglob("*"))
    assert [run(package, tmp_path / "home") for _ in range(2)] == [[1, 0], [1, 1]]
    assert set(package.rglob("*")) == files and list((tmp_path / "home").rglob("*.nbc"))


@pytest.mark.long
def test_detect_works_with_nowhere_to_cache(package, tmp_path):
    close(package)
    (tmp_path / "home").touch()
    script = "import pairbp; print(pairbp.detect([0.25], [[1]], 0.5, 'bpsk', 'mmse').item())"
    assert run(package, tmp_path / "home", script) == pytest.approx(4 * 0.25 / 0.5)


def test_a_kernel_is_compiled_again_when_one_that_it_calls_has_changed(package, tmp_path):
    assert run(package, tmp_path / "home") == [1, 0]
    (package / "reference" / "callee.py").write_text(CALLEE.format(20))
    assert run(package, tmp_path / "home") == [20, 0]


@pytest.mark.long
def test_a_damaged_cache_is_compiled_again_and_mended(package, tmp_path):
    def flip(data):
        at = data.index(b"\x7fELF") + 80 if b"\x7fELF" in data else len(data) // 2
        return data[:at] + bytes(byte ^ 0xFF for byte in data[at : at + 8]) + data[at + 8 :]

    assert run(package, tmp_path) == [1, 0]
    for pattern, damage in (("*.nbi", lambda data: data[:30]), ("*.nbc", lambda _: b""), ("*.nbc", flip)):
        (path,) = package.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert run(package, tmp_path) == [1, 0]
    assert run(package, tmp_path) == [1, 1]


def test_a_full_disk_gives_the_result_and_never_the_code_that_it_failed_to_replace(package, tmp_path):
    """The limit lets the new index through, and not the new code."""
    assert run(package, tmp_path) == [1, 0]
    (package / "reference" / "callee.py").write_text(CALLEE.format(20))
    full = (
        "import resource as r, sys; sys.dont_write_bytecode = True; r.setrlimit(r.RLIMIT_FSIZE, (3000,) * 2)"
    )
    assert run(package, tmp_path, full + SCRIPT) == [20, 0]
    assert run(package, tmp_path) == [20, 0]


def test_a_call_that_compiles_says_so_once_on_a_terminal(package, tmp_path):
    """`run` holds that nothing is said to a pipe."""
    terminal = "import io, sys; sys.stderr = io.StringIO(); sys.stderr.isatty = lambda: True"
    script = terminal + SCRIPT.replace("float(out[0])", "sys.stderr.getvalue().count('compiling')")
    assert [run(package, tmp_path, script) for _ in range(2)] == [[1, 0], [0, 1]]


def test_numba_switched_off_is_refused_by_name():
    command = [sys.executable, "-c", "import sys, pairbp.cli; sys.exit(pairbp.cli.main())", "ber"]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and "unset NUMBA_DISABLE_JIT" in done.stderr
