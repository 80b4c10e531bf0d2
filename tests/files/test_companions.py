"""The noise in each of its shapes, each stream's bits, and priors."""

import numpy as np
import pytest

from capture_files import as_matlab, capture, csv_text, saved
from pairbp import PairbpError, PairbpWarning
from pairbp.files.captures import read_capture

y, H, noise_var = DATA = capture()
ANTENNAS = np.array([0.5, 0.25, 2])
EACH = noise_var[:, None] * ANTENNAS
S = np.array([[2, 1j, 0], [-1j, 3, 0.5], [0, 0.5, 1]])
PAGES = noise_var[:, None, None] * S
SOFT = ("bits", "prior")


def rest(path, variables, **options):
    """What is read beside y and H, which are saved in the order usual for the format."""
    link = {"y": y, "H": H} if path.suffix == ".npz" else {key: as_matlab(*DATA)[key] for key in ("y", "H")}
    found = read_capture(saved(path, link | variables), **options)
    return {name: array for name, array in found.items() if name not in link}


@pytest.mark.parametrize("key", ["N0", "noise_cov"])
@pytest.mark.parametrize(
    ("name", "stored", "expected"),
    [
        ("a.npz", ANTENNAS, np.diag(ANTENNAS)),
        ("a.mat", ANTENNAS[:, None], np.diag(ANTENNAS)),
        ("a.mat", ANTENNAS[None], np.diag(ANTENNAS)),
        ("a.npz", EACH, [np.diag(row) for row in EACH]),
        ("a.mat", EACH.T, [np.diag(row) for row in EACH]),
        ("a.npz", S, S),
        ("a.mat", S, S),
        ("a.npz", PAGES, PAGES),
        ("a.mat", np.moveaxis(PAGES, 0, -1), PAGES),
    ],
)
def test_the_shapes_settle_a_covariance(tmp_path, key, name, stored, expected):
    np.testing.assert_equal(rest(tmp_path / name, {key: stored}), {"noise_cov": np.array(expected)})


@pytest.mark.parametrize("stored", [np.full((3, 1), 0.2), np.full((7, 3), 0.2), 0.2 * np.eye(3)])
def test_white_noise_in_any_shape_is_a_variance(tmp_path, stored):
    np.testing.assert_equal(rest(tmp_path / "a.npz", {"N0": stored}), {"noise_var": 0.2})


def test_a_column_of_variances_serves_the_vectors_or_sweeps_them(tmp_path):
    np.testing.assert_equal(rest(tmp_path / "a.npz", {"N0": noise_var[:, None]}), {"noise_var": noise_var})
    assert rest(tmp_path / "a.npz", {"N0": np.ones((5, 1))})["noise_var"].shape == (5, 1)


def test_a_shape_with_two_meanings_needs_a_name(tmp_path):
    path, column = tmp_path / "a.npz", {"N0": ANTENNAS[:, None]}
    with pytest.raises(PairbpError, match=r"--names noise_cov=N0.*--names noise_var=N0"):
        rest(path, column)
    np.testing.assert_equal(rest(path, column, names="noise_cov=N0")["noise_cov"], [np.diag(ANTENNAS)])
    np.testing.assert_equal(rest(path, column, names="noise_var=N0"), {"noise_var": column["N0"]})

    square = {"y": y[:3], "H": H[:3], "N0": abs(S) + 1}  # a covariance, or three rows of variances
    with pytest.raises(PairbpError, match="two ways"):
        rest(path, square)
    assert rest(path, square, names="noise_cov=N0")["noise_cov"].shape == (3, 3)
    assert rest(path, square, names="noise_var=N0")["noise_var"].shape == (3, 3)
    assert rest(path, square | {"N0": EACH[:3]}, names="noise_cov=N0")["noise_cov"].shape == (3, 3, 3)


def test_a_bad_variance_of_an_antenna_is_named(tmp_path):
    with pytest.raises(PairbpError, match=r"a.npz: N0\[1\] is -1"):
        rest(tmp_path / "a.npz", {"N0": [1, -1, 2]})


def test_a_stated_noise_replaces_the_files(tmp_path):
    path, rivals = tmp_path / "a.npz", {"N0": 1, "nVar": 2}
    np.testing.assert_equal(rest(path, rivals, noise=[0.5]), {"noise_var": 0.5})
    np.testing.assert_equal(rest(path, {}, noise=list(ANTENNAS)), {"noise_cov": np.diag(ANTENNAS)})
    with pytest.raises(PairbpError, match="each of the 3 antennas"):
        rest(path, {}, noise=[1, 2])


def with_columns(path, count, **arrays):
    header, *rows = (line.rpartition(",")[0] for line in csv_text(*capture(count=count)).splitlines())
    for name, array in arrays.items():
        header += "".join(f",{name}_{'_'.join(map(str, at))}" for at in np.ndindex(array.shape[1:]))
        rows = [",".join([row, *map(str, values.ravel())]) for row, values in zip(rows, array, strict=False)]
    path.write_text("\n".join([header, *rows]))
    return path


@pytest.mark.parametrize("count", [1, 3, 7])
def test_columns_hold_a_covariance_or_a_variance_for_each_antenna(tmp_path, count):
    found = read_capture(with_columns(tmp_path / "a.csv", count, noise_cov=PAGES))
    np.testing.assert_equal(found["noise_cov"].reshape(-1, 3, 3), PAGES[:count])
    found = read_capture(with_columns(tmp_path / "a.csv", count, N0=EACH))
    np.testing.assert_equal(found["noise_cov"].reshape(-1, 3, 3), EACH[:count, :, None] * np.eye(3))


def test_bits_and_priors_are_read_from_every_format(tmp_path):
    bits, prior = np.arange(14).reshape(7, 2) % 5 * 2, np.arange(112).reshape(7, 2, 8) - 50.0
    for found in (
        rest(tmp_path / "a.npz", {"N0": 1, "bits": bits, "prior": prior}, receiver=True),
        rest(tmp_path / "a.mat", {"N0": 1, "Qm": 1.0 * bits.T, "La": prior}, names="bits=Qm,prior=La"),
        read_capture(with_columns(tmp_path / "a.csv", 7, N0=EACH, bits=bits, prior=prior), receiver=True),
    ):
        np.testing.assert_array_equal(found["bits"], bits, strict=True)
        np.testing.assert_array_equal(found["prior"], prior, strict=True)


@pytest.mark.parametrize(("name", "array"), [("bits", [4, 2]), ("prior", np.ones((7, 2, 4)))])
def test_other_designs_leave_them_unread_and_say_so(tmp_path, name, array):
    with pytest.warns(PairbpWarning, match=f"--names {name}={name} uses it"):
        assert list(rest(tmp_path / "a.npz", {"N0": 1, name: array})) == ["noise_var"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sent", [np.eye(7, 8), np.eye(7, 2), np.eye(7, 2) > 0])
def test_the_bits_that_were_sent_are_left_alone(tmp_path, sent):
    assert list(rest(tmp_path / "a.npz", {"N0": 1, "bits": sent}, receiver=True)) == ["noise_var"]


@pytest.mark.parametrize("name", SOFT)
def test_bits_or_priors_that_do_not_fit_can_be_left_unread(tmp_path, name):
    path, variables = tmp_path / "a.npz", {"N0": 1, name: np.full((7, 5), 4)}
    with pytest.raises(PairbpError, match=f"--names {name}= leaves it unread"):
        rest(path, variables, receiver=True)
    assert list(rest(path, variables, names=f"{name}=", receiver=True)) == list(rest(path, variables))


ERRORS = abs(H)
ONE_A_VECTOR = noise_var[:, None, None]


@pytest.mark.parametrize(
    ("name", "stored", "expected"),
    [
        ("a.npz", 0.5, 0.5),
        ("a.npz", ERRORS, ERRORS),
        ("a.npz", ERRORS[0, 0], ERRORS[0, 0]),
        ("a.npz", ERRORS[:, :1], ERRORS[:, :1]),
        ("a.npz", noise_var, ONE_A_VECTOR),
        ("a.mat", np.moveaxis(ERRORS, 0, -1), ERRORS),
        ("a.mat", ERRORS[0], ERRORS[0]),
        ("a.mat", ERRORS[0, :, :1], ERRORS[0, :, :1]),
        ("a.mat", noise_var[None], ONE_A_VECTOR),
    ],
)
def test_err_var_has_the_axes_of_h_or_one_value_a_vector(tmp_path, name, stored, expected):
    found = rest(tmp_path / name, {"N0": 1.0, "errVar": stored})["err_var"]
    np.testing.assert_equal(np.broadcast_to(found, H.shape), np.broadcast_to(expected, H.shape))


def test_err_var_follows_h_through_any_layout(tmp_path):
    square, path = H[:, :2], tmp_path / "a.npz"
    np.savez(path, y=y[:, :2], H=square.mT, N0=1, err_var=abs(square.mT))
    np.testing.assert_equal(read_capture(path, "count,tx,rx")["err_var"], abs(square))
    np.savez(path, y=np.repeat(y[:, None], 5, axis=1), H=H, N0=1, err_var=ERRORS)
    np.testing.assert_equal(read_capture(path)["err_var"], ERRORS[:, None])
    grid = np.arange(1.0, 1 + 2 * 3 * 2 * 2 * 5).reshape(2, 1, 3, 2, 2, 1, 5)
    for stored in (grid, grid[:, :, :1], grid[:, :, :, :1], grid[:, :, :, :, :1]):
        np.savez(
            path, y=np.ones((2, 1, 3, 1, 5)), H=np.broadcast_to(stored, grid.shape), N0=1, err_var=stored
        )
        found = read_capture(path)
        np.testing.assert_equal(np.broadcast_to(found["err_var"], found["H"].shape), found["H"])


@pytest.mark.parametrize(("columns", "shape"), [("err_var", (7, 1, 1)), ("err_var1,err_var2", (7, 1, 2))])
def test_err_var_is_read_from_csv(tmp_path, columns, shape):
    header, *rows = csv_text(*DATA).splitlines()
    (tmp_path / "a.csv").write_text(
        "\n".join([f"{header},{columns}", *(row + ",0.5" * shape[-1] for row in rows)])
    )
    np.testing.assert_array_equal(
        read_capture(tmp_path / "a.csv")["err_var"], np.full(shape, 0.5), strict=True
    )


def test_an_err_var_that_does_not_fit_is_refused_and_can_be_left_unread(tmp_path):
    for stored, words in ((np.ones(5), "--names err_var= leaves it unread"), (-1.0, "0 or more")):
        with pytest.raises(PairbpError, match=words):
            rest(tmp_path / "a.npz", {"N0": 1.0, "err_var": stored})
    assert "err_var" not in rest(tmp_path / "a.npz", {"N0": 1.0, "err_var": -1.0}, names="err_var=")
