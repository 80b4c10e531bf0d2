"""Which axis of a file's arrays counts the vectors."""

import numpy as np
import pytest

from capture_files import as_matlab, assert_same_batch, capture, read, saved
from pairbp import PairbpError
from pairbp.files.captures import read_channels

y, H, noise_var = DATA = capture()
PAGES = np.moveaxis(H, 0, -1)


@pytest.mark.parametrize("name", ["a.mat", "a.npz"])
@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        ((y, H, noise_var), DATA),
        ((y.T, PAGES, noise_var[:, None]), DATA),
        ((y.T[:, None], PAGES, noise_var[None, None]), DATA),
        ((y, PAGES, [[0.5]]), (y, H, 0.5)),
        ((y.T, H[0], noise_var[None]), (y, H[0], noise_var)),
        ((y.T[:, None], H[0], 0.5), (y, H[0], 0.5)),
        ((y, H[0], 0.5), (y, H[0], 0.5)),
        ((y[0, :, None], H[0], [[0.5]]), (y[0], H[0], 0.5)),
        (
            (y[:6].T.reshape(3, 2, 3), PAGES[..., :6].reshape(3, 2, 2, 3), [[0.5], [0.25]]),
            (y[:6].reshape(2, 3, 3), H[:6].reshape(2, 3, 3, 2), [[0.5], [0.25]]),
        ),
    ],
)
def test_the_shapes_settle_the_axes(tmp_path, name, stored, expected):
    path = saved(tmp_path / name, dict(zip(("y", "H", "N0"), stored, strict=True)))
    assert_same_batch(read(path, size=(3, 2)), expected)
    if np.ndim(stored[1]) < 4:
        assert_same_batch(read(path), expected)


@pytest.mark.parametrize("shared", [False, True])
def test_a_cube_needs_the_layout_unless_numpy_saved_it(tmp_path, shared):
    y, H, noise_var = capture(4, 4, 4)
    H = H[0] if shared else H
    path = saved(tmp_path / "a.mat", {"y": y.T, "H": H if shared else H.transpose(1, 2, 0), "N0": noise_var})
    with pytest.raises(PairbpError, match="--layout rx,tx,count or --layout count,rx,tx"):
        read(path, size=(4, 4))
    assert_same_batch(read(path, "RX x TX x count"), (y, H, noise_var))
    path = saved(tmp_path / "a.npz", {"y": y, "H": H, "N0": noise_var})
    assert_same_batch(read(path), (y, H, noise_var))


@pytest.mark.parametrize("name", ["a.mat", "a.npz"])
def test_streams_before_antennas_are_not_taken_for_many_antennas(tmp_path, name):
    y, H, _ = capture(4, 2, 30)
    path = saved(tmp_path / name, {"y": y, "H": H.transpose(0, 2, 1), "N0": 0.5})
    with pytest.raises(PairbpError, match="--layout count,tx,rx"):
        read(path)
    assert_same_batch(read(path, "count,tx,rx"), (y, H, 0.5))


@pytest.mark.parametrize(
    ("name", "shape", "size", "expected"),
    [
        ("a.mat", (4, 4, 10), None, (10, 4, 4)),
        ("a.mat", (2, 4, 100), None, (100, 2, 4)),
        ("a.mat", (64, 8, 200), None, (200, 64, 8)),
        ("a.mat", (100, 4, 2), None, (100, 4, 2)),
        ("a.mat", (3, 2, 30, 50), None, (30, 50, 3, 2)),
        ("a.mat", (10, 4, 4), None, None),
        ("a.mat", (10, 4, 4), (4, 4), (10, 4, 4)),
        ("a.mat", (64, 8, 10), None, None),
        ("a.mat", (64, 8, 10), (64, 8), (10, 64, 8)),
        ("a.npz", (4, 4, 10), None, (4, 4, 10)),
        ("a.npz", (4, 4, 50), None, (50, 4, 4)),
    ],
)
def test_channels_alone_are_settled_by_a_usual_or_a_stated_size(tmp_path, name, shape, size, expected):
    path = saved(tmp_path / name, {"H": np.ones(shape)})
    if expected:
        assert read_channels(path, size=size).shape == expected
    else:
        with pytest.raises(PairbpError, match="--layout"):
            read_channels(path, size=size)


@pytest.mark.parametrize(
    ("change", "layout", "message"),
    [
        ({"y": y[:5].T}, None, r"H \(3, 2, 7\) and y \(3, 5\)"),
        ({"N0": noise_var[:5]}, None, "one for each of the 7 vectors"),
        ({"N0": np.eye(2)}, None, r"N0 .* has shape \(2, 2\)"),
        ({}, "count,rx,tx", "--layout count,rx,tx does not fit"),
        ({}, "rx,rx,count", "--layout lists the axes"),
    ],
)
def test_shapes_that_do_not_fit_are_named(tmp_path, change, layout, message):
    with pytest.raises(PairbpError, match=message):
        read(saved(tmp_path / "a.mat", as_matlab(*DATA) | change), layout)
