"""Whether the search beats each 4x4 default on the range of channels that a default has to serve."""

from functools import partial

import numpy as np

from pairbp import Design, ber, estimate_cost, explore
from pairbp.design.design import with_default_formats
from pairbp.mimo.channels import Channels

from .common import DATA, Row, design_of, load_rows, markdown, resumed, save_rows
from .word_lengths import LINKS

_CORRELATIONS, _EACH = (0, 0.7, 0.9), 200_000
_PINNED = ("h", "y", "noise_var", "noise_floor", "coefficient", "error", "cost", "llr")


def _searched(name: str) -> Row:
    """The search may lose as much as the general formats do, and have their floor."""
    rng, general = np.random.default_rng(0), with_default_formats(Design.default(4, 4, *LINKS[name]))
    H = np.concatenate([Channels.kronecker(4, 4, c, c).draw(rng, _EACH) for c in _CORRELATIONS])
    run = partial(explore, general, channels=H, code=None)
    own = run(None, max_floor=1e-6).data["given"]
    data = run(round(own["loss_db"] + 0.005, 2), max_floor=max(own["floor"], 1e-6), pinned=_PINNED).data
    return {key: data[key] for key in ("met", "given", "chosen")}


def _correlated_ber(design: Design, engine: str) -> float:
    run = ber(30, engine=engine, design=design, correlation=0.9, trials=500_000, errors=10**9, progress=False)
    (point,) = run["curves"][0]["points"]
    return float(point["errors"] / point["bits"])


def correlated_bers(name: str) -> Row:
    link = LINKS[name]
    default, winner = Design.default(4, 4, *link), Design.load(DATA / f"explore/{'-'.join(link)}.toml")
    designs = {"float": (default, "float"), "default": (default, "fixed"), "winner": (winner, "fixed")}
    return {key: _correlated_ber(*pair) for key, pair in designs.items()}


def defaults() -> None:
    searched = {name: resumed(f"default {name}", partial(_searched, name)) for name in LINKS}
    rows = [{"name": name, "bers": correlated_bers(name), **searched[name]} for name in LINKS]
    save_rows("explore/defaults.jsonl", rows)


def _beats(row: Row) -> bool:
    found, own = row["chosen"], row["given"]
    no_worse = round(found["loss_db"], 2) <= round(own["loss_db"], 2) and found["floor"] <= own["floor"]
    return bool(row["met"] and no_worse and found["luts"] < own["luts"])


def tables() -> list[str]:
    rows = load_rows("explore/defaults.jsonl")
    for found in (row[key] for row in rows for key in ("given", "chosen")):
        found["luts"] = estimate_cost(design_of(found["design"])).luts
    bers = [[row["name"], *(f"{value:.1e}" for value in row["bers"].values())] for row in rows]
    found = [
        [
            row["name"],
            *("{luts}, {loss_db:.3f} dB, {floor:.1e}".format(**row[key]) for key in ("given", "chosen")),
            "yes" if row["met"] else "no",
            "**yes**" if _beats(row) else "no",
        ]
        for row in rows
    ]
    return [
        markdown(["4x4", "floating point", "default", "winner above"], bers),
        markdown(["4x4", "general formats", "the search's", "confirmed", "beats them"], found),
    ]
