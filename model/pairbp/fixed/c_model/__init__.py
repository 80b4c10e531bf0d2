"""The kernels in C, for one design and one vector. docs/c-model.md lists the Python that they may use.

It runs the kernels' source on the design's constants and shapes. What those settle is folded, and the rest
is written out, a C function for each kernel. So the arithmetic is not stated again here.
"""

import inspect
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...design.buses import bus_fields
from ...design.design import Design
from ...design.uplink import detector_of
from ...jit import rows
from ..kernels import KERNELS, prepared, report, whitening
from ..kernels.layout import signal_layout
from ..kernels.tables import chords
from ..kernels.uplink import STAGES, uplink_plan
from .primitives import PRIMITIVES
from .program import SIGNALS, Program, call_text
from .statements import mentions
from .values import Array, Record, Word, element, text_of

_Arrays = dict[str, Array]


class Translation(NamedTuple):
    definitions: str
    """The constants, the type `signals`, and the functions."""
    call: str
    """Statements that fill in the output ports from the inputs. The rest of `*sig` starts at zero."""
    size: int
    """Of `signals`, in bytes."""
    ports: _Arrays

    def port(self, name: str, *index: str) -> str:
        """One word of an input or of the output, as C."""
        return _word(self.ports[name], 0, *index)


def translate(design: Design) -> Translation:
    program = Program()
    call, ports, members = (_uplink if design.interface.has_frames else _detector)(program, design)
    constants, functions = program.needed_by(call)
    used = [array for array in members.values() if mentions(call + functions, array.text)]
    kept = {array.text.removeprefix(f"{SIGNALS}->"): array for array in (*ports.values(), *used)}
    fields = "".join(f"  int64_t {name}{''.join(array.axes)};\n" for name, array in kept.items())
    types = f"typedef struct {{\n{fields}}} signals;"
    size = 8 * sum(math.prod(array.shape) for array in kept.values())
    return Translation(f"{constants}\n\n{types}\n\n{functions}", call, size, ports)


def _members(layout: np.dtype[Any], prefix: str = "") -> _Arrays:
    """The signals of one lane."""
    return {
        name: Array(
            f"{SIGNALS}->{prefix}{name}", (*layout[name].shape[:-1], 1), 8 * layout[name].base.itemsize
        )
        for name in layout.names or ()
    }


def _called(program: Program, kernel: Any, arguments: list[Any]) -> str:
    return f"{call_text(program.function(kernel, arguments), arguments)};"


def _detector(program: Program, design: Design) -> tuple[str, _Arrays, _Arrays]:
    """The statement that runs it, its ports and its other signals."""
    kernel, (layout, tables, _) = KERNELS[design.architecture.name].run, prepared(design, counting=False)
    y, H, _ = (field.shape for field in bus_fields(design, "channel"))
    llr, members = bus_fields(design, "LLRs")[0].shape, _members(layout)
    shapes = {"in_y": y, "in_H": H, "in_noise_var": (), "in_bits": llr[:1], "in_prior": llr, "out_llr": llr}
    ports = {name: Array(f"{SIGNALS}->{name}", (1, *shape)) for name, shape in shapes.items()}
    empty = Array("", (0, 0, 0, 0))
    prior = [ports["in_prior"] if design.soft_input else empty] if design.interface.takes_priors else []
    words = ports["in_y"], *prior, ports["in_H"], ports["in_noise_var"]
    given = {
        "llr": ports["out_llr"],
        "unit": 1,
        "history": empty,
        "values": (empty,) * len(words),
        "words": words,
        "bits": ports["in_bits"],
        "starts": program.fixed("starts", np.arange(2)),
        "memory": empty,
        "signals": Record(SIGNALS, members),
        "tables": program.fixed("tables", tables),
    }
    arguments = [given[name] for name in inspect.signature(kernel).parameters]
    return _called(program, kernel, arguments), ports, members


def _uplink(program: Program, design: Design) -> tuple[str, _Arrays, _Arrays]:
    """The same for an uplink. Its stages pass their words to the receiver's as fixed/uplink.py does."""
    own = _Arrays()
    for _, signals in STAGES.values():
        own |= _members(signal_layout(design, signals), "up_")
    plan, roots = uplink_plan(design, counting=False)[0][0], chords(design.formats.root.frac)
    arguments = [
        PRIMITIVES[rows](Record(SIGNALS, own)),
        program.fixed("up", plan),
        program.fixed("up_roots", roots),
    ]
    detect, within, inner = _detector(program, detector_of(design))

    def stage(kernel: Any) -> str:
        return _called(program, kernel, arguments)

    def held(name: str, *index: int | str) -> str:
        return _word((own | within)[name], *index)

    def found(name: str, *index: int | str) -> str:
        return _word(inner[name], *index)

    each = {"n": design.rx, "j": design.tx, "b": within["out_llr"].shape[-1], "part": 2}

    def copy(target: str, value: str) -> str:
        used = (k for k in each if f"[{k}]" in target + value)  # an axis of length 1 is in neither, or in one
        loops = (f"for (int {k} = 0; {k} < {each[k]}; {k}++) " for k in used)
        return f"{''.join(loops)}{target} = {value};"

    last = [-1] * (len(inner["gain"].shape) - 1)  # the gain of 1/σ
    lines = [
        stage(whitening.white_channel),
        stage(whitening.white_vector),
        copy(held("in_y", 0, "n", "part"), held("white_y", "n", 0, "part")),
        copy(held("in_H", 0, "n", "j", "part"), held("white_h", "n", "j", "part")),
        copy(held("in_noise_var"), held("white_noise")),
        copy(held("in_bits", 0, "j"), held("white_bits", "j")),
        copy(held("in_prior", 0, "j", "b"), held("white_prior", "j", "b")),
        detect,
        copy(held("step", "j"), found("step", "j")),
        copy(held("sigma", 0), found("gain", *last)),
        copy(held("sigma", 1), f"{found('gain_exponent', *last)} + {found('shift', -1)}"),
        copy(held("diagonal", "j"), found("triangle", "j") if "triangle" in inner else "1"),
        copy(held("nearest", "j", "part"), found("nearest", "j", "part")),
        copy(held("offset", "j", "part"), found("node", "j", "1 + part")),
        copy(held("gap", "j", "b"), held("out_llr", 0, "j", "b")),
        stage(report.report),
        stage(report.llr_gain),
        f"{held('report_flags')} |= {held('channel_flags')} | {held('vector_flags')};",
    ]
    names = {f"in_{name}": name for name in ("y", "H", "noise_cov", "noise_var", "bits", "prior", "llr_gain")}
    names |= {"out_llr": "llr", "out_sinr": "sinr", "out_symbol": "symbol", "out_flags": "report_flags"}
    ports = {port: Array(own[name].text, (1, *own[name].shape[:-1])) for port, name in names.items()}
    ports["in_y"] = replace(ports["in_y"], shape=(1, design.rx, 2))
    return (
        "\n  ".join(lines),
        ports,
        {array.text: array for each in (own, within, inner) for array in each.values()},
    )


def _word(array: Array, *index: int | str) -> str:
    """One word as C. Indices that are left out are 0."""
    whole = (*(Word(k) if isinstance(k, str) else k for k in index), *[0] * (len(array.shape) - len(index)))
    return text_of(element(array, whole))
