"""The detector's stages: the signals that each takes and gives, and where the RTL holds them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pairbp import Design, Format
from pairbp.arrays import Ints
from pairbp.design import BUSES, bus_formats, clog2, octaves, receiver_timing, signal_formats, timing
from pairbp.mimo import constellation, make_graph

from .inputs import Inputs, all_signals
from .packing import Bytes, Field, pack

INPUTS = tuple(BUSES["channel"].fields)
_BODY = "dut.g_body"
_FRONT, _CORE = f"{_BODY}.u_front_end", f"{_BODY}.u_core"
_CHANNEL, _VECTOR = f"{_BODY}.u_channel_path", f"{_BODY}.u_vector_path"
_STATE = "filter step r root top correlation order"
"""What a receiver keeps of a channel."""


class Stage(NamedTuple):
    name: str
    takes: tuple[str, ...]
    gives: tuple[str, ...]
    valid: str = ""
    """The RTL's pulse that comes with the result, under an instance `dut` of the top."""
    nets: tuple[str, ...] = ()
    """The net of each signal that it gives."""
    per_channel: bool = False
    """Whether it has a result for each of a receiver's channels, and not for each vector."""
    read: int = 0
    """The clocks for which its result must stand still, if they are fewer than it has."""

    @property
    def bus(self) -> str:
        return f"{{{', '.join(reversed(self.nets))}}}"


DETECTOR = Stage("detector", INPUTS, ("llr",))
OUTPUT_PORT = Stage("the output port", ("llr",), ("llr",), "m_axis_tvalid", ("m_axis_tdata",), read=1)


def _stage(name: str, takes: str, gives: str, scope: str, valid: str, nets: str = "", read: int = 0) -> Stage:
    paths = tuple(f"{scope}.{net}" for net in (nets or gives).split())
    return Stage(name, tuple(takes.split()), tuple(gives.split()), f"{scope}.{valid}", paths, read=read)


def inner_stages(design: Design) -> list[Stage]:
    """In the order of the datapath, each with the results that it computes."""
    if design.messages == "axis":
        return _receiver_stages(design)
    graph = "bp3_ring" if design.detector == "bp3" else "bp2_array"
    stages = [
        _stage("gram", "y H noise_var", "gram noise", _FRONT, "gram_valid"),
        _stage("factor", "gram", "factor", _FRONT, "factor_valid"),
        _stage("normalise", "factor noise", "unit spacing", _FRONT, "unit_valid"),
        _stage("correlate", "unit factor", "correlation estimate", _FRONT, "correlation_valid"),
        _stage("node_coefficients", "spacing estimate gain gain_exponent", "node", _FRONT, "node_valid"),
        _stage("ring_order", "correlation", "order", _FRONT, "order_valid"),
        _stage(
            "edge_coefficients",
            "node correlation order",
            "anchor edge order",
            _FRONT,
            "valid_o",
            "anchor_o edge_o order_o",
        ),
        _stage("priors", "anchor", "prior", _CORE, "prior_valid"),
        _stage(graph, "prior edge", "message", _CORE, "message_valid"),
        _stage("llrs", "prior message order", "llr", _CORE, "valid_o", "llr_o"),
    ]
    present = {"ring_order": timing.ring_order(design), "priors": timing.priors(design)}
    return [stage for stage in stages if present.get(stage.name, True)]


def _receiver_stages(design: Design) -> list[Stage]:
    """Each includes the lines that delay its operands."""
    prior, node_prior = (" prior", " node_prior") if design.soft_input else ("", "")
    ring, reads = f"{_CHANNEL}.g_best.u_order_line", timing.factor_step_reads(design)
    channel = [
        _stage("balanced_gram", "H noise_var top", "gram noise shift", _CHANNEL, "gram_valid", read=reads),
        _stage("factor", "gram", "factor", _CHANNEL, "factor_valid"),
        _stage("normalise", "factor noise", "unit spacing noise_root", _CHANNEL, "unit_valid"),
        _stage("lattice_steps", "spacing shift top root", "step r", _CHANNEL, "steps_valid"),
        _stage("correlate", "unit", "correlation", _CHANNEL, "correlation_valid"),
        *[_stage("ring_order", "correlation", "order", ring, "valid_i", "data_i")]
        * bool(receiver_timing.ring_order(design)),
        _stage("mmse_filter", "H shift top factor unit", "filter", _CHANNEL, "valid_o", "filter_o", read=1),
    ]
    return [
        *(stage._replace(per_channel=True) for stage in channel),
        _stage("equalise", "y filter step top root", "offset nearest first", _VECTOR, "node_valid"),
        _stage(
            "edge_coefficients",
            "node correlation order",
            "anchor edge",
            _VECTOR,
            "edge_valid",
            "anchor edges",
        ),
        _stage(
            "places",
            f"order top nearest first{prior}",
            f"place{node_prior}",
            _VECTOR,
            "edge_valid",
            f"place{prior}",
        ),
        _stage("window_graph", f"anchor edge place{node_prior}", "message", _VECTOR, "message_valid"),
        _stage("level_llrs", f"order anchor place{node_prior} message", "llr", _VECTOR, "valid_o", "llr_o"),
    ]


def _whole_receiver(design: Design) -> list[Stage]:
    given = ("y", "prior") if design.soft_input else ("y",)
    channel = tuple(BUSES["receiver channel"].fields)
    kept = _stage("channel_path", "", _STATE, _CHANNEL, "valid_o", _STATE.replace(" ", "_o ") + "_o")
    stages = inner_stages(design)
    return [
        Stage("the channel port", channel, channel, f"{_BODY}.channel_valid", (f"{_BODY}.channel",), True),
        *(stage for stage in stages if stage.per_channel),
        kept._replace(per_channel=True, read=1),
        Stage("the input port", given, given, f"{_BODY}.in_valid", (f"{_BODY}.in",)),
        _stage("the queue of channels", "", _STATE, _BODY, "in_valid"),
        *(stage for stage in stages if not stage.per_channel),
        OUTPUT_PORT,
    ]


def whole_stages(design: Design) -> list[Stage]:
    """From port to port, each with all that it hands on. A word spoilt in passing is that stage's fault."""
    if design.messages == "axis":
        return _whole_receiver(design)
    anchored = design.rule == "anchored"
    graph = {"order": "late_order"} | ({"prior": "late_prior"} if anchored else {})
    passed = {
        "factor": {"noise": "factor_noise"},
        "normalise": {"projection": "p", "noise_root": "noise_root"},
        "correlate": {"spacing": "late_spacing", "noise_root": "late_noise_root"},
        "node_coefficients": {"correlation": "node_correlation"},
        "ring_order": {"node": "order_node", "correlation": "order_correlation"},
        "priors": {"edge": "edges", "order": "order"},
        "bp3_ring": graph,
        "bp2_array": graph,
    }
    stages = [Stage("the input port", INPUTS, INPUTS, f"{_BODY}.in_valid", (f"{_BODY}.in",))]
    for stage in inner_stages(design):
        more, scope = passed.get(stage.name, {}), stage.valid.rpartition(".")[0]
        nets = (*stage.nets, *(f"{scope}.{net}" for net in more.values()))
        stages.append(stage._replace(gives=(*stage.gives, *more), nets=nets))
    return [*stages, OUTPUT_PORT]


class Golden:
    """The model's signals for some vectors, in the shapes and widths that the RTL's nets have."""

    def __init__(self, design: Design, words: Inputs) -> None:
        self.signals = all_signals(design, words)
        self.signals["message"] = last_messages(design, self.signals)
        root, gain, exponent = design.formats.root, self.signals["gain"], self.signals["gain_exponent"]
        self.signals["noise_root"] = gain[:, -1] | exponent[:, -1] << root.width
        self.formats = bus_formats(design, "channel") | signal_formats(design) | {"noise_root": root}
        self._widths = {"order": clog2(design.tx), "noise_root": root.width + max(clog2(octaves(design)), 1)}
        if design.messages == "axis":
            self._add_receivers(design)
        else:
            self.signals["projection"] = self.signals["factor"][:, :, -1]
            self.formats["projection"] = design.formats.factor

    def _add_receivers(self, design: Design) -> None:
        from pairbp.fixed.spec.vector_path import places

        s, f, most = self.signals, design.formats, constellation(design.modulation).bits
        valid = np.isin(s["bits"], range(2, most + 1, 2))
        s["top"] = np.where(valid, (1 << np.minimum(s["bits"], most) // 2) - 1, 0)
        s["r"], s["offset"] = s["node"][..., 0], s["node"][..., 1:]
        s["root"] = s["noise_root"] + (s["shift"][:, -1] << f.root.width)
        *place, s["node_prior"] = places(
            s["order"], s["top"], s["nearest"], s["first"], s.get("prior", s["llr"] * 0)
        )
        s["place"] = np.stack(place, -1)
        self.formats |= dict.fromkeys(("bits", "top", "place"), Format(False, 8, 0))
        self.formats |= {"r": f.node, "offset": f.node, "root": f.root, "prior": f.llr, "node_prior": f.llr}
        self._widths |= dict.fromkeys(("top", "place", "nearest", "first"), most // 2)
        self._widths["root"] = f.root.width + 5

    def vectors_of(self, stage: Stage) -> Ints:
        """For each of the stage's results, the first vector that has it."""
        starts = (
            np.append(1, self.signals["last"][:-1]) if stage.per_channel else np.ones(len(self.signals["y"]))
        )
        return np.flatnonzero(starts)

    def fields(self, names: tuple[str, ...]) -> list[Field]:
        return [
            Field(
                name,
                self._widths.get(name, self.formats[name].width),
                self.formats[name].signed,
                self.signals[name].shape[1:],
            )
            for name in names
        ]

    def bus(self, names: tuple[str, ...]) -> Bytes:
        return pack(self.fields(names), [self.signals[name] for name in names])


def last_messages(design: Design, signals: Mapping[str, Ints]) -> Ints:
    """(vectors, edges, ...): what the last lap left on each edge."""
    graph, messages = (
        make_graph(design.detector, design.tx, design.schedule, design.iterations),
        signals["message"],
    )
    stored = np.empty((len(messages), len(graph.edges), *messages.shape[3:]), np.int64)
    for k, step in enumerate(graph.steps):
        stored[:, step] = messages[:, k]
    return stored
