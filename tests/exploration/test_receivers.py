"""What a receiver's search adds: mixes, priors, hard links, and its closing words. On few draws."""

import json
import pickle
import re
import shlex
import warnings

import numpy as np
import pytest

import pairbp
from pairbp import Design, PairbpError
from pairbp.exploration.draws import Source
from pairbp.exploration.hard_links import HardLink, checked, settled
from pairbp.exploration.judge import Judge
from pairbp.exploration.multipliers import Multipliers
from pairbp.exploration.request import PINNABLE, Request
from pairbp.exploration.space import Move, Space, fitted
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation
from pairbp.parallel.workers import Inline
from pairbp.sweep.links import Link

BASE = Design.default(2, 2, "qam16", preset="receiver")
MIX = Link(Channels(2, 2), constellation("qam16"), stream_bits=(4, 2))
QUICK = {"max_floor": 1e-3, "code": None, "progress": False}
WORDS = ("--size", "2x2", "--bits", "4,2", "--max-loss", 0.5, "--max-floor", 1e-3, "--code", "none")


def all_but(*free):
    return [name for name in PINNABLE if name not in free]


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(Request, "effort", 1 / 20)
    monkeypatch.setattr(Request, "patience", 1 / 100)


def over_float(design, snr_db, **link):
    """The design's BER over floating point's, as `ber` counts them."""
    with warnings.catch_warnings(action="ignore", category=pairbp.PairbpWarning):
        both = {"design": design, "engine": ["float", "fixed"]}
        found = pairbp.ber(snr_db, **both, errors=10**6, trials=30_000, progress=False, **link)
    exact, fixed = (curve["points"][0]["ber"] for curve in found["curves"])
    return fixed / exact


@pytest.mark.long
def test_a_winner_tolerates_what_one_sized_for_its_own_link_alone_does_not():
    free = all_but("gram", "factor", "filter", "estimate")
    hardy, frail = (
        pairbp.explore(BASE, 0.5, bits=[4, 2], pinned=free, bear=bear, **QUICK) for bear in (None, False)
    )
    assert hardy.met and frail.met and frail.data["chosen"]["luts"] < hardy.data["chosen"]["luts"]
    assert hardy.data["asked_to_bear"]["understate_db"] == 20 and not frail.data["bearing"]
    loud = {"bits": [4, 2], "powers_db": [hardy.data["asked_to_bear"]["spread_db"], 0]}
    assert over_float(hardy.design, 20, **loud) < 2 < over_float(frail.design, 20, **loud)


def test_a_winner_that_fails_a_hard_link_is_passed_over(monkeypatch):
    judge = Judge.__call__
    monkeypatch.setattr(Judge, "__call__", lambda *args: (s := judge(*args))._replace(hard=s.hard / 20))
    found = pairbp.explore(BASE, 0.5, bits=[4, 2], pinned=all_but("filter"), **QUICK)
    first, *_, last = found.data["confirmations"]
    assert (first["checks"][-1]["figure"], first["checks"][-1]["met"]) == ("hard", False)
    assert found.met and first["luts"] < last["luts"]


def test_pins_that_cannot_tolerate_a_hard_link_give_no_winner(cli, tmp_path):
    words = ("--set", "filter=s10/9", "--pin", ",".join(PINNABLE), "-o", tmp_path)
    status, text, _ = cli("explore", *WORDS, *words, "--bear", "correlation=0,understate-db=0")
    assert status == 1 and "the nearest does not tolerate a stream" in text and "Next" not in text
    assert not (tmp_path / "design.toml").exists()


def test_it_ends_with_what_it_tolerates_the_saving_and_the_next_command(cli, tmp_path):
    out = tmp_path / "a b;c"
    status, text, _ = cli("explore", *WORDS, "--pin", ",".join(all_but("cost", "llr")), "-o", out)
    *_, tolerates, saves, _, command = text.splitlines()
    saved = pairbp.estimate_cost(BASE).luts - pairbp.estimate_cost(Design.load(out / "design.toml")).luts
    assert status == 0 and saved > 0 and f"saves about {saved} LUTs" in saves
    assert shlex.split(command) == ["pairbp", "cosim", "--design", str(out / "design.toml")]
    assert (
        tolerates.startswith("It tolerates a correlation of")
        and tolerates in (out / "report.html").read_text()
    )
    assert json.loads((out / "explore.json").read_text())["settings"]["bits"] == [4, 2]


def test_with_no_output_the_next_command_saves_the_winner(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    odd = ("--window", 3, "--knee", 1.5, "--set", "soft_input=true", "--set", "clocks=6", "--bear", "none")
    status, text, _ = cli("explore", *WORDS, *odd, "--pin", ",".join(all_but("cost", "llr")))
    assert status == 0 and cli(*shlex.split(text.splitlines()[-1])[1:])[0] == 0
    design = BASE.replace(window=3, knee=1.5, soft_input=True, clocks=6)
    found = pairbp.explore(design, 0.5, bits=[4, 2], pinned=all_but("cost", "llr"), bear=False, **QUICK)
    assert Design.load("design.toml") == found.design != design


def test_a_layered_search_is_narrowed_within_its_budget(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soft = ("--detector", "layered", "--set", "soft_input=true", "--nearest", 1, "--bear", "none")
    status, text, _ = cli("explore", *WORDS, *soft, "--pin", ",".join(all_but("triangle", "error")))
    assert status == 0 and cli(*shlex.split(text.splitlines()[-1])[1:])[0] == 0
    found, usual = Design.load("design.toml"), Design.default(2, 2, "qam16", "layered", soft_input=True)
    assert found.replace(triangle=usual.formats.triangle, error=usual.formats.error) == usual.replace(
        nearest=1
    )
    assert found.formats.triangle.width < usual.formats.triangle.width
    assert over_float(found, 15, bits=[4, 2]) < 1.2


def test_a_hard_link_is_estimated_as_ber_counts_it():
    design, hard_link = BASE.replace(error="s6/3 floor"), HardLink("understate_db", 20)
    judge = Judge(MIX, BASE, 0, 1 / 4, 1 / 100, Inline(), [hard_link])
    added = over_float(design, judge.points.low_db, bits=[4, 2], understate_db=20) - 1
    assert judge(BASE).hard < 1 and added > 3 and added / 2 < judge(design).hard < added * 2


def test_each_stream_takes_its_turn_to_be_loud():
    H = Source(HardLink("spread_db", 30).on(MIX), 0).chunk(0, 0).H
    powers = (abs(H) ** 2).mean(axis=1).reshape(-1, 2, 2).mean(axis=0)
    assert powers == pytest.approx(np.array([[1000, 1], [1, 1000]]), rel=0.1)


def test_only_a_usual_level_comes_down_to_what_the_default_tolerates():
    def tolerates(hard_link):
        return hard_link in (("correlation", 0.5), ("correlation", 0.7), ("correlation", 0.9))

    asked = settled(checked({"understate_db": 25}, BASE), tolerates)
    assert asked == [("correlation", 0.7), ("spread_db", 20), ("understate_db", 25)]
    assert not checked(None, Design.default())


def test_soft_input_is_judged_with_priors_that_are_true_llrs():
    soft, hard = (Judge(MIX, BASE.replace(soft_input=s), 0, 1 / 8, 1, Inline()) for s in (True, False))
    draws = soft.source.chunk(0, 0)
    agreement = (draws.prior * draws.signs).ravel()
    doubted = agreement[(abs(agreement) > 0.5) & (abs(agreement) < 1.5)]
    assert (doubted < 0).mean() == pytest.approx((1 / (1 + np.exp(abs(doubted)))).mean(), abs=0.04)
    assert soft.points.waterfall_db < hard.points.waterfall_db  # priors help


def test_ports_keep_their_widths_and_only_two_operands_span_two_multipliers():
    narrowed = fitted(BASE, {"cost": "u8/2"})
    assert (narrowed.formats.llr.width, narrowed.formats.llr.frac) == (8, 2)
    wide = Space(frozenset(), Multipliers(18)).generous(BASE).formats
    assert (wide.h, wide.y, wide.llr) == (BASE.formats.h, BASE.formats.y, BASE.formats.llr)
    assert wide.gram.width > 18 and max(wide.filter.width, wide.node.width, wide.root.width + 1) == 18


@pytest.mark.parametrize("own", [{}, {"llr": "s6/1", "sinr": "u20/8", "whitener": "s16/15"}])
def test_a_search_keeps_the_formats_of_an_uplink_that_it_cannot_judge(own):
    design = Design.default(2, 2, "qam16", preset="uplink", **own)
    request = Request(design, MIX, 0.1, 1e-5, (), Multipliers(18), None, {}, 0, {})
    found = request.start()
    while narrower := request.space.moved(found, Move("gap", "fraction", -1)):
        found = narrower
    assert found.formats.gap.frac == design.formats.llr.frac
    for name in ("llr", "sinr", "whitener"):
        assert getattr(found.formats, name) == getattr(design.formats, name)


def test_block_rams_go_with_a_cost_by_name():
    cost = pickle.loads(pickle.dumps(pairbp.estimate_cost(BASE)))
    assert len(cost) == 3 and cost.block_rams > 0 and f"block_rams={cost.block_rams})" in repr(cost)
    assert cost.kge == pairbp.estimate_cost(BASE).kge > 0


def test_a_search_for_standard_cells_goes_by_gates(tmp_path):
    design = Design.default(2, 2, "qpsk")
    rest = [name for name, _ in design.formats.items() if name not in ("root", "cost")]
    quick = {"max_floor": 1e-3, "pinned": rest, "code": None, "progress": False}
    found = pairbp.explore(design, 0.5, minimise="kge", output=tmp_path, **quick)
    gates = [row["kge"] for row in found.data["front"]]
    assert found.met and gates == sorted(gates) and gates[0] < pairbp.estimate_cost(design).kge
    assert found.data["chosen"]["kge"] == pairbp.estimate_cost(found.design).kge
    assert re.search(r"saves about [\d.]+ kGE", (tmp_path / "report.html").read_text())
    with pytest.raises(PairbpError, match="minimise"):
        pairbp.explore(design, minimise="watts")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--bits 4,4,4,4 --preset tuned", "joint messages take no bits"),
        ("--bits 4,4,4,3", "bits"),
        ("--bear loud", "--bear takes none, usual, or levels"),
        ("--bear spread=30", "did you mean 'spread_db'"),
        ("--bear correlation=1", "the correlation to bear must be from 0 to 0.99"),
        ("--bear spread_db=nan", "the spread_db to bear must be from 0 to 80"),
        ("--preset receiver --set h=s12/11", "must be 16 bits wide"),
        ("--preset receiver --multiplier-width 12", "multipliers of 12 bits are too narrow"),
    ],
)
def test_bad_arguments_are_refused_by_name(cli, words, message):
    status, _, error = cli("explore", *words.split())
    assert status == 2 and message in error


def test_bear_from_python_is_a_switch_or_levels():
    with pytest.raises(PairbpError, match="bear must be True, False, or levels"):
        pairbp.explore(BASE, bear="none")
