"""Uplink designs through the engines, `pairbp cosim`, a kit with its C model, and a user's own bench."""

import ctypes
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import example, given, settings

from kits import QUICK_BUILD, build, failure, shell
from pairbp import Design, receive
from pairbp_cosim import hard_vectors
from pairbp_cosim.dut.inputs import input_signals, model_outputs
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.export.c_model import model_files
from pairbp_cosim.export.folder import export
from pairbp_cosim.stimulus.constrained import modes, stimulus
from pairbp_cosim.streaming.rate import measure_rate
from support import uplink_designs

HERE = Path(__file__).parent
TINY_FILE = HERE.parent / "corners" / "uplink" / "single_stream.toml"
TINY = Design.load(TINY_FILE)
BOTH = [pytest.param("icarus", marks=pytest.mark.long), "verilator"]


def run(command, directory):
    done = shell(command, directory)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_ports_hold_their_fields_as_the_manual_says():
    top = make_top(Design.default(1, 1, "qpsk", preset="uplink", llr="s4/0"))
    signals = {"H": [[[[1, -2]]]] * 2, "noise_cov": [[[[0x01020304, -1]]]] * 2, "bits": [[2]] * 2}
    signals |= {
        "llr_gain": [4096, 5],
        "frame": [9, 9],
        "y": [[[-1, 0x0102]]] * 2,
        "last": [0, 1],
        "width": [2, 2],
    }
    signals |= {
        "llr": [[[-7, 3]]] * 2,
        "sinr": [[0x0A0B0C0D]] * 2,
        "symbol": [[[-2, 6]]] * 2,
        "flags": [4, 0],
    }
    traffic, results = top.buses({name: np.array(words) for name, words in signals.items()})
    assert traffic.channels[0].tobytes().hex(" ") == "01 00 fe ff 04 03 02 01 ff ff ff ff 02 00 10 09"
    assert traffic.vectors[0].tobytes().hex(" ") == "ff ff 02 01 09"
    assert results[0].tobytes().hex(" ") == "f9 03 0d 0c 0b 0a fe ff 06 00 04"
    assert traffic.channel_last.tolist() == [False, True]


def test_the_stimulus_has_frames_of_every_width():
    words = stimulus(TINY, 4000, 0)
    assert set(words.widths) == set(range(1, TINY.store + 1)) and words.lengths.sum() == 4000
    assert {0, 4096, 65535} < set(words.llr_gain) and (words.lengths > words.widths).any()


@pytest.mark.parametrize("name", BOTH)
def test_an_engine_gives_all_that_the_model_does_and_splits_a_long_frame(name, request):
    request.getfixturevalue(name)
    rng, width = np.random.default_rng(0), TINY.store + 1
    H, noise = (rng.normal(size=(*shape, 2)) @ [1, 1j] for shape in ((1, width, 2, 1), (2, width, 2)))
    link = {
        "noise_cov": [[0.02, 0.01j], [-0.01j, 0.02]],
        "design": TINY,
        "llr_gain": np.linspace(0.01, 1, width),
    }
    rtl, model = (
        receive(H[..., 0] * (0.7 + 0.7j) + noise / 16, H, engine=e, **link) for e in (name, "fixed")
    )
    for field, array in vars(model).items():
        np.testing.assert_array_equal(getattr(rtl, field), array, strict=True)
    assert (model.llr > 0).all()


def test_a_slot_in_fft_order_keeps_the_full_rate(verilator):
    symbols = TINY.channel_clocks // TINY.clocks
    rate = measure_rate(TINY, symbols, packets=40, width=TINY.store)
    assert (rate.clocks, rate.latency) == (TINY.clocks, TINY.latency)


@pytest.mark.long
def test_cosim_passes_with_every_flag_of_the_framing_raised(cli, verilator, tmp_path):
    assert cli("cosim", "--design", TINY_FILE, "--vectors", 2000, "-o", tmp_path)[0] == 0
    missed = json.loads((tmp_path / "regression.json").read_text())["coverage"]["functional"]["missed"]
    assert [name for name in missed if name.startswith(("frame", "reset"))] == []


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    export(TINY, folder := tmp_path_factory.mktemp("kit") / "kit", 30, 0)
    return folder


@pytest.mark.long
def test_the_kit_passes_its_bench_and_its_dump_is_checked(cli, kit, verilator):
    assert "PASS" in run(f"{build(kit, verilator)} +dump=dump.hex", kit)
    assert cli("check", kit, kit / "dump.hex")[0] == 0


@pytest.mark.long
def test_a_fault_in_the_framing_fails_cosim_and_the_kit(cli, kit, verilator, tmp_path):
    """It keeps a frame that is one behind."""
    source = read_sources()["pairbp_frames.sv"]
    right, wrong = "number_i, ahead[7],", "number_i, ahead[7] && ahead != 8'hff,"
    assert source.count(right) == 1
    copy = shutil.copytree(kit, tmp_path / "kit", ignore=shutil.ignore_patterns("obj_dir"))
    (copy / "rtl" / "pairbp_frames.sv").write_text(source.replace(right, wrong))
    assert "frames" in failure(shell(build(copy, verilator), copy))
    options = "--sources", copy / "rtl" / "pairbp_frames.sv", "--sim", "verilator", "--vectors", 16
    assert cli("cosim", "--design", TINY_FILE, *options, "-o", tmp_path / "out")[0] == 1


@pytest.mark.long
def test_the_kits_scoreboard_follows_broken_frames(kit, verilator, tmp_path):
    flags = f"--cc --exe --main --build -Wall -Wno-DECLFILENAME -Wno-UNUSEDSIGNAL -o run {QUICK_BUILD}"
    for path in (*(kit / "model").iterdir(), HERE / "frames_bench.sv", *(kit / "vectors").glob("frames.*")):
        shutil.copy(path, tmp_path)
    model = "pairbp_model.c pairbp_dpi_pkg.sv pairbp_scoreboard_pkg.sv frames_bench.sv"
    run(f"pairbp verilator {flags} -MAKEFLAGS 'CFG_CXXFLAGS_PCH_I=-include CURDIR=.' {model}", tmp_path)
    count = len((tmp_path / "frames.out.hex").read_text().split())
    assert f"checked {count}, errors 0\nchecked {count}, errors 1\n" in run("obj_dir/run", tmp_path)


def words_and_results(design, count):
    words = stimulus(design, count, 0)
    given, results = input_signals(design, words), dict(model_outputs(design, words))
    noise, prior = (
        given["noise_cov" if design.whiten else "noise_var"],
        given.get("prior", 0 * results["llr"]),
    )
    inputs = given["y"], given["H"], noise, modes(design, given["bits"]), given["llr_gain"], prior
    return inputs, results | {"flags": results["flags"] & 7}


@settings(max_examples=2)
@given(uplink_designs())
@example(Design.default(4, 4, "qam256", "layered", preset="uplink", soft_input=True))
@example(Design.default(1, 1, "qpsk", "bp3", preset="uplink", whiten=False))
def test_the_c_model_gives_every_output(tmp_path_factory, design):
    folder = tmp_path_factory.mktemp("c")
    for name, text in model_files(design).items():
        (folder / Path(name).name).write_text(text, encoding="ascii")
    run(
        "cc -std=c99 -pedantic -Wall -Wextra -Wconversion -Werror -fPIC -shared pairbp_model.c -o m.so",
        folder,
    )
    function, (inputs, results) = (
        ctypes.CDLL(str(folder / "m.so")).pairbp_receive,
        words_and_results(design, 128),
    )
    for k, (y, H, noise, bits, gain, prior) in enumerate(zip(*inputs, strict=True)):
        arrays = [np.array(x, kind) for x, kind in zip((y, H, noise, bits, prior), "iiiBi", strict=True)]
        found = [np.zeros(part[k].shape, kind) for part, kind in zip(results.values(), "iIiB", strict=True)]
        pointers = [array.ctypes for array in (*arrays, *found)]
        assert function(*pointers[:4], int(gain), *pointers[4:]) == 0
        assert [array.tolist() for array in found] == [part[k].tolist() for part in results.values()]


def test_octave_gets_every_output(kit, tmp_path):
    if not shutil.which("mkoctfile"):
        pytest.skip("mkoctfile is not installed")
    (y, H, R, bits, gain, _), results = words_and_results(TINY, 32)
    arrays = results | {"y": y @ [1, 1j], "H": H @ [1, 1j], "R": R @ [1, 1j], "bits": bits, "gain": gain}
    arrays["symbol"] = results["symbol"] @ [1, 1j]
    scipy.io.savemat(
        tmp_path / "words.mat", {name: np.moveaxis(x, 0, -1) * 1.0 for name, x in arrays.items()}
    )
    (tmp_path / "call.m").write_text(
        "load words.mat; [a, b, c, d] = pairbp_mex(y, H, R, bits, [], gain);\n"
        "disp(isequal({a, b, c, d}, {llr, sinr, symbol, flags}))"
    )
    sources = f"'{kit}/model/pairbp_mex.c' '{kit}/model/pairbp_model.c'"
    assert (
        run(f"CFLAGS='-O0 -Wall -Werror' mkoctfile --mex {sources} && octave-cli -qfH call.m", tmp_path)
        == "1\n"
    )


def test_hard_vectors_come_in_frames():
    v = hard_vectors(TINY, 400, packets=True)
    assert v.noise_var.shape == (400, 2, 2, 2) and v.width.max() == TINY.store and v.llr_gain.shape == (400,)
    clean = hard_vectors(TINY, 20, packets=True, snr_db=15, lengths=2)
    snr = np.square(clean.H).sum((1, 2, 3)) / 2 / clean.noise_var[:, 0, 0, 0]
    assert abs(10 * np.log10(snr) - 15).max() <= 0.1
