"""The lane types against numpy, whose scalar rules they must keep."""

import numpy as np
import pytest
from numba import njit
from numba.core.errors import TypingError

from pairbp import jit as simd
from pairbp.jit import LANES, block_array, by_lane, by_vector, complex_rows, lanes, rows


def numbers(dtype, *shape):
    rng = np.random.default_rng(0)
    if np.issubdtype(dtype, np.integer):
        return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype)
    return rng.standard_normal(shape) * 10


@pytest.mark.parametrize("vectors", [1, LANES - 1, LANES, 2 * LANES + 1])
def test_blocks_hold_every_vector_in_its_own_lane(vectors):
    array = numbers(np.int64, vectors, 3, 2)
    blocks = by_lane(array)
    assert blocks.shape == (-(-vectors // LANES), 3, 2, LANES)
    np.testing.assert_array_equal(blocks[-1, ..., (vectors - 1) % LANES], array[-1])
    np.testing.assert_array_equal(by_vector(blocks, vectors), array)


def test_blocks_start_on_a_cache_line():
    assert {block_array(size, dtype=np.int16).ctypes.data % 64 for size in range(1, 20)} == {0}


@njit
def integer_operations(results, given):
    out, a, b = rows(results), rows(given)[0], rows(given)[1]
    out[0], out[1], out[2], out[3] = a + b, 3 - a, a * b, -a
    out[4], out[5], out[6], out[7] = a << (b & 7), a >> 3, a | b, simd.shift_down(a & 0x7FFF, 2)
    out[8], out[9], out[10] = min(a, b), max(a, 0), simd.where(a < b, a, 5)
    out[11] = simd.leading_zeros(a & 0xFF)
    return simd.any_bit(a - a), simd.any_bit(lanes(a == given[0, -1], np.int64))


@pytest.mark.parametrize("dtype", [np.int16, np.int64])
def test_integer_lanes_wrap_at_their_own_width(dtype):
    a, b = given = numbers(dtype, 2, LANES)
    results = block_array(12, dtype=dtype)
    assert integer_operations(results, given) == (False, True)
    expected = [a + b, 3 - a, a * b, -a, a << (b & 7), a >> 3, a | b, (a & 0x7FFF) >> 2]
    expected += [np.minimum(a, b), np.maximum(a, 0), np.where(a < b, a, 5)]
    expected.append([np.iinfo(dtype).bits - int(word & 0xFF).bit_length() for word in a])
    np.testing.assert_array_equal(results, expected)


def test_real_and_complex_lanes_round_as_scalars_do():
    @njit
    def run(reals, complexes, given):
        out, a, b = rows(reals), rows(given)[0, 0], rows(given)[1, 0]
        out[0], out[1], out[2], out[3] = a * b + a, 1.0 / a - b, simd.sqrt(abs(a)), simd.floor(-a)
        u, v, results = complex_rows(given)[0], complex_rows(given)[1], complex_rows(complexes)
        results[0], results[1] = simd.conjugate(u) * v + u, u * b - v

    given, reals, complexes = numbers(np.float64, 2, 2, LANES), block_array(4), block_array(2, 2)
    run(reals, complexes, given)
    (a, a_q), (b, b_q) = given
    np.testing.assert_array_equal(reals, [a * b + a, 1 / a - b, np.sqrt(abs(a)), np.floor(-a)])
    np.testing.assert_array_equal(complexes[0], [a * b + a_q * b_q + a, a * b_q - a_q * b + a_q])
    np.testing.assert_array_equal(complexes[1], [a * b - b, a_q * b - b_q])


def test_lanes_convert_and_look_up():
    @njit
    def run(results, given, table):
        out, choices = rows(results), rows(given)
        word, index = choices[0], choices[1] & 3
        out[0], out[1] = lanes(lanes(word, np.int16), np.int64), lanes(word > 0, np.int64)
        out[2], out[3] = simd.look_up(table, 2, index), simd.pick(choices, index)
        out[4] = simd.reinterpret(lanes(1.5, np.float64), np.int64)

    given, results = numbers(np.int64, 4, LANES), block_array(5, dtype=np.int64)
    table, word, index = np.arange(10, 70, 10), given[0], given[1] & 3
    run(results, given, table)
    expected = [
        word.astype(np.int16),
        word > 0,
        table[2 + index],
        index.choose(given),
        [0x3FF8 << 48] * LANES,
    ]
    np.testing.assert_array_equal(results, expected)


def test_lanes_of_two_widths_do_not_mix():
    with pytest.raises(TypingError):
        njit(lambda: simd.any_bit(lanes(1, np.int16) + lanes(1, np.int32)))()


def test_a_last_block_repeats_its_last_vector():
    @njit
    def load(columns, noise_var, values):
        rows(noise_var)[()] = simd.load_columns(rows(columns), values, LANES)

    whole = numbers(np.float64, LANES + 5, 3, 3, 2)
    both, noise_var = whole @ [1, 1j], np.arange(LANES + 5.0)
    columns, variances = block_array(3, 3, 2), block_array()
    load(columns, variances, (both[..., 2].copy(), both[..., :2].copy(), noise_var))
    vectors = np.minimum(LANES + np.arange(LANES), LANES + 4)
    np.testing.assert_array_equal(np.moveaxis(columns, -1, 0), whole[vectors])
    np.testing.assert_array_equal(variances, vectors)


def test_lanes_scatter_pairs_of_doubles():
    @njit
    def run(table, given, places):
        first, second = lanes(rows(given)[0], np.float64), lanes(rows(given)[1], np.float64)
        simd.scatter(table, 1, 3 * rows(places)[()], first, second)

    given, table, places = numbers(np.int32, 2, LANES), np.zeros((LANES, 3)), np.arange(LANES) * 5 % LANES
    run(table, given, places)
    np.testing.assert_array_equal(table[places].T, [np.zeros(LANES), *given])
