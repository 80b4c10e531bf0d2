"""Joint messages, with a cost for each symbol: a front end that factors every vector, and then a core."""

from .. import timing
from ..formats import Format
from ..interfaces import DETECTOR
from ..settings import Settings
from ..widths import belief_format
from .base import BODY, OUTPUT_PORT, Architecture, Part, Scope, Stage

SIGNALS = {
    "shift": None,
    "noise": "gram",
    "gram": "gram",
    "factor": "factor",
    "variance": "variance",
    "gain": "root",
    "gain_exponent": None,
    "unit": "factor",
    "spacing": "correlation",
    "correlation": "correlation",
    "estimate": "correlation",
    "node": "node",
    "residual": "residual",
    "score": "score",
    "order": None,
    "anchor": "coefficient",
    "edge": "coefficient",
    "prior": "cost",
    "incoming": "cost",
    "message": "cost",
    "belief": None,
    "llr": "llr",
}
_FRONT_END, _CORE = Scope(f"{BODY}.u_front_end"), Scope(f"{BODY}.u_core")


def derived_formats(d: Settings) -> dict[str, Format]:
    return {"belief": belief_format(d, timing.degree(d))}


def stages(d: Settings) -> list[Stage]:
    front, core = _FRONT_END.stage, _CORE.stage
    graph = "bp3_ring" if d.detector == "bp3" else "bp2_array"
    every = [
        front("gram", "y H noise_var", "gram noise", "gram_valid", timing.gram(d)),
        front("factor", "gram", "factor", "factor_valid", timing.factor(d)),
        front(
            "normalise",
            "factor noise",
            "unit spacing",
            "unit_valid",
            timing.normalise(d),
            instances="u_front_end.?u_normalise",
        ),
        front("correlate", "unit factor", "correlation estimate", "correlation_valid", timing.correlate(d)),
        front(
            "node_coefficients",
            "spacing estimate gain gain_exponent",
            "node",
            "node_valid",
            timing.node_coefficients(d),
        ),
        front("ring_order", "correlation", "order", "order_valid", timing.ring_order(d), instances="g_best"),
        front(
            "edge_coefficients",
            "node correlation order",
            "anchor edge order",
            "valid_o",
            timing.edge_coefficients(d),
            nets="anchor_o edge_o order_o",
        ),
        core("priors", "anchor", "prior", "prior_valid", timing.priors(d)),
        core(graph, "prior edge", "message", "message_valid", timing.graph(d)),
        core(
            "llrs",
            "prior message order",
            "llr",
            "valid_o",
            timing.llrs(d),
            nets="llr_o",
            instances="u_order u_llrs",
        ),
    ]
    return [stage for stage in every if stage.latency]  # one that takes no time is not built


def probes(d: Settings) -> list[Stage]:
    through_graph = {"order": "late_order"} | ({"prior": "late_prior"} if d.rule == "anchored" else {})
    carried = {
        "factor": {"noise": "factor_noise"},
        "normalise": {"projection": "p", "noise_root": "noise_root"},
        "correlate": {"spacing": "late_spacing", "noise_root": "late_noise_root"},
        "node_coefficients": {"correlation": "node_correlation"},
        "ring_order": {"node": "order_node", "correlation": "order_correlation"},
        "priors": {"edge": "edges", "order": "order"},
        "bp3_ring": through_graph,
        "bp2_array": through_graph,
    }
    inputs = "y H noise_var"
    return [
        Scope(BODY).stage("the input port", inputs, inputs, "in_valid", nets="in"),
        *(stage.passing_on(**carried.get(stage.name, {})) for stage in stages(d)),
        OUTPUT_PORT,
    ]


JOINT = Architecture(
    name="joint",
    datapath="joint",
    preset="tuned",
    per_axis=False,
    interface=DETECTOR,
    signals=SIGNALS,
    derived_formats=derived_formats,
    stages=stages,
    probes=probes,
    holders={"u_shell": "axis_shell"},
    latency=timing.detector_latency,
    parts={
        "front_end": Part(
            "pairbp_front_end_axis",
            "channel",
            "coefficients",
            lambda d: timing.front_end(d) + timing.AXIS_SHELL,
        ),
        "core": Part(
            "pairbp_core_axis", "coefficients", "LLRs", lambda d: timing.core(d) + timing.AXIS_SHELL
        ),
    },
)
