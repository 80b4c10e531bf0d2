"""What the check behind `PairbpWarning` adds to the time of `detect`."""

import time
from contextlib import nullcontext
from functools import partial

import numpy as np

from pairbp import detect
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation
from pairbp.soundness import unwatched

from .common import load_rows, markdown, save_rows

BATCHES = (1, 100, 1000, 100_000)
CASES = (
    ("qpsk", "bp3", "fixed", 20),
    ("qam16", "bp3", "fixed", 20),
    ("qam16", "bp3", "float", 20),
    ("qpsk", "mmse", "float", 20),
    ("qam256", "bp3", "fixed", 30),
    ("qam16", "bp3", "fixed", 50),
    ("qam256", "bp3", "fixed", 40),
)
"""The modulation, the detector, the engine and the SNR in dB."""


def _share(case: tuple[str, str, str, int], vectors: int) -> float:
    """The median over pairs of runs, with the check and without, in CPU time."""
    points, noise_var = constellation(case[0]).points, 10 ** (-case[3] / 10)
    y, H, _ = Channels(4, 4).transmit(np.random.default_rng(0), vectors, points, noise_var)
    call = partial(detect, y, H, noise_var, *case[:3])

    def seconds(watched: bool) -> float:
        with nullcontext() if watched else unwatched():
            began = time.process_time()
            for _ in range(1 + 5000 // (vectors + 300)):
                call()
            return time.process_time() - began

    pairs = 61 if vectors < max(BATCHES) else 21
    return float(np.median([seconds(True) / seconds(False) for _ in range(pairs)])) - 1


def checking() -> None:
    rows = ({"case": case, "shares": [_share(case, vectors) for vectors in BATCHES]} for case in CASES)
    save_rows("checking.jsonl", rows)


def table() -> str:
    rows = load_rows("checking.jsonl")
    cells = [
        ["{} {} {}, {} dB".format(*row["case"]), *(f"{share:.1%}" for share in row["shares"])] for row in rows
    ]
    return markdown(["vectors a call", *(f"{vectors:,}" for vectors in BATCHES)], cells)
