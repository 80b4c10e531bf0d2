"""Which variables of a file are y, H and the noise."""

import numpy as np
import pytest

from capture_files import as_matlab, capture, csv_text, read, save_v73, saved
from pairbp import PairbpError
from pairbp.files.captures import read_channels

y, H, noise_var = DATA = capture()
CLEAN = {"y": y, "H": H, "N0": noise_var}
BINARY = pytest.mark.parametrize("name", ["a.npz", "a.mat"])


@BINARY
@pytest.mark.parametrize(
    ("rival", "names"),
    [
        ({"nVar": 1e-9}, "noise_var=N0"),
        ({"noise_var": 2 * noise_var}, "noise_var=N0"),
        ({"noise_cov": np.eye(3)}, "noise_var=N0"),
        ({"nVar": np.ones(5)}, "noise_var=N0"),
        ({"h": 2 * H}, "H=H"),
        ({"Y": 2 * y}, "y=y"),
    ],
)
def test_two_arrays_that_differ_are_both_named(tmp_path, name, rival, names):
    path = saved(tmp_path / name, CLEAN | rival)
    with pytest.raises(PairbpError, match=f"--names {names.partition('=')[0]}=") as refusal:
        read(path)
    assert all(repr(key) in str(refusal.value) for key in (*rival, names.partition("=")[2]))
    np.testing.assert_equal(read(path, names=names), DATA)


@BINARY
@pytest.mark.parametrize(
    "rival",
    [
        {"nVar": noise_var.astype("f4")},
        {"noise_cov": noise_var[:, None, None] * np.eye(3)},
        {"h": H, "Y": y},
        {"h": np.ones(9)},
        {"h": "a figure", "nVar": "unknown"},
    ],
)
def test_a_copy_or_something_else_of_that_name_does_not_matter(tmp_path, name, rival):
    np.testing.assert_equal(read(saved(tmp_path / name, CLEAN | rival)), DATA)


def test_two_noise_columns_must_agree(tmp_path):
    header, *rows = csv_text(*DATA).splitlines()
    path = tmp_path / "a.csv"
    path.write_text("\n".join([f"{header},N0", *(f"{row},{row.rpartition(',')[2]}" for row in rows)]))
    np.testing.assert_equal(read(path), DATA)
    path.write_text("\n".join([f"{header},nVar2", *(f"{row},3" for row in rows)]))
    np.testing.assert_equal(read(path), DATA)
    path.write_text("\n".join([f"{header},N0", *(f"{row},3" for row in rows)]))
    with pytest.raises(PairbpError, match=r"\['noise_var', 'n0'\]"):
        read(path)
    np.testing.assert_equal(read(path, names="noise_var=N0"), (y, H, 3))


def test_names_choose_variables_fields_and_columns(tmp_path):
    stored = as_matlab(*DATA)
    variables = {"H": 1.0, "rxSig": stored["y"], "a": {"est": 1.0}, "b": {"est": stored["H"], "v": noise_var}}
    save_v73(tmp_path / "b.mat", variables)
    for path in (saved(tmp_path / "a.mat", variables), tmp_path / "b.mat"):
        np.testing.assert_equal(read(path, names="y=rxsig, h=b.est,noise_var=v"), DATA)
    header, body = csv_text(*DATA).split("\n", 1)
    header = header.replace("y", "r").replace("H", "Hest_").replace("noise_var", "sigma2")
    (tmp_path / "a.csv").write_text(f"{header}\n{body}")
    np.testing.assert_equal(read(tmp_path / "a.csv", names="y=r,H=Hest,noise_var=sigma2"), DATA)
    np.testing.assert_equal(read_channels(tmp_path / "a.csv", names="H=Hest"), H)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (
            None,
            r"no array named y or noise_var: it has \['r', 'H'\].*--names y=NAME,noise_var=NAME.*--noise-var",
        ),
        ("y=q,noise_var=r", "no array named q"),
        ("r", "takes each array once"),
        ("y=r,y=H", "takes each array once"),
        ("y=", "takes each array once"),
        ("noise=r", "did you mean 'noise_"),
        ("noise_var=r,noise_cov=r", "not both"),
    ],
)
def test_a_missing_or_malformed_name_is_refused(tmp_path, names, message):
    with pytest.raises(PairbpError, match=message):
        read(saved(tmp_path / "a.npz", {"r": y, "H": H}), names=names)


@pytest.mark.parametrize(("count", "ending"), [(16, r"'v15'\]\. "), (30, r"'v23'\] and 6 more\. ")])
def test_a_list_of_names_is_whole_or_says_that_it_is_cut(tmp_path, count, ending):
    np.savez(tmp_path / "a.npz", **{f"v{k}": 0 for k in range(count)})
    with pytest.raises(PairbpError, match=ending):
        read_channels(tmp_path / "a.npz")
