"""I and Q along an axis, y as columns, and Sionna's grids."""

import numpy as np
import pytest

from capture_files import as_matlab, assert_same_batch, capture, read, saved
from pairbp import PairbpError, PairbpWarning
from pairbp.files.captures import read_capture, read_channels

y, H, noise_var = DATA = capture()


def iq(array, axis=-1, dtype="i2"):
    return np.stack([16 * array.real, 16 * array.imag], axis).astype(dtype)


def scaled(y, H, noise_var):
    return (16 * y).astype("c8"), (16 * H).astype("c8"), noise_var


@pytest.mark.parametrize("shared", [False, True])
def test_i_and_q_are_joined_where_real_numbers_would_not_fit(tmp_path, shared):
    y, H, noise_var = capture(4, 3)
    channel = H[0] if shared else H
    path = saved(tmp_path / "a.npz", {"y": iq(y), "H": iq(channel), "N0": noise_var})
    assert_same_batch(read(path), scaled(y, channel, noise_var))


@pytest.mark.parametrize("fields", [("re", "im"), ("I", "Q"), ("real", "imag")])
def test_i_and_q_as_the_fields_of_a_record(tmp_path, fields):
    record = np.dtype([(name, "i2") for name in fields])
    path = saved(tmp_path / "a.npz", {"y": iq(y).view(record)[..., 0], "H": 16 * H, "N0": 1})
    np.testing.assert_equal(read(path), (16 * y, 16 * H, 1))


@pytest.mark.parametrize("dtype", ["i2", "f4"])
@pytest.mark.parametrize("name", ["a.npz", "a.mat"])
def test_where_both_fit_each_advised_layout_gives_its_reading(tmp_path, name, dtype):
    y, H, _ = capture(2, 2, 6)
    order = "count,rx,tx" if name == "a.npz" else "rx,tx,count"
    stored = (y, H) if name == "a.npz" else (y.T, H.transpose(1, 2, 0))
    path = saved(tmp_path / name, {"y": iq(stored[0], -1, dtype), "H": iq(stored[1], -1, dtype), "N0": 2.0})
    with pytest.raises(PairbpError, match=rf"I and Q.*--layout {order},iq\..*--layout {order}$"):
        read(path)
    assert_same_batch(read(path, f"{order},iq"), scaled(y, H, 2.0))
    assert read(path, order)[1].shape == (6, 2, 2, 2)


def test_y_alone_may_be_i_and_q(tmp_path):
    path = saved(tmp_path / "a.npz", {"y": iq(y), "H": 16 * H, "N0": 1})
    with pytest.raises(PairbpError, match="count,rx,tx,iq"):  # or two columns for each channel
        read(path)
    np.testing.assert_equal(read(path, "count,rx,tx,iq"), (16 * y, 16 * H, 1))


def test_i_and_q_on_the_first_axis_are_pointed_out(tmp_path):
    path = saved(tmp_path / "a.npz", {"y": iq(y, 0), "H": iq(H, 0), "N0": 1})
    with pytest.warns(PairbpWarning, match="--layout iq,count,rx,tx"):
        assert read(path)[1].shape == (2, 7, 3, 2)
    assert_same_batch(read(path, "iq,count,rx,tx"), scaled(y, H, 1))


def test_channels_alone_as_i_and_q_are_settled_by_the_size(tmp_path):
    path = saved(tmp_path / "a.npz", {"H": iq(H)})
    with pytest.raises(PairbpError, match="count,rx,tx,iq"):
        read_channels(path)
    np.testing.assert_equal(read_channels(path, size=(3, 2)), 16 * H)
    assert read_channels(path, size=(2, 2)).shape == (7, 3, 2, 2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [1, 2, 6])
def test_a_real_2x2_capture_stays_real(tmp_path, count):
    y, H, noise_var = (array.real for array in capture(2, 2, count))
    path = saved(tmp_path / "a.npz", {"y": y, "H": H, "N0": noise_var})
    np.testing.assert_equal(read(path), (y, H, noise_var))
    path = saved(tmp_path / "a.mat", as_matlab(y, H, noise_var))
    assert_same_batch(read(path, "rx,tx,count" if count < 3 else None), (y, H, noise_var))


def test_iq_needs_a_real_axis_of_two(tmp_path):
    with pytest.raises(PairbpError, match="no real axis of 2"):
        read(saved(tmp_path / "a.npz", {"y": y, "H": H, "N0": 1}), "count,rx,tx,iq")


@pytest.mark.parametrize("size", [(1, 1), (2, 2), (4, 4), (4, 2)])
@pytest.mark.parametrize("count", [1, 2, 4, 6])
def test_y_as_a_column_for_each_channel(tmp_path, size, count):
    y, H, noise_var = data = capture(*size, count)
    assert_same_batch(read(saved(tmp_path / "a.npz", {"y": y[..., None], "H": H, "N0": noise_var})), data)


@pytest.mark.parametrize(
    ("name", "y_axes", "H_axes"),
    [("a.npz", (0, 1, 2), (0, 1, 2)), ("a.npz", (0, 2, 1), (0, 1, 2)), ("a.mat", (2, 1, 0), (1, 2, 0))],
)
def test_a_channel_with_several_vectors_is_not_copied(tmp_path, name, y_axes, H_axes):
    y, H = capture(4, 4, 30)[0].reshape(6, 5, 4), capture(4, 4, 6)[1]
    column = noise_var[:6, None]
    path = saved(tmp_path / name, {"y": y.transpose(y_axes), "H": H.transpose(H_axes), "N0": column})
    np.testing.assert_equal(read(path), (y, H[:, None], column))


@pytest.fixture
def grid():
    """2 slots, 1 receiver with 4 antennas, 3 transmitters with 2 each, 5 symbols and 7 subcarriers."""
    rng = np.random.default_rng(0)
    H, x = (rng.integers(-9, 9, (*shape, 2)) @ [1, 1j] for shape in ((2, 1, 4, 3, 2, 5, 7), (2, 3, 2, 5, 7)))
    return np.einsum("brauvsf,buvsf->brasf", H, x), H, x.reshape(2, 6, 5, 7).transpose(0, 2, 3, 1)[:, None]


@pytest.mark.parametrize("name", ["a.npz", "a.mat"])
def test_sionnas_grid_keeps_y_equal_to_hx(tmp_path, grid, name):
    y, H, x = grid
    path = saved(tmp_path / name, {"y": y, "h_freq": H, "no": [[1], [2]]})
    found = read_capture(path, names="H=h_freq,noise_var=no")
    np.testing.assert_equal((found["H"] @ x[..., None])[..., 0], found["y"])
    np.testing.assert_equal(found["noise_var"], np.reshape([1, 2], (2, 1, 1, 1)))


def test_sionnas_noise_may_differ_between_antennas(tmp_path, grid):
    found = read_capture(saved(tmp_path / "a.npz", {"y": grid[0], "H": grid[1], "N0": [[[1, 2, 3, 4]]]}))
    np.testing.assert_equal(found["noise_cov"].squeeze(), np.diag([1, 2, 3, 4]))


def test_sionnas_channels_alone_need_a_size_a_layout_or_many_subcarriers(tmp_path, grid):
    path = saved(tmp_path / "a.npz", {"H": grid[1]})
    with pytest.raises(PairbpError, match="--layout sionna"):
        read_channels(path)
    assert read_channels(path, "sionna").shape == read_channels(path, size=(4, 6)).shape == (2, 1, 5, 7, 4, 6)
    assert read_channels(path, size=(5, 7)).shape == grid[1].shape
    assert read_channels(saved(path, {"H": np.tile(grid[1], 3)})).shape == (2, 1, 5, 21, 4, 6)
    with pytest.raises(PairbpError, match="Sionna's H is"):
        read_channels(saved(path, {"H": H}), "sionna")
