"""A finished sweep as a table, JSON and CSV, and the files that it goes to."""

import json
from pathlib import Path
from typing import Any

from ..disk.atomic import require_ours, write_output
from ..disk.folders import replacing_results
from .curves import Curve, reference_of
from .floors import Floors
from .given import condition_words, conditions
from .links import CodedLink, NrLink
from .plot import plot
from .statistics import Count, Loss, loss_at, losses
from .sweep import Sweep
from .tables import as_csv
from .thresholds import Target, threshold

VERSION = 1
_VERSION_COLUMN = "pairbp_ber_version"
_HEADING = "pairbp ber: "
_MARKS = {
    "ber.txt": _HEADING.encode(),
    "ber.json": b'"format": "pairbp-ber"',
    "ber.csv": _VERSION_COLUMN.encode(),
    "ber.png": _HEADING.encode(),
}


def require_writable(directory: Path) -> None:
    """Refuse, before the sweep, a directory that its results could not go to."""
    for name, mark in _MARKS.items():
        require_ours(directory / name, mark)


def write_results(sweep: Sweep, directory: Path) -> None:
    """ber.txt, ber.json, ber.csv and ber.png."""
    texts = {"ber.txt": table(sweep), "ber.json": _json(sweep), "ber.csv": _csv(sweep)}
    files = {name: text.encode() for name, text in texts.items()}
    files["ber.png"] = plot(sweep, _title(sweep), _HEADING + "plot")
    with replacing_results(directory, _MARKS) as new:
        for name, content in files.items():
            write_output(new / name, content, _MARKS[name])


def table(sweep: Sweep) -> str:
    """Every point, then each threshold, each fixed-point loss, and which engines were held equal."""
    link, width = sweep.link, max(len(curve.label) for curve in sweep.curves)
    trials = f"{link.unit}s" if isinstance(link, CodedLink) else "vectors"
    heading = f"{'':{width}}  SNR dB {trials:>9}    errors       BER  95% interval"
    if isinstance(link, CodedLink):
        heading += f"{'failed':>18}{link.measure.upper():>10}  95% interval"
    lines = [_HEADING + _title(sweep), "", heading]
    for curve in sweep.curves:
        for count in curve.counts:
            line = f"{curve.label:{width}}  {count.snr_db:6g} {count.trials:9} {_cells(count)}"
            lines.append(f"{line} {_cells(count.of_frames())}" if sweep.coded else line)
    notes = [_threshold_note(curve, target) for target in sweep.targets for curve in sweep.curves]
    notes += _engine_notes(sweep) + Floors(sweep).notes()
    if sweep.ebn0:
        notes.append(f"Eb/N0 is the SNR {link.ebn0_over_snr_db:+.2f} dB")
    return "\n".join([*lines, *([""] if notes else []), *notes, ""])


def _cells(count: Count) -> str:
    return f"{count.errors:9} {count.ber:9.2e}  " + "{:.2e} to {:.2e}".format(*count.interval())


def _threshold_note(curve: Curve, target: Target) -> str:
    db, low, high = threshold(curve.counts, target)
    if db is None:
        first, last = curve.counts[0].snr_db, curve.counts[-1].snr_db
        return f"{curve.label}: does not fall through {target} from {first:g} to {last:g} dB"
    ends = " to ".join("?" if end is None else f"{end:.2f}" for end in (low, high))
    advice = ": more trials a point would close it" if None in (low, high) else ""
    return f"{curve.label}: {target} at {db:.2f} dB, 95% interval {ends}{advice}"


def _engine_notes(sweep: Sweep) -> list[str]:
    notes, first = [], dict[object, Curve]()
    for curve in (curve for curve in sweep.curves if curve.design):
        twin = first.setdefault(curve.arithmetic, curve)
        if twin is not curve:
            vectors = sum(count.trials for count in curve.counts) * sweep.link.vectors
            notes.append(f"{curve.label}: the same LLRs as {twin.engine} on all {vectors} vectors")
        elif not reference_of(curve, sweep.curves):
            notes.append(f"{curve.label}: add float to the engines to see the loss")
        elif found := _losses(sweep, curve):
            notes += [
                f"{curve.label}: loss {db:.3f} +/- {margin:.3f} dB at {Target(measure, rate)}"
                for measure, (rate, db, margin) in found
            ]
        else:
            notes.append(
                f"{curve.label}: the loss needs two SNRs with errors, and a BER that falls between them"
            )
    return notes


def _title(sweep: Sweep) -> str:
    link = sweep.link
    coding = f"{link.code.name}, {link.decoder.algorithm}" if isinstance(link, CodedLink) else "uncoded"
    title = f"{link.channels.rx}x{link.channels.tx} {link.symbols.name}, {coding}, {link.channels.name}"
    return ", ".join([title, *condition_words(conditions(link))])


def _losses(sweep: Sweep, curve: Curve) -> list[tuple[str, Loss]]:
    reference = reference_of(curve, sweep.curves)
    if not reference:
        return []
    if not sweep.coded and not sweep.targets:
        return [("ber", loss) for loss in losses(reference.counts, curve.counts)]
    found = (
        (target.measure, loss_at(target.view(reference.counts), target.view(curve.counts), target.rate))
        for target in sweep.targets or sweep.link.usual_targets
    )
    return [(measure, loss) for measure, loss in found if loss]


def _points(sweep: Sweep, curve: Curve) -> list[dict[str, Any]]:
    def rate(name: str, count: Count) -> dict[str, float]:
        return dict(zip((name, f"{name}_low", f"{name}_high"), (count.ber, *count.interval()), strict=True))

    points = []
    for count in curve.counts:
        vectors = count.trials * sweep.link.vectors
        point = {"snr_db": count.snr_db, "vectors": vectors, "bits": count.bits, "errors": count.errors}
        point |= rate("ber", count)
        if sweep.coded:
            point |= {
                "frames": count.trials,
                "frame_errors": count.failures,
                **rate("fer", count.of_frames()),
            }
        if isinstance(sweep.link, NrLink):
            point |= rate("bler", count.of_frames())
        if sweep.ebn0:
            point["ebn0_db"] = count.snr_db + sweep.link.ebn0_over_snr_db
        points.append(point)
    return points


def _named_rate(measure: str, rate: float) -> dict[str, float]:
    """A BLER is there as an FER too, so that one program reads the results of any code."""
    return {"fer": rate, "bler": rate} if measure == "bler" else {measure: rate}


def document(sweep: Sweep) -> dict[str, Any]:
    """What ber.json holds."""
    link, notes = sweep.link, Floors(sweep).notes()
    return {
        "format": "pairbp-ber",
        "version": VERSION,
        "rx": link.channels.rx,
        "tx": link.channels.tx,
        "modulation": link.symbols.name,
        "channels": link.channels.name,
        **conditions(link),
        "code": link.coding() if isinstance(link, CodedLink) else None,
        "seed": sweep.seed,
        "stop": {"errors": sweep.errors, "frames" if sweep.coded else "vectors": sweep.trials},
        "curves": [
            {
                "label": curve.label,
                "name": curve.name,
                **curve.description(),
                "points": _points(sweep, curve),
                "thresholds": [
                    {**_named_rate(*target), **threshold(curve.counts, target)._asdict()}
                    for target in sweep.targets
                ],
                "loss": [
                    {**_named_rate(measure, loss.rate), "db": loss.db, "margin_db": loss.margin_db}
                    for measure, loss in _losses(sweep, curve)
                ],
            }
            for curve in sweep.curves
        ],
        **({"notes": notes} if notes else {}),
    }


def _json(sweep: Sweep) -> str:
    return json.dumps(document(sweep), indent=1) + "\n"


def _csv(sweep: Sweep) -> str:
    several = any(curve.name for curve in sweep.curves)
    rows = []
    for curve in sweep.curves:
        which = {"detector": curve.detector, "engine": curve.engine} | (
            {"design": curve.name} if several else {}
        )
        rows += [{**which, **point, _VERSION_COLUMN: VERSION} for point in _points(sweep, curve)]
    return as_csv(rows)
