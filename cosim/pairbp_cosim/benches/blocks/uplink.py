"""Benches of an uplink's own blocks, against the model's signals and the model of its framing."""

import itertools
import random

import numpy as np

from pairbp.design import uplink
from pairbp.design import uplink_timing as timing
from pairbp.design.receiver_timing import SHELL
from pairbp.fixed.spec import Numbers, number, raw, whitening
from pairbp.fixed.spec import report as spec

from ...dut.framing import Framing
from ...dut.inputs import noise_name
from ...dut.sources import format_code
from ...dut.stages import triangle_rows
from ...stimulus.framing import frames_after, slots
from .tables import Case, Clock, Context, Ports, bus, idle, pipelined

_POWER_BITS = 33


def at_rail(c: Context) -> Case:
    words = c.draw(3, 2) - 4
    ends = bus(((abs(words) >= 3).any(1), 1))
    clocks = pipelined({"words_i": bus((words, 3))}, {"any_o": ends}, 0)
    return c.case("at_rail", clocks, None, WIDTH=3, COUNT=2, SYMMETRIC=1)


def divide(c: Context) -> Case:
    dividend, divisor = np.indices((64, 8)).reshape(2, -1)
    quotient = [
        min(a // b, 15) if b else 15 for a, b in zip(dividend.tolist(), divisor.tolist(), strict=True)
    ]
    inputs = {"dividend_i": dividend.tolist(), "divisor_i": divisor.tolist()}
    clocks = pipelined(inputs, {"quotient_o": quotient}, timing.divide(4))
    return c.case("divide", clocks, DIVIDEND_W=6, DIVISOR_W=3, QUOTIENT_W=4)


def frames(c: Context) -> Case:
    """Each port goes at a pace at which the block must be ready. Places are counted here, in a ring."""
    most, spare, period, rng = 3, 2, 4, random.Random(int(c.random.integers(1 << 30)))
    made, model, places = slots(rng, most, fills_store=True), Framing(most), list[int]()
    channels = itertools.chain((mark for slot in made for mark in slot.channels), frames_after(made))
    rest = dict[str, int | None](rst_i=0, channel_valid_i=0, stored_i=0, offered_i=0, ready_i=0)
    clocks, run = list[Clock]([(rest | {"rst_i": 1}, {}), (rest, {})]), list[int]()
    for packet, last in (mark for slot in made for mark in slot.vectors):
        offer = rest | {"offered_i": 1, "number_i": packet, "last_i": int(last)}
        while not (paired := model.vector(packet, last)):
            clocks += [(offer, {"allow_o": 0})] * 8
            mark, data = next(channels), rng.getrandbits(8)
            model.channel(*mark)
            run = run if mark.number in run else []
            kept = len(run) < most
            places.append((places[-1] if places else -1) + kept)
            run = [] if mark.last else [*run, mark.number]
            word = {"channel_data_i": (mark.number << 8) | data, "channel_last_i": int(mark.last)}
            clocks.append((offer | word | {"channel_valid_i": 1}, {"channel_ready_o": 1}))
            clocks.append((offer, {"valid_o": int(kept), "channel_o": data}))
            clocks.append((offer | {"stored_i": int(kept)}, {"valid_o": 0}))
        clocks += [(offer, {})] * 8
        clocks.append((offer | {"ready_i": 1}, {"allow_o": 1}))
        place = {} if paired.channel is None else {"place_o": places[paired.channel] % (2 * most + spare)}
        clocks.append((rest, {"allow_o": 0, "flags_o": paired.flags >> 3, **place}))
    return c.case("frames", clocks, STORE=most, SPARE=spare, CHANNEL_W=8, CLOCKS=period)


def _for_a_channel(c: Context, block: str, inputs: Ports, outputs: Ports, tag: bool = False) -> Case:
    period, latency = c.design.channel_clocks, getattr(timing, block)(c.design)
    return c.case(block, c.held(inputs, outputs, latency, period=period, tag=tag), CLOCKS=period)


def _whitened(c: Context) -> tuple[dict[str, list[int]], list[int]]:
    """What the whitener gives, and H through it."""
    numbers, f = Numbers(c.design), c.design.formats
    found = whitening.whitener(numbers, c.signals[noise_name(c.design)])
    columns = raw(whitening.whiten(numbers, found["whitener"], number(c.signals["H"], f.h.frac)))
    ports = {
        "whitener": bus((triangle_rows(raw(found["whitener"])), f.whitener.width)),
        "power": bus((found["power"], _POWER_BITS)),
        "singular": bus((found["singular"], 1)),
    }
    return ports, bus((columns, uplink.product_format(c.design).width))


def load_covariance(c: Context) -> Case | None:
    if not c.design.whiten:
        return None
    with_column = np.pad(c.signals["covariance"], [(0, 0), (0, 0), (0, 1), (0, 0)])
    negative = (np.diagonal(c.signals["noise_cov"][..., 0], 0, 1, 2) < 0).any(1)
    outputs = {"covariance_o": bus((with_column, c.design.formats.covariance.width))}
    outputs |= {"shift_o": c.port("loading_shift"), "negative_o": bus((negative, 1))}
    return _for_a_channel(c, "load_covariance", c.ports("i", "noise_cov"), outputs)


def whitener(c: Context) -> Case:
    outputs = {f"{name}_o": words for name, words in _whitened(c)[0].items()}
    return _for_a_channel(c, "whitener", {"noise_i": c.port(noise_name(c.design))}, outputs)


def whiten(c: Context) -> Case:
    d, (found, columns) = c.design, _whitened(c)
    inputs, latency = (
        {"whitener_i": found["whitener"], "columns_i": c.port("H")},
        timing.whiten(d, d.tx, d.clocks),
    )
    return c.case("whiten", c.held(inputs, {"products_o": columns}, latency, tag=True), COLUMNS=d.tx)


def _gain_ports(c: Context) -> dict[str, list[int]]:
    names = {"h": "white_h", "noise_var": "white_noise", "shift": "white_shift", "quiet": "quiet"}
    return {f"{port}_o": c.port(name) for port, name in names.items()}


def gain_control(c: Context) -> Case:
    (found, columns), on = _whitened(c), np.isin(c.signals["bits"], range(2, c.bits + 1, 2))
    inputs = {"columns_i": columns, "power_i": found["power"], "on_i": bus((on, 1))}
    return _for_a_channel(c, "gain_control", inputs, _gain_ports(c))


def white_channel(c: Context) -> Case:
    (found, _), H, form = _whitened(c), c.signals["H"], c.design.formats.h
    inputs = {"h_i": c.port("H"), "noise_i": c.port(noise_name(c.design)), "bits_i": c.port("bits")}
    outputs = {
        "bits_o": c.port("white_bits"),
        "whitener_o": found["whitener"],
        "singular_o": found["singular"],
    }
    outputs["clipped_o"] = bus((np.isin(H, (form.min, form.max)).any((1, 2, 3)), 1))
    return _for_a_channel(c, "white_channel", inputs, outputs | _gain_ports(c), tag=True)


def white_vector(c: Context) -> Case:
    inputs = {"y_i": c.port("y"), "whitener_i": c.port("whitener_rows"), "shift_i": c.port("white_shift")}
    return c.case("white_vector", c.held(inputs, {"y_o": c.port("white_y")}, timing.white_vector(c.design)))


def stored_detector(c: Context) -> Case:
    """The channels go in first. Then each vector reads its own, in the opposite order."""
    d, inner, count = c.design, uplink.detector_of(c.design), min(c.vectors, 6)
    written = inner.architecture.channel_latency(inner) - SHELL + timing.WRITE
    latency, first_read = timing.READ + inner.latency - SHELL, 1 + count * d.channel_clocks + written
    spare = [(0, 0), (0, 0), (0, inner.tx - d.tx), (0, 0)]
    channel = {"h_i": bus((np.pad(c.signals["white_h"], spare), d.formats.white_h.width))}
    channel |= {"noise_var_i": c.port("white_noise"), "bits_i": c.port("white_bits")}
    vector = {"y_i": c.port("white_y"), "prior_i": c.port("white_prior")}
    clocks = idle(first_read + count * d.clocks + latency, channel | vector | {"place_i": []}, valid=True)
    for drive, _ in clocks:
        drive.update(channel_i=drive.pop("valid_i"), read_i=0)
    for k in range(count):
        sent, read = 1 + k * d.channel_clocks, first_read + (count - 1 - k) * d.clocks
        for start, period, ports in (
            (sent, d.channel_clocks, channel),
            (read, d.clocks, {"place_i": list(range(count))}),
            (read + timing.READ, d.clocks, vector),
        ):
            for drive, _ in clocks[start : start + period]:
                drive.update({port: words[k] for port, words in ports.items()})
        clocks[sent][0]["channel_i"] = clocks[sent + written][1]["stored_o"] = 1
        clocks[read][0]["read_i"] = 1
        clocks[read + latency][1].update(valid_o=1, llr_o=c.port("gap")[k])
    formats = {
        f"{name.upper()}_FORMAT": getattr(inner.formats, name) for name in ("h", "y", "noise_var", "llr")
    }
    codes = {name: format_code(form) for name, form in formats.items()}
    sizes = {"TX": inner.tx, "PLACES": 8, "DIAGONAL_W": uplink.diagonal_format(d).width}
    return c.case("stored_detector", clocks, "clk_i", **codes, **sizes)


def _report_parameters(c: Context) -> dict[str, int]:
    return {"LEAST_SPAN": uplink.least_span(c.design), "DIAGONAL_FORMAT": format_code(c.formats["diagonal"])}


def _flags(c: Context, one_axis: bool) -> dict[str, list[int]]:
    """Those of the report. With `one_axis`, they are of the first stream's I alone, with σ at its floor."""
    s, f = c.signals, c.design.formats
    on, axes = (np.arange(c.design.tx) == 0, [0]) if one_axis else (np.ones(c.design.tx, bool), [0, 1])
    found = spec.report(
        Numbers(c.design),
        number(s["step"][:, : len(on)], f.estimate.frac),
        number(s["root"] & f.root.max, f.root.frac),
        s["root"] >> f.root.width,
        s["top"][:, : len(on)] * on,
        number(s["diagonal"], c.formats["diagonal"].frac),
        s["quiet"] + 64 * one_axis,
        s["nearest"][:, : len(on)],
        number(s["offset"][:, : len(on), axes], f.node.frac),
    )
    return {f"{name}_o": bus((found[name], 1)) for name in ("weak", "misfit")}


def axis_report(c: Context) -> Case:
    """The I of the first stream."""
    inputs = {f"{name}_i": c.port(name, 0) for name in ("step", "top", "diagonal")}
    inputs |= {f"{name}_i": c.port(name, (0, 0)) for name in ("nearest", "offset")}
    inputs |= {"root_i": c.port("root"), "floored_i": [1] * c.vectors}
    outputs = {"sinr_o": c.port("sinr", 0), "symbol_o": c.port("symbol", (0, 0)), **_flags(c, True)}
    clocks = pipelined(inputs, outputs, timing.axis_report(c.design))
    return c.case("axis_report", clocks, "clk_i", **_report_parameters(c))


def report(c: Context) -> Case:
    by_stream = ("step", "top", "diagonal", "nearest", "offset")
    inputs = {f"{name}_i": c.port(name, np.s_[: c.design.tx]) for name in by_stream}
    outputs = c.ports("o", "sinr", "symbol") | _flags(c, False)
    clocks = c.held(inputs | c.ports("i", "root", "quiet"), outputs, timing.report(c.design))
    return c.case("report", clocks, "clk_i", **_report_parameters(c))


def llr_gain(c: Context) -> Case:
    inputs = {"gap_i": c.port("gap"), "gain_i": c.port("llr_gain")}
    clocks = c.held(inputs, c.ports("o", "llr"), timing.llr_gain(c.design))
    return c.case("llr_gain", clocks, COUNT=c.design.tx * c.bits)


CASES = (
    *(at_rail, divide, frames),
    *(load_covariance, whitener, whiten, gain_control, white_channel, white_vector),
    *(stored_detector, axis_report, report, llr_gain),
)
