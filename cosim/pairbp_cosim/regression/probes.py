"""Verilog that prints each stage's result, and what it printed.

The probes of the inner stages go inside the module that holds those stages, and not in the harness. So they
are found under any name, and at any depth in a user's own top.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from pairbp import Design
from pairbp.arrays import Ints
from pairbp.errors import PairbpError

from ..dut.packing import Field
from ..dut.sources import read_sources, without_comments
from ..dut.stages import OUTPUT_PORT, Stage, whole_stages
from ..dut.tops import Top
from ..simulators import WAVES, Simulation, Simulator
from ..streaming.stream import build_harness

WATCHED_VALID, WATCHED_RTL, WATCHED_MODEL = "pairbp_valid", "pairbp_rtl", "pairbp_model"
"""Beside the probes, in a run that is `watching` one word."""

_MOST_WATCHED = 4096
_LATEST = 2  # clocks after its pulse, up to which a result is sought that has only come late
_SITE = """
  logic pairbp_was_reset = 0;
  always @(posedge {clock}) if ({reset}) pairbp_was_reset <= 1;
  wire pairbp_running = pairbp_was_reset && !{reset};
"""
# A stage's result must stand still while it may be read, so it is printed on each of those clocks.
_PROBE = """\
  integer pairbp_pulses_{k} = 0, pairbp_age_{k} = {clocks};
  always @(posedge {clock}) if (pairbp_running) begin
    pairbp_age_{k} = {valid} ? 0 : pairbp_age_{k} + 1;
    if ({valid}) pairbp_pulses_{k} = pairbp_pulses_{k} + 1;
    if (pairbp_age_{k} < {clocks})
      $display("probe {k} %0d %b %0t %0d %0d %m", pairbp_pulses_{k} - 1, {bus}, $realtime, pairbp_age_{k},
               pairbp_age_{k} < {hold});
  end
"""
# The word is chosen at run time, so that one build serves for every failure of a design.
_WATCH = """\
  integer pairbp_stage = -1, pairbp_offset = 0, pairbp_spare = 0, pairbp_signed = 0, pairbp_results = 0;
  logic [63:0] pairbp_words[0:{most}], pairbp_bits;
  logic pairbp_valid;
  initial begin
    $timeformat(-15, 0, "", 0);
    if ($value$plusargs("stage=%d", pairbp_stage) && $value$plusargs("offset=%d", pairbp_offset)
        && $value$plusargs("spare=%d", pairbp_spare) && $value$plusargs("signed=%d", pairbp_signed))
      $readmemh("model.hex", pairbp_words);
  end
  always @* case (pairbp_stage)
{cases}
    default: {{pairbp_valid, pairbp_bits}} = 0;
  endcase
  always @(posedge {clock}) if (pairbp_running && pairbp_valid) pairbp_results <= pairbp_results + 1;
  wire signed [63:0] pairbp_high = pairbp_bits << pairbp_spare;
  wire signed [63:0] pairbp_rtl = pairbp_signed ? pairbp_high >>> pairbp_spare : pairbp_high >> pairbp_spare;
  wire signed [63:0] pairbp_model = pairbp_words[pairbp_results + (pairbp_running && pairbp_valid)];
"""
_CASE = "    {k}: begin pairbp_valid = {valid}; pairbp_bits = {bus} >> pairbp_offset; end"
_LINE = re.compile(r"(?m)^probe (\d+) (\d+) ([01xXzZ]+)(?: +(\d+))?(?: (\d+) ([01]) (.*))?$")
_MODULE = re.compile(r'(?s)"[^"\n]*"|//[^\n]*|/\*.*?\*/|\b(endmodule)\b')


class Sample(NamedTuple):
    bits: str
    time_fs: int | None
    """In a build with waveforms."""
    age: int
    """In clocks after the stage's pulse."""
    is_read: bool
    """Whether the result must still stand at that age."""
    scope: str
    """The path of the instance that holds the probe."""


def probed(sim: Simulator, top: Top, design: Design) -> tuple[Simulation, list[Stage]]:
    """A harness that prints each stage's result. Of RTL that lacks pairbp's stages it sees only the port."""

    def site(stages: Mapping[int, Stage], clock: str, reset: str) -> str:
        text, cases = _SITE.format(clock=clock, reset=reset), []
        for k, stage in stages.items():
            nets = {"valid": _local(stage.valid), "bus": _local(stage.bus)}
            hold = _hold(top, stage)
            text += _PROBE.format(k=k, clock=clock, hold=hold, clocks=max(hold, _LATEST + 1), **nets)
            cases.append(_CASE.format(k=k, **nets))
        if WAVES in sim.records.wanted:
            text += _WATCH.format(most=_MOST_WATCHED, cases="\n".join(cases), clock=clock)
        return text

    if not sim.cocotb_only:
        *inner, port = stages = whole_stages(design)
        scopes = sorted(
            {_local(stage.valid).rpartition(".")[0] for stage in inner}, key=lambda s: (len(s), s)
        )
        instances = [scope for scope in scopes if scope.count(".") == 1]  # each as generate block.instance
        probes = site(dict(enumerate(inner)), f"{instances[0]}.clk_i", f"{instances[0]}.rst_i")
        names = {name for instance in instances for name in instance.split(".")}
        sources = {
            name: _planted(text, names, probes) for name, text in (top.sources or read_sources()).items()
        }
        try:
            at_port = site({len(inner): port}, "clk", "rst")
            return build_harness(sim, top._replace(sources=sources), at_port), stages
        except PairbpError:
            pass  # an edited copy may have renamed a net
    return build_harness(sim, top, site({0: OUTPUT_PORT}, "clk", "rst")), [OUTPUT_PORT]


def watching(harness: Simulation, stage: int, field: Field, offset: int, model: Ints) -> Simulation:
    """The harness, with one word of a stage's bus in its waveforms, and the model's word for each result."""
    settings = {"stage": stage, "offset": offset, "spare": 64 - field.width, "signed": int(field.signed)}
    words = [0, *model[:_MOST_WATCHED].tolist()]  # the first stands until there is a result
    lines = "@0\n" + "".join(f"{word % (1 << 64):x}\n" for word in words)
    return harness._replace(
        command=[*harness.command, *(f"+{name}={value}" for name, value in settings.items())],
        files={**harness.files, "model.hex": lines},
    )


def read_probes(log: str) -> dict[int, dict[int, list[Sample]]]:
    """By stage and then by result: each new value that a probe saw."""
    seen = defaultdict[int, dict[int, list[Sample]]](dict)
    for stage, number, bits, time, age, is_read, scope in _LINE.findall(log):
        samples = seen[int(stage)].setdefault(int(number), [])
        if all((sample.bits, sample.scope) != (bits, scope) for sample in samples):
            samples.append(Sample(bits, int(time) if time else None, int(age or 0), is_read != "0", scope))
    return seen


def _hold(top: Top, stage: Stage) -> int:
    """A user's top may fold pairbp's stages onto other clocks than the design's."""
    if not top.timed:
        return 1
    return stage.read or (top.channel_clocks if stage.per_channel else top.clocks)


def _local(nets: str) -> str:
    return re.sub(r"\bdut\.", "", nets)


def _planted(source: str, names: set[str], probes: str) -> str:
    """With the probes at the end of each module that has all of these names."""
    ends = [found.start() for found in _MODULE.finditer(source) if found[1]]
    parts = [source[start:end] for start, end in zip([0, *ends], [*ends, None], strict=True)]
    for k, module in enumerate(parts[:-1]):
        if names <= set(re.findall(r"\w+", without_comments(module))):
            parts[k] += probes
    return "".join(parts)
