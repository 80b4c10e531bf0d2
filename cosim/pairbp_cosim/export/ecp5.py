"""A kit's folder ecp5/: the flow of `pairbp synth` as scripts, and a self-test for the ULX3S board."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from pairbp import Design

from ..dut.packing import to_integers
from ..dut.ports import CHANNEL_PORT
from ..dut.sources import read_sources, units_under
from ..dut.tops import Top, make_top
from ..synth.targets import ECP5
from ..synth.tools import DEVICE_FLAGS, hints, placer_files, yosys_steps
from .texts import WRAPPER, as_lines, template
from .vectors import Bus
from .verilog import connections, with_timescale

_MOST_VECTORS = 255
"""In the self-test's ROMs, which must fit beside the design."""


def ecp5_files(design: Design, ports: Mapping[str, Bus], mhz: float) -> dict[str, str]:
    """`ports` has the words of the kit's vectors."""
    top, units = make_top(design), units_under(design.interface.top)
    rtl = [f"./{name}" for name in read_sources() if Path(name).stem in units]
    board = [*rtl, Path(WRAPPER).name, "pairbp_self_test.v", "pairbp_ulx3s.v"]
    files = {
        "Makefile": template("ecp5.mk", {"MHZ": f"{mhz:g}", "DEVICE_FLAGS": " ".join(DEVICE_FLAGS)}),
        "alone.ys": _script("alone", top.module, top.parameters, rtl, design.architecture.blocks(design)),
        "board.ys": "read_verilog -lib +/lattice/cells_bb_ecp5.v\n"
        + _script("board", "pairbp_ulx3s", {}, board, {}),
        **hints(),
        "prepare.py": template("prepare.py.txt", {}),
        **placer_files(),
        "pairbp_self_test.v": _self_test(design, top, ports),
        **{name: template(name, {}) for name in ("pairbp_ulx3s.v", "pairbp_ulx3s_tb.v", "ulx3s.lpf")},
    }
    return {
        f"ecp5/{name}": with_timescale(text) if name.endswith(".v") else text for name, text in files.items()
    }


def _script(
    name: str, module: str, parameters: Mapping[str, int], files: Iterable[str], blocks: Mapping[str, str]
) -> str:
    steps = yosys_steps(module, parameters, files, ECP5, blocks)
    return as_lines([*steps, f"write_json {name}.json"])


def _self_test(design: Design, top: Top, ports: Mapping[str, Bus]) -> str:
    words = {side: to_integers(bus.rows[:_MOST_VECTORS]) for side, bus in ports.items()}
    count, widths = len(words["in"]), {stream.prefix: stream.width for stream in top.streams}
    last = words.get("last", [1] * count)
    roms = {
        rom: (
            widths[prefix] + 1,
            [end << widths[prefix] | word for end, word in zip(last, words[side], strict=True)],
        )
        for rom, prefix, side in (("inputs", "s_axis", "in"), ("outputs", "m_axis", "out"))
    }
    channels = sum(last[:-1]) + 1
    if design.interface.shares_channel:
        roms["channels"] = widths[CHANNEL_PORT], words["channel"][:channels]
    patience = 2 * (top.latency + top.clocks + top.channel_latency + top.channel_clocks) + 64
    lines = (
        f"    {rom}[{k}] = {width}'h{word:x};"
        for rom, (width, contents) in roms.items()
        for k, word in enumerate([*contents, 0])
    )
    values = {
        "VECTORS": count,
        "COUNT_W": count.bit_length(),
        "PATIENCE": patience,
        "TIMER_W": patience.bit_length(),
        "INPUT_W": widths["s_axis"],
        "OUTPUT_W": widths["m_axis"],
        "SHARES_CHANNEL": design.interface.shares_channel,
        "HAS_FRAMES": design.interface.has_frames,
        "CHANNEL": CHANNEL_PORT,
        "CHANNEL_W": widths.get(CHANNEL_PORT),
        "CHANNELS": channels,
        "CONNECTIONS": connections(top, clk="clk", rst="rst"),
        "WORDS": "\n".join(lines),
    }
    return template("pairbp_self_test.v", values)
