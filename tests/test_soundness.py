"""One warning where the LLRs would be garbage, none on a sound link, and floors put down to their cause."""

import itertools
import warnings

import numpy as np
import pytest

from pairbp import Design, PairbpWarning, ber, detect, quantise
from pairbp.design import ARCHITECTURES
from pairbp.mimo.constellations import constellation
from pairbp.soundness import figures, ranges, unwatched
from support import ALL_BITS, BITS, link, modulate


def warned(function, *args, **options):
    """The result, and the text of each warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*args, **options)
    assert all(each.category is PairbpWarning and each.filename == __file__ for each in caught)
    return result, [str(each.message) for each in caught]


def changed(count, snr_db=20, modulation="qam16", size=(4, 4), channel=lambda H: H, scale=1, seed=0):
    """(y, H, noise_var) over another `channel`, with the symbols scaled, and the bits sent."""
    (y, H, noise_var), bits = link(*size, modulation, snr_db, count, seed)
    x = modulate(bits)[..., None]
    return (y + (channel(H) @ x * scale - H @ x)[..., 0], channel(H), noise_var), bits


def loud(db):
    return lambda H: H * [10 ** (db / 20), 1, 1, 1]


def correlated(H, rho=0.9):
    rx, tx = (np.linalg.cholesky(rho ** abs(np.subtract.outer(range(n), range(n)))) for n in H.shape[1:])
    return rx @ H @ tx.T


def of_rank_two(H):
    return H[..., :2] @ H[::-1, :2] / 2**0.5


@pytest.mark.parametrize("count", [1, 50, 40_000])
@pytest.mark.parametrize("db", [25, 40])
def test_one_loud_stream_warns_once_and_changes_no_bit(db, count):
    data, _ = changed(count, channel=loud(db))
    llr, (message,) = warned(detect, *data, engine="fixed")
    assert "powers differ" in message and 'preset="receiver"' in message and "noise is under" not in message
    with unwatched():
        np.testing.assert_array_equal(llr, detect(*data, engine="fixed"))
    assert not warned(detect, *data)[1]


def test_very_loud_streams_late_in_a_batch_warn():
    (y, H, noise_var), _ = link(4, 4, "qam16", 20, 40_000)
    (y[-4000:], H[-4000:], _), _ = changed(4000, channel=loud(40))
    assert "powers differ" in warned(detect, y, H, noise_var, engine="fixed")[1][0]


@pytest.mark.parametrize("detector", ["bp3", "bp2"])
@pytest.mark.parametrize(("modulation", "snr_db"), [("qpsk", 10), ("qam16", 20), ("qam64", 25)])
def test_understated_noise_warns_in_fixed_point_only(modulation, snr_db, detector):
    (y, H, noise_var), _ = link(4, 4, modulation, snr_db, 100)
    _, (message,) = warned(detect, y, H, noise_var / 10, modulation, detector, "fixed")
    assert "noise is understated" in message and "wider error and cost" in message
    assert not warned(detect, y, H, noise_var / 10, modulation, detector)[1]
    assert not warned(detect, y, H, noise_var / 1.5, modulation, detector, "fixed")[1]


def test_wider_formats_are_a_remedy_and_end_the_warning():
    (y, H, noise_var), bits = link(4, 4, "qam16", 20, 3000)
    design = Design.default(error="s9/3", cost="u10/2")
    llr, messages = warned(detect, y, H, noise_var / 10, engine="fixed", design=design)
    assert not messages and ((llr < 0) != bits).mean() < 1e-3


LAYERED = {"detector": "layered"}


def receiver_errors(data, bits, modulation, **changes):
    """A receiver design's errors over floating point's, and its warnings."""
    design = Design.default(4, 4, modulation, preset="receiver", **changes)
    llr, messages = warned(detect, *data, design=design, engine="fixed")
    return ((llr < 0) != bits).sum() / ((detect(*data, design=design) < 0) != bits).sum(), messages


@pytest.mark.parametrize(
    ("modulation", "snr_db", "changes", "within", "beyond"),
    [
        ("qam16", 17, {}, 40, 58),
        ("qpsk", 9, {}, 50, 68),
        ("qam256", 22, {}, 35, 56),
        ("qam256", 32, {}, 15, 32),
        ("qam16", 17, {"gram": "s20/19"}, 20, 38),
        ("qam16", 17, {"filter": "s11/10"}, 18, 36),
        ("qam16", 17, LAYERED, 48, 64),
        ("qam256", 32, LAYERED, 33, 50),
        ("qam16", 17, LAYERED | {"filter": "s23/11"}, 32, 48),
    ],
)
def test_a_receiver_warns_of_the_powers_that_it_cannot_tolerate(modulation, snr_db, changes, within, beyond):
    sound, unsound = (changed(8000, snr_db, modulation, channel=loud(db)) for db in (within, beyond))
    ratio, messages = receiver_errors(*sound, modulation, **changes)
    assert ratio < 2 and not messages
    ratio, (message,) = receiver_errors(*unsound, modulation, **changes)
    assert ratio > 2 and "powers differ" in message and "at this SNR and modulation" in message


@pytest.mark.parametrize("louder", [0, 30])
@pytest.mark.parametrize(
    ("changes", "within", "beyond"),
    [
        ({}, 20, 30),
        ({"error": "s7/3 floor"}, 8, 16),
        ({"cost": "u7/3"}, 8, 18),
        ({"node": "s10/7"}, 6, 16),
        (LAYERED, 20, 30),
    ],
)
def test_a_receiver_warns_of_the_understatement_that_it_cannot_tolerate(changes, within, beyond, louder):
    (y, H, noise_var), bits = changed(8000, 9, "qpsk", channel=loud(louder))
    ratio, messages = receiver_errors((y, H, noise_var / 10 ** (within / 10)), bits, "qpsk", **changes)
    assert ratio < 2 and not messages
    ratio, (message,) = receiver_errors((y, H, noise_var / 10 ** (beyond / 10)), bits, "qpsk", **changes)
    assert ratio > 2 and "noise is understated" in message


@pytest.mark.parametrize(("louder", "understated"), [(40, 1), (0, 100)])
def test_the_default_receiver_tolerates_a_loud_stream_and_understated_noise(louder, understated):
    (y, H, noise_var), bits = changed(150_000, channel=loud(louder))
    ratio, messages = receiver_errors((y, H, noise_var / understated), bits, "qam16")
    assert ratio < 2 and not messages


@pytest.mark.parametrize(("channels", "sharing"), [(40, 12), (3, 9000), (3, 25_000)])
def test_the_screen_holds_each_vector_to_its_own_shared_channel(monkeypatch, channels, sharing):
    rng, (_, H, _) = np.random.default_rng(0), link(4, 4, "qpsk", 0, channels)[0]
    y = modulate(rng.integers(2, size=(channels, sharing, 4, 4))) @ H.mT
    options = {"preset": "receiver", "engine": "fixed"}
    assert "unit mean energy" in warned(detect, 3 * y, H[:, None], 1e-3, **options)[1][-1]
    monkeypatch.setattr(
        "pairbp.soundness.evidence.Evidence.from_batch", lambda *_: pytest.fail("a sound link stood out")
    )
    detect(y, H[:, None], 1e-3, **options)


def test_two_causes_share_one_warning():
    (y, H, noise_var), _ = changed(100, 5, channel=loud(25))
    _, (message,) = warned(detect, y, H, noise_var / 30, engine="fixed")
    assert "noise is understated" in message and "powers differ" in message


@pytest.mark.parametrize(("count", "scale"), [(1, 10**0.5), (12, 10**0.5), (12, 10**-0.5)])
def test_symbols_that_are_not_at_unit_energy_warn_on_every_engine(engine, count, scale):
    _, (message,) = warned(detect, *changed(count, 30, scale=scale)[0], engine=engine)
    assert "unit mean energy" in message and "√10 for 16-QAM" in message


@pytest.mark.parametrize("size", [(1, 2), (2, 2), (2, 4), (4, 4), (8, 8), (16, 3)])
@pytest.mark.parametrize(
    ("options", "modulations", "snrs_db"),
    [
        ({"preset": "tuned"}, BITS, (-5, 5, 15, 25, 40, 60)),
        ({"preset": "receiver"}, ("qpsk", "qam256"), (-5, 15, 40, 60)),
        (LAYERED, ("qpsk", "qam256"), (-5, 15, 40, 60)),
    ],
)
def test_sound_links_raise_none(options, modulations, snrs_db, size):
    cases = itertools.product(modulations, snrs_db, (1, 3, 64), (lambda H: H, correlated))
    for seed, (modulation, snr_db, count, channel) in enumerate(cases):
        data, bits = changed(count, snr_db, modulation, size, channel, seed=seed)
        assert not warned(detect, *data, modulation, "mmse")[1]
        llr, messages = warned(detect, *data, modulation, engine="fixed", **options)
        if messages:  # a correlated or overloaded link at a high SNR, on which the design must have failed
            floating = detect(*data, modulation, **options)
            assert snr_db >= 40 and ((llr < 0) != bits).sum() > 2 * ((floating < 0) != bits).sum()


@pytest.mark.parametrize("engine", ["float", "fixed"])
@pytest.mark.parametrize("noise_var", [1e-30, 1e-3, 1, 100])
@pytest.mark.parametrize("corner", [1, 7])
def test_noiseless_runs_of_one_symbol_raise_none(engine, noise_var, corner):
    (_, H, _), _ = link(4, 4, "qam64", 0, 100)
    H[::2, :, 1] = 0
    y = (H.sum(axis=2) * corner * (1 + 1j) / 42**0.5).astype(np.complex64)
    assert not warned(detect, y, H, noise_var, "qam64", engine=engine)[1]


def test_each_stream_is_held_to_its_own_constellation():
    rng, (_, H, _) = np.random.default_rng(0), link(4, 4, "qpsk", 0, 100)[0]
    x = np.stack([modulate(rng.integers(2, size=(100, 2))), *np.zeros((3, 100))], axis=1)
    y = (H @ x[..., None])[..., 0]
    assert not warned(detect, y, H, 1e-4, "qam256", bits=[2, 0, 0, 0])[1]
    assert warned(detect, 3 * y, H, 1e-4, "qam256", bits=[2, 0, 0, 0])[1]


def antenna(gain):
    return lambda H: H * np.array([[gain], [1], [1], [1]])


def direct_path(H):
    """Rician, with K = 30 dB."""
    phases = H / abs(H)
    return phases[::-1, :, :1] * phases[::-1, :1] + H / 1000**0.5


def errors_and_warnings(data, bits, **options):
    """The BER in fixed point, its limit of twice floating point's plus 1e-4, and the warnings."""
    llr, messages = warned(detect, *data, engine="fixed", **options)
    floating, none = warned(detect, *data, **options)
    assert not none
    return ((llr < 0) != bits).mean(), 2 * ((floating < 0) != bits).mean() + 1e-4, messages


@pytest.mark.parametrize(
    ("preset", "channel", "snr_db", "right"),
    [
        ("receiver", antenna(0), 35, True),
        ("receiver", antenna(0), 40, False),
        ("receiver", antenna(0), 50, False),
        ("receiver", antenna(10 ** (15 / 20)), 20, True),
        ("receiver", antenna(10 ** (25 / 20)), 20, False),
        ("receiver", antenna(100), 20, False),
        ("receiver", direct_path, 30, True),
        ("receiver", direct_path, 50, False),
        ("receiver", lambda H: correlated(H, 0.95), 50, False),
        ("receiver", lambda H: H, 60, True),
        ("tuned", antenna(0), 50, True),
        ("tuned", antenna(100), 20, False),
        ("tuned", direct_path, 50, False),
        ("tuned", lambda H: correlated(H, 0.95), 50, False),
    ],
)
def test_a_nearly_singular_channel_warns_just_where_fixed_point_fails(preset, channel, snr_db, right):
    rate, limit, messages = errors_and_warnings(*changed(6000, snr_db, channel=channel), preset=preset)
    assert (rate <= limit) == right
    assert ["nearly singular" in message for message in messages] == ([] if right else [True])


@pytest.mark.parametrize(
    ("channel", "snr_db"),
    [
        (antenna(0), 50),
        (antenna(100), 20),
        (direct_path, 50),
        (lambda H: correlated(H, 0.95), 70),
        (loud(40), 20),
        (antenna(0), 70),
        (antenna(10 ** (30 / 20)), 20),
        (antenna(100), 40),
        (direct_path, 70),
        (loud(40), 70),
    ],
)
def test_the_layered_search_has_no_cliff_there(channel, snr_db):
    rate, limit, messages = errors_and_warnings(*changed(6000, snr_db, channel=channel), **LAYERED)
    assert rate <= limit and not messages


def test_the_layered_search_has_no_cliff_with_an_interferer_or_understated_noise():
    (y, H, noise_var), bits = link(4, 4, "qam16", 40, 6000)
    direction = (1e5 * noise_var) ** 0.5 * H[::-1, :, :1]
    jammed = y + direction[..., 0] * np.roll(H[:, 0, :1], 1, axis=0), H
    noise_cov = direction @ direction.conj().mT + noise_var * np.eye(4)
    rate, limit, messages = errors_and_warnings(jammed, bits, noise_cov=noise_cov, **LAYERED)
    assert rate <= limit and not messages
    (y, H, noise_var), bits = link(4, 4, "qam16", 20, 6000)
    rate, limit, messages = errors_and_warnings((y, H, noise_var / 100), bits, **LAYERED)
    assert rate <= limit and not messages


@pytest.mark.parametrize("snr_db", [32, 70])
def test_the_layered_search_tolerates_a_stream_30_db_louder_at_256_qam(snr_db):
    data = changed(6000, snr_db, "qam256", channel=loud(30))
    rate, limit, messages = errors_and_warnings(*data, modulation="qam256", **LAYERED)
    assert rate <= limit and not messages


def test_the_layered_search_warns_where_its_noise_floor_shows():
    link = changed(3000, 40, "qam256", channel=antenna(100))
    rate, limit, (message,) = errors_and_warnings(*link, modulation="qam256", **LAYERED)
    assert rate > limit and "nearly singular" in message


def test_the_error_floor_of_256_qam_warns():
    assert not errors_and_warnings(*changed(30_000, 35, "qam256"), modulation="qam256")[2]
    _, _, (message,) = errors_and_warnings(*changed(30_000, 60, "qam256"), modulation="qam256")
    assert "nearly singular" in message and "fewer bits" in message


@pytest.mark.parametrize("preset", ["receiver", "tuned"])
@pytest.mark.parametrize(("channel", "snr_db"), [(antenna(0), 50), (antenna(100), 20)])
def test_err_var_is_a_remedy_for_a_dead_or_loud_antenna(channel, snr_db, preset):
    data, bits = changed(6000, snr_db, channel=channel)
    rate, _, messages = errors_and_warnings(data, bits, preset=preset, err_var=1e-4 * abs(data[1]) ** 2)
    assert rate < errors_and_warnings(data, bits, preset=preset)[1] and not messages


def test_a_strong_interferer_warns_and_has_the_same_remedy():
    (y, H, noise_var), bits = link(4, 4, "qam16", 40, 6000)
    (_, direction, _), sent = link(4, 1, "qpsk", 0, 6000, seed=1)
    direction *= (1e5 * noise_var) ** 0.5
    data = y + direction[..., 0] * modulate(sent), H
    options = {"noise_cov": direction @ direction.conj().mT + noise_var * np.eye(4), "preset": "receiver"}
    rate, limit, (message,) = errors_and_warnings(data, bits, **options)
    assert rate > limit and "err_var=1e-4*abs(H)**2" in message
    rate, _, messages = errors_and_warnings(data, bits, **options, err_var=1e-4 * abs(H) ** 2)
    assert rate < limit and not messages


def test_shared_channels_bits_and_priors_neither_hide_nor_cause_that_warning():
    rng, H = np.random.default_rng(0), link(4, 4, "qpsk", 0, 500)[0][1][:, None]
    sent = rng.integers(2, size=(500, 12, 4, 4))
    x = np.concatenate([modulate(sent[..., :3, :]), modulate(sent[..., 3:, :2])], axis=-1)
    options = {"preset": "receiver", "engine": "fixed", "bits": [4, 4, 4, 2], "prior": 1 - 2.0 * sent}
    noise = rng.normal(size=(500, 12, 4, 2)) @ [1, 1j] * 0.005**0.5
    for channel, expected in ((H, []), (antenna(10 ** (28 / 20))(H), [True])):
        messages = warned(detect, (channel @ x[..., None])[..., 0] + noise, channel, 0.01, **options)[1]
        assert ["nearly singular" in message for message in messages] == expected


WRONG = {
    "It would fit H with I and Q exchanged": lambda H: 1j * H.conj(),
    "It would fit H with I and Q exchanged, or conjugated": lambda H: H.conj(),
    "It would fit H transposed (": lambda H: H.mT,
    "unreliable. The usual causes": lambda H: np.roll(H, 1, axis=1),
}


@pytest.mark.parametrize("words", WRONG)
@pytest.mark.parametrize(
    ("modulation", "snr_db", "options"),
    [
        ("bpsk", 10, {"detector": "mmse"}),
        ("qpsk", 10, {}),
        ("qam16", 20, {"preset": "paper"}),
        ("qam16", 20, {"engine": "fixed"}),
        ("qam16", 20, {"engine": "fixed", "preset": "receiver"}),
        ("qam64", 50, {"detector": "mmse"}),
        ("qam256", 25, {}),
    ],
)
def test_an_h_that_does_not_explain_y_warns_with_its_cause(modulation, snr_db, options, words):
    (y, H, noise_var), _ = link(4, 4, modulation, snr_db, 200)
    *_, message = warned(detect, y, WRONG[words](H), noise_var, modulation, **options)[1]
    assert "H does not explain y" in message and "antennas in another order" in message and words in message


def test_at_a_low_snr_a_transposed_h_is_told_from_misjudged_noise():
    (y, H, noise_var), _ = link(4, 4, "qpsk", 2, 2000)
    assert "It would fit H transposed" in warned(detect, y, H.mT, noise_var, "qpsk")[1][0]
    assert not warned(detect, y, H, noise_var / 2, "qpsk")[1]
    (y, H, noise_var), _ = changed(2000, 2, "qpsk", channel=lambda H: H.real + H.real.mT + 0j)
    assert not warned(detect, y, H, noise_var / 2, "qpsk")[1]


@pytest.mark.parametrize("size", [(2, 2), (8, 8), (4, 1), (64, 4)])
@pytest.mark.parametrize("modulation", ["bpsk", "qam256"])
def test_it_warns_at_any_size(size, modulation):
    (y, H, noise_var), _ = link(*size, modulation, 25, 100)
    assert "H does not explain y" in warned(detect, y, H.conj(), noise_var, modulation, "mmse")[1][0]


@pytest.mark.parametrize("engine", ["float", "fixed"])
@pytest.mark.parametrize(("modulation", "snr_db"), [("qpsk", 10), ("qam16", 20), ("qam256", 30)])
def test_a_stream_that_is_marked_off_but_transmits_warns(modulation, snr_db, engine):
    (y, H, noise_var), _ = link(4, 4, modulation, snr_db, 200)
    on = np.array([1, 1, 0, 1])
    options = {"preset": "receiver", "engine": engine, "bits": on * ALL_BITS[modulation]}
    assert (
        "stream 2 (counted from 0) is marked off"
        in warned(detect, y, H, noise_var, modulation, **options)[1][-1]
    )
    assert "leave out" in warned(detect, y, H * on, noise_var, modulation, **options)[1][-1]
    (y, _, _), _ = changed(200, snr_db, modulation, channel=lambda H: H * on)
    assert not warned(detect, y, H, noise_var, modulation, **options)[1]
    assert "marked off" not in "".join(warned(detect, y, H, noise_var / 10, modulation, **options)[1])


def test_a_burst_that_saturates_y_is_counted():
    rng, H = np.random.default_rng(0), link(4, 4, "qpsk", 0, 500)[0][1][:, None]
    y = (H @ modulate(rng.integers(2, size=(500, 12, 4, 4)))[..., None])[..., 0]
    y[7::50] *= 4
    design = Design.default(preset="receiver")
    words = warned(quantise, y, H, 0.05, design)[0].y
    count = ((words == 32767) | (words <= -32767)).sum()
    assert f" {count} of its" in warned(detect, y, H, 0.05, design=design, engine="fixed")[1][0]


@pytest.mark.parametrize("detector", ["ml", "mmse", "bp1", "bp2", "bidiag", "mrf", "gbp2", "gbp3"])
def test_no_detectors_own_errors_raise_one(detector):
    for snr_db in (0, 15, 50):
        assert not warned(detect, *link(2, 2, "qpsk", snr_db, 64)[0], "qpsk", detector)[1]


def test_a_first_tiny_call_is_checked_as_any_other_is():
    (y, H, _), _ = link(3, 2, "qam16", 10, 6)
    H[1], H[2, :, 0], H[3], y[4] = 0, 0, 1e200 * H[3], 1e200
    sample = y, H, np.logspace(-20, 3, 6), np.array([[4, 2]] * 5 + [[0, 0]]), figures.UNSHARED
    results = []
    for measure in (figures.measure, figures.interpreted()):
        found, space = np.empty((4, 6)), np.empty((3, 3), complex)
        with np.errstate(all="ignore"):
            summary = measure(found, sample, figures.axis_levels(constellation("qam16")), 1e-4, 2.0, space)
        results.append([*found.ravel(), *summary])
    np.testing.assert_allclose(*results, rtol=1e-6)


def test_every_architecture_has_a_range():
    assert ranges.RANGES.keys() == ARCHITECTURES.keys()


def sweep(snr_db, channel=None, **options):
    channels = channel and channel(link(4, 4, "qpsk", 0, 500)[0][1])
    options = {"engine": ["float", "fixed"], "trials": 4096, "progress": False} | options
    found, messages = warned(ber, snr_db, channels=channels, **options)
    return found.get("notes", []), messages


def test_a_sweep_warns_once_of_unequal_powers_and_puts_the_floor_down_to_them():
    notes, (message,) = sweep([50, 60], loud(35))
    assert "powers differ" in message and 'preset="receiver"' in message
    assert notes[0] == message and notes[1].startswith("bp3 fixed: the BER floors") and message in notes[1]
    assert len(notes) == 2 and sweep([50, 60], loud(35), engine="float") == ([], [])


def test_a_sweep_holds_a_receiver_to_its_range_at_the_highest_snr():
    assert sweep([15, 20], powers_db=[40, 0, 0, 0], preset="receiver") == ([], [])
    dense = {"modulation": "qam256", "powers_db": [33, 0, 0, 0]}
    assert sweep([20], **dense) == ([], [])
    assert "powers differ" in sweep([20, 32], **dense)[1][0]
    assert sweep([20, 32], **dense, bits=[8, 2, 2, 0])[1] == []


def test_a_sweep_puts_a_floor_down_to_the_channels_rank_on_every_engine():
    notes, (message,) = sweep([30, 40], of_rank_two)
    assert "4 streams share channels of rank 2" in message
    assert len(notes) == 3 and all(message in note for note in notes)


def test_more_streams_than_antennas_is_a_note_and_no_warning(cli):
    status, out, err = cli("ber", "--size", "2x4", "--snr", "30,40", "--vectors", 2048)
    assert (status, err) == (0, "") and "floors near" in out and "channels of rank 2" in out


@pytest.mark.parametrize(
    ("change", "cause"), [({"noise_floor": 6}, "raise noise_floor"), ({"coefficient": "s5/3"}, "too narrow")]
)
def test_a_sweep_puts_a_floor_down_to_the_design(change, cause):
    (note,), messages = sweep([26, 30], design=Design.default(**change))
    assert note.startswith("bp3 fixed") and cause in note and not messages


@pytest.mark.parametrize("channel", [None, correlated])
def test_a_sound_sweep_has_no_note_and_no_warning(channel):
    for snr_db in ([-5, 0], [5, 10], [20, 25]):
        assert sweep(snr_db, channel, detector=["bp3", "mmse"]) == ([], [])
