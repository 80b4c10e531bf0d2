"""The corner designs, and the parameters that each gives to every module under pairbp_detector."""

from functools import cache

from pyslang import Bag, ast, syntax

from pairbp import Design
from pairbp_cosim import rtl_parameters
from pairbp_cosim.dut.sources import read_sources

from .common import REPORTS

_NAMES = (
    "folded_ring",
    "narrow_array",
    "wrapping_ring",
    "narrow_five_stream_ring",
    "qam16_ring",
    "unrolled_paper_ring",
    "qam64_array",
)
CORNERS = {name: Design.load(REPORTS.parent / "tests" / "corners" / f"{name}.toml") for name in _NAMES}
"""Those that show the most faults for their cost come first."""


@cache
def instances(corner: str) -> dict[str, list[dict[str, int]]]:
    """By module, each different set of parameters."""
    options, found = ast.CompilationOptions(), {}
    options.topModules = {"pairbp_detector"}
    options.paramOverrides = [f"{name}={value}" for name, value in rtl_parameters(CORNERS[corner]).items()]
    compilation = ast.Compilation(Bag([options]))
    compilation.addSyntaxTree(syntax.SyntaxTree.fromText("\n".join(read_sources().values())))

    def walk(scope) -> None:
        for member in scope:
            if isinstance(member, ast.InstanceSymbol):
                values = {p.name: int(p.value.value) for p in member.body.parameters if not p.isLocalParam}
                if values not in found.setdefault(member.definition.name, []):
                    found[member.definition.name].append(values)
                    walk(member.body)
            elif isinstance(member, ast.GenerateBlockArraySymbol) or (
                isinstance(member, ast.GenerateBlockSymbol) and not member.isUninstantiated
            ):
                walk(member)

    walk(compilation.getRoot().topInstances)
    return found
