"""A cocotb test of your own, on pairbp's driver and scoreboard. Run it with ``python my_bench.py``."""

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
async def my_detector_equals_the_golden_model(dut: Any) -> None:
    design = pairbp.Design.load(HERE / "design.toml")
    driver, scoreboard = Driver(dut, design), Scoreboard(dut, design)
    dut.rst.value = 1
    Clock(dut.clk, 10, "ns").start(start_high=False)
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0

    await driver.send(hard_vectors(design, 20), idle=0.3, stall=0.5)
    H = np.array([[1.0, 0.4j], [0.3, -0.9]])
    await driver.send(pairbp.quantise(H @ [1 + 1j, -1 + 1j] / 2**0.5, H, 0.2, design))
    await scoreboard.drain()
    assert scoreboard.checked == 21


if __name__ == "__main__":
    from cocotb_tools.runner import get_results, get_runner

    runner, top = get_runner("icarus"), "my_detector"
    with TemporaryDirectory() as build:
        sources = [*rtl_files(), HERE / "my_detector.sv"]
        runner.build(sources=sources, hdl_toplevel=top, build_dir=build, timescale=("1ns", "1ps"))
        tests, failures = get_results(runner.test(test_module=Path(__file__).stem, hdl_toplevel=top))
    sys.exit(1 if failures or not tests else 0)
