"""The cost model stays tied to the RTL that it was fitted to."""

import json
from importlib.resources import files

import pytest

from pairbp_cosim.synth.fingerprints import fingerprints

CALIBRATION = json.loads(files("pairbp.exploration.cost").joinpath("calibration.json").read_text())


def changed(top):
    return sorted({unit for unit, _ in fingerprints(top).items() ^ CALIBRATION[top]["fitted_to"].items()})


@pytest.mark.parametrize("top", CALIBRATION)
def test_the_rtl_is_what_the_cost_model_was_fitted_to(top):
    assert not changed(top), (
        f"{', '.join(changed(top))} changed since the cost model was fitted. If the logic is the same, run "
        "`python reports/measure.py fit`. If not, bring model/pairbp/exploration/cost/ into line, and run "
        "`python reports/measure.py synthesis cost pages`."
    )


def test_a_fingerprint_sees_logic_under_its_top_and_nothing_else(edit):
    before = fingerprints("pairbp_detector")
    edit("times", "endmodule", "/* a */ // comment\n\n\tendmodule")
    edit("core_axis", "endmodule", "wire another_top; endmodule")
    assert fingerprints("pairbp_detector") == before
    edit("times", "sum[k] - (", "sum[k] + (")
    assert {unit for unit, _ in fingerprints("pairbp_detector").items() ^ before.items()} == {"pairbp_times"}
