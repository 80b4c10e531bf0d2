"""Word-length searches on four links, and the check of one winner by synthesis and co-simulation."""

import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from pairbp import Design, estimate_cost, explore
from pairbp.exploration.report import plots, tables

from . import cost
from .common import CHECKPOINTS, DATA, Row, design_of, load_rows, markdown, resumed, save_plot, save_rows
from .hardware import result_of

LINKS = {
    f"{detector.upper()}, {name}": (modulation, detector)
    for name, modulation in (("16-QAM", "qam16"), ("QPSK", "qpsk"))
    for detector in ("bp3", "bp2")
}
_SHOWN = "BP3, 16-QAM"
_RESOURCES = {"luts": "luts", "flip_flops": "flip_flops", "multipliers": "dsps", "block_rams": "block_rams"}


def _searched(name: str, modulation: str, detector: str, bits: list[int] | None = None) -> Row:
    """explore.json, without the ranges, the sensitivity, or the formats of the whole front."""
    output = CHECKPOINTS / f"{modulation}-{detector}"
    data = explore(Design.default(4, 4, modulation, detector), 0.1, bits=bits, output=output).data
    shutil.copy(output / "design.toml", DATA / "explore" / f"{output.name}.toml")
    if name == _SHOWN:
        save_plot(plots.sensitivity(data), "explore/sensitivity.png")
        save_plot(plots.ranges(data), "explore/ranges.png")
    front = [{"luts": row["luts"], "loss_db": round(row["loss_db"], 6)} for row in data["front"]]
    confirmations = [attempt["checks"] for attempt in data["confirmations"]]
    kept = (
        "settings",
        "snr",
        "met",
        "designs_tried",
        "given",
        "chosen",
        "single_width",
        "asked_to_bear",
        "bearing",
    )
    return {"name": name, **{key: data[key] for key in kept}, "front": front, "confirmations": confirmations}


def _seconds() -> int:
    began = time.monotonic()
    explore(Design.default(4, 4, *LINKS[_SHOWN]), 0.1, code=None)
    return round(time.monotonic() - began)


def _cosimulated(simulator: str) -> bool:
    design = DATA / "explore" / f"{'-'.join(LINKS[_SHOWN])}.toml"
    command = [Path(sys.executable).with_name("pairbp"), "cosim", "--sim", simulator, "--design", design]
    return subprocess.run(command).returncode == 0


def searches() -> None:
    (DATA / "explore").mkdir(exist_ok=True)
    save_rows(
        "explore/searches.jsonl",
        [resumed(f"explore {name}", partial(_searched, name, *LINKS[name])) for name in LINKS],
    )


def receiver_search() -> None:
    search = partial(_searched, "receiver", "qam256", "bp3", [8, 6, 4, 2])
    save_rows("explore/receiver.jsonl", [resumed("explore a receiver", search)])


def winner() -> None:
    shown = next(row for row in load_rows("explore/searches.jsonl") if row["name"] == _SHOWN)
    rows = [
        cost.synthesised(f"4x4 16-QAM BP3, {name}", design_of(shown[key]["design"]))
        for name, key in (("winner", "chosen"), ("single width", "single_width"))
    ]
    rows[0]["seconds"] = resumed("time of a search", _seconds)
    rows[0]["cosim"] = {
        sim: resumed(f"cosim {sim}", partial(_cosimulated, sim)) for sim in ("verilator", "icarus")
    }
    save_rows("explore/winner.jsonl", rows)


def _cell(check: Row) -> str:
    if check["figure"] == "floor":
        return f"{check['value']:.1e}"
    return f"{check['value']:.3f} ± {check['high'] - check['value']:.3f}"


def _winners(runs: list[Row]) -> str:
    columns = {
        "designs judged": lambda run: run["designs_tried"],
        "LUTs, winner": lambda run: run["chosen"]["luts"],
        "LUTs, default": lambda run: run["given"]["luts"],
        "LUTs, single width": lambda run: "{luts} at {width} bits".format(**run["single_width"]),
        "times backed off": lambda run: len(run["confirmations"]) - 1,
    }
    rows = [[name, *map(value, runs)] for name, value in columns.items()]
    last = zip(*(run["confirmations"][-1] for run in runs), strict=True)
    rows += [[checks[0]["name"], *map(_cell, checks)] for checks in last]
    return markdown(
        ["", *(f"[{r['name']}](data/explore/{'-'.join(LINKS[r['name']])}.toml)" for r in runs)], rows
    )


def _receiver(run: Row) -> list[str]:
    """Its designs, its winner's confirmation on its own link, and what the winner bears."""
    checks = [
        [check["name"], _cell(check)] for check in run["confirmations"][-1] if check["figure"] != "hard"
    ]
    designs, bearing = tables.designs(run), tables.tolerance(run)
    return [markdown(*designs[1:]), markdown(["check", "measured"], checks), markdown(*bearing[1:])]


def _checked(rows: list[Row]) -> str:
    ours, single = (row["blocks"]["total"]["luts"] for row in rows)
    passed = ", ".join(f"{sim} {'passes' if ok else 'fails'}" for sim, ok in rows[0]["cosim"].items())
    return markdown(
        ["", "measured"],
        [
            ["time, without the coded confirmation", f"{rows[0]['seconds']} s"],
            ["LUTs by Yosys", f"{ours} against {single}: {1 - ours / single:.0%} fewer"],
            ["`pairbp cosim`", passed],
        ],
    )


def _accuracy(checked: list[Row]) -> list[str]:
    """A table for each datapath."""
    defaults = {"bp3_detector": "4x4 16-QAM BP3, default", "bp2_detector": "4x4 QPSK BP2, default"}
    results = load_rows("explore/synthesised.jsonl")
    results += [result_of(key) | {"name": name} for key, name in defaults.items()] + checked
    rows: dict[str, list[list[str]]] = {"joint": [], "axis": []}
    for result in results:
        design, total = design_of(result["design"]), result["blocks"]["total"]
        guess = estimate_cost(design)
        cells = [
            f"{total[theirs]}, {(getattr(guess, ours) - total[theirs]) / max(total[theirs], 1):+.1%}"
            for ours, theirs in _RESOURCES.items()
        ]
        rows[design.messages].append(
            [result["name"], "yes" if result["name"] in cost.FITTED else "no", *cells]
        )
    heading = ["fitted", "LUTs", "flip-flops", "multipliers", "block RAMs"]
    return [
        markdown(["design", *heading], rows["joint"]),
        markdown(["receiver design", *heading], rows["axis"]),
    ]


def tables_and_plot() -> list[str]:
    runs, checked = load_rows("explore/searches.jsonl"), load_rows("explore/winner.jsonl")
    figure = Figure(figsize=(8.6, 6.4), layout="constrained")
    for axes, run in zip(figure.subplots(2, 2).ravel(), runs, strict=True):
        plots.draw_front(axes, run)
        axes.set_title(f"4x4 {run['name']}")
        axes.grid(alpha=0.25)
    save_plot(figure, "explore/fronts.png")
    (receiver,) = load_rows("explore/receiver.jsonl")
    return [_winners(runs), _checked(checked), *_receiver(receiver), *_accuracy(checked)]
