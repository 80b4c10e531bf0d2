"""Layered decoding as a textbook has it, on a matrix that is spelt out, with each algorithm's check rule."""

import numpy as np

ALGORITHMS = ("sum-product", "min-sum", "int16")


def layered(layers, runs, rule):
    """The sum of each bit's replies, after layered decoding of each (llr, iterations) in turn.

    A layer is the bits of each of its checks, and `rule` gives the replies to what they hear.
    """
    replies, sums = [np.zeros(bits.shape) for bits in layers], np.zeros(len(runs[0][0]))
    for llr, iterations in runs:
        for bits, old in list(zip(layers, replies, strict=True)) * iterations:
            new = rule(llr[bits] + sums[bits] - old)
            np.add.at(sums, bits, new - old)
            old[:] = new
    return sums


def others(heard):
    return np.stack([np.delete(heard, e, 1) for e in range(heard.shape[1])], 1)


def sum_product(heard):
    return 2 * np.arctanh(np.tanh(others(heard) / 2).prod(2))


def min_sum(heard):
    return 0.8 * np.sign(others(heard)).prod(2) * abs(others(heard)).min(2)


def three_least_in_integers(heard, surest=30 * 44):
    """An LLR of 1 is 44, and ln(1 + e^−x) is a parabola from 32 at x = 0 to 0 at 128."""

    def both(a, b):
        near, far = (np.maximum(128 - x, 0) ** 2 for x in (abs(a - b), a + b))
        return np.minimum(a, b) - np.floor((near - far) / 512 + 0.5)

    first, second, third = np.sort(np.minimum(abs(heard), surest))[:, :3].T[..., None]
    third = third - np.minimum(third // 4, 3 * (heard.shape[1] - 3))
    sizes = np.select(
        [abs(heard) == first, abs(heard) == second],
        [both(second, third), both(first, third)],
        both(first, both(second, third)),
    )
    signs = np.where(heard < 0, -1, 1)
    return sizes * signs * signs.prod(1, keepdims=True)


def extrinsic(code, runs, algorithm):
    decoder = code.soft_decoder(algorithm=algorithm, scale=0.8, early_stop=False)
    return [decoder.run(llr, iterations) for llr, iterations in runs][-1]


def awgn(code, snr_db, frames, seed=0):
    """Messages, and their codewords' LLRs on Gray QPSK at this Es/N0."""
    rng, noise_var = np.random.default_rng(seed), 10 ** (-snr_db / 10)
    message = rng.integers(2, size=(frames, code.k))
    y = 1 - 2.0 * code.encode(message) + rng.normal(0, noise_var**0.5, (frames, code.n))
    return message, 2 * y / noise_var
