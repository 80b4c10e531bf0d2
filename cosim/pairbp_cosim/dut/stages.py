"""The model's signals as the RTL's stages hold them."""

from collections.abc import Callable, Mapping

import numpy as np

from pairbp import Design, Format
from pairbp.arrays import Ints
from pairbp.design import OUTPUT_PORT as OUTPUT_PORT
from pairbp.design import UPLINKS, bus_fields, bus_formats, clog2, octaves, signal_formats
from pairbp.design import Stage as Stage
from pairbp.design.uplink import detector_of, diagonal_format
from pairbp.fixed.frames import receiver_packets
from pairbp.fixed.uplink import report_operands
from pairbp.mimo import constellation, make_graph

from .inputs import Inputs, all_signals, place_in_packet
from .packing import Bytes, Field, pack

_SIGMA_EXPONENT_BITS = 5


def inner_stages(design: Design) -> list[Stage]:
    return design.architecture.stages(design)


def whole_stages(design: Design) -> list[Stage]:
    return design.architecture.probes(design)


class Golden:
    """The model's signals for some vectors, in the shapes and widths that the RTL's nets have."""

    def __init__(self, design: Design, words: Inputs, engine: str | None = None) -> None:
        self.signals = all_signals(design, words, engine)
        self.formats = bus_formats(design, "channel") | signal_formats(design)
        self.widths: dict[str, int] = {}
        self._port = bus_fields(design, design.interface.output_bus)
        NETS[design.architecture.name](self, design)

    def vectors_of(self, stage: Stage) -> Ints:
        """For each of the stage's results, the first vector that has it."""
        if not stage.per_channel:
            return np.arange(len(self.signals["y"]))
        return np.flatnonzero(place_in_packet(self.signals["last"]) < self.signals.get("width", 1))

    def results(self, stage: Stage) -> list[Field]:
        """The fields of what it gives."""
        return self._port if stage == OUTPUT_PORT else self.fields(stage.gives)

    def fields(self, names: tuple[str, ...]) -> list[Field]:
        return [
            Field(
                name,
                self.widths.get(name, self.formats[name].width),
                self.formats[name].signed,
                self.signals[name].shape[1:],
            )
            for name in names
        ]

    def bus(self, names: tuple[str, ...]) -> Bytes:
        return pack(self.fields(names), [self.signals[name] for name in names])


def _graph_nets(golden: Golden, design: Design) -> None:
    s, root = golden.signals, design.formats.root
    s["message"] = last_messages(design, s)
    s["noise_root"] = _root_words(design, s["gain"][:, -1], s["gain_exponent"][:, -1])
    golden.formats["noise_root"] = root
    golden.widths |= {"order": clog2(design.tx), "noise_root": _root_width(design)}


def _root_words(design: Design, gain: Ints, exponent: Ints) -> Ints:
    return gain | (exponent << design.formats.root.width)


def _root_width(design: Design) -> int:
    return design.formats.root.width + max(clog2(octaves(design)), 1)


def _joint_nets(golden: Golden, design: Design) -> None:
    _graph_nets(golden, design)
    golden.signals["projection"] = golden.signals["factor"][:, :, -1]
    golden.formats["projection"] = design.formats.factor


def _tops(design: Design, bits: Ints) -> Ints:
    most = constellation(design.modulation).bits
    axis_bits = np.minimum(bits, most) // 2
    return np.where(np.isin(bits, range(2, most + 1, 2)), (1 << axis_bits) - 1, 0)


def _axis_nets(golden: Golden, design: Design, order: Ints, sigma: Ints) -> None:
    """What follows from ``top``, in both architectures that slice each axis."""
    from pairbp.fixed.spec import Numbers
    from pairbp.fixed.spec.vector_path import places

    s, f, most = golden.signals, design.formats, constellation(design.modulation).bits
    s["r"], s["offset"] = s["node"][..., 0], s["node"][..., 1:]
    s["root"] = sigma + (s["shift"][:, -1] << f.root.width)
    prior = s.get("prior", np.zeros_like(s["llr"]))
    *place, s["node_prior"] = places(Numbers(design), order, s["top"], s["nearest"], s["first"], prior)
    s["place"] = np.stack(place, -1)
    golden.formats |= dict.fromkeys(("bits", "top", "place"), Format(False, 8, 0))
    golden.formats |= {"r": f.node, "offset": f.node, "root": f.root, "prior": f.llr, "node_prior": f.llr}
    golden.widths |= dict.fromkeys(("top", "place", "nearest", "first"), most // 2)
    golden.widths["root"] = f.root.width + _SIGMA_EXPONENT_BITS


def _receiver_nets(golden: Golden, design: Design) -> None:
    _graph_nets(golden, design)
    s = golden.signals
    s["top"] = _tops(design, s["bits"])
    _axis_nets(golden, design, s["order"], s["noise_root"])


def _layered_nets(golden: Golden, design: Design) -> None:
    s, f = golden.signals, design.formats
    s["given_top"], s["column_shift"] = _tops(design, s["bits"]), s["shift"][:, :-1]
    s["top"] = s["given_top"] * s["H"].any((1, 3))
    s["order"] = np.broadcast_to(np.arange(design.tx), s["top"].shape)
    s["spacing"] = np.full(s["top"].shape, 1 << (f.correlation.frac - 1))
    _axis_nets(golden, design, s["order"], _root_words(design, s["gain"], s["gain_exponent"]))
    s["pivot_root"] = _root_words(design, s["pivot"], s["pivot_exponent"])
    s["anchor"] = np.concatenate([s["slope"][:, :, 0, 0, :1], s["centre"][:, :, 0]], -1)
    for name in ("factor", "triangle", "slope"):
        s[f"{name}_rows"], golden.formats[f"{name}_rows"] = triangle_rows(s[name]), golden.formats[name]
    golden.formats |= {"anchor": f.coefficient, "pivot_root": f.root, "spacing": f.correlation}
    golden.formats |= dict.fromkeys(("given_top", "order"), golden.formats["top"])
    golden.formats["column_shift"] = golden.formats["shift"]
    golden.widths |= dict.fromkeys(("given_top", "choice"), golden.widths["top"])
    golden.widths |= {"pivot_root": _root_width(design), "order": clog2(design.tx)}


def _uplink_nets(golden: Golden, design: Design) -> None:
    """The receiver within has its own nets, from the white words under the names of its ports."""
    inner, s = detector_of(design), golden.signals
    ports = {name: s[name] for name in ("H", "bits", "llr", "prior") if name in s}
    white = (s[f"white_{name}"] for name in ("y", "prior", "h", "noise", "bits"))
    within = receiver_packets(design, *white)
    s |= {"H": within.H, "bits": within.bits, "llr": np.zeros((*within.bits.shape, s["llr"].shape[-1]), int)}
    s |= {} if within.prior is None else {"prior": within.prior}
    NETS[inner.architecture.name](golden, inner)
    s |= ports | {
        "whitener_rows": triangle_rows(s["whitener"]),
        "diagonal": report_operands(design, s)["diagonal"],
    }
    golden.formats |= bus_formats(design, design.interface.channel_bus)
    golden.formats |= {"whitener_rows": design.formats.whitener, "diagonal": diagonal_format(design)}


def triangle_rows(words: Ints) -> Ints:
    """(..., tx, tx, 2) as the RTL packs it: by rows, each up to the I of its diagonal."""
    row, column, part = np.indices(words.shape[-3:])
    return words[..., 2 * column + part <= 2 * row]


NETS: dict[str, Callable[[Golden, Design], None]] = {
    "joint": _joint_nets,
    "receiver": _receiver_nets,
    "layered": _layered_nets,
    **dict.fromkeys(UPLINKS, _uplink_nets),
}
"""By architecture. Each adds what the RTL's nets hold beside the traced signals."""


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
