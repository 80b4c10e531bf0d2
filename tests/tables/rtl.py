"""The RTL's defaults and limits, and the passing of each format down to the modules that use it."""

import re
import textwrap
from typing import NamedTuple

from pairbp import Design
from pairbp.design.formats import FORMATS, formats_at
from pairbp.design.settings import settings_at
from pairbp_cosim import rtl_parameters
from pairbp_cosim.dut.sources import declared_parameters


class Datapath(NamedTuple):
    default: Design
    tops: dict[str, str]
    """Their modules, by the name that the data sheet gives them."""
    prefix: str = ""
    """Before the names of its limits, its `can_plan`, and its formats' defaults in pairbp_pkg."""


DATAPATHS = [
    Datapath(
        Design.default(),
        {"detector": "pairbp_detector", "front end": "pairbp_front_end_axis", "core": "pairbp_core_axis"},
    ),
    Datapath(Design.default(modulation="qam256"), {"receiver": "pairbp_receiver"}, "receiver_"),
]
USER_W = range(1, 1025)
_SIZES = ("RX", "TX", "BITS", "BP", "ITERATIONS", "CLOCKS", "WINDOW", "CHANNEL_CLOCKS")
_LINE = 120
_ASCII = str.maketrans({"σ": "sigma", "²": "**2", "·": "*", "−": "-", "ᴴ": "'"})


def settings(datapath):
    """Each setting's name and row, by its parameter."""
    rows = settings_at(datapath.default.messages).items()
    return {row.parameter or name.upper(): (name, row) for name, row in rows if row.parameter is not None}


def ranges(datapath):
    return {name: sorted(row.values.values()) for name, (_, row) in settings(datapath).items()} | {
        "USER_W": list(USER_W)
    }


def in_words(codes):
    whole = codes == list(range(codes[0], codes[-1] + 1))
    return f"{codes[0]} to {codes[-1]}" if whole else f"{', '.join(map(str, codes[:-1]))} or {codes[-1]}"


def _defaults(datapath):
    return {
        name: f"pairbp_pkg::{datapath.prefix.upper()}{name}" if name.endswith("_FORMAT") else value
        for name, value in rtl_parameters(datapath.default).items()
    }


def regions():
    defaults = "".join(
        f"  localparam integer {each.prefix.upper()}{name.upper()}_FORMAT = {_format(form)};\n"
        for each in DATAPATHS
        for name, form in each.default.formats.items()
    )
    if len(DATAPATHS) > 1:
        off, on = (f"  /* verilator lint_{way} UNUSEDPARAM */\n" for way in ("off", "on"))
        defaults = f"  // A top uses only the defaults of its own datapath.\n{off}{defaults}{on}"
    return {"default formats": defaults, "can_plan": "".join(map(_can_plan, DATAPATHS))}


def _format(form):
    modes = f"{form.rounding}, {form.overflow}".upper()
    return f"format({form.signed:d}, {form.width}, {form.frac}, {modes})"


def _can_plan(datapath):
    name, codes = f"{datapath.prefix}can_plan", ranges(datapath)
    sizes = [size for size in _SIZES if size in codes]
    inputs = ", ".join(f"input~integer~{size.lower()}" for size in sizes)
    tests = " && ".join(
        f"{size.lower()}~>=~{codes[size][0]} && {size.lower()}~<=~{codes[size][-1]}" for size in sizes
    )
    lines = _wrapped(f"  function automatic integer {name}(", f"{inputs});") + _wrapped(
        f"    {name} = ", f"{tests} ? 1 : 0;"
    )
    return f"{lines}  endfunction\n"


def _wrapped(start, rest):
    """No line breaks at a tilde, which stands for a space."""
    return (
        textwrap.fill(rest, _LINE, initial_indent=start, subsequent_indent=" " * len(start)).replace("~", " ")
        + "\n"
    )


def limits():
    return {f"rtl/pkg/pairbp_{each.prefix}limits.sv": _limits(each) for each in DATAPATHS}


def _limits(datapath):
    checks = {}
    for name, codes in ranges(datapath).items():
        words = in_words(codes)
        outside = f"{name} < {codes[0]} || {name} > {codes[-1]}"
        gaps = " && ".join(f"{name} != {code}" for code in codes)
        checks[name] = (outside if " to " in words else gaps), "must_be_" + re.sub(r",? ", "_", words)
    for name, row in formats_at(datapath.default.messages).items():
        name = f"{name.upper()}_FORMAT"
        test = f"pairbp_pkg::is_format({name}, {row.signed:d}, {row.widest}, {_least_frac(row)}) == 0"
        whole = f" ||\n        pairbp_pkg::integer_bits({name}) < {row.least_whole}" * bool(row.least_whole)
        whole += f" ||\n        pairbp_pkg::width({name}) < {row.narrowest}" * (row.narrowest > 2)
        for kind, allowed in (("rounding", row.roundings), ("overflow", row.overflows)):
            if len(allowed) == 1:
                whole += f" ||\n        pairbp_pkg::{kind}({name}) != pairbp_pkg::{allowed[0].upper()}"
        checks[name] = test.replace(" \n", "\n") + whole, "is_out_of_range"
    defaults = _defaults(datapath) | {"USER_W": 1}
    meanings = {name: row.meaning for name, (_, row) in settings(datapath).items()} | {
        "USER_W": "bits of tuser"
    }
    meanings |= {name: FORMATS[key].meaning for name, key in _formats().items()}
    last = [*checks][-1]
    parameters = "\n".join(_parameter(name, defaults[name], meanings[name], name == last) for name in checks)
    blocks = "".join(
        f"    if ({test}) begin : g_bad_{name.lower().removesuffix('_format')}\n"
        f"      pairbp_error_{name}_{fault} u_error ();\n    end\n"
        for name, (test, fault) in checks.items()
    )
    return f"""`default_nettype none

// `make tables` writes this file.
//
// Stops elaboration when a parameter is out of range, by naming a module that does not exist: the one
// way to do so that Icarus, Verilator and Yosys all accept. It holds no logic.
module pairbp_{datapath.prefix}limits #(
    parameter integer HAS_CORE = 1,  // 0 for a top with no core, whose formats need not suit the core's
{parameters}
);
  localparam integer OCTAVES = pairbp_pkg::octaves(NOISE_FLOOR);

  generate
{blocks}  endgenerate
endmodule

`default_nettype wire
"""


def _parameter(name, default, meaning, last):
    code, comment = f"    parameter integer {name} = {default}{',' * (not last)}", meaning.translate(_ASCII)
    return f"{code}  // {comment}" if len(code + comment) + 5 <= _LINE else f"    // {comment}\n{code}"


def _least_frac(row):
    least = str(row.least_frac).upper()
    if row.least_frac in FORMATS:
        least = f"\n{' ' * 30}HAS_CORE != 0 ? pairbp_pkg::frac({least}_FORMAT) : 0"
    floor = f"{row.per_octave} * OCTAVES".removeprefix("1 * ")
    return least if not row.per_octave else f"pairbp_pkg::max({floor}, {least})" if row.least_frac else floor


def plumbed(texts):
    """Each module gets every format that it names or that a module inside it takes, and passes it on.

    A top also passes its formats to its limits, and has the default design's values as its defaults.
    """
    paths = {re.search(r"\w+(?=\.sv)", path)[0]: path for path in texts if path.endswith(".sv")}
    modules = {name: texts[path] for name, path in paths.items() if not name.endswith("_pkg")}
    before = None
    while modules != before:
        before = dict(modules)
        taken = {name: declared_parameters(name, text) for name, text in modules.items()}
        for name in (name for name in modules if not name.endswith("_limits")):
            modules[name] = _declaring(_passing(modules[name], taken, name), paths[name])
    for datapath in DATAPATHS:
        for top in datapath.tops.values():
            for name, value in _defaults(datapath).items():
                modules[top] = re.sub(rf"(?<=parameter integer {name} = )[\w:]+", str(value), modules[top])
    return texts | {paths[name]: text for name, text in modules.items()}


def _formats():
    return {f"{name.upper()}_FORMAT": name for name in FORMATS}


def _passing(text, taken, module):
    def instance(found):
        wanted = taken.get(found[2], set())
        wanted = wanted & taken[module] if found[2].endswith("_limits") else wanted
        given = found[3]
        for name in (name for name in _formats() if name in wanted and f".{name}(" not in found[3]):
            last, new = (f"{found[1]}{found[2]} #({given}").rpartition("\n")[2], f".{name}({name})"
            given += f", {new}" if len(last + new) + 2 <= _LINE else f",\n{found[1]}    {new}"
        return f"{found[1]}{found[2]} #({given}{found[4]}"

    return re.sub(r"(?ms)^( +)(pairbp_\w+) #\((\s*\..*?\))(\s*\) u_)", instance, text)


def _declaring(text, path):
    """A new parameter goes last, so that those given by position keep their meaning."""
    code = re.sub(r"//.*", "", text)
    for name, key in _formats().items():
        if re.search(rf"(?<![\w.:]){name}\b", code) and not re.search(rf"\b{name} =[^=]", code):
            homes = DATAPATHS[::-1] if re.search("_path/|receiver", path) else DATAPATHS
            prefix = next(each.prefix for each in homes if key in formats_at(each.default.messages))
            new = _parameter(name, f"pairbp_pkg::{prefix.upper()}{name}", FORMATS[key].meaning, last=True)
            last = re.search(r"(?m)^(    parameter .*?)(  //.*)?(?=\n\) \()", text)
            text = f"{text[: last.start()]}{last[1]},{last[2] or ''}\n{new}{text[last.end() :]}"
    return text
