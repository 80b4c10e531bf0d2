"""The floorplan, on a made-up netlist: a chain of hard blocks, with a register between each and the next."""

import copy
import random
import re

import numpy as np
import pytest

from pairbp_cosim.synth.floorplan import pin_hard_blocks


def chain(multipliers, rams=40):
    """The module, with its cells in no order, and its hard blocks in the chain's."""
    kinds = ["MULT18X18D"] * multipliers + ["DP16KD"] * rams
    random.Random(0).shuffle(kinds)
    cells = [
        {
            "type": kind,
            "attributes": {},
            "connections": {"A": [k], "Z": [k + 1]},
            "port_directions": {"A": "input", "Z": "output"},
        }
        for k, kind in enumerate(kind for hard in kinds for kind in (hard, "LUT4", "TRELLIS_FF"))
    ]
    return {"cells": dict(enumerate(random.Random(1).sample(cells, len(cells))))}, cells[::3]


def test_each_block_gets_a_site_of_its_own_near_its_neighbours():
    module, blocks = chain(156)
    twin = copy.deepcopy(module)
    assert pin_hard_blocks(module, 1) and pin_hard_blocks(twin, 1) and module == twin
    sites = [block["attributes"]["BEL"] for block in blocks]
    assert len(set(sites)) == len(blocks)
    assert all(
        ("MULT18" in site) == (block["type"] != "DP16KD") for site, block in zip(sites, blocks, strict=True)
    )
    places = np.array([re.match(r"X(\d+)/Y(\d+)/", site).groups() for site in sites], int)
    by_chance = abs(places - places[:, None]).sum(axis=2).mean()
    assert abs(np.diff(places, axis=0)).sum(axis=1).mean() < by_chance / 3


@pytest.mark.parametrize(("multipliers", "rams"), [(78, 40), (157, 40), (100, 209)])
def test_a_design_with_room_to_spare_or_with_none_is_left_to_nextpnr(multipliers, rams):
    module, blocks = chain(multipliers, rams)
    assert not pin_hard_blocks(module, 1) and not any(block["attributes"] for block in blocks)


def test_a_design_may_have_no_block_ram():
    module, blocks = chain(80, 0)
    assert pin_hard_blocks(module, 1) and all("BEL" in block["attributes"] for block in blocks)
