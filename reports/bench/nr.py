"""Measures reports/data/nr/, and rewrites the tables of reports/nr.md from it.

python -m reports.bench.nr [STEP ...]      (default: all)

The steps are awgn, speed, point and page.
"""

import sys
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from reports.steps.common import Row, load_rows, markdown, replace_tables, save_rows
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder

import pairbp
from pairbp.arrays import Floats
from pairbp.ldpc.code import Code
from pairbp.ldpc.decoder import ALGORITHMS
from pairbp.sweep.thresholds import locate

from .machine import describe
from .peer import CHECK_RULES
from .timing import Work, best_times, figure, on_cores, processor_time
from .workload import ENDLESS

_ITERATIONS = 20
_BLOCKS = {100: 2000, 500: 400, 2000: 120, 8448: 40}
"""By k."""
_RATES = (1 / 3, 1 / 2, 8 / 9)
_BATCH_BITS = 10_000, 34_000
"""Of the messages in one call of Sionna's decoder."""
_POINTS = (("receiver", "fixed", "int16", 15.7), ("tuned", "float", "sum-product", 15.7))


def _sent(code: Code, blocks: int, snr_db: float, seed: int) -> tuple[NDArray[Any], Floats]:
    rng, noise_var = np.random.default_rng(seed), 10 ** (-snr_db / 10)
    messages = rng.integers(2, size=(blocks, code.k))
    return messages, rng.normal(1 - 2.0 * code.encode(messages), noise_var**0.5) * 2 / noise_var


def _by_sionna(decoder: Any, llr: Floats, batch_bits: int) -> Work:
    """The tensors are made beforehand."""
    batches = torch.tensor(-llr, dtype=torch.float32).split(batch_bits // decoder.encoder.k)
    return lambda: np.asarray(torch.cat([decoder(batch) for batch in batches]))


def _failed(found: Any, messages: NDArray[Any]) -> int:
    return int((found != messages).any(axis=1).sum())


def _too_noisy(code: Code, share: float, snr_db: float) -> bool:
    messages, llr = _sent(code, min(_BLOCKS[code.k], 300), snr_db, seed=1)
    return _failed(code.decode(llr, algorithm="int16", iterations=10), messages) > share * len(llr)


def awgn() -> Iterator[Row]:
    for (k, blocks), rate in product(_BLOCKS.items(), _RATES):
        code = pairbp.nr_ldpc(k, round(k / rate))
        theirs = LDPC5GDecoder(LDPC5GEncoder(code.k, code.n), num_iter=_ITERATIONS)
        for share in (0.3, 0.03):
            snr_db = locate(partial(_too_noisy, code, share), 0.05)
            messages, llr = _sent(code, blocks, snr_db, seed=0)
            found = {"Sionna": _by_sionna(theirs, llr, 20_000)()}
            found |= {name: code.decode(llr, algorithm=name, iterations=_ITERATIONS) for name in ALGORITHMS}
            failed = {name: _failed(bits, messages) for name, bits in found.items()}
            yield {"k": k, "n": code.n, "Es/N0, dB": snr_db, "blocks": blocks, "failed": failed}


def speed() -> Iterator[Row]:
    for k in (100, 2000, 8448):
        code, encoder = pairbp.nr_ldpc(k, 2 * k), LDPC5GEncoder(k, 2 * k)
        messages, llr = _sent(code, max(_BATCH_BITS) // k, 6, seed=0)
        works: dict[str, Work] = {
            f"Sionna {rule} {bits}": _by_sionna(LDPC5GDecoder(encoder, rule, num_iter=_ITERATIONS), llr, bits)
            for rule, bits in product(CHECK_RULES, _BATCH_BITS)
        }
        for name in ALGORITHMS:
            works[name] = partial(code.decode, llr, algorithm=name, iterations=_ITERATIONS, early_stop=False)
        if wrong := [name for name, work in works.items() if _failed(work(), messages)]:
            sys.exit(f"{wrong[0]} did not decode the blocks, so the decoders are not doing the same work")
        with on_cores(1):
            times = {
                name: figure(1e6 * time / len(llr)) for name, time in best_times(works, rounds=2).items()
            }
        ours = {name: times.pop(name) for name in ALGORITHMS}
        yield {"k": k, "Sionna": min(times.values()), **ours}


def point() -> Iterator[Row]:
    for preset, engine, decoder, snr_db in _POINTS:
        link: Row = {"preset": preset, "engine": engine, "decoder": decoder}
        run = partial(pairbp.ber, snr_db, "qam64", code="nr-3/4", errors=ENDLESS, progress=False, **link)
        with on_cores(2):
            run(trials=2)
            start = processor_time()
            (found,) = run(trials=10_000)["curves"][0]["points"]
        yield link | {"SNR, dB": snr_db, "BLER": found["bler"], "seconds": round(processor_time() - start, 1)}


_STEPS = {"awgn": awgn, "speed": speed, "point": point}


def _tables() -> list[str]:
    machines, rows = [], []
    for step in _STEPS:
        machine, *own = load_rows(f"nr/{step}.jsonl")
        machines.append({"step": step, **machine})
        rows.append(own)
    errors, times, points = rows
    for row in errors:
        row |= {f"failed: {name}": count for name, count in row.pop("failed").items()}
    for row in times:
        theirs = row.pop("Sionna")
        row["Sionna, µs a block"] = f"{theirs:.0f}"
        row |= {f"{name}, µs": f"{(time := row.pop(name)):.0f} ({theirs / time:.1f}×)" for name in ALGORITHMS}
    return [
        markdown([*table[0]], [[*row.values()] for row in table])
        for table in (errors, times, points, machines)
    ]


def main(steps: list[str]) -> None:
    if not set(steps) <= {*_STEPS, "page"}:
        sys.exit(__doc__)
    with torch.inference_mode():
        for step in (step for step in _STEPS if step in steps or not steps):
            save_rows(f"nr/{step}.jsonl", [describe(), *_STEPS[step]()])
    replace_tables("nr.md", _tables())
    print("wrote reports/nr.md")


if __name__ == "__main__":
    main(sys.argv[1:])
