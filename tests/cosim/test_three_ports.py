"""The bench of a receiver's three ports, on a small module that can be given one fault at a time."""

from pathlib import Path

import numpy as np
import pytest

from pairbp.errors import MismatchError
from pairbp_cosim.benches.runner import run_axis_bench
from pairbp_cosim.dut.packing import Field
from pairbp_cosim.dut.tops import Top

SOURCE = Path(__file__).with_name("three_ports.sv").read_text()
H, Y, SUM = (Field(name, 16, False) for name in ("H", "y", "sum"))


def bench(sim, habit, **stated):
    timing = {"latency": 5, "clocks": 2, "channel_latency": 9, "channel_clocks": 5} | stated
    sources = {"three_ports.sv": f'`define HABIT "{habit}"\n{SOURCE}'}
    top = Top("three_ports", {}, [Y], [SUM], sources=sources, channel=[H], **timing)
    turn, vector = np.divmod(np.arange(100), 10)
    channel = (vector + turn) % 10 * 1000
    signals = {"H": channel, "y": vector, "sum": channel + vector, "last": np.ones(100, int)}
    run_axis_bench(sim, top, *top.buses(signals), seed=0)


def test_a_right_module_passes_with_its_timing_or_with_any(icarus):
    bench(icarus, "none")
    bench(icarus, "works from the channel on offer", timed=False)


@pytest.mark.parametrize(
    ("habit", "message"),
    [
        ("ends a long packet", "sum is .* full_rate"),
        ("has a grid for vectors", r"a vector was accepted \+1 clocks from when"),
        ("has a grid for channels", r"a channel was accepted \+\d clocks off a rate of one in 5"),
        ("keeps tready", "s_axis_channel_tready is not low on the next clock"),
    ],
)
def test_a_fault_of_timing_fails(icarus, habit, message):
    with pytest.raises(MismatchError, match=message):
        bench(icarus, habit)


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        (
            {"channel_latency": 10},
            "the channel latency has changed: the design has 10 clocks, but the RTL has 9",
        ),
        (
            {"latency": 4},
            "the latency has changed: .* 4 clocks, but the RTL has 5, as with a register too many",
        ),
    ],
)
def test_a_latency_other_than_the_stated_fails(icarus, stated, message):
    with pytest.raises(MismatchError, match=message) as failure:
        bench(icarus, "none", **stated)
    assert 100_000 < failure.value.time_ns < 300_000  # a clock is 10 µs


@pytest.mark.parametrize(
    ("habit", "message"),
    [
        ("reuses a channel", "sum is|no channel yet"),
        ("takes a channel too many", "sum is"),
        ("writes a channel that it refuses", "sum is"),
        ("takes a vector too many", "changed during a stall"),
        ("reads tlast when idle", "sum is|no input"),
        ("reads a channel when idle", "sum is"),
        ("keeps a channel's valid bit", "no channel yet, after a reset in mid-stream"),
        ("keeps a vector's valid bit", "reset_drops"),
        ("keeps a packet open", "reset_drops"),
        ("keeps tready", "s_axis_channel_tready keeps its value through a reset"),
        ("keeps its channels after tlast", "after a reset"),
        ("keeps a result as one leaves", "on the clock of an output, with the queue of outputs full"),
        ("keeps the channel that fills its queue", "after a reset"),
        ("keeps a lone vector", "2 clocks after a vector, with the queue of outputs empty"),
    ],
)
def test_a_fault_fails_whatever_the_timing(icarus, habit, message):
    with pytest.raises(MismatchError, match=message):
        bench(icarus, habit, timed=False)
