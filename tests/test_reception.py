"""The uplink's model: against the equations, against the specification, and in the commands."""

import json

import numpy as np
import pytest
import scipy.io
from hypothesis import example, given, settings

from pairbp import Design, PairbpError, PairbpWarning, detect, detect_words, quantise, receive, trace
from pairbp.fixed.model import trace_flat
from pairbp.fixed.spec import specify
from pairbp.fixed.words import unshared
from pairbp.soundness import unwatched
from pairbp_cosim.stimulus.constrained import stimulus
from support import modulate, uplink_designs

LAYERED = Design.default(4, 4, "qam256", "layered", preset="uplink")


def slot(rx=4, tx=4, bits=4, snr_db=25, interferer_db=None, shape=(2, 6, 40), seed=0):
    """y, H and R of (frames, symbols, subcarriers), and the symbols sent."""
    rng, noise_var, held = np.random.default_rng(seed), 10 ** (-snr_db / 10), (shape[0], 1, shape[2])

    def gaussian(*size):
        return rng.normal(size=(*size, 2)) @ [1, 1j] / 2**0.5

    H, x = gaussian(*held, rx, tx), modulate(rng.integers(2, size=(*shape, tx, bits)))
    path = gaussian(*held, rx, 1) * (0 if interferer_db is None else 10 ** ((interferer_db - snr_db) / 20))
    y = (H @ x[..., None] + path * gaussian(*shape, 1, 1))[..., 0] + gaussian(*shape, rx) * noise_var**0.5
    return y, H, noise_var * np.eye(rx) + path @ path.conj().swapaxes(-1, -2), x


def mmse(y, H, R):
    """Each stream's SINR and unbiased estimate, from its own filter against all else."""
    sinrs, estimates = [], []
    for j in range(H.shape[-1]):
        others = np.delete(H, j, -1)
        w = np.linalg.solve(R + others @ others.conj().swapaxes(-1, -2), H[..., j, None])[..., 0].conj()
        sinrs.append((w * H[..., j]).sum(-1).real)
        estimates.append((w * y).sum(-1) / sinrs[-1])
    return np.stack(sinrs, -1), np.stack(estimates, -1)


@settings(max_examples=8)
@given(uplink_designs())
@example(LAYERED)
@example(Design.default(3, 1, "qam64", "bp3", preset="uplink", whiten=False, symbols=False, soft_input=True))
def test_the_kernels_equal_the_specification_on_any_words(design):
    words = unshared(design, stimulus(design, 96, 0))
    found, (signals, saturations) = trace_flat(design, words), specify(design, words)
    assert [name for name, words in signals.items() if not np.array_equal(found.signals[name], words)] == []
    assert found.saturations == saturations


@pytest.mark.parametrize(("engine", "decibels", "error"), [("float", 1e-6, 1e-6), ("fixed", 0.5, 0.15)])
@pytest.mark.parametrize(("detector", "rx", "tx"), [("layered", 5, 4), ("bp3", 4, 2), ("bp2", 2, 1)])
def test_the_sinr_and_the_symbols_are_the_mmse_filters(engine, decibels, error, detector, rx, tx):
    y, H, R, _ = slot(rx, tx, snr_db=18, interferer_db=20)
    design = Design.default(rx, tx, "qam16", detector, preset="uplink")
    got, (sinr, symbols) = receive(y, H, noise_cov=R, design=design, engine=engine), mmse(y, H, R)
    assert abs(got.sinr_db - 10 * np.log10(sinr)).max() < decibels
    assert (abs(got.symbols - symbols) * sinr**0.5).max() < error  # of the estimate's own noise


@pytest.mark.parametrize("level", [12, 100, 1500])
def test_int16_words_at_any_level_give_floating_points_decisions(level):
    y, H, R, _ = slot(5, 4, 4, snr_db=6, interferer_db=15)
    design = Design.default(5, 4, "qam16", "layered", preset="uplink")
    parts = (y * level, H * level, R * level**2)
    words = (np.rint(np.stack([part.real, part.imag], -1)).astype(int) for part in parts)
    llr = detect_words(*words, design) * design.formats.llr.lsb
    floating = detect(y, H, noise_cov=R, design=design)
    assert np.sqrt(np.mean((llr - floating.clip(-16, 16)) ** 2)) < 0.15 * floating.std()


def test_the_llrs_never_depend_on_the_framing():
    y, H, R, _ = slot(interferer_db=10, bits=8, snr_db=32, shape=(2, 3, 7))
    framed = detect(y, H, noise_cov=R, design=LAYERED, engine="fixed")
    H, R = (np.repeat(part, 3, axis=1) for part in (H, R))
    np.testing.assert_array_equal(framed, detect(y, H, noise_cov=R, design=LAYERED, engine="fixed"))
    np.testing.assert_array_equal(framed, receive(y, H, noise_cov=R, design=LAYERED, engine="fixed").llr)


def test_quantise_takes_its_scale_from_the_channel_and_never_from_y():
    y, H, R, _ = slot(interferer_db=10, shape=(1, 2, 5))
    loud, quiet = (quantise(each, H, design=LAYERED, noise_cov=R) for each in (y, y / 64))
    assert (loud.H == quiet.H).all() and (loud.noise_var == quiet.noise_var).all()
    gain = 2 ** np.rint(np.log2(abs(loud.H @ [1, 1j]).sum((-1, -2)) / abs(H).sum((-1, -2))))
    assert abs(loud.y @ [1, 1j] - y * gain[..., None]).max() < 0.71
    assert abs(loud.noise_var @ [1, 1j] - R * gain[..., None, None] ** 2).max() < 0.71


def test_only_the_upper_triangle_of_a_covariance_is_read():
    y, H, R = quantise(
        *slot(shape=(1, 1, 9))[:2], design=LAYERED, noise_cov=slot(4, 4, 4, 25, 9, (1, 1, 9))[2]
    )
    junk = np.where(np.stack([np.tri(4, k=-1), np.tri(4)], -1) > 0, -(2**31), R)
    np.testing.assert_array_equal(detect_words(y, H, R, LAYERED), detect_words(y, H, junk, LAYERED))


@pytest.mark.parametrize("word", [-32768, -32767, 32766, 32767])
def test_clipped_is_exactly_a_word_at_the_rail(word):
    y, H, R = (
        np.array(part)
        for part in quantise(*(part[0, 0] for part in slot(shape=(1, 1, 3))[:2]), 0.01, LAYERED)
    )
    y[0, 3, 1] = H[1, 2, 3, 0] = word
    at_rail = int(word in (-32768, 32767))
    assert (trace(y, H, R, LAYERED).signals["flags"] & 1).tolist() == [at_rail, at_rail, 0]


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_misfit_tells_a_wrong_channel_from_a_sound_one(engine):
    y, H, R, _ = slot(bits=4, snr_db=25, shape=(2, 6, 200))
    link = {"noise_cov": R, "design": LAYERED, "engine": engine, "bits": [4] * 4}
    sound = receive(y, H, **link)
    assert (sound.misfit | sound.clipped | sound.out_of_range).mean() < 0.02
    with pytest.warns(PairbpWarning):
        assert receive(y, H[::-1], **link).misfit.mean() > 0.8


@pytest.mark.parametrize("gains", [[300, 1, 1, 1], [1, 1, 1, 1 / 300]], ids=["loud", "faint"])
def test_what_fixed_point_spoils_is_flagged(gains):
    _, H, R, x = slot(bits=8, snr_db=50 if gains[0] > 1 else 100, shape=(1, 4, 100))
    link = {"y": ((H * gains) @ x[..., None])[..., 0], "H": H * gains, "noise_cov": R, "design": LAYERED}
    with unwatched():
        got, floating = receive(**link, engine="fixed"), detect(**link)
    spoilt = ((got.llr < 0) != (floating < 0)).any((-1, -2))
    assert spoilt.mean() > 0.05 and got.out_of_range[spoilt].mean() > 0.9


def test_a_stream_that_is_off_gives_nothing_and_disturbs_nothing():
    y, H, R, _ = slot(tx=2, shape=(1, 2, 20))
    got = receive(
        y, np.concatenate([H, H], -1), noise_cov=R, design=LAYERED, engine="fixed", bits=[4, 4, 0, 0]
    )
    assert not got.llr[..., 2:, :].any() and not got.symbols[..., 2:].any()
    assert (got.sinr_db[..., 2:] == -np.inf).all()
    assert abs(got.sinr_db[..., :2] - 10 * np.log10(mmse(y, H, R)[0])).max() < 0.5


@pytest.mark.parametrize("width", [4, 6, 8])
def test_the_gain_multiplies_the_llrs_before_they_are_rounded(width):
    y, H, R, _ = slot(snr_db=3, shape=(1, 2, 20))
    design, gain = LAYERED.replace(llr=f"s{width}/1"), np.linspace(0.25, 4, 20).round(2)
    words = quantise(y, H, design=design, noise_cov=R)
    gaps, most = trace(*words, design).signals["gap"], 2 ** (width - 1) - 1
    exact = gaps * np.rint(gain * 4096).astype(int)[:, None, None]
    expected = ((exact + 2**13) >> 14).clip(-most, most)
    np.testing.assert_array_equal(detect_words(*words, design, llr_gain=gain), expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"preset": "receiver"}, "receive needs preset 'uplink'"),
        ({"llr_gain": 0}, "llr_gain"),
        ({"llr_gain": [1, 2, 3]}, "llr_gain"),
        ({"modulation": "bpsk"}, "bpsk"),
        ({"design": LAYERED}, "H is 2x2"),
    ],
)
def test_a_bad_call_is_refused_by_its_cause(arguments, message):
    with pytest.raises(PairbpError, match=message):
        receive([1, 1j], np.eye(2), 0.1, engine="fixed", **arguments)


def test_a_design_keeps_its_ports_in_a_file(tmp_path):
    design = Design.default(3, 1, "qam64", preset="uplink", store=7, whiten=False, llr="s5/1")
    design.save(tmp_path / "design.toml")
    assert Design.load(tmp_path / "design.toml") == design and design.interface.top == "pairbp_uplink"
    with pytest.raises(PairbpError, match="only preset 'uplink' has store"):
        Design.default(preset="receiver", store=7)


@pytest.fixture
def capture(tmp_path):
    y, H, R, _ = slot(4, 2, snr_db=15, interferer_db=20, shape=(2, 3, 50))
    np.savez(tmp_path / "slot.npz", y=y, H=H, noise_cov=R)
    return tmp_path / "slot.npz", receive(y, H, noise_cov=R, engine="fixed", llr_gain=0.5)


def test_the_command_writes_the_report_in_every_format(cli, capture, tmp_path):
    path, got = capture
    for name in ("out.npz", "out.mat", "out.csv"):
        options = "--preset", "uplink", "--engine", "fixed", "--llr-gain", 0.5
        assert cli("detect", path, *options, "-o", tmp_path / name)[0] == 0
    for arrays in (np.load(tmp_path / "out.npz"), scipy.io.loadmat(tmp_path / "out.mat")):
        assert all(np.array_equal(arrays[name], array) for name, array in vars(got).items())
    table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True).reshape(2, 3, 50)
    assert (table["llr2_3"] == got.llr[..., 1, 2]).all() and (table["misfit"] == got.misfit).all()
    assert (table["symbols2_im"] == got.symbols[..., 1].imag).all()
    assert (table["sinr_db1"] == got.sinr_db[..., 0]).all()


@pytest.mark.parametrize("detector", ["bp3", "layered"])
def test_trace_finds_each_signal_close_to_floating_point(cli, capture, tmp_path, detector):
    assert (
        cli("trace", capture[0], "--preset", "uplink", "--detector", detector, "-o", tmp_path / "t")[0] == 0
    )
    rows = json.loads((tmp_path / "t" / "trace.json").read_text())["signals"]
    errors = {row["name"]: row["error_db"] for row in rows}
    assert (
        max(errors[name] for name in ("covariance", "whitener", "white_h", "white_y", "sinr", "symbol")) < -45
    )
    assert not any(row["harmful"] for row in rows)
