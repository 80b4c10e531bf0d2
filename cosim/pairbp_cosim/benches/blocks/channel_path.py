"""Benches of a receiver's work on each channel, against the model's signals."""

import numpy as np

from pairbp.design import receiver_timing as timing
from pairbp.design.timing import SHIFT, fold, mac_bank
from pairbp.fixed.spec import Numbers, number, raw
from pairbp.fixed.spec import channel_path as spec

from .tables import Case, Context, Ports, bus, pipelined

STATE = ("filter", "step", "r", "root", "top", "correlation", "order")
"""What the path makes of a channel."""


def _case(c: Context, block: str, inputs: Ports, outputs: Ports, **late: int) -> Case:
    period, latency = c.design.channel_clocks, getattr(timing, block)(c.design)
    return c.case(block, c.held(inputs, outputs, latency, period=period, late=late), CLOCKS=period)


def _on(c: Context) -> list[int]:
    return bus((c.signals["top"] > 0, 1))


def _lower_triangle(c: Context, name: str) -> list[int]:
    """By rows, with no Q on the diagonal."""
    rows = (c.signals[name][:, k].reshape(c.vectors, -1)[:, : 2 * k + 1] for k in range(c.design.tx))
    return bus(*((row, c.formats[name].width) for row in rows))


def tops(c: Context) -> Case:
    """Every byte, on every stream."""
    bits = (np.arange(256)[:, None] + np.arange(c.design.tx)) % 256
    top = sum((bits == 2 * half) * (2**half - 1) for half in range(1, c.bits // 2 + 1))
    return c.case("tops", pipelined({"bits_i": bus((bits, 8))}, {"top_o": bus((top, c.bits // 2))}, 0), None)


def over_sigma(c: Context) -> Case:
    f = c.design.formats
    value, gain, exponent = (
        words.ravel() for words in (c.words(f.estimate, 8), c.words(f.root, 8), c.draw(5, 8))
    )
    result = spec.over_sigma(
        Numbers(c.design), number(value, f.estimate.frac), number(gain, f.root.frac), exponent
    )
    inputs = {"value_i": bus((value, f.estimate.width)), "root_i": bus((gain, f.root.width), (exponent, 5))}
    outputs = {"result_o": bus((raw(result), f.node.width))}
    return c.case("over_sigma", pipelined(inputs, outputs, timing.OVER_SIGMA))


def balanced_gram(c: Context) -> Case:
    inputs = {"h_i": c.port("H"), "noise_var_i": c.port("noise_var"), "on_i": _on(c)}
    return _case(c, "balanced_gram", inputs, c.ports("o", "gram", "noise", "shift"))


def lattice_steps(c: Context) -> Case:
    inputs = {"shift_i": c.port("shift", np.s_[:-1]), **c.ports("i", "spacing", "top", "root")}
    return _case(c, "lattice_steps", inputs, c.ports("o", "step", "r"))


def mmse_filter(c: Context) -> Case:
    d = c.design
    inputs = {"h_i": c.port("H"), "shift_i": c.port("shift", np.s_[:-1]), "on_i": _on(c)}
    inputs |= {"inverse_i": _lower_triangle(c, "factor"), "unit_i": _lower_triangle(c, "unit")}
    balanced = fold(2 * d.rx * d.tx, d.channel_clocks, SHIFT)
    projected = balanced + mac_bank(d.rx * d.tx, d.channel_clocks, d.tx)
    return _case(c, "mmse_filter", inputs, c.ports("o", "filter"), inverse_i=balanced, unit_i=projected)


def channel_path(c: Context) -> Case:
    inputs = {"h_i": c.port("H"), **c.ports("i", "noise_var", "bits")}
    return _case(c, "channel_path", inputs, c.ports("o", *STATE))


SHARED = (tops, over_sigma, lattice_steps)
"""The layered search has these too."""
CASES = (*SHARED, balanced_gram, mmse_filter, channel_path)
