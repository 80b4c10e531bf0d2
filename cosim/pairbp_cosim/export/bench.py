"""A kit's bench: its templates, with one design's widths, timing, stages and signals."""

from collections.abc import Mapping, Sequence
from itertools import accumulate

from pairbp import Design

from ..dut.packing import Field, bus_bytes
from ..dut.stages import Golden, Stage, inner_stages
from ..dut.tops import WHOLE, Top, make_top
from .texts import template
from .vectors import Bus
from .verilog import connections, stream_ports

_MOST_AXES = 4


def bench(design: Design, golden: Golden, frames: Mapping[str, Bus]) -> str:
    """pairbp_tb and its parts. It also checks each stage inside pairbp_top. Only an uplink has `frames`."""
    top, stages, shares_channel = make_top(design), inner_stages(design), design.interface.shares_channel
    traffic = top.traffic(golden.signals)
    results = {WHOLE: top.outputs} | {stage.name: golden.fields(stage.gives) for stage in stages}
    results |= {"frames": top.outputs} if frames else {}
    values = {
        "HAS_FRAMES": bool(frames),
        "SHARES_CHANNEL": shares_channel,
        "VECTORS": len(traffic.vectors),
        "LATENCY": top.latency,
        "CLOCKS": top.clocks,
        "S_DATA_W": 8 * bus_bytes(top.inputs),
        "M_DATA_W": 8 * bus_bytes(top.outputs),
        "PATIENCE": top.patience,
        "UNTIMED_PATIENCE": top._replace(timed=False).patience,
        "WIRES": "".join(f"  {port.wire};\n" for port in stream_ports(top)),
        "CONNECTIONS": connections(top, clk="clk", rst="rst"),
        "STAGES": "".join(_stage_check(stage, results[stage.name]) for stage in stages),
        "SIGNALS": "".join(_signals(stage, fields) for stage, fields in results.items()),
        "PACKETS": len(traffic.channels),
        "CHANNEL_LATENCY": top.channel_latency,
        "CHANNEL_CLOCKS": top.channel_clocks,
        "CHANNEL_W": 8 * bus_bytes(top.channel),
    }
    names = ["pairbp_tb.v", "pairbp_tb_parts.v", "pairbp_tb_report.v"]
    if shares_channel:
        names.append("pairbp_tb_packets.v")
    if frames:
        names.append("pairbp_tb_frames.v")
        values |= {f"FRAMES_{side.upper()}": len(bus.rows) for side, bus in frames.items()}
        values |= _through_the_frames(top)
    return "\n".join(template(name, values) for name in names)


def _through_the_frames(top: Top) -> dict[str, str]:
    """The module's ports are on wires of their own, which pairbp_tb_frames drives or passes on."""
    ports = [port._replace(name=f"top_{port.name}") for port in stream_ports(top)]
    return {
        "TOP_WIRES": "".join(f"  {port.wire};\n" for port in ports),
        "CONNECTIONS": connections(top, "top_", clk="clk", rst="top_rst"),
    }


def _stage_check(stage: Stage, fields: Sequence[Field]) -> str:
    width = sum(field.bits for field in fields)
    count, port = ".VECTORS(VECTORS)", ".sent(sent), .given(given)"
    if stage.per_channel:
        count, port = ".VECTORS(PACKETS), .CHANNELS(1)", ".sent(channels_sent), .given(channel_given)"
    return f"""\
  pairbp_tb_stage #(.STAGE("{stage.name}"), .WIDTH({width}), {count}) u_stage_{stage.name} (
      .probe(probe), .rst(rst), {port}, .valid(top.{stage.valid}),
      .data({stage.bus.replace("dut.", "top.dut.")})
  );
"""


def _signals(stage: str, fields: Sequence[Field]) -> str:
    """One branch of the case in pairbp_tb_report.v."""
    calls, bits = "", sum(field.bits for field in fields)
    if stage == WHOLE and bits % 8:
        fields = [*fields, Field("the padding", -bits % 8, False)]
    for field, lsb in zip(fields, accumulate((field.bits for field in fields), initial=0), strict=False):
        shape = [*field.shape, *[0] * (_MOST_AXES - len(field.shape))]
        numbers = ", ".join(map(str, (lsb, field.width, int(field.signed), *shape)))
        calls += f'          signal("{field.name}", {numbers});\n'
    return f'        "{stage}": begin\n{calls}        end\n'
