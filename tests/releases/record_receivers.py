"""Writes what a release gives for receivers: ``python record_receivers.py CHECKOUT DIRECTORY``."""

import contextlib
import itertools
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import released
from record import HEAD, interface, run, write_table

import pairbp
import pairbp_cosim
from pairbp import Design

MODULATIONS = ("qpsk", "qam16", "qam64", "qam256")
CHANGED = {
    "root": "u12/10 floor",
    "gram": "s20/19 half_even",
    "filter": "s13/12 floor",
    "node": "s12/6 half_even",
    "error": "s7/2 floor",
    "cost": "u8/3 half_even",
    "llr": "s8/2",
    "window": 3,
    "knee": 1.5,
    "llr_scale": 0.75,
    "noise_floor": 12,
    "clocks": 7,
    "channel_clocks": 20,
}
DESIGNS = {
    "bp3": ((4, 4, "qam256", "bp3"), {}),
    "bp2": ((4, 4, "qam256", "bp2"), {}),
    "bp3-soft": ((4, 4, "qam16", "bp3"), {"soft_input": True}),
    "bp2-soft": ((4, 4, "qam64", "bp2"), {"soft_input": True}),
    "changed": ((4, 4, "qam64", "bp3"), CHANGED),
    "pair": ((2, 2, "qam64", "bp3"), {"soft_input": True}),
}
VECTORS = 12


def inputs(design, rng):
    """Noisy links from 5 to 45 dB with every modulation, then two vectors of any words at all."""
    most, shape = released.BITS[design.modulation], (VECTORS, design.rx)
    H = rng.normal(size=(*shape, design.tx, 2)) @ [1, 1j]
    H[0, 0], H[1, :, 0] = 0, H[1, :, 0] * 30
    noise_var = 10 ** -np.linspace(0.5, 4.5, VECTORS)
    x = rng.choice([1, -1], (VECTORS, design.tx, 2)) @ [1, 1j] / 2**0.5
    y = np.einsum("vij,vj->vi", H, x) + rng.normal(size=(*shape, 2)) @ [1, 1j] * noise_var[:, None] ** 0.5
    bits = 2 * rng.integers(most // 2 + 1, size=(VECTORS, design.tx))
    bits[::2] = most
    given = pairbp.quantise(y, H, noise_var, design, bits=bits)._asdict() | {"bits": bits}
    for name in ("y", "H"):
        given[name][-2:] = rng.integers(-(2**15), 2**15, given[name][-2:].shape)
    if design.soft_input:
        given["prior"] = rng.integers(-128, 128, (VECTORS, design.tx, most))
    return given


def designs():
    table, rng = {}, np.random.default_rng(0)
    for name, (link, changes) in DESIGNS.items():
        design = Design.default(*link, preset="receiver", **changes)
        design.save(f"designs/{name}.toml")
        given = inputs(design, rng)
        traced = pairbp.trace(design=design, **given)
        np.savez_compressed(f"designs/{name}.in.npz", **given)
        np.savez_compressed(f"designs/{name}.signals.npz", **traced.signals)
        table[name] = {
            "latency": design.latency,
            "formats": {signal: str(form) for signal, form in traced.formats.items()},
            "saturations": dict(traced.saturations),
        }
    write_table("designs/traces.json", table)

    parameters = list(pairbp_cosim.rtl_parameters(Design.default(preset="receiver")))
    defaults = {
        f"{rx} {tx} receiver": {
            f"{m} {d}": released.digest(Design.default(rx, tx, m, d, preset="receiver"), parameters)
            for m, d in itertools.product(MODULATIONS, ("bp3", "bp2"))
        }
        for rx, tx in [*((tx, tx) for tx in range(2, 9)), (1, 2), (4, 2), (8, 4), (16, 8)]
    }
    write_table("designs/defaults.json", {"parameters": parameters, **defaults})


def stored():
    with zipfile.ZipFile("rtl.zip", "w") as archive:
        for path in pairbp_cosim.rtl_files():
            archive.writestr(zipfile.ZipInfo(path.name), path.read_bytes(), zipfile.ZIP_DEFLATED)
    run(released.RECEIVER_EXPORT)
    for path in Path("kit/rtl").iterdir():
        if path.stem != "pairbp_top":
            path.unlink()
    shutil.make_archive("kit", "zip", "kit")
    shutil.rmtree("kit")
    for command in released.CODED.values():
        run(command)
    for path in Path().rglob("*.png"):
        path.write_bytes(path.read_bytes()[:HEAD])


if __name__ == "__main__":
    checkout, directory = (Path(word).resolve() for word in sys.argv[1:])
    for part in ("designs", "interface"):
        (directory / part).mkdir(parents=True)
    with contextlib.chdir(directory):
        designs()
        interface(checkout)
        stored()
