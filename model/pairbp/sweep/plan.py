"""What the command and the function `ber` share: a sweep's defaults, and its run from checkpoint to files."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..design.design import upgraded
from ..disk.journal import Journal
from ..errors import MismatchError, choose, real_number, warn
from ..parallel import Cluster, open_workers
from . import results
from .curves import Curve
from .floors import Floors
from .given import link_settings
from .links import CodedLink, Link
from .sweep import Sweep
from .thresholds import Target

MAX_POINTS, MAX_DB = 1000, 200
_CHECKPOINT = "ber-checkpoint.jsonl"


def given_targets(fer: object, bler: object, ber: object, prefix: str) -> list[Target]:
    """In an error, a target is named by `prefix` and its measure."""
    return [
        Target(
            measure, real_number(prefix + measure, rate, f"between 0 and {most:g}", partial(_within, most))
        )
        for measure, rate, most in (("fer", fer, 1.0), ("bler", bler, 1.0), ("ber", ber, 0.5))
        if rate is not None
    ]


def _within(most: float, rate: float) -> bool:
    return 0 < rate < most


def planned(
    link: Link,
    curves: Sequence[Curve],
    snrs_db: Sequence[float] | None,
    errors: int | None,
    trials: int | None,
    seed: int,
    targets: Sequence[Target],
    progress: bool = True,
    x_axis: str = "snr",
) -> Sweep:
    """The sweep, with a default for each None."""
    if isinstance(link, CodedLink):  # FER and BLER are one measure, which goes by the code's name for it
        named = (each if each.measure == "ber" else Target(link.measure, each.rate) for each in targets)
        targets = [*dict.fromkeys(named)]
    if snrs_db is None:
        targets = targets or link.usual_targets
        snrs_db = [] if targets else [float(snr_db) for snr_db in range(0, 21, 2)]
    errors, trials = errors or link.usual_stop[0], trials or link.usual_stop[1]
    ebn0 = choose("x axis", x_axis, ("snr", "ebn0")) == "ebn0"
    return Sweep(link, curves, snrs_db, errors, trials, seed, targets, progress, ebn0)


def measure(sweep: Sweep, output: Path | None, cluster: Cluster) -> Journal:
    """Run it, from the checkpoint in `output` if there is one. Discard that once the results are safe."""
    if output:
        results.require_writable(output)
    if faults := Floors(sweep).warnings():
        warn(". Also, ".join(faults))
    journal = Journal(output / _CHECKPOINT, _settings(sweep), upgraded) if output else Journal(None, {})
    with open_workers(cluster) as workers:
        if output and journal.resumed and sweep.progress:
            print(f"resuming from {output / _CHECKPOINT}", file=sys.stderr)
        try:
            sweep.run(workers, journal)
        except MismatchError:
            journal.discard()  # the hardware will be mended, and must then be held to every vector
            raise
    return journal


def _settings(sweep: Sweep) -> dict[str, Any]:
    link = sweep.link
    return {
        "pairbp": version("pairbp"),
        "command": "ber",
        "size": (link.channels.rx, link.channels.tx),
        "modulation": link.symbols.name,
        **link_settings(link),
        "curves": [curve.description() for curve in sweep.curves],
        "snr": sweep.snrs_db,
        "errors": sweep.errors,
        "frames" if sweep.coded else "vectors": sweep.trials,
        "targets": sweep.targets,
        "seed": sweep.seed,
    }
