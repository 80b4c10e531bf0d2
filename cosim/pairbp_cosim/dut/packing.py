"""Fields on a bus: the first element at the LSB, two's complement, padded to whole bytes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pairbp.arrays import Ints
from pairbp.design import Field as Field

Bytes = NDArray[np.uint8]


def bus_bytes(fields: Sequence[Field]) -> int:
    return -(-sum(field.bits for field in fields) // 8)


def pack(fields: Sequence[Field], arrays: Sequence[Ints]) -> Bytes:
    """(vectors, bytes), least significant byte first, from one (vectors, *shape) array a field."""
    columns = []
    for field, array in zip(fields, arrays, strict=True):
        words = np.ascontiguousarray(array, "<i8").reshape(-1, 1).view(np.uint8)
        columns.append(
            np.unpackbits(words, axis=1, count=field.width, bitorder="little").reshape(-1, field.bits)
        )
    return np.packbits(np.concatenate(columns, axis=1), axis=1, bitorder="little")


def unpack(fields: Sequence[Field], rows: Bytes) -> list[Ints]:
    """The inverse of `pack`."""
    bits, arrays, start = np.unpackbits(rows, axis=1, bitorder="little"), [], 0
    for field in fields:
        weights = 1 << np.arange(field.width, dtype=np.int64)
        weights[-1] *= -1 if field.signed else 1
        arrays.append(bits[:, start : start + field.bits].reshape(-1, *field.shape, field.width) @ weights)
        start += field.bits
    return arrays


def to_hex(rows: Bytes) -> str:
    """Each row as a line that $readmemh reads."""
    return rows[:, ::-1].tobytes().hex("\n", rows.shape[1]) + "\n"


def to_integers(rows: Bytes) -> list[int]:
    """Each row as one number."""
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def from_integers(words: Sequence[int], size: int) -> Bytes:
    """Each number as a row of `size` bytes."""
    return np.frombuffer(b"".join(word.to_bytes(size, "little") for word in words), np.uint8).reshape(
        -1, size
    )
