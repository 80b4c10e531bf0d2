"""Writes a release's files with the pairbp that is on the path: ``python record.py CHECKOUT DIRECTORY``."""

import contextlib
import itertools
import json
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import released

import pairbp
import pairbp_cosim
from pairbp import Design

MODULATIONS = ("bpsk", "qpsk", "qam16", "qam64")
PRESETS, DETECTORS = ("tuned", "paper"), ("bp3", "bp2")
ODD = {"cost": "u5/1 floor", "error": "s7/4 half_even", "node": "s16/9 floor wrap", "llr_scale": 0.75}
HEAD = 1024
"""Of a picture or a page, only the start is kept. It has the mark by which pairbp knows its own."""
PAIRBP = [shutil.which("pairbp")]


def run(command, status=0):
    assert subprocess.run(PAIRBP + command.split()).returncode == status


def interrupt(command, lines):
    """Stop it with Ctrl-C once its checkpoint has so many lines, and keep that. Then let it finish."""
    name = command.split()[0]
    checkpoint = Path(name, f"{name}-checkpoint.jsonl")
    with subprocess.Popen(PAIRBP + command.split()) as process:
        while not checkpoint.exists() or checkpoint.read_text().count("\n") < lines:
            assert process.poll() is None
            time.sleep(0.001)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    shutil.move(checkpoint, "unfinished")
    run(command)


def write_table(name, table):
    rows = (f"{json.dumps(key)}: {json.dumps(row, separators=(',', ':'))}" for key, row in table.items())
    Path(name).write_text("{\n" + ",\n".join(rows) + "\n}\n")


def link(rx, tx, count):
    """Noisy QPSK, whose LLRs are seldom saturated under any modulation."""
    rng = np.random.default_rng([rx, tx])
    H, noise = (rng.normal(size=(count, rx, n, 2)) @ [1, 1j] / 2**0.5 for n in (tx, 1))
    x = rng.choice([1, -1], (count, tx, 1, 2)) @ [1, 1j] / 2**0.5
    return (H @ x + noise * 0.6)[..., 0], H, 0.5 * tx


def designs():
    chosen = {"odd": (None, Design.default(5, 3, "qam16", **ODD))}
    sizes = [(tx, tx) for tx in range(2, 9)]
    for k, (preset, (rx, tx)) in enumerate(itertools.product(PRESETS, sizes)):
        for j, detector in enumerate(DETECTORS):
            modulation = MODULATIONS[(k + 3 * j) % 4]
            design = Design.default(rx, tx, modulation, detector, preset=preset)
            chosen[f"{rx}x{tx}-{modulation}-{detector}-{preset}"] = preset, design
    table = {}
    for name, (preset, design) in chosen.items():
        design.save(f"designs/{name}.toml")
        usual = pairbp.quantise(*link(design.rx, design.tx, 2), design)
        hard = pairbp_cosim.hard_vectors(design, 64)
        words = [np.concatenate([a, b[[len(table) % 16]]]) for a, b in zip(usual, hard, strict=True)]
        llr = pairbp.detect_words(*words, design)
        table[name] = {"preset": preset, "words": [w.tolist() for w in words], "llr": llr.tolist()}
    write_table("designs/words.json", table)

    parameters = list(pairbp_cosim.rtl_parameters(Design.default()))
    defaults = {
        f"{rx} {tx} {preset}": {
            f"{m} {d}": released.digest(Design.default(rx, tx, m, d, preset=preset), parameters)
            for m, d in itertools.product(MODULATIONS, DETECTORS)
        }
        for preset, (rx, tx) in itertools.product(PRESETS, [*sizes, (1, 2), (4, 2), (8, 4), (16, 8)])
    }
    write_table("designs/defaults.json", {"parameters": parameters, **defaults})


def interface(checkout):
    design = Design.default(2, 2)
    units = released.rtl_units()
    refusal = subprocess.run([*PAIRBP, "cosim", "--blocks", "?"], capture_output=True, text=True).stderr
    names = {
        "make": released.make_targets(checkout / "Makefile"),
        "rtl": units,
        "blocks": [word for word in re.findall(r"\w+", refusal) if f"pairbp_{word}" in units],
        "signals": sorted(pairbp.trace(*pairbp.quantise(*link(2, 2, 1), design), design).signals),
    }
    write_table("interface/names.json", names)
    things, functions = released.public_things(), released.callables()
    write_table("interface/members.json", {name: released.members(it) for name, it in things.items()})
    write_table("interface/arguments.json", {name: released.arguments(it) for name, it in functions.items()})
    write_table("interface/flags.json", released.flags())


def header(top):
    """The names of its parameters and of its ports, in order."""
    (path,) = (path for path in pairbp_cosim.rtl_files() if path.stem == top)
    text = path.read_text()
    return re.findall(r"parameter integer (\w+)", text), re.findall(
        r"(?m)^ +(?:in|out)put .*?(\w+),?(?: +//.*)?$", text
    )


def bus(*fields):
    """A Verilog literal of whole bytes, from (width, words) in order from bit 0."""
    bits = "".join(f"{word % (1 << width):0{width}b}"[::-1] for width, words in fields for word in words.flat)
    return f"{-(-len(bits) // 8) * 8}'h{int(bits[::-1], 2):x}"


def connected(values, by_name=True):
    return ",\n".join(f"      .{k}({v})" if by_name else f"      {v}" for k, v in values.items())


def instances():
    """Each top by name, by position and with no parameters, under `tests/releases/one_vector.sv`."""
    design = Design.default(3, 2, "qpsk", iterations=2, headroom=3, noise_floor=12, clocks=8, **ODD)
    f, words = design.formats, pairbp.quantise(*(np.asarray(a) for a in link(3, 2, 1)), design)
    signals, wide = pairbp.trace(*words, design).signals, f.coefficient.width
    channel = bus((f.y.width, words.y), (f.h.width, words.H), (f.noise_var.width, words.noise_var))
    graph = bus((wide, signals["anchor"]), (wide, signals["edge"]), (1, signals["order"]))
    llr = bus((f.llr.width, signals["llr"]))
    tops = {"detector": (channel, llr), "front_end_axis": (channel, graph), "core_axis": (graph, llr)}
    values, defaults = (pairbp_cosim.rtl_parameters(d) for d in (design, Design.default()))
    lines = ["module instances;"]
    for top, (given, expected) in tops.items():
        parameters, ports = header(f"pairbp_{top}")
        for by_name in (True, False):
            name, sizes = (
                f"{top}_{'named' if by_name else 'ordered'}",
                given.split("'")[:1] + expected.split("'")[:1],
            )
            settings = connected({p: (values | {"USER_W": 3})[p] for p in parameters}, by_name)
            wires = connected({port: f"{name}.{port}" for port in ports}, by_name)
            lines.append(f'  one_vector #("{name}", {", ".join(sizes)}, {given}, {expected}) {name} ();')
            lines.append(f"  pairbp_{top} #(\n{settings}\n  ) {name}_top (\n{wires}\n  );\n")
        lines.append(f"  pairbp_{top} {top}_plain ();")
        for p in parameters:
            value = (defaults | {"USER_W": 1})[p]
            lines.append(f'  initial if ({top}_plain.{p} != {value}) $display("{top}: another default {p}");')
        lines.append("")
    Path("instances.sv").write_text("\n".join([*lines[:-1], "endmodule", ""]))
    subprocess.run(
        [
            "iverilog",
            "-g2012",
            "-s",
            "instances",
            "-o",
            "sim",
            *pairbp_cosim.rtl_files(),
            "instances.sv",
            Path(__file__).with_name("one_vector.sv"),
        ],
        check=True,
    )
    printed = subprocess.run(["vvp", "-n", "sim"], check=True, capture_output=True, text=True).stdout
    Path("sim").unlink()
    Path("instances.txt").write_text("".join(sorted(printed.splitlines(keepends=True))))


def stored():
    y, H, noise_var = link(2, 2, 3)
    np.savez("capture.npz", y=y, H=H, noise_var=noise_var)
    for suffix in ("npz", "mat", "csv"):
        run(f"{released.DETECT} llr.{suffix}")
    interrupt(released.BER, 6)
    interrupt(released.REGRESSION, 2)
    free = ("cost", "llr")
    pins = [name for name, _ in Design.default().formats.items() if name not in free]
    run(f"{released.EXPLORE} --max-loss 1 --pin {','.join(pins)},headroom,noise_floor")
    Path("explore/explore-checkpoint.jsonl").unlink()
    interrupt(released.SWEEP, 7)
    shutil.copy(Path(__file__).with_name("faulty.sv"), ".")
    run(f"{released.COSIM} {released.FAULTY} -o failed", 1)
    shutil.move(next(Path("failed/failures").iterdir()), "failure.json")
    shutil.rmtree("failed")
    Path("faulty.sv").unlink()
    run(released.EXPORT)
    for path in Path("kit/rtl").iterdir():
        if path.stem != "pairbp_top":
            path.unlink()
    run(released.SYNTH)
    for path in (*Path().rglob("*.png"), *Path().rglob("*.html")):
        path.write_bytes(path.read_bytes()[:HEAD])


if __name__ == "__main__":
    checkout, directory = (Path(word).resolve() for word in sys.argv[1:])
    for part in ("designs", "interface", "unfinished"):
        (directory / part).mkdir(parents=True)
    with contextlib.chdir(directory):
        designs()
        interface(checkout)
        instances()
        stored()
