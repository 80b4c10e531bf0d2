"""A block has its RTL module's name everywhere, so that one search finds all of it."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
HALVES = {"front_end", "core"}
RTL = {
    path.stem.removeprefix("pairbp_"): path.read_text(encoding="utf-8")
    for half in HALVES
    for path in ROOT.glob(f"rtl/{half}/*.sv")
}
BLOCKS = sorted(RTL.keys() - HALVES)
STAGES = [block for block in BLOCKS if any(f"pairbp_{block} #(" in RTL[half] for half in HALVES)]
# Python has one function for both, since they differ only in a table of edges.
SHARED = {"bp3_ring": "graph", "bp2_array": "graph"}


@pytest.mark.parametrize(
    ("files", "blocks", "shared"),
    [
        ("model/pairbp/fixed/spec/*.py", BLOCKS, SHARED),
        ("model/pairbp/fixed/kernels/*.py", BLOCKS, SHARED),
        ("cosim/pairbp_cosim/benches/blocks/*.py", BLOCKS, {}),
        ("model/pairbp/exploration/cost/*.py", STAGES, SHARED),
        ("model/pairbp/design/timing.py", STAGES, SHARED),
    ],
    ids=["specification", "kernels", "benches", "cost model", "timing"],
)
def test_each_block_has_a_function_of_its_name(files, blocks, shared):
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob(files))
    functions = re.findall(r"(?m)^def _?(\w+)\(", source)
    assert blocks and [block for block in blocks if shared.get(block, block) not in functions] == []


def test_the_manual_names_each_block():
    page = (ROOT / "docs" / "fixed-point.md").read_text(encoding="utf-8")
    assert [block for block in BLOCKS if f"`{block}`" not in page] == []
