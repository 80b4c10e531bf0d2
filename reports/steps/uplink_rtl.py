"""The size and the rate of the uplink's RTL."""

from pairbp_cosim.streaming.rate import measure_rate

from .common import design_of, load_rows, markdown, run_pairbp, save_rows
from .hardware import by_block, result_of

DEFAULT = "uplink_qam256"
_SUBCARRIERS, _SYMBOLS, _SLOT_US, _SLOTS = 612, 12, 500, 4
_WIDE_CARRIER = 3276
_SEVEN_SERIES = {
    "uplink_100_mhz_xc7": (
        *("100 MHz", _WIDE_CARRIER, _SYMBOLS),
        f"--set store={_WIDE_CARRIER // 2} --set clocks=4 --set channel_clocks=48",
    ),
    "uplink_3_symbols_xc7": ("20 MHz", _SUBCARRIERS, 3, "--set channel_clocks=24"),
}
"""A carrier, its subcarriers, the symbols that share a channel, and the flags that suit them."""
_SYNTH = "synth --preset uplink --detector layered --modulation qam256"


def uplink_synthesis() -> None:
    run_pairbp(f"{_SYNTH} --mhz 120", DEFAULT)


def uplink_seven_series() -> None:
    for name, (*_, flags) in _SEVEN_SERIES.items():
        run_pairbp(f"{_SYNTH} --target xc7 {flags}", name)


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
        "placed flip-flops": f"{routed['flip_flops']:,}",
        "multipliers": total["dsps"],
        "block RAMs": total["block_rams"],
    }
    return markdown([*figures], [[*figures.values()]])


def _seven_series() -> str:
    rows = []
    for name, (carrier, subcarriers, symbols, flags) in _SEVEN_SERIES.items():
        design, total = design_of(result_of(name)["design"]), result_of(name)["blocks"]["total"]
        mhz = design.store * _SYMBOLS * max(design.clocks, design.channel_clocks / symbols) / _SLOT_US
        counts = (f"{total[key]:,}" for key in ("luts", "flip_flops", "dsps", "block_rams"))
        needs = subcarriers // design.store, f"{mhz:.0f}"
        rows.append([carrier, symbols, f"`{flags}`", *needs, *counts])
    heading = ["carrier", "symbols a channel", "flags", "instances", "MHz needed"]
    return markdown([*heading, "LUTs", "flip-flops", "DSPs", "block RAMs"], rows)


def tables() -> list[str]:
    return [_routed(), by_block(result_of(DEFAULT)), _seven_series()]
