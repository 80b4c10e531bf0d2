"""The search, under a made-up judge whose best design can be found by trying them all."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairbp import Design, estimate_cost
from pairbp.design.design import with_default_formats
from pairbp.design.formats import FORMAT_NAMES, integer_bits
from pairbp.disk.journal import Journal
from pairbp.exploration.cost import Cost
from pairbp.exploration.judge import Score
from pairbp.exploration.multipliers import Multipliers
from pairbp.exploration.search import Search
from pairbp.exploration.space import SETTINGS, Space, fitted
from pairbp.exploration.trials import AREAS, OutOfTimeError, Trial, Trials

BASE = with_default_formats(Design.default(4, 4, "qpsk"))
LIMITS = Score(0.1, 0.1, 1e-5, 1)
OPERANDS = {"h": 0, "y": 0, "gram": 0, "root": 1, "factor": 0, "correlation": 0, "node": 0}


def rounding_noise(weights):
    """Each format adds its weight times LSB², twice that if it floors. Lost range gives a floor."""

    def judge(design):
        forms = {name: getattr(design.formats, name) for name in weights}
        loss = sum(weights[n] * f.lsb**2 * (1 + (f.rounding == "floor")) for n, f in forms.items())
        short = any(integer_bits(f) < integer_bits(getattr(BASE.formats, n)) for n, f in forms.items())
        return Score(loss, loss / 2, float(short))

    return judge


def search_of(weights):
    space = Space(frozenset({*FORMAT_NAMES, *SETTINGS} - set(weights)), Multipliers(18))
    return Search(Trials(rounding_noise(weights), Journal(None, {}), lambda: None), space, LIMITS)


@settings(max_examples=3)
@given(st.floats(0.05, 1.5), st.floats(1, 100), st.floats(1e4, 1e7))
def test_it_comes_within_a_percent_of_the_cheapest_of_all(cost, node, factor):
    search = search_of({"cost": cost, "node": node, "factor": factor})
    best = search.exchange(search.descend(search.trials(search.space.generous(BASE))))
    judge, areas = rounding_noise({"cost": cost, "node": node, "factor": factor}), []
    for c, n, f, mode in itertools.product(range(4), range(2, 8), range(8, 16), ("floor", "half_up")):
        design = BASE.replace(cost=f"u{4 + c}/{c} {mode}", node=f"s{9 + n}/{n}", factor=f"s{1 + f}/{f}")
        if judge(design).usage(LIMITS) <= 1:
            areas.append(AREAS["luts"](estimate_cost(design)))
    assert best.score.usage(LIMITS) <= 1 and best.area <= 1.01 * min(areas)


def test_an_exchange_pays_for_a_dear_bit_with_cheap_ones():
    search = search_of({"cost": 0.3, "llr": 1.0})
    stuck = search.descend(search.trials(BASE.replace(cost="u6/2", llr="s7/2")))
    assert stuck.design.formats.cost.frac == 2  # one bit less would lose 0.075 + 0.0625 dB
    assert search.exchange(stuck).design.formats.cost.frac == 1


def test_of_designs_with_as_many_luts_the_front_keeps_the_one_that_loses_least():
    trials = search_of({"cost": 1}).trials
    for clocks, luts, flip_flops, loss in ((1, 900, 10, 0.05), (2, 900, 20, 0.04), (3, 901, 0, 0.04)):
        design = BASE.replace(clocks=clocks)
        trials.seen[design] = Trial(
            design, Score(loss, loss, 0), Cost(luts, flip_flops, 8), luts + flip_flops
        )
    assert [trial.design.clocks for trial in trials.front(LIMITS, [])] == [2]


def test_the_front_holds_just_the_designs_that_nothing_beats():
    search = search_of({"cost": 0.3, "node": 10})
    search.descend(search.trials(search.space.generous(BASE)))
    sound = search.trials.within(LIMITS)
    points = {(t.cost.luts, t.score.loss_db) for t in sound}
    unbeaten = [p for p in sorted(points) if not any(o[0] <= p[0] and o[1] <= p[1] for o in points - {p})]
    front = search.trials.front(LIMITS, [])
    assert [(t.cost.luts, t.score.loss_db) for t in front] == unbeaten and len(unbeaten) > 3
    assert front[0] not in search.trials.front(LIMITS, front[:1])


def test_the_single_width_is_the_narrowest_once_its_binary_points_have_moved():
    search = search_of({"node": 1.0, "llr": 1.0})  # node needs a sign, 8 integer bits and 2 fractional
    width, trial = search.single_width(BASE.replace(node="s18/7"))
    assert (width, trial.design.formats.llr.width, trial.design.formats.node.frac) == (11, 11, 2)


def test_past_the_deadline_only_what_was_measured_can_be_tried():
    trials = search_of({"cost": 1}).trials
    first = trials(BASE)
    trials.deadline = 0
    assert trials(BASE) == first
    with pytest.raises(OutOfTimeError):
        trials(BASE.replace(cost="u7/3"))


AFTER_THE_FACTORS = [name for name, _ in BASE.formats.items()][7:]


@settings(max_examples=15)
@given(st.sets(st.sampled_from(AFTER_THE_FACTORS)), st.integers(10, 24), st.randoms(use_true_random=False))
def test_no_walk_changes_a_pin_or_outgrows_the_multipliers(pinned, width, rng):
    space = Space(frozenset(pinned - {"correlation", "node", "residual"}), Multipliers(width))
    design = space.generous(BASE)
    moves = space.moves(design, ("integer", "fraction", "point", "rounding", "rounded", "value"), (-1, 1))
    for move in rng.choices(moves, k=30):
        design = space.moved(design, move) or design
        assert all(getattr(design.formats, name) == getattr(BASE.formats, name) for name in space.pinned)
        assert all(getattr(design.formats, name).width + more <= width for name, more in OPERANDS.items())


def test_the_noise_floor_and_its_formats_give_way_to_one_another():
    assert fitted(BASE, {"gram": "s12/11"}).noise_floor == 10
    raised = fitted(BASE, {"noise_floor": 19})
    assert (str(raised.formats.gram), raised.formats.residual.frac) == ("s21/20 half_up saturate", 20)
    assert fitted(BASE, {"error": "s9/6"}).formats.coefficient.frac == 6
    with pytest.raises(ValueError, match="gram needs at least 14 fractional bits"):
        fitted(BASE, {"gram": "s12/11"}, ["noise_floor"])
