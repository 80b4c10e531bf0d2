"""Benches of the arithmetic units and their banks, against the specification on random words."""

from typing import Any

import numpy as np

from pairbp import Format
from pairbp.arrays import Ints
from pairbp.design import octaves, timing
from pairbp.fixed.spec import Numbers, conjugate_product, number, raw, roots, total
from pairbp.fixed.spec import shift as shifted

from ...dut.sources import format_code
from .tables import Case, Context, bus, join, pipelined

_ITEMS, _TERMS = 3, 2


def _quantised(c: Context, value: Any, name: str) -> list[int]:
    return bus((raw(Numbers(c.design).quantise(value, name)), getattr(c.design.formats, name).width))


def _codes(c: Context, **names: str) -> dict[str, int]:
    return {parameter: format_code(getattr(c.design.formats, name)) for parameter, name in names.items()}


def requantise(c: Context) -> Case:
    llr = c.design.formats.llr
    wide = Format(True, llr.width + 5, llr.frac + 3)
    words = c.words(wide, 16).ravel()
    expected = _quantised(c, number(words, wide.frac), "llr")
    clocks = pipelined({"value_i": bus((words, wide.width))}, {"value_o": expected}, 0)
    return c.case("requantise", clocks, None, WIDTH=wide.width, FRAC=wide.frac, **_codes(c, FORMAT="llr"))


def tree(c: Context) -> Case:
    words = c.words(Format(True, 9, 0), 5)
    clocks = pipelined({"words_i": bus((words, 9))}, {"result_o": bus((words.min(1), 9))}, 3)
    return c.case("tree", clocks, WIDTH=9, COUNT=5, MINIMUM=1)


def times(c: Context) -> Case:
    value, offset = c.draw(12), c.draw(12)
    inputs = {"value_i": value.tolist(), "offset_i": offset.tolist()}
    return c.case(
        "times", pipelined(inputs, {"result_o": bus((offset - 55 * value, 12))}, 1), WIDTH=12, FACTOR=-55
    )


def _dots(c: Context, items: int) -> tuple[list[tuple[Ints, int]], list[int], dict[str, int]]:
    """Operands, results and parameters of `items` dot products a vector."""
    f = c.design.formats
    a, b = (c.words(f.factor, items, _TERMS, 2).reshape(-1, _TERMS, 2) for _ in range(2))
    base = c.words(f.gram, items, 2).reshape(-1, 2)
    products = conjugate_product(number(a, f.factor.frac), number(b, f.factor.frac))
    result = _quantised(c, number(base, f.gram.frac) - total(products, 1), "gram")
    codes = _codes(c, A_FORMAT="factor", B_FORMAT="factor", BASE_FORMAT="gram", FORMAT="gram")
    operands = [(a, f.factor.width), (b, f.factor.width), (base, f.gram.width)]
    return operands, result, {"TERMS": _TERMS, "SUBTRACT": 1, **codes}


def dot(c: Context) -> Case:
    operands, result, parameters = _dots(c, 4)
    inputs = dict(zip(("a_i", "b_i", "base_i"), map(bus, operands), strict=True))
    return c.case("dot", pipelined(inputs, {"result_o": result}, timing.dot(_TERMS)), "clk_i", **parameters)


def _bank(c: Context, block: str, period: int, latency: int) -> Case:
    operands, result, parameters = _dots(c, _ITEMS)
    f = c.design.formats
    items = join(bus(*operands), _ITEMS, 4 * _TERMS * f.factor.width + 2 * f.gram.width)
    outputs = {"results_o": join(result, _ITEMS, 2 * f.gram.width)}
    clocks = c.held({"items_i": items}, outputs, latency, tag=True, period=period)
    return c.case(block, clocks, "clk_i", ITEMS=_ITEMS, CLOCKS=period, **parameters)


def dot_bank(c: Context) -> Case:
    return _bank(c, "dot_bank", c.design.clocks, timing.fold(_ITEMS, c.design.clocks, timing.dot(_TERMS)))


def mac_bank(c: Context) -> Case:
    """Two units, the second with one item fewer."""
    return _bank(c, "mac_bank", 4 * _TERMS, timing.mac_bank(_ITEMS, 4 * _TERMS, _TERMS))


def mac(c: Context) -> Case:
    """I, then Q with b's halves swapped, a term a clock."""
    ((a, width), (b, _), (base, base_width)), result, parameters = _dots(c, 2)
    beats = np.arange(2 * _TERMS * len(a))
    inputs = {
        "first_i": (beats % _TERMS == 0).astype(int).tolist(),
        "part_i": ((beats // _TERMS) % 2).tolist(),
        "a_i": bus((np.stack([a, a], 1).reshape(-1, 2), width)),
        "b_i": bus((np.stack([b, b[..., ::-1]], 1).reshape(-1, 2), width)),
        "base_i": bus((base.repeat(_TERMS), base_width)),
    }
    clocks = pipelined(inputs, {}, 5)
    parts = (part for word in result for part in reversed(divmod(word, 1 << base_width)))
    for (_, expect), part in zip(clocks[_TERMS + 4 :: _TERMS], parts, strict=True):
        expect["result_o"] = part
    return c.case("mac", clocks, "clk_i", **parameters)


def add(c: Context) -> Case:
    """Every pair of 3-bit words."""
    a, b, subtract = np.indices((8, 8, 2)).reshape(3, -1)
    inputs = {"a_i": a.tolist(), "b_i": b.tolist(), "subtract_i": subtract.tolist()}
    return c.case(
        "add", pipelined(inputs, {"sum_o": bus((np.where(subtract, a - b, a + b), 3))}, 0), None, WIDTH=3
    )


def multiply(c: Context) -> Case:
    """Both words are too wide for one multiplier."""
    a, b = (c.words(Format(True, width, 0), 8).ravel() for width in (24, 20))
    clocks = pipelined({"a_i": bus((a, 24)), "b_i": bus((b, 20))}, {"product_o": bus((a * b, 44))}, 1)
    return c.case("multiply", clocks, A_W=24, B_W=20)


def shift(c: Context) -> Case:
    words, exponent = c.words(Format(True, 24, 0), 4).ravel(), c.draw(4, 4).ravel()
    inputs = {"value_i": bus((words, 24)), "exponent_i": exponent.tolist()}
    outputs = {"result_o": _quantised(c, shifted(number(words, 28), exponent), "gram")}
    clocks = pipelined(inputs, outputs, timing.SHIFT)
    return c.case("shift", clocks, "clk_i", WIDTH=24, FRAC=28, EXPONENT_W=4, **_codes(c, FORMAT="gram"))


def shift_bank(c: Context) -> Case:
    words, exponent, clear = c.words(Format(True, 24, 0), _ITEMS), c.draw(4, _ITEMS), c.draw(2, _ITEMS) == 0
    items = (words % (1 << 24)) | (exponent << 24) | (clear.astype(np.int64) << 28)
    outputs = {"results_o": _quantised(c, shifted(number(words * ~clear, 28), exponent), "gram")}
    clocks = c.held(
        {"items_i": bus((items, 29))}, outputs, timing.fold(_ITEMS, c.design.clocks, timing.SHIFT)
    )
    return c.case("shift_bank", clocks, ITEMS=_ITEMS, WIDTH=24, FRAC=28, **_codes(c, FORMAT="gram"))


def _scales(c: Context, items: int) -> tuple[list[int], list[int], list[int], dict[str, int]]:
    """Values, roots, results and parameters of `items` products a vector."""
    f = c.design.formats
    value, gain = c.words(f.gram, items).ravel(), c.words(f.root, items).ravel()
    exponent = c.draw(8, items).ravel() % octaves(c.design)
    result = roots.scale(
        Numbers(c.design), number(value, f.gram.frac), number(gain, f.root.frac), exponent, "factor"
    )
    codes = _codes(c, VALUE_FORMAT="gram", FORMAT="factor")
    return bus((value, f.gram.width)), c.roots(gain, exponent), bus((raw(result), f.factor.width)), codes


def scale(c: Context) -> Case:
    value, root, result, codes = _scales(c, 4)
    clocks = pipelined({"value_i": value, "root_i": root}, {"result_o": result}, timing.SCALE)
    return c.case("scale", clocks, "clk_i", **codes)


def scale_bank(c: Context) -> Case:
    value, root, result, codes = _scales(c, _ITEMS)
    f = c.design.formats
    items = [v | (r << f.gram.width) for v, r in zip(value, root, strict=True)]
    inputs = {"items_i": join(items, _ITEMS, f.gram.width + f.root.width + c.exponent_width)}
    latency = timing.fold(_ITEMS, c.design.clocks, timing.SCALE)
    clocks = c.held(inputs, {"results_o": join(result, _ITEMS, f.factor.width)}, latency, tag=True)
    return c.case("scale_bank", clocks, "clk_i", ITEMS=_ITEMS, **codes)


def mantissa(c: Context) -> Case:
    f = c.design.formats
    words, kept = c.words(f.gram, 8).ravel(), f.root.frac + 1
    zeros, fraction = roots.mantissa(Numbers(c.design), number(words, f.gram.frac))
    outputs = {"zeros_o": zeros.tolist(), "fraction_o": raw(fraction).tolist()}
    clocks = pipelined({"value_i": bus((words, f.gram.width))}, outputs, timing.MANTISSA)
    return c.case("mantissa", clocks, "clk_i", FRACTION_W=kept, **_codes(c, VALUE_FORMAT="gram"))


def rsqrt(c: Context) -> Case:
    form = c.design.formats.variance
    # An even sweep of the top two octaves visits every segment of the default table.
    words = np.concatenate([c.words(form, 8).ravel(), ((np.arange(256, 1024) << form.frac) >> 10) + 1])
    gain, exponent = roots.rsqrt(Numbers(c.design), number(words, form.frac))
    clocks = pipelined({"value_i": words.tolist()}, {"root_o": c.roots(raw(gain), exponent)}, timing.RSQRT)
    return c.case("rsqrt", clocks, "clk_i", **_codes(c, VALUE_FORMAT="variance"))


CASES = (requantise, tree, times, multiply, dot, dot_bank, shift, scale, scale_bank, mantissa, rsqrt)
