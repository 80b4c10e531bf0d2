"""pairbp as blocks of Sionna. It is the one module that loads Sionna and PyTorch."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats
from .design.design import require_design
from .detection import detect
from .errors import PairbpError, warn
from .mimo.constellations import SQUARE_QAM, constellation


class _MissingError(PairbpError, ImportError):
    """Either way of guarding an import catches it."""


try:
    import torch
    from sionna.phy import Block, ofdm
    from sionna.phy.mimo import StreamManagement
except ImportError as error:
    raise _MissingError(
        f"pairbp.sionna needs Sionna 2 and PyTorch ({error}): pip install 'sionna-no-rt>=2.2,<3'"
    ) from None
if not issubclass(Block, torch.nn.Module):
    raise _MissingError("pairbp.sionna needs Sionna 2, on PyTorch: pip install 'sionna-no-rt>=2.2,<3'")

__all__ = ["Detector", "OFDMDetector"]

_SAID_OTHERWISE = {
    "modulation": "num_bits_per_symbol sets it",
    "noise_var": "each call gives the noise",
    "noise_cov": "each call gives the noise",
    "prior": "give it with each call",
}


class Detector(Block):  # type: ignore[misc]
    """`pairbp.detect`, called as Sionna's MIMO detectors are: ``detector(y, h, s, prior=None)``.

    y is (..., rx), h is (..., rx, streams), and s is the noise's covariance, (..., rx, rx). The result and
    any prior are (..., streams, num_bits_per_symbol), with Sionna's sign: ln P(1)/P(0). After a prior the
    result is extrinsic, as that of Sionna's MMSE-PIC is.

    Args:
        num_bits_per_symbol: 2, 4, 6 or 8, for Sionna's ``"qam"``.
        hard_out: whether to return bits in place of LLRs.
        precision, device: those of the result. Detection itself runs on the processor, with no gradient.
        **options: as for `pairbp.detect`, such as ``engine``, ``detector`` and ``design``. The preset is
            ``receiver`` by default. A receiver design may have more streams and bits than the link.

    Example:
        >>> import torch, pairbp.sionna
        >>> h = torch.tensor([[1, 0.5], [0.5j, 1]])
        >>> x = torch.tensor([1 + 1j, -1 + 1j]) / 2**0.5  # the QPSK symbols of bits 00 and 10
        >>> llr = pairbp.sionna.Detector(2, engine="fixed")(h @ x, h, 0.5 * torch.eye(2))
        >>> (llr > 0).int().tolist()
        [[0, 0], [1, 0]]
    """

    def __init__(
        self,
        num_bits_per_symbol: int,
        *,
        hard_out: bool = False,
        precision: str | None = None,
        device: str | None = None,
        **options: Any,
    ) -> None:
        super().__init__(precision=precision, device=device)
        if not isinstance(num_bits_per_symbol, int | np.integer) or num_bits_per_symbol not in SQUARE_QAM:
            raise PairbpError(f"num_bits_per_symbol must be 2, 4, 6 or 8, not {num_bits_per_symbol!r}")
        for name in _SAID_OTHERWISE.keys() & options.keys():
            raise PairbpError(f"a Sionna block has no option {name!r}: {_SAID_OTHERWISE[name]}")
        self._bits, self._hard_out = int(num_bits_per_symbol), hard_out
        design = options.get("design")
        if design is None:
            options["preset"] = options.get("preset") or "receiver"
            by_axis = options.get("detector") in (None, "bp2", "bp3") and options["preset"] == "receiver"
            self._room = (2 if by_axis else 1), self._bits  # a graph needs a pair of streams
        else:
            require_design(design)
            most = max(constellation(design.modulation).bits, self._bits)
            self._room = (design.tx, most) if design.messages == "axis" else (1, self._bits)
        self._options = options | {"modulation": SQUARE_QAM[self._room[1]]}

    @torch.compiler.disable  # type: ignore[untyped-decorator]
    def call(self, y: Any, h: Any, s: Any, prior: Any = None) -> Any:
        given = {"y": y, "h": h, "s": s, "prior": prior}
        tensors = {name: torch.as_tensor(part) for name, part in given.items() if part is not None}
        if torch.is_grad_enabled() and (live := [name for name in tensors if tensors[name].requires_grad]):
            warn(f"no gradient flows through pairbp to {live[0]}: detach it, or use torch.no_grad()")
        llr = self._detect(**{name: part.numpy(force=True) for name, part in tensors.items()})
        return torch.from_numpy(llr < 0 if self._hard_out else -llr).to(self.device, self.dtype)

    def _detect(
        self, y: NDArray[Any], h: NDArray[Any], s: NDArray[Any], prior: NDArray[Any] | None = None
    ) -> Floats:
        """In pairbp's sign. Streams that the link leaves spare are switched off."""
        streams, options = h.shape[-1] if h.ndim else 0, dict[str, Any](self._options)
        spare_streams, spare_bits = max(self._room[0] - streams, 0), self._room[1] - self._bits
        if prior is not None and prior.shape[-2:] != (streams, self._bits):
            raise PairbpError(f"prior must have shape (..., {streams}, {self._bits}), not {prior.shape}")
        if h.ndim > 1 and (spare_streams or spare_bits):
            bits = np.multiply(options.get("bits", self._bits), np.ones(streams, int))
            h, options = _padded(h, spare_streams), options | {"bits": _padded(bits, spare_streams)}
            prior = None if prior is None else _padded(prior, spare_streams, spare_bits)
        llr = detect(y, h, noise_cov=s, prior=None if prior is None else -prior, **options)
        return llr[..., :streams, : self._bits]


class OFDMDetector(Block):  # type: ignore[misc]
    """`Detector` on a resource grid, as in ``PUSCHReceiver(transmitter, mimo_detector=...)``.

    It is called as Sionna's OFDM detectors are, ``(y, h_hat, err_var, no)``, or with a prior as its MMSE-PIC
    is, ``(y, h_hat, prior, err_var, no)``. The result and the prior are (batch, transmitters, streams, data
    symbols · num_bits_per_symbol). The channel's error and other cells' streams count as noise.

    Args:
        num_bits_per_symbol, **options: as for `Detector`.
        resource_grid: Sionna's, such as a PUSCH transmitter's ``resource_grid``.
        stream_management: by default, one receiver detects every stream.

    Example:
        >>> import pairbp.sionna
        >>> from sionna.phy.nr import PUSCHConfig, PUSCHReceiver, PUSCHTransmitter
        >>> transmitter = PUSCHTransmitter(PUSCHConfig())
        >>> detector = pairbp.sionna.OFDMDetector(4, transmitter.resource_grid, engine="fixed")
        >>> x, sent = transmitter(1)
        >>> bool((PUSCHReceiver(transmitter, mimo_detector=detector)(x, 0.01) == sent).all())
        True
    """

    def __init__(
        self, num_bits_per_symbol: int, resource_grid: Any, stream_management: Any = None, **options: Any
    ) -> None:
        placed = {name: options.get(name) for name in ("precision", "device")}
        super().__init__(**placed)
        if not isinstance(resource_grid, ofdm.ResourceGrid):
            raise PairbpError(
                "resource_grid must be Sionna's ResourceGrid, such as transmitter.resource_grid, "
                f"not {type(resource_grid).__name__}"
            )
        if stream_management is None:
            everyone = np.ones((1, resource_grid.num_tx), bool)
            stream_management = StreamManagement(everyone, resource_grid.num_streams_per_tx)
        parts = Detector(num_bits_per_symbol, **options), "bit", resource_grid, stream_management
        self._plain = ofdm.OFDMDetector(*parts, **placed)
        self._with_prior = ofdm.OFDMDetectorWithPrior(*parts, "qam", int(num_bits_per_symbol), **placed)

    def call(self, *inputs: Any, **named: Any) -> Any:
        if len(inputs) + len(named) < 5:
            return self._plain(*inputs, **named)
        names = "y", "h_hat", "prior", "err_var", "no"
        return self._with_prior(*inputs, *(named[name] for name in names[len(inputs) :]))


def _padded(array: NDArray[Any], *zeros: int) -> NDArray[Any]:
    """With so many zeros at the end of each of its last axes."""
    return np.pad(array, [(0, 0)] * (array.ndim - len(zeros)) + [(0, count) for count in zeros])
