"""The size and the rate of the uplink's RTL."""

from pairbp_cosim.streaming.rate import measure_rate

from .common import design_of, load_rows, markdown, run_pairbp, save_rows
from .hardware import by_block, result_of

DEFAULT = "uplink_qam256"
_SUBCARRIERS, _SYMBOLS, _SLOTS = 612, 12, 4


def uplink_synthesis() -> None:
    run_pairbp("synth --preset uplink --detector layered --modulation qam256 --mhz 120", DEFAULT)


def uplink_rate() -> None:
    rate = measure_rate(design_of(result_of(DEFAULT)["design"]), _SYMBOLS, _SLOTS, width=_SUBCARRIERS)
    save_rows("uplink/rate.jsonl", [rate._asdict()])


def _routed() -> str:
    result, (rate,) = result_of(DEFAULT), load_rows("uplink/rate.jsonl")
    routed, total, slot = (
        result["routed"],
        result["blocks"]["total"],
        rate["clocks"] * _SUBCARRIERS * _SYMBOLS,
    )
    figures = {
        "MHz": f"{routed['mhz']:.1f}",
        "clocks a slot": f"{slot:,.0f}",
        "µs a slot": f"{slot / routed['mhz']:.0f}",
        "million vectors/s": f"{routed['mhz'] / rate['clocks']:.1f}",
        "latency in clocks": rate["latency"],
        "logic cells": f"{routed['logic_cells']:,}",
        "flip-flops": f"{routed['flip_flops']:,}",
        "multipliers": total["dsps"],
        "block RAMs": total["block_rams"],
    }
    return markdown([*figures], [[*figures.values()]])


def tables() -> list[str]:
    return [_routed(), by_block(result_of(DEFAULT))]
