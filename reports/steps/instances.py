"""What a design builds of the RTL: which modules, with which parameters, and which of their branches."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from pyslang import Bag, SourceManager, ast, syntax

from pairbp_cosim import rtl_parameters
from pairbp_cosim.dut.sources import read_sources

from .campaigns import DESIGNS


class Built(NamedTuple):
    settings: dict[str, list[dict[str, int]]]
    """By module, each different set of parameters."""
    unbuilt: set[tuple[str, int, int]]
    """The file and the span of each generate block that no instance takes."""

    def has(self, file: str, offset: int) -> bool:
        left_out = any(name == file and start <= offset < end for name, start, end in self.unbuilt)
        return file.removesuffix(".sv") in self.settings and not left_out


def compiled(name: str, sources: Mapping[str, str]) -> ast.Compilation:
    """One design, as slang elaborates it."""
    design, options, files = DESIGNS[name], ast.CompilationOptions(), SourceManager()
    options.topModules = {design.interface.top}
    options.paramOverrides = [f"{name}={value}" for name, value in rtl_parameters(design).items()]
    options.errorLimit = 0
    compilation = ast.Compilation(Bag([options]))
    for file, text in sources.items():
        compilation.addSyntaxTree(syntax.SyntaxTree.fromText(text, files, file))
    return compilation


@cache
def built(name: str) -> Built:
    settings, taken, passed_over = {}, set(), set()

    def walk(scope, module: str) -> None:
        for member in scope:
            if isinstance(member, ast.InstanceSymbol):
                values = {p.name: int(p.value.value) for p in member.body.parameters if not p.isLocalParam}
                if values not in settings.setdefault(member.definition.name, []):
                    settings[member.definition.name].append(values)
                    walk(member.body, member.definition.name)
            elif isinstance(member, ast.GenerateBlockArraySymbol):
                walk(member, module)
            elif isinstance(member, ast.GenerateBlockSymbol):
                span = member.syntax.sourceRange
                block = f"{module}.sv", span.start.offset, span.end.offset
                (passed_over if member.isUninstantiated else taken).add(block)
                if not member.isUninstantiated:
                    walk(member, module)

    compilation = compiled(name, read_sources())
    walk(compilation.getRoot().topInstances, "")
    return Built(settings, passed_over - taken)
