"""Every module's cocotb bench, under both simulators."""

import itertools
from functools import cache

import pytest

from pairbp import Design, Format
from pairbp.design import ARCHITECTURES
from pairbp_cosim import rtl_files
from pairbp_cosim.benches.blocks import BENCHES, BLOCKS, Case, Context
from pairbp_cosim.benches.blocks.tables import bus, pipelined
from pairbp_cosim.benches.runner import run_axis_bench, run_block_bench
from pairbp_cosim.dut.sources import format_code, read_sources
from pairbp_cosim.dut.tops import make_top
from support import OVERFLOWS, ROUNDINGS, exact_requantise

DEFAULT = Design.default()
SMALL_RING = Design.default(2, 3, "qpsk", clocks=5)
SMALL_ARRAY = Design.default(2, 3, "qpsk", "bp2", clocks=5)
SMALL_RECEIVER = Design.default(2, 2, "qam64", preset="receiver", soft_input=True, clocks=8)
SMALL_LAYERED = Design.default(2, 3, "qam16", "layered", soft_input=True, clocks=4, channel_clocks=32)
LAYERED_ONLY = [b.__name__ for b in BENCHES["layered"] if b not in BENCHES["joint"] + BENCHES["receiver"]]
SMALL_UPLINK = Design.default(2, 2, "qam16", "layered", preset="uplink", store=3, symbols=True)
UPLINK_ONLY = [bench.__name__ for bench in BENCHES["uplink"]]
# The blocks that only join others are tested whole, at full size, in the detector.
SMALLER = {
    "factor": SMALL_RING,
    "front_end": SMALL_RING,
    "bp3_ring": SMALL_RING,
    "core": SMALL_RING,
    "bp2_array": SMALL_ARRAY,
    **{bench.__name__: SMALL_RECEIVER for bench in BENCHES["receiver"] if bench not in BENCHES["joint"]},
}


@cache
def context(design, vectors=16):
    return Context(design, vectors, seed=1)


def test_every_module_has_a_bench():
    no_logic = {"limits", "receiver_limits", "layered_limits", "check", "check_held", "check_stream"}
    tops = {"detector", "receiver", "front_end_axis", "core_axis"}
    tops |= {"uplink", "uplink_pkg", "uplink_limits", "layered_uplink_limits"}
    assert BENCHES.keys() == ARCHITECTURES.keys()
    assert {path.stem.removeprefix("pairbp_") for path in rtl_files()} == set(BLOCKS) | tops | no_logic


@pytest.mark.parametrize(
    ("part", "design"),
    [("detector", DEFAULT), ("front_end", Design.default(2, 2, clocks=9)), ("core", SMALL_ARRAY)],
)
def test_top(sim, part, design):
    if design == DEFAULT and sim.name == "icarus":  # the resets of a 4x4 take it two minutes
        design = SMALL_RING
    top = make_top(design, part)
    if design == DEFAULT:
        top = top._replace(parameters={})  # the RTL's own defaults must be the default design
    run_axis_bench(sim, top, *top.buses(context(design).signals), seed=1)


@pytest.mark.long_under_verilator
@pytest.mark.parametrize("block", [block for block in BLOCKS if block not in LAYERED_ONLY + UPLINK_ONLY])
def test_block(sim, block):
    run_block_bench(sim, BLOCKS[block](context(SMALLER.get(block, DEFAULT))))


@pytest.mark.parametrize("block", LAYERED_ONLY)
def test_a_block_of_the_layered_search(icarus, block):
    """`make regress-layered` runs them on more designs, and under Verilator."""
    run_block_bench(icarus, BLOCKS[block](context(SMALL_LAYERED, 6)))


def test_the_benches_that_it_shares_take_a_layered_design():
    shared = [bench for bench in BENCHES["layered"] if bench.__name__ not in LAYERED_ONLY]
    assert all(bench(context(SMALL_LAYERED, 6)).clocks for bench in shared)


@pytest.mark.long
@pytest.mark.parametrize("block", UPLINK_ONLY)
def test_a_block_of_the_uplink(icarus, block):
    run_block_bench(icarus, BLOCKS[block](context(SMALL_UPLINK, 6)))


def test_requantise_equals_exact_integers_on_every_word_in_every_mode(sim):
    modes = itertools.product((True, False), (0, 1, 2, 3), ROUNDINGS, OVERFLOWS)
    forms = [Format(signed, 4, frac, rounding, overflow) for signed, frac, rounding, overflow in modes]
    instances = "".join(
        f"pairbp_requantise #(8, 2, {format_code(form)}) u{k} (value_i, value_o[{4 * k}+:4]);\n"
        for k, form in enumerate(forms)
    )
    source = f"module every_mode (input wire [7:0] value_i, output wire [{4 * len(forms) - 1}:0] value_o);\n"
    source += f"{instances}endmodule\n"
    words = list(range(-128, 128))
    expected = [[exact_requantise(word, 2, form) for form in forms] for word in words]
    clocks = pipelined({"value_i": bus((words, 8))}, {"value_o": bus((expected, 4))}, 0)
    run_block_bench(sim, Case("every_mode", {}, clocks, None, {"every_mode.sv": source}))


@pytest.mark.parametrize(("long", "short"), [(25, 18), (21, 12)])
def test_the_multipliers_shape_changes_no_bit(icarus, long, short):
    defines = f"`define PAIRBP_MULTIPLIER_LONG {long}\n`define PAIRBP_MULTIPLIER_SHORT {short}\n"
    run_block_bench(icarus, BLOCKS["multiply"](context(DEFAULT)), {"defines.sv": defines, **read_sources()})


def test_the_array_at_eight_streams(icarus):
    design = Design.default(2, 8, "bpsk", "bp2", clocks=4, error="s6/3")
    run_block_bench(icarus, BLOCKS["bp2_array"](Context(design, 3, seed=1)))
