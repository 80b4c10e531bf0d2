"""Word-length searches, one winner checked by synthesis and co-simulation, and a sweep's intervals."""

import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

from pairbp import Design, estimate_cost, explore
from pairbp.exploration.report import plots
from pairbp.exploration.report import tables as report_tables

from . import cost
from .common import CHECKPOINTS, DATA, Row, design_of, load_rows, markdown, resumed, save_plot, save_rows
from .cost_designs import FITTED
from .hardware import result_of

LINKS = {
    f"{detector.upper()}, {name}": (modulation, detector)
    for name, modulation in (("16-QAM", "qam16"), ("QPSK", "qpsk"))
    for detector in ("bp3", "bp2")
}
_SHOWN = "BP3, 16-QAM"
_SEEDS = 16
_RESOURCES = {"luts": "luts", "flip_flops": "flip_flops", "multipliers": "dsps", "block_rams": "block_rams"}


def _searched(name: str, modulation: str, detector: str, bits: list[int] | None = None) -> Row:
    """explore.json, without the ranges, the sensitivity or the front."""
    output = CHECKPOINTS / f"{modulation}-{detector}"
    data = explore(Design.default(4, 4, modulation, detector), 0.1, bits=bits, output=output).data
    shutil.copy(output / "design.toml", DATA / "explore" / f"{output.name}.toml")
    if name == _SHOWN:
        save_plot(plots.sensitivity(data), "explore/sensitivity.png")
        save_plot(plots.ranges(data), "explore/ranges.png")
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
    return {"name": name, **{key: data[key] for key in kept}, "confirmations": confirmations}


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
    rows[0]["cosim"] = {
        sim: resumed(f"cosim {sim}", partial(_cosimulated, sim)) for sim in ("verilator", "icarus")
    }
    save_rows("explore/winner.jsonl", rows)


def intervals() -> None:
    """One small sweep on many seeds."""
    design, sweep = Design.default(2, 2, "qpsk"), {"cost": [4, 6], "llr": ["s8/3", "s4/0 floor"]}
    run = partial(explore, design, max_floor=1e-3, sweep=sweep, progress=False)
    by_seed = [run(0.4, seed=seed).data["sweep"] for seed in range(_SEEDS)]
    kept = ("loss_db", "loss_low_db", "loss_high_db")
    save_rows(
        "explore/intervals.jsonl",
        [
            {"values": rows[0]["values"], **{key: [round(row[key], 4) for row in rows] for key in kept}}
            for rows in zip(*by_seed, strict=True)
        ],
    )


def _intervals_table() -> str:
    rows = []
    for row in load_rows("explore/intervals.jsonl"):
        losses, lows, highs = (np.array(row[key]) for key in ("loss_db", "loss_low_db", "loss_high_db"))
        mean, half_width = losses.mean(), (highs - lows).mean() / 2
        held = np.count_nonzero((lows <= mean) & (mean <= highs))
        spread = f"{losses.min():.3f} to {losses.max():.3f}"
        rows.append(
            [*row["values"].values(), f"{mean:.3f}", spread, f"{half_width:.3f}", f"{held} of {len(losses)}"]
        )
    heading = ["mean loss, dB", "range over seeds", "mean half-width", "intervals that hold the mean"]
    return markdown(["bits of `cost`", "`llr`", *heading], rows)


def _runs(name: str) -> list[Row]:
    """With the resources of each design estimated afresh, so that they follow the RTL."""
    runs = load_rows(name)
    for found in (run[key] for run in runs for key in ("given", "chosen", "single_width")):
        estimate = estimate_cost(design_of(found["design"]))
        found |= {resource: getattr(estimate, resource) for resource in _RESOURCES}
    return runs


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
        "loss on the search's draws": lambda run: f"{run['chosen']['loss_db']:.3f}",
    }
    rows = [[name, *map(value, runs)] for name, value in columns.items()]
    last = zip(*(run["confirmations"][-1] for run in runs), strict=True)
    rows += [[checks[0]["name"], *map(_cell, checks)] for checks in last]
    return markdown(
        ["", *(f"[{r['name']}](data/explore/{'-'.join(LINKS[r['name']])}.toml)" for r in runs)], rows
    )


def _receiver(run: Row) -> list[str]:
    """Its designs, its winner's confirmation on its own link, and what the winner tolerates."""
    checks = [
        [check["name"], _cell(check)] for check in run["confirmations"][-1] if check["figure"] != "hard"
    ]
    designs, tolerance = report_tables.designs(run), report_tables.tolerance(run)
    return [markdown(*designs[1:]), markdown(["check", "measured"], checks), markdown(*tolerance[1:])]


def _checked(rows: list[Row]) -> str:
    ours, single = (row["blocks"]["total"]["luts"] for row in rows)
    passed = ", ".join(f"{sim} {'passes' if ok else 'fails'}" for sim, ok in rows[0]["cosim"].items())
    return markdown(
        ["", "measured"],
        [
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
        rows[design.messages].append([result["name"], "yes" if result["name"] in FITTED else "no", *cells])
    heading = ["fitted", "LUTs", "flip-flops", "multipliers", "block RAMs"]
    return [
        markdown(["design", *heading], rows["joint"]),
        markdown(["receiver design", *heading], rows["axis"]),
    ]


def tables() -> list[str]:
    runs, (receiver,) = _runs("explore/searches.jsonl"), _runs("explore/receiver.jsonl")
    checked = load_rows("explore/winner.jsonl")
    return [_winners(runs), _checked(checked), *_receiver(receiver), _intervals_table(), *_accuracy(checked)]
