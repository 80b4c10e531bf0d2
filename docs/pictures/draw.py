"""Draws the manual's pictures beside this file. `make pictures` runs it."""

import math
from pathlib import Path

import matplotlib
from matplotlib.patches import Circle, FancyArrowPatch
from pen import BLUE, GREY, INK, ORANGE, PALE_BLUE, PALE_GREY, PALE_ORANGE, Sheet

from pairbp.mimo import make_graph


def graphs() -> Sheet:
    sheet = Sheet(80, 36)
    titles = {"bp3": "BP3: a ring", "bp2": "BP2: every pair"}
    for centre, (detector, title) in zip((20, 60), titles.items(), strict=True):
        graph = make_graph(detector, 4, "flooding", 1)
        turns = [math.pi * (k / 2 - 0.75) for k in range(4)]
        nodes = [(centre + 13 * math.cos(turn), 18 + 13 * math.sin(turn)) for turn in turns]
        for k, (source, target) in enumerate(graph.edges):
            colour = ORANGE if k == 0 else BLUE if k in graph.feeds[0] else "#aaaaaa"
            style = {"arrowstyle": "-|>", "mutation_scale": 13, "shrinkA": 19, "shrinkB": 19, "lw": 1.5}
            bent = {"connectionstyle": "arc3,rad=0.16", "color": colour}
            sheet.axes.add_patch(FancyArrowPatch(nodes[source], nodes[target], **style, **bent))
        for k, node in enumerate(nodes):
            sheet.axes.add_patch(Circle(node, 2.3, fc=PALE_GREY, ec=INK))
            sheet.text(*node, f"x{k}", size=10)
        sheet.text(centre, 2.5, f"{title}, with {len(graph.edges)} messages", size=10, weight="bold")
    sheet.text(40, 33.5, "The orange message is worked out from the blue ones, and from y and H.")
    return sheet


def receiver_datapath() -> Sheet:
    sheet = Sheet(112, 58)
    sheet.region((13, 1), (98, 26), "channel_path: once for each channel")
    gram, factor, normalise = (
        sheet.block(x, 15, name, note, PALE_ORANGE)
        for x, name, note in (
            (23, "balanced_gram", "HᴴH + σ²I, with each\ncolumn scaled"),
            (42, "factor", "its Cholesky factor,\nand that inverted"),
            (61, "normalise", "its columns, at\nunit length"),
        )
    )
    flat = (18, 5.5)
    mmse = sheet.block(81, 6, "mmse_filter", "the linear filter", PALE_ORANGE, flat)
    steps = sheet.block(81, 15, "lattice_steps", "the levels' spacing", PALE_ORANGE, flat)
    correlate = sheet.block(81, 22.5, "correlate", "how alike two streams are", PALE_ORANGE, flat)
    order = sheet.block(101, 22.5, "ring_order", "BP3's neighbours", PALE_ORANGE, (15, 5.5))
    sheet.chain([gram, factor, normalise, steps])
    sheet.chain([correlate, order])
    sheet.arrow(normalise.side("t"), (61, 6), mmse.side("l"))
    sheet.arrow(normalise.side("b"), (61, 22.5), correlate.side("l"))
    sheet.text(6.5, 11.5, "s_axis_channel\nH, σ², bits")
    sheet.arrow((1, 15), gram.side("l"))

    queue = sheet.box(62, 33.5, "the queue of channels", "tlast retires its head", PALE_GREY, (26, 5.5))
    sheet.arrow((62, 27), queue.side("t"), lw=2)
    sheet.arrow(queue.side("b"), (62, 40), lw=2)

    sheet.region((13, 40), (88, 16), "vector_path: once for each vector")
    path = [
        sheet.block(x, 49, name, note, PALE_BLUE, (18, 8))
        for x, name, note in (
            (24, "equalise", "each stream's MMSE\nestimate, and its window"),
            (46, "edge_coefficients", "the terms of each\npair of streams"),
            (68, "window_graph", "the messages, round\nthe ring or the array"),
            (90, "level_llrs", "each level's belief,\nthen each bit's LLR"),
        )
    ]
    sheet.chain(path)
    sheet.text(6.5, 45.5, "s_axis\ny, priors")
    sheet.arrow((1, 49), path[0].side("l"))
    sheet.text(106, 45.5, "m_axis\nLLRs")
    sheet.arrow(path[-1].side("r"), (111, 49))
    return sheet


def detector_datapath() -> Sheet:
    sheet = Sheet(104, 48)
    sheet.region((11, 1), (92, 27), "front_end: all of the multipliers")
    first = [
        sheet.block(x, 9, name, note, PALE_ORANGE, (18, 8))
        for x, name, note in (
            (22, "gram", "HᴴH + σ²I, and Hᴴy"),
            (45, "factor", "its Cholesky factor,\nand that inverted"),
            (68, "normalise", "its columns, at\nunit length"),
            (91, "correlate", "how alike two streams\nare, and the estimates"),
        )
    ]
    second = [
        sheet.block(x, 22, name, note, PALE_ORANGE, (18, 8))
        for x, name, note in (
            (91, "node_coefficients", "the terms of each\nstream's MMSE cost"),
            (68, "ring_order", "BP3's neighbours"),
            (45, "edge_coefficients", "the terms of each\npair of streams"),
        )
    ]
    sheet.region((11, 31), (82, 16), "core: no multiplier")
    priors = sheet.block(31, 40, "priors", "each symbol's\nMMSE cost", PALE_BLUE)
    graph = sheet.box(
        56, 40, "bp3_ring or bp2_array", "the messages, on\nprocessing elements", PALE_BLUE, (24, 8)
    )
    llrs = sheet.block(81, 40, "llrs", "each symbol's belief,\nthen each bit's LLR", PALE_BLUE)
    sheet.chain(first)
    sheet.chain([first[-1], second[0]], "bt")
    sheet.chain(second, "lr")
    sheet.arrow(second[-1].side("l"), (31, 22), priors.side("t"))
    sheet.text(30, 22, "anchor, edge, order", ha="right")
    sheet.chain([priors, graph, llrs])
    sheet.text(5.5, 5.5, "s_axis\ny, H, σ²")
    sheet.arrow((1, 9), first[0].side("l"))
    sheet.text(98, 36.5, "m_axis\nLLRs")
    sheet.arrow(llrs.side("r"), (103, 40))
    return sheet


def processing_element() -> Sheet:
    sheet, size = Sheet(104, 26), (19, 10)
    path = [
        sheet.block(x, 18, name, note, PALE_BLUE, size)
        for x, name, note in (
            (23, "combine", "in(xi): the prior, and ρ\ntimes what each\nmessage adds to it"),
            (44, "normalise_costs", "less its minimum,\nand limited"),
            (65, "min_sum", "for each xj, the least\nover xi of in(xi) +\n|s·xj − g·xi − t|²"),
            (86, "normalise_costs", "less its minimum,\nand limited"),
        )
    ]
    sheet.chain(path)
    sheet.text(6.5, 14.5, "other messages\ninto stream i")
    sheet.arrow((1, 18), path[0].side("l"))
    for box, words in ((path[0], "the MMSE cost of each symbol xi"), (path[2], "the edge's s, g and t")):
        sheet.text(box.x, 4, words)
        sheet.arrow((box.x, 6), box.side("t"))
    sheet.text(99.7, 14.5, "message\ni → j")
    sheet.arrow(path[-1].side("r"), (103, 18))
    return sheet


def window_element() -> Sheet:
    sheet = Sheet(108, 40)
    sheet.text(11, 7.5, "the symbols of target j,\nhere 64-QAM")
    for row in range(8):
        for column in range(8):
            inside = 2 <= row < 6 and 3 <= column < 7
            colour = ORANGE if inside and row == 3 else BLUE if inside else "#c8c8c8"
            sheet.axes.add_patch(Circle((3 + 2.3 * column, 12 + 2.3 * row), 0.55, color=colour))
    sheet.text(13.2, 20.1, "+", size=11)
    sheet.text(
        11, 34, "The window lies round the\nMMSE estimate, +. One row\nof it is tried on each clock.", size=8
    )

    sheet.region((25, 7), (44, 24), "a lane for each target of the row")
    costs = [
        sheet.block(
            39, y, "source_cost", f"the better of source i's\ntwo nearest {axis} levels", PALE_BLUE, (20, 8)
        )
        for y, axis in ((15, "I"), (25, "Q"))
    ]
    total = sheet.box(
        60.5, 20, "add", "both axes, and\nthe target's own\ncost on the other", PALE_GREY, (14, 10)
    )
    for cost, axis, along, way in zip(costs, "IQ", (-2, 2), ("row", "column"), strict=True):
        sheet.arrow((20.5, 18.9), (23, 18.9), (23, cost.y), cost.side("l"), color=ORANGE)
        sheet.arrow(cost.side("r"), total.side("l", along))
        least = sheet.box(79, cost.y, "minimum", f"of each {way}", PALE_GREY, (12, 8))
        weigh = sheet.block(94, cost.y, "weigh", "less its least,\ntimes ρ", PALE_BLUE, (12, 8))
        sheet.arrow(total.side("r", along), least.side("l"))
        sheet.chain([least, weigh])
        sheet.arrow(weigh.side("r"), (107, cost.y))
        sheet.text(104, cost.y - 2.5, f"i → j\nfor {axis}")
    sheet.text(47, 36.5, "the edge's s and g, the other messages into i, and its priors")
    sheet.arrow((39, 35), (39, 31))
    return sheet


def _timing(
    waves: dict[str, str], transfers: list[int], gaps: list[int], spans: list[tuple[int, int, str]]
) -> Sheet:
    """`transfers` are the clocks to shade, and each of `gaps` stands for many."""
    left, step, count = 20, 4, len(next(iter(waves.values())))
    bottom = 3.6 * (len(waves) + 1) + 1
    sheet = Sheet(left + step * count + 1, bottom + 3.5 * len(spans) + 2)
    for clock in transfers:
        sheet.axes.axvspan(left + step * clock, left + step * (clock + 1), color=PALE_BLUE, lw=0, zorder=0)
    sheet.wave(left, 2.5, "clk", "10" * count, step / 2)
    for k, (name, clocks) in enumerate(waves.items()):
        sheet.wave(left, 2.5 + 3.6 * (k + 1), name, clocks, step)
    for clock in gaps:
        sheet.axes.axvspan(left + step * (clock + 0.2), left + step * (clock + 0.8), color="white", zorder=4)
        sheet.text(left + step * (clock + 0.5), bottom / 2, "many clocks", rotation=90, color=GREY, zorder=5)
    for k, (start, end, words) in enumerate(spans):
        a, b, y = left + step * (start + 0.5), left + step * (end + 0.5), bottom + 3.5 * k + 3
        sheet.arrow((a, y), (b, y), arrowstyle="<|-|>", color=BLUE, zorder=5)
        sheet.text((a + b) / 2, y - 1.2, words, color=BLUE, zorder=5)
    return sheet


def detector_timing() -> Sheet:
    waves = {
        "s_axis_tvalid": "0111111100000000000",
        "s_axis_tready": "0001000100010001000",
        "s_axis_tdata": ".AAABBBB...........",
        "m_axis_tvalid": "0000000000010001110",
        "m_axis_tready": "1111111111111110011",
        "m_axis_tdata": "...........A...BBB.",
    }
    return _timing(waves, [3, 7, 11, 17], [9], [(3, 7, "CLOCKS"), (3, 11, "latency")])


def receiver_timing() -> Sheet:
    waves = {
        "s_axis_channel_tvalid": "0100000000000000000",
        "s_axis_channel_tready": "1100111111111111111",
        "s_axis_channel_tdata": ".H.................",
        "s_axis_tvalid": "0011111111100000000",
        "s_axis_tready": "0000001000100000000",
        "s_axis_tdata": "..AAAAABBBB........",
        "s_axis_tlast": "0000000111100000000",
        "m_axis_tvalid": "0000000000000100010",
        "m_axis_tdata": ".............A...B.",
        "m_axis_tlast": "0000000000000000010",
    }
    spans = [(1, 6, "the channel's latency"), (6, 10, "CLOCKS"), (6, 13, "latency")]
    return _timing(waves, [1, 6, 10, 13, 17], [3, 12], spans)


def four_statements() -> Sheet:
    sheet, size = Sheet(92, 58), (30, 7)
    boxes = [
        sheet.box(20, 5 + 12 * k, title, note, fill, size)
        for k, (title, note, fill) in enumerate(
            (
                ("the paper", "its equations, and limit cases", PALE_GREY),
                ("1. floating point", "model/pairbp/reference/", PALE_ORANGE),
                ("2. the specification", "model/pairbp/fixed/spec/", PALE_BLUE),
                ("3. the golden model", "model/pairbp/fixed/kernels/", PALE_BLUE),
                ("4. the RTL", "rtl/", PALE_BLUE),
            )
        )
    ]
    sheet.chain(boxes[::-1], "tb")
    checks = (
        "the same LLRs",
        "a small loss, in dB",
        "equal bits on every signal",
        "equal bits, by block and whole",
    )
    for box, words in zip(boxes[1:], checks, strict=True):
        sheet.text(21.5, box.y - 6, words, ha="left")
    design = sheet.box(73, 29, "one Design", "every setting and format", PALE_GREY, (24, 7))
    c_model = sheet.box(73, 48, "the C model", "translated from the kernels", PALE_BLUE, (24, 7))
    dotted = {"color": GREY, "ls": ":"}
    sheet.arrow(design.side("l"), boxes[2].side("r"), **dotted)
    for box in boxes[3:]:
        sheet.arrow((50, 29), (50, box.y - 1.5), box.side("r", -1.5), **dotted)
    sheet.arrow(c_model.side("t"), (73, 42.5), boxes[3].side("r", 1.5))
    sheet.text(62, 41, "equal bits")
    sheet.text(55.5, 27.5, "fixes", color=GREY)
    sheet.text(73, 11, "A solid arrow is a test that holds\none statement to another.", color=GREY)
    return sheet


PICTURES = (
    graphs,
    receiver_datapath,
    detector_datapath,
    processing_element,
    window_element,
    detector_timing,
    receiver_timing,
    four_statements,
)


def draw(directory: Path) -> None:
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "pairbp"}):
        for picture in PICTURES:
            path = directory / f"{picture.__name__.replace('_', '-')}.svg"
            picture().figure.savefig(path, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))


if __name__ == "__main__":
    draw(Path(__file__).parent)
