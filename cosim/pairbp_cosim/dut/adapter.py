"""Wraps a user's module in one that has pairbp's ports, so that every bench drives it alike."""

import re
from collections.abc import Mapping

from .ports import HANDSHAKE, QUALIFIERS, Pin, Ports, Signals, usual_ports
from .tops import Top

ADAPTER = "pairbp_cosim_adapter"
_TEXT = """\
`timescale 1ns / 1ps
module {adapter} (
    {declarations}
);
`ifdef VERILATOR
  // Until the first reset, registers hold random values that the module's own assertions would refuse.
  // $assertoff would leave `unique case` on.
  initial $c("Verilated::assertOn(false);");
  always @(posedge clk) $c("Verilated::assertOn(", !rst, ");");
  `define PAIRBP_HOLD
`else
  // Inputs are held past the edge, for a module that delays its clock.
  `define PAIRBP_HOLD #1000
`endif
  {held}
  {module} {settings}u_{module} (
      {connections}
  );
endmodule
"""


def adapted(top: Top, pins: Mapping[str, Pin], ports: Ports) -> Top:
    """`top` behind the adapter. A tlast or tuser that the module lacks leads nowhere."""
    inputs, outputs = {"rst": 1}, dict[str, int]()
    nets = {name: f"{pins[name].width}'d{value}" for name, value in ports.tied.items()}
    nets |= dict.fromkeys(ports.clocks, "clk")
    nets |= {name: "held_rst" if level else "!held_rst" for name, level in ports.resets.items()}
    kept: dict[str, Signals] = {}
    for stream in top.streams:
        signals = ports.streams[stream.prefix]
        passed = (*HANDSHAKE, *stream.sidebands, *(() if stream.is_input else QUALIFIERS))
        kept[stream.prefix] = {signal: f"{stream.prefix}_{signal}" for signal in passed if signal in signals}
        for signal in dict.fromkeys((*kept[stream.prefix], *stream.sidebands)):
            net, driven = f"{stream.prefix}_{signal}", stream.is_input != (signal == "tready")
            (inputs if driven else outputs)[net] = pins[signals[signal]].width if signal in signals else 1
            if signal in signals:
                nets[signals[signal]] = f"held_{net}" if driven else net
        for signal, name in signals.items():
            if stream.is_input and name not in nets:
                nets[name] = f"{{{pins[name].width}{{1'b{int(signal in (*QUALIFIERS, 'tlast'))}}}}}"

    def wire(net: str, width: int) -> str:
        return f"wire [{width - 1}:0] {net}" if width > 1 else f"wire {net}"

    declarations = [f"input {wire(*port)}" for port in ({"clk": 1} | inputs).items()]
    settings = ", ".join(f".{name}({value})" for name, value in top.parameters.items())
    text = _TEXT.format(
        adapter=ADAPTER,
        declarations=",\n    ".join([*declarations, *(f"output {wire(*port)}" for port in outputs.items())]),
        held="\n  ".join(
            f"{wire(f'held_{net}', width)};\n  assign `PAIRBP_HOLD held_{net} = {net};"
            for net, width in inputs.items()
        ),
        module=top.module,
        settings=f"#({settings}) " if settings else "",
        connections=",\n      ".join(f".{_identifier(pin)}({net})" for pin, net in nets.items()),
    )
    sources = {**(top.sources or {}), f"{ADAPTER}.sv": text}
    own = usual_ports(top.streams)._replace(streams=kept)
    return top._replace(module=ADAPTER, parameters={}, sources=sources, ports=own, wraps=top.module)


def _identifier(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) else f"\\{name} "
