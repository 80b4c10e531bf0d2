"""From y, H and σ² to the coefficients of the graph's nodes and edges. docs/fixed-point.md derives it."""

from typing import Any

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.widths import MAX_SHIFT, lattice_step, octaves, peak_bits
from ...mimo.graph import make_graph, stream_pairs
from ..words import Words
from .blocks import Numbers, block
from .numbers import arrange, bit_length, conjugate_product, number, pick, raw, shift, stack, total
from .roots import mantissa, rsqrt, scale


@block()
def front_end(numbers: Numbers, words: Words) -> dict[str, Any]:
    """The stages in turn."""
    f, s = numbers.design.formats, dict[str, Any]()
    y, h = number(words.y, f.y.frac), number(words.H, f.h.frac)
    noise_var = number(words.noise_var, f.noise_var.frac)
    s["shift"], s["noise"], s["gram"] = gram(numbers, y, h, noise_var)
    s["factor"] = factor(numbers, s["gram"])
    s |= normalise(numbers, s["factor"], s["noise"])
    s["correlation"], s["estimate"] = correlate(numbers, s["unit"], s["factor"][:, :, -1])
    s["node"] = node_coefficients(
        numbers, s["spacing"], s["estimate"], s["gain"][:, -1], s["gain_exponent"][:, -1]
    )
    s["residual"] = residual(numbers, s["correlation"])
    s["score"], s["order"] = ring_order(numbers, s["residual"])
    s["anchor"] = numbers.quantise(pick(s["node"], s["order"]), "anchor")
    s["edge"] = edge_coefficients(numbers, s["order"], s["node"], s["correlation"], s["residual"])
    return s


@block("shift", "noise", "gram")
def gram(numbers: Numbers, y: Fxp, h: Fxp, noise_var: Fxp) -> tuple[Ints, Fxp, Fxp]:
    """The upper triangle of [HᴴH + σ²I | Hᴴy/2**headroom], and σ², scaled together to just below 1."""
    design, tx, top = numbers.design, numbers.design.tx, peak_bits(numbers.design)
    columns = [h[:, :, j] for j in range(tx)] + [shift(y, -design.headroom)]
    rows, cols = np.triu_indices(tx, m=tx + 1)
    sums = [total(conjugate_product(columns[i], columns[j]), 1) for i, j in zip(rows, cols, strict=True)]
    entries = stack(sums, 1)

    peak = arrange(entries, lambda words: words[:, rows == cols, 0].max(1)) + noise_var
    zeros = top + peak.n_frac - bit_length(raw(peak))
    bits = np.where(raw(peak) == 0, MAX_SHIFT, np.minimum(zeros, MAX_SHIFT))

    scaled = numbers.quantise(shift(entries, bits[:, None, None] - top), "gram")
    noise = numbers.quantise(shift(noise_var, bits - top), "noise")
    noise = arrange(noise, lambda words: np.maximum(words, 1 << (noise.n_frac - design.noise_floor)))
    matrix = np.zeros((len(bits), tx, tx + 1, 2), np.int64, order="F")
    matrix[:, rows, cols] = raw(scaled)
    for j in range(tx):
        matrix[:, j, j, 0] = raw(numbers.quantise(number(matrix[:, j, j, 0], noise.n_frac) + noise, "gram"))
    return bits, noise, number(matrix, noise.n_frac)


@block("factor")
def factor(numbers: Numbers, matrix: Fxp) -> Fxp:
    """Cholesky elimination of [A | b | εI] in place, where A = RᴴR.

    The result holds W = εR⁻ᴴ on and below the diagonal, R above it, and p = R⁻ᴴb in the last column.
    """
    rows = []
    for k in range(numbers.design.tx):
        row, matrix = factor_step(numbers, matrix, k)
        rows.append(row)
    return stack(rows, 1)


@block("factor", "gram")
def factor_step(numbers: Numbers, matrix: Fxp, k: int) -> tuple[Fxp, Fxp]:
    """Step k: the finished row, and the matrix with that row taken out of those below."""
    tx, frac, work = numbers.design.tx, matrix.n_frac, raw(matrix)
    gain, exponent = rsqrt(numbers, matrix[:, k, k, 0])
    work[:, k, k] = 1 << (frac - octaves(numbers.design)), 0
    row = scale(numbers, number(work[:, k], frac), gain, exponent, "factor")
    for i in range(k + 1, tx):
        live = [j for j in range(tx + 1) if j <= k or j >= i]
        update = conjugate_product(row[:, i : i + 1], row[:, live])
        work[:, i, live] = raw(numbers.quantise(number(work[:, i, live], frac) - update, "eliminated"))
    return row, number(work, frac)


@block()
def normalise(numbers: Numbers, factors: Fxp, noise: Fxp) -> dict[str, Any]:
    """W's columns at unit length, each stream's lattice spacing, and 1/σ as the last gain."""
    design, tx = numbers.design, numbers.design.tx
    w = arrange(factors, lambda words: (words[:, :, :tx] * np.tri(tx, dtype=int)[:, :, None]).swapaxes(1, 2))
    lengths = total(total(w * w, 3), 2)
    variance = numbers.quantise(stack([*(lengths[:, j] for j in range(tx)), noise], 1), "variance")
    gain, exponent = rsqrt(numbers, variance)
    unit = scale(numbers, w, gain[:, :tx], exponent[:, :tx], "unit")
    step = number(np.full(lengths.shape, lattice_step(design)), design.formats.factor.frac + octaves(design))
    return {
        "variance": variance,
        "gain": gain,
        "gain_exponent": exponent,
        "unit": arrange(unit, lambda words: words.swapaxes(1, 2)),
        "spacing": scale(numbers, step, gain[:, :tx], exponent[:, :tx], "spacing"),
    }


@block("correlation", "estimate")
def correlate(numbers: Numbers, unit: Fxp, p: Fxp | None) -> tuple[Fxp, Fxp | None]:
    """c = UᵢᴴUⱼ for each pair i < j, and if there is a p, the estimate Uⱼᴴp of each stream."""
    i, j = np.transpose(stream_pairs(numbers.design.tx))
    correlation = numbers.quantise(total(conjugate_product(unit[:, :, i], unit[:, :, j]), 1), "correlation")
    if p is None:
        return correlation, None
    return correlation, numbers.quantise(total(conjugate_product(unit, p[:, :, None]), 1), "estimate")


@block("node")
def node_coefficients(numbers: Numbers, spacing: Fxp, estimate: Fxp, gain: Fxp, exponent: Ints) -> Fxp:
    """r and z of each stream's MMSE cost |r·x − z|², for x on the odd-integer lattice."""
    terms = stack([spacing, estimate[..., 0], estimate[..., 1]], -1)
    return scale(numbers, terms, gain, exponent + numbers.design.headroom, "node")


@block("residual")
def residual(numbers: Numbers, correlation: Fxp) -> Fxp:
    """1 − |c|²: the share of a stream's variance that is left once the other is known."""
    return numbers.quantise(number(1, 0) - total(correlation * correlation, 2), "residual")


@block("score", "order")
def ring_order(numbers: Numbers, residuals: Fxp) -> tuple[Fxp, Ints]:
    """Each pair's score, Mitchell's approximation of −log2(residual), and the stream at each position."""
    design = numbers.design
    zeros, fraction = mantissa(numbers, residuals)
    score = numbers.quantise(number(zeros + 1, 0) - fraction, "score")
    start = min(design.tx, 3) if design.order == "best" else design.tx
    successor = np.tile((np.arange(start) + 1) % start, (len(zeros), 1))
    for _ in range(start, design.tx):
        successor = ring_insert(numbers, score, successor)
    order, vectors = np.zeros_like(successor), np.arange(len(zeros))
    for k in range(1, design.tx):
        order[:, k] = successor[vectors, order[:, k - 1]]
    return score, order


@block("order")
def ring_insert(numbers: Numbers, score: Fxp, successor: Ints) -> Ints:
    """Put the next stream in the gap where it adds most to the neighbours' scores. The lowest wins a tie.

    `successor` is the stream that follows each on the ring so far.
    """
    new = successor.shape[1]
    a, b = np.broadcast_arrays(np.arange(new), successor)
    added = pick(score, pair_index(a, new)) + pick(score, pair_index(b, new))
    after = raw(added - pick(score, pair_index(a, b))).argmax(1)[:, None]
    return np.hstack([np.where(a == after, new, successor), np.take_along_axis(successor, after, 1)])


def pair_index(i: Ints, j: Ints | int) -> Ints:
    """Where streams i and j, in either order, stand in the list of pairs."""
    higher: Ints = np.maximum(i, j)
    lower: Ints = np.minimum(i, j)
    return higher * (higher - 1) // 2 + lower


@block("edge")
def edge_coefficients(numbers: Numbers, order: Ints, node: Fxp, correlation: Fxp, residuals: Fxp) -> Fxp:
    """`edge` for each edge of the graph, from its two streams."""
    design = numbers.design
    ends = make_graph(design.detector, design.tx, design.schedule, design.iterations).edges
    i, j = order[:, ends[:, 0]], order[:, ends[:, 1]]
    pair = pair_index(i, j)
    stored = pick(correlation, pair)
    imaginary = numbers.quantise(stored[..., 1] * number(np.where(i < j, 1, -1), 0), "correlation")
    c = stack([stored[..., 0], imaginary], -1)
    return edge(numbers, pick(node, i), pick(node, j), c, pick(residuals, pair))


@block("edge")
def edge(numbers: Numbers, source: Fxp, target: Fxp, c: Fxp, rest: Fxp) -> Fxp:
    """s, g and t of the cost |s·xj − g·xi − t|², from two nodes, their correlation and its residual."""
    r = stack([source[..., 0], number(np.zeros(source.shape[:-1], np.int64), 0)], -1)
    g = numbers.quantise(conjugate_product(c, r), "term")
    t = numbers.quantise(target[..., 1:] - conjugate_product(c, source[..., 1:]), "term")
    terms = stack([target[..., 0], g[..., 0], g[..., 1], t[..., 0], t[..., 1]], -1)
    return scale(numbers, terms, *rsqrt(numbers, rest), "edge")
