"""Benches of the layered search's work on each vector, against the model's signals and the specification."""

import numpy as np

from pairbp import Format
from pairbp.arrays import Ints
from pairbp.design import clog2, layers, levels
from pairbp.design import layered_timing as timing
from pairbp.fixed.spec import Numbers, number, raw
from pairbp.fixed.spec import search as spec
from pairbp.fixed.spec.vector_path import Place, own_costs

from .tables import Case, Clock, Context, bus, drive, expect, pipelined, renamed
from .triangle_path import STATE
from .vector_path import flat, random_place, stream_priors

_RESULTS = ("message", "offer", "choice")
_BY_ROOT = ("triangle_rows", "slope", "slope_rows", "centre", "anchor", *_RESULTS)


def _one_root(c: Context) -> dict[str, Ints]:
    """Each vector's signals for one root, which changes from vector to vector. Streams become its layers."""
    each, tx = np.arange(c.vectors), c.design.tx
    streams = each[:, None], (each[:, None] + np.arange(tx)) % tx
    by_layer = {name: c.signals[name][streams] for name in ("node", "place", "node_prior")}
    return by_layer | {name: c.signals[name][each, each % tx] for name in _BY_ROOT}


def _hold(words: Ints, clocks: int = 1) -> Ints:
    return np.repeat(words[:, None], clocks, 1)


def _sizes(c: Context) -> dict[str, int]:
    return {"SLOTS": levels.slots(c.design), "TOTAL_W": layers.total_format(c.design).width}


def _error_format(c: Context) -> Format:
    """Of the last layer."""
    slopes = 4 * levels.slots(c.design) + ((2 * c.design.tx - 3) << layers.offset_bits(c.design))
    return Format(True, c.design.formats.coefficient.width + clog2(slopes), c.design.formats.coefficient.frac)


def _complex(words: Ints) -> np.ndarray:
    """Exact, for words of these widths."""
    return words[..., 0] + 1j * words[..., 1]


def _parts(values: np.ndarray) -> Ints:
    return np.stack([values.real, values.imag], -1).astype(np.int64)


def _below(root: dict[str, Ints]) -> Ints:
    return root["place"][:, 0, :, 1] - root["place"][:, 0, :, 2]


def _corners(c: Context, root: dict[str, Ints]) -> Ints:
    """The first candidate's errors, raised by a unit of each layer that will be taken off at odd points."""
    slope = np.conj(_complex(root["slope"]))
    raised = np.tril(slope, 0 if c.design.nearest == 1 else -1)[..., 1:].sum(-1) * (1 + 1j)
    errors = _complex(root["centre"]) + 2 * slope[..., 0] * _complex(_below(root))[:, None] + raised
    return _parts(errors[:, 1:])


def _skewed(offsets: Ints, digits: int) -> Ints:
    """With each digit a clock behind the one above it."""
    earlier = np.maximum(np.arange(len(offsets))[:, None] - np.arange(digits), 0)
    return np.asarray(sum(offsets[earlier[:, k]] & (1 << (digits - 1 - k)) for k in range(digits)))


def layer_terms(c: Context) -> Case:
    f, root, latency = c.design.formats, _one_root(c), timing.layer_terms(c.design)
    inputs = {"triangle_i": bus((root["triangle_rows"], f.triangle.width))}
    inputs["node_i"] = bus((root["node"], f.node.width))
    clocks = c.held(inputs, {"slope_o": bus((root["slope_rows"], f.coefficient.width))}, latency, period=2)
    expect(clocks, "centre_o", latency, root["centre"].swapaxes(1, 2), f.coefficient.width)
    return c.case("layer_terms", clocks)


def corner_errors(c: Context) -> Case:
    root, width, slots = _one_root(c), c.design.formats.coefficient.width, levels.slots(c.design)
    latency, form = timing.corner_errors(c.design), _error_format(c)
    clocks = c.pulses(["below_i", "slope_i", "centre_i"], 2, latency, valid=False)
    drive(clocks, "below_i", 0, _hold(_below(root)), clog2(slots))
    drive(clocks, "slope_i", 1, _hold(root["slope_rows"], 2), width)
    drive(clocks, "centre_i", 1, root["centre"].swapaxes(1, 2), width)
    expect(clocks, "error_o", latency, _hold(_corners(c, root)), form.width)
    return c.case("corner_errors", clocks, SLOTS=slots, WIDTH=form.width)


def row_errors(c: Context) -> Case:
    slots, form, width = levels.slots(c.design), c.design.formats.coefficient, _error_format(c).width
    corner, slope = c.words(form, 2), c.words(form, 2)
    window = np.arange(slots)[:, None] + 1j * np.arange(slots)
    errors = _complex(corner)[:, None, None] - 2 * np.conj(_complex(slope))[:, None, None] * window
    clocks = c.pulses(["corner_i", "slope_i"], slots, timing.ROW_ERRORS, valid=False)
    drive(clocks, "corner_i", 0, _hold(corner), width)
    drive(clocks, "slope_i", 1, _hold(slope, slots), form.width)
    expect(clocks, "error_o", timing.ROW_ERRORS, _parts(errors), width)
    return c.case("row_errors", renamed(clocks, "valid_i"), SLOTS=slots, SLOPE_W=form.width, WIDTH=width)


def cancel(c: Context) -> Case:
    count, digits, form = levels.slots(c.design), layers.offset_bits(c.design), c.design.formats.coefficient
    width = form.width + digits + 2
    draws = c.words(form, 4, 2), c.draw(digits, 4, count, 2), c.words(form, 4, count, 2)
    # The last is repeated until all its digits are in.
    slope, offset, error = (np.concatenate([*words, *[words[-1, -1:]] * digits]) for words in draws)
    points = _complex(2 * offset + 1 - (1 << digits))
    rest = _parts(_complex(error) - np.conj(_complex(slope))[:, None] * points)
    inputs = {"slope_i": bus((slope, form.width)), "error_i": bus((error, width))}
    inputs["offset_i"] = bus((_skewed(offset, digits), digits))
    clocks = pipelined(inputs, {"error_o": bus((rest, width))}, digits + 1, {"offset_i": 1, "error_i": 1})
    return c.case("cancel", clocks, COUNT=count, DIGITS=digits, SLOPE_W=form.width, WIDTH=width)


def decide(c: Context) -> Case:
    """Errors lie on or beside the levels and the points midway between them, and also anywhere."""
    d, form, place = c.design, c.design.formats.coefficient, random_place(c, 16, 1)
    count, digits, width = levels.slots(d), layers.offset_bits(d), _error_format(c).width
    step = c.words(form, 16, 1, 1) & form.max
    among = step * (c.draw(digits + 1, 16, 1, count) - (1 << digits)) + c.draw(2, 16, 1, count) - 2
    error = np.where(c.draw(2, 16, 1, count), among, c.words(form, 16, 1, count) * 4)
    offset, cost = spec.decide(Numbers(d), number(error, form.frac), number(step, form.frac), place)
    inputs = {"step_i": flat(step, form.width - 1), "error_i": flat(error + step * (d.nearest == 1), width)}
    inputs |= {"top_i": flat(place.top, 4), "nearest_i": flat(place.nearest, 4)}
    inputs["prior_i"] = flat(place.prior, 8)
    outputs = {"level_o": flat(place.nearest[..., None] + offset, c.bits // 2)}
    outputs["cost_o"] = flat(raw(cost), levels.own_format(d).width)
    clocks = pipelined(inputs, outputs, timing.decided_cost(d))
    offsets = bus((_skewed(offset.reshape(-1, count) + (1 << (digits - 1)), digits), digits))
    for (_, expected), word in list(zip(clocks[timing.decided_offset(d) :], offsets, strict=False))[digits:]:
        expected["offset_o"] = word
    return c.case("decide", clocks, COUNT=count, WIDTH=width)


def row_minima(c: Context) -> Case:
    """Costs of few bits make ties common. The first level of an axis is never lacked."""
    slots, own_width, width, choice_width = levels.slots(c.design), 4, 6, 5
    cost, choice = c.draw(3, slots, slots) - 4, c.draw(choice_width, slots, slots)
    lacked = (c.draw(2, 2, slots) == 0) & (np.arange(slots) > 0)
    own, none = np.where(lacked, 7, c.draw(2, 2, slots) - 2), 31
    rows = np.where(lacked[:, 1, None], none, cost + own[:, 1, None])
    columns = np.where(lacked[:, 0, :, None], none, cost + own[:, 0, :, None])
    results = {
        "message_o": (np.stack([rows.min(2), columns.min(1)], 1), width),
        "offer_o": (np.where(lacked[:, 0], none, rows.min(2) + own[:, 0]), width),
        "choice_o": (np.take_along_axis(choice, rows.argmin(2)[..., None], 2), choice_width),
    }
    latency = timing.row_minima(c.design)
    clocks = c.pulses(["cost_i", "choice_i", "row_own_i", "column_own_i"], slots, latency, valid=False)
    drive(clocks, "cost_i", 0, cost, width)
    drive(clocks, "choice_i", 0, choice, choice_width)
    drive(clocks, "row_own_i", 0, own[:, 0], own_width)
    drive(clocks, "column_own_i", 0, _hold(own[:, 1], slots), own_width)
    for port, (words, bits) in results.items():
        expect(clocks, port, latency, _hold(words), bits)
    sizes = {"SLOTS": slots, "OWN_W": own_width, "WIDTH": width, "CHOICE_W": choice_width}
    return c.case("row_minima", renamed(clocks, "first_i"), **sizes)


def _expect_results(c: Context, clocks: list[Clock], latency: int, *names: str) -> None:
    root = _one_root(c)
    for field in c.golden.fields(names):
        expect(clocks, f"{field.name}_o", latency, _hold(root[field.name]), field.width)


def root_unit(c: Context) -> Case:
    d, root, form = c.design, _one_root(c), c.design.formats.coefficient
    place = Place._make([*np.moveaxis(root["place"][:, :1], -1, 0), root["node_prior"][:, :1]])
    own = own_costs(
        Numbers(d), number(root["anchor"][:, None], form.frac), place, place.first, levels.slots(d)
    )
    inputs = {
        "slope_i": (0, root["slope_rows"], form.width),
        "place_i": (0, root["place"], c.bits // 2),
        "prior_i": (0, root["node_prior"], 8),
        "corner_i": (timing.corner_errors(d) - 1, _corners(c, root), _error_format(c).width),
        "own_i": (timing.row_sums(d) - 1, raw(own), levels.own_format(d).width),
    }
    clocks = c.pulses(inputs, levels.slots(d), timing.root_unit(d), valid=False)
    for port, (delay, words, width) in inputs.items():
        drive(clocks, port, delay, _hold(words), width)
    _expect_results(c, clocks, timing.root_unit(d), *_RESULTS)
    return c.case("root_unit", clocks, **_sizes(c))


def root_group(c: Context) -> Case:
    """With one unit. pairbp_root_search deals the roots among several."""
    d, root = c.design, _one_root(c)
    inputs = {"triangle_i": "triangle_rows", "node_i": "node", "place_i": "place", "prior_i": "node_prior"}
    clocks = c.pulses(inputs, levels.slots(d), timing.root_group(d), valid=False)
    for port, field in zip(inputs, c.golden.fields(tuple(inputs.values())), strict=True):
        drive(clocks, port, 0, _hold(root[field.name], 2), field.width)
    _expect_results(c, clocks, timing.root_group(d), "anchor", *_RESULTS)
    return c.case("root_group", clocks, UNITS=1, **_sizes(c))


def root_search(c: Context) -> Case:
    late, later = 11, {**c.ports("i", "node", "place"), "prior_i": c.port("node_prior")}
    inputs, outputs = {"triangle_i": c.port("triangle_rows"), **later}, c.ports("o", "anchor", *_RESULTS)
    clocks = c.held(inputs, outputs, late + timing.root_search(c.design), late=dict.fromkeys(later, late))
    return c.case("root_search", clocks, LATE=late, **_sizes(c))


def bit_offers(c: Context) -> Case:
    """Offers of few bits make ties common, and few levels leave a bit's value with none."""
    count, level_width, form = timing.offers(c.design), c.bits // 2, Format(True, 4, 0)
    cost, level = c.words(form, 8, count), c.draw(level_width, 8, count) & c.draw(level_width, 8, 1)
    code = (level ^ (level >> 1))[:, :, None, None] >> np.arange(level_width)[:, None, None]
    least = np.where((code & 1) == np.arange(2)[:, None], cost[:, :, None, None], form.max).min(-1)
    offers = flat((level << form.width) | (cost & 15), form.width + level_width)
    clocks = pipelined({"offer_i": offers}, {"cost_o": flat(least, form.width)}, timing.bit_offers(c.design))
    return c.case("bit_offers", clocks, COUNT=count, WIDTH=form.width)


def axis_offers(c: Context) -> Case:
    """The Q axis of stream 0, which is layer tx - j of root j."""
    s, total, tx = c.signals, layers.total_format(c.design), c.design.tx
    cost = np.where(s["top"][:, 1:, None] > 0, s["offer"][:, 1:], total.max)
    level = np.stack([s["choice"][:, j, :, tx - j - 1, 1] for j in range(1, tx)], 1)
    inputs = {"r_i": c.port("anchor", (0, 0)), "offset_i": c.port("anchor", (0, 2))}
    inputs |= {"place_i": c.port("place", (0, 1)), "prior_i": c.port("node_prior", (0, 1))}
    inputs["message_i"] = c.port("message", (0, 1))
    inputs["offer_i"] = bus(((level << total.width) | (cost % (1 << total.width)), total.width + c.bits // 2))
    clocks = pipelined(inputs, {"llr_o": c.port("llr", np.s_[0, 1::2])}, timing.axis_offers(c.design))
    return c.case("axis_offers", clocks, COUNT=timing.offers(c.design), **_sizes(c))


def offer_llrs(c: Context) -> Case:
    inputs = {**c.ports("i", "anchor", "place", *_RESULTS), "prior_i": c.port("node_prior")}
    return c.case("offer_llrs", c.held(inputs, c.ports("o", "llr"), timing.offer_llrs(c.design)), **_sizes(c))


def search_path(c: Context) -> Case:
    inputs = {**c.ports("i", "y", *STATE), "triangle_i": c.port("triangle_rows"), "prior_i": stream_priors(c)}
    return c.case("search_path", c.held(inputs, c.ports("o", "llr"), timing.search_path(c.design)))


CASES = (
    *(layer_terms, corner_errors, row_errors, cancel, decide, row_minima, root_unit, root_group, root_search),
    *(bit_offers, axis_offers, offer_llrs, search_path),
)
