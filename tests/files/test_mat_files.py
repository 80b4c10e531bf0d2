"""MATLAB's two formats. v7.3 is read in this process, but for the tests of the worker itself."""

import io
import struct
import subprocess
import sys
import zlib

import h5py
import numpy as np
import pytest
import scipy.sparse

from capture_files import as_matlab, capture, damaged, read, save_v6, save_v7, save_v73
from pairbp import PairbpError
from pairbp.files import captures, mat73, mat73_worker
from pairbp.files.captures import read_channels

y, H, noise_var = DATA = capture()
VARIABLES = as_matlab(*DATA)
V5_HEADER = b"MATLAB 5.0 MAT-file".ljust(124)


@pytest.fixture
def path(tmp_path, monkeypatch):
    def read_here(file, wanted, path, plain):
        return mat73.receive(io.BytesIO(b"".join(mat73_worker.messages(file, wanted, path, plain))), path)

    monkeypatch.setattr(captures, "read_mat73", read_here)
    return tmp_path / "a.mat"


@pytest.mark.parametrize("save", [save_v6, save_v7, save_v73])
@pytest.mark.parametrize(
    "variables",
    [
        VARIABLES,
        {"Y": y.T, "h": VARIABLES["H"], "noiseVar": noise_var[:, None], "other": np.arange(5)},
        {"y": y.T.astype("c8"), "H": VARIABLES["H"].astype("c8"), "nVar": noise_var.astype("f4")},
        {"h": 1.0, "capture": {"before": {"x": np.ones(3)}, **VARIABLES, "after": 2.0}},
        {"N0": noise_var, "run": {"rx": {"y": y.T, "H": VARIABLES["H"]}}},
        {"old": {name: 2 * value for name, value in VARIABLES.items()}, **VARIABLES},
    ],
)
def test_how_matlab_saved_a_capture_does_not_matter(path, save, variables):
    save(path, variables)
    np.testing.assert_equal(read(path), DATA)


@pytest.mark.parametrize("storage", [{}, {"compression": None}])
def test_a_long_array_is_read_in_pieces(path, storage, monkeypatch):
    monkeypatch.setattr(mat73_worker, "_SLAB_BYTES", 1 << 16)
    monkeypatch.setattr("pairbp.files.mat5._BLOCK", 1000)
    long = capture(count=2001)
    for save in (save_v7, lambda *args: save_v73(*args, **storage)):
        save(path, as_matlab(*long))
        np.testing.assert_equal(read(path), long)


def element(kind, data, order="<"):
    return struct.pack(f"{order}II", kind, len(data)) + data + bytes(-len(data) % 8)


def matrix(name, shape, *parts, flags=6, order="<"):
    """A variable, as The MathWorks' MAT-File Format lays it out."""
    dimensions = struct.pack(f"{order}{len(shape)}I", *shape)
    head = [(6, struct.pack(f"{order}II", flags, 0)), (5, dimensions), (1, name)]
    return element(14, b"".join(element(*part, order) for part in (*head, *parts)), order)


@pytest.mark.parametrize(("order", "version"), [("<", b"\0\1IM"), (">", b"\1\0MI")])
def test_whole_doubles_stored_narrow_beside_an_object(path, order, version):
    names = [(6, struct.pack(f"{order}II", 17, 0)), (1, b"note"), (1, b"MCOS"), (1, b"string")]
    note = element(14, b"".join(element(*part, order) for part in names), order)
    parts = (2, bytes([1, 200])), (3, struct.pack(f"{order}2h", -300, 4))
    path.write_bytes(V5_HEADER + version + note + matrix(b"H", (2, 1), *parts, flags=0x806, order=order))
    np.testing.assert_array_equal(read_channels(path), [[1 - 300j], [200 + 4j]])


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"G": 1, "s": {"x": 1}}, r"no array named H: it has \['G', 's', 's.x'\]"),
        ({"a": {"H": 1}, "b": {"H": 2}}, r"could be H: \['a.H', 'b.H'\]"),
        ({"H": np.array([np.eye(2), 1], object)}, r"cell.*cat\(3, H\{:\}\)"),
        ({"s": np.array([(1,), (2,)], [("H", object)])}, r"struct array.*cat\(3, s.H\)"),
        ({"H": scipy.sparse.eye(2).tocsc()}, r"sparse.*full\(H\)"),
        ({"H": "text"}, "char array"),
        ({"H": np.eye(2) > 0}, "logical"),
    ],
)
def test_what_is_not_one_numeric_array_is_named(path, variables, message):
    save_v7(path, variables)
    with pytest.raises(PairbpError, match=message):
        read_channels(path)


@pytest.mark.parametrize(
    ("shape", "flags", "claimed", "message"),
    [
        ((4, 4, 1 << 30), 6, 64, "the limit is 2147483648"),
        ((4, 4, 1 << 23), 6, 1 << 30, "unpacks from"),
        ((1, 1), 2, 1 << 30, "unpacks from"),
        ((4, 4, 1 << 23), 6, 64, "too few values"),
    ],
)
def test_a_v5_bomb_is_refused_by_its_header(path, shape, flags, claimed, message):
    body = matrix(b"s" if flags == 2 else b"H", shape, flags=flags)[8:]
    packed = zlib.compress(struct.pack("<II", 14, claimed) + body + bytes(1000))
    path.write_bytes(V5_HEADER + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed)
    with pytest.raises(PairbpError, match=message):
        read_channels(path)


@pytest.mark.parametrize("save", [save_v6, save_v73])
def test_too_many_variables_are_refused(path, save, monkeypatch):
    monkeypatch.setattr("pairbp.files.limits.MAX_VARIABLES", 3)
    save(path, {"s": VARIABLES})
    with pytest.raises(PairbpError, match="the limit of 3"):
        read_channels(path)


def dataset(kind="double", attrs=(), **options):
    def make(group, name):
        made = group.create_dataset(name, **{"shape": (2, 2), "dtype": "f8", **options})
        made.attrs.update({"MATLAB_class": np.bytes_(kind), **dict(attrs)})

    return make


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (dataset(shape=(1 << 40, 4, 4), chunks=(1, 4, 4)), "the limit is 2147483648"),
        (dataset(shape=(1 << 23, 4, 4), chunks=(1, 4, 4)), "unpacks from 0"),
        (dataset(maxshape=(None, 2), chunks=(1 << 26, 2)), "unpacks from 0"),
        (dataset("char", dtype="u2"), "MATLAB char"),
        (dataset("cell", dtype=h5py.ref_dtype), r"cat\(3, H\{:\}\)"),
        (dataset(attrs={"MATLAB_empty": 1}, shape=(2,), dtype="u8"), "is empty"),
    ],
)
def test_an_unusable_v73_array_is_refused_unread(path, make, message):
    save_v73(path, {"H": make})
    with pytest.raises(PairbpError, match=message):
        read_channels(path)


@pytest.mark.parametrize("way", ["link", "struct", "storage", "virtual"])
def test_v73_never_reads_another_file(path, way):
    other = path.with_name("other.mat")
    save_v73(other, {"H": np.eye(2)})
    layout = h5py.VirtualLayout((2, 2), "f8")
    layout[:] = h5py.VirtualSource(other, "H", (2, 2))
    makers = {
        "link": lambda group, name: group.update(H=h5py.ExternalLink(other, "H")),
        "struct": lambda group, name: group.update(s=h5py.ExternalLink(other, "/")),
        "storage": dataset(external=[(other, 0, 32)]),
        "virtual": lambda group, name: group.create_virtual_dataset(name, layout),
    }
    save_v73(path, {"H": makers[way]})
    with pytest.raises(PairbpError, match="no array named H" if way == "struct" else "does not follow"):
        read_channels(path)


def test_plain_hdf5_is_not_read_with_its_axes_reversed(path):
    with h5py.File(path, "w") as file:
        file["H"] = H
    with pytest.raises(PairbpError, match=r"MATLAB did not write.*--layout count,rx,tx"):
        read_channels(path)


def test_plain_hdf5_is_read_with_the_axes_that_layout_gives(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["run/y"], file["run/H"], file["run/N0"] = y, H.mT, noise_var
    np.testing.assert_equal(read(path, layout="count,tx,rx"), DATA)


@pytest.mark.parametrize("save", [save_v6, save_v7])
@pytest.mark.parametrize("variables", [VARIABLES, {"s": {"note": "x", **VARIABLES}}])
def test_damage_to_v5_gives_an_error_or_arrays(path, save, variables):
    save(path, variables)
    for content in damaged(path.read_bytes(), 250, start=120):
        path.write_bytes(content)
        try:
            found = read(path)
        except PairbpError as error:
            assert "a.mat" in str(error)
        else:
            if save is save_v7:  # only compressed variables have a checksum
                np.testing.assert_equal(found, DATA)


def test_damage_to_v73_gives_an_error_or_arrays(tmp_path):
    """One process reads many files, since each worker takes a while to start. HDF5 may crash it."""
    save_v73(tmp_path / "a.mat", {"s": VARIABLES})
    paths = [tmp_path / f"{number}.mat" for number in range(150)]
    for path, content in zip(paths, damaged((tmp_path / "a.mat").read_bytes(), 150, 512), strict=True):
        path.write_bytes(content)
    script = """if True:
        import faulthandler, pathlib, sys
        from pairbp.files.mat73_worker import messages
        from pairbp.files.names import wanted
        for path in map(pathlib.Path, sys.argv[1:]):
            faulthandler.dump_traceback_later(20, exit=True)
            print(path, end=" ", flush=True)
            try: print([*messages(path.open("rb"), wanted(["y", "H", "noise_var"], None), path)][-1])
            except Exception as error: print("raised", repr(error))
    """
    lines = []
    while left := paths[len(lines) :]:
        done = subprocess.run([sys.executable, "-c", script, *left], capture_output=True, text=True).stdout
        assert done
        lines += done.splitlines()
    crashed = [path for path, line in zip(paths, lines, strict=True) if line == f"{path} "]
    assert all('"done"' in line or line.count(".mat") > 1 or line.endswith(".mat ") for line in lines)
    assert any("damaged" in line for line in lines)
    for path in crashed:
        with pytest.raises(PairbpError, match="damaged"):
            read(path)


@pytest.mark.parametrize("fault", ["import os; os.abort()", "while True: pass"])
def test_a_crash_or_a_stall_of_hdf5_is_an_error(tmp_path, monkeypatch, fault):
    save_v73(tmp_path / "a.mat", VARIABLES)
    (tmp_path / "h5py.py").write_text(fault)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(mat73, "PATIENCE", 0.1)
    with pytest.raises(PairbpError, match=r"a\.mat is damaged: the HDF5 library crashed on it, or stalled"):
        read(tmp_path / "a.mat")


def test_a_name_cannot_be_a_bomb(path):
    packed = zlib.compress(matrix(b"x" * (1 << 19), (1, 1), (9, bytes(8))))
    path.write_bytes(V5_HEADER + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed)
    with pytest.raises(PairbpError, match="header is too long"):
        read_channels(path)


def test_a_chunk_that_runs_on_is_refused(tmp_path):
    """Given the memory, HDF5 would unpack the whole GiB, and return its start."""
    packer = zlib.compressobj()
    start, more = (packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    checksum = struct.pack(">HH", (1 << 30) % 65521, 1)  # Adler's, of that many zeros

    def make(group, name):
        dataset(chunks=(2, 2), compression="gzip")(group, name)
        group[name].id.write_direct_chunk((0, 0), start + 1023 * more + b"\3\0" + checksum)

    save_v73(tmp_path / "a.mat", {"H": make})
    with pytest.raises(PairbpError, match="damaged"):
        read_channels(tmp_path / "a.mat")


@pytest.mark.parametrize("filters", [{"compression": "lzf"}, {"shuffle": True, "fletcher32": True}])
def test_other_hdf5_filters_are_read(path, filters):
    save_v73(path, VARIABLES, **filters)
    np.testing.assert_equal(read(path), DATA)
