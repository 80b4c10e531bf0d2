"""Where each signal's values lie among its bits."""

from collections.abc import Iterable
from typing import Any

from ..design.design import Design
from ..mimo.inputs import make_batch
from ..mimo.streams import with_streams
from .draws import Draws
from .space import ports


def ranges(design: Design, draws: Iterable[Draws]) -> list[dict[str, Any]]:
    """For each signal in a format that may change: its histogram, and the shares of it that are lost."""
    from ..tracing.survey import Survey  # which loads fxpmath

    survey = Survey(design, errors=False)
    for some in draws:
        batch = make_batch(some.y, some.H, some.noise_var)
        survey.add(with_streams(batch, some.link.symbols, some.link.stream_bits, some.prior))
    inputs = {tally.format_name: tally for tally in survey.ports.values()}
    return [
        {
            "signal": signal,
            "format": tally.format_name,
            "seen_in": str(tally.form),
            "values": tally.values,
            "saturation": tally.saturated / tally.values,
            "underflow": tally.underflowed / tally.values,
            "integer_bits_seen": tally.integer_bits_needed,
            "histogram": tally.histogram,
        }
        for signal, tally in (*inputs.items(), *survey.signals.items())
        if tally.format_name and tally.format_name not in ports(design.datapath)
    ]
