"""Benches of the layered search's work on each channel, against the model's signals and the specification."""

import numpy as np

from pairbp.arrays import Ints
from pairbp.design import layered_timing as timing
from pairbp.fixed.spec import Numbers, conjugate_product, number, raw, roots, total
from pairbp.fixed.spec import triangles as spec

from ...dut.sources import format_code
from .tables import Case, Context, Ports, drive, expect, renamed

STATE = ("filter", "step", "r", "root", "top")
"""What the path makes of a channel, beside its triangles."""


def _case(c: Context, block: str, inputs: Ports, outputs: Ports) -> Case:
    period, latency = c.design.channel_clocks, getattr(timing, block)(c.design)
    return c.case(block, c.held(inputs, outputs, latency, period=period), CLOCKS=period)


def _columns(c: Context, root: int) -> Ints:
    """The balanced channel over its sigmas, by layer: (vectors, rx + tx, tx, 2)."""
    rx, tx = c.design.rx, c.design.tx
    layers, words = np.arange(tx), np.zeros((c.vectors, rx + tx, tx, 2), np.int64)
    words[:, :rx] = c.signals["balanced"][:, :, (root + layers) % tx]
    words[:, rx + tx - 1 - layers, layers, 0] = c.signals["deviation"][:, (root + layers) % tx]
    return words


def _by_clock(columns: Ints) -> Ints:
    """(vectors, clocks, columns): a word of each column, I and then Q."""
    return columns.swapaxes(2, 3).reshape(len(columns), -1, columns.shape[2])


def _diagonal_first(row: Ints) -> Ints:
    return np.hstack([row[:, -1, :1], row[:, :-1].reshape(len(row), -1)])


def balance(c: Context) -> Case:
    inputs = {"h_i": c.port("H"), "noise_var_i": c.port("noise_var"), "top_i": c.port("given_top")}
    outputs = {"shift_o": c.port("column_shift"), **c.ports("o", "balanced", "deviation", "root", "top")}
    return _case(c, "balance", inputs, outputs)


def ring_columns(c: Context) -> Case:
    d, width, period = c.design, c.design.formats.factor.width, timing.root_clocks(c.design)
    turns, inputs = timing.chain_turns(d), c.ports("i", "balanced", "deviation")
    clocks = c.held(inputs, {}, timing.RING_COLUMNS, period=d.channel_clocks)
    for turn in range(turns):
        chains = np.concatenate([_columns(c, first + turn) for first in range(0, d.tx, turns)], 2)
        expect(clocks, "columns_o", timing.RING_COLUMNS + turn * period, _by_clock(chains), width)
        expect(clocks, "valid_o", timing.RING_COLUMNS + turn * period, np.ones((c.vectors, 1), int), 1)
    return c.case("ring_columns", clocks, TURNS=turns, WIDTH=width)


def other_half(c: Context) -> Case:
    """Runs of three values, an odd number of clocks apart."""
    words, clocks = c.draw(7, 3, 2), c.pulses(["word_i"], 7, 2, valid=False)
    drive(clocks, "word_i", 0, words.reshape(-1, 6), 7)
    expect(clocks, "word_o", 2, words.reshape(-1, 6), 7)
    expect(clocks, "other_o", 2, words[..., ::-1].reshape(-1, 6), 7)
    expect(clocks, "part_o", 2, np.tile([0, 1], (c.vectors, 3)), 1)
    return c.case("other_half", renamed(clocks, "first_i"), WIDTH=7)


def column_products(c: Context) -> Case:
    """On any words, so that the sums reach both ends of their range."""
    d, form, latency = c.design, c.design.formats.factor, timing.column_products(c.design)
    words = c.words(form, d.rx + d.tx, d.tx, 2)
    words[0] = form.min
    columns = number(words, form.frac)
    products = Numbers(d).quantise(total(conjugate_product(columns, columns[:, :, -1:]), 1), "gram")
    clocks = c.pulses(["columns_i"], timing.root_clocks(d), latency, valid=False)
    drive(clocks, "columns_i", 0, _by_clock(words), form.width)
    expect(clocks, "product_o", latency, _diagonal_first(raw(products)), d.formats.gram.width)
    return c.case("column_products", clocks, K=d.tx - 1)


def shared_rsqrt(c: Context) -> Case:
    """All users ask at once, on any turn."""
    d, form, latency = c.design, c.design.formats.gram, timing.shared_rsqrt(c.design)
    values = c.words(form, d.tx)
    gain, exponent = roots.rsqrt(Numbers(d), number(values, form.frac))
    clocks = c.pulses(["value_i"], d.tx + 1, latency, valid=False)
    drive(clocks, "value_i", 0, values[:, None], form.width)
    width = d.formats.root.width
    expect(clocks, "root_o", latency, (raw(gain) | (exponent << width))[:, None], width + c.exponent_width)
    for driven, _ in clocks:
        driven["valid_i"] = (1 << d.tx) - 1 if driven["valid_i"] else 0
    return c.case(
        "shared_rsqrt", clocks, COUNT=d.tx, NOISE_FLOOR=d.noise_floor + 4, VALUE_FORMAT=format_code(form)
    )


def gram_schmidt_step(c: Context) -> Case:
    """The first step, which has every column. The bench plays pairbp_shared_rsqrt."""
    d, form, k, words = c.design, c.design.formats.factor, c.design.tx - 1, _columns(c, 0)
    row, unit, gain, exponent, rest = spec.gram_schmidt_step(Numbers(d), number(words.copy(), form.frac), k)
    scaled = np.c_[_diagonal_first(raw(row)), raw(unit).reshape(c.vectors, -1)]
    latency, earlier = timing.gram_schmidt_step(d, k), np.arange(d.tx)[:, None] < k
    root, summed = np.c_[c.roots(raw(gain), exponent)], timing.column_products(d)
    power = Numbers(d).quantise(number((words[:, :, k] ** 2).sum((1, 2)), 2 * form.frac), "gram")
    clocks = c.pulses(["columns_i", "root_i"], timing.root_clocks(d), latency)
    expect(clocks, "pivot_valid_o", summed, np.tile([1, 0], (c.vectors, 1)), 1)
    expect(clocks, "pivot_o", summed, raw(power)[:, None], d.formats.gram.width)
    drive(clocks, "root_i", summed + timing.shared_rsqrt(d), root, 32)
    drive(clocks, "columns_i", 0, _by_clock(words), form.width)
    expect(clocks, "scaled_o", timing.gram_schmidt_row(d), scaled, form.width)
    expect(clocks, "root_o", timing.gram_schmidt_row(d), root, 32)
    expect(clocks, "columns_o", latency, _by_clock(raw(rest) * earlier), form.width)
    return c.case("gram_schmidt_step", clocks, K=k)


def triangles(c: Context) -> Case:
    d, latency = c.design, timing.triangles(c.design)
    outputs = {"unit_o": c.port("unit"), "factor_o": c.port("factor_rows"), "pivot_o": c.port("pivot_root")}
    clocks = c.held(c.ports("i", "balanced", "deviation"), outputs, latency, period=d.channel_clocks)
    held = np.repeat(c.signals["triangle_rows"][:, None], d.channel_clocks, 1)
    expect(clocks, "triangle_o", latency + timing.later_roots(d), held, d.formats.triangle.width)
    return c.case("triangles", clocks, CLOCKS=d.channel_clocks)


def reorthogonalise(c: Context) -> Case:
    return _case(c, "reorthogonalise", c.ports("i", "unit"), c.ports("o", "basis"))


def _terms(c: Context) -> Ports:
    return {"basis_i": c.port("basis"), "factor_i": c.port("factor_rows"), "pivot_i": c.port("pivot_root")}


def substitute_unit(c: Context) -> Case:
    busy = timing.substitute_unit(c.design)
    clocks = c.held(_terms(c), c.ports("o", "filter"), busy, hold=timing.SUBSTITUTE_LOOP, period=busy)
    return c.case("substitute_unit", clocks)


def substitute(c: Context) -> Case:
    return _case(c, "substitute", _terms(c), c.ports("o", "filter"))


def triangle_path(c: Context) -> Case:
    inputs = {"h_i": c.port("H"), **c.ports("i", "noise_var", "bits")}
    return _case(c, "triangle_path", inputs, {"triangle_o": c.port("triangle_rows"), **c.ports("o", *STATE)})


CASES = (
    *(balance, ring_columns, other_half, column_products, shared_rsqrt, gram_schmidt_step, triangles),
    *(reorthogonalise, substitute_unit, substitute, triangle_path),
)
