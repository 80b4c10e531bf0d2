"""A search's start within the multipliers given. Nothing here is judged."""

import pytest

from pairbp import Design, PairbpError, estimate_cost
from pairbp.design import ARCHITECTURES, UPLINKS
from pairbp.exploration.cost.parts import MULTIPLIER, MULTIPLIER_PORTS, multiply
from pairbp.exploration.hints import HINTS
from pairbp.exploration.multipliers import Multipliers
from pairbp.exploration.request import Request
from pairbp.sweep.given import make_link

JOINT, RECEIVER = (Design.default(4, 4, "qam16", preset=preset) for preset in ("tuned", "receiver"))


def request(design, width=18, most=None, pinned=()):
    link = make_link((4, 4), "qam16", None, None)
    return Request(design, link, 0.1, 1e-5, pinned, Multipliers.checked(width, most), None, {}, 0, {})


def test_every_architecture_has_its_hints():
    assert set(HINTS) | set(UPLINKS) == set(ARCHITECTURES)


@pytest.mark.parametrize(
    ("a", "b", "blocks"), [(25, 18, 1), (18, 25, 1), (19, 19, 2), (32, 24, 2), (26, 26, 4)]
)
def test_a_product_lies_on_a_multiplier_either_way_round(a, b, blocks):
    token = MULTIPLIER_PORTS.set((25, 18))
    found = multiply(a, b) @ MULTIPLIER
    MULTIPLIER_PORTS.reset(token)
    assert found == blocks


@pytest.mark.parametrize("width", ["25x18", "18 X 25", (25, 18)])
@pytest.mark.parametrize("design", [JOINT, RECEIVER.replace(gram="s18/17", factor="s18/17")])
def test_operands_at_their_limits_take_one_block_a_product(design, width):
    asked = request(design, width)
    longest = {name: asked.space.widest(design, name, blocks=1) for name in ("gram", "factor", "node")}
    assert longest == {"gram": 25, "factor": 18, "node": 25}
    wide = design.replace(gram="s25/24", node="s25/16")
    assert estimate_cost(wide, (25, 18)).multipliers == estimate_cost(design).multipliers
    assert estimate_cost(wide).multipliers > estimate_cost(design).multipliers
    assert asked.space.holds(wide) and asked.start().formats.gram.width > 18


def test_a_design_is_folded_no_further_than_its_multipliers_need():
    start = request(JOINT.replace(clocks=2), most=130).start()
    counts = [
        estimate_cost(JOINT.replace(clocks=clocks)).multipliers for clocks in range(2, start.clocks + 1)
    ]
    assert estimate_cost(start).multipliers <= 130 < min(counts[:-1])
    assert request(JOINT, most=80).start() == request(JOINT).start()


def test_a_receiver_folds_only_what_is_not_pinned_and_then_narrows():
    folded = request(RECEIVER, most=130, pinned=["clocks"]).start()
    assert folded.clocks == 4 and folded.channel_clocks > 48 and folded.formats.factor.width > 18
    narrowed = request(RECEIVER, most=130, pinned=["clocks", "channel_clocks"]).start()
    assert (narrowed.clocks, narrowed.channel_clocks, narrowed.formats.factor.width) == (4, 48, 18)
    assert max(estimate_cost(design).multipliers for design in (folded, narrowed)) <= 130


def test_too_few_multipliers_are_refused_with_the_least_that_would_do():
    with pytest.raises(PairbpError, match="with clocks=8 this design needs at least 126"):
        request(JOINT.replace(clocks=8), most=100, pinned=["clocks"]).start()
    with pytest.raises(PairbpError, match="needs at least 80, however far it is folded"):
        request(JOINT, most=79).start()
