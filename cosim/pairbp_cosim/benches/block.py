"""The bench of a single block: a table of what to drive, and what to expect, on each clock."""

from typing import Any

import cocotb
from cocotb.triggers import Timer
from cocotb.types import LogicArray

from .plan import load_plan


@cocotb.test()
async def block_matches_model(dut: Any) -> None:
    plan = load_plan()
    for clock, (drive, expect) in enumerate(plan["clocks"]):
        for port, word in drive.items():
            dut[port].value = LogicArray("X" * len(dut[port])) if word is None else int(word, 16)
        await _half_period(dut, plan, 0)
        for port, word in expect.items():
            bits = str(dut[port].value)
            wanted = f"{int(word, 16):0{len(bits)}b}"
            if bits != wanted:
                wrong = next(
                    (k for k, (a, b) in enumerate(zip(bits[::-1], wanted[::-1], strict=False)) if a != b), 0
                )
                raise AssertionError(f"clock {clock}, {port}, bit {wrong}: model {word}, RTL {_hex(bits)}")
        await _half_period(dut, plan, 1)


async def _half_period(dut: Any, plan: Any, level: int) -> None:
    if plan["clock"]:
        dut[plan["clock"]].value = level
    await Timer(5, "us")  # far longer than any delay in a user's sources


def _hex(bits: str) -> str:
    return f"{int(bits, 2):x}" if set(bits) <= {"0", "1"} else bits
