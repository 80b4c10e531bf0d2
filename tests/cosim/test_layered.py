"""Layered designs through `pairbp cosim`, its diagnosis and an exported kit."""

from pathlib import Path

import pytest

from kits import build, failure, shell
from pairbp import Design, PairbpError
from pairbp_cosim.dut.sources import read_sources, rtl_parameters
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.export.folder import export
from pairbp_cosim.regression.random_designs import random_design
from pairbp_cosim.simulators import Job
from pairbp_cosim.stimulus.chosen import chosen_inputs
from pairbp_cosim.streaming.stream import build_harness
from pairbp_cosim.streaming.volume import compare_volume

CORNERS = Path(__file__).parents[1] / "corners" / "layered"
TINY = Design.default(1, 2, "qpsk", "layered", clocks=3, channel_clocks=10)


@pytest.fixture
def cosim(cli, tmp_path):
    TINY.save(tmp_path / "tiny.toml")
    return lambda *flags: cli("cosim", "--design", tmp_path / "tiny.toml", "-o", tmp_path / "out", *flags)


@pytest.mark.long
def test_it_passes_with_stalls_resets_and_changing_modes(icarus, cosim):
    status, out, err = cosim("--sim", "icarus", "--vectors", 16)
    assert status == 0 and "2 passed" in out, err


@pytest.mark.long
def test_two_units_and_two_chains_give_the_models_bits(icarus):
    design = Design.load(CORNERS / "soft_triple.toml")
    top = make_top(design)
    compare_volume(build_harness(icarus, top), design, 16, seed=2).require_clean(top)


def test_a_mismatch_names_its_stage(icarus, edit, cosim):
    edit("corner_errors", "WIDTH'(centre) + WIDTH'(moved_q)", "WIDTH'(centre) - WIDTH'(moved_q)")
    status, _, err = cosim("--sim", "icarus", "--stream-only", "--vectors", 4)
    assert status == 1 and "stage root_search" in err, err


def test_a_kit_passes_and_checks_each_stage(verilator, tmp_path):
    export(TINY, kit := tmp_path / "kit", 8, seed=1)
    command = build(kit, verilator) + " +resets=0"
    assert shell(command, kit).stdout.startswith("PASS: 8 vectors\n")
    path = kit / "vectors/substitute.out.hex"
    first, *others = path.read_text().split()
    path.write_text("\n".join([f"{int(first, 16) ^ 1:x}", *others]))
    assert "stage substitute, vector 0 " in failure(shell(command, kit))


def test_a_channel_needs_the_clocks_of_one_root(icarus):
    with pytest.raises(PairbpError, match="channel_clocks of at least 10 at 1x2"):
        TINY.replace(channel_clocks=9)
    parameters = rtl_parameters(TINY) | {"CHANNEL_CLOCKS": 9}
    with pytest.raises(PairbpError, match="pairbp_error_CHANNEL_CLOCKS_"):
        icarus.build(Job("pairbp_receiver", parameters, read_sources(), cocotb=False))


def test_random_designs_differ_in_every_setting_that_shapes_the_rtl():
    designs = [random_design(1, k, "none") for k in range(12)]
    for name in ("rx", "tx", "modulation", "window", "nearest", "soft_input", "clocks", "channel_clocks"):
        assert len({getattr(design, name) for design in designs}) > 1


def test_vectors_are_chosen_for_the_default_design_although_a_faulty_pivot_gives_huge_products():
    assert len(chosen_inputs(Design.default(4, 4, "qam256", "layered"), 100, seed=1).y) == 100
