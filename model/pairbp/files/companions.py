"""Puts what goes with y and H in their order of axes: the noise, err_var, each stream's bits, and priors."""

from collections.abc import Sequence

import numpy as np

from ..errors import PairbpError
from ..mimo.inputs import common, require_all
from .forms import grid_matrices
from .layout import Reading, as_matrices
from .names import Array

Noise = dict[str, Array]
"""noise_var or noise_cov, by that name."""


def stated_noise(variances: Sequence[float], reading: Reading) -> Noise:
    rx = reading.H.shape[-2]
    if len(variances) not in (1, rx):
        raise PairbpError(f"--noise-var takes one value, or one for each of the {rx} antennas")
    return _from_variances(np.array(variances), "--noise-var")


def arrange_noise(noise: Array, reading: Reading, meaning: str | None, key: str, source: str) -> Noise:
    """A variance a vector, a variance an antenna, or a covariance. `meaning` is what a name says it is."""
    what = f"{source}: {key}"
    if noise.size == 1:
        kept = reading.order == "numpy" or (reading.order == "rows" and noise.ndim == 1)
        return {"noise_var": noise if kept and meaning != "noise_cov" else noise.reshape(())}
    each, antennas, matrices = _noise_readings(noise, reading)
    sweep = _as_sweep(noise, reading)
    if meaning == "noise_cov":
        each = sweep = None
    if matrices is not None and not _positive(noise).all():
        return _from_matrices(matrices)
    if matrices is not None and antennas is not None and not np.allclose(matrices, matrices.mT, 1e-3, 0):
        matrices = None
    if each is not None and (sweep is None or antennas is None or meaning):
        return {"noise_var": each}
    if sweep is not None and (meaning or (antennas is None and matrices is None)):
        return {"noise_var": sweep}
    if antennas is not None and ((sweep is None and matrices is None) or len(np.unique(noise)) == 1):
        return _from_variances(antennas, what)
    if matrices is not None and sweep is None and (antennas is None or meaning == "noise_cov"):
        return _from_matrices(matrices)
    if antennas is not None and meaning:
        return _from_variances(antennas, what)
    found = f"{key} in {source} has shape {noise.shape}"
    if antennas is None and matrices is None:
        rx, count = reading.H.shape[-2], " x ".join(map(str, reading.batch or (1,)))
        raise PairbpError(
            f"{found}: it must be one variance, one for each of the {rx} antennas, or a {rx} x {rx} "
            f"covariance; once, or one for each of the {count} vectors"
        )
    raise PairbpError(
        f"{found}, which can be read in two ways. To whiten by it, as a covariance or a variance for each "
        f"antenna, give --names noise_cov={key}. If it describes the vectors, give --names noise_var={key}"
    )


def same_noise(one: Noise, other: Noise) -> bool:
    """To single precision."""
    ((name, first),), ((other_name, second),) = one.items(), other.items()
    if name != other_name or common(first.shape, second.shape) is None:
        return False
    with np.errstate(all="ignore"):
        return np.allclose(first, second, rtol=1e-6, atol=0)


def arrange_bits(bits: Array, reading: Reading, what: str) -> Array:
    """(..., tx). MATLAB and CSV hold whole numbers as doubles."""
    tx = reading.H.shape[-1]
    if (fitted := _fitted(bits, (tx,), reading)) is None:
        raise _misfit(what, bits, f"the bits a symbol of each of the {tx} streams", "bits")
    require_all(np.isin(fitted, range(9)), what, fitted, "a number of bits a symbol")
    return np.asarray(fitted.real, np.int64)


def arrange_prior(prior: Array, reading: Reading, what: str) -> Array:
    """(..., tx, bits) in every format, as the LLRs are written."""
    tx = reading.H.shape[-1]
    if (fitted := _fitted(prior, (tx, *prior.shape[-1:]), reading, ends=[False])) is None:
        raise _misfit(what, prior, f"(count, {tx}, bits), as the LLRs are", "prior")
    require_all(fitted.imag == 0, what, fitted, "real")
    return fitted.real


def arrange_err_var(err_var: Array, reading: Reading, what: str) -> Array:
    """So that it broadcasts with H. The file has it with H's axes, or else as one variance a vector."""
    require_all((err_var.imag == 0) & (err_var.real >= 0), what, err_var, "real, and 0 or more")
    if err_var.size == 1:
        return err_var.real.reshape(())
    if (fitted := _like_channels(err_var.real, reading)) is not None:
        return fitted
    if (fitted := _fitted(err_var.real, (), reading)) is not None:
        return fitted[..., None, None]
    raise _misfit(what, err_var, "one variance, one for each vector, or have the axes of H", "err_var")


def _like_channels(array: Array, reading: Reading) -> Array | None:
    """As (..., rx, tx), if the file has it with the axes of H. Any of those may be 1."""
    size = reading.H.shape[-2:]
    if reading.order == "sionna":
        if array.ndim > 7:
            return None
        grid = array.reshape((1,) * (7 - array.ndim) + array.shape)
        # One value for all the transmitters, or for all the antennas of each, is repeated for the streams.
        for axis, other in ((3, 4), (4, 3)):
            if grid.shape[axis] == 1 < grid.shape[other]:
                grid = grid.repeat(size[1] // grid.shape[other], axis)
        matrices = grid_matrices(grid)
    elif reading.order == "rows":
        matrices = array.reshape(len(array), *(1,) * (3 - array.ndim), *array.shape[1:])
    else:
        matrices = as_matrices(reading.axes, np.atleast_2d(array))
    if common(matrices.shape[-2:], size) != size:
        return None
    if reading.H.shape[:-2] == (*matrices.shape[:-2], 1):  # each channel serves a matrix of y
        return matrices[..., None, :, :]
    return _fitted(matrices, matrices.shape[-2:], reading, ends=[False])


def _misfit(what: str, array: Array, rule: str, name: str) -> PairbpError:
    return PairbpError(f"{what} has shape {array.shape}: it must be {rule}. --names {name}= leaves it unread")


def _noise_readings(noise: Array, reading: Reading) -> tuple[Array | None, Array | None, Array | None]:
    """The noise as (...), as (..., rx) and as (..., rx, rx), where those fit."""
    rx = reading.H.shape[-2]
    if reading.order == "sionna" and noise.ndim <= 5:  # its own rule: axes of 1 are added at the end
        grid = np.moveaxis(noise.reshape(noise.shape + (1,) * (5 - noise.ndim)), 2, -1)
        fits = common(grid.shape, (*reading.batch, rx)) == (*reading.batch, rx)
        return None, grid if fits else None, None
    each, antennas, matrices = (
        _fitted(noise, (rx,) * rank, reading) if reading.order != "rows" or noise.ndim == rank + 1 else None
        for rank in range(3)
    )
    return each, antennas, matrices


def _as_sweep(noise: Array, reading: Reading) -> Array | None:
    """Variances that add axes to the batch, so that each vector is detected with several."""
    if reading.order == "numpy":
        column = reading.batch and noise.shape == (*reading.batch, 1)
        if column and noise.shape != (reading.H.shape[-2], 1):
            return None
        return noise if common(noise.shape, reading.batch) not in (None, reading.batch) else None
    return noise.squeeze() if not reading.batch and noise.squeeze().ndim == 1 else None


def _fitted(
    array: Array, inner: tuple[int, ...], reading: Reading, ends: Sequence[bool] | None = None
) -> Array | None:
    """With the axes `inner` last, and before them axes that broadcast to the batch. Either may come first."""
    rank, batch = len(inner), reading.batch
    for in_front in ends or (reading.order == "last", reading.order != "last"):
        if array.ndim < rank:
            return None
        moved = np.moveaxis(array, range(rank), range(-rank, 0)) if in_front else array
        leading = moved.shape[: moved.ndim - rank]
        if moved.shape[len(leading) :] != inner:
            continue
        if reading.order == "numpy" and common(leading, batch) == batch:
            return moved
        if not (long := [side for side in leading if side != 1]):
            return moved.reshape(inner)
        if long == [side for side in batch if side != 1]:
            return moved.reshape(batch + inner)
        leading += (1,) * (len(batch) - len(leading))  # MATLAB drops the last axes when they are 1
        if reading.order != "numpy" and common(leading, batch) == batch:
            return moved.reshape(leading + inner)
    return None


def _positive(values: Array) -> Array:
    return np.asarray((values.real > 0) & (values.imag == 0) & np.isfinite(values))


def _from_variances(variances: Array, what: str) -> Noise:
    require_all(_positive(variances), what, variances, "positive and finite")
    if (variances == variances[..., :1]).all():
        return {"noise_var": variances[..., 0].real}
    return {"noise_cov": variances.real[..., None] * np.eye(variances.shape[-1])}


def _from_matrices(matrices: Array) -> Noise:
    """White noise is passed on as a variance, which gives the same bits as a file that says so."""
    variance = matrices[..., 0, 0]
    if (
        _positive(variance).all()
        and (matrices == variance[..., None, None] * np.eye(matrices.shape[-1])).all()
    ):
        return {"noise_var": variance.real}
    return {"noise_cov": matrices}
