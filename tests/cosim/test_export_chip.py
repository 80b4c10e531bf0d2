"""A kit in a real chip: beside another kit, under a strict compiler, and fed as its README says."""

import re
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyslang.driver import Driver

from kits import readme_commands, shell
from pairbp import Design, quantise
from pairbp_cosim.export.folder import export
from pairbp_cosim.export.readme import readme

JOINT = Design.default(1, 2, "qpsk", clocks=6)
RECEIVER = Design.default(1, 2, "qpsk", preset="receiver", soft_input=True, clocks=3, channel_clocks=5)
KITS = {"narrow": JOINT, "Rx_2": RECEIVER}
LINK = ("--size", "1x2", "--modulation", "qpsk", "--set", "clocks=6", "--vectors", 2)


@pytest.fixture(scope="module")
def chip(tmp_path_factory):
    chip = tmp_path_factory.mktemp("chip") / "my chip"
    for name, design in KITS.items():
        export(design, chip / name, 8, seed=0, name=name)
    return chip


def sources(kit):
    listed = [kit / name for name in (kit / "files.f").read_text().split()]
    return [*listed, *sorted(kit.glob("tb/*.v")), *sorted(kit.glob("model/*.sv"))]


def test_nothing_in_a_named_kit_keeps_the_old_prefix(chip):
    for path in (path for path in chip.rglob("*") if path.is_file()):
        assert not re.search("(?i)pairbp[_>]", f"{path.name} {path.read_text()}"), path
    units = re.compile(r"(?m)^\s*(?:module|package|class|`define) (\w+)")
    for name in KITS:
        found = [unit for path in sources(chip / name) for unit in units.findall(path.read_text())]
        assert f"{name}_top" in found and all(unit.lower().startswith(f"{name.lower()}_") for unit in found)


def test_slang_accepts_two_whole_kits_at_once(chip, capfd):
    files = [f'"{path}"' for name in KITS for path in sources(chip / name)]
    options = [f"--top {name}_tb --top {name}_adapter -D{name.upper()}_ASSERT" for name in KITS]
    driver = Driver()
    driver.addStandardArgs()
    assert driver.parseCommandLine(" ".join(["slang -Werror", *options, *files])) and driver.processOptions()
    assert driver.parseAllSources() and driver.runFullCompilation(), capfd.readouterr().err


@pytest.mark.long
def test_a_named_kit_runs_with_its_assertions_and_is_checked(cli, icarus, chip, tmp_path):
    kit = shutil.copytree(chip / "narrow", tmp_path / "my kit")
    run = shell(readme_commands(kit, "iverilog")[0] + " +resets=0 +dump=dump.hex", kit)
    assert run.stdout == "PASS: 8 vectors\n" and cli("check", kit, kit / "dump.hex")[::2] == (0, "")
    assert "pairbp assertion: " in (kit / "sim.vvp").read_text(), "the RTL's assertions were left out"


def test_fusesoc_finds_two_kits_and_gives_assertions_only_to_the_bench(chip, tmp_path):
    def setup(target, tool, name):
        root = tmp_path / f"{target}-{name}"
        command = f"fusesoc --cores-root . run --setup --work-root '{root}' --target {target} --tool {tool}"
        run = shell(f"{command} {name}", chip)
        assert run.returncode == 0, run.stderr
        return "".join(path.read_text() for kind in ("scr", "vc") for path in root.glob(f"*.{kind}"))

    assert {"--binary", "-DRX_2_ASSERT=1"} <= set(setup("sim", "verilator", "Rx_2").split())
    listed = setup("default", "icarus", "narrow")
    assert "narrow_ip.v" in listed and "ASSERT" not in listed


def test_a_new_name_leaves_no_file_of_the_old(cli, chip, tmp_path):
    kit = shutil.copytree(chip / "narrow", tmp_path / "kit")
    assert cli("export", *LINK, "--name", "pairbp_b", "-o", kit)[0] == 0
    assert not list(kit.rglob("narrow*")) and "::pairbp_b:0" in (kit / "pairbp_b.core").read_text()


@pytest.mark.parametrize("name", ["", "2x2", "a-b", "a b", "a__b", "a_", "_a", "é", "../a", "a\n", "a" * 33])
def test_a_bad_name_is_refused(cli, tmp_path, name):
    status, _, err = cli("export", *LINK, f"--name={name}", "-o", tmp_path / "kit")
    assert status == 2 and "--name must be" in err and not (tmp_path / "kit").exists()


def test_the_receiver_holds_as_many_channels_as_its_readme_says(icarus, chip, tmp_path):
    (tmp_path / "count.sv").write_text("""module count;
      reg clk = 0, rst = 1; wire ready; integer taken = 0;
      Rx_2_top top (.clk, .rst, .s_axis_channel_tdata('0), .s_axis_channel_tvalid(1'b1),
                    .s_axis_channel_tready(ready), .s_axis_tvalid(1'b0), .m_axis_tready(1'b1));
      always @(posedge clk) if (!rst && ready) taken <= taken + 1;
      initial begin repeat (1000) begin #1 clk = 1; #1 {clk, rst} = 0; end $display(taken); end
    endmodule""")
    build = f"iverilog -g2012 -s count -o '{tmp_path}/sim' -f files.f '{tmp_path}/count.sv'"
    taken = shell(f"{build} && vvp '{tmp_path}/sim'", chip / "Rx_2").stdout.strip()
    assert f"holds up to {taken} channels" in (chip / "Rx_2" / "README.md").read_text()


@pytest.mark.parametrize("design", [JOINT, RECEIVER, JOINT.replace(y="s10/5", h="s9/8")])
def test_the_readmes_worked_example_is_what_quantise_gives(design):
    rows = re.findall(r"(?m)^\| \S+ \| (\d+) \| 2\^-?\d+ \| (\S+) \|$", readme(design))
    (h, h_word), (y, y_word), (noise_var, noise_word) = np.array(rows, float)
    H = [[h + 1500j, 2500 - 2000j]]  # S is 9000
    words = quantise([y], H, noise_var, design)
    found = words.H[0, 0, 0], words.y[0, 0], words.noise_var
    np.testing.assert_allclose(found, [h_word, y_word, noise_word], atol=0.5, rtol=0)


@settings(max_examples=50)
@given(st.integers(0, 2**32), st.integers(4, 15), st.integers(0, 16))
def test_the_stated_rule_is_the_one_that_quantise_follows(seed, bits_of_h, bits_of_sigma):
    """In the default formats, as docs/receiver-rtl.md has it: shifts by k, k - 1 and 2k + 2."""
    rng = np.random.default_rng(seed)
    H, y = (rng.integers(-(1 << bits_of_h), 1 << bits_of_h, shape) for shape in ((1, 2, 2), (1, 2)))
    sigma = int(rng.integers(1, 2 << bits_of_sigma))
    bound_on_y = 1.25 * np.abs(H).sum() + 4 * sigma
    k = max(
        k
        for k in range(-20, 20)
        if max(np.abs(H).max() * 2.0**k, bound_on_y * 2.0 ** (k - 1)) <= 32767 and sigma * 2.0**k < 32768
    )
    words = quantise(y @ [1, 1j], H @ [1, 1j], sigma**2, RECEIVER)
    scaled = (y * 2.0 ** (k - 1)).clip(-32768, 32767), H * 2.0**k, sigma**2 * 2.0 ** (2 * k + 2)
    for word, value in zip(words, scaled, strict=True):
        np.testing.assert_allclose(word, value, atol=0.5, rtol=0)
