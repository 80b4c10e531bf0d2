"""A fault planted in each stage, in what it computes or only passes on, is laid to that stage."""

import numpy as np
import pytest

from pairbp import Design
from pairbp_cosim.dut.inputs import as_inputs, input_signals
from pairbp_cosim.dut.own_rtl import Rtl
from pairbp_cosim.dut.packing import bus_bytes
from pairbp_cosim.dut.sources import read_sources, rtl_parameters
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.regression.diagnosis import first_difference, probed
from pairbp_cosim.stimulus.constrained import stimulus

RING = Design.default(1, 4, "bpsk", clocks=24)
ARRAY = Design.default(1, 2, "bpsk", "bp2", clocks=12)
# The stage and the signal to be named, the file, and its text with the word to invert in «».
FAULTS = [
    ("the input port", "y", "axis_shell", "data_o <= «s_axis_tdata[IN_W-1:0]»"),
    ("gram", "gram", "gram", ".data_i({noise, «matrix»})"),
    ("gram", "noise", "gram", ".data_i({«noise», "),
    ("factor", "factor", "factor", "last = «matrix[TX]»"),
    ("factor", "noise", "factor", "tag[0] = «tag_i»"),
    ("normalise", "unit", "normalise", "unit_o[AT+:UNIT_W] = «unit[REAL*UNIT_W+:UNIT_W]»"),
    ("normalise", "projection", "normalise", "spacing, «spaced_p»})"),
    ("normalise", "noise_root", "normalise", ".tag_i({«spaced_roots[TX*ROOT_W+:ROOT_W]»"),
    ("correlate", "correlation", "correlate", "= {4'd0, «b», a}"),
    ("correlate", "noise_root", "front_end", ".tag_i({«noise_root», "),
    ("correlate", "spacing", "front_end", ", «spacing»}),"),
    ("node_coefficients", "node", "node_coefficients", "noise_root_i, «spacing_i[j*W+:W]»"),
    ("node_coefficients", "correlation", "front_end", ".tag_i(«correlation»)"),
    ("ring_order", "order", "ring_order", ".data_i(«stream[k]»)"),
    ("ring_order", "node", "front_end", ".data_i({«node», node_correlation})"),
    ("edge_coefficients", "anchor", "edge_coefficients", ".data_i(«anchors»)"),
    ("priors", "prior", "priors", "costs_q <= «costs»"),
    ("priors", "edge", "core", ".tag_i({order_i, «edge_i»})"),
    ("bp3_ring", "message", "bp3_ring", ".data_i({priors, «messages»})"),
    ("bp3_ring", "prior", "bp3_ring", ".data_i({«priors», "),
    ("bp3_ring", "order", "core", ".data_i(«order»)"),
    ("llrs", "llr", "llrs", "+:LLR_W] = «llr_q»"),
    ("the output port", "llr", "axis_shell", "M_DATA_W'(«result_q»)"),
    ("bp2_array", "message", "bp2_array", ".data_i(«last[TERMS-1:0]»)"),
]


def planted(text, fault, switch):
    """The fault is live only in a run that has the argument +switch, so one build serves for all."""
    before, word, after = fault.replace("»", "«").split("«")
    assert text.count(before + word + after) == 1, fault
    return text.replace(
        before + word + after, f'{before}($test$plusargs("{switch}") ? ~{word} : {word}){after}'
    )


@pytest.mark.long
@pytest.mark.parametrize(("design", "faults"), [(RING, FAULTS[:-1]), (ARRAY, FAULTS[-1:])])
def test_the_first_wrong_stage_is_named(icarus, design, faults):
    sources = read_sources()
    for k, (_, _, module, fault) in enumerate(faults):
        sources[f"pairbp_{module}.sv"] = planted(sources[f"pairbp_{module}.sv"], fault, f"fault{k}.")
    harness, stages = probed(icarus, Rtl(sources).top(design), design)
    words = stimulus(design, 1, 0)
    assert first_difference(harness, stages, design, words, 0) == ""
    for k, (stage, signal, _, _) in enumerate(faults):
        faulty = harness._replace(command=[*harness.command, f"+fault{k}."])
        found = first_difference(faulty, stages, design, words, 0)
        assert found.startswith(f"first difference: stage {stage}, vector 0: signal {signal}"), found


def test_a_result_that_does_not_stand_still_is_laid_to_its_stage(icarus, edit):
    """Where the next block is a user's own, it has no assertion to stop the run first."""
    edit("factor", "last = matrix[TX]", "last = valid_o ? matrix[TX] : '0")
    top = Rtl({"silent.sv": "`undef PAIRBP_ASSERT\n", **read_sources()}).top(ARRAY)
    found = first_difference(*probed(icarus, top, ARRAY), ARRAY, stimulus(ARRAY, 1, 0), 0)
    assert "stage factor, vector 0: a few clocks after its pulse, signal factor" in found


def test_a_receivers_stage_may_change_once_the_next_has_read_it(icarus):
    design = Design.default(2, 2, "qpsk", preset="receiver")
    alone = input_signals(design, stimulus(design, 3, 0)) | {"last": np.ones(3, int)}  # channels back to back
    words = as_inputs(alone)
    assert first_difference(*probed(icarus, make_top(design), design), design, words, 0) == ""


RECEIVER = Design.default(1, 2, "qpsk", preset="receiver", iterations=1, channel_clocks=6)


def wrapper(design, built_as=None, spare=""):
    """A module `mine` round pairbp's top. A `spare` instance takes the same inputs."""
    ports = ["input clk, rst, s_axis_tlast, s_axis_tuser", "output m_axis_tlast, m_axis_tuser"]
    for stream in make_top(design).streams:
        forward, back = ("input", "output") if stream.is_input else ("output", "input")
        ports += [f"{forward} [{8 * bus_bytes(stream.fields) - 1}:0] {stream.prefix}_tdata"]
        ports += [f"{forward} {stream.prefix}_tvalid", f"{back} {stream.prefix}_tready"]
    settings = ", ".join(f".{name}({value})" for name, value in rtl_parameters(built_as or design).items())
    ours = f"{design.interface.top} #({settings})"
    if spare:
        outputs = ", ".join(f".m_axis_t{name}()" for name in ("data", "valid", "last", "user"))
        spare = f"{ours} {spare} (.s_axis_tready(), {outputs}, .*);"
    return f"module mine ({', '.join(ports)});\n  if (1) begin : g {ours} u (.*); end {spare}\nendmodule\n"


def cause_under(sim, design, mine, wrong_factor=True):
    sources = read_sources() | {"mine.sv": mine}
    if wrong_factor:
        sources["pairbp_factor.sv"] = sources["pairbp_factor.sv"].replace("last = matrix[TX]", "last = '0")
    return first_difference(
        *probed(sim, Rtl(sources, "mine").top(design), design), design, stimulus(design, 1, 1), 0
    )


@pytest.mark.parametrize("design", [ARRAY, RECEIVER])
def test_a_wrapped_top_names_its_first_stage(icarus, design):
    assert cause_under(icarus, design, wrapper(design)).startswith("first difference: stage factor, ")


def test_a_renamed_top_names_its_first_stage(icarus):
    renamed = read_sources()["pairbp_detector.sv"].replace(
        "module pairbp_detector", "// endmodule\nmodule mine"
    )
    assert cause_under(icarus, ARRAY, renamed).startswith("first difference: stage factor, vector 0")


def test_a_wrong_parameter_is_laid_to_its_stage_whatever_the_folding(icarus):
    mine = wrapper(ARRAY, built_as=ARRAY.replace(cost="u4/2", clocks=6))
    cause = cause_under(icarus, ARRAY, mine, wrong_factor=False)
    assert "stage priors" in cause and cause.endswith("check the RTL's parameters")


def test_two_instances_leave_only_the_port_to_blame(icarus):
    assert "stage the output port" in cause_under(icarus, ARRAY, wrapper(ARRAY, spare="u_spare"))


def test_data_that_comes_a_clock_after_its_valid_is_called_late(icarus):
    mine = wrapper(ARRAY).replace("u (.*);", "u (.m_axis_tdata(early), .*);")
    late = (
        "wire [23:0] early; reg [23:0] late; always @(posedge clk) late <= early; assign m_axis_tdata = late;"
    )
    cause = cause_under(icarus, ARRAY, mine.replace("if (1)", f"{late} if (1)"), wrong_factor=False)
    assert "stage the output port" in cause and "right 1 clock after its valid pulse, so its latency" in cause
