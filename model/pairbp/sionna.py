"""pairbp as blocks of Sionna. It is the one module that loads Sionna and PyTorch."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats
from .design import architecture_of
from .design.design import require_design
from .design.options import preset_options
from .detection import detect
from .errors import PairbpError, choose, warn
from .mimo.constellations import SQUARE_QAM, constellation
from .mimo.inputs import as_numbers, require_all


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
_ONLY = {"output": "bit", "constellation_type": "qam"}
"""Sionna's keywords for which pairbp has one value."""
_ARGUMENTS = {"noise_cov": "s", "H": "h"}
"""What `Detector` calls those of `detect`."""


class Detector(Block):  # type: ignore[misc]
    """`pairbp.detect`, called as Sionna's MIMO detectors are: ``detector(y, h, s, prior=None)``.

    y is (..., rx), h is (..., rx, streams), and s is the noise's covariance, (..., rx, rx). The result and
    any prior are (..., streams, num_bits_per_symbol), with Sionna's sign: ln P(1)/P(0). After a prior the
    result is extrinsic, as that of Sionna's MMSE-PIC is.

    A call also takes ``err_var``, the variance of h's error, which broadcasts as h does.

    Args:
        num_bits_per_symbol: 2, 4, 6 or 8, for Sionna's ``"qam"``; a number, or a tensor of it.
        hard_out: whether to return bits in place of LLRs.
        precision, device: those of the result. Detection itself runs on the processor, with no gradient.
        **options: as for `pairbp.detect`, such as ``engine``, ``detector`` and ``design``. The preset is
            ``receiver`` by default. A receiver design may have more streams and bits than the link.
            Also Sionna's ``output="bit"``, ``constellation_type="qam"``, ``constellation``, ``num_streams``
            and ``demapping_method``.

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
        num_bits_per_symbol: Any = None,
        *,
        hard_out: bool = False,
        precision: str | None = None,
        device: str | None = None,
        **options: Any,
    ) -> None:
        super().__init__(precision=precision, device=device)
        self.num_bits_per_symbol = _bits_a_symbol(num_bits_per_symbol, options.pop("constellation", None))
        self._hard_out, self._streams = hard_out, options.pop("num_streams", None)
        options = _without_sionnas_keywords(options)
        design, bits = options.get("design"), self.num_bits_per_symbol
        # The fewest streams and bits that `detect` is given. Any that the link leaves spare are switched off.
        self._fewest_streams, self._fewest_bits = 1, bits
        if design is None:
            options["preset"] = options.get("preset") or "receiver"
            detector = options.get("detector") or "bp3"
            if architecture_of(preset_options(options["preset"], detector, 2, bits)).interface.takes_bits:
                self._fewest_streams = 2  # a graph needs a pair
        else:
            require_design(design)
            if design.interface.takes_bits:
                self._fewest_streams = design.tx
                self._fewest_bits = max(constellation(design.modulation).bits, bits)
        self._options = options | {"modulation": SQUARE_QAM[self._fewest_bits]}

    @torch.compiler.disable  # type: ignore[untyped-decorator]
    def call(self, y: Any, h: Any, s: Any, prior: Any = None, err_var: Any = None) -> Any:
        given = {"y": y, "h": h, "s": s, "prior": prior, "err_var": err_var}
        live = [name for name, part in given.items() if getattr(part, "requires_grad", False)]
        if live and torch.is_grad_enabled():
            warn(f"no gradient flows through pairbp to {live[0]}: detach it, or use torch.no_grad()")
        try:
            llr = self._detect(
                **{name: as_numbers(name, part) for name, part in given.items() if part is not None}
            )
        except PairbpError as error:
            raise _renamed(error, _ARGUMENTS) from None
        return torch.from_numpy(llr < 0 if self._hard_out else -llr).to(self.device, self.dtype)

    def _detect(
        self,
        y: NDArray[Any],
        h: NDArray[Any],
        s: NDArray[Any],
        prior: NDArray[Any] | None = None,
        err_var: NDArray[Any] | None = None,
    ) -> Floats:
        """In pairbp's sign."""
        streams, own_bits = h.shape[-1] if h.ndim else 0, self.num_bits_per_symbol
        options: dict[str, Any] = self._options | ({} if err_var is None else {"err_var": err_var})
        spare_streams, spare_bits = max(self._fewest_streams - streams, 0), self._fewest_bits - own_bits
        if self._streams not in (None, streams):
            raise PairbpError(f"num_streams is {self._streams}, but h has {streams}")
        if prior is not None and prior.shape[-2:] != (streams, own_bits):
            raise PairbpError(f"prior must have shape (..., {streams}, {own_bits}), not {prior.shape}")
        if h.ndim > 1 and (spare_streams or spare_bits):
            bits = np.multiply(options.get("bits", own_bits), np.ones(streams, int))
            h, options["bits"] = _padded(h, spare_streams), _padded(bits, spare_streams)
            prior = None if prior is None else _padded(prior, spare_streams, spare_bits)
            if np.shape(options.get("err_var", 0))[-1:] == (streams,):
                options["err_var"] = _padded(np.asarray(options["err_var"]), spare_streams)
        llr = detect(y, h, noise_cov=s, prior=None if prior is None else -prior, **options)
        return llr[..., :streams, :own_bits]


class OFDMDetector(Block):  # type: ignore[misc]
    """`Detector` on a resource grid, as in ``PUSCHReceiver(transmitter, mimo_detector=...)``.

    It is called as Sionna's OFDM detectors are, ``(y, h_hat, err_var, no)``, or with a prior as its MMSE-PIC
    is, ``(y, h_hat, prior, err_var, no)``. The result and the prior are (batch, transmitters, streams, data
    symbols · num_bits_per_symbol). The channel's error and other cells' streams count as noise. A prior
    of None is no prior.

    Args:
        num_bits_per_symbol, **options: as for `Detector`.
        resource_grid: Sionna's, such as a PUSCH transmitter's ``resource_grid``.
        stream_management: which receiver detects which streams. It may be left out if there is one receiver.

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
        self,
        num_bits_per_symbol: Any = None,
        resource_grid: Any = None,
        stream_management: Any = None,
        **options: Any,
    ) -> None:
        super().__init__(precision=options.get("precision"), device=options.get("device"))
        if not isinstance(resource_grid, ofdm.ResourceGrid):
            raise PairbpError(
                "resource_grid must be Sionna's ResourceGrid, such as transmitter.resource_grid, "
                f"not {type(resource_grid).__name__}"
            )
        if stream_management is None:
            everyone = np.ones((1, resource_grid.num_tx), bool)
            stream_management = StreamManagement(everyone, resource_grid.num_streams_per_tx)
        self._receivers = int(stream_management.num_rx)
        # Single precision would lose the noise under another cell's interference.
        precision = "double" if self._receivers > 1 else self.precision
        placed: dict[str, Any] = {"precision": precision, "device": options.get("device")}
        detector = Detector(num_bits_per_symbol, **options | placed)
        parts = "bit", resource_grid, stream_management
        self._plain = ofdm.OFDMDetector(detector, *parts, **placed)
        self._with_prior = _WithPrior(detector, *parts, "qam", detector.num_bits_per_symbol, **placed)

    def call(self, *inputs: Any, **named: Any) -> Any:
        given = _by_name(inputs, named)
        prior = given.pop("prior", None)
        y, h_hat, err_var, no = (given[name] for name in ("y", "h_hat", "err_var", "no"))
        self._require_receivers(y, h_hat)
        for name in ("err_var", "no"):
            variance = as_numbers(name, given[name]).real
            require_all(np.isfinite(variance) & (variance >= 0), name, variance, "finite, and 0 or more")
        try:
            if prior is None:
                return self._plain(y, h_hat, err_var, no).to(self.dtype)
            return self._with_prior(y, h_hat, prior, err_var, no).to(self.dtype)
        except PairbpError as error:  # about arrays that Sionna made, so the user's own are searched
            for name in ("y", "h_hat"):
                values = as_numbers(name, given[name])
                require_all(np.isfinite(values), name, values, "finite")
            if "not positive definite" in str(error):
                variance = as_numbers("no", no).real
                require_all(variance > 0, "no", variance, "positive. For a link with no noise, give 1e-6")
                raise PairbpError(
                    f"no is too small beside the interference: it is {variance.min()}"
                ) from None
            raise _renamed(error, {"h": "h_hat"}) from None

    def _require_receivers(self, y: Any, h_hat: Any) -> None:
        """Sionna would detect every stream at the first receiver, and drop the others."""
        for name, part, axes in (("y", y, 5), ("h_hat", h_hat, 7)):
            shape = tuple(np.shape(part))
            if len(shape) != axes:
                raise PairbpError(f"{name} must have the {axes} axes of Sionna's OFDM detectors, not {shape}")
            if shape[1] != self._receivers:
                raise PairbpError(
                    f"{name} has {shape[1]} receivers, but this block was built for {self._receivers}: "
                    "give it a stream_management that says which receiver detects which streams"
                )


class _WithPrior(ofdm.OFDMDetectorWithPrior):  # type: ignore[misc]
    """Sionna's, with a state that use does not change. Each receiver gets only its own streams' priors."""

    def __init__(self, detector: Detector, *parts: Any, **placed: Any) -> None:
        super().__init__(self._detect, *parts, **placed)
        self._block = detector

    def _detect(self, y: Any, h: Any, s: Any, prior: Any) -> Any:
        """`prior` is (batch, receivers, symbols, subcarriers, every stream, bits)."""
        receivers, streams = prior.shape[1], prior.shape[-2]
        own = (self._detection_desired_ind % streams).view(1, receivers, 1, 1, -1, 1)
        return self._block(y, h, s, torch.take_along_dim(prior, own, dim=-2))

    def build(self, *shapes: Any) -> None:
        """Sionna's adds a buffer, `_template`, that it never reads."""

    def _load_from_state_dict(self, state: dict[str, Any], prefix: str, *rest: Any) -> None:
        state.pop(f"{prefix}_template", None)  # which a block of an earlier release saved
        super()._load_from_state_dict(state, prefix, *rest)


def _by_name(inputs: tuple[Any, ...], named: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a call of `OFDMDetector`, in either of its forms."""
    names = ["y", "h_hat", "err_var", "no"]
    if len(inputs) + len(named) > len(names):
        names.insert(len(names) if "prior" in named else 2, "prior")
    if len(inputs) > len(names) or set(named) != set(names[len(inputs) :]):
        raise PairbpError(
            "call the block with (y, h_hat, err_var, no), or with (y, h_hat, prior, err_var, no)"
        )
    return dict(zip(names, inputs, strict=False)) | named


def _bits_a_symbol(given: Any, points: Any) -> int:
    """From a number, a tensor whose entries are all that number, or Sionna's ``Constellation``."""
    if points is not None:
        if getattr(points, "constellation_type", None) != "qam":
            raise PairbpError(
                'constellation must be Sionna\'s Constellation("qam", ...): pairbp takes no other'
            )
        if given is not None and _bits_a_symbol(given, None) != points.num_bits_per_symbol:
            raise PairbpError(
                f"num_bits_per_symbol is {given}, but constellation has {points.num_bits_per_symbol}"
            )
        given = points.num_bits_per_symbol
    values = np.unique(given.numpy(force=True) if isinstance(given, torch.Tensor) else given).tolist()
    if len(values) != 1 or values[0] not in SQUARE_QAM:
        raise PairbpError(f"num_bits_per_symbol must be 2, 4, 6 or 8, not {given!r}")
    return int(values[0])


def _without_sionnas_keywords(options: dict[str, Any]) -> dict[str, Any]:
    """The options of `detect` that they stand for."""
    options = dict(options)
    for name in _SAID_OTHERWISE.keys() & options.keys():
        raise PairbpError(f"a Sionna block has no option {name!r}: {_SAID_OTHERWISE[name]}")
    for name, only in _ONLY.items():
        if (value := options.pop(name, None)) not in (None, only):
            raise PairbpError(f"{name} must be {only!r} in pairbp's blocks, not {value!r}")
    if (method := options.pop("demapping_method", None)) is not None:
        maxlog = choose("demapping_method", method, ("maxlog", "app")) == "maxlog"
        if options.setdefault("maxlog", maxlog) != maxlog:
            raise PairbpError(f"demapping_method is {method!r}, but maxlog is {options['maxlog']}")
    return options


def _renamed(error: PairbpError, names: dict[str, str]) -> PairbpError:
    """The same error, about the arguments as the user knows them."""
    return type(error)(re.sub(r"\w+", lambda word: names.get(word[0], word[0]), str(error)))


def _padded(array: NDArray[Any], *zeros: int) -> NDArray[Any]:
    """With so many zeros at the end of each of its last axes."""
    return np.pad(array, [(0, 0)] * (array.ndim - len(zeros)) + [(0, count) for count in zeros])
