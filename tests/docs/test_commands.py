"""Runs every `pairbp` command line in the docs and in the help, each in a directory of its own.

A command is parsed as written. It is then given the files that it reads, and cut down to seconds.
"""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from capture_files import as_matlab, capture, csv_text, save_v7
from doc_examples import COMMANDS, HELP, ROOT, commands
from kits import QUICK_BUILD
from pairbp import Design
from pairbp.cli import arguments, main, parse
from pairbp.exploration.request import PINNABLE
from pairbp_cosim import hard_vectors
from pairbp_cosim.benches.failures import Failure, Origin
from pairbp_cosim.cli import matrix_arguments
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.export.folder import export
from pairbp_cosim.regression import matrix
from pairbp_cosim.regression.checks import run_check

OWN_RTL = ROOT / "docs" / "examples" / "own_rtl"
# Other tests use these two designs, so their builds are in the cache.
SIMULATED = Design.default(1, 2, "bpsk", clocks=12)
SYNTHESISED = Design.default(2, 2, "bpsk", "bp2", preset="paper", iterations=1, clocks=2, coefficient="s8/3")
REGRESSION = "cosim --size 1x2 --modulation bpsk --set clocks=12 --sim icarus --vectors 4".split()  # noqa: SIM905
OUTCOMES = {}


def absent(*paths):
    for path in paths:
        if path and not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            yield path


def supply_files(args):
    """What the reader is taken to have, under the names that the example gives."""
    given = vars(args).get
    design = SIMULATED if args.command == "cosim" and given("capture") else Design.default()
    if given("bits"):
        design = Design.default(len(args.bits), len(args.bits), "qam64", preset="receiver")
    for path in absent(given("design"), *given("designs", ())):
        design.save(path if path.suffix else path / "design.toml")
    for path in absent(given("input"), given("channels"), given("capture")):
        y, H, noise_var = capture(
            *(arguments.link_size(args) if args.size else (design.rx, design.tx)), count=50
        )
        if path.suffix == ".mat":
            save_v7(path, as_matlab(y, H, noise_var))
        elif path.suffix == ".csv":
            path.write_text(csv_text(y, H, noise_var))
        elif path.suffix == ".npy":
            np.save(path, H)
        else:
            np.savez(path, y=y, H=H, noise_var=noise_var)
    for path in absent(*given("sources", ())):
        if not path.suffix:
            path.mkdir()
        own = (OWN_RTL / "my_detector.sv").read_text().replace("my_detector", args.top or "")
        pipe = read_sources()["pairbp_pipe.sv"]
        (path if path.suffix else path / "mine.sv").write_text(own if args.top else pipe)
    for path in absent(given("directory")):
        assert main(["export", "--vectors", "4", "-o", str(path)]) == 0
    if "verilator.f" in given("words", ()):
        export(SIMULATED, Path(), 4, seed=0)
    for path in absent(given("dump")):
        shutil.copy(args.directory / "vectors" / f"{args.stage}.out.hex", path)
    for path in absent(given("replay")):
        failure = Failure(simulated(args), "", Origin("icarus"), hard_vectors(simulated(args), 1))
        failure.save(path if path.suffix else path / "failure.json")
    shards = given("shards", ())
    for number, path in enumerate(absent(*shards), 1):
        assert main([*REGRESSION, "--shard", f"{number}/{len(shards)}", "-o", str(path)]) == 0
    for path in absent(given("against")):
        assert main([*REGRESSION, "-o", str(path)]) == 0
    engines = (Path(name) for name in str(given("engine")).split(","))
    for path in absent(*(path for path in engines if path.suffix == ".py")):
        path.write_text('def rsqrt(numbers, value):\n    return numbers.standard("rsqrt", value)\n')
    for path in absent(given("waivers")):
        path.touch()


def simulated(args):
    return Design.load(OWN_RTL / "design.toml") if args.top else SIMULATED


def only(design):
    """The arguments that choose this design and no other."""
    design.save("small.toml")
    blank = vars(parse(["design", "--design", "small.toml", "-o", "."]))
    return {name: value for name, value in blank.items() if name not in ("run", "command", "output")}


def smaller(args):
    """The arguments to change. Where that hides a design or a matrix, the original is checked first."""
    if args.command == "ber":
        return {"frames": 1} if args.code or args.mcs is not None else {"vectors": 100}
    if args.command == "explore":
        uncoded = dict.fromkeys(("mcs", "mcs_table", "block_size", "slot_length", "decoder")) | {"passes": 1}
        pins = [*args.pin, *([] if args.sweep else PINNABLE)]
        return {"pin": pins, "max_loss": 1.0, "max_floor": 1e-3, "code": None, **uncoded}
    if args.command == "export":
        return {"vectors": 4}
    if args.command == "verilator":
        return {"words": [*args.words, *shlex.split(QUICK_BUILD)]}
    if args.command == "synth":
        arguments.resolve_design(args)
        if args.liberty:  # each choice would be another synthesis, and test_asic.py tries them
            return only(SYNTHESISED) | {
                "part": "core",
                "flip_flop_rams": False,
                "smallest": False,
                "mhz": None,
            }
        return only(SYNTHESISED) | {"part": "core", "no_route": True}
    if args.command == "merge":
        return {"min_coverage": args.min_coverage and "0"}
    if args.command == "cosim" and args.replay:
        return {"sim": "icarus"}
    if args.command == "cosim":
        matrix_arguments.resolve(args)
        if args.sim == "ghdl":
            return {}
        one = {"designs": [], "random_designs": 0, "seeds": 1, "blocks": args.blocks and "pipe"}
        one |= {"min_coverage": args.min_coverage and "0"}
        return only(simulated(args)) | one | {"sim": "icarus", "coverage": False, "vectors": 4}
    return {}


def run_check_once(rtl, check, **options):
    """Once cut down, most `cosim` examples ask for the same simulation."""
    if (key := repr((rtl, check))) not in OUTCOMES:
        OUTCOMES[key] = run_check(rtl, check, **options)
    return dict(OUTCOMES[key])


def case(command):
    name, text = command.words[0], " ".join(command.words)
    slow = (
        name in ("demo", "explore")
        or "--code" in text
        or "--mcs" in text
        or (name != "cosim" and "verilator" in text)
    )
    marks = [pytest.mark.synth] if name == "synth" else [pytest.mark.long] * slow
    return pytest.param(command.words, id=command.place, marks=marks)


@pytest.mark.parametrize("words", [case(command) for command in COMMANDS])
def test_the_command_runs(words, request, workspace, monkeypatch, capfd):
    monkeypatch.setattr(matrix, "run_check", run_check_once)
    try:
        args = parse(words)
    except SystemExit as stop:  # as --help and --version do
        assert stop.code == 0, capfd.readouterr().err
        return
    if args.command in ("cosim", "merge") or "icarus" in " ".join(words) or "--check" in words:
        request.getfixturevalue("ghdl" if "ghdl" in words else "icarus")
    for path in absent(vars(args).get("liberty")):
        shutil.copy(request.getfixturevalue("liberty"), path)
    supply_files(args)
    vars(args).update(smaller(args))
    if vars(args).get("cluster"):
        args.cluster = request.getfixturevalue("loopback_cluster").scheduler_address
    capfd.readouterr()
    args.run(args)
    assert capfd.readouterr().out and (vars(args).get("output") or Path()).exists()


def test_every_subcommand_has_an_example_in_its_help():
    assert {"ber", "cosim"} < set(HELP)
    for name, examples in HELP.items():
        assert {example.words[0] for example in examples} == {name}


def test_commands_are_found_however_a_page_sets_them():
    page = "pairbp is prose\n\n    pairbp a 'b c' # d\n    pairbp a: output\n\n"
    page += "```sh\n$ pairbp e \\\n  f > g\n```\n```python\n  pairbp = 1\n```\n1. h\n\n       pairbp i && j\n"
    assert commands("p", page) == [("p:3", ["a", "b c"]), ("p:7", ["e", "f"]), ("p:15", ["i"])]
