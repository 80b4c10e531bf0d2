"""The model's signals as the RTL's stages hold them."""

from collections.abc import Callable, Mapping

import numpy as np

from pairbp import Design, Format
from pairbp.arrays import Ints
from pairbp.design import OUTPUT_PORT as OUTPUT_PORT
from pairbp.design import Stage as Stage
from pairbp.design import bus_formats, clog2, octaves, signal_formats
from pairbp.mimo import constellation, make_graph

from .inputs import Inputs, all_signals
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
        self.signals["message"] = last_messages(design, self.signals)
        root, gain, exponent = design.formats.root, self.signals["gain"], self.signals["gain_exponent"]
        self.signals["noise_root"] = gain[:, -1] | (exponent[:, -1] << root.width)
        self.formats = bus_formats(design, "channel") | signal_formats(design) | {"noise_root": root}
        self.widths = {"order": clog2(design.tx), "noise_root": root.width + max(clog2(octaves(design)), 1)}
        NETS[design.architecture.name](self, design)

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
                self.widths.get(name, self.formats[name].width),
                self.formats[name].signed,
                self.signals[name].shape[1:],
            )
            for name in names
        ]

    def bus(self, names: tuple[str, ...]) -> Bytes:
        return pack(self.fields(names), [self.signals[name] for name in names])


def _joint_nets(golden: Golden, design: Design) -> None:
    golden.signals["projection"] = golden.signals["factor"][:, :, -1]
    golden.formats["projection"] = design.formats.factor


def _receiver_nets(golden: Golden, design: Design) -> None:
    from pairbp.fixed.spec import Numbers
    from pairbp.fixed.spec.vector_path import places

    s, f, most = golden.signals, design.formats, constellation(design.modulation).bits
    valid = np.isin(s["bits"], range(2, most + 1, 2))
    axis_bits = np.minimum(s["bits"], most) // 2
    s["top"] = np.where(valid, (1 << axis_bits) - 1, 0)
    s["r"], s["offset"] = s["node"][..., 0], s["node"][..., 1:]
    s["root"] = s["noise_root"] + (s["shift"][:, -1] << f.root.width)
    prior = s.get("prior", np.zeros_like(s["llr"]))
    *place, s["node_prior"] = places(Numbers(design), s["order"], s["top"], s["nearest"], s["first"], prior)
    s["place"] = np.stack(place, -1)
    golden.formats |= dict.fromkeys(("bits", "top", "place"), Format(False, 8, 0))
    golden.formats |= {"r": f.node, "offset": f.node, "root": f.root, "prior": f.llr, "node_prior": f.llr}
    golden.widths |= dict.fromkeys(("top", "place", "nearest", "first"), most // 2)
    golden.widths["root"] = f.root.width + _SIGMA_EXPONENT_BITS


NETS: dict[str, Callable[[Golden, Design], None]] = {"joint": _joint_nets, "receiver": _receiver_nets}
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
