"""Floating-point detectors. Each maps a flat batch to LLRs of shape (vectors, tx, bits)."""

from ..arrays import Complexes, Floats
from ..design.options import Options
from ..errors import PairbpError
from ..jit import by_vector
from ..mimo.constellations import Constellation
from .bidiag import bidiag
from .bp1 import bp1
from .costs import symbol_llrs
from .gaussian import gaussian
from .ml import ml
from .mmse import mmse_costs
from .mrf import mrf
from .pairwise import pairwise
from .posterior import posterior

_MOST_BITS = {"ml": 24, "bp1": 20}


def require_feasible(streams: int, symbols: Constellation, detector: str, options: Options) -> None:
    """Refuse a degree that the link does not have, and a search that would not end in a useful time."""
    joint = options.degree or streams
    if joint > streams:
        raise PairbpError(f"degree is {joint}, but there are only {streams} streams")
    if detector in _MOST_BITS and joint * symbols.bits > _MOST_BITS[detector]:
        each, remedy = ("a vector", "") if detector == "ml" else ("an antenna", ", so give a lower degree")
        raise PairbpError(
            f"{detector} on {joint} streams of {symbols.name} has 2^{joint * symbols.bits} hypotheses "
            f"{each}; the limit is 2^{_MOST_BITS[detector]}{remedy}"
        )


def detect_float(
    y: Complexes, H: Complexes, noise_var: Floats, symbols: Constellation, detector: str, options: Options
) -> Floats:
    """Run one detector on checked, contiguous inputs."""
    if detector == "ml":
        llr = ml(y, H, noise_var, symbols, options.maxlog)
    elif detector in ("bp1", "mrf"):
        llr = (bp1 if detector == "bp1" else mrf)(y, H, noise_var, symbols, options)
    elif detector == "mmse" or H.shape[-1] == 1:
        # One stream has no pairs, and its MMSE marginal is exact.
        costs = by_vector(mmse_costs(posterior(y, H, noise_var), symbols.points), len(y))
        llr = symbol_llrs(costs, symbols.bits, options.maxlog)
    elif detector == "bidiag":
        llr = bidiag(posterior(y, H, noise_var), symbols, options)
    else:
        run = pairwise if detector in ("bp2", "bp3") else gaussian
        llr = run(posterior(y, H, noise_var), symbols, detector, options)
    return llr * options.llr_scale
