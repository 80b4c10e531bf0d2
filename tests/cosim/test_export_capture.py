"""`pairbp export --capture`: a kit of the user's own vectors."""

import json

import numpy as np
import pytest

from kits import readme_commands, shell
from pairbp import Design, detect

JOINT = Design.default(1, 2, "qpsk", clocks=6)
RECEIVER = Design.default(1, 2, "qpsk", preset="receiver", soft_input=True, clocks=3, channel_clocks=5)


@pytest.fixture
def link():
    """Three channels, each of which serves four vectors."""
    rng = np.random.default_rng(0)
    H, x = rng.normal(size=(3, 1, 1, 2, 2)) @ [1, 1j], rng.choice([-1, 1], (3, 4, 2, 1, 2)) @ [1, 1j] / 2**0.5
    return {"y": (H @ x)[..., 0], "H": H, "noise_var": 0.5}


@pytest.fixture
def run(cli, tmp_path):
    def export(design, arrays, *flags):
        np.savez(tmp_path / "my capture.npz", **arrays)
        design.save(tmp_path / "design.toml")
        files = ["--capture", tmp_path / "my capture.npz", "--design", tmp_path / "design.toml"]
        return cli("export", *files, *flags, "-o", tmp_path / "kit")

    return export


def llr_words(kit):
    lines = (kit / "vectors/detector.out.hex").read_text().split()
    return np.frombuffer(b"".join(bytes.fromhex(line)[::-1] for line in lines), np.int8).reshape(-1, 2, 2)


@pytest.mark.parametrize(
    ("design", "more"), [(JOINT, {}), (RECEIVER, {"bits": [2, 0], "prior": np.full((3, 4, 2, 2), 1.5)})]
)
def test_the_kit_expects_what_detect_gives(run, link, tmp_path, design, more):
    kit = tmp_path / "kit"
    link["H"][..., 1] *= 0.01  # so that the stream may be off
    link["y"] = link["H"][..., 0] * np.exp(1j * np.pi * (np.arange(12).reshape(3, 4, 1) / 2 + 0.25))
    status, out, _ = run(design, link | more)
    assert status == 0 and "with 12 vectors" in out
    llr = detect(**link, **more, design=design, engine="fixed")
    np.testing.assert_array_equal(llr_words(kit) / 8, llr.reshape(12, 2, 2))
    assert json.loads((kit / "manifest.json").read_text())["capture"] == "my capture.npz"


@pytest.mark.long
def test_the_rtl_passes_on_a_capture(run, icarus, link, tmp_path):
    assert run(RECEIVER, link)[0] == 0
    command = readme_commands(tmp_path / "kit", "iverilog")[0]
    assert shell(f"{command} +resets=0", tmp_path / "kit").stdout == "PASS: 12 vectors\n"


def test_vectors_takes_the_first_few_and_keeps_their_packets(run, link, tmp_path):
    assert run(RECEIVER, link, "--vectors", 6)[0] == 0
    llr = detect(**link, design=RECEIVER, engine="fixed").reshape(12, 2, 2)
    np.testing.assert_array_equal(llr_words(tmp_path / "kit") / 8, llr[:6])
    lasts = (tmp_path / "kit/vectors/detector.last.hex").read_text().split()
    assert [int(last) for last in lasts] == [0, 0, 0, 1, 0, 1]


def test_what_cannot_be_done_is_refused_by_name(cli, run, link, tmp_path, monkeypatch):
    assert "has 12" in run(JOINT, link, "--vectors", 13)[2]
    assert "--seed" in run(JOINT, link, "--seed", 1)[2]
    assert "needs --capture" in cli("export", "--noise-var", 1, "-o", tmp_path / "kit")[2]
    monkeypatch.setattr("pairbp_cosim.export.vectors._MOST_SIGNAL_WORDS", 500)
    assert "--vectors N takes the first N" in run(JOINT, link)[2]
    assert not (tmp_path / "kit").exists()
