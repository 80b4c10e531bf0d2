"""The detector's stages: the signals that each takes and gives, and where the RTL holds them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pairbp import Design, Words
from pairbp.arrays import Ints
from pairbp.design import BUSES, bus_formats, clog2, octaves, signal_formats, timing
from pairbp.mimo import make_graph

from .packing import Bytes, Field, pack
from .tops import all_signals

INPUTS = tuple(BUSES["channel"].fields)
_BODY = "dut.g_body"
_FRONT, _CORE = f"{_BODY}.u_front_end", f"{_BODY}.u_core"


class Stage(NamedTuple):
    name: str
    takes: tuple[str, ...]
    gives: tuple[str, ...]
    valid: str = ""
    """The RTL's pulse that comes with the result, under an instance `dut` of pairbp_detector."""
    nets: tuple[str, ...] = ()
    """The net of each signal that it gives."""

    @property
    def bus(self) -> str:
        return f"{{{', '.join(reversed(self.nets))}}}"


DETECTOR = Stage("detector", INPUTS, ("llr",))
OUTPUT_PORT = Stage("the output port", ("llr",), ("llr",), "m_axis_tvalid", ("m_axis_tdata",))


def inner_stages(design: Design) -> list[Stage]:
    """In the order of the datapath, each with the results that it computes."""

    def stage(name: str, takes: str, gives: str, scope: str, valid: str, nets: str = "") -> Stage:
        paths = tuple(f"{scope}.{net}" for net in (nets or gives).split())
        return Stage(name, tuple(takes.split()), tuple(gives.split()), f"{scope}.{valid}", paths)

    graph = "bp3_ring" if design.detector == "bp3" else "bp2_array"
    stages = [
        stage("gram", "y H noise_var", "gram noise", _FRONT, "gram_valid"),
        stage("factor", "gram", "factor", _FRONT, "factor_valid"),
        stage("normalise", "factor noise", "unit spacing", _FRONT, "unit_valid"),
        stage("correlate", "unit factor", "correlation estimate", _FRONT, "correlation_valid"),
        stage("node_coefficients", "spacing estimate gain gain_exponent", "node", _FRONT, "node_valid"),
        stage("ring_order", "correlation", "order", _FRONT, "order_valid"),
        stage(
            "edge_coefficients",
            "node correlation order",
            "anchor edge order",
            _FRONT,
            "valid_o",
            "anchor_o edge_o order_o",
        ),
        stage("priors", "anchor", "prior", _CORE, "prior_valid"),
        stage(graph, "prior edge", "message", _CORE, "message_valid"),
        stage("llrs", "prior message order", "llr", _CORE, "valid_o", "llr_o"),
    ]
    present = {"ring_order": timing.ring_order(design), "priors": timing.priors(design)}
    return [stage for stage in stages if present.get(stage.name, True)]


def whole_stages(design: Design) -> list[Stage]:
    """From port to port, each with all that it hands on. A word spoilt in passing is that stage's fault."""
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

    def __init__(self, design: Design, words: Words) -> None:
        self.signals = all_signals(design, words)
        self.signals["message"] = last_messages(design, self.signals)
        root, gain, exponent = design.formats.root, self.signals["gain"], self.signals["gain_exponent"]
        self.signals["noise_root"] = gain[:, -1] | exponent[:, -1] << root.width
        self.signals["projection"] = self.signals["factor"][:, :, -1]
        self.formats = bus_formats(design, "channel") | signal_formats(design)
        self.formats |= {"noise_root": root, "projection": design.formats.factor}
        self._widths = {"order": clog2(design.tx), "noise_root": root.width + max(clog2(octaves(design)), 1)}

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
    """(vectors, edges, symbols): what the last lap left on each edge."""
    graph, messages = (
        make_graph(design.detector, design.tx, design.schedule, design.iterations),
        signals["message"],
    )
    stored = np.empty((len(messages), len(graph.edges), messages.shape[-1]), np.int64)
    for k, step in enumerate(graph.steps):
        stored[:, step] = messages[:, k]
    return stored
