"""A finished sweep as a table, JSON, CSV and a plot."""

import csv
import io
import json
from pathlib import Path
from typing import Any

from ..files.atomic import require_ours, write_output
from ..fixed.design_file import as_table
from .statistics import Loss, losses
from .sweep import Curve, Sweep

VERSION = 1
_COLUMNS = ("detector", "engine", "snr_db", "vectors", "bits", "errors", "ber", "ber_low", "ber_high")
_VERSION_COLUMN = "pairbp_ber_version"
_HEADING = "pairbp ber: "
_MARKS = {
    "ber.txt": _HEADING,
    "ber.json": '"format": "pairbp-ber"',
    "ber.csv": _VERSION_COLUMN,
    "ber.png": _HEADING,
}


def require_writable(directory: Path) -> None:
    """Refuse, before the sweep, a directory that its results could not go to."""
    for name, mark in _MARKS.items():
        require_ours(directory / name, mark.encode())


def write_results(sweep: Sweep, directory: Path) -> None:
    """ber.txt, ber.json, ber.csv and ber.png."""
    require_writable(directory)
    for name, render in (("ber.txt", table), ("ber.json", _json), ("ber.csv", _csv)):
        write_output(directory / name, render(sweep).encode(), _MARKS[name].encode())
    write_output(directory / "ber.png", _plot(sweep), _MARKS["ber.png"].encode())


def table(sweep: Sweep) -> str:
    """Every point, then each fixed-point loss, then which engines were held equal."""
    width = max(len(curve.label) for curve in sweep.curves)
    lines = [
        _HEADING + _title(sweep),
        "",
        f"{'':{width}}  SNR dB   vectors    errors       BER  95% interval",
    ]
    for curve in sweep.curves:
        for count in curve.counts:
            numbers = f"{count.snr_db:6g} {count.vectors:9} {count.errors:9} {count.ber:9.2e}"
            lines.append(f"{curve.label:{width}}  {numbers}  " + "{:.2e} to {:.2e}".format(*count.interval()))
    notes, first = [], dict[str, Curve]()
    for curve in (curve for curve in sweep.curves if curve.design):
        twin = first.setdefault(curve.detector, curve)
        if twin is not curve:
            vectors = sum(count.vectors for count in curve.counts)
            notes.append(f"{curve.label}: the same LLRs as {twin.engine} on all {vectors} vectors")
        elif not sweep.reference(curve):
            notes.append(f"{curve.label}: add float to the engines to see the loss")
        else:
            notes += [
                f"{curve.label}: loss {loss.db:.3f} +/- {loss.margin_db:.3f} dB at BER {loss.ber:.1e}"
                for loss in _losses(sweep, curve)
            ] or [f"{curve.label}: the loss needs two SNRs with errors, and a BER that falls between them"]
    return "\n".join([*lines, *([""] if notes else []), *notes, ""])


def _title(sweep: Sweep) -> str:
    return f"{sweep.channels.rx}x{sweep.channels.tx} {sweep.symbols.name}, uncoded, {sweep.channels.name}"


def _losses(sweep: Sweep, curve: Curve) -> list[Loss]:
    reference = sweep.reference(curve)
    return losses(reference.counts, curve.counts) if reference else []


def _points(curve: Curve) -> list[dict[str, Any]]:
    rows = ((n.snr_db, n.vectors, n.bits, n.errors, n.ber, *n.interval()) for n in curve.counts)
    return [dict(zip(_COLUMNS[2:], row, strict=True)) for row in rows]


def _json(sweep: Sweep) -> str:
    document = {
        "format": "pairbp-ber",
        "version": VERSION,
        "rx": sweep.channels.rx,
        "tx": sweep.channels.tx,
        "modulation": sweep.symbols.name,
        "channels": sweep.channels.name,
        "seed": sweep.seed,
        "stop": {"errors": sweep.errors, "vectors": sweep.vectors},
        "curves": [
            {
                "detector": curve.detector,
                "engine": curve.engine,
                "options": curve.settings(),
                "design": as_table(curve.design) if curve.design else None,
                "points": _points(curve),
                "loss": [loss._asdict() for loss in _losses(sweep, curve)],
            }
            for curve in sweep.curves
        ],
    }
    return json.dumps(document, indent=1) + "\n"


def _csv(sweep: Sweep) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*_COLUMNS, _VERSION_COLUMN])
    for curve in sweep.curves:
        writer.writerows([curve.detector, curve.engine, *point.values(), VERSION] for point in _points(curve))
    return text.getvalue()


def _plot(sweep: Sweep) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    detectors = list(dict.fromkeys(curve.detector for curve in sweep.curves))
    # Engines of one detector nearly coincide, so they share a colour and differ in marks that can overlap.
    styles = {"float": (".", "-"), "fixed": ("o", "--"), "verilator": ("x", ":")}
    for curve in sweep.curves:
        seen = [count for count in curve.counts if count.errors]
        marker, line = styles.get(curve.engine, ("+", ":"))
        snrs, colour = [count.snr_db for count in seen], f"C{detectors.index(curve.detector)}"
        style: dict[str, Any] = {"marker": marker, "linestyle": line, "color": colour, "linewidth": 1}
        axes.plot(snrs, [count.ber for count in seen], label=curve.label, fillstyle="none", **style)
        low, high = ([count.interval()[k] for count in seen] for k in (0, 1))
        axes.vlines(snrs, low, high, color=colour, linewidth=0.8)
    if not any(count.errors for curve in sweep.curves for count in curve.counts):
        axes.set_ylim(1e-6, 1)
        axes.text(0.5, 0.5, "no errors at any SNR", ha="center", transform=axes.transAxes)
    axes.set(yscale="log", xlabel="SNR, 1/noise_var (dB)", ylabel="bit error rate, with 95% interval")
    axes.set_title(_title(sweep), parse_math=False)
    axes.grid(which="both", alpha=0.25)
    axes.legend()
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110, metadata={"Software": _HEADING + "plot"})
    return image.getvalue()
