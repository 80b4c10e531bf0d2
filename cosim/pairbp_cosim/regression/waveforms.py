"""Saves a run's waveforms, with a GTKWave save file that opens them at the fault."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from pairbp.disk import require_ours, write_output

from ..simulators import WAVES, Simulator
from .wave_files import MARK as MARK
from .wave_files import Waves, read_waves

SUFFIXES = (".fst", ".vcd", ".gtkw")
"""Of the files that this module writes. Each has MARK near its start."""
HARNESS_TOP = "pairbp_harness.dut"

_CLOCK_FS = 10**10  # the period in every bench
_CLOCKS_IN_VIEW = 24
_FRAMES_IN_VIEW = 5  # GTKWave's zoom is −log2 of the time in a frame of 200 pixels
_COMMENT_WIDTH = 40
_HEX, _SIGNED_DECIMAL, _COMMENT = "@22", "@420", "@200"  # GTKWave's flags for a row
# Not every simulator records which signals are ports. The adapter's own start with held_.
_PORT = re.compile(r"(?!held_|pairbp_).*(clk|clock|rst|reset|data|valid|ready|last|user|_[io]$)")


class Row(NamedTuple):
    label: str
    path: str = ""
    """The signal's, with no range. A row with none is a comment."""
    decimal: bool = False


class View(NamedTuple):
    """What to show below the ports."""

    rows: Sequence[Row] = ()
    time_fs: int | None = None
    """Of the clock edge on which the fault was seen."""


def bench_view(failure: Exception | None) -> View:
    """For a run of a whole check: the bench's message, which has the model's value, at the time it gives."""
    if failure is None:
        return View()
    rows = [Row(line) for line in textwrap.wrap(str(failure).partition("\n")[0], _COMMENT_WIDTH)]
    time_ns = getattr(failure, "time_ns", None)
    return View(rows, None if time_ns is None else round(time_ns * 10**6))


def require_writable(stem: Path) -> None:
    """Call it before the run."""
    for suffix in SUFFIXES:
        require_ours(_beside(stem, suffix), MARK)


def save_waveforms(sim: Simulator, stem: Path, view: View) -> list[Path]:
    """Write those of the last run as STEM.fst or STEM.vcd, and STEM.gtkw. Returns both paths, or none."""
    dumps = sim.records.found.get(WAVES)
    if not dumps or not dumps[-1]:
        return []
    require_writable(stem)
    waves = read_waves(dumps[-1])
    paths = [_beside(stem, waves.suffix), _beside(stem, ".gtkw")]
    write_output(paths[0], waves.data, MARK)
    write_output(paths[1], _save_file(stem.name, waves, view).encode(errors="replace"), MARK)
    for stale in {_beside(stem, suffix) for suffix in SUFFIXES} - set(paths):  # of another simulator
        stale.unlink(missing_ok=True)
    return paths


def _beside(stem: Path, suffix: str) -> Path:
    return stem.with_name(stem.name + suffix)


def _ports(signals: Iterable[str]) -> list[Row]:
    """Those of the module in the harness, or else of the outermost: its clock and reset, then by name."""
    parts = [(scope, name) for scope, _, name in (p.rpartition(".") for p in signals) if _PORT.match(name)]
    scopes = [scope for scope, _ in parts if not scope.startswith("$")]  # GHDL gives the top no scope
    top = HARNESS_TOP if HARNESS_TOP in scopes else min(scopes, key=len, default="")
    names = [name for scope, name in parts if scope == top]
    names.sort(key=lambda name: (not re.search("clk|clock|rst|reset", name), _is_output(name), name))
    return [Row("", f"{top}.{name}".removeprefix(".")) for name in names]


def _is_output(name: str) -> bool:
    return name.startswith(("m_", "out")) or name.endswith("_o")


def _save_file(stem: str, waves: Waves, view: View) -> str:
    # GTKWave counts in a unit with an SI prefix, even where the file's is ten or a hundred of those.
    unit_fs = 10 ** (3 * (waves.exponent // 3) + 15)
    span = _CLOCKS_IN_VIEW * _CLOCK_FS / unit_fs
    # Just before the edge, signals still have the values that the edge samples.
    marker = -1 if view.time_fs is None else max(view.time_fs - _CLOCK_FS // 4, 0) // unit_fs
    lines = [
        f"[*] {MARK.decode()}",
        f'[dumpfile] "{stem}{waves.suffix}"',
        f'[savefile] "{stem}.gtkw"',  # with it, GTKWave seeks the waveforms beside this file
        f"[timestart] {max(round(marker - span / 2), 0)}",
        "[size] 1600 700",
        "[signals_width] 420",
        f"*{-math.log2(span / _FRAMES_IN_VIEW):.3f} {marker}",
    ]
    for label, path, decimal in (Row("ports"), *_ports(waves.signals), *view.rows):
        if not path:
            lines += [_COMMENT, f"-{label}"]
        elif name := waves.signals.get(path):
            lines += [_SIGNED_DECIMAL if decimal else _HEX, f"+{{{label}}} {name}" if label else name]
    return "".join(re.sub(r"[\x00-\x1f]", " ", line) + "\n" for line in lines)
