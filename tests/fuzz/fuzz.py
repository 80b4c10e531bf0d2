"""Fuzzes the parsers that pairbp wrote. Each must give a result or a `PairbpError`, quickly.

pip install atheris
python tests/fuzz/fuzz.py TARGET [-max_total_time=60] [FILE_TO_REPLAY]

An input that breaks one is saved in the working directory. Make it a test once it is mended.
"""

import sys
import tempfile
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import atheris
import numpy as np

TESTS = Path(__file__).parents[1]
sys.path.insert(0, str(TESTS))

with atheris.instrument_imports(include=["pairbp", "pairbp_cosim"]):  # no kernels, which numba compiles
    from pairbp import PairbpError, PairbpWarning
    from pairbp.design import design_file, formats, settings  # noqa: F401
    from pairbp.files.captures import read_capture
    from pairbp_cosim.dut.packing import Field
    from pairbp_cosim.export.dumps import Form, read_dump

from capture_files import as_matlab, capture, csv_text, save_v6, save_v7  # noqa: E402
from pairbp import Design  # noqa: E402

DATA = capture(2, 2, 3)
# A reader reports whatever it meets as damage. These are bugs all the same.
BUGS = (LookupError, TypeError, AttributeError, AssertionError, ArithmeticError, StopIteration, Warning)


def outcome(path, **options):
    try:
        return {name: array.tolist() for name, array in read_capture(path, receiver=True, **options).items()}
    except PairbpError as error:
        if isinstance(error.__context__, BUGS):
            raise error.__context__ from None
        return str(error)


def decline(*args):
    return None


def csv_target(path):
    """The libraries' quick way must agree with the careful one, from the third line on."""
    with patch("pairbp.files.csv_rows._SAMPLE_LINES", 2):
        quick = outcome(path, size=(1, 1))
        with patch.multiple("pairbp.files.csv_files", plain_numbers=decline, real_numbers=decline):
            careful = outcome(path, size=(1, 1))
    assert quick == careful or "its quotes" in careful, (quick, careful)


def csv_seeds(path):
    for text in (
        csv_text(*DATA),
        csv_text(*DATA, delimiter=";").replace(".", ","),
        "t y1_re y1_im H N0_1 bits1 prior1_1\n" + 3 * "a 1.5 -2 (1+2j) 3e-1 2 1\n# c\n",
        'y,H,N0,note\n1,2,3,a\n1.5,2i,3,b\n4,5,6,"c"\n',
        3 * "1+2i\t3\t4\n",
        4 * "1.5;2;-3e1;4;5\n",
    ):
        yield text.encode()


def mat_seeds(path):
    for save in (save_v6, save_v7):
        for variables in (as_matlab(*DATA), {"s": {"note": "x", **as_matlab(*DATA), "nVar": np.eye(2)}}):
            save(path, variables)
            yield path.read_bytes()


def npz_seeds(path):
    for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
        with zipfile.ZipFile(path, "w", method) as archive:
            for name, array in zip(("y", "H", "N0"), DATA, strict=True):
                with archive.open(f"{name}.npy", "w") as file:
                    np.save(file, array)
        yield path.read_bytes()


def shapes_target(path):
    """Sound files whose arrays have any shapes, under any layout."""
    choices = atheris.FuzzedDataProvider(path.read_bytes())
    layout = choices.PickValueInList(
        [None, None, "count,rx,tx", "rx,count,tx,iq", "iq,rx,tx,count", "sionna"]
    )
    arrays = {}
    names = ("y", "H", choices.PickValueInList(["N0", "noise_cov"]), "bits", "prior")
    for name in names[: choices.ConsumeIntInRange(3, 5)]:
        shape = [choices.ConsumeIntInRange(0, 3) for _ in range(choices.ConsumeIntInRange(0, 7))]
        values = 2 + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        arrays[name] = values.astype(choices.PickValueInList(["f8", "c8"]))
    with path.open("wb") as file:
        save_v6(file, arrays) if choices.ConsumeBool() else np.savez(file, **arrays)
    outcome(path, layout=layout)


def design_target(path):
    """A design that loads must come back the same from its own text."""
    try:
        design = Design.load(path)
    except PairbpError:
        return
    path.write_text(design_file.as_text(design))
    assert Design.load(path) == design


def design_seeds(path):
    yield design_file.as_text(Design.default()).encode()
    yield (TESTS / "data/design_v1.toml").read_bytes()


def dump_target(path):
    """Four words of three LLRs, which have 8 bits or 7 by the input's length."""
    width = 7 + path.stat().st_size % 2
    with suppress(PairbpError):
        for dump in read_dump(path, [Field("llr", width, True, (3,))], 4, Form()):
            assert len(dump.words) == len(dump.places)


def dump_seeds(path):
    words = (0x8C017F, 0x00FF10, 0x123456, 0x7F8081)
    for head, line in (
        ("", "{w:06x}"),
        ("// memory\n@0\n", "{w:024b}"),
        ("# run -all\n", "# {k}: out = 24'd{w}"),
        ("", "-{k} 17 -128"),
        ("memory_initialization_radix=16;\nmemory_initialization_vector=\n", "{w:06x},"),
        (
            "Sample,m_axis_tdata[23:0],m_axis_tvalid,m_axis_tready\nRadix - UNSIGNED,HEX,HEX,HEX\n",
            "{k},{w:06x},1,1",
        ),
    ):
        yield (head + "".join(line.format(k=k, w=w) + "\n" for k, w in enumerate(words))).encode()
    yield b"".join(word.to_bytes(3, "little") for word in words)


TARGETS = {
    "csv": (csv_target, csv_seeds),
    "mat": (outcome, mat_seeds),
    "npz": (outcome, npz_seeds),
    "octave": (outcome, lambda path: [(TESTS / "data/captures/octave_text.mat").read_bytes()]),
    "shapes": (shapes_target, lambda path: [bytes(range(64))]),
    "design": (design_target, design_seeds),
    "dump": (dump_target, dump_seeds),
}


def main(name, *flags):
    target, seeds = TARGETS[name]
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", PairbpWarning)
    with tempfile.TemporaryDirectory() as directory:
        path, corpus = Path(directory, "input"), Path(directory, "corpus")
        corpus.mkdir()
        for number, content in enumerate(seeds(path)):
            (corpus / str(number)).write_bytes(content)

        def one(content):
            path.write_bytes(content)
            target(path)

        replay = any(not flag.startswith("-") for flag in flags)
        atheris.Setup([name, "-timeout=10", *flags, *([] if replay else [str(corpus)])], one)
        atheris.Fuzz()


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"{__doc__}\nThe targets are {', '.join(TARGETS)}.")
    main(*sys.argv[1:])
