"""The layered search: a channel path that triangulates each channel from every root, and a search."""

from .. import interfaces, layered_timing, layers, levels, receiver_timing
from ..formats import Format
from ..settings import Settings
from ..widths import count_format, octaves
from .base import OUTPUT_PORT, Architecture, Scope, Stage

SIGNALS = {
    "shift": None,
    "noise": "gram",
    "gain": "root",
    "gain_exponent": None,
    "balanced": "factor",
    "deviation": "factor",
    "triangle": "triangle",
    "factor": "factor",
    "unit": "factor",
    "pivot": "root",
    "pivot_exponent": None,
    "overlap": "correlation",
    "basis": "factor",
    "filter": "filter",
    "step": "estimate",
    "estimate": "estimate",
    "nearest": None,
    "first": None,
    "node": "node",
    "slope": "coefficient",
    "centre": "coefficient",
    "message": None,
    "offer": None,
    "choice": None,
    "llr": "llr",
}
"""Those before `estimate` depend on the channel alone."""
BODY = "dut.g_layered"
"""Verilator cannot tell two branches of one name apart, so this is not the other receivers'."""
_TRIANGLE_PATH = Scope(f"{BODY}.u_triangle_path", per_channel=True)
_SEARCH_PATH = Scope(f"{BODY}.u_search_path")
_STATE = "filter step r root top triangle_rows"
"""What is kept of a channel."""


def derived_formats(d: Settings) -> dict[str, Format]:
    level, total = count_format(levels.level_count(d) - 1), layers.total_format(d)
    return {
        "pivot_exponent": count_format(octaves(d) - 1),
        "nearest": level,
        "first": level,
        "choice": level,
        "message": total,
        "offer": total,
    }


def channel_stages(d: Settings) -> list[Stage]:
    stage = _TRIANGLE_PATH.stage
    return [
        stage(
            "balance",
            "H noise_var given_top",
            "balanced deviation column_shift root top",
            "balanced_valid",
            layered_timing.balance(d),
            nets="balanced deviation shift root top",
        ),
        stage(
            "triangles",
            "balanced deviation",
            "unit factor_rows pivot_root",
            "unit_valid",
            layered_timing.triangles(d),
            nets="unit factor pivot",
            read=layered_timing.unit_reads(d),
        ),
        stage("reorthogonalise", "unit", "basis", "basis_valid", layered_timing.reorthogonalise(d)),
        stage(
            "substitute",
            "basis factor_rows pivot_root",
            "filter",
            "filter_valid",
            layered_timing.substitute(d),
            read=1,
        ),
        stage(
            "lattice_steps",
            "column_shift top root",
            "step r",
            "steps_valid",
            receiver_timing.lattice_steps(d),
            nets="step_o r_o",
        ),
    ]


def vector_stages(d: Settings) -> list[Stage]:
    stage = _SEARCH_PATH.stage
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
            "places",
            f"top nearest first {prior}",
            f"place {node_prior}",
            "placed_q",
            1,
            nets=f"place {prior}",
            instances="",
        ),
        stage(
            "root_search",
            f"triangle_rows node place {node_prior}",
            "anchor message offer choice",
            "offer_valid",
            layered_timing.root_search(d),
        ),
        stage(
            "offer_llrs",
            f"anchor place {node_prior} message offer choice",
            "llr",
            "valid_o",
            layered_timing.offer_llrs(d),
            nets="llr_o",
        ),
    ]


def probes(d: Settings) -> list[Stage]:
    channel, vector = "H noise_var bits", "y prior" if d.soft_input else "y"
    nets = _STATE.removesuffix("_rows")
    state_ports = " ".join(f"{name}_o" for name in nets.split())
    return [
        Scope(BODY, per_channel=True).stage(
            "the channel port", channel, channel, "channel_valid", nets="channel"
        ),
        *channel_stages(d),
        _TRIANGLE_PATH.stage("triangle_path", "", _STATE, "valid_o", nets=state_ports, read=1),
        Scope(BODY).stage("the input port", vector, vector, "in_valid", nets="in"),
        Scope(BODY).stage("the queue of channels", "", _STATE, "in_valid", nets=nets),
        *vector_stages(d),
        OUTPUT_PORT,
    ]


LAYERED = Architecture(
    name="layered",
    datapath="none",
    preset="receiver",
    per_axis=True,
    interface=interfaces.RECEIVER,
    signals=SIGNALS,
    derived_formats=derived_formats,
    stages=lambda d: [*channel_stages(d), *vector_stages(d)],
    probes=probes,
    holders={"u_shell": "axis_shell", "u_triangle_path": "triangle_path", "u_search_path": "search_path"},
    latency=layered_timing.receiver,
    channel_latency=layered_timing.channel,
)
