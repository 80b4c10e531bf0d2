import re
import subprocess
import sys

import numpy as np
import pytest

from pairbp import Design, detect
from support import link


@pytest.fixture
def capture(tmp_path):
    (y, H, noise_var), _ = link(3, 2, "qpsk", 5, 7)
    np.savez(tmp_path / "in.npz", Y=y, H=H, N0=noise_var)
    return tmp_path / "in.npz", (y, H, noise_var)


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_detect_writes_the_librarys_llrs(cli, capture, tmp_path, engine):
    path, data = capture
    for _ in range(2):
        words = (
            "--modulation",
            "qpsk",
            "--detector",
            "bp2",
            "--engine",
            engine,
            "--preset",
            "paper",
            "--iterations",
            2,
        )
        assert cli("detect", path, "-o", tmp_path / "out.npz", *words)[0] == 0
    expected = detect(*data, "qpsk", "bp2", engine, preset="paper", iterations=2)
    np.testing.assert_array_equal(np.load(tmp_path / "out.npz")["llr"], expected)


def test_detect_does_not_overwrite_its_input(cli, capture):
    path, _ = capture
    before = path.read_bytes()
    status, _, err = cli("detect", path, "-o", path)
    assert status == 2 and "did not write it" in err and path.read_bytes() == before


def test_design_writes_what_the_flags_say(cli, capture, tmp_path):
    words = (
        "--size",
        "6X4",
        "--modulation",
        "16-qam",
        "--weight",
        0.5,
        "--set",
        "cost=u7/3 floor",
        "--set",
        "clocks=4",
    )
    assert cli("design", *words, "-o", tmp_path / "d.toml")[0] == 0
    assert Design.load(tmp_path / "d.toml") == Design.default(6, 4, weight=0.5, cost="u7/3 floor", clocks=4)
    status, _, err = cli("detect", capture[0], "--design", tmp_path / "d.toml", "-o", tmp_path / "out.npz")
    assert status == 2 and "H is 3x2, but the design is for 6x4" in err


def test_demo_reports_the_rtl_the_loss_and_a_plot(cli, verilator, tmp_path):
    status, out, _ = cli("demo", "-o", tmp_path)
    assert status == 0 and (tmp_path / "ber.png").exists()
    wrong = dict(re.findall(r"(\w+): (\d+) of 146880 bits wrong", out))
    assert int(wrong["verilator"]) == int(wrong["fixed"]) < 1.2 * int(wrong["float"]) < 2000
    assert "flag of the RTL equals the model's" in out
    assert "dB at BER 6.0e-02" in out and "dB at BER 1.0e-03" in out


def test_help_loads_no_heavy_library():
    script = "import sys, pairbp.cli\ntry: pairbp.cli.main(['--help'])\n"
    script += "finally: print({'numpy', 'numba'} & {*sys.modules})"
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "cosim" in out and out.endswith("set()\n")
