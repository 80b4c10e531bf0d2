"""The second half of the front end: correlations, ring order, node and edge coefficients."""

import numpy as np

from ...arrays import Ints, inner_kernel, kernel
from .lanes import FRAC, add_product, requantise, scale, subtract_from, times
from .roots import Roots, mantissa, rsqrt


@inner_kernel
def pair_index(i: int, j: int) -> int:
    """Where streams i and j, in either order, stand in the list of pairs."""
    return (max(i, j) * (max(i, j) - 1) >> 1) + min(i, j)


@kernel
def correlate(unit: Ints, factors: Ints, frac: int, form: Ints) -> tuple[Ints, Ints]:
    """correlation and estimate."""
    tx, lanes = unit.shape[0], unit.shape[3]
    correlation = np.empty((tx * (tx - 1) // 2, 2, lanes), np.int64)
    estimate, total = np.empty((tx, 2, lanes), np.int64), np.empty((2, lanes), np.int64)
    for j in range(tx):
        for i in range(j + 1):
            total.fill(0)
            for k in range(j, tx):
                add_product(total, unit[k, i], unit[k, j] if i < j else factors[k, tx])
            out = correlation[pair_index(i, j)] if i < j else estimate[j]
            for part in range(2):
                requantise(out[part], total[part], 2 * frac, form)
    return correlation, estimate


@kernel
def node_coefficients(
    spacing: Ints, estimate: Ints, gain: Ints, exponent: Ints, frac: int, form: Ints
) -> Ints:
    """node."""
    tx, lanes = spacing.shape
    node, spare = np.empty((tx, 3, lanes), np.int64), np.empty(lanes, np.int64)
    for j in range(tx):
        for term in range(3):
            scale(
                node[j, term],
                estimate[j, term - 1] if term else spacing[j],
                gain,
                exponent,
                frac,
                form,
                spare,
            )
    return node


@kernel
def residuals(correlation: Ints, frac: int, form: Ints) -> Ints:
    """residual."""
    pairs, _, lanes = correlation.shape
    residual, spare = np.empty((pairs, lanes), np.int64), np.empty(lanes, np.int64)
    for pair in range(pairs):
        c = correlation[pair]
        for v in range(lanes):
            spare[v] = (1 << 2 * frac) - times(c[0, v], c[0, v]) - times(c[1, v], c[1, v])
        requantise(residual[pair], spare, 2 * frac, form)
    return residual


@kernel
def scores(residual: Ints, frac: int, roots: Roots, form: Ints) -> Ints:
    """score."""
    pairs, lanes = residual.shape
    score, zeros, fraction = np.empty_like(residual), np.empty(lanes, np.int64), np.empty(lanes, np.int64)
    kept = roots.form[FRAC] + 1
    for pair in range(pairs):
        mantissa(zeros, fraction, residual[pair], frac, roots)
        for v in range(lanes):
            fraction[v] = (zeros[v] + 1 << kept) - fraction[v]
        requantise(score[pair], fraction, kept, form)
    return score


@kernel
def ring_order(score: Ints, tx: int, best: bool) -> Ints:
    """order."""
    lanes = score.shape[1]
    order, successor = np.zeros((tx, lanes), np.int64), np.empty(tx, np.int64)
    start = min(tx, 3) if best else tx
    for v in range(lanes):
        for a in range(start):
            successor[a] = a + 1
        successor[start - 1] = 0
        for new in range(start, tx):
            after, most = 0, -1 << 32
            for a in range(new):
                b = successor[a]
                gain = (
                    score[pair_index(a, new), v] + score[pair_index(new, b), v] - score[pair_index(a, b), v]
                )
                after, most = a if gain > most else after, max(gain, most)
            successor[new], successor[after] = successor[after], new
        for k in range(1, tx):
            order[k, v] = successor[order[k - 1, v]]
    return order


@inner_kernel
def _pick(out: Ints, rows: Ints, index: Ints) -> None:
    """out[:, v] = rows[index[v], :, v]."""
    for part in range(out.shape[0]):
        for v in range(index.size):
            out[part, v] = rows[np.uint64(index[v]), part, v]


@kernel
def edge_coefficients(
    order: Ints,
    node: Ints,
    correlation: Ints,
    residual: Ints,
    residual_frac: int,
    ends: Ints,
    roots: Roots,
    correlation_form: Ints,
    node_form: Ints,
    form: Ints,
) -> tuple[Ints, Ints]:
    """anchor and edge."""
    tx, lanes = order.shape
    anchor, edge = np.empty((tx, 3, lanes), np.int64), np.empty((len(ends), 5, lanes), np.int64)
    placed, frac = np.empty_like(node), node_form[FRAC]
    for k in range(tx):
        _pick(placed[k], node, order[k])
        for term in range(3):
            requantise(anchor[k, term], placed[k, term], frac, form)

    rows = np.empty((12, lanes), np.int64)
    c, product, terms = rows[0:2], rows[2:4], rows[4:8]
    pair, gain, exponent, spare = rows[8], rows[9], rows[10], rows[11]
    product_frac = correlation_form[FRAC] + frac
    for e in range(len(ends)):
        i, j, source, target = order[ends[e, 0]], order[ends[e, 1]], placed[ends[e, 0]], placed[ends[e, 1]]
        for v in range(lanes):
            pair[v] = pair_index(i[v], j[v])
        _pick(c, correlation, pair)
        for v in range(lanes):
            spare[v] = c[1, v] if i[v] < j[v] else -c[1, v]
        requantise(c[1], spare, correlation_form[FRAC], correlation_form)

        for part in range(2):
            for v in range(lanes):
                spare[v] = times(c[part, v], source[0, v]) if part == 0 else -times(c[part, v], source[0, v])
            requantise(terms[part], spare, product_frac, node_form)
        product.fill(0)
        add_product(product, c, source[1:])
        for part in range(2):
            subtract_from(terms[2 + part], target[1 + part], frac, product[part], product_frac, node_form)

        for v in range(lanes):
            pair[v] = residual[np.uint64(pair[v]), v]
        rsqrt(gain, exponent, pair, residual_frac, roots, spare)
        for term in range(5):
            values = terms[term - 1] if term else target[0]
            scale(edge[e, term], values, gain, exponent, frac + roots.form[FRAC], form, spare)
    return anchor, edge
