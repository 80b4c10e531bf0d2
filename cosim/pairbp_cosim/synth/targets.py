"""What each kind of device needs from synthesis: how to map a design to it, and how to count its cells."""

from collections.abc import Mapping
from typing import NamedTuple


class Target(NamedTuple):
    name: str
    mapping: tuple[str, ...]
    """Yosys's commands, from a flat design to the device's cells."""
    cells: Mapping[str, Mapping[str, int]]
    """By a pattern for its type, what a cell counts as. A LUT is a site that it fills, as a carry does."""
    device: str = ""
    """The part that it is placed and routed on, if it is. Only such a netlist can be simulated."""
    defines: tuple[str, ...] = ()
    black_boxes: tuple[str, ...] = ()
    """The modules that stay as instances."""


_ECP5_FLIP_FLOPS = " ".join(f"-cell $_{kind}_ 01" for kind in ("DFF_?", "DFFE_??", "SDFF_?P?", "SDFFE_?P??"))
ECP5 = Target(
    "ecp5",
    mapping=(
        "synth_ecp5 -run :map_ffs",
        "muxcover -mux4 -nodecode -nopartial",
        "techmap -map mux4.v",
        # The eight flip-flops of a tile share one reset, so a full device cannot place many small groups.
        f"dfflegalize {_ECP5_FLIP_FLOPS} -minsrst 10",
        "synth_ecp5 -run map_ffs:",
    ),
    cells={
        r"LUT[1-4]": {"luts": 1},
        r"CCU2C": {"luts": 2},
        r"TRELLIS_DPR16X4": {"luts": 6, "lut_rams": 1},
        r"TRELLIS_FF": {"flip_flops": 1},
        r"MULT18X18D": {"dsps": 1},
        r"P?DPW?16KD": {"block_rams": 1},
        r"PFUMX|L6MUX21": {},
    },
    device="LFE5U-85F, speed grade 8",
)
XC7 = Target(
    "xc7",
    mapping=("synth_xilinx -family xc7 -noiopad -noclkbuf",),
    cells={
        r"LUT[1-6]|INV|SRL16E|SRLC32E": {"luts": 1},
        r"RAM(32|64)M|RAM128X1D": {"luts": 4, "lut_rams": 1},
        r"RAM(32|64)X1D": {"luts": 2, "lut_rams": 1},
        r"FD[RSCP]E": {"flip_flops": 1},
        r"DSP48E1": {"dsps": 1},
        r"RAMB(18|36)E1": {"block_rams": 1},
        r"MUXF[78]|CARRY4": {},
    },
)
TARGETS = {target.name: target for target in (ECP5, XC7)}
