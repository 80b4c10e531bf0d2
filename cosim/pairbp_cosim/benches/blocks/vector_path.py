"""Benches of a receiver's work on each vector, against the model's signals and the specification."""

from typing import Any

import numpy as np

from pairbp import Format
from pairbp.arrays import Ints
from pairbp.design import clog2, levels
from pairbp.design import receiver_timing as timing
from pairbp.fixed.spec import Numbers, number, raw
from pairbp.fixed.spec import vector_path as spec
from pairbp.mimo import make_graph

from .channel_path import STATE
from .tables import Case, Context, Ports, bus, pipelined, starts


def _graph(c: Context) -> Any:
    return make_graph(c.design.detector, c.design.tx, c.design.schedule, c.design.iterations)


def _reversed_edges(c: Context) -> Ints:
    """Each edge with the terms of its reverse, as the elements take them."""
    ends = _graph(c).edges.tolist()
    return c.signals["edge"][:, [ends.index([j, i]) for i, j in ends]]


def random_place(c: Context, *shape: int) -> spec.Place:
    """Any modulation or none, any level and window within it, and any priors."""
    top = (1 << (c.draw(8, *shape) % (c.bits // 2 + 1))) - 1
    count = (top | 1) + 1
    first = c.draw(8, *shape) % np.maximum(count - levels.slots(c.design) + 1, 1)
    return spec.Place(
        top, c.draw(8, *shape) % count, first, c.words(c.design.formats.llr, *shape, c.bits // 2)
    )


def flat(words: Any, width: int) -> list[int]:
    """A word for each place, where every vector has several."""
    return bus((words.reshape(-1, *words.shape[2:]), width))


def _incoming(c: Context, *shape: int) -> tuple[Ints, int]:
    """Sums of random messages, and their width."""
    feeds, cost = timing.feeds(c.design), c.design.formats.cost
    return c.words(cost, *shape, levels.slots(c.design), feeds).sum(-1), cost.width + clog2(feeds)


def stream_priors(c: Context) -> list[int]:
    return c.port("prior") if c.design.soft_input else [0] * c.vectors


def slicer(c: Context) -> Case:
    """Steps of 3 bits make ties common."""
    level_width = c.bits // 2
    form = Format(True, 4 + level_width, 0)
    value, step, top = c.words(form, 16), c.draw(3, 16), random_place(c, 16).top
    nearest, rest = spec.slicer(Numbers(c.design), number(value, 0), number(step, 0), top)
    inputs = {"value_i": flat(value, form.width), "step_i": flat(step, 3), "top_i": flat(top, level_width)}
    outputs = {"nearest_o": flat(nearest, level_width), "rest_o": flat(raw(rest), form.width)}
    outputs |= {"step_o": inputs["step_i"], "top_o": flat(top | 1, level_width)}
    return c.case("slicer", pipelined(inputs, outputs, level_width), WIDTH=form.width, STEP_W=3)


def knee(c: Context) -> Case:
    """Every step of the error's format, and some far beyond it."""
    f, wide = c.design.formats, levels.centre_format(c.design)
    steps = np.arange(f.error.min, f.error.max + 1) << (wide.frac - f.error.frac)
    words = np.concatenate([c.words(wide, 8).ravel(), steps.clip(wide.min, wide.max)])
    costs = raw(spec.knee(Numbers(c.design), number(words, wide.frac)))
    return c.case(
        "knee",
        pipelined({"error_i": bus((words, wide.width))}, {"cost_o": costs.tolist()}, 2),
        WIDTH=wide.width,
    )


def level_bias(c: Context) -> Case:
    place, width = random_place(c, 16), levels.own_format(c.design).width
    bias = spec.level_bias(Numbers(c.design), place, place.nearest[..., None])
    inputs = {
        "level_i": flat(place.nearest, 4),
        "top_i": flat(place.top, 4),
        "prior_i": flat(place.prior, 8),
    }
    return c.case("level_bias", pipelined(inputs, {"bias_o": flat(raw(bias), width)}, 2), WIDTH=width)


def own_costs(c: Context) -> Case:
    form, count, place = c.design.formats.coefficient, levels.slots(c.design), random_place(c, 8, 1)
    anchor = c.words(form, 8, 2) & [form.max, -1]  # r is never negative
    own = spec.own_costs(Numbers(c.design), number(anchor, form.frac), place, place.first, count)
    inputs = {"r_i": flat(anchor[..., 0], form.width), "offset_i": flat(anchor[..., 1], form.width)}
    inputs |= {"top_i": flat(place.top, 4), "nearest_i": flat(place.nearest, 4)}
    inputs |= {"start_i": flat(place.first, 4), "prior_i": flat(place.prior, 8)}
    outputs = {"own_o": flat(raw(own), levels.own_format(c.design).width)}
    return c.case("own_costs", pipelined(inputs, outputs, timing.OWN_COSTS), COUNT=count)


def source_cost(c: Context) -> Case:
    """Centres lie among the levels, where no cost is at its limit, and also anywhere."""
    f, form, place = c.design.formats, levels.centre_format(c.design), random_place(c, 16)
    s, (incoming, incoming_width) = c.words(f.coefficient, 16) & f.coefficient.max, _incoming(c, 16)
    among = s * (2 * place.nearest - place.top) + c.draw(form.frac + 3, 16) - (4 << form.frac)
    centre = np.where(c.draw(2, 16), among, c.words(form, 16) // 2)
    operands = number(centre[..., None], form.frac), number(s[..., None], form.frac)
    cost = spec.source_cost(Numbers(c.design), *operands, place, number(incoming, f.cost.frac))
    inputs = {"centre_i": flat(centre, form.width), "s_i": flat(s, f.coefficient.width)}
    inputs |= {"top_i": flat(place.top, 4), "first_i": flat(place.first, 4)}
    later = {"incoming_i": flat(incoming, incoming_width), "prior_i": flat(place.prior, 8)}
    feeds, level_width = timing.feeds(c.design), c.bits // 2
    width = (levels.own_bound(c.design) + (feeds << f.cost.width) - 1).bit_length() + 1
    late = dict.fromkeys(later, level_width + 2)
    clocks = pipelined(inputs | later, {"cost_o": flat(raw(cost), width)}, level_width + 6, late)
    return c.case("source_cost", clocks, FEEDS=feeds)


def weigh(c: Context) -> Case:
    cost, count = c.design.formats.cost, levels.slots(c.design)
    wide = Format(True, cost.width + 3, cost.frac)
    words = c.words(wide, count)
    outputs = {"message_o": bus((raw(spec.weigh(Numbers(c.design), number(words, cost.frac))), cost.width))}
    clocks = c.held({"cost_i": [0] * c.vectors}, outputs, 2 * count + 3, valid=False, period=count)
    for start, row in zip(starts(clocks), words, strict=True):
        for beat, word in enumerate(bus((row, wide.width))):
            clocks[start + beat][0]["cost_i"] = word
    return c.case("weigh", clocks, WIDTH=wide.width, COUNT=count)


def _updates(c: Context, edges: Ints) -> tuple[Ports, Ports, dict[str, int]]:
    """These edges' inputs, with random incoming messages; their results; and how late some inputs come."""
    f, s = c.design.formats, c.signals
    source, target = _graph(c).edges[edges].T
    place = spec.Place._make([*np.moveaxis(s["place"], -1, 0), s["node_prior"]]).at(source)
    edge, origin, own = _reversed_edges(c)[:, edges], s["origin"][:, edges], s["own"][:, target]
    incoming, incoming_width = _incoming(c, len(edges), 2)
    terms = number(edge, f.coefficient.frac), number(origin, f.coefficient.frac)
    costs = number(incoming, f.cost.frac), number(own, f.cost.frac)
    message = spec.window_element(Numbers(c.design), *terms, place, *costs)
    inputs = {
        "edge_i": bus((edge[..., :3], f.coefficient.width)),
        "origin_i": c.port("origin", edges),
        "source_i": bus((np.concatenate([place.top[..., :1], place.first], -1), c.bits // 2)),
        "incoming_i": bus((incoming, incoming_width)),
        "prior_i": c.port("node_prior", source),
        "own_i": c.port("own", target),
    }
    incoming_at = timing.incoming_delay(c.design)
    late = {"incoming_i": incoming_at, "prior_i": incoming_at, "own_i": incoming_at + 5}
    return inputs, {"message_o": bus((raw(message), f.cost.width))}, late


def window_element(c: Context) -> Case:
    inputs, outputs, late = _updates(c, np.array([1]))
    latency, period = timing.window_element(c.design), levels.slots(c.design)
    clocks = c.held(inputs, outputs, latency, valid=False, period=period, late=late)
    return c.case("window_element", clocks, FEEDS=timing.feeds(c.design))


def window_step(c: Context) -> Case:
    edges = np.asarray(_graph(c).steps[-1])
    inputs, outputs, late = _updates(c, edges)
    clocks = c.held(inputs, outputs, timing.window_step(c.design), late=late)
    return c.case("window_step", clocks, COUNT=len(edges), FEEDS=timing.feeds(c.design))


def equalise(c: Context) -> Case:
    inputs = c.ports("i", "y", "filter", "step", "top", "root")
    return c.case(
        "equalise", c.held(inputs, c.ports("o", "offset", "nearest", "first"), timing.equalise(c.design))
    )


def places(c: Context) -> Case:
    inputs = {**c.ports("i", "order", "top", "nearest", "first"), "prior_i": stream_priors(c)}
    return c.case(
        "places", pipelined(inputs, {"place_o": c.port("place"), "prior_o": c.port("node_prior")}, 1)
    )


def origins(c: Context) -> Case:
    inputs = {"edge_i": bus((_reversed_edges(c), c.formats["edge"].width)), "place_i": c.port("place")}
    return c.case("origins", c.held(inputs, c.ports("o", "origin"), timing.origins(c.design)))


def window_graph(c: Context) -> Case:
    inputs = {**c.ports("i", "anchor", "edge", "place"), "prior_i": c.port("node_prior")}
    return c.case("window_graph", c.held(inputs, c.ports("o", "message"), timing.window_graph(c.design)))


def spread(c: Context) -> Case:
    slots, place = levels.slots(c.design), random_place(c, 8)
    message = c.draw(7, 8, slots)
    each = raw(spec.spread(number(message, 0), place, np.arange(levels.level_count(c.design))))
    inputs = {"first_i": flat(place.first, 4), "message_i": flat(message, 7)}
    return c.case("spread", pipelined(inputs, {"message_o": flat(each, 7)}, 1), SLOTS=slots, WIDTH=7)


def bit_costs(c: Context) -> Case:
    belief = c.words(Format(True, 7, 0), 8, levels.level_count(c.design))
    costs = np.stack([raw(side) for side in spec.bit_costs(Numbers(c.design), number(belief, 0))], -1)
    clocks = pipelined({"belief_i": flat(belief, 7)}, {"cost_o": flat(costs, 7)}, c.bits // 2 - 1)
    return c.case("bit_costs", clocks, WIDTH=7)


def bit_llrs(c: Context) -> Case:
    f, place = c.design.formats, random_place(c, 16)
    form = Format(True, f.cost.width + 2, f.cost.frac)
    costs = c.words(form, 16, c.bits // 2, 2)
    one, zero = (number(costs[..., k], form.frac) for k in range(2))
    llr = spec.bit_llrs(Numbers(c.design), one, zero, place)
    inputs = {"cost_i": flat(costs, form.width), "top_i": flat(place.top, 4), "prior_i": flat(place.prior, 8)}
    return c.case("bit_llrs", pipelined(inputs, {"llr_o": flat(raw(llr), f.llr.width)}, 5), WIDTH=form.width)


def axis_llrs(c: Context) -> Case:
    """The Q axis of node 0."""
    s, into = c.signals, _graph(c).into[0]
    inputs = {"r_i": c.port("anchor", (0, 0)), "offset_i": c.port("anchor", (0, 2))}
    inputs |= {"place_i": c.port("place", (0, 1)), "prior_i": c.port("node_prior", (0, 1))}
    inputs["messages_i"] = bus((s["message"][:, into, 1].swapaxes(1, 2), c.design.formats.cost.width))
    outputs = {"llr_o": bus((s["llr"][np.arange(c.vectors), s["order"][:, 0], 1::2], 8))}
    return c.case("axis_llrs", pipelined(inputs, outputs, timing.axis_llrs(c.design)), COUNT=len(into))


def level_llrs(c: Context) -> Case:
    inputs = {**c.ports("i", "order", "anchor", "place", "message"), "prior_i": c.port("node_prior")}
    return c.case("level_llrs", c.held(inputs, c.ports("o", "llr"), timing.level_llrs(c.design)))


def vector_path(c: Context) -> Case:
    inputs = {**c.ports("i", "y", *STATE), "prior_i": stream_priors(c)}
    return c.case("vector_path", c.held(inputs, c.ports("o", "llr"), timing.vector_path(c.design)))


SHARED = (slicer, knee, level_bias, own_costs, equalise, places, spread, bit_costs, bit_llrs)
"""The layered search has these too."""
CASES = (
    *SHARED,
    *(source_cost, weigh, window_element, window_step, origins, window_graph),
    *(axis_llrs, level_llrs, vector_path),
)
