"""The signals of an uplink: its whitening, the receiver within it, and each stream's SINR.

The loading is part of the algorithm, so floating point has it too.
"""

from collections.abc import Callable, Mapping

import numpy as np

from ...arrays import Complexes, Floats, Ints
from ...design import uplink
from ...design.design import Design
from ...fixed.frames import receiver_packets
from ...fixed.words import Packets
from .front_end import hermitian, parts
from .levels import only

Signals = Callable[[Design, Packets, Mapping[str, Ints]], dict[str, Floats]]


def signals(
    within: Mapping[str, Signals], design: Design, link: Packets, traced: Mapping[str, Ints]
) -> dict[str, Floats]:
    """`within` has the same function for each architecture of receiver."""
    found, whitener, power = _whitener(design, link.noise_var, traced["loading_shift"])
    gain = 2.0 ** (traced["white_shift"] - uplink.least_gain(design))
    y, H = ((whitener @ columns) * gain[:, None, None] for columns in (link.y[..., None], link.H))
    noise_var, on = power * gain**2, traced["white_bits"] > 0
    found |= {"white_h": parts(H), "white_y": parts(y[..., 0]), "white_noise": noise_var}

    inner, prior = uplink.detector_of(design), traced["white_prior"] * design.formats.gap.lsb
    white = receiver_packets(design, y[..., 0], prior, H, noise_var, traced["white_bits"])
    found |= within[inner.architecture.name](inner, white, traced)
    errors = np.linalg.inv(hermitian(H) @ H / noise_var[:, None, None] + np.eye(design.tx))
    shrunk = 1 - np.diagonal(errors, 0, 1, 2).real
    estimates = (errors @ hermitian(H) @ y)[..., 0] / noise_var[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        found["sinr"] = only(on, shrunk / (1 - shrunk))
        if design.symbols:
            found["symbol"] = only(on, parts(estimates / shrunk))
    return found


def _whitener(design: Design, noise: Floats, shift: Ints) -> tuple[dict[str, Floats], Complexes, Floats]:
    """Its signals, the whitener, and the power of the noise that this leaves."""
    least, identity = uplink.LEAST_LOADING * design.formats.noise_var.lsb, np.eye(design.rx, dtype=complex)
    if not design.whiten:
        return {}, identity, noise + least
    R = noise @ [1, 1j]
    loading = least + np.trace(R, axis1=1, axis2=2).real / design.rx / 2**uplink.LOADING_BITS
    scale = 2.0 ** (shift + design.formats.noise_var.frac - design.formats.noise_var.width)
    covariance = (R + loading[:, None, None] * identity) * scale[:, None, None]
    whitener = np.linalg.inv(np.linalg.cholesky(covariance)) / 2**uplink.WHITENER_OCTAVES
    found = {"covariance": parts(np.triu(covariance)), "whitener": parts(whitener)}
    return found, whitener, 4.0**-uplink.WHITENER_OCTAVES / scale
