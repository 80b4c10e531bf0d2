"""Resource estimates for the RTL's small modules. Each counts bits of each kind of logic.

Each function follows the module of its name, leaving out the bits that synthesis finds unused.
"""

from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...design import timing
from ...design.design import Design
from ...design.formats import Format
from ...design.widths import clog2, octaves, segment_bits

LOGIC = ("adder", "minimum", "multiplexer", "shifter", "limiter", "table", "ram")
KINDS = (*LOGIC, "register", "multiplier", "block_ram", "product", "delayed", "addressed")
_UNITS: list[Floats] = [*np.eye(len(KINDS))]
ADDER, MINIMUM, MULTIPLEXER, SHIFTER, LIMITER, TABLE, RAM, REGISTER, MULTIPLIER, BLOCK_RAM = _UNITS[:-3]
PRODUCT, DELAYED, ADDRESSED = _UNITS[-3:]
"""What standard cells have in place of multipliers and RAMs: partial products, and bits of either memory."""
NOTHING = np.zeros(len(KINDS))
SUM, LEAST = ADDER + REGISTER, ADDER + MINIMUM + REGISTER
"""One bit of each, with its register."""
ECP5_MULTIPLIER = 18, 18
MULTIPLIER_PORTS = ContextVar("multiplier_ports", default=ECP5_MULTIPLIER)
"""The widths of a hard multiplier's two inputs, during one estimate. Only `multiply` depends on them."""
_BLOCK_RAM_WORDS = 64


def block_ram(width: int, words: int) -> Floats:
    """Each holds 512 words of 36 bits, and has its own output register."""
    return BLOCK_RAM * timing.lanes(width, 36) * timing.lanes(words, 512)


def memory(width: int, words: int) -> Floats:
    """In 16x4 LUT RAMs, each on six LUTs. A deep one goes to block RAM."""
    depth = 1 << clog2(words)
    if depth >= _BLOCK_RAM_WORDS:
        return block_ram(width, depth)
    banks = timing.lanes(depth, 16)
    return RAM * 6 * banks * timing.lanes(width, 4) + (MULTIPLEXER * (banks - 1) + REGISTER) * width


def delay(width: int, latency: int, clocks: int, read: int = 0) -> Floats:
    """`read` is the RTL's READ, here and below. At 0 the result holds for all the `clocks`."""
    words = timing.lanes(latency + min(read or clocks, clocks), clocks) - 1
    kept = REGISTER * width * words if words <= 3 else memory(width, words) + DELAYED * width * (words - 1)
    return REGISTER * latency + kept


def line(width: int, latency: int, clocks: int) -> Floats:
    words = timing.lanes(latency, clocks)
    if words <= 1 or words * width <= 64:
        return delay(width, latency, clocks)
    kept = block_ram(width, words) + DELAYED * width * (words - 1)
    return kept + REGISTER * (width + latency) + SUM * 2 * clog2(words)


def long_pipe(width: int, depth: int, block: bool = True) -> Floats:
    if depth <= (8 if block else 4):
        return REGISTER * width * depth
    kept = block_ram(width, depth) + REGISTER * width if block else memory(width, depth)
    return kept + DELAYED * width * (depth - 1) + SUM * 2 * clog2(depth - block)


def addressed(width: int, words: int) -> Floats:
    return ADDRESSED * width * (1 << clog2(words))


def pick(width: int, count: int) -> Floats:
    return (MULTIPLEXER * (count - 1) + REGISTER) * width


def gather(words: int, width: int, lanes: int, stride: int, slack: int) -> Floats:
    direct = min(words, lanes * (max(slack, 0) // stride + 1))
    return REGISTER * width * (2 * words - direct)


def fold(
    clocks: int,
    items: int,
    unit: Floats,
    latency: int,
    operand: float,
    result: int,
    tag: int = 0,
    read: int = 0,
) -> Floats:
    """`operand` is the width that changes from one item to the next."""
    lanes = timing.lanes(items, clocks)
    gathering = gather(items, result, lanes, 1, clocks - (read or clocks))
    waiting = delay(tag, timing.fold(items, clocks, latency), clocks)
    return lanes * (unit + REGISTER * operand) + MULTIPLEXER * (items - lanes) * operand + gathering + waiting


def requantise(frac: int, form: Format) -> Floats:
    """With the register that follows it."""
    rounds = frac > form.frac and form.rounding != "floor"
    ties = LIMITER * (frac - form.frac) / 3 if rounds and form.rounding == "half_even" else NOTHING
    return (ADDER * rounds + LIMITER * (form.overflow != "wrap") + REGISTER) * form.width + ties


def multiply(a: int, b: int) -> Floats:
    """On as few hard multipliers as either way round allows."""
    one, other = MULTIPLIER_PORTS.get()
    tiles = min(timing.lanes(x, one) * timing.lanes(y, other) for x, y in ((a, b), (b, a)))
    return MULTIPLIER * tiles + PRODUCT * a * b + (ADDER * (tiles - 1) + REGISTER) * (a + b)


def tree(width: float, count: int, minimum: bool = False) -> Floats:
    return (ADDER + MINIMUM * minimum + REGISTER) * width * (count - 1)


def dot(terms: int, a: Format, b: Format, out: Format | None, subtract: bool = False) -> Floats:
    """One part, I or Q. With no `out` it is exact."""
    width, frac = a.width + b.width + 1 + clog2(terms), a.frac + b.frac
    used = 2 * terms * multiply(a.width, b.width) + tree(width, 2 * terms) + ADDER * width * subtract
    if out is None:
        return used + REGISTER * 2 * width
    base = 2 * out.width * subtract
    return used + REGISTER * (width - max(frac - out.frac, 0) + base) + requantise(frac, out)


class Dots(NamedTuple):
    """A bank of complex dot products."""

    items: int
    terms: int
    a: Format
    b: Format
    out: Format
    subtract: bool = False
    parts: int = 2
    """1 if only I is used."""
    choices: float = 1
    """The share of its operands' bits that differ from one product to the next."""
    read: int = 0


def mac(terms: int, a: Format, b: Format, out: Format, subtract: bool) -> Floats:
    """With the registers of its operands, and the exchange of b's halves."""
    product = a.width + b.width
    total = product + 2 + clog2(terms)
    return (
        2 * (multiply(a.width, b.width) + 3 * REGISTER * product)
        + MULTIPLEXER * 2 * b.width
        + (ADDER + MULTIPLEXER + REGISTER) * product
        + ((ADDER + MULTIPLEXER * (terms > 1)) * (terms > 1 or subtract) + REGISTER) * total
        + REGISTER * 5 * out.width * subtract
        + requantise(a.frac + b.frac, out)
    )


def mac_bank(dots: Dots, clocks: int, tag: int) -> Floats:
    items, terms, a, b, out, subtract, parts, choices, read = dots
    each = timing.items_a_mac(items, clocks, terms)
    lanes, product, unit = timing.lanes(items, each), a.width + b.width, mac(terms, a, b, out, subtract)
    operands = 2 * product * (items * terms - lanes) * choices + subtract * (2 * items - lanes) * out.width
    gathering = gather(parts * items, out.width, lanes, terms, clocks - (read or clocks))
    latency = timing.mac_bank(items, clocks, terms)
    return lanes * unit + MULTIPLEXER * operands + gathering + delay(tag, latency, clocks)


def dot_bank(d: Design, clocks: int, dots: Dots, operand: float, tag: int = 0) -> Floats:
    """Where a channel is shared, it time-shares multiply-accumulators. `operand` is as for `fold`."""
    if d.interface.shares_channel and clocks >= 2 * dots.terms:
        return mac_bank(dots, clocks, tag)
    unit = dots.parts * dot(dots.terms, dots.a, dots.b, dots.out, dots.subtract)
    result = dots.parts * dots.out.width
    return fold(clocks, dots.items, unit, timing.dot(dots.terms), operand, result, tag, dots.read)


def shift(width: int, frac: int, exponent_bits: int, out: Format) -> Floats:
    kept = width + (1 << exponent_bits) - max(frac - out.frac, 0)
    return (SHIFTER * exponent_bits + REGISTER) * max(kept, 1) + requantise(frac, out)


def root_width(d: Design) -> int:
    return d.formats.root.width + max(clog2(octaves(d)), 1)


def scale(d: Design, value: Format, out: Format, shifts: bool = True) -> Floats:
    """By a root, or unless it `shifts`, by a root's mantissa."""
    root = d.formats.root
    exponent_bits = (root_width(d) - root.width) * shifts
    shifted = shift(value.width + root.width, value.frac + root.frac, exponent_bits, out)
    return multiply(value.width, root.width + 1) + shifted


def mantissa(d: Design, value: Format) -> Floats:
    fraction, stages = d.formats.root.frac + 1, clog2(2 * octaves(d))
    bits = min(value.frac, fraction + 2 * octaves(d))
    clamp = LIMITER * (bits + 2 * octaves(d)) + REGISTER * 2 * bits
    return clamp + (SHIFTER * stages + REGISTER) * min(fraction, bits)


def rsqrt(d: Design, value: Format) -> Floats:
    root = d.formats.root
    segment = segment_bits(root.frac)
    start, fall, place = root.frac + 4, root.frac + 3 - segment, root.frac + 1 - segment
    lookup = TABLE * (start + fall) * max((2 << segment) / 16, 1) + REGISTER * (2 * start + fall + place)
    chord = multiply(fall + 1, place + 1) + ADDER * (start + place) + REGISTER * start
    return mantissa(d, value) + lookup + chord + requantise(root.frac + 2, root)


def times(width: int, factor: int, offset: bool = False) -> Floats:
    """An adder for each signed digit of the factor, but the first if that is positive and has no offset."""
    digits = (((3 * abs(factor)) ^ abs(factor)) >> 1).bit_count()
    return (ADDER * (digits - (factor > 0 and not offset)) + REGISTER * bool(factor)) * width
