"""An uplink's fast model: its own stages, round the kernels of the receiver within it."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..design.design import Design
from ..design.signals import format_names
from ..design.uplink import detector_of
from .flat import Frames
from .frames import quantise_frames, receiver_packets
from .kernels import Datapath
from .kernels.uplink import Stages

RESULTS = ("llr", "sinr", "symbol", "flags")
"""The signals of the output port."""
_NEEDED = "whitener white_shift quiet white_h white_noise white_bits channel_flags"
_PIECE = 1024
"""The vectors whose every signal the receiver keeps at a time."""


class UplinkDatapath:
    """As `Datapath`, for `Frames`."""

    def __init__(self, design: Design, counting: bool) -> None:
        self.design, self.saturated_words = design, 0
        self._stages, self._receiver = Stages(design, counting), Datapath(detector_of(design), counting)

    def detect(self, values: tuple[Any, ...], llr: Floats) -> bool:
        """Fill in the LLRs of frames in floating point. Returns False if y or H is not finite."""
        frames, form = Frames(*values), self.design.formats.y
        if not (np.isfinite(frames.y).all() and np.isfinite(frames.H).all()):
            return False
        words = quantise_frames(self.design, frames)
        self.saturated_words = int(np.count_nonzero((words.y == form.min) | (words.y == form.max)))
        llr[...] = self.detect_words(words) * self.design.formats.llr.lsb
        return True

    def detect_words(self, words: tuple[Any, ...]) -> Ints:
        """LLR words. The receiver takes each channel's vectors together, so that it factors it once."""
        frames = Frames(*words)
        channel = frames.channel_of()
        c, order = self._channels(frames, _NEEDED), np.argsort(channel, kind="stable")
        v = self._vectors(frames, c, channel)
        white = v["white_y"][order], v["white_prior"][order], c["white_h"], c["white_noise"], c["white_bits"]
        packets = receiver_packets(self.design, *white, np.bincount(channel, minlength=len(frames.H)))
        gap = np.empty_like(v["white_prior"])
        gap[order] = self._receiver.detect_words(packets)[:, : self.design.tx]
        return self._stages.run("llr_gain", {"gap": gap}, "llr", {"llr_gain": frames.llr_gain}, channel)[
            "llr"
        ]

    def results(self, frames: Frames) -> dict[str, Ints]:
        """The words of each of `RESULTS`."""
        channel, c, found = frames.channel_of(), self._channels(frames, _NEEDED), []
        for start in range(0, len(channel), _PIECE):
            span = slice(start, start + _PIECE)
            piece = frames._replace(
                y=frames.y[span], prior=None if frames.prior is None else frames.prior[span]
            )
            signals = self._signals(piece, c, channel[span])
            found.append([signals[name] for name in RESULTS])
        return {name: np.concatenate(parts) for name, *parts in zip(RESULTS, *found, strict=True)}

    def run(self, words: tuple[Any, ...]) -> dict[str, Ints]:
        """Every named signal, with the vectors on the last axis, for words with a channel to each vector."""
        frames = Frames(*words)
        c = self._channels(frames, f"loading_shift covariance {_NEEDED}")
        signals = self._signals(frames, c, np.arange(len(frames.y)))
        return {name: np.moveaxis(signals[name], 0, -1) for name in format_names(self.design)}

    def saturations(self) -> dict[str, int]:
        """The values that overflowed each format in every `run` so far."""
        within = self._receiver.saturations()
        within["gap"] = within.pop("llr")
        return {name: count + within.get(name, 0) for name, count in self._stages.saturations.items()}

    def _channels(self, frames: Frames, wanted: str) -> dict[str, Ints]:
        noise = "noise_cov" if self.design.whiten else "noise_var"
        given = {"H": frames.H, noise: frames.noise_var, "bits": frames.bits}
        return self._stages.run("white_channel", given, wanted) | {"llr_gain": frames.llr_gain}

    def _vectors(self, frames: Frames, c: dict[str, Ints], channel: Ints) -> dict[str, Ints]:
        given = {"y": frames.y[:, :, None]} | ({} if frames.prior is None else {"prior": frames.prior})
        shared = {name: c[name] for name in ("whitener", "white_shift")}
        v = self._stages.run("white_vector", given, "white_y white_prior vector_flags", shared, channel)
        return v | {"white_y": v["white_y"][:, :, 0], "white_prior": v["white_prior"] * (len(given) - 1)}

    def _signals(self, frames: Frames, c: dict[str, Ints], channel: Ints) -> dict[str, Ints]:
        """Of each vector. `c` has those of the channels."""
        s = {name: words[channel] for name, words in c.items()} | self._vectors(frames, c, channel)
        white = (s[f"white_{name}"] for name in ("y", "prior", "h", "noise", "bits"))
        within = self._receiver.run(receiver_packets(self.design, *white))
        s |= {name: np.moveaxis(words, -1, 0) for name, words in within.items()}
        s["gap"] = s["llr"][:, : self.design.tx]
        s |= self._stages.run(
            "report", report_operands(self.design, s), "ratio reach sinr symbol report_flags"
        )
        s["flags"] = s["channel_flags"] | s["vector_flags"] | s["report_flags"]
        return s | self._stages.run("llr_gain", {"gap": s["gap"], "llr_gain": s["llr_gain"]}, "llr")


def report_operands(design: Design, s: dict[str, Ints]) -> dict[str, Ints]:
    """What the report takes, from the traced signals of either receiver. Their last gain is 1/σ."""
    tx, gain, exponent = design.tx, *(s[name] for name in ("gain", "gain_exponent"))
    if gain.ndim > 1:
        gain, exponent = gain[:, -1], exponent[:, -1]
    return {
        "step": s["step"][:, :tx],
        "sigma": np.stack([gain, exponent + s["shift"][:, -1]], 1),
        "white_bits": s["white_bits"],
        "diagonal": s["triangle"][:, :tx, 0, 0, 0] if "triangle" in s else np.ones_like(s["white_bits"]),
        "quiet": s["quiet"],
        "nearest": s["nearest"][:, :tx],
        "offset": s["node"][:, :tx, 1:],
    }
