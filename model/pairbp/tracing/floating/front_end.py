"""The stages that the architectures share, from the scaled channel to the terms of the graph's edges."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Complexes, Floats, Ints
from ...design.design import Design
from ...design.widths import octaves
from ...mimo.graph import Graph, make_graph, stream_pairs


class Factored(NamedTuple):
    signals: dict[str, Floats]
    projection: Complexes
    """R⁻ᴴHᴴ, (vectors, tx, rx)."""
    unit: Complexes
    """R⁻ᴴ with unit columns."""
    lengths: Floats
    """Of those columns before."""
    correlation: Complexes
    residual: Floats
    """These two are for every pair of streams, (vectors, tx, tx)."""


def parts(values: Any) -> Floats:
    """With I and Q on a new last axis."""
    return np.stack([values.real, values.imag], -1)


def hermitian(matrices: Complexes) -> Complexes:
    return matrices.conj().swapaxes(1, 2)


def by_node(values: Any, order: Ints) -> Any:
    return values[np.arange(len(order))[:, None], order]


def graph_of(design: Design) -> Graph:
    return make_graph(design.detector, design.tx, design.schedule, design.iterations)


def factorise(
    design: Design, H: Complexes, y: Complexes, sigmas: Floats, noise: Floats, traced: Mapping[str, Ints]
) -> Factored:
    """From ``gram`` to ``order``, for HᴴH + diag(sigmas²).

    R comes from a QR factorisation and not from the Gram matrix, whose condition number is the square of R's.
    """
    tx, epsilon = design.tx, 2.0 ** -octaves(design)
    stacked = np.concatenate([H, sigmas[:, None] * np.eye(tx)], 1, dtype=np.complex128)
    Q, R = np.linalg.qr(stacked)
    signs = np.sign(np.diagonal(R, axis1=1, axis2=2).real)[..., None]  # LAPACK's diagonal is real
    R, projection = R * signs, hermitian(Q[:, : design.rx]) * signs
    W = hermitian(np.linalg.inv(R))
    lengths = np.linalg.norm(W, axis=1)
    unit = W / lengths[:, None]
    correlation = hermitian(unit) @ unit
    # 1 − |c|² is the squared length of what is left of one column beside the other, which keeps its digits.
    residual = (abs(unit[:, :, None] - unit[..., None] * correlation[:, None]) ** 2).sum(1)
    score = -np.log2(np.maximum(residual, np.finfo(float).tiny))
    variance = np.column_stack([(epsilon * lengths) ** 2, noise])
    gain, exponent = reciprocal_root(design, variance, traced["gain_exponent"])
    i, j = np.transpose(stream_pairs(tx))
    signals = {
        "noise": noise,
        "gram": parts(
            np.concatenate([np.triu(hermitian(stacked) @ stacked), hermitian(H) @ y[..., None]], 2)
        ),
        "factor": parts(np.concatenate([epsilon * W + np.triu(R, 1), projection @ y[..., None]], 2)),
        "variance": variance,
        "gain": gain,
        "gain_exponent": exponent,
        "unit": parts(unit),
        "correlation": parts(correlation[:, i, j]),
        "residual": residual[:, i, j],
        "score": score[:, i, j],
        "order": _ring_order(design, score).astype(float),
    }
    return Factored(signals, projection, unit, lengths, correlation, residual)


def reciprocal_root(design: Design, value: Floats, traced_exponent: Ints) -> tuple[Floats, Floats]:
    """The gain of 1/√value under the traced exponent, and the exponent that floating point would take."""
    exponent = np.clip(-np.frexp(value)[1] // 2, 0, octaves(design) - 1)
    return value**-0.5 / 2.0**traced_exponent, exponent.astype(float)


def _ring_order(design: Design, score: Floats) -> Ints:
    """Each stream after the third goes in the gap where it adds most to the scores of neighbours."""
    ring, vectors = np.tile(np.arange(design.tx), (len(score), 1)), np.arange(len(score))[:, None]
    for new in range(3, design.tx if design.order == "best" else 0):
        left, right = ring[:, :new], np.roll(ring[:, :new], -1, 1)
        added = score[vectors, left, new] + score[vectors, right, new] - score[vectors, left, right]
        positions = np.column_stack([np.tile(np.arange(new), (len(score), 1)), added.argmax(1) + 0.5])
        ring[:, : new + 1] = ring[vectors, positions.argsort(1)]
    return ring


def edge_terms(
    design: Design, factored: Factored, r: Floats, z: Complexes, order: Ints
) -> tuple[Floats, Complexes, Complexes]:
    """s, g and t of the cost |s·xj − g·xi − t|² on each edge, from each stream's r and z."""
    ends, vectors = graph_of(design).edges, np.arange(len(order))[:, None]
    i, j = order[:, ends[:, 0]], order[:, ends[:, 1]]
    c = factored.correlation[vectors, i, j].conj()
    q = np.maximum(factored.residual[vectors, i, j], np.finfo(float).eps ** 2) ** -0.5
    return q * r[vectors, j], q * c * r[vectors, i], q * (z[vectors, j] - c * z[vectors, i])


def terms(real: Floats, *others: Complexes) -> Floats:
    """As a node or an edge holds them: the real one, then I and Q of each other."""
    return np.concatenate([real[..., None], *map(parts, others)], -1)


def above_least(costs: Floats) -> Floats:
    above: Floats = costs - costs.min(-1, keepdims=True)
    return above
