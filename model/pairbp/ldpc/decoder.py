"""The decoder's options, and its state on one frame."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..errors import choose, real_number, true_or_false, whole_number
from .integers import IntegerFrame
from .layers import Layers
from .singles import SingleFrame

ALGORITHMS = ("sum-product", "min-sum", "int16")


@dataclass(frozen=True)
class Decoder:
    """How to decode."""

    algorithm: str = "sum-product"
    iterations: int = 50
    scale: float = 0.875
    early_stop: bool = True

    def __post_init__(self) -> None:
        checked = {
            "algorithm": choose("decoder", str(self.algorithm).replace("_", "-"), ALGORITHMS),
            "iterations": checked_iterations(self.iterations),
            "scale": real_number(
                "the min-sum scale", self.scale, "above 0 and at most 1", lambda x: 0 < x <= 1
            ),
            "early_stop": true_or_false("early_stop", self.early_stop),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def frame(self, layers: Layers) -> "Frame":
        if self.algorithm == "int16":
            return IntegerFrame(layers, self.early_stop)
        return SingleFrame(layers, self.early_stop, self.algorithm == "sum-product", self.scale)


def checked_iterations(iterations: object) -> int:
    return whole_number("the decoder's iterations", iterations, 1, 1000)


class Frame(Protocol):
    """The checks' replies, which last from one `run` to the next. Results are in the rows of `Layers`."""

    def forget(self) -> None:
        """Start again, for another frame."""

    def run(self, llr: NDArray[Any], iterations: int) -> tuple[int, bool]:
        """Put `llr` in place of the last input, and go on. Gives the iterations done, and if it converged."""

    def ones(self) -> NDArray[np.bool_]:
        """The decisions."""

    def extrinsic(self) -> Floats:
        """The sum of each bit's replies."""
