"""Every layer knows each architecture, each interface and each stage, under the same name."""

import pytest

from pairbp import Design
from pairbp.design import ARCHITECTURES, INTERFACES
from pairbp.exploration import cost
from pairbp_cosim import rtl_files
from pairbp_cosim.benches.blocks import BLOCKS
from pairbp_cosim.dut.sources import units_under
from pairbp_cosim.dut.stages import NETS

DESIGNS = [
    Design.default(detector=detector, preset=architecture.preset)
    for architecture in ARCHITECTURES.values()
    for detector in architecture.detectors
]


def test_each_table_has_every_architecture_or_interface():
    assert set(NETS) == set(ARCHITECTURES) and set(cost.SHELLS) == set(INTERFACES)
    assert {interface.top for interface in INTERFACES.values()} <= {path.stem for path in rtl_files()}


@pytest.mark.parametrize("design", DESIGNS, ids=lambda d: f"{d.architecture.name}-{d.detector}")
def test_each_stage_can_be_replaced_benched_and_priced_under_its_name(design):
    """A user who replaces pairbp_NAME gives --blocks NAME, and reads NAME in a synthesis."""
    stages = design.architecture.stages(design)
    assert [
        stage.name for stage in stages if f"pairbp_{stage.name}" not in units_under(design.interface.top)
    ] == []
    assert [stage.name for stage in stages if stage.name not in BLOCKS] == []
    assert all(used.any() for used in cost.resources(design).values())
