"""The RTL's default formats, and the checks that stop a top whose parameters are out of range."""

import re
import textwrap
from collections.abc import Callable, Iterable
from typing import NamedTuple

from pairbp import Format
from pairbp.design.formats import FORMATS, OVERFLOWS, ROUNDINGS, FormatRow
from pairbp.design.widths import octaves
from pairbp_cosim.dut.sources import format_code

from .datapaths import DATAPATHS, LINE, Datapath, declaration, in_words

_SIZES = ("RX", "TX", "BITS", "BP", "ITERATIONS", "CLOCKS", "WINDOW", "CHANNEL_CLOCKS")
_IN_EVERY_PACKAGE = ("floor", "half_up", "half_even", "saturate", "wrap")
"""The modes that every release of pairbp_pkg names. A module gives any other by its code."""


class _Check(NamedTuple):
    meaning: str
    broken: str
    """An expression that is true of a value out of range."""
    fault: str
    """The end of the missing module's name."""


def regions() -> dict[str, str]:
    released = [each for each in DATAPATHS if each.package == "pairbp_pkg"]
    found = {
        "default formats": "  // A top uses only the defaults of its own datapath.\n"
        + _formats(released, _format),
        "can_plan": "".join(map(_can_plan, released)),
    }
    for each in (each for each in DATAPATHS if each not in released):
        name = each.package.split("_")[1]
        sharers = [other for other in DATAPATHS if other.package == each.package]
        found[f"{name} formats"] = _formats(sharers, _coded)
        found[f"{name} can_plan"] = "".join(map(_can_plan, sharers))
    return found


def _formats(datapaths: Iterable[Datapath], spelling: Callable[[Format], str]) -> str:
    """Datapaths may share a line. If they gave one name two values, the package would not compile."""
    defaults = dict.fromkeys(
        f"  localparam integer {each.default_format(f'{name.upper()}_FORMAT')} = {spelling(form)}\n"
        for each in datapaths
        for name, form in each.default.formats.items()
        if f"{name.upper()}_FORMAT" in each.own_formats
    )
    off, on = (f"  /* verilator lint_{way} UNUSEDPARAM */\n" for way in ("off", "on"))
    return "".join([off, *defaults, on])


def modules() -> dict[str, str]:
    return {f"rtl/pkg/pairbp_{each.prefix}limits.sv": _limits(each) for each in DATAPATHS}


def _format(form: Format) -> str:
    modes = f"{form.rounding}, {form.overflow}".upper()
    return f"format({form.signed:d}, {form.width}, {form.frac}, {modes});"


def _coded(form: Format) -> str:
    """For a package that cannot call pairbp_pkg's functions."""
    return f"{format_code(form)};  // {form}"


def _can_plan(datapath: Datapath) -> str:
    name = f"{datapath.prefix}can_plan"
    sizes = {size.lower(): datapath.ranges[size] for size in _SIZES if size in datapath.ranges}
    inputs = ", ".join(f"input~integer~{size}" for size in sizes)
    tests = " && ".join(f"{size}~>=~{codes[0]} && {size}~<=~{codes[-1]}" for size, codes in sizes.items())
    header = _wrapped(f"  function automatic integer {name}(", f"{inputs});")
    body = _wrapped(f"    {name} = (", f"{tests})~?~1~:~0;")
    return f"{header}\n{body}\n  endfunction\n"


def _wrapped(start: str, rest: str) -> str:
    """No line breaks at a tilde, which stands for a space."""
    return textwrap.fill(rest, LINE, initial_indent=start, subsequent_indent=" " * len(start)).replace(
        "~", " "
    )


def _setting_check(name: str, codes: list[int], meaning: str) -> _Check:
    words = in_words(codes)
    outside = f"{name} < {codes[0]} || {name} > {codes[-1]}"
    not_listed = " && ".join(f"{name} != {code}" for code in codes)
    return _Check(meaning, outside if " to " in words else not_listed, "must_be_" + re.sub(",? ", "_", words))


def _format_check(name: str, row: FormatRow) -> _Check:
    tests = [f"pairbp_pkg::is_format({name}, {row.signed:d}, {row.widest}, {_least_frac(row)}) == 0"]
    if row.least_whole:
        tests.append(f"pairbp_pkg::integer_bits({name}) < {row.least_whole}")
    if row.narrowest > 2:
        tests.append(f"pairbp_pkg::width({name}) < {row.narrowest}")
    for kind, modes, allowed in (
        ("rounding", ROUNDINGS, row.roundings),
        ("overflow", OVERFLOWS, row.overflows),
    ):
        code = {m: f"pairbp_pkg::{m.upper()}" if m in _IN_EVERY_PACKAGE else k for k, m in enumerate(modes)}
        if len(allowed) == 1:
            tests.append(f"pairbp_pkg::{kind}({name}) != {code[allowed[0]]}")
        else:
            tests += [f"pairbp_pkg::{kind}({name}) == {code[mode]}" for mode in modes if mode not in allowed]
    return _Check(row.meaning, " ||\n        ".join(tests).replace(" \n", "\n"), "is_out_of_range")


def _least_frac(row: FormatRow) -> str:
    least = str(row.least_frac).upper()
    if row.least_frac in FORMATS:
        least = f"\n{' ' * 30}HAS_CORE != 0 ? pairbp_pkg::frac({least}_FORMAT) : 0"
    if not row.per_octave:
        return least
    for_the_floor = f"{row.per_octave} * OCTAVES".removeprefix("1 * ")
    return f"pairbp_pkg::max({for_the_floor}, {least})" if row.least_frac else for_the_floor


def _limits(datapath: Datapath) -> str:
    meanings = {name: row.meaning for name, (_, row) in datapath.settings.items()} | {
        "USER_W": "bits of tuser"
    }
    checks = {name: _setting_check(name, codes, meanings[name]) for name, codes in datapath.ranges.items()}
    checks |= {name: _format_check(name, row) for name, row in datapath.formats.items()}
    defaults, last = datapath.defaults | {"USER_W": "1"}, [*checks][-1]
    header = "\n".join(
        declaration(name, defaults[name], check.meaning, name == last) for name, check in checks.items()
    )
    blocks = "".join(
        f"    if ({check.broken}) begin : g_bad_{name.lower().removesuffix('_format')}\n"
        f"      pairbp_error_{name}_{check.fault} u_error ();\n    end\n"
        for name, check in checks.items()
    )
    extra = octaves(datapath.default) - (datapath.default.noise_floor + 1) // 2
    more_octaves = f" + {extra}" if extra else ""
    return f"""`default_nettype none

// `make tables` writes this file.
//
// Stops elaboration when a parameter is out of range, by naming a module that does not exist: the one
// way to do so that Icarus, Verilator and Yosys all accept. It holds no logic.
module pairbp_{datapath.prefix}limits #(
    parameter integer HAS_CORE = 1,  // 0 for a top that passes no messages, and so has no format for them
{header}
);
  localparam integer OCTAVES = pairbp_pkg::octaves(NOISE_FLOOR){more_octaves};

  generate
{blocks}  endgenerate
endmodule

`default_nettype wire
"""
