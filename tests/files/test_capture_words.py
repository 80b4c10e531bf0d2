"""Every command gets a capture's vectors as the words that `detect` would use."""

import argparse

import numpy as np
import pytest

import pairbp
from pairbp.cli.arguments import add_design_arguments
from pairbp.cli.capture_arguments import (
    add_capture_arguments,
    capture_design,
    open_capture,
    require_no_capture_arguments,
)
from support import link

(y, H, noise_var), _ = link(2, 2, "qpsk", 10, 12)


def parsed(flags):
    parser = argparse.ArgumentParser()
    add_capture_arguments(parser)
    add_design_arguments(parser)
    return parser.parse_args(["--modulation", "qpsk", *flags.split()])


def test_the_pieces_are_the_quantised_vectors_with_err_var_in_the_noise(tmp_path):
    np.savez(tmp_path / "a.npz", rx=y.T, H=H.transpose(1, 2, 0), N0=noise_var, err_var=0.25)
    args = parsed("--names y=rx --layout rx,tx,count")
    capture = open_capture(args, tmp_path / "a.npz")
    design = capture_design(args, capture)
    spans, pieces = zip(*capture.words(design, 5), strict=True)
    assert (capture.size, capture.count, spans) == ((2, 2), 12, (slice(0, 5), slice(5, 10), slice(10, 12)))
    words = [np.concatenate(parts) for parts in zip(*pieces, strict=True)]
    np.testing.assert_equal(words, list(pairbp.quantise(y, H, noise_var + 0.5, design)))


def test_a_receiver_gets_shared_channels_bits_and_a_port_for_priors(tmp_path):
    np.savez(tmp_path / "a.npz", y=y.reshape(3, 4, 2), H=H[:3, None], N0=noise_var, prior=np.ones((2, 2)))
    args = parsed("--preset receiver --bits 2,0")
    capture = open_capture(args, tmp_path / "a.npz")
    design = capture_design(args, capture)
    ((_, packets),) = capture.words(design, 12)
    assert design.soft_input
    assert (packets.lengths.tolist(), packets.bits.tolist()) == ([4] * 3, [[2, 0]] * 3)
    assert (packets.prior * design.formats.llr.lsb == 1).all()


def test_a_flag_about_a_capture_is_refused_without_one():
    require_no_capture_arguments(parsed(""))
    with pytest.raises(pairbp.PairbpError, match="--noise-var describes a capture, so it needs --capture"):
        require_no_capture_arguments(parsed("--noise-var 1"))
