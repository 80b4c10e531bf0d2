"""The golden model: its two statements agree, it follows the equations, and it gives access to its words."""

from dataclasses import replace

import numpy as np
import pytest
from fxpmath import Fxp
from hypothesis import example, given, settings

from pairbp import Design, PairbpError, detect, detect_words, quantise, trace
from pairbp.fixed.spec import specify
from pairbp_cosim.stimulus.constrained import stimulus
from support import designs, link


def in_modes(design, rounding, overflow):
    modes = {"rounding": rounding, "overflow": overflow}
    return design.replace(**{name: replace(form, **modes) for name, form in design.formats.items()})


@settings(max_examples=25)
@given(designs())
@example(Design.default())
@example(Design.default(16, 8, "qpsk"))
@example(Design.default(3, 3, "qam16", "bp2", error="s3/0", cost="u12/4", coefficient="s24/12"))
@example(Design.default(2, 2, "qam64", error="s9/7", cost="u2/0", llr="s2/0", weight=2, llr_scale=4))
@example(in_modes(Design.default(), "toward_zero", "symmetric"))
@example(in_modes(Design.default(2, 2, "qpsk", "bp2", preset="paper"), "half_away", "symmetric"))
def test_kernels_equal_the_specification(design):
    words = stimulus(design, 16, seed=0)
    signals, saturations = specify(design, words)
    traced = trace(*words, design)
    assert signals.keys() == traced.signals.keys()
    for name, value in traced.signals.items():
        np.testing.assert_array_equal(value, signals[name], err_msg=name, strict=True)
        assert traced.formats[name].min <= value.min() and value.max() <= traced.formats[name].max
    assert traced.saturations == saturations
    np.testing.assert_array_equal(detect_words(*words, design), signals["llr"])  # with no counting
    np.testing.assert_equal(vars(trace(*words, design, "spec")), vars(traced))


@pytest.mark.parametrize(
    ("rx", "tx", "modulation", "detector", "snr_db", "options"),
    [
        (4, 4, "qam16", "bp3", 6, {}),
        (4, 4, "qpsk", "bp3", -2, {"preset": "paper"}),
        (4, 3, "qpsk", "bp2", -2, {"llr_scale": 0.75}),
        (4, 4, "qpsk", "bp2", -4, {"preset": "paper"}),
        (2, 2, "qam64", "bp2", 10, {}),
        (6, 6, "bpsk", "bp3", -8, {"iterations": 2}),
    ],
)
def test_wide_formats_approach_floating_point(rx, tx, modulation, detector, snr_db, options):
    wide = {"h": "s16/15", "y": "s18/15", "score": "u16/12", "coefficient": "s20/10", "llr": "s16/8"}
    design = Design.default(rx, tx, modulation, detector, error="s9/5", cost="u12/6", **wide, **options)
    data, _ = link(rx, tx, modulation, snr_db, 300)
    error = abs(detect(*data, design=design, engine="fixed") - detect(*data, design=design))
    assert np.median(error) < 0.06 and np.quantile(error, 0.9) < 0.2


def test_edge_coefficients_follow_from_the_inverse():
    design, ((y, H, noise_var), _) = Design.default(4, 4, "qam16", "bp2"), link(4, 4, "qam16", 10, 50)
    edge = trace(*quantise(y, H, noise_var, design), design).fxp("edge")()
    Hh = H.conj().swapaxes(1, 2)
    sigma = np.linalg.inv(Hh @ H / noise_var + np.eye(4))
    mu = (sigma @ Hh @ y[..., None])[..., 0] / noise_var
    for e, (i, j) in enumerate((i, j) for i in range(4) for j in range(4) if i != j):
        v = sigma[:, j, i] / sigma[:, i, i]
        s = (sigma[:, j, j] - v * sigma[:, i, j]).real ** -0.5
        g, t = s * v / 10**0.5, s * (mu[:, j] - v * mu[:, i])
        np.testing.assert_allclose(edge[:, e], np.c_[s / 10**0.5, g.real, g.imag, t.real, t.imag], atol=0.04)


@pytest.mark.parametrize(("modulation", "snr_db"), [("qpsk", 1), ("qam16", 9)])
def test_default_designs_lose_under_a_tenth_of_a_db(modulation, snr_db):
    def errors(engine, snr_db):
        data, bits = link(4, 4, modulation, snr_db, 20_000)
        return ((detect(*data, modulation, engine=engine) < 0) != bits).sum()

    assert errors("fixed", snr_db + 0.1) < errors("float", snr_db)
    assert errors("fixed", 30) <= 2


def test_wider_costs_tolerate_an_understated_noise_variance():
    (y, H, noise_var), bits = link(4, 4, "qpsk", 20, 2000)
    design = Design.default(4, 4, "qpsk", error="s9/3", cost="u10/2")
    np.testing.assert_array_equal(detect(y, H, noise_var / 10, design=design, engine="fixed") < 0, bits)


def test_words_pass_unscaled_as_integers_or_as_fxp():
    design, (data, _) = Design.default(), link(4, 4, "qam16", 10, 6)
    y, H, noise_var = quantise(*data, design)
    llr = detect_words(y, H, noise_var, design)
    np.testing.assert_array_equal(llr / 8, detect(*data, engine="fixed"))
    result = detect_words(
        Fxp(y @ [1, 1j] / 2**11, True, 14, 11),
        Fxp(H, True, 12, 11, raw=True),
        Fxp(noise_var / 2**18, False, 20, 18),
        design,
    )
    assert result.dtype == "fxp-s8/3"
    np.testing.assert_array_equal(result.val, llr)
    np.testing.assert_array_equal(detect_words(y[0].tolist(), H[0], int(noise_var[0]), design), llr[0])


def test_a_trace_keeps_the_batch_shape_and_counts_saturations():
    design = Design.default(2, 2, "qpsk", llr="s4/1")
    y = np.broadcast_to([[[1000, -1000]] * 2], (3, 100, 2, 2))
    H = np.array([[[1400, 0], [0, 0]], [[0, 0], [1400, 0]]])
    traced = trace(y, H, 100, design)
    assert traced.signals["gram"].shape == (3, 100, 2, 3, 2)
    assert (traced.signals["llr"] == [7, -8]).all()
    assert traced.saturations["llr"] == 3 * 100 * 4 and traced.saturations["gram"] == 0
    assert trace(y[:0], H, 100, design).signals["llr"].shape == (0, 100, 2, 2)
    with pytest.raises(PairbpError, match="did you mean 'belief'"):
        traced.fxp("beleif")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": np.full((2, 2), 8192)}, r"y\[0, 0\] is 8192: it must be from -8192 to 8191"),
        ({"noise_var": -1}, "noise_var is -1"),
        ({"H": np.zeros((2, 2, 2))}, "H must be integer words"),
        ({"H": np.zeros((2, 2), int)}, r"H must have shape \(\.\.\., 2, 2, 2\)"),
        ({"y": Fxp(np.zeros((2, 2)), True, 14, 10)}, "y is fxp-s14/10, but the design has s14/11"),
        ({"engine": "float"}, "has no words"),
    ],
)
def test_bad_words_are_refused(change, message):
    good = {
        "y": np.zeros((2, 2), int),
        "H": np.zeros((2, 2, 2), int),
        "noise_var": 1,
        "design": Design.default(2, 2),
    }
    with pytest.raises(PairbpError, match=message):
        detect_words(**good | change)
