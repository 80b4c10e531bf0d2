"""Benches of the front end's stages, against the model's signals."""

import numpy as np

from pairbp.design import clog2, timing
from pairbp.fixed import spec
from pairbp.fixed.spec import Numbers, number, raw, roots
from pairbp.mimo import stream_pairs

from .tables import Case, Clock, Context, Ports, bus, pipelined


def _channel(c: Context) -> Ports:
    return {"y_i": c.port("y"), "h_i": c.port("H"), "noise_var_i": c.port("noise_var")}


def _graph(c: Context) -> Ports:
    return {"anchor_o": c.port("anchor"), "edge_o": c.port("edge"), "order_o": c.port("order")}


def gram(c: Context) -> Case:
    outputs = {"gram_o": c.port("gram"), "noise_o": c.port("noise")}
    return c.case("gram", c.held(_channel(c), outputs, timing.gram(c.design)))


def _first_step(c: Context, **root: list[int]) -> list[Clock]:
    f, matrix = c.design.formats, c.signals["gram"]
    row, rest = spec.factor_step(Numbers(c.design), number(matrix, f.gram.frac), 0)
    width = max(f.gram.width, f.factor.width)
    inputs = {"matrix_i": bus((matrix, width)), **root}
    outputs = {"matrix_o": bus((raw(row), width), (raw(rest)[:, 1:], width))}
    late = dict.fromkeys(root, timing.RSQRT)
    return c.held(inputs, outputs, timing.factor_step(c.design, 0), tag=True, late=late)


def eliminate(c: Context) -> Case:
    pivot = number(c.signals["gram"][:, 0, 0, 0], c.design.formats.gram.frac)
    gain, exponent = roots.rsqrt(Numbers(c.design), pivot)
    return c.case("eliminate", _first_step(c, root_i=c.roots(raw(gain), exponent)), K=0)


def factor_step(c: Context) -> Case:
    return c.case("factor_step", _first_step(c), K=0)


def factor(c: Context) -> Case:
    clocks = c.held(
        {"gram_i": c.port("gram")}, {"factor_o": c.port("factor")}, timing.factor(c.design), tag=True
    )
    return c.case("factor", clocks)


def normalise(c: Context) -> Case:
    inputs = {"factor_i": c.port("factor"), "noise_i": c.port("noise")}
    outputs = {"p_o": c.port("projection"), **c.ports("o", "unit", "spacing", "noise_root")}
    return c.case("normalise", c.held(inputs, outputs, timing.normalise(c.design)))


def correlate(c: Context) -> Case:
    inputs = {"unit_i": c.port("unit"), "p_i": c.port("factor", np.s_[:, -1])}
    outputs = {"correlation_o": c.port("correlation"), "estimate_o": c.port("estimate")}
    return c.case("correlate", c.held(inputs, outputs, timing.correlate(c.design), tag=True))


def node_coefficients(c: Context) -> Case:
    inputs = c.ports("i", "spacing", "estimate", "noise_root")
    clocks = c.held(inputs, {"node_o": c.port("node")}, timing.node_coefficients(c.design), tag=True)
    return c.case("node_coefficients", clocks)


def residual(c: Context) -> Case:
    inputs, outputs = {"correlation_i": c.port("correlation", 0)}, {"residual_o": c.port("residual", 0)}
    return c.case("residual", pipelined(inputs, outputs, timing.dot(1)))


def ring_insert(c: Context) -> Case | None:
    """The last stream's insertion: the ring without it goes in, and the whole ring comes out."""
    if not timing.ring_order(c.design):
        return None
    tx, orders = c.design.tx, c.signals["order"].tolist()

    def successors(rings: list[list[int]]) -> list[int]:
        table = np.zeros((len(rings), tx), np.int64)
        for row, ring in zip(table, rings, strict=True):
            row[ring] = np.roll(ring, -1)
        return bus((table, clog2(tx)))

    before = successors([[stream for stream in ring if stream != tx - 1] for ring in orders])
    inputs, outputs = {"score_i": c.port("score"), "successor_i": before}, {"successor_o": successors(orders)}
    clocks = pipelined(inputs, outputs, timing.ring_insert(tx - 1))
    return c.case("ring_insert", clocks, NEW=tx - 1, SCORE_W=c.design.formats.score.width)


def ring_order(c: Context) -> Case | None:
    if not (latency := timing.ring_order(c.design)):
        return None
    clocks = c.held(
        {"correlation_i": c.port("correlation")}, {"order_o": c.port("order")}, latency, valid=False
    )
    return c.case("ring_order", clocks)


def edge(c: Context) -> Case:
    """The edge from position 1, which on either graph is sometimes or always against the stored order."""
    f, s, each = c.design.formats, c.signals, np.arange(c.vectors)
    which, target = (1, 2 % c.design.tx) if c.design.detector == "bp3" else (c.design.tx - 1, 0)
    i, j = s["order"][:, 1], s["order"][:, target]
    pair = [stream_pairs(c.design.tx).index((min(ends), max(ends))) for ends in zip(i, j, strict=True)]
    inputs = {
        "source_i": bus((s["node"][each, i], f.node.width)),
        "target_i": bus((s["node"][each, j], f.node.width)),
        "correlation_i": bus((s["correlation"][each, pair], f.correlation.width)),
        "reversed_i": bus((i > j, 1)),
    }
    return c.case("edge", pipelined(inputs, {"edge_o": c.port("edge", which)}, timing.EDGE - 1))


def edge_coefficients(c: Context) -> Case:
    inputs = {"order_i": c.port("order"), "node_i": c.port("node"), "correlation_i": c.port("correlation")}
    return c.case("edge_coefficients", c.held(inputs, _graph(c), timing.edge_coefficients(c.design)))


def front_end(c: Context) -> Case:
    return c.case("front_end", c.held(_channel(c), _graph(c), timing.front_end(c.design)))


CASES = (
    *(gram, eliminate, factor_step, factor, normalise, correlate, node_coefficients),
    *(residual, ring_insert, ring_order, edge, edge_coefficients, front_end),
)
