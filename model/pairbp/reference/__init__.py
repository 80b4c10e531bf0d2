"""Floating-point detectors. Each maps a flat batch to LLRs of shape (vectors, tx, bits)."""

from ..arrays import Complexes, Floats
from ..link.constellations import Constellation
from ..options import Options
from .ml import ml
from .mmse import mmse
from .pairwise import pairwise
from .posterior import posterior


def detect_float(
    y: Complexes, H: Complexes, noise_var: Floats, symbols: Constellation, detector: str, options: Options
) -> Floats:
    """Run one detector on checked, contiguous inputs."""
    if detector == "ml":
        llr = ml(y, H, noise_var, symbols, options.maxlog)
    elif detector == "mmse" or H.shape[-1] == 1:
        # One stream has no pairs, and its MMSE marginal is exact.
        llr = mmse(*posterior(y, H, noise_var), symbols.points, symbols.bits, options.maxlog)
    else:
        llr = pairwise(*posterior(y, H, noise_var), symbols, detector, options)
    return llr * options.llr_scale
