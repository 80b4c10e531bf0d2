"""The kernels in C, for one design and one vector. docs/c-model.md lists the Python that they may use.

It runs the kernels' source on the design's constants and shapes. What those settle is folded, and the rest
is written out, a C function for each kernel. So the arithmetic is not stated again here.
"""

import inspect
import math
from typing import NamedTuple

import numpy as np

from ...design.buses import bus_fields
from ...design.design import Design
from ..kernels import KERNELS, prepared
from .program import SIGNALS, Program, call_text
from .statements import mentions
from .values import Array, Record, Word, element, text_of


class Translation(NamedTuple):
    definitions: str
    """The constants, the type `signals`, and the functions."""
    call: str
    """It fills in `sig->out_llr` from `sig->in_y` and the other inputs. The rest of `*sig` starts at zero."""
    size: int
    """Of `signals`, in bytes."""
    ports: dict[str, Array]

    def port(self, name: str, *index: str) -> str:
        """One word of an input or of the output, as C."""
        return text_of(element(self.ports[name], (0, *map(Word, index))))


def translate(design: Design) -> Translation:
    program, kernel = Program(), KERNELS[design.architecture.name].run
    layout, tables, _ = prepared(design, counting=False)
    members = {
        name: Array(f"{SIGNALS}->{name}", (*layout[name].shape[:-1], 1), 8 * layout[name].base.itemsize)
        for name in layout.names or ()
    }
    y, H, _ = (field.shape for field in bus_fields(design, "channel"))
    llr = bus_fields(design, "LLRs")[0].shape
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
    call = call_text(program.function(kernel, arguments), arguments)
    constants, functions = program.needed_by(call)
    kept = ports | {name: array for name, array in members.items() if mentions(call + functions, array.text)}
    fields = "".join(f"  int64_t {name}{''.join(array.axes)};\n" for name, array in kept.items())
    types = f"typedef struct {{\n{fields}}} signals;"
    size = 8 * sum(math.prod(array.shape) for array in kept.values())
    return Translation(f"{constants}\n\n{types}\n\n{functions}", call, size, ports)
