"""Benches of the packages' constants that no block's outputs show."""

from collections.abc import Mapping

from pairbp import Design
from pairbp.design import layered_timing, levels, receiver_timing, timing

from ...dut.sources import rtl_parameters
from .tables import Case, Context

_HALVES = {
    "joint": {
        timing.front_end: "BP RX TX BEST_ORDER CLOCKS",
        timing.core: "BP TX BITS ITERATIONS ANCHORED SERIAL CLOCKS",
    },
    "receiver": {
        receiver_timing.channel_path: "BP RX TX BEST_ORDER CHANNEL_CLOCKS",
        receiver_timing.vector_path: "BP RX TX BITS ITERATIONS SERIAL WINDOW CLOCKS",
    },
}
"""By architecture, each half's latency, and the parameters that the package's function takes."""


def _constants(package: str, values: Mapping[str, tuple[str, int]]) -> Case:
    """A module with a port for each name, which shows that expression of the package's."""
    module, ports = f"pairbp_{package}_values", ", ".join(f"output wire [31:0] {name}" for name in values)
    body = "".join(f"  assign {name} = pairbp_{package}::{text};\n" for name, (text, _) in values.items())
    expected = {name: value for name, (_, value) in values.items()}
    source = f"module {module} ({ports});\n{body}endmodule\n"
    return Case(module, {}, [({}, expected)], None, {f"{module}.sv": source})


def pkg(c: Context) -> Case:
    """The formats that a top has when none is set."""
    defaults = {"": Design.default(), "RECEIVER_": Design.default(4, 4, "qam256", preset="receiver")}
    codes = {
        prefix + name: code
        for prefix, design in defaults.items()
        for name, code in rtl_parameters(design).items()
        if name.endswith("_FORMAT")
    }
    return _constants("pkg", {name.lower(): (name, code) for name, code in codes.items()})


def plan_pkg(c: Context) -> Case:
    """The latencies that size the output queue. It is rounded up, which hides most errors in them."""
    parameters, latencies = rtl_parameters(c.design), {}
    for half, names in _HALVES[c.design.architecture.name].items():
        arguments = ", ".join(str(parameters[name]) for name in names.split())
        latencies[half.__name__] = f"{half.__name__}_latency({arguments})", half(c.design)
    return _constants("plan_pkg", latencies)


def layered_pkg(c: Context) -> Case:
    """The default formats, and the latencies that size the queues."""
    d, default = c.design, rtl_parameters(Design.default(4, 4, "qam256", "layered"))
    values = {name.lower(): (name, code) for name, code in default.items() if name.endswith("_FORMAT")}
    values["triangle_path"] = (
        f"triangle_path_latency({d.rx}, {d.tx}, {d.channel_clocks})",
        layered_timing.triangle_path(d),
    )
    values["search"] = (
        f"search_latency({d.tx}, {c.bits}, {levels.slots(d)}, {d.nearest}, {d.clocks})",
        layered_timing.search_path(d) - receiver_timing.equalise(d),
    )
    return _constants("layered_pkg", values)


CASES = (pkg, plan_pkg)
