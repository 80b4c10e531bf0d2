"""An exported folder, run with no Python, and `pairbp check` on its dumps."""

import hashlib
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kits import readme_commands, shell
from pairbp import Design, detect_words
from pairbp_cosim.export.folder import export
from pairbp_cosim.simulators import Job
from pairbp_cosim.stimulus.chosen import chosen_inputs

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
    return shutil.copytree(exported, tmp_path / "moved kit")


@pytest.fixture(scope="module")
def lines():
    """The dump that a right design gives, packed here from the data sheet."""
    llr = detect_words(*chosen_inputs(DESIGN, VECTORS, 4), DESIGN).reshape(VECTORS, 4)
    return [row[::-1].astype(np.int8).tobytes().hex() for row in llr]


def spoil(path, line):
    words = path.read_text().split()
    words[line] = f"{int(words[line], 16) ^ 1:0{len(words[line])}x}"
    path.write_text("\n".join(words))


def test_the_manifest_describes_the_files(kit, lines):
    manifest = json.loads((kit / "manifest.json").read_text())
    files = {str(path.relative_to(kit)): path for path in kit.rglob("*") if path.is_file()}
    del files["manifest.json"]
    assert manifest["sha256"] == {
        name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in files.items()
    }
    assert (kit / LLRS).read_text().split() == lines and Design.load(kit / "design.toml") == DESIGN
    *_, noise = manifest["stages"]["detector"]["in"]
    words = [int(word, 16) >> noise["lsb"] for word in (kit / "vectors/detector.in.hex").read_text().split()]
    assert words == chosen_inputs(DESIGN, VECTORS, manifest["seed"]).noise_var.tolist()


def test_the_wrapper_has_no_lint_warning(verilator, kit):
    sources = {Path(name).name: (kit / name).read_text() for name in (kit / "files.f").read_text().split()}
    verilator.lint(Job("pairbp_ip", {}, sources, cocotb=False))


@pytest.mark.long
def test_the_amba_top_is_plain_verilog_and_passes_through_the_adapter(icarus, kit):
    assert shell("iverilog -g2001 -i -t null ip/pairbp_ip.v", kit).returncode == 0
    run = shell(readme_commands(kit, "iverilog")[1] + " +resets=0", kit)
    assert (run.returncode, run.stdout) == (0, f"PASS: {VECTORS} vectors\n")


def test_the_amba_top_is_in_the_file_list_and_may_be_listed_again(icarus, kit):
    for again in ("", "ip/pairbp_ip.v"):
        assert shell(f"iverilog -g2012 -t null -s pairbp_ip -f files.f {again}", kit).returncode == 0


def test_the_constraint_has_the_clock_that_was_asked_for(cli, kit):
    assert cli("export", *LINK, "--vectors", 1, "--mhz", 122.88, "-o", kit)[0] == 0
    for name in ("pairbp_ip.sdc", "pairbp_ip_ooc.xdc"):
        assert "create_clock -name aclk -period 8.138 [get_ports aclk]" in (kit / "ip" / name).read_text()
    assert "--mhz must be from 1 to 1000" in cli("export", *LINK, "--mhz", "nan", "-o", kit)[2]


def test_the_timescale_stays_in_our_files(icarus, kit):
    def timescale(*files):
        return shell(f"iverilog -g2012 -s mine {' '.join(files)} mine.v && vvp a.out", kit).stdout

    (kit / "mine.v").write_text("module mine; initial $printtimescale; endmodule\n")
    (kit / "first.v").write_text("`timescale 10us / 1us\n")
    ours = (kit / "files.f").read_text().split()
    assert timescale("first.v", *ours) == "Time scale of (mine) is 10us / 1us\n"

    for name in ours:  # as any other tool reads them
        (kit / name).write_text((kit / name).read_text().replace("__ICARUS__", "NO_SUCH_TOOL"))
        directives = re.findall(r"`(?:timescale|resetall)", shell(f"iverilog -E -o - {name}", kit).stdout)
        assert directives == ["`timescale", "`resetall"]
    assert timescale(*ours) == timescale() == "Time scale of (mine) is 1s / 1s\n"


@pytest.mark.long
def test_the_stages_of_a_ring_with_an_order_and_of_the_papers_array(icarus, tmp_path):
    for design in (Design.default(1, 4, "bpsk"), Design.default(1, 3, "bpsk", "bp2", preset="paper")):
        export(design, tmp_path, 4, seed=0)
        assert (
            shell(readme_commands(tmp_path, "iverilog")[0] + " +resets=0", tmp_path).stdout
            == "PASS: 4 vectors\n"
        )
    assert not list(tmp_path.glob("vectors/ring_order.*"))


@pytest.mark.long
def test_fusesoc_passes_and_fails(icarus, kit):
    (command,) = readme_commands(kit, "fusesoc")
    run = shell(f"{command} --resets 0", kit)
    assert run.returncode == 0 and f"PASS: {VECTORS} vectors" in run.stdout
    spoil(kit / LLRS, 0)
    assert shell(command, kit).returncode


def test_an_export_replaces_only_its_own_unedited_files(cli, kit):
    (kit / "rtl" / "mine.sv").write_text("mine")
    assert cli("export", *LINK, "--vectors", 3, "-o", kit)[0] == 0
    assert len((kit / LLRS).read_text().split()) == 3 and (kit / "rtl" / "mine.sv").exists()
    (kit / "tb" / "pairbp_tb.v").write_text("edited")
    status, _, err = cli("export", *LINK, "-o", kit)
    assert status == 2 and "pairbp_tb.v was edited" in err
    assert len((kit / LLRS).read_text().split()) == 3
    assert "from 1 to" in cli("export", *LINK, "--vectors", "1e9", "-o", kit)[2]


def test_replaced_blocks_give_the_vectors_and_leave_no_c_model(cli, kit, lines, tmp_path):
    blocks = tmp_path / "mine.py"
    blocks.write_text(
        "def llrs(numbers, belief):\n"
        "    return numbers.quantise(numbers.standard('llrs', belief) * -1, 'llr')\n"
    )
    status, out, _ = cli("export", *LINK, "--vectors", VECTORS, "--seed", 4, "--engine", blocks, "-o", kit)
    assert status == 0 and "no C model" in out and not (kit / "model").exists()
    assert (kit / LLRS).read_text().split() == list(map(negated, lines))
    assert "blocks: `llrs`" in (kit / "README.md").read_text()
    assert "not float" in cli("export", *LINK, "--engine", "float", "-o", kit)[2]


def test_check_refuses_stimulus_from_another_export_and_names_edited_sources(cli, kit):
    (kit / "rtl" / "pairbp_top.sv").write_text("edited")
    status, _, err = cli("check", kit, kit / LLRS)
    assert status == 0 and "warning" in err and "rtl/pairbp_top.sv" in err
    spoil(kit / "vectors/detector.in.hex", 3)
    status, _, err = cli("check", kit, kit / LLRS)
    assert status == 2 and "detector.in.hex has changed" in err and "do not belong together" in err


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
    monkeypatch.setattr("pairbp_cosim.export.dumps.settle.SIZE_LIMIT", 1000)
    (tmp_path / "dump.hex").write_text("0\n" * 501)
    assert "larger than the limit" in cli("check", exported, tmp_path / "dump.hex")[2]
