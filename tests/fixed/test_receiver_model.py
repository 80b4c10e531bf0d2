"""The receiver's golden model: its kernels equal its specification, however the vectors share channels."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings

from pairbp import Design, PairbpError, PairbpWarning, detect, detect_words, quantise, trace
from pairbp.fixed.engines import engine_name
from pairbp.fixed.kernels import prepared
from pairbp.fixed.model import detect_flat, detect_piece, trace_flat
from pairbp.fixed.spec import specify
from pairbp.fixed.words import Packets, float_pieces
from pairbp.jit import LANES
from pairbp.mimo.inputs import make_batch
from pairbp.soundness import unwatched
from support import ALL_BITS, ROUNDINGS, exact_requantise, link, receiver_designs

pytestmark = pytest.mark.filterwarnings("ignore:y saturates")  # most words here are at their limits


def receiver(*link, **changes):
    return Design.default(*link, preset="receiver", **changes)


def layered(rx=4, tx=4, modulation="qam16", **changes):
    return Design.default(rx, tx, modulation, "layered", **changes)


def in_modes(design, rounding):
    """All symmetric. The error's rounding is not a choice."""
    forms = {
        name: replace(form, rounding=rounding, overflow="symmetric") for name, form in design.formats.items()
    }
    return design.replace(**forms | {"error": replace(forms["error"], rounding="floor")})


def hard_packets(design, lengths, seed=0):
    """Sound links, links with loud streams, words at and near their limits, and any `bits` at all."""
    rng, f, most = np.random.default_rng(seed), design.formats, ALL_BITS[design.modulation]
    count, lengths = len(lengths), np.array(lengths)
    (y, H, _), _ = link(design.rx, design.tx, design.modulation, 25, count, seed)
    H[1::4] *= 10 ** rng.uniform(-3, 0, (1, design.tx))
    y, H, noise_var = quantise(y, H, 10 ** rng.uniform(-6, 0.5, count), design)
    y = np.repeat(y, lengths, axis=0)
    y = (y + rng.integers(-40, 40, y.shape)).clip(f.y.min, f.y.max)
    for part, form in ((y, f.y), (H, f.h), (noise_var, f.noise_var)):
        part[2::8] = rng.choice([form.min, form.max, 0, 1], part[2::8].shape)
        part[3::8] = rng.integers(form.min, form.max, part[3::8].shape) >> rng.integers(form.width)
    H[4::16], H[5::16, :, 0], noise_var[4::3] = 0, H[5::16, :, 1], 0
    bits = rng.choice([*range(0, most + 1, 2), most, most, 1, 3, most + 2, 255], (count, design.tx))
    bits[::3] = most
    prior = rng.integers(-128, 128, (len(y), design.tx, most)) >> rng.integers(5, size=(len(y), 1, 1))
    prior[3::5] = rng.choice([-128, 127], prior[3::5].shape)
    return Packets(y, prior if design.soft_input else None, H, noise_var, bits, lengths)


@settings(max_examples=20)
@given(receiver_designs())
@example(receiver())
@example(receiver(4, 4, "qam256", soft_input=True))
@example(receiver(1, 2, "qpsk", window=2))
@example(receiver(16, 8, "qam64", "bp2", window=3, iterations=1, soft_input=True))
@example(receiver(2, 3, "qam256", window=16, coefficient="s24/12", error="s12/11 floor", knee=8, weight=2))
@example(receiver(3, 3, "qam64", error="s12/1 floor", coefficient="s24/1", cost="u12/12", knee=8, llr="s8/0",
                  soft_input=True, weight=2, llr_scale=4))  # fmt: skip
@example(receiver(2, 2, "qam64", error="s2/1 floor", cost="u3/3", knee=0.5, window=5, weight=0.125))
@example(in_modes(receiver(soft_input=True), "toward_zero"))
@example(in_modes(receiver(2, 2, "qam64"), "half_away"))
def test_kernels_equal_the_specification(design):
    assert_equal_to_the_specification(design)


@settings(max_examples=20)
@given(receiver_designs(detectors=["layered"]))
@example(layered())
@example(layered(4, 4, "qam256", soft_input=True))
@example(layered(1, 2, "qpsk", window=2))
@example(layered(16, 8, "qam64", window=3, nearest=1))
@example(layered(2, 3, "qam256", window=16, coefficient="s20/12", error="s12/11 floor", knee=8))
@example(layered(3, 8, "qam256", error="s12/1 floor", coefficient="s20/1", cost="u12/12", knee=8, llr="s8/0",
                 soft_input=True, llr_scale=4))  # fmt: skip
@example(layered(2, 2, "qam64", error="s2/1 floor", cost="u3/3", knee=0.5, window=5))
@example(in_modes(layered(soft_input=True), "toward_zero"))
@example(in_modes(layered(2, 2, "qam64"), "half_away"))
def test_the_layered_search_s_kernels_equal_the_specification(design):
    assert_equal_to_the_specification(design)


@pytest.mark.parametrize("nearest", [1, 2])
@pytest.mark.parametrize(("modulation", "knee"), [("qpsk", 2), ("qam16", 2), ("qam64", 1.5), ("qam256", 2)])
def test_the_search_in_16_bit_lanes_gives_the_bits_of_the_one_in_32(modulation, knee, nearest):
    """A block of vectors takes 16 bits only if all of it fits, and a trace never does."""
    design = layered(4, 4, modulation, knee=knee, nearest=nearest, soft_input=True)
    assert prepared(design, counting=False)[1].plan["narrow"]
    (y, H, _), sent = link(4, 4, modulation, 15, 60 * LANES)
    rng, most = np.random.default_rng(0), sent.shape[-1]
    noise_var = np.repeat(np.logspace(0, -6, 60), LANES)  # from well inside 16 bits to well beyond
    bits = np.where(rng.random(y.shape) < 0.9, most, 2 * rng.integers(most // 2 + 1, size=y.shape))
    words = quantise(y, H, noise_var, design, bits=bits)
    given = {"bits": bits, "prior": rng.integers(-128, 128, sent.shape) >> rng.integers(8, size=sent.shape)}
    wide = trace(*words, design, **given).signals["llr"]
    np.testing.assert_array_equal(detect_words(*words, design, **given), wide)


def assert_equal_to_the_specification(design):
    packets = hard_packets(design, [1, 1, 3, 1, 2, 1, 1, 0, 1, 2])
    signals, saturations = specify(design, packets)
    traced = trace_flat(design, packets)
    assert signals.keys() == traced.signals.keys()
    for name, value in traced.signals.items():
        np.testing.assert_array_equal(value, signals[name], err_msg=name, strict=True)
        assert traced.formats[name].min <= value.min() and value.max() <= traced.formats[name].max, name
    assert traced.saturations == saturations
    np.testing.assert_array_equal(detect_flat(design, packets), signals["llr"])  # shared, with no counting
    np.testing.assert_equal(vars(trace_flat(design, packets, "spec")), vars(traced))


@pytest.mark.parametrize("lengths", [[200], [70, 1, 33], [5] * 9, [0, 3] * 20 + [41], [1] * 33, []])
def test_packets_of_any_lengths_give_each_vector_its_own_result(lengths):
    design = receiver(4, 4, "qam64", soft_input=True)
    packets = hard_packets(design, np.array(lengths, int))
    alone = detect_flat(design, packets.unshared())
    np.testing.assert_array_equal(detect_flat(design, packets), alone, strict=True)


@pytest.mark.parametrize(
    ("vectors", "channels"),
    [((), ()), ((70,), ()), ((50, 12), (50, 1)), ((3, 40), (40,)), ((2, 3, 5), (2, 1, 1)),
     ((2, 3, 5), (3, 1)), ((2, 66_000), (2, 1)), ((21, 3300), (21, 1)), ((0, 3), (3,)), ((4, 0), (4, 1))],
)  # fmt: skip
def test_sharing_changes_no_bit_and_survives_quantise(vectors, channels):
    design, rng = receiver(4, 4, "qam64", soft_input=True), np.random.default_rng(0)
    H, bits = rng.normal(size=(*channels, 4, 4, 2)) @ [1, 1j], 2 * rng.integers(4, size=(*channels, 4))
    y, prior = rng.normal(size=(*vectors, 4, 2)) @ [1, 1j], rng.integers(-99, 99, (*vectors, 4, 6))
    copies = (np.broadcast_to(part, vectors + part.shape[len(channels) :]).copy() for part in (H, bits))
    with unwatched():
        llr = detect(y, H, 0.1, design=design, engine="fixed", bits=bits, prior=prior / 8)
        apart = detect(
            y, next(copies), 0.1, design=design, engine="fixed", bits=next(copies), prior=prior / 8
        )
    np.testing.assert_array_equal(llr, apart, strict=True)
    words = quantise(y, H, 0.1, design, bits=bits)
    assert not llr.size or (words.H.shape, words.noise_var.shape) == ((*channels, 4, 4, 2), channels)
    np.testing.assert_array_equal(detect_words(*words, design, bits=bits, prior=prior) / 8, llr, strict=True)


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_gain_control_follows_the_channel_alone(rounding):
    ports = {"h": "s16/15", "y": "s16/14", "noise_var": "u32/32"}
    design = receiver(3, 3, "qam16", **{name: f"{form} {rounding}" for name, form in ports.items()})
    f, rng = design.formats, np.random.default_rng(0)
    for case in range(30):
        H, y = (rng.integers(-99, 99, (*shape, 2)) * 2.0 ** (case - 15) for shape in ((3, 3), (3,)))
        H, y = H + rng.random(H.shape) * (case % 2), y * 2.0 ** rng.integers(-12, 4)
        noise_var, bits = 4.0 ** (case - 15) * 10 ** rng.uniform(-3, 6), rng.choice([0, 2, 4], 3)
        active = H * (bits > 0)[:, None]
        needs = abs(active).max() / (f.h.max * f.h.lsb), (noise_var / (1 - 2.0**-32)) ** 0.5
        loudest = 1.25 * abs(active).sum(axis=(1, 2)).max() + 4 * noise_var**0.5
        gain = 2.0 ** math.floor(-math.log2(max(*needs, loudest / (f.y.max * f.y.lsb))))
        words = quantise(y @ [1, 1j], H @ [1, 1j], noise_var, design, bits=bits)
        values = y * gain, active * gain, np.array(noise_var * gain**2)
        for found, value, form in zip(words, values, (f.y, f.h, f.noise_var), strict=True):
            assert found.ravel().tolist() == [exact_requantise(each, 0, form) for each in value.flat]


@pytest.mark.parametrize(("overflow", "least"), [("saturate", -32768), ("symmetric", -32767)])
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_a_plugged_in_engine_gets_packets_of_saturated_words(monkeypatch, rounding, overflow, least):
    def engine(design, packets):
        seen.append(packets)
        return detect_flat(design, packets)

    seen, modes = [], f"{rounding} {overflow}"
    design = receiver(2, 2, "qpsk", soft_input=True, llr=f"s8/3 {modes}", y=f"s16/14 {modes}")
    monkeypatch.setattr("pairbp.fixed.model.load_engine", lambda _: engine)
    given = [np.inf, -np.inf, 1e300, -16, -15.9375, 1 / 16, -1 / 16, 3 / 16, -3 / 16, 5 / 16, 0.3, -1e-300]
    y = np.reshape([1e308, -1e308j, 3 + 0.1j, -9, 2.0**-15, -3j * 2.0**-15], (1, 3, 2))
    options = {"design": design, "prior": np.reshape(given, (3, 2, 2))}
    with unwatched():
        llr = detect(y, np.eye(2) / 2, 0.05, engine="icarus", **options)
        np.testing.assert_array_equal(llr, detect(y, np.eye(2) / 2, 0.05, engine="fixed", **options))
    (packets,) = seen
    assert (packets.lengths.tolist(), packets.bits.tolist()) == ([3], [[2, 2]])
    assert packets.y[0].tolist() == [[32767, 0], [0, least]]
    expected = [max(exact_requantise(each, 0, design.formats.llr), -127) for each in np.clip(given, -99, 99)]
    assert packets.prior.ravel().tolist() == expected


@pytest.mark.parametrize("overflow", ["saturate", "symmetric"])
@pytest.mark.parametrize("engine", ["fixed", "spec"])
def test_each_word_of_y_that_saturates_is_counted_once(engine, overflow):
    """Three packets of 37 vectors leave lanes spare, which repeat vectors."""
    design, H = receiver(2, 2, "qpsk", y=f"s16/14 {overflow}"), np.eye(2) * np.ones((3, 1, 1, 1))
    y = np.full((3, 37, 2), 0.7 - 0.7j)
    y[0, 0, 0], y[1, 20, 1], y[2, -1] = 50, -50j, [50 - 50j, -50]
    ((_, piece),) = float_pieces(design, make_batch(y, H, 0.01), 1000)
    assert detect_piece(design, piece, engine_name(engine), np.empty((111, 2, 2))) == 5
    with pytest.warns(PairbpWarning, match="y saturates on the way in: 5 of its 444 words"):
        quantise(y, H, 0.01, design)


def test_a_prior_selects_soft_input_and_zeros_change_no_bit():
    data, sent = link(4, 4, "qam16", 9, 2000)
    plain, zeros, told = (
        detect(*data, preset="receiver", engine="fixed", prior=prior)
        for prior in (None, np.zeros((4, 4)), np.where(sent, -np.inf, np.inf))
    )
    np.testing.assert_array_equal(zeros, plain)
    assert ((told < 0) != sent).mean() < 0.5 * ((plain < 0) != sent).mean()
    np.testing.assert_array_equal(detect(*data, design=receiver(soft_input=True), engine="fixed"), plain)


def test_a_trace_keeps_the_batch_shape():
    design, ((y, H, noise_var), _) = receiver(), link(4, 4, "qam16", 10, 6)
    words = quantise(y.reshape(2, 3, 4), H[:2, None], noise_var, design)
    traced = trace(*words, design, bits=[4, 2, 0, 4])
    assert traced.signals["filter"].shape == (2, 3, 4, 4, 2)
    np.testing.assert_array_equal(traced.signals["llr"], detect_words(*words, design, bits=[4, 2, 0, 4]))
    assert trace(words.y[:0], words.H[:0], 1, design).signals["llr"].shape == (0, 3, 4, 4)


@pytest.mark.parametrize("function", [detect_words, trace])
@pytest.mark.parametrize(
    ("design", "change", "message"),
    [
        (receiver(2, 2), {"bits": [4, 3]}, r"bits\[1\] is 3: it must be one of 0, 2, 4 with qam16"),
        (receiver(2, 2), {"bits": [4, 4, 4]}, r"bits must have shape \(2,\)"),
        (receiver(2, 2), {"prior": np.zeros((2, 4), int)}, r"design\.replace\(soft_input=True\)"),
        (receiver(2, 2, soft_input=True), {"prior": np.full((2, 4), 128)}, "must be from -128 to 127"),
        (receiver(2, 2, soft_input=True), {"prior": np.zeros((2, 4))}, "prior must be integer words"),
        (receiver(2, 2, soft_input=True), {"prior": np.zeros((2, 2), int)}, "prior must have shape"),
        (Design.default(2, 2), {"bits": [4, 4]}, "joint messages take no bits: use preset 'receiver'"),
        (Design.default(2, 2), {"prior": np.zeros((2, 4), int)}, "joint messages take no prior"),
    ],
)
def test_bad_bits_and_priors_are_refused(function, design, change, message):
    with pytest.raises(PairbpError, match=message):
        function(np.zeros((2, 2), int), np.zeros((2, 2, 2), int), 1, design, **change)
