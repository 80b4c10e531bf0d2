"""An exported folder, run with no Python, and `pairbp check` on its dumps."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairbp import Design, detect_words
from pairbp_cosim import hard_vectors
from pairbp_cosim.export.folder import export
from pairbp_cosim.simulators import Job

DESIGN = Design.default(1, 2, "qpsk", clocks=6)
LINK = ("--size", "1x2", "--modulation", "qpsk", "--set", "clocks=6")
VECTORS = 20
LLRS = "vectors/detector.out.hex"


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    directory = tmp_path_factory.mktemp("exported")
    export(DESIGN, directory, VECTORS, seed=4)
    return directory


@pytest.fixture
def kit(exported, tmp_path):
    """Moved from where it was written."""
    return shutil.copytree(exported, tmp_path / "moved")


@pytest.fixture(scope="module")
def lines():
    """The dump that a right design gives, packed here from the data sheet."""
    llr = detect_words(*hard_vectors(DESIGN, VECTORS, 4), DESIGN).reshape(VECTORS, 4)
    return [row[::-1].astype(np.int8).tobytes().hex() for row in llr]


def shell(command, directory, path=""):
    env = os.environ | {"PATH": os.pathsep.join(filter(None, (str(path), os.environ["PATH"])))}
    return subprocess.run(command, shell=True, cwd=directory, env=env, capture_output=True, text=True)


def readme_command(kit, tool):
    return re.search(rf"(?m)^    ({tool} .*)", (kit / "README.md").read_text())[1]


def spoil(path, line):
    words = path.read_text().split()
    words[line] = f"{int(words[line], 16) ^ 1:0{len(words[line])}x}"
    path.write_text("\n".join(words))


def test_the_manifest_describes_the_files(kit, lines):
    manifest = json.loads((kit / "manifest.json").read_text())
    files = {str(path.relative_to(kit)): path for path in kit.rglob("*.*") if path.name != "manifest.json"}
    assert manifest["sha256"] == {
        name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in files.items()
    }
    assert (kit / LLRS).read_text().split() == lines and Design.load(kit / "design.toml") == DESIGN
    *_, noise = manifest["stages"]["detector"]["in"]
    words = [int(word, 16) >> noise["lsb"] for word in (kit / "vectors/detector.in.hex").read_text().split()]
    assert words == hard_vectors(DESIGN, VECTORS, manifest["seed"]).noise_var.tolist()


def test_the_wrapper_has_no_lint_warning(verilator, kit):
    sources = {Path(name).name: (kit / name).read_text() for name in (kit / "files.f").read_text().split()}
    verilator.lint(Job("pairbp_top", {}, sources, cocotb=False))


def test_bare_icarus_passes_dumps_and_fails_by_stage(icarus, cli, kit, tmp_path):
    run = shell(readme_command(kit, "iverilog") + " +dump=dump.hex", kit)
    assert (run.returncode, run.stdout) == (0, f"PASS: {VECTORS} vectors\n")
    assert cli("check", kit, kit / "dump.hex")[0] == 0
    assert "missing or cut short" in shell("vvp moved/sim.vvp", tmp_path).stdout
    for stage in ("detector", "factor"):
        spoil(kit / f"vectors/{stage}.out.hex", 3)
        run = shell("vvp moved/sim.vvp +dir=moved", tmp_path)
        assert run.returncode and f"FAIL: stage {stage}, vector 3" in run.stdout


@pytest.mark.long
def test_the_stages_of_a_ring_with_an_order_and_of_the_papers_array(icarus, tmp_path):
    for design in (Design.default(1, 4, "bpsk"), Design.default(1, 3, "bpsk", "bp2", preset="paper")):
        export(design, tmp_path, 4, seed=0)
        assert shell(readme_command(tmp_path, "iverilog"), tmp_path).stdout == "PASS: 4 vectors\n"
    assert not list(tmp_path.glob("vectors/ring_order.*"))


@pytest.mark.long
def test_bare_verilator_passes_and_fails(verilator, kit):
    command = readme_command(kit, "verilator").replace(" -F", " -MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0' -F")
    run = shell(command, kit, Path(verilator.program).parent)
    assert run.returncode == 0 and f"PASS: {VECTORS} vectors" in run.stdout, run.stderr
    spoil(kit / LLRS, -1)
    assert shell("obj_dir/Vpairbp_tb", kit).returncode


def test_fusesoc_passes_and_fails(icarus, kit):
    command, tools = readme_command(kit, "fusesoc"), Path(sys.executable).parent
    run = shell(command, kit, tools)
    assert run.returncode == 0 and f"PASS: {VECTORS} vectors" in run.stdout
    spoil(kit / LLRS, 0)
    assert shell(command, kit, tools).returncode


def test_an_export_replaces_only_its_own_unedited_files(cli, kit):
    (kit / "rtl" / "mine.sv").write_text("mine")
    assert cli("export", *LINK, "--vectors", 3, "-o", kit)[0] == 0
    assert len((kit / LLRS).read_text().split()) == 3 and (kit / "rtl" / "mine.sv").exists()
    (kit / "tb" / "pairbp_tb.v").write_text("edited")
    status, _, err = cli("export", *LINK, "-o", kit)
    assert status == 2 and "pairbp_tb.v was edited" in err
    assert len((kit / LLRS).read_text().split()) == 3
    assert "from 1 to" in cli("export", *LINK, "--vectors", "1e9", "-o", kit)[2]


def negated(line):
    return bytes(min(-word, 127) % 256 for word in np.frombuffer(bytes.fromhex(line), np.int8).tolist()).hex()


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        (lambda w: ["0", "0", *w], 1, "is shifted: 2 words extra at line 1;"),
        (lambda w: ["0", *w[:-1]], 1, "is shifted: 1 word extra at line 1;"),
        (lambda w: w[3:], 1, "is shifted: 3 words missing at line 1;"),
        (lambda w: w[:5] + w[6:], 1, "is shifted: 1 word missing at line 6;"),
        (lambda w: w[:-1], 1, "is cut short at line 19: its 19 words are right, of 20"),
        (lambda w: [*w, "0"], 1, "1 word too many, from line 21"),
        (lambda w: list(map(negated, w)), 1, "right but for one thing: every LLR is sign-flipped"),
        (lambda w: list(map(negated, w[:9])), 1, "of 20; also, every LLR is sign-flipped"),
        (lambda w: [bytes.fromhex(line)[::-1].hex() for line in w], 1, "bytes of each word are in reverse"),
        (lambda w: [*w[:4], "00xx0000", *w[5:]], 1, "line 5: '00xx0000' has unknown digits"),
        (lambda w: [*w[:4], "100000000", *w[5:]], 1, "line 5: '100000000' is wider than the 32 bits"),
        (lambda w: ["", *w[:2], w[2][:6] + "7d", *w[3:]], 1, "line 4, vector 2: llr[0][0] is"),
        (
            lambda w: [*w[:2], w[2][:6] + "7d", *w[3:]],
            1,
            "and 125 (15.625) in the dump. 1 of 20 words differ",
        ),
        (lambda w: [], 1, "has no words"),
        (lambda w: [w[0], "hello"], 2, "line 2: 'hello' is not a hex word"),
    ],
)
def test_check_says_how_a_dump_differs(cli, exported, lines, tmp_path, change, status, message):
    (tmp_path / "dump.hex").write_text("\n".join(change(lines)))
    found, _, err = cli("check", exported, tmp_path / "dump.hex")
    assert found == status and message in err


@pytest.mark.parametrize(
    "saved",
    [
        lambda w: "\r\n\r\n".join(w).encode("utf-16"),
        lambda w: "\n".join(w).upper().encode("utf-8-sig"),
        lambda w: "".join(f"0x{int(word, 16):x}, " for word in w).encode(),
        lambda w: ("// from $writememh\n@0\n" + " ".join(f"{x[:4]}_{x[4:]}" for x in w)).encode(),
    ],
)
def test_a_dump_passes_however_it_was_saved(cli, kit, lines, tmp_path, saved):
    (tmp_path / "dump.hex").write_bytes(saved(lines))
    for name in (LLRS, "manifest.json"):
        (kit / name).write_bytes((kit / name).read_bytes().replace(b"\n", b"\r\n"))
    assert cli("check", kit, tmp_path / "dump.hex")[:2] == (
        0,
        f"{tmp_path}/dump.hex: all 20 words are the model's\n",
    )


@settings(max_examples=100)
@given(st.sampled_from(["dump.hex", "manifest.json", LLRS]), st.data())
def test_a_damaged_dump_or_folder_gives_a_verdict_or_a_clear_error(cli, exported, kit, name, data):
    for fresh, source in (("dump.hex", LLRS), ("manifest.json", "manifest.json"), (LLRS, LLRS)):
        shutil.copy(exported / source, kit / fresh)
    clean = (kit / name).read_bytes()
    at = max(clean.find(b'"out"'), 0) + data.draw(st.integers(0, 100))
    (kit / name).write_bytes(clean[:at] + data.draw(st.binary(min_size=1, max_size=3)) + clean[at + 1 :])
    status, out, err = cli("check", kit, kit / "dump.hex")
    assert ("all 20 words" in out) if status == 0 else err.startswith("pairbp: ") and str(kit) in err


def test_a_dump_past_the_limit_is_refused(cli, exported, tmp_path, monkeypatch):
    monkeypatch.setattr("pairbp_cosim.export.dumps.SIZE_LIMIT", 1000)
    (tmp_path / "dump.hex").write_text("0\n" * 501)
    assert "larger than the limit" in cli("check", exported, tmp_path / "dump.hex")[2]
