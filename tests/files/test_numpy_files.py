import io
import tracemalloc
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib import format as npy

from capture_files import damaged
from pairbp import PairbpError
from pairbp.files.captures import read_channels
from pairbp.sweep.given import channels_from_file

H = np.arange(1, 25).reshape(4, 3, 2) * (1 - 2j)


@pytest.mark.parametrize(
    "save",
    [
        lambda file: np.savez_compressed(file, other=np.array([None]), H=H),
        lambda file: np.savez(file, h=np.asfortranarray(H).astype(">c8")),
        lambda file: np.save(file, H),
    ],
)
def test_how_an_array_was_saved_does_not_matter(tmp_path, save):
    with (tmp_path / "capture").open("wb") as file:
        save(file)
    np.testing.assert_array_equal(read_channels(tmp_path / "capture"), H)


def test_pickled_objects_are_refused(tmp_path):
    np.savez(tmp_path / "a.npz", H=np.array([{}]))
    with pytest.raises(PairbpError, match="pickled objects"):
        read_channels(tmp_path / "a.npz")


@pytest.mark.parametrize(
    ("count", "stored", "message"),
    [(2**40, 0, "the limit is"), (99, 0, "cut short"), (9 << 24, 9, "unpacks from")],
)
def test_an_array_larger_than_it_looks_is_refused(tmp_path, count, stored, message):
    with (
        zipfile.ZipFile(tmp_path / "a.npz", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("H.npy", "w") as file,
    ):
        npy.write_array_header_1_0(
            file, {"descr": "<i2" if count == 99 else "|i1", "fortran_order": False, "shape": (count,)}
        )
        for _ in range(stored):
            file.write(bytes(1 << 24))
    with pytest.raises(PairbpError, match=message):
        read_channels(tmp_path / "a.npz")


@settings(max_examples=300)
@given(st.data(), st.booleans())
def test_damage_gives_an_error_or_the_right_array(tmp_path, data, cut):
    buffer = io.BytesIO()
    np.savez_compressed(buffer, H=H)
    content = bytearray(buffer.getvalue())
    place = data.draw(st.integers(0, len(content) - 1))
    content[place] ^= data.draw(st.integers(1, 255))
    (tmp_path / "a.npz").write_bytes(content[:place] if cut else content)
    try:
        np.testing.assert_array_equal(read_channels(tmp_path / "a.npz"), H)
    except PairbpError as error:
        assert "a.npz" in str(error)


def test_damage_to_a_bare_array_gives_an_error_or_channels(tmp_path):
    np.save(tmp_path / "a.npy", H[:2])
    for content in damaged((tmp_path / "a.npy").read_bytes(), 300):
        (tmp_path / "a.npy").write_bytes(content)
        try:
            assert np.isfinite(channels_from_file(tmp_path / "a.npy").measured).all()
        except PairbpError as error:
            assert "a.npy" in str(error)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"G": H}, r"no array named H: it has \['G'\]"),
        ({"H": H[:0]}, "at least one channel"),
        ({"H": 0 * H}, "all zero"),
        ({"H": np.where(H[1, 2, 0] == H, np.nan, H)}, r"H\[1, 2, 0\] is"),
    ],
)
def test_unusable_channels_are_refused(tmp_path, arrays, message):
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(PairbpError, match=message):
        channels_from_file(tmp_path / "a.npz")


METHODS = pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])


def packed(path, method, zeros=0):
    """H, and then zeros that the directory does not own to."""
    with zipfile.ZipFile(path, "w", method) as archive:
        with archive.open("H.npy", "w") as file:
            np.save(file, H)
            file.write(bytes(zeros))
        archive.filelist[0].file_size -= zeros
    return path


@METHODS
def test_every_zip_method_is_read(tmp_path, method):
    np.testing.assert_array_equal(read_channels(packed(tmp_path / "a.npz", method)), H)


@METHODS
def test_a_member_that_runs_on_is_refused_in_little_memory(tmp_path, method):
    path = packed(tmp_path / "a.npz", method, zeros := 24 << 20)
    tracemalloc.start()
    try:
        with pytest.raises(PairbpError, match="Bad CRC" if method == zipfile.ZIP_DEFLATED else "more than"):
            read_channels(path)
        assert tracemalloc.get_traced_memory()[1] < zeros / 2
    finally:
        tracemalloc.stop()


def test_an_lzma_dictionary_is_bounded(tmp_path):
    path = packed(tmp_path / "a.npz", zipfile.ZIP_LZMA)
    path.write_bytes(path.read_bytes().replace(b"\x5d\0\0\x80\0", b"\x5d\0\0\0\xf0"))
    with pytest.raises(PairbpError, match="LZMA dictionary of 4026531840"):
        read_channels(path)
