"""Passes each of a design's formats down to the modules that use it, and says there what it holds."""

import re
from pathlib import PurePosixPath

from pairbp_cosim import rtl_parameters
from pairbp_cosim.dut.sources import declared_parameters

from .datapaths import DATAPATHS, LINE, Datapath, declaration

_FORMATS = list({name: None for datapath in DATAPATHS for name in datapath.formats})
_INSTANCE = re.compile(r"(?ms)^( +)(pairbp_\w+) #\((\s*\..*?\))(\s*\) u_)")
_LAST_PARAMETER = re.compile(r"(?m)^(    parameter .*?)(  //.*)?(?=\n\) \()")


def passed_down(texts: dict[str, str]) -> dict[str, str]:
    """Each module gets every format that it names or that a module inside it takes, and passes it on.

    A top also passes its formats to its limits, and has the default design's values as its defaults.
    """
    paths = {PurePosixPath(path).stem: path for path in texts if path.endswith(".sv")}
    modules = {name: texts[path] for name, path in paths.items() if not name.endswith("_pkg")}
    before = None
    while modules != before:
        before = dict(modules)
        taken = {name: declared_parameters(name, text) for name, text in modules.items()}
        for name in (name for name in modules if not name.endswith("_limits")):
            modules[name] = _declaring(_passing(modules[name], taken, name), paths[name])
    for datapath in DATAPATHS:
        for top in datapath.tops.values():
            for name in datapath.defaults:
                pattern = rf"(?<=parameter integer {name} =)\s[^,/]*?(?=,|  //|\n\) \()"
                modules[top] = re.sub(pattern, _top_default(top, name), modules[top])
        modules = {name: _commented(text, datapath) for name, text in modules.items()}
    return texts | {paths[name]: text for name, text in modules.items()}


def _top_default(top: str, name: str) -> str:
    """Where datapaths share a top, it follows the one that the earlier parameters choose."""
    first, *others = (each for each in DATAPATHS if top in each.tops.values() and name in each.defaults)
    value = first.defaults[name]
    for other in others:
        differs = rtl_parameters(other.default)[name] != rtl_parameters(first.default)[name]
        if differs and name not in other.chosen_by.split():
            value = f"{other.chosen_by} ? {other.defaults[name]} : {value}"
    return f"\n        {value}" if "?" in value and "::" in value else f" {value}"


def _passing(text: str, taken: dict[str, set[str]], module: str) -> str:
    def connected(instance: re.Match[str]) -> str:
        indent, inner, given, end = instance.groups()
        wanted = taken.get(inner, set())
        if inner.endswith("_limits"):
            wanted = wanted & taken[module]
        for name in [name for name in _FORMATS if name in wanted and f".{name}(" not in given]:
            last_line, new = f"{indent}{inner} #({given}".rpartition("\n")[2], f".{name}({name})"
            given += f", {new}" if len(f"{last_line}, {new}") <= LINE else f",\n{indent}    {new}"
        return f"{indent}{inner} #({given}{end}"

    return _INSTANCE.sub(connected, text)


def _declaring(text: str, path: str) -> str:
    """A new parameter goes last, so that those given by position keep their meaning."""
    code, file = re.sub(r"//.*", "", text), PurePosixPath(path)
    owners = [
        each for each in DATAPATHS if file.parent.name in each.folders or file.stem in each.tops.values()
    ]
    for name in _FORMATS:
        used, declared = re.search(rf"(?<![\w.:]){name}\b", code), re.search(rf"\b{name} =[^=]", code)
        if used and not declared and (last := _LAST_PARAMETER.search(text)):
            home = next(each for each in (*owners, *DATAPATHS) if name in each.formats)
            new = declaration(name, home.defaults[name], home.formats[name].meaning, last=True)
            text = f"{text[: last.start()]}{last[1]},{last[2] or ''}\n{new}{text[last.end() :]}"
    return text


def _commented(text: str, datapath: Datapath) -> str:
    """A format with this datapath's default has its meaning, so no comment is copied from another's."""
    defaults = datapath.defaults
    for name, row in datapath.own_formats.items():
        code = rf"    parameter integer {name} = {defaults[name]}"
        if found := re.search(rf"(?m)^(?:{code}(,?)  //.*|    //.*\n{code}(,?))$", text):
            last = not any(found.groups())
            text = text.replace(found[0], declaration(name, defaults[name], row.meaning, last))
    return text
