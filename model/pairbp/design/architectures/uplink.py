"""An uplink: whitening and gain control before a receiver of either architecture, and its report after."""

import re
from functools import partial

from .. import interfaces, uplink, uplink_timing
from ..formats import Format
from ..settings import Settings
from ..uplink import detector_of
from ..widths import count_format
from .base import BODY, OUTPUT_PORT, Architecture, Scope, Stage

BEFORE = {
    "loading_shift": None,
    "covariance": "covariance",
    "whitener": "whitener",
    "white_shift": None,
    "quiet": None,
    "white_h": "white_h",
    "white_noise": None,
    "white_bits": None,
    "white_y": "white_y",
    "white_prior": None,
}
AFTER = {"gap": "gap", "ratio": "ratio", "reach": "reach", "sinr": "sinr", "symbol": "symbol", "flags": None}
RENAMED = {
    "H": "white_h",
    "noise_var": "white_noise",
    "bits": "white_bits",
    "y": "white_y",
    "prior": "white_prior",
    "llr": "gap",
}
"""The receiver's ports, as the uplink's signals."""
DETECTOR = f"{BODY}.u_detector"
_CHANNEL, _VECTOR = Scope(f"{BODY}.u_white_channel", per_channel=True), Scope(BODY)


def derived_formats(inner: Architecture, d: Settings) -> dict[str, Format]:
    shift, byte = count_format(31), count_format(255)
    return inner.derived_formats(detector_of(d)) | {
        "loading_shift": shift,
        "white_shift": shift,
        "quiet": shift,
        "white_noise": uplink.NOISE,
        "white_bits": byte,
        "white_prior": Format(True, 8, min(d.formats.gap.frac, 7)),
        "flags": byte,
    }


def _within(stage: Stage, scope: str) -> Stage:
    """One of the receiver's stages, as the uplink holds it in that scope."""
    takes, gives = (tuple(RENAMED.get(name, name) for name in names) for names in stage[1:3])
    valid, *nets = (re.sub(r"^dut\.\w+", scope, net) for net in (stage.valid, *stage.nets))
    return stage._replace(takes=takes, gives=gives, valid=valid, nets=tuple(nets))


def stages(inner: Architecture, d: Settings) -> list[Stage]:
    scope = f"{DETECTOR}.{'g_search' if d.nearest else 'g_ring'}"
    within = [_within(stage, scope) for stage in inner.stages(detector_of(d))]
    noise, whitener = ("noise_cov", "whitener_rows") if d.whiten else ("noise_var", "")
    return [
        _CHANNEL.stage(
            "white_channel",
            f"H {noise} bits",
            "white_h white_noise white_bits white_shift quiet",
            "valid_o",
            uplink_timing.white_channel(d),
            nets="h_o noise_var_o bits_o shift_o quiet_o",
        ),
        *(stage for stage in within if stage.per_channel),
        _VECTOR.stage(
            "white_vector",
            f"y {whitener} white_shift",
            "white_y",
            "white_valid",
            uplink_timing.white_vector(d),
        ),
        *(stage for stage in within if not stage.per_channel),
        _VECTOR.stage(
            "report",
            "step root top diagonal quiet nearest offset",
            "sinr symbol" if d.symbols else "sinr",
            "report_valid",
            uplink_timing.report(d),
        ),
        _VECTOR.stage("llr_gain", "gap llr_gain", "llr", "llr_valid", uplink_timing.llr_gain(d)),
    ]


def round_the(inner: Architecture, name: str) -> Architecture:
    """The uplink that holds a receiver of the architecture `inner`."""
    within = {signal: form for signal, form in inner.signals.items() if signal != "llr"}
    paths = {instance: block for instance, block in inner.holders.items() if block != "axis_shell"}
    return Architecture(
        name=name,
        datapath=f"{inner.datapath} {uplink.UPLINK}",
        preset=uplink.UPLINK,
        per_axis=True,
        interface=interfaces.UPLINK,
        signals=BEFORE | within | AFTER | {"llr": "llr"},
        derived_formats=partial(derived_formats, inner),
        stages=partial(stages, inner),
        probes=lambda d: [*stages(inner, d), OUTPUT_PORT],
        holders={"u_frames": "axis_shell", "u_detector": "stored_detector"} | paths,
        latency=lambda d: uplink_timing.uplink(d, inner.latency(detector_of(d))),
        channel_latency=lambda d: uplink_timing.channel(d, inner.channel_latency(detector_of(d))),
    )
