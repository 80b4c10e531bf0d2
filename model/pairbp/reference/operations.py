"""The operation counts of the paper's Table I."""

from typing import NamedTuple

from ..design.options import preset_options, with_changes
from ..errors import choose, whole_number
from ..mimo.constellations import constellation
from ..mimo.inputs import MAX_DIMENSION


class Operations(NamedTuple):
    """Real additions and multiplications for one vector, with a division counted as eight."""

    preprocessing: int
    detection: int
    total: int


def operation_count(
    detector: str, streams: int, modulation: str, iterations: int | None = None
) -> Operations:
    """The paper's estimate of the work for one square channel, up to the symbol likelihoods.

    It is for the paper's method, with a solve for each pair, and not for pairbp's single inverse.

    Args:
        detector: ``mmse``, ``ml``, ``bp2`` or ``bp3``.
        streams: M, which is also the number of antennas.
        modulation: any that `detect` takes.
        iterations: for BP2 and BP3; by default those of the ``paper`` preset.

    Returns:
        Real operations a vector, as ``preprocessing``, ``detection`` and ``total``.

    Example:
        >>> import pairbp
        >>> pairbp.operation_count("bp3", 4, "qam16").total
        76632
    """
    detector = choose("detector in Table I", detector, ("mmse", "ml", "bp2", "bp3"))
    m, bits = whole_number("streams", streams, 2, MAX_DIMENSION), constellation(modulation).bits
    options = preset_options("paper", detector, m, bits)
    laps = with_changes(
        options, detector, {} if iterations is None else {"iterations": iterations}
    ).iterations
    q = 1 << bits
    preprocessing, detection = {
        "mmse": (24 * m**3 + 18 * m**2 + 2 * m, 6 * m * q),
        "ml": (0, q**m * (8 * m**2 + 9 * m)),
        "bp2": (
            16 * m**4 + 60 * m**3 + 437 * m**2 - 486 * m,
            (q**2 * (2 * laps + 21) + q * laps) * m * (m - 1),
        ),
        "bp3": (56 * m**3 + 113 * m**2 + 914 * m, q**2 * (2 * laps + 21) * 2 * m),
    }[detector]
    return Operations(preprocessing, detection, preprocessing + detection)
