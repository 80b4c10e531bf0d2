"""Released designs keep their bits and their clocks."""

import json
import subprocess

import numpy as np
import pytest

import pairbp
import pairbp_cosim
from pairbp import Design
from releases.released import RELEASE, digest

SAVED = json.loads((RELEASE / "designs/words.json").read_text())
DEFAULTS = json.loads((RELEASE / "designs/defaults.json").read_text())
PARAMETERS = DEFAULTS.pop("parameters")


@pytest.mark.parametrize("name", SAVED)
def test_a_saved_design_gives_the_same_llrs(name, tmp_path):
    design, saved = Design.load(RELEASE / f"designs/{name}.toml"), SAVED[name]
    assert pairbp.detect_words(*map(np.array, saved["words"]), design).tolist() == saved["llr"]
    if saved["preset"]:
        link = design.rx, design.tx, design.modulation, design.detector
        assert Design.default(*link, preset=saved["preset"]) == design
    design.save(tmp_path / "again.toml")
    assert Design.load(tmp_path / "again.toml") == design


@pytest.mark.parametrize("link", DEFAULTS)
def test_the_default_designs_have_the_same_parameters_and_latency(link):
    rx, tx, preset = link.split()
    for given in (preset, *[None] * (preset == "tuned")):
        designs = {
            key: Design.default(int(rx), int(tx), *key.split(), preset=given) for key in DEFAULTS[link]
        }
        assert {key: digest(design, PARAMETERS) for key, design in designs.items()} == DEFAULTS[link]


def test_instances_of_each_top_give_the_same_words_at_the_same_clock(icarus, tmp_path):
    """One at a time, because Icarus takes four times as long to elaborate them together."""
    text, printed = (RELEASE / "instances.sv").read_text(), []
    sources = [*pairbp_cosim.rtl_files(), tmp_path / "instances.sv", RELEASE.parent / "one_vector.sv"]
    build = ["iverilog", "-g2012", "-s", "instances", "-o", tmp_path / "sim", *sources]
    for instance in text.removeprefix("module instances;").removesuffix("endmodule\n").split("\n\n"):
        (tmp_path / "instances.sv").write_text(f"module instances;{instance}\nendmodule\n")
        built = subprocess.run(build, capture_output=True, text=True)
        # Icarus only warns of a parameter that is gone, and of a port of another width.
        assert built.returncode == 0 and "instances.sv" not in built.stderr, built.stderr
        run = subprocess.run(["vvp", "-n", tmp_path / "sim"], capture_output=True, text=True)
        printed += run.stdout.splitlines()
    assert sorted(printed) == (RELEASE / "instances.txt").read_text().splitlines()
