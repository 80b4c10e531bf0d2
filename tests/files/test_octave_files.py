"""Files that Octave 7.3 wrote, by tests/data/captures/octave.m."""

import gzip
from pathlib import Path

import numpy as np
import pytest

from capture_files import damaged, read
from pairbp import PairbpError
from pairbp.files.captures import read_capture, read_channels

TEXT, HDF5 = (Path(__file__).parents[1] / f"data/captures/octave_{kind}.mat" for kind in ("text", "hdf5"))
n = np.arange(1, 25)
y = (n[:12] - 6.5 + 1j * n[11::-1] / 4).reshape(4, 3) / 4
H = (n * 7 % 11 - 5 + 1j * (n * 5 % 7 - 3)).reshape(4, 2, 3).swapaxes(1, 2) / 8


@pytest.mark.parametrize("path", [TEXT, HDF5])
def test_a_capture_is_found_among_other_variables(path):
    np.testing.assert_equal(read(path), (y, H, 0.25))


@pytest.mark.parametrize("path", [TEXT, HDF5])
def test_singles_integers_fields_and_a_diagonal_matrix(path):
    found = read_capture(path, names="H=s.inner.single,noise_cov=S")
    np.testing.assert_equal(found["H"], (H.real / 3).astype("f4"))
    np.testing.assert_equal(found["noise_cov"], np.diag([0.5, 0.25, 1]))
    np.testing.assert_equal(read_channels(path, "rx,tx,count,iq", names="H=iq"), 8 * H)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_how_the_text_was_saved_again_does_not_matter(tmp_path, encoding):
    text = TEXT.read_text().partition("\n")[2].strip().replace("\n", "\r\n")
    (tmp_path / "a.txt").write_bytes(text.encode(encoding))
    np.testing.assert_equal(read(tmp_path / "a.txt"), (y, H, 0.25))


@pytest.mark.parametrize(
    ("path", "name", "message"),
    [
        (TEXT, "c", r"an Octave cell.*cat\(3, c\{:\}\)"),
        (TEXT, "note", "an Octave string"),
        (TEXT, "ok", "an Octave bool matrix"),
        (TEXT, "none", "is empty"),
        (HDF5, "none", "an Octave empty matrix"),
        (HDF5, "sp", r"full\(sp\)"),
    ],
)
def test_what_is_not_a_numeric_array_is_named(path, name, message):
    with pytest.raises(PairbpError, match=message):
        read_channels(path, names=f"H={name}")


@pytest.mark.parametrize(
    "content", [b"Octave-1-L\0", gzip.compress(TEXT.read_bytes())], ids=["binary", "zip"]
)
def test_its_other_formats_are_named(tmp_path, content):
    (tmp_path / "a.mat").write_bytes(content)
    with pytest.raises(PairbpError, match=r"Octave.*save -v7"):
        read(tmp_path / "a.mat")


def test_damage_to_the_text_gives_an_error_or_arrays(tmp_path):
    for content in damaged(TEXT.read_bytes(), 150):
        (tmp_path / "a.mat").write_bytes(content)
        try:
            assert read(tmp_path / "a.mat")[1].shape[-2:] == (3, 2)
        except PairbpError as error:
            assert "a.mat" in str(error)
