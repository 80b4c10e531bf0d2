"""Every way to ask for the default layered design gives the same one, with soft input and without."""

import numpy as np
import pytest

from pairbp import Design, ber, detect
from pairbp.design import from_table
from support import link

DESIGNS = {soft: Design.default(3, 3, "qam16", "layered", soft_input=soft) for soft in (False, True)}
FLAGS = ("--size", "3x3", "--detector", "layered")

pytestmark = pytest.mark.parametrize("soft", DESIGNS)


def test_soft_input_brings_a_second_level_and_smaller_llrs(soft):
    assert (DESIGNS[soft].nearest, DESIGNS[soft].llr_scale) == ((2, 0.875) if soft else (1, 1))


@pytest.mark.parametrize("named", [{}, {"nearest": 2, "llr_scale": 1}])
def test_detect_and_its_command(soft, named, cli, tmp_path):
    (y, H, noise_var), sent = link(3, 3, "qam16", 10, 200)
    prior = {"prior": np.random.default_rng(0).normal(0, 3, sent.shape)} if soft else {}
    expected = detect(y, H, noise_var, design=DESIGNS[soft].replace(**named), engine="fixed", **prior)
    assert (detect(y, H, noise_var, "qam16", "layered", "fixed", **prior, **named) == expected).all()

    np.savez(tmp_path / "in.npz", y=y, H=H, noise_var=noise_var, **prior)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in named.items()]
    files = tmp_path / "in.npz", "-o", tmp_path / "out.npz"
    assert cli("detect", *files, *FLAGS, "--engine", "fixed", *flags)[0] == 0
    assert (np.load(tmp_path / "out.npz")["llr"] == expected).all()


def test_the_design_command(soft, cli, tmp_path):
    assert (
        cli("design", *FLAGS, "--set", f"soft_input={str(soft).lower()}", "-o", tmp_path / "d.toml")[0] == 0
    )
    assert Design.load(tmp_path / "d.toml") == DESIGNS[soft]


def test_a_sweep_measures_it_against_floating_point_with_its_options(soft):
    coded = {"code": "dvbs2-3/4-short", "passes": 1 + soft, "trials": 1, "progress": False}
    exact, fixed = ber([20], "qam16", "layered", ["float", "fixed"], size=(3, 3), **coded)["curves"]
    design = DESIGNS[soft]
    assert from_table(fixed["design"]) == design and exact["options"] == fixed["options"]
    assert (exact["options"]["nearest"], exact["options"]["llr_scale"]) == (design.nearest, design.llr_scale)
