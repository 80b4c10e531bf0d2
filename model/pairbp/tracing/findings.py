"""From the rows of a survey to sentences: what was lost, and which format is to blame."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..design.design import Design
from ..design.design_file import as_table
from ..design.formats import Format, formats_at
from ..errors import PairbpError
from .clipping import COSTS, clips_by_design
from .rows import Row, index_of, place, rows_of
from .survey import SURE_LLR, Survey

FORMAT, VERSION = "pairbp-trace", 1

_TOO_MANY_LOST = 1e-3  # of the sure bits
# With the default formats, each signal before the costs has an error of about −50 dB or less.
_RAISED_ERROR_DB, _LARGE_ERROR_DB = -40.0, -25.0
_WIDER_COSTS = {"error": 3, "cost": 4}


def document(
    survey: Survey, shape: Sequence[int], source: str, warnings: Sequence[str] = ()
) -> dict[str, Any]:
    """All of trace.json. `shape` is that of the capture's leading axes."""
    rows, first_lost = rows_of(survey, shape), index_of(survey.first_lost, shape)
    decisions = {
        name: getattr(survey, name) for name in ("bits", "flipped", "sure", "lost", "spoilt_vectors")
    }
    return {
        "format": FORMAT,
        "version": VERSION,
        "capture": source,
        "shape": list(shape),
        "vectors": survey.vectors,
        "engine": str(survey.engine),
        "design": as_table(survey.design),
        "findings": [*warnings, *_losses(survey, first_lost), *_causes(survey, rows)],
        "decisions": decisions | {"first_lost": first_lost},
        "below_noise_floor": survey.floored,
        "signals": rows,
    }


def _losses(survey: Survey, first_lost: list[int] | None) -> Iterator[str]:
    first = f", first in vector {place(first_lost)}" if survey.lost else ""
    yield (
        f"{survey.flipped} of {survey.bits} decisions differ from floating point's. Of the {survey.sure} "
        f"bits to which that gives an LLR of {SURE_LLR:g} or more, {survey.lost} are lost{first}."
    )
    if survey.floored:
        yield (
            f"In {survey.floored} of {survey.vectors} vectors σ² is raised to the noise floor, which counts "
            f"as an error of noise and of the signals after it. noise_floor is {survey.design.noise_floor}."
        )


def _causes(survey: Survey, rows: list[Row]) -> Iterator[str]:
    """It may take the mark of harmless from the rows that it blames."""
    harmful = [row for row in rows if row["harmful"]]
    most = max((row["spoilt_vectors"] for row in harmful), default=0)
    if harmful:
        # A signal that saturates can make those after it saturate too.
        first = next(row for row in harmful if 4 * row["spoilt_vectors"] >= most)
        yield _too_narrow(survey, first, rows)
    if survey.lost > _TOO_MANY_LOST * survey.sure and 4 * most < survey.spoilt_vectors:
        yield _imprecise(survey, rows) or _clipped_costs(survey.design, rows)
    elif not harmful:
        yield "No saturation is seen to do harm."


def _too_narrow(survey: Survey, row: Row, rows: list[Row]) -> str:
    name, has = row["format_name"], row["integer_bits"]
    sharing = (each for each in rows if each["format_name"] == name and not each["harmless"])
    needed = max(each["integer_bits_needed"] for each in sharing)
    verb = "wraps" if Format.parse(row["format"]).overflow == "wrap" else "saturates"
    count = f"{row['saturated_vectors']} of {survey.vectors} vectors"
    text = f"{row['name']} {verb} in {count}, first in vector {place(row['first_saturated'])}."
    if name is None or needed <= has:
        return f"{text} It falls below zero, so the formats before it need more fractional bits."
    text += f" Format {name} is too narrow: of integer bits it has {has}, and needs {needed}."
    return text + _advice(survey.design, {name: needed - has})


def _imprecise(survey: Survey, rows: list[Row]) -> str:
    """Empty if the terms of the graph are near floating point's."""
    coarse = (*COSTS, "score", "gap", "llr")
    errors = {r["name"]: r["error_db"] for r in rows if r["error_db"] is not None and r["name"] not in coarse}
    if max(errors.values()) < _LARGE_ERROR_DB:
        return ""
    if 2 * survey.floored > survey.vectors:
        return (
            "Bits are lost where σ² is too small beside H for this design. Streams of very unequal power do "
            "that, and so do an understated noise_var and a nearly singular channel at a high SNR."
        )
    name = next(name for name, error in errors.items() if error > _RAISED_ERROR_DB)
    return (
        f"Bits are lost to rounding. {name} is the first signal with a raised error, {errors[name]:.0f} dB: "
        "give its format, or one before it, more fractional bits."
    )


def _clipped_costs(design: Design, rows: list[Row]) -> str:
    for row in rows:
        is_port = row["kind"] in ("input", "output")
        if row["saturated"] and not is_port and clips_by_design(row["name"], Format.parse(row["format"])):
            row["harmless"], row["harmful"] = None, True
    limits = formats_at(design.datapath)
    room = {name: limits[name].widest - getattr(design.formats, name).width for name in _WIDER_COSTS}
    more = {name: min(bits, room[name]) for name, bits in _WIDER_COSTS.items() if room[name]}
    return (
        "The terms of the graph are sound, so bits are lost where formats error and cost clip or round. An "
        "understated noise_var does that, since the symbol that was sent is then clipped with the rest."
    ) + (_advice(design, more) if more else "")


def _advice(design: Design, more: dict[str, int]) -> str:
    """Flags that give formats so many more integer bits, if the design can have them."""
    forms: dict[str, Format] = {name: getattr(design.formats, name) for name in more}
    try:
        wider = {name: replace(form, width=form.width + more[name]) for name, form in forms.items()}
        design.replace(**wider)
    except PairbpError as error:
        return f" It cannot simply grow, since {error}."
    texts = (
        f"{name}={form}".replace(" half_up", "").replace(" saturate", "") for name, form in wider.items()
    )
    return " Try " + " ".join(f"--set {shlex.quote(text)}" for text in texts)
