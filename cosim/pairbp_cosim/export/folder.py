"""Writes an export, and reads its manifest."""

import hashlib
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from itertools import accumulate
from pathlib import Path
from typing import Any

from pairbp import Design, Format
from pairbp.design import design_file
from pairbp.disk import ANY_FILE, Ours, read_text, replacing_results, require_ours, write_output
from pairbp.errors import PairbpError
from pairbp.files.capture_words import Capture
from pairbp.fixed.engines import SpecEngine, changes_bits

from ..dut.packing import Field, to_hex
from ..dut.records import RecordFormat
from ..dut.sources import read_sources
from ..dut.stages import Golden
from ..dut.tops import make_top
from . import texts, verilog
from .bench import bench
from .c_model import model_files
from .ecp5 import ecp5_files
from .frames import frame_buses
from .naming import BARE_NAME, DEFAULT_NAME, renamed, require_name
from .readme import readme
from .vectors import Bus, captured_inputs, generated_inputs, stage_buses

MANIFEST = RecordFormat("pairbp-export", 1)
FILE_LIMIT = 1 << 28


def export(
    design: Design,
    directory: Path,
    vectors: int | None,
    seed: int,
    mhz: float = 100,
    name: str = DEFAULT_NAME,
    capture: Capture | None = None,
    engine: str = "fixed",
) -> int:
    """Returns the number of vectors. It replaces only an earlier export's files, if they are unedited."""
    require_name(name)
    if not 1 <= mhz <= 1000:
        raise PairbpError(f"--mhz must be from 1 to 1000, not {mhz:g}")
    if engine != "fixed" and not isinstance(engine, SpecEngine):
        raise PairbpError(f"a kit's --engine is fixed, spec or a .py file of blocks, not {engine}")
    inputs = captured_inputs(design, vectors, capture) if capture else generated_inputs(design, vectors, seed)
    top, golden = make_top(design), Golden(design, inputs, engine)
    buses = stage_buses(design, golden)
    if design.interface.has_frames:
        buses["frames"] = frame_buses(design, inputs, seed, engine)
    words = {
        f"vectors/{stage}.{side}.hex": to_hex(bus.rows)
        for stage, sides in buses.items()
        for side, bus in sides.items()
    }
    sources = _sources(design, golden, buses, mhz, list(words)) | {"README.md": readme(design, engine)}
    if not changes_bits(engine):  # the C model is translated from the kernels, and cannot follow other blocks
        sources |= model_files(design)
    files = words | renamed(sources, name)
    manifest = {
        "pairbp": version("pairbp"),
        "name": name,
        "design": design_file.as_table(design),
        "seed": seed,
        "capture": capture.path.name if capture else None,
        "engine": engine,
        "vectors": len(inputs.y),
        "latency": top.latency,
        "parameters": top.parameters,
        "stages": {
            stage: {side: _packing(bus.fields, golden.formats) for side, bus in sides.items()}
            for stage, sides in buses.items()
        },
        "sha256": {path: checksum(text) for path, text in files.items()},
    }
    _write(directory, files, manifest)
    return len(inputs.y)


def _sources(
    design: Design, golden: Golden, buses: Mapping[str, Mapping[str, Bus]], mhz: float, vectors: Sequence[str]
) -> dict[str, str]:
    """The RTL, its bench, and what builds them."""
    rtl = {f"rtl/{file}": verilog.with_timescale(text) for file, text in read_sources().items()}
    rtl |= {texts.WRAPPER: verilog.wrapper(design), texts.AMBA_TOP: verilog.amba_top(design)}
    return {
        **rtl,
        **dict.fromkeys(texts.CONSTRAINTS, texts.constraint(mhz)),
        texts.BENCH: bench(design, golden, buses.get("frames", {})),
        texts.ADAPTER: verilog.adapter(design),
        **ecp5_files(design, buses["detector"], mhz),
        "files.f": texts.as_lines(rtl),
        "verilator.f": texts.verilator_options(),
        f"{BARE_NAME}.core": texts.fusesoc_core(design, list(rtl), vectors),
        "design.toml": design_file.as_text(design),
    }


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
        known = [table[name] for table in (before, manifest["sha256"]) if name in table]
        return bool(known) and checksum(read_text(file, FILE_LIMIT)) in known

    ours: Ours = {path.name: MANIFEST.mark, **dict.fromkeys(("*", "*/*", "*/*/*"), is_unedited)}
    with replacing_results(directory, ours) as new:
        for name, text in files.items():
            write_output(new / name, text.encode(), ANY_FILE)
        MANIFEST.write(new / path.name, manifest)
