"""`--thin`, on small netlists of gates that the test runs itself."""

import copy
import itertools
import random

import pytest

from pairbp_cosim.synth.asic.retiming import thin

CLOCK, INPUTS = 2, [3, 4, 5]


def cell(kind, output, **inputs):
    name = "Q" if "DFF" in kind else "Y"
    pins = inputs | ({"C": CLOCK} if "DFF" in kind else {})
    return {
        "type": f"$_{kind}_",
        "port_directions": dict.fromkeys(pins, "input") | {name: "output"},
        "connections": {pin: [net] for pin, net in (pins | {name: output}).items()},
    }


def netlist(cells, outputs):
    ports = {"clk": ("input", [CLOCK]), "a": ("input", INPUTS), "y": ("output", outputs)}
    return {
        "ports": {name: {"direction": way, "bits": [*bits]} for name, (way, bits) in ports.items()},
        "cells": {f"${k}": each for k, each in enumerate(cells)},
        "netnames": {},
    }


def registers(module):
    return sum("DFF" in each["type"] for each in module["cells"].values())


def outputs(module, clocks, rng):
    """From all zeros, which every gate here keeps, so a moved register needs no first value of its own."""
    pins = [
        (each["type"], {p: n for p, (n,) in each["connections"].items()}) for each in module["cells"].values()
    ]
    gates = {p["Y"]: (kind, p) for kind, p in pins if "Y" in p}
    state = {p["Q"]: 0 for _, p in pins if "Q" in p}

    def value(net):
        if net not in known:
            kind, p = gates[net]
            a, b = value(p["A"]), value(p["B"])
            known[net] = a ^ b if kind == "$_XOR_" else a | b
        return known[net]

    for _ in range(clocks):
        known = state | {net: rng.getrandbits(1) for net in INPUTS}
        yield [value(net) for net in module["ports"]["y"]["bits"]]
        state = {
            p["Q"]: value(p["Q" if "E" in p and not value(p["E"]) else "D"]) for _, p in pins if "Q" in p
        }


def two_ranks():
    return [cell("DFF_P", net + rank, D=net + rank - 10) for rank in (10, 20) for net in INPUTS]


def test_three_registers_before_a_sum_become_one_after_it():
    module = netlist([*two_ranks(), cell("XOR", 30, A=23, B=24), cell("XOR", 31, A=30, B=25)], [31])
    thin(module)
    assert registers(module) == 3 + 1


def test_a_register_at_a_port_stays_so_that_no_logic_goes_untimed():
    module = netlist([*two_ranks(), cell("XOR", 30, A=23, B=24), cell("XOR", 31, A=30, B=25)], [31])
    for _ in range(3):
        thin(module)
    assert registers(module) == 3 + 1


def test_registers_do_not_move_to_where_more_are_needed():
    pairs = itertools.product(("XOR", "OR"), itertools.combinations((23, 24, 25), 2))
    gates = [cell(kind, 30 + k, A=a, B=b) for k, (kind, (a, b)) in enumerate(pairs)]
    module = netlist([*two_ranks(), *gates], [*range(30, 36)])
    before = copy.deepcopy(module)
    thin(module)
    assert module == before


@pytest.mark.parametrize("seed", range(20))
def test_any_netlist_keeps_its_outputs_on_every_clock(seed):
    """With loops through registers, enables, and nets that have several readers."""
    rng, cells, last = random.Random(seed), two_ranks(), 90
    for net in range(26, last):
        a, b = rng.sample(range(max(23, net - 6), net), 2)
        loop = rng.randrange(23, last) if rng.random() < 0.1 else a
        kinds = [cell(kind, net, A=a, B=b) for kind in ("XOR", "OR")]
        kinds += [cell("DFF_P", net, D=loop), cell("DFFE_PP", net, D=a, E=b)]
        cells += rng.choices(kinds, [8, 2, 10, 1])
    module = netlist(cells, [*range(last - 3, last)])
    before = copy.deepcopy(module)
    for _ in range(3):
        thin(module)
    assert [*outputs(module, 60, random.Random(0))] == [*outputs(before, 60, random.Random(0))]
    assert registers(module) < registers(before)
