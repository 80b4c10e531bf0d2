"""The table of buses. Packing, manifests, the shapes of raw words and the data sheet follow from it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ..mimo.constellations import constellation
from .formats import Format
from .settings import Settings
from .timing import degree, lanes
from .widths import clog2


class FieldRow(NamedTuple):
    format: str | Format | None
    """That of one word, or its name in the design. None is a small count, such as the number of a stream."""
    axes: Mapping[str, str | int]
    """The name and the size of each, slowest first."""
    meaning: str = ""
    needs: str = ""
    """A setting without which the bus lacks this field, or with "not " before it, one with which it does."""

    def is_in(self, design: Settings) -> bool:
        setting = self.needs.removeprefix("not ")
        return not setting or bool(getattr(design, setting)) == (setting == self.needs)


class Bus(NamedTuple):
    fields: Mapping[str, FieldRow]
    """From bit 0, by the name of the model's signal."""
    align: int = 1
    """Each word is extended, with its sign, to a multiple of this many bits."""
    datapath: str = "joint"


BYTE, LLR_GAIN = Format(False, 8, 0), Format(False, 16, 12)
_FRAME = FieldRow(BYTE, {}, "the frame's number")
BUSES = {
    "channel": Bus(
        {
            "y": FieldRow("y", {"antenna": "RX", "part": 2}),
            "H": FieldRow("h", {"antenna": "RX", "stream": "TX", "part": 2}),
            "noise_var": FieldRow("noise_var", {}),
        }
    ),
    "coefficients": Bus(
        {
            "anchor": FieldRow("coefficient", {"node": "TX", "term": 3}, "r, z"),
            "edge": FieldRow("coefficient", {"edge": "edges", "term": 5}, "s, g, t"),
            "order": FieldRow(None, {"position": "TX"}, "the stream at each node"),
        }
    ),
    "LLRs": Bus({"llr": FieldRow("llr", {"stream": "TX", "bit": "BITS"})}),
    "receiver channel": Bus(
        {
            "H": FieldRow("h", {"antenna": "RX", "stream": "TX", "part": 2}),
            "noise_var": FieldRow("noise_var", {}),
            "bits": FieldRow(None, {"stream": "TX"}, "bits a symbol; 0 is off"),
        },
        align=8,
        datapath="axis",
    ),
    "receiver data": Bus(
        {
            "y": FieldRow("y", {"antenna": "RX", "part": 2}),
            "prior": FieldRow("llr", {"stream": "TX", "bit": "BITS"}, "only with `soft_input`", "soft_input"),
        },
        datapath="axis",
    ),
    "receiver LLRs": Bus({"llr": FieldRow("llr", {"stream": "TX", "bit": "BITS"})}, datapath="axis"),
    "uplink channel": Bus(
        {
            "H": FieldRow("h", {"antenna": "RX", "stream": "TX", "part": 2}),
            "noise_cov": FieldRow(
                "noise_var",
                {"row": "RX", "column": "RX", "part": 2},
                "or without `whiten`, one `noise_var`",
                "whiten",
            ),
            "noise_var": FieldRow("noise_var", {}, needs="not whiten"),
            "bits": FieldRow(BYTE, {"stream": "TX"}, "bits a symbol; 0 is off"),
            "llr_gain": FieldRow(LLR_GAIN, {}),
            "frame": _FRAME,
        },
        datapath="axis uplink",
    ),
    "uplink data": Bus(
        {
            "y": FieldRow("y", {"antenna": "RX", "part": 2}),
            "prior": FieldRow("llr", {"stream": "TX", "bit": "BITS"}, "only with `soft_input`", "soft_input"),
            "frame": _FRAME,
        },
        align=8,
        datapath="axis uplink",
    ),
    "uplink results": Bus(
        {
            "llr": FieldRow("llr", {"stream": "TX", "bit": "BITS"}),
            "sinr": FieldRow("sinr", {"stream": "TX"}),
            "symbol": FieldRow("symbol", {"stream": "TX", "part": 2}, "only with `symbols`", "symbols"),
            "flags": FieldRow(BYTE, {}),
        },
        align=8,
        datapath="axis uplink",
    ),
}


class Field(NamedTuple):
    """An array of words on a bus. `axes` names its dimensions, for messages."""

    name: str
    width: int
    signed: bool
    shape: tuple[int, ...] = ()
    axes: tuple[str, ...] = ()

    @property
    def bits(self) -> int:
        return self.width * math.prod(self.shape)


def bus_fields(design: Settings, bus: str) -> list[Field]:
    bits, align = constellation(design.modulation).bits, BUSES[bus].align
    sizes = {"RX": design.rx, "TX": design.tx, "BITS": bits, "edges": design.tx * degree(design)}
    formats, fields = bus_formats(design, bus), []
    for name, row in BUSES[bus].fields.items():
        if not row.is_in(design):
            continue
        width, signed = (
            (formats[name].width, formats[name].signed) if row.format else (clog2(design.tx), False)
        )
        shape = tuple(size if isinstance(size, int) else sizes[size] for size in row.axes.values())
        fields.append(Field(name, align * lanes(width, align), signed, shape, tuple(row.axes)))
    return fields


def bus_formats(design: Settings, bus: str) -> dict[str, Format]:
    """Of each field that has one."""
    return {
        name: getattr(design.formats, row.format) if isinstance(row.format, str) else row.format
        for name, row in BUSES[bus].fields.items()
        if row.format
    }
