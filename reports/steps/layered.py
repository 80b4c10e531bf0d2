"""The layered search's coded thresholds, beside floating point and the other detectors, and by option."""

from collections.abc import Iterable
from functools import partial

from pairbp.design.defaults import design_options
from pairbp.sweep.coding import with_code, with_decoding
from pairbp.sweep.given import make_link, modulation_for, with_conditions

from . import coded
from .common import Row, channel_file, load_rows, markdown, resumed, save_rows
from .frames import frame_thresholds, mean_and_margin

_FRAMES, _RIVAL_FRAMES, _SLOW_FRAMES = 12, 8, 5
_SLOW_BITS = 20
"""From so many bits a vector, ML gets the fewest frames."""
_RISING = "2, 4, 6 and 8 bits"
_MODES = coded.MODES | {_RISING: {"bits": [2, 4, 6, 8]}}
_RECEIVER = {"preset": "receiver", "engine": "fixed"}
_LAYERED = {"detector": "layered", "engine": "fixed"}
_TURBO = _LAYERED | design_options("none", soft_input=True) | {"nearest": 2}
_DETECTORS: dict[str, Row] = {
    "layered": _LAYERED,
    "float": {"detector": "layered", **design_options("none", soft_input=False)},
    "ML": {"detector": "ml", "clip": 10},
    "BP3": _RECEIVER,
    "BP2": _RECEIVER | {"detector": "bp2"},
    "MMSE": {"detector": "mmse"},
}
_RIVALS = ("layered", "BP3", "BP2", "MMSE")
_SIZES = [
    *(((n, n), "16-QAM", 0) for n in (2, 3, 6)),
    ((8, 8), "QPSK", 0),
    ((6, 4), "16-QAM", 0),
    *(((8, 4), mode, 0) for mode in ("QPSK", "16-QAM", "256-QAM")),
    ((16, 4), "16-QAM", 0),
    *(((rx, 4), "16-QAM", 0.7) for rx in (8, 16)),
]
_OPTIONS = [
    ("nearest", 2),
    ("window", 3),
    ("window", 6),
    ("knee", 4),
    ("llr_scale", 0.875),
    ("llr_scale", 0.625),
]
_OPTION_LINKS = [("256-QAM", 0), ("16-QAM", 0.9), ("8, 6, 4 and 2 bits", 0)]
_TURBO_OPTIONS = [("nearest", 1), ("llr_scale", 1)]


def _measure(
    detectors: dict[str, Row],
    mode: str,
    channels: str = "Rayleigh",
    size: tuple[int, int] = (4, 4),
    correlation: float = 0,
    passes: int = 1,
) -> Row:
    """Each detector's threshold on each frame. The first one's are the guesses for the others."""
    file, bits = coded.SETS[channels], _MODES[mode].get("bits")
    modulation = modulation_for(_MODES[mode].get("modulation"), bits, None)
    link = make_link(size, modulation, file and channel_file(file), correlation or None)
    link = with_code(with_conditions(link, bits), coded.CODE, None, None, None)
    link = with_decoding(link, "int16" if passes == 1 else None, passes)
    row: Row = {"mode": mode, "size": "x".join(map(str, size)), "correlation": correlation}
    guesses = [10.0] * _FRAMES
    for place, (name, options) in enumerate(detectors.items()):
        slow = name == "ML" and link.widths.sum() >= _SLOW_BITS
        frames = _SLOW_FRAMES if slow else _RIVAL_FRAMES if place else _FRAMES
        key = f"{mode}, {channels}, {size}, correlation {correlation}, {passes} passes: {options}"
        row[name] = resumed(key, partial(frame_thresholds, link, guesses[:frames], **options))[:frames]
        guesses = guesses if place else row[name]
    return row


def _only(*names: str) -> dict[str, Row]:
    return {name: _DETECTORS[name] for name in names}


def _varied(usual: Row, changes: Iterable[tuple[str, float]]) -> dict[str, Row]:
    return {"layered": usual} | {f"`{name}={value}`": usual | {name: value} for name, value in changes}


def layered() -> None:
    def measure(channels: str) -> list[Row]:
        modes = _MODES if channels == "Rayleigh" else coded.MODES
        return [_measure(_DETECTORS, mode, channels) for mode in modes]

    coded.save_for_each_set("layered/coded.jsonl", measure)


def layered_correlated() -> None:
    rows = [
        _measure(_DETECTORS if mode == "16-QAM" else _only("layered", "float", "BP3"), mode, correlation=rho)
        for rho in (0.7, 0.9)
        for mode in coded.MODES
    ]
    save_rows("layered/correlated.jsonl", rows)


def layered_sizes() -> None:
    rows = [_measure(_only(*_RIVALS, "ML"), mode, size=size, correlation=rho) for size, mode, rho in _SIZES]
    save_rows("layered/sizes.jsonl", rows)


def layered_options() -> None:
    rows = [_measure(_varied(_LAYERED, _OPTIONS), mode, correlation=rho) for mode, rho in _OPTION_LINKS]
    save_rows("layered/options.jsonl", rows)
    save_rows(
        "layered/clip.jsonl", [_measure(_only("layered", "ML") | {"whole": {"detector": "ml"}}, "16-QAM")]
    )


def layered_passes() -> None:
    def measure(channels: str) -> list[Row]:
        modes = [mode for mode, link in _MODES.items() if "modulation" in link and channels != "UMi"]
        changes = {("CDL-B", "16-QAM"): _TURBO_OPTIONS}
        return [
            _measure(_varied(_TURBO, changes.get((channels, mode), [])), mode, channels, passes=3)
            for mode in modes
        ]

    coded.save_for_each_set("layered/passes.jsonl", measure)


def _gaps(row: Row, names: Iterable[str], less: str) -> list[str]:
    return [mean_and_margin(row[name], row[less]) if name in row and less in row else "" for name in names]


def _behind_ml(name: str, *link: str) -> str:
    rows = [
        [*(row[key] for key in link), mean_and_margin(row["layered"]), *_gaps(row, _RIVALS, "ML")]
        for row in load_rows(f"layered/{name}.jsonl")
        if "ML" in row
    ]
    heading = [key.replace("mode", "streams") for key in link]
    return markdown([*heading, "layered's threshold", *(f"{each} − ML" for each in _RIVALS)], rows)


def _losses() -> str:
    columns: dict[str, dict[str, Row]] = {}
    for row in (*load_rows("layered/coded.jsonl"), *load_rows("layered/correlated.jsonl")):
        columns.setdefault(row.get("channels") or f"correlation {row['correlation']}", {})[row["mode"]] = row
    rows = [
        [mode, *(_gaps(each.get(mode, {}), ["layered"], "float")[0] for each in columns.values())]
        for mode in _MODES
    ]
    return markdown(["streams", *columns], rows)


def _over_bp3() -> str:
    rows = [
        [row["correlation"], row["mode"], mean_and_margin(row["layered"]), *_gaps(row, ["BP3"], "layered")]
        for row in load_rows("layered/correlated.jsonl")
        if "ML" not in row
    ]
    return markdown(["correlation", "streams", "layered's threshold", "BP3 − layered"], rows)


def _by_option(name: str, link: str, changes: Iterable[tuple[str, float]]) -> str:
    names = list(_varied({}, changes))[1:]
    rows = [
        [row[link], row["mode"], mean_and_margin(row["layered"]), *_gaps(row, names, "layered")]
        for row in load_rows(f"layered/{name}.jsonl")
    ]
    return markdown([link, "streams", "threshold", *names], rows)


def tables() -> list[str]:
    clipped = [_gaps(row, ["ML"], "whole") for row in load_rows("layered/clip.jsonl")]
    return [
        markdown(["clipped − unclipped ML, 4x4 16-QAM, Rayleigh"], clipped),
        _behind_ml("coded", "channels", "mode"),
        _behind_ml("correlated", "correlation", "mode"),
        _over_bp3(),
        _behind_ml("sizes", "size", "correlation", "mode"),
        _losses(),
        _by_option("passes", "channels", _TURBO_OPTIONS),
        _by_option("options", "correlation", _OPTIONS),
    ]
