"""Puts many faults into one copy of the RTL, each behind a switch, so that one build serves for all.

An expression `E` becomes `(fault == 7 ? E_with_fault_7 : E)`, with each side cast to the width that it is
assigned to. An instance with a faulty parameter gets a twin, and the switch chooses between their outputs.
The number is read from a file. It takes effect once the first reset is over, so that no fault is caught
only by a lucky state at power-up.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyslang import syntax

from pairbp.design import INTERFACES
from pairbp_cosim.dut.sources import read_sources

from .instances import compiled
from .mutants import Mutant

_Kind = syntax.SyntaxKind
_SWITCH = "pairbp_pkg::fault =="
_DECLARATION = """\
  function automatic int chosen_fault();
    int file = $fopen("{path}", "r");
    void'($fscanf(file, "%d", chosen_fault));
  endfunction
  int fault = 0, chosen = chosen_fault();
endpackage"""
_ARMING = """\
  logic was_reset = 0;
  always @(posedge clk) if (rst) was_reset <= 1; else if (was_reset) pairbp_pkg::fault <= pairbp_pkg::chosen;
endmodule"""
_OUTPUT = re.compile(r"\.(\w+_o)\b(?:\(([^()]*(?:\([^()]*\)[^()]*)*)\))?")


class Site(NamedTuple):
    """A span of a file that can be switched."""

    start: int
    end: int
    cast: str
    """What keeps an expression's width, or empty for an instance."""


def site_of(mutant: Mutant) -> Site | None:
    """None for a fault that changes what is built, and so needs a build of its own."""
    around = [site for site in _sites(mutant.file) if site.start <= mutant.start and mutant.end <= site.end]
    fitting = [site for site in around if site.cast or mutant.kind == "saturation"]
    return min(fitting, key=lambda site: site.end - site.start, default=None)


def switched(mutants: Mapping[int, Mutant], choice: Path) -> dict[str, str]:
    """All of the RTL. The file `choice` holds the key of the fault to turn on, or 0."""
    sources, edits = read_sources(), defaultdict(list)
    by_site = defaultdict(dict)
    for number, mutant in mutants.items():
        by_site[mutant.file, site_of(mutant)][number] = mutant
    for (file, site), here in by_site.items():
        text = sources[file]
        faulty = {
            number: text[site.start : each.start] + each.new + text[each.end : site.end]
            for number, each in here.items()
        }
        edits[file] += (_choice if site.cast else _twins)(site, text[site.start : site.end], faulty)
    for file, changes in edits.items():
        for start, end, new in sorted(changes, reverse=True):
            sources[file] = sources[file][:start] + new + sources[file][end:]
    sources["pairbp_pkg.sv"] = sources["pairbp_pkg.sv"].replace(
        "endpackage", _DECLARATION.format(path=choice)
    )
    for top in (f"{interface.top}.sv" for interface in INTERFACES.values()):
        sources[top] = sources[top].replace("endmodule", _ARMING)
    return sources


def refused(mutants: Mapping[int, Mutant], designs: Iterable[str]) -> set[int]:
    """The keys of those that do not compile in one of these designs."""
    sources, found = switched(mutants, Path("choice")), set()
    for name in designs:
        compilation = compiled(name, sources)
        for problem in compilation.getAllDiagnostics():
            if problem.isError():
                before = sources[compilation.sourceManager.getFileName(problem.location)][
                    : problem.location.offset
                ]
                found.add(int(re.findall(r"/\* fault (\d+) \*/", before)[-1]))
    return found


def _choice(site: Site, original: str, faulty: Mapping[int, str]) -> Iterator[tuple[int, int, str]]:
    cases = "".join(
        f"{_SWITCH} {k} ? /* fault {k} */ {{{site.cast}({text})}} : " for k, text in faulty.items()
    )
    yield site.start, site.end, f"({cases}{{{site.cast}({original})}})"


def _twins(site: Site, original: str, faulty: Mapping[int, str]) -> Iterator[tuple[int, int, str]]:
    """The original's inputs are left as they are, since they may have switches of their own."""
    instance, wires, twins = re.search(r"\bu_\w+", original)[0], "", ""
    for port in _OUTPUT.finditer(original):
        net, stem = port[2] or port[1], f"{instance}_{port[1]}"
        wires += f"wire [$bits({net})-1:0] {', '.join(f'{stem}_{k}' for k in (0, *faulty))};\n"
        wires += f"assign {net} = {''.join(f'{_SWITCH} {k} ? {stem}_{k} : ' for k in faulty)}{stem}_0;\n"
        yield site.start + port.start(), site.start + port.end(), f".{port[1]}({stem}_0)"
    for k, text in faulty.items():
        twin = text.replace(instance, f"{instance}_{k}")
        twins += f"\n/* fault {k} */ " + _OUTPUT.sub(rf".\1({instance}_\1_{k})", twin)
    yield site.start, site.start, wires
    yield site.end, site.end, twins


@cache
def _sites(file: str) -> list[Site]:
    text, sites = read_sources()[file], []
    assert text.isascii(), "slang counts offsets in bytes"

    def span(node) -> tuple[int, int]:
        return node.sourceRange.start.offset, node.sourceRange.end.offset

    def sized_as(node) -> str:
        return f"$bits({text[slice(*span(node))]})'"

    def visit(node) -> None:
        if node.kind in (_Kind.AssignmentExpression, _Kind.NonblockingAssignmentExpression):
            sites.append(Site(*span(node.right), sized_as(node.left)))
        elif node.kind == _Kind.Declarator and node.initializer and node.parent.kind == _Kind.NetDeclaration:
            sites.append(Site(*span(node.initializer.expr), f"$bits({node.name.valueText})'"))
        elif node.kind == _Kind.ConditionalStatement:
            sites.append(Site(*span(node.predicate), "|"))
        elif node.kind == _Kind.NamedPortConnection and node.expr and node.name.valueText.endswith("_i"):
            sites.append(Site(*span(node.expr), sized_as(node.expr)))
        elif node.kind == _Kind.HierarchyInstantiation and ".*" not in str(
            node
        ):  # a twin needs named outputs
            sites.append(Site(*span(node), ""))

    syntax.SyntaxTree.fromText(text).root.visit(visit)
    return sites
