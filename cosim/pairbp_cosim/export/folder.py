"""Writes an export, and reads its manifest."""

import hashlib
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from pairbp import Design, Format
from pairbp.design import design_file
from pairbp.disk import ANY_FILE, read_text, replacing_results, require_ours, write_output
from pairbp.errors import PairbpError, whole_number

from ..dut.inputs import all_signals
from ..dut.packing import Bytes, Field, to_hex
from ..dut.records import RecordFormat
from ..dut.sources import read_sources
from ..dut.stages import Golden, inner_stages
from ..dut.tops import make_top
from ..stimulus.directed import hard_inputs
from . import texts, verilog
from .c_model import model_files

MANIFEST = RecordFormat("pairbp-export", 1)
FILE_LIMIT = 1 << 28
_MOST_SIGNAL_WORDS = 1 << 27


def export(design: Design, directory: Path, vectors: int, seed: int, mhz: float = 100) -> None:
    """It replaces only files that an earlier export wrote and that are still as written."""
    if not 1 <= mhz <= 1000:
        raise PairbpError(f"--mhz must be from 1 to 1000, not {mhz:g}")
    each = sum(signal.size for signal in all_signals(design, hard_inputs(design, 1)).values())
    whole_number("--vectors, for this design,", vectors, 1, _MOST_SIGNAL_WORDS // each)
    top, inner = make_top(design), inner_stages(design)
    golden = Golden(design, hard_inputs(design, vectors, seed))
    traffic, expected = top.buses(golden.signals)
    rtl = {f"rtl/{name}": verilog.with_timescale(text) for name, text in read_sources().items()}
    rtl[texts.WRAPPER] = verilog.wrapper(top)

    sides: dict[str, tuple[Sequence[Field], Bytes]]
    sides = {"in": (top.inputs, traffic.vectors), "out": (top.outputs, expected)}
    if top.channel:
        sides["channel"] = top.channel, traffic.channels
        sides["last"] = [Field("tlast", 1, False)], traffic.last[:, None].astype(np.uint8)
    buses = {"detector": sides} | {
        stage.name: {
            side: (golden.fields(names), golden.bus(names)[golden.vectors_of(stage)])
            for side, names in (("in", stage.takes), ("out", stage.gives))
        }
        for stage in inner
    }
    words = {
        f"vectors/{stage}.{side}.hex": to_hex(rows)
        for stage, sides in buses.items()
        for side, (_, rows) in sides.items()
    }
    files = {
        **rtl,
        **words,
        **model_files(design),
        **dict.fromkeys(texts.CONSTRAINTS, texts.constraint(mhz)),
        texts.AMBA_TOP: verilog.amba_top(top),
        texts.BENCH: verilog.bench(top, golden, inner, vectors, len(traffic.channels)),
        texts.ADAPTER: verilog.adapter(top),
        "files.f": "".join(f"{name}\n" for name in rtl),
        "verilator.f": texts.verilator_options(),
        "pairbp.core": texts.fusesoc_core(design, list(rtl), list(words)),
        "design.toml": design_file.as_text(design),
        "README.md": texts.readme(design),
    }
    manifest = {
        "pairbp": version("pairbp"),
        "design": design_file.as_table(design),
        "seed": seed,
        "vectors": vectors,
        "latency": top.latency,
        "parameters": top.parameters,
        "stages": {
            stage: {side: _packing(fields, golden.formats) for side, (fields, _) in sides.items()}
            for stage, sides in buses.items()
        },
        "sha256": {name: checksum(text) for name, text in files.items()},
    }
    _write(directory, files, manifest)


def checksum(text: str) -> str:
    """Of the text as UTF-8 with LF line ends, which is how it is written."""
    return hashlib.sha256(text.encode()).hexdigest()


def read_manifest(directory: Path) -> dict[str, Any]:
    if not (directory / "manifest.json").is_file():
        raise PairbpError(f"{directory} is not a folder from pairbp export: it has no manifest.json")
    return MANIFEST.read(directory / "manifest.json", {"stages": dict, "sha256": dict})


def _packing(fields: Sequence[Field], formats: Mapping[str, Format]) -> list[dict[str, Any]]:
    return [
        {"name": f.name, "lsb": lsb, "width": f.width, "signed": f.signed, "shape": list(f.shape)}
        | {"frac": formats[f.name].frac if f.name in formats else 0}
        for f, lsb in zip(fields, accumulate((field.bits for field in fields), initial=0), strict=False)
    ]


def _write(directory: Path, files: dict[str, str], manifest: dict[str, Any]) -> None:
    path = directory / "manifest.json"
    require_ours(path, MANIFEST.mark)
    before = read_manifest(directory)["sha256"] if path.exists() else {}

    def is_unedited(file: Path) -> bool:
        name = file.relative_to(directory).as_posix()
        known = {before.get(name), manifest["sha256"].get(name)} - {None}
        return bool(known) and checksum(read_text(file, FILE_LIMIT)) in known

    with replacing_results(
        directory, {path.name: MANIFEST.mark, "*": is_unedited, "*/*": is_unedited}
    ) as new:
        for name, text in files.items():
            write_output(new / name, text.encode(), ANY_FILE)
        MANIFEST.write(new / path.name, manifest)
