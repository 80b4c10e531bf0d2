"""Per-axis messages: a channel path that factors each channel once, and a vector path that reuses it."""

from .. import interfaces, levels, receiver_timing, timing
from ..formats import Format
from ..settings import Settings
from ..widths import count_format
from .base import BODY, OUTPUT_PORT, Architecture, Scope, Stage

SIGNALS = {
    "shift": None,
    "noise": "gram",
    "gram": "gram",
    "factor": "factor",
    "variance": "variance",
    "gain": "root",
    "gain_exponent": None,
    "unit": "filter",
    "spacing": "correlation",
    "correlation": "correlation",
    "residual": "residual",
    "score": "score",
    "order": None,
    "step": "estimate",
    "balanced": "filter",
    "projection": "filter",
    "filter": "filter",
    "estimate": "estimate",
    "nearest": None,
    "first": None,
    "node": "node",
    "anchor": "coefficient",
    "edge": "coefficient",
    "origin": None,
    "own": None,
    "message": "cost",
    "belief": None,
    "llr": "llr",
}
"""Those before `estimate` depend on the channel alone."""
_CHANNEL_PATH = Scope(f"{BODY}.u_channel_path", per_channel=True)
_VECTOR_PATH = Scope(f"{BODY}.u_vector_path")
_STATE = "filter step r root top correlation order"
"""What is kept of a channel."""


def derived_formats(d: Settings) -> dict[str, Format]:
    level = count_format(levels.level_count(d) - 1)
    return {
        "nearest": level,
        "first": level,
        "origin": levels.centre_format(d),
        "own": levels.own_format(d),
        "belief": levels.belief_format(d),
    }


def channel_stages(d: Settings) -> list[Stage]:
    """Each includes the delay lines of its operands."""
    stage = _CHANNEL_PATH.stage
    every = [
        stage(
            "balanced_gram",
            "H noise_var top",
            "gram noise shift",
            "gram_valid",
            receiver_timing.balanced_gram(d),
            read=timing.factor_step_reads(d),
        ),
        stage("factor", "gram", "factor", "factor_valid", timing.factor(d)),
        stage(
            "normalise",
            "factor noise",
            "unit spacing noise_root",
            "unit_valid",
            timing.normalise(d),
            instances="u_channel_path.?u_normalise",
        ),
        stage(
            "lattice_steps",
            "spacing shift top root",
            "step r",
            "steps_valid",
            receiver_timing.lattice_steps(d),
        ),
        stage("correlate", "unit", "correlation", "correlation_valid", timing.correlate(d)),
        stage(
            "ring_order",
            "correlation",
            "order",
            "g_best.u_order_line.valid_i",
            timing.ring_order(d),
            nets="g_best.u_order_line.data_i",
            instances="g_best",
        ),
        stage(
            "mmse_filter",
            "H shift top factor unit",
            "filter",
            "valid_o",
            receiver_timing.mmse_filter(d),
            nets="filter_o",
            read=1,
        ),
    ]
    return [stage for stage in every if stage.latency]  # one that takes no time is not built


def vector_stages(d: Settings) -> list[Stage]:
    stage = _VECTOR_PATH.stage
    prior, node_prior = ("prior", "node_prior") if d.soft_input else ("", "")
    return [
        stage(
            "equalise",
            "y filter step top root",
            "offset nearest first",
            "node_valid",
            receiver_timing.equalise(d),
        ),
        stage(
            "edge_coefficients",
            "node correlation order",
            "anchor edge",
            "edge_valid",
            timing.edge_coefficients(d),
            nets="anchor edges",
        ),
        stage(
            "places",
            f"order top nearest first {prior}",
            f"place {node_prior}",
            "edge_valid",
            nets=f"place {prior}",
            instances="",
        ),
        stage(
            "window_graph",
            f"anchor edge place {node_prior}",
            "message",
            "message_valid",
            receiver_timing.window_graph(d),
        ),
        stage(
            "level_llrs",
            f"order anchor place {node_prior} message",
            "llr",
            "valid_o",
            receiver_timing.level_llrs(d),
            nets="llr_o",
        ),
    ]


def probes(d: Settings) -> list[Stage]:
    channel, vector = "H noise_var bits", "y prior" if d.soft_input else "y"
    state_ports = " ".join(f"{name}_o" for name in _STATE.split())
    return [
        Scope(BODY, per_channel=True).stage(
            "the channel port", channel, channel, "channel_valid", nets="channel"
        ),
        *channel_stages(d),
        _CHANNEL_PATH.stage("channel_path", "", _STATE, "valid_o", nets=state_ports, read=1),
        Scope(BODY).stage("the input port", vector, vector, "in_valid", nets="in"),
        Scope(BODY).stage("the queue of channels", "", _STATE, "in_valid"),
        *vector_stages(d),
        OUTPUT_PORT,
    ]


RECEIVER = Architecture(
    name="receiver",
    datapath="axis",
    preset="receiver",
    per_axis=True,
    interface=interfaces.RECEIVER,
    signals=SIGNALS,
    derived_formats=derived_formats,
    stages=lambda d: [*channel_stages(d), *vector_stages(d)],
    probes=probes,
    holders={"u_shell": "axis_shell", "u_channel_path": "channel_path", "u_vector_path": "vector_path"},
    latency=receiver_timing.receiver,
    channel_latency=receiver_timing.channel,
)
