"""A kit's README, with the figures of its own design."""

import math

from pairbp import Design, Format
from pairbp.fixed.engines import SpecEngine

from ..dut.tops import make_top
from .naming import BARE_NAME
from .texts import template, title

# The worked example, in the LSB of its int16 samples.
_PEAK_OF_H, _ROW_SUM, _PEAK_OF_Y, _SIGMA = 3000, 9000, 7100, 50


def readme(design: Design, engine: str = "fixed") -> str:
    top, formats = make_top(design), design.formats
    replaced = sorted(engine.blocks) if isinstance(engine, SpecEngine) else []
    values = {
        "TITLE": title(design),
        "NAME": BARE_NAME,
        "SHARES_CHANNEL": design.interface.shares_channel,
        "HAS_FRAMES": design.interface.has_frames,
        "STORE": design.store,
        "REPLACED": ", ".join(f"`{block}`" for block in replaced),
        "LATENCY": top.latency,
        "CLOCKS": top.clocks,
        "Y_FORMAT": _range(formats.y),
        "H_FORMAT": _range(formats.h),
        "NOISE_FORMAT": _range(formats.noise_var),
        **_worked_example(design),
    }
    if design.interface.shares_channel:
        # pairbp_paced_queue has a power of two of places, and its output register holds one more.
        in_flight = math.ceil(top.channel_latency / top.channel_clocks)
        values |= {
            "CHANNEL_CLOCKS": top.channel_clocks,
            "CHANNEL_LATENCY": top.channel_latency,
            "FULL_RATE_PACKET": math.ceil(top.channel_clocks / top.clocks),
            "WAITING_CHANNELS": (1 << in_flight.bit_length()) + 1,
        }
    return template("README.md", values)


def _range(form: Format) -> str:
    return f"2^{-form.frac} | {form.min} to {form.max}"


def _worked_example(design: Design) -> dict[str, object]:
    """The README's rule, applied as its reader would. A test holds the result to `quantise`."""
    y, h, noise = design.formats.y, design.formats.h, design.formats.noise_var
    bound_on_y = 1.25 * _ROW_SUM + 4 * _SIGMA if design.interface.shares_channel else _PEAK_OF_Y
    limits = h.max * h.lsb / _PEAK_OF_H, y.max * y.lsb / bound_on_y, math.sqrt(noise.max * noise.lsb) / _SIGMA
    exponent = math.floor(math.log2(min(limits)))

    def row(sample: int, shift: int) -> str:
        return f"{sample} | 2^{shift} | {sample * 2.0**shift:.12g}"

    return {
        "PEAK_OF_H": _PEAK_OF_H,
        "ROW_SUM": _ROW_SUM,
        "PEAK_OF_Y": _PEAK_OF_Y,
        "SIGMA": _SIGMA,
        "EXPONENT": exponent,
        "H_ROW": row(_PEAK_OF_H, exponent + h.frac),
        "Y_ROW": row(_PEAK_OF_Y, exponent + y.frac),
        "NOISE_ROW": row(_SIGMA**2, 2 * exponent + noise.frac),
    }
