"""Turns a link with coloured noise into one with white noise and the same likelihoods."""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, Floats
from ..errors import PairbpError, entry

# Of a correlation coefficient. A covariance estimated in single precision is Hermitian only to rounding.
_ASYMMETRY = 1e-4
_DOUBLE = float(np.finfo(float).eps)
# A pivot is seldom more than this many times the least eigenvalue.
_NEAR_ROUNDING = 1000


def whiten(y: NDArray[Any], H: NDArray[Any], noise_cov: NDArray[Any]) -> tuple[Complexes, Complexes, Floats]:
    """L⁻¹y, L⁻¹H and σ², where the finite `noise_cov` is σ²LLᴴ. H takes on none of y's leading axes.

    σ² is the greatest variance, so that σ²I leaves y and H as they are, to the bit.
    """
    diagonal = np.diagonal(noise_cov, 0, -2, -1)
    if np.count_nonzero(noise_cov) == diagonal.size and (diagonal.real > 0).all() and not diagonal.imag.any():
        return _level(y, H, np.array(diagonal.real, np.float64))
    covariance = np.array(noise_cov, np.complex128, order="C")
    noise_var = abs(np.diagonal(covariance, 0, -2, -1)).max(axis=-1)
    parts = covariance.view(np.float64)  # complex division would not give exactly 1
    parts /= np.where(noise_var > 0, noise_var, 1)[..., None, None]
    _require_hermitian(covariance)
    resolution = float(np.finfo(noise_cov.dtype if noise_cov.dtype.kind in "fc" else float).eps)
    inverse = np.linalg.inv(_root(covariance, resolution))
    y, H = np.ascontiguousarray(y, np.complex128), np.ascontiguousarray(H, np.complex128)
    with np.errstate(all="ignore"):
        return (inverse @ y[..., None])[..., 0], inverse @ H, np.asarray(noise_var)


def _level(y: NDArray[Any], H: NDArray[Any], variances: Floats) -> tuple[Complexes, Complexes, Floats]:
    """The same with no factoring, for noise that is independent between the antennas."""
    noise_var = np.asarray(reduce(np.maximum, np.moveaxis(variances, -1, 0)))  # max is slow on a short axis
    with np.errstate(all="ignore"):
        gains = 1 / np.sqrt(variances / noise_var[..., None])
        y, H = (np.multiply(*pair, dtype=complex, order="C") for pair in ((y, gains), (H, gains[..., None])))
    return y, H, noise_var


def _require_hermitian(covariance: Complexes) -> None:
    variances = abs(np.diagonal(covariance, 0, -2, -1))
    allowed = _ASYMMETRY * np.sqrt(variances[..., :, None] * variances[..., None, :])
    skewed = abs(covariance - covariance.conj().swapaxes(-1, -2)) > allowed
    if skewed.any():
        *at, row, column = np.unravel_index(np.argmax(skewed), skewed.shape)
        raise PairbpError(
            f"noise_cov must be Hermitian, but {entry('noise_cov', (*at, row, column))} is not the "
            f"conjugate of {entry('noise_cov', (*at, column, row))}"
        )


def _root(covariance: Complexes, resolution: float) -> NDArray[Any]:
    """The Cholesky factors of covariances that were given to this `resolution`."""
    rx = covariance.shape[-1]
    root, pivots = _factored(covariance)
    if resolution > _DOUBLE and not (pivots > _NEAR_ROUNDING * rx * resolution).all():
        root, pivots = _factored(_loaded(covariance, rx * resolution))
    singular = ~(pivots > rx * _DOUBLE)  # a pivot that is only rounding error is a singular matrix's
    if singular.any():
        name = entry("noise_cov", np.unravel_index(np.argmax(singular), singular.shape))
        raise PairbpError(
            f"{name} is not positive definite: it must be E[n·nᴴ], with the thermal noise on its diagonal"
        )
    return root


def _factored(covariance: Complexes) -> tuple[NDArray[Any], Floats]:
    """The factors, and each one's least pivot over its variance. If any fails, the pivots only mark it."""
    try:
        root = np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:
        lowest = np.linalg.eigvalsh(covariance)[..., 0]
        return covariance, np.where(lowest <= max(lowest.min(), 0), 0.0, 1.0)
    pivots = abs(np.diagonal(root, 0, -2, -1)) ** 2 / abs(np.diagonal(covariance, 0, -2, -1))
    return root, np.asarray(pivots.min(axis=-1))


def _loaded(covariance: Complexes, rounding: float) -> Complexes:
    """In single precision, thermal noise 60 dB under an interferer is lost in the `rounding`.

    This restores it, where the correlations have an eigenvalue within a few roundings of zero.
    """
    variances = abs(np.diagonal(covariance, 0, -2, -1))
    deviations = np.sqrt(np.where(variances > 0, variances, 1))
    lowest = np.linalg.eigvalsh(covariance / deviations[..., :, None] / deviations[..., None, :])[..., 0]
    lost = (lowest > -8 * rounding) & (lowest < rounding)
    loading = np.where(lost, np.maximum(rounding, -lowest) - lowest, 0)[..., None] * variances
    return np.asarray(covariance + loading[..., None] * np.eye(covariance.shape[-1]))
