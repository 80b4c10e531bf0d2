"""A few vectors that show as many faults of arithmetic at the output port as a long random run."""

from pairbp import Design

from ..dut.inputs import Inputs
from .directed import hard_inputs


def chosen_inputs(design: Design, count: int, seed: int) -> Inputs:
    return hard_inputs(design, count, seed)
