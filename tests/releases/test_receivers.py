"""Released receivers keep every signal and their clocks, in the model, the RTL and the C model."""

import json
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import pairbp
import pairbp_cosim
from kits import QUICK_BUILD
from pairbp import Design
from releases import released
from releases.released import RECEIVERS
from releases.test_files import assert_holds

TRACES = json.loads((RECEIVERS / "designs/traces.json").read_text())
DEFAULTS = json.loads((RECEIVERS / "designs/defaults.json").read_text())
PARAMETERS = DEFAULTS.pop("parameters")


def stored(name):
    arrays = (dict(np.load(RECEIVERS / f"designs/{name}.{part}.npz")) for part in ("in", "signals"))
    return Design.load(RECEIVERS / f"designs/{name}.toml"), *arrays


@pytest.fixture
def kit(tmp_path):
    shutil.unpack_archive(RECEIVERS / "kit.zip", tmp_path / "kit")
    return tmp_path / "kit"


@pytest.mark.parametrize("name", TRACES)
def test_a_saved_receiver_gives_the_same_signals_and_latency(name, tmp_path):
    design, given, signals = stored(name)
    traced = pairbp.trace(design=design, **given)
    assert [key for key in signals if traced.signals[key].tolist() != signals[key].tolist()] == []
    assert pairbp.detect_words(design=design, **given).tolist() == signals["llr"].tolist()
    formats = {signal: str(form) for signal, form in traced.formats.items()}
    now = {"latency": design.latency, "formats": formats, "saturations": traced.saturations}
    assert_holds(now, TRACES[name])
    design.save(tmp_path / "again.toml")
    assert Design.load(tmp_path / "again.toml") == design


@pytest.mark.parametrize("link", DEFAULTS)
def test_the_default_receivers_have_the_same_parameters_and_latency(link):
    rx, tx, preset = link.split()
    designs = {key: Design.default(int(rx), int(tx), *key.split(), preset=preset) for key in DEFAULTS[link]}
    assert {key: released.digest(design, PARAMETERS) for key, design in designs.items()} == DEFAULTS[link]


@pytest.mark.long
def test_a_kits_instance_passes_its_own_bench_on_todays_rtl(cli, kit, monkeypatch):
    """That bench checks the words of every stage, both latencies and the rate."""
    monkeypatch.chdir(kit)
    sources = [shutil.copy(path, "rtl") for path in pairbp_cosim.rtl_files()]
    Path("files.f").write_text("\n".join([*sources, "rtl/pairbp_top.sv"]))
    assert cli("verilator", "-F", "verilator.f", *shlex.split(QUICK_BUILD))[0] == 0
    assert "PASS" in subprocess.run(["obj_dir/Vpairbp_tb"], capture_output=True, text=True).stdout


def test_a_kit_is_exported_over_and_its_c_model_gives_the_same_llrs(cli, kit, monkeypatch):
    """The program is compiled against the released header, and linked with each model."""
    monkeypatch.chdir(kit.parent)
    shutil.copytree(RECEIVERS / "designs", "designs")
    _, given, signals = stored("pair")
    columns = [given[name].reshape(len(given["y"]), -1) for name in ("y", "H", "noise_var", "bits", "prior")]
    words = " ".join(map(str, np.hstack(columns).flat))
    main = Path(__file__).parents[1] / "cosim" / "c_model_main.c"
    subprocess.run(["gcc", "-Ikit/model", "-c", main, "-o", "main.o"], check=True)

    def llrs():
        subprocess.run(["gcc", "main.o", "kit/model/pairbp_model.c", "-o", "main"], check=True)
        printed = subprocess.run(["./main"], input=words, capture_output=True, text=True, check=True).stdout
        return [int(word) for word in printed.split()]

    assert llrs() == signals["llr"].ravel().tolist()
    assert cli("check", "kit", "kit/vectors/detector.out.hex")[0] == 0
    before = json.loads(Path("kit/manifest.json").read_text())
    assert cli(*released.RECEIVER_EXPORT.split())[0] == 0
    now = json.loads(Path("kit/manifest.json").read_text())
    assert_holds(now, {key: before[key] for key in ("format", "design", "latency", "parameters", "stages")})
    assert set(before["sha256"]) <= set(now["sha256"])
    assert llrs() == signals["llr"].ravel().tolist()


@pytest.mark.parametrize("name", released.CODED)
def test_a_coded_sweep_is_replaced_by_the_same_counts(cli, name, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RECEIVERS, tmp_path / "copy"))
    assert cli(*released.CODED[name].split())[0] == 0
    now, before = (json.loads((home / name / "ber.json").read_text()) for home in (Path(), RECEIVERS))
    assert_holds(now, before)
