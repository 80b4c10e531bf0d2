"""The figures of `pairbp trace`, against the kernels, the floating-point engine and exact arithmetic."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import pairbp
from pairbp import Design
from pairbp.design import ARCHITECTURES
from pairbp.fixed.words import Packets
from pairbp.mimo import constellation
from pairbp.mimo.inputs import make_batch
from pairbp.mimo.streams import with_streams
from pairbp.soundness import unwatched
from pairbp.tracing.findings import document
from pairbp.tracing.floating import SIGNALS
from pairbp.tracing.survey import Survey
from pairbp_cosim.regression.random_designs import random_design

JOINT = Design.default()
RECEIVER = Design.default(4, 4, "qam64", preset="receiver", soft_input=True)
LAYERED = Design.default(4, 4, "qam64", "layered", soft_input=True)
MIXED = {"bits": [6, 2, 0, 4], "priors": True}


def link(design, snr_db, shape=(200,), bits=None, priors=False, loud_db=0, understated_db=0, shared=False):
    """The arguments of `detect`."""
    rng, symbols = np.random.default_rng(1), constellation(design.modulation)

    def gaussian(*shape):
        return rng.normal(size=(*shape, 2)) @ [1, 1j] / 2**0.5

    H = gaussian(*((shape[0], 1) if shared else shape), design.rx, design.tx)
    H[..., 0] *= 10 ** (loud_db / 20)
    each = bits or [symbols.bits] * design.tx
    x = np.stack([symbols.points_by_bits[k][rng.integers(0, 1 << k, shape)] for k in each], -1)
    y = (H @ x[..., None])[..., 0] + 10 ** (-snr_db / 20) * gaussian(*shape, design.rx)
    prior = rng.normal(0, 2, (*shape, design.tx, symbols.bits)) if priors else None
    return {
        "y": y,
        "H": H,
        "noise_var": 10 ** (-(snr_db + understated_db) / 10),
        "bits": bits,
        "prior": prior,
    }


def traced(design, given):
    batch = make_batch(given["y"], given["H"], given["noise_var"])
    survey = Survey(design)
    survey.add(with_streams(batch, constellation(design.modulation), given.get("bits"), given.get("prior")))
    data = document(survey, batch.shape, "")
    return data, {row["name"]: row for row in data["signals"]}


def test_every_architecture_has_a_reference():
    assert SIGNALS.keys() == ARCHITECTURES.keys()


@pytest.mark.parametrize(
    ("design", "snr_db", "more"),
    [
        (JOINT, 14, {}),
        (Design.default(6, 5, "qpsk"), 6, {"loud_db": 6}),
        (Design.default(4, 3, "bpsk", "bp2", preset="paper"), 0, {}),
        (RECEIVER, 16, MIXED | {"loud_db": 12}),
        (Design.default(4, 3, "qam256", "bp2", window=3), 26, {}),
        (LAYERED, 16, MIXED | {"loud_db": 12}),
        (Design.default(4, 3, "qam256", "layered", window=3, nearest=1), 26, {}),
    ],
)
def test_a_sound_link_shows_small_errors_and_no_harm(design, snr_db, more):
    """Shifts, orders and windows vary, so a reference that ignored them would be far off."""
    data, rows = traced(design, link(design, snr_db, **more))
    assert set(design.architecture.signals) < set(rows) and not any(row["harmful"] for row in rows.values())
    coarse = dict.fromkeys(("prior", "own", "incoming", "message", "offer", "belief", "llr", "score"), -14)
    coarse["centre"] = -34  # about one σ, in steps of 1/32
    for name, row in rows.items():
        if "differing" in row:
            assert row["differing"] < 0.2, name
        elif row["kind"] != "inner" and name != "overlap":  # which is zero but for rounding
            assert row["error_db"] < coarse.get(name, -40), name
    assert rows["unit"]["harmless"] or design.detector == "layered"  # whose columns have σ's rows too
    assert data["decisions"]["flipped"] < 0.02 * data["decisions"]["bits"]


def reference(design, given):
    """Its signals, under the order and the windows that a first pass of it chooses."""
    count = len(given["y"])
    bits = np.broadcast_to(given.get("bits") or constellation(design.modulation).bits, (count, design.tx))
    H, noise_var = given["H"] * (bits > 0)[:, None], np.full(count, given["noise_var"])
    inputs = Packets(given["y"], given.get("prior"), H, noise_var, bits, np.ones(count, int))
    words = pairbp.quantise(given["y"], H, noise_var, design)
    choices = dict(pairbp.trace(*words, design, "spec", bits=given.get("bits")).signals)
    for _ in range(2):
        signals = SIGNALS[design.architecture.name](design, inputs, choices)
        choices |= {
            k: np.nan_to_num(signals[k]).astype(int) for k in ("order", "nearest", "first") if k in signals
        }
    return signals


@unwatched()
def floating_llrs(design, given, order):
    """By node."""
    return np.take_along_axis(pairbp.detect(**given, design=design), order.astype(int)[..., None], 1)


@pytest.mark.parametrize("design", [JOINT, Design.default(4, 4, "qam16", "bp2")])
def test_the_joint_beliefs_give_the_floating_point_engines_llrs(design):
    given = link(design, 12, (50,), loud_db=20)
    signals, labels = reference(design, given), constellation("qam16").labels
    gaps = [
        signals["belief"][..., bit == 1].min(-1) - signals["belief"][..., bit == 0].min(-1)
        for bit in labels.T
    ]
    expected = floating_llrs(design, given, signals["order"])
    assert np.stack(gaps, -1) * design.llr_scale == pytest.approx(expected, abs=1e-7)


def test_a_receivers_beliefs_give_the_floating_point_engines_llrs():
    given = link(RECEIVER, 14, (50,), bits=[6, 2, 6, 4], priors=True, loud_db=20)
    signals = reference(RECEIVER, given)
    order = signals["order"].astype(int)
    half = (1 << (np.array(given["bits"])[order] // 2 - 1))[..., None, None]
    negative, belief = np.arange(8) < half, signals["belief"]  # the first bit of each axis is its sign
    gaps = np.nanmin(np.where(negative, belief, np.inf), -1) - np.nanmin(
        np.where(negative, np.inf, belief), -1
    )
    extrinsic = gaps - np.take_along_axis(given["prior"], order[..., None], 1)[..., :2]
    expected = floating_llrs(RECEIVER, given, order)[..., :2]
    assert extrinsic * RECEIVER.llr_scale == pytest.approx(expected, abs=1e-7)


def test_the_layered_offers_give_the_floating_point_engines_llrs():
    """For the sign of I, where the window covers every level."""
    design = Design.default(3, 2, "qam16", "layered", soft_input=True)
    given = link(design, 12, (50,), priors=True, loud_db=10)
    signals = reference(design, given)
    offer, choice = signals["offer"], signals["choice"][:, ::-1, :, 0, 0]
    offered = np.where(choice[..., None] == np.arange(4), offer[:, ::-1, :, None], np.inf).min(2)
    least = np.minimum(offer, offered)
    extrinsic = least[..., :2].min(-1) - least[..., 2:].min(-1) - given["prior"][..., 0]
    expected = floating_llrs(design, given, np.array([[0, 1]]))[..., 0]
    assert extrinsic * design.llr_scale == pytest.approx(expected, abs=1e-7)


def test_the_reference_keeps_its_digits_on_a_nearly_singular_channel():
    """The Gram matrix of these columns is singular in double precision."""
    tilt, noise_var = Fraction(1, 2**32), Fraction(1, 2**80)
    H = np.array([[[0.5, 0.5], [0.25, 0.25 + float(tilt)]]], complex)
    given = {"y": H[..., 0], "H": H, "noise_var": float(noise_var)}
    lower = Fraction(1, 4) + tilt
    a, b, d = Fraction(5, 16) + noise_var, Fraction(1, 4) + lower / 4, Fraction(1, 4) + lower**2 + noise_var
    with unwatched():
        residual = reference(Design.default(2, 2, "qpsk"), given)["residual"]
    assert residual.item() == pytest.approx(float(1 - b * b / (a * d)), rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("design", "more"),
    [
        (JOINT.replace(node="s14/9"), {}),
        (RECEIVER.replace(node="s12/7"), {"bits": MIXED["bits"], "shared": True}),
    ],
)
def test_saturation_is_counted_and_placed_as_the_kernels_have_it(design, more):
    given = link(design, 10, (80, 9), **more)
    given["noise_var"] = np.where(np.arange(80) < 70, 0.1, 0.001)[:, None]  # from past the first piece
    _, rows = traced(design, given)
    words = pairbp.quantise(given["y"], given["H"], given["noise_var"], design, bits=given["bits"])
    for name, count in pairbp.trace(*words, design, bits=given["bits"]).saturations.items():
        inner = (row for row in rows.values() if row["format_name"] == name and row["kind"] != "input")
        assert sum(row["saturated"] for row in inner) == count, name

    def kernels_saturate(index):
        one = (np.broadcast_to(part, (80, 9, *part.shape[2:]))[index] for part in words)
        return pairbp.trace(*one, design, bits=given["bits"]).saturations["node"] > 0

    first = min(rows[name]["first_saturated"] or [80] for name in ("node", "term"))
    assert not kernels_saturate(np.s_[: first[0]]) and first[0] >= 70
    assert kernels_saturate(tuple(first)) and not (first[1] and kernels_saturate(np.s_[first[0], : first[1]]))


@pytest.mark.parametrize("messages", ["joint", "axis"])
@pytest.mark.parametrize("index", range(8))
def test_any_design_counts_what_the_kernels_count(messages, index):
    design = random_design(0, index, messages)
    given = link(design, 5 * index, (16,), loud_db=3 * index)
    _, rows = traced(design, given)
    words = pairbp.quantise(given["y"], given["H"], given["noise_var"], design)
    for name, count in pairbp.trace(*words, design).saturations.items():
        inner = (row for row in rows.values() if row["format_name"] == name and row["kind"] != "input")
        assert sum(row["saturated"] for row in inner) == count, name
    for row in rows.values():
        if row["kind"] == "input":
            assert not row["saturated"], row["name"]  # gain control makes them fit
        elif row["least"] >= 0 or row["format"].startswith("s"):
            assert bool(row["saturated"]) == (row["integer_bits_needed"] > row["integer_bits"]), row["name"]


def test_the_integer_bits_needed_are_enough_and_no_fewer_are():
    given = link(JOINT, 26)
    narrow = JOINT.replace(coefficient="s9/5")
    data, rows = traced(narrow, given)
    needed = rows["edge"]["integer_bits_needed"]
    assert rows["edge"]["harmful"] and f"--set coefficient=s{needed + 6}/5" in data["findings"][-1]
    for whole in (needed, needed - 1):
        design = JOINT.replace(coefficient=replace(JOINT.formats.coefficient, width=whole + 6))
        counts = pairbp.trace(*pairbp.quantise(given["y"], given["H"], given["noise_var"], design), design)
        assert bool(counts.saturations["coefficient"]) == (whole < needed)


@pytest.mark.parametrize(
    ("design", "more", "harmful", "finding"),
    [
        (JOINT, {"understated_db": 10}, "error", "--set error=s9/3 --set cost=u10/2"),
        (JOINT.replace(llr="s5/3"), {}, "llr", "Format llr is too narrow"),
        (JOINT.replace(factor="s18/17 wrap"), {}, "unit", "unit wraps"),
        (JOINT.replace(h="s5/4"), {}, None, "H is the first signal with a raised error"),
        (JOINT, {"loud_db": 30}, None, "σ² is too small beside H"),
        (RECEIVER, {"loud_db": 35, "bits": [4, 2, 2, 2]}, None, "No saturation is seen to do harm"),
    ],
)
def test_the_cause_is_named(design, more, harmful, finding):
    data, rows = traced(design, link(design, 20, **more))
    assert next((name for name, row in rows.items() if row["harmful"]), None) == harmful
    assert finding in data["findings"][-1]


def test_a_port_that_saturates_is_counted_from_the_captures_own_values():
    given = link(RECEIVER, 30, (4, 10), shared=True)
    given["y"][2, 7, 1] = 1000 + 1000j
    _, rows = traced(RECEIVER, given)
    assert (rows["y"]["saturated"], rows["y"]["first_saturated"], rows["y"]["harmful"]) == (2, [2, 7], True)
    assert rows["y"]["error_db"] > -1 and rows["H"]["error_db"] < -70
