"""cocotb tests on `Driver` and `Scoreboard`, which test_their_bench.py runs in a folder with design.toml."""

from pathlib import Path

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge, with_timeout

import pairbp
from pairbp_cosim import Driver, Scoreboard, hard_vectors

DESIGN = pairbp.Design.load("design.toml")
PACKETS = {"lengths": 3} if DESIGN.interface.shares_channel else {}


def vectors(count):
    return hard_vectors(DESIGN, count, packets=True, snr_db=6, **PACKETS)


async def reset(dut, clocks=2):
    dut.rst.value = 1
    await ClockCycles(dut.clk, clocks)
    dut.rst.value = 0


async def started(dut, driver=None, **options):
    both = Driver(dut, DESIGN, **driver or {}), Scoreboard(dut, DESIGN, failures="my failures", **options)
    Clock(dut.clk, 10, "ns").start(start_high=False)
    await reset(dut)
    return both


async def note_inputs(dut, words):
    while True:
        await RisingEdge(dut.clk)
        if not dut.rst.value and dut.s_axis_tvalid.value and dut.s_axis_tready.value:
            words.append(int(dut.s_axis_tdata.value))


@cocotb.test()
async def resets_in_a_send_lose_no_vector(dut):
    (driver, scoreboard), taken = await started(dut), []
    cocotb.start_soon(note_inputs(dut, taken))
    sending = cocotb.start_soon(driver.send(vectors(9), idle=0.2))
    for count, clocks in ((1, 1), (3, 3), (5, 1)):
        while len(taken) < count:
            await RisingEdge(dut.clk)
        await reset(dut, clocks)
    await with_timeout(sending, 20, "us")
    await scoreboard.drain()
    assert len(taken) == len(set(taken)) == 9 and scoreboard.checked == 4
    hits = scoreboard.coverage
    assert hits["reset: in mid-stream"] == 3 and hits["reset: with an output waiting"] == 0
    assert hits == scoreboard.coverage and any(count for name, count in hits.items() if "vector:" in name)


@cocotb.test()
async def it_takes_frames(dut):
    driver, scoreboard = await started(dut)
    v = hard_vectors(DESIGN, 8, packets=True, snr_db=6, lengths=1)
    await driver.send(pairbp.Words(v.y.reshape(2, 4, -1, 2), v.H[:4], v.noise_var[:4]), llr_gain=2, stall=0.3)
    await scoreboard.drain()
    assert scoreboard.checked == 8


async def save_pauses(dut, **options):
    driver, _ = await started(dut, options)
    await driver.send(vectors(1), stall=0.5)
    pattern = ""
    for _ in range(40):
        await RisingEdge(dut.clk)
        pattern += str(dut.m_axis_tready.value)
    with Path("pauses.txt").open("a") as file:
        print(pattern, file=file)


@cocotb.test()
async def pauses_with_no_seed(dut):
    await save_pauses(dut)


@cocotb.test()
async def pauses_with_seed_0(dut):
    await save_pauses(dut, seed=0)


def inverted(numbers, belief):
    return numbers.quantise(numbers.standard("llrs", belief) * -1, "llr")


@cocotb.test()
async def it_carries_on_and_counts(dut):
    driver, scoreboard = await started(dut, engine=pairbp.spec_engine(llrs=inverted), carry_on=True)
    await driver.send(vectors(3))
    with pytest.raises(AssertionError, match=r"(?s)3 of 3 outputs were wrong.*--engine"):
        await scoreboard.drain()
    assert (scoreboard.mismatches, scoreboard.checked) == (3, 3)


@cocotb.test()
async def it_never_drains(dut):
    driver, scoreboard = await started(dut, engine=pairbp.spec_engine(llrs=inverted), carry_on=True)
    await driver.send(vectors(1))
    while not scoreboard.checked:
        await RisingEdge(dut.clk)


@cocotb.test()
async def it_checks_two_vectors(dut):
    driver, scoreboard = await started(dut)
    await driver.send(vectors(2))
    await scoreboard.drain()
