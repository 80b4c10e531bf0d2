"""`pairbp.detect` on awkward inputs, on every engine."""

import numpy as np
import pytest

import pairbp
from pairbp import Design, PairbpError, detect
from support import link, modulate


def test_a_noiseless_identity_channel_gives_the_right_signs(engine):
    bits = np.random.default_rng(0).integers(2, size=(6, 4, 4))
    llr = detect(modulate(bits), np.eye(4), [1e-12, 1e-7, 1e-300] * 2, "qam16", engine=engine)
    assert np.isfinite(llr).all()
    np.testing.assert_array_equal(np.sign(llr), 1 - 2 * bits)


def test_singular_channels_and_units_of_any_size_leave_the_batch_alone(engine):
    (y, H, noise_var), _ = link(4, 4, "qam16", 20, 8)
    clean = detect(y, H, noise_var, engine="float" if engine == "float" else "fixed")
    H[0, :, 1], H[1, :, 2], H[2] = H[0, :, 0], 0, 0
    unit = np.array([1, 1, 1, 1, 2.0**-300, 2.0**200, 1e-6, 200])
    llr = detect(y * unit[:, None], H * unit[:, None, None], noise_var * unit**2, engine=engine)
    assert np.isfinite(llr).all()
    assert abs(llr[1, 2]).max() <= 0.5 and abs(llr[2]).max() <= 0.5
    np.testing.assert_array_equal(llr[3:6], clean[3:6])
    np.testing.assert_array_equal(np.sign(llr[6:]), np.sign(clean[6:]))


@pytest.mark.parametrize("unit", [1e-6, 200])
def test_the_unit_does_not_change_the_quality(unit):
    (y, H, noise_var), bits = link(4, 4, "qam16", 12, 4000)
    plain, scaled = (
        ((detect(y * k, H * k, noise_var * k * k, engine="fixed") < 0) != bits).sum() for k in (1, unit)
    )
    assert scaled == pytest.approx(plain, rel=0.02)


def test_an_empty_batch_gives_an_empty_array(engine):
    assert detect(np.empty((0, 4)), np.empty((0, 4, 4)), 0.1, engine=engine).shape == (0, 4, 4)
    assert detect(np.empty((3, 0, 4)), np.eye(4), 0.1, "qpsk", engine=engine).shape == (3, 0, 4, 2)


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_dtype_layout_and_broadcasting_do_not_matter(engine):
    rng = np.random.default_rng(1)
    y, H = rng.integers(-9, 9, (2, 3, 4)), rng.integers(-5, 5, (3, 4, 3))
    noise_var = np.array([[2], [5]])
    expected = np.array(
        [
            [detect(y[a, b] + 0j, H[b] + 0j, float(noise_var[a, 0]), engine=engine) for b in range(3)]
            for a in range(2)
        ]
    )
    assert expected.shape == (2, 3, 3, 4)
    for convert in (
        np.ndarray.tolist,
        np.asfortranarray,
        lambda a: a.astype(np.int8),
        lambda a: a.astype(np.complex64),
        lambda a: a.astype(">f8"),
        lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    ):
        np.testing.assert_array_equal(
            detect(convert(y), convert(H), convert(noise_var), engine=engine), expected
        )


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_a_long_batch_equals_its_parts(engine):
    (y, H, noise_var), bits = link(4, 4, "qpsk", 5, 9000)
    y = np.einsum("vij,kvj->kvi", H[:100], modulate(bits).reshape(90, 100, 4)).reshape(y.shape) + 0.1 * y
    whole = detect(y.reshape(90, 100, 4), H[:100], noise_var, "qpsk", engine=engine)
    np.testing.assert_array_equal(whole[-1], detect(y[-100:], H[:100], noise_var, "qpsk", engine=engine))


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_more_streams_than_antennas_works(engine):
    data, bits = link(3, 4, "qpsk", 20, 1000)
    assert ((detect(*data, "qpsk", engine=engine) < 0) != bits).mean() < 0.01


@pytest.mark.parametrize("spelling", ["16QAM", "16-qam", "QAM_16", " qam16"])
def test_modulations_may_be_spelt_as_usual(spelling):
    data, _ = link(2, 2, "qam16", 10, 2)
    np.testing.assert_array_equal(detect(*data, spelling), detect(*data, "qam16"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"noise_var": 0}, "noise_var is 0: it must be positive"),
        ({"noise_var": [1, -1, 0]}, r"noise_var\[1\] is -1"),
        ({"noise_var": np.nan}, "noise_var is nan"),
        ({"noise_var": 1j}, "noise_var is 1j: it must be real"),
        ({"y": [[1, 1], [1, np.inf], [np.nan, 1]]}, r"y\[1, 1\] is inf"),
        ({"H": [[1, 0], [complex(0, np.nan), 1]]}, r"H\[1, 0\] is nanj"),
        ({"y": [1, 2, 3]}, r"y must have shape \(\.\.\., 2\)"),
        ({"H": [1, 2]}, "H must have shape"),
        ({"y": [[1, 2], [3]]}, "y is not a rectangular array"),
        ({"y": ["a", "b"]}, "y must hold numbers"),
        ({"noise_var": [1, 1]}, "do not broadcast"),
        ({"noise_var": np.ones((3, 1))}, r"every variance with every vector: give it shape \(3,\)"),
        ({"modulation": "qam61"}, "unknown modulation 'qam61': did you mean"),
        ({"detector": "zf"}, "unknown detector 'zf': choose from bp3, bp2, layered, ml, mmse"),
        ({"iteration": 2}, "did you mean 'iterations'"),
        ({"iterations": 0}, "iterations must be a whole number"),
        ({"weight": -1}, "weight must be a positive number"),
        ({"maxlog": "no"}, "maxlog must be True or False"),
        ({"detector": "bp2", "order": "best"}, "bp2 has no option 'order'"),
        ({"tolerance": -1}, "tolerance must be 0 or more"),
        ({"detector": "mrf", "damping": 1}, "damping must be from 0 to below 1"),
        ({"detector": "bp1", "degree": 0}, "degree must be a whole number"),
        ({"design": "design.toml"}, "design must be a pairbp.Design"),
        ({"design": Design.default()}, "H is 2x2, but the design is for 4x4"),
        ({"design": Design.default(2, 2), "modulation": "qpsk"}, "the design is for qam16"),
        ({"design": Design.default(2, 2), "detector": "ml"}, "the design is for bp3"),
        ({"design": Design.default(2, 2), "preset": "paper"}, "cannot be given with a preset"),
    ],
)
def test_bad_input_is_refused_by_name(engine, change, message):
    with pytest.raises(PairbpError, match=message):
        detect(**{"y": np.ones((3, 2)), "H": np.eye(2), "noise_var": 1, "engine": engine, **change})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"H": np.ones((2, 1))}, r"tx \(streams\) must be a whole number from 2 to 8, not 1"),
        ({"detector": "ml"}, "ml runs on engine 'float' only"),
        ({"modulation": "8psk"}, "psk8 runs on engine 'float' only"),
        ({"tolerance": 0.1}, "fixed point always runs every iteration"),
        ({"maxlog": False}, "max-log only"),
        ({"weight": 0.7}, "weight must be a multiple of 1/8"),
        ({"engine": "verilater"}, "did you mean 'verilator'"),
    ],
)
def test_fixed_point_refuses_what_it_cannot_run(change, message):
    with pytest.raises(PairbpError, match=message):
        detect(**{"y": np.ones(2), "H": np.eye(2), "noise_var": 1, "engine": "fixed", **change})


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_a_design_a_preset_and_options_say_the_same(engine):
    data, _ = link(4, 4, "qpsk", 5, 20)
    expected = detect(*data, "qpsk", "bp2", engine, preset="paper", iterations=3)
    design = Design.default(4, 4, "qpsk", "bp2", preset="paper")
    np.testing.assert_array_equal(detect(*data, engine=engine, design=design, iterations=3), expected)
    assert not np.array_equal(detect(*data, engine=engine, design=design), expected)


def test_the_public_names_are_these():
    names = [
        "Design",
        "Exploration",
        "Format",
        "PairbpError",
        "PairbpWarning",
        "Reception",
        "Trace",
        "Words",
        "ber",
        "detect",
        "detect_words",
        "dvbs2",
        "estimate_cost",
        "explore",
        "gaussian_bp",
        "nr_ldpc",
        "operation_count",
        "quantise",
        "receive",
        "spec_engine",
        "to_dataframe",
        "trace",
    ]
    assert [getattr(pairbp, name).__name__ for name in dir(pairbp) if name != "__version__"] == names


@pytest.mark.parametrize("bad", [np.nan, -np.inf, complex(0, np.inf)])
@pytest.mark.parametrize(("name", "index"), [("y", (0, 0)), ("y", (20_000, 3)), ("H", (16_415, 3, 2))])
def test_fixed_point_names_an_entry_that_is_not_finite_anywhere_in_a_batch(name, index, bad):
    (y, H, noise_var), _ = link(4, 4, "qpsk", 10, 20_001)
    {"y": y, "H": H}[name][index] = bad
    with pytest.raises(PairbpError, match=rf"^{name}\[{str(index)[1:-1]}\] is .*: it must be finite"):
        detect(y, H, noise_var, "qpsk", engine="fixed")


def test_fixed_point_checks_the_channel_of_an_empty_batch():
    with pytest.raises(PairbpError, match=r"H\[0, 0\] is nan"):
        detect(np.empty((0, 2)), np.full((2, 2), np.nan), 1, engine="fixed")


@pytest.mark.parametrize("detector", ["bp3", "layered"])
def test_an_option_overrides_a_receiver_design(detector):
    data, _ = link(4, 4, "qam64", 18, 20)
    design = Design.default(4, 4, "qam64", detector, preset="receiver")
    llr = detect(*data, engine="fixed", design=design, window=3)
    np.testing.assert_array_equal(llr, detect(*data, engine="fixed", design=design.replace(window=3)))
    assert (llr != detect(*data, engine="fixed", design=design)).any()
