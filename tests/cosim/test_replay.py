"""A replay runs what the failure was found on, wherever that has gone, or it refuses."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from capture_files import capture
from pairbp import Design, quantise
from pairbp_cosim import hard_vectors, rtl_files
from pairbp_cosim.benches.failures import Failure, Origin
from pairbp_cosim.regression import checks

TINY = Design.default(1, 2, "bpsk", clocks=12)
LINK = ("--modulation", "bpsk", "--set", "clocks=12", "--sim", "icarus", "--stream-only")
COSIM = ("cosim", "--size", "1x2", *LINK, "--vectors", 8)
RIGHT = next(path for path in rtl_files() if path.name == "pairbp_llrs.sv").read_text()
WRONG = RIGHT.replace("least[1]} - {", "least[1]} + {")
MINE = Path("my rtl/pairbp_llrs.sv")


@pytest.fixture
def checkout(icarus, tmp_path, monkeypatch):
    """The working directory, with a wrong module of the user's."""
    (tmp_path / "checkout" / MINE.parent).mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "checkout")
    MINE.write_text(WRONG)
    return Path.cwd()


@pytest.fixture
def failure(checkout, cli):
    assert cli(*COSIM, "--sources", MINE.parent.absolute(), "-o", "results")[0] == 1
    return next(Path("results/failures").iterdir())


def test_it_uses_the_recorded_sources_before_and_after_a_fix(failure, cli):
    status, _, err = cli("cosim", "--replay", failure)
    assert status == 1 and "recurs on your pairbp_llrs from my rtl, under icarus" in err
    assert f'href="failures/{failure.stem}.' in Path("results/report.html").read_text().split("data-wave")[1]
    MINE.write_text(RIGHT)
    status, out, _ = cli("cosim", "--replay", failure)
    assert status == 0 and "does not recur" in out and "from my rtl" in out and "has changed" in out
    assert cli(*COSIM, "--sources", MINE, "-o", "results")[0] == 0
    assert not list(Path("results").glob("failures/*"))


def test_it_finds_them_in_a_copied_checkout_and_from_downloaded_results(failure, checkout, cli, tmp_path):
    copy = shutil.copytree(checkout, tmp_path / "copy")
    (copy / MINE).write_text(RIGHT)
    os.chdir(tmp_path)
    assert cli("cosim", "--replay", checkout / failure)[0] == 1
    assert cli("cosim", "--replay", copy / failure)[0] == 0

    downloaded = shutil.copy(checkout / failure, tmp_path)
    moved = checkout.rename(tmp_path / "moved")
    status, out, err = cli("cosim", "--replay", downloaded)
    assert status == 2 and "--sources my rtl" in err and not out
    os.chdir(moved)
    assert cli("cosim", "--replay", downloaded)[0] == 1


def test_pairbps_module_never_stands_in_for_the_users(failure, cli):
    other = next(path for path in rtl_files() if path.name == "pairbp_pipe.sv")
    shutil.copy(other, MINE.parent)
    assert "now also replace pairbp_pipe" in cli("cosim", "--replay", failure)[2]
    MINE.unlink()
    for flags in ((), ("--sources", other)):
        status, _, err = cli("cosim", "--replay", failure, *flags)
        assert status == 2 and "your pairbp_llrs, and pairbp's own would run" in err


@pytest.mark.long
def test_an_edited_copy_of_the_rtl_is_recorded_too(checkout, edit, cli, monkeypatch):
    edit("llrs", "least[1]} - {", "least[1]} + {")
    assert cli(*COSIM, "-o", "results")[0] == 1
    monkeypatch.delenv("PAIRBP_RTL")
    assert cli("cosim", "--replay", "results")[0] == 1 and "PAIRBP_RTL" not in os.environ


def test_a_failure_that_does_not_know_its_sources_asks_for_them(checkout, cli):
    Failure(TINY, "", Origin("icarus", own_bench=True), hard_vectors(TINY, 4)).save(Path("bench.json"))
    released = json.loads((Path(__file__).parents[1] / "releases/v0.1.0/failure.json").read_text())
    Path("module.json").write_text(json.dumps(released | {"top": "faulty"}))
    for name in ("bench.json", "module.json"):
        status, _, err = cli("cosim", "--replay", name)
        assert status == 2 and "does not record the sources: give --sources" in err
    assert cli("cosim", "--replay", "bench.json", "--sources", MINE)[0] == 1
    Path("old.json").write_text(json.dumps(released))
    out = cli("cosim", "--replay", "old.json", "--sim", "icarus")[1]
    assert "on pairbp's own RTL" in out and "does not record its sources" in out


def test_a_folder_replays_every_failure(failure, cli):
    record = json.loads(failure.read_text())
    record["origin"] |= {"sources": [], "replaced_modules": []}
    failure.with_name("mended.json").write_text(json.dumps(record))
    failure.with_name("notes.json").write_text("{}")
    status, out, err = cli("cosim", "--replay", failure.parent)
    assert status == 1 and "2 replayed, 1 recurring, 0 could not run" in err and "mended.json: passed" in out
    MINE.write_text(RIGHT)
    assert cli("cosim", "--replay", "results")[0] == 0
    failure.unlink()
    assert cli("cosim", "--replay", "results")[0] == cli("cosim", "--replay", MINE.parent)[0] == 2


@pytest.mark.long
def test_a_fault_late_in_a_stream_is_replayed_to_its_end(checkout, cli, monkeypatch):
    monkeypatch.setattr("pairbp_cosim.regression.replay._VECTORS_IN_WAVEFORMS", 4)
    late = "least[1]} - ($time > 6_000_000 ? 8 : 0) - {"
    MINE.write_text(RIGHT.replace("least[1]} - {", late))
    monkeypatch.setattr("pairbp_cosim.streaming.stream.core_count", lambda: 1)
    status, _, err = cli(*COSIM, "--vectors", 48, "--sources", MINE, "-o", "results")
    assert status == 1 and "timing or control" in err
    assert cli("cosim", "--replay", "results")[0] == 1


def test_a_capture_is_streamed_and_its_wrong_vector_is_saved(checkout, cli, monkeypatch):
    monkeypatch.setattr(checks, "CHUNK", 4)
    y, H, noise_var = capture(1, 2, count=10)
    np.savez("capture.npz", y=y, H=H, noise_var=noise_var)
    command = ("cosim", *LINK, "--capture", "capture.npz", "-o", "results")
    assert "10 vectors, 0 mismatches" in cli(*command)[1]
    assert "6 vectors, 0 mismatches" in cli(*command, "--vectors", 6)[1]
    assert "but the input is 1x2" in cli(*command, "--size", "2x2")[2]

    assert cli(*command, "--sources", MINE)[0] == 1
    saved = Failure.load(next(Path("results/failures").iterdir()))
    assert saved.words.y.tolist() == [quantise(y, H, noise_var, TINY).y[saved.first].tolist()]
    Path("capture.npz").unlink()
    assert cli("cosim", "--replay", "results")[0] == 1


@pytest.mark.long
def test_a_file_of_blocks_is_the_golden_model_and_is_recorded(checkout, cli):
    swapped = RIGHT.replace("least[1]", "LEAST").replace("least[0]", "least[1]").replace("LEAST", "least[0]")
    MINE.write_text(swapped)
    Path("blocks.py").write_text(
        "def llrs(numbers, belief):\n    return numbers.standard('llrs', belief[..., ::-1])\n"
    )
    command = ("cosim", "--size", "1x2", *LINK[:-1], "--vectors", 8, "--engine", "blocks.py", "-o", "results")
    assert "3 passed" in cli(*command, "--blocks", "llrs", "--sources", MINE)[1]
    assert cli(*command, "--stream-only")[0] == 1
    failure = next(Path("results/failures").iterdir())
    status, _, err = cli("cosim", "--replay", failure)
    assert status == 1 and "stage llrs" in err and "with your llrs in the model" in err
    assert cli("cosim", "--replay", failure, "--sources", MINE)[0] == 0
    Path("blocks.py").unlink()
    status, _, err = cli("cosim", "--replay", failure)
    assert status == 2 and "--engine blocks.py" in err
