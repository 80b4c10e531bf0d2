"""The size of the layered search's RTL."""

from pairbp import estimate_cost

from .common import design_of, markdown, run_pairbp
from .hardware import by_block, result_of

DEFAULT = "layered_qam256"
_FLAGS = {
    DEFAULT: "",
    "layered_4_clocks": "--set clocks=4 --set channel_clocks=48",
    "layered_soft_input": "--set soft_input=true",
}
"""What each changes in the default 4x4 design for 256-QAM."""


def layered_synthesis() -> None:
    for name, flags in _FLAGS.items():
        run_pairbp(f"synth --detector layered --modulation qam256 --no-route {flags}", name)


def tables() -> list[str]:
    return [_sizes(), by_block(result_of(DEFAULT))]


def _sizes() -> str:
    """Each of Yosys's counts, with the error of `estimate_cost`."""
    rows = []
    for name in _FLAGS:
        design, total = design_of(result_of(name)["design"]), result_of(name)["blocks"]["total"]
        estimate = estimate_cost(design)
        counts = (total[key] for key in ("luts", "flip_flops", "dsps", "block_rams"))
        guesses = *estimate, estimate.block_rams
        cells = (
            f"{count:,} ({guess / count - 1:+.0%})" for count, guess in zip(counts, guesses, strict=True)
        )
        rows.append(
            [f"`{_FLAGS[name]}`" if _FLAGS[name] else "default", design.clocks, design.latency, *cells]
        )
    return markdown(
        ["design", "clocks a vector", "latency", "LUTs", "flip-flops", "multipliers", "block RAMs"], rows
    )
