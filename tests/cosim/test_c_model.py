"""The exported C model gives the golden model's words: from C, through DPI-C, and from Octave."""

import ctypes
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import example, given, settings
from hypothesis import strategies as st

from kits import QUICK_BUILD, shell
from pairbp import Design
from pairbp_cosim.dut.inputs import input_signals, model_llrs
from pairbp_cosim.dut.packing import to_hex
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.export.c_model import model_files
from pairbp_cosim.export.naming import renamed
from pairbp_cosim.stimulus.constrained import stimulus
from support import ALL_BITS, designs, receiver_designs

HERE = Path(__file__).parent
STRICT = "-pedantic -Wall -Wextra -Wconversion -Wvla -Werror"
SANITIZED = "-fsanitize=address,undefined -fno-sanitize-recover=all"


def receiver(*link, **changes):
    return Design.default(*link, preset="receiver", **changes)


JOINT, SOFT = Design.default(3, 2, "qam16", llr="s7/2"), receiver(3, 2, "qam64", soft_input=True)


def write_model(design, directory, *tools):
    for tool in ("cc", *tools):
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")
    for name, text in model_files(design).items():
        (directory / Path(name).name).write_text(text, encoding="ascii")


def run(command, directory):
    done = shell(command, directory)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def cases(design, count):
    """Each vector's inputs, with valid `bits`, and the model's LLRs."""
    words, most = stimulus(design, count, 0), ALL_BITS[design.modulation]
    given, llr = input_signals(design, words), model_llrs(design, words)
    bits = given.get("bits", np.full((count, design.tx), most))
    bits = np.where(np.isin(bits, [*range(0, most, 2), most]), bits, 0)
    return [given["y"], given["H"], given["noise_var"], bits, given.get("prior", 0 * llr)], llr


def assert_equal_under_sanitizers(design, directory):
    write_model(design, directory)
    inputs, llr = cases(design, 256)
    np.savetxt(directory / "words.txt", np.hstack([part.reshape(len(llr), -1) for part in inputs]), "%d")
    build = f"cc -std=c99 {STRICT} {SANITIZED} -I. pairbp_model.c '{HERE}/c_model_main.c'"
    found = run(f"{build} && ASAN_OPTIONS=detect_leaks=0 ./a.out < words.txt", directory)
    np.testing.assert_array_equal(np.array(found.split(), int).reshape(llr.shape), llr)


@settings(max_examples=4)
@given(designs())
@example(Design.default(1, 2, "bpsk", "bp2", preset="paper"))
@example(Design.default(16, 8, "qam16"))
def test_a_joint_design_equals_the_model(tmp_path_factory, design):
    assert_equal_under_sanitizers(design, tmp_path_factory.mktemp("c"))


@settings(max_examples=4)
@given(receiver_designs())
@example(receiver(4, 4, "qam256", soft_input=True))
@example(receiver(2, 3, "qam256", window=16, coefficient="s24/12", error="s12/11 floor", knee=8, weight=2))
def test_a_receiver_equals_the_model(tmp_path_factory, design):
    assert_equal_under_sanitizers(design, tmp_path_factory.mktemp("c"))


@settings(max_examples=3)
@given(receiver_designs(detectors=["layered"]))
@example(receiver(4, 4, "qam256", "layered", soft_input=True))
@example(receiver(3, 8, "qam256", "layered", error="s12/1 floor", coefficient="s20/1", cost="u12/12", knee=8,
                  llr="s8/0", nearest=1, soft_input=True))  # fmt: skip
def test_a_layered_search_equals_the_model(tmp_path_factory, design):
    assert_equal_under_sanitizers(design, tmp_path_factory.mktemp("c"))


@pytest.mark.long
@settings(max_examples=30)
@given(st.one_of(designs(most_streams=8), receiver_designs(detectors=["bp3", "bp2", "layered"])))
def test_more_designs_equal_the_model(tmp_path_factory, design):
    assert_equal_under_sanitizers(design, tmp_path_factory.mktemp("c"))


@pytest.fixture(scope="module", params=[JOINT, SOFT, receiver(1, 2, "qpsk")], ids=["joint", "soft", "hard"])
def library(request, tmp_path_factory):
    """The design, its folder, and a call that returns the status and the LLRs."""
    directory, design = tmp_path_factory.mktemp("c"), request.param
    write_model(design, directory, "nm")
    flags = f"-std=c99 -O1 {STRICT} -fPIC -fno-stack-protector -fstack-usage"
    run(f"cc {flags} -c pairbp_model.c && cc -shared pairbp_model.o -o model.so", directory)
    function = ctypes.CDLL(str(directory / "model.so")).pairbp_detect

    def detect(y, H, noise_var, bits, prior):
        kinds = zip((y, H, bits, prior), "iiBi", strict=True)
        y, H, bits, prior = (x if x is None else np.array(x, kind).ctypes for x, kind in kinds)
        llr = np.full((design.tx, ALL_BITS[design.modulation]), 999, np.int32)
        return function(y, H, ctypes.c_int64(noise_var), bits, prior, llr.ctypes), llr

    return design, directory, detect


def test_it_needs_nothing_keeps_nothing_and_states_its_stack(library):
    _, directory, _ = library
    symbols = [line.split()[-2:] for line in run("nm pairbp_model.o", directory).splitlines()]
    outside = [name for kind, name in symbols if kind not in "trs"]
    assert {name.strip("_") for name in outside} - {"memset", "memmove", "GLOBAL_OFFSET_TABLE"} == {
        "pairbp_detect"
    }
    stated = re.search(r"about (\d+) KiB", (directory / "pairbp_model.h").read_text())[1]
    frames = re.findall(r"\t(\d+)\t", (directory / "pairbp_model.su").read_text())
    assert sum(map(int, frames)) <= 1024 * int(stated)


def test_threads_share_it(library):
    design, _, detect = library
    inputs, llr = cases(design, 256)
    with ThreadPoolExecutor(4) as threads:
        np.testing.assert_array_equal([found for _, found in threads.map(detect, *inputs)], llr)


def test_null_means_every_bit_and_no_prior(library):
    design, _, detect = library
    (y, H, noise_var, bits, prior), _ = cases(design, 16)
    status, llr = detect(y[0], H[0], noise_var[0], None, None)
    spelt = detect(y[0], H[0], noise_var[0], 0 * bits[0] + prior.shape[-1], 0 * prior[0])[1]
    assert status == 0 and llr.any() and (llr == spelt).all()


def test_a_word_outside_its_format_is_refused_by_name(library):
    design, _, detect = library
    f, most = design.formats, ALL_BITS[design.modulation]
    wrong = [
        *([form.min - 1, form.max + 1] for form in (f.y, f.h, f.noise_var)),
        [1, most + 2, 255, *([] if design.interface.takes_bits else [most - 2])],
        [f.llr.min - 1, f.llr.max + 1] if design.soft_input else [-1, 1],
    ]
    right = [np.array(part[0]) for part in cases(design, 16)[0]]
    for k, words in enumerate(wrong):
        for word in words:
            inputs = [part.copy() for part in right]
            inputs[k].flat[-1] = word
            status, llr = detect(*inputs)
            assert status == k + 1 and (llr == 999).all()
    assert (detect(None, *right[1:])[0], detect(right[0], None, *right[2:])[0]) == (1, 2)


@pytest.mark.long
def test_the_scoreboard_passes_the_model_and_fails_each_fault(verilator, tmp_path):
    """One build holds both kinds of design, under different names, with both headers beside Verilator's."""
    files = ["headers.cpp"]
    for name, design in (("joint", JOINT), ("soft", SOFT)):
        words = stimulus(design, 64, 0)
        traffic, expected = make_top(design).buses(
            input_signals(design, words) | {"llr": model_llrs(design, words)}
        )
        buses = {"in": traffic.vectors, "out": expected, "last": traffic.last[:, None].astype(np.uint8)}
        for side, rows in (buses | ({"channel": traffic.channels} if name == "soft" else {})).items():
            (tmp_path / f"{name}_{side}.hex").write_text(to_hex(rows))
        bench = (HERE / "scoreboard_bench.sv").read_text().replace("RECEIVER", name.upper())
        for path, text in renamed(model_files(design) | {"pairbp_bench.sv": bench}, name).items():
            (tmp_path / Path(path).name).write_text(text)
        files += [f"{name}_{file}" for file in ("model.c", "dpi_pkg.sv", "scoreboard_pkg.sv", "bench.sv")]
    headers = ("Vboth__Dpi.h", "joint_model.h", "soft_model.h")
    (tmp_path / "headers.cpp").write_text("".join(f'#include "{header}"\n' for header in headers))
    (tmp_path / "both.sv").write_text(
        'module both; joint_bench a (); soft_bench b (); final $display("end"); initial $finish; endmodule\n'
    )
    lint = "-Wall -Wno-DECLFILENAME -Wno-UNUSEDSIGNAL"
    build = f"pairbp verilator --cc --exe --main --build --top-module both {lint} -DSOFT -o run {QUICK_BUILD}"
    run(f"{build} -MAKEFLAGS 'CFG_CXXFLAGS_PCH_I=-include CURDIR=.' {' '.join(files)} both.sv", tmp_path)
    lines = run("obj_dir/run", tmp_path).splitlines()

    faults = {
        "none": "passed 64",
        "reset": "passed 64",
        "llr": "output 5, stream 1, bit 0: the LLR is",
        "tlast": "output 5: tlast or tuser",
        "tuser": "output 5: tlast or tuser",
        "extra": "an output with no input",
        "missing": "1 inputs have no output",
        "idle": "no output was checked",
    }
    for name, more in (("joint", {}), ("soft", {"no channel": "an output before its channel"})):
        for fault, message in (faults | more).items():
            first, *rest = (line for line in lines if line.startswith(f"{name}_bench {fault}: "))
            assert message in first and not any("passed" in line for line in rest)


@pytest.mark.parametrize("design", [JOINT, SOFT], ids=["joint", "soft"])
def test_octave_gets_the_models_words_or_a_clear_error(design, tmp_path):
    write_model(design, tmp_path, "mkoctfile", "octave-cli")
    (y, H, noise_var, bits, prior), llr = cases(design, 32)
    arrays = {"y": y @ [1, 1j], "H": H @ [1, 1j], "v": noise_var, "bits": bits, "prior": prior, "llr": llr}
    scipy.io.savemat(tmp_path / "words.mat", {name: np.moveaxis(x, 0, -1) for name, x in arrays.items()})
    (tmp_path / "calls.m").write_text("""load words.mat
        assert(pairbp_mex(y, H, v, bits, prior), double(llr));
        H1 = H(:, :, 1);
        assert(pairbp_mex(y(:, 1).', H1, v(1), uint8(bits(:, 1))', prior(:, :, 1)), double(llr(:, :, 1)));
        assert(pairbp_mex(y, H1, v(1)), pairbp_mex(y, repmat(H1, 1, 1, 32), v(1), [], 0 * prior));
        assert(pairbp_mex(int16(real(y)), H, v), pairbp_mex(complex(real(y), 0), H, v));
        assert(size(pairbp_mex([], H1, 1), 3), 0);
        calls = {{y}, {y / 3, H, v}, {y * 1e6, H, v}, {y, H, NaN}, {y, permute(H, [2 1 3]), v}, ...
                 {y.', H, v}, {y, H, v(1:2)}, {y, [], v}, {y, H, 1i}, {y, H, 'v'}, {sparse(y), H, v}, ...
                 {y, H, v, [1 1]}, {y, H, v, [], prior + 256}};
        for k = 1:numel(calls)
          try, pairbp_mex(calls{k}{:}); disp('no error'); catch error, disp(error.message); end
        end""")
    found = run(
        "CFLAGS='-O0 -Wall -Werror' mkoctfile --mex pairbp_mex.c pairbp_model.c && octave-cli -qfH calls.m",
        tmp_path,
    )
    messages = [
        "call it as",
        *[r"y\(\d+\) has .*whole numbers from"] * 2,
        r"noise_var\(1\) has -?nan",
        "H must be 3 x 2 x N",
        "y must be 3 x N",
        "noise_var is for 2 vectors, and y has 32",
        "H is for 0 vectors",
        *["noise_var must be a full array of real numbers"] * 2,
        "y must be a full array",
        "bits",
        r"prior\(1\) has",
    ]
    for message, line in zip(messages, found.splitlines(), strict=True):
        assert re.search(message, line)
