"""Benches of the packages' constants that no block's outputs show."""

from collections.abc import Mapping

from pairbp import Design
from pairbp.design import timing

from ...dut.sources import rtl_parameters
from .tables import Case, Context


def _constants(package: str, values: Mapping[str, tuple[str, int]]) -> Case:
    """A module with a port for each name, which shows that expression of the package's."""
    module, ports = f"pairbp_{package}_values", ", ".join(f"output wire [31:0] {name}" for name in values)
    body = "".join(f"  assign {name} = pairbp_{package}::{text};\n" for name, (text, _) in values.items())
    expected = {name: value for name, (_, value) in values.items()}
    source = f"module {module} ({ports});\n{body}endmodule\n"
    return Case(module, {}, [({}, expected)], None, {f"{module}.sv": source})


def pkg(c: Context) -> Case:
    """The formats that a top has when none is set."""
    codes = rtl_parameters(Design.default()).items()
    return _constants("pkg", {name.lower(): (name, code) for name, code in codes if name.endswith("_FORMAT")})


def plan_pkg(c: Context) -> Case:
    """The latencies that size the output queue. It is rounded up, which hides most errors in them."""
    front_end = "front_end_latency({BP}, {RX}, {TX}, {BEST_ORDER}, {CLOCKS})"
    core = "core_latency({BP}, {TX}, {BITS}, {ITERATIONS}, {ANCHORED}, {SERIAL}, {CLOCKS})"
    parameters = rtl_parameters(c.design)
    latencies = {
        "front_end": (front_end.format(**parameters), timing.front_end(c.design)),
        "core": (core.format(**parameters), timing.core(c.design)),
    }
    return _constants("plan_pkg", latencies)


CASES = (pkg, plan_pkg)
