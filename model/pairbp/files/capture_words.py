"""A user's capture, checked, as every command that reads one takes it."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..design.design import Design, require_design
from ..errors import PairbpError
from ..fixed.words import Flat, float_pieces, piece_words, require_streams
from ..mimo.constellations import constellation
from ..mimo.inputs import Batch, make_batch
from ..mimo.streams import with_streams
from .limits import MAX_BYTES


class Capture:
    """The vectors of one file.

    Attributes:
        path: the file.
        arguments: keywords for `detect`: y, H, noise_var or noise_cov, and perhaps err_var, bits and prior.
        size: (rx, tx).
        shape: the leading axes. A vector's number counts through them, the last one fastest.
        count: how many vectors there are.
    """

    def __init__(self, path: Path, arguments: Mapping[str, Any]) -> None:
        self.path, self.arguments = path, dict(arguments)
        link = {name: value for name, value in arguments.items() if name != "prior"}
        try:
            self._link = make_batch(**link, most_bytes=MAX_BYTES)
        except PairbpError as error:
            raise PairbpError(f"{path}: {error}") from None
        rx, tx = self._link.H.shape[-2:]
        self.size, self.shape, self.count = (rx, tx), self._link.shape, math.prod(self._link.shape)

    def batch(self, modulation: str) -> Batch:
        """The link in floating point, with its bits and priors. Its noise is white, and includes err_var."""
        bits, prior = self.arguments.get("bits"), self.arguments.get("prior")
        return with_streams(self._link, constellation(modulation), bits, prior)

    def words(self, design: Design, size: int) -> Iterator[tuple[slice, Flat]]:
        """Runs of at most `size` vectors, as the words that `detect` would give to `design`."""
        require_design(design, self.size)
        require_streams(design, self.arguments.get("bits"), self.arguments.get("prior"))
        for span, piece in float_pieces(design, self.batch(design.modulation), size):
            yield span, piece_words(design, piece)
