"""Requantisation in the specification, the kernels and the input stage, against exact integers."""

import contextlib
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

from pairbp import Design, Format, quantise
from pairbp.fixed.kernels.arithmetic import requantise, round_and_limit
from pairbp.fixed.kernels.plan import STEP, make_step
from pairbp.fixed.spec import Numbers, numbers, roots
from pairbp.jit import LANES, by_lane, by_vector, rows
from support import OVERFLOWS, ROUNDINGS, exact_requantise


@njit
def in_lanes(blocks, steps, short_cut):
    values = rows(blocks)
    for b in range(len(values)):
        values[b] = requantise(values[b], steps[0]) if short_cut else round_and_limit(values[b], steps[0])


def check(words, frac, form):
    expected = [exact_requantise(word, frac, form) for word in words]
    roomy = Format(True, 53, form.frac, form.rounding)
    overflows = sum(
        exact_requantise(word, frac, roomy) != result for word, result in zip(words, expected, strict=True)
    )
    for arithmetic in (contextlib.nullcontext, numbers.quick_numbers):
        with arithmetic():
            rounded, limited = numbers.rounded_and_limited(numbers.number(words, frac), form)
        assert (limited.tolist(), (limited != rounded).sum()) == (expected, overflows)
    # One lane's overflow turns its whole block from the short cut, so each word also fills a block alone.
    mixed, alone = by_lane(np.array([*words, *[0] * (-len(words) % LANES)])), by_lane(np.repeat(words, LANES))
    for counting, short_cut, (start, copies) in itertools.product(
        (False, True), (False, True), ((mixed, 1), (alone, LANES))
    ):
        blocks, steps = start.copy(), np.array([make_step(frac, form, counting)], STEP)
        in_lanes(blocks, steps, short_cut)
        assert by_vector(blocks, copies * len(words)).tolist() == np.repeat(expected, copies).tolist()
        assert steps["overflows"].sum() == overflows * copies * counting


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [
        ("floor", [-4, -3, -2, -1, 0, 1, 2, 7]),
        ("half_up", [-3, -2, -1, 0, 1, 2, 3, 7]),
        ("half_even", [-3, -2, -2, 0, 0, 2, 2, 7]),
        ("toward_zero", [-3, -2, -1, 0, 0, 1, 2, 7]),
        ("half_away", [-3, -3, -2, -1, 1, 2, 3, 7]),
    ],
)
def test_ties_round_as_the_mode_says(rounding, expected):
    quarters = [int(4 * value) for value in (-3.25, -2.5, -1.5, -0.5, 0.5, 1.5, 2.5, 7.5)]
    form = Format(True, 4, 0, rounding)
    assert [exact_requantise(word, 2, form) for word in quarters] == expected
    check(quarters, 2, form)


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("s4/0 symmetric", [-7, -7, -7, 7, 7]),
        ("s4/0", [-8, -8, -7, 7, 7]),
        ("u3/0 symmetric", [0, 0, 0, 7, 7]),
    ],
)
def test_symmetric_saturation_never_gives_the_most_negative_word(form, expected):
    words, form = [-9, -8, -7, 7, 8], Format.parse(form)
    assert [exact_requantise(word, 0, form) for word in words] == expected
    check(words, 0, form)


@pytest.mark.parametrize(
    ("signed", "rounding", "overflow"), list(itertools.product((True, False), ROUNDINGS, OVERFLOWS))
)
def test_a_small_format_is_right_on_every_word(signed, rounding, overflow):
    for frac in range(6):
        check(list(range(-300, 300)), frac, Format(signed, 4, 2, rounding, overflow))


@pytest.mark.parametrize(("name", "form"), list(Design.default().formats.items()))
def test_the_edges_of_each_default_format(name, form):
    check([form.min - 1, form.min, form.max, form.max + 1, -form.min], form.frac, form)
    check([2 * form.max + 1], form.frac + 1, form)
    check([form.min * form.min, form.min * form.max], 2 * form.frac, form)


@settings(max_examples=150)
@given(st.data(), st.booleans(), st.integers(2, 48), st.sampled_from(ROUNDINGS), st.sampled_from(OVERFLOWS))
def test_any_format_is_exact_up_to_the_models_range(data, signed, width, rounding, overflow):
    form = Format(signed, width, data.draw(st.integers(0, width - signed)), rounding, overflow)
    frac = data.draw(st.integers(max(form.frac - 10, 0), 51))
    most = 2 ** (51 - max(form.frac - frac, 0))
    check(data.draw(st.lists(st.integers(-most, most - 1), min_size=1, max_size=8)), frac, form)


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_inputs_round_as_their_format_says(rounding):
    design = Design.default(8, 2, y=f"s8/4 {rounding}")
    quarters = [-13, -10, -6, -2, 2, 6, 10, 4 * 127]  # the last is full scale, which pins the gain at 1
    words = quantise(np.array(quarters) / 64, np.zeros((8, 2)), 1e-9, design)
    assert words.y[:, 0].tolist() == [exact_requantise(word, 6, design.formats.y) for word in quarters]


@settings(max_examples=60)
@given(st.floats(1e-150, 1e150), st.floats(1e-150, 1e150), st.floats(1e-300, 1e300))
def test_gain_control_fills_one_format_and_overflows_none(y, h, noise_var):
    design = Design.default(1, 2)
    words, f = quantise([-y], [[h * 1j, 0]], noise_var, design), design.formats
    shares = -words.y[0, 0] / f.y.max, words.H[0, 0, 1] / f.h.max, (words.noise_var / f.noise_var.max) ** 0.5
    assert 0.499 < max(shares) <= 1


@pytest.mark.parametrize("root", ["u9/8", "u17/16", "u18/17"])
def test_reciprocal_square_roots_are_within_four_lsbs(root):
    design = Design.default(root=root)
    words = np.unique(np.geomspace(2**16, 2**30 - 1, 5000).astype(np.int64))
    gain, exponent = roots.rsqrt(Numbers(design), numbers.number(words, 30))
    true_gain = (words / 2**30) ** -0.5 / 2.0**exponent
    assert abs(numbers.raw(gain) - true_gain / design.formats.root.lsb).max() < 4
