"""`hard_vectors`: a receiver's packets and modes, and constraints that hold when measured on the words."""

import hashlib

import numpy as np
import pytest

from pairbp import Design, PairbpError, Words, detect_words
from pairbp_cosim import hard_vectors
from pairbp_cosim.dut.inputs import model_llrs
from pairbp_cosim.stimulus.vectors import checked_inputs

JOINT = Design.default(2, 2, "qpsk")
RECEIVER = Design.default(2, 2, "qam64", preset="receiver", soft_input=True)


def snr_db_and_condition(design, words):
    H = (words.H[..., 0] + 1j * words.H[..., 1]) * design.formats.h.lsb
    values = np.linalg.svd(H, compute_uv=False)
    noise_var = words.noise_var * design.formats.noise_var.lsb
    return 10 * np.log10((abs(H) ** 2).mean(axis=(1, 2)) / noise_var), values[:, 0] / values[:, -1]


@pytest.mark.parametrize(
    ("design", "released"), [(JOINT, "6f0335c449b61ab3"), (RECEIVER, "ca23140a01c03d46")]
)
def test_a_released_call_returns_what_it_returned(design, released):
    words = hard_vectors(design, 3000, 5)
    assert type(words) is Words
    digest = hashlib.sha256(b"".join(part.astype("<i8").tobytes() for part in words))
    assert digest.hexdigest()[:16] == released


def test_a_receiver_gets_packets_modes_and_priors():
    v = hard_vectors(RECEIVER, 500, 1, packets=True)
    assert all(map(np.array_equal, v, hard_vectors(RECEIVER, 500, 1)))
    assert set(v.bits.flat) == {0, 2, 4, 6} and (v.prior.min(), v.prior.max()) == (-128, 127)
    assert v.last[-1] and 20 < v.last.sum() < 200
    llr = detect_words(v.y, v.H, v.noise_var, RECEIVER, bits=v.bits, prior=v.prior)
    sent = checked_inputs(RECEIVER, v)
    assert len(sent.H) == v.last.sum() and np.array_equal(model_llrs(RECEIVER, sent), llr)


def test_a_joint_design_has_a_packet_for_each_vector():
    v = hard_vectors(JOINT, 20, packets=True)
    assert v.bits is v.prior is None and v.last.all()
    assert all(map(np.array_equal, checked_inputs(JOINT, v), hard_vectors(JOINT, 20)))


@pytest.mark.parametrize("design", [JOINT, RECEIVER])
def test_every_vector_keeps_to_the_ranges_and_they_are_filled(design):
    snr_db, condition = snr_db_and_condition(
        design, hard_vectors(design, 2000, snr_db=(5, 25), condition=(3, 200))
    )
    assert len(snr_db) == 2000 and 5 <= snr_db.min() < 6 and 24 < snr_db.max() <= 25
    assert 3 <= condition.min() < 4 and 150 < condition.max() <= 200
    snr_db, condition = snr_db_and_condition(design, hard_vectors(design, 50, snr_db=12, condition=1))
    assert abs(snr_db - 12).max() <= 0.1 and condition.max() < 1.012


def test_constrained_vectors_are_links_of_their_modulation_and_noise():
    design = RECEIVER.replace(soft_input=False)
    v = hard_vectors(design, 3000, packets=True, snr_db=25, condition=2, bits=[2], lengths=(3, 5))
    assert set(np.diff(np.flatnonzero(v.last))[:-1]) == {3, 4, 5} and (v.bits == 2).all()
    y, H = v.y @ [1, 1j] * design.formats.y.lsb, v.H @ [1, 1j] * design.formats.h.lsb
    x = np.linalg.solve(H, y[..., None])
    noise = y - (H @ (np.sign(x.real) + 1j * np.sign(x.imag)))[..., 0] / 2**0.5
    stated = v.noise_var[:, None] * design.formats.noise_var.lsb
    assert (abs(noise) ** 2 / stated).mean() == pytest.approx(1, abs=0.06)


def test_a_byte_that_is_not_valid_is_sent_as_it_is():
    v = hard_vectors(RECEIVER, 40, packets=True, bits=[4, 131])
    assert set(checked_inputs(RECEIVER, v).bits.flat) == {4, 131}


@pytest.mark.parametrize(
    ("design", "arguments", "message"),
    [
        (JOINT, {"snr_db": (20, 10)}, "snr_db must be one value, or the lowest and the highest"),
        (JOINT, {"snr_db": "high"}, "snr_db must be within"),
        (JOINT, {"snr_db": (120, 130)}, "too few links have an SNR from 120 to 130 dB"),
        (JOINT, {"condition": 0.5}, "condition must be a ratio from 1"),
        (JOINT, {"bits": [2], "packets": True}, "take no bits"),
        (JOINT, {"lengths": 3, "packets": True}, "a channel with every vector"),
        (Design.default(1, 2, "bpsk"), {"condition": (2, 3)}, "with one antenna"),
        (RECEIVER, {"bits": [2]}, "need packets=True"),
        (RECEIVER, {"bits": [], "packets": True}, "at least one value"),
        (RECEIVER, {"bits": 256, "packets": True}, "bits must be a whole number from 0 to 255"),
        (RECEIVER, {"lengths": (0, 4), "packets": True}, "lengths must be a whole number from 1"),
    ],
)
def test_a_constraint_that_cannot_hold_is_refused(design, arguments, message):
    with pytest.raises(PairbpError, match=message):
        hard_vectors(design, 10, **arguments)


def test_vectors_that_no_port_could_carry_are_refused():
    v = hard_vectors(RECEIVER, 8, packets=True, lengths=2)
    for change, message in (
        ({"last": np.zeros(8, bool)}, "H changes inside a packet"),
        ({"last": v.last[:5]}, r"last must have shape \(8,\)"),
        ({"bits": v.bits - 9}, "bits must be whole numbers from 0 to 255"),
        ({"y": v.y * 2**16}, "y.* must be from"),
    ):
        with pytest.raises(PairbpError, match=message):
            checked_inputs(RECEIVER, v._replace(**change))
