"""The judge, the ranges and the cost model, against formulas, counted errors and Yosys."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from pairbp import Design, detect, estimate_cost
from pairbp.design import from_table
from pairbp.design.formats import Formats
from pairbp.exploration.draws import Draws, Source, best_scale, information
from pairbp.exploration.judge import Judge
from pairbp.exploration.ranges import ranges
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation
from pairbp.parallel import open_workers
from pairbp.parallel.workers import Inline
from pairbp.sweep.links import Link
from support import link

DATA = Path(__file__).parents[2] / "reports" / "data"
QPSK = constellation("qpsk")


def test_information_is_the_capacity_of_the_binary_gaussian_channel():
    # Rate 1/2 is reached at Eb/N0 = 0.187 dB, where a true LLR is N(μ, 2μ) with μ = 2·Eb/N0.
    mean = 2 * 10**0.0187
    llr = np.random.default_rng(0).normal(mean, math.sqrt(2 * mean), 200_000)
    assert information(llr, 1) == pytest.approx(0.5, abs=0.004)
    assert best_scale(4 * llr) == 0.25


@pytest.fixture(scope="module")
def judge():
    with open_workers() as workers:
        yield Judge(Link(Channels(4, 4), QPSK), Design.default(4, 4, "qpsk"), 0, 1 / 6, 1 / 6, workers)


@pytest.mark.filterwarnings("ignore::pairbp.PairbpWarning")  # detect sees these floors too
def test_a_floor_that_the_waterfall_hides_is_estimated_as_counted(judge):
    design = Design.default(4, 4, "qpsk", factor="s12/11")
    inputs, bits = link(4, 4, "qpsk", judge.points.beyond_db, 20_000)
    counted = ((detect(*inputs, engine="fixed", design=design) < 0) != bits).mean()
    score = judge(design)
    assert counted > 5e-4 and score.waterfall_db < 0.1
    assert counted / 2 < score.floor < counted * 2


@pytest.mark.filterwarnings("ignore::pairbp.PairbpWarning")
def test_a_rare_overflow_is_seen_in_a_small_sample(judge):
    design = Design.default(4, 4, "qpsk", headroom=1)
    inputs, bits = link(4, 4, "qpsk", judge.points.high_db, 20_000)
    counted = ((detect(*inputs, engine="fixed", design=design) < 0) != bits).mean()
    assert counted / 3 < judge(design).floor < counted * 3


def test_the_loss_is_the_extra_snr_that_restores_the_information(judge):
    design = Design.default(4, 4, "qpsk", cost="u4/0", error="s5/2")
    loss, snr_db = judge(design).waterfall_db, judge.points.waterfall_db

    def carried(snr_db, engine):
        inputs, bits = link(4, 4, "qpsk", snr_db, 12_000)
        return information(detect(*inputs, engine=engine, design=design) * (1 - 2 * bits), 1)

    assert loss > 0.2
    assert (
        carried(snr_db + loss - 0.08, "fixed")
        < carried(snr_db, "float")
        < carried(snr_db + loss + 0.08, "fixed")
    )


def test_an_interval_is_as_wide_as_the_loss_varies_between_seeds():
    design, own_link = Design.default(2, 2, "qpsk", cost="u4/0"), Link(Channels(2, 2), QPSK)
    judges = [Judge(own_link, design, seed, 1 / 40, 1 / 100, Inline()) for seed in range(8)]
    losses = np.array([judge(design)[:2] for judge in judges])
    widths = np.array([np.subtract(*judge.interval(design)[::-1])[:2] for judge in judges])
    assert np.log2(widths.mean(axis=0) / (2 * 1.96 * losses.std(axis=0, ddof=1))) == pytest.approx(0, abs=1)


def test_a_chunk_has_the_same_draws_at_every_snr():
    source = Source(Link(Channels(2, 2), QPSK), 3)
    low, high = source.chunk(5, 0), source.chunk(5, 20)
    clean = np.einsum("vij,vj->vi", low.H, low.signs @ [1, 1j] / 2**0.5)
    assert np.array_equal(low.H, high.H) and np.allclose(low.y - clean, 10 * (high.y - clean))


def test_ranges_count_what_a_format_cannot_hold():
    H = np.array([[[0.75, 0.001], [0.25j, 0.5]]], complex)
    draws = Draws(
        H @ [1 + 1j, 1 - 1j] / 2**0.5, H, np.ones((1, 2, 2)), None, 0.01, Link(Channels(2, 2), QPSK)
    )
    rows = {row["signal"]: row for row in ranges(Design.default(2, 2, "qpsk", h="s6/5", llr="s3/1"), [draws])}
    assert rows["h"]["histogram"] == [[-10, 1], [-2, 1], [-1, 2]]
    assert (rows["h"]["values"], rows["h"]["underflow"], rows["h"]["saturation"]) == (8, 1 / 8, 0)
    assert rows["llr"]["saturation"] == 1 and rows["llr"]["integer_bits_seen"] > 1


def synthesised():
    rows = [json.loads((DATA / name / "synth.json").read_text()) for name in ("bp3_detector", "bp2_detector")]
    for name in ("synthesised", "winner"):
        rows += map(json.loads, (DATA / "explore" / f"{name}.jsonl").read_text().splitlines())
    return rows


def test_the_cost_model_is_within_15_percent_of_every_recorded_synthesis():
    for row in synthesised():
        cost, total = estimate_cost(from_table(row["design"])), row["blocks"]["total"]
        assert tuple(cost) == pytest.approx((total["luts"], total["flip_flops"], total["dsps"]), rel=0.15)
        if row["design"].get("messages") == "axis":
            assert cost.block_rams == pytest.approx(total["block_rams"], rel=0.15)


def test_the_estimate_in_gates_is_near_every_recorded_mapping():
    rows = [json.loads(line) for line in (DATA / "gates.jsonl").read_text().splitlines()]
    priced = {"flip_flop_rams": True, "clock_gates": True, "smallest": False, "thin": 0}
    pairs = [(from_table(row["design"]), row["blocks"]["total"]) for row in rows if row["choices"] == priced]
    assert len(pairs) >= 10
    for design, total in pairs:
        assert estimate_cost(design).kge == pytest.approx(total["kge"], rel=0.15)


def test_a_default_is_the_recorded_search_result_or_the_general_formats():
    rows = [json.loads(line) for line in (DATA / "explore" / "defaults.jsonl").read_text().splitlines()]
    for row in rows:
        link = [row["given"]["design"][key] for key in ("rx", "tx", "modulation", "detector")]
        general, found = (Formats(**row[key]["design"]["formats"]) for key in ("given", "chosen"))
        released = replace(found, node="s15/7")  # a default keeps its bits when the cost model is refitted
        assert Design.default(*link).formats == (released if row["name"] == "BP3, QPSK" else general)
        assert Design.default(*link, preset="paper").formats == general
