"""The multipliers and adders of the standard-cell flow, against Python's integers."""

import itertools
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairbp_cosim.synth.asic.arithmetic import lower_arithmetic

GATES = {
    "$_NOT_": lambda a: 1 - a,
    "$_AND_": lambda a, b: a & b,
    "$_ANDNOT_": lambda a, b: a & (1 - b),
    "$_OR_": lambda a, b: a | b,
    "$_XOR_": lambda a, b: a ^ b,
    "$_AOI4_": lambda a, b, c, d: 1 - ((a & b) | (c & d)),
    "$or": lambda a, b: a | b,
    "$add": lambda a, b: a + b,
    "$fa": lambda a, b, c: a + b + c,
}
SUBTRACT = 2


def lowered(kind, widths, signed, ripple):
    nets = itertools.count(SUBTRACT + 1)
    ports = {port: [next(nets) for _ in range(width)] for port, width in zip("ABY", widths, strict=True)}
    parameters = dict.fromkeys(("A_SIGNED", "B_SIGNED"), f"{signed:032b}")
    controls = dict.fromkeys(("BI", "CI") if kind == "$alu" else (), (SUBTRACT,))
    cell = {"type": kind, "parameters": parameters, "connections": ports | controls}
    module = {"ports": {}, "cells": {"c": cell}}
    lower_arithmetic(module, ripple)
    return ports, list(module["cells"].values())


def evaluate(cells, result, known):
    """The word on the nets `result`, given arrays of bits on the `known` nets."""
    drivers = {}
    for k, cell in enumerate(cells):
        outputs = [*cell["connections"]["Y"], *cell["connections"].get("X", ())]
        drivers |= {net: (k, place) for place, net in enumerate(outputs)}

    def word(nets):
        bits = (
            known[net] if net in known else (output(drivers[net][0]) >> drivers[net][1]) & 1 for net in nets
        )
        return sum(bit << place for place, bit in enumerate(bits))

    @cache
    def output(k):
        ports = cells[k]["connections"]
        return GATES[cells[k]["type"]](*(word(ports[port]) for port in "ABCD" if port in ports))

    for k in range(len(cells)):  # in the order of making, which keeps the recursion shallow
        output(k)
    return word(result)


def check(kind, widths, signed, ripple, a, b, subtract=0):
    ports, cells = lowered(kind, widths, signed, ripple)
    known = {"0": 0, "1": 1, SUBTRACT: subtract}
    for port, value in (("A", a), ("B", b)):
        known |= {net: (value >> place) & 1 for place, net in enumerate(ports[port])}
    exact = {"$mul": a * b, "$add": a + b, "$sub": a - b, "$alu": a - b if subtract else a + b}[kind]
    assert np.all(evaluate(cells, ports["Y"], known) == exact % (1 << widths[2]))


def values(width, signed):
    return range(-(1 << (width - 1)), 1 << (width - 1)) if signed else range(1 << width)


@pytest.mark.parametrize("signed", [0, 1])
@pytest.mark.parametrize(
    ("kind", "ripple", "subtract"),
    [("$mul", 0, 0), ("$mul", 64, 0), ("$add", 64, 0), ("$sub", 64, 0), ("$alu", 64, 0), ("$alu", 64, 1)],
)
def test_every_small_case_is_exact(kind, ripple, subtract, signed):
    for widths in itertools.product((1, 2, 3, 6), (1, 2, 5, 6), (1, 4, 7, 15)):
        a, b = np.meshgrid(values(widths[0], signed), values(widths[1], signed))
        check(kind, widths, signed, ripple, a, b, subtract)


@settings(max_examples=30)
@given(st.data(), st.integers(7, 35), st.integers(7, 35), st.booleans(), st.sampled_from([0, 256]))
def test_a_wide_product_is_exact(data, a_width, b_width, signed, ripple):
    def operands(width):
        low, high = values(width, signed)[0], values(width, signed)[-1]
        return np.array([low, high, *data.draw(st.tuples(*[st.integers(low, high)] * 3))], object)

    a, b = np.meshgrid(operands(a_width), operands(b_width))
    check("$mul", (a_width, b_width, a_width + b_width), signed, ripple, a, b)


def test_a_multiplier_has_half_the_adders_of_an_array():
    _, cells = lowered("$mul", (24, 20, 44), 1, 64)
    assert sum(cell["type"] == "$fa" for cell in cells) < 0.55 * 24 * 20
