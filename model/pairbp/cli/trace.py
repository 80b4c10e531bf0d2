"""``pairbp trace``: what the vectors of a capture do to every signal of a design."""

import argparse
import json
import math
import textwrap
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import PairbpError, PairbpWarning
from .arguments import add_command, add_design_arguments
from .capture_arguments import add_capture_arguments, capture_design, open_capture

if TYPE_CHECKING:
    from ..design.design import Design
    from ..mimo.inputs import Batch
    from .arguments import Commands

_SAMPLE = 1024
_LINE = 110


def register(commands: "Commands") -> None:
    summary = "show the range, the saturation and the error of every signal on a capture"
    parser = add_command(commands, "trace", summary, "capture.npz --design design.toml -o traced", run)
    parser.add_argument("input", type=Path, metavar="CAPTURE", help="y, H and the noise in .npz, .mat or CSV")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="for trace.json and trace.html")
    parser.add_argument("--engine", default="fixed", help="fixed (default), or a .py file of your own blocks")
    add_capture_arguments(parser)
    add_design_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    from ..disk import claim_folder, replacing_results, require_ours, write_output
    from ..fixed.engines import engine_name
    from ..fixed.words import require_streams
    from ..tracing import findings, page, table
    from ..tracing.survey import Survey

    marks = {"trace.json": f'"format": "{findings.FORMAT}"'.encode(), "trace.html": page.MARK.encode()}
    engine = engine_name(args.engine)
    with claim_folder(args.output):
        for name, mark in marks.items() if args.output else ():
            require_ours(args.output / name, mark)
        capture = open_capture(args, args.input)
        design = capture_design(args, capture)
        require_streams(design, capture.arguments.get("bits"), capture.arguments.get("prior"))
        if not capture.count:
            raise PairbpError(f"{args.input} has no vectors")
        survey, batch = Survey(design, engine), capture.batch(design.modulation)
        with tqdm(total=capture.count, unit=" vectors", disable=None, leave=False) as bar:
            survey.add(batch, bar.update)
        data = findings.document(survey, capture.shape, str(args.input), _warnings(design, batch))

        notes = (
            textwrap.fill(note, _LINE, break_on_hyphens=False) for note in (table.LEGEND, *data["findings"])
        )
        print(table.title(data), table.text(data), *notes, sep="\n\n")
        if args.output:
            texts = {"trace.json": json.dumps(data, indent=1, allow_nan=False), "trace.html": page.page(data)}
            with replacing_results(args.output, marks) as new:
                for name, text in texts.items():
                    write_output(new / name, text.encode(errors="replace"), marks[name])
            print(f"\nwrote trace.json and trace.html in {args.output}")


def _warnings(design: "Design", batch: "Batch") -> list[str]:
    """`detect`'s, on a sample. A capture that is wrongly described misleads floating point too."""
    import numpy as np

    from ..detection import detect

    vectors = math.prod(batch.shape)
    count = min(vectors, _SAMPLE)
    sample = batch.at(np.linspace(0, vectors, count, endpoint=False))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PairbpWarning)
        detect(sample.y, sample.H, sample.noise_var, design=design, engine="spec", bits=sample.bits)
    found = (each.message for each in caught if each.category is PairbpWarning)
    return [f"On {count} of the vectors, detect warns: {message}." for message in found]
