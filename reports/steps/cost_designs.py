"""The designs that the cost model is fitted to, and those that test it."""

from functools import partial

from pairbp import Design

_NARROW = {
    **{"noise_floor": 10, "h": "s8/7", "y": "s9/7 floor", "noise_var": "u10/10", "gram": "s12/11 floor"},
    **{
        "root": "u9/8",
        "factor": "s11/10",
        "variance": "u13/13",
        "correlation": "s10/9",
        "node": "s11/4 floor",
    },
    **{"residual": "u10/10", "score": "u5/2", "coefficient": "s10/3 floor", "error": "s5/2", "cost": "u5/1"},
    "llr": "s5/1 half_even",
}
_MIDDLE = {
    **{"noise_floor": 12, "h": "s10/9", "y": "s12/9", "gram": "s14/13", "root": "u12/11 floor"},
    **{"factor": "s15/14 floor", "variance": "u18/18 floor", "correlation": "s13/12", "node": "s14/6"},
    **{"residual": "u13/12", "coefficient": "s12/4", "error": "s6/3 floor", "cost": "u6/2 floor"},
}
_WIDE_CORE = {"coefficient": "s16/7", "error": "s9/5", "cost": "u12/5", "llr": "s14/6", "score": "u13/9"}
_NARROW_RECEIVER = {
    **{"noise_floor": 12, "gram": "s18/17", "root": "u12/11 floor", "factor": "s17/16 floor"},
    **{"variance": "u16/16 floor", "filter": "s12/11", "correlation": "s12/11", "estimate": "s16/13 floor"},
    **{"node": "s11/5", "residual": "u12/12 floor", "coefficient": "s10/4", "error": "s7/2 floor"},
    **{"cost": "u7/2 floor", "llr": "s8/2"},
}
_receiver = partial(Design.default, preset="receiver")
FITTED = {
    "4x4 QPSK BP3, narrow": Design.default(4, 4, "qpsk", "bp3", **_NARROW),
    "3x3 QPSK BP2, middle": Design.default(3, 3, "qpsk", "bp2", **_MIDDLE),
    "2x2 16-QAM BP2, narrow": Design.default(2, 2, "qam16", "bp2", **_NARROW),
    "2x2 16-QAM BP2, wide core": Design.default(2, 2, "qam16", "bp2", **_MIDDLE | _WIDE_CORE),
    "3x3 QPSK BP3, wide core, 4 clocks": Design.default(
        3, 3, "qpsk", "bp3", clocks=4, **_NARROW | _WIDE_CORE
    ),
    "3x3 64-QAM BP3, window 2, narrow": _receiver(3, 3, "qam64", "bp3", window=2, **_NARROW_RECEIVER),
    "2x2 256-QAM BP2, soft input, 8 clocks": _receiver(
        2, 2, "qam256", "bp2", soft_input=True, clocks=8, channel_clocks=96
    ),
}
UNSEEN = {
    "6x5 BPSK BP3, middle, 32 clocks": Design.default(6, 5, "bpsk", "bp3", clocks=32, **_MIDDLE),
    "4x2 64-QAM BP2, narrow": Design.default(4, 2, "qam64", "bp2", **_NARROW),
    "3x3 QPSK BP3, paper, narrow": Design.default(3, 3, "qpsk", "bp3", preset="paper", **_NARROW),
    "2x2 64-QAM BP3, middle": Design.default(2, 2, "qam64", "bp3", **_MIDDLE),
    "3x3 64-QAM BP3, narrow": Design.default(3, 3, "qam64", "bp3", **_NARROW),
    "4x4 QPSK BP3, default": Design.default(4, 4, "qpsk", "bp3"),
    "4x3 16-QAM BP2, soft input, narrow, 24 clocks": _receiver(
        4, 3, "qam16", "bp2", soft_input=True, clocks=24, channel_clocks=288, **_NARROW_RECEIVER
    ),
    "2x2 64-QAM BP3, window 6, narrow": _receiver(2, 2, "qam64", "bp3", window=6, **_NARROW_RECEIVER),
    "4x4 256-QAM BP3, default": _receiver(4, 4, "qam256", "bp3"),
    "4x4 16-QAM BP3 receiver, default": _receiver(4, 4, "qam16", "bp3"),
    "4x4 256-QAM BP2, default": _receiver(4, 4, "qam256", "bp2"),
}
