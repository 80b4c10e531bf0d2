"""Refuses a replacement that was written for other neighbours, which would be blamed for a wrong bit.

Icarus only warns of a parameter that a module lacks, and either simulator pads a port of another width.
"""

import re
from collections.abc import Collection, Iterator, Mapping

from pairbp.errors import PairbpError

from .sources import declared_parameters, without_comments
from .vhdl import is_vhdl

_ADVICE = (
    "To upgrade it, copy today's {unit}.sv from pairbp_cosim.rtl_files() or a kit's rtl/, and carry your "
    "change over. Its header gives each port and parameter"
)
_CHANGED_PORTS = {
    ("pairbp_min_sum", "incoming_i"): (
        "CLOCKS",
        "its incoming_i takes every symbol's cost at once, and they now come a beat at a time",
    ),
}
"""Those that kept their name and not their meaning: a parameter on which the width now depends, and why."""


def require_fit(top: str, sources: Mapping[str, str], replaced: Collection[str]) -> None:
    """Raises if one of the `replaced` units cannot work with the others under `top`."""
    if not replaced:
        return
    code = "\n".join(without_comments(text) for name, text in sources.items() if not is_vhdl(name))
    units = dict(_units(code))
    used = [top] if top in units else []
    for unit in used:
        used += sorted((set(re.findall(r"\w+", units[unit])) & set(units)) - set(used))
    faults = (
        *_missing_from_packages(units, replaced),
        *(fault for parent in used for fault in _bad_instances(parent, units, replaced)),
        *_changed_ports(used, units, replaced),
    )
    for unit, fault in faults:
        raise PairbpError(
            f"your {unit} was written for other RTL than this pairbp's: {fault}. {_ADVICE.format(unit=unit)}"
        )


def _units(code: str) -> Iterator[tuple[str, str]]:
    for found in re.finditer(r"(?s)\b(module|package)\s+(\w+).*?\bend\1\b", code):
        yield found[2], found[0]


def _missing_from_packages(units: Mapping[str, str], replaced: Collection[str]) -> Iterator[tuple[str, str]]:
    """Tools resolve a package's names even in modules that they do not build."""
    for package in replaced:
        if units.get(package, "").startswith("package") and "`" not in units[package]:
            wanted = set(re.findall(rf"\b{package}\s*::\s*(\w+)", "\n".join(units.values())))
            if missing := sorted(wanted - set(re.findall(r"\w+", units[package]))):
                more = f" and {len(missing) - 3} more" if len(missing) > 3 else ""
                yield package, f"it lacks {', '.join(missing[:3])}{more}"


def _bad_instances(
    parent: str, units: Mapping[str, str], replaced: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Where one side is the user's and the other pairbp's."""
    for child, settings, connections in _instances(units[parent], units):
        parameters, ports = (set(re.findall(r"\.\s*(\w+)", text)) for text in (settings, connections))
        if child in replaced and parent not in replaced and "`" not in units[child].partition(";")[0]:
            lacking = parameters - declared_parameters(child, units[child])
            lacking |= ports - set(re.findall(r"\w+", units[child]))
            if lacking:
                yield child, f"{parent} gives it {', '.join(sorted(lacking))}, which it does not declare"
        elif parent in replaced and child not in replaced and ports and not re.search(r"\.\*|`", connections):
            inputs = set(re.findall(r"\binput\b[^;]*?\b(\w+_i)\s*[,)]", units[child].partition(";")[0]))
            if undriven := inputs - ports:
                yield parent, f"it does not drive {', '.join(sorted(undriven))} of {child}"


def _instances(code: str, units: Collection[str]) -> Iterator[tuple[str, str, str]]:
    """The module, the parameters and the connections of each instance of a module of pairbp's name."""
    for found in re.finditer(r"(?s)(?<!module )\b(pairbp_\w+)\s*(#\s*\(.*?\))?\s*\w+\s*(\([^;]*);", code):
        if found[1] in units:
            yield found[1], found[2] or "", found[3]


def _changed_ports(
    used: Collection[str], units: Mapping[str, str], replaced: Collection[str]
) -> Iterator[tuple[str, str]]:
    for (unit, port), (parameter, why) in _CHANGED_PORTS.items():
        parents = [parent for parent in used if parent != unit and re.search(rf"\b{unit}\b", units[parent])]
        if unit in replaced and set(parents) - set(replaced):
            names = _width_depends_on(port, units[unit])
            if "BITS" in names and parameter not in names:
                yield unit, why


def _width_depends_on(port: str, module: str) -> set[str]:
    """The names in its range, and in the constants that those stand for."""
    declaration = re.search(rf"\binput\b[^;\[]*(\[[^;\[]*\])\s*{port}\b", module)
    names = re.findall(r"\w+", declaration[1]) if declaration else []
    for name in names:
        for value in re.findall(rf"\b{name}\s*=(?!=)([^;\n]*)", module):
            names += [word for word in dict.fromkeys(re.findall(r"\w+", value)) if word not in names]
    return set(names)
