"""Captures in and LLRs out, through the commands."""

import csv
import tracemalloc

import numpy as np
import pytest
import scipy.io

from capture_files import as_matlab, capture, csv_text, save_v6, save_v7, save_v73
from pairbp import Design, PairbpError, ber, detect, explore
from pairbp.files.captures import read_capture
from pairbp.files.llr_files import write_llrs

DATA = capture()
MMSE = ("--detector", "mmse", "--modulation", "16-qam")
SAVERS = {
    "in.npz": lambda path, data: np.savez(path, y=data[0], H=data[1], noise_var=data[2]),
    "v7.mat": lambda path, data: save_v7(path, as_matlab(*data)),
    "v73.mat": lambda path, data: save_v73(path, as_matlab(*data)),
    "in.csv": lambda path, data: path.write_text(csv_text(*data)),
}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SAVERS["in.npz"](tmp_path / "in.npz", DATA)


@pytest.mark.parametrize("name", SAVERS)
def test_every_format_gives_the_same_llrs_and_error_rates(cli, tmp_path, name):
    SAVERS[name](tmp_path / name, DATA)
    assert cli("detect", name, "-o", "out.npz", *MMSE)[0] == 0
    np.testing.assert_array_equal(np.load("out.npz")["llr"], detect(*DATA, detector="mmse"))
    np.save("H.npy", DATA[1])
    tables = [
        cli("ber", "--channels", file, "--snr", 5, "--vectors", 50, *MMSE)[1] for file in (name, "H.npy")
    ]
    assert "3x2" in tables[0] and tables[0] == tables[1].replace("H.npy", name)


def test_mat_and_csv_hold_the_llrs_exactly_and_a_version(cli, tmp_path):
    expected = detect(*DATA, detector="mmse")
    for name in 2 * ("out.MAT", "out.csv"):
        assert cli("detect", "in.npz", "-o", name, *MMSE)[0] == 0
    saved = scipy.io.loadmat("out.MAT")
    np.testing.assert_array_equal(saved["llr"], expected)
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    for (vector, stream, bit), value in np.ndenumerate(expected):
        assert float(rows[vector][f"llr{stream + 1}_{bit + 1}"]) == value
    assert saved["pairbp_format_version"] == 1 and [row["pairbp_llr_version"] for row in rows] == ["1"] * 7


def test_a_file_that_pairbp_did_not_write_stays(cli, tmp_path):
    save_v6(tmp_path / "mine.mat", {"pairbp_format_version": 1, "llr": 1, "results": 2})
    (tmp_path / "mine.csv").write_text("llr1_1,pairbp_llr_version,notes\n")
    np.savez("both.npz", pairbp_format_version=1, y=DATA[0], H=DATA[1], N0=1)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for name, message in (
        ("mine.mat", "did not write it"),
        ("mine.csv", "did not write it"),
        ("both.npz", "is the input"),
        ("out.txt", "must end in .npz, .mat or .csv"),
    ):
        status, _, err = cli("detect", "both.npz", "-o", name, *MMSE)
        assert status == 2 and message in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_failed_write_leaves_the_earlier_output(cli, tmp_path, monkeypatch):
    def full(file, **arrays):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    cli("detect", "in.npz", "-o", "out.npz", *MMSE)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(np, "savez", full)
    assert "cannot write out.npz: No space" in cli("detect", "in.npz", "-o", "out.npz", *MMSE)[2]
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_widest_csv_can_be_replaced(tmp_path):
    for count in (1, 0):
        write_llrs(tmp_path / "out.csv", np.zeros((count, 256, 6)))
    assert (tmp_path / "out.csv").read_text().count("\n") == 1


@pytest.mark.filterwarnings("ignore::pairbp.PairbpWarning")  # this y was never sent over H
def test_every_command_names_layout_and_takes_it(cli, tmp_path):
    cube = capture(4, 4, 4)
    SAVERS["v7.mat"](tmp_path / "a.mat", cube)
    for command in ("detect a.mat -o out.npz", "ber --channels a.mat", "explore --channels a.mat"):
        status, _, err = cli(*command.split())
        assert status == 2 and "give --layout rx,tx,count" in err
        assert "--layout lists the axes" in cli(*command.split(), "--layout", "last")[2]
    assert cli("detect", "a.mat", "-o", "out.npz", "--layout", "rx,tx,count", *MMSE)[0] == 0
    np.testing.assert_array_equal(np.load("out.npz")["llr"], detect(*cube, detector="mmse"))
    assert "needs --channels" in cli("ber", "--layout", "rx,tx,count")[2]


def test_flags_name_the_variables_and_give_the_noise(cli, tmp_path):
    y, H, _ = DATA
    save_v7(tmp_path / "a.mat", {"rxSig": y.T, "Hest": np.moveaxis(H, 0, -1)})
    status, _, err = cli("detect", "a.mat", "-o", "out.npz")
    assert status == 2 and "--names y=NAME,H=NAME" in err and "--noise-var" in err
    command = ("detect", "a.mat", "-o", "out.npz", "--names", "y=rxSig", "--names", "H=Hest", *MMSE)
    for text, variances in (("0.25", 0.25), ("0.25,1,4", np.array([0.25, 1, 4]))):
        assert cli(*command, "--noise-var", text)[0] == 0
        weights = np.broadcast_to(variances, 3) ** -0.5
        whitened = detect(y * weights, H * weights[:, None], 1, detector="mmse")
        np.testing.assert_allclose(np.load("out.npz")["llr"], whitened, atol=1e-9)
    for text in ("0,2", "-1", "nan", "3 dB"):
        status, _, err = cli(*command, "--noise-var", text)
        assert status == 2 and "--noise-var" in err
    sweep = ("ber", "--channels", "a.mat", "--snr", 5, "--vectors", 50, *MMSE)
    assert "--names H=NAME" in cli(*sweep)[2] and "3x2" in cli(*sweep, "--names", "H=Hest")[1]
    assert "needs --channels" in cli("explore", "--names", "H=Hest")[2]


def test_bits_and_priors_come_from_a_flag_or_the_file(cli, tmp_path):
    prior = np.linspace(-3, 3, 7 * 2 * 8).reshape(7, 2, 8)
    np.savez("a.npz", y=DATA[0], H=DATA[1], N0=DATA[2], bits=[8, 2], prior=prior)
    command = ("detect", "a.npz", "-o", "out.npz", "--detector", "mmse", "--modulation", "qam256")
    for flags, bits in (((), [8, 2]), (("--bits", "0,6"), [0, 6])):
        assert cli(*command, *flags)[0] == 0
        expected = detect(*DATA, "qam256", "mmse", bits=bits, prior=prior)
        np.testing.assert_array_equal(np.load("out.npz")["llr"], expected)
    for text in ("8,x", "8,3", "8,8,8"):
        status, _, err = cli(*command, "--bits", text)
        assert status == 2 and "bits" in err


def test_a_file_with_priors_selects_soft_input_unless_a_design_says_otherwise(cli):
    prior = np.linspace(-3, 3, 7 * 2 * 8).reshape(7, 2, 8)
    np.savez("a.npz", y=DATA[0], H=DATA[1], N0=DATA[2], bits=[8, 2], prior=prior)
    Design.default(*DATA[1].shape[-2:], "qam256").save("plain.toml")
    command = ("detect", "a.npz", "-o", "out.npz", "--engine", "fixed")
    expected = detect(*DATA, "qam256", engine="fixed", bits=[8, 2], prior=prior)
    for flags in (("--modulation", "qam256"), ("--design", "plain.toml", "--set", "soft_input=true")):
        assert cli(*command, *flags)[0] == 0
        np.testing.assert_array_equal(np.load("out.npz")["llr"], expected)
    for flags in (("--design", "plain.toml"), ("--modulation", "qam256", "--set", "soft_input=false")):
        status, _, err = cli(*command, *flags)
        assert status == 2 and "--set soft_input=true" in err


def test_python_takes_a_layout_for_a_file_or_an_array(tmp_path):
    H = capture(4, 4, 4)[1]
    save_v6(tmp_path / "a.mat", {"H": np.moveaxis(H, 0, -1)})
    grid = H.reshape(4, 1, 4, 2, 2, 1, 1)
    sources = [(H, None), ("a.mat", "rx,tx,count"), (H.swapaxes(1, 2), "count,tx,rx"), (grid, "sionna")]
    options = {"detector": "mmse", "trials": 50, "progress": False}
    curves = [ber(5, channels=source, layout=layout, **options)["curves"] for source, layout in sources]
    assert curves == 4 * curves[:1]
    with pytest.raises(PairbpError, match="--layout count,tx,rx does not fit"):
        explore(Design.default(), channels=np.ones(4), layout="count,tx,rx")
    with pytest.raises(PairbpError, match="needs them"):
        ber(layout="sionna")


def test_a_size_or_a_design_stands_in_for_a_header(cli, tmp_path):
    (tmp_path / "a.csv").write_text(csv_text(*DATA).partition("\n")[2])
    assert cli("detect", "a.csv", "-o", "out.npz", "--size", "3X2", *MMSE)[0] == 0
    np.testing.assert_array_equal(np.load("out.npz")["llr"], detect(*DATA, detector="mmse"))
    Design.default(6, 4).save("d.toml")
    assert "at 6x4 would fill" in cli("ber", "--channels", "a.csv", "--design", "d.toml")[2]
    with pytest.raises(PairbpError, match="at 6x4 would fill"):
        explore(Design.default(6, 4), channels="a.csv")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.mat", b"# Created by Octave 9\n", "save -v7"),
        ("a.mat", b"MATLAB 7.3".ljust(124) + b"\0\2IM", "cut short"),
        ("a.npz", b"y,H\n", "numpy.savez"),
        ("a.bin", bytes(range(256)), "is not .npz, .npy or .mat"),
        ("a.csv", b"y,H,N0\n1,1,-1\n", "a.csv: noise_var[0] is -1"),
    ],
)
def test_another_kind_of_file_is_named(cli, tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    status, _, err = cli("detect", name, "-o", "out.npz")
    assert status == 2 and message in err


def peak(function, *args):
    tracemalloc.start()
    try:
        function(*args)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_no_second_copy_is_held(tmp_path):
    llr = np.zeros((400_000, 4, 4))
    assert peak(write_llrs, tmp_path / "out.npz", llr) < llr.nbytes / 2
    H = np.zeros((4, 4, 50_000), complex)
    save_v6(tmp_path / "a.mat", {"H": H, "y": np.ones((4, 1)), "N0": 1})
    assert peak(read_capture, tmp_path / "a.mat") < 1.2 * H.nbytes


@pytest.mark.parametrize("noise", [0.1, np.diag([1.0, 2, 3])])
def test_shapes_that_broadcast_past_the_limit_are_refused_by_name(cli, noise):
    np.savez("big.npz", y=np.ones((9000, 1, 3)), H=np.ones((9000, 3, 2)), N0=noise)
    status, _, err = cli("detect", "big.npz", "-o", "out.npz")
    assert status == 2 and "y (9000, 1, 3), H (9000, 3, 2)" in err and "81000000 vectors" in err


def test_detect_takes_err_var_and_a_file_of_blocks(cli, tmp_path):
    np.savez("in.npz", y=DATA[0][:2], H=DATA[1][:2], noise_var=4, err_var=0.5)
    (tmp_path / "mine.py").write_text(
        "def llrs(n, belief):\n    return n.quantise(n.standard('llrs', belief) * 0, 'llr')\n"
    )
    assert cli("detect", "in.npz", "-o", "out.npz", *MMSE)[0] == 0
    np.testing.assert_array_equal(
        np.load("out.npz")["llr"], detect(DATA[0][:2], DATA[1][:2], 5, detector="mmse")
    )
    assert cli("detect", "in.npz", "-o", "out.npz", "--engine", "mine.py")[0] == 0
    assert not np.load("out.npz")["llr"].any()
