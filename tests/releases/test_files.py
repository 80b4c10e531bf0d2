"""What users stored with the release still opens, and a command that runs again over it gives the same."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from pairbp import Design
from releases import released
from releases.released import RELEASE

FREE_TO_CHANGE = {
    "version",
    "pairbp",
    "sources",
    "seconds",
    "luts",
    "flip_flops",
    "multipliers",
    "yosys",
    "blocks",
}
"""Keys whose values tell of the software, the time taken, or the RTL's size."""


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Runs a command in a copy of the release's files, and gives all that it printed."""
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "copy"))

    def command(words, status=0):
        done = cli(*words.split())
        assert done[0] == status, done
        return done[1] + done[2]

    return command


def assert_holds(now, before, where="the file"):
    """Every released value is there. Keys may have been added."""
    if isinstance(before, dict):
        for key, value in before.items():
            assert key in now, f"{where} has lost {key}"
            if key not in FREE_TO_CHANGE:
                assert_holds(now[key], value, f"{where}, {key}")
    elif isinstance(before, list):
        assert len(now) == len(before), where
        for k, pair in enumerate(zip(now, before, strict=True)):
            assert_holds(*pair, f"{where}, {k}")
    else:  # the last bits of floating point depend on the processor
        assert now == (pytest.approx(before, rel=1e-4) if isinstance(before, float) else before), where


def assert_as_released(name, *keys):
    now, before = (json.loads(path.read_text()) for path in (Path(name), RELEASE / name))
    assert_holds(now, {key: before[key] for key in keys or before})


def columns(path):
    with path.open() as file:
        return set(next(csv.reader(file)))


def unfinished(command):
    return Path(shutil.copy(f"unfinished/{command}-checkpoint.jsonl", command))


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("llr.npz", lambda path: np.load(path)["llr"]),
        ("llr.mat", lambda path: loadmat(path)["llr"]),
        ("llr.csv", lambda path: np.loadtxt(path, delimiter=",", skiprows=1)[:, :8]),
    ],
)
def test_llr_files_are_replaced_by_the_same_llrs(run, name, read):
    run(f"{released.DETECT} {name}")
    assert read(name).tolist() == read(RELEASE / name).tolist()


def test_a_design_file_may_be_saved_over(run):
    Design.load("explore/design.toml").replace(clocks=8).save("explore/design.toml")
    assert Design.load("explore/design.toml").clocks == 8


def test_ber_resumes_to_the_counts_of_an_uninterrupted_run(run):
    checkpoint = unfinished("ber")
    assert "other settings" in run(f"{released.BER} --set cost=u7/3", status=2)
    assert "resuming" in run(released.BER) and not checkpoint.exists()
    assert_as_released("ber/ber.json")
    assert columns(RELEASE / "ber/ber.csv") <= columns(Path("ber/ber.csv"))


@pytest.mark.long
def test_explore_replaces_the_results_of_a_search(run):
    run(f"{released.EXPLORE} --sweep cost=5")
    now, before = (json.loads((home / "explore/explore.json").read_text()) for home in (Path(), RELEASE))
    assert set(before) <= set(now) and len(now["sweep"]) == 1


@pytest.mark.long
def test_explore_resumes_with_what_it_had_measured(run):
    unfinished("explore")
    run(f"{released.SWEEP} --time-limit 1e-9")  # too short to judge anything that it has not stored
    assert 2 <= len(json.loads(Path("explore/explore.json").read_text())["sweep"]) < 4
    run(released.SWEEP)
    assert_as_released("explore/explore.json")
    assert columns(RELEASE / "explore/sweep.csv") <= columns(Path("explore/sweep.csv"))


def test_cosim_resumes_to_the_verdicts_of_an_uninterrupted_run(icarus, run):
    checkpoint = unfinished("cosim")
    run(released.REGRESSION)
    assert_as_released("cosim/regression.json", "format", "totals", "designs", "seeds", "checks")
    assert not checkpoint.exists()


def test_a_failure_replays(icarus, run):
    shutil.copy(RELEASE.parent / "faulty.sv", ".")
    assert "llr" in run(f"cosim --replay failure.json --sim icarus {released.FAULTY}", status=1)
    assert "does not recur" in run("cosim --replay failure.json --sim icarus")


def test_a_kit_still_checks_dumps_and_is_exported_over(run):
    for stage in json.loads(Path("kit/manifest.json").read_text())["stages"]:
        first, second, *rest = Path(f"kit/vectors/{stage}.out.hex").read_text().split()
        Path("right.hex").write_text("\n".join([first, second, *rest, ""]))
        Path("wrong.hex").write_text("\n".join([first, f"{int(second, 16) ^ 1:0{len(second)}x}", *rest, ""]))
        run(f"check kit right.hex --stage {stage}")
        run(f"check kit wrong.hex --stage {stage}", status=1)
    run(released.EXPORT)
    assert_as_released("kit/manifest.json", "format", "design", "latency", "parameters", "stages")


@pytest.mark.synth
def test_a_synthesis_result_is_replaced_by_one_with_the_same_keys(run):
    run(released.SYNTH)
    assert_as_released("synth/synth.json")
