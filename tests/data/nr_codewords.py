"""Prints nr_codewords.csv, from Sionna's encoder. It does not use pairbp."""

import hashlib

import numpy as np
import torch
from sionna.phy.fec.ldpc import LDPC5GEncoder

SIZES = sorted({a << j for a in (2, 3, 5, 7, 9, 11, 13, 15) for j in range(8) if (a << j) <= 384})
RATES = {1: (0.34, 0.5, 0.75, 0.92), 2: (0.21, 0.33, 0.5, 0.66, 0.8)}
# Either side of each rule that chooses a base graph, or the columns of base graph 2.
BORDERS = [(k + step, 3 * k) for k in (192, 560, 640) for step in (0, 1)]
BORDERS += [(292, 360), (293, 360), (3824, 7000), (3825, 7000), (670, 1000), (671, 1000), (3840, 15360)]


def cases():
    """k, n, bits, and the base graph asked for. Most blocks have filler bits."""
    for graph, rates in RATES.items():
        for turn, size in enumerate(SIZES):
            columns = 22 if graph == 1 else 6 if size <= 32 else 8 if size <= 64 else 10
            k, bits = max(columns * size - turn % 3 * (size // 8), 12), (1, 2, 4, 6, 8)[turn % 7 % 5]
            k = 640 if (graph, size) == (2, 72) else k
            yield (
                k,
                max(int(k / rates[turn % len(rates)]) // bits, int(k / 0.95 / bits) + 1) * bits,
                bits,
                graph,
            )
    yield from ((k, n, 1, 0) for k, n in BORDERS)


print("k,n,bits,asked,base_graph,lifting_size,rv0,rv1,rv2,rv3")
for k, n, bits, asked in cases():
    encoder = LDPC5GEncoder(k, n, bits, f"bg{asked}" if asked else None)
    message = np.unpackbits(np.frombuffer(hashlib.shake_128(b"nr").digest(1056), np.uint8))[:k]
    words = encoder(torch.tensor(message[None], dtype=torch.float32), rv=[0, 1, 2, 3])[0].numpy()
    hashes = (hashlib.sha256(np.packbits(word > 0)).hexdigest()[:12] for word in words)
    print(k, n, bits, asked, encoder._bg[-1], encoder.z, *hashes, sep=",")
