"""A cocotb test of your own receiver, on pairbp's driver and scoreboard. Run ``python my_bench.py``."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles

import pairbp
from pairbp_cosim import Driver, Scoreboard, hard_vectors, rtl_files

HERE = Path(__file__).absolute().parent


@cocotb.test()
async def my_receiver_equals_the_golden_model(dut: Any) -> None:
    design = pairbp.Design.load(HERE / "design.toml")
    driver, scoreboard, dut.aresetn.value = Driver(dut, design), Scoreboard(dut, design), 0
    Clock(dut.aclk, 10, "ns").start(start_high=False)
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1

    await driver.send(hard_vectors(design, 6, packets=True, snr_db=(0, 20), lengths=(1, 3)), idle=0.3)

    y, H, noise_var = hard_vectors(design, 6)
    packets = pairbp.Words(y.reshape(3, 2, 1, 2), H[:3, None], noise_var[:3, None])  # three, of two vectors
    bits, prior = [[[2, 2]], [[0, 2]], [[2, 0]]], np.arange(24).reshape(3, 2, 2, 2) - 12
    await driver.send(packets, bits=bits, prior=prior, idle=0.3, stall=0.5)
    await scoreboard.drain()
    assert scoreboard.checked == 12


if __name__ == "__main__":
    from cocotb_tools.runner import get_results, get_runner

    runner, top = get_runner("icarus"), "my_receiver"
    with TemporaryDirectory() as build:
        sources = [*rtl_files(), HERE / "my_receiver.sv"]
        runner.build(sources=sources, hdl_toplevel=top, build_dir=build, timescale=("1ns", "1ps"))
        tests, failures = get_results(runner.test(test_module=Path(__file__).stem, hdl_toplevel=top))
    sys.exit(1 if failures or not tests else 0)
