"""What streaming/pairbp_harness.sv does, for a simulator that only cocotb drives."""

import random
import re
from pathlib import Path
from typing import Any

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.triggers import ClockCycles

from .controls import Controls
from .monitor import Intake, Port
from .plan import load_plan
from .traffic import Marked, Offers


@cocotb.test()
async def play_the_files(dut: Any) -> None:
    plan = load_plan()
    controls = Controls(dut, plan)
    *inputs, taken = controls.ports
    vectors, channels = _words("in.bin", inputs[-1]), [_words("channels.bin", port) for port in inputs[:-1]]
    offers = [Offers(port, controls.clock, random.Random(0)) for port in inputs]
    taken.ready.value = 1
    await ClockCycles(controls.clock, plan["reset_clocks"])
    controls.drive_reset(False)
    await controls.edge
    for source, words in zip(offers, (*channels, vectors), strict=True):
        source.start(words)

    intakes, outputs, clock = [Intake() for _ in inputs], dict[int, str](), 0
    while len(outputs) < len(vectors) and clock - next(reversed(outputs), 0) <= plan["patience"]:
        await controls.edge
        clock += 1
        for port, intake in zip(inputs, intakes, strict=True):
            intake.note(clock, port.state())
        if str(taken.valid.value) != "0":
            outputs[clock] = _output(taken)
            if plan["probe"]:
                print(f"probe 0 {len(outputs) - 1} {outputs[clock]} {get_sim_time('fs'):.0f}")

    lines = ("x" if "x" in bits else f"{int(bits, 2):0{len(bits) // 4}x}" for bits in outputs.values())
    Path("out.hex").write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    marks = [mark for words in channels for _, mark in words]
    ends = [clock for clock, mark in zip(intakes[0].accepted, marks, strict=False) if mark]
    channel, given, out = (min(some, default=0) for some in (ends, intakes[-1].accepted, outputs))
    print(f"latency {out - given} span {clock - out} wait {given - channel}", flush=True)


def _words(file: str, port: Port) -> list[Marked]:
    data, size = Path(file).read_bytes(), len(port.data) // 8 + 1
    return [
        (int.from_bytes(data[start + 1 : start + size]), data[start]) for start in range(0, len(data), size)
    ]


def _output(port: Port) -> str:
    """With x for each bit that is not known, and for every bit if tvalid is not."""
    return re.sub("[^01]" if str(port.valid.value) == "1" else ".", "x", str(port.data.value))
