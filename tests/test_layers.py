"""No import or instance goes upward or in a circle. Those in functions or for type checkers count too."""

import ast
import graphlib
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# From the bottom. Each uses only those before it.
LAYERS = {
    "pairbp": "errors arrays lazy version disk jit parallel mimo design reference fixed ldpc soundness "
    "detection reception sionna files tracing sweep exploration cli",
    "pairbp_cosim": "dut stimulus simulators benches streaming regression synth export cli",
    "rtl": "pkg check lib front_end core channel_path vector_path triangle_path search_path uplink top",
}
OPEN_TO_COSIM = (
    "errors arrays lazy disk parallel mimo mimo.inputs design design.design_file design.timing "
    "design.levels design.receiver_timing fixed.c_model fixed.model fixed.words fixed.spec "
    "fixed.spec.channel_path fixed.spec.core fixed.spec.roots fixed.spec.vector_path cli.arguments "
    "cli.capture_arguments files.capture_words fixed.engines fixed.spec.numbers fixed.spec.replacement "
    "design.buses design.uplink design.uplink_timing fixed.frames fixed.uplink "
    "design.layered_timing design.layers design.widths "
    "fixed.spec.report fixed.spec.search fixed.spec.triangles fixed.spec.whitening"
)


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts[1:]).removesuffix(".__init__")


def imports():
    files = {name_of(path): path for home in ("model", "cosim") for path in (ROOT / home).rglob("*.py")}
    for name, path in files.items():
        package, used = name if path.stem == "__init__" else name.rpartition(".")[0], set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                used |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                home = resolve_name("." * node.level + (node.module or ""), package)
                used |= {sub if (sub := f"{home}.{alias.name}") in files else home for alias in node.names}
        yield name, used & files.keys()


def instances():
    files = {path.stem: path for path in ROOT.glob("rtl/*/*.sv")}
    names = {stem: f"rtl.{path.parent.name}.{stem}" for stem, path in files.items()}
    for stem, path in files.items():
        words = re.findall(r"\w+", re.sub(r"//.*", "", path.read_text(encoding="utf-8")))
        yield names[stem], {names[word] for word in words if word in names and word != stem}


USES = dict([*imports(), *instances()])


def height(name):
    """A package's own public names stand above all of its layers."""
    package, layer, *_ = *name.split("."), None
    layers = [*LAYERS[package].split(), None]
    assert layer in layers, f"give {layer} a place in LAYERS and in docs/architecture.md"
    return list(LAYERS).index(package), layers.index(layer)


def test_nothing_uses_a_higher_layer():
    assert [(name, used) for name in USES for used in USES[name] if height(used) > height(name)] == []


def test_nothing_uses_itself_in_a_circle():
    assert len(list(graphlib.TopologicalSorter(USES).static_order())) == len(USES)


def test_cosim_reaches_the_model_through_a_few_modules():
    allowed = {"pairbp", *(f"pairbp.{name}" for name in OPEN_TO_COSIM.split())}
    reached = [
        (name, used) for name in USES if name.startswith("pairbp_cosim") for used in USES[name] - allowed
    ]
    assert [(name, used) for name, used in reached if used.startswith("pairbp.")] == []


@pytest.mark.parametrize("package", LAYERS)
def test_the_architecture_page_lists_the_layers_in_order(package):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    table = re.search(rf"\| in `(?:\w+/)?{package}/`.*\n.*\n((?:\|.*\n)+)", page)[1]
    assert (
        re.findall(r"`(\w+)(?:/|\.py)`", " ".join(re.findall(r"(?m)^\|[^|]*", table)))
        == LAYERS[package].split()
    )
