"""The folder model/ of an export: the C model, and the ways to call it from SystemVerilog and MATLAB."""

import math
from collections.abc import Iterator, Sequence

from pairbp import Design
from pairbp.fixed.c_model import translate

from ..dut.packing import Field, bus_bytes
from ..dut.tops import make_top
from .texts import template, title
from .verilog import with_timescale

_C_FILES = ("pairbp_model.h", "pairbp_model.c", "pairbp_mex.c")
_PACKAGES = ("pairbp_dpi_pkg.sv", "pairbp_scoreboard_pkg.sv")
_MEX_CALL = "llr = pairbp_mex(y, H, noise_var, bits, prior)"
_UPLINK_MEX_CALL = "[llr, sinr, symbol, flags] = pairbp_mex(y, H, noise_var, bits, prior, llr_gain)"
_FRAMES_KIB = 8
"""The stack that its functions need beside the signals, with room to spare."""


def model_files(design: Design) -> dict[str, str]:
    top, code = make_top(design), translate(design)
    llr, interface = top.outputs[0], design.interface
    names = ("y", "h", "noise_var", "llr", *(("sinr", "symbol") if interface.has_frames else ()))
    forms = {name.upper(): getattr(design.formats, name) for name in names}
    values = {
        "TITLE": title(design),
        "RX": design.rx,
        "TX": design.tx,
        "BITS": llr.shape[1],
        "SHARES_CHANNEL": interface.shares_channel,
        "HAS_FRAMES": interface.has_frames,
        "WHITEN": design.whiten,
        "MEX_CALL": _UPLINK_MEX_CALL if interface.has_frames else _MEX_CALL,
        "TAKES_BITS": int(interface.takes_bits),
        "SOFT_INPUT": int(bool(design.soft_input)),
        "FORMATS": "".join(
            f"#define PAIRBP_{name}_{end} {_literal(number)}\n"
            for name, form in forms.items()
            for end, number in (("MIN", form.min), ("MAX", form.max), ("FRAC", form.frac))
        ),
        "STACK_KIB": code.size // 1024 + _FRAMES_KIB,
        "DEFINITIONS": code.definitions,
        "CALL": code.call,
        "Y": code.port("in_y", "n", "part"),
        "H": code.port("in_H", "n", "j", "part"),
        "STREAM_BITS": code.port("in_bits", "j"),
        "PRIOR": code.port("in_prior", "j", "b"),
        "LLR": code.port("out_llr", "j", "b"),
        "S_DATA_W": 8 * bus_bytes(top.inputs),
        "M_DATA_W": 8 * bus_bytes(top.outputs),
        "CHANNEL_W": 8 * bus_bytes(top.channel),
        "LLR_W": llr.width,
        "UNPACK": "\n".join([*_unpacked("channel", top.channel), *_unpacked("data", top.inputs)]),
        "PACK": "\n".join(_packed(top.outputs)),
        "NO_TLAST": "" if interface.shares_channel else " = 1'b0",
    }
    if interface.has_frames:
        values |= {
            "STORE": design.store,
            "NOISE_WORDS": design.rx**2 * 2 if design.whiten else 1,
            "NOISE_COV": code.port("in_noise_cov", "n", "m", "part"),
            "NOISE_VAR": code.port("in_noise_var"),
            "LLR_GAIN": code.port("in_llr_gain"),
            "SINR": code.port("out_sinr", "j"),
            "SYMBOL": code.port("out_symbol", "j", "part"),
            "FLAGS": code.port("out_flags"),
        }
    files = {f"model/{name}": template(name, values) for name in _C_FILES}
    return files | {f"model/{name}": with_timescale(template(name, values)) for name in _PACKAGES}


def _literal(number: int) -> str:
    return f"({number})" if number < 0 else str(number)


def _unpacked(bus: str, fields: Sequence[Field]) -> Iterator[str]:
    """SystemVerilog that sets the variable of each field's name."""
    lsb = 0
    for field in fields:
        if field.name == "frame":
            continue
        if not field.shape:
            word = f"{bus}[{lsb}+:{field.width}]"
            yield f"    {field.name} = longint'({f'$signed({word})' if field.signed else word});"
        else:
            word = f"{bus}[{lsb}+k*{field.width}+:{field.width}]"
            number = f"int'($signed({word}))" if field.signed else word
            yield f"    foreach ({field.name}[k]) {field.name}[k] = {number};"
        lsb += field.bits


def _packed(fields: Sequence[Field]) -> Iterator[str]:
    """The reverse, into the variable `result`."""
    lsb = 0
    for name, width, _, shape, _ in fields:
        if shape:
            yield f"    foreach ({name}[k]) result[{lsb}+k*{width}+:{width}] = {width}'({name}[k]);"
        else:
            yield f"    result[{lsb}+:{width}] = {name};"
        lsb += width * math.prod(shape)
