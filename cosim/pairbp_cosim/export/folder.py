"""Writes an export, and reads its manifest."""

import hashlib
from importlib.metadata import version
from itertools import accumulate
from pathlib import Path
from typing import Any

from pairbp import Design
from pairbp.design import design_file
from pairbp.disk import read_text, require_ours, write_output
from pairbp.errors import PairbpError, whole_number

from ..dut.packing import to_hex
from ..dut.records import RecordFormat
from ..dut.sources import read_sources
from ..dut.stages import DETECTOR, Golden, inner_stages
from ..dut.tops import make_top
from ..stimulus.directed import hard_vectors
from . import texts, verilog

MANIFEST = RecordFormat("pairbp-export", 1)
FILE_LIMIT = 1 << 28
_MOST_SIGNAL_WORDS = 1 << 27
_ANY_FILE = b""


def export(design: Design, directory: Path, vectors: int, seed: int, mhz: float = 100) -> None:
    """It replaces only files that an earlier export wrote and that are still as written."""
    if not 1 <= mhz <= 1000:
        raise PairbpError(f"--mhz must be from 1 to 1000, not {mhz:g}")
    each = sum(signal.size for signal in Golden(design, hard_vectors(design, 1)).signals.values())
    whole_number("--vectors, for this design,", vectors, 1, _MOST_SIGNAL_WORDS // each)
    top, golden = make_top(design), Golden(design, hard_vectors(design, vectors, seed))
    stages = [DETECTOR, *inner_stages(design)]
    rtl = {f"rtl/{name}": verilog.with_timescale(text) for name, text in read_sources().items()}
    rtl[texts.WRAPPER] = verilog.wrapper(top)
    words = {
        f"vectors/{stage.name}.{side}.hex": to_hex(golden.bus(names))
        for stage in stages
        for side, names in (("in", stage.takes), ("out", stage.gives))
    }
    files = {
        **rtl,
        **words,
        **dict.fromkeys(texts.CONSTRAINTS, texts.constraint(mhz)),
        texts.AMBA_TOP: verilog.amba_top(top),
        texts.BENCH: verilog.bench(design, top, golden, vectors),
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
            s.name: {"in": _packing(golden, s.takes), "out": _packing(golden, s.gives)} for s in stages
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


def _packing(golden: Golden, names: tuple[str, ...]) -> list[dict[str, Any]]:
    fields = golden.fields(names)
    return [
        {"name": f.name, "lsb": lsb, "width": f.width, "signed": f.signed, "shape": list(f.shape)}
        | {"frac": golden.formats[f.name].frac}
        for f, lsb in zip(fields, accumulate((field.bits for field in fields), initial=0), strict=False)
    ]


def _write(directory: Path, files: dict[str, str], manifest: dict[str, Any]) -> None:
    path = directory / "manifest.json"
    require_ours(path, MANIFEST.mark)
    before = read_manifest(directory)["sha256"] if path.exists() else {}

    def is_ours(name: str) -> bool:
        known = (before.get(name), manifest["sha256"].get(name))
        return (directory / name).is_file() and checksum(read_text(directory / name, FILE_LIMIT)) in known

    for name in files:
        if (directory / name).exists() and not is_ours(name):
            raise PairbpError(
                f"{directory / name} was edited, or is not an export's: move it, or choose another output"
            )
        require_ours(directory / name, _ANY_FILE)
    present = [
        f"{file.parent.name}/{file.name}"
        for part in ("rtl", "vectors")
        for file in directory.glob(f"{part}/*")
    ]
    for name in present:
        if name in before and name not in files and is_ours(name):
            (directory / name).unlink()
    for name, text in files.items():
        write_output(directory / name, text.encode(), _ANY_FILE)
    MANIFEST.write(path, manifest)
