"""Links, designs and exact arithmetic that the tests share. None of it comes from the code under test."""

import itertools
import math
from fractions import Fraction

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

from pairbp import Design, Format, PairbpError

BITS = {"bpsk": 1, "qpsk": 2, "qam16": 4, "qam64": 6}
ALL_BITS = BITS | {"qam256": 8}
ROUNDINGS = ("floor", "half_up", "half_even", "toward_zero", "half_away")
OVERFLOWS = ("saturate", "wrap", "symmetric")


def modulate(bits):
    """The mappings of 3GPP TS 38.211 section 5.1, but with BPSK on the real axis."""
    b = np.moveaxis(1 - 2 * np.asarray(bits), -1, 0)
    if len(b) == 1:
        return b[0] + 0j
    if len(b) == 2:
        return (b[0] + 1j * b[1]) / 2**0.5
    if len(b) == 4:
        return (b[0] * (2 - b[2]) + 1j * b[1] * (2 - b[3])) / 10**0.5
    if len(b) == 8:
        i, q = (b[k] * (8 - b[k + 2] * (4 - b[k + 4] * (2 - b[k + 6]))) for k in (0, 1))
        return (i + 1j * q) / 170**0.5
    return (b[0] * (4 - b[2] * (2 - b[4])) + 1j * b[1] * (4 - b[3] * (2 - b[5]))) / 42**0.5


def all_labels(bits):
    """(2**bits, bits): every label."""
    return np.array(list(itertools.product((0, 1), repeat=bits)))


def llrs_of(costs, labels, maxlog):
    """ln P(0)/P(1) of each bit, from costs (..., hypotheses) and the hypotheses' labels."""
    merge = np.max if maxlog else np.logaddexp.reduce
    zero, one = (merge(np.where(labels == b, -costs[..., None], -np.inf), axis=-2) for b in (0, 1))
    return zero - one


def pair_terms(y, H, noise_var, i, j):
    """y′, a[j|i,j] and a[j|i,i] of the paper's Section III-B, by its own solve for the pair."""
    others = np.delete(H, [i, j], axis=1)
    c = np.linalg.solve(noise_var * np.eye(len(H)) + others @ others.conj().T, H[:, j])
    return np.vdot(c, y), np.vdot(c, H[:, j]).real, np.vdot(c, H[:, i])


def link(rx, tx, modulation, snr_db, count, seed=0):
    """(y, H, noise_var) over Rayleigh fading, and the bits sent."""
    rng = np.random.default_rng(seed)
    H, noise = (rng.normal(size=(count, *shape, 2)) @ [1, 1j] / 2**0.5 for shape in ((rx, tx), (rx,)))
    bits, noise_var = rng.integers(2, size=(count, tx, ALL_BITS[modulation])), 10 ** (-snr_db / 10)
    return (np.einsum("vij,vj->vi", H, modulate(bits)) + noise * noise_var**0.5, H, noise_var), bits


def exact_requantise(word, frac, form):
    """A raw word with `frac` fractional bits in another format, by Python's fractions."""
    value = Fraction(word) * Fraction(2) ** (form.frac - frac)
    word = {
        "floor": math.floor(value),
        "half_up": math.floor(value + Fraction(1, 2)),
        "half_even": round(value),
        "toward_zero": math.trunc(value),
        "half_away": (1 if value >= 0 else -1) * math.floor(abs(value) + Fraction(1, 2)),
    }
    word, size = word[form.rounding], 2**form.width
    low = -size // 2 if form.signed else 0
    if form.overflow == "wrap":
        return (word - low) % size + low
    return min(max(word, low + (form.signed and form.overflow == "symmetric")), low + size - 1)


@st.composite
def designs(draw, most_streams=5):
    """Any algorithm and size, with every format moved off its default and any rounding and overflow."""
    detector, tx = draw(st.sampled_from(["bp3", "bp2"])), draw(st.integers(2, most_streams))
    base = Design.default(draw(st.integers(1, 6)), tx, draw(st.sampled_from(list(BITS))), detector)
    changes = {
        "iterations": draw(st.integers(1, 3)),
        "rule": draw(st.sampled_from(["anchored", "paper"])),
        "weight": draw(st.integers(1, 16)) / 8,
        "llr_scale": draw(st.integers(1, 64)) / 16,
        "headroom": draw(st.integers(1, 4)),
        "noise_floor": draw(st.integers(4, 14)),
        "clocks": draw(st.integers(1, 40)),
    }
    if detector == "bp3":
        changes["schedule"] = draw(st.sampled_from(["serial", "flooding"]))
        changes["order"] = draw(st.sampled_from(["best", "natural"]))
    for name, form in base.formats.items():
        frac = form.frac + draw(st.integers(-2, 1))
        whole = max(form.width - form.frac + draw(st.integers(-1, 1)), form.signed)
        overflow = draw(st.sampled_from(["saturate"] * 4 + ["symmetric", "wrap"]))
        changes[name] = Format(form.signed, whole + frac, frac, draw(st.sampled_from(ROUNDINGS)), overflow)
    try:
        return base.replace(**changes)
    except PairbpError:
        reject()


@st.composite
def receiver_designs(draw, most_antennas=16, most_streams=8, detectors=("bp3", "bp2")):
    """The same with per-axis messages. The ports keep their widths, and nothing wraps."""
    link = draw(st.integers(1, most_antennas)), draw(st.integers(2, most_streams))
    modulation, detector = draw(st.sampled_from(list(ALL_BITS)[1:])), draw(st.sampled_from(detectors))
    base = Design.default(*link, modulation, detector, preset="receiver", window=draw(st.integers(2, 16)))
    if detector == "layered":
        changes = {"nearest": draw(st.integers(1, 2))}
    else:
        changes = {"iterations": draw(st.integers(1, 2)), "weight": draw(st.integers(1, 16)) / 8}
    changes |= {
        "llr_scale": draw(st.integers(1, 64)) / 16,
        "knee": draw(st.integers(1, 16)) / 2,
        "soft_input": draw(st.booleans()),
        "noise_floor": draw(st.integers(4, 16)),
    }
    if detector == "bp3":
        changes["schedule"] = draw(st.sampled_from(["serial", "flooding"]))
        changes["order"] = draw(st.sampled_from(["best", "natural"]))
    for name, form in base.formats.items():
        frac = form.frac + draw(st.integers(-2, 0 if name in ("h", "noise_var", "llr") else 1))
        whole = max(form.width - form.frac + draw(st.integers(-1, 1)), form.signed + (name == "root"))
        width = form.width if name in ("h", "y", "noise_var", "llr") else whole + frac
        rounding = "floor" if name == "error" else draw(st.sampled_from(ROUNDINGS))
        changes[name] = Format(
            form.signed, width, frac, rounding, draw(st.sampled_from(["saturate", "symmetric"]))
        )
    try:
        return base.replace(**changes)
    except PairbpError:
        reject()


@st.composite
def uplink_designs(draw):
    """Any size and ports, with the uplink's own formats moved off their defaults."""
    link = draw(st.integers(1, 6)), draw(st.integers(1, 4)), draw(st.sampled_from(list(ALL_BITS)[1:]))
    ports = {name: draw(st.booleans()) for name in ("whiten", "symbols", "soft_input")}
    base = Design.default(*link, draw(st.sampled_from(["bp3", "bp2", "layered"])), preset="uplink", **ports)
    changes = {}
    for name in (
        "covariance",
        "whitener",
        "white_h",
        "white_y",
        "gap",
        "ratio",
        "reach",
        "sinr",
        "symbol",
        "llr",
    ):
        form, fewer = getattr(base.formats, name), draw(st.integers(0, 1))
        width = form.width - fewer - draw(st.integers(0, 2)) * (form.width > form.frac + 3)
        modes = draw(st.sampled_from(ROUNDINGS)), draw(st.sampled_from(["saturate", "symmetric"]))
        changes[name] = Format(form.signed, width, form.frac - max(fewer, name == "llr"), *modes)
    try:
        return base.replace(**changes)
    except PairbpError:
        reject()
