"""Resource estimates for an uplink's own stages, its stores and its ports."""

from ...arrays import Floats
from ...design import timing, uplink
from ...design import uplink_timing as latency
from ...design.buses import bus_fields
from ...design.design import Design
from ...design.layered_timing import group_units, turns
from ...design.levels import axis_bits
from ...design.receiver_timing import equalise
from ...design.widths import clog2
from . import front_end, search_path, triangle_path
from .channel_path import EXPONENT_BITS, over_sigma, paced_queue, passed_on
from .parts import (
    ADDER,
    ADDRESSED,
    BLOCK_RAM,
    LIMITER,
    MULTIPLEXER,
    NOTHING,
    REGISTER,
    SUM,
    Dots,
    delay,
    dot_bank,
    fold,
    gather,
    memory,
    multiply,
    pick,
    requantise,
    rsqrt,
    shift,
)

_WORD, _COVARIANCE_WORD = 16, 32
_BESIDE_THE_WHITENER = 28
"""Bits in its store: the LLRs' gain, two shifts and two flags."""
_BANK_WORDS, _BANK_BITS = 1024, 18


def _bus_bits(d: Design, bus: str) -> int:
    return sum(field.bits for field in bus_fields(d, bus))


def _whitener_bits(d: Design) -> int:
    return d.rx**2 * d.formats.whitener.width * d.whiten


def _banks(d: Design, width: int, words_a_channel: int) -> Floats:
    words = (2 * d.store + d.architecture.channel_latency(d) // d.channel_clocks + 4) * words_a_channel
    banks = timing.lanes(words, _BANK_WORDS)
    rams = (
        BLOCK_RAM * banks * timing.lanes(width, _BANK_BITS)
        if words > _BANK_WORDS // 2
        else memory(width, words)
    )
    return rams + (MULTIPLEXER * (banks - 1) + REGISTER * banks + ADDRESSED * words) * width


def _store(d: Design, width: int) -> Floats:
    beat = timing.lanes(width, latency.BEATS)
    return pick(beat, latency.BEATS) + _banks(d, beat, latency.BEATS) + gather(latency.BEATS, beat, 1, 1, 0)


def shell(d: Design) -> Floats:
    """The frame logic, the vectors' queue, the whiteners' store, and the words that wait."""
    taken, given = (_bus_bits(d, bus) for bus in (d.interface.input_bus, d.interface.output_bus))
    reported = d.tx * (d.formats.sinr.width + 2 * d.formats.symbol.width * d.symbols)
    return (
        REGISTER * _bus_bits(d, d.interface.channel_bus)
        + SUM * 12 * clog2(2 * d.store + 4)
        + paced_queue(taken, given, d.latency, d.clocks)
        + _store(d, _whitener_bits(d) + _BESIDE_THE_WHITENER)
        + delay(reported + _BESIDE_THE_WHITENER, d.latency // 2, d.clocks)
    )


def stored_detector(d: Design) -> Floats:
    inner = uplink.detector_of(d)
    first, later = passed_on(inner)
    state = 2 * d.rx * inner.tx * d.formats.filter.width + first + later
    used = delay(first, equalise(inner), d.clocks)
    if not (form := d.formats.triangle):
        return used + _store(d, state)
    state -= inner.tx**3 * form.width - inner.tx * (form.width - 1)
    each = min(inner.tx, group_units(inner) * turns(inner))
    triangles = timing.lanes(inner.tx, each) * _banks(
        d, inner.tx * (inner.tx * form.width - 1), 1 << clog2(each)
    )
    return used + _store(d, state) + triangles


def _whiten(d: Design, columns: int, clocks: int, read: int = 0) -> Floats:
    """With the shifts of gain control."""
    f, product = d.formats, uplink.product_format(d)
    unit = shift(product.width, product.frac + uplink.least_gain(d), EXPONENT_BITS, f.white_h)
    dots = Dots(d.rx * columns, d.rx, f.whitener, f.h, product, choices=0.6, read=read)
    products = dot_bank(d, clocks, dots, 2 * d.rx * (f.whitener.width + _WORD)) if d.whiten else NOTHING
    return products + fold(clocks, 2 * d.rx * columns, unit, timing.SHIFT, product.width, f.white_h.width)


def white_channel(d: Design) -> Floats:
    clocks, entries, product = d.channel_clocks, 2 * d.rx * d.tx, uplink.product_format(d)
    read = latency.TO_GAIN + timing.beats(entries, clocks)
    used = _whiten(d, d.tx, clocks, read) + LIMITER * entries * product.width
    used += delay(entries * _WORD, latency.whitener(d), clocks)
    if not d.whiten:
        return used
    form = d.formats.covariance
    scaling = shift(_COVARIANCE_WORD + 1, _COVARIANCE_WORD, EXPONENT_BITS, form)
    spared = (d.rx - 1) * rsqrt(uplink.factoriser_of(d), form) * bool(latency.root_wait(d))
    return (
        used
        - spared
        + (2 * SUM + 2 * REGISTER) * d.rx * _COVARIANCE_WORD
        + fold(clocks, d.rx**2, scaling, timing.SHIFT, _COVARIANCE_WORD, form.width)
        + front_end.ESTIMATES["factor"](uplink.factoriser_of(d))
        + delay(_whitener_bits(d), latency.white_channel(d) - latency.whitener(d), clocks, latency.BEATS)
    )


def white_vector(d: Design) -> Floats:
    return _whiten(d, 1, d.clocks)


def _divide(divisor: int, quotient: int) -> Floats:
    return ((ADDER + 2 * REGISTER) * divisor + REGISTER * quotient) * quotient


def report(d: Design) -> Floats:
    f, diagonal = d.formats, uplink.diagonal_format(d).width
    unit = over_sigma(uplink.reporter_of(d)) + SUM * 3 * (2 * f.reach.width + uplink.ENERGY_FRAC)
    unit += multiply(f.ratio.width, diagonal + 1) + multiply(f.reach.width, f.reach.width)
    unit += multiply(f.node.width, diagonal + 1) + requantise(2 * f.reach.frac, f.sinr)
    if d.symbols:
        distance = uplink.QUOTIENT_WHOLE_BITS + uplink.position_frac(d)
        unit += _divide(f.ratio.width, distance) + _divide(f.sinr.width, uplink.UNBIAS_BITS)
        unit += multiply(distance + 2, uplink.UNBIAS_BITS + 2)
    operand, result = f.estimate.width + diagonal + f.node.width, f.sinr.width // 2 + f.symbol.width
    return fold(d.clocks, 2 * d.tx, unit, latency.axis_report(d), operand, result)


def llr_gain(d: Design) -> Floats:
    f = d.formats
    unit = multiply(f.gap.width, _WORD + 1) + requantise(f.gap.frac + 12, f.llr)
    return fold(d.clocks, 2 * d.tx * axis_bits(d), unit, timing.SCALE, f.gap.width, f.llr.width, read=2)


def triangles(d: Design) -> Floats:
    return triangle_path.triangles(uplink.detector_of(d), held=False)


def root_search(d: Design) -> Floats:
    return search_path.root_search(uplink.detector_of(d), in_turn=True)


ESTIMATES = {
    each.__name__: each
    for each in (stored_detector, white_channel, white_vector, report, llr_gain, triangles, root_search)
}
"""Its own blocks, and those of the layered search that its stores make smaller."""
