"""The Verilog that an export writes for its design: two tops, and the bench's adapter."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pairbp import Design

from ..dut.packing import bus_bytes
from ..dut.tops import Top, make_top

_USER_W = "#(\n    parameter integer USER_W = 1\n) "
# Icarus and Verilator need no timescale, and would carry one over into the user's next file.
_TIMESCALE = """\
`ifdef VERILATOR  // The timescale is only for tools that insist on one, and it ends with this file.
  /* verilator lint_off TIMESCALEMOD */
`elsif __ICARUS__
`else
  `timescale 1ns / 1ps
`endif
"""
_END_OF_TIMESCALE = "`ifdef VERILATOR\n`elsif __ICARUS__\n`else\n  `resetall\n`endif\n"


class Port(NamedTuple):
    direction: str
    range: str
    name: str

    @property
    def wire(self) -> str:
        return " ".join(filter(None, ("wire", self.range, self.name)))


def stream_ports(top: Top) -> list[Port]:
    """Every port but the clock and the reset."""
    ports = []
    for stream in top.streams:
        forward, back = ("input", "output") if stream.is_input else ("output", "input")
        ports += [
            Port(forward, f"[{stream.width - 1}:0]", f"{stream.prefix}_tdata"),
            Port(forward, "", f"{stream.prefix}_tvalid"),
            Port(back, "", f"{stream.prefix}_tready"),
        ]
        ports += [
            Port(forward, "[USER_W-1:0]" * (signal == "tuser"), f"{stream.prefix}_{signal}")
            for signal in stream.sidebands
        ]
    return ports


def with_timescale(source: str) -> str:
    return source if _TIMESCALE in source else f"{_TIMESCALE}{source}{_END_OF_TIMESCALE}"


def wrapper(design: Design) -> str:
    """pairbp_top: the detector with every parameter set."""
    top = make_top(design)
    timing = f"Latency {top.latency} clocks, and at best a vector every {top.clocks}. See README.md."
    if design.interface.shares_channel:
        timing += (
            f"\n// A channel has a latency of {top.channel_latency} clocks, "
            f"and takes at least {top.channel_clocks}, however few vectors use it."
        )
    return with_timescale(f"""`default_nettype none

// {top.module} for the design in design.toml, as `pairbp export` wrote it.
// {timing}
{_header("pairbp_top", "clk", "rst", top)}
  {top.module} #(
{_named(top.parameters | {"USER_W": "USER_W"})}
  ) dut (.*);
endmodule

`default_nettype wire
""")


def amba_top(design: Design) -> str:
    """pairbp_ip: pairbp_top in Verilog-2001, under the names from which a packager infers its interfaces."""
    top = make_top(design)
    return with_timescale(f"""\
`ifndef PAIRBP_IP_V  // so that a command may list this file beside files.f, which has it too
`define PAIRBP_IP_V
`default_nettype none

// pairbp_top in plain Verilog, with AMBA's names. aresetn is active low and synchronous to aclk.
{_header("pairbp_ip", "aclk", "aresetn", top)}
  pairbp_top #(.USER_W(USER_W)) u_top (
{connections(top, clk="aclk", rst="!aresetn")}
  );
endmodule

`default_nettype wire
`endif
""")


def adapter(design: Design) -> str:
    """pairbp_adapter: for the user to copy, and to put round a module with other ports."""
    top = make_top(design)
    keep = "\n//   Keep s_axis_tlast, though: it ends a packet." if design.interface.shares_channel else ""
    return with_timescale(f"""\
// Puts a module with other ports under the bench. Copy this file, and edit the instance.
//
// - Change the module's name, and the port names before the brackets.
// - For an active-high reset, connect `rst` with no `!`.
// - Tie an input tkeep or tstrb high, as in .s_axis_tkeep({{{bus_bytes(top.inputs)}{{1'b1}}}}).
// - If it has no tlast or no tuser, delete those lines, and run with +no_tlast or +no_tuser.{keep}
{_header("pairbp_adapter", "clk", "rst", top)}
  pairbp_ip u_dut (
{connections(top, aclk="clk", aresetn="!rst")}
  );
endmodule
""")


def _header(module: str, clock: str, reset: str, top: Top) -> str:
    ports = [Port("input", "", clock), Port("input", "", reset), *stream_ports(top)]
    return f"module {module} {_USER_W}(\n{_listed(f'    {port.direction} {port.wire}' for port in ports)}\n);"


def connections(top: Top, prefix: str = "", **control: str) -> str:
    return _named(control | {port.name: prefix + port.name for port in stream_ports(top)})


def _named(values: Mapping[str, object]) -> str:
    return _listed(f"      .{name}({value})" for name, value in values.items())


def _listed(lines: Iterable[str]) -> str:
    return ",\n".join(lines)
