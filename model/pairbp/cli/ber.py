"""``pairbp ber``: error rates, uncoded or coded."""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import PairbpError, choose
from . import arguments, link_arguments

if TYPE_CHECKING:
    from ..sweep.curves import Curve
    from ..sweep.designs import Designs
    from ..sweep.links import Link
    from ..sweep.sweep import Sweep


def register(commands: "arguments.Commands") -> None:
    example = (
        "--size 4x4 --modulation qpsk --detector bp3,bp2,ml --engine float,fixed --snr 0:2:10 -o results"
        "\n  pairbp ber --modulation qpsk --engine float,fixed --code dvbs2-3/4 --target-fer 0.5"
        "\n  pairbp ber --mcs 17 --preset receiver --engine float,fixed --decoder int16 --target-bler 0.1"
        "\n  pairbp ber --design wide.toml narrow.toml --snr 8:4:20 -o comparison"
    )
    parser = arguments.add_command(
        commands, "ber", "measure error rates, thresholds and the fixed-point loss", example, run
    )
    parser.add_argument(
        "--snr", metavar="DB", help="start:step:stop or a list (default: 0:2:20, or a search for the targets)"
    )
    parser.add_argument(
        "--engine",
        help="a list of float, fixed, spec, icarus, verilator, and .py files of blocks (default: float; with "
        "several designs, float,fixed)",
    )
    for flag, text in (
        ("--target-ber", "find the SNR for this bit error rate (default with DVB-S2 and no --snr: 1e-4)"),
        ("--target-fer", "and for this frame error rate (default then: 0.5)"),
        ("--target-bler", "the same, by NR's name for it (default with NR and no --snr: 0.1 and 0.01)"),
    ):
        parser.add_argument(flag, type=float, metavar="RATE", help=text)
    for flag, text in (
        ("--errors", "end a point at N bit errors (default: 1000), or with --code N failures (20; NR 100)"),
        ("--vectors", "or after N vectors (default: 200000)"),
        ("--frames", "or with --code after N frames or blocks (default: 1500; NR 10000)"),
    ):
        parser.add_argument(flag, type=arguments.positive_integer, metavar="N", help=text)
    parser.add_argument("--seed", type=arguments.seed, default=0)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="for ber.txt, .json, .csv and .png; to resume"
    )
    parser.add_argument("--x-axis", default="snr", metavar="NAME", help="of the plot: snr (default) or ebn0")
    arguments.add_cluster_argument(parser)
    link_arguments.add(parser)
    link_arguments.add_conditions(parser)
    arguments.add_design_arguments(parser, floating=True, several=True)


def make_sweep(args: argparse.Namespace) -> "Sweep":
    """The sweep that the arguments describe, not yet run."""
    from ..sweep import plan

    coded = args.code is not None or args.mcs is not None
    if coded and args.vectors:
        raise PairbpError("a coded link sends whole frames: give --frames in place of --vectors")
    if not coded and (args.frames, args.target_fer, args.target_bler) != (None, None, None):
        raise PairbpError(
            "--frames, --target-fer and --target-bler need --code, as in --code nr-3/4, or --mcs"
        )
    targets = plan.given_targets(args.target_fer, args.target_bler, args.target_ber, "--target-")
    snrs = None if args.snr is None else parse_snrs(args.snr)
    link, saved = _link_and_designs(args)
    curves, trials = _curves(args, saved, link), args.frames or args.vectors
    return plan.planned(link, curves, snrs, args.errors, trials, args.seed, targets, x_axis=args.x_axis)


def run(args: argparse.Namespace) -> None:
    from ..disk.folders import claim_folder
    from ..sweep import plan, results

    sweep = make_sweep(args)
    with claim_folder(args.output):
        journal = plan.measure(sweep, args.output, args.cluster)
        try:
            if args.output:
                results.write_results(sweep, args.output)
            journal.discard()
        finally:
            print(results.table(sweep), end="")
    if args.output:
        print(f"\nwrote ber.txt, ber.json, ber.csv and ber.png in {args.output}")


def parse_snrs(text: str) -> list[float]:
    """SNRs in rising order, from items such as ``5``, ``0:10`` and ``-2:0.5:4`` between commas."""
    from ..sweep.plan import MAX_DB, MAX_POINTS

    snrs: set[float] = set()
    for item in text.split(","):
        try:
            numbers = [float(part) for part in item.split(":")]
        except ValueError:
            numbers = []
        if not 1 <= len(numbers) <= 3 or not all(abs(number) <= MAX_DB for number in numbers):
            raise PairbpError(f"--snr takes start:step:stop or a list, in dB within ±{MAX_DB}, not {text!r}")
        start, step, stop = numbers[0], numbers[1] if len(numbers) == 3 else 1, numbers[-1]
        steps = (stop - start) / step if step else -1
        if steps < 0:
            raise PairbpError(f"--snr {item} never gets from {start:g} to {stop:g} in steps of {step:g}")
        if len(numbers) == 3 and 0 < steps < 1:
            raise PairbpError(f"--snr {item} steps past its end at once: the order is start:step:stop")
        if steps + len(snrs) >= MAX_POINTS:
            raise PairbpError(f"--snr {text} has more than the limit of {MAX_POINTS} points")
        snrs.update(round(start + k * step, 9) + 0.0 for k in range(math.floor(steps + 1e-9) + 1))
    return sorted(snrs)


def _link_and_designs(args: argparse.Namespace) -> "tuple[Link, Designs]":
    """The first design sets the link."""
    from ..design.design import Design
    from ..sweep import designs

    paths = list(dict.fromkeys(args.designs))
    args.design = paths[0] if paths else None
    link, first = link_arguments.resolve(args)
    if first is None:
        return link, {}
    designs.require_few(len(paths))
    return link, designs.from_files(paths, [first, *map(Design.load, paths[1:])])


def _curves(args: argparse.Namespace, saved: "Designs", link: "Link") -> "list[Curve]":
    from ..design.options import DETECTORS
    from ..fixed.engines import engine_name
    from ..sweep.curves import make_curves

    given, settings = arguments.given_options(args), arguments.given_settings(args)
    own_detectors = ",".join(design.detector for design in saved.values()) if saved else "bp3"
    names = arguments.name_list(args.detector or own_detectors)
    detectors = [choose("detector", name, DETECTORS) for name in names]
    usual_engines = "float,fixed" if len(saved) > 1 else "float"
    listed = usual_engines if args.engine is None else args.engine
    engines = [*dict.fromkeys(engine_name(name.strip()) for name in listed.split(","))]
    curves = make_curves(link, detectors, engines, saved, args.preset, given, settings, dashes="--")
    if settings and not any(curve.design for curve in curves):
        raise PairbpError("--set changes the fixed-point design, which no curve here uses")
    return curves
