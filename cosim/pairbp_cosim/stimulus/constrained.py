"""Input words for the benches: ordinary links from −5 to 40 dB, and the inputs that break detectors."""

import numpy as np

from pairbp import Design, Words, quantise
from pairbp.mimo import constellation

KINDS = 16


def stimulus(design: Design, count: int, seed: int | tuple[int, int]) -> Words:
    """`count` vectors. Of every 16, seven are ordinary and nine are each one hard kind."""
    rng, rx, tx = np.random.default_rng(seed), design.rx, design.tx
    kind = np.arange(count) % KINDS

    H = rng.normal(size=(count, rx, tx, 2)) @ [1, 1j] * 0.5**0.5
    H[kind == 1, :, -1] = H[kind == 1, :, 0]  # equal columns
    H[kind == 3, :, rng.integers(tx)] = 0  # a stream not received
    H[kind == 5] = H[kind == 5, :, :1] + 0.02 * H[kind == 5]  # nearly rank one
    H[kind == 7] = np.eye(rx, tx)  # ties in the ring order
    H[np.flatnonzero(kind == 7)[1::2]] = 0
    noise_var = 10 ** (-rng.uniform(-5, 40, count) / 10)
    sent = rng.choice(constellation(design.modulation).points, (count, tx))
    noise = rng.normal(size=(count, rx, 2)) @ [1, 1j] * np.sqrt(noise_var / 2)[:, None]
    words = quantise(np.einsum("vij,vj->vi", H, sent) + noise, H, noise_var, design)

    f = design.formats
    weak = rng.integers(1, f.h.width, count)[kind == 9]  # a gain control that is far off
    for array, form, power in zip(words, (f.y, f.h, f.noise_var), (1, 1, 2), strict=True):
        array[kind == 9] >>= (power * weak).reshape(-1, *[1] * (array.ndim - 1))
        array[kind == 11] = rng.choice([form.min, form.max], array[kind == 11].shape)  # full scale
        array[kind == 13] = rng.integers(form.min, form.max, array[kind == 13].shape, endpoint=True)
        array[kind == 14] = rng.choice([form.min, form.max, 0, 1, form.min + 1], array[kind == 14].shape)
        array[kind == 15] = rng.choice([form.min, form.max], (kind == 15).sum()).reshape(
            -1, *[1] * (array.ndim - 1)
        )
    return words
