"""The arguments that choose a link's channels and its code."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import PairbpError, whole_number
from . import arguments

if TYPE_CHECKING:
    from ..design.design import Design
    from ..sweep.links import Link


def add(parser: argparse.ArgumentParser, code: str | None = None) -> None:
    link = parser.add_argument_group(f"link (default: {code or 'uncoded'}, over i.i.d. Rayleigh)")
    source = link.add_mutually_exclusive_group()
    source.add_argument("--channels", type=Path, metavar="FILE", help="H in .npz, .npy, .mat or CSV")
    source.add_argument(
        "--correlation", metavar="RX[,TX]", help="Kronecker Rayleigh, with this between neighbouring antennas"
    )
    add_file_arguments(link, "H=Hest")
    link.add_argument(
        "--code",
        type=lambda name: None if name.strip().lower() == "none" else name,
        default=code,
        metavar="NAME",
        help="an LDPC code, as in nr-3/4, dvbs2-3/4 or dvbs2-1/2-short, or none",
    )
    for flag, text in (
        ("--mcs", "an MCS of TS 38.214, which sets the modulation and the rate of an NR code"),
        ("--mcs-table", "its table: 1 (default), up to 64-QAM, or 2, up to 256-QAM"),
        ("--block-size", "an NR code's message bits (default: 8448, or 3840 at a rate of 1/4 or less)"),
        (
            "--slot-length",
            "N channels in a row are a slot, or 0 for none (NR's default: by the file's shape)",
        ),
    ):
        link.add_argument(flag, type=int, metavar="N", help=text)
    parser.set_defaults(usual_code=code)
    link.add_argument("--decoder", help="sum-product (default), the much quicker int16, or min-sum")
    link.add_argument("--decoder-iterations", type=int, metavar="N", help="at most (default: 50)")
    link.add_argument("--decoder-scale", type=float, metavar="SCALE", help="min-sum's (default: 0.875)")
    link.add_argument(
        "--passes", type=int, default=1, metavar="N", help="of the detector, with priors from the decoder"
    )


def add_conditions(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("streams and noise")
    for flag, text in (
        ("--bits", "each stream's bits a symbol, as in 8,6,2,0; 0 is off"),
        ("--powers-db", "each stream's gain, as in 40,0,0,0; the SNR is that at 0 dB"),
        ("--streams", "measure only these, from 0, as in 1,2,3; the others interfere"),
    ):
        group.add_argument(flag, type=_numbers, metavar="LIST", help=text)
    group.add_argument(
        "--understate-db", type=float, metavar="DB", help="give the detector a noise_var this far too low"
    )


def _numbers(text: str) -> list[float]:
    """An argparse type."""
    try:
        return [
            int(number) if abs(number) < 1e9 and number.is_integer() else number
            for number in map(float, text.split(","))
        ]
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be numbers between commas, not {text!r}") from None


def add_file_arguments(parser: "argparse._ActionsContainer", example: str) -> None:
    parser.add_argument(
        "--layout",
        metavar="AXES",
        help="of H in the file, as in rx,tx,count or count,rx,tx,iq or sionna (default: from the shapes)",
    )
    parser.add_argument(
        "--names", action="append", metavar="ARRAY=NAME", help=f"the file's variables, as in {example}"
    )


def stated_size(args: argparse.Namespace) -> tuple[int, int] | None:
    """The size that ``--size`` or ``--design`` gives, for a file that leaves it open."""
    if args.size is not None:
        return arguments.link_size(args)
    design = stated_design(args)
    return (design.rx, design.tx) if design else None


def stated_design(args: argparse.Namespace) -> "Design | None":
    """That of ``--design``, unless it is a pipe, which could not be read again."""
    return arguments.load_design(args) if args.design is not None and args.design.is_file() else None


def resolve(args: argparse.Namespace) -> "tuple[Link, Design | None]":
    """The link, and the design that ``--design`` names, if any."""
    from ..ldpc.names import named_mcs
    from ..mimo.channels import Channels
    from ..mimo.constellations import constellation
    from ..mimo.inputs import MAX_DIMENSION
    from ..sweep.coding import with_code, with_decoding
    from ..sweep.given import channels_from_file, modulation_for, with_conditions
    from ..sweep.links import Link

    channels, mcs = None, named_mcs(args.mcs, args.mcs_table)
    if args.channels:
        names = ",".join(args.names) if args.names else None
        channels = channels_from_file(args.channels, args.layout, stated_size(args), names)
    elif args.layout is not None or args.names:
        raise PairbpError(
            f"{'--names' if args.names else '--layout'} describes a file, so it needs --channels"
        )
    known = (channels.rx, channels.tx) if channels else None
    design = arguments.load_design(args, known)
    size = (design.rx, design.tx) if design else arguments.link_size(args, known)
    rx, tx = (whole_number("each side of --size", side, 1, MAX_DIMENSION) for side in size)
    if args.correlation is not None:
        channels = Channels.kronecker(rx, tx, *_correlations(args.correlation))
    modulation = design.modulation if design else modulation_for(args.modulation, args.bits, mcs)
    link = Link(channels or Channels(rx, tx), constellation(modulation))
    link = with_conditions(link, args.bits, args.powers_db, args.understate_db, args.streams)
    code = None if mcs and args.code == args.usual_code else args.code
    link = with_code(link, code, mcs, args.block_size, args.slot_length)
    return with_decoding(_with_decoder(link, args), None, args.passes), design


def _with_decoder(link: "Link", args: argparse.Namespace) -> "Link":
    from ..ldpc.decoder import Decoder
    from ..sweep.links import CodedLink

    flags = {"algorithm": args.decoder, "iterations": args.decoder_iterations, "scale": args.decoder_scale}
    given = {name: value for name, value in flags.items() if value is not None}
    if not isinstance(link, CodedLink):
        if given:
            raise PairbpError("the decoder's options need --code, as in --code dvbs2-3/4")
        return link
    decoder = Decoder(**given)
    if "scale" in given and decoder.algorithm != "min-sum":
        raise PairbpError("--decoder-scale needs --decoder min-sum")
    return replace(link, decoder=decoder)


def _correlations(text: str) -> tuple[float, float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = []
    if len(values) not in (1, 2):
        raise PairbpError(f"--correlation takes one number for both ends, or two as in 0.3,0.7, not {text!r}")
    return values[0], values[-1]
