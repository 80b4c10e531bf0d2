"""Faults in a receiver that few benches would meet. Both a kit's bench and cosim must find each.

reports/steps/faults.py puts these and hundreds more into whole receivers, which takes minutes.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest
from fxpmath import Fxp

from kits import failure, shell
from pairbp import Design, spec_engine
from pairbp.errors import MismatchError
from pairbp_cosim.benches.runner import run_axis_bench
from pairbp_cosim.dut.inputs import model_llrs
from pairbp_cosim.dut.packing import Field
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.dut.tops import Top
from pairbp_cosim.export.folder import export
from pairbp_cosim.export.vectors import generated_inputs
from pairbp_cosim.regression.checks import STREAM, Check, stimulus_of
from pairbp_cosim.regression.matrix import DEFAULT_VECTORS

SUM = Path(__file__).with_name("shell_round_a_sum.sv")
# Each fault takes an X for 0, or the state at power-up would give it away.
FAULTS = {
    "a reset is ignored after tlast": (
        "pairbp_receiver_shell.sv",
        ".rst_i(rst), .allow_i(1'b1)",
        ".rst_i(rst && (taken && last) !== 1), .allow_i(1'b1)",
        "after a reset",
    ),
    "tready is not reset": (
        "pairbp_paced_queue.sv",
        "{s_ready_o, m_valid_o, valid_o} <= '0",
        "{s_ready_o, m_valid_o, valid_o} <= {s_ready_o === 1, 2'b0}",
        "tready keeps its value through a reset",
    ),
}


def sources(channel_bits, fault=None):
    """With no assertions, as a user's module has none."""
    texts = read_sources() | {SUM.name: f"`define CHANNEL_W {channel_bits}\n{SUM.read_text()}"}
    texts = {name: f"`undef PAIRBP_ASSERT\n{text}" for name, text in texts.items()}
    if fault:
        file, old, new, _ = FAULTS[fault]
        assert old in texts[file]
        texts[file] = texts[file].replace(old, new)
    return texts


@pytest.fixture(scope="module")
def kit_of_sums(tmp_path_factory):
    kit = tmp_path_factory.mktemp("sums") / "kit"
    export(Design.default(1, 2, "qpsk", preset="receiver", clocks=3, channel_clocks=5), kit, 20, seed=0)
    channels, vectors, lasts = (
        [int(word, 16) for word in (kit / f"vectors/detector.{side}.hex").read_text().split()]
        for side in ("channel", "in", "last")
    )
    sums = ((channels[sum(lasts[:k])] + vector) % (1 << 32) for k, vector in enumerate(vectors))
    (kit / "vectors/detector.out.hex").write_text("".join(f"{word:x}\n" for word in sums))
    return kit


def bench_at_the_ports(kit, directory, fault=None):
    kit = shutil.copytree(kit, directory / "kit")
    for name, text in sources(112, fault).items():
        (kit / "rtl" / name).write_text(text)
    build = f"iverilog -g2012 -s pairbp_tb -DPAIRBP_DUT={SUM.stem} -f files.f tb/pairbp_tb.v rtl/{SUM.name}"
    return shell(f"{build} -o sim.vvp && vvp sim.vvp", kit)


def cosim_at_the_ports(sim, fault=None):
    H, y, total = (Field(name, 32, False) for name in ("H", "y", "sum"))
    timing = {"latency": 6, "clocks": 3, "channel_latency": 11, "channel_clocks": 5, "timed": False}
    top = Top(SUM.stem, {}, [y], [total], sources=sources(32, fault), channel=[H], **timing)
    turn, vector = np.divmod(np.arange(100), 10)
    channel = ((vector + turn) % 10) * 1000
    signals = {"H": channel, "y": vector, "sum": channel + vector, "last": np.ones(100, int)}
    run_axis_bench(sim, top, *top.buses(signals), seed=0)


def test_the_shell_as_it_is_passes_both(icarus, kit_of_sums, tmp_path):
    assert bench_at_the_ports(kit_of_sums, tmp_path).stdout == "PASS: 20 vectors\n"
    cosim_at_the_ports(icarus)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_of_reset_fails_both_at_the_ports_alone(icarus, kit_of_sums, tmp_path, fault):
    message = FAULTS[fault][-1]
    assert message in failure(bench_at_the_ports(kit_of_sums, tmp_path, fault))
    with pytest.raises(MismatchError, match=message):
        cosim_at_the_ports(icarus, fault)


def knee_that_sees_four_high_bits(numbers, error):
    form = numbers.design.formats.error
    words = error.val >> (error.n_frac - form.frac)
    size = np.where(words < 0, ~words, words)
    size = np.where((size >> (form.width - 1)) % 16 == 0, size & form.max, form.max)
    return numbers.standard("knee", Fxp(size, True, form.width, form.frac, raw=True))


def test_a_rare_fault_of_saturation_changes_the_llrs_of_a_kit_and_cosim_runs_the_same_vectors():
    design = Design.default(2, 2, "qam64", preset="receiver", soft_input=True)
    faulty = spec_engine(knee=knee_that_sees_four_high_bits)
    kit = generated_inputs(design, None, 0)
    wrong = (model_llrs(design, kit, faulty) != model_llrs(design, kit)).any(axis=(1, 2))
    assert 0 < wrong.sum() < 10

    check = Check(design, "verilator", 0, STREAM, DEFAULT_VECTORS["verilator"])
    [(stream, _)] = stimulus_of(check, None)
    assert len(stream.y) == check.vectors
    assert (model_llrs(design, stream)[-len(wrong) :] == model_llrs(design, kit)).all()
